"""The basic racks of Novikov (Wildhaber-Novikov) gears, whose flanks are circular arcs.

A rack is given in its normal section, as in `gearcad.profiles.rack`. A point is h + iy, with the
height h above the reference line and the distance y from the middle of the tooth. Lengths are in
normal modules and angles in radians. The normal of a flank at the pressure angle α has the polar
angle π/2 - α.

    ρa   radius of the convex arc, whose center is at h = xa, y = -la
    ρf   radius of the concave arc, whose center is at h = xf, y = π/2 + lf
    α    contact angle, which is the pressure angle at the contact point

The convex arc of one rack touches the concave arc of the other at the contact angle when

    ρa sin α + xa = ρf sin α - xf

and the racks then have the backlash

    j = 2 [(ρf cos α - lf) - (ρa cos α - la)]

Both equations follow from the geometry of the arcs. The standard racks are those of GOST 15023,
GB/T 12759 and JB 929. Their numbers were recalled from memory and not read from the standards.
"""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

from gearcad.errors import ProfileFault
from gearcad.profiles.tools import Arc, Line

_RIGHT_ANGLE = math.pi / 2
_MID_SPACE = math.pi / 2  # The middle of the space is at this y, half a pitch from that of the tooth.
_TOOL_OVERRUN = 0.002  # The rack's flank runs this far past the tip, so that it cuts the whole flank.
_HIGHEST_SINE = 0.995  # The convex arc is used up to this sine of its pressure angle, short of its apex.
_LEAST_PRESSURE_ANGLE = 0.01  # At a pressure angle of zero, the equation of meshing has no solution.
_ZERO_LENGTH = 1e-9  # A shorter length is rounding error.
_DEFAULT_LINK_ANGLE = math.radians(8)  # By default, the tangent between the arcs has this pressure angle.


@dataclass(frozen=True)
class Flank:
    """The edges of one gear's rack, from tip to root.

    `convex` and `concave` are the places of the working arcs in `edges`, or None if there is no such arc.
    """

    edges: list[Line | Arc]
    convex: int | None
    concave: int | None


