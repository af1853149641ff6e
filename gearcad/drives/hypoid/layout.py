"""The parts and the motion of hypoid gears: a spiral bevel wheel, and the pinion that it generates.

The wheel's pitch cone is that of a bevel pair with no offset. The pinion is cut first, since the depth
at which its tips touch decides the wheel's root fillet. `profiles.hypoid` has the geometry, its symbols
and its frames. It works in outer modules, while the keys and the data sheet are in millimeters.
"""

import math
from dataclasses import replace

import numpy as np

from gearcad.drives.angled.layout import describe_bevel_teeth, in_mesh, refusing_faults, warn_of_undercut
from gearcad.drives.bevel.blank import on_blank
from gearcad.drives.bevel.layout import bevel_gear, gears_and_cones, other_shifts
from gearcad.drives.bevel.sizing import completed
from gearcad.drives.hypoid.keys import HypoidKeys
from gearcad.drives.layout import Layout, contact_study
from gearcad.errors import Change, Infeasible, ProfileFault, Vary
from gearcad.geometry.arrays import rotation, translation
from gearcad.geometry.rounding import significant
from gearcad.model import Body, Part
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gear_cutting import note_smaller_root_radius
from gearcad.parts.wheels import tooth_form, warn_of_thin_tip
from gearcad.profiles import hypoid, hypoid_wheel
from gearcad.profiles.bevel import Cone
from gearcad.profiles.generated import SIDES, GeneratedTeeth
from gearcad.profiles.involute import Gear

_USUAL_OFFSET = 0.1  # The offset of a design that starts from a ratio, as a share of the wheel's diameter.
_USUAL_SHIFT = 0.3  # The pinion's default profile shift.
_LEAST_PRESSURE_ANGLE = 5  # The least pressure angle of either flank, in degrees.
_ASYMMETRIES = (0, 0.5, 0.8)  # Shares of the limit pressure angle, tried in turn.


def lay_out(keys: HypoidKeys, sheet: DataSheet) -> Layout:
    keys = completed(keys, sheet)
    keys = sheet.fill_open(keys, offset=significant(_USUAL_OFFSET * keys.module * keys.teeth[1], 2))
    gears, (_, cone) = gears_and_cones(keys, sheet, _USUAL_SHIFT)
    module, (z1, z2) = sheet.values["module"], keys.teeth
    crowning = module / 200 if keys.crowning is None else keys.crowning
    sheet.resolved["crowning"] = crowning
    if crowning > module / 10:
        raise Infeasible("crowning", f"must be at most module / 10, {module / 10:g} mm", Change({"crowning": None}))
    with refusing_faults(keys, "pinion", 0, "offset", Vary("offset", keys.offset, 0.0), *other_shifts(sheet)):
        cones = hypoid.pitch_cones(cone, (z1, z2), math.radians(keys.shaft_angle), keys.offset / module)
        flanks, generation, teeth = _cut_pinion(keys, sheet, cones, gears, crowning / module)
    zones = {side: generation.working_zone(side, teeth) for side in SIDES}
    pinion = _pinion(keys, sheet, gears[0], generation, teeth)
    wheel = _wheel(keys, sheet, flanks, cone, {side: zone.lowest_radius for side, zone in zones.items()})

    cure = "A wider face, a larger spiral_angle or longer teeth raise it."
    sheet.enter_contact_ratio(min(zone.contact_ratio for zone in zones.values()), cure)
    asymmetry = sheet.resolved["flank_asymmetry"]
    describe_bevel_teeth(keys, sheet, "Hypoid", "outer transverse, of the wheel", flank_asymmetry=asymmetry)
    sheet.note("for_milling", "These teeth are for milling or printing. They are no gear cutting machine's settings.")
    return Layout(sheet, in_mesh(keys, sheet, *_bodies(sheet, cones, pinion, wheel)), study=contact_study)


def _cut_pinion(
    keys: HypoidKeys, sheet: DataSheet, cones: hypoid.PitchCones, gears: list[Gear], crowning: float
) -> tuple[dict[int, Gear], hypoid.Generation, GeneratedTeeth]:
    """The wheel's two flanks, and the pinion that they cut, at the first asymmetry that leaves a pinion."""
    faults = []
    for asymmetry in _asymmetries(keys, cones):
        flanks = hypoid.wheel_flanks(gears[1], cones.wheel, math.radians(asymmetry))
        try:
            generation, teeth = hypoid.generated_pinion(cones, gears[0], flanks, crowning)
        except ProfileFault as fault:
            faults.append(fault)
            continue
        sheet.resolved["flank_asymmetry"] = asymmetry
        if asymmetry and keys.flank_asymmetry is None:
            low, high = keys.pressure_angle - abs(asymmetry), keys.pressure_angle + abs(asymmetry)
            message = f"The pressure angles are {low:g}° and {high:g}°, since equal ones do not suit this offset."
            sheet.note("flank_asymmetry", message)
        return flanks, generation, teeth
    raise faults[0]


