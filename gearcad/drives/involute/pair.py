"""How an involute pair runs together: its center distance and the values of its mesh."""

import math

from gearcad.drives.involute.keys import InvoluteKeys
from gearcad.errors import Infeasible
from gearcad.keys.per_gear import vary
from gearcad.model import Mechanism
from gearcad.parts.gauging import distance_play, enter_made_backlash, thickness_play
from gearcad.parts.gear_cutting import GearCutting, enter_contact_ratio, warn_of_striking_tips
from gearcad.parts.parallel import gear_pair, rack_pair
from gearcad.parts.wheels import CylindricalGear, helix_width
from gearcad.profiles import pairs
from gearcad.profiles.involute import Gear, Tooth, involute, tight_mesh


def mounted_distance(keys: InvoluteKeys, cutting: GearCutting) -> float:
    """The center distance: as it is given, or that at which the unthinned teeth have no play."""
    pinion, mate = cutting.gears
    if keys.center_distance is not None:
        return keys.center_distance
    if keys.rack:
        return cutting.module * pinion.reference_radius + cutting.module * pinion.shift
    if mesh := tight_mesh(pinion, mate):
        return cutting.module * mesh[0]
    remedy = vary("profile_shift", [pinion.shift, mate.shift], 1, 0.5 - mate.outward * pinion.shift)
    raise Infeasible("profile_shift", "leaves play at any center distance", remedy, code="no mesh")


def mesh_with_gear(
    keys: InvoluteKeys,
    cutting: GearCutting,
    teeth: list[Tooth],
    wheels: list[CylindricalGear],
    distance: float,
    shared: float,
) -> Mechanism:
    """`shared` is the width over which the two faces meet."""
    (pinion, mate), module = cutting.gears, cutting.module
    angle = pairs.working_pressure_angle(pinion, mate, distance / module)
    cutting.sheet.values["ratio"] = -mate.outward * mate.teeth / pinion.teeth
    _mesh_values(keys, cutting, shared, distance, angle, pairs.contact_ratio(teeth[0], teeth[1], distance / module))
    warn_of_striking_tips(cutting.sheet, teeth, distance, module)
    if (mesh := tight_mesh(pinion, mate)) and abs(distance / module - mesh[0]) > 1e-9 and angle:
        # Circular backlash at the working circles: j = 2 a (inv α_w - inv α_w0), with α_w0 that of the tight mesh.
        loose = 2 * distance * mate.outward * (involute(angle) - involute(mesh[1]))
        thinned = keys.backlash * math.cos(pinion.transverse_pressure_angle) / math.cos(angle)
        cutting.sheet.values["mounted_backlash"] = loose + thinned
    if all(gauge.allowances for gauge in cutting.gauges):
        by_distance = [distance_play(pinion, mate, module, each) for each in _extreme_distances(keys, distance)]
        enter_made_backlash(cutting.sheet, thickness_play(cutting.gears, module, cutting.gauges), by_distance)
    return gear_pair(wheels[0], wheels[1], distance, module)


def mesh_with_rack(
    keys: InvoluteKeys,
    cutting: GearCutting,
    pinion: Tooth,
    wheels: list[CylindricalGear],
    rack: Gear,
    distance: float,
    shared: float,
) -> Mechanism:
    module, radius = cutting.module, cutting.module * pinion.gear.reference_radius
    form_depth = rack.flank_depth(rack.root_radius or 0)
    ratio = pairs.rack_contact_ratio(pinion, rack, form_depth, distance / module)
    cutting.sheet.values["travel_per_turn"] = 2 * math.pi * radius
    _mesh_values(keys, cutting, shared, distance, rack.transverse_pressure_angle, ratio)
    cutting.sheet.values["axis_to_back_distance"] = distance + wheels[1].part.values["reference_height"]
    if all(gauge.allowances for gauge in cutting.gauges):
        tight, slope = radius + module * pinion.gear.shift, math.tan(rack.transverse_pressure_angle)
        by_distance = [2 * (each - tight) * slope for each in _extreme_distances(keys, distance)]
        enter_made_backlash(cutting.sheet, thickness_play(cutting.gears, module, cutting.gauges), by_distance)
    return rack_pair(wheels[0], wheels[1], distance, radius, module)


def _extreme_distances(keys: InvoluteKeys, distance: float) -> tuple[float, float]:
    return distance - keys.center_distance_tolerance, distance + keys.center_distance_tolerance


def _mesh_values(
    keys: InvoluteKeys, cutting: GearCutting, shared: float, distance: float, angle: float, ratio: float
) -> None:
    """`angle` is the working pressure angle, and `ratio` the transverse contact ratio. ε_β = b sin β / (π m_n)."""
    width = helix_width(shared, keys.herringbone, keys.groove)
    overlap = width * abs(math.sin(math.radians(keys.helix_angle))) / (math.pi * cutting.module)
    cutting.sheet.resolved["center_distance"] = distance
    cutting.sheet.values |= {
        "center_distance": distance,
        "working_pressure_angle": math.degrees(angle),
        "backlash": keys.backlash,
    }
    if keys.arch_radius:
        cutting.sheet.values |= {"face_modules": width / cutting.module, "face_over_arch": width / keys.arch_radius}
    enter_contact_ratio(cutting.sheet, ratio, overlap)
