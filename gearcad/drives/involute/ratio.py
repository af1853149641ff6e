"""Tooth counts for a ratio at a given center distance."""

import math
from collections.abc import Callable

from gearcad.drives.involute.keys import TEETH, InvoluteKeys
from gearcad.drives.layout import Layout
from gearcad.drives.sizing.pitch import PITCH_KEYS
from gearcad.drives.sizing.ratio import ToothSet, note_sets
from gearcad.errors import Change, Infeasible
from gearcad.keys.per_gear import open_entries
from gearcad.keys.rules import with_values
from gearcad.parts.data_sheet import DataSheet
from gearcad.profiles.involute import Gear

_TRIED, _LISTED = 8, 3  # sets of teeth
_FEWEST_TEETH, _SOUND_TEETH = 5, 12
_SPARE_TEETH = 0.3  # the sum that is preferred lies this far under that of unshifted gears: a little positive shift
_SHIFT_COST = 0.003  # each tooth of the sum away from that counts as this much error in the ratio


def teeth_for_distance(
    keys: InvoluteKeys, sheet: DataSheet, mate: Gear, trial: Callable[[InvoluteKeys], Layout | None]
) -> tuple[int, ...]:
    """The best set that builds. `mate` gives the helix, and whether it is a ring. `trial` lays out one design."""
    ratio, distance = abs(keys.ratio or 0), (keys.center_distance or 0) / keys.module
    if None not in open_entries("profile_shift", keys.profile_shift, 2):
        problem = "must leave a shift open, since the teeth for a ratio do not meet a center_distance by themselves"
        first = open_entries("profile_shift", keys.profile_shift, 2)[0]
        raise Infeasible("profile_shift", problem, Change({"profile_shift": [first, "auto"]}))
    candidates = [counts for counts in _tooth_counts(ratio, distance, mate) if max(counts) <= TEETH.high][:_TRIED]
    trials = {counts: trial(with_values(keys, teeth=counts)) for counts in candidates}
    warned = {counts: bool(layout.sheet.warnings) for counts, layout in trials.items() if layout}
    if warned:
        best = sorted(list(warned)[:_LISTED], key=warned.__getitem__)
    elif candidates and min(candidates[0]) >= _SOUND_TEETH:
        best = candidates[:_LISTED]  # the fault is not in the teeth, and the layout will name it
    else:
        remedy = Change(dict.fromkeys(PITCH_KEYS))
        raise Infeasible("ratio", "no teeth of this module fit it at this center_distance", remedy, code="no set")
    note_sets(sheet, ratio, [ToothSet(counts, counts[1] / counts[0]) for counts in best])
    return best[0]


def _tooth_counts(ratio: float, distance: float, mate: Gear) -> list[tuple[int, int]]:
    """Sets for a ratio at a center distance in modules, the best first.

    Unshifted gears have z2 ± z1 = 2 a cos β. Shifts make up for a sum from 2.5 teeth under that to 1 over it.
    """
    unshifted = 2 * distance * math.cos(mate.helix_angle)
    found = []
    for total in range(max(math.ceil(unshifted - 2.5), 1), math.floor(unshifted + 1) + 1):
        nearest = round(total / (ratio + mate.outward))
        for pinion in range(max(nearest - 1, _FEWEST_TEETH), nearest + 2):
            if (wheel := total - mate.outward * pinion) >= _FEWEST_TEETH:
                cost = abs(wheel / pinion / ratio - 1) + _SHIFT_COST * abs(unshifted - total - _SPARE_TEETH)
                found.append((cost, pinion, wheel))
    return [(pinion, wheel) for _, pinion, wheel in sorted(found)]
