"""Read a table of designs from CSV or Excel, with one design in each row or in each column."""

import csv
import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gearcad.analysis.standard_sizes import INCH
from gearcad.drives import KINDS, Drive, kind_words
from gearcad.errors import DesignError
from gearcad.formats.cells import CellReader, decimal_marks
from gearcad.formats.full_keys import FullKeys, full_keys
from gearcad.formats.headers import REMARK, Header, Lines, headed, known_headers
from gearcad.formats.text import read_text
from gearcad.formats.workbook import best_sheet
from gearcad.keys.features import GearFeatures
from gearcad.keys.rules import File, Rule, all_rules
from gearcad.keys.synonyms import meaning

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
MOST_ROWS = 20_000
_SEPARATORS = ",;\t|"
_PITCH_KEYS = ("module", "diametral_pitch")


@dataclass(frozen=True)
class TableRow:
    """One design of a table."""

    number: int
    keys: dict[str, Any]
    fault: str = ""  # why its cells cannot be read
    readings: dict[str, str] = field(default_factory=dict)  # as in `FullKeys`
    axis: str = "row"  # or "column", if the designs stand side by side

    def drive(self) -> Drive:
        if self.fault:
            raise DesignError(self.fault)
        return FullKeys(self.keys, self.readings).drive()


def read_table(path: Path, encoding: str | None = None, settings: Mapping[str, Any] | None = None) -> list[TableRow]:
    """`settings` take the place of the table's own values, in every design."""
    separator = ""
    if path.suffix.lower() == ".xlsx":
        rows = best_sheet(path)
    else:
        text = read_text(path, encoding)
        separator = _separator(text[:20_000])
        rows = _split(text, separator)
    table = headed(rows)
    if not 0 < len(table.designs) <= MOST_ROWS:
        count = len(table.designs)
        raise DesignError(f"has {count:,} designs beside its headers; it must have from 1 to {MOST_ROWS:,}.")

    measured = [_is_measured(header) for header in table.headers]
    numbers = [
        cell
        for _, cells in table.designs
        for is_measured, cell in zip(measured, cells, strict=False)
        if is_measured and isinstance(cell, str)
    ]
    marks = decimal_marks(numbers) or {"," if separator == ";" else "."}
    reader = _Reader(path, table.axis, table.headers, marks, settings or {})
    return [reader.design(number, cells) for number, cells in table.designs]


def _separator(text: str) -> str:
    """The one that finds the most headers. A comma comes last among equals: it may also stand before a unit."""

    def fitness(separator: str) -> tuple[bool, int, bool]:
        rows = _split(text, separator)
        is_table = sum(len(cells) > 1 for _, cells in rows) > 1
        return is_table, known_headers(rows), separator != ","

    return max(_SEPARATORS, key=fitness)


def _is_measured(header: Header) -> bool:
    """Whether a comma in the cells under this header may be a decimal mark."""
    found = next(filter(None, (meaning(kind, header.name) for kind in KINDS.values())), None)
    return not (found.key if found else header.name).endswith(("name", "teeth", "file", REMARK))


@dataclass(frozen=True)
class _Reader:
    path: Path
    axis: str
    headers: list[Header]
    marks: set[str]  # the decimal marks that the table plainly uses
    settings: Mapping[str, Any]

    def design(self, number: int, cells: list[Any]) -> TableRow:
        headers = self.headers + [Header("")] * len(cells)
        given = {
            header.name: (cell, header.unit)
            for header, cell in zip(headers, cells, strict=False)
            if cell not in (None, "") and header.name != REMARK
        }
        name = given.pop("name", (f"{self.path.stem[:80]}-{number}",))[0]
        keys = {
            "name": f"{name:g}" if isinstance(name, float) else str(name),
            "kind": given.pop("kind", ("involute",))[0],
        }
        if keys["name"].lower().rstrip(":") in ("total", "totals", "sum"):
            return TableRow(number, keys, "is named like a line of sums. Remove it, or rename it.", axis=self.axis)
        try:
            full = full_keys(keys | self._values(given, keys["kind"]), self.settings)
        except DesignError as error:
            return TableRow(number, keys, str(error), axis=self.axis)
        return TableRow(number, full.keys, "", full.readings, self.axis)

    def _values(self, given: dict[str, tuple[Any, str]], kind_name: object) -> dict[str, Any]:
        """The cells of one design as a design file would hold them, by the names in their headers."""
        if "" in given:
            problem = "stands under no header. A decimal comma or a list in a comma-separated file must be in quotes."
            raise DesignError(f"{given[''][0]} {problem}")
        kind = KINDS.get(kind_words(self.settings.get("kind", kind_name)), KINDS["involute"])
        rules = {**GearFeatures.rules(), **all_rules(kind)}

        def key_for(name: str) -> str:
            found = meaning(kind, name)
            return found.key if found else name

        values: dict[str, Any] = {}
        # The module comes first, since other cells may be converted by it.
        for name in sorted(given, key=lambda name: key_for(name) not in _PITCH_KEYS):
            known = {key_for(each): value for each, value in {**values, **self.settings}.items()}
            key = key_for(name)
            try:
                values[name] = CellReader(self.marks, key, _module_of(known, rules)).value(*given[name], rules.get(key))
            except DesignError as error:
                raise DesignError(f"{key}: {error}") from None
            if isinstance(rules.get(key), File):
                values[name] = str(self.path.parent.absolute() / str(values[name]))
        return values


def _module_of(keys: dict[str, Any], rules: Mapping[str, Rule]) -> float | None:
    """In millimeters, if the design gives one, and only one."""
    for key in _PITCH_KEYS:
        with suppress(KeyError, ValueError):
            if isinstance(value := rules[key].clean(keys[key]), float):
                return value if key == "module" else INCH / value
    return None


def _split(text: str, separator: str) -> Lines:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return [(number, [cell.strip() for cell in cells]) for number, cells in enumerate(reader, 1)]
    except csv.Error as error:
        raise DesignError(f"line {reader.line_num}: {error}. Look for a quotation mark that is not closed.") from None
