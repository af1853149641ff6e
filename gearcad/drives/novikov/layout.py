"""The parts and the motion of a Novikov pair, whose convex arcs bear on slightly larger concave ones."""

import math
from functools import partial

import numpy as np

from gearcad.analysis import novikov
from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.layout import Layout, usual_advice
from gearcad.drives.novikov.face import Face, face_of, warn_of_overlap
from gearcad.drives.novikov.keys import ArcRackKeys, NovikovKeys
from gearcad.drives.novikov.rack import own_rack, rack_fault
from gearcad.drives.novikov.sizing import USUAL_HELIX, USUAL_HERRINGBONE, USUAL_PINIONS, completed
from gearcad.errors import Infeasible, ProfileFault, Remedy, Vary
from gearcad.loading.case import Support
from gearcad.model import Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.grooves import with_grooves
from gearcad.parts.parallel import gear_pair, with_errors
from gearcad.parts.wheels import Blank, CylindricalGear, swept_wheel
from gearcad.profiles.novikov import LAST_MODULE, ArcRack, Flank, chordal_sizes, standard_rack
from gearcad.profiles.rack import hobbed_section
from gearcad.profiles.section import Section

USUAL_MODULES = (1.6, 16)
_NAMES = ("pinion", "wheel")


def lay_out(keys: NovikovKeys, sheet: DataSheet) -> Layout:
    keys = completed(keys, sheet)
    module, helix = keys.module, math.radians(keys.helix_angle)
    face, rack = face_of(keys, sheet), _rack(keys, sheet)
    sheet.chord_error(module)
    flanks = [rack.flank(index, keys.backlash / 2 / module * math.cos(helix)) for index in (0, 1)]
    sections = [_section(keys, sheet, rack, flanks[index], index) for index in (0, 1)]
    pinion, wheel = (_gear(keys, sheet, rack, sections[index], index, face.widths[index]) for index in (0, 1))
    for index in (0, 1):
        _describe_teeth(keys, sheet, rack, index)
    nominal = module * sum(keys.teeth) / (2 * math.cos(helix))
    distance = sheet.resolved["center_distance"] = keys.center_distance or nominal

    _enter_values(keys, sheet, rack, face, distance)
    room = [module * error for error in novikov.allowed_center_distance_errors(rack, flanks, sections)]
    _enter_center_distance(keys, sheet, nominal, distance, room)
    warn_of_overlap(keys, sheet, face)
    _warn_of_ranges(keys, sheet)

    pitch_point = np.array([pinion.part.values["reference_diameter"] / 2, 0, max(face.widths) / 2])
    mechanism = with_grooves(gear_pair(pinion, wheel, distance, module), keys.groove)
    mechanism = with_errors(
        mechanism, keys.misalignment, keys.center_distance_tolerance, rack.contact_angle, pitch_point
    )
    advice = partial(_advice, module, nominal, distance)
    return Layout(sheet, mechanism, advice, novikov.contact_study, support=Support(is_verified=True))


def _rack(keys: NovikovKeys, sheet: DataSheet) -> ArcRack:
    if not isinstance(keys.rack, str):
        rack, sheet.resolved["rack"] = own_rack(ArcRackKeys.model_validate(keys.rack))
        return rack
    sheet.note(
        "rack_from_memory",
        f"The built-in {keys.rack} rack was reconstructed from memory, not read from the standard. "
        "Compare it with the standard before you cut metal; a [rack] table takes your own values.",
    )
    figures = ("rack", "contact_angle", "backlash", "center_distance_sensitivity", "allowed_center_distance_error")
    sheet.guesses |= dict.fromkeys(figures, "the rack as it was recalled")
    if keys.module > (last := LAST_MODULE[keys.rack]):
        sheet.warn("module_past_table", f"The {keys.rack} table ends at module {last:g}; its last row is used.")
    return standard_rack(keys.rack, keys.module)


def _section(keys: NovikovKeys, sheet: DataSheet, rack: ArcRack, flank: Flank, index: int) -> Section:
    """The transverse section of the pinion (0) or the wheel (1)."""
    name, teeth, helix = _NAMES[index], keys.teeth[index], math.radians(keys.helix_angle)
    try:
        section = hobbed_section(flank.edges, teeth, helix, 0, teeth / 2 / math.cos(helix) + rack.addendum[index])
        if not {flank.convex, flank.concave} <= {None, *(piece.edge for piece in section.flank)}:
            raise ProfileFault("severed", "the undercut takes away a working arc")
    except ProfileFault as fault:
        more_teeth, thicker = Vary("teeth", list(keys.teeth), teeth + 24, index), Vary("backlash", keys.backlash, 0.0)
        remedies: list[Remedy] = [thicker, more_teeth] if keys.backlash else [more_teeth]
        if not isinstance(keys.rack, str):
            remedies += rack_fault(rack, index, fault).remedies
        key = "backlash" if keys.backlash and fault.code == "pointed" else "teeth"
        raise Infeasible(key, f"the {name} cannot be cut: {fault}", *remedies, code=f"{fault.code} {index}") from None
    # The envelopes on either side of a corner, which is an arc of no radius, always cross. That is no undercut.
    if any(getattr(flank.edges[edge], "radius", 1) for edge in section.looped):
        sheet.warn("undercut", f"The {name} is undercut between its arcs. More teeth or a larger helix_angle avoid it.")
    return section


