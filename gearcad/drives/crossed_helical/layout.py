"""The parts and the motion of crossed helical gears: two ordinary helical gears that touch at a point.

Each gear is cut as for parallel axes. `profiles.crossed` finds their center distance and shaft angle.
It works in normal modules, while the keys and the data sheet are in millimeters.
"""

import math
from collections.abc import Sequence

from gearcad.drives.angled.layout import gears_of, in_mesh, with_short_tips
from gearcad.drives.crossed_helical.keys import CrossedHelicalKeys
from gearcad.drives.crossed_helical.sizing import completed
from gearcad.drives.layout import Layout, contact_study
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import Array, Matrices, rotation, translation
from gearcad.keys.gears import face_widths
from gearcad.keys.per_gear import each, open_entries
from gearcad.keys.rules import only_with
from gearcad.loading.case import INVOLUTE_CURES, Support
from gearcad.model import Body
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gauging import enter_made_backlash, thickness_play, toleranced
from gearcad.parts.gear_cutting import GearCutting, note_smaller_root_radius
from gearcad.parts.wheels import Blank, CylindricalGear
from gearcad.profiles import crossed
from gearcad.profiles.involute import Gear

_NAMES = ("pinion", "wheel")
_SHIFT_STEPS, _LARGEST_SHIFT = 60, 3
_HELIX_STEPS = 20  # Corrections that bring the shaft angle to the wanted one.


def lay_out(keys: CrossedHelicalKeys, sheet: DataSheet) -> Layout:
    keys = completed(keys, sheet)
    shifts = _shifts(keys, sheet)
    module, gears = gears_of(keys, sheet, shifts, _helix_angles(keys, sheet, shifts))
    gears, gauges = toleranced(sheet, gears, [module] * 2, keys.accuracy_class, keys.thickness_fit)
    mesh = _tight_mesh(gears)
    clearance_loss = max(sum(gear.reference_radius + gear.shift for gear in gears) - mesh.center_distance, 0)
    shortened = with_short_tips(keys, sheet, gears, clearance_loss)
    widths = face_widths(keys.face_width, 2, module)
    distance = sheet.resolved["center_distance"] = keys.center_distance or module * mesh.center_distance

    cutting = GearCutting(sheet, module, sheet.chord_error(module), _NAMES, gears, gauges=gauges)
    teeth = [cutting.external(i, gears[i].addendum - shortened[i].addendum) for i in (0, 1)]
    for i, name in enumerate(_NAMES):
        if (radius := crossed.cleared_root_radius(teeth, i, mesh, distance / module)) is not None:
            note_smaller_root_radius(sheet, name, radius)
            with cutting.refusing_faults(i, 0.0):
                teeth[i] = teeth[i].with_root_radius(radius)
    pinion, wheel = (
        cutting.wheel(i, teeth[i], Blank(name, getattr(keys, name), widths[i])) for i, name in enumerate(_NAMES)
    )

    sheet.values |= {"center_distance": distance, "shaft_angle": abs(math.degrees(mesh.shaft_angle))}
    if keys.thickness_fit:  # Gears that are Δa apart have 2 Δa tan α_n more normal backlash.
        by_thickness = thickness_play(gears, module, gauges)
        sheet.values["backlash"] = sum(by_thickness) / 2
        apart = 2 * (distance - module * mesh.center_distance) * math.tan(gears[1].pressure_angle)
        enter_made_backlash(sheet, by_thickness, [apart / math.cos(gears[1].helix_angle)])
    _describe_backlash(sheet, gears, module)
    ratio = crossed.contact_ratio(teeth, [width / module for width in widths], mesh, distance / module)
    sheet.enter_contact_ratio(ratio, "Longer teeth, less undercut or wider faces raise it.")
    mechanism = in_mesh(keys, sheet, *_bodies(pinion, wheel, distance, mesh.shaft_angle))
    return Layout(sheet, mechanism, study=contact_study, support=Support(cures=INVOLUTE_CURES))


