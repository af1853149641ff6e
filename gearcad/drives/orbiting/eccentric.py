"""The discs of a cycloid or K-H-V drive on ball bearings, with dowels as their output pins.

The eccentric shaft has a collar in the middle, and a journal with a retaining ring to each side of it.
With two discs, a spacer runs between them. A single disc in a casing has a counterweight in the second
place. It is a round plate of radius ρ and thickness t, which stands off the axis by c:

    π ρ² t c = V e

Here V is the volume of all that orbits, and e the eccentricity. All parts are taken to have one density.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gearcad.casing.core import Core, Recess, Ring
from gearcad.casing.motor_end import least_input_radius
from gearcad.drives.orbiting.discs import OrbitingDisc
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import Matrices, PlanePoints, rotation, translation, xy
from gearcad.geometry.rounding import round_down, round_size, round_up, significant
from gearcad.geometry.sampling import outline, sample
from gearcad.geometry.shape import Feature, block, tube, turned
from gearcad.hardware import bearing_seats
from gearcad.hardware.bearing_seats import BearingSet, choose_bearing, grooved_end, placed, refuse_bore, ring_part
from gearcad.hardware.cranks import SHAFT_RELIEF
from gearcad.hardware.kit import DOWN, THINNEST_WALL, UP, Kit, moved, with_blank
from gearcad.hardware.screws import OVERRUN, add_pins, blind_holes, circle, facing, pin_part
from gearcad.hardware.shafts import Shaft
from gearcad.keys.features import SeatTable
from gearcad.model import AssemblyStep, Body
from gearcad.parts.motions import turning
from gearcad.stock.bearings import Bearing, bearing_of
from gearcad.stock.fasteners import dowel_diameters, dowel_length
from gearcad.stock.retaining_rings import SHAFT_SIZES, shaft_ring

ECCENTRIC = "eccentric"
_BEARING_SIZES = 0.5, 0.85  # The wanted bore and outside diameter of a disc's bearing, in root radii.
_PIN_SHARE = 0.22  # The largest diameter that is chosen for an output pin, in root radii.
_PIN_DEPTH = 1.25  # How deep an output pin sits in the flange, in diameters.
_EDGE = 1.5  # From a hole to the edge of a plate.
_PHASE = "Try it lobe by lobe, until all its holes lie alike against those of the other disc, across the throw."
_NARROWEST_BEARING = 5.0  # The width of the smallest stock bearings that suit a disc.
_LEAST_BARE_SHAFT = 1.0  # The radius of the shaft, where no casing asks for more.


class _Pins(NamedTuple):
    number: int
    diameter: float
    circle_radius: float

    @property
    def centers(self) -> PlanePoints:
        return circle(self.circle_radius, self.number)


@dataclass(frozen=True)
class DiscPack:
    """The discs on their shaft. The first begins at z = 0. The kit holds the small parts that go with them."""

    discs: list[Body]
    top: float  # Where the last disc ends.
    input: Shaft
    output: Shaft
    input_limit: float
    recesses: list[Recess]  # What the parts under the first disc need.
    widest_opening: float
    pilot_room: float

    def core(self, ring: Ring, radius: float, chamber: float, steps: list[AssemblyStep]) -> Core:
        """`steps` put the ring into the frame. The pack follows them."""
        steps = [*steps, AssemblyStep(ECCENTRIC, self.output.name, UP)]
        return Core(
            [ring],
            radius,
            self.input,
            self.output,
            chamber,
            self.recesses,
            steps,
            usual_output="flange",
            input_limit=self.input_limit,
            input_core=self.input_limit,
            widest_opening=self.widest_opening,
            pilot_room=self.pilot_room,
        )

    def bare(self, kit: Kit, module: float) -> list[Body]:
        """The eccentric shaft and the output disc of a drive with no casing, with the bores of their tables."""
        radius, bottom = self.input.contour[0]
        shaft = self.input.extended(below=[(radius, bottom - round_size(2 * radius))])
        shafts = (
            shaft.bored(kit, ECCENTRIC, radius, module),
            self.output.bored(kit, "output_disc", self.pilot_room, module),
        )
        return [each.body(kit) for each in shafts]


def disc_width(table: SeatTable, casing: object, usual: float) -> float:
    """The face width of a disc for which the design gives none. It is wide enough for a bearing that is given."""
    width = max(round_size(usual), _NARROWEST_BEARING) if casing else significant(usual, 3)
    bearing = getattr(table, "bearing", None)
    return max(width, bearing_of(bearing).width) if bearing else width


def disc_pack(kit: Kit, disc: OrbitingDisc, count: int, widest_flange: float) -> DiscPack:
    """`count` discs. `widest_flange` limits the radius of the flange that carries the output pins."""
    if kit.casing:
        for table in (ECCENTRIC, "output_disc"):
            kit.refuse_features(table, "with a casing, which makes both shafts")
    bearings, pins = _bearings_and_pins(kit, disc, widest_flange)
    kit.sheet.resolved |= {"output_pins": pins.number, "output_pin_diameter": pins.diameter}
    eccentricity, width, seat = disc.orbit.eccentricity, disc.width, bearings.seat_radius
    seated = replace(disc, disc=with_blank(disc.disc, [(seat, width), (seat, 0)], bore=round(2 * seat, 6)))
    spacer = round_size(max(0.15 * width, THINNEST_WALL))
    heights = [0.0, width + spacer + 2 * kit.gap][:count]
    discs, top = seated.with_holes(pins.centers, pins.diameter, heights), heights[-1] + width

    # The last disc's journal runs up from the collar, and that of the disc under it runs down.
    upper = translation(eccentricity * (-1) ** (count - 1), z=heights[-1] + bearings.overhang)
    lower = translation(eccentricity, z=width - bearings.overhang) @ rotation(np.pi, axis=0).round()
    places = [lower, upper][-count:]
    frames = [moved(turning(1), place) for place in places]
    kit.steps += bearings.add_bearings(f"{disc.disc.name}_bearing", frames, [body.name for body in discs])
    kit.steps.append(AssemblyStep(discs[-1].name, ECCENTRIC, DOWN))

    journal_end = round_up(heights[-1] + bearings.overhang + bearings.end + kit.gap)
    sweep = round_up(max(bearings.ring.reach, bearings.shoulder_radius) + eccentricity + kit.gap)
    radius, flange_radius = _shaft_radius(bearings, eccentricity), _flange_radius(pins, kit.play)
    values = {"shaft_diameter": 2 * radius, "journal_diameter": 2 * bearings.journal_radius}
    shaft = Shaft(ECCENTRIC, 1, [(radius, max(journal_end, top + kit.gap))], values=values)
    if count == 2:
        bottom = round_down(min(width - bearings.overhang - bearings.end, 0) - kit.gap)
        collar = (heights[1] - width) / 2 + bearings.overhang
        shaft = shaft.extended([(radius, bottom)], (), [_journal(bearings, place, collar) for place in places])
        _add_pin_plate(kit, "disc_spacer", disc, pins, seat, width + kit.gap, spacer, discs[1].name)
        kit.steps.append(AssemblyStep(discs[0].name, ECCENTRIC, UP, remark=_PHASE))
    elif not kit.casing:
        collar = bearings.overhang + round_size(0.2 * bearings.bearing.bore)
        shaft = shaft.extended([(radius, -collar - kit.gap)], (), [_journal(bearings, upper, collar)])
    kit.steps += bearings.add_rings(ECCENTRIC, frames, ECCENTRIC)

    underside = _Underside(shaft, radius, [], 0.0)
    if kit.casing:  # A plate takes the ends of the pins, which could else drop into holes of the cover.
        around = bearings.shoulder_radius if count == 1 else max(bearings.ring.reach, bearings.shoulder_radius)
        plate = round_up(0.3 * pins.diameter + THINNEST_WALL)
        _add_pin_plate(kit, "pin_plate", disc, pins, around, -kit.gap - plate, plate, discs[0].name)
        floor = -2 * kit.gap - plate
        if count == 1:
            underside = _with_counterweight(kit, seated, discs[0], pins, bearings, shaft, upper, floor)
        else:
            underside = _Underside(shaft, radius, [Recess(sweep, shaft.bottom)] if shaft.bottom < floor else [], 0.0)
        recesses = [Recess(flange_radius + kit.gap, floor), *underside.recesses]
        underside = underside._replace(recesses=recesses, pin_end=floor + kit.gap + THINNEST_WALL)

    recess = Recess(sweep, shaft.top)
    output = _output_flange(kit, disc, pins, underside.pin_end, top + kit.gap, flange_radius, recess)
    pilot_room = pins.circle_radius - (pins.diameter + kit.play) / 2 - THINNEST_WALL
    widest_opening = flange_radius - THINNEST_WALL
    return DiscPack(
        discs, top, underside.shaft, output, underside.input_limit, underside.recesses, widest_opening, pilot_room
    )


class _Underside(NamedTuple):
    """What lies under the first disc."""

    shaft: Shaft
    input_limit: float
    recesses: list[Recess]
    pin_end: float  # The height at which the output pins end.


def _shaft_radius(bearings: BearingSet, eccentricity: float) -> float:
    """The thickest shaft over which a bearing reaches its journal."""
    return round_down(bearing_seats.groove_radius(bearings.ring, bearings.kit.play) - eccentricity - SHAFT_RELIEF)


def _flange_radius(pins: _Pins, play: float) -> float:
    return round_up(pins.circle_radius + (pins.diameter + play) / 2 + _EDGE)


def _journal(bearings: BearingSet, place: Matrices, collar: float) -> Feature:
    contour = (bearings.shoulder_radius, -collar), *bearings.journal(), (0, bearings.end), (0, -collar)
    return Feature(turned(*contour), place, adds=True)


def _bearings_and_pins(kit: Kit, disc: OrbitingDisc, widest_flange: float) -> tuple[BearingSet, _Pins]:
    name, root, eccentricity = disc.disc.name, disc.disc.values["root_diameter"] / 2, disc.orbit.eccentricity
    least_shaft = least_input_radius(kit) if kit.casing else _LEAST_BARE_SHAFT
    refuse_bore(kit, name)
    thinner_pins = Change({"output_pin_diameter": None}), Change({"output_pins": None})
    if not _fitting_pins(kit, disc, eccentricity + least_shaft + THINNEST_WALL, widest_flange):
        given = [key for key in ("output_pin_diameter", "output_pins") if getattr(kit.sheet.keys, key)]
        if given:
            problem = f"leaves no room in the {name} for its holes and its bearing"
            raise Infeasible(given[0], problem, *thinner_pins, *kit.larger, code="holes")

    def held(bearing: Bearing) -> BearingSet:
        return BearingSet(kit, bearing, overhang=(disc.width - bearing.width) / 2)

    def innermost(bearings: BearingSet) -> float:
        """The radius about the disc's center that the holes must keep clear of."""
        return max(bearings.seat_radius, bearings.ring.reach + kit.gap)

    def fault(bearing: Bearing) -> str:
        if bearing.width > disc.width:
            return f"is wider than the {name}, which has a face_width of {disc.width:g} mm"
        if _shaft_radius(held(bearing), eccentricity) < least_shaft:
            return f"has too small a bore to pass over a shaft of {2 * least_shaft:g} mm, at this eccentricity"
        if not _fitting_pins(kit, disc, innermost(held(bearing)), widest_flange):
            return f"leaves no room in the {name} for the holes of the output pins"
        return ""

    wider = Vary("face_width", disc.width, 4 * disc.width)
    sizes = [share * root for share in _BEARING_SIZES]
    bearings = held(choose_bearing(kit, f"{name}.bearing", fault, sizes, *thinner_pins, wider))
    pins = _fitting_pins(kit, disc, innermost(bearings), widest_flange)
    assert pins
    return bearings, pins


