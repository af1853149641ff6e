"""Complete an involute design: its teeth, module, hand and face, from whichever keys it gives.

With z the teeth, β the helix angle, x the profile shift and h_a* the addendum coefficient (ISO 21771):

    reference diameter  d = m z / cos β
    tip diameter        d_a = d + 2 m (x ± h_a*), with the minus for a ring
    center distance     a = m (z2 ± z1) / (2 cos β), for unshifted gears
"""

import math
from collections.abc import Callable

import numpy as np

from gearcad.analysis.standard_sizes import INCH, MODULES, PREFERRED_MODULES, by_nearness
from gearcad.drives.involute.keys import TEETH, InvoluteKeys, tooth_counts
from gearcad.drives.involute.ratio import teeth_for_distance
from gearcad.drives.involute.teeth import gears_of
from gearcad.drives.layout import Layout
from gearcad.drives.sizing import pitch, ratio
from gearcad.errors import Change, Infeasible, Remedy
from gearcad.keys.load import part_tables
from gearcad.keys.per_gear import first_or_each, open_entries, resolved
from gearcad.keys.rules import only_with, with_values
from gearcad.parts.data_sheet import DataSheet
from gearcad.profiles.involute import Gear, tight_mesh

Trial = Callable[[InvoluteKeys], Layout | None]
"""Lays out a complete design, if that builds."""

_DIAMETERS = ("reference_diameter", "tip_diameter")
_USUAL_PINION = 20  # teeth
_RING_DIFFERENCE = 12  # with fewer teeth of difference, standard tips collide
_SHIFTED_SPAN = (-0.5, 2.5)  # teeth by which 2 a cos β / m may exceed z2 ± z1, if shifts make up for it
_TIP_ROUNDS = 12
_PINIONS = range(12, 101)  # that are tried for a diameter and a center distance together
# What then counts as an error in the ratio: a unit of shift, an odd module, and each tooth from the usual pinion.
_SHIFT_COST, _ODD_MODULE_COST, _TOOTH_COST = 0.02, 0.01, 1e-4
_ODD_MODULE_SHIFT = 1.0  # a standard module is worth this much more shift
_OTHER_SIZES = "a diametral_pitch, circular_pitch, transverse_module, reference_diameter or tip_diameter"


def completed(keys: InvoluteKeys, sheet: DataSheet, trial: Trial) -> InvoluteKeys:
    keys = sheet.fill(keys, helix_angle=pitch.with_hand(keys, "helix_angle", keys.helix_angle))
    only_with(keys, "ratio", not keys.rack, "two gears, and not with a rack")
    module = pitch.given_module(keys, sheet, keys.helix_angle)
    if keys.teeth is None and keys.ratio and keys.center_distance and not _given_diameter(keys):
        if keys.internal:
            _need_ring_ratio(abs(keys.ratio))
        keys = _with_module(keys, sheet, module or _module_for_ratio(keys, sheet, keys.ratio, keys.center_distance))
        return with_values(keys, teeth=teeth_for_distance(keys, sheet, _stand_ins(keys, 2)[1], trial))
    keys = with_values(keys, teeth=_teeth(keys, sheet, module))
    return _with_module(keys, sheet, module or _module_for_teeth(keys, sheet, trial))


def confirm_diameters(keys: InvoluteKeys, layout: Layout, gears: list[Gear]) -> None:
    """Refuse a given diameter that the gears do not have."""
    for key in _DIAMETERS:
        given = first_or_each(key, getattr(keys, key), len(gears))
        for index, (part, diameter) in enumerate(zip(layout.parts.values(), given, strict=True)):
            if diameter is None:
                continue
            if key not in part.values:
                remedy = Change({key: given[0] if index else None})
                raise Infeasible(key, "does not apply to a rack, which has no diameter", remedy)
            made = part.values[key]
            source = f"of the {part.name}, with {gears[index].teeth} teeth of module {keys.module:g}"
            if key == "tip_diameter" and not math.isclose(made, 2 * keys.module * gears[index].tip_radius):
                source += " and shortened tips"
            remedies = _reconciling(keys, key, gears, index, diameter, made)
            pitch.confirm_length(layout.sheet, key, diameter, made, source, remedies)


