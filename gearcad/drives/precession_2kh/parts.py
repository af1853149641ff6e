"""The satellite of a 2K-H precession drive, and its conical rollers.

The satellite has a hub and a rim, joined by a web. The hub holds the inner end of each roller and
the rim holds the outer end. The rollers are put in through the rim. Relative to the satellite the
wheels nutate, so the hub stays inside, and the rim outside, the spherical shell that they sweep.
The rim is bored out wherever it would be in the way of a wheel that is put in along the drive's axis.

The origin is the center of precession, and Z is the satellite's axis. Lengths are in millimeters
and angles in radians. The proportions are gearcad's own.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearcad.drives.precession_2kh.keys import Precession2KHKeys
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import Matrices, xy
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Corner, Feature, turned
from gearcad.geometry.surface import ToothSurface
from gearcad.model import Part
from gearcad.parts.feature_limits import THINNEST_WALL
from gearcad.parts.features import Mounting
from gearcad.profiles.face_wheel import RollerRow

ROLLER_CONE = 3  # Index of the corner of a roller's outline at which its working cone begins.
_THINNEST_WEB, _THICKEST_WEB = 0.03, 0.12  # Limits of the angle from the middle plane to the web's face.
_WEB_CLEARANCE = 0.02  # Angle that is left between the web and the tips of the wheels.
_PASSING_GAP = 0.25  # Between a wheel that is put in and the rim, as a share of their running clearance.
_PROTRUSION, _END_PLAY, _LEAST_RIM = 0.5, 0.05, 2.0  # Millimeters, in a casing. See `_up_to_retainer`.
_MOST_LENGTHENING = 0.25  # A given length may exceed the least by this share of the rim's distance.


@dataclass(frozen=True)
class Proportions:
    """Sizes of the satellite. Distances run along a roller's axis, and angles from the middle plane."""

    axoid_angle: float  # Angle of the rollers' axes.
    taper: float  # Radius of a roller's cone for each unit of distance.
    inner: float  # Distance of the inner end of the teeth.
    hub: float  # Distance of the hub's face, in which the inner ends of the rollers sit.
    rim: float  # Distance of the rim's face, in which their outer ends sit.
    gap: float  # Clearance between those faces and the wheels.
    seat_angle: float  # Angle by which those faces reach to either side of a roller's axis.
    web_angle: float  # Angle of the web's face.
    pin_radius: float  # Radius of the inner end of a roller.
    outside: float  # Distance of the outer face of the rim, and of the outer end of a roller.
    # In a casing, a roller stands out of the rim by this much, and then ends in a cone that lies along the retainer.
    protrusion: float = 0.0
    opening: float = 0.0  # Radius to which the rim is bored out, or 0.

    @property
    def journal_radius(self) -> float:
        """The radius of the outer end of a roller."""
        return self.rim * self.taper

    @property
    def roller_start(self) -> float:
        """The distance of the inner end of a roller."""
        return self.hub - 5 * self.pin_radius

    @property
    def roller_end(self) -> float:
        """The distance of the outer end of a roller, with its point if it has one."""
        point = self.journal_radius * math.tan(self.axoid_angle) if self.protrusion else 0.0
        return self.outside + self.protrusion + point

    @property
    def hole_bottom(self) -> float:
        return self.hub - 6 * self.pin_radius

    @property
    def high_angle(self) -> float:
        """The angle at which the hub and the rim end."""
        return self.axoid_angle + self.seat_angle

    @property
    def half_length(self) -> float:
        """Half the length of the hub."""
        return self.corner(self.hub, self.high_angle)[1]

    @property
    def room(self) -> float:
        """The radius inside the holes of the rollers."""
        return self.hole_bottom * math.cos(self.axoid_angle) - self.pin_radius

    def corner(self, distance: float, angle: float) -> Corner:
        """The point (radius, z) at `angle`, on the cone normal to the upper rollers at `distance`."""
        point = distance / math.cos(angle - self.axoid_angle) * cmath.exp(1j * angle)
        return point.real, point.imag


