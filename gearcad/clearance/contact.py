"""Turn mating teeth into touch, pose by pose, and see where they bear."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.clearance.gauges import Gauges
from gearcad.clearance.result import Plot, Series
from gearcad.clearance.search import SLIP, Probes, Search, U, V, least_by
from gearcad.geometry import Array
from gearcad.model import Pair

_TOUCH = 1e-4  # modules: a smaller gap is contact
_NUDGE = 1e-4  # pitches


@dataclass(frozen=True)
class Trace:
    angles: Array  # of the input, in radians
    lag: Array  # at each angle, how far the slipping body turns from its ideal place until it touches; radians
    pose: Array  # for each point of contact, the index of its angle
    pair: Array  # and of its pair
    place: Array  # (n, 3), in the assembly
    on_flank: Array  # and whether it lies inside a face of both teeth, not on an edge

    def error(self, radius: float) -> Array:
        """The transmission error about its mean, as a length on a circle of the slipping body."""
        return radius * (self.lag - self.lag.mean())

    def error_plot(self, radius: float) -> Plot:
        series = Series.of("", np.degrees(self.angles), 1000 * self.error(radius))
        return Plot("Transmission error", "Input angle, °", "On the reference circle, µm", [series], least_span=1.0)


def trace(gauges: Gauges, pairs: Sequence[Pair], way: int = 1, angles: Array | None = None) -> Trace | None:
    """`way` is the sense, about its own axis, in which the slipping body is turned. None if it meets nothing."""
    mechanism, gauge = gauges.mechanism, gauges.teeth([pair for pair in pairs if not pair.fit])
    if angles is None:
        angles = np.arange(mechanism.steps) * mechanism.cycle / mechanism.steps
    search, count = gauge.searches[0], len(angles)
    stations, slip = gauge.stations(angles), np.zeros(count)
    # Newton's method on the slip. A loose pair has far to go, so the teeth are scanned again until it is near.
    for _ in range(8):
        probes = search.scan(stations.ravel(), np.tile(slip, gauge.pairs), margin=0.3)
        search.descend(probes, (U, V), np.arange(len(probes.gap)), 1e-3)
        probes, step = _closing(search, probes, way, count)
        slip += way * np.minimum(step, 0.1)
        if abs(step).max() < 0.03:
            break
    else:
        return None
    for precision in (1e-5, 1e-8, 1e-8):  # each round starts with long steps again
        probes.at[:, SLIP] = slip[probes.station % count]
        probes.gap = search.measure(probes, probes.at[:, None])[:, 0]
        probes = probes[
            probes.gap
            < least_by(probes.station % count, probes.gap, count)[probes.station % count] + 0.02 * gauge.module
        ]
        probes.step[:, :2] = 0.02
        search.descend(probes, (U, V), np.arange(len(probes.gap)), precision)
        probes, step = _closing(search, probes, way, count)
        slip += way * step
    if not np.isfinite(slip).all():
        return None
    least = least_by(probes.station % count, probes.gap, count)
    probes = probes[probes.gap < least[probes.station % count] + _TOUCH * gauge.module]
    teeth = (search.own if search.slipping is search.body else search.field).repeat.count
    return Trace(
        angles,
        slip * 2 * np.pi / teeth,
        probes.station % count,
        probes.station // count,
        search.place(probes),
        search.inside_faces(probes),
    )


def _closing(search: Search, probes: Probes, way: int, count: int) -> tuple[Probes, Array]:
    """The probes whose gap closes as the body slips, and at each angle the slip that closes the first."""
    nudged = probes.at + way * _NUDGE * np.eye(4)[SLIP]
    rate = (probes.gap - search.measure(probes, nudged[:, None])[:, 0]) / _NUDGE
    closing = rate > 0.05 * search.module
    probes = probes[closing]
    return probes, least_by(probes.station % count, probes.gap / rate[closing], count)