def _reconciling(
    keys: InvoluteKeys, key: str, gears: list[Gear], index: int, given: float, made: float
) -> list[Remedy]:
    """The changes that would give a gear this diameter, and keep its module and teeth."""
    gear, more = gears[index], (given - made) / (2 * keys.module)
    if math.isclose(INCH * given, made, rel_tol=2e-3) and len(gears) == 1:
        return [Change({key: f"{given:g} in"})]
    if key == "reference_diameter":
        cosine = keys.module * gear.teeth / given
        angle = math.copysign(math.degrees(math.acos(min(cosine, 1))), keys.helix_angle)
        return [Change({"helix_angle": round(angle, 4)})] if math.cos(math.pi / 4) < cosine < 1 else []
    shifts = [round(each.shift + (more if each is gear else 0), 4) for each in gears]
    addenda = [round(each.addendum + (gear.outward * more if each is gear else 0), 4) for each in gears]
    remedies: list[Remedy] = [Change({"addendum": resolved(addenda)})]
    if keys.center_distance is None:
        remedies.insert(0, Change({"profile_shift": resolved(shifts)}))
    if math.isclose(given, 2 * keys.module * gear.tip_radius, abs_tol=0.05):  # that of a tip which is not shortened
        remedies.insert(0, Change({"tip_shortening": 0}))
    return remedies


def _given_diameter(keys: InvoluteKeys) -> str | None:
    return next((key for key in _DIAMETERS if getattr(keys, key) is not None), None)


def _with_module(keys: InvoluteKeys, sheet: DataSheet, module: float) -> InvoluteKeys:
    keys = sheet.fill(keys, module=module)
    cure = 'A bare number is in millimeters; write inches as "0.75 in".'
    if keys.diametral_pitch and keys.face_width and np.max(keys.face_width) < module:
        sheet.warn("narrow_face", f"The face is narrower than one module, {module:.4g} mm. {cure}")
    for name, table in part_tables(keys).items():
        if keys.diametral_pitch and (getattr(table, "bore", None) or math.inf) < module:
            sheet.warn("narrow_bore", f"The {name}'s bore is narrower than one module, {module:.4g} mm. {cure}")
    return sheet.fill_open(keys, face_width=pitch.usual_face_width(module))


def _teeth(keys: InvoluteKeys, sheet: DataSheet, module: float | None) -> tuple[int, ...]:
    """As they are given; or from the diameters and the ratio."""
    if keys.teeth is not None:
        teeth = tooth_counts(keys)
    elif module and (key := _given_diameter(keys)):
        teeth = _teeth_for_diameters(keys, sheet, key, module)
    else:
        teeth = []
    if keys.ratio is None:
        if not teeth:
            raise Infeasible("teeth", "is missing; give it, or a ratio", Change({"teeth": TEETH.example}))
        return tuple(teeth)
    if len(teeth) == 2:
        ratio.confirm_ratio(sheet, keys.ratio, teeth, teeth[1] / teeth[0])
        return tuple(teeth)
    wanted, fewest = abs(keys.ratio), ratio.FEWEST_UNSHIFTED_TEETH
    if keys.internal:
        _need_ring_ratio(wanted)
        fewest = max(fewest, math.ceil(_RING_DIFFERENCE / (wanted - 1)))
    sets = ratio.mate_sets(wanted, teeth[0]) if teeth else ratio.pair_sets(wanted, fewest)
    if not teeth and _is_sized_twice(keys):
        sets = [each for pinion in _PINIONS for each in ratio.mate_sets(wanted, pinion)]
        sets = [each._replace(cost=_misfit(keys, each.teeth)) for each in sets if min(each.teeth) >= _PINIONS[0]]
    return ratio.best_set(sheet, wanted, sets, TEETH).teeth


def _is_sized_twice(keys: InvoluteKeys) -> bool:
    """Whether a diameter and a center distance must both be met, by open shifts."""
    has_open_shift = None in open_entries("profile_shift", keys.profile_shift, 2)
    return bool(_given_diameter(keys) and keys.center_distance and has_open_shift and not keys.rack)


def _misfit(keys: InvoluteKeys, teeth: tuple[int, ...]) -> float:
    """What speaks against a set of teeth in a design that is sized twice, counted as an error in the ratio."""
    if keys.internal and teeth[1] - teeth[0] < _RING_DIFFERENCE:
        return math.inf
    module, shift = _least_shifted(keys, gears_of(keys, 1.0, list(teeth)))
    is_standard = math.isclose(module, by_nearness(module)[0])
    return _SHIFT_COST * shift + (0 if is_standard else _ODD_MODULE_COST) + _TOOTH_COST * abs(teeth[0] - _USUAL_PINION)


def _least_shifted(keys: InvoluteKeys, gears: list[Gear]) -> tuple[float, float]:
    """The module that meets a diameter and the center distance with the least shifts; and the sum of their sizes.

    A standard module is preferred. The shifts are estimated, as if the gears moved apart by their sum.
    """
    (pinion, mate), distance = gears, keys.center_distance or 0.0
    standard_distance = mate.reference_radius + mate.outward * pinion.reference_radius
    reference, tip = (first_or_each(key, getattr(keys, key), 2)[0] for key in _DIAMETERS)
    exact = distance / standard_distance
    modules = [reference / (2 * pinion.reference_radius)] if reference else [exact, *by_nearness(exact)[:2]]

    def shifts(module: float) -> float:
        total = distance / module - standard_distance
        first = tip / (2 * module) - pinion.reference_radius - pinion.addendum if tip else total / 2
        return abs(first) + abs(total - mate.outward * first)

    module = min(modules, key=lambda each: shifts(each) + (0 if each in MODULES else _ODD_MODULE_SHIFT))
    return module, shifts(module)


