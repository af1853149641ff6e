"""The parts and the motion of a precession drive: a satellite nutates inside a fixed wheel of rollers or teeth."""

import math
from dataclasses import replace

import numpy as np

from gearcad.analysis.precession import Errors, contact_cloud, mesh_quality
from gearcad.clearance.result import CheckResult, Plot, Study, Verdict
from gearcad.drives.layout import CsvTable, Layout
from gearcad.drives.load_case import input_speed
from gearcad.drives.orbiting.sockets import stock_roller
from gearcad.drives.precession.bearing import on_bare_crank
from gearcad.drives.precession.cased import in_casing
from gearcad.drives.precession.keys import TEETH, PrecessionKeys, refuse_idle_keys
from gearcad.drives.precession.sizes import RING_ADDENDUM, USUAL_ROLLER, Sizes, sizes_of
from gearcad.drives.sizing.ratio import orbiting_teeth
from gearcad.errors import Change, Infeasible, ProfileFault, Vary
from gearcad.geometry.arrays import rotation, translation
from gearcad.geometry.rounding import significant
from gearcad.geometry.sampling import sample
from gearcad.geometry.shape import Shape
from gearcad.hardware.kit import Kit
from gearcad.loading.case import Shaft, Support, WheelErrors
from gearcad.model import Body, Mechanism, Pair, Part, Values
from gearcad.parts import rollers
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bore_mounting
from gearcad.parts.motions import standing
from gearcad.parts.wheels import Blank, diameters, swept_wheel
from gearcad.profiles.involute import Gear, ring_tooth
from gearcad.profiles.satellite import Satellite, involute_satellite, least_ring_tip, roller_satellite

_RING_PRESSURE_ANGLE = 20.0  # degrees
_ROLLER_POSES, _RING_POSES = 4, 12  # in one pitch of the central wheel
_CRANK_ENDS = 4  # modules by which the crank reaches past the satellite's sweep, at each end
_LEFT_OUT = (
    "the coupling and the shaft of the output, a frame and a cover, the bearings of both shafts, "
    "and all that holds the rollers endwise"
)


def lay_out(keys: PrecessionKeys, sheet: DataSheet) -> Layout:
    keys = sheet.fill(keys, teeth=orbiting_teeth(sheet, keys.teeth, keys.ratio, TEETH))
    rollers.need_more_rollers(*keys.teeth)
    refuse_idle_keys(keys)
    sizes, has_rollers = sizes_of(keys, sheet), keys.central_profile == "rollers"
    teeth, wheel = (_with_rollers if has_rollers else _with_ring)(keys, sheet, sizes)
    plots = _enter_values(keys, sheet, sizes, teeth)
    tool = {} if has_rollers else _ring_numbers(keys, sheet)
    sheet.describe_teeth("satellite", f"The envelope of the {'rollers' if has_rollers else 'ring'}", True, **tool)
    size_key = "roller_circle_diameter" if has_rollers else "module"
    size = sheet.resolved[size_key]
    kit = Kit(
        sheet, sizes.tolerance, [Vary(size_key, size, significant(size * (1 + 100 / sizes.module / keys.teeth[1]), 2))]
    )
    satellite = _satellite(keys, sizes, teeth)
    if keys.casing:
        satellite, *others = in_casing(kit, sizes, satellite, wheel)
    else:
        satellite, *others = _without_casing(keys, kit, sizes, satellite, wheel)

    mates = [f"roller_{i + 1}" for i in range(keys.teeth[1])] if has_rollers else ["ring"]
    pairs = [Pair("satellite", name) for name in mates] + [Pair("satellite", "crank", fit=True)]
    if has_rollers:
        pairs += [Pair(name, "cage", fit=True) for name in ("satellite", *mates)]
    mechanism = Mechanism(
        [satellite, *others],
        sizes.module,
        pairs,
        # After one pitch every roller stands as its neighbor did, so together they cover a whole nutation.
        cycle=2 * math.pi / sizes.orbit.wheel_teeth,
        output="output_shaft" if keys.casing else "satellite",
        steps=_ROLLER_POSES if has_rollers else _RING_POSES,
        input="crank",
    )

    has_errors = keys.eccentricity or keys.pitch_error
    errors = WheelErrors(tuple(mates), keys.eccentricity, keys.pitch_error) if has_errors else None

    def contact_table() -> CsvTable:
        grid = sample(satellite.part.shape.tooth_rows[0], sizes.tolerance)
        return ["x", "y", "z", "crank_angle"], contact_cloud(teeth, grid.patch[:-1], grid.u[:-1], grid.v)

    return Layout(
        sheet,
        kit.completing(mechanism),
        _advice,
        lambda meters, result: Study(plots=plots),
        {"contact": contact_table},
        left_out="" if keys.casing else _LEFT_OUT,
        support=Support([Shaft(("satellite",))], sheet.values["ratio"], errors=errors),
    )


