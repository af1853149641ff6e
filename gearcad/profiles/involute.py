"""Involute teeth. A rack generates an external gear, and a pinion cutter an internal gear (a ring).

The gear is centered on the origin, with a tooth centered on +X. Lengths are in normal modules and
angles in radians. The terms and equations are those of ISO 21771, but for the signs of a ring: its
number of teeth is positive here, and a positive shift moves its profile away from the axis.

    z     number of teeth               x      profile shift coefficient
    α_n   normal pressure angle         β      helix angle
    h_a   addendum of the basic rack    h_f    dedendum of the basic rack
    Δs    transverse tooth thinning     ±      + for an external gear, - for a ring

    involute function               inv α = tan α - α
    transverse pressure angle       tan α_t = tan α_n / cos β
    base helix angle                sin β_b = sin β cos α_n
    reference and base radius       r = z / (2 cos β),    r_b = r cos α_t
    tip and root radius             r_a = r + x ± h_a,    r_f = r + x ∓ h_f
    roll length at the radius r_y   ρ_y = √(r_y² - r_b²) = r_b tan α_y
    half angle on the base circle   ψ_b = (π/2 + 2 x tan α_n ∓ Δs cos β) / z + inv α_t
    half angle at the radius r_y    ψ_y = ψ_b - inv α_y

The half angles are those of a tooth of an external gear, and of a space of a ring. The root fillet
and any undercut are the envelope of the tool's tip, which `gearcad.profiles.envelope` finds.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.errors import ProfileFault
from gearcad.geometry.arrays import Array, PlanePoints
from gearcad.geometry.roots import first_root
from gearcad.profiles.envelope import pinion_envelope
from gearcad.profiles.rack import hobbed_section, largest_root_radius, straight_rack
from gearcad.profiles.section import Section, cut_section
from gearcad.profiles.tools import Arc, Edge

STANDARD_ROOT_RADIUS = 0.38  # This is the root fillet radius of basic rack A in ISO 53.
FLANK = 0  # This is the number of the tool's edge that cuts the involute.

_NEWTON_STEPS = 30  # Newton's method needs far fewer steps than this limit.
_ANGLE_TOLERANCE = 1e-15  # A smaller step is rounding error.
_LEAST_INVOLUTE = 1e-9  # At a smaller inv α_wt, the working pressure angle counts as zero.
_RADIUS_TOLERANCE = 1e-9  # A given root radius may exceed the largest one by this rounding error.
_TOOL_OVERRUN = 0.01  # The rack's flank runs this far past the tip, so that it cuts the whole flank.
_CLOSE_RING_FILLET = 0.25  # A closely cut ring has no larger root radius than its bottom clearance.
# The shift of a pointed cutter is reduced in these steps, by up to |x| plus this range.
_CUTTER_SHIFT_STEP = 0.05
_CUTTER_SHIFT_RANGE = 1.5
_LEAST_CUTTER_HALF_LAND = 0.005  # A cutter whose tip has less half thickness counts as pointed.


def involute(angle: float | Array) -> Any:
    """Return inv α = tan α - α: a number for a number, and an array (...) for an array (...)."""
    if isinstance(angle, np.ndarray):
        return np.tan(angle) - angle
    return math.tan(angle) - angle


def inverse_involute(value: float) -> float:
    """Solve inv α = value for α by Newton's method. The value must be positive."""
    # Both estimates are too large, and from that side the method always converges.
    angle = min((3 * value) ** (1 / 3), math.atan(value + math.pi / 2))
    for _ in range(_NEWTON_STEPS):
        step = (involute(angle) - value) / math.tan(angle) ** 2
        angle -= step
        if abs(step) < _ANGLE_TOLERANCE:
            break
    return angle


