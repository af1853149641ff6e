"""Bring the triangles of curved faces within a chord error of their surfaces.

The kernel can do this itself, but it makes its triangles as wide as they are long. On the flank of a spur gear that
takes up to fifty times as many. Here an edge that strays too far is swapped for the other diagonal of its two
triangles, if that is much better, and is else divided at its middle. The edges of a face stay as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.gp import gp_Pnt, gp_Vec

from gearcad.geometry.arrays import Array, Indices, PlanePoints, Points, cross, dot, unit

_MOST_PASSES = 80
_MOST_TRIANGLES = 1_000_000  # Beyond this, the error that is left is reported.
_BETTER = 0.6  # The other diagonal is taken if it strays by less than this share.
_SLIVER = 1e-3  # But not if it cuts off less than this share of the two triangles.


@dataclass
class FaceMesh:
    """The triangles of several faces. Each face has nodes of its own."""

    points: Points  # (n, 3)
    parameters: PlanePoints  # (n,): u + iv on the node's surface
    face: Indices  # (n,): the face of each node
    triangles: Indices  # (m, 3)


def refine(mesh: FaceMesh, surfaces: Sequence[BRepAdaptor_Surface | None], errors: Array) -> Array:
    """Refine a mesh in place, to an error for each face, and return the errors left. A flat face has no surface."""
    edges, random = _Edges(mesh, surfaces), np.random.default_rng(0)
    is_flat = np.array([surface is None for surface in surfaces])[mesh.face[mesh.triangles[:, 0]]]
    done, active, left = [mesh.triangles[is_flat]], mesh.triangles[~is_flat], np.zeros(len(surfaces))
    for number in range(_MOST_PASSES + 1):
        # Half-edge h runs from corner h % 3 of triangle h // 3 to the next corner.
        starts, ends, far = active.ravel(), np.roll(active, -1, axis=1).ravel(), np.roll(active, -2, axis=1).ravel()
        one, other = _twins(starts, ends)
        face = mesh.face[starts[one]]
        strays, middles = edges.measure(starts[one], ends[one])
        is_bad = strays > errors[face]
        if number == _MOST_PASSES or len(active) + sum(map(len, done)) > _MOST_TRIANGLES:
            is_bad[:] = False
        np.maximum.at(left, face[~is_bad], strays[~is_bad])
        one, other, strays, middles = one[is_bad], other[is_bad], strays[is_bad], middles[is_bad]

        # No two edges of one triangle are changed at once. Chance breaks up long fans of like edges.
        rank, first = strays * random.uniform(0.7, 1, len(strays)), np.zeros(len(active))
        np.maximum.at(first, np.r_[one, other] // 3, np.r_[rank, rank])
        done.append(active[first == 0])
        if not len(one):
            break
        chosen = (rank == first[one // 3]) & (rank == first[other // 3])
        first[np.r_[one[chosen], other[chosen]] // 3] = 0
        corners = np.c_[starts[one], far[other], ends[one], far[one]][chosen]
        active = np.concatenate([active[first > 0], _mended(mesh, edges, corners, strays[chosen], middles[chosen])])
    mesh.triangles = np.concatenate(done)
    return left


class _Edges:
    """Measures each edge once."""

    def __init__(self, mesh: FaceMesh, surfaces: Sequence[BRepAdaptor_Surface | None]) -> None:
        self._mesh, self._surfaces = mesh, surfaces
        self._known: dict[complex, tuple[float, ...]] = {}

    def measure(self, starts: Indices, ends: Indices) -> tuple[Array, Points]:
        """How far the middle of each edge lies off its surface, along the normal; and the surface's point there."""
        mesh, known, point, along_u, along_v = self._mesh, self._known, gp_Pnt(), gp_Vec(), gp_Vec()
        keys = (np.minimum(starts, ends) + 1j * np.maximum(starts, ends)).tolist()
        middles = ((mesh.parameters[starts] + mesh.parameters[ends]) / 2).tolist()
        for key, face, middle in zip(keys, mesh.face[starts].tolist(), middles, strict=True):
            if key not in known and (surface := self._surfaces[face]):
                surface.D1(middle.real, middle.imag, point, along_u, along_v)
                known[key] = point.Coord() + along_u.Coord() + along_v.Coord()
        points, *tangents = np.array([known[key] for key in keys]).reshape(-1, 3, 3).swapaxes(0, 1)
        return abs(dot(points - (mesh.points[starts] + mesh.points[ends]) / 2, unit(cross(*tangents)))), points


def _twins(starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
    """The two half-edges of each edge that has two."""
    keys = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(keys)
    first = np.flatnonzero(np.diff(keys[order]) == 0)
    return order[first], order[first + 1]


def _mended(mesh: FaceMesh, edges: _Edges, corners: Indices, strays: Array, middles: Points) -> Indices:
    """New triangles for quadrilaterals (n, 4), whose diagonals from corner 0 to corner 2 stray too far."""
    a, b, c, d = mesh.parameters[corners].T
    halves = np.array([((b - a).conj() * (d - a)).imag, ((d - c).conj() * (b - c)).imag])
    swaps = (halves * halves.sum(axis=0) > _SLIVER * halves.sum(axis=0) ** 2).all(axis=0)
    swaps[swaps] = edges.measure(corners[swaps, 1], corners[swaps, 3])[0] < _BETTER * strays[swaps]

    divided, new = corners[~swaps], len(mesh.points) + np.arange((~swaps).sum())
    mesh.points = np.concatenate([mesh.points, middles[~swaps]])
    mesh.parameters, mesh.face = (
        np.r_[mesh.parameters, ((a + c) / 2)[~swaps]],
        np.r_[mesh.face, mesh.face[divided[:, 0]]],
    )
    around = [np.c_[divided[:, i], divided[:, (i + 1) % 4], new] for i in range(4)]
    return np.concatenate([corners[swaps][:, [0, 1, 3]], corners[swaps][:, [2, 3, 1]], *around])
