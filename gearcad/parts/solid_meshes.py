"""Mesh the user's solids: first coarsely, and then finely where it counts. Lengths are in millimeters.

Of bodies that stand still, only the faces near another body are meshed finely. A body that moves may come near with
any face. The fine chord error is the least that keeps all solids together within a number of facets.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from trimesh import Trimesh

from gearcad.clearance.facets import Facets
from gearcad.errors import DesignError
from gearcad.geometry.arrays import Array, Mask, Points, norm, transform
from gearcad.geometry.triangles import bisected
from gearcad.meshes.repair import FileBody, closed
from gearcad.solids.meshing import Mesher, SolidMesh, as_it_is, as_revolved, as_splines
from gearcad.solids.reading import PlacedSolid

# A chord error is a solid's diagonal over its fineness.
_COARSE, _FINEST = 700, 25_000
# The forms in which a solid is tried, the quickest first. Coarse edges can cross where a face is narrow.
_ATTEMPTS = (as_it_is, _COARSE), (as_revolved, _COARSE), (as_it_is, 8 * _COARSE), (as_splines, 2 * _COARSE)
_FINE_ENOUGH, _SMALL_SOLIDS = 0.001, 10_000  # No error need be under this, or under that of this fineness.
_MORE_FACETS = 80_000  # that the fine faces of all solids may take
_FEW_FACETS = 3000  # A solid that takes no more than so many more is fine all over.
_WORST_MISS = 3.0  # A mesh that misses its chord error by more than this factor is a bad one.
_NEAR = 3.0  # Faces are fine within so many coarse errors beyond a body's least gap.
_DIVISIONS = 10  # of a triangle, to see whether it comes near
_GAP_POINTS = 1000  # of a body, by which its least gap is estimated


class _Solid:
    """One solid, however often it is placed. If the kernel meshes it badly, it is tried again in another form."""

    def __init__(self, placed: PlacedSolid) -> None:
        self.body: FileBody | None = None
        self.fault = ""
        for form, fineness in _ATTEMPTS:
            try:
                mesher = Mesher(placed.solid, form)
                mesh, body = _closed_mesh(mesher, mesher.size / fineness, 0.0, np.zeros_like(mesher.is_curved))
            except (DesignError, ArithmeticError) as error:
                self.fault = self.fault or str(error)
                continue
            is_good = not mesh.skipped and body.tolerance < _WORST_MISS * mesher.size / _COARSE
            if is_good or not self.body:
                self._mesher, self._coarse_error, self.coarse, self.body = mesher, mesher.size / fineness, mesh, body
                self.is_curved, self.is_near = mesher.is_curved, np.zeros_like(mesher.is_curved)
            if is_good:
                break

    def error_at(self, fineness: float) -> float:
        size = self._mesher.size
        return max(size / fineness, min(_FINE_ENOUGH, size / _SMALL_SOLIDS))

    def more_facets(self, fineness: float, faces: Mask) -> float:
        """How many more some faces would take. Facets go with 1 / error, or with its root if a face bends one way."""
        counts = np.bincount(self.coarse.face, minlength=len(faces))
        growth = np.maximum(self.coarse.errors / self.error_at(fineness), 1) ** np.where(self._mesher.is_ruled, 0.5, 1)
        return float((counts * (growth - 1))[faces].sum())

    def refine(self, fineness: float) -> None:
        """Mesh the near faces finely. If that fails, the coarse mesh stays."""
        assert self.body
        if not self.more_facets(fineness, self.is_near):
            self.body = _with_errors(self.body, self.coarse.errors, self.is_near)
            return
        try:
            mesh, body = _closed_mesh(self._mesher, self._coarse_error, self.error_at(fineness), self.is_near)
        except (DesignError, ArithmeticError):
            return
        if mesh.skipped <= self.coarse.skipped:
            self.body = _with_errors(body, mesh.errors, self.is_near)


def _closed_mesh(mesher: Mesher, coarse: float, fine: float, is_fine: Mask) -> tuple[SolidMesh, FileBody]:
    mesh = mesher.mesh(coarse, min(fine, coarse), is_fine)
    body = closed(FileBody("it", mesh.vertices, mesh.triangles, float(mesh.errors.max())))
    # Faces are meshed one by one, so closing their seams is no real repair.
    return mesh, replace(body, repairs=[each for each in body.repairs if not each.startswith("cracks")])


def _with_errors(body: FileBody, errors: Array, is_fine: Mask) -> FileBody:
    return replace(body, tolerance=float(errors[is_fine].max(initial=0.0)), coarse_tolerance=float(errors.max()))


def meshed(solids: Sequence[PlacedSolid], neighbors: Sequence[FileBody] | None) -> list[FileBody | str]:
    """For each solid its mesh, or why it has none. `neighbors` are the other bodies; None if the solids move."""
    distinct = {placed.part: placed for placed in solids}
    parts = {key: _Solid(placed) for key, placed in distinct.items()}
    good = [(placed, parts[placed.part]) for placed in solids if parts[placed.part].body]
    reaches: dict[int, float] = defaultdict(lambda: np.inf)
    sound = [part for part in parts.values() if part.body]
    for part in sound:
        if neighbors is None or part.more_facets(_FINEST, part.is_curved) < _FEW_FACETS:
            part.is_near = part.is_curved
    if neighbors is not None:
        reaches |= _mark_near_faces(good, neighbors)
    affordable = (
        fineness
        for fineness in np.geomspace(_FINEST, _COARSE, 25)
        if sum(part.more_facets(fineness, part.is_near) for part in sound) <= _MORE_FACETS
    )
    fineness = next(affordable, _COARSE)
    for part in sound:
        part.refine(fineness)
    return [
        replace(_moved(part.body, placed), fine_reach=reaches[id(placed)]) if part.body else part.fault
        for placed, part in ((placed, parts[placed.part]) for placed in solids)
    ]


def _moved(body: FileBody, placed: PlacedSolid) -> FileBody:
    growth = np.linalg.det(placed.matrix)
    scale = float(abs(growth) ** (1 / 3))
    vertices, faces = transform(placed.matrix, body.vertices), body.faces[:, ::-1] if growth < 0 else body.faces
    body = replace(body, tolerance=scale * body.tolerance, coarse_tolerance=scale * body.coarse_tolerance)
    return replace(body, name=placed.name, vertices=vertices, faces=faces)


def _mark_near_faces(solids: Sequence[tuple[PlacedSolid, _Solid]], neighbors: Sequence[FileBody]) -> dict[int, float]:
    """Mark the faces that come near another body. Returns the gap up to which all are, by each placement's id."""
    bodies = [*(_moved(part.body, placed) for placed, part in solids if part.body), *neighbors]
    meshes = [Facets(Trimesh(body.vertices, body.faces, process=False), body.tolerance) for body in bodies]
    low, high = np.array([mesh.box for mesh in meshes]).reshape(-1, 2, 3).swapaxes(0, 1)
    reaches = {}
    for i, (placed, part) in enumerate(solids):
        if (part.is_near == part.is_curved).all():
            continue
        apart = norm(np.maximum(np.maximum(low - high[i], low[i] - high), 0))
        order = [j for j in np.argsort(apart, kind="stable") if j != i]
        points, gap = meshes[i].vertices[:: len(meshes[i].vertices) // _GAP_POINTS + 1], np.inf
        for j in order:
            if apart[j] < gap:
                gap = min(gap, max(meshes[j].distance(points, signed=True, reach=gap).min(), 0))
        reaches[id(placed)] = reach = gap + _NEAR * max(meshes[i].tolerance, meshes[order[0]].tolerance if order else 0)
        triangles = transform(placed.matrix, part.coarse.vertices)[part.coarse.triangles]
        for j in order:
            if apart[j] < (wide := reach + 2 * (meshes[i].tolerance + meshes[j].tolerance)):
                _mark(part, triangles, meshes[j], wide)
    return reaches


def _mark(part: _Solid, triangles: Points, other: Facets, reach: float) -> None:
    """Mark the curved faces that come within `reach` of another body's surface."""
    face = part.coarse.face
    is_open = part.is_curved[face]
    for _ in range(_DIVISIONS):
        is_open &= ~part.is_near[face]
        triangles, face = triangles[is_open], face[is_open]
        if not len(face):
            return
        centers = triangles.mean(axis=1)
        radii = norm(triangles - centers[:, None]).max(axis=1)
        distances = other.distance(centers, reach=reach + radii.max())
        part.is_near[face[distances < reach]] = True
        may_be_near = distances - radii < reach
        triangles, face = bisected(triangles[may_be_near]), np.tile(face[may_be_near], 2)
        is_open = np.ones(len(face), dtype=bool)
    part.is_near[face] = True
