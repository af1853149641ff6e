"""The keys of a harmonic design."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from gearcad.errors import Change, Infeasible
from gearcad.keys import gears
from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.features import BearingFeatures, BearingTable, BoreFeatures, BoreTable, RimFeatures, RimTable
from gearcad.keys.load import is_loaded
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rules import OPEN, Choice, Number, Size, Table, millimeters, only_with

USUAL_GENERATOR_ANGLE = 30.0  # degrees

TEETH = Number(
    "Numbers of teeth z, of the flexspline and the circular spline.",
    [200, 202],
    30,
    1000,
    whole=True,
    counts=(2,),
    single=False,
)
_RATIO = Number("Ratio i, in place of `teeth`. Its sign is not read.", 100, -500, 500)
_INNER_DIAMETER = millimeters(
    "Inner diameter of the cup: its bore, which takes the flexible bearing. It sets the flexspline's profile shift, "
    "and an open `module`.",
    100,
)
_LEAST_TIP_THICKNESS = millimeters(
    "Least tip thickness s_a of both splines, which the solved teeth keep. By default about a quarter module.", 0.125
)
_FACE_WIDTH = millimeters("Face width b of the teeth. By default 0.21 of the cup's bore.", 21)
_CUP_LENGTH = millimeters("Cup length L, from the open end to the diaphragm. By default 0.8 of the bore.", 80)
_WALL_THICKNESS = millimeters("Wall thickness of the rim under the teeth. By default 0.013 of the bore.", 1.3)
_CUP_WALL = millimeters("Wall thickness of the smooth cup and its diaphragm. By default 0.65 of the rim's.", 0.8)
_CUP_FILLET = millimeters("Fillet radius at both edges of the diaphragm, in a casing. By default 0.03 of the bore.", 3)
_WAVE_AMPLITUDE = millimeters("Wave amplitude w0: the radial deflection at mid-face. Solved by default.", 0.5)
_PRESSURE_ANGLE = Number("Pressure angle α of the tools.", 20, 10, 30, "degrees")
_PROFILE_SHIFT = Number(
    "Profile shift coefficients x. Positive enlarges the circular spline too. Solved by default.",
    [3.5, 3.74],
    -2,
    30,
    "modules",
    counts=(2,),
)
_ADDENDUM = Number(
    "Addendum coefficients h_a*. The flexspline's holds at its open end. Solved by default.",
    [0.45, 1],
    -2,
    5,
    "modules",
    counts=(2,),
)
_BACKLASH = millimeters(
    "Backlash j: twice the least gap that the teeth are solved for. By default 0.04 modules.", 0.02, 0
)
_TOOTH_MODIFICATION = Choice(
    "Tooth modification: how the flexspline's teeth change along the face.", "fitted", ("fitted", "trapezoid", "none")
)
_TIP_RISE = Number(
    "Tip rise toward the inner face, of fitted teeth whose `addendum` is given. By default 0.", 0, -2, 2, "modules"
)
_LOAD_ANGLE = Number("Load angle φ0, from the major axis to the most loaded tooth.", 15, 0, 40, "degrees")
_GENERATOR = Choice("Wave generator: what bends the cup.", "cam", ("cam", "rollers", "discs"))
_GENERATOR_ANGLE = Number(
    "Generator angle β, from the major axis to each roller, or to where the cup leaves a disc. By default 30.",
    30,
    0,
    38,
    "degrees",
)
_BEARING_THICKNESS = millimeters("Radial thickness of the cam's flexible bearing. By default 0.125 of the bore.", 12.5)
_FIXED = Choice("The part that is held still.", "circular_spline", ("circular_spline", "flexspline"))
_TORQUE = Number("Output torque T: another name for `output_torque`.", 100, 1e-6, 1e7, "N·m")
_ELASTIC_MODULUS = Number(
    "Modulus of elasticity E of the flexspline, in place of a `material`.", 210000, 10, 1e6, "MPa"
)
_FATIGUE_LIMIT = Number(
    "Fatigue limit of the flexspline in reversed bending. By default a guess from `elastic_modulus`.",
    500,
    0.1,
    1e4,
    "MPa",
)
_POISSON_RATIO = Number("Poisson's ratio ν of the flexspline, used with a torque. By default 0.3.", 0.3, 0, 0.5)
_GENERATOR_STIFFNESS = Number(
    "Radial stiffness of the generator at one wave, used with a torque. By default 1000 for each mm of bore.",
    100000,
    1,
    1e10,
    "N/mm",
)
_WAVE_GENERATOR = Table(
    "Features of the cam, the roller plate or the eccentric shaft. Its bearing is the flexible one, or each roller.",
    {},
    BearingFeatures,
)


class HarmonicKeys(ReducerKeys):
    kind: ClassVar[str] = "harmonic"
    gear_names: ClassVar[Mapping[str, int]] = {"flexspline": 0, "circular_spline": 1}
    template: ClassVar[Design] = {"module": 0.5, "teeth": [200, 202]}
    defining: ClassVar[tuple[str, ...]] = (
        *("module", "teeth", "pressure_angle", "tooth_modification", "load_angle"),
        *("generator", "generator_angle", "fixed", "backlash", "torque"),
    )

    module: Annotated[float, gears.MODULE] = OPEN
    diametral_pitch: Annotated[float | None, gears.DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[float | None, gears.CIRCULAR_PITCH] = None
    teeth: Annotated[tuple[int, ...], TEETH] = OPEN
    ratio: Annotated[float | None, _RATIO] = None
    inner_diameter: Annotated[Size, _INNER_DIAMETER] = None
    least_tip_thickness: Annotated[Size, _LEAST_TIP_THICKNESS] = None
    face_width: Annotated[Size, _FACE_WIDTH] = None
    cup_length: Annotated[Size, _CUP_LENGTH] = None
    wall_thickness: Annotated[Size, _WALL_THICKNESS] = None
    cup_wall: Annotated[Size, _CUP_WALL] = None
    cup_fillet: Annotated[Size, _CUP_FILLET] = None
    wave_amplitude: Annotated[Size, _WAVE_AMPLITUDE] = None
    pressure_angle: Annotated[float, _PRESSURE_ANGLE] = 20.0
    profile_shift: Annotated[PerGear | None, _PROFILE_SHIFT] = None
    addendum: Annotated[PerGear | None, _ADDENDUM] = None
    backlash: Annotated[Size, _BACKLASH] = None
    tooth_modification: Annotated[str, _TOOTH_MODIFICATION] = "fitted"
    tip_rise: Annotated[float | None, _TIP_RISE] = None
    load_angle: Annotated[float, _LOAD_ANGLE] = 15.0
    generator: Annotated[str, _GENERATOR] = "cam"
    generator_angle: Annotated[float | None, _GENERATOR_ANGLE] = None
    bearing_thickness: Annotated[Size, _BEARING_THICKNESS] = None
    fixed: Annotated[str, _FIXED] = "circular_spline"
    torque: Annotated[float | None, _TORQUE] = None
    elastic_modulus: Annotated[float, _ELASTIC_MODULUS] = 210000.0
    fatigue_limit: Annotated[float | None, _FATIGUE_LIMIT] = None
    poisson_ratio: Annotated[float | None, _POISSON_RATIO] = None
    generator_stiffness: Annotated[float | None, _GENERATOR_STIFFNESS] = None
    flexspline: Annotated[BoreTable, Table("Features of the cup's boss.", {}, BoreFeatures)] = None
    circular_spline: Annotated[RimTable, Table("Features of the rigid ring.", {}, RimFeatures)] = None
    wave_generator: Annotated[BearingTable, _WAVE_GENERATOR] = None


def generator_angle(keys: HarmonicKeys) -> float:
    """In degrees."""
    return USUAL_GENERATOR_ANGLE if keys.generator_angle is None else keys.generator_angle


def has_bearings(keys: HarmonicKeys) -> bool:
    """Whether the generator's bearings are parts of the drive."""
    return bool(keys.casing or getattr(keys.wave_generator, "bearing", None))