@dataclass(frozen=True)
class ArcRack:
    """The basic racks of a pair. Each tuple holds the pinion's value and then the wheel's.

    `lines` is the number of lines of action. With one, the pinion is convex and the wheel is concave.
    With two, both gears have a convex addendum and a concave dedendum, joined by a link.
    """

    lines: int
    contact_angle: float
    convex_radius: float
    concave_radius: float
    convex_center: complex  # This is xa - i la.
    concave_center: complex  # This is xf + i (π/2 + lf).
    addendum: tuple[float, float]
    dedendum: tuple[float, float]
    link_radius: float | None = None  # The link is a concave arc of this radius, or a tangent if None.
    link_height: float = 0.0  # At this height, the link arc leaves the convex arc.
    chamfer: float = 0.0  # The chamfer on the tip of a concave wheel has this height.
    chamfer_angle: float = math.radians(30)

    @property
    def contact_height(self) -> float:
        """Return the height of the convex arc's contact point above the reference line."""
        return self.convex_center.real + self.convex_radius * math.sin(self.contact_angle)

    @property
    def mismatch(self) -> float:
        """Return the depth of the concave arc's contact point minus the height of the convex arc's."""
        contact_depth = self.concave_radius * math.sin(self.contact_angle) - self.concave_center.real
        return contact_depth - self.contact_height

    @property
    def contact_offsets(self) -> tuple[float, float]:
        """Return the distances y of the convex and the concave contact point from the tooth's middle."""
        cosine = math.cos(self.contact_angle)
        return (
            self.convex_center.imag + self.convex_radius * cosine,
            self.concave_center.imag - self.concave_radius * cosine,
        )

    @property
    def backlash(self) -> float:
        return math.pi - 2 * sum(self.contact_offsets)

    def root_radius(self, gear: int) -> float:
        """Return the radius of the root arc of the pinion (0) or the wheel (1).

        The root arc is tangent to the flank, and has its lowest point in the middle of the space, at the
        dedendum. Let the flank's lowest arc have the signed radius ρ, and its center lie e to the side
        of that point and d above it. Then the radius is (e² + d² - ρ²) / (2 (ρ + d)).
        """
        center, radius = self._lowest_arc(gear)
        e, d = center.imag - _MID_SPACE, center.real + self.dedendum[gear]
        if abs(radius + d) < _ZERO_LENGTH:
            return math.inf
        return (e**2 + d**2 - radius**2) / (2 * (radius + d))

    def flank(self, gear: int, thinning: float = 0.0) -> Flank:
        """Return the flank of the pinion (0) or the wheel (1), with its tooth thinned by `thinning` in all."""
        root, top = self._root_arc(gear), self.addendum[gear] + _TOOL_OVERRUN
        if self.lines == 2:
            convex_end, link, concave_start = self._link()
            convex = self._convex_arc(top, convex_end)
            concave = self._concave_arc(concave_start, root.start)
            flank = Flank([convex, *link, concave, root], convex=0, concave=len(link) + 1)
        elif gear == 0:
            flank = Flank([self._convex_arc(top, root.start), root], convex=0, concave=None)
        else:
            chamfer, concave_start = self._chamfer(top)
            concave = self._concave_arc(concave_start, root.start)
            flank = Flank([*chamfer, concave, root], convex=None, concave=len(chamfer))
        return Flank([edge.moved(-0.5j * thinning) for edge in flank.edges], flank.convex, flank.concave)

    def _lowest_arc(self, gear: int) -> tuple[complex, float]:
        """Return the center and radius of the working arc next to the root. A concave radius is negative."""
        if self.lines == 1 and gear == 0:
            return self.convex_center, self.convex_radius
        return self.concave_center, -self.concave_radius

    def _arc_depth(self, gear: int) -> float:
        """Return the depth at which the lowest working arc, if continued, reaches the middle of the space."""
        center, radius = self._lowest_arc(gear)
        return math.sqrt(max(radius**2 - (center.imag - _MID_SPACE) ** 2, 0)) - center.real

    def _root_arc(self, gear: int) -> Arc:
        center, radius = self._lowest_arc(gear)
        root_radius = self.root_radius(gear)
        root_center = complex(root_radius - self.dedendum[gear], _MID_SPACE)
        largest = math.inf if radius > 0 else -radius  # A root arc must fit inside a concave flank.
        start = cmath.phase((root_center - center) * radius)
        if not (0 < root_radius < largest and 0 < start < _RIGHT_ANGLE):
            raise ProfileFault(
                "root",
                "no root arc touches the flank and reaches the dedendum in mid-space, where the flank's "
                f"arc itself is {self._arc_depth(gear):.4f} modules deep",
            )
        return Arc(root_center, -root_radius, start, 0)

    def _convex_arc(self, top: float, end: float) -> Arc:
        """Return the convex arc from the height `top` down to where its normal has the angle `end`."""
        sine = (top - self.convex_center.real) / self.convex_radius
        if sine >= _HIGHEST_SINE:
            missing = (sine - _HIGHEST_SINE) * self.convex_radius
            raise ProfileFault("head", f"the convex arc ends {missing:.4f} modules short of the tip")
        arc = Arc(self.convex_center, self.convex_radius, math.acos(sine), end)
        return self._checked_working_arc(arc, "head")

    def _concave_arc(self, start: float, end: float) -> Arc:
        """Return the concave arc between two angles of its normal."""
        arc = Arc(self.concave_center, -self.concave_radius, start, end)
        return self._checked_working_arc(arc, "root")

    def _checked_working_arc(self, arc: Arc, code: str) -> Arc:
        """Return the arc, if it contains the contact point and can be generated."""
        low, high = (arc.start, arc.end) if arc.radius > 0 else (arc.end, arc.start)
        if not low < _RIGHT_ANGLE - self.contact_angle < high:
            name = "convex" if arc.radius > 0 else "concave"
            raise ProfileFault(code, f"the contact point lies off the {name} arc")
        if high > _RIGHT_ANGLE - _LEAST_PRESSURE_ANGLE:
            raise ProfileFault("link", "the flank stands square to the pitch line, where no tool can generate it")
        return arc

    def _link(self) -> tuple[float, list[Line | Arc], float]:
        """Return the normal's angle at the end of the convex arc, the link, and the angle after the link."""
        if self.link_radius is None:
            return self._tangent_link()
        return self._arc_link(self.link_radius)

    def _tangent_link(self) -> tuple[float, list[Line | Arc], float]:
        """Join the two working arcs by their common tangent."""
        between = self.concave_center - self.convex_center
        radius_sum = self.convex_radius + self.concave_radius
        overlap = radius_sum - abs(between)
        if overlap > 0:
            raise ProfileFault("link", f"the arcs overlap by {overlap:.4f} modules, so no tangent joins them")
        angle = cmath.phase(between) - math.acos(radius_sum / abs(between))
        normal = cmath.exp(1j * angle)
        start = self.convex_center + self.convex_radius * normal
        end = self.concave_center - self.concave_radius * normal
        return angle, [Line(start, end, normal)], angle

    def _arc_link(self, radius: float) -> tuple[float, list[Line | Arc], float]:
        """Join them by an arc that is tangent to the convex arc and meets the concave arc at a corner."""
        rho_f, concave_center = self.concave_radius, self.concave_center
        start = _clamped_acos((self.link_height - self.convex_center.real) / self.convex_radius)
        center = self.convex_center + (self.convex_radius + radius) * cmath.exp(1j * start)
        # The corner is where the two circles cross, by the law of cosines.
        distance = abs(center - concave_center)
        cosine = (rho_f**2 + distance**2 - radius**2) / (2 * rho_f * distance)
        if abs(cosine) > 1:
            miss = max(abs(rho_f - radius) - distance, distance - rho_f - radius)
            raise ProfileFault("link", f"the link arc misses the concave arc by {miss:.4f} modules")
        toward_link = rho_f * (center - concave_center) / distance
        corner = concave_center + toward_link * cmath.exp(-1j * math.acos(cosine))
        end, concave_start = cmath.phase(center - corner), cmath.phase(concave_center - corner)
        if not 0 < end < start:
            raise ProfileFault("link", "the link arc turns back before it meets the concave arc")
        return start, [Arc(center, -radius, start, end), Arc(corner, 0, end, concave_start)], concave_start

    def _chamfer(self, top: float) -> tuple[list[Line | Arc], float]:
        """Return the edges above a concave wheel's arc, and the normal's angle where that arc starts."""
        height = self.addendum[1] - self.chamfer if self.chamfer else top
        start = _clamped_acos((self.concave_center.real - height) / self.concave_radius)
        if not self.chamfer:
            return [], start
        corner = self.concave_center - self.concave_radius * cmath.exp(1j * start)
        normal_angle = _RIGHT_ANGLE - self.chamfer_angle
        tip = corner + (top - height) * complex(1, -math.tan(self.chamfer_angle))
        return [Line(tip, corner, cmath.exp(1j * normal_angle)), Arc(corner, 0, normal_angle, start)], start