def _need_ring_ratio(wanted: float) -> None:
    if wanted < 1.05:
        raise Infeasible("ratio", "must be at least 1.05 for a ring", Change({"ratio": 1.05}))


def _teeth_for_diameters(keys: InvoluteKeys, sheet: DataSheet, key: str, module: float) -> list[int]:
    """The nearest whole numbers. `confirm_diameters` refuses them later if they are not near enough."""
    given = getattr(keys, key)
    diameters = list(given) if isinstance(given, tuple) else [given]
    stand_ins = _stand_ins(keys, 2 if keys.ratio else len(diameters))
    teeth = []
    for gear, diameter in zip(stand_ins, diameters, strict=False):
        over_reference = gear.tip_radius - gear.reference_radius if key == "tip_diameter" else 0
        count = round((diameter / module - 2 * over_reference) * math.cos(gear.helix_angle))
        teeth.append(int(min(max(count, TEETH.low), TEETH.high)))
    sheet.resolved["teeth"] = teeth if len(teeth) == 2 else teeth[0]
    sheet.note("teeth", f"teeth = {sheet.resolved['teeth']} follows from the {key} and the module.")
    return teeth


def _stand_ins(keys: InvoluteKeys, count: int) -> list[Gear]:
    """Gears with the design's tooth form, whose teeth and module do not matter."""
    return gears_of(keys, 1.0, [_USUAL_PINION, 2 * _USUAL_PINION][:count])


def _module_for_ratio(keys: InvoluteKeys, sheet: DataSheet, wanted: float, distance: float) -> float:
    """The preferred module that gives the smaller gear about 20 teeth."""
    larger = max(abs(wanted), 1 / abs(wanted))
    span = _USUAL_PINION * (larger + 1)
    if keys.internal:
        span = max(_USUAL_PINION * (larger - 1), 1.25 * _RING_DIFFERENCE)
    module = by_nearness(2 * distance * math.cos(math.radians(keys.helix_angle)) / span, PREFERRED_MODULES)[0]
    sheet.choose(module=module)
    return module


def _module_for_teeth(keys: InvoluteKeys, sheet: DataSheet, trial: Trial) -> float:
    """From a diameter, or else from the center distance."""
    gears = gears_of(keys, 1.0, tooth_counts(keys))
    if len(gears) == 2 and _is_sized_twice(keys):
        key, module = f"{_given_diameter(keys)} and the center_distance", _least_shifted(keys, gears)[0]
        pitch.need_usable_module("center_distance", module)
    elif (given := _given_diameter(keys)) and not (keys.rack and len(gears) == 1):
        key = given
        diameter = first_or_each(key, getattr(keys, key), len(gears))[0]
        radius = gears[0].tip_radius if key == "tip_diameter" else gears[0].reference_radius
        module = diameter / (2 * max(radius, 1e-9))
        pitch.need_usable_module(key, module)
        if key == "tip_diameter":
            module = _module_for_tip(keys, module, diameter, trial)
    elif keys.center_distance and len(gears) == 2 and not keys.rack:
        key, module = "center_distance", _module_for_distance(keys, gears, keys.center_distance)
        pitch.need_usable_module(key, module)
    else:
        return pitch.required_module(None, _OTHER_SIZES)
    pitch.note_derived_module(sheet, key, module)
    return module


def _module_for_tip(keys: InvoluteKeys, module: float, diameter: float, trial: Trial) -> float:
    """Correct a first estimate for what only the layout knows: shortened tips, and solved shifts."""
    for _ in range(_TIP_ROUNDS):
        layout = trial(with_values(keys, module=module, face_width=pitch.usual_face_width(module)))
        made = next(iter(layout.parts.values())).values["tip_diameter"] if layout else diameter
        if math.isclose(made, diameter, rel_tol=1e-10):
            break
        module *= diameter / made
    return module


def _module_for_distance(keys: InvoluteKeys, gears: list[Gear], distance: float) -> float:
    """A standard module, if open shifts can make up the rest; or else the one that fits exactly."""
    pinion, mate = gears
    if None not in open_entries("profile_shift", keys.profile_shift, 2) and (mesh := tight_mesh(pinion, mate)):
        return distance / mesh[0]
    span = mate.teeth + mate.outward * pinion.teeth
    exact = 2 * distance * math.cos(mate.helix_angle) / span
    return pitch.standard_if_shifted(exact, span, _SHIFTED_SPAN)
