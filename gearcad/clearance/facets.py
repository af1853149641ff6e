"""The gauge for any two closed meshes, on manifold3d.

trimesh's collision manager will not do: it calls a ring buried in another ring clear, and touching faces
deeply overlapped. Its nearest-point query takes a millisecond a point, so libigl's stands in for it.
"""

from collections.abc import Callable
from functools import cached_property

import igl
import numpy as np
import trimesh
from manifold3d import Manifold

from gearcad.clearance.result import Reading
from gearcad.geometry import Array, norm
from gearcad.meshes import arrays, as_manifold
from gearcad.model import Body

_BEAM = 48  # triangles that are followed up in each round of a search


class Facets:
    """A closed mesh that is within `tolerance` of its part."""

    def __init__(self, mesh: trimesh.Trimesh, tolerance: float) -> None:
        self.vertices, self.faces = np.array(mesh.vertices, dtype=float), np.array(mesh.faces, dtype=np.int64)
        self.tolerance = max(tolerance, 1e-9 * mesh.scale)
        self.manifold = as_manifold(self.vertices, self.faces)

    def distance(self, points: Array) -> Array:
        """From points in the mesh's own frame to its surface, inside or out."""
        return np.sqrt(self._tree.squared_distance(self.vertices, self.faces, np.ascontiguousarray(points))[0])

    @cached_property
    def _tree(self) -> igl.AABB:
        tree = igl.AABB()
        tree.init(self.vertices, self.faces)
        return tree


class MeshGauge:
    def __init__(self, bodies: tuple[Body, Body], meshes: tuple[Facets, Facets]) -> None:
        self.bodies, self.meshes = bodies, meshes
        # Facets lie inside convex faces and outside concave ones.
        self.uncertainty = meshes[0].tolerance + meshes[1].tolerance

    def overlap(self, angle: float) -> Manifold:
        first, second = self._posed(angle)
        return first ^ second

    def read(self, angles: Array) -> Reading:
        found = [self._measure(angle) for angle in angles]
        gaps = np.array([gap for gap, _ in found])
        worst = int(gaps.argmin())
        (gap, place), angle = found[worst], float(angles[worst])
        return Reading(gaps, gap, angle, self._narrowest(angle, gap) if place is None else place, self.uncertainty)

    def _posed(self, angle: float) -> list[Manifold]:
        return [body.placed(mesh.manifold, angle) for mesh, body in zip(self.meshes, self.bodies, strict=True)]

    def _distance(self, side: int, points: Array, angle: float) -> Array:
        return self.meshes[side].distance(self.bodies[side].to_own(points, angle))

    def _measure(self, angle: float) -> tuple[float, Array | None]:
        """The gap; or minus the depth of the overlap, and the deepest point."""
        first, second = self._posed(angle)
        common = first ^ second
        if not common.is_empty():
            vertices, faces = arrays(common)

            def height(points: Array) -> Array:  # each lies on one surface, and inside the other body
                return -np.maximum(self._distance(0, points, angle), self._distance(1, points, angle))

            return _lowest(vertices, faces, height, self.uncertainty / 4)
        # The search slows with its reach, and no gap is wider than that from any one vertex.
        some = self.meshes[0].vertices[:: len(self.meshes[0].vertices) // 300 + 1]
        widest = self._distance(1, self.bodies[0].to_world(some, angle), angle).min() + self.uncertainty
        reach = min(widest, max(16 * self.uncertainty, widest / 16))
        while (gap := first.min_gap(second, reach)) >= reach and reach < widest:
            reach = min(4 * reach, widest)
        return float(gap), None

    def _narrowest(self, angle: float, gap: float) -> Array:
        side = int(len(self.meshes[1].faces) < len(self.meshes[0].faces))
        mesh, body = self.meshes[side], self.bodies[side]
        vertices, precision = body.to_world(mesh.vertices, angle), self.uncertainty / 4
        return _lowest(vertices, mesh.faces, lambda at: self._distance(1 - side, at, angle), precision, gap)[1]


def _lowest(
    vertices: Array, faces: Array, height: Callable[[Array], Array], precision: float, floor: float = -np.inf
) -> tuple[float, Array]:
    """The least of a distance over a mesh, and where it is. `floor` is that least, if it is known already.

    A distance changes no faster than its point moves, so only triangles that could hold a lower one are
    divided, and of those the most promising.
    """
    triangles, points = vertices[faces], vertices
    best, place = np.inf, vertices[0]
    for _ in range(30):
        centers = triangles.mean(axis=1)
        values = height(np.concatenate([centers, points]))
        if values.min() < best:
            best, place = float(values.min()), np.concatenate([centers, points])[values.argmin()]
        values, points = values[: len(centers)], points[:0]
        hope = values - norm(triangles - centers[:, None]).max(axis=1)
        open_ = np.flatnonzero(hope < best - precision)
        if not len(open_) or best <= floor + precision:
            break
        ranks = [open_[np.argsort(each[open_])[:_BEAM]] for each in (values, hope)]
        triangles = _bisected(_bisected(triangles[np.unique(ranks)]))
    return best, place


def _bisected(triangles: Array) -> Array:
    """Each triangle cut in two across its longest side."""
    longest = norm(triangles - np.roll(triangles, -1, axis=1)).argmax(axis=1)
    a, b, c = (triangles[np.arange(len(triangles)), (longest + i) % 3] for i in range(3))
    return np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
