"""Complete a harmonic design: teeth for its ratio, and a module and a shift for the bore of its cup.

With t the wall under the teeth and h_f* the dedendum coefficient, the bore is

    D = m (z1 + 2 x1 - 2 h_f*) - 2 t
"""

from gearcad.analysis.standard_sizes import by_nearness
from gearcad.drives.harmonic.keys import TEETH, HarmonicKeys
from gearcad.drives.sizing import pitch, ratio
from gearcad.errors import Change, Infeasible
from gearcad.geometry.rounding import round_down, round_size, round_up, significant
from gearcad.keys.per_gear import each
from gearcad.keys.rules import with_values
from gearcad.parts.data_sheet import DataSheet
from gearcad.profiles.flexspline import DEDENDUM
from gearcad.stock.bearings import Bearing, bearing_of, thin_bearings

# The usual proportions of a steel drive, as shares of the cup's bore: its face, its length and its rim.
FACE, LENGTH, USUAL_RIM = 0.21, 0.8, 0.013
SHIFT_REACH = 2.0  # by which the flexspline's shift may exceed the usual one
_NEAR_SHIFT = 0.4  # a standard module is taken if it needs a shift this near to the usual one
_SAME_BORE = 1e-4  # millimeters
_BEARING = "wave_generator.bearing"


def completed(keys: HarmonicKeys, sheet: DataSheet) -> HarmonicKeys:
    output = 1 if keys.fixed == "flexspline" else 0
    teeth = ratio.teeth_of(
        sheet,
        keys.teeth,
        keys.ratio,
        lambda wanted: ratio.difference_sets(wanted, TEETH, (2,), output),
        lambda z1, z2: (z1, z2)[output] / max(z2 - z1, 1),
    )
    keys, module = sheet.fill(keys, teeth=teeth), pitch.given_module(keys, sheet)
    bearing = _flexible_bearing(keys)
    keys = _around_bearing(keys, sheet, bearing) if bearing else keys
    if bore := keys.inner_diameter or (module or 0) * teeth[0]:
        keys = _with_cup_sizes(keys, sheet, bore)
    if module is None and keys.inner_diameter:
        module, source = _module_for_bore(keys, keys.inner_diameter), _BEARING if bearing else "inner_diameter"
        pitch.need_usable_module(source, module)
        pitch.note_derived_module(sheet, source, module)
    usual = Change({_BEARING: "6808"} if keys.casing and keys.generator == "cam" else {"module": 0.5})
    keys = sheet.fill(keys, module=pitch.required_module(module, f"an inner_diameter or a {_BEARING}", usual))
    if bearing:
        _need_bearing_to_suit(keys, bearing)
    elif keys.casing and keys.inner_diameter is None and keys.profile_shift is None:
        keys = sheet.fill(keys, inner_diameter=_round_bore(keys))
    return keys


def _flexible_bearing(keys: HarmonicKeys) -> Bearing | None:
    given = getattr(keys.wave_generator, "bearing", None)
    return bearing_of(given) if given and keys.generator == "cam" else None


def _around_bearing(keys: HarmonicKeys, sheet: DataSheet, bearing: Bearing) -> HarmonicKeys:
    """The keys with the bore that the flexible bearing sets."""
    bore = round(bearing.outside + keys.fit_clearance, 9)
    if keys.inner_diameter and abs(keys.inner_diameter - bore) > _SAME_BORE:
        problem = f"{keys.inner_diameter:g} mm contradicts the {bore:g} mm that the {_BEARING} needs"
        raise Infeasible("inner_diameter", problem, Change({"inner_diameter": None}))
    return sheet.fill(keys, inner_diameter=bore)


def _with_cup_sizes(keys: HarmonicKeys, sheet: DataSheet, bore: float) -> HarmonicKeys:
    """The face is wide enough for a given bearing. In a casing, all the cup's open sizes are round ones."""
    given = getattr(keys.wave_generator, "bearing", None)
    least_width = bearing_of(given).width if given else 0
    if not keys.casing:
        too_narrow = keys.face_width is None and FACE * bore < 1.1 * least_width
        return sheet.fill(keys, face_width=round_up(1.1 * least_width)) if too_narrow else keys
    width = keys.face_width or max(round_size(FACE * bore), least_width)
    rim = keys.wall_thickness or max(round_down(USUAL_RIM * bore + 0.025, 0.05), 0.1)
    usual = {
        "face_width": width,
        "cup_length": round_size(max(LENGTH * bore, 2.5 * width)),
        "wall_thickness": rim,
        "cup_wall": max(round_down(0.65 * rim + 0.025, 0.05), min(0.05, rim / 2)),
    }
    sheet.choose(**usual)
    return with_values(keys, **{key: sheet.resolved[key] for key in usual})


