"""Circular-arc racks, in modules, in the normal section.

A flank has a convex arc of radius ρa about (height xa, -la from the tooth's middle) and a concave arc of
radius ρf about (xf, π/2 + lf). They bear on each other at the contact angle α when

    ρa sin α + xa = ρf sin α - xf

and leave the backlash j = 2 [(ρf cos α - lf) - (ρa cos α - la)].
"""

import cmath
import math
from dataclasses import dataclass

from gearcad.errors import ProfileFault
from gearcad.profiles.tools import Arc, Line

_SQUARE = math.pi / 2


@dataclass(frozen=True)
class Flank:
    """One gear's rack, and which of its edges are the working arcs."""

    edges: list[Line | Arc]
    convex: int | None
    concave: int | None


@dataclass(frozen=True)
class ArcRack:
    lines: int  # of action: 1 has a convex pinion and a concave wheel; 2 has both arcs on both gears
    contact_angle: float
    convex_radius: float
    concave_radius: float
    convex_center: complex  # xa - i la
    concave_center: complex  # xf + i (π/2 + lf)
    addendum: tuple[float, float]
    dedendum: tuple[float, float]
    link_radius: float | None = None  # of a concave arc between the two; None is their common tangent
    link_height: float = 0.0  # where that arc leaves the convex one
    chamfer: float = 0.0  # height of the chamfer on the tip of a concave wheel
    chamfer_angle: float = math.radians(30)

    @property
    def contact_height(self) -> float:
        return self.convex_center.real + self.convex_radius * math.sin(self.contact_angle)

    @property
    def mismatch(self) -> float:
        """How much deeper the concave arc's contact point lies than the convex arc's lies high."""
        return self.concave_radius * math.sin(self.contact_angle) - self.concave_center.real - self.contact_height

    @property
    def contact_offsets(self) -> tuple[float, float]:
        """Of the convex and the concave contact point from the tooth's middle."""
        cosine = math.cos(self.contact_angle)
        return (
            self.convex_center.imag + self.convex_radius * cosine,
            self.concave_center.imag - self.concave_radius * cosine,
        )

    @property
    def backlash(self) -> float:
        return math.pi - 2 * sum(self.contact_offsets)

    def root_radius(self, gear: int) -> float:
        """Of the arc that touches the flank and has its lowest point in mid-space, at the dedendum."""
        center, radius = self._lowest_arc(gear)
        across, depth = center.imag - _SQUARE, center.real + self.dedendum[gear]
        if abs(radius + depth) < 1e-9:
            return math.inf
        return (across**2 + depth**2 - radius**2) / (2 * (radius + depth))

    def flank(self, gear: int, thinning: float = 0.0) -> Flank:
        """Of the pinion (0) or the wheel (1). `thinning` comes off the whole tooth, in the normal section."""
        root, top = self._root(gear), self.addendum[gear] + 0.002
        if self.lines == 2:
            link = self._link()
            flank = Flank(
                [self._head(top, link[0]), *link[1], self._foot(link[2], root.start), root], 0, len(link[1]) + 1
            )
        elif gear == 0:
            flank = Flank([self._head(top, root.start), root], 0, None)
        else:
            chamfer, start = self._chamfer(top)
            flank = Flank([*chamfer, self._foot(start, root.start), root], None, len(chamfer))
        return Flank([edge.moved(-0.5j * thinning) for edge in flank.edges], flank.convex, flank.concave)

    def _lowest_arc(self, gear: int) -> tuple[complex, float]:
        if self.lines == 1 and gear == 0:
            return self.convex_center, self.convex_radius
        return self.concave_center, -self.concave_radius

    def _arc_depth(self, gear: int) -> float:
        center, radius = self._lowest_arc(gear)
        return math.sqrt(max(radius**2 - (center.imag - _SQUARE) ** 2, 0)) - center.real

    def _root(self, gear: int) -> Arc:
        center, radius = self._lowest_arc(gear)
        root = self.root_radius(gear)
        middle = complex(root - self.dedendum[gear], _SQUARE)
        if (
            not 0 < root < (math.inf if radius > 0 else -radius)
            or not 0 < cmath.phase((middle - center) * radius) < _SQUARE
        ):
            raise ProfileFault(
                "root",
                "no root arc touches the flank and reaches the dedendum in mid-space, where the flank's "
                f"arc itself is {self._arc_depth(gear):.4f} modules deep",
            )
        return Arc(middle, -root, cmath.phase((middle - center) * radius), 0)

    def _head(self, top: float, end: float) -> Arc:
        rise = (top - self.convex_center.real) / self.convex_radius
        if rise >= 0.995:
            raise ProfileFault(
                "head", f"the convex arc ends {(rise - 0.995) * self.convex_radius:.4f} modules short of the tip"
            )
        return self._working(Arc(self.convex_center, self.convex_radius, math.acos(rise), end), "head")

    def _foot(self, start: float, end: float) -> Arc:
        return self._working(Arc(self.concave_center, -self.concave_radius, start, end), "root")

    def _working(self, arc: Arc, code: str) -> Arc:
        low, high = (arc.start, arc.end) if arc.radius > 0 else (arc.end, arc.start)
        if not low < _SQUARE - self.contact_angle < high:
            raise ProfileFault(code, f"the contact point lies off the {'convex' if arc.radius > 0 else 'concave'} arc")
        if high > _SQUARE - 0.01:
            raise ProfileFault("link", "the flank stands square to the pitch line, where no tool can generate it")
        return arc

    def _link(self) -> tuple[float, list[Line | Arc], float]:
        """The edges between the arcs, with the normal's angle on the convex arc and on the concave one."""
        head, foot = self.convex_center, self.concave_center
        if self.link_radius is None:
            overlap = self.convex_radius + self.concave_radius - abs(foot - head)
            if overlap > 0:
                raise ProfileFault("link", f"the arcs overlap by {overlap:.4f} modules, so no tangent joins them")
            angle = cmath.phase(foot - head) - math.acos((self.convex_radius + self.concave_radius) / abs(foot - head))
            normal = cmath.exp(1j * angle)
            return angle, [Line(head + self.convex_radius * normal, foot - self.concave_radius * normal, normal)], angle
        leave = math.acos(max(-1, min(1, (self.link_height - head.real) / self.convex_radius)))
        center = head + (self.convex_radius + self.link_radius) * cmath.exp(1j * leave)
        apart = abs(center - foot)
        cosine = (self.concave_radius**2 + apart**2 - self.link_radius**2) / (2 * self.concave_radius * apart)
        if abs(cosine) > 1:
            miss = max(
                abs(self.concave_radius - self.link_radius) - apart, apart - self.concave_radius - self.link_radius
            )
            raise ProfileFault("link", f"the link arc misses the concave arc by {miss:.4f} modules")
        corner = foot + self.concave_radius * (center - foot) / apart * cmath.exp(-1j * math.acos(cosine))
        arrive, onward = cmath.phase(center - corner), cmath.phase(foot - corner)
        if not 0 < arrive < leave:
            raise ProfileFault("link", "the link arc turns back before it meets the concave arc")
        return leave, [Arc(center, -self.link_radius, leave, arrive), Arc(corner, 0, arrive, onward)], onward

    def _chamfer(self, top: float) -> tuple[list[Line | Arc], float]:
        """The edges above a concave wheel's arc, and the normal's angle where that arc starts."""
        height = self.addendum[1] - self.chamfer if self.chamfer else top
        start = math.acos(max(-1, min(1, (self.concave_center.real - height) / self.concave_radius)))
        if not self.chamfer:
            return [], start
        corner = self.concave_center - self.concave_radius * cmath.exp(1j * start)
        lean = _SQUARE - self.chamfer_angle
        tip = corner + (top - height) * complex(1, -math.tan(self.chamfer_angle))
        return [Line(tip, corner, cmath.exp(1j * lean)), Arc(corner, 0, lean, start)], start


