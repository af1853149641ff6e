"""Find where a gear from a file does not repeat from tooth to tooth: a lug, a burr, a thick or a broken tooth.

The teeth that repeat need be followed through one tooth cycle only. The odd facets are followed through the whole
period. Each facet is turned by whole pitches onto a typical tooth, and its corners and its center are measured against
the surface there. Lengths are in millimeters, and the constants in modules.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gearcad.clearance.facets import Facets
from gearcad.geometry.arrays import Array, Mask, Points, inverse, norm, transform, xy, xyz
from gearcad.geometry.triangles import bisected, sides
from gearcad.model import Pitching

# Teeth repeat if they differ by no more than is usual on their gear, within these limits.
LEAST_SCATTER, MOST_SCATTER = 1 / 4000, 1 / 100
_SCATTER_MARGIN = 1.5
_PIECE = 0.7  # A facet is divided until it spans no more around the gear, so that none can bridge a tooth space.
_MOST_DIVISIONS = 14
_NEAR_MATE = 0.5  # Only what passes this near the mate counts as a tooth.
_PLAIN = 0.25  # A tooth that differs by more is worth a warning.
_CELL = 0.25  # Points whose radius and height agree to this pass equally near.
_TRIAL_POINTS = 1500  # by which the typical tooth is chosen


@dataclass(frozen=True)
class OddFacets:
    triangles: Points = field(default_factory=lambda: np.empty((0, 3, 3)))  # in the part's frame
    teeth: int = 0  # how many teeth have some that pass near the mate
    scatter: float = 0.0  # by how much the other teeth differ from the typical one, beyond the mesh's chord error
    damaged: Array = field(default_factory=lambda: np.empty(0))  # the angles of the teeth that differ plainly


def odd_facets(
    mesh: Facets,
    pitching: Pitching,
    module: float,
    most_scatter: float,
    to_mates: Callable[[Points], Array],
) -> OddFacets:
    """Teeth that agree within the chord error of a solid's mesh are taken as equal.

    `to_mates` gives the distances (n,) from points (n, 3) of the part to its mates, as they stand in one pose.
    """
    repeat, frame = pitching.repeat, pitching.frame
    if repeat.count == 1:
        return OddFacets()

    def tooth(points: Points) -> Array:
        return np.round(repeat.position(points)).astype(int) % repeat.count

    def deviation(points: Points, typical: int) -> Array:
        return mesh.distance(transform(frame, repeat.move(points, typical - tooth(points))))

    def passes_near(points: Points) -> Mask:
        cells, cell = np.unique(np.round((abs(xy(points)) + 1j * points[:, 2]) / (_CELL * module)), return_inverse=True)
        around = np.exp(0.5j * np.pi * np.arange(4 * repeat.count) / repeat.count)
        circles = _CELL * module * xyz(cells.real[:, None] * around, cells.imag[:, None])
        distances = to_mates(transform(frame, circles.reshape(-1, 3))).reshape(len(cells), -1)
        return distances.min(axis=1, initial=np.inf)[cell] < _NEAR_MATE * module

    triangles = _narrow(transform(inverse(frame), mesh.triangles), _PIECE * module)
    points, sample = _samples(triangles)
    is_near = passes_near(points)
    trial = points[is_near][:: is_near.sum() // _TRIAL_POINTS + 1]
    candidates = [repeat.count * third // 3 for third in range(3)]
    typical = min(candidates, key=lambda each: deviation(trial, each).clip(max=MOST_SCATTER * module).sum())

    deviations, of_teeth = deviation(points, typical), np.zeros(repeat.count)
    np.maximum.at(of_teeth, tooth(points[is_near]), deviations[is_near])
    limit = np.clip(_SCATTER_MARGIN * np.median(of_teeth), LEAST_SCATTER * module, most_scatter * module)
    limit = np.maximum(limit, mesh.tolerance)
    is_odd = deviations > limit
    odd_teeth = len(np.unique(tooth(points[is_odd & is_near])))
    scatter = max(float(deviations[is_near & ~is_odd].max(initial=0.0)) - mesh.tolerance, 0.0)

    damaged = np.flatnonzero(of_teeth > _PLAIN * module)

    # A large facet that is odd in part, as one beside a hole is, is narrowed down.
    found, is_odd = [], is_odd[sample]
    for _ in range(_MOST_DIVISIONS):
        is_whole = is_odd.all(axis=1) | (norm(sides(triangles)).max(axis=1) < 2 * module)
        found.append(triangles[is_odd.any(axis=1) & is_whole])
        triangles = bisected(triangles[is_odd.any(axis=1) & ~is_whole])
        points, sample = _samples(triangles)
        is_odd = (deviation(points, typical) > limit)[sample]
    found.append(triangles[is_odd.any(axis=1)])
    return OddFacets(transform(frame, np.concatenate(found)), odd_teeth, scatter, 2 * np.pi * damaged / repeat.count)


def _narrow(triangles: Points, widest: float) -> Points:
    """The triangles, divided until none spans more than `widest` around Z. Flat end faces are left whole."""
    done = []
    for _ in range(_MOST_DIVISIONS):
        corners, center = xy(triangles), xy(triangles.mean(axis=1))
        across = (corners * np.exp(-1j * np.angle(center))[:, None]).imag
        is_wide = (np.ptp(across, axis=1) > widest) & (np.ptp(triangles[..., 2], axis=1) > 1e-4 * widest)
        done.append(triangles[~is_wide])
        triangles = bisected(triangles[is_wide])
    return np.concatenate([*done, triangles])


def _samples(triangles: Points) -> tuple[Points, Array]:
    """The distinct corners and centers (k, 3) of triangles, and for each triangle the indices (n, 4) of its own."""
    points = np.concatenate([triangles, triangles.mean(axis=1, keepdims=True)], axis=1).reshape(-1, 3)
    _, first, index = np.unique(points @ np.sqrt([2, 3, 5]), return_index=True, return_inverse=True)
    return points[first], index.reshape(-1, 4)
