"""The parts and the motion of a worm drive: a worm on its shaft, and its throated wheel.

The wheel is cut first, since the depth at which its tips touch decides the worm's root fillet.
`profiles.worm` has the geometry, its symbols and its frame. It works in axial modules, while the keys
and the data sheet are in millimeters. q = d1 / m is the worm's diameter factor.
"""

import math
from functools import partial

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.angled.layout import gears_of, in_mesh, with_short_tips
from gearcad.drives.layout import Layout, contact_study, usual_advice
from gearcad.drives.load_case import input_speed
from gearcad.drives.worm.keys import WormKeys
from gearcad.drives.worm.parts import hobbed_wheel, wheel_part, worm_part
from gearcad.drives.worm.sizing import completed, usual_diameter
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import Array, Matrices, rotation, translation
from gearcad.model import Body, Part
from gearcad.parts.data_sheet import DataSheet, low_contact_ratio
from gearcad.parts.gear_cutting import note_smaller_root_radius
from gearcad.profiles.generated import GeneratedTeeth
from gearcad.profiles.involute import Gear
from gearcad.profiles.worm import Hobbing, WormThread

# This matrix lays the worm's own Z along Y, with its +X toward the wheel.
_WORM_TO_WHEEL_AXES = np.array([[-1.0, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
_THICKEST_WORM = 200  # The largest diameter factor q.
_MIN_OVERSIZE, _MAX_OVERSIZE = -0.1, 0.5  # Limits of the hob oversize, as shares of the worm's diameter.


def lay_out(keys: WormKeys, sheet: DataSheet) -> Layout:
    keys, shift = completed(keys, sheet)
    module, gears = gears_of(keys, sheet, [0.0, shift])
    gears = with_short_tips(keys, sheet, gears)
    sheet.chord_error(module)
    thread = _thread(keys, sheet, gears[0], module)
    distance = thread.radius + keys.teeth[1] / 2 + shift  # a = (q + z2) / 2 + x2, in modules

    hobbing, teeth, hob_rack = hobbed_wheel(keys, sheet, thread, gears, distance)
    wheel = wheel_part(keys, sheet, hobbing, teeth, gears[1], hob_rack.root_radius)
    worm, worm_rack = worm_part(keys, sheet, hobbing, gears[0], hobbing.deepest_tip_contact(teeth))
    for name, rack in (("worm", worm_rack), ("wheel", hob_rack)):
        if rack.reduced:
            note_smaller_root_radius(sheet, name, rack.root_radius)

    sheet.values["center_distance"] = module * distance
    _enter_friction(keys, sheet, thread)
    _enter_contact_ratios(sheet, hobbing, teeth, gears[0].addendum, worm.values["face_width"] / module)
    _describe_teeth(keys, sheet)
    mechanism = in_mesh(keys, sheet, *_bodies(hobbing, worm, wheel, module))
    return Layout(sheet, mechanism, partial(_advice, keys), contact_study)


def _thread(keys: WormKeys, sheet: DataSheet, gear: Gear, module: float) -> WormThread:
    """The worm's thread. Refuses a diameter or a hob oversize that is out of range."""
    starts = keys.teeth[0]
    diameter = sheet.resolved["worm_diameter"]
    least = max(2 * gear.dedendum + 1, starts)  # Leaves a core of one module, and a lead angle of at most 45°.
    if not least <= diameter / module <= _THICKEST_WORM:
        problem = (
            f"must be from {module * least:g} mm, or the worm is too thin for its root and starts, "
            f"to {_THICKEST_WORM * module:g} mm"
        )
        usual = module * usual_diameter(starts)
        if keys.center_distance and keys.worm_diameter is None:
            problem = f"leaves the worm a diameter of {diameter:.4g} mm, and that {problem}"
            remedy = Vary("center_distance", keys.center_distance, keys.center_distance + (usual - diameter) / 2)
            raise Infeasible("center_distance", problem, remedy, Change({"module": None}), code="thin")
        raise Infeasible("worm_diameter", problem, Vary("worm_diameter", diameter, usual), code="thin")
    if not _MIN_OVERSIZE <= keys.hob_oversize / diameter <= _MAX_OVERSIZE:
        problem = f"must be from {_MIN_OVERSIZE * diameter:g} to {_MAX_OVERSIZE * diameter:g} mm on this worm"
        raise Infeasible("hob_oversize", problem, Vary("hob_oversize", keys.hob_oversize, 0.0))
    hand = 1 if keys.hand == "right" else -1
    return WormThread(starts, diameter / 2 / module, gear.pressure_angle, keys.worm_profile == "involute", hand)


def _enter_friction(keys: WormKeys, sheet: DataSheet, thread: WormThread) -> None:
    """Enters the sliding velocity and the efficiencies, as those of a screw.

    η = tan γ / tan(γ + ρ) when the worm drives, and tan(γ - ρ) / tan γ when the wheel does.
    γ is the lead angle, and ρ the friction angle: tan ρ = μ / cos α_n.
    """
    lead_angle = thread.lead_angle
    friction_angle = math.atan(keys.friction / math.cos(thread.pressure_angle))
    pitch_line_speed = input_speed(sheet, "worm_speed") * math.pi / 60 * sheet.resolved["worm_diameter"]
    sheet.values |= {
        "lead_angle": math.degrees(lead_angle),
        "sliding_velocity": pitch_line_speed / math.cos(lead_angle),
        "efficiency": math.tan(lead_angle) / math.tan(lead_angle + friction_angle),
        "back_driving_efficiency": max(math.tan(lead_angle - friction_angle), 0) / math.tan(lead_angle),
        "self_locking": lead_angle <= friction_angle,
        "friction_for_self_locking": math.tan(lead_angle) * math.cos(thread.pressure_angle),
    }
    sheet.assume(["efficiency", "back_driving_efficiency", "self_locking"], "friction")
    if not keys.input_speed:
        sheet.assume(["sliding_velocity"], "worm_speed")


def _enter_contact_ratios(
    sheet: DataSheet, hobbing: Hobbing, teeth: GeneratedTeeth, addendum: float, length: float
) -> None:
    """Enters the contact ratio at mid-face and over the whole face. The worm's sizes are in modules."""
    mid_face = hobbing.contact_ratio(teeth, addendum, length, np.array([0.5]))
    whole_face = hobbing.contact_ratio(teeth, addendum, length, np.linspace(0, 1, 33))
    sheet.values |= {"transverse_contact_ratio": mid_face, "contact_ratio": max(whole_face, mid_face)}
    cure = "Longer teeth, a longer worm or less undercut raise it."
    sheet.warnings += low_contact_ratio(mid_face, cure, "contact ratio at mid-face")


def _describe_teeth(keys: WormKeys, sheet: DataSheet) -> None:
    """The wheel is cut by a hob that is like its worm. Its point file serves a shop that has no such hob."""
    form = "ZA" if keys.worm_profile == "archimedean" else "ZI"
    values = {"module": keys.module, "module_section": "axial, of the worm", "pressure_angle": keys.pressure_angle}
    values |= {"hand": sheet.resolved.get("hand", keys.hand), "lead_angle": sheet.values["lead_angle"]}
    sheet.describe_teeth("worm", f"Worm, {form}", False, **values)
    hob = {key: sheet.resolved.get(key, getattr(keys, key)) for key in ("worm_diameter", "hob_oversize")}
    sheet.describe_teeth("wheel", f"Worm wheel, hobbed for a {form} worm", True, **values, **hob)


def _bodies(hobbing: Hobbing, worm: Part, wheel: Part, module: float) -> tuple[Body, Body]:
    """The wheel turns about Z. The worm lies along Y, with a space facing the wheel's first tooth."""
    thread, length = hobbing.worm, worm.values["face_width"]
    place = (
        translation(module * hobbing.center_distance, 0, wheel.values["face_width"] / 2)
        @ _WORM_TO_WHEEL_AXES
        @ translation(z=-length / 2)
    )
    start = math.pi / thread.starts - thread.hand * length / 2 / (module * thread.screw_parameter)

    def driving(angle: Array) -> Matrices:
        return place @ rotation(start + angle)

    def driven(angle: Array) -> Matrices:
        return rotation(-thread.hand * angle * thread.starts / hobbing.teeth)

    return Body("worm", worm, driving), Body("wheel", wheel, driven)


def _advice(keys: WormKeys, result: CheckResult) -> str:
    if result.verdict == Verdict.INTERFERENCE and keys.hob_oversize:
        return (
            "This hob leaves the wheel too full toward its faces or tips: give "
            "more backlash, or a hob nearer the worm's size."
        )
    return usual_advice(result)
