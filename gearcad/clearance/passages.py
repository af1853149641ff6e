"""The least gap or the deepest overlap of two meshes through a span of their motion, with nothing passed over.

1. approach.py finds the least distance of the two surfaces, and proves it. If they never meet, that is the gap.
2. If they meet, the overlap is measured there, and followed to where it is deepest.
3. Then one mesh is shrunk by a little more than that depth, and step 1 is made again. No vertex moves by more
   than some δ, so the shrunken mesh still holds all that lies deeper than δ in the true one. If the surfaces now
   never meet, no overlap is deeper than δ at any angle. If they do, step 2 follows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearcad.clearance.approach import Approach, Course, closest_approaches
from gearcad.clearance.facets import MeshGapMeter
from gearcad.clearance.result import Measurement
from gearcad.geometry.arrays import Array, Matrices, Points, inverse, norm, transform
from gearcad.meshes import arrays

_ROUNDS = 4  # of step 3
_MORE = 1.3  # The mesh is shrunk by so many times the depth.
_FIRST_SHRINK = 0.6  # And at first by this share of the chord errors, which is what the facets of a hole reach in.
_CLIMBS = 3  # times that an overlap is followed
_TRIAL_POINTS, _TRIAL_ANGLES = 40, 36  # of the overlap, and to each side of its angle
_FINEST_ANGLE = 2e-5
_CELLS_FOR_DEPTH = 100_000  # Once the bodies are known to interfere, a deeper place is worth only so many.


@dataclass(frozen=True, eq=False)
class Passage:
    meter: MeshGapMeter
    span: tuple[float, float]  # of the input angle
    precision: float
    allowed: float = 0.0  # An overlap of this depth is meant.
    # For one of the two bodies, the only triangles (n, 3, 3) that need be tested.
    only: tuple[Points | None, Points | None] = (None, None)
    known: Measurement | None = None  # a gap that was found before
    wanted: float = np.inf  # A wider gap than this is of no interest, and is given as inf.
    floor: float = 0.0  # The gap is known to be no less than this.
    most_cells: int = Course.most_cells
    may_be_inside: bool = True  # False if it is known that neither body holds the other whole.

    def course(self, shrink: float = 0.0) -> Course:
        (first, second), meshes = self.meter.bodies, self.meter.meshes

        def pose(angle: Array) -> Matrices:
            return inverse(first.matrix(angle)) @ second.matrix(angle)

        sets = [mesh.triangles if some is None else some for mesh, some in zip(meshes, self.only, strict=True)]
        if shrink:
            mesh = meshes[self._shrinking]
            sets[self._shrinking] = (mesh.vertices + shrink * mesh.inward)[mesh.faces]
            return Course(sets[0], sets[1], pose, self.span, self.precision, wanted=self.precision)
        wanted = self.known.least if self.known else self.wanted
        clear = 1.1 * (self.meter.uncertainty + sum(body.part.added_error(None, 0.0) for body in self.meter.bodies))
        return Course(sets[0], sets[1], pose, self.span, self.precision, wanted, self.floor, self.most_cells, clear)

    def moved_by(self, shrink: float) -> float:
        """The farthest that a vertex moves, when the faces move in by `shrink`."""
        return shrink * float(norm(self.meter.meshes[self._shrinking].inward).max())

    def interferes(self, found: Measurement) -> bool:
        return found.least < -self.allowed - self.meter.uncertainty - self.precision

    def overlaps(self, found: Measurement) -> bool:
        """Whether the bodies surely overlap, allowed or not. Their greatest depth is then only searched for."""
        return found.least < -self.meter.uncertainty - self.precision

    @property
    def _shrinking(self) -> int:
        """The side that is shrunk: a whole mesh, and of two the smaller."""
        return min((0, 1), key=lambda side: (self.only[side] is not None, len(self.meter.meshes[side].faces)))


def read_passages(passages: Sequence[Passage]) -> list[Measurement]:
    # Surfaces that never meet may yet lie one inside the other, so the bodies are intersected at the start.
    at_start = [each.may_be_inside and not each.meter.overlap(each.span[0]).is_empty() for each in passages]
    searched = iter(
        closest_approaches([each.course() for each, meets in zip(passages, at_start, strict=True) if not meets])
    )
    approaches = [
        Approach(0.0, 0.0, each.span[0], np.zeros(3)) if meets else next(searched)
        for each, meets in zip(passages, at_start, strict=True)
    ]
    found = [_measurement(*each) for each in zip(passages, approaches, strict=True)]
    meeting = [i for i, each in enumerate(passages) if approaches[i].distance == 0 and each.span[0] < each.span[1]]
    shrinks = {i: _FIRST_SHRINK * passages[i].meter.uncertainty / 2 for i in meeting}
    for _ in range(_ROUNDS):
        shrinks = {i: max(-_MORE * found[i].least + passages[i].precision / 2, 2 * last) for i, last in shrinks.items()}
        courses = [passages[i].course(shrink) for i, shrink in shrinks.items()]
        courses = [
            replace(course, most_cells=_CELLS_FOR_DEPTH) if passages[i].interferes(found[i]) else course
            for i, course in zip(shrinks, courses, strict=True)
        ]
        for i, approach in zip(list(shrinks), closest_approaches(courses), strict=True):
            found[i], is_settled = _after_shrinking(passages[i], found[i], approach, shrinks[i])
            if is_settled:
                del shrinks[i]
    for i in shrinks:
        found[i] = replace(found[i], is_proved=passages[i].overlaps(found[i]))
    return found


def _measurement(passage: Passage, approach: Approach) -> Measurement:
    meter = passage.meter
    if approach.distance == np.inf:
        found = passage.known or Measurement(np.empty(0), np.inf, passage.span[0], np.zeros(3), meter.uncertainty)
    else:
        place = meter.bodies[0].to_world(approach.point, approach.angle)
        found = Measurement(np.empty(0), approach.distance, approach.angle, place, meter.uncertainty)
    if found.least == 0:
        return deepest(meter, found, passage.span, passage.precision)
    if found.least < np.inf and found.least - approach.bound > 2 * passage.precision:  # It was not searched closely.
        (gap,), (place,) = meter.near_points(found.place[None], np.array([found.angle]), rounds=2)
        found = replace(found, least=float(gap), place=place) if gap < found.least else found
    doubt = found.least - approach.bound if found.least < np.inf else 0.0
    return replace(found, uncertainty=meter.uncertainty + max(doubt, passage.precision), is_proved=approach.bound > 0)


def _after_shrinking(
    passage: Passage, found: Measurement, approach: Approach, shrink: float
) -> tuple[Measurement, bool]:
    """The measurement with what step 3 has shown, and whether no further round is needed."""
    if approach.distance == 0:
        place = passage.meter.bodies[0].to_world(approach.point, approach.angle)
        start = replace(found, least=0.0, angle=approach.angle, place=place)
        other = deepest(passage.meter, start, passage.span, passage.precision)
        gains = other.least < found.least - passage.precision
        return other if gains else found, passage.interferes(found) and not gains
    if passage.overlaps(found):
        return found, True
    uncertainty = max(found.uncertainty, passage.meter.uncertainty + passage.moved_by(shrink) + found.least)
    return replace(found, uncertainty=uncertainty, is_proved=approach.bound > 0), True


def deepest(meter: MeshGapMeter, start: Measurement, span: tuple[float, float], precision: float) -> Measurement:
    """Measure bodies that meet at the angle and the place of `start`, and follow their overlap as it deepens."""
    found = _measured(meter, start.angle, start.place, precision)
    if span[0] == span[1] or 0 < -found.least < _FIRST_SHRINK * meter.uncertainty:
        return found
    steps = np.geomspace(_FINEST_ANGLE, max((span[1] - span[0]) / 2, _FINEST_ANGLE), _TRIAL_ANGLES)
    for _ in range(_CLIMBS):
        # Points of the overlap are carried along with each body, to the angle at which they lie deepest in the other.
        pieces, frame = meter.overlap_pieces(found.angle)
        points = transform(frame, np.concatenate([np.empty((0, 3)), *(arrays(piece)[0] for piece in pieces)]))
        points = np.concatenate([[found.place], points[:: len(points) // _TRIAL_POINTS + 1]])
        angles = np.unique(np.clip(found.angle + np.r_[-steps, 0, steps], *span))[:, None]
        depths = []
        for own, other, mesh in zip(meter.bodies, meter.bodies[::-1], meter.meshes[::-1], strict=True):
            seen = other.to_own(own.to_world(own.to_own(points, found.angle), angles), angles)
            depths.append(mesh.distance(seen.reshape(-1, 3), signed=True, reach=precision).reshape(len(angles), -1))
        best = float(angles[np.min(depths, axis=(0, 2)).argmin(), 0])
        if best == found.angle or (trial := _measured(meter, best, found.place, precision)).least >= found.least:
            break
        found = trial
    return found


def _measured(meter: MeshGapMeter, angle: float, near: Points, precision: float) -> Measurement:
    """The overlap at one angle. Bodies that have none are taken to touch at `near`."""
    gap, place = meter.depth(angle) or (0.0, near)
    return Measurement(np.empty(0), gap, angle, place, meter.uncertainty + precision)