@dataclass(frozen=True)
class Gear:
    """The numbers that fix an involute gear. Lengths are in normal modules, angles in radians."""

    teeth: int
    pressure_angle: float
    helix_angle: float = 0.0
    shift: float = 0.0
    addendum: float = 1.0
    dedendum: float = 1.25
    root_radius: float | None = None  # None takes the standard fillet, or the largest that fits.
    thinning: float = 0.0  # The tooth is this much thinner on the transverse reference circle.
    internal: bool = False

    @property
    def outward(self) -> int:
        """Return 1 if the teeth point away from the axis, and -1 if they point toward it."""
        return -1 if self.internal else 1

    @cached_property
    def reference_radius(self) -> float:
        return self.teeth / (2 * math.cos(self.helix_angle))

    @cached_property
    def transverse_pressure_angle(self) -> float:
        return math.atan(math.tan(self.pressure_angle) / math.cos(self.helix_angle))

    @cached_property
    def base_helix_cosine(self) -> float:
        return math.sqrt(1 - (math.sin(self.helix_angle) * math.cos(self.pressure_angle)) ** 2)

    @cached_property
    def base_radius(self) -> float:
        return self.reference_radius * math.cos(self.transverse_pressure_angle)

    @property
    def tip_radius(self) -> float:
        return self.reference_radius + self.shift + self.outward * self.addendum

    @property
    def root_circle_radius(self) -> float:
        return self.reference_radius + self.shift - self.outward * self.dedendum

    @property
    def rack_thickness(self) -> float:
        """Return the normal tooth thickness of the basic rack on its reference line."""
        return math.pi / 2 - self.thinning * math.cos(self.helix_angle)

    @cached_property
    def base_half_angle(self) -> float:
        """Return ψ_b, half the angle of a tooth, or of a ring's space, on the base circle."""
        normal_thickness = math.pi / 2 + 2 * self.shift * math.tan(self.pressure_angle)
        normal_thickness -= self.outward * self.thinning * math.cos(self.helix_angle)
        return normal_thickness / self.teeth + involute(self.transverse_pressure_angle)

    def roll(self, radius: float) -> float:
        """Return the roll length ρ_y, the involute's radius of curvature. It is 0 inside the base circle."""
        return math.sqrt(max(radius**2 - self.base_radius**2, 0))

    def half_angle(self, radius: float) -> float:
        """Return ψ_y, half the angle of a tooth, or of a ring's space, at this radius."""
        return self.base_half_angle - involute(math.atan(self.roll(radius) / self.base_radius))

    def half_angles(self, radii: Array) -> Array:
        """Return the half angles ψ_y (...) at the radii (...)."""
        roll_angle = np.sqrt(np.maximum((radii / self.base_radius) ** 2 - 1, 0))
        return self.base_half_angle - roll_angle + np.arctan(roll_angle)

    def flank_depth(self, root_radius: float) -> float:
        """Return the depth below the reference line at which the basic rack's straight flank ends."""
        return self.dedendum - root_radius * (1 - math.sin(self.pressure_angle))


@dataclass(frozen=True)
class Tooth:
    """A gear with the transverse section that its tool generates."""

    gear: Gear
    section: Section
    root_radius: float  # This is the tip radius of the tool that was used.
    cutter: tuple[int, float] | None = None  # A ring keeps the teeth and shift asked of its cutter.

    def with_root_radius(self, radius: float) -> "Tooth":
        """Generate the tooth again, with a tool whose tip is rounded by this radius."""
        gear = replace(self.gear, root_radius=radius)
        return ring_tooth(gear, *self.cutter) if self.cutter else external_tooth(gear)

    @cached_property
    def form_radius(self) -> float:
        """Return the radius of the root form circle, where the involute meets the root fillet."""
        return self.section.lower_radius(FLANK)


def tight_mesh(pinion: Gear, mate: Gear) -> tuple[float, float] | None:
    """Return the center distance a_w and the working pressure angle α_wt for zero backlash.

        inv α_wt = inv α_t + 2 tan α_n (x₂ ± x₁) / (z₂ ± z₁)
        a_w = (r_b2 ± r_b1) / cos α_wt

    Index 1 is the pinion and 2 the mate. Thinning is ignored. The result is None if the shifts allow
    no positive angle.
    """
    teeth_sum = mate.teeth + mate.outward * pinion.teeth
    shift_sum = mate.shift + mate.outward * pinion.shift
    alpha_n, alpha_t = mate.pressure_angle, mate.transverse_pressure_angle
    inv_alpha_wt = involute(alpha_t) + 2 * math.tan(alpha_n) * shift_sum / teeth_sum
    if inv_alpha_wt <= _LEAST_INVOLUTE:
        return None
    alpha_wt = inverse_involute(inv_alpha_wt)
    return (mate.base_radius + mate.outward * pinion.base_radius) / math.cos(alpha_wt), alpha_wt


