"""The bearings of a 2K-H satellite, and the drive in its casing.

The satellite runs on a pair of bearings, since the two meshes tilt it. A sleeve around its rim keeps the
rollers in. Each wheel gets a plate on its back, and is screwed from the inside into a recess: the fixed
wheel in the cover, and the output wheel in the flange of the output.
"""

import math
from dataclasses import replace

import numpy as np

from gearcad.casing.core import COVER, FRAME, Core, Hole, Recess, Ring, screw_for, wall_for
from gearcad.casing.housing import encase
from gearcad.drives.precession_2kh.parts import Proportions
from gearcad.geometry.arrays import rotation, translation, xy
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Feature, simplified, tube
from gearcad.hardware.bearing_seats import LEAST_RIB, BearingSet, choose_bearing, placed, refuse_bore
from gearcad.hardware.cranks import CRANK, SATELLITE, InclinedCrank
from gearcad.hardware.kit import DOWN, THINNEST_WALL, UP, Kit, axis_of, with_blank, with_features
from gearcad.hardware.screws import OVERRUN, Screws, circle, facing
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, Body, vector
from gearcad.parts.features import Mounting
from gearcad.parts.motions import turning
from gearcad.stock.bearings import Bearing
from gearcad.stock.fasteners import Screw, screws_up_to

_BEARING_SIZES = 0.55, 1.0  # The wanted bore and outside diameter, as shares of the hub's distance.
_LEAST_SHAFT = 2.5  # The radius of the crank, which has room for the smallest pilot bearing.
_WHEEL_SCREWS, _RETAINER_SCREWS = 8, 3
_RECESS = 2.0  # The depth to which a wheel's plate is centered.
_OUTPUT = "output_shaft"


def inclined_crank(kit: Kit, sizes: Proportions, nutation: float) -> InclinedCrank:
    """Choose the pair of bearings. They reach as far to both ends of the hub as a round length allows."""
    refuse_bore(kit, SATELLITE)
    kit.refuse_features(SATELLITE, "to a satellite on bearings", ["bearing"])
    half_span, widest = round_down(sizes.half_length), sizes.room - THINNEST_WALL

    def crank(bearing: Bearing) -> InclinedCrank:
        bearings = BearingSet(kit, bearing, span=2 * half_span, overhang=sizes.half_length - half_span)
        return InclinedCrank(bearings, rotation(nutation, axis=1), -half_span)

    def fault(bearing: Bearing) -> str:
        if (bearing.outside + kit.play) / 2 > widest:
            return f"breaks into the holes of the rollers; the satellite has room for {2 * widest - kit.play:.4g} mm"
        if 2 * bearing.width + LEAST_RIB > 2 * half_span:
            return f"is too wide: two must fit into a hub that is {2 * half_span:g} mm long"
        if crank(bearing).shaft_radius < _LEAST_SHAFT:
            return f"has too small a bore to pass over a shaft of {2 * _LEAST_SHAFT:g} mm, at this nutation_angle"
        return ""

    return crank(choose_bearing(kit, "satellite.bearing", fault, [share * sizes.hub for share in _BEARING_SIZES]))


def bearing_seat(sizes: Proportions, crank: InclinedCrank) -> Mounting:
    seat = crank.bearings.seat_radius
    corners = (seat, -sizes.half_length), *placed(crank.bearings.bore(), crank.shoulder), (seat, sizes.half_length)
    return Mounting(seat, tuple(simplified(corners)[::-1]), values={"bore": round(2 * seat, 6)})


def in_casing(
    kit: Kit, sizes: Proportions, crank: InclinedCrank, satellite: Body, wheels: list[Body], speed: float
) -> list[Body]:
    """The two wheels and the satellite. The kit gets all other bodies but the rollers. `speed` is the output's."""
    kit.refuse_features(CRANK, "with a casing, which makes both shafts")
    diameter = satellite.part.values["outer_diameter"]
    wall = wall_for(kit, diameter)
    satellite, sweep, reach = _with_retainer(kit, sizes, satellite, wall)
    kit.steps += crank.add_bearings()

    # The plates are thick enough for the heads of their screws, and end beyond all that the satellite sweeps.
    sample, (low, high) = wheels[0].part.values, crank.heights()
    in_plate = crank.sweep if max(-low, high) > sample["mounting_distance"] else crank.shaft_radius + kit.gap
    screw, count, bolt_radius, plate_bore = _wheel_screws(kit, screw_for(kit, diameter), sample["bore"] / 2, in_plate)
    back = round_up(max(sample["mounting_distance"] + 2 * screw.diameter, reach + _RECESS))
    grip, plate = screw.diameter, round_down(sample["back_diameter"] / 2 - 0.25)
    inside_screws = bolt_radius - screw.diameter / 2 - THINNEST_WALL
    centers = circle(bolt_radius, count)
    fixed, driven = (Screws(kit, screw, facing(centers, side * back, -side), grip) for side in (-1, 1))
    wheels = [_on_plate(kit, *each, back, plate, plate_bore) for each in zip(wheels, (fixed, driven), strict=True)]

    face, seat = back - _RECESS, plate + kit.play / 2
    contour = (plate + wall, face), (plate + wall, round_up(back + driven.room))
    cuts = Feature(tube(seat, face - OVERRUN, back)), *driven.tapped_holes()
    values = {"outer_diameter": 2 * (plate + wall), "wheel_seat_diameter": 2 * seat, **driven.values("wheel", True)}
    kit.steps += [AssemblyStep(wheels[1].name, _OUTPUT, UP), *driven.add("output_wheel_screw", turning(speed), _OUTPUT)]

    values_of_ring = {"outer_diameter": 2 * (sweep + wall), "bore": 2 * sweep, "length": 2 * face}
    ring = Body("housing", kit.part("housing", tube(sweep + wall, -face, face, sweep), values_of_ring), turning(0))
    thick = max(min(crank.thick_radius, plate_bore - kit.gap), crank.shaft_radius)
    core = Core(
        [Ring(ring, -face, face)],
        sweep,
        crank.shaft(low, max(back, high + kit.gap), thick),
        Shaft(_OUTPUT, speed, contour, cuts, values),
        min(plate + wall + 2 * kit.gap, sweep),
        [Recess(seat, -back)],
        [AssemblyStep(ring.name, FRAME, UP), AssemblyStep(SATELLITE, wheels[1].name, UP)],
        usual_output="shaft",
        input_limit=thick,
        input_core=crank.shaft_radius,
        widest_opening=plate_bore
        if kit.given("casing.motor")
        else inside_screws,  # the plate must pass a motor's clamp
        pilot_room=inside_screws,
        cover_cuts=fixed.tapped_holes(),
        cover_depth=_RECESS + fixed.room - THINNEST_WALL,
        cover_holes=[Hole(center, screw.diameter / 2) for center in xy(fixed.places[:, :3, 3])],
        cover_steps=[AssemblyStep(wheels[0].name, COVER, DOWN), *fixed.add("fixed_wheel_screw", turning(0), COVER)],
        cover_values=fixed.values("wheel", True),
    )
    encase(kit, core)
    return [*wheels, satellite]


