"""Choose what a precession design leaves open of its size, its nutation and its offset.

In each plane of the central wheel the mesh has a pitch radius, which grows with the nutation and with the plane's
height over the center. Rollers need it inside their circle, and involute teeth outside their tips.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gearcad.drives.precession.keys import PrecessionKeys
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import Array, Matrices, rotation
from gearcad.geometry.rounding import round_down, round_size, round_up, significant
from gearcad.keys.gears import face_widths
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.rollers import normal_gap
from gearcad.profiles.orbits import Orbit

USUAL_ROLLER = 1.8  # modules across
RING_ADDENDUM = 0.8  # modules
_ROLLER_PITCH = 0.7  # the pitch radius that is chosen at the far face, over the radius of the roller circle
_RING_PITCH = 1.4  # and that at the near face, over the radius of a ring's tips


@dataclass(frozen=True)
class Sizes:
    """Lengths are millimeters."""

    orbit: Orbit
    module: float  # the central wheel's diameter over its teeth
    faces: tuple[float, float]  # the satellite's near and far face, from the center
    clearance: float
    tolerance: float
    cased: bool

    def swept_heights(self, radius: float) -> tuple[float, float]:
        """The heights between which teeth of this radius sweep, and a little more."""
        wobble = radius * math.sin(self.orbit.nutation) + 0.2 * self.module
        return self.faces[0] * math.cos(self.orbit.nutation) - wobble, self.faces[1] + wobble

    def wheel_heights(self, radius: float) -> tuple[float, float]:
        """Those of the central wheel's faces in the assembly. In a casing they are round, and turned over."""
        low, high = self.swept_heights(radius)
        return (-round_up(high), -round_down(low)) if self.cased else (low, high)

    @property
    def turned_over(self) -> Matrices:
        """The frame (4, 4) of the drive in the assembly. A casing has its input toward -Z."""
        return rotation(math.pi if self.cased else 0.0, axis=0).round()

    def satellite_pose(self, angle: Array) -> Matrices:
        return self.turned_over @ self.orbit.pose(-angle if self.cased else angle)


def sizes_of(keys: PrecessionKeys, sheet: DataSheet) -> Sizes:
    (teeth, count), has_rollers = keys.teeth, keys.central_profile == "rollers"
    size_key = "roller_circle_diameter" if has_rollers else "module"
    diameter = keys.roller_circle_diameter or count * (keys.module or (keys.roller_diameter or 0) / USUAL_ROLLER)
    if not diameter:
        raise Infeasible(
            size_key, "is missing; the drive needs one size", Change({size_key: 100 if has_rollers else 3})
        )
    if keys.casing and has_rollers:
        diameter = keys.roller_circle_diameter or round_size(diameter)
    module = diameter / count
    rounded = round_size if keys.casing else partial(significant, digits=3)
    width = face_widths(keys.face_width or rounded(diameter / 10), 1, module)[0]

    if has_rollers:
        pitch_radius, depth, usual_offset = _ROLLER_PITCH * diameter / 2, width, 0.25 * diameter
    else:
        pitch_radius, depth, usual_offset = _RING_PITCH * (diameter / 2 - RING_ADDENDUM * module), 0.0, 0.4 * diameter
    offset = keys.center_offset or rounded(usual_offset)
    nutation = _nutation_angle(keys, pitch_radius, offset + depth)
    orbit = Orbit(teeth, count, math.radians(nutation))
    if keys.center_offset is None and keys.nutation_angle is not None:
        height = pitch_radius / float(orbit.pitch_radius(np.array(1.0)))
        offset = rounded(max(height - depth, width / 2))

    size = {size_key: diameter if has_rollers else module}
    sheet.choose(**size, nutation_angle=nutation, center_offset=offset, face_width=width)
    clearance = sheet.resolved["clearance"] = normal_gap(keys.clearance, module, bool(keys.casing))
    return Sizes(orbit, module, (offset, offset + width), clearance, sheet.chord_error(module), bool(keys.casing))


def _nutation_angle(keys: PrecessionKeys, pitch_radius: float, height: float) -> float:
    """In degrees: as it is given, or the one that has this pitch radius at this height."""
    teeth, count = keys.teeth
    steepest = 0.98 * math.acos(teeth / count)  # past this the satellite's teeth would outrun the wheel's
    degrees = keys.nutation_angle
    if degrees is None:
        angles = np.linspace(1e-4, steepest, 2000)
        radii = Orbit(teeth, count, angles).pitch_radius(np.array(height))  # type: ignore[arg-type]
        degrees = significant(math.degrees(np.interp(pitch_radius, radii, angles)), 3)
    if math.radians(degrees) > 1.005 * steepest:  # the margin lets a rounded solution pass
        problem = f"must be under {math.degrees(steepest):.2f}° for these teeth"
        remedies = Vary("nutation_angle", degrees, 0.05), Change({"nutation_angle": None})
        raise Infeasible("nutation_angle", problem, *remedies, code="steep")
    return degrees
