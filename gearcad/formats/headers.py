"""Find the headers of a table of designs, which run along a row or down a column, and their units."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from typing import Any, NamedTuple

from gearcad.drives import KINDS
from gearcad.errors import DesignError
from gearcad.formats.text import key_of
from gearcad.keys.features import GEAR_FEATURES, GearFeatures
from gearcad.keys.rules import Number, all_rules
from gearcad.keys.spelling import misspelled
from gearcad.keys.synonyms import meaning
from gearcad.keys.units import is_unit

Lines = list[tuple[int, list[Any]]]
"""Rows or columns, each with its number from 1."""

REMARK = "#"
_REMARKS = ("remark", "remarks", "note", "notes", "comment", "comments", "description")
_PARTS = ("pinion", "wheel", "gear", "ring", "rack", "worm", "sun", "planet")
# Keys whose symbol tells the section or the unit, so that an unknown one may mean another quantity.
_BY_SECTION = (
    *("module", "diametral_pitch", "circular_pitch", "pressure_angle", "helix_angle"),
    *("backlash", "profile_shift", "tooth_thickness", "addendum", "dedendum"),
)
_LONGEST_SYMBOL = 4  # characters
_SEARCHED = 50  # lines in which the headers are sought
_WIDEST = 300  # cells of a line that may be headers
_SHOWN = 12  # headers in a message
# A unit in brackets; or after a comma, a slash or the word "in".
_WITH_UNIT = (r"(.*?)\s*[(\[](.*)[)\]]", r"(.*?)\s*,\s*(.*)", r"(.*?)\s*/\s*(.*)", r"(.*?)\s+(?:in\s+)?(\S+)")


@dataclass(frozen=True)
class Header:
    name: str  # as a design file would hold it; empty if there is no header
    unit: str = ""

    @property
    def is_known(self) -> bool:
        return _is_known(self.name)


@dataclass(frozen=True)
class Headed:
    """A table with each design in one line, whichever way it was written."""

    axis: str  # what the lines were: "row" or "column"
    number: int  # of the line with the headers
    headers: list[Header]
    designs: Lines


class _Candidate(NamedTuple):
    """A line that may hold the headers."""

    place: int
    known: int  # how many keys it names
    likelihood: float  # those, less its cells that speak against it


def known_headers(rows: Lines) -> int:
    """How many keys the likeliest row or column of headers has."""
    return max(_best_line(lines).known for lines in (rows, _columns(rows[:_WIDEST], _SEARCHED)))


def headed(rows: Lines) -> Headed:
    """Raises `DesignError` if there are no headers, or if one of them is not understood."""
    in_rows, in_columns = _best_line(rows), _best_line(_columns(rows[:_WIDEST], _SEARCHED))
    if max(in_rows.known, in_columns.known) < 2:
        raise DesignError(_no_headers(rows))
    by_column = in_columns.known >= 2 and (in_rows.known < 2 or in_columns.likelihood > in_rows.likelihood)
    lines, index = (_columns(rows), in_columns.place) if by_column else (rows, in_rows.place)
    number, cells = lines[index]
    headers = [header_of(cell) for cell in cells]
    designs = [line for line in lines[index + 1 :] if _filled(line[1]) and line[1] != cells]
    if by_column:
        headers, designs = _without_titles(headers, designs)
    else:
        _refuse_groups(lines[:index])
    _refuse_inches_in_titles(rows, headers)
    axis = "column" if by_column else "row"
    for line in [line for line in designs if _describes(headers, line[1])]:
        headers = [
            _described(header, cell, f"{axis} {line[0]}")
            for header, cell in zip_longest(headers, line[1][: len(headers)])
        ]
        designs.remove(line)
    table = Headed(axis, number, headers, designs)
    _need_known(table)
    return table


def header_of(cell: Any) -> Header:
    """`Face width (in)` and `Face width, in` both give ("face_width", "in")."""
    text = str("" if cell is None else cell).strip()
    if text.startswith(REMARK) or _name(text) in _REMARKS:
        return Header(REMARK)
    if _name(text) in ("type", "gear_type"):
        return Header("kind")
    readings = list(_readings(text))
    return next((header for header in readings if header.is_known), readings[-1])


def _readings(text: str) -> Iterator[Header]:
    """The last one is that for a header which is not known."""
    yield Header(_name(text))
    bracketed = None
    for pattern in _WITH_UNIT:
        if not (found := re.fullmatch(pattern, text, re.DOTALL)):
            continue
        name, after = _name(found[1]), found[2].strip()
        if after != "m":  # it may be the key's symbol, as in "Teeth (z)"; the cells decide about an m
            yield Header(f"{name}_{after.lower()}")
        if pattern in _WITH_UNIT[:2] or is_unit(after):
            yield Header(name, after)
        if pattern == _WITH_UNIT[0]:
            bracketed = Header(name, after)
    yield bracketed or Header(_name(text))


def _name(words: str) -> str:
    return key_of(re.sub(r"[.,:]", " ", words))


def _is_known(name: str) -> bool:
    return name == "kind" or name in GEAR_FEATURES or any(meaning(kind, name) for kind in KINDS.values())


def _filled(cells: Sequence[Any]) -> list[Any]:
    return [cell for cell in cells if cell not in (None, "")]


def _columns(rows: Lines, most: int | None = None) -> Lines:
    return [(number, list(cells)) for number, cells in enumerate(zip_longest(*(row[:most] for _, row in rows)), 1)]


def _best_line(lines: Lines) -> _Candidate:
    """The line with the most keys. Titles have fewer."""
    best = _Candidate(0, 0, 0.0)
    for index, (_, cells) in enumerate(lines[:_SEARCHED]):
        filled = _filled(cells[:_WIDEST])
        headers = {cell: header_of(cell) for cell in filled if isinstance(cell, str) and re.search(r"[^\W\d]", cell)}
        known = {header.name: cell for cell, header in headers.items() if header.is_known}
        if len(known) > best.known:
            others = len(filled) - len(known) - sum(header.name == REMARK for header in headers.values())
            # Designs that are named A and B look like the symbols a and b.
            doubtful = sum(cell in ("A", "B", "I") for cell in known.values())
            best = _Candidate(index, len(known), len(known) - doubtful - others / 2)
    return best


def _without_titles(headers: list[Header], designs: Lines) -> tuple[list[Header], Lines]:
    """Over a column of keys may stand titles, and a last row that names the designs."""
    first = next(index for index, header in enumerate(headers) if header.is_known)
    titles = [index for index in range(first) if any(_filled(cells[index : index + 1]) for _, cells in designs)]
    # A row whose cells are numbers, under a header of its own, is a key that is not understood.
    if titles and headers[titles[-1]].name and _is_misread_key(headers[titles[-1]], titles[-1], designs):
        return [Header(REMARK)] * titles[-1] + headers[titles[-1] :], designs
    own = [Header(REMARK)] * first + headers[first:]
    if titles and Header("name") not in headers:
        names = {str(cells[titles[-1]]).lower() for _, cells in designs}
        if not names & {"value", "values"}:
            own[titles[-1]] = Header("name")
    remarks = {number for number, cells in designs for i in titles if header_of(cells[i]).name == REMARK}
    return own, [line for line in designs if line[0] not in remarks]


def _is_misread_key(header: Header, index: int, designs: Lines) -> bool:
    is_corner = header.name in ("parameter", "parameters", "item", "key", "property", "quantity", "design", "variant")
    return not is_corner and any(re.match(r"[-+]?[.,]?\d", str(cells[index])) for _, cells in designs)


def _refuse_groups(titles: Lines) -> None:
    """A part's name over some headers would change their meaning, and it is not plain which of them it covers."""
    for number, cells in titles:
        if part := next((cell for cell in cells[1:] if _name(str(cell)) in _PARTS), None):
            cure = f"Put it into each header that it belongs to, as in {part} bore"
            raise DesignError(f"row {number}: {part}: stands over the headers, where it is not read. {cure}.")


