"""The contents of report.json, as plain dicts and lists. The terminal and the page show the same record.

Lengths are in millimeters and angles in degrees. A pose is a 4 x 4 matrix, row by row, that takes
a part from its own frame into the assembly.
"""

import json
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from gearcad.clearance.result import CheckResult
from gearcad.drives.layout import Layout
from gearcad.errors import CHECK_FAILED
from gearcad.formats.design import REPORT_FORMAT
from gearcad.model import POSE_STEPS, AssemblyStep, Mechanism

Record = dict[str, Any]
"""A report or a piece of one, as it is written to JSON."""


def data_sheet(layout: Layout) -> Record:
    """The part of the report that needs no check: the design, its values, warnings and notes."""
    return {
        "format": REPORT_FORMAT,
        "kind": layout.kind,
        "design": layout.design,
        "values": layout.values,
        "parts": {name: {"values": dict(part.values)} for name, part in layout.parts.items()},
        "ends": _ends(layout.mechanism),
        "bill_of_materials": _bill_of_materials(layout.mechanism),
        "left_out": layout.left_out,
        **({"rating": list(layout.rating)} if layout.rating else {}),
        "guesses": dict(layout.sheet.guesses),
        "warnings": [asdict(notice) for notice in layout.sheet.warnings],
        "notes": [asdict(notice) for notice in layout.sheet.notes],
    }


def _ends(mechanism: Mechanism) -> Record | None:
    """The names of the bodies that drive and are driven. None for a lone gear, or for bodies that stand still."""
    if not mechanism.output:
        return None
    return {"input": mechanism.input or mechanism.bodies[0].name, "output": mechanism.output}


def _bill_of_materials(mechanism: Mechanism) -> list[Record]:
    """A row for each part: first those that are made, and then those that are bought."""
    counts = Counter(body.part.name for body in mechanism.bodies)
    rows = [{"part": name, "count": counts[name], "bought": part.bought} for name, part in mechanism.parts.items()]
    return sorted(rows, key=lambda row: row["bought"] is not None)


def _step_record(step: AssemblyStep) -> Record:
    """`lead` is the travel of a helical gear in one turn, which is negative for the left hand."""
    record: Record = {"body": step.body, "onto": step.onto, "how": step.how, "direction": list(step.direction)}
    if step.via:
        record["via"] = [list(corner) for corner in step.via]
    if step.remark:
        record["remark"] = step.remark
    if step.twist:
        record["lead"] = 2 * np.pi / step.twist
    return record


def checked(layout: Layout, result: CheckResult | None) -> Record:
    """The data sheet with the poses of the bodies, and the result of the check if there is one."""
    poses = _poses(layout.mechanism)
    record, check = data_sheet(layout), None
    if result:
        record["values"] |= result.study.values
        record["warnings"] += map(asdict, result.study.warnings)
        record["plots"] = list(map(asdict, result.study.plots))
        record["warnings"] += map(asdict, result.assembly.warnings)
        record["assembly_steps"] = list(map(_step_record, result.assembly.steps))
        if load := result.load:
            record["load"] = {"values": load.values, "parts": load.parts, "contacts": load.contacts}
            record["plots"] += map(asdict, load.plots)
        check = result.as_dict()
    return record | {"check": check, "poses": poses}


def _poses(mechanism: Mechanism) -> list[Record]:
    """The poses from the start of the cycle to its end. A mechanism that stands still has one."""
    count = POSE_STEPS + 1 if mechanism.cycle else 1
    poses = []
    for angle in np.linspace(0, mechanism.cycle, count):
        bodies = {}
        for body in mechanism.bodies:
            matrix = body.matrix(angle) + 0.0  # adding 0.0 turns -0.0 into 0.0
            bodies[body.name] = {"part": body.part.name, "matrix": matrix.tolist()}
        poses.append({"input_angle": float(np.degrees(angle)), "bodies": bodies})
    return poses


def as_json(record: Record | list[Record]) -> str:
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def listed_files(record: Record) -> list[str]:
    """The names of all files that a report lists: those of the parts, then those of the drive."""
    names: list[str] = []
    for owner in (*record["parts"].values(), record):
        for entry in owner["files"].values():
            names += [entry] if isinstance(entry, str) else entry
    return names


def exit_code(record: Record) -> int:
    """The command's exit code: 0 unless the drive was checked and failed."""
    check = record.get("check")
    if check and check["verdict"] not in ("clear", "touching"):
        return CHECK_FAILED
    return 0


def outcome_of(record: Record, unchecked: str = "built") -> tuple[str, list[str]]:
    """The verdict, or `unchecked` if there is none; and the codes of the warnings."""
    verdict = str(record["check"]["verdict"]) if record.get("check") else unchecked
    return verdict, [warning["code"] for warning in record["warnings"]]
