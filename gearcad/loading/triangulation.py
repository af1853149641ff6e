"""A mesh of quadratic triangles inside a closed curve. It is as fine as the curve is divided, and coarser within."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree
from skfem import MeshTri1, MeshTri2

from gearcad.geometry.arrays import Array, Indices, Mask, PlanePoints

_GROWTH = 0.6  # An element may be larger than one on the outline by this share of its distance from it.
_LONGEST_EDGE = 1.5  # times the size that is wanted there
_LEAST_SPACING = 0.62  # of a new node from all others, likewise
_MOST_ROUNDS = 12
_NO_AREA = 1e-9  # of a triangle, over the square of its longest side


@dataclass(frozen=True, eq=False)
class SectionMesh:
    mesh: MeshTri2
    edges: Indices  # (n, 3): the first, middle and last node of each edge of the outline, in order
    places: Array  # (n + 1,): the curve's parameter at the ends of these edges

    @property
    def nodes(self) -> PlanePoints:
        return self.mesh.doflocs[0] + 1j * self.mesh.doflocs[1]


def triangulate(
    curve: Callable[[Array], PlanePoints], places: Array, largest: float, seeds: PlanePoints | None = None
) -> SectionMesh:
    """The curve gets nodes at the rising parameters `places` (n + 1,), of which the last closes it.

    No element is much larger than `largest`. The `seeds` become nodes too, unless they are near the outline.
    """
    places = _graded(curve, places, largest)
    outline = curve(places)
    polygon, size = shapely.Polygon(_pairs(outline)), _size_function(outline, largest)
    inner = _inner_nodes(polygon, size, largest, abs(np.diff(outline)).min(), seeds)
    for _ in range(_MOST_ROUNDS):
        nodes = np.r_[curve(places[:-1]), inner]
        triangles = _triangles_within(nodes, len(places) - 1)
        ends = np.c_[np.arange(len(places) - 1), np.roll(np.arange(len(places) - 1), -1)]
        sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
        missing = ~np.isin(_keys(ends), _keys(sides))
        if not missing.any():
            return _quadratic(nodes, triangles, ends, curve, places)
        places = _halved(places, missing)
    raise ArithmeticError("a section could not be divided into finite elements")


def _pairs(points: PlanePoints) -> Array:
    return np.c_[points.real, points.imag]


def _keys(sides: Indices) -> Indices:
    """One number (n,) for each pair of nodes (n, 2), whichever comes first."""
    return sides.min(axis=1).astype(np.int64) * 2**31 + sides.max(axis=1)


def _halved(places: Array, selected: Mask) -> Array:
    return np.sort(np.r_[places, (places[:-1] + places[1:])[selected] / 2])


def _size_function(outline: PlanePoints, largest: float) -> Callable[[PlanePoints], Array]:
    """The size of element that is wanted at any points (n,)."""
    middles, lengths = (outline[:-1] + outline[1:]) / 2, abs(np.diff(outline))

    def size(points: PlanePoints) -> Array:
        return np.minimum((lengths + _GROWTH * abs(points[:, None] - middles)).min(axis=1), largest)

    return size


def _graded(curve: Callable[[Array], PlanePoints], places: Array, largest: float) -> Array:
    """Halve the edges that are much longer than those near them."""
    size = _size_function(curve(places), largest)
    for _ in range(_MOST_ROUNDS):
        too_long = abs(np.diff(curve(places))) > _LONGEST_EDGE * size(curve((places[:-1] + places[1:]) / 2))
        if not too_long.any():
            break
        places = _halved(places, too_long)
    return places


def _inner_nodes(
    polygon: shapely.Polygon,
    size: Callable[[PlanePoints], Array],
    largest: float,
    smallest: float,
    seeds: PlanePoints | None,
) -> PlanePoints:
    """The seeds, and the centers of the cells of a quadtree that are about as large as is wanted there."""

    def room(points: PlanePoints) -> Array:
        """The distance from the outline, which is negative outside."""
        distance = shapely.distance(polygon.exterior, shapely.points(_pairs(points)))
        return np.where(shapely.contains_xy(polygon, points.real, points.imag), distance, -distance)

    nodes = np.zeros(0, dtype=complex) if seeds is None else seeds[room(seeds) > size(seeds) / 4]
    left, bottom, right, top = polygon.bounds
    x, y = np.arange(left, right, largest), np.arange(bottom, top, largest)
    centers, cell = (x[:, None] + 1j * y).ravel() + (1 + 1j) * largest / 2, largest
    while len(centers) and cell > smallest / 2:
        wanted, inside = size(centers), room(centers)
        divided = (cell > np.sqrt(2) * wanted) & (inside > -cell)
        kept = ~divided & (inside > _LEAST_SPACING * wanted)
        if len(nodes):
            kept &= cKDTree(_pairs(nodes)).query(_pairs(centers))[0] > _LEAST_SPACING * wanted
        nodes = np.r_[nodes, centers[kept]]
        centers = (centers[divided, None] + cell / 4 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel()
        cell /= 2
    return nodes


def _triangles_within(nodes: PlanePoints, outline_count: int) -> Indices:
    """The Delaunay triangles (n, 3) that lie within the polygon of the first nodes."""
    # Far corners keep the straight runs of the outline off the convex hull, where they would give flat triangles.
    far = nodes.mean() + 4 * abs(nodes - nodes.mean()).max() * 1j ** np.arange(4)
    triangles = Delaunay(_pairs(np.r_[nodes, far] - nodes.mean())).simplices
    triangles = triangles[triangles.max(axis=1) < len(nodes)]
    a, b, c = nodes[triangles].T
    centers, has_area = (a + b + c) / 3, abs(((b - a) * (c - a).conj()).imag) > _NO_AREA * abs(b - a) ** 2
    polygon = shapely.Polygon(_pairs(nodes[:outline_count]))
    return triangles[has_area & shapely.contains_xy(polygon, centers.real, centers.imag)]


def _quadratic(
    nodes: PlanePoints, triangles: Indices, ends: Indices, curve: Callable[[Array], PlanePoints], places: Array
) -> SectionMesh:
    """Give each side a middle node. Those of the outline lie on the curve."""
    linear = MeshTri1(np.ascontiguousarray(_pairs(nodes).T), np.ascontiguousarray(triangles.T))
    mesh = MeshTri2.from_mesh(linear)
    keys = _keys(mesh.facets.T)
    order = keys.argsort()
    middles = mesh.dofs.facet_dofs[0, order[np.searchsorted(keys[order], _keys(ends))]]
    located = mesh.doflocs.copy()
    located[:, middles] = _pairs(curve((places[:-1] + places[1:]) / 2)).T
    return SectionMesh(replace(mesh, doflocs=located), np.c_[ends[:, 0], middles, ends[:, 1]], places)