def _with_rollers(keys: PrecessionKeys, sheet: DataSheet, sizes: Sizes) -> tuple[Satellite, rollers.RollerCircle]:
    """The satellite's teeth, and the rollers around them."""
    orbit, circle_radius = sizes.orbit, sheet.resolved["roller_circle_diameter"] / 2
    nutation = sheet.resolved["nutation_angle"]
    if sizes.faces[1] * math.sin(orbit.nutation) < sizes.clearance + 0.01 * sizes.module:
        problem = "is too small: the teeth would be no taller than the clearance, and slip past the rollers"
        raise Infeasible("nutation_angle", problem, Vary("nutation_angle", nutation, 10.0), code="small")
    diameter = keys.roller_diameter or USUAL_ROLLER * sizes.module
    try:
        if keys.roller_diameter is None:
            diameter = rollers.fitting_roller(orbit, circle_radius, diameter, sizes.clearance, sizes.faces)
            diameter = stock_roller(diameter) if keys.casing else diameter
        rollers.need_room("roller_diameter", diameter, 2 * circle_radius, orbit.wheel_teeth)
        teeth = roller_satellite(orbit, circle_radius, diameter / 2 + sizes.clearance, sizes.faces)
    except ProfileFault as fault:
        less = (
            Vary("nutation_angle", nutation, nutation / 10),
            Vary("center_offset", sizes.faces[0], sizes.faces[0] / 10),
        )
        if fault.code == "loop":
            raise Infeasible("nutation_angle", f"at the far face {fault}", *less, code="loop") from None
        smaller = Vary("roller_diameter", diameter, diameter / 20)
        raise Infeasible("roller_diameter", str(fault), smaller, *less, code=fault.code) from None
    sheet.choose(roller_diameter=diameter)
    sheet.values["rollers"] = orbit.wheel_teeth

    cosine, sine = math.cos(orbit.nutation), math.sin(orbit.nutation)
    reach = max(teeth.radii(v)[1] * cosine + z * sine for v, z in enumerate(sizes.faces))  # of the tips, from the axis
    centers, heights = rollers.roller_centers(circle_radius, orbit.wheel_teeth), sizes.wheel_heights(reach)
    return teeth, rollers.RollerCircle("cage", "roller", centers, diameter / 2, reach, heights, sheet.play)


def _ring_numbers(keys: PrecessionKeys, sheet: DataSheet) -> Values:
    """The module and the pressure angle, which are also entered for the drawing of the ring."""
    values = {"module": sheet.resolved.get("module", keys.module), "pressure_angle": sheet.values["pressure_angle"]}
    sheet.describe_teeth("ring", "Involute", False, module_section="normal", **values)
    return values


