"""Move the meshes along an assembly step, and find what is in the way.

Points of each mesh travel along the path, and their tracks are intersected with the other mesh. So
nothing is passed over between two places on the path, however thin it is. The points are the vertices,
and more along sharp edges. They are set into their body by the chord errors of both meshes, so that
parts which only touch can slide. Lengths are in millimeters.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import igl
import numpy as np
from trimesh import Trimesh

from gearcad.clearance.facets import FARTHEST_IN, Facets
from gearcad.clearance.gap_meters import GapMeters
from gearcad.geometry.arrays import (
    Matrices,
    Points,
    dot,
    frame_along,
    norm,
    rotation,
    transform,
    translation,
    unit,
)
from gearcad.model import AssemblyStep, Body, Mechanism

_EDGE_POINTS = 40  # along an edge that is as long as the whole part
_SHARP = math.cos(math.radians(20))  # Faces whose normals have a smaller scalar product meet in a sharp edge.
_CONFIRMED = 200  # So many of the points that cross are tested for lying inside their own body.
_MOST_TURN = 2 * math.pi  # A gear is not screwed in by more turns than this; a worm goes in from the side.


@dataclass(frozen=True, eq=False)
class _Sampled:
    """A mesh with points on it, in its part's frame."""

    facets: Facets

    @cached_property
    def points(self) -> tuple[Points, Points]:
        """The points (n, 3), and for each the vector that takes it 1 mm under all faces that meet there."""
        along_edges, into_edges = self._on_sharp_edges(self.facets.normals)
        return np.concatenate([self.facets.vertices, along_edges]), np.concatenate([self.facets.inward, into_edges])

    def _on_sharp_edges(self, face_normals: Points) -> tuple[Points, Points]:
        vertices, faces, spacing = self.facets.vertices, self.facets.faces, self.facets.size / _EDGE_POINTS
        starts, sides = vertices[faces], vertices[np.roll(faces, -1, axis=1)] - vertices[faces]
        neighbors = igl.triangle_triangle_adjacency(faces)[0]
        cosines = dot(face_normals[:, None], face_normals[neighbors])
        face, side = np.nonzero((cosines < _SHARP) & (neighbors > np.arange(len(faces))[:, None]))
        counts = (norm(sides[face, side]) / spacing).astype(int)
        face, side, total = face.repeat(counts), side.repeat(counts), counts.repeat(counts)
        number = np.arange(len(face)) - (counts.cumsum() - counts).repeat(counts)
        points = starts[face, side] + sides[face, side] * ((number + 1) / (total + 1))[:, None]
        both = face_normals[face] + face_normals[neighbors[face, side]]
        slant = np.maximum(norm(both) / 2, 1 / FARTHEST_IN)
        return points, -unit(both) / slant[:, None]


