"""Estimate the contact ratio of two gears that are known only as triangle meshes.

One flank is followed through the mesh. While it is in contact, its gap stays at the least value.
Before and after, the gap grows with the square of the angle of rotation. Let D(t) be the rotation,
in pitches, over which the gap is within t of the least. Then, with some constant c,

    D(t) = D(0) + c √t,   so the contact ratio is   ε = D(0) = 2 D(t) - D(4 t).

This extrapolation allows t to be larger than the error of the facets. The method is gearcad's own.
"""

import numpy as np
import trimesh

from gearcad.clearance.facets import MeshGapMeter
from gearcad.geometry.arrays import Points, dot, norm, unit
from gearcad.geometry.triangles import bisected

_NEAR = 0.005  # The threshold t, in modules.
_STEPS = 40  # Number of poses in each pitch.
_MOST_PITCHES = 12  # The flank is followed at most this far in each direction.
_OUT_OF_MESH = 0.3  # The flank has left the mesh when its gap has grown by this many modules.
_SPACING = 0.04  # Longest wanted edge of a triangle on the flank, in modules.
_MOST_TRIANGLES = 1200  # The flank is not divided further once it has this many.
_LEADING_COSINE = 0.2  # Least cosine between the normal of a leading facet and its motion.


def estimated_contact_ratio(meter: MeshGapMeter, side: int, cycle: float, module: float, ripple: float) -> float:
    """The contact ratio, from one flank of body `side`. `cycle` is the input angle for one pitch.

    `ripple` is by how much coarse facets make the least gap vary. The threshold t is no less than that.
    """
    body, mate, mate_mesh = meter.bodies[side], meter.bodies[1 - side], meter.meshes[1 - side]
    points = _flank_points(meter, side, cycle, module)

    def gap(step: int) -> float:
        angle = step * cycle / _STEPS
        return float(mate_mesh.distance(mate.to_own(body.to_world(points, angle), angle), reach=module).min())

    gaps = [gap(0)]
    for direction in (1, -1):
        for step in range(1, _MOST_PITCHES * _STEPS):
            gaps.append(gap(direction * step))
            if gaps[-1] > min(gaps) + _OUT_OF_MESH * module:
                break
    excess = np.array(gaps) - min(gaps)
    t = min(max(_NEAR * module, ripple), _OUT_OF_MESH * module / 4)
    steps_within_t, steps_within_4t = (excess < t).sum(), (excess < 4 * t).sum()
    return float(max(2 * steps_within_t - steps_within_4t, 0) / _STEPS)


def _flank_points(meter: MeshGapMeter, side: int, cycle: float, module: float) -> Points:
    """Points (n, 3) on the leading flank nearest to the mate at angle 0, in the body's own frame."""
    body, mate, mesh = meter.bodies[side], meter.bodies[1 - side], meter.meshes[side]
    solid = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    centers = solid.triangles_center
    motion = unit(body.to_own(body.to_world(centers, cycle / 1000), 0.0) - centers)
    leading = np.flatnonzero(dot(solid.face_normals, motion) > _LEADING_COSINE)
    if not len(leading):  # The body has no teeth.
        return mesh.vertices[:1]
    gaps = meter.meshes[1 - side].distance(mate.to_own(body.to_world(centers[leading], 0.0), 0.0))
    nearest = leading[gaps.argmin()]
    flanks = trimesh.graph.connected_components(solid.face_adjacency, nodes=leading)
    triangles = solid.triangles[next(flank for flank in flanks if nearest in flank)]
    while len(triangles) < _MOST_TRIANGLES:
        large = norm(triangles - np.roll(triangles, 1, axis=1)).max(axis=1) > _SPACING * module
        if not large.any():
            break
        triangles = np.concatenate([triangles[~large], bisected(triangles[large])])
    return np.unique(triangles.reshape(-1, 3), axis=0)