def _bore_at(keys: HarmonicKeys, shift: float) -> float:
    root_diameter = keys.module * (keys.teeth[0] + 2 * shift - 2 * DEDENDUM)
    return root_diameter - 2 * keys.wall_thickness if keys.wall_thickness else root_diameter / (1 + 2 * USUAL_RIM)


def _round_bore(keys: HarmonicKeys) -> float:
    """A bore near the usual one: that for a thin stock bearing if there is one, or else a round one."""
    usual = _bore_at(keys, usual_shift(keys))
    play = keys.fit_clearance if keys.generator == "cam" else 0
    reach = 2 * keys.module * min(_NEAR_SHIFT, usual_shift(keys))
    stock = [each.outside for each in thin_bearings() if abs(each.outside + play - usual) <= reach]
    step = next((step for step in (1, 0.5, 0.1) if step <= 2 * reach), 0.01)
    outside = stock[0] if stock and keys.generator == "cam" else round_up(usual - play - min(step / 2, reach), step)
    return round(outside + play, 9)


def _need_bearing_to_suit(keys: HarmonicKeys, bearing: Bearing) -> None:
    """Refuse a flexible bearing whose outside no profile shift of these teeth gives."""
    if keys.profile_shift is None:
        least, most = _bore_at(keys, 0), _bore_at(keys, usual_shift(keys) + SHIFT_REACH)
    else:
        least = most = _bore_at(keys, each("profile_shift", keys.profile_shift, 2)[0])
    if not least - _SAME_BORE <= bearing.outside + keys.fit_clearance <= most + _SAME_BORE:
        bores = f"{least:.4g} to {most:.4g}" if least < most else f"{least:.6g}"
        problem = f"is {bearing.outside:g} mm across, but these teeth leave the cup a bore of {bores} mm"
        fitting = [each.code for each in thin_bearings() if least <= each.outside + keys.fit_clearance <= most]
        no_pitch = Change(dict.fromkeys((*pitch.PITCH_KEYS, "profile_shift")))
        raise Infeasible(_BEARING, problem, *(Change({_BEARING: code}) for code in fitting), no_pitch)


def usual_shift(keys: HarmonicKeys) -> float:
    """A tool of a smaller pressure angle needs more shift, for flanks as steep as those of an unshifted 30° tool."""
    return 0.017 * keys.teeth[0] * (30 - keys.pressure_angle) / 10


def shift_for_bore(keys: HarmonicKeys, bore: float) -> float:
    """The flexspline's profile shift."""
    shift = _shift(keys, keys.module, bore)
    low, high = 0, usual_shift(keys) + SHIFT_REACH
    if not low - 1e-9 <= shift <= high:
        least, most = ((bore + 2 * keys.module * (each - shift)) for each in (low, high))
        problem = (
            f"{bore:g} mm contradicts {keys.teeth[0]} teeth of module {keys.module:g}, "
            f"whose bore is about {least:.4g} to {most:.4g} mm"
        )
        no_pitch = Change(dict.fromkeys(pitch.PITCH_KEYS))
        raise Infeasible("inner_diameter", problem, no_pitch, Change({"inner_diameter": None}))
    return shift


def _root_radius(keys: HarmonicKeys, bore: float) -> float:
    return bore / 2 + (keys.wall_thickness or USUAL_RIM * bore)


def _shift(keys: HarmonicKeys, module: float, bore: float) -> float:
    return _root_radius(keys, bore) / module - keys.teeth[0] / 2 + DEDENDUM


def _module_for_bore(keys: HarmonicKeys, bore: float) -> float:
    """Exact for a given shift. Otherwise it is a standard or a round one, and the shift makes up the rest."""
    shift = usual_shift(keys) if keys.profile_shift is None else each("profile_shift", keys.profile_shift, 2)[0]
    exact: float = _root_radius(keys, bore) / (keys.teeth[0] / 2 + shift - DEDENDUM)
    if keys.profile_shift is not None:
        return exact
    for module in (by_nearness(exact)[0], significant(exact, 3), significant(exact, 4)):
        if max(shift - _NEAR_SHIFT, 0) <= _shift(keys, module, bore) <= shift + _NEAR_SHIFT:
            return module
    return exact
