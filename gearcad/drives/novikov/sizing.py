"""Complete a Novikov design. Its teeth take no profile shift, so the helix angle must meet a center distance:

cos β = m (z1 + z2) / (2 a)
"""

import math
from collections.abc import Iterator

from gearcad.analysis.standard_sizes import PREFERRED_MODULES
from gearcad.drives.novikov.face import USUAL_OVERLAP
from gearcad.drives.novikov.keys import NovikovKeys
from gearcad.drives.sizing import pitch, ratio
from gearcad.drives.sizing.pitch import PITCH_KEYS
from gearcad.drives.sizing.ratio import ToothSet
from gearcad.errors import Change, Infeasible
from gearcad.keys.gears import PAIR_TEETH
from gearcad.keys.per_gear import each
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.wheels import helix_width

USUAL_PINIONS = (10, 25)  # teeth
USUAL_HELIX, USUAL_HERRINGBONE = (10, 25), (20, 45)  # degrees
_BEST_HELIX, _BEST_HERRINGBONE = 15.0, 30.0
_HELIX_LIMITS = (4, 45)  # degrees, between which a helix angle is solved
_BEST_PINION, _FEWEST_TEETH, _MOST_PINION_TEETH = 16, 8, 400
# What counts as an error in the ratio, when sets of teeth are compared:
_DEGREE_COST = 5e-4  # each degree from the best helix angle
_TOOTH_COST = 1e-3  # each tooth from the best pinion
_UNUSUAL_COST = 0.03  # a helix angle or a pinion outside the usual range
_NARROW_COST = 1.0  # a helix angle too small for the given face


def completed(keys: NovikovKeys, sheet: DataSheet) -> NovikovKeys:
    if keys.helix_angle is None and keys.center_distance is not None and keys.transverse_module is None:
        keys = _fitted_to_distance(keys, sheet, keys.center_distance)
    else:
        keys = sheet.fill_open(keys, helix_angle=_best_helix(keys))
        keys = _with_helix(keys, sheet)
    keys = sheet.fill(keys, helix_angle=pitch.with_hand(keys, "helix_angle", keys.helix_angle))
    if keys.ratio is not None and keys.face_width is None:
        keys = sheet.fill_open(keys, overlap_ratio=USUAL_OVERLAP)
    return keys


def _best_helix(keys: NovikovKeys) -> float:
    return _BEST_HERRINGBONE if keys.herringbone else _BEST_HELIX


def _with_helix(keys: NovikovKeys, sheet: DataSheet) -> NovikovKeys:
    """Teeth and module, for a helix angle that is given."""
    module, distance = pitch.given_module(keys, sheet, keys.helix_angle), keys.center_distance
    if module and distance and keys.teeth is None and keys.ratio:
        return sheet.fill(keys, module=module, teeth=_teeth_at_helix(keys, sheet, module, keys.ratio, distance))
    teeth = ratio.pair_teeth(sheet, keys.teeth, keys.ratio)
    if module is None and distance:
        module = 2 * distance * math.cos(math.radians(keys.helix_angle)) / sum(teeth)
        pitch.need_usable_module("center_distance", module)
        pitch.note_derived_module(sheet, "center_distance", module)
    return sheet.fill(keys, teeth=teeth, module=pitch.required_module(module, "a center_distance"))


def _teeth_at_helix(
    keys: NovikovKeys, sheet: DataSheet, module: float, wanted: float, distance: float
) -> tuple[int, ...]:
    """With module and helix angle both given, the center distance must happen to suit a whole sum of teeth."""
    cosine = math.cos(math.radians(keys.helix_angle))
    total = max(round(2 * distance * cosine / module), 2)
    sheet.resolved["module"] = module
    source = f"of the nearest teeth, {total} in all, at helix_angle = {keys.helix_angle:g}"
    made = module * total / (2 * cosine)
    pitch.confirm_length(sheet, "center_distance", distance, made, source, [Change({"helix_angle": None})])
    sets = [ToothSet((z1, total - z1), (total - z1) / z1) for z1 in range(1, total)]
    return ratio.best_set(sheet, wanted, sets, PAIR_TEETH).teeth


