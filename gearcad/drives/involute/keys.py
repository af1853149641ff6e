"""The keys of an involute design."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

from gearcad.errors import Change, Infeasible
from gearcad.keys import gears, shop
from gearcad.keys.advice import Design
from gearcad.keys.features import InvoluteFeatures, InvoluteTable
from gearcad.keys.load import LoadKeys, is_loaded
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rating import RATING, RatingKey
from gearcad.keys.rules import OPEN, Flag, Number, Table, given_keys, millimeters, only_with
from gearcad.parts.rack import RackKeys

TEETH = Number(
    "Number of teeth z of one gear, or of a pair with the pinion first.",
    [20, 40],
    1,
    gears.MOST_TEETH,
    whole=True,
    counts=(1, 2),
)
_REFERENCE_DIAMETER = Number(
    "Reference diameter d, in place of `module` or `teeth`. A single number is the pinion's.",
    40,
    0.01,
    1e7,
    "mm",
    counts=(1, 2),
)
_TIP_DIAMETER = replace(
    _REFERENCE_DIAMETER,
    doc="Tip diameter d_a, in place of `module` or `teeth`. A single number is the pinion's.",
    example=44,
)


def _thickness(doc: str, example: float) -> Number:
    return Number(doc, example, 0.001, 1e7, "mm", counts=(1, 2), solvable=True)


_TOOTH_THICKNESS = _thickness("Normal tooth thickness s_n on the reference circle, in place of `backlash`.", 3.09)
_SPAN = _thickness("Span W_k over `span_teeth`, which sets the thickness. A single number is the pinion's.", 15.27)
_OVER_PINS = _thickness(
    "Size M_d over two pins of `measuring_pin`, or between them in a ring, which sets the thickness. "
    "A single number is the pinion's.",
    44.8,
)
_ARCH_RADIUS = millimeters("Arch radius: the teeth follow an arc of this radius along the face.", 30)
_INTERNAL = Flag("Internal gear: the last gear is a ring.", False)
_CENTER_DISTANCE = Number(
    "Center distance a. By default that at which unthinned teeth would have no play.", 60, 0.0001, 1e7, "mm"
)
_CUTTER_TEETH = Number(
    "Number of teeth z0 of the cutter that shapes a ring. By default the pinion's.", 20, 1, gears.MOST_TEETH, whole=True
)
_SPAN_TEETH = Number(
    "Number of teeth k that the span is measured over. Chosen by default.", 3, 1, 2500, whole=True, counts=(1, 2)
)
_MEASURING_PIN = Number(
    "Diameter D_M of the measuring pins or balls. Chosen by default.", 3.5, 0.001, 1000, "mm", counts=(1, 2)
)
_UPPER_ALLOWANCE = Number(
    "Upper tooth thickness allowance E_sns, added to the normal thickness of the model.",
    0,
    -100,
    1000,
    "mm",
    counts=(1, 2),
)
_LOWER_ALLOWANCE = Number(
    "Lower tooth thickness allowance E_sni, likewise.",
    -0.04,
    -100,
    1000,
    "mm",
    counts=(1, 2),
)
_TORQUE = Number("Torque T1 on the pinion, which gives the forces and nominal stresses.", 50, 1e-9, 1e9, "N·m")
_ELASTIC_MODULUS = Number(
    "Modulus of elasticity E, with a torque and in place of a `material`.", 206000, 10, 1e6, "MPa"
)
_POISSON_RATIO = Number("Poisson's ratio ν, likewise.", 0.3, 0, 0.5)
_RACK = Table("Rack: the last gear is a rack.", False, RackKeys, Flag("", False))


class InvoluteKeys(LoadKeys):
    kind: ClassVar[str] = "involute"
    gear_names: ClassVar[Mapping[str, int]] = gears.PAIR_NAMES | {"ring": 1, "rack": 1}
    template: ClassVar[Design] = {"module": 2, "teeth": [20, 40], "face_width": 10, "backlash": 0.1}
    defining: ClassVar[tuple[str, ...]] = (
        *("module", "diametral_pitch", "circular_pitch", "transverse_module"),
        *("teeth", "pressure_angle", "helix_angle"),
        *("herringbone", "arch_radius", "internal", "cutter_teeth"),
    )
    idle_tables: ClassVar[tuple[str, ...]] = ("ring", "gear")

    module: Annotated[float, gears.MODULE] = OPEN
    diametral_pitch: Annotated[float | None, gears.DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[float | None, gears.CIRCULAR_PITCH] = None
    transverse_module: Annotated[float | None, gears.TRANSVERSE_MODULE] = None
    reference_diameter: Annotated[PerGear | None, _REFERENCE_DIAMETER] = None
    tip_diameter: Annotated[PerGear | None, _TIP_DIAMETER] = None
    teeth: Annotated[int | tuple[int, ...], TEETH] = OPEN
    ratio: Annotated[float | None, gears.PAIR_RATIO] = None
    face_width: Annotated[PerGear, gears.FACE_WIDTH] = OPEN
    pressure_angle: Annotated[float, gears.PRESSURE_ANGLE] = 20.0
    helix_angle: Annotated[float, gears.HELIX_ANGLE] = 0.0
    hand: Annotated[str | None, gears.HAND] = None
    herringbone: Annotated[bool, gears.HERRINGBONE] = False
    groove: Annotated[float | None, shop.GROOVE] = None
    arch_radius: Annotated[float | None, _ARCH_RADIUS] = None
    internal: Annotated[bool, _INTERNAL] = False
    profile_shift: Annotated[PerGear | None, gears.PROFILE_SHIFT] = None
    center_distance: Annotated[float | None, _CENTER_DISTANCE] = None
    backlash: Annotated[float, gears.BACKLASH] = 0.0
    tooth_thickness: Annotated[PerGear | None, _TOOTH_THICKNESS] = None
    span: Annotated[PerGear | None, _SPAN] = None
    over_pins: Annotated[PerGear | None, _OVER_PINS] = None
    addendum: Annotated[PerGear, gears.ADDENDUM] = 1.0
    dedendum: Annotated[PerGear, gears.DEDENDUM] = 1.25
    root_radius: Annotated[PerGear | None, gears.ROOT_RADIUS] = None
    tip_shortening: Annotated[PerGear | Literal["auto"], gears.TIP_SHORTENING] = "auto"
    cutter_teeth: Annotated[int | None, _CUTTER_TEETH] = None
    misalignment: Annotated[float, gears.MISALIGNMENT] = 0.0
    center_distance_tolerance: Annotated[float, gears.DISTANCE_TOLERANCE] = 0.0
    accuracy_class: Annotated[shop.AccuracyClass, shop.ACCURACY_CLASS] = None
    thickness_fit: Annotated[shop.ThicknessFit, shop.THICKNESS_FIT] = None
    span_teeth: Annotated[int | tuple[int, ...] | None, _SPAN_TEETH] = None
    measuring_pin: Annotated[PerGear | None, _MEASURING_PIN] = None
    upper_allowance: Annotated[PerGear | None, _UPPER_ALLOWANCE] = None
    lower_allowance: Annotated[PerGear | None, _LOWER_ALLOWANCE] = None
    torque: Annotated[float | None, _TORQUE] = None
    elastic_modulus: Annotated[float | None, _ELASTIC_MODULUS] = None
    poisson_ratio: Annotated[float | None, _POISSON_RATIO] = None
    rating: Annotated[RatingKey, RATING] = False
    rack: Annotated[bool | RackKeys | dict[str, Any], _RACK] = False
    pinion: Annotated[InvoluteTable, Table("Features of the first gear of a pair.", {}, InvoluteFeatures)] = None
    wheel: Annotated[InvoluteTable, Table("Features of the second gear of an external pair.", {}, InvoluteFeatures)] = (
        None
    )
    ring: Annotated[InvoluteTable, Table("Features of the ring.", {}, InvoluteFeatures)] = None
    gear: Annotated[InvoluteTable, Table("Features of a lone gear.", {}, InvoluteFeatures)] = None


def tooth_counts(keys: InvoluteKeys) -> list[int]:
    return list(keys.teeth) if isinstance(keys.teeth, tuple) else [keys.teeth]


def part_names(keys: InvoluteKeys, count: int) -> list[str]:
    """The names of a design's one or two parts."""
    if count == 1:
        return ["rack" if keys.rack else "gear"]
    return ["pinion", "rack" if keys.rack else "ring" if keys.internal else "wheel"]


