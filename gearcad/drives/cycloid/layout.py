"""The parts and the motion of a cycloid drive. Its disc is the envelope of the pins under a plane motion."""

import math
from dataclasses import replace

from gearcad.casing.housing import encase
from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.cycloid.keys import TEETH, CycloidKeys
from gearcad.drives.layout import Layout
from gearcad.drives.orbiting.discs import OrbitingDisc, disc_support
from gearcad.drives.orbiting.eccentric import ECCENTRIC, disc_pack, disc_width
from gearcad.drives.orbiting.sockets import inside_sockets, socketed_rollers, stock_roller
from gearcad.drives.sizing.ratio import orbiting_teeth
from gearcad.errors import Infeasible, ProfileFault, Vary
from gearcad.geometry.rounding import significant
from gearcad.geometry.shape import Shape
from gearcad.hardware.kit import Kit
from gearcad.keys.gears import face_widths
from gearcad.model import Body, Mechanism, Pair, Part
from gearcad.parts import rollers
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bore_mounting
from gearcad.profiles.orbits import Orbit
from gearcad.profiles.satellite import Satellite, roller_satellite

_POSES = 6  # in one pitch of the pins; few will do, since each pin is at another stage
_LEFT_OUT = "a frame and a cover, the bearings of both shafts, and all that holds the discs and the pins endwise"


def lay_out(keys: CycloidKeys, sheet: DataSheet) -> Layout:
    keys = sheet.fill(keys, teeth=orbiting_teeth(sheet, keys.teeth, keys.ratio, TEETH))
    lobes, pins = keys.teeth
    rollers.need_more_rollers(lobes, pins)
    circle_radius, module = keys.pin_circle_diameter / 2, keys.pin_circle_diameter / pins
    width = face_widths(keys.face_width or disc_width(keys.disc, keys.casing, circle_radius / 5), 1, module)[0]
    clearance = sheet.resolved["clearance"] = rollers.normal_gap(keys.clearance, module, bool(keys.casing))
    tolerance = sheet.chord_error(module)
    eccentricity = keys.eccentricity or significant(0.6 * _looping_eccentricity(keys), 2)
    orbit = Orbit(lobes, pins, eccentricity=eccentricity)
    teeth, pin_diameter = _lobes(keys, orbit, clearance, width)
    sizes = {"pin_diameter": pin_diameter, "eccentricity": eccentricity, "face_width": width}
    sheet.choose(**sizes)
    sheet.values |= {"pins": pins, "ratio": -lobes / (pins - lobes), "module": module, **sizes, "clearance": clearance}
    sheet.enter_contact_ratio(teeth.contact_ratio(), "More pins, or fewer of difference, raise it.")

    less_eccentric = Vary("eccentricity", eccentricity, module / 20)
    disc = OrbitingDisc(orbit, _disc(keys, teeth, width, module, tolerance), width, module, sheet.play, less_eccentric)
    kit = Kit(sheet, tolerance, [Vary("pin_circle_diameter", keys.pin_circle_diameter, 100 + 2 * circle_radius)])
    centers, reach = rollers.roller_centers(circle_radius, pins), teeth.radii(0)[1] + eccentricity
    heights = -disc.side_play, keys.discs * (width + disc.side_play)
    circle = rollers.RollerCircle("housing", "pin", centers, pin_diameter / 2, reach, heights, sheet.play)
    bodies, fits = (_in_casing if keys.casing else _without_casing)(keys, kit, disc, circle)

    pairs = [Pair(body.name, f"pin_{i + 1}") for body in bodies[: keys.discs] for i in range(pins)]
    for body in bodies[: keys.discs]:
        sheet.describe_teeth(body.part.name, "Cycloid, the envelope of the pins")
    output = "output_shaft" if keys.casing else "output_disc"
    cycle = 2 * math.pi / pins
    mechanism = Mechanism(bodies, module, pairs + fits, cycle, output, _POSES, input=ECCENTRIC)
    left_out = "" if keys.casing else _LEFT_OUT
    return Layout(
        sheet, kit.completing(mechanism), _advice, left_out=left_out, support=disc_support(bodies[: keys.discs])
    )


