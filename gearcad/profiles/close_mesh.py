"""An internal involute pair with very few teeth of difference. Lengths are in modules; numbers may be arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.profiles.involute import STANDARD_ROOT_RADIUS, involute


@dataclass(frozen=True)
class CloseMesh:
    """The pair stands nearer than its shifts would have it by `equalizing`, and both tips give way by as much."""

    teeth: tuple[int, int]
    pressure_angle: Any
    addendum: Any
    shifts: tuple[Any, Any]
    equalizing: Any

    @property
    def center_distance(self) -> Any:
        return (self.teeth[1] - self.teeth[0]) / 2 + self.shifts[1] - self.shifts[0] - self.equalizing

    @property
    def working_angle(self) -> Any:
        """Not a number if the base circles do not allow this center distance."""
        return _arccos((self.teeth[1] - self.teeth[0]) * np.cos(self.pressure_angle), 2 * self.center_distance)

    @property
    def tip_radii(self) -> list[Any]:
        return [
            self.teeth[i] / 2 + side * self.addendum + self.shifts[i] - self.equalizing
            for i, side in enumerate((1, -1))
        ]

    @property
    def tip_angles(self) -> list[Any]:
        return [_arccos(self.teeth[i] / 2 * np.cos(self.pressure_angle), tip) for i, tip in enumerate(self.tip_radii)]

    @property
    def contact_ratio(self) -> Any:
        lengths = [
            count * (np.tan(tip) - np.tan(self.working_angle))
            for count, tip in zip(self.teeth, self.tip_angles, strict=True)
        ]
        return (lengths[0] - lengths[1]) / (2 * np.pi)

    @property
    def thinning(self) -> Any:
        """What tooth and space together must give up on their reference circles, for the pair to have no play."""
        opened = (self.teeth[1] - self.teeth[0]) * (involute(self.working_angle) - involute(self.pressure_angle))
        return opened - 2 * (self.shifts[1] - self.shifts[0]) * np.tan(self.pressure_angle)

    @property
    def tip_margin(self) -> Any:
        """By how much the tips miss each other where their circles cross, in a pair with no play."""
        inner, outer = self.tip_radii
        apart = self.center_distance
        working = involute(self.working_angle)
        own = _arccos(outer**2 - inner**2 - apart**2, 2 * inner * apart) + involute(self.tip_angles[0]) - working
        ring = _arccos(outer**2 - inner**2 + apart**2, 2 * outer * apart) + involute(self.tip_angles[1]) - working
        return outer * (own * self.teeth[0] / self.teeth[1] - ring)

    def tip_thickness(self, gear: int, thinning: Any) -> Any:
        side, alpha, tip = (1, -1)[gear], self.pressure_angle, self.tip_angles[gear]
        width = np.pi / 2 + side * 2 * self.shifts[gear] * np.tan(alpha) - thinning
        return 2 * self.tip_radii[gear] * (width / self.teeth[gear] + side * (involute(alpha) - involute(tip)))

    def is_sound(self, backlash: float) -> Any:
        """The tips pass, contact does not break, no tip is thin, and the ring's tips meet the satellite's involute."""
        alpha, thinning = self.pressure_angle, (self.thinning + backlash) / 2
        base = self.teeth[1] / 2 * np.cos(alpha)
        start = base * np.tan(self.tip_angles[1]) - self.center_distance * np.sin(self.working_angle)
        flank_end = self.shifts[0] - self.addendum - 0.25 + STANDARD_ROOT_RADIUS * (1 - np.sin(alpha))
        form = self.teeth[0] / 2 * np.sin(alpha) + flank_end / np.sin(alpha)
        thinnest = np.minimum(self.tip_thickness(0, thinning), self.tip_thickness(1, thinning))
        return (
            (self.tip_margin > 0.05)
            & (self.contact_ratio > 1.12)
            & (thinnest > 0.4)
            & (form > 0)
            & (start > form + 0.05)
        )


def _arccos(above: Any, below: Any) -> Any:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.arccos(np.divide(above, below))
