"""The keys of a precession design."""

from dataclasses import replace
from typing import Annotated, ClassVar

from gearcad.errors import Change, Infeasible
from gearcad.keys import gears
from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.features import BearingFeatures, BearingTable, BoreFeatures, BoreTable, RimFeatures, RimTable
from gearcad.keys.load import PartKeys, PartTable
from gearcad.keys.rules import OPEN, Choice, Number, Size, Table, millimeters
from gearcad.parts.rollers import CLEARANCE

TEETH = Number(
    "Numbers of teeth z, of the satellite and the central wheel.",
    [29, 30],
    5,
    400,
    whole=True,
    counts=(2,),
    single=False,
)
_CENTRAL_PROFILE = Choice("What the central wheel's teeth are.", "rollers", ("rollers", "involute"))
_ROLLER_CIRCLE = millimeters("Roller circle diameter, through the axes of the rollers.", 100, low=0.1)
_ROLLER_DIAMETER = millimeters("Roller diameter. By default one that does not undercut the satellite.", 6)
_ROLLER_LENGTH = millimeters("Roller length. By default what the satellite sweeps; in a casing, a stock length.", 16)
_MODULE = replace(gears.MODULE, doc="Module m of an involute central wheel.")
_NUTATION_ANGLE = Number("Nutation angle ν, by which the crank is inclined. Solved by default.", 2, 0.05, 20, "degrees")
_CENTER_OFFSET = millimeters("Center offset, from the center of precession to the satellite's near face.", 25)
_FACE_WIDTH = millimeters("Face width b. By default a tenth of the central wheel's diameter.", 10)
_ECCENTRICITY = millimeters(
    "Eccentricity of the central wheel. It acts on the kinematic error and the load.", 0.005, low=0
)
_PITCH_ERROR = millimeters(
    "Pitch error of one roller or tooth. It acts on the kinematic error and the load.", 0.005, low=0
)
_CRANK_SPEED = Number(
    "Speed n of the crank, which gives the contact's velocity and acceleration.", 1000, 0.001, 1e6, "rpm"
)
_SATELLITE = Table("Features of the satellite. Its bore is the bearing seat.", {}, BearingFeatures)


class PrecessionKeys(ReducerKeys):
    kind: ClassVar[str] = "precession"
    template: ClassVar[Design] = {"teeth": [29, 30], "roller_circle_diameter": 100}
    defining: ClassVar[tuple[str, ...]] = (
        *("teeth", "central_profile", "roller_circle_diameter", "roller_diameter"),
        *("nutation_angle", "center_offset", "face_width"),
    )
    idle_tables: ClassVar[tuple[str, ...]] = ("ring",)

    teeth: Annotated[tuple[int, ...], TEETH] = OPEN
    ratio: Annotated[float | None, gears.ORBIT_RATIO] = None
    central_profile: Annotated[str, _CENTRAL_PROFILE] = "rollers"
    roller_circle_diameter: Annotated[Size, _ROLLER_CIRCLE] = None
    roller_diameter: Annotated[Size, _ROLLER_DIAMETER] = None
    roller_length: Annotated[Size, _ROLLER_LENGTH] = None
    module: Annotated[Size, _MODULE] = None
    nutation_angle: Annotated[float | None, _NUTATION_ANGLE] = None
    center_offset: Annotated[Size, _CENTER_OFFSET] = None
    face_width: Annotated[Size, _FACE_WIDTH] = None
    clearance: Annotated[Size, CLEARANCE] = None
    eccentricity: Annotated[float, _ECCENTRICITY] = 0.0
    pitch_error: Annotated[float, _PITCH_ERROR] = 0.0
    crank_speed: Annotated[float, _CRANK_SPEED] = 1000.0
    satellite: Annotated[BearingTable, _SATELLITE] = None
    roller: Annotated[PartTable, Table("The material of the rollers.", {}, PartKeys)] = None
    crank: Annotated[BoreTable, Table("Features of the input shaft.", {}, BoreFeatures)] = None
    cage: Annotated[RimTable, Table("Features of the slotted ring that holds the rollers.", {}, RimFeatures)] = None
    ring: Annotated[RimTable, Table("Features of the involute central wheel.", {}, RimFeatures)] = None


def refuse_idle_keys(keys: PrecessionKeys) -> None:
    """Refuse the keys of the other kind of central wheel. A size among them is offered in this kind's terms."""
    count = keys.teeth[1]
    if keys.central_profile == "rollers":
        idle, size = ["module", "ring"], {"roller_circle_diameter": (keys.module or 0) * count}
    else:
        idle = ["roller_circle_diameter", "roller_diameter", "roller_length", "cage"]
        size = {"module": (keys.roller_circle_diameter or 0) / count}
    missing = {key: value for key, value in size.items() if value and getattr(keys, key) is None}
    for key in idle:
        if getattr(keys, key) is not None:
            problem = f'does not apply to central_profile = "{keys.central_profile}"'
            raise Infeasible(key, problem, Change({key: None} | missing))
