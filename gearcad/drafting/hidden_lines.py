"""The lines that can be seen of a closed mesh, from +Z: its sharp edges and its silhouette, less what is hidden."""

import numpy as np
import shapely
import trimesh
from manifold3d import Manifold

from gearcad.drafting.paper import Line, Mark, Pen, lines_of, ring
from gearcad.geometry.arrays import Array, Mask, PlanePoints, Points, xy
from gearcad.meshes import arrays

_SHARP = np.radians(9)  # Facets of a round face meet at 7.5° or less.
_PIECES = 150  # Each edge is tested in pieces, of which so many span the body.
_DEPTH_MARGIN = 1e-4  # of the body's size; only a facet that is nearer by this hides a point
_LEAST_CIRCLE_POINTS = 24


def visible_lines(body: Manifold) -> list[PlanePoints]:
    mesh = trimesh.Trimesh(*arrays(body), process=False)
    if not len(mesh.faces):
        return []
    size = float(mesh.scale)
    is_front = mesh.face_normals[:, 2] > 1e-6
    in_front = is_front[mesh.face_adjacency].sum(axis=1)
    is_real = (mesh.area_faces > 1e-12 * size**2)[mesh.face_adjacency].all(axis=1)  # A sliver has no normal.
    is_drawn = (in_front == 1) | ((in_front == 2) & is_real & (mesh.face_adjacency_angles > _SHARP))
    start, end = mesh.vertices[mesh.face_adjacency_edges[is_drawn]].swapaxes(0, 1)
    counts = np.ceil(abs(xy(end - start)) / size * _PIECES).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)

    def at(share: float) -> Points:
        return start[edge] + ((piece + share) / counts[edge])[:, None] * (end - start)[edge]

    is_seen = ~_is_hidden(at(0.5), mesh.triangles[is_front], _DEPTH_MARGIN * size)
    pieces = np.stack([at(0), at(1)], axis=1)[is_seen, :, :2]
    joined = shapely.line_merge(shapely.multilinestrings(np.round(pieces, 7)))
    return lines_of(shapely.simplify(joined, 1e-6 * size))


def _is_hidden(points: Points, triangles: Array, margin: float) -> Mask:
    """Whether each point (n, 3) lies behind any of the triangles (m, 3, 3), or behind one of their edges."""
    boxes = shapely.box(*(triangles[..., :2].min(axis=1) - 1e-7).T, *(triangles[..., :2].max(axis=1) + 1e-7).T)
    point, triangle = shapely.STRtree(boxes).query(shapely.points(points[:, :2]))
    is_nearer = triangles[..., 2].max(axis=1)[triangle] > points[point, 2] + margin
    point, triangle = point[is_nearer], triangle[is_nearer]
    rays = xy(triangles)[triangle] - xy(points)[point, None]
    weights = (np.roll(rays, -1, axis=1).conj() * np.roll(rays, -2, axis=1)).imag  # twice the area opposite each corner
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    is_over = (weights > -1e-7).all(axis=1) & (
        (weights * triangles[triangle, :, 2]).sum(axis=1) > points[point, 2] + margin
    )
    return np.bincount(point[is_over], minlength=len(points)) > 0


def outlines(lines: list[PlanePoints], scale: float) -> list[Mark]:
    """The lines on paper. A closed one whose corners lie evenly on a circle becomes that circle."""
    marks: list[Mark] = []
    for points in lines:
        center = points[:-1].mean()
        radii = abs(points - center)
        is_closed = len(points) > _LEAST_CIRCLE_POINTS and points[0] == points[-1]
        is_circle = is_closed and np.ptp(radii) < 1e-4 * radii[0]
        marks.append(
            ring(scale * center, scale * radii.mean(), Pen.OUTLINE) if is_circle else Line(scale * points, Pen.OUTLINE)
        )
    return marks
