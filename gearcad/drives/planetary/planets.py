"""The planets of a stage. A stepped one is two gears in one piece."""

import math
from dataclasses import replace
from string import ascii_lowercase

from gearcad.analysis.planetary import Stage
from gearcad.drives.planetary.stage import Train
from gearcad.geometry.arrays import Matrices, rotation, transform, translation
from gearcad.geometry.shape import Shape
from gearcad.geometry.surface import Patch
from gearcad.keys.features import GEAR_FEATURES
from gearcad.model import Part
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.wheels import CylindricalGear

_NECK_RELIEF = 0.1  # modules by which the neck of a stepped planet lies under the smaller root circle


def planet_parts(
    train: Train, stage: Stage, wheels: dict[int, CylindricalGear], middles: dict[int, float], clockings: list[float]
) -> dict[float, Part]:
    """The planet for each clocking angle, which is the angle by which its second tooth row leads its first.

    `middles` are the heights of the middles of the tooth rows.
    """
    first_row, last_row = stage.planet_rows[0], stage.planet_rows[-1]
    lower, upper = wheels[first_row], wheels[last_row]
    name, module = lower.part.name, min(train.modules[i] for i in stage.planet_rows)
    limits = FeatureLimits(name, train.tables[name], 0, 0, 0, module)
    limits.refuse(["flat", "hex", "spline"], "a planet, which turns on its pin")
    if lower is upper:
        return dict.fromkeys(clockings, lower.part)
    limits.refuse([key for key in GEAR_FEATURES if key not in ("bore", "bore_fit", "chamfer")], "a stepped planet")

    start = middles[last_row] - upper.width / 2 - middles[first_row] + lower.width / 2
    distinct = sorted(set(clockings))
    names = [f"{name}_{letter}" for letter in ascii_lowercase] if len(distinct) > 1 else [name]
    parts = {
        clocking: _stepped_planet(own_name, lower, upper, start, clocking, module)
        for own_name, clocking in zip(names, distinct, strict=False)
    }
    train.sheet.toothings |= dict.fromkeys(names, train.sheet.toothings[name])
    if len(distinct) > 1:
        order = ", ".join(parts[clocking].name for clocking in clockings)
        message = f"The planets' tooth rows are clocked differently, so they are different parts. In order: {order}."
        train.sheet.note("clocking", message)
    return parts


def _stepped_planet(
    name: str, lower: CylindricalGear, upper: CylindricalGear, start: float, clocking: float, module: float
) -> Part:
    """Two gears joined by a neck. The upper one begins at the height `start`."""
    bore = lower.part.values["bore"] / 2
    neck = min(wheel.part.values["root_diameter"] for wheel in (lower, upper)) / 2 - _NECK_RELIEF * module
    row = upper.part.shape.tooth_rows[0]
    place = translation(z=start) @ rotation(clocking + lower.mid_face_turn - upper.mid_face_turn)
    second_row = replace(row, patches=[_moved(patch, place) for patch in row.patches])
    blank = (neck, lower.width), (neck, start), second_row, (bore, start + upper.width), (bore, 0.0)
    second = {f"second_{key}": value for key, value in upper.part.values.items() if "bore" not in key and key != "hand"}
    values = lower.part.values | second | {"clocking_angle": math.degrees(clocking)}
    return Part(name, Shape(lower.part.shape.surface, blank), lower.part.tolerance, values)


def _moved(patch: Patch, place: Matrices) -> Patch:
    return lambda u, v: transform(place, patch(u, v))
