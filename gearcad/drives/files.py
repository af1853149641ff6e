"""Bodies from STEP, STL and 3MF files made elsewhere, checked as they are placed."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.base import Drive, Sheet
from gearcad.drives.rules import File
from gearcad.errors import Change, DesignError, Infeasible
from gearcad.geometry import Array
from gearcad.model import Body, Mechanism, Pair, Part
from gearcad.shape import Shape

if TYPE_CHECKING:
    import trimesh

    from gearcad.meshes.reading import Found

SUFFIXES = (".step", ".stp", ".stl", ".3mf")
MOST_BODIES = 100


@dataclass(frozen=True, eq=False)
class FilePart(Part):
    """A part that is known by its facets only."""

    facets: tuple[Array, Array] = field(default=(np.empty(0), np.empty(0)), repr=False)
    exact: ClassVar[bool] = False

    def solid(self) -> Any:
        raise DesignError(f"{self.name} was read as facets, and has no solid. Use its mesh().")

    def _triangulated(self, tolerance: float) -> trimesh.Trimesh:
        import trimesh

        return trimesh.Trimesh(*self.facets, process=False)

    def _affordable(self, tolerance: float, facets: float, coarsest: float) -> float:
        return self.tolerance


def read_bodies(path: Path) -> list[Found]:
    """Raises `DesignError`, with the file's name."""
    try:
        status = path.stat()
        if not status.st_size:
            raise DesignError("is empty.")
        return _read(path.resolve(), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise DesignError(f"{path}: cannot be read: {error.strerror}.") from None
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


@lru_cache(4)
def _read(path: Path, *version: int) -> list[Found]:
    from gearcad.meshes import reading

    if path.suffix.lower() in (".step", ".stp"):
        from gearcad.solids.reading import read_step

        found = [reading.closed(reading.Found(*solid)) for solid in read_step(path)]
        for body in found:  # the faces of a solid are meshed one by one, so there are always seams to close
            body.repairs = [repair for repair in body.repairs if not repair.startswith("cracks")]
        return found
    if path.suffix.lower() not in SUFFIXES:
        raise DesignError(f"must be one of {', '.join(SUFFIXES)}.")
    found = reading.read_stl(path) if path.suffix.lower() == ".stl" else reading.read_3mf(path)
    if not found:
        raise DesignError("holds no body.")
    return found


def file_part(sheet: Sheet, name: str, body: Found, path: Path) -> FilePart:
    if body.repairs:
        sheet.warn("repaired", f"{name} in {path.name} was repaired: {'; '.join(body.repairs)}.")
    # Facets from a mesh file are taken as the truth, but most such files hold seven digits.
    tolerance = body.tolerance or 3e-7 * float(np.abs(body.vertices).max())
    values = {"file": path.name, "facets": len(body.faces)}
    return FilePart(name, Shape(None), tolerance, values, facets=(body.vertices, body.faces))


def refuse_tolerance(drive: Drive) -> None:
    if drive.tolerance is not None:
        raise Infeasible("tolerance", "does not apply to bodies from files", Change({"tolerance": None}))


class PlacedBodies(Drive):
    """Every body in some files, against every other."""

    kind: ClassVar[str] = "files"

    files: Annotated[tuple[str, ...], File("STEP, STL or 3MF.", ["a.step", "b.stl"], several=True)]

    def _lay_out(self, sheet: Sheet) -> Mechanism:
        refuse_tolerance(self)
        found = [(Path(file), body) for file in self.files for body in read_bodies(Path(file))]
        if len(found) > MOST_BODIES:
            raise DesignError(
                f"{', '.join(self.files)}: there are {len(found)} bodies, and at most {MOST_BODIES} can be checked."
            )
        bodies: list[Body] = []
        counts, seen = Counter(body.name for _, body in found), Counter[str]()
        for path, body in found:
            name = body.name
            while counts[name] > 1 or any(name == each.name for each in bodies):
                seen[body.name] += 1
                name = f"{body.name} ({seen[body.name]})"
            bodies.append(Body(name, file_part(sheet, name, body, path), lambda angle: np.eye(4)))
        sheet.values["bodies"] = len(bodies)
        size = min(float(np.ptp(body.vertices, axis=0).max()) for _, body in found)
        return Mechanism(bodies, size / 25, [Pair(a.name, b.name) for a, b in combinations(bodies, 2)])

    def _what_to_change(self, result: CheckResult) -> str:
        return (
            "Move the bodies apart, or take material off one of them there."
            if result.verdict == Verdict.INTERFERENCE
            else ""
        )
