"""Forces and nominal stresses of an involute pair, for a first sizing. The formulas are those of ISO 6336.

    F_t  = 2 T / d_1                                        tangential force at the reference circle
    σ_H0 = Z_H Z_E Z_ε Z_β √(F_t (u ± 1) / (d_1 b u))       nominal contact stress; minus for a ring
    σ_F0 = F_t / (b m_n) Y_Fa Y_Sa Y_ε Y_β                  nominal root stress

T is the pinion's torque, d_1 its reference diameter, b the face width and u = z_2 / z_1.
"""

import math

from gearcad.analysis import strength
from gearcad.drives.involute.keys import InvoluteKeys
from gearcad.drives.load_case import with_constants
from gearcad.errors import Change, Infeasible
from gearcad.keys.load import as_material, own_material
from gearcad.loading.materials import STEEL, Material
from gearcad.model import Part
from gearcad.parts.data_sheet import DataSheet
from gearcad.profiles.involute import Tooth


def given_materials(keys: InvoluteKeys, names: list[str]) -> dict[str, Material]:
    """The materials of those parts that have one. `elastic_modulus` and `poisson_ratio` stand for the drive's."""
    shared = with_constants(as_material(keys.material), keys.elastic_modulus, keys.poisson_ratio)
    return {name: material for name in names if (material := own_material(keys, name) or shared)}


def add_loads(sheet: DataSheet, keys: InvoluteKeys, teeth: list[Tooth], gears: list[Part]) -> None:
    """Enter the loads in the data sheets of the drive and of its parts. A rack has no entry in `teeth`."""
    values, pinion, torque = sheet.values, teeth[0].gear, keys.torque or 0.0
    parts, given = [gear.values for gear in gears], given_materials(keys, [gear.name for gear in gears])
    materials = [given.get(gear.name, STEEL) for gear in gears]
    if not (keys.material or any(own_material(keys, gear.name) for gear in gears)):
        ratio = STEEL.poisson_ratio if keys.poisson_ratio is None else keys.poisson_ratio
        sheet.resolved |= {"elastic_modulus": materials[0].elastic_modulus, "poisson_ratio": ratio}
        sheet.assume(["nominal_contact_stress"], "elastic_modulus", "poisson_ratio")
    module, diameter = values["module"], parts[0]["reference_diameter"]
    working_angle = math.radians(values["working_pressure_angle"])
    transverse, overlap = values["transverse_contact_ratio"], values["overlap_ratio"]
    if not transverse or not working_angle:
        raise Infeasible("torque", "cannot be carried, since the involutes never meet", Change({"torque": None}))

    force = 2000 * torque / diameter  # N, from N·m and mm
    width = min(part["face_width"] for part in parts) - (keys.groove or 0.0)
    curvature = 1.0  # (u ± 1) / u, which is 1 for a rack
    if len(teeth) > 1:
        curvature += teeth[1].gear.outward * pinion.teeth / teeth[1].gear.teeth
    factor = strength.contact_factor(pinion, working_angle, transverse, overlap)
    factor *= strength.elasticity_factor(*(material.plane_modulus for material in materials))
    values |= {
        "torque": torque,
        "tangential_force": force,
        "radial_force": force * math.sin(working_angle) / math.cos(pinion.transverse_pressure_angle),
        "axial_force": 0.0 if keys.herringbone else force * abs(math.tan(pinion.helix_angle)),
        "nominal_contact_stress": factor * math.sqrt(force / (diameter * width) * curvature),
    }
    for tooth, part in zip(teeth, parts, strict=False):
        if not tooth.gear.internal:
            form, notch = strength.root_factors(tooth.gear, tooth.root_radius)
            sharing = strength.load_sharing_factor(tooth.gear, transverse, overlap)
            loaded_width = min(part["face_width"], width + 2 * module)  # an overhang carries for a module at each end
            part["nominal_root_stress"] = force / (loaded_width * module) * form * notch * sharing
    sheet.note(
        "no_load_rating", "The stresses are nominal, with no load, life or safety factor. This is no load rating."
    )
