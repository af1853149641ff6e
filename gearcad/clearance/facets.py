"""The gauge for any two closed meshes, on manifold3d.

trimesh's collision manager will not do: it calls a ring buried in another ring clear, and touching faces
deeply overlapped.
"""

import numpy as np
import trimesh
from manifold3d import Manifold

from gearcad.clearance.result import Reading
from gearcad.geometry import Array, norm
from gearcad.meshes import as_manifold
from gearcad.model import Body


class Faceted:
    """A body as a mesh that can be put in any pose."""

    def __init__(self, body: Body, mesh: trimesh.Trimesh, tolerance: float) -> None:
        self.body, self.mesh, self.tolerance = body, mesh, tolerance
        self._manifold = as_manifold(mesh.vertices, mesh.faces)

    def posed(self, angle: float) -> Manifold:
        return self._manifold.transform(self.body.matrix(angle)[:3])

    def depth_below(self, points: Array, angle: float) -> Array:
        """The distance from points of the assembly to this body's surface."""
        return trimesh.proximity.closest_point(self.mesh, self.body.to_own(points, angle))[1]


class MeshGauge:
    def __init__(self, first: Faceted, second: Faceted) -> None:
        self.first, self.second = first, second
        # Facets lie inside convex faces and outside concave ones.
        self.uncertainty = max(first.tolerance + second.tolerance, 1e-9 * first.mesh.scale)

    def overlap(self, angle: float) -> Manifold:
        return self.first.posed(angle) ^ self.second.posed(angle)

    def read(self, angles: Array) -> Reading:
        depths = [self._depth(angle) for angle in angles]
        gaps = np.array(
            [self._gap(angle) if d is None else -d[0] for angle, d in zip(angles, depths, strict=True)]
        )
        worst = int(gaps.argmin())
        depth, angle = depths[worst], float(angles[worst])
        place = self._narrowest(angle, gaps[worst]) if depth is None else depth[1]
        return Reading(gaps, float(gaps[worst]), angle, place, self.uncertainty)

    def _gap(self, angle: float) -> float:
        first, second = self.first.posed(angle), self.second.posed(angle)
        reach = 16 * self.uncertainty  # the search slows with its reach, so that grows by steps
        while (gap := first.min_gap(second, reach)) >= reach:
            reach *= 4
        return float(gap)

    def _narrowest(self, angle: float, gap: float) -> Array:
        """Halve the first body again and again, keeping the half that has the least gap."""
        piece, other = self.first.posed(angle), self.second.posed(angle)
        for _ in range(90):
            low, high = np.reshape(piece.bounding_box(), (2, 3))
            axis = int((high - low).argmax())
            if high[axis] - low[axis] < 8 * self.uncertainty:
                break
            halves = piece.split_by_plane(np.eye(3)[axis], (low[axis] + high[axis]) / 2)
            reach = gap + self.uncertainty
            piece = min(
                (half for half in halves if not half.is_empty()), key=lambda h: h.min_gap(other, reach)
            )
        return (low + high) / 2

    def _depth(self, angle: float) -> tuple[float, Array] | None:
        """How far a point of one surface lies inside the other body at most, and that point."""
        common = self.overlap(angle)
        if common.is_empty():
            return None
        mesh = common.to_mesh64()
        triangles = np.array(mesh.vert_properties)[:, :3][np.array(mesh.tri_verts, dtype=int)]
        best, place = 0.0, triangles[0, 0]
        # Every point on the overlap lies on one body's surface, and its distance from the other's changes
        # no faster than it moves. So only triangles that could still hold a deeper point are divided.
        for _ in range(40):
            centers = triangles.mean(axis=1)
            depth = np.maximum(*(each.depth_below(centers, angle) for each in (self.first, self.second)))
            if depth.max() > best:
                best, place = float(depth.max()), centers[depth.argmax()]
            size = norm(triangles - centers[:, None]).max(axis=1)
            open_ = np.flatnonzero(depth + size > best + self.uncertainty / 4)
            if not len(open_):
                break
            ranks = [open_[np.argsort(-each[open_])[:40]] for each in (depth, depth + size)]
            triangles = _bisected(_bisected(triangles[np.unique(ranks)]))
        return best, place


def _bisected(triangles: Array) -> Array:
    """Each triangle cut in two across its longest side."""
    longest = norm(triangles - np.roll(triangles, -1, axis=1)).argmax(axis=1)
    a, b, c = (triangles[np.arange(len(triangles)), (longest + i) % 3] for i in range(3))
    return np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
