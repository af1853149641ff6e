"""The bodies of a file, or of an object from CadQuery or trimesh, before any solid is meshed."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gearcad.errors import DesignError
from gearcad.geometry.arrays import Matrices

if TYPE_CHECKING:
    from gearcad.meshes.repair import FileBody
    from gearcad.solids.reading import PlacedSolid

SUFFIXES = (".step", ".stp", ".stl", ".3mf")


@dataclass(frozen=True, eq=False)
class FoundBody:
    name: str  # empty if it has none
    path: Path | None  # None for an object from Python
    mesh: FileBody | None = None
    solid: PlacedSolid | None = None
    fault: str = ""  # why it has neither

    def moved(self, matrix: Matrices) -> FoundBody:
        solid = self.solid and self.solid._replace(matrix=matrix @ self.solid.matrix)
        return replace(self, mesh=self.mesh and self.mesh.moved(matrix), solid=solid)


@dataclass(frozen=True)
class Contents:
    bodies: list[FoundBody]
    notes: list[str] = field(default_factory=list)  # on what is no body, and was left out


def contents_of(source: Any, whole: bool = False) -> Contents:
    """`source` is a path or an object. With `whole`, the shells of an STL file are not taken for separate bodies.

    Any `DesignError` begins with the path of the file.
    """
    if not isinstance(source, str | os.PathLike):
        return _of_object(source)
    path = Path(source)
    try:
        status = path.stat()
        if not status.st_size:
            raise DesignError("is empty.")
        return _of_file(path.resolve(), whole, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise DesignError(f"{path}: cannot be read: {error.strerror}.") from None
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


@lru_cache(4)
def _of_file(path: Path, whole: bool, *version: int) -> Contents:
    """`version` holds the file's time and size, so that the cache misses once the file changes."""
    from gearcad.meshes import reading

    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise DesignError(f"must be one of {', '.join(SUFFIXES)}.")
    if suffix == ".stl":
        return Contents([FoundBody(each.name, path, mesh=each) for each in reading.read_stl(path, whole)])
    if suffix == ".3mf":
        meshes, faults, helpers = reading.read_3mf(path)
        bodies = [FoundBody(each.name, path, mesh=each) for each in meshes]
        bodies += [FoundBody(name, path, fault=fault) for name, fault in faults]
        notes = [f"Left out, since they only steer the slicer: {', '.join(helpers)} in {path.name}."]
        return Contents(bodies, notes if helpers else [])

    from gearcad.solids.reading import read_step

    if not (solids := read_step(path)):
        raise DesignError("holds no solid.")
    return Contents([FoundBody(each.name or path.stem, path, solid=each) for each in solids])


def _of_object(made: Any) -> Contents:
    if hasattr(made, "is_watertight") or hasattr(made, "graph"):
        from gearcad.meshes.reading import trimesh_bodies

        bodies = [FoundBody(name, None, mesh=mesh) for name, mesh in trimesh_bodies(made)]
    else:
        from gearcad.solids.reading import cadquery_solids

        bodies = [FoundBody(each.name, None, solid=each) for each in cadquery_solids(made)]
    if not bodies:
        raise DesignError(f"a {type(made).__name__} that was given as a body holds no solid.")
    return Contents(bodies)


def distinct(given: Sequence[str]) -> list[str]:
    """The names, with those that occur more than once numbered: "bolt (1)", "bolt (2)"."""
    names: dict[str, None] = {}
    counts, numbers = Counter(given), Counter[str]()
    for own in given:
        name = own
        while counts[name] > 1 or name in names:
            numbers[own] += 1
            name = f"{own} ({numbers[own]})"
        names[name] = None
    return list(names)
