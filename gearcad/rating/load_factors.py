"""The factors by which the true load on a tooth exceeds the nominal one (ISO 6336-1)."""

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.rating.mesh import Duty, Factors, Mesh, Real

_STEEL = 206000.0  # MPa
_FULL_LOAD = 100.0  # N/mm; under it, the teeth do not bear fully
RESONANCE_END, _SUPERCRITICAL = 1.15, 1.5  # of the resonance ratio N
_FINEST_WITHOUT_RELIEF = 6  # From this accuracy class on, a relief is taken to be lost among the deviations.


def load_factors(mesh: Mesh, duty: Duty) -> Factors:
    found = _stiffness(mesh, duty)
    pitch = mesh.pitch_deviation.max(axis=0) * np.cos(mesh.transverse_angle)  # f_pb
    form = mesh.form_deviation.max(axis=0)
    found |= {"f_pb": pitch, "f_falpha": form, "y_alpha": pitch - _after_running_in(mesh, pitch)}
    found |= _dynamic_factor(mesh, duty, found, _after_running_in(mesh, pitch), _after_running_in(mesh, form))
    # K_Fβ = K_Hβ ^ N_F, which is the nearer to K_Hβ the wider the tooth is for its depth.
    slenderness = np.maximum((mesh.own_width / mesh.helices / mesh.depth).min(axis=0), 3)
    exponent = slenderness**2 / (1 + slenderness + slenderness**2)
    found |= {"K_Hbeta": mesh.face_load_factor, "K_Fbeta": mesh.face_load_factor**exponent}
    return found | _transverse_factors(mesh, duty, found, _after_running_in(mesh, np.maximum(pitch, form)))


def _after_running_in(mesh: Mesh, deviation: Real) -> Real:
    return deviation - sum(each.running_in(deviation, mesh.velocity) for each in mesh.strengths) / 2


def _stiffness(mesh: Mesh, duty: Duty) -> Factors:
    """c' = c'_th C_M C_R C_B cos β of one pair of teeth, and c_γα of the whole mesh, in N/(mm·µm)."""
    (x_1, x_2), (per_z_1, per_z_2) = mesh.shift, np.where(mesh.is_ring, 0, 1 / mesh.virtual_teeth)
    flexibility = 0.04723 + 0.15551 * per_z_1 + 0.25791 * per_z_2
    flexibility += -(0.00635 + 0.11654 * per_z_1) * x_1 - (0.00193 + 0.24188 * per_z_2) * x_2
    flexibility += 0.00529 * x_1**2 + 0.00182 * x_2**2
    rack = (1 + 0.5 * (1.2 - mesh.tool_addendum.mean(axis=0))) * (1 - 0.02 * (20 - np.degrees(mesh.pressure_angle)))
    blanks = 1 + np.log(np.clip(mesh.web, 0.2, 1.2)) / (5 * np.exp(np.clip(mesh.rim / mesh.module, 1, 50) / 5))
    modulus = 2 / sum(1 / each.material.elastic_modulus for each in mesh.strengths)
    single = 0.8 * np.min(blanks) * rack * np.cos(mesh.helix_angle) * modulus / _STEEL / flexibility
    single = single * np.minimum(mesh.unit_load(duty) / _FULL_LOAD, 1) ** 0.25
    return {"c_prime": single, "c_gamma_alpha": single * (0.75 * mesh.transverse_ratio + 0.25)}


def _reduced_mass(mesh: Mesh) -> Real:
    """m_red in kg/mm. Each gear counts with J / (b r_b²), as a disc or as its rim."""
    mean = (mesh.tip_diameter + mesh.root_diameter) / 2
    inside = np.where(np.less(mesh.web, 1), mesh.root_diameter - 2 * np.minimum(mesh.rim, abs(mean)), 0)
    masses = np.pi / 8 * mesh.of_gears("density") * (mean**4 - inside**4) / mesh.base_diameter**2 * mesh.mass_share
    return 1 / np.where(mesh.is_ring, 0, 1 / masses).sum(axis=0)


def _dynamic_factor(mesh: Mesh, duty: Duty, found: Factors, pitch: Real, form: Real) -> Factors:
    """K_V, from the deviations that are left after running in, and from the speed's ratio N to that of resonance."""
    load, mass, total = mesh.unit_load(duty), _reduced_mass(mesh), mesh.total_ratio
    resonance = mesh.speed / (30000 / (np.pi * mesh.teeth[0]) * np.sqrt(found["c_gamma_alpha"] / mass))
    worn = np.mean((mesh.of_gears("contact_limit") / 97 - 18.45) ** 2 / 18 + 1.5, axis=0)  # C_ay
    relief = np.maximum(np.min(mesh.tip_relief), worn)
    b_p, b_f = found["c_prime"] * pitch / load, found["c_prime"] * form / load
    b_k = abs(1 - found["c_prime"] * relief / load) if mesh.accuracy_class < _FINEST_WITHOUT_RELIEF else 1.0

    def by_ratio(up_to_two: float, numerator: Real, offset: float) -> Array:
        return np.where(total <= 2, up_to_two, numerator / (np.maximum(total, 2) - offset))

    deviations = 0.32 * b_p + by_ratio(0.34, 0.57, 0.3) * b_f
    subcritical = 1 + resonance * (deviations + by_ratio(0.23, 0.096, 1.56) * b_k)
    resonant = 1 + deviations + by_ratio(0.9, 0.57 - 0.05 * total, 1.44) * b_k
    c_v7 = 0.875 + 0.125 * np.sin(np.pi * (np.clip(total, 1.5, 2.5) - 2))
    supercritical = 0.47 * b_p + by_ratio(0.47, 0.12, 1.74) * b_f + c_v7
    toward_resonance = np.clip((_SUPERCRITICAL - resonance) / (_SUPERCRITICAL - RESONANCE_END), 0, 1)
    start = 0.5 + 0.35 * np.sqrt(np.minimum(load / _FULL_LOAD, 1))  # N_S
    factor = np.where(resonance <= start, subcritical, supercritical + (resonant - supercritical) * toward_resonance)
    return {"m_red": mass, "N": resonance, "N_S": start, "K_V": np.maximum(factor, 1)}


def contact_ratio_factor(mesh: Mesh) -> Real:
    """Z_ε² = (4 − ε_α) (1 − ε_β) / 3 + ε_β / ε_α, with ε_β at most 1."""
    overlap = np.minimum(mesh.overlap_ratio, 1)
    return np.sqrt((4 - mesh.transverse_ratio) / 3 * (1 - overlap) + overlap / mesh.transverse_ratio)


def _transverse_factors(mesh: Mesh, duty: Duty, found: Factors, deviation: Real) -> Factors:
    """K_Hα and K_Fα. At worst, one pair of teeth bears all."""
    total, transverse = mesh.total_ratio, mesh.transverse_ratio
    unevenness = 0.4 * found["c_gamma_alpha"] * deviation / (mesh.unit_load(duty) * found["K_V"] * found["K_Hbeta"])
    factor = np.where(
        total <= 2, total / 2 * (0.9 + unevenness), 0.9 + unevenness * np.sqrt(2 * abs(total - 1) / total)
    )
    return {
        "K_Halpha": np.clip(factor, 1, np.maximum(total / (transverse * contact_ratio_factor(mesh) ** 2), 1)),
        "K_Falpha": np.clip(factor, 1, np.maximum(total / (0.25 * transverse + 0.75), 1)),
    }