def _clamped_acos(cosine: float) -> float:
    return math.acos(max(-1, min(1, cosine)))


def concave_center(convex_center: complex, radii: tuple[float, float], angle: float, backlash: float) -> complex:
    """Return the concave arc's center that makes the contact points coincide, with this backlash.

    `radii` is (ρa, ρf) and `angle` is the contact angle α. The module's two equations give

        xf = (ρf - ρa) sin α - xa,    lf = (ρf - ρa) cos α + la - j / 2
    """
    radius_difference = radii[1] - radii[0]
    offset = radius_difference * math.cos(angle) - convex_center.imag - backlash / 2
    return complex(radius_difference * math.sin(angle) - convex_center.real, _MID_SPACE + offset)


def convex_offset(lines: int, height: float, radii: tuple[float, float], angle: float, backlash: float) -> float:
    """Return the default offset la of the convex arc's center, whose height is xa.

    With one line of action, both teeth are then equally thick at the contact point. With two, the
    common tangent of the arcs has a pressure angle of 8°. These defaults are gearcad's own.
    """
    if lines == 1:
        return radii[0] * math.cos(angle) - (math.pi - backlash) / 4

    between = concave_center(complex(height), radii, angle, backlash) - height
    # At a common tangent, the centers are ρa + ρf apart along its normal. The offset moves both centers.
    needed_y = (sum(radii) - between.real * math.sin(_DEFAULT_LINK_ANGLE)) / math.cos(_DEFAULT_LINK_ANGLE)
    return (needed_y - between.imag) / 2


class _TableRow(NamedTuple):
    """The sizes of a standard rack, for modules up to `last_module` millimeters."""

    last_module: float
    rho_a: float
    rho_f: float
    xf: float
    lf: float
    link_radius: float | None = None


