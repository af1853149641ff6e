"""The gauge for two toothed bodies, which works on their exact surfaces."""

import numpy as np

from gearcad.clearance.field import Field
from gearcad.clearance.result import Reading
from gearcad.clearance.search import ANGLE, SLIP, Probes, Search, U, V, least_by
from gearcad.geometry import Array
from gearcad.model import Body
from gearcad.splines import ACCURACY

_PER_POSE, _FINAL = 1e-4, 1e-5  # modules: how finely the searches run
_FINALISTS = 12


class ToothGauge:
    def __init__(self, bodies: tuple[Body, Body], fields: tuple[Field, Field], slipping: Body) -> None:
        # Both ways round: a corner deep in a flank is deeper than that flank is in the corner.
        self.searches = [Search(bodies[i], fields[i], bodies[1 - i], fields[1 - i], slipping) for i in (0, 1)]
        self.module = self.searches[0].module
        self.uncertainty = (2 * ACCURACY + _PER_POSE) * self.module

    def read(self, angles: Array) -> Reading:
        """The gap at evenly spaced angles, and the least gap of the whole motion, between them included."""
        gaps, found = np.full(len(angles), np.inf), []
        for search in self.searches:
            probes = search.scan(angles, np.zeros(len(angles)))
            search.descend(probes, (U, V), probes.station, _PER_POSE)
            gaps = np.minimum(gaps, least_by(probes.station, probes.gap, len(angles)))
            if len(angles) > 1:
                probes = self._between(search, probes, (angles[1] - angles[0]) / 2)
            best = probes[probes.gap.argmin(keepdims=True)]
            found.append((float(best.gap[0]), float(best.at[0, ANGLE]), search.place(best)[0]))
        return Reading(gaps, *min(found, key=lambda each: each[0]), self.uncertainty)

    def _between(self, search: Search, probes: Probes, half_step: float) -> Probes:
        """Let the probes with most to gain from it move through time as well."""
        trials = probes.at[:, None] + np.outer([-half_step, half_step], np.eye(4)[ANGLE])
        beside = search.measure(probes, trials)
        hope = probes.gap - np.abs(beside - probes.gap[:, None]).max(axis=1)
        ranks = [np.argsort(each)[:_FINALISTS] for each in (probes.gap, beside.min(axis=1), hope)]
        probes = probes[np.unique(ranks)]
        probes.step[:, ANGLE] = half_step
        probes.step[:, :2] = np.maximum(probes.step[:, :2], 0.02)
        search.descend(probes, (U, V, ANGLE), np.zeros(len(probes.gap), dtype=int), _FINAL)
        return probes

    def blocked(self, angles: Array) -> Array:
        """At each input angle: does the slipping body meet the other before it has moved a pitch?"""
        probes = self.searches[0].scan(angles, np.full(len(angles), 0.5), margin=0.01)
        least = least_by(probes.station, probes.gap, len(angles))
        doubtful, slips = np.flatnonzero(least > 0), np.arange(10) / 10
        for search in self.searches if len(doubtful) else ():
            probes = search.scan(np.repeat(angles[doubtful], len(slips)), np.tile(slips, len(doubtful)))
            group = probes.station // len(slips)
            near = probes.gap < 0.2 * self.module
            if near.any():
                probes, group = probes[near], group[near]
                probes.step[:, SLIP] = slips[1] / 2
                search.descend(probes, (U, V, SLIP), group, _PER_POSE)
            least[doubtful] = np.minimum(least[doubtful], least_by(group, probes.gap, len(doubtful)))
        return least <= self.uncertainty
