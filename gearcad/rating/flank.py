"""The safety against pitting (ISO 6336-2).

σ_H0 = Z_H Z_E Z_ε Z_β √(F_t (u + 1) / (d_1 b u))
σ_H = Z_B σ_H0 √(K_A K_γ K_V K_Hβ K_Hα)
S_H = σ_Hlim Z_NT Z_L Z_V Z_R Z_W Z_X / σ_H
"""

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.rating.load_factors import contact_ratio_factor
from gearcad.rating.mesh import Duty, Factors, Mesh, Real

FITTING_RELIEF = (0.8, 2.0)  # times the mean deflection; so much on both gears frees the tips, and no more


def flank_factors(mesh: Mesh, duty: Duty, loads: Factors) -> Factors:
    found = {
        "Z_H": np.sqrt(2 * mesh.base_helix_cosine / (np.cos(mesh.transverse_angle) ** 2 * np.tan(mesh.working_angle))),
        "Z_E": np.sqrt(1 / (np.pi * sum(1 / each.material.plane_modulus for each in mesh.strengths))),
        "Z_epsilon": contact_ratio_factor(mesh),
        "Z_beta": 1 / np.sqrt(np.cos(mesh.helix_angle)),
    }
    nominal = np.sqrt(mesh.force * (mesh.ratio + 1) / (mesh.diameter[0] * mesh.width * mesh.ratio))
    found["sigma_H0"] = nominal * found["Z_H"] * found["Z_E"] * found["Z_epsilon"] * found["Z_beta"]
    found["f_ZCa"] = _relief_factor(mesh, duty, loads)
    found["Z_B"] = _single_contact_factors(mesh, found["f_ZCa"])
    overload = duty.application_factor * mesh.load_sharing * loads["K_V"] * loads["K_Hbeta"] * loads["K_Halpha"]
    found["sigma_H"] = found["Z_B"] * found["sigma_H0"] * np.sqrt(overload)

    lives = [each.flank_life(cycles) for each, cycles in zip(mesh.strengths, mesh.cycles(duty), strict=True)]
    life, endurance = (mesh.both(*each) for each in zip(*lives, strict=True))
    film = {
        symbol: factor**endurance for symbol, factor in _film_factors(mesh, duty).items()
    }  # none under a static load
    found |= {"sigma_Hlim": mesh.of_gears("contact_limit"), "Z_NT": life, **film, "Z_W": 1.0, "Z_X": 1.0}
    found["sigma_HG"] = found["sigma_Hlim"] * life * film["Z_L"] * film["Z_V"] * film["Z_R"]
    return found | {"S_H": found["sigma_HG"] / found["sigma_H"]}


def _relief_factor(mesh: Mesh, duty: Duty, loads: Factors) -> Real:
    """f_ZCa: on helical teeth with no tip relief, the stress peaks where the contact begins."""
    deflection = mesh.unit_load(duty) / loads["c_gamma_alpha"]
    least, most = np.min(mesh.tip_relief) / deflection, np.max(mesh.tip_relief) / deflection
    is_harmless = most <= FITTING_RELIEF[1]
    conditions = [mesh.overlap_ratio == 0, is_harmless & (least >= FITTING_RELIEF[0]), is_harmless & (least > 0)]
    return np.select(conditions, [1.0, 1.0, 1.07], 1.2)


def _single_contact_factors(mesh: Mesh, relief_factor: Real) -> Array:
    """Z_B and Z_D, which lead from the pitch point to each gear's inner point of single contact."""
    tip_roll, pitch = np.sqrt((mesh.tip_diameter / mesh.base_diameter) ** 2 - 1), 2 * np.pi / mesh.teeth
    curvatures = (tip_roll - pitch) * (tip_roll - (mesh.transverse_ratio - 1) * pitch)[::-1]
    spur = np.maximum(np.tan(mesh.working_angle) / np.sqrt(np.maximum(curvatures, 1e-4)), 1)
    spur = np.where(mesh.is_ring, 1, spur)
    return spur + np.minimum(mesh.overlap_ratio, 1) * (np.sqrt(relief_factor) - spur)


def _film_factors(mesh: Mesh, duty: Duty) -> Factors:
    """Z_L, Z_V and Z_R. The softer gear says how much the oil, the speed and the roughness matter."""
    limit = np.clip(min(each.contact_limit for each in mesh.strengths), 850, 1200)
    c_zl, c_zr = np.interp(limit, (850, 1200), (0.83, 0.91)), 0.32 - 0.0002 * limit
    radii = mesh.base_diameter * np.tan(mesh.working_angle) / 2
    roughness = mesh.of_gears("flank_roughness").mean(axis=0) * (10 * (1 / radii).sum(axis=0)) ** (1 / 3)  # Rz_10
    return {
        "Z_L": c_zl + 4 * (1 - c_zl) / (1.2 + 134 / duty.oil_viscosity) ** 2,
        "Z_V": c_zl + 0.02 + 2 * (0.98 - c_zl) / np.sqrt(0.8 + 32 / mesh.velocity),
        "Z_R": (3 / roughness) ** c_zr,
    }
