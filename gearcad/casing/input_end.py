"""An input shaft in the cover. A crank has one located bearing there, and any other input has a pair."""

import numpy as np

from gearcad.casing.core import COVER, Core, CoverEnd
from gearcad.geometry.arrays import rotation, translation
from gearcad.geometry.rounding import round_down, round_up
from gearcad.hardware.bearing_seats import BearingSet, choose_bearing, located, placed
from gearcad.hardware.kit import Kit, moved
from gearcad.hardware.shafts import with_stub
from gearcad.parts.motions import turning
from gearcad.stock.bearings import Bearing

_BEARING_SIZES = 0.15, 0.33  # The wanted bore and outside diameter, as shares of the gears' diameter.
_RIB = 0.2  # The length between a pair, as a share of the outside diameter.


def input_end(kit: Kit, core: Core, wall: float, highest_face: float) -> CoverEnd:
    """`highest_face` is where the cover's outer face would lie, if the bearings took no room."""

    def held(bearing: Bearing) -> BearingSet:
        if core.pilot_room:
            return located(kit, bearing, wall)
        return BearingSet(kit, bearing, span=2 * bearing.width + round_up(_RIB * bearing.outside, 1))

    def fault(bearing: Bearing) -> str:
        bearings = held(bearing)
        if bearings.shoulder_radius > core.input_limit:
            shoulder, thickest = 2 * bearings.shoulder_radius, 2 * core.input_limit
            return f"needs a shoulder of {shoulder:g} mm, and the crank may be only {thickest:g} mm thick there"
        if bearings.seat_radius > core.widest_opening:
            return f"is too large for the cover, which has room for {2 * core.widest_opening - kit.play:.4g} mm"
        return ""

    sizes = [share * 2 * core.radius for share in _BEARING_SIZES]
    bearings = held(choose_bearing(kit, "casing.input_bearing", fault, sizes))
    depth = bearings.length + bearings.lip
    shoulder = round_down(min(core.floor + bearings.start, core.input.bottom - 2 * kit.gap, highest_face + depth))

    journal = [*placed(bearings.journal(), shoulder, -1), (bearings.shoulder_radius, core.input.bottom)]
    shaft = core.input.extended(below=journal, input_journal_diameter=2 * bearings.journal_radius)
    shaft = with_stub(shaft, -1, bearings.bearing.bore, kit.play)
    bore = [*placed(bearings.bore(), shoulder, -1), *core.cover_cavity(bearings.seat_radius)]
    bore.insert(len(bearings.bore()), (bearings.seat_radius, core.floor))

    frames = [moved(turning(1), translation(z=shoulder) @ rotation(np.pi, axis=0).round())]
    before = bearings.add_bearings("input_bearing", frames, [COVER])
    after = bearings.add_rings("input", frames, shaft.name)
    return CoverEnd(shaft, bore, bearings.seat_radius + 2 * wall, before, after, values=bearings.seat_values())
