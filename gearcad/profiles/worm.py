"""A worm, and the wheel that a hob like it cuts. Lengths are in axial modules.

Turning a screw is the same as sliding it along its axis. So the hob acts as a rack, whose profile changes
from one section of the wheel to the next.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gearcad.errors import ProfileFault
from gearcad.geometry import Array
from gearcad.numerics import first_root
from gearcad.profiles.generated import FLANK, Cut
from gearcad.profiles.involute import STANDARD_ROOT_RADIUS
from gearcad.profiles.tools import Arc, Edge
from gearcad.surface import Curve


@dataclass(frozen=True)
class Screw:
    starts: int
    radius: float  # of the reference cylinder
    pressure_angle: float  # in the normal section
    involute: bool  # or Archimedean: straight in the axial section
    hand: int = 1
    module: float = 1.0  # axial; a hob of another size has its own

    @property
    def lead(self) -> float:
        """For each radian."""
        return self.starts * self.module / 2

    @property
    def lead_angle(self) -> float:
        return math.atan(self.lead / self.radius)

    @property
    def base_radius(self) -> float:
        return (
            self.radius * math.cos(math.atan(math.tan(self.pressure_angle) / math.sin(self.lead_angle))) * self.involute
        )

    def enlarged(self, more: float) -> "Screw":
        """On a larger radius, with the same normal pitch."""
        sine = math.sin(self.lead_angle) * self.radius / (self.radius + more)
        return replace(self, radius=self.radius + more, module=math.cos(self.lead_angle) / math.sqrt(1 - sine**2))

    def taper(self, radius: Array) -> tuple[Array, Array]:
        """How far the flank has drawn in along the axis since the reference cylinder, and its slope."""
        if not self.involute:
            slope = math.tan(self.pressure_angle) / math.cos(self.lead_angle)
            return slope * (radius - self.radius), slope + 0 * radius
        roll, own = (np.sqrt(np.maximum((each / self.base_radius) ** 2 - 1, 0)) for each in (radius, self.radius))
        return self.lead * (roll - np.arctan(roll) - own + np.arctan(own)), self.lead * roll / radius

    def rack(
        self, outward: int, top: float, depth: float, root_radius: float | None, thinning: float
    ) -> tuple[list[Edge], float]:
        """An axial flank and fillet, as `profiles.rack` has them: of a thread (`outward` 1), or of a space (-1)."""

        def flank(height: Array) -> tuple[Array, Array]:
            drawn, slope = self.taper(self.radius + outward * height)
            half_width = np.pi * self.module / 4 - thinning / 2 - outward * drawn
            return height + 1j * half_width, (slope + 1j) / np.hypot(1, slope)

        def center(radius: Array, height: Array) -> Array:
            point, normal = flank(height)
            return point + radius * normal

        def foot(radius: float) -> float:
            return (
                first_root(lambda height: center(np.array(radius), height).real + depth - radius, -depth, 1.0) or -depth
            )

        def room(radius: float) -> float:
            return float(np.pi * self.module / 2 - center(np.array(radius), np.array(foot(radius))).imag - 0.01)

        if room(0) < 0:
            raise ProfileFault("closed", "its spaces close before they reach the root")
        radius = STANDARD_ROOT_RADIUS if root_radius is None else root_radius
        if room(radius) < 0:
            radius *= room(0) / (room(0) - room(radius))
            if root_radius is not None and root_radius > radius + 0.005:
                raise ProfileFault("root_radius", f"it has room for a root radius of {radius:.3f} modules")
            radius = radius if root_radius is None else root_radius
        low = foot(radius)
        if min(self.radius + outward * height for height in (top, low)) < self.base_radius + 0.01:
            raise ProfileFault("thin", "its flanks reach inside its base cylinder")
        if low > top - 0.05:
            raise ProfileFault("no_flank", "its root fillet reaches its tip")
        point, normal = (complex(each) for each in flank(np.array(low)))
        return [
            lambda u: flank(top + u * (low - top)),
            Arc(point + radius * normal, -radius, float(np.angle(normal)), 0),
        ], radius


def thread_section(screw: Screw, rack: list[Edge]) -> list[Curve]:
    """One start of the worm's transverse section, counterclockwise."""
    tip, foot = complex(rack[0](np.array(0.0))[0]), complex(rack[1](np.array(1.0))[0])
    if tip.imag < 0.005:
        raise ProfileFault("pointed", "its threads come to a point")
    down = [edge for edge in rack if abs(np.diff(edge(np.array([0.0, 1.0]))[0])[0]) > 1e-6]
    axial: list[Curve] = [
        *(lambda u, edge=edge: edge(1 - u)[0].conj() for edge in reversed(down)),
        lambda u: tip.real + 1j * tip.imag * (2 * u - 1),
        *(lambda u, edge=edge: edge(u)[0] for edge in down),
        lambda u: foot + 1j * u * (np.pi - 2 * foot.imag),
    ]

    def wound(curve: Curve) -> Curve:
        return lambda u: (screw.radius + curve(u).real) * np.exp(1j * curve(u).imag / screw.lead)

    return [wound(curve) for curve in axial]


def hobbed(worm: Screw, hob: Screw, rack: list[Edge], teeth: int, distance: float, width: float, tip: Curve) -> Cut:
    """The wheel's sections, about Z. The worm's axis runs along Y, through x = `distance` at mid-face.

    A hob of another size stands off to suit, and is tilted until its thread lies along the worm's.
    """
    tilt = worm.hand * (worm.lead_angle - hob.lead_angle)
    lead = worm.hand * hob.lead
    axis, travel = distance + hob.radius - worm.radius, teeth * hob.module / 2
    top, low = hob.radius - rack[FLANK](np.array([0.0, 1.0]))[0].real
    turn = np.exp(-1j * tilt)  # of y + iz

    def cut(side: int, edge: int, u: Array, v: Array) -> Array:
        z = (v - 0.5) * width
        if edge == FLANK:  # toward the faces, only the outer part of the thread reaches the wheel
            start = (np.hypot(axis - tip(v) - 0.05, z) - top) / (low - top)
            u = start + u * (1 - start)
        point, normal = rack[edge](u)
        radius, height = hob.radius - point.real, z + 0 * u
        for _ in range(30 if tilt else 1):
            around = np.arcsin(np.clip(height / radius, -1, 1))
            lean = side * normal.imag * lead / radius
            x = axis - radius * np.cos(around)
            nx = normal.real * np.cos(around) - lean * np.sin(around)
            yz = (lead * around + side * point.imag + 1j * height) * turn
            nyz = (side * normal.imag - 1j * (normal.real * np.sin(around) + lean * np.cos(around))) * turn
            # The hob slides until the normal is square to its velocity against the wheel.
            slide = (x * nyz.real - yz.real * nx - travel * (nyz * turn.conjugate()).real) / (nx * turn.real)
            yz = yz + slide * turn
            if abs(yz.imag - z).max() < 1e-11:
                break
            height = height + z - yz.imag
        return (x + 1j * yz.real) * np.exp(-1j * slide / travel)

    return cut