def _asymmetries(keys: HypoidKeys, cones: hypoid.PitchCones) -> list[float]:
    """The flank asymmetries to try in turn, in degrees. If the design gives one, it is the only one."""
    most = keys.pressure_angle - _LEAST_PRESSURE_ANGLE
    if keys.flank_asymmetry is None:
        limit = float(np.clip(math.degrees(hypoid.limit_pressure_angle(cones)), -most, most))
        whole_degrees = [float(round(share * limit)) for share in _ASYMMETRIES]
        return list(dict.fromkeys(whole_degrees))  # Each only once, in the same order.
    if abs(keys.flank_asymmetry) > most:
        problem = f"must leave each flank a pressure angle of {_LEAST_PRESSURE_ANGLE}°, so at most {most:g}° either way"
        raise Infeasible("flank_asymmetry", problem, Change({"flank_asymmetry": None}))
    return [keys.flank_asymmetry]


def _pinion(
    keys: HypoidKeys, sheet: DataSheet, gear: Gear, generation: hypoid.Generation, teeth: GeneratedTeeth
) -> Part:
    tool, wheel = generation.tool, generation.cones.wheel
    if teeth.undercut:
        warn_of_undercut(sheet, "pinion")
    if gear.root_radius == 0:
        message = f"The pinion's root_radius is {tool.tip_radius:.4g} modules: it is not cut with a sharp tool."
        sheet.note("root_radius", message)
    elif tool.reduced:
        note_smaller_root_radius(sheet, "pinion", tool.tip_radius)
    warn_of_thin_tip(sheet, "pinion", teeth.tip_thickness * wheel.outer / wheel.inner)
    sizes = {**tooth_form(gear, tool.tip_radius), "tip_thickness": sheet.values["module"] * teeth.tip_thickness}
    return on_blank(keys, sheet, 0, generation.cones.pinion, teeth.patches, teeth.breaks, sizes)


def _wheel(
    keys: HypoidKeys, sheet: DataSheet, flanks: dict[int, Gear], cone: Cone, lowest_contact: dict[int, float]
) -> Part:
    """The wheel as a part. `lowest_contact` is, for each side, the least section radius that the pinion touches."""
    with refusing_faults(keys, "wheel", 1, "profile_shift", *other_shifts(sheet)):
        if (radius := hypoid_wheel.cleared_wheel_radius(flanks, cone, lowest_contact)) is not None:
            note_smaller_root_radius(sheet, "wheel", radius)
            flanks = {side: replace(flank, root_radius=radius) for side, flank in flanks.items()}
        if flanks[1] == flanks[-1]:
            return bevel_gear(keys, sheet, 1, flanks[1], cone)[0]
        teeth, radius = hypoid_wheel.asymmetric_wheel(flanks, cone)
    if teeth.undercut:
        warn_of_undercut(sheet, "wheel")
    warn_of_thin_tip(sheet, "wheel", teeth.tip_thickness)
    small_end = sheet.values["module"] * teeth.tip_thickness * cone.inner / cone.outer
    sizes = {**tooth_form(flanks[1], radius), "tip_thickness": small_end}
    return on_blank(keys, sheet, 1, cone, teeth.patches, teeth.breaks, sizes)


def _bodies(sheet: DataSheet, cones: hypoid.PitchCones, pinion: Part, wheel: Part) -> tuple[Body, Body]:
    """The wheel turns about Z, with its apex at the origin. Each part's place on its axis goes into its data sheet."""
    mounting_distances = sheet.resolved["mounting_distance"] = [
        part.values["mounting_distance"] for part in (pinion, wheel)
    ]
    place = np.array(cones.placement)
    place[:3, 3] *= sheet.values["module"]
    # A housing is bored from the crossing points, where the axes' common normal meets them, not from the apexes.
    axis, apex = place[:3, 2], place[:3, 3]
    # Seen along Z, the pinion's crossing point is the point of its axis that is nearest to the origin.
    along_pinion = -float(apex[:2] @ axis[:2]) / float(axis[:2] @ axis[:2])
    pinion.values["back_to_crossing_distance"] = mounting_distances[0] + along_pinion
    wheel.values["back_to_crossing_distance"] = mounting_distances[1] + float(apex[2] + along_pinion * axis[2])

    space_on_x = math.pi / wheel.values["teeth"]
    return (
        Body("pinion", pinion, lambda angle: place @ translation(z=-mounting_distances[0]) @ rotation(angle)),
        Body(
            "wheel",
            wheel,
            lambda angle: translation(z=-mounting_distances[1]) @ rotation(space_on_x + angle / cones.ratio),
        ),
    )
