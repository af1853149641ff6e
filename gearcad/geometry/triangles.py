"""Triangles in space, as arrays (n, 3, 3) of their corners."""

from collections.abc import Callable

import numpy as np

from gearcad.geometry.arrays import TINY, Array, Indices, Mask, Points, cross, dot, norm

_DIVISIONS = 10  # of a triangle, to see whether it comes near


def sides(triangles: Points) -> Points:
    """The vectors (n, 3, 3) from each corner to the next."""
    return np.roll(triangles, -1, axis=1) - triangles


def bisected(triangles: Points) -> Points:
    """The triangles, each cut in two across its longest side: (2n, 3, 3)."""
    longest = norm(sides(triangles)).argmax(axis=1)
    a, b, c = (triangles[np.arange(len(triangles)), (longest + i) % 3] for i in range(3))
    return np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])


def mark_near(
    is_near: Mask, triangles: Points, group: Indices, distance: Callable[[Points, float], Array], reach: float
) -> None:
    """Mark in `is_near` each group (n,) that has a triangle within `reach` of something.

    `distance(points, limit)` measures points (k, 3) against that. Beyond `limit` it may give too little.
    """
    for _ in range(_DIVISIONS):
        triangles, group = triangles[~is_near[group]], group[~is_near[group]]
        if not len(group):
            return
        centers = triangles.mean(axis=1)
        radii = norm(triangles - centers[:, None]).max(axis=1)
        distances = distance(centers, reach + radii.max())
        is_near[group[distances < reach]] = True
        may_be_near = distances - radii < reach
        triangles, group = bisected(triangles[may_be_near]), np.tile(group[may_be_near], 2)
    is_near[group] = True


def nearest_points(first: Points, second: Points) -> tuple[Points, Points]:
    """For pairs of triangles that do not cross, the point (n, 3) of each that is nearest to the other.

    The two points lie on two sides, or one is a corner over the inside of the other triangle (Ericson, Real-Time
    Collision Detection).
    """
    on_sides = _on_sides(first, second)
    on_first = np.concatenate([on_sides[0], first, _feet(second, first)], axis=1)
    on_second = np.concatenate([on_sides[1], _feet(first, second), second], axis=1)
    apart = on_first - on_second
    rows, best = np.arange(len(first)), dot(apart, apart).argmin(axis=1)
    return on_first[rows, best], on_second[rows, best]


def _on_sides(first: Points, second: Points) -> tuple[Points, Points]:
    """The nearest points p + s u and q + t v, each (n, 9, 3), of each side of the first and each of the second."""
    p, u = first.repeat(3, axis=1), sides(first).repeat(3, axis=1)
    q, v = np.tile(second, (1, 3, 1)), np.tile(sides(second), (1, 3, 1))
    uu, uv, vv = np.maximum(dot(u, u), TINY), dot(u, v), np.maximum(dot(v, v), TINY)
    uw, vw = dot(u, q - p), dot(v, q - p)
    s = np.clip((uw * vv - uv * vw) / np.maximum(uu * vv - uv**2, 1e-24 * uu * vv + TINY), 0, 1)
    t = np.clip((s * uv - vw) / vv, 0, 1)
    s = np.clip((t * uv + uw) / uu, 0, 1)
    return p + s[..., None] * u, q + t[..., None] * v


def _feet(points: Points, triangles: Points) -> Points:
    """Project points (n, 3, 3) onto the triangles. One that falls outside gives the first corner."""
    edges = sides(triangles)
    normal = cross(edges[:, 0], edges[:, 1])[:, None]
    inward = cross(normal, edges)
    is_inside = (points @ inward.swapaxes(1, 2) > dot(triangles, inward)[:, None]).all(axis=2)
    height = dot(points - triangles[:, :1], normal) / np.maximum(dot(normal, normal), TINY)
    return np.where(np.expand_dims(is_inside, 2), points - height[..., None] * normal, triangles[:, :1])
