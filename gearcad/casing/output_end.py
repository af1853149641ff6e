"""The output shaft in a pair of bearings, and the pilot bearing in it that carries a crank's far end."""

from dataclasses import dataclass, replace

import numpy as np

from gearcad.casing.core import FRAME, Core, Recess
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import translation
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Feature, turned
from gearcad.hardware.bearing_seats import BearingSet, bearing_part, choose_bearing, placed
from gearcad.hardware.kit import THINNEST_WALL, UP, Kit, moved
from gearcad.hardware.screws import OVERRUN, circle, facing, tapped_holes
from gearcad.hardware.shafts import Shaft, with_stub
from gearcad.model import AssemblyStep
from gearcad.parts.motions import turning
from gearcad.stock.bearings import Bearing
from gearcad.stock.fasteners import Screw, screws_up_to

# The wanted bore and outside diameter of the output's bearings, as shares of the gears' diameter.
_BEARING_SIZES = {"flange": (0.55, 0.74), "shaft": (0.32, 0.58)}
_PILOT_SIZES = 0.12, 0.25
_RIB = 0.12  # The length between the two bearings, as a share of their outside diameter.
_FLANGE_WALL = 1.5  # From the thread of a tapped hole in the flange to the groove of the ring.
_LIGAMENT = 1.5  # Between the pilot's recess and the outside of the output, in walls.
_TAPPED_DEPTH = 2.5  # diameters


@dataclass(frozen=True)
class OutputEnd:
    output: Shaft
    input: Shaft  # With its journal in the output, if it is a crank.
    bearings: BearingSet
    start: float  # The height of the inner bearing's face, which is also the floor of the frame's chamber.
    steps: list[AssemblyStep]  # They put the output into the frame.


def output_end(kit: Kit, core: Core, screw: Screw, wall: float) -> OutputEnd:
    """`screw` is the size that the holes of a flange get, if they have room."""
    form = kit.choose("casing.output", core.usual_output)
    bearings = _output_bearings(kit, core, screw, form)
    crank, output, pilot = _with_pilot(kit, core)

    flange_radius, flange_top = output.contour[-1]
    is_short = 3 * (flange_top - output.bottom) <= bearings.length
    if is_short and core.output_holes + THINNEST_WALL <= bearings.journal_radius:
        flange_top = round_up(output.bottom + THINNEST_WALL)
    if pilot:  # All the torque passes the wall between the pilot's recess and the shoulder.
        ligament = _LIGAMENT * max(wall, 0.2 * pilot.radius)
        is_thin = bearings.journal_radius < pilot.radius + ligament
        flange_top = max(flange_top, round_up(pilot.floor + (ligament if is_thin else 0)))
    output = replace(output, contour=[*output.contour[:-1], (flange_radius, flange_top)])

    # A shoulder that is wider than the flange grows from it at 45°, so that it prints without support.
    widening = max(bearings.shoulder_radius - flange_radius, 0)
    start = round_up(flange_top + widening + 2 * kit.gap)
    journal = (bearings.shoulder_radius, flange_top + widening), *placed(bearings.journal(), start)
    output = output.extended(above=journal, journal_diameter=2 * bearings.journal_radius)
    if form == "flange":
        output = _with_flange(output, bearings, screw)
    else:
        output = with_stub(output, 1, bearings.bearing.bore, kit.play)

    frames = [moved(turning(output.speed), translation(z=start))]
    steps = bearings.add_bearings("output_bearing", frames, [FRAME])
    steps.append(AssemblyStep(output.name, FRAME, UP))
    return OutputEnd(output, crank, bearings, start, steps + bearings.add_rings("output", frames, output.name))


def _output_bearings(kit: Kit, core: Core, screw: Screw, form: str) -> BearingSet:
    def fault(bearing: Bearing) -> str:
        if (bearing.outside + kit.play) / 2 > core.chamber:
            return f"cannot pass the frame's chamber, which is {2 * core.chamber:g} mm wide"
        if form == "flange" and not _flange_holes(BearingSet(kit, bearing), screw):
            return "leaves no room for the tapped holes of a flange"
        return ""

    sizes = [share * 2 * core.radius for share in _BEARING_SIZES[form]]
    bearing = choose_bearing(kit, "casing.output_bearing", fault, sizes, Change({"casing.output": "shaft"}))
    return BearingSet(kit, bearing, span=2 * bearing.width + round_up(max(_RIB * bearing.outside, 2), 1))


def _with_pilot(kit: Kit, core: Core) -> tuple[Shaft, Shaft, Recess | None]:
    """The input and the output. A crank gets a journal at its far end, and the output a bearing for it."""
    key = "casing.pilot_bearing"
    if not core.pilot_room:
        if kit.given(key):
            raise Infeasible(key, "applies only to a drive with a crank", Change({key: None}), code="idle")
        return core.input, core.output, None
    crank_radius = core.input.contour[-1][0]

    def fault(bearing: Bearing) -> str:
        if bearing.bore / 2 + bearing.shoulder > crank_radius:
            return f"leaves no shoulder on the crank, which is {2 * crank_radius:g} mm thick there"
        if (bearing.outside + kit.play) / 2 > core.pilot_room:
            return f"does not fit into the output, which has room for {2 * core.pilot_room - kit.play:.4g} mm"
        return ""

    bearing = choose_bearing(kit, key, fault, [share * 2 * core.radius for share in _PILOT_SIZES])
    pilot, start = BearingSet(kit, bearing), core.input.top
    end, floor = start + bearing.width, start + bearing.width + kit.gap
    journal = (pilot.shoulder_radius, start - kit.gap), (pilot.shoulder_radius, start), (pilot.journal_radius, start)
    crank = replace(core.input, contour=[*core.input.contour[:-1], (crank_radius, start - kit.gap)])
    crank = crank.extended(
        above=[*journal, (pilot.journal_radius, end)], pilot_journal_diameter=2 * pilot.journal_radius
    )
    entry = core.output.bottom - OVERRUN
    seat = (pilot.seat_radius, entry), (pilot.seat_radius, end), (pilot.rib_radius, end), (pilot.rib_radius, floor)
    output = core.output.extended(
        features=[Feature(turned(*seat, (0, floor), (0, entry)))], pilot_seat_diameter=2 * pilot.seat_radius
    )
    (name,) = kit.add(bearing_part(kit, "pilot_bearing", bearing), moved(turning(1), translation(z=start)))
    kit.steps.insert(0, AssemblyStep(name, output.name, UP))
    return crank, output, Recess(pilot.seat_radius, floor)


def _flange_holes(bearings: BearingSet, largest: Screw) -> tuple[Screw, float, int] | None:
    """The thread, the circle's radius and the number of the tapped holes in the end of the journal."""
    for screw in screws_up_to(largest.diameter):
        radius = round_down(bearings.ring.groove / 2 - _FLANGE_WALL - screw.diameter / 2)
        for count in (6, 4):
            if radius > 0 and 2 * radius * np.sin(np.pi / count) >= screw.head + THINNEST_WALL:
                return screw, radius, count
    return None


def _with_flange(output: Shaft, bearings: BearingSet, largest: Screw) -> Shaft:
    holes = _flange_holes(bearings, largest)
    assert holes
    screw, radius, count = holes
    depth = round_down(min(_TAPPED_DEPTH * screw.diameter, bearings.end - THINNEST_WALL))
    cuts = tapped_holes(facing(circle(radius, count), output.top, 1), screw, bearings.kit.play, depth)
    return output.extended(
        features=cuts, flange_holes=f"{count} x {screw.name}, {depth:g} deep", flange_circle_diameter=2 * radius
    )
