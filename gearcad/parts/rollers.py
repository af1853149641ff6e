"""Parts that precession and cycloid drives share: the rollers, their cage, and the crankshaft.

The drive's axis is Z, and lengths are in millimeters. For n rollers on a circle of diameter D, the
module is D / n, and neighboring centers are D sin(π / n) apart. The default proportions are
gearcad's own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.errors import Change, Infeasible, ProfileFault
from gearcad.geometry.arrays import Matrices, PlanePoints, translation
from gearcad.geometry.rounding import round_up, significant
from gearcad.geometry.shape import Corner, Feature, tube, turned
from gearcad.keys.rules import Number
from gearcad.model import Body, Part
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bore_mounting, rim_mounting
from gearcad.parts.motions import standing, turning
from gearcad.profiles.orbits import Orbit
from gearcad.profiles.satellite import roller_satellite
from gearcad.stock.fasteners import dowel_designation, dowel_length

CLEARANCE = Number(
    "Normal clearance at the teeth. By default a hundredth of the circle's diameter over the count.", 0.02, 0, 100, "mm"
)
BEARING_BORE_RATIO = 0.7  # Inner diameter of a crank bearing over its outer diameter.
_MOST_ROLLER_SHARE = 0.98  # Greatest roller diameter over the distance between two centers.
_SEAT_RESERVE = 1.1  # A suggested bearing seat is this much larger than the least one.
_UNDERCUT_RESERVE = 1.2  # A default roller could be this much larger without undercut.


def normal_gap(given: float | None, module: float, rounded: bool) -> float:
    """The normal clearance at the teeth: as given, or a hundredth of the module, `rounded` to one digit or not."""
    if given is not None and given > module / 4:
        problem = f"must be at most a quarter of circle diameter / count, here {module / 4:.4g} mm"
        raise Infeasible("clearance", problem, Change({"clearance": significant(module / 100, 2)}))
    if given is not None:
        return given
    return significant(module / 100, 1) if rounded else module / 100


def need_more_rollers(teeth: int, count: int) -> None:
    """Refuse a number of rollers, `count`, that is not slightly larger than the number of teeth."""
    if not 0 < count - teeth <= max(1, teeth // 6):
        problem = "the second number must be larger than the first, by a sixth at most"
        raise Infeasible("teeth", problem, Change({"teeth": [teeth, teeth + 1]}), Change({"teeth": [count - 1, count]}))


def least_seat(throw: float, module: float) -> float:
    """The radius of the smallest bearing seat for a crank of this eccentricity, with a reserve.

    The seat must leave room for a shaft with a radius of a quarter module.
    """
    return _SEAT_RESERVE * (throw + module / 4) / (0.89 * BEARING_BORE_RATIO)


def need_room(key: str, diameter: float, circle_diameter: float, count: int) -> None:
    """Refuse rollers that are so large that they leave no cage between them."""
    largest = _MOST_ROLLER_SHARE * circle_diameter * math.sin(math.pi / count)
    if diameter > largest:
        problem = f"{diameter:g} mm makes neighbors touch each other; it must be at most {largest:.4f} mm"
        raise Infeasible(
            key, problem, *(Change({key: significant(share * largest, 2)}) for share in (0.6, 0.3)), code="touch"
        )


def roller_centers(circle_radius: float, count: int) -> PlanePoints:
    """The centers (count,) of the rollers. The +X axis passes midway between two of them."""
    return circle_radius * np.exp(1j * np.pi * (2 * np.arange(count) + 1) / count)


@dataclass(frozen=True)
class RollerCircle:
    """The rollers of a fixed central wheel, and the room that the mating teeth need among them."""

    cage: str  # The name of the ring that holds them.
    roller: str
    centers: PlanePoints  # (n,)
    radius: float
    reach: float  # The radius out to which the mating teeth sweep.
    span: tuple[float, float]  # The heights between which they sweep.
    play: float  # Across each slot.

    @property
    def circle_radius(self) -> float:
        return float(abs(self.centers[0]))

    @property
    def module(self) -> float:
        return 2 * self.circle_radius / len(self.centers)

    @property
    def slot_radius(self) -> float:
        return self.radius + self.play / 2

    def bore_radius(self, step: float = 0.0) -> float:
        """The radius of the cage's bore: a multiple of `step`, if that is given."""
        radius = self.reach + max(0.03 * self.module, self.play)
        # A slot that barely meets the bore leaves a sharp edge.
        if abs(radius - self.circle_radius - self.slot_radius) < 0.15 * self.radius + step:
            radius = self.circle_radius + self.slot_radius + 0.15 * self.radius + step
        return round_up(radius, step) if step else radius

    def slots_hold(self, bore_radius: float) -> bool:
        """Whether a slot encloses enough of its roller to hold it: more than half, and more than the play allows."""
        half_mouth = math.sqrt(max(self.slot_radius**2 - (self.circle_radius - bore_radius) ** 2, 0))
        return bore_radius <= self.circle_radius - 0.1 * self.radius and (not self.play or half_mouth < self.radius)

    def slots(self, bottom: float, top: float) -> tuple[Feature, ...]:
        tool = tube(self.slot_radius, bottom, top)
        return tuple(Feature(tool, translation(center.real, center.imag)) for center in self.centers)

    def rollers(self, bottom: float, length: float, tolerance: float) -> list[Body]:
        """They are bought, if a dowel pin of their size is in stock."""
        values = {"outer_diameter": 2 * self.radius, "length": length}
        stock = dowel_designation(2 * self.radius, length)
        part = Part(self.roller, tube(self.radius, 0, length), tolerance, values, bought=stock)
        return [
            Body(f"{self.roller}_{i}", part, standing(translation(center.real, center.imag, bottom)))
            for i, center in enumerate(self.centers, 1)
        ]

    def stock_length(self) -> float:
        """That of the shortest dowel pin that will do in a cage alone."""
        flange = 0 if self.slots_hold(self.bore_radius()) else 2 * self.radius
        return dowel_length(2 * self.radius, self.span[1] - self.span[0] + flange)

    def need_length(self, length: float, least: float, why: str) -> None:
        """Refuse rollers that are too short. `why` says what they must be long enough for."""
        if length < least - 1e-9:
            key = f"{self.roller}_length"
            problem = f"{length:g} mm is too short {why}; it must be at least {least:.4g} mm"
            raise Infeasible(key, problem, Change({key: dowel_length(2 * self.radius, least)}), Change({key: None}))


