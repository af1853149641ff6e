"""A flexspline under load. Its cup is a body like any other; what it adds is the generator, and the bending of its rim.

The generator is a ring of radial springs that touch the bent cup without force, and can only push. Angles φ are counted
in the cup's own frame.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.geometry.arrays import Array, Points, xyz
from gearcad.geometry.bending import Wave
from gearcad.loading.body_compliance import BodyCompliance
from gearcad.loading.drivetrain import Drivetrain, Flanks
from gearcad.profiles.waves import curvature_change


@dataclass(frozen=True, eq=False)
class Cup:
    """A flexspline in one pose."""

    member: int
    flanks: Flanks
    wave: Wave
    major_axis: float  # its φ
    spring_angles: Array  # (n,): from the major axis
    compliance: Array  # (n,): of each spring

    @cached_property
    def influence(self) -> Array:
        """The rows of the body's matrix Φ for the springs."""
        return self._body.influence(*self._on_roots(self.major_axis + self.spring_angles, self.wave.middle, 1))

    def radial(self, amplitudes: Array, angles: Array) -> Array:
        """The displacement w (n,) that the load adds at mid-face, at the angles φ (n,)."""
        return self._body.displacements(*self._on_roots(angles, self.wave.middle, 1), amplitudes)

    def twist(self, amplitudes: Array, z: float) -> float:
        """The mean displacement around the axis, at this height of the rim."""
        angles = np.linspace(0, 2 * np.pi, self.wave.teeth, endpoint=False)
        return float(self._body.displacements(*self._on_roots(angles, z, 1j), amplitudes).mean())

    def wave_stresses(self, v: Array) -> Array:
        """The stress (tooth, gauge, v) in the roots, from the bending of the rim by the wave.

        The change of curvature is −(w'' + w) / r². It grows toward the open end, since the cup bends as a cone.
        """
        wave, teeth = self.wave, self.flanks.teeth
        assert teeth
        angles = 2 * np.pi * np.arange(wave.teeth) / wave.teeth
        taper = (wave.diaphragm - 2 * wave.middle * v) / (wave.diaphragm - wave.middle)
        curvature = curvature_change(wave.harmonics, angles - self.major_axis)[:, None] * taper
        modulus = self.flanks.material.elastic_modulus
        return modulus * teeth.rim_bending[:, None] * curvature[:, None] / wave.neutral_radius**2

    @property
    def _body(self) -> BodyCompliance:
        assert self.flanks.body
        return self.flanks.body

    def _on_roots(self, angles: Array, z: float, direction: complex) -> tuple[Points, Points]:
        """Points of the root circle, and a direction at each: 1 is outward, and 1j counterclockwise."""
        outward = np.exp(1j * angles)
        return xyz(self.wave.root_radius * outward, z), xyz(direction * outward, 0)


def cup_of(drivetrain: Drivetrain, angle: float) -> Cup | None:
    """The flexspline of a drive at this input angle, if it has one."""
    generator = drivetrain.case.support.generator
    for number, member in enumerate(drivetrain.members):
        if generator and (wave := drivetrain.mechanism.body(member.body).bend):
            return Cup(number, member.flanks, wave, wave.speed * angle, generator.angles, 1 / generator.stiffness)
    return None
