"""Mesh the conical end face of bevel teeth, from their outline to a circle."""

import manifold3d
import numpy as np

from gearcad.geometry import Array, xy, xyz


def skirt(outline: Array, circle: Array, tolerance: float) -> tuple[Array, Array]:
    """The vertices that it adds, and its triangles over outline, circle and those. They follow the outline's sense."""
    points = np.concatenate([outline, circle])
    meridian = abs(xy(points)) + 1j * points[:, 2]
    radius, count = meridian[-1].real, len(outline)
    # Laid out flat, with the circle inside.
    flat = (radius + abs(meridian - meridian[-1])) * xy(points) / abs(xy(points))
    order = np.r_[np.arange(count), np.arange(len(points) - 1, count - 1, -1)]
    flat = np.c_[flat.real, flat.imag][order]
    faces = order[manifold3d.triangulate([np.ascontiguousarray(flat[:count]), np.ascontiguousarray(flat[count:])])]

    # Inner edges that cut too far through the cone are halved, those first that are worst for both their triangles.
    plane = xy(points)
    for _ in range(200):
        ends = np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1)
        keys, edge, uses = np.unique(ends.min(-1) * len(plane) + ends.max(-1), return_inverse=True, return_counts=True)
        a, b = np.divmod(keys, len(plane))
        sag = (abs(plane[a]) + abs(plane[b]) - abs(plane[a] + plane[b])) / 2
        limit = max(tolerance, 1.1 * sag[uses == 1].max())  # no inner edge can do better than the border beside it
        sag[uses == 1] = 0
        rank = np.argsort(np.argsort(sag))[edge.reshape(-1, 3)]
        side = rank.argmax(axis=1)
        worst = edge.reshape(-1, 3)[np.arange(len(faces)), side]
        split = (np.bincount(worst, minlength=len(keys)) == 2) & (sag > limit)
        if not split.any():
            break
        middle, new = (meridian[a[split]] + meridian[b[split]]) / 2, plane[a[split]] + plane[b[split]]
        number = len(plane) + np.cumsum(split) - 1
        plane, meridian = np.r_[plane, middle.real * new / abs(new)], np.r_[meridian, middle]
        cut = np.flatnonzero(split[worst])
        p, q, r = (faces[cut, (side[cut] + i) % 3] for i in range(3))
        halves = np.c_[p, number[worst[cut]], r], np.c_[number[worst[cut]], q, r]
        faces = np.concatenate([np.delete(faces, cut, axis=0), *halves])
    return xyz(plane[len(points) :], meridian[len(points) :].imag), faces