def basic_rack(gear: Gear, top: float) -> tuple[list[Edge], float]:
    """Return the edges of a gear's rack up to the height `top`, and its root fillet radius."""
    largest = largest_root_radius(gear.pressure_angle, gear.dedendum, gear.rack_thickness)
    radius = _fillet_radius(gear, largest)
    return straight_rack(gear.pressure_angle, top, gear.dedendum, radius, gear.rack_thickness), radius


def external_tooth(gear: Gear) -> Tooth:
    """Generate the tooth of an external gear with its basic rack."""
    rack, radius = basic_rack(gear, top=max(gear.addendum, -gear.shift) + _TOOL_OVERRUN)
    section = hobbed_section(rack, gear.teeth, gear.helix_angle, gear.shift, gear.tip_radius)
    return _require_involute(Tooth(gear, section, radius))


def ring_tooth(ring: Gear, cutter_teeth: int, cutter_shift: float) -> Tooth:
    """Generate the tooth of a ring with a pinion cutter. Its tip must lie outside the base circle.

    The cutter has the given shift, or less if that would make it pointed. Its whole flank is taken
    as an involute, so it does not trim the ring's tips. The check finds whether the pinion clears them.
    """
    if ring.root_circle_radius <= max(ring.tip_radius, ring.base_radius):
        raise ProfileFault("no_tooth", "its tip circle leaves no tooth inside the root")
    if ring.half_angle(ring.root_circle_radius) <= 0:
        raise ProfileFault("closed", "its tooth spaces close before they reach the root circle")
    cutter, distance = _pinion_cutter(ring, cutter_teeth, cutter_shift)
    radius = _fillet_radius(ring, _largest_tip_rounding(cutter))
    edges = _cutter_edges(cutter, ring, distance, radius)
    spaces = [pinion_envelope(edge, distance, cutter.teeth, ring.teeth) for edge in edges]
    # The cutter leaves a space on +X. A mirror image and half a pitch put a tooth there.
    half_pitch = np.exp(1j * np.pi / ring.teeth)
    flanks = [lambda u, space=space: space(u).conj() * half_pitch for space in spaces]
    section = cut_section(flanks, ring.teeth, ring.tip_radius, internal=True)
    return _require_involute(Tooth(ring, section, radius, (cutter_teeth, cutter_shift)))


def _tip_rounding(cutter: Gear, radius: Array) -> tuple[PlanePoints, Array]:
    """Return the centers (...) of arcs tangent to the cutter's tip and flank, and the roll lengths there."""
    center_radius = cutter.tip_radius - radius
    roll = np.sqrt(np.maximum(center_radius**2 - cutter.base_radius**2, 0)) + radius
    point, normal = involute_edge(cutter, roll)
    return point + radius * normal, roll


def _largest_tip_rounding(cutter: Gear) -> float:
    """Return the radius that rounds the whole tip, or at most the tip's height above the base circle."""

    def center_offset(radius: Array) -> Array:
        return _tip_rounding(cutter, radius)[0].imag

    height = cutter.tip_radius - cutter.base_radius
    full_radius = first_root(center_offset, 0, height, rounds=2)
    return height if full_radius is None else full_radius


