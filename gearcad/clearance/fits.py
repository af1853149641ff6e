"""The least gap, through their whole period, of bodies that do not mesh: they fit into each other, or are only near.

How they are measured depends on how they move on each other (motion.py):

    not at all  Once.
    one turn    Once, by the sections of their swept solids. That is exact.
    two turns   No gap is narrower than that of the two swept solids. If a pose has that gap, it is the least.
    otherwise   Step by step (passages.py). So are bodies whose swept solids leave the matter open.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from gearcad.clearance.facets import Facets, MeshGapMeter
from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.motion import RelativeMotion, Turn, about_own_axes, scattered
from gearcad.clearance.outlines import is_among_teeth, with_wave
from gearcad.clearance.passages import Passage, deepest, read_passages
from gearcad.clearance.result import Measurement
from gearcad.clearance.swept_solids import SweptSolid
from gearcad.geometry.arrays import Array, Points, inverse, transform, xyz
from gearcad.model import Body

_APART = Measurement(np.empty(0), np.inf, 0.0, np.zeros(3), 0.0)
_AZIMUTHS, _MOST_AZIMUTHS = 64, 4096  # that are tried at a time on a circle
_POSES = 256  # in which two bodies are tried for facing each other
_FOLLOWED, _ZOOMS = 4, 2  # The best of those are followed up so many times.
_DEPTH_STEPS = 4  # of the bisection for the depth by which swept solids touch
_SWEPT_ENOUGH = 6  # Swept solids settle a gap if they leave no more doubt than so many chord errors.
_CELLS_FOR_GAP = 10_000  # Once two of gearcad's own parts are proved clear, their exact gap is worth only so many.


def read_fits(
    meters: GapMeters, pairs: Sequence[tuple[Body, Body]], error: float, only_overlaps: bool = False
) -> list[Measurement]:
    """A measurement for each pair, on meshes with a chord error of `error` modules.

    With `only_overlaps`, bodies that are proved to have none may get the gap inf.
    """
    found = [_Fit(meters, bodies, error, only_overlaps).read() for bodies in pairs]
    stepped = iter(read_passages([each for each in found if isinstance(each, Passage)]))
    return [next(stepped) if isinstance(each, Passage) else each for each in found]


@dataclass(frozen=True)
class _Fit:
    meters: GapMeters
    bodies: tuple[Body, Body]
    error: float
    only_overlaps: bool

    @property
    def motion(self) -> RelativeMotion:
        return self.meters.motion(*self.bodies)

    @property
    def allowed(self) -> float:
        return self.meters.mechanism.allowed_overlap(self.bodies[0].name, self.bodies[1].name)

    @property
    def is_exact(self) -> bool:
        return all(body.part.exact for body in self.bodies)

    def read(self) -> Measurement | Passage:
        """The measurement, or the passage that will give it."""
        if any(body.bend for body in self.bodies):
            return self._with_cup()
        if self.motion.is_still:
            return self._still()
        if not self.motion.turns or not self.motion.is_whole:
            return self._passage()
        if len(self.motion.turns) == 1:
            return self._about_one_axis(self.motion.turns[0])
        turns = about_own_axes(self.motion.turns, self.bodies)
        return self._about_two_axes(turns) if turns else self._passage()

    def _passage(self) -> Passage:
        precision = self.meters.precision(self.error)
        meter, wanted = self.meters.mesh_meter(self.bodies, self.error), precision if self.only_overlaps else np.inf
        return Passage(meter, self.motion.span, precision, self.allowed, wanted=wanted)

    def _still(self) -> Measurement | Passage:
        """Gears are first taken with their tooth spaces filled, which is quick. What bends a cup is not."""
        filled = not self.bodies[1].bend, not self.bodies[0].bend
        meter = self.meters.mesh_meter(self.bodies, self.error, filled)
        if self.only_overlaps and meter.overlap(0.0).is_empty():
            return _APART
        if not self.is_exact and not any(body.bend for body in self.bodies):
            passage = replace(self._passage(), precision=meter.uncertainty / 4, may_be_inside=False)
            if passage.meter.boxes_meet(0.0) and (overlap := passage.meter.depth(0.0)):
                return Measurement(np.empty(0), overlap[0], 0.0, overlap[1], passage.meter.uncertainty)
            return passage
        found = meter.read(np.zeros(1))
        if any(body.bend for body in self.bodies) and found.least >= -found.uncertainty:
            return found  # the cup's teeth pass through its wave, so they are everywhere
        if found.least < -found.uncertainty or any(self._is_on_teeth(side, found.place) for side in (0, 1)):
            return self.meters.mesh_meter(self.bodies, self.error).read(np.zeros(1))
        return found

    def _with_cup(self) -> Measurement | Passage:
        """A body that turns with the wave sees one bent cup. Any other meets all that the wave sweeps."""
        side = int(not self.bodies[0].bend)
        cup, other = self.bodies[side], self.bodies[1 - side]
        if self.meters.motion(with_wave(cup), other).is_still:
            return self._still()
        first, second = (self.meters.rigid(body) for body in self.bodies)
        (swept,) = read_fits(self.meters, [(first, second)], self.error, self.only_overlaps)
        if swept.least == np.inf:
            return swept
        # The place is held on the other body, while the wave and the teeth pass it.
        meter, angles = self.meters.mesh_meter(self.bodies, self.error), scattered((0, 4 * np.pi), _POSES)
        point = meter.meshes[1 - side].nearest(other.to_own(swept.place, swept.angle))
        places = other.to_world(np.tile(point, (len(angles), 1)), angles)
        gaps = meter.meshes[side].distance(cup.to_own(places, angles), signed=True)
        best = int(gaps.argmin())
        found = replace(swept, least=float(gaps[best]), angle=float(angles[best]), place=places[best])
        if swept.least < -swept.uncertainty or found.least > swept.least + swept.uncertainty:
            found = meter.read(angles[best : best + 1])
        if found.least < -found.uncertainty - self.allowed:
            return found
        return replace(found, uncertainty=swept.uncertainty + max(found.least - swept.least, 0))

    def _about_one_axis(self, turn: Turn) -> Measurement | Passage:
        if self.only_overlaps:
            first, second = (self.meters.swept(body, turn, self.error, is_rough=True) for body in self.bodies)
            if not shapely.dwithin(first.section, second.section, first.tolerance + second.tolerance):
                return _APART
        first, second = (self.meters.swept(body, turn, self.error) for body in self.bodies)
        uncertainty, gap = first.tolerance + second.tolerance, shapely.distance(first.section, second.section)
        if gap > 0 or (common := _overlap_beyond(first, second, uncertainty)).is_empty:
            if self.only_overlaps:
                return _APART
            ends = shapely.get_coordinates(shapely.shortest_line(first.section, second.section))
            least = gap or -_touching_depth(first, second, uncertainty)
            return Measurement(np.empty(0), least, *self._meeting(turn, ends, signed=False), uncertainty)

        passage, pieces = self._passage(), shapely.get_parts(common)
        trials = []
        for piece in pieces[np.argsort(-shapely.area(pieces))[:_FOLLOWED]]:
            point = shapely.get_coordinates(piece.representative_point())
            start = Measurement(np.empty(0), 0.0, *self._meeting(turn, point.repeat(2, axis=0), signed=True), 0.0)
            trials.append(deepest(passage.meter, start, passage.span, passage.precision))
        found = min(trials, key=lambda each: each.least)
        # No overlap is deeper than that of the sections.
        if passage.interferes(found) or _overlap_beyond(first, second, uncertainty - found.least).is_empty:
            return found if passage.interferes(found) else replace(found, uncertainty=2 * uncertainty)
        return passage

    def _meeting(self, turn: Turn, points: Array, signed: bool) -> tuple[float, Points]:
        """The input angle and the place at which the bodies' points (2, 2) of radius and z come to one azimuth."""
        azimuths = [0.0]
        for side, (radius, z) in enumerate(points):
            mesh = self._mesh_at(side, transform(turn.frame, np.array([radius, 0, z])))
            to_own = inverse(self.bodies[side].matrix(0)) @ turn.frame
            near = -np.inf if signed else self.meters.swept(self.bodies[side], turn, self.error).tolerance
            azimuths.append(_azimuth(mesh, to_own, (radius, z), azimuths[-1], near))
        angle = (azimuths[1] - azimuths[2]) / turn.speed % self.motion.span[1]
        at_start = transform(turn.frame, xyz(points[0, 0] * np.exp(1j * azimuths[1]), points[0, 1]))
        return float(angle), self.bodies[0].to_world(self.bodies[0].to_own(at_start, 0.0), angle)

    def _about_two_axes(self, turns: Sequence[Turn]) -> Measurement | Passage:
        if self.only_overlaps and self.meters.swept_meter(self.bodies, turns, self.error, is_rough=True).is_apart:
            return _APART
        swept = self.meters.swept_meter(self.bodies, turns, self.error)
        closest, enough = swept.closest, _SWEPT_ENOUGH * self.error * self.meters.mechanism.module
        if closest.least < -closest.uncertainty or closest.least - closest.uncertainty < -enough:
            return self._passage()
        if self.only_overlaps:
            return _APART
        found, floor = self._facing(turns, swept.meter, closest.place), closest.least - closest.uncertainty
        if found.least - floor <= enough:
            return replace(found, uncertainty=max(found.least - floor, closest.uncertainty))
        passage = replace(self._passage(), known=found, may_be_inside=False)
        floor = max(floor + passage.meter.uncertainty, 0.0)  # as the true meshes would measure it
        cells = _CELLS_FOR_GAP if self.is_exact and floor > 0 else passage.most_cells
        return replace(passage, floor=floor, most_cells=cells)

    def _facing(self, turns: Sequence[Turn], swept: MeshGapMeter, place: Points) -> Measurement:
        """The gap in the pose in which both bodies best fill the `place` where their swept solids come nearest."""
        points = [
            body.to_world(mesh.nearest(body.to_own(place, 0.0)), 0.0)
            for body, mesh in zip(swept.bodies, swept.meshes, strict=True)
        ]
        meter = MeshGapMeter(self.bodies, (self._mesh_at(0, points[0]), self._mesh_at(1, points[1])))

        def own_points(side: int, angles: Array) -> Points:
            return self.bodies[side].to_own(transform(turns[side].at(-angles), points[side]), 0.0)

        def misses(angles: Array) -> Array:
            return np.add(*(meter.meshes[side].distance(own_points(side, angles)) for side in (0, 1)))

        span, angles = self.motion.span, scattered(self.motion.span, _POSES)
        steps = np.geomspace(1e-4, 0.3, 12) / max(abs(turn.speed) for turn in turns)
        for _ in range(_ZOOMS):
            best = angles[np.argsort(misses(angles).round(9), kind="stable")[:_FOLLOWED]]
            angles = (best[:, None] + np.r_[0, -steps, steps]).ravel() % span[1]
        angles = angles[np.argsort(misses(angles).round(9), kind="stable")[:_FOLLOWED]]
        gaps, places = meter.near_points(self.bodies[0].to_world(own_points(0, angles), angles), angles, rounds=3)
        i = gaps.argmin()
        return Measurement(np.empty(0), float(gaps[i]), float(angles[i]), places[i], meter.uncertainty)

    def _is_on_teeth(self, side: int, place: Points) -> bool:
        """Whether a gear's point that is nearest to a `place` (3,), at input angle 0, lies among its teeth."""
        body = self.bodies[side]
        if not body.part.shape.tooth_rows:
            return False
        filled = self.meters.facets(body.part, self.error, True)
        return is_among_teeth(body.part.shape, filled.nearest(body.to_own(place, 0.0)), 2 * filled.tolerance)

    def _mesh_at(self, side: int, place: Points) -> Facets:
        """The plainest mesh of a body that is true near a `place` (3,), at input angle 0."""
        return self.meters.facets(self.bodies[side].part, self.error, not self._is_on_teeth(side, place))