def _without_casing(
    keys: CycloidKeys, kit: Kit, disc: OrbitingDisc, circle: rollers.RollerCircle
) -> tuple[list[Body], list[Pair]]:
    """The bodies, the discs first, and their fits."""
    fits: list[Pair] = []
    if kit.given("disc.bearing"):
        pack = disc_pack(kit, disc, keys.discs, disc.disc.values["root_diameter"] / 2)
        moving = [*pack.discs, *pack.bare(kit, disc.module)]
        circle = replace(circle, span=(-kit.gap, pack.top + kit.gap))
    else:
        tables = keys.eccentric, keys.output_disc
        moving, fits = disc.bodies(kit.sheet, keys.discs, keys.output_pins, keys.output_pin_diameter, tables)
    length = keys.pin_length or (circle.stock_length() if kit.given("disc.bearing") else None)
    housing, *pins = rollers.caged_rollers(circle, keys.housing, length, kit.tolerance)
    return [*moving, housing, *pins], [*fits, *(Pair(body.name, "housing", fit=True) for body in (*moving, *pins))]


def _in_casing(
    keys: CycloidKeys, kit: Kit, disc: OrbitingDisc, circle: rollers.RollerCircle
) -> tuple[list[Body], list[Pair]]:
    """The discs and the pins, and their fits. The kit gets all other bodies."""
    chamber = inside_sockets(circle.circle_radius, 2 * circle.radius, kit.play)
    pack = disc_pack(kit, disc, keys.discs, chamber - kit.gap)
    sockets = socketed_rollers(kit, replace(circle, span=(-kit.gap, pack.top + kit.gap)), keys.pin_length)
    encase(kit, sockets.holding(pack.core(sockets.ring, sockets.radius, chamber, sockets.steps)))
    return [*pack.discs, *sockets.rollers], [Pair(body.name, "housing", fit=True) for body in pack.discs]


def _looping_eccentricity(keys: CycloidKeys) -> float:
    """That at which the pitch circle is as large as the pin circle: e = R (z2 - z1) / z2."""
    lobes, pins = keys.teeth
    return keys.pin_circle_diameter / 2 * (pins - lobes) / pins


def _lobes(keys: CycloidKeys, orbit: Orbit, clearance: float, width: float) -> tuple[Satellite, float]:
    """The disc's teeth, and the diameter of the pins that leave them."""
    circle_radius, eccentricity = keys.pin_circle_diameter / 2, orbit.eccentricity
    module = keys.pin_circle_diameter / orbit.wheel_teeth
    if eccentricity < clearance + 0.01 * module:
        problem = "is too small: the lobes would be no taller than the clearance, and slip past the pins"
        raise Infeasible("eccentricity", problem, Vary("eccentricity", eccentricity, module / 3), code="small")
    diameter = keys.pin_diameter or min(1.4 * module, circle_radius / 4)
    try:
        if keys.pin_diameter is None:
            diameter = rollers.fitting_roller(orbit, circle_radius, diameter, clearance, (0, width))
            diameter = stock_roller(diameter) if keys.casing else diameter
        rollers.need_room("pin_diameter", diameter, 2 * circle_radius, orbit.wheel_teeth)
        return roller_satellite(orbit, circle_radius, diameter / 2 + clearance, (0, width)), diameter
    except ProfileFault as fault:
        problem, less = str(fault).replace("rollers", "pins"), Vary("eccentricity", eccentricity, module / 20)
        if fault.code == "loop":
            problem = f"at {_looping_eccentricity(keys):.4f} mm {problem}"
            raise Infeasible("eccentricity", problem, less, code="loop") from None
        smaller = Vary("pin_diameter", diameter, diameter / 20)
        raise Infeasible("pin_diameter", problem, smaller, less, code=fault.code) from None


def _disc(keys: CycloidKeys, teeth: Satellite, width: float, module: float, tolerance: float) -> Part:
    """With its bearing seat, and no holes yet."""
    root, tip = teeth.radii(0)
    usual_seat = max(0.36 * root, rollers.least_seat(teeth.orbit.eccentricity, module))
    seat = bore_mounting(FeatureLimits("disc", keys.disc, root, 0, width, module, keys.fit_clearance), usual_seat)
    values = {"teeth": teeth.orbit.teeth, "tip_diameter": 2 * tip, "root_diameter": 2 * root, "face_width": width}
    return Part("disc", Shape(teeth.surface(), seat.corners), tolerance, values | seat.values)


def _advice(result: CheckResult) -> str:
    if result.verdict == Verdict.DISENGAGED:
        return "The lobes are too low to drive: give more eccentricity, or less clearance."
    return "Give more clearance."
