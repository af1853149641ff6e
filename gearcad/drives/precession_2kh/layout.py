"""The parts and the motion of a 2K-H precession drive: two rows of conical rollers between two face wheels."""

import math
from dataclasses import replace

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.layout import Layout
from gearcad.drives.precession_2kh.cased import bearing_seat, in_casing, inclined_crank
from gearcad.drives.precession_2kh.keys import Precession2KHKeys
from gearcad.drives.precession_2kh.parts import ROLLER_CONE, proportions, roller_part, satellite_part
from gearcad.drives.precession_2kh.ratio import tooth_counts
from gearcad.errors import Change, Infeasible, ProfileFault, Vary
from gearcad.geometry.arrays import Array, Matrices, rotation
from gearcad.geometry.rounding import round_size, round_up, significant
from gearcad.geometry.shape import Shape
from gearcad.geometry.surface import ToothSurface
from gearcad.hardware.cranks import InclinedCrank
from gearcad.hardware.kit import Kit, axis_of
from gearcad.loading.case import Seat, Shaft, Support
from gearcad.model import AssemblyStep, Body, Mechanism, Pair, Part, vector
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bolt_mounting, bore_mounting
from gearcad.parts.motions import Pose, turning
from gearcad.parts.rollers import crank_shaft, normal_gap
from gearcad.profiles.face_wheel import RollerRow, face_wheel

_POSES = 4  # in one tooth cycle; few will do, since each roller is at another stage
_USUAL_NUTATION = 0.55  # of that at which the path of the rollers loops, which is about 1 / (z tan δ)
_MOST_NUTATION, _LARGEST_ROLLER, _SMALLEST_ROLLER = 7, 6, 0.15  # degrees, of those that are chosen
_LEFT_OUT = "a frame and a cover, the output shaft, the bearings of both shafts, and a retainer for the rollers"


