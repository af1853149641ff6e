"""Mesh the user's solids: first coarsely, and then finely where it counts. Lengths are in millimeters.

Of bodies that stand still, only the faces near another body are meshed finely. A body that moves may come near with
any face. If the fine faces would take too many facets, those that bend both ways are eased first: they take the most.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from trimesh import Trimesh

from gearcad.clearance.facets import Facets
from gearcad.errors import Change, DesignError, Infeasible
from gearcad.geometry.arrays import Array, Mask, norm, transform
from gearcad.geometry.rounding import significant
from gearcad.geometry.triangles import mark_near
from gearcad.meshes.repair import FileBody, RoughFaces, closed
from gearcad.solids.meshing import Mesher, SolidMesh, as_it_is, as_revolved, as_splines
from gearcad.solids.reading import PlacedSolid

_COARSE, _FINE = 700, 25_000  # A chord error is a solid's diagonal over one of these,
_LEAST_FINE, _MOST_FINE = 0.0005, 0.003  # and a fine one is within these limits.
# The forms in which a solid is tried, the quickest first. Coarse edges can cross where a face is narrow.
_ATTEMPTS = (as_it_is, _COARSE), (as_revolved, _COARSE), (as_it_is, 8 * _COARSE), (as_splines, 2 * _COARSE)
# The facets that the fine faces of all solids may add: if the solids stand still, and if they move.
_STILL_FACETS, _MOVING_FACETS = 36_000, 80_000
_RULED_SHARE = 0.5  # of those, for faces that bend one way
_MOST_FACETS = 1_500_000  # likewise, with a `tolerance`
_EASINGS = 1.2 ** np.arange(50)  # the factors on the fine errors that are tried
_FEW_FACETS = 3000  # A solid that takes no more than so many more is fine all over.
_WORST_MISS = 3.0  # A mesh that misses its chord error by more than this factor is a bad one.
_NEAR = 3.0  # Faces are fine within so many coarse errors beyond a body's least gap.
_GAP_POINTS = 1000  # of a body, by which its least gap is estimated
_CLASS_WIDTH = 1.25  # Rough faces whose errors differ by less than this factor are taken together.


class _Solid:
    """One solid, however often it is placed. If the kernel meshes it badly, it is tried again in another form."""

    def __init__(self, placed: PlacedSolid, tolerance: float | None) -> None:
        self.body: FileBody | None = None
        self.fault = ""
        for form, fineness in _ATTEMPTS:
            try:
                mesher = Mesher(placed.solid, form)
                mesh, body = _closed_mesh(mesher, np.full(len(mesher.is_curved), mesher.size / fineness))
            except (DesignError, ArithmeticError) as error:
                self.fault = self.fault or str(error)
                continue
            is_good = not mesh.skipped and body.tolerance < _WORST_MISS * mesher.size / _COARSE
            if is_good or not self.body:
                self._mesher, self._coarse_error, self.coarse, self.body = mesher, mesher.size / fineness, mesh, body
                self.is_curved, self.is_ruled = mesher.is_curved, mesher.is_ruled
                self.is_near = np.zeros_like(mesher.is_curved)
                self._fine = tolerance or float(np.clip(mesher.size / _FINE, _LEAST_FINE, _MOST_FINE))
            if is_good:
                break

    def more_facets(self, easing: float, faces: Mask) -> float:
        """How many more some faces would take. Facets go with 1 / error, or with its root if a face bends one way."""
        counts = np.bincount(self.coarse.face, minlength=len(faces))
        growth = np.maximum(self.coarse.errors / (easing * self._fine), 1) ** np.where(self.is_ruled, 0.5, 1)
        return float((counts * (growth - 1))[faces].sum())

    def refine(self, ruled_easing: float, easing: float) -> None:
        """Mesh the near faces finely. If that fails, the coarse mesh stays."""
        assert self.body
        wanted = np.where(self.is_near, self._fine * np.where(self.is_ruled, ruled_easing, easing), np.inf)
        errors = self.coarse.errors
        wanted = np.minimum(wanted, self._coarse_error)
        # The kernel may fail to join faces of different errors, or fail at one error alone.
        alike = np.full(len(wanted), wanted[self.is_near].max(initial=0.0))
        for trial in (wanted, alike, 1.5 * alike) if (errors > wanted)[self.is_near].any() else ():
            with suppress(DesignError, ArithmeticError):
                mesh, body = _closed_mesh(self._mesher, trial)
                if mesh.skipped <= self.coarse.skipped:
                    self.body, errors = body, mesh.errors
                    break
        is_rough = errors > _CLASS_WIDTH * self._fine * ruled_easing
        self.body = replace(self.body, tolerance=float(errors[~is_rough].max(initial=0.0)))
        if (chosen := is_rough[self.coarse.face]).any():
            own = errors[self.coarse.face[chosen]]
            _, group = np.unique(np.floor(np.log(own) / np.log(_CLASS_WIDTH)), return_inverse=True)
            of_classes = np.zeros(group.max() + 1)
            np.maximum.at(of_classes, group, own)
            triangles = self.coarse.vertices[self.coarse.triangles[chosen]]
            self.body.rough = RoughFaces(triangles, group, of_classes, float(self.coarse.errors.max()))


def _closed_mesh(mesher: Mesher, errors: Array) -> tuple[SolidMesh, FileBody]:
    mesh = mesher.mesh(errors)
    body = closed(FileBody("it", mesh.vertices, mesh.triangles, float(mesh.errors.max())))
    # Faces are meshed one by one, so closing their seams is no real repair.
    return mesh, replace(body, repairs=[each for each in body.repairs if not each.startswith("cracks")])


def meshed(
    solids: Sequence[PlacedSolid], neighbors: Sequence[FileBody] | None, tolerance: float | None
) -> list[FileBody | str]:
    """For each solid its mesh, or why it has none.

    `neighbors` are the other bodies; None if the solids move. A `tolerance` is the fine error, whatever it takes.
    """
    parts = {key: _Solid(placed, tolerance) for key, placed in {each.part: each for each in solids}.items()}
    sound = [part for part in parts.values() if part.body]
    for part in sound:
        if neighbors is None or part.more_facets(1, part.is_curved) < _FEW_FACETS:
            part.is_near = part.is_curved
    if neighbors is not None:
        _mark_near_faces([(placed, parts[placed.part]) for placed in solids if parts[placed.part].body], neighbors)

    def facets(easing: float, ruled: bool) -> float:
        return sum(part.more_facets(easing, part.is_near & (part.is_ruled == ruled)) for part in sound)

    def least_easing(fits: Callable[[float], bool]) -> float:
        return float(next(filter(fits, _EASINGS), _EASINGS[-1]))

    if tolerance:
        easing = ruled_easing = least_easing(lambda each: facets(each, True) + facets(each, False) <= _MOST_FACETS)
        if easing > 1:
            least = significant(1.1 * easing * tolerance, 2)
            problem = f"would take too many facets on these solids; it must be at least {least:g} mm"
            raise Infeasible("tolerance", problem, Change({"tolerance": least}))
    else:
        most = _MOVING_FACETS if neighbors is None else _STILL_FACETS
        ruled_easing = least_easing(lambda each: facets(each, True) <= _RULED_SHARE * most)
        left = most - facets(ruled_easing, True)
        easing = max(least_easing(lambda each: facets(each, False) <= left), ruled_easing)
    for part in sound:
        part.refine(ruled_easing, easing)
    return [
        _moved(body, placed) if (body := parts[placed.part].body) else parts[placed.part].fault for placed in solids
    ]


def _moved(body: FileBody, placed: PlacedSolid) -> FileBody:
    return replace(body.moved(placed.matrix), name=placed.name)


def _mark_near_faces(solids: Sequence[tuple[PlacedSolid, _Solid]], neighbors: Sequence[FileBody]) -> None:
    """Mark the curved faces that come about as near to another body as the nearest one is."""
    bodies = [*(_moved(part.body, placed) for placed, part in solids if part.body), *neighbors]
    meshes = [Facets(Trimesh(body.vertices, body.faces, process=False), body.tolerance) for body in bodies]
    low, high = np.array([mesh.box for mesh in meshes]).reshape(-1, 2, 3).swapaxes(0, 1)
    for i, (placed, part) in enumerate(solids):
        if (part.is_near == part.is_curved).all():
            continue
        apart = norm(np.maximum(np.maximum(low - high[i], low[i] - high), 0))
        order = [j for j in np.argsort(apart, kind="stable") if j != i]
        points, gap = meshes[i].vertices[:: len(meshes[i].vertices) // _GAP_POINTS + 1], np.inf
        for j in order:
            if apart[j] < gap:
                gap = min(gap, max(meshes[j].distance(points, signed=True, reach=gap).min(), 0))
        is_curved = part.is_curved[part.coarse.face]
        triangles = transform(placed.matrix, part.coarse.vertices)[part.coarse.triangles[is_curved]]
        for j in order:
            if apart[j] < (reach := gap + _NEAR * (meshes[i].tolerance + meshes[j].tolerance)):
                mark_near(part.is_near, triangles, part.coarse.face[is_curved], meshes[j].unsigned, reach)
