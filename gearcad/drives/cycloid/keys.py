"""The keys of a cycloid design."""

from typing import Annotated, ClassVar

from gearcad.drives.orbiting.discs import OUTPUT_PINS, PIN_DIAMETER
from gearcad.keys import gears
from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.features import BoreFeatures, BoreTable, RimFeatures, RimTable, SeatFeatures, SeatTable
from gearcad.keys.load import PartKeys, PartTable
from gearcad.keys.rules import OPEN, Number, Size, Table, millimeters
from gearcad.parts.rollers import CLEARANCE

TEETH = Number("Numbers of lobes z1 and of pins z2.", [10, 11], 4, 400, whole=True, counts=(2,), single=False)
_PIN_CIRCLE = millimeters("Pin circle diameter, through the axes of the pins.", 80, low=0.1)
_PIN_DIAMETER = millimeters("Pin diameter. By default one that does not undercut the disc.", 8)
_PIN_LENGTH = millimeters("Pin length. By default what the discs need; in a casing, a stock length.", 20)
_ECCENTRICITY = millimeters("Eccentricity e. By default 0.6 of that at which the path of the pins loops.", 2)
_FACE_WIDTH = millimeters("Face width b of each disc. By default a tenth of the pin circle's diameter.", 8)
_DISCS = Number("Number of discs. A second one balances the first.", 2, 1, 2, whole=True)


class CycloidKeys(ReducerKeys):
    kind: ClassVar[str] = "cycloid"
    template: ClassVar[Design] = {"teeth": [10, 11], "pin_circle_diameter": 80, "face_width": 8}
    defining: ClassVar[tuple[str, ...]] = (
        *("teeth", "pin_circle_diameter", "pin_diameter", "eccentricity"),
        *("discs", "output_pins", "output_pin_diameter"),
    )

    teeth: Annotated[tuple[int, ...], TEETH] = OPEN
    ratio: Annotated[float | None, gears.ORBIT_RATIO] = None
    pin_circle_diameter: Annotated[float, _PIN_CIRCLE]
    pin_diameter: Annotated[Size, _PIN_DIAMETER] = None
    pin_length: Annotated[Size, _PIN_LENGTH] = None
    eccentricity: Annotated[Size, _ECCENTRICITY] = None
    face_width: Annotated[Size, _FACE_WIDTH] = None
    clearance: Annotated[Size, CLEARANCE] = None
    discs: Annotated[int, _DISCS] = 1
    output_pins: Annotated[int | None, OUTPUT_PINS] = None
    output_pin_diameter: Annotated[Size, PIN_DIAMETER] = None
    disc: Annotated[SeatTable, Table("Features of the disc. Its bore is the bearing seat.", {}, SeatFeatures)] = None
    pin: Annotated[PartTable, Table("The material of the pins.", {}, PartKeys)] = None
    housing: Annotated[RimTable, Table("Features of the ring that holds the pins.", {}, RimFeatures)] = None
    eccentric: Annotated[BoreTable, Table("Features of the input shaft.", {}, BoreFeatures)] = None
    output_disc: Annotated[BoreTable, Table("Features of the plate with the output pins.", {}, BoreFeatures)] = None
