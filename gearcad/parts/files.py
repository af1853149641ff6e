"""Parts that come from the user: from STEP, STL and 3MF files, or from CadQuery and trimesh.

Each body is checked as a triangle mesh, also if it is a solid. Lengths are in millimeters.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gearcad.errors import Change, DesignError, Infeasible
from gearcad.geometry.arrays import Array, Indices, Points
from gearcad.geometry.shape import Shape
from gearcad.geometry.surface import ToothSurface
from gearcad.geometry.triangles import mark_near
from gearcad.model import Part, PartGeometry, Pitching
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.sources import FoundBody

if TYPE_CHECKING:
    import trimesh

    from gearcad.meshes.repair import FileBody, RoughFaces

# Most mesh files hold seven digits, so a vertex is uncertain by this share of the largest coordinate.
_FILE_PRECISION = 3e-7
_USUAL_ERROR = 0.01  # about the chord error of a solid with many curved faces


@dataclass(frozen=True, eq=False)
class FilePart(Part):
    """A part that is known by its facets."""

    # The vertices (n, 3), and the vertex indices (m, 3) of each triangle.
    facets: tuple[Points, Indices] = field(default=(np.empty(0), np.empty(0)), repr=False)
    found: FoundBody | None = field(default=None, repr=False)  # where it came from
    rough: RoughFaces | None = field(default=None, repr=False)
    replaced: Part | None = field(default=None, repr=False)
    teeth: Pitching | None = field(default=None, repr=False)  # if it replaces no part, and yet has teeth
    exact: ClassVar[bool] = False

    def solid(self) -> Any:
        if not self.found or not self.found.solid:
            raise DesignError(f"{self.name} was read as facets, and has no solid. Use its mesh().")
        from gearcad.solids.shapes import Solid

        return Solid(self.found.solid.placed())

    @property
    def has_solid(self) -> bool:
        return bool(self.found and self.found.solid)

    @property
    def tooth_rows(self) -> Sequence[ToothSurface]:
        return self.replaced.tooth_rows if self.replaced else ()

    def pitching(self, tooth_row: int) -> Pitching | None:
        return self.teeth or super().pitching(tooth_row)

    def added_error(self, distance: Callable[[Points, float], Array] | None, reach: float) -> float:
        if not self.rough:
            return 0.0
        is_near = np.full(len(self.rough.errors), distance is None)
        if distance:
            mark_near(is_near, self.rough.triangles, self.rough.group, distance, reach + 2 * self.rough.margin)
        return max(float(self.rough.errors[is_near].max(initial=0.0)) - self.tolerance, 0.0)

    @cached_property
    def geometry(self) -> PartGeometry:
        return _FileGeometry(self)


class _FileGeometry(PartGeometry):
    """The geometry of a `FilePart`. It gives the same mesh for every tolerance."""

    def __init__(self, part: FilePart) -> None:
        super().__init__(part.shape)
        self._facets, self._tolerance, self._solid = part.facets, part.tolerance, part.found and part.found.solid

    def mesh(self, tolerance: float) -> trimesh.Trimesh:
        import trimesh

        return trimesh.Trimesh(*self._facets, process=False)

    def affordable_tolerance(self, tolerance: float, facets: float, coarsest: float) -> float:
        return self._tolerance

    def for_kernel(self) -> bytes:
        assert self._solid
        return self._solid.as_bytes()


def file_parts(sheet: DataSheet, found: Mapping[str, FoundBody], stand_still: bool = False) -> dict[str, FilePart]:
    """A part for each body that can be read, by the names given. The sheet warns of the others, and of repairs."""
    parts = {}
    for (name, body), mesh in zip(
        found.items(), _meshes(tuple(found.values()), stand_still, _tolerance(sheet)), strict=True
    ):
        where = f"{name} in {body.path.name}" if body.path else name
        if isinstance(mesh, str):
            sheet.warn("unread", f"{where} is not checked: {mesh}")
            continue
        if mesh.repairs:
            sheet.warn("repaired", f"{where} was repaired: {'; '.join(mesh.repairs)}.")
        # Facets from a mesh file count as exact, except for the rounding of their coordinates.
        tolerance = max(mesh.tolerance, _FILE_PRECISION * float(np.abs(mesh.vertices).max()))
        values = {"file": body.path.name if body.path else "", "facets": len(mesh.faces)}
        facets = mesh.vertices, mesh.faces
        parts[name] = FilePart(name, Shape(None), tolerance, values, facets=facets, found=body, rough=mesh.rough)
    return parts


def whole_part(sheet: DataSheet, name: str, body: FoundBody) -> FilePart:
    """The part of a body that the drive cannot do without. If that cannot be read, it is refused."""
    (mesh,) = _meshes((body,), False, _tolerance(sheet))
    if isinstance(mesh, str):
        raise DesignError(f"{body.path or name}: {body.name or 'the body'} cannot be used: {mesh}")
    part = file_parts(sheet, {name: body})[name]
    return replace(part, tolerance=part.tolerance + part.added_error(None, 0.0), rough=None)  # all its teeth come near


@lru_cache(4)
def _meshes(found: tuple[FoundBody, ...], stand_still: bool, tolerance: float | None) -> list[FileBody | str]:
    """For each body its mesh, or why it has none."""
    solids, made = [body.solid for body in found if body.solid], iter(list["FileBody | str"]())
    if solids:
        from gearcad.parts.solid_meshes import meshed

        made = iter(meshed(solids, [body.mesh for body in found if body.mesh] if stand_still else None, tolerance))
    return [next(made) if body.solid else body.mesh or body.fault for body in found]


def _tolerance(sheet: DataSheet) -> float | None:
    """In a drive that gearcad makes, `tolerance` is first that of its own meshes. It then never coarsens a solid."""
    given = sheet.keys.tolerance
    return None if given and given > _USUAL_ERROR and "tolerance" in sheet.resolved else given


def refuse_tolerance(tolerance: float | None, found: Iterable[FoundBody]) -> None:
    if tolerance is not None and not any(body.solid for body in found):
        raise Infeasible(
            "tolerance", "applies only to solids, and these bodies are meshes", Change({"tolerance": None})
        )