def _describe_backlash(sheet: DataSheet, gears: Sequence[Gear], module: float) -> None:
    """The two gears have different transverse backlash, so their drawings give the normal one."""
    normal = {"normal_backlash": module * sum(gear.thinning * math.cos(gear.helix_angle) for gear in gears)}
    for end in ("least", "greatest"):
        if (transverse := sheet.values.get(f"{end}_backlash")) is not None:
            normal[f"{end}_normal_backlash"] = transverse * math.cos(gears[1].helix_angle)
    for name in _NAMES:
        sheet.toothings[name][0].values.update(normal)


def _shifts(keys: CrossedHelicalKeys, sheet: DataSheet) -> list[float]:
    """The profile shifts. Those that are "auto" share equally what the center distance asks for."""
    given = open_entries("profile_shift", keys.profile_shift or 0.0, 2)
    shifts = [shift or 0.0 for shift in given]
    if None not in given:
        return shifts
    if keys.center_distance is None:
        problem = 'can be "auto" only with a center_distance to solve it for'
        raise Infeasible("profile_shift", problem, Change({"profile_shift": shifts}))
    scratch = DataSheet(keys)
    for _ in range(_SHIFT_STEPS):  # The gears move apart by nearly the sum of their shifts.
        gears = gears_of(keys, scratch, shifts, _helix_angles(keys, scratch, shifts))[1]
        mesh = crossed.tight_mesh(gears)
        missing = keys.center_distance / keys.module - mesh.center_distance if mesh else math.inf
        if abs(missing) < 1e-10:
            sheet.note(
                "profile_shift", f"profile_shift is [{shifts[0]:.4f}, {shifts[1]:.4f}], for the center distance."
            )
            return shifts
        step = missing / given.count(None)
        shifts = [shift + step if fixed is None else fixed for shift, fixed in zip(shifts, given, strict=True)]
        if max(map(abs, shifts)) > _LARGEST_SHIFT:
            break
    problem = f"no profile shifts within ±{_LARGEST_SHIFT} bring these gears to {keys.center_distance:g} mm"
    raise Infeasible("center_distance", problem, Change({"center_distance": None, "profile_shift": None}))


def _helix_angles(keys: CrossedHelicalKeys, sheet: DataSheet, shifts: Sequence[float]) -> list[float]:
    """The helix angles in radians: those that are given, or two equal ones that give the shaft angle."""
    if keys.helix_angle is not None:
        only_with(keys, "shaft_angle", False, "no helix_angle")
        return [math.radians(angle) for angle in each("helix_angle", keys.helix_angle, 2)]
    angle = half = math.radians(keys.shaft_angle or 0) / 2
    for _ in range(_HELIX_STEPS):  # With profile shift, the shaft angle is not quite the sum of the helix angles.
        gears = gears_of(keys, sheet, shifts, (angle, angle))[1]
        angle += half - _tight_mesh(gears).shaft_angle / 2
    sheet.resolved |= {"helix_angle": math.degrees(angle), "shaft_angle": None}
    sheet.note("helix_angle", f"Both gears have a helix_angle of {math.degrees(angle):.4f}°.")
    return [angle, angle]


def _tight_mesh(gears: Sequence[Gear]) -> crossed.TightMesh:
    if mesh := crossed.tight_mesh(gears):
        return mesh
    remedy = Vary("profile_shift", [gear.shift for gear in gears], -gears[0].shift, 1)
    raise Infeasible("profile_shift", "leaves play at any center distance", remedy, code="no mesh")


def _bodies(pinion: CylindricalGear, wheel: CylindricalGear, distance: float, shaft_angle: float) -> tuple[Body, Body]:
    """The pinion turns about Z. The common normal of the two axes runs along X, through both mid-faces."""
    place = translation(distance) @ rotation(-shaft_angle, axis=0) @ translation(z=-wheel.width / 2)
    space_to_pinion = math.pi + math.pi / wheel.teeth - wheel.mid_face_turn

    def driving(angle: Array) -> Matrices:
        return translation(z=-pinion.width / 2) @ rotation(angle)

    def driven(angle: Array) -> Matrices:
        return place @ rotation(space_to_pinion - (angle + pinion.mid_face_turn) * pinion.teeth / wheel.teeth)

    return Body("pinion", pinion.part, driving), Body("wheel", wheel.part, driven)
