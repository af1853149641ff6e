"""Mesh the conical end face of bevel teeth, from their outline to a circle.

The face is laid out in a plane: each point keeps its polar angle, and lies outside the circle by
its distance from it along the cone. That flat ring is triangulated. Inner edges that cut too far
through the cone are then halved. The cone's axis is Z, and lengths are millimeters.
"""

import manifold3d
import numpy as np
import shapely

from gearcad.geometry.arrays import Indices, PlanePoints, Points, xy, xyz

_MOST_ROUNDS = 200  # of halving edges
_BORDER_ALLOWANCE = 1.1  # an inner edge cannot sag much less than the border beside it


def cone_face(outline: Points, circle: Points, tolerance: float) -> tuple[Points, Indices]:
    """Mesh the face between the teeth's outline (n, 3) and the circle (k, 3).

    Returns the added vertices (a, 3), and triangles (m, 3) that turn as the outline does. Their
    vertex numbers count through the outline, the circle and the added vertices, in that order.
    """
    given = np.concatenate([outline, circle])
    axial = abs(xy(given)) + 1j * given[:, 2]  # radius + iz
    on_circle = axial[-1]
    generatrix = (axial[0] - axial[-1]) / abs(axial[0] - axial[-1])

    def on_cone(flat: PlanePoints) -> Points:
        at = on_circle + generatrix * (abs(flat) - on_circle.real)
        return xyz(at.real * flat / abs(flat), at.imag)

    # Laid out flat, with the circle inside.
    flat = (on_circle.real + abs(axial - on_circle)) * xy(given) / abs(xy(given))
    faces = _delaunay(flat, len(outline))

    # In each round, an edge is halved only if it is the worst of both its triangles. So no
    # triangle is cut twice at once.
    for _ in range(_MOST_ROUNDS):
        # List each edge once, from vertex a to vertex b. An edge used once is on the border.
        ends = np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1)
        keys, edge, uses = np.unique(ends.min(-1) * len(flat) + ends.max(-1), return_inverse=True, return_counts=True)
        a, b = np.divmod(keys, len(flat))
        edge = edge.reshape(-1, 3)
        plane = xy(on_cone(flat))
        # The sag is how far the middle of an edge lies from the cone, along its normal.
        sag = abs(generatrix.imag) * (abs(plane[a]) + abs(plane[b]) - abs(plane[a] + plane[b])) / 2
        limit = max(tolerance, _BORDER_ALLOWANCE * sag[uses == 1].max())
        sag[uses == 1] = 0
        side = np.argsort(np.argsort(sag))[edge].argmax(axis=1)
        worst = edge[np.arange(len(faces)), side]
        split = (np.bincount(worst, minlength=len(keys)) == 2) & (sag > limit)
        if not split.any():
            break
        cut, midpoint = np.flatnonzero(split[worst]), len(flat) + np.cumsum(split) - 1
        flat = np.r_[flat, (flat[a[split]] + flat[b[split]]) / 2]
        p, q, r = (faces[cut, (side[cut] + i) % 3] for i in range(3))
        halves = np.c_[p, midpoint[worst[cut]], r], np.c_[midpoint[worst[cut]], q, r]
        faces = np.concatenate([np.delete(faces, cut, axis=0), *halves])
    return on_cone(flat[len(given) :]), faces


def _delaunay(points: PlanePoints, outer_count: int) -> Indices:
    """Counterclockwise triangles (m, 3) between two loops of points (n,), of which the outer one comes first.

    Plain ear clipping leaves slivers along the outline. On the cone those tilt, and can pass through a flank.
    """
    outer, inner = np.split(np.c_[points.real, points.imag], [outer_count])
    if not (face := shapely.Polygon(outer, [inner])).is_valid:  # Teeth that cross themselves are told of elsewhere.
        order = np.r_[np.arange(outer_count), np.arange(len(points) - 1, outer_count - 1, -1)]
        return order[manifold3d.triangulate([outer, np.ascontiguousarray(inner[::-1])])]
    rings = shapely.get_coordinates(shapely.constrained_delaunay_triangles(face)).reshape(-1, 4, 2)
    corners, order = rings[:, :3] @ [1, 1j], np.argsort(points)
    faces = order[np.searchsorted(points[order], corners)]
    is_clockwise = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag.sum() < 0
    return faces[:, ::-1] if is_clockwise else faces