def _refuse_inches_in_titles(rows: Lines, headers: list[Header]) -> None:
    if any(header.unit for header in headers):
        return
    for number, cells in rows[:_SEARCHED]:
        texts = _filled(cells)
        if len(set(map(str, texts))) == 1 and re.search(r"\b(in|units?:?) +inch(es)?\b", str(texts[0]), re.IGNORECASE):
            cure = "Put the unit into each header, as in Face width (in)"
            raise DesignError(f"row {number}: says inches, but a title is not read, and bare numbers are mm. {cure}.")


@cache
def _numeric_key(name: str) -> str:
    """The key that a header stands for, if that holds numbers."""
    for kind in KINDS.values():
        if (found := meaning(kind, name)) and isinstance(all_rules(kind)[found.key], Number):
            return found.key
    return name if isinstance(GearFeatures.rules().get(name), Number) else ""


def _describes(headers: list[Header], cells: list[Any]) -> bool:
    """Whether a line holds units or symbols for the headers. It then has no number, where a design has several."""
    own = _filled([cell for header, cell in zip(headers, cells, strict=False) if _numeric_key(header.name)])
    if any(not isinstance(cell, str) or re.match(r"[\[(]?[-+]?[.,]?\d(?!/[a-z])", cell) for cell in own):
        return False
    return len(own) > 1 or any(is_unit(cell.strip("[]() ")) for cell in own)


