"""Wave generators with their bearings: a cam in a flexible bearing, or stock bearings as rollers.

The flexible bearing is a body that keeps its bent form and turns with the cam. Its bore follows the
cam, and its outside follows the cone of the cup, as the outer race of a real one tilts to do.
"""

import math
from dataclasses import dataclass, replace

from gearcad.drives.harmonic.cup import bent_wall
from gearcad.drives.harmonic.generators import Generator
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import translation
from gearcad.geometry.rounding import round_down, round_size, round_up
from gearcad.geometry.shape import Shape, turned
from gearcad.hardware.bearing_seats import (
    BearingSet,
    bearing_part,
    choose_bearing,
    grooved_end,
    note_bearing,
    ring_part,
    spacer_part,
)
from gearcad.hardware.kit import DOWN, THINNEST_WALL, Kit, moved
from gearcad.hardware.screws import Screws, add_pins, facing
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, Body, Part
from gearcad.parts.motions import turning
from gearcad.stock.bearings import Bearing, bearing_of, thin_bearings
from gearcad.stock.fasteners import SCREWS
from gearcad.stock.retaining_rings import SHAFT_SIZES, RetainingRing, shaft_ring

GENERATOR = "wave_generator"
_KEY = f"{GENERATOR}.bearing"
_FLEXIBLE_BORE, _FLEXIBLE_WIDTH = 0.75, 0.15  # Of one that is made to order, as shares of its outside diameter.
_NEAR_STOCK = 0.12  # A stock bearing whose outside differs by a smaller share is worth a note.
_ROLLER_BORE = 0.4  # The wanted bore of a roller, as a share of its outside diameter.


@dataclass(frozen=True)
class BorneGenerator:
    """The kit holds the bearings and their rings."""

    shaft: Shaft
    bearings: list[str]  # The names of the bodies that press on the cup.
    core_radius: float  # Within this radius, the shaft is solid from end to end.
    sweep: float  # The radius that it needs in front of the cup's open end.
    top: float  # Where it ends in the cup.


def with_flexible_bearing(kit: Kit, generator: Generator) -> BorneGenerator:
    """The bearing stands at mid-face, between a shoulder of the cam and a retaining ring."""
    bearing, wave = _flexible_bearing(kit, generator), generator.wave
    low = (generator.cup.face_width - bearing.width) / 2
    high = low + bearing.width
    # The play in the cup and that on the cam are both taken up on the major axis, where the parts press on each other.
    in_cup = kit.play / 2 * (wave.diaphragm - wave.middle) / (wave.diaphragm - low)
    wave = generator.wave_with(in_cup)
    surface, major, minor = generator.cam_surface(
        (bearing.bore - kit.play) / 2, in_cup + kit.play / 2, 0, bearing.width
    )
    values = {"major_diameter": 2 * major, "minor_diameter": 2 * minor, "face_width": bearing.width}
    cam = Body(GENERATOR, kit.part(GENERATOR, Shape(surface), values), moved(turning(1), translation(z=low)))

    ring = _cam_ring(kit, bearing, major, minor)
    shoulder, end = round_up(major + bearing.shoulder / 2, 0.1), grooved_end(ring, high, kit.play)
    bottom = round_down(low - max(0.25 * bearing.width, THINNEST_WALL))
    shaft = Shaft(GENERATOR, 1, [(shoulder, bottom), (shoulder, low)], gear=cam, above_gear=end)

    sides = [[(radius, low), (radius, high)] for radius in (bearing.outside / 2, bearing.bore / 2)]
    outside = bent_wall(sides[0], wave, generator.module, internal=False)
    inside = bent_wall(sides[1], wave, generator.module, internal=True, at=wave.middle)
    bent = Part("flexible_bearing_bent", Shape(outside, (inside,)), kit.tolerance)
    part = bearing_part(kit, "flexible_bearing", bearing)
    part = replace(part, shape=turned(*sides[0], *sides[1][::-1]), bent=bent)
    bearings = kit.add(part, turning(1))
    (lock,) = kit.add(ring_part(kit, "cam_ring", ring), moved(turning(1), translation(z=high)))
    kit.steps += [AssemblyStep(name, GENERATOR, DOWN, "flex") for name in (*bearings, lock)]
    return BorneGenerator(shaft, bearings, end[0][0], shoulder, shaft.top)