def caged_rollers(circle: RollerCircle, keys: Any, length: float | None, tolerance: float) -> list[Body]:
    """A slotted cage and its rollers, which are as long as it is. `keys` is the design's table for the cage.

    If the slots do not hold the rollers, the cage gets a flange with holes for their ends.
    """
    (low, high), radius, module, bore_radius = circle.span, circle.radius, circle.module, circle.bore_radius()
    needs_flange = not circle.slots_hold(bore_radius)
    if length is None:
        bottom, top = low - (max(3 * radius, module) if needs_flange else 0), high
        length = top - bottom
    elif needs_flange:
        circle.need_length(length, high - low + radius, "for the teeth, and for the flange that holds one end")
        bottom, top = high - length, high
    else:
        circle.need_length(length, high - low, "for the teeth")
        bottom, top = (low + high - length) / 2, (low + high + length) / 2
    rim_start = max(circle.circle_radius + circle.slot_radius, bore_radius)
    rim = rim_mounting(FeatureLimits(circle.cage, keys, rim_start, bottom, top, module, circle.play), 2)
    corners: list[Corner] = [(rim.radius, bottom), (rim.radius, top), (bore_radius, top)]
    if needs_flange:
        inner = circle.circle_radius - circle.slot_radius - module / 2
        corners += [(bore_radius, low), (inner, low), (inner, bottom)]
    else:
        corners.append((bore_radius, bottom))
    sizes = {**rim.values, "bore": 2 * bore_radius, "length": length}
    cage = Part(
        circle.cage, turned(*corners, features=circle.slots(bottom - 1, top + 1) + rim.features), tolerance, sizes
    )
    return [Body(circle.cage, cage, turning(0)), *circle.rollers(bottom, length, tolerance)]


def crank_shaft(
    name: str,
    keys: Any,
    seat: tuple[str, float],
    journals: Sequence[tuple[Matrices, float, float]],
    ends: tuple[float, float],
    module: float,
    tolerance: float,
    play: float,
) -> Body:
    """A shaft on Z between the heights `ends`, with a journal for each bearing.

    Each journal has a placement (4, 4) and two ends along its own axis. `seat` holds the design
    key and the radius of the bore in which the bearings sit.
    """
    journal_radius = BEARING_BORE_RATIO * (seat[1] - play / 2)
    # The shaft must lie inside every journal. matrix[2, 2] is the cosine of a journal's tilt.
    throw = max(abs((matrix @ [0, 0, z, 1])[0]) for matrix, *heights in journals for z in heights)
    shaft_radius = 0.9 * journal_radius * min(matrix[2, 2] for matrix, *_ in journals) - throw
    if shaft_radius < module / 4:
        least = 2 * least_seat(throw, module) / _SEAT_RESERVE
        given = 2 * seat[1] - play
        problem = f"{given:g} mm leaves no room for the {name} and its bearing; it must be at least {least:.4f} mm"
        raise Infeasible(seat[0], problem, Change({seat[0]: significant(_SEAT_RESERVE * least, 3)}), code="crank")
    mount = bore_mounting(FeatureLimits(name, keys, shaft_radius, *ends, module, play))
    features = [Feature(tube(journal_radius, low, high), matrix, adds=True) for matrix, low, high in journals]
    features += mount.as_cuts(ends[0] - 1, ends[1] + 1)
    values = mount.values | {
        "shaft_diameter": 2 * shaft_radius,
        "journal_diameter": 2 * journal_radius,
        "length": ends[1] - ends[0],
    }
    return Body(name, Part(name, tube(shaft_radius, *ends, features=tuple(features)), tolerance, values), turning(1))


def fitting_roller(orbit: Orbit, circle: float, diameter: float, clearance: float, faces: tuple[float, float]) -> float:
    """A rounded roller diameter that is safe from undercut, found by reducing `diameter` in steps."""
    for _ in range(12):
        try:
            roller_satellite(orbit, circle, _UNDERCUT_RESERVE * diameter / 2 + clearance, faces)
            break
        except ProfileFault as fault:
            if fault.code == "loop":
                raise
            diameter *= 0.85
    return significant(diameter, 2)
