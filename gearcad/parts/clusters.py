"""Join gears on one axis into one piece: a stepped planet, or the cluster gear of a train."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from gearcad.geometry.arrays import Matrices, transform
from gearcad.geometry.shape import Corner, Shape
from gearcad.geometry.surface import Patch, ToothSurface
from gearcad.model import ROW_PREFIXES, Values
from gearcad.parts.features import Mounting
from gearcad.parts.wheels import CylindricalGear

_NECK_RELIEF = 0.1  # modules by which the neck between two gears lies under the smaller root circle


def neck_radius(wheels: Sequence[CylindricalGear], module: float) -> float:
    return min(wheel.part.values["root_diameter"] for wheel in wheels) / 2 - _NECK_RELIEF * module


def cluster(
    wheels: Sequence[CylindricalGear], places: Sequence[Matrices], module: float, bore: Mounting
) -> tuple[Shape[ToothSurface], Values]:
    """The shape and the data sheet of gears that rise along Z. `places` (4, 4) hold each in the frame of the lowest."""
    blank: list[Corner | ToothSurface] = []
    for (lower, below), (upper, place) in pairwise(zip(wheels, places, strict=True)):
        top, start, row = below[2, 3] + lower.width, place[2, 3], upper.part.shape.tooth_rows[0]
        if start > top + 1e-9:
            neck = neck_radius((lower, upper), module)
            blank += [(neck, top), (neck, start)]
        blank.append(replace(row, patches=[_moved(patch, place) for patch in row.patches]))
    blank += bore.corners or [(0.0, places[-1][2, 3] + wheels[-1].width), (0.0, 0.0)]
    values = dict(wheels[0].part.values)
    for prefix, wheel in zip(ROW_PREFIXES[1:], wheels[1:], strict=False):
        values |= {prefix + key: value for key, value in wheel.part.values.items() if key != "bore"}
    return Shape(wheels[0].part.shape.surface, tuple(blank), bore.features), values | bore.values


def _moved(patch: Patch, place: Matrices) -> Patch:
    return lambda u, v: transform(place, patch(u, v))
