"""Gaps and overlaps between any two closed triangle meshes, in millimeters.

The two bodies are intersected with manifold3d. If they overlap, the depth is the farthest that
a point of one surface lies inside the other body. If not, manifold3d gives the least gap.
Where that would be slow, and for the depth, triangles are divided around the best places found
(see `_least_distance`). Input angles are radians. A `lead` is an input angle by which the second
body is ahead of the first; it has nothing to do with the lead of a helix.

trimesh's collision manager is not used: it calls a ring buried in another ring clear, and
touching faces deeply overlapped. Its nearest-point query takes a millisecond for each point,
so libigl's is used instead.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial

import igl
import numpy as np
import trimesh
from manifold3d import Manifold

from gearcad.clearance.result import Measurement
from gearcad.geometry.arrays import Array, Indices, Mask, Matrices, Points, box_corners, dot, norm, transform, unit
from gearcad.geometry.triangles import bisected
from gearcad.meshes import arrays, as_manifold
from gearcad.model import Body

# Limits of `_least_distance`. Along a line or a face of contact, many triangles are equally
# near and dividing them gains nothing, so the search also ends after some idle rounds.
_MOST_ROUNDS, _MOST_IDLE_ROUNDS = 30, 5
_IDLE_WHEN_TOUCHING = 2  # while the distance found is within the chord errors
_FOLLOWED = 48  # triangles from each of two rankings that are divided in each round

_SMALL_PAIR = 3e7  # product of the facet counts below which manifold3d is quick at any reach
_BENT_POSES = 2  # of a cup's mesh are kept, since bending it is slow
FARTHEST_IN = 3.0  # A pointed corner moves in by at most so many times as far as its faces are to.
_MEETING_VERTICES = 3000
_BOUND_VERTICES = 300  # vertices that are measured for an upper bound of the gap


class Facets:
    """A closed mesh in its part's own frame, within `tolerance` millimeters of the part."""

    def __init__(self, mesh: trimesh.Trimesh, tolerance: float) -> None:
        self.vertices = np.array(mesh.vertices, dtype=float)
        self.faces = np.array(mesh.faces, dtype=np.int64)
        self.tolerance = max(tolerance, 1e-9 * mesh.scale)
        self.size, self.box, self.corners = mesh.scale, mesh.bounds, box_corners(mesh.bounds)
        self.bent = lru_cache(_BENT_POSES)(self._bent)

    @cached_property
    def manifold(self) -> Manifold:
        return as_manifold(self.vertices, self.faces)

    @cached_property
    def triangles(self) -> Points:
        return self.vertices[self.faces]

    @cached_property
    def normals(self) -> Points:
        """Of the faces (m, 3)."""
        a, b, c = self.triangles.swapaxes(0, 1)
        return unit(np.cross(b - a, c - a))

    @cached_property
    def inward(self) -> Points:
        """For each vertex, the vector (n, 3) that takes it 1 mm under all faces that meet there."""
        normals = igl.per_vertex_normals(self.vertices, self.faces, igl.PER_VERTEX_NORMALS_WEIGHTING_TYPE_ANGLE)
        normals, slant = np.nan_to_num(normals), np.ones(len(self.vertices))
        np.minimum.at(slant, self.faces, dot(normals[self.faces], self.normals[:, None]))
        return -normals / np.maximum(slant, 1 / FARTHEST_IN)[:, None]

    def _bent(self, body: Body, angle: float) -> Manifold:
        return body.bent(self.manifold, angle)

    def nearest(self, points: Points) -> Points:
        """For points (..., 3) in the mesh's own frame, the nearest ones on its surface."""
        flat = np.ascontiguousarray(points.reshape(-1, 3))
        return self._tree.squared_distance(self.vertices, self.faces, flat)[2].reshape(points.shape)

    def distance(self, points: Points, signed: bool = False, reach: float = np.inf) -> Array:
        """Distances (n,) from points (n, 3) in the mesh's own frame to its surface.

        With `signed` they are negative inside. A point that is `reach` or more from the bounding
        box gets its distance to the box, which may be less than the true one.
        """
        distances = norm(np.maximum(np.maximum(self.box[0] - points, points - self.box[1]), 0))
        if (near := distances < reach).any():
            distances[near] = np.sqrt(self._tree.squared_distance(self.vertices, self.faces, points[near])[0])
        return np.where(self.holds(points), -distances, distances) if signed else distances

    def unsigned(self, points: Points, reach: float) -> Array:
        return self.distance(points, reach=reach)

    def holds(self, points: Points) -> Mask:
        """Whether each of the points (n, 3) is inside."""
        is_inside = ((self.box[0] <= points) & (points <= self.box[1])).all(axis=1)
        if is_inside.any():
            is_inside[is_inside] = np.array(self.manifold.winding_number(points[is_inside])) != 0
        return is_inside

    def is_crossed(self, starts: Points, ends: Points) -> Mask:
        """Whether each straight track from a start (n, 3) to its end (n, 3) passes through the surface."""
        # libigl has an argument that limits the ray, but documents it as the opposite limit.
        face, along, *_ = self._tree.intersect_ray_first(self.vertices, self.faces, starts, ends - starts)
        return (face >= 0) & (along <= 1)

    @cached_property
    def _tree(self) -> igl.AABB:
        tree = igl.AABB()
        tree.init(self.vertices, self.faces)
        return tree