def _with_ring(keys: PrecessionKeys, sheet: DataSheet, sizes: Sizes) -> tuple[Satellite, Body]:
    """The satellite's teeth, and the involute ring."""
    orbit, module, faces = sizes.orbit, sizes.module, sizes.faces
    ring = Gear(orbit.wheel_teeth, math.radians(_RING_PRESSURE_ANGLE), addendum=RING_ADDENDUM, internal=True)
    nutation, steepest = sheet.resolved["nutation_angle"], 0.95 * math.degrees(math.acos(1 / orbit.spin))
    tip = module * ring.tip_radius
    if orbit.pitch_radius(np.array(faces[0] - tip * math.sin(orbit.nutation))) < tip:
        problem = "is too small at this center_offset for the teeth to pass each other"
        farther = Vary("center_offset", faces[0], faces[0] + 4 * module * ring.teeth)
        raise Infeasible("nutation_angle", problem, Vary("nutation_angle", nutation, steepest), farther, code="small")
    try:
        if (least := least_ring_tip(orbit, ring, module, sizes.clearance, faces)) > ring.tip_radius:
            shortened = f"The ring's tips are shortened by {least - ring.tip_radius:.4f} modules"
            sheet.note("tip_shortening", f"{shortened}, so that they do not undercut the satellite.")
            ring = replace(ring, addendum=ring.reference_radius - least)
        tooth = ring_tooth(ring, max(2 * ring.teeth // 3, ring.teeth - 10), 0)
        teeth = involute_satellite(orbit, ring, tooth.form_radius, module, sizes.clearance, faces)
    except ProfileFault as fault:
        others = [Vary("nutation_angle", nutation, toward) for toward in (nutation / 4, steepest)]
        problem = f"the satellite cannot be cut: {fault}"
        raise Infeasible(
            "nutation_angle", problem, *others, Change({"teeth": [keys.teeth[1] - 1, keys.teeth[1]]}), code=fault.code
        ) from None
    sheet.values["pressure_angle"] = _RING_PRESSURE_ANGLE
    low, high = sizes.wheel_heights(module * ring.root_circle_radius)
    blank = Blank("ring", keys.ring, high - low, internal=True)
    part = swept_wheel(sheet, "ring", tooth.section, module, 0, blank, sizes.tolerance, diameters(ring, module)).part
    return teeth, Body("ring", part, standing(translation(z=low)))


def _satellite(keys: PrecessionKeys, sizes: Sizes, teeth: Satellite) -> Body:
    orbit, module, faces = sizes.orbit, sizes.module, sizes.faces
    (near_root, near_tip), (root, tip) = teeth.radii(0), teeth.radii(1)
    seat = bore_mounting(
        FeatureLimits("satellite", keys.satellite, root, *faces, module, keys.fit_clearance), 0.55 * root
    )
    values = {
        "teeth": orbit.teeth,
        "tip_diameter": 2 * tip,
        "root_diameter": 2 * root,
        **seat.values,
        "near_tip_diameter": 2 * near_tip,
        "near_root_diameter": 2 * near_root,
        "face_width": faces[1] - faces[0],
    }
    part = Part("satellite", Shape(teeth.surface(), seat.corners, seat.features), sizes.tolerance, values)
    return Body("satellite", part, sizes.satellite_pose)


def _without_casing(
    keys: PrecessionKeys, kit: Kit, sizes: Sizes, satellite: Body, wheel: rollers.RollerCircle | Body
) -> list[Body]:
    """The satellite, the central wheel and the crank."""
    module, values = sizes.module, satellite.part.values
    low, high = sizes.swept_heights(values["tip_diameter"] / 2)
    ends = low - _CRANK_ENDS * module, high + _CRANK_ENDS * module
    if kit.given("satellite.bearing"):
        satellite, crank = on_bare_crank(kit, sizes, satellite, ends)
    else:
        seat, journal = ("satellite.bore", values["bore"] / 2), (rotation(sizes.orbit.nutation, axis=1), *sizes.faces)
        crank = rollers.crank_shaft("crank", keys.crank, seat, [journal], ends, module, sizes.tolerance, kit.play)
    if isinstance(wheel, Body):
        return [satellite, wheel, crank]
    length = keys.roller_length or (wheel.stock_length() if kit.given("satellite.bearing") else None)
    return [satellite, *rollers.caged_rollers(wheel, keys.cage, length, sizes.tolerance), crank]


def _enter_values(keys: PrecessionKeys, sheet: DataSheet, sizes: Sizes, teeth: Satellite) -> list[Plot]:
    """Returns the plots that go with them."""
    if max(keys.eccentricity, keys.pitch_error) > sizes.clearance:
        sheet.warn("errors_bind", "The eccentricity or pitch_error exceeds the clearance, so rigid parts would bind.")
    errors = Errors(sizes.clearance, keys.eccentricity, keys.pitch_error)
    quality, plots = mesh_quality(teeth, errors, input_speed(sheet, "crank_speed") * math.pi / 30)
    own, count = keys.teeth
    sheet.values |= {"ratio": -own / (count - own), "module": sizes.module, "clearance": sizes.clearance} | quality
    sheet.enter_contact_ratio(quality["contact_ratio"], "More nutation_angle or center_offset raises it.")
    if not keys.input_speed:
        sheet.assume(["greatest_contact_velocity", "greatest_contact_acceleration"], "crank_speed")
    return plots


def _advice(result: CheckResult) -> str:
    if result.verdict == Verdict.DISENGAGED:
        return "The teeth are too low to drive: give more nutation_angle or center_offset, or less clearance."
    return "Give more clearance."