def proportions(
    keys: Precession2KHKeys, row: RollerRow, wheels: Sequence[ToothSurface], inner: float, module: float
) -> Proportions:
    """Size the satellite so that it clears both wheels. Their teeth begin at the distance `inner`."""
    taper, gap, seat_angle = math.tan(row.roller_angle), 0.1 * module, 1.5 * row.roller_angle
    farthest = max(abs(complex(*wheel.cone_faces[0])) for wheel in wheels if wheel.cone_faces)
    rim = max(farthest, keys.cone_distance / math.cos(row.nutation)) + gap
    # The wheels' tips rise toward the middle plane by twice the nutation angle.
    web_angle = min(row.axoid_angle - 2 * row.nutation - _WEB_CLEARANCE, row.axoid_angle - seat_angle, _THICKEST_WEB)
    if web_angle < _THINNEST_WEB:
        steeper = Vary("axoid_angle", keys.axoid_angle, 35.0)
        raise Infeasible("axoid_angle", "leaves no web between the two wheels", steeper, code="web")
    seat = (inner - gap) * math.cos(seat_angle)
    hub = min(seat, (inner - gap) * math.cos(row.axoid_angle - web_angle))
    pin_radius = 0.6 * seat * taper
    if keys.casing:  # Both ends of a roller get round diameters.
        pin_radius, rim = round_down(pin_radius, 0.05) or pin_radius, round_up(rim * taper, 0.05) / taper
    sizes = Proportions(
        row.axoid_angle, taper, inner, hub, rim, gap, seat_angle, web_angle, pin_radius, rim + 3 * rim * taper
    )
    sizes = _opened(sizes, wheels, row.nutation)
    sizes = _with_roller_length(keys, _up_to_retainer(sizes, module) if keys.casing else sizes)
    return _opened(sizes, wheels, row.nutation)  # a thicker rim is also higher


def _opened(sizes: Proportions, wheels: Sequence[ToothSurface], nutation: float) -> Proportions:
    """The sizes with an opening that the wheels pass. If that leaves too little rim, the rim grows outward.

    A point (r, z) of the inclined satellite comes as near to the drive's axis as r cos ν - z sin ν.
    """
    along, outer_end = np.linspace(0, 1, 91), np.zeros(1)
    widest = max(abs(xy(patch(along, outer_end))).max() for wheel in wheels for patch in wheel.patches)
    widest += _PASSING_GAP * sizes.gap

    def opening(z: float) -> float:
        return float(widest + z * math.sin(nutation)) / math.cos(nutation)

    lip_radius, lip_height = sizes.corner(sizes.rim, sizes.high_angle)
    if lip_radius >= opening(lip_height):
        return sizes
    while True:
        edge_radius, edge_height = sizes.corner(sizes.outside, sizes.high_angle)
        radius, step = opening(edge_height), sizes.journal_radius / 4
        if sizes.corner(sizes.rim, sizes.web_angle)[0] < radius + sizes.gap:
            step = round_up(step * sizes.taper, 0.05) / sizes.taper
            sizes = replace(sizes, rim=sizes.rim + step, outside=sizes.outside + step)
        elif edge_radius < radius + sizes.journal_radius:
            sizes = replace(sizes, outside=sizes.outside + step)
        else:
            return replace(sizes, opening=radius)


def _up_to_retainer(sizes: Proportions, module: float) -> Proportions:
    """Rollers whose points reach the radius of the rim's outside, which must lie beyond the end of the web."""
    sizes = replace(sizes, protrusion=_PROTRUSION)
    least = sizes.corner(sizes.rim, sizes.web_angle)[0] + max(2 * THINNEST_WALL * module, _LEAST_RIM)
    return replace(sizes, outside=sizes.outside + max(least / math.cos(sizes.axoid_angle) - sizes.roller_end, 0))