# These tables were rebuilt from memory and not read from the standards.
_GOST_15023 = [
    _TableRow(3.15, 1.147, 1.307, 0.07264, 0.50526),
    _TableRow(6.3, 1.15, 1.29, 0.06356, 0.48994),
    _TableRow(10, 1.15, 1.27, 0.05448, 0.47462),
]
_GBT_12759 = [
    _TableRow(3, 1.3, 1.42, 0.0325, 0.7086, 0.5049),
    _TableRow(6, 1.3, 1.41, 0.0285, 0.6994, 0.5043),
    _TableRow(10, 1.3, 1.395, 0.0224, 0.6957, 0.4884),
    _TableRow(16, 1.3, 1.38, 0.0163, 0.682, 0.4877),
    _TableRow(32, 1.3, 1.36, 0.0081, 0.6638, 0.4868),
    _TableRow(50, 1.3, 1.34, 0.0, 0.6455, 0.4858),
]
LAST_MODULE = {"gost-15023": _GOST_15023[-1].last_module, "gbt-12759": _GBT_12759[-1].last_module, "jb-929": math.inf}


def standard_rack(name: str, module: float) -> ArcRack:
    """Return a standard rack for a module in millimeters. Above its table, the last row is used."""
    if name == "jb-929":
        return _jb_929_rack(module)
    if name == "gost-15023":
        return _gost_15023_rack(_row_for(_GOST_15023, module))
    return _gbt_12759_rack(_row_for(_GBT_12759, module))


def _row_for(table: list[_TableRow], module: float) -> _TableRow:
    return next((row for row in table if module <= row.last_module), table[-1])


def _gost_15023_rack(row: _TableRow) -> ArcRack:
    return ArcRack(
        lines=2,
        contact_angle=math.radians(27),
        convex_radius=row.rho_a,
        concave_radius=row.rho_f,
        convex_center=-0.3927j,
        concave_center=complex(row.xf, _MID_SPACE + row.lf),
        addendum=(0.9, 0.9),
        dedendum=(1.05, 1.05),
    )


def _gbt_12759_rack(row: _TableRow) -> ArcRack:
    return ArcRack(
        lines=2,
        contact_angle=math.radians(24),
        convex_radius=row.rho_a,
        concave_radius=row.rho_f,
        convex_center=0.0163 - 0.6289j,
        concave_center=complex(row.xf, _MID_SPACE + row.lf),
        addendum=(0.9, 0.9),
        dedendum=(1.1, 1.1),
        link_radius=row.link_radius,
        link_height=0.16,
    )


def _jb_929_rack(module: float) -> ArcRack:
    if module <= 6:
        rho_f, xf, lf = 1.65, 0.075, 0.6289
    else:
        rho_f = 1.55 + 0.6 / module
        xf = 0.025 + 0.3 / module
        lf = 0.5523 + 0.5196 / module
    return ArcRack(
        lines=1,
        contact_angle=math.radians(30),
        convex_radius=1.5,
        concave_radius=rho_f,
        convex_center=-0.529037j,
        concave_center=complex(xf, _MID_SPACE + lf),
        addendum=(1.2, 0),
        dedendum=(0.3, 1.36),
        chamfer=0.25,
    )


def chordal_sizes(
    rack: ArcRack, gear: int, teeth: int, helix_angle: float, thinning: float
) -> dict[str, tuple[float, float]]:
    """Return the normal chord between the contact points of each working arc, and its height from the tip.

    They are taken on the virtual spur gear, of the radius r = z / (2 cos³ β). The rack's contact point (h, y) cuts
    when its normal passes through the pitch point. The gear has then turned by δ = (y - h / tan α) / r, so the point
    on its tooth is (r + h + i h / tan α) e^(iδ).
    """
    radius, slope = teeth / (2 * math.cos(helix_angle) ** 3), math.tan(rack.contact_angle)
    heights = rack.contact_height, -rack.contact_height - rack.mismatch
    sizes = {}
    for i, arc in enumerate(("convex", "concave")):
        if rack.lines == 2 or i == gear:
            along = heights[i] / slope
            turn = (rack.contact_offsets[i] - thinning / 2 - along) / radius
            point = complex(radius + heights[i], along) * complex(math.cos(turn), math.sin(turn))
            sizes[arc] = 2 * point.imag, radius + rack.addendum[gear] - point.real
    return sizes
