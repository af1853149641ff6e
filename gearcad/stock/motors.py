"""The mounting faces of motors. The NEMA sizes are those that BOSL2 lists, with the longer of the usual shafts."""

import math
from dataclasses import dataclass

from gearcad.stock.fasteners import SCREWS, Screw


@dataclass(frozen=True)
class Motor:
    pilot_diameter: float
    pilot_height: float
    bolt_circle: float
    bolt_count: int
    screw: Screw
    shaft_diameter: float
    shaft_length: float  # From the mounting face.
    # The thickness of a flange with through holes, or 0 if the holes in the face are tapped.
    flange_thickness: float = 0.0


MOTORS = {
    "nema17": Motor(22, 2, 31 * math.sqrt(2), 4, SCREWS["M3"], 5, 24),
    "nema23": Motor(38.1, 1.6, 47.14 * math.sqrt(2), 4, SCREWS["M5"], 6.35, 25, flange_thickness=5),
}
