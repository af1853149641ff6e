"""The keys of a K-H-V design."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from gearcad.drives.orbiting.discs import OUTPUT_PINS, PIN_DIAMETER
from gearcad.keys import gears, shop
from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.features import BoreFeatures, BoreTable, RimFeatures, RimTable, SeatFeatures, SeatTable
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rules import OPEN, Number, Size, Table, millimeters

TEETH = Number(
    "Numbers of teeth z, of the satellite and the ring.", [60, 61], 12, 1000, whole=True, counts=(2,), single=False
)
_FACE_WIDTH = millimeters("Face width b. By default a tenth of the ring's diameter.", 8)
_PRESSURE_ANGLE = Number("Pressure angle α of the tools. Solved by default.", 20, 3, 30, "degrees")
_ADDENDUM = Number("Addendum coefficient h_a*; the dedendum is 0.25 more. Solved by default.", 0.6, 0.2, 1.5, "modules")
_PROFILE_SHIFT = Number(
    "Profile shift coefficients x. Positive enlarges the ring too. Solved by default.",
    [0, 0.55],
    -3,
    5,
    "modules",
    counts=(2,),
)
_EQUALIZING_SHIFT = Number(
    "Equalizing shift Δy, taken off the center distance and both tip radii. Solved by default.", 0.05, -1, 1, "modules"
)
_TOOTH_THINNING = Number(
    'Tooth thinning of both gears together, before backlash. "auto" leaves no play.',
    0,
    -1,
    2.5,
    "modules",
    words=("auto",),
)
_SATELLITE = Table("Features of the satellite. Its bore is the bearing seat.", {}, SeatFeatures)


class KHVKeys(ReducerKeys):
    kind: ClassVar[str] = "khv"
    gear_names: ClassVar[Mapping[str, int]] = {"satellite": 0, "ring": 1}
    template: ClassVar[Design] = {"module": 1, "teeth": [60, 61], "face_width": 8, "backlash": 0.04}
    defining: ClassVar[tuple[str, ...]] = (
        *("module", "teeth", "pressure_angle", "equalizing_shift"),
        *("output_pins", "output_pin_diameter"),
    )

    module: Annotated[float, gears.MODULE] = OPEN
    diametral_pitch: Annotated[float | None, gears.DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[float | None, gears.CIRCULAR_PITCH] = None
    teeth: Annotated[tuple[int, ...], TEETH] = OPEN
    ratio: Annotated[float | None, gears.ORBIT_RATIO] = None
    face_width: Annotated[Size, _FACE_WIDTH] = None
    accuracy_class: Annotated[shop.AccuracyClass, shop.ACCURACY_CLASS] = None
    pressure_angle: Annotated[float | None, _PRESSURE_ANGLE] = None
    addendum: Annotated[float | None, _ADDENDUM] = None
    profile_shift: Annotated[PerGear | None, _PROFILE_SHIFT] = None
    equalizing_shift: Annotated[float | None, _EQUALIZING_SHIFT] = None
    tooth_thinning: Annotated[float | Literal["auto"], _TOOTH_THINNING] = "auto"
    backlash: Annotated[float, gears.BACKLASH] = 0.0
    output_pins: Annotated[int | None, OUTPUT_PINS] = None
    output_pin_diameter: Annotated[Size, PIN_DIAMETER] = None
    satellite: Annotated[SeatTable, _SATELLITE] = None
    ring: Annotated[RimTable, Table("Features of the fixed ring.", {}, RimFeatures)] = None
    eccentric: Annotated[BoreTable, Table("Features of the input shaft.", {}, BoreFeatures)] = None
    output_disc: Annotated[BoreTable, Table("Features of the plate with the output pins.", {}, BoreFeatures)] = None