def refuse_idle_keys(keys: InvoluteKeys, names: list[str]) -> None:
    """Refuse any key or table that has nothing to act on, in a design with these parts."""
    tables = {*names, "ring"} if keys.internal and keys.gear is None else set(names)
    for table in ("pinion", "wheel", "ring", "gear"):
        if (features := getattr(keys, table)) is not None and table not in tables:
            given = given_keys(features)
            moves = [Change({table: None, name: given}) for name in reversed(names) if not getattr(keys, name)]
            problem = f"is no part of this drive, which has {' and '.join(names)}"
            raise Infeasible(table, problem, *moves, Change({table: None}))

    is_pair, has_gear = len(names) == 2, names != ["rack"]
    has_external_gear = is_pair or (has_gear and not keys.internal)
    only_with(keys, "arch_radius", not (keys.rack or keys.helix_angle), "gears that have no helix_angle and no rack")
    only_with(keys, "internal", not keys.rack, "gears, and not with a rack")
    only_with(keys, "cutter_teeth", keys.internal, "a ring (internal = true)")
    for key in ("center_distance", "misalignment", "center_distance_tolerance", "torque", "rating"):
        only_with(keys, key, is_pair, "a pair of gears")
    for key in ("elastic_modulus", "poisson_ratio"):
        only_with(keys, key, keys.torque or is_loaded(keys), "a torque")
    only_with(keys, "span_teeth", has_external_gear and not keys.arch_radius, "an external gear that is not arched")
    only_with(keys, "rating", not keys.arch_radius, "teeth that are not arched")
    only_with(keys, "span", not keys.arch_radius, "teeth that are not arched")
    for key in ("measuring_pin", "accuracy_class", "thickness_fit"):
        only_with(keys, key, has_gear, "a gear or a ring")
    only_with(keys, "groove", keys.herringbone and not keys.rack, "herringbone gears, and not with a rack")
    only_with(keys, "upper_allowance", has_gear and keys.lower_allowance is not None, "a gear and a lower_allowance")
    only_with(keys, "lower_allowance", keys.upper_allowance is not None, "an upper_allowance")