def _fitted_to_distance(keys: NovikovKeys, sheet: DataSheet, distance: float) -> NovikovKeys:
    """Solve the helix angle; and choose the teeth and a preferred module, where those are open."""
    module = pitch.given_module(keys, sheet)
    if keys.teeth is not None or keys.ratio is None:
        ratio.pair_teeth(sheet, keys.teeth, keys.ratio)  # refuses what is missing or contradictory
    fits = dict(_fits(keys, (module,) if module else PREFERRED_MODULES, distance))
    if not fits:
        raise _no_fit(keys, module, distance)
    if keys.teeth is None:
        best = ratio.best_set(sheet, keys.ratio or 0, fits, PAIR_TEETH)
    else:
        best = min(fits, key=lambda fit: fit.cost)
    if module is None:
        sheet.choose(module=fits[best][0])
    module, helix_angle = fits[best]
    sheet.note("helix_angle", f"The helix angle is {helix_angle:.4f}°, to meet the center_distance exactly.")
    return sheet.fill(keys, teeth=best.teeth, module=module, helix_angle=helix_angle)


def _fits(
    keys: NovikovKeys, modules: tuple[float, ...], distance: float
) -> Iterator[tuple[ToothSet, tuple[float, float]]]:
    """Each set of teeth that some helix angle brings to this distance, with its module and that angle."""
    least, most = (math.cos(math.radians(angle)) for angle in reversed(_HELIX_LIMITS))
    for module in modules:
        for z1, z2 in _tooth_counts(keys):
            cosine = module * (z1 + z2) / (2 * distance)
            if least <= cosine <= most:
                angle = math.degrees(math.acos(cosine))
                remark = f" at {angle:.2f}°" + (f" and module {module:g}" if len(modules) > 1 else "")
                yield ToothSet((z1, z2), z2 / z1, _cost(keys, module, min(z1, z2), angle), remark), (module, angle)


def _tooth_counts(keys: NovikovKeys) -> list[tuple[int, ...]]:
    if keys.teeth is not None:
        return [keys.teeth]
    pinions = range(_FEWEST_TEETH, _MOST_PINION_TEETH)
    sets = (each.teeth for pinion in pinions for each in ratio.mate_sets(keys.ratio or 0, pinion))
    return [teeth for teeth in sets if min(teeth) >= _FEWEST_TEETH]


def _cost(keys: NovikovKeys, module: float, pinion: int, angle: float) -> float:
    cost = _DEGREE_COST * abs(angle - _best_helix(keys)) + _TOOTH_COST * abs(pinion - _BEST_PINION)
    usual_helix = USUAL_HERRINGBONE if keys.herringbone else USUAL_HELIX
    for value, (low, high) in ((angle, usual_helix), (pinion, USUAL_PINIONS)):
        if not low <= value <= high:
            cost += _UNUSUAL_COST
    if keys.face_width is not None:
        width = helix_width(min(each("face_width", keys.face_width, 2)), keys.herringbone, keys.groove)
        if width * math.sin(math.radians(angle)) < math.pi * module:  # an overlap ratio under 1
            cost += _NARROW_COST
    return cost


def _no_fit(keys: NovikovKeys, module: float | None, distance: float) -> Infeasible:
    low, high = _HELIX_LIMITS
    problem = f"no helix angle from {low}° to {high}° brings such teeth to {distance:g} mm"
    remedies = [Change(dict.fromkeys(PITCH_KEYS))] if module else []
    if module and keys.teeth is not None:
        spur = module * sum(keys.teeth) / 2
        nearest, farthest = (spur / math.cos(math.radians(angle)) for angle in _HELIX_LIMITS)
        problem += f"; they stand from {nearest:.3f} to {farthest:.3f} mm apart"
    return Infeasible(
        "center_distance", problem, *remedies, Change({"helix_angle": _best_helix(keys), "center_distance": None})
    )
