"""The overlaps of a check, and the bodies that came from the user, in the same way for the terminal and the page."""

import re

import numpy as np

from gearcad.report.formatting import length, place_of
from gearcad.report.record import Record

_MOST_NAMES = 6  # of one side of a group
_ALIKE = 0.02  # Depths that differ by less than this share, and their uncertainty, are alike.


def overlap_rows(check: Record) -> list[list[str]]:
    """For each group of like overlaps, the deepest first: the count, the bodies, the depth, its place, and the verdict.

    Overlaps are alike if their depths are, and their bodies have the same names but for numbers.
    """
    groups: list[list[Record]] = []
    overlaps = [pair for pair in check["pairs"] if pair["verdict"] in ("interference", "allowed")]
    for pair in sorted(overlaps, key=lambda pair: pair["min_clearance"]):
        pair = pair | {"bodies": sorted(pair["bodies"], key=_stem)}
        if group := next((group for group in groups if _are_alike(group[0], pair)), None):
            group.append(pair)
        else:
            groups.append([pair])
    rows = []
    for first, *others in groups:
        sides = (_listed([pair["bodies"][side] for pair in (first, *others)]) for side in (0, 1))
        depth, where = length(-first["min_clearance"], first["uncertainty"]), place_of(check, first)
        rows.append([str(1 + len(others)), " and ".join(sides), depth, where, first["verdict"]])
    return rows


def _stem(name: str) -> str:
    return re.sub(r"[\W_]*\d+\W*", " ", name).strip()


def _are_alike(one: Record, other: Record) -> bool:
    margin = one["uncertainty"] + other["uncertainty"] - _ALIKE * one["min_clearance"]
    kinds = [(*map(_stem, pair["bodies"]), pair["verdict"]) for pair in (one, other)]
    return kinds[0] == kinds[1] and abs(one["min_clearance"] - other["min_clearance"]) <= margin


def _listed(names: list[str]) -> str:
    names = sorted(set(names), key=lambda name: (len(name), name))
    return ", ".join(names[:_MOST_NAMES]) + (f" ({len(names) - _MOST_NAMES} more)" if len(names) > _MOST_NAMES else "")


def is_from_user(part: Record) -> bool:
    return "facets" in part["values"]


def body_table(record: Record) -> tuple[list[str], list[list[object]]]:
    """The headers, and a row for each part that came from the user. If it was checked, the row has its nearest body.

    A body that it only rests on is passed over, unless there is no other.
    """
    parts = {name: part["values"] for name, part in record["parts"].items() if is_from_user(part)}
    rows: dict[str, list[object]] = {name: [name, values["file"], values["facets"]] for name, values in parts.items()}
    if not record.get("check"):
        return ["body", "file", "facets"], list(rows.values())
    bodies, nearest = record["poses"][0]["bodies"], dict[str, list[object]]()
    for pair in sorted(record["check"]["pairs"], key=lambda pair: (_rests(record, pair), pair["min_clearance"])):
        for own, other in (pair["bodies"], pair["bodies"][::-1]):
            nearest.setdefault(bodies[own]["part"], [other, length(pair["min_clearance"], pair["uncertainty"])])
    return ["body", "file", "facets", "nearest", "gap"], [
        row + nearest.get(name, ["", ""]) for name, row in rows.items()
    ]


def _rests(record: Record, pair: Record) -> bool:
    """Whether two bodies of a drive touch, and move as one."""
    if pair["verdict"] != "touching" or len(record["poses"]) == 1:
        return False
    first, second = (
        np.linalg.solve(*(pose["bodies"][name]["matrix"] for name in pair["bodies"])) for pose in record["poses"][:2]
    )
    return bool(np.allclose(first, second, rtol=0, atol=1e-9))
