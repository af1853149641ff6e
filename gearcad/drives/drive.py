"""What a user holds: the keys of a design that is known to build, with its parts and its data sheet."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationError

from gearcad.clearance.result import Verdict
from gearcad.deadline import OutOfTime, check_deadline, now
from gearcad.display import Shown
from gearcad.drives.bore_fits import enter_bore_fits
from gearcad.drives.exemptions import with_exemptions
from gearcad.drives.layout import Layout
from gearcad.drives.load_case import with_load
from gearcad.drives.own_bodies import with_own_bodies
from gearcad.drives.ratings import with_rating
from gearcad.drives.solved_flanks import with_solved_flanks
from gearcad.errors import DesignError, Infeasible, Vary
from gearcad.geometry.crossings import self_crossing
from gearcad.keys.advice import Design, Trial, refusal
from gearcad.keys.common import DriveKeys
from gearcad.keys.faults import key_faults
from gearcad.keys.load import own_material
from gearcad.keys.rules import given_keys
from gearcad.model import Mechanism, Notice, Part, Values
from gearcad.parts.data_sheet import DataSheet

if TYPE_CHECKING:
    from gearcad.solids.shapes import Assembly

MOST_FACETS = 10_000_000  # in one part: 500 MB of STL
_WEIGHING_FACETS = 200_000  # of the mesh from which a part's mass is taken


class Drive(DriveKeys, Shown):
    """A design that is known to build. Its fields are the keys of the design file, as they were given."""

    def __init__(self, /, **keys: Any) -> None:
        start = now()
        if faults := self._try(keys):
            raise refusal(keys, faults, self._trial, now() - start)
        for name, part in self.parts.items():
            # A bought part is drawn as a plain solid, which says nothing of its mass.
            if not part.bought and (density := density_of(self._layout, name)):
                part.values.update(weighed(part, density))

    @property
    def parts(self) -> Mapping[str, Part]:
        return self._layout.parts

    @property
    def values(self) -> Values:
        """The data sheet of the whole drive. Each part has its own `values`."""
        return self._layout.values

    @property
    def warnings(self) -> list[Notice]:
        return list(self._layout.sheet.warnings)

    @property
    def notes(self) -> list[Notice]:
        """What was chosen or adjusted where the design left it open."""
        return list(self._layout.sheet.notes)

    @property
    def ratings(self) -> list[Values]:
        """The factors, stresses and safeties of ISO 6336 for each mesh, if the design has a `rating`."""
        return [dict(each) for each in self._layout.rating]

    @property
    def design(self) -> Design:
        """Every key, resolved. One that does not apply is None."""
        return self._layout.design

    def assembly(self) -> Assembly:
        """A `cadquery.Assembly` with the teeth in phase. Bodies of your own that are meshes are not in it."""
        from gearcad.solids.shapes import assembly

        bodies = self._layout.mechanism.bodies
        bodies = [body for body in bodies if body.part.has_solid] or bodies  # with none at all, the first is refused
        solids = {part: part.solid() for part in {body.assembled for body in bodies}}
        placed = [(body.name, solids[body.assembled], body.matrix(0)) for body in bodies]
        return assembly(f"{self._layout.name}-assembly", placed)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """The same design with some keys changed, laid out afresh."""
        return type(self)(**(given_keys(self) | dict(update or {})))

    def __reduce__(self) -> tuple[Callable[..., Drive], tuple[type[Drive], Design]]:
        return _rebuilt, (type(self), given_keys(self))

    def _lay_out(self, sheet: DataSheet) -> Layout:
        """Make the parts and their motion, and fill in the data sheet. Raises `Infeasible`."""
        raise NotImplementedError

    @property
    def _layout(self) -> Layout:
        """`_try` keeps it beside the fields, since a frozen model takes no other attribute."""
        return self.__dict__["_layout"]

    @classmethod
    def _trial(cls, keys: Design) -> Trial:
        """Try a remedy. One that meets a fault of gearcad's own is not offered either."""
        drive = cls.__new__(cls)
        try:
            faults = drive._try(keys, on_trial=True)
        except (DesignError, ArithmeticError) as error:  # such as a file that an offered value names
            return Trial([Infeasible("", str(error))])
        if faults:
            return Trial(faults)
        return Trial([], cache(partial(_mesh_fault, drive._layout.mechanism)), partial(_figures, drive._layout))

    def _try(self, keys: Design, on_trial: bool = False) -> list[Infeasible]:
        """Take these keys and lay them out. Returns what is wrong with them."""
        try:
            DriveKeys.__init__(self, **keys)
            layout = with_solved_flanks(
                self, lambda each: with_load(each._lay_out(DataSheet(each, on_trial))), on_trial
            )
            for part in layout.parts.values():
                _guard(part, layout.mechanism.module)
            enter_bore_fits(layout)
            layout = with_rating(layout)
            self.__dict__["_layout"] = with_exemptions(with_own_bodies(layout))
        except ValidationError as error:
            return key_faults(type(self), keys, error)
        except Infeasible as fault:
            return [fault]
        return []


