"""The bending of a flexspline's rim by the wave, and what it endures. The rim is a thin ring of the thickness t."""

import numpy as np

from gearcad.geometry.bending import Wave
from gearcad.profiles.waves import curvature_change

_STIFFEST_PLASTIC = 5000  # Elastic modulus in MPa. Filled plastics are stiffer and bear less strain.
_PLASTIC_STRAIN, _STEEL_STRAIN = 0.01, 0.0024  # See `endurable_strain`.


def rim_bending_strain(wave: Wave, wall: float) -> float:
    """The greatest bending strain of the rim without load, ε = Δκ t / 2.

    Δκ is the change of curvature. It is greatest at the open end, since the cup bends as a cone.
    """
    curvature = abs(curvature_change(wave.harmonics, np.linspace(0, np.pi / 2, 181))).max() / wave.neutral_radius**2
    return float(wall / 2 * curvature * wave.diaphragm / (wave.diaphragm - wave.middle))


def endurable_strain(elastic_modulus: float) -> float:
    """An estimate of the strain that a flexspline endures without limit in reversed bending.

    It equals about 500 MPa in a quenched and tempered steel, and 20 MPa in a nylon with E = 2000 MPa.
    """
    return _PLASTIC_STRAIN if elastic_modulus < _STIFFEST_PLASTIC else _STEEL_STRAIN
