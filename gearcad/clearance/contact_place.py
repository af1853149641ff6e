"""Tell what has come nearest, of two gears that are known by their facets: flanks, tips, a face, or something odd.

Probes stand off a gear's nearest point, in all directions of its axial section. Those that go toward the mate, and
stand square on the surface, show which way it faces.
"""

import math
from collections.abc import Sequence

import numpy as np

from gearcad.clearance.facets import MeshGapMeter
from gearcad.clearance.motion import Turn
from gearcad.clearance.result import Contact, Measurement
from gearcad.geometry.arrays import inverse, transform, xy, xyz
from gearcad.geometry.surface import Circle
from gearcad.model import Pitching

_PROBE = 0.1  # modules from the surface
_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)  # as radial + i axial
_IN_A_PITCH = np.arange(12) / 12
_OTHER_TEETH = np.array([-2, -1, 1, 2, 3])
_UNLIKE = 0.03  # modules by which a point must miss most other teeth, to be odd
_SQUARE = 0.99  # the least cosine between a probe and the normal
_PARALLEL = math.cos(math.radians(1))


def contact_of(
    meter: MeshGapMeter, pitchings: Sequence[Pitching | None], turns: Sequence[Turn], found: Measurement, module: float
) -> Contact:
    is_parallel = len(turns) < 2 or abs(float(turns[0].frame[:3, 2] @ turns[1].frame[:3, 2])) > _PARALLEL
    sides = {_of_gear(meter, side, own, found, module, is_parallel) for side, own in enumerate(pitchings) if own}
    return next(each for each in (Contact.ODD, Contact.FACE, Contact.TIPS, Contact.FLANKS) if each in sides)


def _of_gear(
    meter: MeshGapMeter, side: int, pitching: Pitching, found: Measurement, module: float, is_parallel: bool
) -> Contact:
    (body, mate), (mesh, mate_mesh) = meter.bodies[:: 1 - 2 * side], meter.meshes[:: 1 - 2 * side]
    nearest, reach = mesh.nearest(body.to_own(found.place, found.angle)), _PROBE * module
    point = transform(inverse(pitching.frame), nearest)
    outward = np.exp(1j * np.angle(xy(point))) if isinstance(pitching.repeat, Circle) else 1
    probes = transform(pitching.frame, point + reach * xyz(_DIRECTIONS.real * outward, _DIRECTIONS.imag))
    to_mate = mate_mesh.distance(mate.to_own(body.to_world(probes, found.angle), found.angle), signed=True)
    is_toward = to_mate < max(found.least - reach, 0) + reach / 3

    # A surface that runs all around the gear keeps its distance from a probe, as the gear turns.
    turned = transform(pitching.step(_IN_A_PITCH)[:, None], probes)
    distances = mesh.distance(turned.reshape(-1, 3), signed=True).reshape(len(turned), -1)
    if (is_toward & (abs(distances - reach) < reach / 3).all(axis=0)).any():
        return Contact.FACE
    if np.median(mesh.distance(transform(pitching.step(_OTHER_TEETH), nearest))) > _UNLIKE * module:
        return Contact.ODD
    square = _DIRECTIONS[is_toward & (distances[0] > _SQUARE * reach) & is_parallel]
    if np.isclose(square.real, 0).any():  # A flange also shows between the teeth.
        return Contact.FACE
    return Contact.TIPS if np.isclose(square.imag, 0).any() else Contact.FLANKS
