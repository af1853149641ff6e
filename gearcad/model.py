"""What every kind of drive comes down to: parts, bodies in motion, and pairs to be checked.

A `Part` is a piece to be made, in its own frame. A `Body` is a part in the assembly, with its pose
as a function of the input angle. Several bodies, such as planets, may share one part. A `Pair`
names two bodies whose gap is measured, and a `Mechanism` holds the bodies and the pairs.

Lengths are in millimeters and angles in radians. A pose is a 4 x 4 matrix that takes points from
the part's own frame to the frame of the assembly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from gearcad.display import Shown
from gearcad.errors import DesignError
from gearcad.geometry.arrays import Array, Matrices, Points, inverse, transform, transform_back
from gearcad.geometry.sampling import estimate_facets, outline, sample
from gearcad.geometry.shape import Shape
from gearcad.geometry.surface import Circle, Row, ToothSurface

if TYPE_CHECKING:
    import trimesh
    from manifold3d import Manifold

    from gearcad.geometry.bending import Wave
    from gearcad.geometry.splines import SplineSurface
    from gearcad.solids.shapes import Solid

Values = dict[str, Any]
"""Entries of a data sheet, by name: numbers, lists of numbers, or words."""

ROW_PREFIXES = ("", "second_", "third_", "fourth_")  # of the values of a part's rows of teeth, from z = 0 up
POSE_STEPS = 12  # the report lists poses at so many equal steps through the cycle

_MOST_CACHED_FACETS = 500_000  # a larger mesh is not kept in memory, but made again when needed
_COARSENING_FACTOR = 1.5  # the step by which a tolerance grows until the mesh is small enough
_EDGES_PER_CUP_LENGTH = 12  # a flexspline's mesh is divided this finely before it is bent


def row_values(values: Values, index: int) -> Values:
    """A part's entries for one row of teeth, without their prefix. The first row has those of the whole part too."""
    if not index:
        return {key: value for key, value in values.items() if not key.startswith(ROW_PREFIXES[1:])}
    prefix = ROW_PREFIXES[index]
    return {key.removeprefix(prefix): value for key, value in values.items() if key.startswith(prefix)}


@dataclass(frozen=True)
class Notice:
    """Something the user should know: a warning, or a note of what was chosen for them."""

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Pitching:
    """How a row of teeth repeats in its part."""

    repeat: Circle | Row
    frame: Matrices = field(default_factory=lambda: np.eye(4))  # in which it does so, within the part's own

    def step(self, pitches: ArrayLike) -> Matrices:
        """The matrices (..., 4, 4) that move the part on by `pitches` (...)."""
        return self.frame @ self.repeat.matrix(pitches) @ inverse(self.frame)


@dataclass(frozen=True, eq=False, repr=False)
class Part(Shown):
    """One piece to be made, in its own frame.

    The mesh library and the CAD kernel load slowly, so they are imported only when needed.
    """

    name: str
    shape: Shape[ToothSurface] = field(repr=False)
    tolerance: float  # the greatest distance of a mesh from the true surface
    values: Values = field(default_factory=dict)  # the part's entries on the data sheet
    # The part as it stands in the assembly, if assembly deforms it, as it does a flexspline.
    bent: Part | None = field(default=None, repr=False)
    bought: str | None = None  # the designation to order it by, or None for a part that is made
    exact: ClassVar[bool] = True  # false for a part read from a file, which has only facets

    def __repr__(self) -> str:
        what = self.bought or (f"{self.values['teeth']} teeth" if "teeth" in self.values else "")
        return f"<Part {self.name!r}{', ' * bool(what)}{what}>"

    def points(self) -> Points:
        """Points (n, 3) on all teeth, section by section along the face width.

        A part with no teeth gives the vertices of its mesh.
        """
        clouds = []
        for tooth_row in self.shape.tooth_rows:
            sections = outline(tooth_row, sample(tooth_row, self.tolerance)).swapaxes(0, 1)
            clouds.append(sections.reshape(-1, 3))
        return np.concatenate(clouds or [self.mesh().vertices])

    def mesh(self) -> trimesh.Trimesh:
        """A closed mesh, within `tolerance` of the true surface."""
        return self.geometry.mesh(self.tolerance)

    def solid(self) -> Solid:
        """The part as a `cadquery.Solid`, with B-spline surfaces for its teeth."""
        from gearcad.solids.shapes import solid

        return solid(self.geometry.splines)

    @property
    def has_solid(self) -> bool:
        return True

    def added_error(self, distance: Callable[[Points, float], Array] | None, reach: float) -> float:
        """By how much the chord error exceeds the mesh's tolerance: within `reach` of something, or anywhere.

        `distance` is as in `mark_near`, in the part's own frame. Only a solid of the user's has such rough faces.
        """
        return 0.0

    @property
    def tooth_rows(self) -> Sequence[ToothSurface]:
        """The rows of teeth that it is meant to have. A part from a file has those of the part that it replaces."""
        return self.shape.tooth_rows

    def pitching(self, tooth_row: int) -> Pitching | None:
        """How the teeth of a row repeat, or None if there are none."""
        return Pitching(self.tooth_rows[tooth_row].repeat) if self.tooth_rows else None

    @cached_property
    def geometry(self) -> PartGeometry:
        """The cached meshes and splines. This is for gearcad's own use, and may change."""
        return PartGeometry(self.shape)


