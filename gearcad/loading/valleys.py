"""Find where the teeth of a mesh come near each other.

The teeth of one body are cut into rows along the face. Across each row, the gap to the mate has a valley wherever the
two may touch: on the flank, or at an edge. A station is one pair of bodies in one pose.
"""

from dataclasses import dataclass

import numpy as np

from gearcad.geometry.arrays import Array, Indices, Mask, Matrices, Points, inverse, norm, transform
from gearcad.loading.drivetrain import Drivetrain, Mesh
from gearcad.loading.tooth_section import ToothSection

# Lengths in modules:
_SCAN_SPACING = 0.25
_SCAN_ERROR = 0.04  # by which a valley may be deeper than the scan shows
_INSIDE = 0.008  # a step from the bottom of a valley that is sure to leave an edge behind
_HALVINGS = 6
_MOST_POINTS = 400_000  # that are scanned at a time


@dataclass(frozen=True)
class Valleys:
    """All arrays are (n,)."""

    station: Indices
    arc: Array  # at the bottom
    v: Array
    gap: Array
    inside: Array  # an arc near the bottom, on the side where the gap opens more slowly


class Zone:
    """The rows of the flanks that may bear in a cycle: those at some places (n,), and the same on the teeth beside.

    It suits a mesh in which many teeth bear side by side, since the load then moves on by only one tooth in a cycle.
    A place between two rows is in the zone if either of them is.
    """

    def __init__(self, section: ToothSection, rows: int, arc: Array, v: Array) -> None:
        self._perimeter = section.perimeter
        self._cells = np.zeros((section.repeat.count, 2, rows), dtype=bool)  # by tooth, flank and row
        for teeth in (-1, 0, 1):
            self._cells[*self._flanks(arc + teeth * section.perimeter), (v * rows).astype(int)] = True

    def holds(self, arc: Array, v: Array) -> Mask:
        below, above = self._cells[*self._flanks(arc), self._rows_beside(v)]
        return below | above

    def rows(self, v: Array) -> Mask:
        """Whether (tooth, row) either flank is in the zone."""
        return np.asarray(self._cells[:, :, self._rows_beside(v)].any(axis=(1, 2)))

    def _flanks(self, arc: Array) -> tuple[Indices, Indices]:
        tooth, flank = np.divmod((2 * arc // self._perimeter).astype(int), 2)
        return tooth % len(self._cells), flank

    def _rows_beside(self, v: Array) -> Indices:
        """The rows (2, n) below and above places (n,). For a place on a row, both are that row."""
        rows = self._cells.shape[2]
        place = np.clip(v * rows - 0.5, 0, rows - 1).round(6)
        return np.array([np.floor(place), np.ceil(place)], dtype=int)


class Stations:
    """The pairs of a mesh in some poses. Station number = pair × poses + pose."""

    def __init__(self, drivetrain: Drivetrain, mesh: Mesh, angles: Array, turns: Array) -> None:
        self.mesh, self.section = mesh, mesh.section
        self.angles = np.tile(angles, len(mesh.own))
        self.pair, self.pose = np.divmod(np.arange(len(self.angles)), len(angles))
        self.own_poses, self.mate_poses = (
            np.concatenate([drivetrain.poses(drivetrain.members[each].body, angles, turns) for each in side])
            for side in (mesh.own, mesh.mates)
        )
        self._into_mate: Matrices = inverse(self.mate_poses) @ self.own_poses
        self._wave = drivetrain.mechanism.body(drivetrain.members[mesh.own[0]].body).bend
        self.mate = drivetrain.members[mesh.mates[0]].flanks

    def bent(self, station: Indices, points: Points) -> Points:
        """Own points (n, k, 3) at stations (n,), as a wave bends them."""
        return self._wave.bend(points, self.angles[station, None]) if self._wave else points

    def in_mate(self, station: Indices, points: Points) -> Points:
        """Own points (n, k, 3) at stations (n,), in the mate's frame."""
        return transform(self._into_mate[station, None], self.bent(station, points))

    def gaps(self, station: Indices, arc: Array, v: Array) -> Array:
        """The gaps (n, k) at places that are broadcast to (n, k)."""
        points = self.in_mate(station, self.section.points(arc, v))
        return self.mate.field.distance(points.reshape(-1, 3), in_section=True).reshape(points.shape[:2])

    def valleys(self, rows: Array, reach: float, zone: Zone | None = None) -> Valleys:
        """Those whose gap is under `reach`, in the rows at these values of v."""
        size = self.section.size
        station, arc, v, step = self._scanned(rows, reach + _SCAN_ERROR * size, zone)
        three = self.gaps(station, arc[:, None] + step * np.array([-1, 0, 1]), v[:, None])
        for _ in range(_HALVINGS):
            # A valley cannot be deeper than the gentler of its two sides would make it.
            near = three[:, 1] - abs(three - three[:, [1]]).max(axis=1) < reach
            station, arc, v, three, step = station[near], arc[near], v[near], three[near], step / 2
            between = self.gaps(station, arc[:, None] + step * np.array([-1, 1]), v[:, None])
            five = np.c_[three[:, 0], between[:, 0], three[:, 1], between[:, 1], three[:, 2]]
            lowest = five[:, 1:-1].argmin(axis=1)
            arc, three = arc + (lowest - 1) * step, np.take_along_axis(five, lowest[:, None] + np.arange(3), axis=1)
        before, gap, after = three.T
        vertex = np.clip((before - after) / np.maximum(2 * (before + after - 2 * gap), 1e-300), -1, 1)
        station, arc, v, gap = (each[gap < reach] for each in (station, arc + vertex * step, v, gap))
        # The sides are compared well past the step, lest it cross an edge that lies just beside the bottom.
        before, after = self.gaps(station, arc[:, None] + 2 * _INSIDE * size * np.array([-1, 1]), v[:, None]).T
        return Valleys(station, arc, v, gap, arc + np.where(after < before, 1, -1) * _INSIDE * size)

    def _scanned(self, rows: Array, reach: float, zone: Zone | None) -> tuple[Indices, Array, Array, float]:
        """The station, arc and v of each sample that is nearer than its neighbors and `reach`; and their spacing."""
        section, field = self.section, self.mate.field
        even = np.linspace(0, section.perimeter, int(section.perimeter / (_SCAN_SPACING * section.size)) + 2)
        arcs = even[:-1].copy()
        arcs[np.rint(section.edges / even[1]).astype(int) % len(arcs)] = section.edges  # an edge may be a sharp valley
        arcs = np.sort(arcs)
        arcs = np.r_[arcs[-1] - section.perimeter, arcs, arcs[0] + section.perimeter]
        grid = section.points(arcs, rows[:, None])
        near = np.tile(zone.rows(rows), (len(self.angles), 1, 1)) if zone else self._near_rows(grid, reach)
        station, tooth, row = np.nonzero(near)
        found = []
        for start in range(0, len(station) + 1, _MOST_POINTS // len(arcs)):
            batch = slice(start, start + _MOST_POINTS // len(arcs))
            points = self.in_mate(station[batch], section.repeat.move(grid[row[batch]], tooth[batch, None]))
            gaps = field.lower_bound(points)
            close = gaps < reach + _SCAN_SPACING * section.size
            gaps[close] = field.estimate(points[close])
            middle = gaps[:, 1:-1]
            line, sample = np.nonzero((middle <= gaps[:, :-2]) & (middle < gaps[:, 2:]) & (middle < reach))
            found.append((line + start, sample + 1))
        line, sample = (np.concatenate(each) for each in zip(*found, strict=True))
        station, arc, v = station[line], tooth[line] * section.perimeter + arcs[sample], rows[row[line]]
        kept = zone.holds(arc, v) if zone else slice(None)
        return station[kept], arc[kept], v[kept], float(even[1])

    def _near_rows(self, grid: Points, reach: float) -> Mask:
        """From the samples (row, arc, 3) of one tooth, which rows (station, tooth, row) may come within reach."""
        repeat, middles = self.section.repeat, grid.mean(axis=1)
        centers = repeat.move(middles, np.arange(repeat.count)[:, None]).reshape(1, -1, 3)
        radius = norm(grid - middles[:, None]).max()
        near = []
        for stations in np.array_split(
            np.arange(len(self.angles)), len(self.angles) * centers.shape[1] // _MOST_POINTS + 1
        ):
            near.append(self.mate.field.lower_bound(self.in_mate(stations, centers)) < radius + reach)
        return np.concatenate(near).reshape(len(self.angles), repeat.count, -1)
