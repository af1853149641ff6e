"""The exploded view: how far each stage of the assembly draws its bodies apart. Lengths are in millimeters."""

import numpy as np

from gearcad.geometry.arrays import Points
from gearcad.model import AssemblyStep, joined_groups
from gearcad.report.parts_list import assembly_stages
from gearcad.report.record import Record

_AIR = 0.04  # Left between two groups, as a share of the drive's size.
_ALONG_AXIS = 0.95  # A direction with a larger Z counts as axial.


def exploded(record: Record, corners: dict[str, Points]) -> list[Record]:
    """For each stage, its text and its moves. A move is a group of bodies, and the corners of its path outward.

    `corners` (8, 3) are those of a box around each body. Along the axis, a group goes clear of all that was put
    together before it, and is drawn apart too. Across the axis it goes by its own size.
    """
    corners, stages = dict(corners), assembly_stages(record)
    air = _AIR * float(np.linalg.norm(np.ptp(np.concatenate(list(corners.values())), axis=0)))
    groups = joined_groups(
        AssemblyStep(step["body"], step["onto"], step["direction"]) for stage in stages for step in stage.steps
    )
    found = []
    for stage in stages:
        moves, before = [], dict(corners)
        for step, (_, moving, still) in zip(stage.steps, groups, strict=False):
            direction, via = np.array(step["direction"]), step.get("via", [])[::-1]
            own, other = (np.concatenate([before[name] for name in group]) @ direction for group in (moving, still))
            is_axial = abs(direction[2]) > _ALONG_AXIS or len(stages) == 1
            distance = (max(own.max() - other.min(), 0) if is_axial else np.ptp(own)) + air
            path = [*via, (np.array(via[-1] if via else 0) - distance * direction).round(4).tolist()]
            corners |= {name: before[name] + path[-1] for name in moving}
            moves.append({"bodies": moving, "path": path})
        found.append({"text": stage.text, "moves": moves})
    return found