class Paths:
    """Tests steps on the bodies of one mechanism, as they stand at input angle 0."""

    def __init__(self, mechanism: Mechanism, meters: GapMeters, overlapping: Collection[frozenset[str]]) -> None:
        """The `overlapping` pairs interfere where they stand. The check tells of those, so they are not tested."""
        self._overlapping = overlapping
        self._bodies = {body.name: body for body in mechanism.bodies}
        self._of_part = cache(lambda part: _Sampled(meters.facets(part, meters.fit_error, False)))
        self._sampled = {name: self._sample(body) for name, body in self._bodies.items()}
        self._poses = {name: body.matrix(0) for name, body in self._bodies.items()}
        self.corners = {name: self._box_corners(name) for name in self._bodies}
        """The corners (8, 3) of a box around each body, in the assembly."""
        self._size = float(norm(np.ptp(np.concatenate(list(self.corners.values())), axis=0)))

    def obstacle(self, step: AssemblyStep, moving: Iterable[str], still: Iterable[str]) -> tuple[str, str] | None:
        """A moving body and the still one that is in its way; or None, if the step can be made."""
        moving, still = list(moving), list(still)
        if (path := self._path(step, moving, still)) is None:
            return step.body, step.onto
        for start, end in pairwise(path):
            for one, other in self._near(start, end, moving, still):
                if not self._yields(step, one, other) and self._meets(one, other, start, end):
                    return one, other
        return None

    def _sample(self, body: Body) -> _Sampled:
        plain: _Sampled = self._of_part(body.part)
        if not body.bend:
            return plain
        bent = Trimesh(body.bend.bend(plain.facets.vertices, 0.0), plain.facets.faces, process=False)
        return _Sampled(Facets(bent, plain.facets.tolerance))

    def _box_corners(self, name: str) -> Points:
        return transform(self._poses[name], self._sampled[name].facets.corners)

    def _yields(self, step: AssemblyStep, one: str, other: str) -> bool:
        """Whether two bodies need no way past each other: one springs over the other, or is bent by it."""
        if frozenset((one, other)) in self._overlapping:
            return True
        is_bent = self._bodies[one].bend or self._bodies[other].bend
        return step.how == "flex" and bool(is_bent or (one, other) == (step.body, step.onto))

    def _path(self, step: AssemblyStep, moving: list[str], still: list[str]) -> list[Matrices] | None:
        """The displacements (4, 4) of the moving group, from its final place outward. None if it winds too far."""
        direction = np.array(step.direction)
        if not step.twist:
            offsets = [np.zeros(3), *map(np.array, step.via[::-1])]
            offsets.append(offsets[-1] - 2 * self._size * direction)
            return [translation(*offset) for offset in offsets]

        # The gear turns until the two groups have passed each other. Each chord of its helix stays within the error.
        ahead, behind = (
            np.concatenate([self.corners[name] for name in group]) @ direction for group in (moving, still)
        )
        travel, pose = max(float(ahead.max() - behind.min()), 0.0), self._poses[step.body]
        facets = self._sampled[step.body].facets
        if abs(turn := step.twist * travel) > _MOST_TURN:
            return None
        radius = float(abs(facets.box[:, :2]).max())
        chords = max(math.ceil(abs(turn) / math.sqrt(8 * facets.tolerance / radius)), 1)
        along = -np.linspace(0, travel, chords + 1) * (direction @ pose[:3, 2])
        return list(pose @ translation(z=along) @ rotation(step.twist * along) @ np.linalg.inv(pose))

    def _near(self, start: Matrices, end: Matrices, moving: list[str], still: list[str]) -> list[tuple[str, str]]:
        """The pairs whose boxes meet on one stretch of a path. The boxes are taken along that stretch."""
        own = np.array([self.corners[name] for name in moving])
        swept = np.concatenate([transform(start, own), transform(end, own)], axis=1)
        axes = frame_along((end - start)[:3, 3])
        swept, others = swept @ axes, np.array([self.corners[name] for name in still]) @ axes
        low, high = swept.min(axis=1)[:, None], swept.max(axis=1)[:, None]
        meet = ((low < others.max(axis=1)) & (others.min(axis=1) < high)).all(axis=2)
        return [(moving[i], still[j]) for i, j in zip(*np.nonzero(meet), strict=True)]

    def _meets(self, one: str, other: str, start: Matrices, end: Matrices) -> bool:
        """Whether body `one` touches the `other` between two of its displacements."""
        relative = np.linalg.inv(self._poses[other]) @ np.array([start, end]) @ self._poses[one]
        first, second = self._sampled[one], self._sampled[other]
        return _tracks_cross(first, second, relative) or _tracks_cross(second, first, np.linalg.inv(relative))


def _tracks_cross(moving: _Sampled, still: _Sampled, poses: Matrices) -> bool:
    """Whether a point of one mesh passes through the other, between two poses (2, 4, 4) in that one's frame."""
    (points, inward), depth = moving.points, moving.facets.tolerance + still.facets.tolerance
    points = points + inward * depth
    starts, ends = transform(poses[0], points), transform(poses[1], points)
    low, high = still.facets.box
    near = ((np.minimum(starts, ends) < high) & (np.maximum(starts, ends) > low)).all(axis=1)
    crossing = points[near][still.facets.is_crossed(starts[near], ends[near])] if near.any() else points[:0]
    # Beside a knife edge, a point that is set into its body may come out on the other side. That one does not count.
    some = crossing[:: len(crossing) // _CONFIRMED + 1]
    return bool(len(some)) and bool((moving.facets.distance(some, signed=True) < -depth / 2).any())
