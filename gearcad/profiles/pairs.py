"""The mesh of two involute gears: contact ratio, tip shortening and the choice of profile shifts.

Index 1 is the pinion. Index 2 is the mate, which is an external wheel (upper sign) or a ring (lower
sign). Lengths are in normal modules, and the symbols are those of `gearcad.profiles.involute`.

The line of action touches the base circles at T₁ and T₂. A point on it is given by its distance
from T₁, which is the pinion's roll length ρ₁. Contact starts at A and ends at E. At the center
distance a, the equations are (ISO 21771):

    working pressure angle      cos α_wt = (r_b2 ± r_b1) / a
    roll lengths at one point   ρ₂ ± ρ₁ = T₁T₂ = a sin α_wt
    transverse contact ratio    ε_α = (ρ_1E - ρ_1A) / p_bt,    p_bt = 2π r_b1 / z₁
    shifts for zero backlash    x₂ ± x₁ = (z₂ ± z₁) (inv α_wt - inv α_t) / (2 tan α_n)
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gearcad.geometry.roots import first_root
from gearcad.profiles.close_mesh import tip_margin
from gearcad.profiles.involute import STANDARD_ROOT_RADIUS, Gear, Tooth, involute, tight_mesh

_ZERO_SHIFT = 1e-12  # A smaller sum of shifts is rounding error.
_SOUND_RATIO = 1.3  # A lower transverse contact ratio counts against a choice of shifts.
_LEAST_HALF_LAND = 0.05  # A tip, or a ring's root, with less half width is nearly pointed.
_FORM_TOLERANCE = 1e-3  # Contact may pass the root form circle by this roll length.
# Other shifts are tried at these offsets from the wanted one, the nearest first.
_SHIFT_OFFSETS = 0.01 * np.array(sorted(range(-300, 301), key=abs))
_FILLET_TRIALS = 160  # To clear a fillet, only so many offsets are tried, which reach about ±0.8.


def base_distance(pinion: Gear, mate: Gear) -> float:
    """Return the center distance at which the working pressure angle falls to zero."""
    return mate.base_radius + mate.outward * pinion.base_radius


def working_pressure_angle(pinion: Gear, mate: Gear, distance: float) -> float:
    """Return the transverse working pressure angle α_wt at this center distance."""
    return math.acos(min(1, base_distance(pinion, mate) / distance))


def bottom_clearance_loss(pinion: Gear, wheel: Gear) -> float:
    """Return the tip shortening r₁ + r₂ + x₁ + x₂ - a_w that keeps an external pair's bottom clearance.

    It is needed because shifted gears move apart by less than the sum of their shifts.
    """
    mesh = tight_mesh(pinion, wheel)
    if mesh and abs(pinion.shift + wheel.shift) > _ZERO_SHIFT:
        distance, _ = mesh
        shifted_radii = pinion.reference_radius + wheel.reference_radius + pinion.shift + wheel.shift
        return max(shifted_radii - distance, 0)
    return 0.0


def least_ring_tip_radius(pinion: Tooth, ring: Gear) -> float:
    """Return the ring's tip radius at which contact starts on the pinion's root form circle."""
    mesh = tight_mesh(pinion.gear, ring)
    t1_t2 = mesh[0] * math.sin(mesh[1]) if mesh else 0.0
    return math.hypot(ring.base_radius, t1_t2 + pinion.gear.roll(pinion.form_radius))


def ring_tip_margin(pinion: Gear, ring: Gear, distance: float) -> float:
    """Return the `tip_margin` of a pinion in a ring, in their transverse section."""
    radii = [gear.tip_radius for gear in (pinion, ring)]
    angles = [math.atan(gear.roll(gear.tip_radius) / gear.base_radius) for gear in (pinion, ring)]
    alpha_wt = working_pressure_angle(pinion, ring, distance)
    return float(tip_margin((pinion.teeth, ring.teeth), radii, angles, distance, alpha_wt))


def contact_ratio(pinion: Tooth, mate: Tooth, distance: float) -> float:
    """Return the transverse contact ratio, counting only where both flanks are involutes."""
    t1_t2 = distance * math.sin(working_pressure_angle(pinion.gear, mate.gear, distance))
    limits = [mate.gear.roll(radius) for radius in (mate.gear.tip_radius, mate.form_radius)]
    start, end = (mate.gear.outward * (t1_t2 - roll) for roll in limits)
    return _contact_ratio_between(pinion, start, end)


def rack_contact_ratio(pinion: Tooth, rack: Gear, rack_form_depth: float, distance: float) -> float:
    """Return the transverse contact ratio with a rack whose reference line is `distance` from the axis.

    The rack's flank is straight from its tip down to `rack_form_depth` below its reference line.
    """
    sine = math.sin(rack.transverse_pressure_angle)
    radius = pinion.gear.reference_radius
    start = radius * sine + (distance - radius - rack.addendum) / sine
    end = radius * sine + (distance - radius + rack_form_depth) / sine
    return _contact_ratio_between(pinion, start, end)


def _contact_ratio_between(pinion: Tooth, start: float, end: float) -> float:
    """Return ε_α for the roll lengths from `start` to `end`, limited to the pinion's involute."""
    gear = pinion.gear
    length = min(end, gear.roll(gear.tip_radius)) - max(start, gear.roll(pinion.form_radius))
    return max(length, 0) * gear.teeth / (2 * math.pi * gear.base_radius)