def _gear(
    keys: NovikovKeys, sheet: DataSheet, rack: ArcRack, section: Section, index: int, width: float
) -> CylindricalGear:
    name, module = _NAMES[index], keys.module
    helix = math.radians(keys.helix_angle) * (1, -1)[index]
    diameter = module * section.teeth / math.cos(helix)
    sizes = {
        "reference_diameter": diameter,
        "tip_diameter": diameter + 2 * module * rack.addendum[index],
        "root_diameter": diameter - 2 * module * rack.dedendum[index],
    }
    blank = Blank(name, getattr(keys, name), width, herringbone=keys.herringbone)
    return swept_wheel(sheet, name, section, module, helix, blank, sheet.resolved["tolerance"], sizes)


def _describe_teeth(keys: NovikovKeys, sheet: DataSheet, rack: ArcRack, index: int) -> None:
    """Enter a gear's basic rack and its chordal sizes for its drawing."""
    module, helix = keys.module, math.radians(keys.helix_angle)
    values: Values = {"module": module, "module_section": "normal", "contact_angle": math.degrees(rack.contact_angle)}
    standard = keys.rack if isinstance(keys.rack, str) else ""
    values["basic_rack"] = standard.upper().replace("GBT", "GB/T").replace("-", " ") or "own"
    values |= {"addendum": rack.addendum[index], "dedendum": rack.dedendum[index]}
    arcs = {"convex": (rack.convex_radius, rack.convex_center), "concave": (rack.concave_radius, rack.concave_center)}
    chords = chordal_sizes(rack, index, keys.teeth[index], helix, keys.backlash / 2 / module * math.cos(helix))
    for arc, (thickness, height) in chords.items():
        radius, center = arcs[arc]
        values |= {f"{arc}_radius": module * radius, f"{arc}_center_height": module * center.real}
        values |= {f"{arc}_center_offset": module * (center.imag - keys.backlash / 4 / module * math.cos(helix))}
        values |= {f"{arc}_chordal_thickness": module * thickness, f"{arc}_chordal_height": module * height}
    sheet.describe_teeth(_NAMES[index], "Novikov circular arcs", True, **values)


def _enter_values(keys: NovikovKeys, sheet: DataSheet, rack: ArcRack, face: Face, distance: float) -> None:
    helix, halves = math.radians(keys.helix_angle), 2 if keys.herringbone else 1
    sheet.values |= {
        "module": keys.module,
        "rack": keys.rack if isinstance(keys.rack, str) else "own",
        "ratio": -keys.teeth[1] / keys.teeth[0],
        "center_distance": distance,
        "face_width": min(face.widths),
        "axial_pitch": face.axial_pitch,
        "overlap_ratio": face.overlap,
        "lines_of_action": rack.lines,
        "contact_angle": math.degrees(rack.contact_angle),
        "contact_points": [halves * count for count in novikov.contact_points(rack, helix, face.overlap)],
        "backlash": keys.module * rack.backlash / math.cos(helix) + keys.backlash,
        "center_distance_sensitivity": novikov.center_distance_sensitivity(rack),
    }
    # Each line of action has a point of contact in every axial pitch. The halves of a herringbone act together.
    sheet.enter_contact_ratio(rack.lines * face.overlap, "A wider face or a larger helix_angle raises it.")


def _enter_center_distance(
    keys: NovikovKeys, sheet: DataSheet, nominal: float, distance: float, room: list[float]
) -> None:
    """`room` is the least and the greatest error of the center distance at which the contact stays on its arcs."""
    error, tolerance = distance - nominal, keys.center_distance_tolerance
    sheet.values |= {"center_distance_error": error, "allowed_center_distance_error": room}
    if error - tolerance < room[0] or error + tolerance > room[1]:
        sheet.warn(
            "contact_off_arc",
            f"The contact runs off the working arc, onto an edge. It stays on the arc for a center_distance from "
            f"{nominal + room[0]:.4f} to {nominal + room[1]:.4f} mm.",
        )


def _warn_of_ranges(keys: NovikovKeys, sheet: DataSheet) -> None:
    largest = LAST_MODULE["gbt-12759"] if keys.rack == "gbt-12759" else USUAL_MODULES[1]
    for code, what, value, (low, high) in (
        ("module_range", "module", keys.module, (USUAL_MODULES[0], largest)),
        ("pinion_teeth", "pinion's count of teeth", keys.teeth[0], USUAL_PINIONS),
        ("helix_angle", "helix_angle", abs(keys.helix_angle), USUAL_HERRINGBONE if keys.herringbone else USUAL_HELIX),
    ):
        if not low <= value <= high:
            sheet.warn(code, f"The {what} is {value:g}; Novikov gears usually have {low:g} to {high:g}.")


def _advice(module: float, nominal: float, distance: float, result: CheckResult) -> str:
    if abs(distance - nominal) > 1e-6 * module and not result.passed:
        return f"These gears are made for a center_distance of {nominal:.4f} mm."
    if result.verdict == Verdict.INTERFERENCE:
        return "The rack's tips or links run into its mate's: give it more backlash, or a smaller addendum."
    return usual_advice(result)
