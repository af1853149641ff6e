"""Bend a thin toothed ring or cup, such as a flexspline, by a wave that travels around it.

The axis is Z and angles are in radians. The model is the classical theory of thin rings whose
neutral line does not stretch:

    dv/dφ = -w
    θ = (v - dw/dφ) / r

    r   radius of the neutral line before it is bent
    φ   angle from the crest of the wave, which is the major axis
    w   radial displacement of the neutral line, positive outward
    v   tangential displacement, positive counterclockwise
    θ   rotation of the normal to the neutral line

Each tooth moves with the normal at its middle, as a rigid body. In a cup, w, v and θ fall linearly
to zero at the diaphragm.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gearcad.geometry.arrays import Array, PlanePoints, Points, xy, xyz

# Each step of `Wave.unbend` gains about two digits. A wave that is higher than this fraction of the
# neutral radius converges more slowly, and takes more steps.
_SMALL_WAVE = 0.012
_SMALL_WAVE_STEPS = 3
_LARGE_WAVE_STEPS = 6
_OFF_AXIS = 1e-9  # A point on the axis has no polar angle, so it is moved by this many millimeters.


def displacements(harmonics: Array, angle: ArrayLike) -> tuple[Array, Array, Array]:
    """Return w, v and r θ at the angles φ, each in the shape of `angle`.

    `harmonics` (k,) holds the coefficients c for the orders n = 2, 4, 6, ...:

        w = Re Σ c e^(inφ)      v = -Im Σ (c / n) e^(inφ)      r θ = Im Σ (n - 1/n) c e^(inφ)
    """
    orders = 2.0 * np.arange(1, len(harmonics) + 1)
    phasor = np.exp(2j * np.ravel(angle))
    powers = np.empty((len(orders), len(phasor)), dtype=complex)  # e^(inφ)
    powers[0] = phasor
    for k in range(1, len(orders)):
        np.multiply(powers[k - 1], phasor, out=powers[k])
    factors = np.array([np.ones(len(orders)), -1 / orders, orders - 1 / orders])
    w, v, r_theta = ((factors * harmonics) @ powers).reshape(3, *np.shape(angle))
    return w.real, v.imag, r_theta.imag


@dataclass(frozen=True, eq=False)
class Wave:
    """The deformation of a cup by a wave generator with two lobes. Lengths are in millimeters."""

    harmonics: Array  # These are the coefficients c of `displacements`, at the height `middle`.
    neutral_radius: float
    middle: float  # At this z, the wave has the size that `harmonics` gives.
    diaphragm: float  # At this z and above, the cup does not bend.
    teeth: int
    root_radius: float  # This is the radius of the root circle.
    blend: float  # Over this height above the root, the bending rim passes into the rigid tooth.
    speed: float  # The crest moves around the part by this angle for each radian of input.
    boss: float = 0.0  # Within this radius, a boss inside the cup does not bend.

    def bend(self, points: Points, input_angle: ArrayLike) -> Points:
        """Move points (..., 3) of the round cup to their places on the bent cup."""
        return xyz(self._bent(xy(points), points[..., 2], input_angle), points[..., 2])

    def unbend(self, points: Points, input_angle: ArrayLike) -> Points:
        """Undo `bend` for points (..., 3).

        Each step bends a guess, and corrects the guess by the errors in polar angle and in radius.
        """
        target, z = xy(points), points[..., 2]
        is_small = abs(self.harmonics).sum() < _SMALL_WAVE * self.neutral_radius
        guess = target = np.where(abs(target) < _OFF_AXIS, _OFF_AXIS, target)
        for _ in range(_SMALL_WAVE_STEPS if is_small else _LARGE_WAVE_STEPS):
            bent = self._bent(guess, z, input_angle)
            ratio = target / bent
            radial_scale = 1 + (abs(target) - abs(bent)) / abs(guess)
            guess = guess * ratio / abs(ratio) * radial_scale
        return xyz(guess, z)

    def _bent(self, plane: PlanePoints, z: Array, input_angle: ArrayLike) -> PlanePoints:
        """Bend plane points (...) that lie at the heights z (...)."""
        radius, angle, angular_pitch = abs(plane), np.angle(plane), 2 * np.pi / self.teeth
        # A point of the rim moves with its own normal, and a point of a tooth with the normal at
        # the middle of that tooth. A quintic step passes smoothly from the one to the other.
        height = np.minimum(np.maximum((radius - self.root_radius) / self.blend, 0), 1)
        rigidity = height * height * height * (10 + height * (6 * height - 15))
        normal_angle = angle - rigidity * (angle - angular_pitch * np.rint(angle / angular_pitch))

        phi = normal_angle - self.speed * np.asarray(input_angle)
        w, v, r_theta = displacements(self.harmonics, phi)
        taper = np.maximum(self.diaphragm - z, 0) / (self.diaphragm - self.middle) * (radius >= self.boss)
        r = self.neutral_radius
        offset = (radius * np.exp(1j * (angle - normal_angle)) - r) * np.exp(1j * (taper * r_theta / r))
        return (r + taper * w + offset) * np.exp(1j * (normal_angle + taper * v / r))