def shift_sum(pinion: Gear, mate: Gear, distance: float) -> float:
    """Return x₂ ± x₁ = (z₂ ± z₁) (inv α_wt - inv α_t) / (2 tan α_n), for zero backlash at a center distance."""
    alpha_wt = working_pressure_angle(pinion, mate, distance)
    teeth_sum = mate.teeth + mate.outward * pinion.teeth
    gain = involute(alpha_wt) - involute(mate.transverse_pressure_angle)
    return gain * teeth_sum / (2 * math.tan(mate.pressure_angle))


def shifts_for_distance(pinion: Gear, mate: Gear, distance: float, shorten: bool) -> tuple[float, float, bool]:
    """Return the shifts x₁ and x₂ for zero backlash at a center distance, and whether they slide equally.

    The specific sliding at the two roots is equal when ρ_1A ρ_1E z₂² = ρ_2A ρ_2E z₁². If those shifts
    would make a tooth or a space nearly pointed, or send a tip into a fillet, the nearest shifts that
    do not are returned. `shorten` allows for the tip shortening of an external pair.
    """
    alpha_wt = working_pressure_angle(pinion, mate, distance)
    sign = mate.outward
    total = shift_sum(pinion, mate, distance)
    t1_t2 = distance * math.sin(alpha_wt)
    shortening = 0.0
    if shorten and not mate.internal:
        shortening = pinion.reference_radius + mate.reference_radius + total - distance

    def pair(x1: float) -> tuple[Gear, Gear]:
        return (
            replace(pinion, shift=x1, addendum=pinion.addendum - shortening),
            replace(mate, shift=total - sign * x1, addendum=mate.addendum - shortening),
        )

    def imbalance(x1: float) -> float:
        return _sliding_imbalance(*pair(x1), t1_t2)

    # The search starts from equal shifts, or from an unshifted pinion in a ring.
    start = 0.0 if mate.internal else total / 2
    direction = -1 if imbalance(start) > 0 else 1
    search_range = 2.0 * (1 + abs(total) / 2)
    balanced = first_root(np.vectorize(imbalance), start, start + direction * search_range, rounds=3)
    x1 = _nearest_usable_shift(start if balanced is None else balanced, pair, t1_t2)
    return x1, total - sign * x1, x1 == balanced


def _sliding_imbalance(pinion: Gear, mate: Gear, t1_t2: float) -> float:
    """Return ρ_1A ρ_1E z₂² - ρ_2A ρ_2E z₁², which is zero when both roots slide equally."""
    first, second = _sliding_terms(pinion, mate, t1_t2)
    return first - second