def _fitting_pins(kit: Kit, disc: OrbitingDisc, seat: float, widest_flange: float) -> _Pins | None:
    """The given output pins, or the thickest stock ones whose holes leave sound walls. None if there are none."""
    keys, root = dict(kit.sheet.keys), disc.disc.values["root_diameter"] / 2
    stock = dowel_diameters(max(_PIN_SHARE * root, 2))[:3]
    for wall in (max(0.06 * root, _EDGE), THINNEST_WALL):
        for number in [keys["output_pins"]] if keys["output_pins"] else (6, 5, 4):
            for diameter in [keys["output_pin_diameter"]] if keys["output_pin_diameter"] else stock:
                hole = disc.hole_radius(diameter)
                outermost = min(root - wall - hole, widest_flange - (diameter + kit.play) / 2 - _EDGE)
                innermost = max(seat + wall + hole, (hole + wall / 2) / math.sin(math.pi / number))
                radius = max(round_down(min((seat + root) / 2, outermost)), round_up(innermost))
                if radius <= outermost:
                    return _Pins(number, diameter, radius)
    return None


def _add_pin_plate(
    kit: Kit, name: str, disc: OrbitingDisc, pins: _Pins, around: float, bottom: float, thickness: float, onto: str
) -> None:
    """Add a ring that turns with the output pins, under the disc `onto`. It clears a radius `around` that orbits.

    The pins pass through a spacer. In a thicker plate they end.
    """
    top, hole = bottom + thickness, pins.diameter + kit.play
    depth = thickness + OVERRUN if name == "disc_spacer" else thickness - THINNEST_WALL
    bore, outside = round_down(around + disc.orbit.eccentricity + kit.gap, 0.1), _flange_radius(pins, kit.play)
    holes = tuple(blind_holes(facing(pins.centers, top, 1), hole, depth))
    values = {"outer_diameter": 2 * outside, "bore": 2 * bore, "thickness": thickness, "hole_diameter": hole}
    kit.add(kit.part(name, tube(outside, bottom, top, bore, holes), values), turning(1 - disc.orbit.spin))
    kit.steps.append(AssemblyStep(name, onto, UP))


