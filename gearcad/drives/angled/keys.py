"""The tooth keys of pairs on crossed and intersecting axes."""

from dataclasses import replace
from typing import Annotated, Literal

from gearcad.keys import gears
from gearcad.keys.load import LoadKeys
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rules import OPEN, Number

# Names that are not read where the module is not that of the normal section.
NOT_NORMAL = dict.fromkeys(("mn", "m_n", "normal_module", "normal_diametral_pitch", "normal_circular_pitch"), "")
_DIAMETRAL_PITCH = replace(gears.DIAMETRAL_PITCH, doc="Diametral pitch P, in place of `module`.")
_CIRCULAR_PITCH = replace(gears.CIRCULAR_PITCH, doc="Circular pitch p = π m, in place of `module`.")
_RATIO = replace(gears.PAIR_RATIO, low=-1000, high=1000)
_PRESSURE_ANGLE = replace(gears.PRESSURE_ANGLE, low=10, high=35)
_PROFILE_SHIFT = Number(
    'Profile shift coefficient x. By default 0. Each "auto" is solved for `center_distance`.',
    [0, 0],
    -3,
    3,
    "modules",
    counts=(2,),
    solvable=True,
)
_TIP_SHORTENING = replace(gears.TIP_SHORTENING, doc='Tip shortening coefficient k. "auto" keeps the bottom clearance.')


class AngledKeys(LoadKeys):
    module: Annotated[float, gears.MODULE] = OPEN
    diametral_pitch: Annotated[float | None, _DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[float | None, _CIRCULAR_PITCH] = None
    teeth: Annotated[tuple[int, ...], gears.PAIR_TEETH] = OPEN
    ratio: Annotated[float | None, _RATIO] = None
    pressure_angle: Annotated[float, _PRESSURE_ANGLE] = 20.0
    profile_shift: Annotated[PerGear | None, _PROFILE_SHIFT] = None
    backlash: Annotated[float, gears.BACKLASH] = 0.0
    addendum: Annotated[PerGear, gears.ADDENDUM] = 1.0
    dedendum: Annotated[PerGear, gears.DEDENDUM] = 1.25
    root_radius: Annotated[PerGear | None, gears.ROOT_RADIUS] = None
    tip_shortening: Annotated[PerGear | Literal["auto"], _TIP_SHORTENING] = "auto"
