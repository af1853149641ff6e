"""Set designs side by side: their sizes, masses and gaps, and their figures under load."""

from collections import Counter

import numpy as np

from gearcad.drives.drive import density_of, weighed
from gearcad.drives.layout import Layout
from gearcad.geometry.arrays import transform
from gearcad.loading.materials import STEEL
from gearcad.model import Values
from gearcad.report.formatting import in_four_digits, label, unit_of
from gearcad.report.record import Record

_OF_THE_SHEET = ("ratio", "module", "center_distance", "contact_ratio")
_OF_A_CUP = (
    "rim_bending_stress",
    "collision_torque",
    "loaded_worst_gap",
    "loaded_worst_angle",
    "loaded_worst_distance",
)
_SAME_TORQUE = 0.02  # Output torques that differ by less than this share are not remarked on.
_SAME_WIDTH = 1.1  # nor are face widths within this factor
_MEASURING_FACETS = 50_000  # of the mesh from which a part's extent is taken


def comparison(names: list[str], layouts: list[Layout], records: list[Record]) -> Record:
    """`records` are the reports of the checked layouts."""
    designs = [
        {"name": name, "values": _values(layout, record), "warnings": record["warnings"]}
        for name, layout, record in zip(names, layouts, records, strict=True)
    ]
    return {"designs": designs, "notes": _notes(names, layouts, records)}


def comparison_table(compared: Record) -> tuple[list[str], list[list[str]]]:
    """The headings and the rows, as text. Two designs also get the quotient of their numbers."""
    columns = [design["values"] for design in compared["designs"]]
    has_quotient, rows = len(columns) == 2, []
    for key in dict.fromkeys(key for values in columns for key in values):
        cells = [values.get(key) for values in columns]
        if any(each is not None for each in cells):
            quotient = [_quotient(*cells)] if has_quotient else []
            rows.append([label(key), *map(in_four_digits, cells), *quotient, unit_of(key)])
    return ["", *(design["name"] for design in compared["designs"]), *["2nd / 1st"] * has_quotient, ""], rows


def _quotient(first: object, second: object) -> str:
    if isinstance(first, float | int) and isinstance(second, float | int) and first * second > 0:
        return f"{second / first:.2f}"
    return ""


def _values(layout: Layout, record: Record) -> Values:
    """Every design has the same keys in the same order, up to those under load."""
    check, sheet, load = record["check"], record["values"], record.get("load")
    gaps = [pair["min_clearance"] for pair in check["pairs"] if not pair["fit"]] if check else []
    values = {
        "kind": record["kind"],
        "verdict": check and check["verdict"],
        **{key: sheet.get(key) for key in _OF_THE_SHEET},
        "teeth": record["design"].get("teeth"),
        "face_width": _face_width(record),
        "helix_angle": abs(angle) if isinstance(angle := record["design"].get("helix_angle"), float) else None,
        **dict(zip(("overall_length", "overall_width", "overall_height"), _extent(layout), strict=True)),
        "mass": _mass(layout),
        "least_tooth_gap": min(gaps, default=None),
    }
    if load:
        stresses = [part["root_stress"] for part in load["parts"].values() if "root_stress" in part]
        values |= load["values"] | {"greatest_root_stress": max(stresses)}
        for key in ("radial_force", "axial_force"):
            values[f"greatest_{key}"] = max(part.get(key, 0.0) for part in load["parts"].values())
        del values["input_turning"]
    return values | {key: sheet[key] for key in _OF_A_CUP if key in sheet}


def _face_width(record: Record) -> float | None:
    """Of the narrowest gear."""
    widths = [part["values"]["face_width"] for part in record["parts"].values() if "face_width" in part["values"]]
    return float(min(map(np.min, widths))) if widths else None


def _extent(layout: Layout) -> list[float]:
    """Along X, Y and Z in the first pose, without the user's added bodies."""
    mechanism, corners = layout.mechanism.without_added(), []
    vertices = {}
    for name, part in mechanism.parts.items():
        tolerance = part.geometry.affordable_tolerance(part.tolerance, _MEASURING_FACETS, mechanism.module)
        vertices[name] = part.geometry.mesh(tolerance).vertices
    for body in mechanism.bodies:
        points = transform(body.matrix(0), vertices[body.part.name])
        corners += [points.min(axis=0), points.max(axis=0)]
    return np.ptp(corners, axis=0).tolist()


def _mass(layout: Layout) -> float:
    """Of the parts that are made. One with no density is taken as steel."""
    assert STEEL.density
    counts = Counter(body.part for body in layout.mechanism.without_added().bodies if not body.part.bought)
    return sum(
        count * (part.values.get("mass") or weighed(part, STEEL.density)["mass"]) for part, count in counts.items()
    )


def _notes(names: list[str], layouts: list[Layout], records: list[Record]) -> list[str]:
    notes = []
    made = [
        [name for name, part in each.mechanism.without_added().parts.items() if not part.bought] for each in layouts
    ]
    if not all(density_of(layout, part) for layout, parts in zip(layouts, made, strict=True) for part in parts):
        notes.append("Parts with no material or density are taken as steel.")
    if any(part.bought for layout in layouts for part in layout.parts.values()):
        notes.append("The mass leaves out bought parts, such as bearings, pins and screws.")
    if unloaded := [name for name, layout in zip(names, layouts, strict=True) if not layout.load]:
        notes.append(f"No torque is given for {', '.join(unloaded)}. --set output_torque=100 gives all designs one.")
    torques = [torque for each in records if "load" in each and (torque := each["load"]["values"].get("output_torque"))]
    if torques and max(torques) > (1 + _SAME_TORQUE) * min(torques):
        notes.append("The output torques differ, so the figures under load are not for the same duty.")
    widths = [width for each in records if (width := _face_width(each))]
    if torques and widths and max(widths) > _SAME_WIDTH * min(widths):
        notes.append("The face widths differ. To compare the teeth alone, give all designs the same face_width.")
    unverified = [name for name, each in zip(names, layouts, strict=True) if each.load and not each.support.is_verified]
    if unverified:
        notes.append(f"For the kind of {', '.join(unverified)}, the figures under load have no outside check.")
    return notes
