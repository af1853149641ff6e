"""The satellite's bearing on the inclined journal. It lies at the far face, and the hub goes on from there."""

from collections.abc import Sequence
from dataclasses import replace

from gearcad.casing.core import wall_for
from gearcad.casing.motor_end import least_input_radius
from gearcad.drives.precession.sizes import Sizes
from gearcad.geometry.arrays import rotation
from gearcad.geometry.rounding import round_down, round_size, round_up
from gearcad.geometry.shape import Corner, simplified
from gearcad.hardware.bearing_seats import choose_bearing, groove_radius, located, placed, refuse_bore
from gearcad.hardware.cranks import CRANK, SATELLITE, InclinedCrank
from gearcad.hardware.kit import THINNEST_WALL, Kit, with_blank
from gearcad.model import Body
from gearcad.stock.bearings import Bearing

_BEARING_SIZES = 0.27, 0.52  # The wanted bore and outside diameter, as shares of the satellite's root diameter.


def inclined_crank(kit: Kit, sizes: Sizes, satellite: Body, widest_seat: float) -> InclinedCrank:
    """Choose the bearing. The radius of its seat is at most `widest_seat`."""
    refuse_bore(kit, SATELLITE)
    kit.refuse_features(SATELLITE, "to a satellite on a bearing", ["bearing"])
    root_diameter = satellite.part.values["root_diameter"]
    lip, axis = wall_for(kit, root_diameter), sizes.turned_over @ rotation(sizes.orbit.nutation, axis=1)
    least_shaft = least_input_radius(kit) if kit.casing else THINNEST_WALL

    def crank(bearing: Bearing) -> InclinedCrank:
        bearings = located(kit, bearing, lip)
        return InclinedCrank(bearings, axis, sizes.faces[1] - bearings.lip - bearings.length)

    def fault(bearing: Bearing) -> str:
        bearings = crank(bearing).bearings
        if bearings.seat_radius > widest_seat or groove_radius(bearings.bore_ring, kit.play) > root_diameter / 2 - lip:
            return f"is too large for the satellite, which has room for {2 * widest_seat - kit.play:.4g} mm"
        if crank(bearing).shaft_radius < least_shaft:
            return f"has too small a bore to pass over a shaft of {2 * least_shaft:g} mm, at this nutation_angle"
        return ""

    return crank(choose_bearing(kit, "satellite.bearing", fault, [share * root_diameter for share in _BEARING_SIZES]))


def seated(satellite: Body, sizes: Sizes, crank: InclinedCrank, hub_radius: float, hub_end: float, bore: float) -> Body:
    """The satellite with its seat. A hub reaches from its near face to `hub_end`, with the radius `bore` inside."""
    seat: Sequence[Corner] = placed(crank.bearings.bore(), crank.shoulder)[::-1]
    seat_end, near_face = seat[-1][1], sizes.faces[0]
    hub_end = min(hub_end, seat_end)
    corners = [*seat, (bore, seat_end), (bore, hub_end)] if hub_end < seat_end else list(seat)
    values = {"bore": round(2 * crank.bearings.seat_radius, 6)}
    if hub_end < near_face:
        corners += [(hub_radius, hub_end), (hub_radius, near_face)]
        values |= {"hub_diameter": 2 * hub_radius, "hub_length": round(near_face - hub_end, 6)}
    return replace(satellite, part=with_blank(satellite.part, simplified(corners), **values))


def on_bare_crank(kit: Kit, sizes: Sizes, satellite: Body, ends: tuple[float, float]) -> tuple[Body, Body]:
    """The satellite and the crank of a drive with no casing. The crank reaches at least to the heights `ends`."""
    root = satellite.part.values["root_diameter"] / 2
    wall = wall_for(kit, 2 * root)
    crank = inclined_crank(kit, sizes, satellite, root - 2 * wall)
    kit.steps += crank.add_bearings()
    hub_radius = min(round_up(crank.bearings.seat_radius + 2 * wall), round_down(root - THINNEST_WALL / 2))
    low, high = crank.heights()
    end = round_size(crank.shaft_radius)
    shaft = crank.shaft(min(round_down(ends[0]), low - end), max(round_up(ends[1]), high + end))
    satellite = seated(satellite, sizes, crank, hub_radius, sizes.faces[0], crank.bearings.seat_radius)
    return satellite, shaft.bored(kit, CRANK, crank.shaft_radius, sizes.module).body(kit)
