"""Mesh a shape: the teeth as a grid, the blank as rings, and the flat faces between them.

Neighboring faces share their vertex numbers, so the body is closed without any boolean
operation. Only features, such as holes and hubs, are cut or added with manifold3d. The mesh is
in the part's own frame, with Z as its axis. `tolerance` is the chord error, in millimeters.
"""

from collections.abc import Iterable
from itertools import groupby, pairwise

import manifold3d
import numpy as np
import trimesh
from manifold3d import Manifold, OpType

from gearcad.geometry.arrays import Array, Indices, Mask, Points, norm, xy, xyz
from gearcad.geometry.sampling import outline, sample, split_back
from gearcad.geometry.shape import Corner, Feature, Loop, Prism, Shape, flats, polyline
from gearcad.geometry.surface import ToothSurface
from gearcad.meshes.cone_faces import cone_face

LEAST_SEGMENTS = 48  # in a circle, so that even a small hole looks round
_FLOAT32_STEP = 2.0**-22  # twice the greatest step between two such numbers, over their size
_MOST_FLIPS = 500  # in one flat face
_SAG_SHARE = 0.9  # the share of the tolerance that the chords of a circle may use


def triangulate(shape: Shape[ToothSurface], tolerance: float) -> trimesh.Trimesh:
    """One closed, welded, outward-facing body, within `tolerance` millimeters of the true one."""
    vertices, faces = _Mesher(tolerance).body(shape)
    if shape.features:
        body = with_features(as_manifold(vertices, faces), shape.features, tolerance)
        vertices, faces = arrays(body.as_original().simplify(_weld_distance(vertices, tolerance) / 4))
    return trimesh.Trimesh(vertices, faces, process=False)


def with_features(body: Manifold, features: Iterable[Feature], tolerance: float) -> Manifold:
    """The body after the features are cut from it or added to it, in their order."""
    for adds, alike in groupby(features, lambda feature: feature.adds):
        tools = [_tool(feature.tool, tolerance).transform(feature.matrix[:3]) for feature in alike]
        body = Manifold.batch_boolean([body, *tools], OpType.Add if adds else OpType.Subtract)
    return body


def as_manifold(vertices: Points, faces: Indices) -> Manifold:
    """A manifold3d body from vertices (n, 3) and faces (m, 3), in double precision.

    trimesh's own booleans pass float32, which is too coarse for microns on a large gear.
    """
    try:
        return Manifold(manifold3d.Mesh64(np.array(vertices, dtype=np.float64), np.array(faces, dtype=np.uint64)))
    except manifold3d.ManifoldError as error:
        raise ArithmeticError(f"a mesh is not a closed body: {error}") from None


def arrays(body: Manifold) -> tuple[Points, Indices]:
    """The vertices (n, 3) and faces (m, 3) of a body."""
    mesh = body.to_mesh64()
    return np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, dtype=np.int64)


def circle_segments(radius: float, tolerance: float) -> int:
    """The number of chords n for a circle, from their sag r (1 − cos(π / n)).

    It is a multiple of four, so that the polygon has the circle's full size along X and Y.
    """
    needed = np.pi / np.arccos(max(1 - _SAG_SHARE * tolerance / radius, 0))
    return 4 * int(np.ceil(max(needed, LEAST_SEGMENTS) / 4))


