"""The parts of a drive and its assembly in words, in the same way for the terminal, the page and the CSV file."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from gearcad.model import ROW_PREFIXES, row_values
from gearcad.report.formatting import figure, label, unit_of
from gearcad.report.overlaps import is_from_user
from gearcad.report.record import Record

_MOST_COLUMNS = 6  # With more parts than this, only those with teeth get a column on the data sheet.
_SENTENCES = {"slide": "Fit {} to {}", "screw": "Screw {} to {}", "flex": "Spring {} into place at {}"}
_OF_FILES = ("file", "facets")  # These have a table of their own.
_AXES = "XYZ"


def in_columns(record: Record) -> dict[str, Record]:
    """The values of the parts that get a column on the data sheet."""
    parts = {name: part["values"] for name, part in record["parts"].items()}
    parts = {name: {key: values[key] for key in values if key not in _OF_FILES} for name, values in parts.items()}
    parts = {name: values for name, values in parts.items() if values}
    if len(parts) > _MOST_COLUMNS:
        parts = {name: values for name, values in parts.items() if "teeth" in values}
    return {gear: own for name, values in parts.items() for gear, own in _by_gear(name, values).items()}


def _by_gear(name: str, values: Record) -> dict[str, Record]:
    """Each gear of a train's cluster gets a column, as the other gears do."""
    if "second_gear" not in values:
        return {name: values}
    rows = [row_values(values, index) for index in range(len(ROW_PREFIXES))]
    return {row.pop("gear"): row | {"part": name} for row in rows if row}


def bill_table(record: Record, alone: bool = False) -> tuple[list[str], list[list[object]]]:
    """The headers and the rows of the bill of materials.

    Unless it stands `alone`, it leaves out the sizes that the columns of the data sheet have.
    """
    columns, rows = {} if alone else in_columns(record), []
    for row in record["bill_of_materials"]:
        name = row["part"]
        part = record["parts"][name]
        sizes = "" if name in columns or row["bought"] or is_from_user(part) else _in_a_line(part["values"])
        rows.append([name, row["count"], row["bought"] or "", sizes])
    return ["part", "count", "bought", "sizes"], rows


def needs_bill(record: Record) -> bool:
    """Whether the bill of materials says more than the columns of the data sheet do."""
    return any(bought or sizes for _, _, bought, sizes in bill_table(record)[1])


def _in_a_line(values: Record) -> str:
    """Lengths are given without their unit."""
    units = {key: "" if unit_of(key) == "mm" else unit_of(key) for key in values}
    return "; ".join(f"{label(key).lower()} {figure(value)} {units[key]}".strip() for key, value in values.items())


class Stage(NamedTuple):
    """Steps that follow each other and are alike, such as those of a set of screws."""

    text: str
    steps: Sequence[Record]


def assembly_stages(record: Record) -> list[Stage]:
    bodies = record["poses"][0]["bodies"]

    def likeness(step: Record) -> tuple[str, str, str]:
        return bodies[step["body"]]["part"], bodies[step["onto"]]["part"], step["how"]

    stages = []
    for (part, onto, how), alike in groupby(record.get("assembly_steps", ()), likeness):
        steps = list(alike)
        what = f"{len(steps)} × {part}" if len(steps) > 1 else steps[0]["body"]
        stages.append(
            Stage(f"{_SENTENCES[how].format(what, onto)}{_way(steps)}. {steps[0].get('remark', '')}".strip(), steps)
        )
    return stages


def _way(steps: Sequence[Record]) -> str:
    directions = {tuple(step["direction"]) for step in steps}
    if len(directions) > 1:
        return ", each along its own axis"
    (direction,), step = directions, steps[0]
    along = f"({', '.join(f'{each:.3g}' for each in direction)})"
    if abs(value := max(direction, key=abs)) == 1:
        along = ("+" if value > 0 else "-") + _AXES[direction.index(value)]
    if "lead" in step:
        return f", along {along}, turning it with its helix"
    return f", along {along}" + (", and then obliquely into its place" if "via" in step else "")