def refuse_idle_keys(keys: HarmonicKeys) -> None:
    """Refuse teeth that two waves cannot drive, and any key that has nothing to act on."""
    flexspline, ring = keys.teeth
    if ring <= flexspline or (ring - flexspline) % 2 or ring - flexspline > flexspline / 15:
        problem = "two waves need the circular spline to have an even number of teeth more, a fifteenth at most"
        remedies = Change({"teeth": [flexspline, flexspline + 2]}), Change({"teeth": [flexspline - 2, flexspline]})
        raise Infeasible("teeth", problem, *remedies)
    only_with(keys, "generator_angle", keys.generator != "cam", "rollers or discs")
    only_with(keys, "bearing_thickness", keys.generator == "cam", "a cam")
    only_with(keys, "bearing_thickness", not has_bearings(keys), "a cam that has no bearing and no casing")
    only_with(keys, "cup_fillet", keys.casing, "a casing")
    if keys.generator == "discs" and has_bearings(keys):
        problem = 'must be "cam" or "rollers" with a casing or a bearing: the discs are too thin for stock bearings'
        raise Infeasible("generator", problem, Change({"generator": "rollers"}))
    if keys.casing and keys.fixed != "circular_spline":
        problem = 'must be "circular_spline" with a casing. To have the ring turn, hold the output'
        raise Infeasible("fixed", problem, Change({"fixed": None}))
    can_rise = keys.tooth_modification == "fitted" and keys.addendum is not None
    only_with(keys, "tip_rise", can_rise, "fitted teeth and an addendum")
    for key in ("poisson_ratio", "generator_stiffness"):
        only_with(keys, key, keys.torque or is_loaded(keys), "a torque")
    if keys.generator == "rollers" and 0 < generator_angle(keys) < 10:
        problem = "must be 0, for two rollers, or 10 and more"
        raise Infeasible("generator_angle", problem, Change({"generator_angle": 30}))
