"""Factors for the nominal contact stress and root stress of involute teeth.

The contact factors are those of ISO 6336-2. The root factors are for a load at the tooth tip, as in
method C of DIN 3990-3. All load factors are left at 1. Lengths are in normal modules.

    α_n, α_t, α_wt   normal, transverse and working transverse pressure angle
    β, β_b           helix angle on the reference circle and on the base circle
    ε_α, ε_β         transverse contact ratio (`transverse`) and overlap ratio (`overlap`)
"""

import math

from gearcad.profiles.involute import Gear, involute


def contact_factor(pinion: Gear, working_angle: float, transverse: float, overlap: float) -> float:
    """The product Z_H Z_ε Z_β of the zone, contact ratio and helix angle factors.

    Z_H² = 2 cos β_b / (cos² α_t tan α_wt)
    Z_ε² = (4 - ε_α) (1 - ε_β) / 3 + ε_β / ε_α,  with ε_β at most 1 and ε_α from 1 to 3
    Z_β² = 1 / cos β
    """
    zone_squared = (
        2 * pinion.base_helix_cosine / (math.cos(pinion.transverse_pressure_angle) ** 2 * math.tan(working_angle))
    )
    overlap, transverse = min(overlap, 1), min(max(transverse, 1), 3)
    return math.sqrt(
        zone_squared * ((4 - transverse) / 3 * (1 - overlap) + overlap / transverse) / math.cos(pinion.helix_angle)
    )


def elasticity_factor(first: float, second: float) -> float:
    """Z_E = √(1 / (π (1 / E'_1 + 1 / E'_2))), from the moduli E' = E / (1 − ν²) of the two gears."""
    return math.sqrt(1 / (math.pi * (1 / first + 1 / second)))


def root_factors(gear: Gear, root_radius: float) -> tuple[float, float]:
    """The form factor Y_Fa and the stress correction factor Y_Sa of an external tooth.

    The critical section lies at the 30° tangents to the fillets of the virtual spur gear, which
    has z_n teeth. `root_radius` is that of the basic rack. E, G, H and θ are the standard's
    auxiliary values.

        Y_Fa = 6 h_Fa cos α_Fan / (s_Fn² cos α_n)
        Y_Sa = (1.2 + 0.13 L) q_s^(1 / (1.21 + 2.3 / L)),  L = s_Fn / h_Fa,  q_s = s_Fn / (2 ρ_F)

        s_Fn   root chord at the critical section    ρ_F     fillet radius there
        h_Fa   bending moment arm                    α_Fan   load direction angle
        α_an   pressure angle at the tip             q_s     notch parameter
    """
    alpha_n = gear.pressure_angle
    z_n = gear.teeth / (gear.base_helix_cosine**2 * math.cos(gear.helix_angle))
    e = (
        (math.pi - gear.rack_thickness) / 2
        - gear.dedendum * math.tan(alpha_n)
        - root_radius * math.tan(math.pi / 4 - alpha_n / 2)
    )
    g = root_radius - gear.dedendum + gear.shift
    h = 2 / z_n * (math.pi / 2 - e) - math.pi / 3
    theta = math.pi / 6
    for _ in range(30):  # Fixed-point iteration of θ = (2 G / z_n) tan θ - H.
        theta = 2 * g / z_n * math.tan(theta) - h
    s_fn = z_n * math.sin(math.pi / 3 - theta) + math.sqrt(3) * (g / math.cos(theta) - root_radius)
    rho_f = root_radius + 2 * g**2 / (math.cos(theta) * (z_n * math.cos(theta) ** 2 - 2 * g))
    alpha_an = math.acos(min(z_n * math.cos(alpha_n) / (z_n + 2 * (gear.shift + gear.addendum)), 1))
    alpha_fan = (
        alpha_an
        - (gear.rack_thickness + 2 * gear.shift * math.tan(alpha_n)) / z_n
        - involute(alpha_n)
        + involute(alpha_an)
    )
    h_fa = (
        z_n / 2 * (math.cos(alpha_n) / math.cos(alpha_fan) - math.cos(math.pi / 3 - theta))
        + (root_radius - g / math.cos(theta)) / 2
    )
    q_s = min(max(s_fn / (2 * max(rho_f, 1e-6)), 1), 8)  # The formula for Y_Sa holds in this range.
    y_fa = 6 * h_fa * math.cos(alpha_fan) / (s_fn**2 * math.cos(alpha_n))
    return y_fa, (1.2 + 0.13 * s_fn / h_fa) * q_s ** (1 / (1.21 + 2.3 * h_fa / s_fn))


def load_sharing_factor(gear: Gear, transverse: float, overlap: float) -> float:
    """The product Y_ε Y_β of the contact ratio factor and the helix angle factor.

    Y_ε = 0.25 + 0.75 cos² β_b / ε_α,  with ε_α at least 1
    Y_β = 1 - ε_β β / 120°,  with ε_β at most 1 and β at most 30°
    """
    helix = min(abs(math.degrees(gear.helix_angle)), 30)
    return (0.25 + 0.75 * gear.base_helix_cosine**2 / max(transverse, 1)) * (1 - min(overlap, 1) * helix / 120)
