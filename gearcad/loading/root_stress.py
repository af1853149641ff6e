"""The tension in the roots of a row of teeth. It has three parts:

    σ = k σ_teeth + E K ε + σ_wave

σ_teeth comes from the loads on the tooth and its neighbors, and k from its free end faces. ε is the stretch of the root
line as the body under it gives, and K the stress concentration of the root. Only a flexspline has σ_wave.
"""

import numpy as np

from gearcad.geometry.arrays import Array, Indices, Mask
from gearcad.loading.cup import Cup
from gearcad.loading.drivetrain import Flanks
from gearcad.loading.tooth_compliance import ToothLoads
from gearcad.loading.tooth_section import ToothSection

_BESIDE_CONTACT = 0.35  # modules
_STRETCH_ROWS = 7  # along the tooth, since the stretch is smooth


def root_stresses(flanks: Flanks, loads: ToothLoads, forces: Array, amplitudes: Array | None, cup: Cup | None) -> Array:
    """The stress (tooth, gauge, place along it) of the teeth that bear; or of all teeth of a flexspline.

    The forces (n,) act at the `loads`. `amplitudes` are those of the body's modes, if it has any.
    """
    model, section = flanks.teeth, flanks.section
    assert model
    assert section
    teeth = np.arange(section.repeat.count) if cup else np.unique(loads.arc // section.perimeter).astype(int)
    along = np.linspace(0, section.length, 2 * int(section.length / section.size) + 5)
    stress = model.root_stresses(loads, forces, teeth, along)
    for flank in np.unique(2 * loads.arc // section.perimeter % 2).astype(int):
        stress[:, model.gauge_flanks == flank] *= model.end_factors(flank, along)
    if amplitudes is not None:
        stretch = _stretch(flanks, amplitudes, teeth[:, None] + np.arange(2), along)[:, model.gauge_flanks]
        stress += flanks.material.elastic_modulus * model.rim_stretching[:, None] * stretch
    if cup:
        stress += cup.wave_stresses(along / section.length)
    for row in np.flatnonzero(np.isin(teeth, loads.arc // section.perimeter % section.repeat.count) | (not cup)):
        stress[row, _beside_contacts(section, loads, teeth[row] * section.perimeter + model.gauge_arcs, along)] = 0
    return stress


def _beside_contacts(section: ToothSection, loads: ToothLoads, arcs: Array, along: Array) -> Mask:
    """Which places (arc, along) lie so near a contact that their stress is that of the flank."""
    reach, whole = _BESIDE_CONTACT * section.size, section.perimeter * section.repeat.count
    across = abs((arcs[:, None] - loads.arc + whole / 2) % whole - whole / 2) < reach
    return across @ (abs(along - loads.along[:, None]) < reach + loads.extent[:, None] / 2)


def _stretch(flanks: Flanks, amplitudes: Array, roots: Indices, along: Array) -> Array:
    """The mean strain (..., along) across roots (...), from the middle of one tooth to that of the next."""
    section, body = flanks.section, flanks.body
    assert section
    assert body
    numbers, number_of_root = np.unique(roots, return_inverse=True)
    rows = np.linspace(0, 1, _STRETCH_ROWS)
    arc, v = np.repeat(numbers * section.perimeter, len(rows)), np.tile(rows, len(numbers))
    points, _, across = section.frames(arc, v)
    pitch = section.pitch * section.scale(section.along(v))
    ahead, behind = (
        body.displacements(points + way * pitch[:, None] / 2 * across, across, amplitudes) for way in (1, -1)
    )
    shares = np.array([np.interp(along, section.along(rows), each) for each in np.eye(len(rows))])
    return (((ahead - behind) / pitch).reshape(len(numbers), -1) @ shares)[number_of_root.reshape(roots.shape)]
