"""Measure mating gears of which at least one comes from a file, and is known by its facets alone.

Teeth that repeat are followed through one tooth cycle, and through one more for each odd tooth. In so many cycles,
each place in the mesh has been taken by two regular teeth. Odd facets (odd_teeth.py) are followed likewise through
whole turns of their gear, and against those of the mate through the whole period of the pair. All of these are
passages (passages.py), so nothing is passed over.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from gearcad.clearance.contact_place import contact_of
from gearcad.clearance.facets import MeshGapMeter
from gearcad.clearance.gap_meters import USUAL, GapMeters
from gearcad.clearance.motion import scattered
from gearcad.clearance.odd_teeth import LEAST_SCATTER, MOST_SCATTER, OddFacets, odd_facets
from gearcad.clearance.passages import Passage, read_passages
from gearcad.clearance.result import Contact, Measurement
from gearcad.geometry.arrays import Array, Points, xy
from gearcad.geometry.surface import Circle
from gearcad.model import Notice, Pair, Pitching

_REFINEMENTS = 2  # times that the step between poses is halved around the worst, for a cup
_CUP_POSES, _CUP_POINTS = 1000, 150  # in which, and by which, odd facets are tried against a cup
_SLIPS = np.array([0.5, 0.25, 0.75, *((np.arange(16) + 0.5) / 16)])  # in pitches, the likeliest to touch first
_MOST_NAMED = 4  # teeth whose angles a warning gives


class FileGears:
    """The pairs of the same two parts, at the input angles (n,) of one tooth cycle."""

    def __init__(
        self, meters: GapMeters, pairs: Sequence[Pair], angles: Array, most_scatter: float = MOST_SCATTER
    ) -> None:
        self._meters, self._pairs, self._angles, self._most_scatter = meters, pairs, angles, most_scatter
        self._cycle = pairs[0].cycle or meters.mechanism.cycle
        self._odd = cache(self._odd_facets)

    def read(self) -> list[Measurement]:
        """If it is the scatter of the teeth that leaves a gap in doubt, all that scatters is followed as odd."""
        found = self._read()
        if any(each.uncertainty - self._scatter() < each.least <= each.uncertainty for each in found):
            strict = FileGears(self._meters, self._pairs, self._angles, LEAST_SCATTER)._read()
            return strict if all(each.is_proved for each in strict) else found
        return found

    def _scatter(self) -> float:
        """Any two regular teeth differ by up to twice what each differs from the typical one."""
        return 2 * (self._odd(0).scatter + self._odd(1).scatter)

    def _read(self) -> list[Measurement]:
        meters = [self._meters.meshes(pair, USUAL) for pair in self._pairs]
        if any(body.bend for body in meters[0].bodies):
            return [self._with_cup(meter) for meter in meters]
        found = _read_each([self._passages(meter) for meter in meters])
        odd = _read_each([self._odd_passages(meter, own[0].least) for meter, own in zip(meters, found, strict=True)])
        return [
            self._joined(meter, [regular, *others], poses)
            for meter, (regular, *poses), others in zip(meters, found, odd, strict=True)
        ]

    def warnings(self) -> Iterator[Notice]:
        for side, body in enumerate(self._meters.bodies(self._pairs[0])):
            if len(angles := self._odd(side).damaged):
                teeth = "one tooth" if len(angles) == 1 else f"{len(angles)} teeth"
                where = ", ".join(f"{angle:.0f}°" for angle in np.degrees(angles[:_MOST_NAMED]))
                where += ", ..." * (len(angles) > _MOST_NAMED)
                problem = f"The {body.part.name} is unlike the rest of itself at {teeth}, at {where} about its own axis"
                yield Notice("odd_teeth", f"{problem}. If a tooth is broken or missing there, the gears will not run.")

    def slipping_angle(self) -> float | None:
        """An input angle at which a gear can slip by a pitch, and meets none of its mates; or None.

        Odd teeth and racks are tried twice for each of their teeth.
        """
        bodies, rows = self._meters.bodies(self._pairs[0]), self._pairs[0].tooth_rows
        sides = [side for side in (1, 0) if bodies[side].part.pitching(rows[side]) and not bodies[side].bend]
        side, pairs = sides[0], self._pairs
        if not bodies[1 - side].part.pitching(rows[1 - side]):  # Rollers share the driving, whatever parts they are.
            pairs = [pair for pair in self._meters.mechanism.pairs if not pair.fit]
            pairs = [pair for pair in pairs if self._meters.bodies(pair)[side].part is bodies[side].part]
        pitching = bodies[side].part.pitching(rows[side])
        assert pitching
        meters = [self._slipped(pair, side, pitching, slip) for slip in _SLIPS for pair in pairs]
        counts = [own.repeat.count for i in (0, 1) if self._odd(i).teeth and (own := bodies[i].part.pitching(rows[i]))]
        angles = np.r_[self._angles, np.arange(2 * max(counts, default=0)) * self._cycle / 2]
        if travel := self._meters.mechanism.travel:
            angles = np.arange(*travel, self._cycle / 2)
        return next((float(angle) for angle in angles if not any(meter.meets(angle) for meter in meters)), None)

    def _slipped(self, pair: Pair, side: int, pitching: Pitching, slip: float) -> MeshGapMeter:
        bodies, step = list(self._meters.bodies(pair)), pitching.step(slip)
        pose = bodies[side].pose
        bodies[side] = replace(bodies[side], pose=lambda angle: pose(angle) @ step)
        return self._meters.mesh_meter((bodies[0], bodies[1]), USUAL)

    def _odd_facets(self, side: int) -> OddFacets:
        meters = [self._meters.meshes(pair, USUAL) for pair in self._pairs]
        body, module = meters[0].bodies[side], self._meters.mechanism.module
        pitching = body.part.pitching(self._pairs[0].tooth_rows[side])
        if body.part.exact or not pitching or not isinstance(pitching.repeat, Circle):
            return OddFacets()
        mates = [(meter.bodies[1 - side], meter.meshes[1 - side]) for meter in meters if meter.bodies[side] is body]

        def to_mates(points: Points) -> Array:
            placed = body.to_world(points, 0.0)
            return np.min([mesh.distance(mate.to_own(placed, 0.0), reach=module) for mate, mesh in mates], axis=0)

        return odd_facets(meters[0].meshes[side], pitching, module, self._most_scatter, to_mates)

    def _whole(self, meter: MeshGapMeter) -> Passage:
        allowed = self._meters.mechanism.allowed_overlap(meter.bodies[0].name, meter.bodies[1].name)
        return Passage(meter, self._meters.motion(*meter.bodies).span, self._meters.precision(USUAL), allowed)

    def _regular_span(self, meter: MeshGapMeter) -> tuple[float, float]:
        """The input angles through which all facets are followed."""
        motion, rows = self._meters.motion(*meter.bodies), self._pairs[0].tooth_rows
        if not motion.turns or not motion.is_whole:
            return motion.span
        odd = [self._odd(side).teeth for side in (0, 1)]
        cycles = 1 + sum(odd)
        for side, (body, turn) in enumerate(zip(meter.bodies, motion.turns, strict=False)):
            pitching = body.part.pitching(rows[side])
            if not pitching and not body.part.exact:  # The next roller need not be like this one.
                cycles = max(cycles, math.ceil(2 * np.pi / abs(turn.speed) / self._cycle))
            elif pitching and all(odd) and cycles > pitching.repeat.count:  # The same odd teeth come round again.
                return motion.span
        return 0.0, min(cycles * self._cycle, motion.span[1])

    def _passages(self, meter: MeshGapMeter) -> list[Passage]:
        """That of the regular teeth, and then one for each pose."""
        whole = self._whole(meter)
        pose = replace(whole, precision=2 * whole.precision, may_be_inside=False)
        poses = [replace(pose, span=(angle, angle)) for angle in self._angles]
        return [replace(whole, span=self._regular_span(meter)), *poses]

    def _odd_passages(self, meter: MeshGapMeter, least: float) -> list[Passage]:
        """The odd facets count only if they come nearer than the `least` gap of the regular teeth."""
        whole = self._whole(meter)
        if self._regular_span(meter) == whole.span:
            return []
        whole = replace(whole, wanted=max(least, whole.precision), may_be_inside=False)
        (first, second), passages = (self._odd(side).triangles for side in (0, 1)), []
        turns = self._meters.motion(*meter.bodies).turns or ()
        for side, (turn, only) in enumerate(zip(turns, ((first, None), (None, second)), strict=False)):
            if len(self._odd(side).triangles):  # In each turn of their gear, they meet the mate once.
                end = (1 + self._odd(1 - side).teeth) * 2 * np.pi / abs(turn.speed)
                passages.append(replace(whole, only=only, span=(0.0, min(end, whole.span[1]))))
        return [*passages, replace(whole, only=(first, second))] if len(first) and len(second) else passages

    def _joined(self, meter: MeshGapMeter, moving: list[Measurement], poses: list[Measurement]) -> Measurement:
        """The worst of a pair's passages. What any of them leaves open counts toward its uncertainty."""
        whole, worst = self._whole(meter), min(*moving, *poses, key=lambda each: each.least)
        if not whole.interferes(worst):
            lowest = min(each.least - each.uncertainty for each in moving)
            if self._regular_span(meter) != whole.span:
                lowest -= self._scatter()
            is_proved = all(each.is_proved for each in moving)
            worst = replace(worst, uncertainty=max(worst.uncertainty, worst.least - lowest), is_proved=is_proved)
        gaps = np.array([each.least for each in poses])
        pitchings = [body.part.pitching(row) for body, row in zip(meter.bodies, self._pairs[0].tooth_rows, strict=True)]
        turns = self._meters.motion(*meter.bodies).turns or ()
        contact = contact_of(meter, pitchings, turns, worst, self._meters.mechanism.module)
        return replace(worst, gaps=gaps, off_teeth=contact == Contact.FACE, contact=contact)

    def _with_cup(self, meter: MeshGapMeter) -> Measurement:
        """A cup is no rigid body, so it is measured in poses. Each of its teeth is at another stage of the mesh."""
        found, side = meter.read(self._angles, _REFINEMENTS), int(bool(meter.bodies[0].bend))
        points = self._odd(side).triangles.reshape(-1, 3)
        cup, mesh, module = meter.bodies[1 - side], meter.meshes[1 - side], self._meters.mechanism.module
        radii = abs(xy(meter.bodies[side].to_world(points, 0.0)))
        points = points[radii < abs(mesh.box[:, :2]).max() + 3 * module]
        if not len(points):
            return found
        angles = scattered((0, 2 * np.pi), _CUP_POSES)[:, None]
        seen = cup.to_own(meter.bodies[side].to_world(points[:: len(points) // _CUP_POINTS + 1], angles), angles)
        gaps = mesh.distance(seen.reshape(-1, 3), signed=True, reach=module).reshape(len(angles), -1).min(axis=1)
        odd = meter.read(angles[gaps.argmin()])
        return replace(odd, gaps=found.gaps) if odd.least < found.least else found


def _read_each(groups: list[list[Passage]]) -> list[list[Measurement]]:
    found = iter(read_passages([passage for group in groups for passage in group]))
    return [[next(found) for _ in group] for group in groups]
