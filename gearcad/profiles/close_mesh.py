"""An internal involute spur pair whose numbers of teeth differ very little, as in a K-H-V drive.

Index 1 is the satellite (upper sign) and index 2 is the ring (lower sign). Lengths are in modules
and angles in radians. All numbers but the teeth may be arrays that broadcast together, so that many
designs are tried at once. Each result then has the broadcast shape.

    z   number of teeth     x     profile shift coefficient     h_a   addendum
    α   pressure angle      Δy    equalizing shift

    center distance           a = (z₂ - z₁) / 2 + x₂ - x₁ - Δy
    working pressure angle    cos α_w = (z₂ - z₁) cos α / (2 a)
    tip radius                r_a = z / 2 ± h_a + x - Δy
    pressure angle at a tip   cos α_a = z cos α / (2 r_a)
    contact ratio             ε = (z₁ (tan α_a1 - tan α_w) - z₂ (tan α_a2 - tan α_w)) / 2π

The pressure angles and the contact ratio are those of ISO 21771, with a positive z for the ring.
The limits in `is_sound` are gearcad's own.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.profiles.involute import STANDARD_ROOT_RADIUS, involute

_BOTTOM_CLEARANCE = 0.25  # The dedendum exceeds the addendum by this, as in ISO 53.
# A usable pair exceeds all of these limits.
_LEAST_TIP_MARGIN = 0.05
_LEAST_CONTACT_RATIO = 1.12
_LEAST_TIP_THICKNESS = 0.4
_LEAST_FORM_MARGIN = 0.05  # This is the roll length from the satellite's fillet to the start of contact.


@dataclass(frozen=True)
class CloseMesh:
    """A satellite in a ring. Each tuple holds the satellite's value and then the ring's.

    `equalizing` is Δy. It is taken off the center distance that the shifts would give, and off both
    tip radii. The numbers have the type `Any` because each may be a float or an array.
    """

    teeth: tuple[int, int]
    pressure_angle: Any
    addendum: Any
    shifts: tuple[Any, Any]
    equalizing: Any

    @property
    def center_distance(self) -> Any:
        (z1, z2), (x1, x2) = self.teeth, self.shifts
        return (z2 - z1) / 2 + x2 - x1 - self.equalizing

    @property
    def working_angle(self) -> Any:
        """Return α_w, or NaN if the base circles do not allow this center distance."""
        z1, z2 = self.teeth
        return _arccos((z2 - z1) * np.cos(self.pressure_angle), 2 * self.center_distance)

    @property
    def tip_radii(self) -> list[Any]:
        (z1, z2), (x1, x2) = self.teeth, self.shifts
        return [
            z1 / 2 + self.addendum + x1 - self.equalizing,
            z2 / 2 - self.addendum + x2 - self.equalizing,
        ]

    @property
    def tip_angles(self) -> list[Any]:
        """Return the pressure angles α_a on the two tip circles."""
        return [
            _arccos(z / 2 * np.cos(self.pressure_angle), r_a) for z, r_a in zip(self.teeth, self.tip_radii, strict=True)
        ]

    @property
    def contact_ratio(self) -> Any:
        (z1, z2), (alpha_a1, alpha_a2) = self.teeth, self.tip_angles
        tan_w = np.tan(self.working_angle)
        return (z1 * (np.tan(alpha_a1) - tan_w) - z2 * (np.tan(alpha_a2) - tan_w)) / (2 * np.pi)

    @property
    def thinning(self) -> Any:
        """Return the sum of both gears' tooth thinning, on the reference circles, for zero backlash.

        Δs = (z₂ - z₁) (inv α_w - inv α) - 2 (x₂ - x₁) tan α
        """
        (z1, z2), (x1, x2), alpha = self.teeth, self.shifts, self.pressure_angle
        needed = (z2 - z1) * (involute(self.working_angle) - involute(alpha))
        return needed - 2 * (x2 - x1) * np.tan(alpha)

    @property
    def tip_margin(self) -> Any:
        return tip_margin(self.teeth, self.tip_radii, self.tip_angles, self.center_distance, self.working_angle)

    def tip_thickness(self, gear: int, thinning: Any) -> Any:
        """Return the tip thickness of the satellite (0) or the ring (1), if it is thinned by so much."""
        sign = 1 if gear == 0 else -1
        alpha, alpha_a = self.pressure_angle, self.tip_angles[gear]
        thickness = np.pi / 2 + sign * 2 * self.shifts[gear] * np.tan(alpha) - thinning
        half_angle = thickness / self.teeth[gear] + sign * (involute(alpha) - involute(alpha_a))
        return 2 * self.tip_radii[gear] * half_angle

    def is_sound(self, backlash: float) -> Any:
        """Tell whether the pair is usable with this backlash.

        The tips must pass each other, contact must be continuous, and no tip may be thin. The
        satellite must have no undercut, and the ring's tips must meet it on its involute.
        """
        alpha, thinning = self.pressure_angle, (self.thinning + backlash) / 2
        r_b2 = self.teeth[1] / 2 * np.cos(alpha)
        start_roll = r_b2 * np.tan(self.tip_angles[1]) - self.center_distance * np.sin(self.working_angle)
        flank_end = self.shifts[0] - self.addendum - _BOTTOM_CLEARANCE + STANDARD_ROOT_RADIUS * (1 - np.sin(alpha))
        form_roll = self.teeth[0] / 2 * np.sin(alpha) + flank_end / np.sin(alpha)
        thinnest = np.minimum(self.tip_thickness(0, thinning), self.tip_thickness(1, thinning))
        return (
            (self.tip_margin > _LEAST_TIP_MARGIN)
            & (self.contact_ratio > _LEAST_CONTACT_RATIO)
            & (thinnest > _LEAST_TIP_THICKNESS)
            & (form_roll > 0)
            & (start_roll > form_roll + _LEAST_FORM_MARGIN)
        )


def tip_margin(teeth: tuple[int, int], tip_radii: list[Any], tip_angles: list[Any], a: Any, alpha_w: Any) -> Any:
    """Return the arc by which the tips miss each other where their circles cross, while their flanks bear.

    A negative margin is tip interference. It is NaN if the circles do not cross. With δ the angle at each gear's
    center from the pitch point to that crossing:

        θ = δ + inv α_a - inv α_w,    margin = r_a2 (θ₁ z₁ / z₂ - θ₂)
    """
    (z1, z2), (r_a1, r_a2), (alpha_a1, alpha_a2) = teeth, tip_radii, tip_angles
    inv_w = involute(alpha_w)
    theta1 = _arccos(r_a2**2 - r_a1**2 - a**2, 2 * r_a1 * a) + involute(alpha_a1) - inv_w
    theta2 = _arccos(r_a2**2 - r_a1**2 + a**2, 2 * r_a2 * a) + involute(alpha_a2) - inv_w
    return r_a2 * (theta1 * z1 / z2 - theta2)


def _arccos(numerator: Any, denominator: Any) -> Any:
    """Return the arc cosine of a fraction, or NaN without a warning where there is none."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.arccos(np.divide(numerator, denominator))
