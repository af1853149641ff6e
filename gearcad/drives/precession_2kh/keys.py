"""The keys of a 2K-H precession design."""

from typing import Annotated, ClassVar

from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.features import BearingFeatures, BearingTable, BoltFeatures, BoltTable, BoreFeatures, BoreTable
from gearcad.keys.load import PartKeys, PartTable
from gearcad.keys.rules import Number, Size, Table, millimeters
from gearcad.parts.rollers import CLEARANCE

FEWEST_ROLLERS, MOST_ROLLERS = 8, 120  # in one row

_TEETH = Number(
    "Numbers of teeth z1 to z4: the fixed wheel, its row of rollers, the other row, and the output wheel.",
    [29, 30, 25, 24],
    FEWEST_ROLLERS - 1,
    MOST_ROLLERS,
    whole=True,
    counts=(4,),
    single=False,
)
_RATIO = Number("Ratio i, in place of `teeth`. The nearest counts are found.", -144, -14000, 14000)
_CONE_DISTANCE = millimeters("Outer cone distance R_e, from the center to the outer end of the teeth.", 60, low=1)
_FACE_WIDTH = millimeters("Face width b. By default a fifth of the cone distance.", 12)
_NUTATION_ANGLE = Number(
    "Nutation angle ν, by which the crank is inclined. Solved by default.", 2.5, 0.05, 12, "degrees"
)
_AXOID_ANGLE = Number(
    "Axoid angle δ, between the rollers' axes and the satellite's middle plane.", 22.5, 10, 35, "degrees"
)
_ROLLER_ANGLE = Number("Roller angle β: half the angle of a roller's cone. Solved by default.", 2.5, 0.1, 10, "degrees")
_ROLLER_LENGTH = millimeters("Roller length, over both ends. A longer one makes the rim thicker.", 32)
_SATELLITE = Table("Features of the satellite. Its bore is the bearing seat.", {}, BearingFeatures)


class Precession2KHKeys(ReducerKeys):
    kind: ClassVar[str] = "precession_2kh"
    template: ClassVar[Design] = {"teeth": [29, 30, 25, 24], "cone_distance": 60}
    defining: ClassVar[tuple[str, ...]] = (
        *("teeth", "cone_distance", "face_width"),
        *("nutation_angle", "axoid_angle", "roller_angle"),
    )

    teeth: Annotated[tuple[int, ...] | None, _TEETH] = None
    ratio: Annotated[float | None, _RATIO] = None
    cone_distance: Annotated[float, _CONE_DISTANCE] = 60.0
    face_width: Annotated[Size, _FACE_WIDTH] = None
    nutation_angle: Annotated[float | None, _NUTATION_ANGLE] = None
    axoid_angle: Annotated[float, _AXOID_ANGLE] = 22.5
    roller_angle: Annotated[float | None, _ROLLER_ANGLE] = None
    roller_length: Annotated[Size, _ROLLER_LENGTH] = None
    clearance: Annotated[Size, CLEARANCE] = None
    satellite: Annotated[BearingTable, _SATELLITE] = None
    roller: Annotated[PartTable, Table("The material of the rollers.", {}, PartKeys)] = None
    crank: Annotated[BoreTable, Table("Features of the input shaft.", {}, BoreFeatures)] = None
    fixed_wheel: Annotated[BoltTable, Table("Blind holes in the back of the fixed wheel.", {}, BoltFeatures)] = None
    output_wheel: Annotated[BoltTable, Table("Blind holes in the back of the output wheel.", {}, BoltFeatures)] = None