def _with_counterweight(
    kit: Kit,
    disc: OrbitingDisc,
    body: Body,
    pins: _Pins,
    bearings: BearingSet,
    shaft: Shaft,
    place: Matrices,
    top: float,
) -> _Underside:
    """Add the counterweight under the height `top`, on a flat of the shaft. `place` is that of the disc's journal."""
    eccentricity, reach = disc.orbit.eccentricity, _flange_radius(pins, kit.play) - _EDGE - kit.gap
    collar = bearings.overhang - top

    # The flat is on the shaft that lies inside the collar, and leaves room for what the casing adds to its end.
    ring = shaft_ring(max(size for size in SHAFT_SIZES if size / 2 <= bearings.shoulder_radius - eccentricity - 0.25))
    land = (ring.diameter - kit.play) / 2
    flat = round_down(ring.diameter / 2 - max(0.08 * ring.diameter, 0.5), 0.25)
    moment = eccentricity * _orbiting_volume(disc, body, pins, bearings, collar)
    farthest = min(reach / 3, (reach - land - kit.play - _EDGE) / 2)
    if farthest < 0.5:
        raise kit.too_small("a counterweight", Change({"discs": 2}))
    radius = round_down(reach - farthest)
    thickness = round_up(max(moment / (math.pi * radius**2 * (farthest - 0.5 * (farthest > 1))), 2))
    offset = round(moment / (math.pi * radius**2 * thickness), 1)
    kit.sheet.values["unbalance_percent"] = significant(
        100 * abs(math.pi * radius**2 * thickness * offset / moment - 1), 2
    )

    def beyond_flat(distance: float, low: float, high: float) -> Feature:
        return Feature(block(distance - 1j * ring.diameter, ring.diameter + 1j * ring.diameter, low, high), name="flat")

    bottom, hole = top - thickness, (ring.diameter + kit.play) / 2
    bore = tube(hole, -1, thickness + 1, features=(beyond_flat(flat + kit.play / 2, -2, thickness + 2),))
    values = {"outer_diameter": 2 * radius, "thickness": thickness, "offset": offset, "bore": 2 * hole}
    weight = kit.part(
        "counterweight",
        tube(radius, 0, thickness, 0, (Feature(bore, translation(offset), name="bore with flat"),)),
        values,
    )
    kit.add(weight, moved(turning(1), translation(-offset, z=bottom)))
    lock = ring_part(kit, "counterweight_ring", ring)
    kit.add(lock, moved(turning(1), translation(z=bottom - ring.thickness)))
    kit.steps += [AssemblyStep(weight.name, ECCENTRIC, UP), AssemblyStep(lock.name, ECCENTRIC, UP, "flex")]

    end = placed(grooved_end(ring, thickness, kit.play), top, -1)
    inner = shaft.contour[0][0]
    contour = [*end, (land, bottom), (land, top + collar / 2), (inner, top + collar / 2)]
    cuts = beyond_flat(flat - kit.play / 2, end[0][1], top), _journal(bearings, place, collar)
    limit = round_down(flat - kit.play / 2)
    shaft = shaft.extended(contour, (), cuts, flat_distance=land + flat - kit.play / 2)
    sweep = round_up(max(radius + offset, ring.reach) + kit.gap)
    recesses = [
        Recess(sweep, bottom - kit.gap),
        Recess(min(round_up(ring.reach + kit.gap), sweep), min(end[0][1], bottom) - kit.gap),
    ]
    return _Underside(shaft, limit, recesses, 0.0)


