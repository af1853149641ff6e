"""The parts and the motion of an involute design: one gear, or a pinion with a wheel, a ring or a rack."""

import math
from functools import partial

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.involute.keys import InvoluteKeys, part_names, refuse_idle_keys, tooth_counts
from gearcad.drives.involute.loads import add_loads, given_materials
from gearcad.drives.involute.pair import mesh_with_gear, mesh_with_rack, mounted_distance
from gearcad.drives.involute.shifts import with_solved_shifts
from gearcad.drives.involute.sizing import completed, confirm_diameters
from gearcad.drives.involute.teeth import cut_teeth, gears_of
from gearcad.drives.involute.thickness import gauges_of, thinned
from gearcad.drives.layout import Layout, contact_study, no_study, usual_advice
from gearcad.errors import Change, Infeasible
from gearcad.keys.gears import face_widths
from gearcad.keys.per_gear import resolved
from gearcad.loading.case import INVOLUTE_CURES, Support
from gearcad.model import Mechanism
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gear_cutting import GearCutting
from gearcad.parts.grooves import with_grooves
from gearcad.parts.meshings import RunningGear, meshing
from gearcad.parts.parallel import lone_gear, with_errors
from gearcad.parts.rack import rack_part
from gearcad.parts.wheels import Blank
from gearcad.profiles.involute import Gear, Tooth, tight_mesh

_RACK_CURE = 'The rack takes no relief, so its tips stay loaded. Those of the pinion are freed by tip_relief = "auto".'


def lay_out(keys: InvoluteKeys, sheet: DataSheet) -> Layout:
    keys = completed(keys, sheet, _trial)
    layout, gears = _lay_out_complete(keys, sheet)
    confirm_diameters(keys, layout, gears)
    return layout


def _trial(keys: InvoluteKeys) -> Layout | None:
    try:
        return _lay_out_complete(keys, DataSheet(keys, on_trial=True))[0]
    except Infeasible:
        return None


def _lay_out_complete(keys: InvoluteKeys, sheet: DataSheet) -> tuple[Layout, list[Gear]]:
    """The layout of a design that has its module, teeth and face; and its gears."""
    module = sheet.values["module"] = keys.module
    gears = gears_of(keys, module, tooth_counts(keys))
    names = part_names(keys, len(gears))
    refuse_idle_keys(keys, names)
    widths = face_widths(keys.face_width, len(gears), module, keys.groove)
    gears, behind_shifts = with_solved_shifts(keys, sheet, gears)
    sheet.resolved["profile_shift"] = resolved([gear.shift for gear in gears])
    keys, gears = thinned(keys, sheet, gears, names)
    keys, gears, gauges = gauges_of(keys, sheet, gears)
    cutting = GearCutting(sheet, module, sheet.chord_error(module), names, gears, behind_shifts, gauges)

    mechanism = with_grooves(_mechanism(keys, cutting, widths), keys.groove)
    is_plain_pair = names[-1] == "wheel" and not (keys.herringbone or keys.arch_radius)
    layout = Layout(
        sheet,
        mechanism,
        partial(_advice, keys, cutting),
        contact_study if keys.arch_radius else no_study,
        support=Support(
            cures=(_RACK_CURE, INVOLUTE_CURES[1]) if keys.rack else INVOLUTE_CURES, is_verified=is_plain_pair
        ),
        materials=given_materials(keys, names),
    )
    return layout, gears


