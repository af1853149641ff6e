"""What a kind of reducer hands to the casing. Heights are those of the assembly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gearcad.geometry.rounding import round_size, round_up
from gearcad.geometry.shape import Corner, Feature
from gearcad.hardware.kit import Kit
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, Body, Values
from gearcad.stock.fasteners import SCREWS, Screw, screws_up_to

FRAME, COVER = "frame", "cover"


class Recess(NamedTuple):
    """A round cavity, which ends at the height `floor`."""

    radius: float
    floor: float


class Hole(NamedTuple):
    """A hole along Z, which other holes must keep clear of."""

    center: complex
    radius: float


@dataclass(frozen=True)
class Ring:
    """A fixed ring between the cover and the frame. The casing sets its outside, and drills it."""

    body: Body
    bottom: float
    top: float


@dataclass
class Core:
    rings: Sequence[Ring]  # From the cover to the frame.
    radius: float  # Within this radius, the rings hold what is the kind's own.
    input: Shaft
    output: Shaft  # Its flange, which the casing puts on a journal.
    chamber: float  # Radius of the cavity in the frame, around that flange.
    recesses: Sequence[Recess]  # In the cover, from its face down. There is at least one.
    # The steps that fill the frame, which holds the output by then. They name each ring and the input.
    steps: Sequence[AssemblyStep]
    usual_output: str  # "flange" or "shaft"
    input_limit: (
        float  # What is added to the input must be no larger than this radius, for the parts that pass over it.
    )
    input_core: float  # The input's least radius, which limits a bore in it.
    widest_opening: float  # A wider cavity in the cover would leave nothing to guide the parts beside it.
    pilot_room: float = 0.0  # For a crank: the largest radius of the seat of its far end's bearing, in the output.
    output_holes: float = math.inf  # The radius to which the flange's holes reach. A thicker journal can take them.
    frame_cuts: Sequence[Feature] = ()
    cover_cuts: Sequence[Feature] = ()
    cover_depth: float = 0.0  # How far those reach under the cover's face.
    cover_holes: Sequence[Hole] = ()  # Those of them that the motor's screws must avoid.
    cover_sockets: Sequence[Hole] = ()  # Those that a counterbore may break into, if it leaves them some floor.
    cover_steps: Sequence[AssemblyStep] = ()  # The steps that fix the kind's parts to the cover.
    face_values: Values = field(default_factory=dict)  # For the data sheets of both the frame and the cover.
    cover_values: Values = field(default_factory=dict)

    @property
    def cover_face(self) -> float:
        return self.rings[0].bottom

    @property
    def frame_face(self) -> float:
        return self.rings[-1].top

    @property
    def floor(self) -> float:
        """The floor of the deepest recess in the cover."""
        return self.recesses[-1].floor

    def cover_cavity(self, least_radius: float) -> list[Corner]:
        """The contour of the recesses, rising to the cover's face. None is narrower than `least_radius`."""
        contour, ceiling = [], self.cover_face
        for radius, floor in self.recesses:
            contour += [(max(radius, least_radius), ceiling), (max(radius, least_radius), floor)]
            ceiling = floor
        return contour[::-1]


@dataclass(frozen=True)
class CoverEnd:
    """What the input asks of the cover."""

    input: Shaft
    bore: list[Corner]  # The cover's inner contour, from its outer face up to its inner face.
    face_radius: float  # The outer face must be flat out to this radius.
    before: list[AssemblyStep]  # The steps before the cover goes on.
    after: list[AssemblyStep]
    cuts: Sequence[Feature] = ()
    values: Values = field(default_factory=dict)
    remark: str = ""  # On the step that puts the cover on.


def wall_for(kit: Kit, diameter: float) -> float:
    """The wall thickness around gears of this diameter. In a casing, it is chosen once for all parts."""
    usual = max(round_size(round_up(diameter / 40)), 2.0)
    return float(kit.choose("casing.wall", usual) if kit.casing else usual)


def screw_for(kit: Kit, diameter: float) -> Screw:
    """The size of the screws of a casing around gears of this diameter. It too is chosen once."""
    return SCREWS[kit.choose("casing.screw", screws_up_to(diameter / 19)[0].name)]
