"""Bevel teeth as the envelope of a crown gear. Lengths are in outer transverse modules.

Every sphere about the apex holds the same section, turned by the spiral. A section is given in polar form:
its modulus is the angle from the gear's axis times the cone distance.
"""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.errors import ProfileFault
from gearcad.geometry import Array, xyz
from gearcad.profiles.involute import Gear, basic_rack
from gearcad.profiles.section import Section, cut_section
from gearcad.profiles.tools import Edge
from gearcad.surface import Curve, Patch


@dataclass(frozen=True)
class Cone:
    """A pitch cone with its apex at the origin, opening toward -Z."""

    angle: float
    outer: float  # distances from the apex to the ends of the teeth
    inner: float
    spiral: float  # the same all along the face; positive is right-handed

    @property
    def mean(self) -> float:
        return (self.outer + self.inner) / 2

    def distance(self, v: Array) -> Array:
        return self.outer + v * (self.inner - self.outer)

    def twist(self, distance: Array) -> Array:
        """Of a logarithmic spiral, from mid-face."""
        return math.tan(self.spiral) * np.log(self.mean / distance) / math.sin(self.angle)

    def at(self, distance: Array, height: Array) -> Array:
        """Radius + iz of the point at a height over the pitch cone."""
        return (height - 1j * distance) * np.exp(1j * self.angle)

    def modulus(self, height: float) -> float:
        """In a section, of the cone through the apex that is this high at the outer end."""
        return self.outer * (self.angle + math.atan(height / self.outer))

    def on_sphere(self, section: Array, distance: Array) -> Array:
        polar = abs(section) / self.outer
        return xyz(
            distance * np.sin(polar) * np.exp(1j * (np.angle(section) + self.twist(distance))),
            -distance * np.cos(polar),
        )


def crown_envelope(edge: Edge, cone: Cone, shift: float) -> Curve:
    """What an edge of the crown gear leaves. The edge is that of a rack, in normal modules, wrapped round the sphere.

    A point cuts when the great circle along its normal passes through the pitch point.
    """
    normal_module = math.cos(cone.spiral)
    sine = math.sin(cone.angle)
    cosine = math.cos(cone.angle)

    def curve(u: Array) -> Array:
        point, normal = edge(u)
        latitude = np.arctan((point.real * normal_module + shift) / cone.outer)
        beside = np.arctan(np.sin(latitude) * np.cos(latitude) * normal_module * normal.imag / normal.real)
        roll = (point.imag / cone.outer - beside) / sine
        along, up = np.cos(latitude) * np.cos(beside), np.sin(latitude)
        plane = along * sine + up * cosine + 1j * np.cos(latitude) * np.sin(beside)
        return cone.outer * np.arctan2(abs(plane), along * cosine - up * sine) * np.exp(1j * (np.angle(plane) + roll))

    return curve


def crown_rack(gear: Gear, cone: Cone, top: float) -> tuple[list[Edge], float]:
    """The rack of a gear whose heights are in transverse modules, and its root radius in those."""
    scale = math.cos(cone.spiral)
    radius = None if gear.root_radius is None else gear.root_radius / scale
    normal = Gear(
        gear.teeth,
        gear.pressure_angle,
        helix_angle=0,
        shift=0,
        addendum=top / scale,
        dedendum=gear.dedendum / scale,
        root_radius=radius,
        thinning=gear.thinning,
    )
    rack, radius = basic_rack(normal, top / scale)
    return rack, radius * scale


def bevel_section(gear: Gear, cone: Cone) -> tuple[Section, float]:
    """The section and its root radius."""
    if cone.modulus(gear.shift - gear.dedendum) < 0.3:
        raise ProfileFault("severed", "its tooth spaces reach the axis")
    rack, radius = crown_rack(gear, cone, max(gear.addendum, -gear.shift) + 0.05)
    envelopes = [crown_envelope(edge, cone, gear.shift) for edge in rack]
    section = cut_section(envelopes, gear.teeth, cone.modulus(gear.shift + gear.addendum))
    if section.flank[0].edge:
        raise ProfileFault("no_involute", "its root fillet reaches its tip and leaves no flank")
    return section, radius


def bevel_patches(section: Section, cone: Cone) -> list[Patch]:
    """Between the back cone and the front cone, which stand square to the pitch cone."""

    def patch(curve: Curve) -> Patch:
        def points(u: Array, v: Array) -> Array:
            own = curve(u)
            return cone.on_sphere(own, cone.distance(v) / np.cos(abs(own) / cone.outer - cone.angle))

        return points

    return [patch(curve) for curve in section.curves()]
