"""The splined bore of DIN 5480, at its nominal size.

The bore is a ring with involute teeth. With the reference diameter d_B, the module m and z teeth:

    α = 30°                              x m = (d_B - m z - 1.1 m) / 2
    tip diameter = d_B - 2 m             root diameter = d_B, with fillets of 0.16 m
    space width e = π m / 2 + 2 x m tan α
"""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.analysis import inspection
from gearcad.errors import Change, Infeasible, ProfileFault
from gearcad.geometry.arrays import Array, PlanePoints, translation
from gearcad.geometry.shape import Feature, Shape
from gearcad.geometry.surface import helical_surface
from gearcad.model import Values
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.profiles import tips
from gearcad.profiles.involute import Gear
from gearcad.profiles.section import Piece, Section

_PRESSURE_ANGLE = math.radians(30)
_FILLET = 0.16  # modules
_FEWEST_TEETH = 6
_LEAST_SHIFT, _GREATEST_SHIFT = -0.05, 0.45
_MANY_TEETH, _GREATEST_SHIFT_OF_MANY = 60, 0.88  # With so many, the standard avoids prime numbers by a larger shift.
_PINS = (1.75, 1.8, 2.0, 1.5, 1.6, 2.25)  # modules; the first that fits is taken


@dataclass(frozen=True)
class Spline:
    designation: str
    module: float
    ring: Gear  # the teeth of the hub

    @property
    def tip_radius(self) -> float:
        return self.module * self.ring.tip_radius

    @property
    def root_radius(self) -> float:
        return self.module * self.ring.root_circle_radius

    def cut(self, bottom: float, top: float) -> Feature:
        """The broach, whose teeth are the spaces of the hub. One of them is on +X."""
        ring = self.ring
        outer, inner = ring.roll(ring.root_circle_radius), ring.roll(ring.tip_radius)

        def flank(u: Array) -> PlanePoints:
            radii = np.hypot(outer + u * (inner - outer), ring.base_radius)
            return radii * np.exp(1j * ring.half_angles(radii))

        section = tips.rounded(Section([Piece(flank, 0)], ring.teeth, frozenset()), _FILLET)
        teeth = helical_surface(section.curves(), ring.teeth, self.module, top - bottom, 0.0)
        return Feature(Shape(teeth), translation(z=bottom), name="spline")

    def between_pins(self, pin: float) -> float | None:
        """The size between two pins; or None, if they miss the flanks, sit on the root or sink under the tips."""
        ring, radius = self.ring, pin / self.module / 2
        if not (found := inspection.over_pins(ring, 2 * radius)):
            return None
        size, contact, center = found
        on_flank = ring.tip_radius < contact < ring.root_circle_radius - _FILLET
        is_free = center + radius < ring.root_circle_radius and center - radius < ring.tip_radius
        return self.module * size if on_flank and is_free and size > 0 else None


def spline_of(limits: FeatureLimits) -> Spline:
    """The spline that a part's table names. Any play widens it all round."""
    key, (diameter, module, count) = f"{limits.table}.spline", map(float, limits["spline"].split("x"))
    teeth, shift = int(count), (diameter / module - count - 1.1) / 2
    greatest = _GREATEST_SHIFT_OF_MANY if teeth >= _MANY_TEETH else _GREATEST_SHIFT
    # A shift of half the play moves the diameters by as much as they need, and the flanks by half of that.
    widening = limits.play / 2 / module
    ring = Gear(
        teeth, _PRESSURE_ANGLE, 0.0, shift + widening, 0.45, 0.55, None, widening / math.cos(_PRESSURE_ANGLE), True
    )
    if (
        not _LEAST_SHIFT - 1e-9 <= shift <= greatest + 1e-9
        or teeth < _FEWEST_TEETH
        or ring.tip_radius <= ring.base_radius
    ):
        problem = (
            f"is no size of DIN 5480. That needs {_FEWEST_TEETH} teeth or more, with tips outside the base circle, and "
            f"a profile shift from {_LEAST_SHIFT} to {greatest}; this one has {shift:.3g}"
        )
        sizes = [
            f"{diameter:g}x{each:g}x{math.floor(diameter / each - 1 + 1e-9)}" for each in (module, module / 2, 0.5)
        ]
        raise Infeasible(key, problem, *(Change({key: size}) for size in sizes), Change({key: None}))
    spline = Spline(limits["spline"], module, ring)
    try:
        spline.cut(0, 1)
    except ProfileFault:
        raise Infeasible(key, "has spaces too narrow for their fillets", Change({key: None})) from None
    if ring.half_angle(ring.tip_radius) >= math.pi / teeth:
        problem = f"leaves the teeth of the {limits.table}'s spline no tips"
        raise Infeasible("fit_clearance", problem, Change({"fit_clearance": round(module / 10, 3)}))
    return spline


def spline_values(spline: Spline, limits: FeatureLimits) -> Values:
    """The entries for the data sheet."""
    key, pin, module = f"{limits.table}.spline_pin", limits["spline_pin"], spline.module
    usual = next((each for share in _PINS if spline.between_pins(each := round(share * module, 4))), None)
    if pin and not spline.between_pins(pin):
        good = [size for share in range(100, 300, 5) if spline.between_pins(size := share * module / 100)]
        fits = f"sizes from about {min(good):g} to {max(good):g} mm do" if good else "no size does"
        problem = f"{pin:g} mm does not rest on the flanks and stand out of the spaces; {fits}"
        raise Infeasible(key, problem, Change({key: usual}), Change({key: None}))
    values: Values = {
        "spline": f"DIN 5480 N {spline.designation}",
        "spline_tip_diameter": 2 * spline.tip_radius,
        "spline_root_diameter": 2 * spline.root_radius,
        "spline_space_width": module * (math.pi - inspection.tooth_thickness(spline.ring)),
    }
    if pin := pin or usual:
        values |= {"spline_pin": pin, "spline_between_pins": spline.between_pins(pin)}
    return values