class MeshGapMeter:
    """Measures two bodies on their meshes. The uncertainty is the sum of both chord errors."""

    def __init__(self, bodies: tuple[Body, Body], meshes: tuple[Facets, Facets]) -> None:
        self.bodies, self.meshes = bodies, meshes
        # Facets lie inside convex faces and outside concave ones.
        self.uncertainty = meshes[0].tolerance + meshes[1].tolerance

    def overlap(self, angle: float, lead: float = 0.0) -> Manifold:
        """What the bodies have in common, in the frame of the one with more facets."""
        first, second, _ = self._posed(angle, lead)
        return first ^ second

    def overlap_pieces(self, angle: float) -> tuple[list[Manifold], Matrices]:
        """The overlap's separate pieces, and the 4 x 4 matrix that takes them to the assembly."""
        first, second, frame = self._posed(angle, 0.0)
        return [piece for piece in (first ^ second).decompose() if not piece.is_empty()], frame

    def read(self, angles: Array, refinements: int = 0) -> Measurement:
        """The gaps at the input angles (n,), and the least of them.

        Each refinement looks to either side of the worst angle, at half the last distance.
        """
        readings = [(*self.measure(angle), float(angle)) for angle in angles]
        gaps = np.array([each[0] for each in readings])
        for level in range(1, refinements + 1):
            worst = min(readings, key=lambda each: each[0])[2]
            step = (angles[1] - angles[0]) / 2**level
            readings += [(*self.measure(angle), angle) for angle in (worst - step, worst + step)]
        gap, place, angle = min(readings, key=lambda each: each[0])
        if place is None:
            place = self._place_of_gap(angle, gap)
        return Measurement(gaps, gap, angle, place, self.uncertainty)

    def near_points(self, points: Points, angles: Array, rounds: int) -> tuple[Array, Points]:
        """Project points (n, 3) of the assembly onto each body in turn, at input angles (n,).

        Returns the distances (n,) between the last two projections, which are upper bounds of
        the gap, and the last projections (n, 3).
        """
        for _ in range(rounds):
            for body, mesh in zip(self.bodies, self.meshes, strict=True):
                before, points = points, body.to_world(mesh.nearest(body.to_own(points, angles)), angles)
        return norm(points - before), points

    def boxes_meet(self, angle: float) -> bool:
        """False if the boxes around two rigid bodies show that they are apart."""
        seen = self.bodies[0].to_own(self.bodies[1].to_world(self.meshes[1].corners, angle), angle)
        low, high = self.meshes[0].box
        return bool(((seen.min(axis=0) <= high) & (low <= seen.max(axis=0))).all())

    def meets(self, angle: float) -> bool:
        """Whether the bodies overlap. Some vertices of the second are tried first, which is quick if they do."""
        some = self.meshes[1].vertices[:: len(self.meshes[1].vertices) // _MEETING_VERTICES + 1]
        seen = self.bodies[0].to_own(self.bodies[1].to_world(some, angle), angle)
        return bool(self.meshes[0].holds(seen).any()) or not self.overlap(angle).is_empty()

    def is_wider(self, angle: float, gap: float) -> bool:
        """Whether the bodies are at least `gap` apart."""
        first, second, _ = self._posed(angle, 0.0)
        return bool(first.min_gap(second, gap) >= gap)

    def depth(self, angle: float) -> tuple[float, Points] | None:
        """Minus the depth of the overlap, and its place (3,); or None, if there is no overlap."""
        first, second, frame = self._posed(angle, 0.0)
        common = first ^ second
        return None if common.is_empty() else self._depth(common, frame, angle, 0.0)

    def measure(self, angle: float, lead: float = 0.0) -> tuple[float, Points | None]:
        """The gap, or minus the depth of the overlap; and its place (3,), if that was found too."""
        first, second, frame = self._posed(angle, lead)
        common = first ^ second
        if not common.is_empty():
            return self._depth(common, frame, angle, lead)

        # manifold3d slows down as its reach grows, so the reach starts short and is widened.
        widest = self._upper_bound(angle, lead)
        if first.num_tri() * second.num_tri() < _SMALL_PAIR:
            affordable = np.inf
        else:
            affordable = min(mesh.size for mesh in self.meshes) / 100
        reach = min(widest, max(16 * self.uncertainty, min(widest, affordable) / 16))
        while reach <= affordable:
            gap = first.min_gap(second, reach)
            if gap < reach or reach >= widest:
                return float(gap), None
            reach = min(4 * reach, widest)
        return self._wide_gap(angle, lead)

    def _depth(self, common: Manifold, frame: Matrices, angle: float, lead: float) -> tuple[float, Points]:
        """Minus the depth of the overlap `common`, and its place (3,) in the assembly."""

        def minus_depth(points: Points) -> Array:
            # Each point of the overlap's surface lies on one body, and inside the other.
            return -np.maximum(self._distance(angle, lead, 0, points), self._distance(angle, lead, 1, points))

        vertices, faces = arrays(common)
        gap, place = _least_distance(transform(frame, vertices), faces, minus_depth, self._precision)
        # Bodies that coincide have no such depth, so the overlap's own thickness is used.
        thickness = mean_thickness(common)
        if -gap <= self.uncertainty < thickness:
            return -thickness, place
        return gap, place

    def _wide_gap(self, angle: float, lead: float) -> tuple[float, Points]:
        """The gap and its place (3,), searched on each body's triangles against the other body."""
        results = []
        for side, own_angle in enumerate((angle, angle + lead)):
            mesh = self.meshes[side]
            vertices = self.bodies[side].to_world(mesh.vertices, own_angle)
            to_other = partial(self._distance, angle, lead, 1 - side)
            results.append(_least_distance(vertices, mesh.faces, to_other, self._precision))
        return min(results, key=lambda result: result[0])

    @property
    def _precision(self) -> float:
        """Where searches stop: well within the error of the facets."""
        return self.uncertainty / 4

    def _upper_bound(self, angle: float, lead: float) -> float:
        """A length that the gap cannot exceed: the distance from the nearest of some vertices."""
        some = self.meshes[0].vertices[:: len(self.meshes[0].vertices) // _BOUND_VERTICES + 1]
        return float(self._distance(angle, lead, 1, self.bodies[0].to_world(some, angle)).min() + self.uncertainty)

    def _posed(self, angle: float, lead: float) -> tuple[Manifold, Manifold, Matrices]:
        """Both bodies in the frame of the one with more facets, and that frame (4, 4).

        The larger mesh then need not be moved.
        """
        angles = angle, angle + lead
        still = int(len(self.meshes[1].faces) > len(self.meshes[0].faces))
        frame = self.bodies[still].matrix(angles[still])
        posed = [mesh.bent(body, float(at)) for body, mesh, at in zip(self.bodies, self.meshes, angles, strict=True)]
        motion = np.linalg.solve(frame, self.bodies[1 - still].matrix(angles[1 - still]))
        posed[1 - still] = posed[1 - still].transform(motion[:3])
        return posed[0], posed[1], frame

    def _distance(self, angle: float, lead: float, side: int, points: Points) -> Array:
        """Unsigned distances (n,) from points (n, 3) of the assembly to the body `side`."""
        body, mesh, own_angle = self.bodies[side], self.meshes[side], angle + side * lead
        own = body.to_own(points, own_angle)
        if body.bend:  # Unbending keeps distances only near the body, so the nearest point is bent back.
            return norm(points - body.to_world(mesh.nearest(own), own_angle))
        return mesh.distance(own)

    def _place_of_gap(self, angle: float, gap: float) -> Points:
        """The place (3,) in the assembly of a gap whose width is known."""
        found = []
        # The search over one mesh may stall short of the gap. The larger mesh is searched only then.
        for side in sorted((0, 1), key=lambda side: len(self.meshes[side].faces)):
            mesh, body = self.meshes[side], self.bodies[side]
            vertices = body.to_world(mesh.vertices, angle)
            to_other = partial(self._distance, angle, 0.0, 1 - side)
            found.append(_least_distance(vertices, mesh.faces, to_other, self._precision, gap))
            if found[-1][0] <= gap + self.uncertainty:
                break
        return min(found, key=lambda each: each[0])[1]


def mean_thickness(body: Manifold) -> float:
    """2 × volume / area, which is the thickness of a thin plate."""
    return float(2 * body.volume() / max(body.surface_area(), 1e-300))


def _least_distance(
    vertices: Points,
    faces: Indices,
    distance: Callable[[Points], Array],
    precision: float,
    known_least: float = -np.inf,
) -> tuple[float, Points]:
    """The least value of `distance` on a mesh of vertices (n, 3) and faces (m, 3), and its place.

    This is branch and bound. A distance changes no faster than its point moves, so the value at a
    triangle's center, less the triangle's radius, is a lower bound for it. Only triangles whose
    bound beats the best value are divided, and of those only the most promising.
    """
    triangles, points = vertices[faces], vertices
    best, place, idle = np.inf, vertices[0], 0
    for _ in range(_MOST_ROUNDS):
        centers = triangles.mean(axis=1)
        values = distance(np.concatenate([centers, points]))
        idle = 0 if values.min() < best - precision / 4 else idle + 1
        if values.min() < best:
            best = float(values.min())
            place = np.concatenate([centers, points])[values.argmin()]
        values, points = values[: len(centers)], points[:0]  # vertices count only once
        lower_bounds = values - norm(triangles - centers[:, None]).max(axis=1)
        candidates = np.flatnonzero(lower_bounds < best - precision)
        patience = _IDLE_WHEN_TOUCHING if -4 * precision < best <= 0 else _MOST_IDLE_ROUNDS
        if not len(candidates) or best <= known_least + precision or idle >= patience:
            break
        ranks = [candidates[np.argsort(each[candidates])[:_FOLLOWED]] for each in (values, lower_bounds)]
        triangles = bisected(bisected(triangles[np.unique(ranks)]))
    return best, place
