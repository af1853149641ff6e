"""The keys of a crossed helical design."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, ClassVar

from gearcad.drives.angled.keys import AngledKeys
from gearcad.keys import gears, shop
from gearcad.keys.advice import Design
from gearcad.keys.features import InvoluteFeatures, InvoluteTable
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rules import OPEN, Number, Table

_HELIX_ANGLE = replace(gears.HELIX_ANGLE, doc="Helix angle β of each gear. Positive is right-handed.", counts=(2,))
_SHAFT_ANGLE = Number(
    "Shaft angle Σ, in place of `helix_angle`. Both gears then get the same one.", 90, -160, 160, "degrees"
)
_CENTER_DISTANCE = Number(
    "Center distance a. By default that at which unthinned teeth would have no play.", 76, 0.001, 1e7, "mm"
)


class CrossedHelicalKeys(AngledKeys):
    kind: ClassVar[str] = "crossed_helical"
    gear_names: ClassVar[Mapping[str, int]] = gears.PAIR_NAMES
    template: ClassVar[Design] = {
        "module": 2,
        "teeth": [18, 36],
        "helix_angle": [45, 45],
        "face_width": 16,
        "backlash": 0.1,
    }
    defining: ClassVar[tuple[str, ...]] = ("module", "diametral_pitch", "teeth", "pressure_angle", "helix_angle")

    helix_angle: Annotated[PerGear | None, _HELIX_ANGLE] = None
    shaft_angle: Annotated[float | None, _SHAFT_ANGLE] = None
    face_width: Annotated[PerGear, gears.FACE_WIDTH] = OPEN
    center_distance: Annotated[float | None, _CENTER_DISTANCE] = None
    accuracy_class: Annotated[shop.AccuracyClass, shop.ACCURACY_CLASS] = None
    thickness_fit: Annotated[shop.ThicknessFit, shop.THICKNESS_FIT] = None
    pinion: Annotated[InvoluteTable, Table("Features of the first gear.", {}, InvoluteFeatures)] = None
    wheel: Annotated[InvoluteTable, Table("Features of the second gear.", {}, InvoluteFeatures)] = None
