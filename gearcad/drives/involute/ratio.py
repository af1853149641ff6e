"""Tooth counts for a ratio at a given center distance."""

import math

from gearcad.profiles.involute import Gear


def tooth_counts(ratio: float, spread: float, gear: Gear) -> list[tuple[int, int]]:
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