def _wheel_screws(kit: Kit, largest: Screw, wheel_bore: float, least_bore: float) -> tuple[Screw, int, float, float]:
    """The screws that fit inside the teeth of a wheel: their size, number and circle; and the bore of the plate.

    Sizes are radii. The plate's bore is at least `least_bore`.
    """
    for screw in screws_up_to(min(largest.diameter, wheel_bore / 8)):
        counterbore = (screw.counterbore + kit.play) / 2
        radius = round_down(wheel_bore - counterbore - 0.25)
        if (bore := round_down(radius - counterbore - max(THINNEST_WALL, screw.diameter / 2))) >= least_bore:
            has_room = radius * math.sin(math.pi / _WHEEL_SCREWS) > counterbore + THINNEST_WALL
            return screw, _WHEEL_SCREWS if has_room else 4, radius, bore
    raise kit.too_small("the screws of its wheels")


def _with_retainer(kit: Kit, sizes: Proportions, satellite: Body, wall: float) -> tuple[Body, float, float]:
    """Add the sleeve and its radial screws. Returns the satellite with their holes; and the radius and the height that
    they all sweep, with a gap."""
    diameter = satellite.part.values["outer_diameter"]
    bore, thickness = (diameter + kit.play) / 2, round_up(0.6 * wall)
    half = round_up(sizes.roller_end * math.sin(sizes.axoid_angle))
    web = sizes.corner(sizes.hub, sizes.web_angle)[1]  # half its least thickness
    screw = screws_up_to(wall)[0] if web > 2.5 else screws_up_to(0)[-2]
    around = rotation(2 * np.pi * np.arange(_RETAINER_SCREWS) / _RETAINER_SCREWS)
    outside = round_up(bore + thickness)
    screws = Screws(
        kit, screw, around @ translation(diameter / 2) @ rotation(np.pi / 2, axis=1), outside - diameter / 2
    )
    holes = tuple(
        Feature(tube((screw.hole + kit.play) / 2, -wall, 2 * wall + outside - bore), at, name="screw hole")
        for at in screws.places
    )
    values = {"bore": 2 * bore, "outer_diameter": 2 * outside, "length": 2 * half}
    (name,) = kit.add(kit.part("roller_retainer", tube(outside, -half, half, bore, holes), values), satellite.pose)
    kit.steps.append(AssemblyStep(name, SATELLITE, vector(axis_of(satellite.pose))))
    kit.steps += screws.add("retainer_screw", satellite.pose, SATELLITE)

    sine = abs(axis_of(satellite.pose)[0])
    head = math.hypot(outside + screw.diameter, screw.head / 2) + screw.head / 2 * sine
    sweep = round_up(max(head, outside + half * sine) + kit.gap)
    reach = max(half, sizes.corner(sizes.outside, sizes.high_angle)[1]) + outside * sine + kit.gap
    tapped = [replace(hole, matrix=satellite.matrix(0) @ hole.matrix) for hole in screws.tapped_holes()]
    return with_features(satellite, tapped), sweep, reach


def _on_plate(kit: Kit, wheel: Body, screws: Screws, back: float, radius: float, bore: float) -> Body:
    """The wheel with a plate that reaches to the distance `back` from the center, and with holes for its screws."""
    kit.refuse_features(wheel.name, "with a casing, which screws the wheel on")
    front = -wheel.part.values["mounting_distance"]
    blank = (bore, front), (bore, -back), (radius, -back), (radius, front)
    part = with_blank(wheel.part, blank, back_diameter=2 * radius, bore=2 * bore, mounting_distance=back)
    holes = screws.clearance_holes(back + front)
    return with_features(replace(wheel, part=part), holes, **screws.values("screw", False))
