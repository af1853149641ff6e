"""Rate a mesh."""

import numpy as np

from gearcad.rating.flank import flank_factors
from gearcad.rating.load_factors import load_factors
from gearcad.rating.mesh import Duty, Factors, Mesh
from gearcad.rating.root import root_factors


def rate(mesh: Mesh, duty: Duty) -> Factors:
    """All factors, stresses and safeties, in the order in which they are worked out."""
    given = {
        "m_n": mesh.module,
        "z": mesh.teeth,
        "x_E": mesh.shift,
        "d": mesh.diameter,
        "b": mesh.width,
        "u": mesh.ratio,
    }
    given |= {"beta": np.degrees(mesh.helix_angle), "alpha_wt": np.degrees(mesh.working_angle)}
    given |= {"epsilon_alpha": mesh.transverse_ratio, "epsilon_beta": mesh.overlap_ratio}
    given |= {"F_t": mesh.force, "v": mesh.velocity, "N_L": mesh.cycles(duty)}
    given |= {"K_A": duty.application_factor, "K_gamma": mesh.load_sharing}
    loads = load_factors(mesh, duty)
    return given | loads | flank_factors(mesh, duty, loads) | root_factors(mesh, duty, loads)