class PartGeometry:
    """The meshes and the splines of one shape. The check, the pictures and the files share them."""

    def __init__(self, shape: Shape[ToothSurface]) -> None:
        self._shape = shape
        self._meshes: dict[float, trimesh.Trimesh] = {}

    def mesh(self, tolerance: float) -> trimesh.Trimesh:
        """A closed mesh within this chord error. Each caller gets a copy of its own."""
        from trimesh import Trimesh

        from gearcad.meshes import triangulate

        mesh = self._meshes.get(tolerance) or triangulate(self._shape, tolerance)
        if len(mesh.faces) <= _MOST_CACHED_FACETS:
            self._meshes[tolerance] = mesh
        return Trimesh(mesh.vertices.copy(), mesh.faces.copy(), process=False)

    def facet_count(self, tolerance: float) -> float:
        """Estimate the number of facets on the teeth of a mesh with this tolerance."""
        return sum(estimate_facets(row, tolerance) for row in self._shape.tooth_rows)

    def affordable_tolerance(self, tolerance: float, facets: float, coarsest: float) -> float:
        """Coarsen `tolerance` in steps, until the teeth need no more than `facets` facets.

        The steps also end once the tolerance has reached or passed `coarsest`.
        """
        while tolerance < coarsest and self.facet_count(tolerance) > facets:
            tolerance *= _COARSENING_FACTOR
        return tolerance

    @cached_property
    def splines(self) -> Shape[SplineSurface]:
        """The shape with B-splines fitted to its teeth."""
        from gearcad.geometry.splines import fit

        return self._shape.mapped(fit)

    def for_kernel(self) -> Shape[SplineSurface] | bytes:
        """What the CAD kernel makes the solid from, as plain data."""
        return self.splines


class _PartsAreFixed(DesignError, TypeError):
    """Refuses a change of the parts. It is also a TypeError, as Python raises for read-only data."""


class _ReadOnlyParts(dict[str, Part]):
    """The parts by name.

    Changes are refused: the check and the files are made from the bodies, and would ignore them.
    """

    def _refuse(self, *arguments: Any, **keys: Any) -> NoReturn:
        raise _PartsAreFixed(
            "parts: cannot be changed, since they follow from the drive's keys. drive.model_copy(update={...}) changes "
            'a key. To check a gear of your own, export it and use kind = "imported".'
        )

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # a copy is a plain dict, which the caller may change


