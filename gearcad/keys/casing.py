"""The keys that all coaxial reducers have: the play of their fits, and their casing."""

from dataclasses import replace
from typing import Annotated, Any

from gearcad.keys.bearings import BearingKey, BearingRule
from gearcad.keys.load import LoadKeys
from gearcad.keys.rules import Choice, Flag, Keys, Number, Size, Table, millimeters
from gearcad.stock.fasteners import SCREWS
from gearcad.stock.motors import MOTORS

_SCREW = Choice(
    "Size of the screws that join frame and cover, and of the tapped holes for mounting. By default it suits the size.",
    "M4",
    tuple(SCREWS),
    tuple((name.lower(), name) for name in SCREWS),
)
_HOLE_PITCH = millimeters("Distance between neighbors among four holes on a square, in place of `bolt_circle`.", 31)
_FLANGE = millimeters("Thickness of a motor's flange that has through holes. It is 0 for tapped holes.", 5, low=0)


_NEMA = Choice("A motor whose sizes hold wherever this table gives none.", "nema17", tuple(MOTORS))


class MotorKeys(Keys):
    like: Annotated[str | None, _NEMA] = None
    pilot_diameter: Annotated[Size, Number("Diameter of the boss that centers the motor.", 22, 2, 1000, "mm")] = None
    pilot_height: Annotated[Size, Number("Height of that boss. By default 2.", 2, 0.1, 50, "mm")] = None
    hole_pitch: Annotated[Size, _HOLE_PITCH] = None
    bolt_circle: Annotated[Size, millimeters("Bolt circle diameter of the motor's holes.", 44)] = None
    bolt_count: Annotated[int, Number("Number of holes on the bolt circle.", 4, 2, 12, whole=True)] = 4
    screw: Annotated[str | None, replace(_SCREW, doc="Size of the motor's screws.", example="M3")] = None
    flange_thickness: Annotated[Size, _FLANGE] = None
    shaft_diameter: Annotated[Size, Number("Diameter of the motor's shaft.", 5, 1.5, 60, "mm")] = None
    shaft_length: Annotated[Size, Number("Length of the shaft, from the mounting face.", 24, 3, 300, "mm")] = None


_MOTOR = Table(
    "The motor that the cover takes, with a hub clamped to its shaft. Without one, there is an input shaft.",
    "nema17",
    MotorKeys,
    _NEMA,
)
_OUTPUT = Choice(
    "The end of the output: a flange with tapped holes, or a shaft with a keyway. By default the kind's usual one.",
    "flange",
    ("flange", "shaft"),
)
_WALL = Number("Wall thickness of the frame and the cover. By default it suits the size.", 3, 1, 100, "mm")


class CasingKeys(Keys):
    motor: Annotated[MotorKeys | str | None, _MOTOR] = None
    output: Annotated[str | None, _OUTPUT] = None
    output_bearing: Annotated[BearingKey, BearingRule("Each of the two bearings of the output.", "6806")] = None
    input_bearing: Annotated[BearingKey, BearingRule("The bearings of an input shaft, in the cover.", "608")] = None
    pilot_bearing: Annotated[BearingKey, BearingRule("The bearing of a crank's far end, in the output.", "688")] = None
    screw: Annotated[str | None, _SCREW] = None
    wall: Annotated[Size, _WALL] = None


_FIT_CLEARANCE = Number("Play across every seat, slot and hole. About 0.2 suits a 3D printer.", 0.2, 0, 1, "mm")
_CASING = Table(
    "Adds a frame, a cover, shafts, bearings and screws, which make a whole reducer.", True, CasingKeys, Flag("", True)
)


class ReducerKeys(LoadKeys):
    fit_clearance: Annotated[float, _FIT_CLEARANCE] = 0.0
    casing: Annotated[CasingKeys | dict[str, Any] | bool, _CASING] = False