def _flexible_bearing(kit: Kit, generator: Generator) -> Bearing:
    """The given one; or else a thin stock one that fills the cup; or else one that is made to order."""
    outside, face_width = round(2 * generator.cup.inside - kit.play, 4), generator.cup.face_width
    if given := kit.given(_KEY):
        bearing = bearing_of(given)
    else:
        stock = (each for each in thin_bearings() if each.outside == outside and each.width <= face_width)
        width = min(round_size(_FLEXIBLE_WIDTH * outside), face_width)
        bearing = note_bearing(kit, _KEY, next(stock, Bearing(round_size(_FLEXIBLE_BORE * outside), outside, width)))
    if bearing.width > face_width:
        problem = f"{face_width:g} mm is narrower than the flexible bearing; it must be at least {bearing.width:g} mm"
        raise Infeasible("face_width", problem, Change({"face_width": bearing.width}))
    thin = min(thin_bearings(), key=lambda each: abs(each.outside - bearing.outside))
    if not given and not bearing.code and abs(thin.outside / outside - 1) < _NEAR_STOCK:
        advice = f'{_KEY} = "{thin.code}" in place of the module or the inner_diameter'
        kit.sheet.note(
            "near_stock", f"A thin stock bearing of {thin.sizes} is near this size. To use it, give {advice}."
        )
    if not bearing.bends:
        message = f"A bearing of {bearing.sizes} is too thick to be bent by the cam, and would jam or crack."
        kit.sheet.warn("stiff_bearing", f'{message} The nearest thin one is "{thin.code}" ({thin.sizes}).')
    return bearing


def _cam_ring(kit: Kit, bearing: Bearing, major: float, minor: float) -> RetainingRing:
    """The largest ring for a round end of the cam that holds the inner race, and clears the outer one or the cup."""
    sizes = *reversed(SHAFT_SIZES), round_down(2 * minor - 0.1, 1)  # the last ring is made to order
    rings = [shaft_ring(size) for size in sizes if 0 < size < 2 * minor]
    inside_cup = minor + bearing.section
    for limit in (inside_cup - bearing.race, inside_cup - kit.gap / 2):
        if fitting := [
            ring for ring in rings if major + min(bearing.shoulder, THINNEST_WALL) / 2 <= ring.reach <= limit
        ]:
            return fitting[0]
    problem = f"a bearing of {bearing.sizes} is too thin for a retaining ring on its cam"
    raise Infeasible(_KEY, problem, Change({_KEY: "6808"}), *kit.larger, code="ring")


def with_rollers(kit: Kit, generator: Generator) -> BorneGenerator:
    """The rollers stand at mid-face. Their axles are screws, which hold them on spacers to a plate."""
    cup, angle = generator.cup, math.radians(kit.sheet.resolved["generator_angle"])

    def fault(bearing: Bearing) -> str:
        radius, screw = bearing.outside / 2, SCREWS.get(f"M{bearing.bore:g}")
        if bearing.width > cup.face_width:
            return f"is wider than the teeth, which have a face_width of {cup.face_width:g} mm"
        if (
            radius + kit.gap / 2 > (cup.inside - radius) * (math.sin(angle) if angle else 1)
            or radius > 0.45 * cup.inside
        ):
            return "is too large for a roller: it would touch the next one"
        if not screw or screw.head / 2 > radius - bearing.shoulder:
            return "takes no screw as its axle, with a head that clears its outer race"
        return ""

    usual = 2 * generator.usual_roller(angle)
    bearings = BearingSet(kit, choose_bearing(kit, _KEY, fault, [_ROLLER_BORE * usual, usual]))
    bearing, low, face = bearings.bearing, (cup.face_width - bearings.length) / 2, -2 * kit.gap
    centers = generator.roller_centers(angle, bearing.outside / 2, low, low + bearing.width)
    screws = Screws(kit, SCREWS[f"M{bearing.bore:g}"], facing(centers, face, 1), low + bearing.width - face)

    foot = round_down(min(bearing.outside / 2 - kit.gap - abs(generator.wave.harmonics).sum() / 2, bearing.bore))
    spacer = spacer_part(kit, "roller_spacer", bearings, max(foot, bearings.shoulder_radius), low - face, kit.gap)
    kit.steps += add_pins(kit, spacer, screws.places, turning(1), GENERATOR)
    rolling = add_pins(kit, bearing_part(kit, "roller", bearing), facing(centers, low, 1), turning(1), GENERATOR)
    kit.steps += [*rolling, *screws.add("roller_screw", turning(1), GENERATOR)]

    radius = round_up(screws.circle_radius + max(foot, bearing.bore / 2 + 2 * THINNEST_WALL))
    values = {"outer_diameter": 2 * radius, **screws.values("screw", tapped=True)}
    shaft = Shaft(GENERATOR, 1, [(radius, face - screws.room), (radius, face)], screws.tapped_holes(), values)
    solid_core, top = screws.circle_radius - bearing.bore / 2, face + screws.grip + bearing.bore
    return BorneGenerator(shaft, [step.body for step in rolling], solid_core, radius, top)
