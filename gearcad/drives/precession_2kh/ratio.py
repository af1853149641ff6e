"""The tooth counts of a 2K-H drive. Each wheel has one tooth fewer than its row, so i = z2 z4 / (z3 - z2)."""

import math

import numpy as np

from gearcad.drives.precession_2kh.keys import FEWEST_ROLLERS, MOST_ROLLERS, Precession2KHKeys
from gearcad.drives.sizing.ratio import LISTED, ToothSet, note_sets
from gearcad.errors import Change, Infeasible
from gearcad.parts.data_sheet import DataSheet

_EXAMPLE = Change({"teeth": [29, 30, 25, 24]})
# What counts as an error in the ratio: very fine rollers are frail, and rows of very different sizes suit no common
# nutation.
_ROLLER_COST = 2e-4  # for each roller of the larger row
_UNEQUAL_COST, _EQUAL_ENOUGH = 0.02, 0.5  # for each unit of |ln(z2 / z3)| past this


def tooth_counts(keys: Precession2KHKeys, sheet: DataSheet) -> tuple[int, ...]:
    """As they are given, or found for the ratio."""
    if keys.teeth is None:
        if keys.ratio is None:
            raise Infeasible("teeth", "is missing; give it, or a ratio", _EXAMPLE)
        return _teeth_for_ratio(sheet, keys.ratio)
    z1, z2, z3, z4 = keys.teeth
    if z1 != z2 - 1 or z4 != z3 - 1 or z2 == z3:
        other = z3 - 1 if z2 == z3 else z3
        problem = "each wheel must have one tooth fewer than its row of rollers, and the two rows must differ"
        raise Infeasible("teeth", problem, Change({"teeth": [z2 - 1, z2, other, other - 1]}))
    ratio = sheet.resolved["ratio"] = z2 * z4 / (z3 - z2)
    if keys.ratio is not None and not math.isclose(keys.ratio, ratio, rel_tol=1e-6):
        raise Infeasible(
            "ratio",
            f"{keys.ratio:g} contradicts the teeth, which give {ratio:.6g}; give one of the two",
            Change({"ratio": None}),
        )
    return keys.teeth


def _teeth_for_ratio(sheet: DataSheet, wanted: float) -> tuple[int, ...]:
    sets = _nearest_sets(wanted)
    ratio = sets[0].ratio
    if abs(ratio - wanted) > 0.1 * abs(wanted):
        problem = f"no rows of {FEWEST_ROLLERS} to {MOST_ROLLERS} rollers come within a tenth of it"
        raise Infeasible("ratio", problem, Change({"ratio": round(ratio, 3)}))
    note_sets(sheet, wanted, sets)
    sheet.resolved["ratio"] = ratio
    return sets[0].teeth


def _nearest_sets(wanted: float) -> list[ToothSet]:
    counts = np.arange(FEWEST_ROLLERS, MOST_ROLLERS + 1)
    z2, z3 = (each.ravel() for each in np.meshgrid(counts, counts))
    z2, z3 = z2[z2 != z3], z3[z2 != z3]
    ratios = z2 * (z3 - 1) / (z3 - z2)
    costs = (
        abs(ratios - wanted) / max(abs(wanted), 1)
        + _ROLLER_COST * np.maximum(z2, z3)
        + _UNEQUAL_COST * np.maximum(abs(np.log(z2 / z3)) - _EQUAL_ENOUGH, 0)
    )
    best = np.argsort(costs)[:LISTED]
    return [ToothSet((int(z2[i]) - 1, int(z2[i]), int(z3[i]), int(z3[i]) - 1), float(ratios[i])) for i in best]
