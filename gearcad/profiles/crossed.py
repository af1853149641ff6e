"""How two involute helical gears run together on crossed axes. Lengths are in normal modules.

Both gears mesh with one common rack. They touch in a point, which runs along that rack's normal: the
path of contact. On each gear this path is a tangent to the base cylinder, inclined to the transverse
plane by β_b. So a length along the path is a transverse roll length divided by cos β_b.

    z    number of teeth         α_n, α_t    normal and transverse pressure angles
    x    profile shift           α_wn, α_wt  the same at the working pitch cylinder
    β_b  base helix angle        inv α       tan α - α

The symbols are those of ISO 21771. Crossed helical gears and their common rack are treated in Litvin
and Fuentes, Gear Geometry and Applied Theory.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.geometry.roots import first_root
from gearcad.profiles.involute import Gear, Tooth, involute
from gearcad.profiles.root_radius import HARMLESS_OVERSHOOT, cleared_radius, largest_clearing, virtual_spur_gear

_PARALLEL = 1e-9  # Axes at a smaller shaft angle count as parallel.


@dataclass(frozen=True)
class TightMesh:
    """The mounting at which the teeth, before they are thinned, have no backlash."""

    pitch_radii: list[float]  # Working pitch radius of each gear.
    shaft_angle: float  # The sum of the helix angles at those radii.
    pressure_angle: float  # α_wn, the normal pressure angle of the common rack.

    @property
    def center_distance(self) -> float:
        return sum(self.pitch_radii)


def tight_mesh(gears: Sequence[Gear]) -> TightMesh | None:
    """The mounting with no backlash, or None if there is none. Solves for α_wn, with sums over both gears:

    Σ z inv α_wt = Σ (z inv α_t + 2 x tan α_n),  where sin α_wt = sin α_wn / cos β_b
    """
    cosines = [gear.base_helix_cosine for gear in gears]
    wanted = sum(
        gear.teeth * involute(gear.transverse_pressure_angle) + 2 * gear.shift * math.tan(gear.pressure_angle)
        for gear in gears
    )

    def involute_error(sin_alpha_wn: Array) -> Array:
        first, second = (gear.teeth * involute(np.arcsin(sin_alpha_wn / gear.base_helix_cosine)) for gear in gears)
        return first + second - wanted

    # The search stays just inside the range in which both α_wt exist.
    sin_alpha_wn = first_root(involute_error, 1e-6, 0.99999 * min(cosines), rounds=6)
    if sin_alpha_wn is None:
        return None
    radii = [gear.base_radius / math.sqrt(1 - (sin_alpha_wn / gear.base_helix_cosine) ** 2) for gear in gears]
    helix_angles = [
        math.atan(math.tan(gear.helix_angle) * radius / gear.reference_radius)
        for gear, radius in zip(gears, radii, strict=True)
    ]
    return TightMesh(radii, sum(helix_angles), math.asin(sin_alpha_wn))


def flank_on_path(tooth: Tooth, index: int, mesh: TightMesh, distance: float) -> tuple[float, float]:
    """Where a gear's involute begins and where its tip is, on the path of contact.

    Both count from the pitch point toward that gear's tip. `distance` is the center distance.
    """
    gear = tooth.gear
    # Mounted farther apart, each gear's stretch of the path moves away from the other's.
    separation = (distance - mesh.center_distance) / (2 * math.sin(mesh.pressure_angle))
    form, tip = (
        (gear.roll(radius) - gear.roll(mesh.pitch_radii[index])) / gear.base_helix_cosine - separation
        for radius in (tooth.form_radius, gear.tip_radius)
    )
    return form, tip


def cleared_root_radius(teeth: Sequence[Tooth], index: int, mesh: TightMesh, distance: float) -> float | None:
    """A smaller root radius for gear `index`, if its default fillet would meet the mate's tips; or None."""
    tooth, mate = teeth[index], teeth[1 - index]
    gear = tooth.gear
    # The tip's path is followed on virtual spur gears. It can cut into a fillet after the contact has ended.
    virtual = virtual_spur_gear(gear), virtual_spur_gear(mate.gear)
    extra_distance = distance - gear.reference_radius - mate.gear.reference_radius
    by_path = cleared_radius(*virtual, sum(each.reference_radius for each in virtual) + extra_distance)
    if tooth.section.looped:  # An undercut fillet is not tangent to the flank, as the rest assumes.
        return by_path
    sin_alpha_n = math.sin(gear.pressure_angle)
    form, _ = flank_on_path(tooth, index, mesh, distance)
    _, mate_tip = flank_on_path(mate, 1 - index, mesh, distance)
    # How far the mate's tip passes the end of the flank, as a depth on the rack. The rack's straight
    # flank gets deeper by (1 - sin α_n) for each unit that is taken off its tip radius.
    overshoot = (form + mate_tip) * sin_alpha_n
    if gear.root_radius is not None or overshoot <= HARMLESS_OVERSHOOT:
        return by_path
    radius = largest_clearing(
        tooth.root_radius, lambda trial: (tooth.root_radius - trial) * (1 - sin_alpha_n) >= overshoot
    )
    return min(radius, by_path or radius) if radius < tooth.root_radius else by_path


def contact_ratio(teeth: Sequence[Tooth], widths: Sequence[float], mesh: TightMesh, distance: float) -> float:
    """The length of the path of contact, divided by the normal base pitch π cos α_n.

    The path ends at a tip, a fillet or an end face.
    """
    parallel = abs(mesh.shaft_angle) < _PARALLEL
    start, end = -math.inf, math.inf  # Measured from the pitch point, toward the first gear's tip.
    for index, (direction, tooth, width) in enumerate(zip((1, -1), teeth, widths, strict=True)):
        gear = tooth.gear
        form, tip = flank_on_path(tooth, index, mesh, distance)
        sin_beta_b = math.sqrt(1 - gear.base_helix_cosine**2)
        to_end_face = width / 2 / sin_beta_b if sin_beta_b and not parallel else math.inf
        low, high = sorted((direction * form, direction * tip))
        start, end = max(start, low, -to_end_face), min(end, high, to_end_face)
    pinion = teeth[0].gear
    ratio = max(end - start, 0) / (math.pi * math.cos(pinion.pressure_angle))
    if parallel and ratio:  # They touch along a line, so the result is ε_α + ε_β, as for any helical pair.
        return ratio * pinion.base_helix_cosine**2 + min(widths) * abs(math.sin(pinion.helix_angle)) / math.pi
    return ratio
