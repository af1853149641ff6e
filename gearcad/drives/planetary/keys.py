"""The keys of a planetary design."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

from gearcad.analysis.planetary import SCHEMES, Scheme
from gearcad.errors import Change, Infeasible
from gearcad.keys import gears, shop
from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.features import BoreFeatures, BoreTable, InvoluteFeatures, InvoluteTable, PlanetFeatures, PlanetTable
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rating import RATING, RatingKey
from gearcad.keys.rules import OPEN, Choice, Keys, Number, Table, only_with

SHAFTS = ("ring", "sun", "carrier", "second_ring", "second_sun", "second_carrier")
PART_TABLES = (*SHAFTS, "planet", "second_planet")
_GEAR_COUNTS = (3, 4, 5, 6)


def _for_each_gear(rule: Number) -> Number:
    return replace(rule, counts=_GEAR_COUNTS)


def _gear(doc: str, features: type[Keys] = InvoluteFeatures) -> Table:
    return Table(f"Features of {doc}", {}, features)


class Speeds(Keys):
    sun: Annotated[float | None, Number("Speed n of the sun.", 1000, -1e6, 1e6, "rpm")] = None
    ring: Annotated[float | None, Number("Speed n of the ring.", -100, -1e6, 1e6, "rpm")] = None
    carrier: Annotated[float | None, Number("Speed n of the carrier.", 200, -1e6, 1e6, "rpm")] = None


_MODULE = replace(gears.MODULE, doc="Normal module m_n. Two stages, or a stepped planet, may have two.", counts=(2,))
_SCHEME = Choice("Scheme: how the gears are arranged.", "simple", tuple(SCHEMES))
_TEETH = Number(
    "Numbers of teeth z, in the scheme's order. For a simple one: sun, planet, ring.",
    [21, 27, 75],
    4,
    2000,
    whole=True,
    counts=_GEAR_COUNTS,
    single=False,
)
_RATIO = Number("Ratio i, in place of `teeth`. The nearest set is found.", 5, -1e5, 1e5)
_PLANETS = Number("Number of planets. Two stages may have two numbers.", 3, 1, 24, whole=True, counts=(2,))
_PLANET_SPACING = Choice(
    'Spacing of the planets. "nearest" puts those that cannot stand evenly at the nearest angles that assemble.',
    "nearest",
    ("even", "nearest"),
)
_HAND = replace(gears.HAND, doc="Hand of the suns, in place of the sign of `helix_angle`.")
_FIXED = Choice(
    'The shaft that is held still. By default the scheme\'s usual one; "none" makes a differential.',
    "ring",
    (*SHAFTS, "none"),
)
_SPEEDS = Table("Speeds of two shafts of a differential.", {"sun": 1000, "ring": -100}, Speeds)
_HELIX_ANGLE = replace(gears.HELIX_ANGLE, doc="Helix angle β. Positive makes the suns right-handed.")
_CENTER_DISTANCE = Number(
    "Center distance a, from the axis to each planet. Two stages may have two.", 36, 1e-4, 1e7, "mm", counts=(2,)
)
_TORQUE = Number("Input torque T.", 10, 1e-9, 1e9, "N·m")


class PlanetaryKeys(ReducerKeys):
    kind: ClassVar[str] = "planetary"
    gear_names: ClassVar[Mapping[str, int]] = {"sun": 0, "planet": 1, "ring": 2}  # in a simple scheme
    template: ClassVar[Design] = {
        "module": 1.5,
        "teeth": [21, 27, 75],
        "planets": 3,
        "face_width": 12,
        "backlash": 0.08,
    }
    defining: ClassVar[tuple[str, ...]] = (
        *("scheme", "module", "diametral_pitch", "teeth", "planets"),
        *("pressure_angle", "helix_angle", "herringbone", "fixed", "backlash"),
    )
    idle_tables: ClassVar[tuple[str, ...]] = ("speeds", "second_sun", "second_planet", "second_ring", "second_carrier")

    module: Annotated[PerGear, _MODULE] = OPEN
    diametral_pitch: Annotated[float | None, gears.DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[float | None, gears.CIRCULAR_PITCH] = None
    transverse_module: Annotated[float | None, gears.TRANSVERSE_MODULE] = None
    scheme: Annotated[str, _SCHEME] = "simple"
    teeth: Annotated[tuple[int, ...] | None, _TEETH] = None
    ratio: Annotated[float | None, _RATIO] = None
    planets: Annotated[int | tuple[int, ...], _PLANETS] = 3
    planet_spacing: Annotated[str, _PLANET_SPACING] = "even"
    face_width: Annotated[PerGear, _for_each_gear(gears.FACE_WIDTH)] = OPEN
    fixed: Annotated[str | None, _FIXED] = None
    speeds: Annotated[Speeds | dict[str, Any] | None, _SPEEDS] = None
    pressure_angle: Annotated[float, gears.PRESSURE_ANGLE] = 20.0
    helix_angle: Annotated[float, _HELIX_ANGLE] = 0.0
    hand: Annotated[str | None, _HAND] = None
    herringbone: Annotated[bool, gears.HERRINGBONE] = False
    groove: Annotated[float | None, shop.GROOVE] = None
    profile_shift: Annotated[PerGear | None, _for_each_gear(gears.PROFILE_SHIFT)] = None
    center_distance: Annotated[PerGear | None, _CENTER_DISTANCE] = None
    backlash: Annotated[float, gears.BACKLASH] = 0.0
    accuracy_class: Annotated[shop.AccuracyClass, _for_each_gear(shop.ACCURACY_CLASS)] = None
    thickness_fit: Annotated[shop.ThicknessFit, replace(shop.THICKNESS_FIT, counts=_GEAR_COUNTS)] = None
    addendum: Annotated[PerGear, _for_each_gear(gears.ADDENDUM)] = 1.0
    dedendum: Annotated[PerGear, _for_each_gear(gears.DEDENDUM)] = 1.25
    root_radius: Annotated[PerGear | None, _for_each_gear(gears.ROOT_RADIUS)] = None
    tip_shortening: Annotated[PerGear | Literal["auto"], _for_each_gear(gears.TIP_SHORTENING)] = "auto"
    torque: Annotated[float, _TORQUE] = 1.0
    rating: Annotated[RatingKey, RATING] = False
    sun: Annotated[InvoluteTable, _gear("the first or only sun.")] = None
    planet: Annotated[PlanetTable, _gear("the planets. Their bore or bearing sizes the pins.", PlanetFeatures)] = None
    ring: Annotated[InvoluteTable, _gear("the first or only ring.")] = None
    carrier: Annotated[BoreTable, Table("Features of the plate with the planets' pins.", {}, BoreFeatures)] = None
    second_sun: Annotated[InvoluteTable, _gear("the second sun, where the scheme has one.")] = None
    second_planet: Annotated[PlanetTable, _gear("the planets of the second stage.", PlanetFeatures)] = None
    second_ring: Annotated[InvoluteTable, _gear("the second ring, where the scheme has one.")] = None
    second_carrier: Annotated[BoreTable, Table("Features of the second stage's carrier.", {}, BoreFeatures)] = None


def fixed_shaft(keys: PlanetaryKeys, scheme: Scheme) -> str:
    """The shaft that is held, or "none" in a differential."""
    fixed = keys.fixed or ("none" if keys.speeds else scheme.held[0])
    can_be_differential = keys.scheme in ("simple", "stepped")
    if fixed not in scheme.held and not (fixed == "none" and can_be_differential):
        problem = f"must be one of {', '.join(scheme.held)} in this scheme"
        raise Infeasible("fixed", problem, Change({"fixed": scheme.held[0], "speeds": None}))
    return fixed


def refuse_idle_keys(keys: PlanetaryKeys, scheme: Scheme, fixed: str) -> None:
    only_with(keys, "speeds", fixed == "none", 'a differential (fixed = "none")')
    only_with(keys, "input_speed", fixed != "none", "a fixed shaft; a differential has speeds")
    parts = {mesh.name for stage in scheme.stages for mesh in stage.meshes}
    parts |= {f"{stage.prefix}{name}" for stage in scheme.stages for name in ("planet", "carrier")}
    for table in PART_TABLES:
        only_with(keys, table, table in parts, "a scheme that has this part")
    only_with(keys, "groove", keys.herringbone, "herringbone teeth")
    gears.need_helix(keys.herringbone, keys.helix_angle)
    if keys.casing and keys.scheme not in ("simple", "two_stage"):
        raise Infeasible("casing", 'applies only to the schemes "simple" and "two_stage"', Change({"casing": None}))
    if keys.casing and fixed != "ring":
        problem = 'must be "ring" with a casing. To have the ring turn, hold the output'
        raise Infeasible("fixed", problem, Change({"fixed": None, "speeds": None}))