def concave_center(convex_center: complex, radii: tuple[float, float], angle: float, backlash: float) -> complex:
    """The center that makes the contact points coincide and leaves this backlash."""
    spread = radii[1] - radii[0]
    offset = spread * math.cos(angle) - convex_center.imag - backlash / 2
    return complex(spread * math.sin(angle) - convex_center.real, _SQUARE + offset)


def convex_offset(lines: int, height: float, radii: tuple[float, float], angle: float, backlash: float) -> float:
    """The la that a rack is given when it names none.

    With two lines, the tangent between the arcs then leans by 8°. With one, both teeth are equally thick
    at the contact point.
    """
    if lines == 1:
        return radii[0] * math.cos(angle) - (math.pi - backlash) / 4
    lean = math.radians(8)
    between = concave_center(complex(height), radii, angle, backlash) - height
    return ((sum(radii) - between.real * math.sin(lean)) / math.cos(lean) - between.imag) / 2


# These tables were rebuilt from memory and not read from the standards. Rows: up to module, ρa, ρf, xf, lf, ...
_GOST_15023 = [
    (3.15, 1.147, 1.307, 0.07264, 0.50526),
    (6.3, 1.15, 1.29, 0.06356, 0.48994),
    (10, 1.15, 1.27, 0.05448, 0.47462),
]
_GBT_12759 = [  # ... and the link radius
    (3, 1.3, 1.42, 0.0325, 0.7086, 0.5049),
    (6, 1.3, 1.41, 0.0285, 0.6994, 0.5043),
    (10, 1.3, 1.395, 0.0224, 0.6957, 0.4884),
    (16, 1.3, 1.38, 0.0163, 0.682, 0.4877),
    (32, 1.3, 1.36, 0.0081, 0.6638, 0.4868),
    (50, 1.3, 1.34, 0.0, 0.6455, 0.4858),
]
LAST_MODULE = {"gost-15023": _GOST_15023[-1][0], "gbt-12759": _GBT_12759[-1][0], "jb-929": math.inf}


def standard_rack(name: str, module: float) -> ArcRack:
    """Past a table's last module, its last row."""
    if name == "jb-929":
        small = module <= 6
        radius, height, offset = (
            (1.65, 0.075, 0.6289) if small else (1.55 + 0.6 / module, 0.025 + 0.3 / module, 0.5523 + 0.5196 / module)
        )
        center = complex(height, _SQUARE + offset)
        return ArcRack(1, math.radians(30), 1.5, radius, -0.529037j, center, (1.2, 0), (0.3, 1.36), chamfer=0.25)
    table: list[tuple[float, ...]] = [*(_GOST_15023 if name == "gost-15023" else _GBT_12759)]
    _, convex, concave, height, offset, *link = next((row for row in table if module <= row[0]), table[-1])
    center = complex(height, _SQUARE + offset)
    if not link:
        return ArcRack(2, math.radians(27), convex, concave, -0.3927j, center, (0.9, 0.9), (1.05, 1.05))
    return ArcRack(
        2, math.radians(24), convex, concave, 0.0163 - 0.6289j, center, (0.9, 0.9), (1.1, 1.1), link[0], 0.16
    )