def layout_of(drive: Drive) -> Layout:
    """The model behind a user's drive, for the rest of gearcad."""
    return drive._layout


def _mesh_fault(mechanism: Mechanism) -> str:
    """What is wrong with the teeth in mesh, or "". Raises `OutOfTime` if they cannot be measured in time."""
    if all(pair.fit for pair in mechanism.pairs):
        return ""
    if not all(part.exact for part in mechanism.parts.values()):
        raise OutOfTime  # the measuring of meshes from files cannot be broken off
    check_deadline()
    from gearcad.clearance.tooth_meters import tooth_fault

    faults = {Verdict.INTERFERENCE: "its teeth then overlap", Verdict.DISENGAGED: "its teeth then do not engage"}
    return faults[verdict] if (verdict := tooth_fault(mechanism)) else ""


def _figures(layout: Layout, name: str) -> list[Any]:
    """The numbers under a name: on the data sheet of the drive, among its keys, or on the sheets of its parts."""
    whole = layout.sheet.values.get(name, layout.design.get(name))
    if whole is not None:
        return list(whole) if isinstance(whole, list | tuple) else [whole]
    return [part.values[name] for part in layout.parts.values() if name in part.values]


def _guard(part: Part, module: float) -> None:
    """No part is made that is too large to mesh, or that passes through itself."""
    facets = part.geometry.facet_count(part.tolerance)
    if facets > MOST_FACETS:
        problem = f"the {part.name} would take {facets:,.0f} facets, and at most {MOST_FACETS:,} are allowed"
        raise Infeasible("tolerance", problem, Vary("tolerance", part.tolerance, module / 10), code="facets")
    if where := self_crossing(part.shape):
        raise ArithmeticError(f"the {part.name} would cross itself {where}, so it is not made")


def density_of(layout: Layout, part: str) -> float | None:
    """That of the part's own material comes first, then the key `density`, and then that of the drive's material."""
    keys, material = layout.sheet.keys, layout.materials.get(part)
    own = own_material(keys, part)
    return (own and own.density) or keys.density or (material.density if material else None)


def weighed(part: Part, density: float) -> Values:
    """A part's mass, and its moment of inertia about its own Z axis. `density` is in kg/m³."""
    mesh = part.geometry.mesh(part.geometry.affordable_tolerance(part.tolerance / 8, _WEIGHING_FACETS, part.tolerance))
    about_z = mesh.moment_inertia[2, 2] + mesh.volume * (mesh.center_mass[:2] ** 2).sum()  # the parallel axis theorem
    per_mm3 = 1e-9 * density
    return {"mass": per_mm3 * float(mesh.volume), "moment_of_inertia": per_mm3 * float(about_z)}


def _rebuilt(kind: type[Drive], keys: Design) -> Drive:
    return kind(**keys)