def _described(header: Header, cell: Any, where: str) -> Header:
    """A header with the unit or the symbol that stands beside it."""
    key, text = _numeric_key(header.name), str(cell or "").strip("[]() ")
    if not key or text in ("", "-", "–"):
        return header
    if _is_known(with_symbol := f"{header.name}_{text.lower()}"):
        return Header(with_symbol, header.unit)
    if is_unit(text):
        return Header(header.name, header.unit or text)
    if key in _BY_SECTION or len(text) > _LONGEST_SYMBOL:
        cure = "Leave it out if it is the same quantity; `gearcad new involute` says what each key means"
        raise DesignError(f"{where}: {text[:40]} is no unit and no known symbol of {key}. {cure}.")
    return header


def _need_known(table: Headed) -> None:
    def is_read(index: int, header: Header) -> bool:
        """Between two groups of keys in a column may stand a heading."""
        has_values = table.axis == "row" or any(_filled(cells[index : index + 1]) for _, cells in table.designs)
        return header.name not in ("", REMARK) and has_values

    names = [header.name for index, header in enumerate(table.headers) if is_read(index, header)]
    where, other = f"{table.axis} {table.number}", "column" if table.axis == "row" else "row"
    if unknown := [name for name in names if not _is_known(name)][:_SHOWN]:
        keys = {key.replace(".", "_"): key for kind in KINDS.values() for key in all_rules(kind)}
        meant = [keys[near] for name in unknown if (near := misspelled(name, keys))]
        hint = f"Give its key; or, if the {other} is only for your own use, put # before its header"
        hint = f"{' and '.join(meant)} may be meant" if len(meant) == len(unknown) else hint
        raise DesignError(f"{where}: {', '.join(unknown)}: is no known key. {hint}.")
    if twice := next((name for index, name in enumerate(names) if name in names[:index]), None):
        raise DesignError(f"{where}: {twice}: heads two {other}s. Keep one.")


def _no_headers(rows: Lines) -> str:
    """Name what was seen: in the first row of several cells, and in the first column."""
    lines = [_filled(cells) for _, cells in rows[:_SEARCHED] if _filled(cells)]
    if not lines:
        return "is empty. A table needs headers such as name,module,teeth,face_width."
    row, column = next((cells for cells in lines if len(cells) > 1), lines[0]), [cells[0] for cells in lines]
    seen = [", ".join(f'"{str(cell)[:30]}"' for cell in cells[:_SHOWN]) for cells in (row, column)]
    return (
        f"has no row or column of headers with two known keys. The first row holds {seen[0]}, and the first column "
        f"{seen[1]}. Headers such as name, module, teeth and face_width, or m, z and b, are read."
    )