def _cutter_edges(cutter: Gear, ring: Gear, distance: float, radius: float) -> list[Edge]:
    """Return the cutter's involute, from the point that cuts the ring's tip, and its tip rounding."""
    center, end_roll = (each.item() for each in _tip_rounding(cutter, np.array(radius)))
    # Along the line of action, the ring's roll length exceeds the cutter's by the constant T₁T₂.
    t1_t2 = math.sqrt(distance**2 - (ring.base_radius - cutter.base_radius) ** 2)
    start_roll = ring.roll(ring.tip_radius) - t1_t2
    if start_roll >= end_roll:
        raise ProfileFault("no_involute", "its root fillet reaches its tip and leaves no involute flank")
    _, end_normal = involute_edge(cutter, np.array(end_roll))
    arc_start = float(np.angle(end_normal / center) % (2 * np.pi))
    return [
        lambda u: involute_edge(cutter, start_roll + u * (end_roll - start_roll)),
        Arc(center, -radius, np.angle(center) + arc_start, np.angle(center) + np.pi),
    ]


def closely_cut_ring(ring: Gear) -> Tooth:
    """Generate a ring for a mate of nearly its own size, whose tips come near the ring's root.

    The cutter has two thirds of the ring's teeth. Its shift puts the pitch circle of the cut at half
    the height of the teeth, which keeps the fillet small.
    """
    if ring.tip_radius < ring.base_radius:
        raise ProfileFault("no_involute", "its tips lie inside its base circle")
    cutter_teeth = ring.teeth * 2 // 3
    pitch_radius = (ring.tip_radius + max(ring.root_circle_radius, ring.tip_radius)) / 2
    involute_change = involute(math.acos(ring.base_radius / pitch_radius)) - involute(ring.pressure_angle)
    shift = ring.shift - (ring.teeth - cutter_teeth) * involute_change / (2 * math.tan(ring.pressure_angle))
    tooth = ring_tooth(ring, cutter_teeth, shift)
    if tooth.root_radius > _CLOSE_RING_FILLET:
        return ring_tooth(replace(ring, root_radius=_CLOSE_RING_FILLET), cutter_teeth, shift)
    return tooth


def _pinion_cutter(ring: Gear, teeth: int, shift: float) -> tuple[Gear, float]:
    """Return a cutter that reaches the ring's root circle, and its center distance.

    The cutter's teeth are thicker by as much as the ring's teeth are thinned.
    """
    for reduction in np.arange(0, abs(shift) + _CUTTER_SHIFT_RANGE, _CUTTER_SHIFT_STEP):
        cutter = replace(ring, teeth=teeth, shift=shift - reduction, thinning=-ring.thinning, internal=False)
        if mesh := tight_mesh(cutter, ring):
            distance, _ = mesh
            tip_radius = ring.root_circle_radius - distance
            if tip_radius <= cutter.base_radius:
                continue
            if cutter.half_angle(tip_radius) * tip_radius > _LEAST_CUTTER_HALF_LAND:
                addendum = tip_radius - cutter.reference_radius - cutter.shift
                return replace(cutter, addendum=addendum), distance
    raise ProfileFault("cutter", f"a cutter of {teeth} teeth comes to a point before it reaches the root")


def involute_edge(gear: Gear, roll: Array) -> tuple[PlanePoints, PlanePoints]:
    """Return points (...) and normals (...) of the involute at the roll lengths ρ (...).

        point = (r_b + iρ) e^(i (ψ_b - ρ / r_b))

    This is the counterclockwise flank of a tooth, or of a ring's space, that is centered on +X. The
    normals point into that tooth or space.
    """
    to_base_point = np.exp(1j * (gear.base_half_angle - roll / gear.base_radius))
    return (gear.base_radius + 1j * roll) * to_base_point, -1j * to_base_point


def _fillet_radius(gear: Gear, largest: float) -> float:
    """Return the gear's own root radius, or else the standard one, within the largest that fits."""
    if largest < 0:
        raise ProfileFault("closed", "its tooth spaces close before they reach the root circle")
    if gear.root_radius is None:
        return min(STANDARD_ROOT_RADIUS, largest)
    if gear.root_radius > largest + _RADIUS_TOLERANCE:
        raise ProfileFault("root_radius", f"its tool has room for a root radius of {largest:.4f} modules")
    return min(gear.root_radius, largest)


def _require_involute(tooth: Tooth) -> Tooth:
    if tooth.section.flank[0].edge != FLANK:
        raise ProfileFault("no_involute", "its root fillet reaches its tip and leaves no involute flank")
    return tooth
