"""Mesh a shape: the teeth as a grid, the blank as rings, and the two end faces between them."""

from itertools import pairwise

import manifold3d
import numpy as np
import trimesh

from gearcad.geometry import Array, norm, xyz
from gearcad.sampling import outline, sample, split_back
from gearcad.surface import Blank, Shape

LEAST_SEGMENTS = 48


def triangulate(shape: Shape, tolerance: float) -> trimesh.Trimesh:
    """One closed, welded, outward-facing body, within `tolerance` millimeters of the true one."""
    surface = shape.surface
    grid = sample(surface, tolerance)
    points = outline(surface, grid)
    own = split_back(surface, grid)
    falling = np.concatenate([np.tile(grid.falling[:own], (surface.repeat.count, 1)), grid.falling[own:]])
    # STL holds float32, in which closer points would fall together.
    index = _welded(points, min(tolerance / 10, max(tolerance / 100, 1e-6 * np.abs(points).max())))
    rings, circles = _rings(shape.blank, tolerance, first=index.size)
    vertices = np.concatenate([points.reshape(-1, 3), rings])

    faces = [_tube(index, falling)]
    for upper, lower in pairwise(circles):
        faces.append(_tube(np.stack([upper, lower], axis=1), np.zeros((len(upper), 1), dtype=bool)))
    for row, circle in ((0, circles[-1:]), (-1, circles[:1])):
        loops = [_distinct(loop) for loop in (index[:, row], *circle)]
        cap = _cap(vertices, loops[::-1] if surface.internal else loops)
        faces.append(cap[:, ::-1] if (row == 0) != surface.internal else cap)
    triangles = np.concatenate(faces)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    used, triangles = np.unique(triangles[:, ::-1] if surface.internal else triangles, return_inverse=True)
    return trimesh.Trimesh(vertices[used], triangles.reshape(-1, 3), process=False)


def as_manifold(vertices: Array, faces: Array) -> manifold3d.Manifold:
    """In double precision: trimesh's own booleans pass float32, too coarse for microns on a large gear."""
    mesh = manifold3d.Mesh64(np.array(vertices, dtype=np.float64), np.array(faces, dtype=np.uint64))
    body = manifold3d.Manifold(mesh)
    if body.status() != manifold3d.Error.NoError:
        raise ValueError(f"a mesh is not a closed body: {body.status().name}")
    return body


def circle_segments(radius: float, tolerance: float) -> int:
    """A multiple of four, so that the polygon has the circle's full size along X and Y."""
    needed = np.pi / np.arccos(max(1 - 0.9 * tolerance / radius, 0))
    return 4 * int(np.ceil(max(needed, LEAST_SEGMENTS) / 4))


def _welded(points: Array, nearest: float) -> Array:
    """Vertex numbers (columns, rows). A point that all but meets the next in its row takes its number."""
    columns, rows = points.shape[:2]
    apart = norm(points - np.roll(points, -1, axis=0)) >= nearest
    own = np.where(apart, np.arange(columns)[:, None], 2 * columns)
    column = np.minimum.accumulate(own[::-1], axis=0)[::-1]
    return np.where(column < columns, column, column[0]) * rows + np.arange(rows)


def _rings(blank: Blank, tolerance: float, first: int) -> tuple[Array, list[Array]]:
    """The vertices of a circle at each corner of the blank, and their numbers from `first` on."""
    if not blank:
        return np.empty((0, 3)), []
    radius, z = np.array(blank).T
    count = circle_segments(radius.max(), tolerance)
    points = xyz(radius[:, None] * np.exp(2j * np.pi * np.arange(count) / count), z[:, None])
    numbers = first + count * np.arange(len(blank))[:, None] + np.arange(count) * (radius[:, None] > 0)
    return points.reshape(-1, 3), list(numbers)


def _tube(index: Array, falling: Array) -> Array:
    """Triangles over a grid of vertex numbers (columns, rows) whose last column adjoins its first."""
    following = np.roll(index, -1, axis=0)
    a, b, c, d = index[:, :-1], following[:, :-1], following[:, 1:], index[:, 1:]
    first = np.stack([a, b, np.where(falling, d, c)], axis=-1)
    second = np.stack([np.where(falling, b, a), c, d], axis=-1)
    return np.concatenate([first.reshape(-1, 3), second.reshape(-1, 3)])


def _distinct(loop: Array) -> Array:
    return loop[loop != np.roll(loop, 1)]


def _cap(vertices: Array, loops: list[Array]) -> Array:
    """Triangles that face +Z and fill the first of some counterclockwise loops, less the others."""
    loops = [loops[0], *(loop[::-1] for loop in loops[1:] if len(loop))]
    triangles = manifold3d.triangulate([np.ascontiguousarray(vertices[loop, :2]) for loop in loops])
    return np.concatenate(loops)[triangles]
