"""Sections of an assembly: by a plane z = constant through the mesh zone, and along its axis.

The parts are meshed, moved to their poses and cut. Where the check found an interference, the
overlap is the intersection of the two bodies' sections. Coordinates are those of the assembly,
in millimeters.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from manifold3d import CrossSection, Manifold

from gearcad.clearance.result import PairResult
from gearcad.geometry.arrays import Array, Points, norm, rotation, xy
from gearcad.meshes import as_manifold
from gearcad.model import Mechanism

_MOST_FACETS = 400_000  # for the teeth of one part; a mesh that would have more is made coarser
_FAR = 1e5  # millimeters: beyond any drive
_END_FACE_MARGIN = 1e-3  # modules; a plane that lies exactly in an end face gives no section


@dataclass(frozen=True)
class Section:
    bodies: list[tuple[str, list[Array]]]  # for each body, its part's name and its loops (n, 2)
    overlap: list[Array]  # the loops (n, 2) round the area that the worst pair has in common
    place: tuple[float, float]  # x and y of the point on which the close view is centered
    height: float  # z of the plane


def cut(mechanism: Mechanism, pair: PairResult | None) -> Section:
    """The section through a pair's worst place, in its worst pose.

    Without a pair, it is the section through the middle of the first body, at input angle 0.
    """
    angle = np.radians(pair.input_angle) if pair else 0.0
    posed = _posed_solids(mechanism, angle, mechanism.module / 400)

    # A box is (x, y, z) of its low corner, then of its high corner. The plane must cut each body
    # of the pair, so it stays within the range of z that they share.
    names = pair.bodies if pair else list(posed)[:1]
    boxes = np.array([posed[name].bounding_box() for name in names])
    low, high = boxes[:, 2].max(), boxes[:, 5].min()
    if pair:
        margin = min(_END_FACE_MARGIN * mechanism.module, abs(high - low) / 2)
        height = float(np.clip(pair.place[2], low + margin, high - margin))
        place = np.array(pair.place)
        if pair.verdict == "interference":
            height = _within_overlap(posed[names[0]], posed[names[1]], place, height, margin)
    else:
        height = float((low + high) / 2)
        place = _default_place(mechanism, boxes[0])

    slices = {name: solid.slice(height) for name, solid in posed.items()}
    overlap = CrossSection()
    if pair and pair.verdict == "interference":
        overlap = slices[pair.bodies[0]] ^ slices[pair.bodies[1]]  # ^ is the intersection
    loops = [(body.part.name, slices[body.name].to_polygons()) for body in mechanism.bodies]
    return Section(loops, overlap.to_polygons(), (place[0], place[1]), height)


def _within_overlap(first: Manifold, second: Manifold, place: Points, height: float, margin: float) -> float:
    """The `height`; or, if a plane there only grazes the overlap at the `place` (3,), the middle of that overlap."""
    beside = height - margin / 2, height + margin / 2
    if not any((first.slice(z) ^ second.slice(z)).is_empty() for z in beside):
        return height
    boxes = [np.reshape(piece.bounding_box(), (2, 3)) for piece in (first ^ second).decompose() if not piece.is_empty()]
    nearest = min(boxes, key=lambda box: norm(place - np.clip(place, *box)), default=None)
    return height if nearest is None else float(nearest[:, 2].mean())


def axial_cut(
    mechanism: Mechanism, posed: dict[str, Manifold] | None = None, angle: float | None = None
) -> tuple[list[tuple[str, list[Array]]], float]:
    """For each body that is cut at input angle 0, its part's name and its loops (n, 2) of z and radius.

    The upper half is the plane through +X. The lower half is turned, as in an aligned section, to cut the most
    numerous part that would be missed. The angle of that half is returned too, in radians.
    `posed` may give the meshes to cut, by body, and `angle` that of the lower half.
    """
    posed = posed or _posed_solids(mechanism, 0.0, max(mechanism.module / 400, mechanism.fit_error))
    parts = {body.name: body.part.name for body in mechanism.bodies}
    off_center = _END_FACE_MARGIN * mechanism.module  # the meshes have edges in the plane itself

    def half(angle: float, sense: int) -> dict[str, CrossSection]:
        z_x_y, side = (
            np.eye(4)[[2, 0, 1]] @ rotation(-angle),
            CrossSection.square((2 * _FAR, _FAR)).translate((-_FAR, 0)),
        )
        return {
            name: (solid.transform(z_x_y).slice(off_center) ^ side).scale((1, sense)) for name, solid in posed.items()
        }

    upper = half(0.0, 1)
    copies, cut_parts = Counter(parts.values()), {parts[name] for name in posed if not upper[name].is_empty()}
    missed = [body for body in mechanism.bodies if body.part.name not in cut_parts]
    centers = {body: complex(xy(np.reshape(posed[body.name].bounding_box(), (2, 3)).mean(axis=0))) for body in missed}
    chosen = max(missed, key=lambda body: (copies[body.part.name], abs(np.angle(centers[body]))), default=None)
    if angle is None:  # Only a drive about one axis can be turned about it.
        angle = float(np.angle(centers[chosen])) if chosen and len(posed) > 2 else np.pi
    lower = half(angle, -1)
    loops = ((parts[name], (upper[name] + lower[name]).to_polygons()) for name in posed)
    return [(part, own) for part, own in loops if own], angle


def _posed_solids(mechanism: Mechanism, angle: float, finest: float) -> dict[str, Manifold]:
    """A mesh of each body at this input angle, by the body's name. `finest` limits the chord error."""
    coarsest, solids = mechanism.module / 20, {}
    for name, part in mechanism.parts.items():
        mesh = part.geometry.mesh(part.geometry.affordable_tolerance(finest, _MOST_FACETS, coarsest))
        solids[name] = as_manifold(mesh.vertices, mesh.faces)
    return {body.name: body.placed(solids[body.part.name], angle) for body in mechanism.bodies}


def _default_place(mechanism: Mechanism, box: Array) -> Points:
    """A point (3,) on a tooth tip of the first body; without teeth, the center of its box (6,)."""
    body = mechanism.bodies[0]
    if not body.part.shape.tooth_rows:
        return (box[:3] + box[3:]) / 2
    patches = body.part.shape.tooth_rows[0].patches
    tip_patch = patches[len(patches) // 2 - 1]
    return body.to_world(tip_patch(np.array(0.5), np.array(0.5)), 0.0)


def points_inside(bodies: list[tuple[str, list[Array]]]) -> dict[str, Array]:
    """A point (2,) in each part: the middle of its longest run of material along z, above or below the axis in turn."""
    loops: dict[str, list[Array]] = {}
    for part, own in bodies:
        loops.setdefault(part, []).extend(own)
    anchors = {}
    for i, (part, own) in enumerate(loops.items()):
        loop = max(own, key=lambda each: (-1) ** i * each[:, 1].mean())
        x = np.quantile([loop[:, 1].min(), loop[:, 1].max()], 0.5 + (-1) ** i * 0.17)
        start, end = np.concatenate(own), np.concatenate([np.roll(each, -1, axis=0) for each in own])
        crosses = (start[:, 1] > x) != (end[:, 1] > x)
        start, end = start[crosses], end[crosses]
        runs = np.sort(start[:, 0] + (x - start[:, 1]) * (end - start)[:, 0] / (end - start)[:, 1]).reshape(-1, 2)
        anchors[part] = np.array([runs[np.ptp(runs, axis=1).argmax()].mean(), x])
    return anchors