class _Mesher:
    """Collects the vertices and triangles of one body. Each wall returns its two end loops."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self.vertices = np.empty((0, 3))
        self.faces: list[Indices] = []

    def body(self, shape: Shape[ToothSurface]) -> tuple[Points, Indices]:
        """The vertices (n, 3) and faces (m, 3) of the shape without its features."""
        ends = [self._turned(wall) if isinstance(wall, list) else self._teeth(wall) for wall in shape.walls()]
        for _, loops, up in flats(ends):
            loops = [loops[0], *(loop[::-1] for loop in loops[1:])]
            polygons = [np.ascontiguousarray(self.vertices[loop, :2]) for loop in loops]
            cap = np.concatenate(loops)[_without_slivers(np.concatenate(polygons), manifold3d.triangulate(polygons))]
            self.faces.append(cap if up else cap[:, ::-1])
        faces = np.concatenate(self.faces)
        # Welded points, and rings on the axis, leave triangles that have a vertex twice.
        proper = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
        used, faces = np.unique(faces[proper], return_inverse=True)
        return self.vertices[used], faces.reshape(-1, 3)

    def _add_vertices(self, points: Points) -> int:
        """Add points (..., 3), and return the vertex number of the first."""
        first = len(self.vertices)
        self.vertices = np.concatenate([self.vertices, points.reshape(-1, 3)])
        return first

    def _teeth(self, surface: ToothSurface) -> tuple[Loop, Loop]:
        """Mesh one row of teeth."""
        grid = sample(surface, self.tolerance)
        points, back_start = outline(surface, grid), split_back(surface, grid)
        falling = np.concatenate(
            [np.tile(grid.falling[:back_start], (surface.repeat.count, 1)), grid.falling[back_start:]]
        )
        index = self._add_vertices(points) + _welded(points, _weld_distance(points, self.tolerance))
        faces = _tube(index, falling)
        self.faces.append(faces[:, ::-1] if surface.internal else faces)
        low, high = (self._end(surface, side, index[:, -side]) for side in (0, 1))
        return (high, low) if surface.internal else (low, high)

    def _end(self, surface: ToothSurface, side: int, loop: Indices) -> Loop:
        """The loop in which the teeth end at v = `side`. Bevel teeth get their cone face here."""
        loop = loop[loop != np.roll(loop, 1)]
        if not surface.cone_faces:
            return Loop(loop, abs(xy(self.vertices[loop])).mean(), self.vertices[loop[0], 2])
        circle = self._turned([surface.cone_faces[side]])[0]
        inner, faces = cone_face(self.vertices[loop], self.vertices[circle.item], self.tolerance)
        faces = np.r_[loop, circle.item, self._add_vertices(inner) + np.arange(len(inner))][faces]
        self.faces.append(faces if bool(side) != surface.internal else faces[:, ::-1])
        return circle

    def _turned(self, corners: list[Corner]) -> tuple[Loop, Loop]:
        """Mesh the surface of revolution through the corners (radius, z)."""
        corners = polyline(corners, self.tolerance)
        radius, z = np.array(corners).T
        count = circle_segments(max(radius.max(), self.tolerance), self.tolerance)
        first = self._add_vertices(xyz(radius[:, None] * np.exp(2j * np.pi * np.arange(count) / count), z[:, None]))
        around = np.where(radius[:, None] > 0, np.arange(count), 0)  # on the axis, one vertex
        circles = first + count * np.arange(len(corners))[:, None] + around
        self.faces += [_tube(np.stack(pair, axis=1), np.zeros((count, 1), dtype=bool)) for pair in pairwise(circles)]
        return Loop(circles[0], *corners[0]), Loop(circles[-1], *corners[-1])


def _tool(tool: Shape[ToothSurface] | Prism, tolerance: float) -> Manifold:
    """The body that a feature cuts away or adds, before it is placed."""
    if isinstance(tool, Prism):
        section = manifold3d.CrossSection([[(corner.real, corner.imag) for corner in map(complex, tool.outline)]])
        return section.extrude(tool.top - tool.bottom).translate((0, 0, tool.bottom))
    mesh = triangulate(tool, tolerance)
    return as_manifold(mesh.vertices, mesh.faces)


def _without_slivers(points: Array, faces: Indices) -> Indices:
    """Flip the long edge of each triangle (m, 3) between plane points (n, 2) that is too thin for STL's float32."""
    plane, faces, thinnest = points @ [1, 1j], np.array(faces), _FLOAT32_STEP * abs(points).max()

    def heights(triangles: Indices) -> Array:
        sides = plane[np.roll(triangles, -1, axis=1)] - plane[triangles]
        return (sides[:, 0].conj() * sides[:, 1]).imag / abs(sides).max(axis=1)

    for sliver in np.flatnonzero(heights(faces) < thinnest)[:_MOST_FLIPS]:
        longest = abs(plane[np.roll(faces[sliver], -1)] - plane[faces[sliver]]).argmax()
        a, b, c = np.roll(faces[sliver], -longest)
        for neighbor, side in np.argwhere((faces == b) & (np.roll(faces, -1, axis=1) == a)):
            d = faces[neighbor, side - 1]
            flipped = np.array([[a, d, c], [d, b, c]])
            if heights(flipped).min() > heights(faces[[sliver, neighbor]]).min():
                faces[[sliver, neighbor]] = flipped
    return faces


def _weld_distance(points: Points, tolerance: float) -> float:
    """The least distance between two vertices. In the float32 of STL, nearer ones could merge."""
    return min(tolerance / 10, max(tolerance / 100, 1e-6 * np.abs(points).max()))


def _welded(points: Points, weld_distance: float) -> Indices:
    """Vertex numbers (columns, rows) for a grid of points (columns, rows, 3).

    A point that nearly meets the next one in its row takes that point's number.
    """
    columns, rows = points.shape[:2]
    apart = norm(points - np.roll(points, -1, axis=0)) >= weld_distance
    # Find the first column, at or after each, that is apart from its next. Past the last
    # such column, the row wraps round to its start.
    own = np.where(apart, np.arange(columns)[:, None], 2 * columns)
    column = np.minimum.accumulate(own[::-1], axis=0)[::-1]
    return np.where(column < columns, column, column[0]) * rows + np.arange(rows)


def _tube(index: Indices, falling: Mask) -> Indices:
    """Triangles (m, 3) over vertex numbers (columns, rows) whose last column adjoins the first.

    A cell a, b, c, d is split from b to d where `falling` (columns, rows − 1), else from a to c.
    """
    following = np.roll(index, -1, axis=0)
    a, b, c, d = index[:, :-1], following[:, :-1], following[:, 1:], index[:, 1:]
    first = np.stack([a, b, np.where(falling, d, c)], axis=-1)
    second = np.stack([np.where(falling, b, a), c, d], axis=-1)
    return np.concatenate([first.reshape(-1, 3), second.reshape(-1, 3)])
