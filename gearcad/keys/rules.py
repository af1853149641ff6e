"""What each key of a design may hold. A rule validates its key, and words it for messages and manuals."""

import difflib
import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any, ClassVar, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, TypeAdapter, model_validator
from pydantic_core import core_schema

from gearcad.errors import Change, Infeasible
from gearcad.keys.units import quantity

AUTO = "auto"
OPEN: Any = None
"""The default of a key that is filled in before the layout reads it. Its type therefore has no None."""


@dataclass(frozen=True)
class Rule:
    """Goes into the `Annotated` type of a key."""

    doc: str
    example: Any

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        optional = type(None) in getattr(source, "__args__", ())
        return core_schema.no_info_plain_validator_function(
            lambda value: None if value is None and optional else self.clean(value)
        )

    def clean(self, value: Any) -> Any:
        """The value as the drive will hold it. Raises ValueError if it breaks the rule."""
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def repairs(self, value: Any) -> list[Any]:
        """The allowed values that a bad one may have meant, or that are nearest to it, the likeliest first."""
        return []


@dataclass(frozen=True)
class Number(Rule):
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    whole: bool = False
    counts: tuple[int, ...] = ()  # the lengths of list that it may be
    single: bool = True  # whether one number will do
    words: tuple[str, ...] = ()  # what it may be besides a number
    solvable: bool = False  # whether it, or any entry of its list, may be "auto"

    def clean(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() in self.words:
            return value.strip().lower()
        if isinstance(value, list | tuple | np.ndarray) and np.ndim(np.array(value, dtype=object)):
            if len(value) not in self.counts:
                raise ValueError
            return tuple(self._one(each) for each in value)
        if not self.single:
            raise ValueError
        return self._one(value)

    def _one(self, value: Any) -> float | str:
        if self.solvable and isinstance(value, str) and value.strip().lower() == AUTO:
            return AUTO
        if isinstance(value, str):
            value = quantity(value, self.unit)
        if isinstance(value, bool) or not isinstance(value, Real) or not self.low <= value <= self.high:  # type: ignore[operator]
            raise ValueError
        if not math.isfinite(value) or (self.whole and value != round(value)):
            raise ValueError
        return int(float(value)) if self.whole else float(value)

    def describe(self) -> str:
        noun = "whole number" if self.whole else "number"
        limits = f"from {written(self.low)} to {written(self.high)} {self.unit}".strip()
        many = " or ".join(str(count) for count in self.counts if count > 1 or not self.single)
        text = f"a {noun} {limits}" if self.single else f"a list of {many} {noun}s {limits}"
        if self.single and many:
            text += f", or a list of {many}"
        if self.solvable:
            text += ', any of which may be "auto"'
        return ", or ".join([text, *map(written, self.words)])

    def repairs(self, value: Any) -> list[Any]:
        if isinstance(value, str) and (word := nearest(value, (*self.words, *[AUTO] * self.solvable), 0.7)):
            return [word]
        numbers = self._numbers_in(value)
        most = max(self.counts, default=1)
        lists = [numbers[:count] for count in range(min(len(numbers), most), 0, -1)]
        if numbers and not self.single:  # a list that is too short is filled up
            lists.append([*numbers, *self.example[len(numbers) :]])
        repairs = []
        for candidate in (*lists, *numbers[:1]):
            with suppress(ValueError):
                repairs.append(self.clean(candidate))
        return [each[0] if self.single and np.shape(each) == (1,) else each for each in repairs[:1]]

    def _numbers_in(self, value: Any) -> list[float | str]:
        """The numbers that a bad value holds, each brought within the limits."""
        if isinstance(value, list | tuple):
            return [number for each in value for number in self._numbers_in(each)]
        if isinstance(value, str):
            with suppress(ValueError):
                return [self._one(value)]
            with suppress(ValueError):
                return self._numbers_in(quantity(value, self.unit))
            if found := re.fullmatch(r"\s*(\d+)[ -]+(\d)/([1-9])\s*°?", value):  # as in 14 1/2
                return self._numbers_in(int(found[1]) + int(found[2]) / int(found[3])) if self.unit == "degrees" else []
            if self.unit == "mm" and re.fullmatch(r"\s*(\d+[ -])?\d+/(2|4|8|16|32|64)\s*", value):  # inches, as in 3/4
                return self._numbers_in(f"{value.strip()} in")
            if self.unit == "mm":  # a sign for diameter, or a fit as in 12H7
                value = re.sub(r"^\s*[Øø⌀Φφ]|(?<=\d)\s*[A-Za-z]{1,2}\d{1,2}\s*$", "", value)
            if self.whole:
                return self._numbers_in([int(digits) for digits in re.findall(r"\d{1,20}", value)])
            # With any other unit, or a comma that may part thousands, the number is not that of this key.
            is_plain = re.fullmatch(r"\s*[-+]?\d*(\.\d*|,\d{1,2})?\s*", value) and re.search(r"\d", value)
            return self._numbers_in(float(value.replace(",", "."))) if is_plain else []
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value or abs(value) == math.inf:
            return []
        number = min(max(abs(value) if self.low >= 0 else value, self.low), self.high)
        return [round(number) if self.whole else number]


def millimeters(doc: str, example: float, low: float = 0.001) -> Number:
    return Number(doc, example, low, 1e5, "mm")


@dataclass(frozen=True)
class Flag(Rule):
    words: tuple[str, ...] = ()  # that say yes, and how

    def clean(self, value: Any) -> bool | str:
        if isinstance(value, str) and value.strip().lower() in self.words:
            return value.strip().lower()
        if not isinstance(value, bool | np.bool_):
            raise ValueError
        return bool(value)

    def describe(self) -> str:
        return ", or ".join(["true or false", *map(written, self.words)])

    def repairs(self, value: Any) -> list[Any]:
        meant = str(value).lower() not in ("false", "no", "off", "0")
        return [meant, not meant]


@dataclass(frozen=True)
class Choice(Rule):
    words: tuple[str, ...] = ()
    short_forms: tuple[tuple[str, str], ...] = ()  # each with the word that it stands for

    def clean(self, value: Any) -> str:
        spelled = {re.sub(r"[\s_-]", "", word.lower()): word for word in self.words} | dict(self.short_forms)
        if not isinstance(value, str) or (word := re.sub(r"[\s_-]", "", value.lower())) not in spelled:
            raise ValueError
        return spelled[word]

    def describe(self) -> str:
        return " or ".join(map(written, self.words))

    def repairs(self, value: Any) -> list[Any]:
        spelled = {word.lower(): word for word in self.words}
        return [spelled[word] for word in [nearest(str(value), spelled, 0.65)] if word]


@dataclass(frozen=True)
class Text(Rule):
    longest: int = 100

    def clean(self, value: Any) -> str:
        if not isinstance(value, str) or not value.strip() or len(value) > self.longest:
            raise ValueError
        return value.encode(errors="replace").decode()

    def describe(self) -> str:
        return f"text of 1 to {self.longest} characters"

    def repairs(self, value: Any) -> list[Any]:
        text = str(value).strip()[: self.longest]
        return [text] if text else []


@dataclass(frozen=True)
class File(Rule):
    several: bool = False
    objects: bool = False  # whether a solid or a mesh will do in place of a path

    def clean(self, value: Any) -> Any:
        if self.several and isinstance(value, list | tuple) and value:
            return tuple(File("", "", objects=self.objects).clean(each) for each in value)
        libraries = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
        if self.objects and not self.several and libraries & {"cadquery", "trimesh"}:
            return value
        if self.several or not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
            raise ValueError
        return os.fspath(value)

    def describe(self) -> str:
        return "a list of paths" if self.several else "a path"


class Keys(BaseModel):
    """A table of keys, each with its rule."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    synonyms: ClassVar[Mapping[str, str]] = {}  # usual names that mean another key here, or none ("")
    gear_names: ClassVar[Mapping[str, int]] = {}  # the place of each gear in a list, by the names that it goes by

    @model_validator(mode="before")
    @classmethod
    def _without_open_keys(cls, given: Any) -> Any:
        """None leaves a key open, wherever it is open by default."""
        if not isinstance(given, Mapping):
            return given
        may_be_open = {key for key, field in cls.model_fields.items() if field.default is None}
        return {key: value for key, value in given.items() if value is not None or key not in may_be_open}

    def __repr_args__(self) -> Iterable[tuple[str, Any]]:
        """Only the keys that were given."""
        return given_keys(self).items()

    def listed_tables(self) -> Mapping[str, str]:
        """By part, the tables that stand in a list and not under the part's name, such as "gears.2"."""
        return {}

    @classmethod
    def rules(cls) -> dict[str, Rule]:
        return {key: field.metadata[-1] for key, field in cls.model_fields.items()}


@dataclass(frozen=True)
class Table(Rule):
    """A table of its own in the design file. `other` is what the key may be in place of one."""

    keys: type[Keys] = Keys
    other: Rule | None = None

    def clean(self, value: Any) -> Any:
        if isinstance(value, Mapping | self.keys):
            return self.keys.model_validate(value)
        if self.other is None:
            raise ValueError
        return self.other.clean(value)

    def describe(self) -> str:
        table = f"a table of {', '.join(self.keys.model_fields)}"
        return f"{self.other.describe()}, or {table}" if self.other else table

    def repairs(self, value: Any) -> list[Any]:
        return self.other.repairs(value) if self.other else []


@dataclass(frozen=True)
class Tables(Rule):
    """A list of like tables. A key in one is named by the table's number from 1, as in bodies.2.file."""

    keys: type[Keys] = Keys

    def entry(self, value: Any) -> Any:
        """The table that an entry of the list stands for."""
        return value

    def clean(self, value: Any) -> tuple[Any, ...]:
        entries = [self.entry(each) for each in (value if isinstance(value, list | tuple) else [value])]
        if not all(isinstance(each, Mapping | self.keys) for each in entries):
            raise ValueError
        numbered = {str(number): each for number, each in enumerate(entries, 1)}
        return tuple(TypeAdapter(dict[str, self.keys]).validate_python(numbered).values())  # type: ignore[name-defined]

    def describe(self) -> str:
        return f"a list of tables of {', '.join(self.keys.model_fields)}"


@cache
def all_rules(model: type[Keys]) -> Mapping[str, Rule]:
    """Every key, and those of its tables as `table.key`."""
    rules = model.rules()
    for name, rule in list(rules.items()):
        if isinstance(rule, Table):
            rules |= {f"{name}.{key}": inner for key, inner in all_rules(rule.keys).items()}
    return rules


def written(value: Any) -> str:
    """A value as it is typed in a design file."""
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, Keys):
        return written(given_keys(value))
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key} = {written(each)}' for key, each in value.items())}}}"
    return str(value) if type(value).__module__ in ("builtins", "datetime", "numpy") else f"a {type(value).__name__}"


def nearest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(known), 1, cutoff)), None)


Size = float | None


def only_with(keys: Keys, key: str, applies: object, where: str) -> None:
    """Refuse a key that has nothing to act on. `where` says what it needs."""
    if getattr(keys, key) != type(keys).model_fields[key].default and not applies:
        raise Infeasible(key, f"applies only with {where}", Change({key: None}), code="idle")


def given_keys(keys: Keys) -> dict[str, Any]:
    """The keys that the design gave, without those that have their defaults."""
    return {key: getattr(keys, key) for key in type(keys).model_fields if key in keys.model_fields_set}


AnyKeys = TypeVar("AnyKeys", bound=Keys)


def with_values(keys: AnyKeys, **values: object) -> AnyKeys:
    """A copy with other values for some keys. It is neither validated nor laid out."""
    return BaseModel.model_copy(keys, update=values)