def lay_out(keys: Precession2KHKeys, sheet: DataSheet) -> Layout:
    z1, z2, z3, z4 = tooth_counts(keys, sheet)
    axoid, width = math.radians(keys.axoid_angle), _face_width(keys, sheet)
    module = 2 * keys.cone_distance * math.cos(axoid) / max(z2, z3)
    tolerance = sheet.chord_error(module)
    clearance = sheet.resolved["clearance"] = normal_gap(keys.clearance, module, bool(keys.casing))
    row, surfaces = _cut_wheels(keys, sheet, (z2, z3), width, clearance, module)

    def nutating(angle: Array) -> Matrices:
        return rotation(angle) @ rotation(row.nutation, axis=1) @ rotation(-angle * z1 / z2)

    def riding(place: Matrices) -> Pose:
        return lambda angle: nutating(angle) @ place

    def output_pose(angle: Array) -> Matrices:
        """The output wheel is turned over, to face the upper row."""
        return rotation((1 - z1 * z3 / (z2 * z4)) * angle) @ rotation(math.pi, axis=1) @ rotation(math.pi / z4)

    # A roller lies along its own Z. The first of the lower row is deepest on +X, and that of the upper row on -X.
    lower = rotation(2 * np.pi * np.arange(z2) / z2) @ rotation(math.pi / 2 + axoid, axis=1)
    upper = rotation(np.pi + 2 * np.pi * np.arange(z3) / z3) @ rotation(math.pi / 2 - axoid, axis=1)
    places = np.concatenate([lower, upper])
    sizes = proportions(keys, row, surfaces, keys.cone_distance - width, module)
    roller = roller_part(sizes, tolerance)
    rollers = [Body(f"roller_{i}", roller, riding(place)) for i, place in enumerate(places, 1)]
    wheels = [
        Body("fixed_wheel", _wheel(keys, "fixed_wheel", surfaces[0], tolerance), turning(0, math.pi / z1)),
        Body("output_wheel", _wheel(keys, "output_wheel", surfaces[1], tolerance), output_pose),
    ]
    ratio = z2 * z4 / (z2 * z4 - z1 * z3)
    sheet.values |= {"ratio": ratio, "rollers": [z2, z3], "module": module, "clearance": clearance}
    # A roller follows a flank for half of its nutation, so half of each row bears in either sense.
    sheet.enter_contact_ratio(min(z2, z3) / 2, "More rollers raise it.")

    kit = Kit(sheet, tolerance, [Vary("cone_distance", keys.cone_distance, keys.cone_distance + 60)])
    kit.steps += [AssemblyStep(body.name, "satellite", vector(-axis_of(body.pose))) for body in rollers]
    inclined = inclined_crank(kit, sizes, row.nutation) if keys.casing or kit.given("satellite.bearing") else None
    limits = FeatureLimits(
        "satellite", keys.satellite, sizes.room, -sizes.half_length, sizes.half_length, module, kit.play
    )
    mount = bearing_seat(sizes, inclined) if inclined else bore_mounting(limits, 0.35 * sizes.hub)
    satellite = Body("satellite", satellite_part(sizes, places, mount, module, tolerance, kit.play), nutating)
    if inclined and keys.casing:
        bodies = [*in_casing(kit, sizes, inclined, satellite, wheels, 1 / ratio), *rollers]
    else:
        bodies = [
            *wheels,
            satellite,
            *rollers,
            _crank(keys, kit, satellite.part, wheels, inclined, row.nutation, module),
        ]

    mates = [wheels[0]] * z2 + [wheels[1]] * z3
    pairs = [Pair(mate.name, body.name, tooth_rows=(0, ROLLER_CONE)) for mate, body in zip(mates, rollers, strict=True)]
    pairs += [Pair("satellite", name, fit=True) for name in ("fixed_wheel", "output_wheel", "crank")]
    pairs += [Pair("satellite", body.name, fit=True) for body in rollers]
    pairs += [Pair("crank", wheel.name, fit=True) for wheel in wheels]
    for wheel in wheels:
        sheet.describe_teeth(wheel.part.name, "The envelope of conical rollers")
    cycle, output = 2 * math.pi / min(z1, z1 * z3 / z2), "output_shaft" if keys.casing else "output_wheel"
    mechanism = Mechanism(bodies, module, pairs, cycle, output, _POSES, input="crank")
    # Under load the satellite is free on its crank, and passes the torque from one wheel to the other.
    shafts = Shaft(("output_wheel",), about=output), Shaft(tuple(body.name for body in rollers), about="satellite")
    left_out, support = "" if keys.casing else _LEFT_OUT, Support(shafts, seat=Seat.BACK)
    return Layout(sheet, kit.completing(mechanism), _advice, left_out=left_out, support=support)


def _face_width(keys: Precession2KHKeys, sheet: DataSheet) -> float:
    outer = keys.cone_distance
    usual = round_size(outer / 5) if keys.casing else significant(outer / 5, 3)
    width = sheet.resolved["face_width"] = keys.face_width or usual
    if not outer / 100 <= width <= outer / 3:
        problem = f"must be from {outer / 100:g} to {outer / 3:.4g} mm at this cone_distance"
        raise Infeasible("face_width", problem, Change({"face_width": None}))
    return width


def _cut_wheels(
    keys: Precession2KHKeys, sheet: DataSheet, counts: tuple[int, int], width: float, clearance: float, module: float
) -> tuple[RollerRow, list[ToothSurface]]:
    """The lower row of rollers, and the teeth of both wheels. Rollers that were chosen shrink until none undercuts."""
    axoid, outer, inner = math.radians(keys.axoid_angle), keys.cone_distance, keys.cone_distance - width
    nutation, roller_angle = _angles(keys, max(counts), clearance, module)
    less = Vary("nutation_angle", nutation, nutation / 10)
    while True:
        rows = [RollerRow(count, math.radians(nutation), axoid, math.radians(roller_angle)) for count in counts]
        try:
            for row in rows:  # the clearance acts as a larger roller, most of all at the inner end
                replace(row, roller_angle=row.roller_angle + clearance / inner).check()
            surfaces = [face_wheel(row, inner, outer, clearance, module) for row in rows]
        except ProfileFault as fault:
            if fault.code != "undercut":
                key = "nutation_angle" if fault.code == "loop" else "axoid_angle"
                flatter = Vary("axoid_angle", keys.axoid_angle, 10.0)
                raise Infeasible(key, f"a wheel cannot be cut: {fault}", less, flatter, code=fault.code) from None
            if keys.roller_angle is not None or roller_angle <= _SMALLEST_ROLLER:
                raise Infeasible("roller_angle", str(fault), Vary("roller_angle", roller_angle, 0.1), less) from None
            roller_angle = significant(0.8 * roller_angle, 2)
        else:
            sheet.choose(nutation_angle=nutation, roller_angle=roller_angle)
            return rows[0], surfaces