def _orbiting_volume(disc: OrbitingDisc, body: Body, pins: _Pins, bearings: BearingSet, collar: float) -> float:
    """Of the disc, its bearing, and the journal with its collar and its ring."""
    teeth = body.part.shape.tooth_rows[0]
    edge = xy(outline(teeth, sample(teeth, body.part.tolerance))[:, 0])
    area = abs((edge.conj() * np.roll(edge, -1)).imag.sum()) / 2  # the shoelace formula
    area -= math.pi * (pins.number * disc.hole_radius(pins.diameter) ** 2 + bearings.seat_radius**2)
    cylinders = (
        (bearings.bearing.outside / 2, bearings.length),
        (bearings.shoulder_radius, collar + bearings.washer),
        (bearings.ring.reach, bearings.ring.thickness),
        (bearings.journal_radius, bearings.end - bearings.length - bearings.washer - bearings.ring.thickness),
    )
    return float(area * disc.width + sum(math.pi * radius**2 * length for radius, length in cylinders))


def _output_flange(
    kit: Kit, disc: OrbitingDisc, pins: _Pins, pin_end: float, face: float, radius: float, recess: Recess
) -> Shaft:
    """The flange with its pins, which reach down to `pin_end`. The `recess` takes the end of the eccentric."""
    name, speed = "output_shaft" if kit.casing else "output_disc", 1 - disc.orbit.spin
    length = dowel_length(pins.diameter, face - pin_end + _PIN_DEPTH * pins.diameter)
    depth = pin_end + length - face
    top = round_up(max(face + depth, recess.floor) + _EDGE)
    cuts = blind_holes(facing(pins.centers, face, -1), pins.diameter + kit.play, depth)
    if recess.floor > face:
        cuts.append(Feature(tube(recess.radius, face - OVERRUN, recess.floor)))
    pin = pin_part(kit, "output_pin", pins.diameter, length)
    kit.steps += add_pins(kit, pin, facing(pins.centers, face + depth, -1), turning(speed), name)
    values = {
        "outer_diameter": 2 * radius,
        "pins": pins.number,
        "pin_diameter": pins.diameter,
        "pin_circle_diameter": 2 * pins.circle_radius,
    }
    return Shaft(name, speed, [(radius, face), (radius, top)], cuts, values)
