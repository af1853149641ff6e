"""The keys for the user's own bodies, and for what the check is to leave alone."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Annotated, Any

from gearcad.keys.rules import File, Keys, Number, Rule, Tables, Text

_LONGEST_NAME = 300


@dataclass(frozen=True)
class Patterns(Rule):
    """Names, in which * stands for any text and ? for any one letter."""

    count: int | None = None

    def clean(self, value: Any) -> tuple[str, ...]:
        patterns = [value] if isinstance(value, str) else value
        if not isinstance(patterns, list | tuple) or self.count not in (None, len(patterns)):
            raise ValueError
        return tuple(Text("", "", _LONGEST_NAME).clean(each) for each in patterns)

    def describe(self) -> str:
        return f"a list of {self.count or 'any number of'} names, in which `*` stands for any text and `?` for a letter"


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that a pattern fits, in upper or lower case. A name fits its numbered copies, in any subassembly."""
    plain = pattern.casefold().replace("[", "[[]")
    return [name for name in names if any(fnmatchcase(each.casefold(), plain) for each in _forms(name))]


def _forms(name: str) -> list[str]:
    last = name.rpartition("/")[2]
    return [name, unnumbered(name), last, unnumbered(last)]


def unnumbered(name: str) -> str:
    """The name without the number that tells a copy from the others, as in screw_3, screw (3), screw:3 or screw-3."""
    return re.sub(r"([_:-]\d+| \(\d+\)|<\d+>)+$", "", name) or name


@dataclass(frozen=True)
class Bodies(Tables):
    """A body that needs no more than its file may stand without a table."""

    def entry(self, value: Any) -> Any:
        return value if isinstance(value, Mapping | Keys) else {"file": value}


_SOURCE = File(
    "STEP, STL or 3MF file, found from the design file's folder. In Python also a CadQuery or trimesh object.",
    "housing.step",
    objects=True,
)
_MOVES_WITH = Text(
    "The body or part that it is fixed to. It is given in that part's own frame.", "wheel", _LONGEST_NAME
)
_REPLACES = Text(
    "The body or part that it stands in for. It is given in that part's own frame.", "wheel", _LONGEST_NAME
)
_BODY = Text("Which of the file's bodies to take, as a name or a pattern. By default all.", "housing", _LONGEST_NAME)
_SCALE = Number("Factor on all its lengths, such as 25.4 for an STL file in inches.", 25.4, 1e-4, 1e4)
_OFFSET = Number(
    "Distance by which it is moved, after any `scale`.", [0, 0, 5], -1e7, 1e7, "mm", counts=(3,), single=False
)


class OwnBodyKeys(Keys):
    file: Annotated[str | os.PathLike[str] | Any, _SOURCE]
    moves_with: Annotated[str | None, _MOVES_WITH] = None
    replaces: Annotated[str | None, _REPLACES] = None
    body: Annotated[str | None, _BODY] = None
    name: Annotated[str | None, Text("Its name. By default the file's stem.", "housing")] = None
    scale: Annotated[float | None, _SCALE] = None
    offset: Annotated[tuple[float, ...] | None, _OFFSET] = None


class AllowKeys(Keys):
    bodies: Annotated[tuple[str, ...], Patterns("The two sides of the overlap.", ["screw*", "housing"], 2)]
    overlap: Annotated[float, Number("The depth that is allowed.", 0.5, 0, 1e5, "mm")]


OWN_BODIES = Bodies("Your own bodies, to be checked with the drive.", [{"file": "housing.step"}], OwnBodyKeys)
ALLOW = Tables("Overlaps that are meant.", [{"bodies": ["screw*", "housing"], "overlap": 0.5}], AllowKeys)
IGNORE = Patterns("Bodies that the check leaves out.", ["screw*"])
