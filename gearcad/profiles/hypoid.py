"""A hypoid pinion, as the envelope of its spiral bevel wheel. Lengths are in the wheel's outer modules."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gearcad.errors import ProfileFault
from gearcad.geometry import Array, rotation, transform, transform_back, xy, xyz
from gearcad.numerics import first_root
from gearcad.profiles import tips
from gearcad.profiles.bevel import Cone, crown_envelope, crown_rack
from gearcad.profiles.generated import FLANK, Cut
from gearcad.profiles.involute import STANDARD_ROOT_RADIUS, Gear
from gearcad.profiles.section import Piece, Section
from gearcad.surface import Curve

LEVEL = 1000.0  # a section's modulus on the pinion's pitch cone; it only has to exceed any depth


@dataclass(frozen=True)
class PitchCones:
    wheel: Cone
    pinion: Cone
    placement: Array  # 4 x 4: the pinion's cone in the wheel's frame, with the mean point on the +X side of both
    ratio: float  # the pinion's turn about its own Z, for one of the wheel's
    offset_angle: float  # between the two cones' generators at the mean point


def pitch_cones(wheel: Cone, teeth: tuple[int, int], shaft_angle: float, offset: float) -> PitchCones:
    """The pinion's cone touches the wheel's at mid-face, where the two slide along the tooth."""
    spiral, mean_radius = abs(wheel.spiral), wheel.mean * math.sin(wheel.angle)

    def cone(turned: Array) -> tuple[Array, Array]:
        """The pinion's pitch angle and mean radius: cos Σ = cos δ1 cos δ2 cos ε - sin δ1 sin δ2."""
        mixed = math.cos(wheel.angle) * np.cos(turned) + 1j * math.sin(wheel.angle)
        angle = np.arccos(np.clip(math.cos(shaft_angle) / abs(mixed), -1, 1)) - np.angle(mixed)
        return angle, mean_radius * teeth[0] / teeth[1] * math.cos(spiral) / np.cos(spiral + turned)

    def miss(turned: Array) -> Array:
        angle, radius = cone(turned)
        reach = radius * math.cos(wheel.angle) + mean_radius * np.cos(angle)
        return reach * np.sin(turned) / math.sin(shaft_angle) - offset

    turned = first_root(miss, 0, min(math.radians(65) - spiral, 0.7) if offset > 0 else -0.7)
    angle, radius = (float(each) for each in cone(np.array(turned or 0.0)))
    if turned is None or angle < 0.03:
        raise ProfileFault("offset", "no pitch cone fits it")
    hand, mean = -1 if wheel.spiral > 0 else 1, radius / math.sin(angle)
    half = (wheel.outer - wheel.inner) / 2 / math.cos(turned) + abs(math.tan(turned))  # to cover the wheel's corners
    if mean - half < 0.3 * mean:
        raise ProfileFault("offset", "the face would reach toward the pinion's apex")

    outward = xyz(math.sin(wheel.angle), -math.cos(wheel.angle))
    normal = xyz(math.cos(wheel.angle), math.sin(wheel.angle))
    own = math.cos(turned) * outward - hand * math.sin(turned) * np.array([0, 1.0, 0])
    x = math.sin(angle) * own - math.cos(angle) * normal
    z = -math.cos(angle) * own - math.sin(angle) * normal
    placement = np.eye(4)
    placement[:3] = np.transpose([x, np.cross(z, x), z, wheel.mean * outward - mean * own])
    return PitchCones(
        wheel, Cone(angle, mean + half, mean - half, hand * (spiral + turned)), placement, -teeth[1] / teeth[0], turned
    )


