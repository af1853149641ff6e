"""The keys of a gear train. Those of a tooth may stand at the top, for all gears, or in the table of one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

from gearcad.drives.involute.keys import InvoluteKeys
from gearcad.keys import gears, shop
from gearcad.keys.advice import Design
from gearcad.keys.features import InvoluteFeatures
from gearcad.keys.load import LoadKeys
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rating import RATING, RatingKey
from gearcad.keys.rules import Flag, Number, Rule, Size, Tables, Text, millimeters
from gearcad.parts.rack import RackKeys

MOST_GEARS = 24
MOST_STAGES = 4
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Name(Rule):
    """It goes into the names of files and of values."""

    def clean(self, value: Any) -> str:
        if not isinstance(value, str) or not re.fullmatch(r"\w([\w -]*\w)?", value) or len(value) > _LONGEST_NAME:
            raise ValueError
        return value

    def describe(self) -> str:
        return f"up to {_LONGEST_NAME} letters, digits, spaces, - and _"

    def repairs(self, value: Any) -> list[Any]:
        return [re.sub(r"\W+", "_", str(value))[:_LONGEST_NAME]]


def _own(key: str, doc: str = "") -> Rule:
    """The rule that the key has in an involute design, for one gear."""
    rule = InvoluteKeys.rules()[key]
    rule = replace(rule, counts=()) if isinstance(rule, Number | shop.ThicknessFitRule) else rule
    return replace(rule, doc=doc or rule.doc)


def _by_stage(key: str, doc: str) -> Rule:
    rule = _own(key, f"{doc} With a `ratio`, a list gives one for each stage.")
    assert isinstance(rule, Number)
    return replace(rule, counts=tuple(range(1, MOST_STAGES + 1)))


_SHIFT = _own(
    "profile_shift", "Profile shift coefficient x. By default 0, or solved for the center distances of its meshes."
)
_BACKLASH = _own("backlash", "Transverse backlash j_t. A gear is thinned by half of it.")
_PRESSURE_ANGLE = _own("pressure_angle", "Normal pressure angle α_n. By default 20°.")
_MESHES_WITH = Text("Name of the earlier gear that drives this one.", "pinion")
_FIXED_TO = Text("Name of the earlier gear that this one shares its axis with, and turns with.", "wheel")
_DIRECTION = Number("Direction from the mate's axis to this gear's, from +X. By default 0.", 90, -360, 360, "degrees")
_AXIAL_POSITION = Number(
    "Height z of the lower face. By default it is centered on its mate, or lies above all earlier gears.",
    14,
    -1e5,
    1e5,
    "mm",
)
_CLUSTER = Flag("Makes it one piece with the gear that it is fixed to.", False)
_SHAFT = millimeters("Diameter of a plain shaft through all gears of this axis. It is their default bore.", 8)
_SHAFT_ENDS = Number(
    "Heights z of the shaft's ends. By default it runs past all gears of the train.",
    [-10, 50],
    -1e5,
    1e5,
    "mm",
    counts=(2,),
    single=False,
)
_RATIO = Number(
    "Ratio of the input's speed to the output's, in place of `gears`. Its sign is not read.", 12, -5000, 5000
)
_STAGES = Number(
    "Number of stages for a `ratio`. By default the fewest at up to 6:1 each.", 2, 1, MOST_STAGES, whole=True
)
_EXACT = Flag("Takes the smallest teeth that give the `ratio` exactly, and not within 1%.", False)
_IN_LINE = Flag("Puts the last gear on the axis of the first, by solving its direction and center distance.", False)
_LEAST_TEETH = Number("Fewest teeth of a pinion, for a `ratio`. By default 18.", 18, 8, 60, whole=True)


class TrainGear(InvoluteFeatures):
    name: Annotated[str, Name("Name of the gear, and of its part.", "pinion")]
    teeth: Annotated[int, replace(_own("teeth", "Number of teeth z."), example=20)]
    meshes_with: Annotated[str | None, _MESHES_WITH] = None
    fixed_to: Annotated[str | None, _FIXED_TO] = None
    direction: Annotated[float | None, _DIRECTION] = None
    center_distance: Annotated[Size, _own("center_distance")] = None
    axial_position: Annotated[float | None, _AXIAL_POSITION] = None
    cluster: Annotated[bool, _CLUSTER] = False
    shaft: Annotated[Size, _SHAFT] = None
    shaft_ends: Annotated[tuple[float, ...] | None, _SHAFT_ENDS] = None
    internal: Annotated[bool, _own("internal", "Makes it a ring, around its mate.")] = False
    rack: Annotated[bool | RackKeys | dict[str, Any], _own("rack", "Makes it a rack.")] = False
    module: Annotated[Size, gears.MODULE] = None
    diametral_pitch: Annotated[Size, gears.DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[Size, gears.CIRCULAR_PITCH] = None
    transverse_module: Annotated[Size, gears.TRANSVERSE_MODULE] = None
    face_width: Annotated[Size, _own("face_width", "Face width b.")] = None
    pressure_angle: Annotated[float | None, _PRESSURE_ANGLE] = None
    helix_angle: Annotated[float | None, _own("helix_angle", "Helix angle β. Positive is right-handed.")] = None
    hand: Annotated[str | None, _own("hand", "Hand, in place of the sign of the helix angle.")] = None
    herringbone: Annotated[bool | None, gears.HERRINGBONE] = None
    profile_shift: Annotated[float | str | None, _SHIFT] = None
    backlash: Annotated[Size, _BACKLASH] = None
    addendum: Annotated[Size, _own("addendum")] = None
    dedendum: Annotated[Size, _own("dedendum")] = None
    root_radius: Annotated[Size, _own("root_radius")] = None
    tip_shortening: Annotated[float | str | None, _own("tip_shortening")] = None
    cutter_teeth: Annotated[int | None, _own("cutter_teeth")] = None
    tooth_thickness: Annotated[float | str | None, _own("tooth_thickness")] = None
    span: Annotated[float | str | None, _own("span", "Span W_k, which sets the thickness.")] = None
    over_pins: Annotated[float | str | None, _own("over_pins", "Size M_d over two pins, which sets the thickness.")] = (
        None
    )
    span_teeth: Annotated[int | None, _own("span_teeth")] = None
    measuring_pin: Annotated[Size, _own("measuring_pin")] = None
    accuracy_class: Annotated[int | None, _own("accuracy_class")] = None
    thickness_fit: Annotated[str | None, _own("thickness_fit")] = None
    upper_allowance: Annotated[float | None, _own("upper_allowance")] = None
    lower_allowance: Annotated[float | None, _own("lower_allowance")] = None


_TWO_GEARS = [{"name": "pinion", "teeth": 18}, {"name": "wheel", "teeth": 54, "meshes_with": "pinion"}]
_GEARS = Tables(f"Up to {MOST_GEARS} gears. The first is the input, and the last the output.", _TWO_GEARS, TrainGear)


class TrainKeys(LoadKeys):
    kind: ClassVar[str] = "train"
    template: ClassVar[Design] = {
        "module": 2,
        "face_width": 12,
        "backlash": 0.1,
        "gears": [
            *_TWO_GEARS,
            {"name": "second_pinion", "teeth": 18, "fixed_to": "wheel"},
            {"name": "second_wheel", "teeth": 54, "meshes_with": "second_pinion"},
        ],
    }

    gears: Annotated[tuple[Any, ...] | list[Any] | None, _GEARS] = None
    ratio: Annotated[float | None, _RATIO] = None
    stages: Annotated[int | None, _STAGES] = None
    exact_ratio: Annotated[bool, _EXACT] = False
    least_teeth: Annotated[int | None, _LEAST_TEETH] = None
    in_line: Annotated[bool, _IN_LINE] = False
    module: Annotated[PerGear | None, _by_stage("module", "Normal module m_n.")] = None
    diametral_pitch: Annotated[PerGear | None, _by_stage("diametral_pitch", "In place of `module`.")] = None
    circular_pitch: Annotated[Size, _own("circular_pitch")] = None
    transverse_module: Annotated[Size, _own("transverse_module")] = None
    face_width: Annotated[PerGear | None, _by_stage("face_width", "Face width b.")] = None
    pressure_angle: Annotated[float | None, _PRESSURE_ANGLE] = None
    helix_angle: Annotated[
        PerGear | None, _by_stage("helix_angle", "Helix angle β. Positive makes the input right-handed.")
    ] = None
    hand: Annotated[str | None, _own("hand", "Hand of the input, in place of the sign of its angle.")] = None
    herringbone: Annotated[bool | None, _own("herringbone")] = None
    groove: Annotated[Size, shop.GROOVE] = None
    profile_shift: Annotated[float | str | None, _SHIFT] = None
    backlash: Annotated[Size, _BACKLASH] = None
    addendum: Annotated[Size, _own("addendum")] = None
    dedendum: Annotated[Size, _own("dedendum")] = None
    root_radius: Annotated[Size, _own("root_radius")] = None
    tip_shortening: Annotated[float | str | None, _own("tip_shortening")] = None
    accuracy_class: Annotated[int | None, _own("accuracy_class")] = None
    thickness_fit: Annotated[str | None, _own("thickness_fit")] = None
    misalignment: Annotated[float, _own("misalignment")] = 0.0
    center_distance_tolerance: Annotated[float, _own("center_distance_tolerance")] = 0.0
    rating: Annotated[RatingKey, RATING] = False

    def listed_tables(self) -> Mapping[str, str]:
        return {gear.name: f"gears.{number}" for number, gear in enumerate(self.gears or (), 1)}