@dataclass(frozen=True, eq=False)
class Body:
    """A part in its place in the drive."""

    name: str
    part: Part
    pose: Callable[[Array], Matrices]  # takes input angles (...) to poses (..., 4, 4)
    bend: Wave | None = None  # elastic deformation, applied in the part's frame before the pose
    fixed_to: str | None = None  # for a body of the user's, the name of the body that carries it

    @property
    def assembled(self) -> Part:
        """The part as it stands at input angle 0: bent, if assembly deforms it."""
        return self.part.bent or self.part

    def matrix(self, angle: ArrayLike) -> Matrices:
        """The poses (..., 4, 4) at input angles (...)."""
        return self._first_pose if isinstance(angle, int | float) and angle == 0 else self._poses(angle)

    @cached_property
    def _first_pose(self) -> Matrices:
        return self._poses(0.0)

    def _poses(self, angle: ArrayLike) -> Matrices:
        return np.broadcast_to(self.pose(np.asarray(angle, dtype=float)), (*np.shape(angle), 4, 4))

    def to_world(self, points: Points, angle: ArrayLike) -> Points:
        """Take points (..., 3) of the unbent part into the assembly, at input angles (...)."""
        return transform(self.matrix(angle), self.bend.bend(points, angle) if self.bend else points)

    def to_own(self, points: Points, angle: ArrayLike) -> Points:
        """Take points (..., 3) of the assembly back to the unbent part, at input angles (...)."""
        points = transform_back(self.matrix(angle), points)
        return self.bend.unbend(points, angle) if self.bend else points

    def bent(self, mesh: Manifold, angle: float) -> Manifold:
        """A mesh of the part as it is deformed at this input angle, still in its own frame."""
        if not (wave := self.bend):
            return mesh
        # Only vertices are moved, so long facets would leave the cone into which the cup bends.
        refined = mesh.refine_to_length(wave.diaphragm / _EDGES_PER_CUP_LENGTH)
        return refined.warp_batch(lambda points: wave.bend(points, angle))

    def placed(self, mesh: Manifold, angle: float) -> Manifold:
        """A mesh of the part, bent and moved to its place in the assembly at this input angle."""
        return self.bent(mesh, angle).transform(self.matrix(angle)[:3])


@dataclass(frozen=True)
class Pair:
    """Two bodies to be checked against each other."""

    first: str
    second: str
    # True for parts that fit into each other, or are only near. They must not overlap, but the
    # gap between them is not a gap between teeth.
    fit: bool = False
    # For each body, the index of the tooth row that meshes. For a roller, it is the index of the
    # corner of its axial section at which the working side begins.
    tooth_rows: tuple[int, int] = (0, 0)
    cycle: float = 0.0  # the input angle in which these teeth pass one pitch; 0 for the mechanism's


Vector = tuple[float, float, float]
Group = tuple[str, ...]
"""The names of bodies that are joined."""


@dataclass(frozen=True)
class AssemblyStep:
    """All that is joined to `body` moves along `direction` onto all that is joined to `onto`.

    The step ends with the bodies as they stand at input angle 0.
    """

    body: str
    onto: str
    direction: Vector
    # "slide"; "screw", for a screw or a helical gear; or "flex", where a part springs or is bent.
    how: str = "slide"
    # The corners of a slide, as offsets from the final place. `direction` leads to the first.
    via: tuple[Vector, ...] = ()
    # A helical gear turns about its own axis by this angle for each millimeter. Positive is right-handed.
    twist: float = 0.0
    remark: str = ""  # what the fitter must also know


def vector(direction: Points) -> Vector:
    x, y, z = (np.round(direction[:3], 12) + 0.0).tolist()  # adding 0.0 turns -0.0 into 0.0
    return x, y, z


def joined_groups(steps: Iterable[AssemblyStep]) -> Iterator[tuple[AssemblyStep, Group, Group]]:
    """Each step, with the names of the bodies that move in it and of those that they are put onto."""
    groups: dict[str, Group] = {}
    for step in steps:
        moving, still = (groups.get(name, (name,)) for name in (step.body, step.onto))
        yield step, moving, still
        groups |= dict.fromkeys(moving + still, still + moving)


@dataclass(frozen=True, eq=False)
class MountingError:
    """A way in which one body may be mounted wrongly."""

    description: str  # the description of the mounting error, for the report
    body: str  # the name of the body that is displaced
    error: Matrices  # its displacement (4, 4), in the frame of the assembly


@dataclass(frozen=True)
class Allowance:
    """Any body of one group may overlap any of the other by this depth."""

    first: frozenset[str]
    second: frozenset[str]
    overlap: float