def cutting_wheel(wheel: Gear, cone: Cone, pinion: Gear, spare: float) -> tuple[list[Curve], float]:
    """The wheel as a tool, on the counterclockwise side of a tooth: its flank from root to tip, then its rounded tip.

    It is taller than the wheel by the bottom clearance, and thicker by the pinion's share of the backlash.
    Its flank runs on for `spare` below the depth of the pinion's tips.
    """
    scale = math.cos(cone.spiral)
    height = pinion.dedendum - pinion.shift - wheel.shift
    tool = replace(wheel, thinning=-pinion.thinning, dedendum=0.5, root_radius=0)
    line = crown_rack(tool, cone, height + 0.3)[0][FLANK]
    span = (height + 0.3 + pinion.addendum + spare) / (height + 0.8)
    flank = Piece(crown_envelope(lambda u: line(u * span), cone, wheel.shift), FLANK)
    fine = abs(flank(np.linspace(0, 1, 201)))
    flank = replace(flank, end=max(int(fine.argmin()) - 8 * int(fine.argmin() < 200), 1) / 200)  # short of any cusp
    sharp = Section(
        [replace(flank, start=float(flank.at_radius(np.array([cone.modulus(wheel.shift + height)]))[0]))],
        wheel.teeth,
        frozenset(),
    )
    for radius in [pinion.root_radius] if pinion.root_radius else STANDARD_ROOT_RADIUS * scale * 0.8 ** np.arange(12):
        try:
            arc, rest = tips.rounded(sharp, radius).flank
            return [lambda u: rest(1 - u), lambda u: arc(1 - u)], float(radius)  # noqa: B023
        except ProfileFault:
            continue
    raise ProfileFault("root_radius" if pinion.root_radius else "closed", "the wheel's tip has no room to cut its root")


def pinion_cut(pair: PitchCones, tool: list[Curve], teeth: int, crowning: float) -> Cut:
    """The sections of the pinion's tooth that stands in the wheel's space on +X. `crowning` is at the wheel's ends."""
    wheel, pinion = pair.wheel, pair.pinion
    axis, apex = pair.placement[:3, 2], pair.placement[:3, 3]
    lever = np.cross(apex, axis)

    def surface(side: int, edge: int, u: Array, distance: Array) -> Array:
        fuller = (
            crowning
            * ((distance - wheel.mean) / (wheel.outer - wheel.mean)) ** 2
            / (distance * math.sin(wheel.angle) * math.cos(wheel.spiral))
        )
        section = tool[edge](u) * np.exp(1j * (fuller - np.pi / teeth))
        return wheel.on_sphere(section if side > 0 else section.conj(), distance)

    def touch(side: int, edge: int, u: Array, distance: Array) -> Array:
        """In the pinion's frame, where this point of the wheel cuts."""
        point = surface(side, edge, u, distance)
        along = [
            surface(side, edge, u + du, distance + dd) - surface(side, edge, u - du, distance - dd)
            for du, dd in ((2e-4, 0), (0, 2e-3))
        ]
        normal = np.cross(along[0], along[1])
        moment = np.cross(point, normal)
        # The moment of the normal about both axes must be in the ratio of their speeds: a + Re(b e^(iφ)) = 0.
        a = moment[..., 2] * (axis[2] - 1 / pair.ratio) + normal[..., 2] * lever[2]
        b = xy(moment) * xy(axis).conjugate() + xy(normal) * xy(lever).conjugate()
        roots = [way * np.arccos(np.clip(-a / abs(b), -1, 1)) - np.angle(b) for way in (1, -1)]
        off = [np.angle(xy(point) * np.exp(1j * root)) for root in roots]
        angle = np.where(abs(off[0]) < abs(off[1]), *off) - np.angle(xy(point))
        return transform(
            rotation(-pair.ratio * angle), transform_back(pair.placement, transform(rotation(angle), point))
        )

    def cut(side: int, edge: int, u: Array, v: Array) -> Array:
        wanted = pinion.distance(v) + 0 * u
        distance = wheel.mean + (wanted - pinion.mean) * math.cos(pair.offset_angle)
        slope = np.array(1 / math.cos(pair.offset_angle))
        last = None
        for _ in range(25):  # the secant method, for the wheel's sphere whose point lands in this section
            point = touch(side, edge, u, distance)
            seen = (abs(xy(point)) + 1j * point[..., 2]) * np.exp(-1j * pinion.angle)
            miss = -seen.imag - wanted
            if abs(miss).max() < 1e-8:
                break
            if last is not None:
                moved = abs(distance - last[0]) > 1e-6
                slope = np.where(
                    moved, np.clip((miss - last[1]) / np.where(moved, distance - last[0], 1), 0.2, 5), slope
                )
            last = (distance, miss)
            distance = np.clip(distance - miss / slope, wheel.inner / 3, 2 * wheel.outer)
        return (LEVEL + seen.real) * xy(point) / abs(xy(point)) * np.exp(-1j * pinion.twist(wanted))

    return cut


def on_pinion(pinion: Cone, section: Array, v: Array) -> Array:
    meridian = pinion.at(pinion.distance(v), abs(section) - LEVEL)
    return xyz(meridian.real * section / abs(section) * np.exp(1j * pinion.twist(pinion.distance(v))), meridian.imag)