def _angles(keys: Precession2KHKeys, rollers: int, clearance: float, module: float) -> tuple[float, float]:
    """The nutation angle and the first roller angle to try, in degrees, for the larger row."""
    axoid = math.radians(keys.axoid_angle)
    usual = math.degrees(_USUAL_NUTATION / (rollers * math.tan(axoid)))
    nutation = keys.nutation_angle or significant(min(usual, _MOST_NUTATION), 2)
    touching = math.degrees(math.asin(math.cos(axoid) * math.sin(math.pi / rollers)))
    roller_angle = keys.roller_angle or significant(min(0.5 * touching, _LARGEST_ROLLER), 2)
    if roller_angle > 0.9 * touching:
        problem = f"makes the rollers touch each other; it must be at most {0.9 * touching:.3f}°"
        raise Infeasible("roller_angle", problem, Vary("roller_angle", roller_angle, 0.1), code="touch")
    if math.radians(nutation) * keys.cone_distance < 2 * clearance + 0.02 * module:
        problem = "is too small: the teeth would be no taller than the clearance, and slip past the rollers"
        raise Infeasible("nutation_angle", problem, Vary("nutation_angle", nutation, 7.0), code="small")
    return nutation, roller_angle


def _wheel(keys: Precession2KHKeys, name: str, surface: ToothSurface, tolerance: float) -> Part:
    """A ring with a flat back, which may have blind holes a module deep."""
    assert surface.cone_faces
    (outside, back), (inside, _) = surface.cone_faces
    module = surface.module
    limits = FeatureLimits(name, getattr(keys, name), outside, back, back + module, module, keys.fit_clearance)
    holes = bolt_mounting(limits, inside)
    values = {
        "teeth": surface.repeat.count,
        "back_diameter": 2 * outside,
        "bore": 2 * inside,
        "mounting_distance": -back,
    }
    return Part(name, Shape(surface, (), holes.features), tolerance, values | holes.values)


def _crank(
    keys: Precession2KHKeys,
    kit: Kit,
    satellite: Part,
    wheels: list[Body],
    inclined: InclinedCrank | None,
    nutation: float,
    module: float,
) -> Body:
    """With an inclined journal as long as the satellite's seat, on a shaft that reaches past both wheels."""
    reach = 1.3 * max(wheel.part.values["mounting_distance"] for wheel in wheels)
    if inclined:
        kit.steps += inclined.add_bearings()
        reach = max(round_up(reach), inclined.heights()[1] + round_size(inclined.shaft_radius))
        return inclined.shaft(-reach, reach).bored(kit, "crank", inclined.shaft_radius, module).body(kit)
    half_seat, seat = satellite.values["seat_length"] / 2, ("satellite.bore", satellite.values["bore"] / 2)
    journal = rotation(nutation, axis=1), -half_seat, half_seat
    return crank_shaft("crank", keys.crank, seat, [journal], (-reach, reach), module, kit.tolerance, kit.play)


def _advice(result: CheckResult) -> str:
    if result.verdict == Verdict.DISENGAGED:
        return "The teeth are too low to drive: give more nutation_angle, or less clearance."
    return "Give more clearance."
