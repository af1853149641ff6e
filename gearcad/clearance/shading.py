"""The gap all over the teeth that are near each other, pose by pose, for showing it in color.

One tooth of each gear gets a fine mesh. In each pose, its vertices are measured on every tooth
that is near a mate. These gaps are for the picture only: the verdict does not use them.
Lengths are millimeters, and input angles are radians.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gearcad.clearance.distance_field import DistanceField
from gearcad.clearance.facets import mean_thickness
from gearcad.clearance.gap_meters import USUAL, GapMeters
from gearcad.clearance.result import CheckResult, Verdict
from gearcad.geometry.arrays import Array, Indices, Matrices, Points, norm, transform
from gearcad.geometry.rounding import significant
from gearcad.geometry.triangles import bisected
from gearcad.meshes import arrays
from gearcad.model import Body, Pair

_POINT_BUDGET = 70_000  # about how many points are measured, in all poses together
_LEAST_POSES, _MOST_POSES = 3, 24
_COLOR_RANGE = 0.15  # modules past the least gap that the colors cover, before rounding
_LEAST_COLOR_RANGE = 0.05  # modules: the range is doubled if rounding leaves less than this
_EXACT_BELOW = 0.01  # modules: smaller gaps are measured exactly, and wider ones are estimated

_MOST_OVERLAPS = 50  # that are drawn as meshes

# For bodies that are known by their facets alone:
_FINEST_FACET = 0.25  # modules from its center to its corners: a larger facet is divided
_MOST_FACETS, _MOST_DIVISIONS = 4000, 12
_TRAVEL = 0.8  # modules: about a quarter pitch, the farthest a tooth is from three trial poses


@dataclass(frozen=True)
class ShadedTooth:
    """A fine mesh of one tooth, and its gaps wherever a copy of it is near another body."""

    body: str
    vertices: Points  # (n, 3), in the body's own frame
    faces: Indices  # (m, 3)
    step: Matrices  # the 4 x 4 matrix from one tooth to the next
    teeth: list[Indices]  # for each pose, the teeth that are near another body
    gaps: list[Array]  # for each pose, the gaps (tooth, vertex) of those teeth


@dataclass(frozen=True)
class Shading:
    angles: Array  # the input angles in rising order, with the worst among them
    reach: float  # gaps wider than this are not given exactly
    skins: list[ShadedTooth]


def shade(meters: GapMeters, result: CheckResult) -> Shading:
    """The gaps through one tooth cycle, in as many poses as the budget of points allows."""
    mechanism, worst = meters.mechanism, np.radians(result.pairs[0].input_angle)
    reach = significant(max(result.min_clearance, 0) + _COLOR_RANGE * mechanism.module, 1)
    if reach < result.min_clearance + _LEAST_COLOR_RANGE * mechanism.module:
        reach *= 2
    # In an assembly, colors on all that touches would only hide its overlaps.
    mates = _mates_in_reach(meters, result, reach) if mechanism.cycle or len(mechanism.bodies) == 2 else {}

    def shaded_teeth(angles: Array) -> list[ShadedTooth]:
        found = []
        for (name, tooth_row), others in mates.items():
            body = mechanism.body(name)
            if all(each.part.exact for each in (body, *(other for other, _ in others))):
                found.append(_on_teeth(meters, body, tooth_row, others, angles, reach))
            else:
                found.append(_on_facets(meters, body, others, angles, reach))
        return found

    first = shaded_teeth(np.array([worst]))
    if not mechanism.cycle:
        return Shading(np.array([worst]), reach, first + _overlaps(meters, result, np.array([worst]), mates))
    points_per_pose = max(sum(tooth.gaps[0].size for tooth in first), 1)
    count = int(np.clip(_POINT_BUDGET // points_per_pose, _LEAST_POSES, _MOST_POSES))
    # Even steps from the worst angle, wrapped into one cycle.
    start = worst if worst < 0 else worst - worst % mechanism.cycle
    from_worst = worst + np.arange(count) * mechanism.cycle / count
    angles = np.sort((from_worst - start) % mechanism.cycle + start)
    angles[abs(angles - worst).argmin()] = worst
    angles.sort()
    return Shading(angles, reach, shaded_teeth(angles) + _overlaps(meters, result, angles, mates))


def _overlaps(
    meters: GapMeters, result: CheckResult, angles: Array, colored: Collection[tuple[str, int]]
) -> list[ShadedTooth]:
    """The overlaps that no colors show, as meshes: each in the one of the poses (n,) in which it is worst."""
    found = []
    for pair in [pair for pair in result.pairs if pair.verdict == Verdict.INTERFERENCE][:_MOST_OVERLAPS]:
        bodies, is_worst = meters.bodies(Pair(*pair.bodies)), np.isclose(angles, np.radians(pair.input_angle))
        if not is_worst.any() or (not pair.fit and colored):
            continue
        angle, body = float(angles[is_worst][0]), bodies[bool(bodies[0].bend)]
        pieces, frame = meters.mesh_meter(bodies, meters.fit_error).overlap_pieces(angle)
        for vertices, faces in (arrays(piece) for piece in pieces if mean_thickness(piece) > pair.uncertainty / 4):
            teeth = [np.zeros(int(each), dtype=int) for each in is_worst]
            gaps = [np.full((len(own), len(vertices)), -np.inf) for own in teeth]
            own = body.to_own(transform(frame, vertices), angle)
            found.append(ShadedTooth(body.name, own, faces, np.eye(4), teeth, gaps))
    return found


def _mates_in_reach(
    meters: GapMeters, result: CheckResult, reach: float
) -> dict[tuple[str, int], list[tuple[Body, int]]]:
    """For each body name and tooth row that is to be colored, its mates and their tooth rows."""
    mates: dict[tuple[str, int], list[tuple[Body, int]]] = {}
    near = {pair.bodies for pair in result.pairs if not pair.fit and pair.min_clearance < reach}
    for pair in meters.mechanism.pairs:
        if pair.fit or (pair.first, pair.second) not in near:
            continue
        bodies = meters.bodies(pair)
        for own, other in ((0, 1), (1, 0)):
            # A roller has no teeth to color. Where one body is bent, only its teeth are colored.
            has_teeth = bodies[own].part.shape.tooth_rows or not bodies[own].part.exact
            if has_teeth and not bodies[other].bend:
                key = bodies[own].name, pair.tooth_rows[own]
                mates.setdefault(key, []).append((bodies[other], pair.tooth_rows[other]))
    return mates


def _tooth_mesh(own: DistanceField, module: float, coarse: bool) -> tuple[Points, Indices]:
    """A grid of points (column, row, 3) on one tooth, and triangles (m, 3) over them."""
    spacing, most_rows = (0.2, 9) if coarse else (0.12, 25)  # in modules, and along the face
    u_by_patch = own.evaluator.profile_samples(spacing * module, turn=0.4)
    # Twelve rows for each pitch of helix. An odd count puts one at the middle of the face.
    row_count = int(np.clip(1 + 12 * own.pitches_wound, 5, most_rows)) | 1
    rows = np.union1d(np.linspace(0, 1, row_count), own.evaluator.breaks)
    patch = np.concatenate([np.full(len(u), i) for i, u in enumerate(u_by_patch)])
    column, v = (each.ravel() for each in np.meshgrid(np.arange(len(patch)), rows, indexing="ij"))
    vertices = own.evaluator.point(patch[column], np.concatenate(u_by_patch)[column], v)

    # Each cell between two columns of one patch makes two triangles.
    cell_columns = np.flatnonzero(np.diff(patch) == 0)
    corner = (cell_columns[:, None] * len(rows) + np.arange(len(rows) - 1)).reshape(-1, 1)
    faces = (corner + np.array([0, len(rows), len(rows) + 1, 0, len(rows) + 1, 1])).reshape(-1, 3)
    return vertices.reshape(len(patch), len(rows), 3), faces


def _on_teeth(
    meters: GapMeters, body: Body, tooth_row: int, others: list[tuple[Body, int]], angles: Array, reach: float
) -> ShadedTooth:
    """The gaps of one row of exact teeth to its mates `others`, at the input angles (n,)."""
    own, module = meters.field(body.part, tooth_row), meters.mechanism.module
    grid, faces = _tooth_mesh(own, module, coarse=own.repeat.count > 100 or len(others) > 8)
    vertices = grid.reshape(-1, 3)

    # A sphere around each row of the grid tells which teeth can be within reach.
    middles = grid.mean(axis=0)
    radius = norm(grid - middles).max()
    all_teeth, poses = np.arange(own.repeat.count)[:, None], angles[:, None, None]
    centers = body.to_world(own.repeat.move(middles, all_teeth), poses)
    table_row = np.full((len(angles), own.repeat.count), -1)  # its row in `table`, or -1
    table = np.empty((0, len(vertices)))
    for other, other_row in others:
        field = meters.field(other.part, other_row)
        pose, tooth = np.nonzero(field.lower_bound(other.to_own(centers, poses)).min(axis=2) < radius + reach)
        at = angles[pose, None]
        points = other.to_own(body.to_world(own.repeat.move(vertices, tooth[:, None]), at), at)
        distances = np.maximum(field.lower_bound(points), 1e-300)
        close = distances < reach
        distances[close] = field.estimate(points[close])
        close &= distances < _EXACT_BELOW * module
        distances[close] = field.distance(points[close], in_section=True)
        useful = distances.min(axis=1) < reach
        pose, tooth, distances = pose[useful], tooth[useful], distances[useful]
        # A tooth that is near two mates keeps the lesser gap at each vertex.
        known = table_row[pose, tooth] >= 0
        table[table_row[pose, tooth][known]] = np.minimum(table[table_row[pose, tooth][known]], distances[known])
        table_row[pose[~known], tooth[~known]] = len(table) + np.arange((~known).sum())
        table = np.concatenate([table, distances[~known]])
    return ShadedTooth(
        body=body.name,
        vertices=vertices,
        faces=faces,
        step=own.repeat.matrix(1),
        teeth=[np.flatnonzero(row >= 0) for row in table_row],
        gaps=[table[row[row >= 0]] for row in table_row],
    )


def _on_facets(
    meters: GapMeters, body: Body, others: list[tuple[Body, int]], angles: Array, reach: float
) -> ShadedTooth:
    """The facets that come within reach, divided until their vertices can show the gap."""
    mesh = meters.facets(body.part, USUAL, False)
    meshes = [(other, meters.facets(other.part, USUAL, False)) for other, _ in others]

    def gaps(points: Points, angle: float) -> Array:
        world = body.to_world(points, angle)
        found = [facets.distance(other.to_own(world, angle), signed=True, reach=4 * reach) for other, facets in meshes]
        return np.min(found, axis=0)

    triangles, finest = mesh.vertices[mesh.faces], _FINEST_FACET * meters.mechanism.module
    trial_angles = np.linspace(0, meters.mechanism.cycle, 3) if meters.mechanism.cycle else angles
    travel = _TRAVEL * meters.mechanism.module if meters.mechanism.cycle else 0.0
    for _ in range(_MOST_DIVISIONS):
        centers = triangles.mean(axis=1)
        size = norm(triangles - centers[:, None]).max(axis=1)
        near = np.min([gaps(centers, angle) for angle in trial_angles], axis=0) < size + reach + travel
        triangles, large = triangles[near], size[near] > finest
        if not large.any() or len(triangles) > _MOST_FACETS:
            break
        triangles = np.concatenate([triangles[~large], bisected(triangles[large])])
    vertices, faces = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    found = [gaps(vertices, angle)[None] for angle in angles]
    return ShadedTooth(
        body=body.name,
        vertices=vertices,
        faces=faces.reshape(-1, 3),
        step=np.eye(4),
        teeth=[np.zeros(1, dtype=int)] * len(angles),
        gaps=found,
    )