def unfitness(pinion: Gear, mate: Gear, distance: float) -> float:
    """Return how poor the shifts of a mesh are: up to 1 for uneven sliding, and more for each fault of its teeth."""
    t1_t2 = distance * math.sin(working_pressure_angle(pinion, mate, distance))
    loss = (
        0.0 if mate.internal else pinion.reference_radius + pinion.shift + mate.reference_radius + mate.shift - distance
    )
    gears = [replace(gear, addendum=gear.addendum - loss) for gear in (pinion, mate)]
    first, second = _sliding_terms(gears[0], gears[1], t1_t2)
    faults = sum(not _has_land(gear) or gear.tip_radius <= gear.base_radius for gear in gears)
    unevenness = (first - second) / (first + second) if first + second else 1.0
    shortfall = max(_SOUND_RATIO - _rough_contact_ratio(gears[0], gears[1], t1_t2), 0)
    return unevenness**2 + (not _tips_clear_fillets(gears[0], gears[1], t1_t2)) + 20 * shortfall + 100 * faults


def _rough_contact_ratio(pinion: Gear, mate: Gear, t1_t2: float) -> float:
    """Return ε_α without cutting the teeth. An undercut takes about half as much roll as the tool overshoots."""
    sine = math.sin(pinion.transverse_pressure_angle)
    ends = []
    for gear in (pinion, mate):
        form = gear.reference_radius * sine - (gear.flank_depth(STANDARD_ROOT_RADIUS) - gear.shift) / sine
        ends.append((math.inf if gear.internal else max(form, -form / 2), gear.roll(gear.tip_radius)))
    (form_1, tip_1), (form_2, tip_2) = ends
    start = max(form_1, mate.outward * (t1_t2 - tip_2))
    end = tip_1 if mate.internal else min(tip_1, t1_t2 - form_2)
    return (end - start) * pinion.teeth / (2 * math.pi * pinion.base_radius)


def _sliding_terms(pinion: Gear, mate: Gear, t1_t2: float) -> tuple[float, float]:
    rho_1e = pinion.roll(pinion.tip_radius)
    rho_2a = mate.roll(mate.tip_radius)
    rho_1a = max(mate.outward * (t1_t2 - rho_2a), 0)
    rho_2e = max(t1_t2 - mate.outward * rho_1e, 0)
    return rho_1a * rho_1e * mate.teeth**2, rho_2a * rho_2e * pinion.teeth**2


def _nearest_usable_shift(wanted: float, pair: Callable[[float], tuple[Gear, Gear]], t1_t2: float) -> float:
    """Return the nearest pinion shift that leaves lands and clears the fillets.

    If there is none, return the nearest that leaves lands, or else the wanted shift.
    """
    candidates = wanted + _SHIFT_OFFSETS
    for shift in candidates[:_FILLET_TRIALS]:
        gears = pair(shift)
        if all(map(_has_land, gears)) and _tips_clear_fillets(*gears, t1_t2):
            return float(shift)
    for shift in candidates:
        if all(map(_has_land, pair(shift))):
            return float(shift)
    return float(wanted)


def _has_land(gear: Gear) -> bool:
    """Tell whether a tooth is wide enough at its tip, or a ring's space at its root."""
    radius = gear.root_circle_radius if gear.internal else gear.tip_radius
    return gear.half_angle(radius) * radius > _LEAST_HALF_LAND


def _tips_clear_fillets(pinion: Gear, mate: Gear, t1_t2: float) -> bool:
    """Tell whether each tip stays on the involute that the rack's straight flank generates.

    An internal pair is not tested.
    """
    if mate.internal:
        return True
    for gear, other in ((pinion, mate), (mate, pinion)):
        sine = math.sin(gear.transverse_pressure_angle)
        fillet = STANDARD_ROOT_RADIUS if gear.root_radius is None else gear.root_radius
        form_roll = gear.reference_radius * sine + (gear.shift - gear.flank_depth(fillet)) / sine
        if t1_t2 - other.roll(other.tip_radius) < form_roll - _FORM_TOLERANCE:
            return False
    return True
