"""The teeth of a harmonic drive: solve what the design leaves open, and cut them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from gearcad.drives.harmonic.keys import HarmonicKeys, generator_angle
from gearcad.drives.harmonic.sizing import FACE, LENGTH, USUAL_RIM, shift_for_bore, usual_shift
from gearcad.drives.harmonic.solver import LEAST_DEPTH, Problem, solve
from gearcad.errors import Change, Infeasible, ProfileFault, Remedy, Vary
from gearcad.geometry.rounding import significant
from gearcad.geometry.surface import ToothSurface
from gearcad.keys.gears import face_widths
from gearcad.keys.per_gear import each
from gearcad.keys.rules import given_keys
from gearcad.model import Part, Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.wheels import Blank, diameters, swept_wheel, warn_of_thin_tip
from gearcad.profiles import waves
from gearcad.profiles.flexspline import DEDENDUM, ROOT_CLEARANCE, ROWS, Cup, HarmonicTeeth, flexspline_surface
from gearcad.profiles.involute import Gear, closely_cut_ring

_USUAL_BACKLASH = 0.04  # modules
_TIP_ROUNDS, _TIP_MARGIN = 3, 0.005
_MOST_THINNING = 0.25  # modules. A tip that falls shorter than this is held by something else than the last steps.
_SOLVED_KEYS = ("profile_shift", "addendum", "wave_amplitude")


def solved_teeth(keys: HarmonicKeys, sheet: DataSheet) -> HarmonicTeeth:
    module = keys.module
    width, length = _face_and_length(keys)
    gap = (_USUAL_BACKLASH * module if keys.backlash is None else keys.backlash) / 2
    if gap > 0.25 * module:
        raise Infeasible("backlash", f"must be at most half a module, {module / 2:g} mm", Change({"backlash": None}))
    is_open = [getattr(keys, key) is None for key in _SOLVED_KEYS]
    problem = Problem(_first_guess(keys, width, length), keys.tooth_modification, gap / module, *is_open)
    problem = replace(problem, held_bore=keys.inner_diameter is not None)
    teeth = _with_thick_tips(keys, problem, keys.least_tip_thickness) if keys.least_tip_thickness else solve(problem)

    sheet.resolved |= {
        "face_width": width,
        "cup_length": length,
        "wall_thickness": keys.wall_thickness or module * teeth.wall,
        "backlash": 2 * gap,
        "profile_shift": [teeth.flexspline.shift, teeth.ring.shift],
        "addendum": [teeth.flexspline.addendum, teeth.ring.addendum],
        "wave_amplitude": keys.wave_amplitude or module * teeth.amplitude,
        "tip_rise": teeth.rise if keys.tooth_modification == "fitted" else None,
    }
    if solved := [key for key in _SOLVED_KEYS if getattr(keys, key) is None]:
        sheet.note("solved", f"Solved for a least gap of {gap:g} mm: {', '.join(solved)}.")
    if teeth.depth < LEAST_DEPTH:
        sheet.warn(
            "shallow_teeth",
            f"The teeth engage only {teeth.depth:.2f} modules deep, and may jump under load. "
            "A longer cup, a narrower face or fitted teeth let them go deeper.",
        )
    return teeth


def _with_thick_tips(keys: HarmonicKeys, problem: Problem, least: float) -> HarmonicTeeth:
    """Teeth whose tips are all at least `least` millimeters thick.

    The solver's last steps may thin a tip a little, so it is then asked again for that much more.
    """
    wanted = asked = least / keys.module
    if wanted >= math.pi / 2:  # Two such tips would fill the pitch.
        reason = f"must be less than half the pitch, {math.pi / 2 * keys.module:.3g} mm"
        raise Infeasible("least_tip_thickness", reason, Change({"least_tip_thickness": None}))
    for _ in range(_TIP_ROUNDS):
        teeth = solve(replace(problem, thinnest_tip=asked))
        thinnest = _thinnest_tip(teeth)
        if thinnest >= wanted:
            return teeth
        if wanted - thinnest > _MOST_THINNING:
            break
        asked += wanted - thinnest + _TIP_MARGIN
    reached = math.floor(1e3 * keys.module * thinnest) / 1e3
    reason = f"{least:g} mm cannot be kept: the thinnest tip of these teeth is {reached:g} mm"
    remedies = Change(dict.fromkeys(("addendum", "tip_rise"))), Change({"least_tip_thickness": max(reached, 0) or None})
    raise Infeasible("least_tip_thickness", reason, *remedies, Change({"least_tip_thickness": None}))


def _thinnest_tip(teeth: HarmonicTeeth) -> float:
    """The least tip thickness of the two splines, in modules."""
    ring = teeth.ring
    ring_tip = 2 * ring.tip_radius * (math.pi / ring.teeth - ring.half_angle(ring.tip_radius))
    return min(ring_tip, *(teeth.tip_thickness(v) for v in ROWS))


def _nominal_amplitude(keys: HarmonicKeys) -> float:
    """The difference of the two reference radii, in millimeters."""
    return keys.module * (keys.teeth[1] - keys.teeth[0]) / 2


def _face_and_length(keys: HarmonicKeys) -> tuple[float, float]:
    """The face width and the cup's length. Sizes of the cup that cannot be bent are refused."""
    module = keys.module
    bore = module * keys.teeth[0]  # near enough for proportions
    width = face_widths(keys.face_width or significant(FACE * bore, 3), 1, module)[0]
    length = keys.cup_length or significant(max(LENGTH * bore, 1.5 * width), 3)
    if length < width + module:
        problem = f"the cup must be longer than its teeth: at least {width + module:g} mm"
        raise Infeasible("cup_length", problem, Change({"cup_length": significant(max(LENGTH * bore, 2 * width), 3)}))
    if keys.wall_thickness and keys.wall_thickness > 0.2 * bore:
        problem = f"leaves no bore to bend the cup from; it must be at most {0.2 * bore:g} mm"
        raise Infeasible("wall_thickness", problem, Change({"wall_thickness": significant(USUAL_RIM * bore, 2)}))
    if keys.wave_amplitude and keys.wave_amplitude * length / (length - width / 2) > 0.06 * bore:
        nominal = _nominal_amplitude(keys)
        problem = f"bends the open end by more than 0.06 of the bore; about {nominal:g} mm is usual"
        raise Infeasible(
            "wave_amplitude", problem, Change({"wave_amplitude": nominal}), Change({"wave_amplitude": None})
        )
    return width, length


