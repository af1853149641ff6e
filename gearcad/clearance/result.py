"""The records that the check returns. Lengths are millimeters; a negative gap is an overlap."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gearcad.display import Shown
from gearcad.geometry.arrays import Array, Points
from gearcad.model import AssemblyStep, Notice


class Verdict(StrEnum):
    CLEAR = "clear"  # there is a gap everywhere, and no tooth can slip past its mate
    TOUCHING = "touching"  # the least gap is zero within the uncertainty
    INTERFERENCE = "interference"  # bodies overlap by more than the uncertainty
    DISENGAGED = "disengaged"  # a gear can slip a whole tooth without touching
    INCOMPLETE = "incomplete"  # nothing was found, but a body could not be read, or a motion not followed to its end
    ALLOWED = "allowed"  # of a pair only: it overlaps by no more than the design allows


class Contact(StrEnum):
    """What comes nearest, of mating gears of which one is from a file."""

    FLANKS = "flanks"
    TIPS = "tips"  # a tip and a root
    FACE = "face"  # a face, a flange or a hub
    ODD = "odd"  # something that the other teeth do not have


@dataclass(frozen=True)
class Measurement:
    """What a gap meter finds for one pair over the cycle. Angles are radians."""

    gaps: Array  # (n,): the least gap at each input angle that was asked for
    least: float  # the least gap of all, or minus the depth of the overlap
    angle: float  # the input angle at which it occurs
    place: Points  # (3,): where it occurs, in the assembly
    uncertainty: float  # how far `least` may be off, either way
    local_volume: float = 0.0  # the volume in mm³ of an overlap of teeth, around that place alone
    off_teeth: bool = False  # the place is on a hub or a blank
    is_proved: bool = True  # false if the search gave up before it could rule out an overlap
    contact: Contact | None = None


@dataclass(frozen=True)
class PairResult:
    """Two bodies at their worst. Lengths are millimeters; `input_angle` is in degrees."""

    bodies: tuple[str, str]
    fit: bool  # the bodies do not mesh: they fit into each other, or are only near
    verdict: Verdict
    min_clearance: float  # the least gap, or minus the depth of the overlap
    uncertainty: float
    input_angle: float
    place: tuple[float, ...]  # x, y, z in the assembly
    overlap_volume: float  # in mm³, at `input_angle`
    gaps: tuple[float, ...]  # the least gap at even steps through `cycle`, from 0
    cycle: float  # the input angle in which these teeth pass one pitch
    off_teeth: bool = False  # two gears come nearest at a hub or a blank, and not in their mesh
    allowed_overlap: float = 0.0  # the depth that the design allows
    contact: Contact | None = None
    slip_angle: float | None = None  # an input angle at which a gear can slip a tooth


@dataclass(frozen=True)
class Series:
    """One curve of a plot."""

    name: str
    x: list[float]
    y: list[float]
    dots: bool = False  # separate points, not a curve

    @classmethod
    def of(cls, name: str, x: ArrayLike, y: ArrayLike, dots: bool = False) -> "Series":
        return cls(name, np.round(np.asarray(x), 7).tolist(), np.round(np.asarray(y), 7).tolist(), dots)


@dataclass(frozen=True)
class Map:
    """Values over two coordinates. Colors run from 0 to `top`. A gap below 0 is an overlap."""

    x: list[float]
    y: list[float]
    values: list[list[float]]  # [y][x]
    label: str
    top: float
    is_gap: bool = True  # false for a pressure, which is worst where it is high


@dataclass(frozen=True)
class Plot:
    """A plot as data, which the picture and the report page draw without knowing what it is of."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    grid: Map | None = None
    least_span: float = 0.0  # the least range of the y axis, which keeps rounding noise flat


@dataclass(frozen=True)
class Study:
    """What a family measures on its geometry besides the clearance."""

    values: dict[str, Any] = field(default_factory=dict)
    plots: Sequence[Plot] = ()
    warnings: Sequence[Notice] = ()

    def __add__(self, other: "Study") -> "Study":
        return Study(self.values | other.values, [*self.plots, *other.plots], [*self.warnings, *other.warnings])


@dataclass(frozen=True, eq=False)
class PressurePatches:
    """Where the flanks are pressed in one pose, as n narrow patches of k points each across the contact."""

    points: Points = field(repr=False)  # (n, k, 2, 3): at both ends of each patch, in the assembly
    pressures: Array = field(repr=False)  # (n, k)
    parts: frozenset[str]  # on which they lie
    view: Points  # (3,): the mean of the directions from which they are best seen; short if they face all ways


@dataclass(frozen=True)
class Load:
    """The drive under its torque. `contacts` has a list for each pose of the report."""

    values: dict[str, Any]
    parts: dict[str, dict[str, Any]]
    contacts: list[list[dict[str, Any]]] = field(repr=False)
    plots: Sequence[Plot] = field(default=(), repr=False)
    patches: Sequence[PressurePatches] = field(default=(), repr=False, compare=False)  # for the page


@dataclass(frozen=True)
class AssemblyPlan:
    """How the drive goes together. If no way was found, there is a warning and there are no steps."""

    steps: Sequence[AssemblyStep] = ()
    warnings: Sequence[Notice] = ()


@dataclass(frozen=True)
class CheckResult(Shown):
    """The result for a whole mechanism, in its worst case of mounting errors."""

    verdict: Verdict
    min_clearance: float
    uncertainty: float
    input_angles: tuple[float, ...]  # the poses that were measured, in degrees
    pairs: tuple[PairResult, ...]  # the worst first
    case: str = ""  # the mounting errors under which it is worst
    advice: str = ""  # what to change, unless it is clear
    study: Study = field(default_factory=Study)
    assembly: AssemblyPlan = field(default_factory=AssemblyPlan)
    unchecked: tuple[str, ...] = ()  # the bodies that could not be read
    load: Load | None = None  # None without a torque; or if a warning of `study` tells why there are no figures

    def __repr__(self) -> str:
        return f"<CheckResult {self.verdict}, least gap {self.min_clearance:.4f} ± {self.uncertainty:.4f} mm>"

    @property
    def passed(self) -> bool:
        return self.verdict in (Verdict.CLEAR, Verdict.TOUCHING)

    def as_dict(self) -> dict[str, Any]:
        """All fields but the study, the assembly and the load, as plain data."""
        fields = asdict(replace(self, study=Study(), assembly=AssemblyPlan(), load=None))  # these are quick to copy
        del fields["study"], fields["assembly"], fields["load"]
        return fields
