"""The normal section of a row of teeth at mid-face, laid on the circle of its virtual spur gear.

That circle has the curvature κ = cos δ cos² β / r, with the cone angle δ, the helix angle β and the radius r at half
the teeth's height. It is negative for a ring, and zero for a rack. In the section, x points from root to tip and y
toward the next tooth.

A place on the teeth is given by two lengths. `arc` runs along the profile, over all teeth, from the bottom of a root.
`along` runs along the tooth, from the end where v = 0.
"""

import numpy as np

from gearcad.clearance.distance_field import DistanceField
from gearcad.clearance.surface_evaluator import perpendicular_part
from gearcad.geometry.arrays import Array, Indices, PlanePoints, Points, cross, norm, unit, xy
from gearcad.geometry.surface import Circle

_U = np.linspace(0, 1, 129)
_V = np.linspace(0, 1, 129)
_SHARP = 0.1  # radians: patches that meet at a greater angle form a corner
_NO_WIDTH = 1e-4  # pitches: a shorter patch does not exist at mid-face
_FLATTEST = 1e-6  # the least curvature, times the pitch
_FEWEST_TEETH = 4  # of the virtual gear


class ToothSection:
    def __init__(self, field: DistanceField, facing: complex) -> None:
        """`facing` is the direction from root to tip, as radius + iz."""
        self.field, self.facing, self.repeat = field, facing, field.repeat
        count = field.evaluator.patches
        patch, u = np.repeat(np.arange(count), len(_U)), np.tile(_U, count)
        v = np.full(len(u), 0.5)
        points, _, s_v, _ = field.evaluator.derivatives(patch, u, field.evaluator.band(v), v)
        heights = self.height_of(points)
        middle = int(abs(heights - (heights.min() + heights.max()) / 2).argmin())
        self.height = float(np.ptp(heights))
        self._middle_height = heights[middle]

        pitches, radius = self.repeat.position(points), float(self.repeat.height(points[middle]))
        if isinstance(self.repeat, Circle):
            pitches, transverse_pitch = (
                np.unwrap(pitches, period=self.repeat.count),
                2 * np.pi * radius / self.repeat.count,
            )
            sin_helix = (xy(unit(s_v[middle])) / xy(points[middle]) * radius).imag
        else:
            transverse_pitch, sin_helix = self.repeat.pitch, unit(s_v[middle])[1]
        cos_helix = np.sqrt(1 - sin_helix**2)
        self.radius, self.middle = radius, float(points[middle, 2])  # at half the height, at mid-face
        self.pitch = float(transverse_pitch * cos_helix)  # the normal pitch
        curvature = facing.real * cos_helix**2 / radius if isinstance(self.repeat, Circle) else 0.0
        curvature = np.clip(abs(curvature) * self.pitch, _FLATTEST, 2 * np.pi / _FEWEST_TEETH)
        self.curvature = float(np.copysign(curvature / self.pitch, facing.real))

        self._heights, self._pitches = heights - self._middle_height, pitches - pitches[0]
        plane = self.in_plane(self._heights, self._pitches)
        self._arcs = np.r_[0, np.cumsum(abs(np.diff(plane)))]
        self._keys = patch + u
        self.perimeter = float(self._arcs[-1])  # of one pitch
        self._start = self._bottom_of_root()
        self._first_tooth = int(np.floor(pitches[0] + self.profile(np.array(self.perimeter / 2))[1] + 0.25))
        self.corners, self.edges = self._corners(plane.reshape(count, -1))

        trace = field.evaluator.point(np.full(len(_V), patch[middle]), np.full(len(_V), u[middle]), _V)
        self._alongs = np.r_[0, np.cumsum(norm(np.diff(trace, axis=0)))]
        self.length = float(self._alongs[-1])
        steps = trace[[1, -1]] - trace[[0, -2]]
        around = (
            (xy(steps) / xy(trace[[0, -1]])).imag * abs(xy(trace[[0, -1]]))
            if isinstance(self.repeat, Circle)
            else steps[:, 1]
        )
        self.helix_at_ends = np.arcsin(np.clip(around / norm(steps), -1, 1))
        self._scales = self.repeat.height(trace) / radius if isinstance(self.repeat, Circle) else np.ones(len(_V))

    @property
    def size(self) -> float:
        """The module of a standard tooth of this pitch."""
        return self.pitch / np.pi

    def height_of(self, points: Points) -> Array:
        """How far (...) points (..., 3) of the part lie in the direction from root to tip."""
        return self.repeat.height(points) * self.facing.real + points[..., 2] * self.facing.imag

    def in_plane(self, heights: Array, pitches: Array) -> PlanePoints:
        """The points of the section at heights over the virtual circle, and so many pitches along it."""
        turn = np.expm1(1j * self.curvature * self.pitch * pitches)
        return heights + (heights + 1 / self.curvature) * turn

    def profile(self, arc: Array) -> tuple[Array, Array]:
        """The heights and the pitches, as for `in_plane`, of places on the profile."""
        tooth, within = np.divmod(arc + self._start, self.perimeter)
        return np.interp(within, self._arcs, self._heights), tooth + np.interp(within, self._arcs, self._pitches)

    def share_of_height(self, arc: Array) -> Array:
        """From 0 at the root to 1 at the tip."""
        return (self.profile(arc)[0] - self._heights.min()) / self.height

    def arc(self, tooth: Array, patch: Indices, u: Array) -> Array:
        return tooth * self.perimeter + np.interp(patch + u, self._keys, self._arcs) - self._start

    def tooth_number(self, arc: float) -> int:
        """Counted from 0 in the direction of the repeat. Tooth 0 is the first whose middle is not before +X."""
        return int(arc // self.perimeter + self._first_tooth) % self.repeat.count

    def along(self, v: Array) -> Array:
        return np.interp(v, _V, self._alongs)

    def scale(self, along: Array) -> Array:
        """The size of the teeth over that at mid-face. It differs from 1 on a cone."""
        return np.interp(along, self._alongs, self._scales)

    def points(self, arc: Array, v: Array) -> Points:
        """The points (..., 3) of the part at places (...)."""
        arc, v = np.broadcast_arrays(arc, v)
        tooth, patch, u = self._parameters(arc.ravel())
        return self.repeat.move(self.field.evaluator.point(patch, u, v.ravel()), tooth).reshape(*arc.shape, 3)

    def frames(self, arc: Array, v: Array) -> tuple[Points, Points, Points]:
        """The points, the outward normals and the directions across the tooth, each (n, 3), at places (n,)."""
        tooth, patch, u = self._parameters(arc)
        point, s_u, s_v, _ = self.field.evaluator.derivatives(patch, u, self.field.evaluator.band(v), v)
        normal, tangent = self.field.outward * unit(cross(s_u, s_v)), unit(perpendicular_part(s_u, s_v))
        if isinstance(self.repeat, Circle):
            normal, tangent = self.repeat.move(normal, tooth), self.repeat.move(tangent, tooth)
        return self.repeat.move(point, tooth), normal, tangent

    def to_edges(self, arc: Array) -> tuple[Array, Array]:
        """The lengths of profile back and on to the nearest sharp edge, which are infinite if there is none."""
        if not len(self.edges):
            return np.full(arc.shape, np.inf), np.full(arc.shape, np.inf)
        ahead = (self.edges - arc[..., None]) % self.perimeter
        return (self.perimeter - ahead).min(axis=-1), ahead.min(axis=-1)

    def _parameters(self, arc: Array) -> tuple[Array, Indices, Array]:
        tooth, within = np.divmod(arc + self._start, self.perimeter)
        key = np.interp(within, self._arcs, self._keys)
        patch = np.minimum(key.astype(int), self.field.evaluator.patches - 1)
        return tooth, patch, key - patch

    def _bottom_of_root(self) -> float:
        """The length of profile from the start of the first patch to the middle of the nearest root."""
        lowest = self._arcs[self._heights < self._heights.min() + self.height / 1000]
        phases = np.angle(np.exp(2j * np.pi * (lowest - lowest[0]) / self.perimeter))
        middle = lowest[0] + (phases.min() + phases.max()) / 2 * self.perimeter / (2 * np.pi)
        return float(np.remainder(middle + self.perimeter / 4, self.perimeter) - self.perimeter / 4)

    def _corners(self, plane: PlanePoints) -> tuple[Array, Array]:
        """From samples (patch, u), the arcs of all corners of one tooth, and of those that are convex."""
        arcs = self._arcs.reshape(plane.shape)
        exists = arcs[:, -1] - arcs[:, 0] > _NO_WIDTH * self.pitch
        plane, starts = plane[exists], arcs[exists, 0]
        leaving, arriving = plane[:, 1] - plane[:, 0], np.roll(plane[:, -1] - plane[:, -2], 1)
        arriving[0] *= np.exp(-1j * self.curvature * self.pitch)
        turns, places = np.angle(leaving / arriving), (starts - self._start) % self.perimeter
        return np.sort(places[abs(turns) > _SHARP]), np.sort(places[turns > _SHARP])