def _first_guess(keys: HarmonicKeys, width: float, length: float) -> HarmonicTeeth:
    """With the keys that are given, and the solver's starting values for the others."""
    module, (z1, z2) = keys.module, keys.teeth
    if keys.generator == "cam":
        law = waves.cam_wave()
    else:
        law = (waves.roller_wave if keys.generator == "rollers" else waves.disc_wave)(
            math.radians(generator_angle(keys))
        )
    wall = keys.wall_thickness / module if keys.wall_thickness else None
    cup = Cup(width / module, length / module, wall, tuple(law.tolist()), math.radians(keys.load_angle))
    shift = keys.profile_shift
    if shift is None:
        shift = shift_for_bore(keys, keys.inner_diameter) if keys.inner_diameter else usual_shift(keys)
    shifts = each("profile_shift", shift, 2)
    addenda = each("addendum", (0.5, 1.0) if keys.addendum is None else keys.addendum, 2)
    angle = math.radians(keys.pressure_angle)
    return HarmonicTeeth(
        cup,
        Gear(z1, angle, shift=shifts[0], addendum=addenda[0], dedendum=DEDENDUM),
        Gear(z2, angle, shift=shifts[1], addendum=addenda[1], internal=True),
        (keys.wave_amplitude or _nominal_amplitude(keys)) / module,
        keys.tip_rise or 0.0,
    )


def flexspline_teeth(keys: HarmonicKeys, sheet: DataSheet, teeth: HarmonicTeeth) -> tuple[ToothSurface, Values]:
    """The teeth as they are made, and their entries in the flexspline's data sheet."""
    gear, module = teeth.flexspline, keys.module
    with _refusing_faults(keys, "flexspline"):
        surface, root_radius = flexspline_surface(teeth, module)
    tips = [teeth.tip_thickness(v) for v in (0, 1)]
    warn_of_thin_tip(sheet, "flexspline", min(tips))
    return surface, {
        "teeth": gear.teeth,
        "profile_shift": gear.shift,
        **diameters(gear, module),
        "tip_diameter": 2 * module * max(teeth.tip_radius(0), teeth.tip_radius(1)),
        "root_fillet_radius": module * root_radius,
        "open_end_tip_diameter": 2 * module * teeth.tip_radius(0),
        "inner_end_tip_diameter": 2 * module * teeth.tip_radius(1),
        "open_end_tip_thickness": module * tips[0],
        "inner_end_tip_thickness": module * tips[1],
        "tip_thinning_percent": 100 * (1 - min(tips) / max(tips)),
    }


def circular_spline(keys: HarmonicKeys, sheet: DataSheet, teeth: HarmonicTeeth) -> Part:
    """Its root lies just beyond the flexspline's reach: a standard dedendum would close its spaces."""
    module, root = keys.module, teeth.reach + ROOT_CLEARANCE
    gear = replace(teeth.ring, dedendum=root - teeth.ring.reference_radius - teeth.ring.shift)
    with _refusing_faults(keys, "circular_spline"):
        tooth = closely_cut_ring(gear)
    sizes = {"profile_shift": gear.shift, **diameters(gear, module), "root_fillet_radius": module * tooth.root_radius}
    blank = Blank(
        "circular_spline", keys.circular_spline, module * teeth.cup.face_width, internal=True, rim=0.16 * root
    )
    return swept_wheel(
        sheet, "circular_spline", tooth.section, module, 0, blank, sheet.resolved["tolerance"], sizes
    ).part


@contextmanager
def _refusing_faults(keys: HarmonicKeys, name: str) -> Iterator[None]:
    try:
        yield
    except ProfileFault as fault:
        key = "tooth_modification and addendum" if "one end" in str(fault) else "profile_shift and addendum"
        raise Infeasible(key, f"the {name} cannot be cut: {fault}", *_remedies(keys), code=name) from None


def _remedies(keys: HarmonicKeys) -> list[Remedy]:
    """For teeth that cannot be cut: a lower tip, or more and more of the design left to the solver."""
    remedies: list[Remedy] = []
    if keys.addendum is not None:
        addenda = each("addendum", keys.addendum, 2)
        remedies.append(Vary("addendum", addenda, min(addenda[0] - 0.5, 0.0), 0))
    given, left_out = given_keys(keys), []
    for group in (
        ("addendum", "tip_rise"),
        ("profile_shift", "wave_amplitude"),
        ("cup_length", "face_width"),
        ("backlash", "pressure_angle"),
    ):
        if more := [key for key in group if given.get(key) is not None]:
            left_out += more
            remedies.append(Change(dict.fromkeys(left_out)))
    return [*remedies, Change({"tooth_modification": "fitted"})]
