"""The safety against a broken root (ISO 6336-3).

σ_F0 = F_t Y_F Y_S Y_β Y_B / (b m_n)
σ_F = σ_F0 K_A K_γ K_V K_Fβ K_Fα
S_F = σ_Flim Y_ST Y_NT Y_δrelT Y_RrelT Y_X Y_M / σ_F
"""

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.rating.mesh import Duty, Factors, Mesh, Real

_TEST_GEAR = 2.0  # Y_ST
_REVERSED = 0.7  # Y_M, for a root that is bent both ways in every turn
THINNEST_RIM, THINNEST_RING = 0.5, 1.75  # in tooth depths, and in modules. The rim factor ends there.


def root_factors(mesh: Mesh, duty: Duty, loads: Factors) -> Factors:
    found = _form_factors(mesh)
    steepness = np.minimum(np.degrees(mesh.helix_angle), 30)
    found["Y_beta"] = (1 - np.minimum(mesh.overlap_ratio, 1) * steepness / 120) / np.cos(np.radians(steepness)) ** 3
    found["s_R"] = np.minimum(mesh.rim, abs(mesh.root_diameter) / 2)
    found["Y_B"] = _rim_factor(mesh)
    found["b_F"] = mesh.root_width
    nominal = mesh.force / (mesh.root_width * mesh.module)
    found["sigma_F0"] = nominal * found["Y_F"] * found["Y_S"] * found["Y_beta"] * found["Y_B"]
    overload = duty.application_factor * mesh.load_sharing * loads["K_V"] * loads["K_Fbeta"] * loads["K_Falpha"]
    found["sigma_F"] = found["sigma_F0"] * overload

    own = []
    for i, (strength, cycles) in enumerate(zip(mesh.strengths, mesh.cycles(duty), strict=True)):
        life, endurance = strength.root_life(cycles)
        notch = strength.notch_sensitivity(found["q_s"][i], found["Y_S"][i], endurance)
        own.append(
            (life, notch, strength.root_surface_factor**endurance, strength.size_factor(mesh.module) ** endurance)
        )
    limit: Factors = {"sigma_Flim": mesh.of_gears("bending_limit"), "Y_ST": _TEST_GEAR}
    limit |= {symbol: mesh.both(*pair) for symbol, *pair in zip(("Y_NT", "Y_delta", "Y_R", "Y_X"), *own, strict=True)}
    limit["Y_M"] = np.where(mesh.is_reversed, _REVERSED, np.ones_like(found["Y_F"]))
    found |= limit | {"sigma_FG": np.prod(np.broadcast_arrays(*limit.values()), axis=0)}
    return found | {"S_F": found["sigma_FG"] / found["sigma_F"]}


def _form_factors(mesh: Mesh) -> Factors:
    """Y_F and Y_S, for a load at the outer point of single contact of the virtual spur gear. Lengths are in modules.

    The critical section lies where the fillet's tangent is at 30° to the tooth, or in a ring at 60°. A ring's fillet is
    taken as that of a substitute rack, as in the edition of 2006. E, G, H and θ are the standard's auxiliary values.
    """
    z_n, alpha, sign = mesh.virtual_teeth, mesh.pressure_angle, np.sign(mesh.teeth)
    depth, radius = mesh.tool_addendum, mesh.tool_radius
    tangent = np.where(mesh.is_ring, np.pi / 6, np.pi / 3)
    e = np.pi / 4 - depth * np.tan(alpha) - (1 - np.sin(alpha)) * radius / np.cos(alpha)
    radius = radius + mesh.is_ring * abs(depth - radius) ** 1.95 / (3.156 * 1.036**mesh.cutter_teeth)
    g, h = radius - depth + mesh.shift, 2 / z_n * (np.pi / 2 - e) - tangent
    theta = tangent.copy()
    for _ in range(6):  # Newton's method for θ = (2 G / z_n) tan θ − H
        theta -= (2 * g / z_n * np.tan(theta) - h - theta) / (2 * g / z_n / np.cos(theta) ** 2 - 1)
    reach = g / np.cos(theta) - radius
    chord = z_n * np.sin(tangent - theta) + 2 * np.sin(tangent) * reach
    fillet = radius + 2 * g**2 / (np.cos(theta) * (z_n * np.cos(theta) ** 2 - 2 * g))

    virtual_ratio = mesh.transverse_ratio / mesh.base_helix_cosine**2  # ε_αn
    base, tip = z_n * np.cos(alpha), z_n + (mesh.tip_diameter - mesh.diameter) / mesh.module
    pairs_in_contact = np.clip(np.floor(virtual_ratio), 1, 2)
    roll = sign * np.sqrt(np.maximum(tip**2 - base**2, 0)) - 2 * np.pi * np.cos(alpha) * (
        virtual_ratio - pairs_in_contact
    )
    loaded, angle = sign * np.hypot(roll, base), np.arctan(roll / base)  # d_en and α_en
    half_tooth = (np.pi / 2 + 2 * mesh.shift * np.tan(alpha)) / z_n + np.tan(alpha) - alpha - np.tan(angle) + angle
    load_angle = angle - half_tooth
    arm = (
        loaded * np.cos(angle) / np.cos(load_angle) - z_n * np.cos(tangent - theta) - 2 * np.cos(tangent) * reach
    ) / 2

    notch, stubbiness, sharing = np.clip(chord / (2 * fillet), 1, 8), chord / arm, _sharing_factor(mesh, virtual_ratio)
    return {
        **{"z_n": z_n, "s_Fn": chord, "h_Fe": arm, "rho_F": fillet, "alpha_Fen": np.degrees(load_angle)},
        **{"q_s": notch, "f_epsilon": sharing},
        "Y_F": 6 * arm * np.cos(load_angle) / (chord**2 * np.cos(alpha)) * sharing,
        "Y_S": (1.2 + 0.13 * stubbiness) * notch ** (1 / (1.21 + 2.3 / stubbiness)),
    }


def _sharing_factor(mesh: Mesh, virtual_ratio: Real) -> Real:
    """f_ε: the share of the load that the loaded tooth has."""
    overlap, is_deep = np.minimum(mesh.overlap_ratio, 1), virtual_ratio >= 2
    helical = np.sqrt((1 - overlap) / np.where(is_deep, 2, 1) + overlap / virtual_ratio)
    return np.where(is_deep & (overlap == 0), 0.7, helical)


def _rim_factor(mesh: Mesh) -> Array:
    """Y_B = 1.6 ln(2.242 h / s_R) under 1.2 tooth depths h; in a ring, 1.15 ln(8.324 m_n / s_R) under 3.5 modules."""
    rim = np.minimum(mesh.rim, 10 * mesh.depth)
    return np.maximum(
        np.where(mesh.is_ring, 1.15 * np.log(8.324 * mesh.module / rim), 1.6 * np.log(2.242 * mesh.depth / rim)), 1
    )
