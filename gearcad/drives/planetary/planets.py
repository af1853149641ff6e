"""The planets of a stage. A stepped one is two gears in one piece."""

import math
from string import ascii_lowercase

import numpy as np

from gearcad.analysis.planetary import Stage
from gearcad.drives.planetary.stage import Train
from gearcad.geometry.arrays import rotation, translation
from gearcad.keys.features import GEAR_FEATURES
from gearcad.model import Part
from gearcad.parts.clusters import cluster
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import Mounting
from gearcad.parts.wheels import CylindricalGear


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
    place = translation(z=start) @ rotation(clocking + lower.mid_face_turn - upper.mid_face_turn)
    shape, values = cluster(
        (lower, upper), (np.eye(4), place), module, Mounting(bore, ((bore, start + upper.width), (bore, 0.0)))
    )
    return Part(name, shape, lower.part.tolerance, values | {"clocking_angle": math.degrees(clocking)})
