"""What the analysis needs besides the mechanism. A kind of drive gives a `Support`, and the user the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from gearcad.geometry.arrays import Array
from gearcad.loading.materials import Material
from gearcad.model import Group

INVOLUTE_CURES = (
    'tip_relief = "auto", in the tables of both gears, takes the load off them.',
    'crowning = "auto", in the table of a gear, moves it inward.',
)


class Seat(Enum):
    """Where a toothed part is held."""

    CYLINDER = auto()  # in its bore; or, if it is a ring, on its outside
    BACK = auto()  # on the flat face that lies farthest behind its teeth
    BOSS = auto()  # within its `boss_diameter`


@dataclass(frozen=True)
class Shaft:
    """Meshing bodies that turn together while the input is held. A rack slides instead."""

    bodies: Group
    about: str | None = None  # the body whose axis they turn about; or None, for each its own
    turn: float = 1.0  # of these bodies, for a turn of 1 of the shaft


@dataclass(frozen=True, eq=False)
class Generator:
    """The wave generator in a flexspline, as radial springs at mid-face that can only push."""

    angles: Array  # (n,): from the major axis
    stiffness: Array  # (n,): in N/mm


@dataclass(frozen=True)
class WheelErrors:
    """Errors of a wheel that stands still on the Z axis. It is one toothed body, or a number of rollers."""

    bodies: Group
    eccentricity: float  # toward +X
    pitch: float  # of the first tooth or roller, toward the flank that drives


@dataclass(frozen=True)
class Support:
    """How the meshing bodies are held. By default only the output can turn."""

    shafts: Sequence[Shaft] = ()  # the first is the output's, and takes the torque
    ratio: float | None = None  # for an output that nutates; or in a differential, with the third shaft held
    differential_speed: float | None = None  # of the input, in rpm, if the third shaft is driven too
    seat: Seat = Seat.CYLINDER  # of the rigid bodies; a flexspline is held by its boss
    pin_circle: float = 0.0  # the radius at which pins take the torque from orbiting discs
    generator: Generator | None = None
    errors: WheelErrors | None = None
    output_torque: float | None = None  # in N·m, if a key of the kind's own gives it
    cures: tuple[str, str] = ("", "")  # what keeps the load off the tip edges, and off the ends of the face
    idle: Group = ()  # the bodies that are driven and bear no load; each is the second of its pair
    is_verified: bool = False  # whether results for this kind were compared with another method


@dataclass(frozen=True)
class LoadCase:
    torque: float  # in N·m
    is_at_input: bool
    materials: Mapping[str, Material]  # by the names of the parts that mesh
    friction: float
    speed: float | None = None  # of the input, in rpm
    support: Support = field(default_factory=Support)
    fineness: float = 1.0  # 2 halves every grid