def _with_roller_length(keys: Precession2KHKeys, sizes: Proportions) -> Proportions:
    least = sizes.roller_end - sizes.roller_start
    length = keys.roller_length or (round_up(least) if keys.casing else least)
    if not least <= length <= least + _MOST_LENGTHENING * sizes.rim:
        problem = f"must be from {least:.4g} to {least + _MOST_LENGTHENING * sizes.rim:.4g} mm for these teeth"
        raise Infeasible("roller_length", problem, Change({"roller_length": round_up(least)}))
    return replace(sizes, outside=sizes.outside + length - least)


def _outermost(sizes: Proportions, module: float) -> Corner:
    """The corner at which the rim's outside turns from a cone into a cylinder."""
    outermost = sizes.corner(sizes.outside, sizes.axoid_angle - sizes.seat_angle)
    if sizes.protrusion:
        retainer = round_up(sizes.roller_end * math.cos(sizes.axoid_angle) + _END_PLAY, 0.05)
        return _at_radius(outermost, sizes.corner(sizes.outside, sizes.high_angle), retainer)
    if outermost[0] < sizes.corner(sizes.rim, sizes.web_angle)[0] + THINNEST_WALL * module:
        return sizes.corner(sizes.outside, sizes.web_angle)  # The outside would cut the rim off the web.
    return outermost


def satellite_part(
    sizes: Proportions, places: Matrices, mount: Mounting, module: float, tolerance: float, play: float
) -> Part:
    """The satellite, with a stepped hole at each of the rollers' placements (n, 4, 4). `mount` gives its bore."""
    outermost, lip = _outermost(sizes, module), [sizes.corner(sizes.rim, sizes.high_angle)]
    edge, web_end = sizes.corner(sizes.outside, sizes.high_angle), sizes.corner(sizes.rim, sizes.web_angle)
    if sizes.opening:
        lip = [_at_radius(lip[0], neighbor, sizes.opening) for neighbor in (edge, web_end)]
    upper = [
        *(outermost, edge, *lip, web_end),
        *(sizes.corner(sizes.hub, sizes.web_angle), sizes.corner(sizes.hub, sizes.high_angle)),
    ]
    lower = [(radius, -z) for radius, z in reversed(upper)]
    pin, journal = sizes.pin_radius + play / 2, sizes.journal_radius + play / 2
    bottom, end = sizes.hole_bottom, sizes.outside + sizes.gap
    hole = turned((0, bottom), (pin, bottom), (pin, sizes.inner), (journal, sizes.inner), (journal, end), (0, end))
    holes = tuple(Feature(hole, place) for place in places)
    bore = mount.corners or ((0.0, sizes.half_length), (0.0, -sizes.half_length))  # one with a flat is a feature
    shape = turned(*lower, *upper, *bore, features=holes + mount.features)
    values = {"outer_diameter": 2 * outermost[0], "seat_length": 2 * sizes.half_length}
    return Part("satellite", shape, tolerance, mount.values | values)


def _at_radius(start: Corner, end: Corner, radius: float) -> Corner:
    """The point of the line through two corners that has this radius."""
    return radius, start[1] + (end[1] - start[1]) * (radius - start[0]) / (end[0] - start[0])


def roller_part(sizes: Proportions, tolerance: float) -> Part:
    """One roller along its own Z axis, with the apex of its cone at the origin."""
    pin, journal = sizes.pin_radius, sizes.journal_radius
    bottom, cone_start = sizes.roller_start, sizes.hub + sizes.gap / 2
    shape = turned(
        *((0, bottom), (pin, bottom), (pin, cone_start)),
        *((cone_start * sizes.taper, cone_start), (journal, sizes.rim)),
        *((journal, sizes.outside + sizes.protrusion), (0, sizes.roller_end)),
    )
    values = {"outer_diameter": 2 * journal, "journal_diameter": 2 * pin, "length": sizes.roller_end - bottom}
    return Part("roller", shape, tolerance, values)
