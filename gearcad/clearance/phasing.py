"""Turn two gears into mesh that are known by their facets alone.

The second gear is tried at even steps through one pitch. Near the best step, a bounded search
then finds where the least gap is widest, which is the middle of the backlash. A `lead` is the
input angle, in radians, by which the second gear is ahead of the first.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize_scalar

from gearcad.clearance.facets import MeshGapMeter
from gearcad.model import Mechanism

_TRIAL_LEADS = 12  # within one pitch
_NEIGHBOR_WEIGHT = 0.01  # how much an overlap counts against the next trial lead
_JAMMED_POSES = 4  # in which gears that overlap at every lead are measured
_LEVEL = 1e-4  # Gaps that differ by less than this share are the same.
_BISECTIONS = 6  # for each end of a range of leads with one gap
_TEST_VERTICES = 5000  # the most that are used to test a tooth count


def in_phase(meter: MeshGapMeter, mechanism: Mechanism) -> tuple[float, int]:
    """The lead that centers the second gear in its backlash, and its sense of rotation.

    The sense is -1 if the gear must turn the other way than the mechanism has it, else 1.
    """
    cycle = mechanism.cycle
    leads = np.arange(_TRIAL_LEADS) * cycle / _TRIAL_LEADS
    volumes = np.array([meter.overlap(0, lead).volume() for lead in leads])
    # Several leads may be free. The best is the one that lies farthest from the overlaps.
    nearby_overlap = sum(np.roll(volumes, shift) * _NEIGHBOR_WEIGHT ** abs(shift) for shift in range(-5, 6))
    rough = leads[np.argmin(nearby_overlap)]
    # A tenth of the facets' error, taken as a share of a pitch, is fine enough.
    options = {"xatol": max(2e-5, 0.1 * meter.uncertainty / mechanism.module) * cycle}
    bounds = rough - cycle / 8, rough + cycle / 8

    def best_lead(poses: int) -> tuple[float, float]:
        def depth(lead: float) -> float:
            return -min(meter.measure(cycle * pose / poses, lead)[0] for pose in range(poses))

        found = minimize_scalar(depth, bounds=bounds, method="bounded", options=options)
        return float(found.x), float(found.fun)

    lead, depth = best_lead(1)
    # An overlap changes through the cycle, so one pose alone would give a biased lead.
    if depth > meter.uncertainty:
        lead = best_lead(_JAMMED_POSES)[0]
    lead = _middle_of_plateau(meter, lead, cycle)
    # Turn the first gear by a quarter pitch, and the second by a quarter pitch either way.
    onward, backward = (meter.overlap(cycle / 4, lead + back).volume() for back in (0, -cycle / 2))
    return lead, -1 if backward < onward else 1


def _middle_of_plateau(meter: MeshGapMeter, lead: float, cycle: float) -> float:
    """Where a flange or a tip comes nearest, a range of leads has the same gap. Its middle centers the teeth."""
    level = meter.measure(0, lead)[0]
    margin = max(meter.uncertainty / 4, _LEVEL * abs(level))

    def is_level(trial: float) -> bool:
        return abs(meter.measure(0, trial)[0] - level) <= margin

    def end(step: float) -> float:
        found = lead
        if is_level(lead + step / 2**_BISECTIONS):
            for share in 0.5 ** np.arange(_BISECTIONS + 1):
                found += share * step if is_level(found + share * step) else 0
        return found

    return (end(cycle / 8) + end(-cycle / 8)) / 2


def miscounted(meter: MeshGapMeter, mechanism: Mechanism, teeth: Sequence[int]) -> list[int]:
    """The sides, 0 or 1, whose number of teeth does not fit their mesh.

    The vertices near the mate are turned by whole pitches. With the right count, at least three
    quarters of them land on the gear's surface again, to within module / 20.
    """
    found = []
    for side, count in enumerate(teeth):
        body, mate = meter.bodies[side], meter.bodies[1 - side]
        mesh, mate_mesh = meter.meshes[side], meter.meshes[1 - side]
        points = body.to_world(mesh.vertices[:: len(mesh.vertices) // _TEST_VERTICES + 1], 0)
        gaps = mate_mesh.distance(mate.to_own(points, 0))
        near = points[gaps < gaps.min() + mechanism.module]
        turned = (body.to_own(near, steps * mechanism.cycle) for steps in {1, count // 4, count // 2})
        if any(np.quantile(mesh.distance(each), 0.75) > mechanism.module / 20 for each in turned):
            found.append(side)
    return found
