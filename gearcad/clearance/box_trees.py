"""Trees of oriented boxes around triangles. A box is divided only when a search first looks into it.

A box's axes are the principal axes of its triangles' normals. So it is thin across a smooth patch, and lies square to
the ends of a prism. Along those axes each triangle has three low ends and three high ones. The box is divided at the
middle of whichever of the six varies most. That parts far triangles from near ones, and also long from short.
"""

from collections.abc import Sequence

import numpy as np

from gearcad.geometry.arrays import TINY, Array, Indices, Points, cross, norm

_EDGE_WEIGHT = 1e-7  # Within a flat patch the normals leave two axes open. Its edges settle them.


class BoxTrees:
    """One tree for each set of triangles (n, 3, 3). The root of set i is box i. Each array has a row for each box."""

    def __init__(self, sets: Sequence[Points]) -> None:
        self.triangles = np.concatenate(sets)
        self.order = np.arange(len(self.triangles))  # the triangles of each box are a run of this
        sides = self.triangles - np.roll(self.triangles, 1, axis=1)
        normals = cross(sides[:, 0], sides[:, 1])
        self._moments = normals[:, :, None] * normals[:, None] / np.maximum(norm(normals), TINY)[:, None, None]
        self._moments += _EDGE_WEIGHT * sides.swapaxes(1, 2) @ sides

        self.start, self.count, self.child = (np.empty(0, dtype=int) for _ in range(3))
        self.frame = np.empty((0, 4, 4))  # its center and its axes
        self.half = np.empty((0, 3))  # half its size along those axes
        self.slack = np.empty(0)  # by how much its triangles differ, which is what dividing it can gain
        self._in_first = np.empty(0, dtype=int)  # how many of them go to its first child
        counts = np.array([len(each) for each in sets])
        self._add(counts.cumsum() - counts, counts)

    def sample(self, boxes: Indices) -> Points:
        """One triangle (n, 3, 3) in each of the boxes."""
        return self.triangles[self.order[self.start[boxes] + self.count[boxes] // 2]]

    def children(self, boxes: Indices) -> Indices:
        """The first child (n,) of each box. The second is the next box."""
        new = np.unique(boxes[self.child[boxes] < 0])
        if len(new):
            start, count, first = self.start[new], self.count[new], self._in_first[new]
            self.child[new] = len(self.start) + 2 * np.arange(len(new))
            self._add(np.c_[start, start + first].ravel(), np.c_[first, count - first].ravel())
        return self.child[boxes]

    def _add(self, start: Indices, count: Indices) -> None:
        run, places = _runs(start, count)
        members, offsets = self.order[places], count.cumsum() - count
        axes = np.linalg.eigh(np.add.reduceat(self._moments[members], offsets))[1]
        a, b, c = (self.triangles[members] @ axes[run]).swapaxes(0, 1)
        ends = np.c_[np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)]
        least, most = np.minimum.reduceat(ends, offsets), np.maximum.reduceat(ends, offsets)
        low, high = least[:, :3], most[:, 3:]
        frame = np.tile(np.eye(4), (len(start), 1, 1))
        frame[:, :3, :3], frame[:, :3, 3] = axes, np.einsum("nij,nj->ni", axes, (low + high) / 2)

        # The run is sorted now, for the time when the box is divided. Triangles that are all alike are halved.
        boxes, column = np.arange(len(start)), (most - least).argmax(axis=1)
        is_second = ends[np.arange(len(run)), column[run]] > ((least + most)[boxes, column] / 2)[run]
        self.order[places] = members[np.argsort(2 * run + is_second, kind="stable")]
        in_first = count - np.add.reduceat(is_second, offsets, dtype=int)
        width = np.median(high - low, axis=1)  # Even like triangles fill only a part of their box.

        self.start, self.count = np.r_[self.start, start], np.r_[self.count, count]
        self.child = np.r_[self.child, np.full(len(start), -1)]
        self.frame, self.half = np.concatenate([self.frame, frame]), np.r_[self.half, (high - low) / 2]
        self.slack = np.r_[self.slack, np.maximum((most - least)[boxes, column], width / 4)]
        self._in_first = np.r_[self._in_first, np.where(in_first % count, in_first, count // 2)]


def _runs(start: Indices, count: Indices) -> tuple[Indices, Array]:
    """For runs that are laid end to end: the run of each element, and its place in the whole."""
    run = np.arange(len(start)).repeat(count)
    return run, np.arange(len(run)) + (start - count.cumsum() + count)[run]