@dataclass(frozen=True, eq=False)
class Mechanism:
    """The bodies of a drive and the pairs among them: all that the check needs."""

    bodies: Sequence[Body]
    module: float  # the size that accuracy is measured against
    pairs: Sequence[Pair] = ()
    cycle: float = 0.0  # the input angle, in radians, after which the teeth stand as they did
    output: str | None = None  # the name of the body that must not be able to slip a tooth
    # The number of poses checked in a cycle. Fewer will do where many teeth are in mesh at once,
    # since each tooth is at another stage of its engagement.
    steps: int = 24
    cases: Sequence[MountingError] = ()  # mounting errors; if there are any, the worst gives the result
    input: str | None = None  # the name of the body that drives; None for the first body
    fit_error: float = 0.0  # the chord error that is fine enough for the fits, if that is coarser than usual
    # The first steps of the assembly, as far as the kind knows them. The others are searched for.
    assembly: Sequence[AssemblyStep] = ()
    travel: tuple[float, float] | None = None  # the input angles at which the motion ends, as that of a rack does
    allowances: Sequence[Allowance] = ()
    added: Group = ()  # the user's own bodies that are no part of the drive, and so none of its assembly
    unread: Group = ()  # the bodies of the user's files that could not be read
    ignored: Group = ()  # the bodies that the check leaves out; those from files are not among `bodies`

    @cached_property
    def parts(self) -> Mapping[str, Part]:
        return _ReadOnlyParts({body.part.name: body.part for body in self.bodies})

    @cached_property
    def exported(self) -> Mapping[str, Part]:
        """The parts that get files: each part as it is made, and its bent form if it has one."""
        exported = {}
        for part in self.parts.values():
            exported[part.name] = part
            if part.bent:
                exported[part.bent.name] = part.bent
        return exported

    @cached_property
    def as_assembled(self) -> Mechanism:
        """The mechanism with its bent form in place of each part that keeps that form, as a flexible bearing does."""
        bodies = [
            replace(body, part=replace(bent, name=body.part.name, bought=body.part.bought))
            if (bent := body.part.bent) and not body.bend
            else body
            for body in self.bodies
        ]
        return replace(self, bodies=bodies)

    @property
    def checked_pairs(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.first not in self.ignored and pair.second not in self.ignored]

    def body(self, name: str) -> Body:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> Mapping[str, Body]:
        return {body.name: body for body in self.bodies}

    def allowed_overlap(self, one: str, other: str) -> float:
        """The depth by which two bodies may overlap."""
        depths = (
            each.overlap
            for each in self.allowances
            for first, second in ((one, other), (other, one))
            if first in each.first and second in each.second
        )
        return max(depths, default=0.0)

    def in_case(self, case: MountingError) -> Mechanism:
        """The same mechanism with one body displaced by a mounting error."""

        def displaced(body: Body) -> Body:
            return replace(body, pose=lambda angle: case.error @ body.pose(angle))

        bodies = [displaced(body) if case.body in (body.name, body.fixed_to) else body for body in self.bodies]
        return replace(self, bodies=bodies, cases=())

    def without_added(self) -> Mechanism:
        """The drive itself, without the bodies that the user has added to it."""
        pairs = [pair for pair in self.pairs if pair.first not in self.added and pair.second not in self.added]
        return replace(
            self, bodies=[body for body in self.bodies if body.name not in self.added], pairs=pairs, added=()
        )

    def with_part(self, part: Part, names: Mapping[str, str]) -> Mechanism:
        """The mechanism with another part in some bodies. `names` gives their new names, by the old ones."""

        def renamed(item: Any, *fields: str) -> Any:
            return replace(item, **{key: names.get(getattr(item, key), getattr(item, key)) for key in fields})

        return replace(
            renamed(self, "input", "output"),
            bodies=[
                replace(body, name=names[body.name], part=part) if body.name in names else body for body in self.bodies
            ],
            pairs=[renamed(pair, "first", "second") for pair in self.pairs],
            cases=[renamed(case, "body") for case in self.cases],
            assembly=[renamed(step, "body", "onto") for step in self.assembly],
        )