def _mechanism(keys: InvoluteKeys, cutting: GearCutting, widths: list[float]) -> Mechanism:
    """Cut the gears, put them on their blanks, and mount them."""
    sheet, module, is_pair = cutting.sheet, cutting.module, len(cutting.gears) == 2
    distance = mounted_distance(keys, cutting) if is_pair else 0.0
    teeth, rack = cut_teeth(keys, cutting, distance / module)
    blanks = [_blank(keys, cutting.names[i], tooth, widths[i], max(widths)) for i, tooth in enumerate(teeth)]
    wheels = [cutting.wheel(i, teeth[i], blank) for i, blank in enumerate(blanks)]
    if rack:
        wheel, rack = rack_part(cutting, rack, widths[-1], keys.herringbone, keys.rack)
        wheels.append(wheel)
    sheet.resolved["root_radius"] = resolved([each.root_radius or 0.0 for each in (*teeth, rack) if each])
    if not is_pair:
        sheet.values["tooth_thinning_distance"] = module * cutting.gears[0].thinning
        return lone_gear(wheels[0], module)

    if rack:
        mechanism = mesh_with_rack(keys, cutting, teeth[0], wheels, rack, distance, min(widths))
    else:
        mechanism = mesh_with_gear(keys, cutting, teeth, wheels, distance, min(widths))
    cut = [*(tooth.gear for tooth in teeth), *([rack] if rack else [])]
    running = [
        RunningGear(
            name, name, i, cut[i], wheels[i].part.values, is_rack=name == "rack", cutter_teeth=cutting.cutters.get(i, 0)
        )
        for i, name in enumerate(cutting.names)
    ]
    mesh = sheet.values | {"common_face_width": min(widths)}
    sheet.meshings.append(meshing(running[0], running[1], module, mesh, keys.herringbone, keys.groove, 1.0, 1.0))
    if keys.torque:
        add_loads(sheet, keys, teeth, [wheel.part for wheel in wheels])
    pitch_point = np.array([module * cutting.gears[0].reference_radius, 0, max(widths) / 2])
    pressure_angle = math.radians(sheet.values["working_pressure_angle"])
    return with_errors(mechanism, keys.misalignment, keys.center_distance_tolerance, pressure_angle, pitch_point)


def _blank(keys: InvoluteKeys, name: str, tooth: Tooth, width: float, widest: float) -> Blank:
    if keys.arch_radius and keys.arch_radius < (least := 0.505 * widest):
        problem = f"must exceed half the face width: at least {least:g} mm"
        raise Infeasible("arch_radius", problem, Change({"arch_radius": least}))
    arch = (keys.arch_radius or 0.0) * (-1 if name == "wheel" else 1)  # an external mate bows the other way
    table = "ring" if keys.ring is not None and tooth.gear.internal else name
    return Blank(
        table, getattr(keys, table), width, keys.herringbone, tooth.gear.internal, arch=arch, groove=keys.groove or 0.0
    )


def _advice(keys: InvoluteKeys, cutting: GearCutting, result: CheckResult) -> str:
    (pinion, mate), module = cutting.gears, cutting.module
    overlap = result.verdict == Verdict.INTERFERENCE
    tight = (pinion.reference_radius + pinion.shift,) if keys.rack else tight_mesh(pinion, mate)
    if tight and not result.passed:
        too_near = mate.outward * (module * tight[0] - cutting.sheet.values["center_distance"])
        if (too_near if overlap else -too_near) > 1e-6 * module:
            return (
                f"These gears are made for a center_distance of {module * tight[0]:.4f} mm. Mount them there, "
                "or leave out profile_shift to have it solved for this one."
            )
    if result.case and not result.passed:
        return "Give more backlash, or tighter mounting tolerances; crowning makes up for misalignment."
    if overlap and keys.internal:
        return (
            "The tips strike outside the line of action. More teeth of difference, a larger profile_shift on "
            "the ring, a larger pressure_angle or more tip_shortening clears them."
        )
    if overlap:
        return "The tips reach the mate's root or fillet: use a smaller addendum or root_radius, or more dedendum."
    if result.verdict == Verdict.TOUCHING and (values := cutting.sheet.values).get("least_backlash", 0) > 0:
        made = f"{values['least_backlash']:.4f} to {values['greatest_backlash']:.4f} mm"
        return f"The solids touch, but gears that are cut to their allowances have {made} of backlash."
    if result.verdict == Verdict.TOUCHING and cutting.gauge(0).allowances:
        return "At their upper allowances the teeth have no play: make those allowances lower."
    return usual_advice(result)
