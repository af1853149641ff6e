"""The gap map of a harmonic drive without load.

One tooth of the bent flexspline is followed through the wave. Its gap from the circular spline is
measured on the real surfaces, in sections along the face. Angles are counted from the major axis
of the wave generator, and distances from the open end of the cup, in millimeters.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.result import CheckResult, Map, Plot, Series, Study
from gearcad.errors import ProfileFault
from gearcad.geometry.arrays import Array
from gearcad.geometry.bending import Wave
from gearcad.geometry.shape import Shape
from gearcad.model import Body, Notice
from gearcad.profiles.flexspline import NEAR_CONTACT, HarmonicTeeth, flexspline_surface

UNDER_LOAD = (
    *("cup_twist_angle", "tooth_skew_distance", "generator_give_distance", "rim_bulge_height"),
    *("loaded_worst_gap", "loaded_worst_angle", "loaded_worst_distance", "collision_torque"),
)
_ROWS = np.linspace(0, 1, 7)  # Sections along the face, as shares of the face width.


@dataclass(frozen=True)
class _ToothGapMeter:
    """Measures the gaps of one flexspline tooth. `width` is the face width."""

    meters: GapMeters
    width: float

    @property
    def flexspline(self) -> Body:
        return self.meters.mechanism.body("flexspline")

    @property
    def wave(self) -> Wave:
        assert self.flexspline.bend
        return self.flexspline.bend

    def gaps(self, degrees: Array, **changes: Any) -> Array:
        """The gaps (row, angle) of the first tooth, at angles ahead of the major axis.

        `changes` replace fields of the flexspline's body, such as its `part` or its `bend`.
        """
        bodies = replace(self.flexspline, **changes), self.meters.mechanism.body("circular_spline")
        return self.meters.sections(bodies, -np.radians(degrees) / self.wave.speed, _ROWS)


def gap_map(title: str, degrees: Array, distances: Array, gaps: Array, module: float) -> Plot:
    """The plot of gaps (distance, angle)."""
    grid = Map(degrees.tolist(), distances.tolist(), (1000 * gaps).round(2).tolist(), "Gap, µm", 300 * module)
    return Plot(title, "From the major axis, ° (teeth enter from the right)", "From the open end, mm", grid=grid)


def study(design: dict[str, Any], teeth: HarmonicTeeth, meters: GapMeters, result: CheckResult) -> Study:
    """The gap map, and the gap along the tooth at the load angle."""
    module, meter = design["module"], _ToothGapMeter(meters, design["face_width"])
    degrees = np.arange(0, 90.1, 1.5)
    quadrant_gaps = meter.gaps(degrees)
    least = quadrant_gaps.min(axis=0)
    count = teeth.flexspline.teeth
    tooth_gaps = np.interp(_from_major_axis(np.arange(count) * 360 / count), degrees, least)
    pair = next(pair for pair in result.pairs if not pair.fit)
    place = meter.flexspline.to_own(np.array(pair.place), math.radians(pair.input_angle))
    ahead = math.degrees(math.atan2(place[1], place[0])) - meter.wave.speed * pair.input_angle
    values = {
        "worst_place_angle": _from_major_axis(ahead),
        "worst_place_distance": float(place[2]),
        "teeth_near_contact": int((tooth_gaps < max(pair.min_clearance, 0) + NEAR_CONTACT * module).sum()),
    }

    load_angle = np.array([design["load_angle"]])  # In degrees.
    lengthwise_gaps = {"as made": meter.gaps(load_angle)[:, 0]}
    if design["tooth_modification"] != "none":
        unmodified = replace(teeth, rise=0.0, thinning=Polynomial([teeth.thinning(np.linspace(0, 1, 101)).min()]))
        try:
            part = replace(meter.flexspline.part, shape=Shape(flexspline_surface(unmodified, module)[0]))
            lengthwise_gaps["unmodified"] = meter.gaps(load_angle, part=part)[:, 0]
        except ProfileFault:
            pass  # The unmodified tooth cannot be cut, so there is nothing to compare with.
    # Every third section gives the open end, mid-face and the inner end.
    values["loaded_tooth_gap"] = lengthwise_gaps["as made"][::3].tolist()
    values["unmodified_tooth_gap"] = lengthwise_gaps.get("unmodified", lengthwise_gaps["as made"])[::3].tolist()
    curves = [Series.of(name, _ROWS * meter.width, 1000 * gaps) for name, gaps in lengthwise_gaps.items()]
    # Without load, the map is symmetric about the major axis.
    degrees = np.r_[-degrees[:0:-1], degrees]
    plots = [
        gap_map("Gap map", degrees, _ROWS * meter.width, np.c_[quadrant_gaps[:, :0:-1], quadrant_gaps], module),
        Plot(f"The tooth at {load_angle[0]:g}°", "From the open end, mm", "Gap, µm", curves, least_span=20 * module),
    ]

    warnings = []
    if result.passed and pair.min_clearance < design["backlash"] / 2 - module / 500:
        message = f"With the keys as given the least gap is {pair.min_clearance:.4f} mm, less than backlash / 2."
        warnings.append(Notice("gap_under_backlash", message))
    if design["torque"] or design["input_torque"] or design["output_torque"]:
        values |= dict.fromkeys(UNDER_LOAD)  # `loaded_cup` fills in those that it finds
    return Study(values, plots, warnings)


def _from_major_axis(degrees: Any) -> Any:
    """Fold a number or an array into 0° to 90°, the angle to the nearer end of the major axis."""
    return abs((degrees + 90) % 180 - 90)
