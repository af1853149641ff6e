"""What a harmonic drive needs under load: the flexspline's material, and the springs of its generator."""

import numpy as np

from gearcad.drives.harmonic.keys import HarmonicKeys, generator_angle
from gearcad.drives.load_case import with_constants
from gearcad.keys.load import as_material, is_loaded, own_material
from gearcad.loading.case import Generator, Shaft, Support
from gearcad.loading.materials import Material
from gearcad.parts.data_sheet import DataSheet

_SPRING_SPACING = 4.0  # degrees
_USUAL_STIFFNESS = 1000  # N/mm at one wave, for each millimeter of the bore
_UNDER_LOAD = (
    *("loaded_worst_gap", "loaded_worst_angle", "loaded_worst_distance", "collision_torque"),
    *("generator_give_distance", "rim_bulge_height", "torsional_stiffness"),
    *("least_wind_up_angle", "greatest_wind_up_angle"),
)


def flexspline_material(keys: HarmonicKeys, sheet: DataSheet) -> Material:
    """Its own table comes first, then `elastic_modulus`, and then the drive's material."""
    usual = HarmonicKeys.model_fields["elastic_modulus"].default
    modulus, shared = None if keys.elastic_modulus == usual else keys.elastic_modulus, as_material(keys.material)
    given = own_material(keys, "flexspline") or (
        shared if shared and modulus in (None, shared.elastic_modulus) else None
    )
    material = with_constants(given, modulus if given else keys.elastic_modulus, keys.poisson_ratio)
    assert material
    sheet.resolved["elastic_modulus"] = material.elastic_modulus
    if keys.torque or is_loaded(keys):
        sheet.resolved["poisson_ratio"] = material.poisson_ratio
    if not given:
        sheet.assume(["rim_bending_stress"], "elastic_modulus")
    if not given and "poisson_ratio" in sheet.resolved:
        sheet.assume(["cup_twist_angle", "tooth_skew_distance"], "elastic_modulus", "poisson_ratio")
    return material


def support(keys: HarmonicKeys, sheet: DataSheet) -> Support:
    """With the generator held, a turn of the flexspline through the wave is the same as one of the ring against it."""
    if not (keys.torque or is_loaded(keys)):
        return Support()
    z1, z2 = keys.teeth
    stiffness = sheet.resolved["generator_stiffness"] = keys.generator_stiffness or _USUAL_STIFFNESS * keys.module * z1
    sheet.assume(_UNDER_LOAD, "generator_stiffness")
    angle = generator_angle(keys)
    if keys.generator == "cam":  # each wave counts as a quarter turn
        degrees, springs_per_wave = np.arange(-90, 90, _SPRING_SPACING), 90 / _SPRING_SPACING
    else:
        count = int(2 * angle / _SPRING_SPACING) + 2 if keys.generator == "discs" else 2
        degrees = np.unique(np.linspace(-angle, angle, count))
        springs_per_wave = len(degrees)
    angles = np.radians(np.r_[degrees, degrees + 180])
    return Support(
        [Shaft(("circular_spline",), turn=1 if keys.fixed == "flexspline" else -z1 / z2)],
        generator=Generator(angles, np.full(len(angles), stiffness / springs_per_wave)),
        output_torque=keys.torque,
    )