def _overlap_beyond(first: SweptSolid, second: SweptSolid, depth: float) -> shapely.Geometry:
    """Where the section of one swept solid lies deeper than `depth` in the other."""
    return shapely.union(first.section & second.core(depth), second.section & first.core(depth))


def _touching_depth(first: SweptSolid, second: SweptSolid, most: float) -> float:
    """How deep two sections overlap, given that it is no more than `most`."""
    depth = 0.0
    for step in most / 2 ** np.arange(1, _DEPTH_STEPS + 1):
        depth += 0.0 if _overlap_beyond(first, second, depth + step).is_empty else step
    return depth


def _azimuth(mesh: Facets, to_own: Array, point: tuple[float, float], start: float, near: float) -> float:
    """The azimuth at which the circle through a `point` (radius, z) lies deepest in a mesh, or first comes `near` it.

    A distance changes no faster than its point moves, so only those arcs are divided that may hold a better place.
    """
    (radius, z), step = point, 2 * np.pi / _AZIMUTHS
    azimuths, best, least = start + step * np.arange(_AZIMUTHS), start, np.inf
    while True:
        distances = mesh.distance(transform(to_own, xyz(radius * np.exp(1j * azimuths), z)), signed=near < 0)
        if (distances <= near).any():
            return float(azimuths[(distances <= near).argmax()])
        if distances.min() < least:
            best, least = float(azimuths[distances.argmin()]), distances.min()
        reach = radius * step / 2
        if reach < max(near, abs(least) / 4, mesh.tolerance):
            return best
        hopeful = np.argsort(distances, kind="stable")[: min((distances - reach <= least).sum(), _MOST_AZIMUTHS // 3)]
        step /= 3
        azimuths = (azimuths[hopeful, None] + step * np.array([-1, 0, 1])).ravel()
