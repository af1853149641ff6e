"""Tooth counts for a ratio at a given center distance."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from gearcad.errors import Change, Infeasible
from gearcad.numerics import significant
from gearcad.parts.sheet import Sheet
from gearcad.profiles.involute import Gear

if TYPE_CHECKING:
    from gearcad.drives.involute.drive import Involute


def teeth_for_ratio(
    keys: Involute, sheet: Sheet, ratio: float, distance: float, module: float, mate: Gear
) -> list[int]:
    """The best set that builds. `mate` gives the helix, and whether it is a ring."""
    ratio, sets = abs(ratio), []
    if ratio < (1.05 if keys.internal else 0.01):
        raise Infeasible("ratio", "must be over 1.05 for a ring, and over 0.01 otherwise", Change({"ratio": 3}))
    for counts in _tooth_counts(ratio, distance / module, mate)[:8]:
        trial = type(keys).__new__(type(keys))
        if not trial._try(keys._keys() | {"teeth": counts, "ratio": None}):
            sets.append((bool(trial.warnings), counts))
    if not sets:
        finer = significant(2 * distance / (20 * (ratio + (-1 if keys.internal else 1))), 2)
        raise Infeasible(
            "ratio",
            "no teeth of this module fit it at this center_distance",
            Change({"module": finer, "diametral_pitch": None}),
            code="no set",
        )
    best = [counts for _, counts in sorted(sets[:3], key=lambda each: each[0])]
    listed = "; ".join(f"{pinion}/{mate} gives {mate / pinion:.5g}" for pinion, mate in best)
    sheet.note("teeth", f"Tooth counts for a ratio of {ratio:g}, of which the first is built: {listed}.")
    sheet.resolved |= {"teeth": list(best[0]), "ratio": None}
    return list(best[0])


def _tooth_counts(ratio: float, spread: float, gear: Gear) -> list[tuple[int, int]]:
    """Sets for a ratio at a center distance of `spread` modules, the best first. `gear` is the mate."""
    total = 2 * spread * math.cos(gear.helix_angle)
    found = []
    for count in range(max(math.ceil(total - 2.5), 1), math.floor(total + 1) + 1):
        nearest = round(count / (ratio + gear.outward))
        for pinion in range(max(nearest - 1, 5), nearest + 2):
            if (mate := count - gear.outward * pinion) >= 5:
                # A little positive shift is welcome, but the ratio comes first.
                found.append((abs(mate / pinion / ratio - 1) + 0.003 * abs(total - count - 0.3), pinion, mate))
    return [(pinion, mate) for _, pinion, mate in sorted(found)]
