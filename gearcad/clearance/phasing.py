"""Find how two gears that are known by their facets alone go together."""

import numpy as np
from scipy.optimize import minimize_scalar

from gearcad.clearance.gauges import USUAL, Gauges
from gearcad.model import Mechanism


def in_phase(mechanism: Mechanism) -> tuple[float, int]:
    """The input angle by which the second body must lead to be centered in its play, and -1 if it turns the
    wrong way.
    """
    gauge = Gauges(mechanism).meshes(mechanism.pairs[0], USUAL)
    cycle = mechanism.cycle
    leads = np.arange(12) * cycle / 12
    volumes = np.array([gauge.overlap(0, lead).volume() for lead in leads])
    # Several leads may be free. The best is the one that lies farthest from the overlaps.
    crowding = sum(np.roll(volumes, shift) * 0.01 ** abs(shift) for shift in range(-5, 6))
    rough = leads[np.argmin(crowding)]
    options = {"xatol": max(2e-5, 0.1 * gauge.uncertainty / mechanism.module) * cycle}
    bounds = rough - cycle / 8, rough + cycle / 8

    def best(poses: int) -> tuple[float, float]:
        def depth(lead: float) -> float:
            return -min(gauge.measure(cycle * pose / poses, lead)[0] for pose in range(poses))

        found = minimize_scalar(depth, bounds=bounds, method="bounded", options=options)
        return float(found.x), float(found.fun)

    lead, depth = best(1)
    if depth > gauge.uncertainty:  # a jam changes through the cycle, so one pose alone pulls the phase aside
        lead = best(4)[0]
    onward, backward = (gauge.overlap(cycle / 4, lead + back).volume() for back in (0, -cycle / 2))
    return lead, -1 if backward < onward else 1
