"""Check a mechanism over its cycle."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np

from gearcad.clearance.facets import mean_thickness
from gearcad.clearance.gauges import COARSE, FINE, USUAL, Gauges
from gearcad.clearance.repeats import repeats
from gearcad.clearance.result import CheckResult, PairResult, Reading, Study, Verdict
from gearcad.geometry import Array
from gearcad.model import Body, Mechanism, Pair

_FIT_POSES = 8
_SEVERITY = [Verdict.INTERFERENCE, Verdict.DISENGAGED, Verdict.TOUCHING, Verdict.CLEAR]


def check_mechanism(
    mechanism: Mechanism,
    advance: Callable[[float], None] = lambda share: None,
    study: Callable[[Gauges, CheckResult], Study] = lambda gauges, result: Study(),
    gauges: Gauges | None = None,
) -> CheckResult:
    """`advance` is told each share of the work as it is done. `study` may go on to use the gauges.

    Those are left on the mechanism in its worst case.
    """
    gauges = gauges or Gauges(mechanism)
    results = []
    for variant, words in [(mechanism.in_case(case), case.words) for case in mechanism.cases] or [(mechanism, "")]:
        gauges.mechanism = variant
        result = _check(gauges, lambda share: advance(share / max(len(mechanism.cases), 1)))
        results.append((replace(result, case=words), variant))
    result, gauges.mechanism = min(results, key=lambda each: (_SEVERITY.index(each[0].verdict), each[0].min_clearance))
    return replace(result, study=study(gauges, result))


def _check(gauges: Gauges, advance: Callable[[float], None]) -> CheckResult:
    mechanism = gauges.mechanism
    angles = np.arange(mechanism.steps if mechanism.cycle else 1) * mechanism.cycle / mechanism.steps
    groups = defaultdict(list)
    for pair in mechanism.pairs:
        groups[*(body.part for body in gauges.bodies(pair)), pair.fit, pair.crowns].append(pair)
    results: list[PairResult] = []
    for pairs in groups.values():
        own = angles * pairs[0].cycle / mechanism.cycle if pairs[0].cycle else angles
        results += [_check_fit(gauges, pair) for pair in pairs] if pairs[0].fit else _check_mesh(gauges, pairs, own)
        advance(1 / len(groups))

    strays = (_check_fit(gauges, pair) for pair in _unlisted_contacts(gauges))
    results += [result for result in strays if result.verdict == Verdict.INTERFERENCE]

    def counts(result: PairResult) -> bool:
        return not result.fit or result.verdict == Verdict.INTERFERENCE

    results.sort(key=lambda result: (not counts(result), _SEVERITY.index(result.verdict), result.min_clearance))
    worst = min(filter(counts, results), key=lambda result: result.min_clearance, default=results[0])
    degrees = tuple(np.degrees(angles).tolist())
    return CheckResult(results[0].verdict, worst.min_clearance, worst.uncertainty, degrees, tuple(results))


def _check_mesh(gauges: Gauges, pairs: Sequence[Pair], angles: Array) -> list[PairResult]:
    """Pairs of the same two parts share the work of driving: one that holds is enough."""
    if not all(body.part.exact for body in gauges.bodies(pairs[0])):
        return [_check_facets(gauges, pair, angles) for pair in pairs]
    again = repeats([gauges.bodies(pair) for pair in pairs], pairs[0].crowns)
    distinct = [i for i in range(len(pairs)) if i not in again]
    gauge = gauges.teeth([pairs[i] for i in distinct])
    found = dict(zip(distinct, gauge.read(angles), strict=True))
    found |= {i: repeat.of(found[repeat.original]) for i, repeat in again.items()}
    readings = [_with_blanks(gauges, pair, found[i]) for i, pair in enumerate(pairs)]
    jammed = any(reading.least < -reading.uncertainty for reading in readings)
    engaged = jammed or gauges.mechanism.output is None or bool(gauge.blocked(angles).all())
    return [_result(gauges, pair, reading, engaged) for pair, reading in zip(pairs, readings, strict=True)]


def _check_facets(gauges: Gauges, pair: Pair, angles: Array) -> PairResult:
    gauge, mechanism = gauges.meshes(pair, USUAL), gauges.mechanism
    reading = gauge.read(angles, refinements=3 if len(angles) > 1 else 0)
    # Facets make the gap ripple between the poses.
    ripple = min(float(np.ptp(reading.gaps)), mechanism.module / 1000)
    reading = replace(reading, uncertainty=reading.uncertainty + ripple)
    engaged = reading.least < 0 or mechanism.output is None or bool(gauge.blocked(angles, mechanism.cycle).all())
    return _result(gauges, pair, reading, engaged)


def _with_blanks(gauges: Gauges, pair: Pair, reading: Reading) -> Reading:
    """The teeth are not all of a body: intersect the whole meshes, and look into any overlap too thick to come
    from their facets. A hub that is wider than the root may meet the mate's tips, and they pass it in turn.
    """
    if reading.least < -reading.uncertainty:
        return reading
    hubs = any(feature.adds for body in gauges.bodies(pair) for feature in body.part.shape.features)
    gauge = gauges.meshes(pair, USUAL if hubs else COARSE)
    steps = np.arange(_FIT_POSES if hubs else 1) * (pair.cycle or gauges.mechanism.cycle) / _FIT_POSES

    def thickness(angle: float) -> float:
        return max((mean_thickness(piece) for piece in gauge.overlap(angle).decompose()), default=0.0)

    thickest, angle = max((thickness(angle), angle) for angle in reading.angle + steps)
    if thickest <= gauge.uncertainty:
        return reading
    whole = gauges.meshes(pair, FINE).read(np.array([angle]))
    return replace(whole, gaps=np.minimum(reading.gaps, whole.least)) if whole.least < -whole.uncertainty else reading


def _fit_angles(mechanism: Mechanism) -> Array:
    return np.arange(_FIT_POSES) * (mechanism.period or mechanism.cycle) / _FIT_POSES


def _unlisted_contacts(gauges: Gauges) -> Iterator[Pair]:
    """Bodies that the drive did not expect to meet, and that may: a hub can reach anywhere."""
    mechanism, angles = gauges.mechanism, _fit_angles(gauges.mechanism)
    listed = {frozenset((pair.first, pair.second)) for pair in mechanism.pairs}

    @cache
    def box(body: Body) -> tuple[Array, Array]:
        corners = np.array(list(product(*gauges.facets(body.part, USUAL, True).box.T)))
        posed = body.to_world(corners, angles[:, None])
        return posed.min(axis=1), posed.max(axis=1)

    for first, second in combinations(mechanism.bodies, 2):
        if frozenset((first.name, second.name)) not in listed:
            near = ((box(first)[0] < box(second)[1]) & (box(second)[0] < box(first)[1])).all(axis=1)
            pair = Pair(first.name, second.name, fit=True)
            if any(not gauges.meshes(pair, USUAL, filled=True).overlap(angle).is_empty() for angle in angles[near]):
                yield pair


def _check_fit(gauges: Gauges, pair: Pair) -> PairResult:
    first, second = gauges.bodies(pair)
    angles = _fit_angles(gauges.mechanism)
    relative = np.linalg.solve(first.matrix(angles), second.matrix(angles))
    if first.bend or second.bend:
        angles = angles[:: _FIT_POSES // 2]  # bending a mesh is slow, and the wave travels with what makes it
    elif np.ptp(relative, axis=0).max() < 1e-9:
        angles = angles[:1]
    # Filled, a gear with no features is the same however it turns. Then only the place of its axis counts.
    plain = [not body.part.shape.features and not body.bend for body in (first, second)]
    seen = [np.linalg.inv(relative), relative]
    axes = [seen[side][:, :3, 2:] for side in (0, 1) if plain[side] and not (first, second)[1 - side].bend]
    if all(plain):
        axes.append(
            np.c_[
                np.hypot(*relative[:, :2, 3].T),
                relative[:, 2, 2:],
                np.einsum("ni,ni->n", relative[:, :3, 2], relative[:, :3, 3]),
            ]
        )
    steady = any(np.ptp(each, axis=0).max() < 1e-9 for each in axes)
    reading = gauges.meshes(pair, USUAL, filled=True).read_fit(angles[:1] if steady else angles)
    if reading.least < -reading.uncertainty:
        reading = gauges.meshes(pair, USUAL).read_fit(angles)
    return _result(gauges, pair, replace(reading, gaps=np.empty(0)), engaged=True)


def _result(gauges: Gauges, pair: Pair, reading: Reading, engaged: bool) -> PairResult:
    volume = 0.0
    if reading.least < -reading.uncertainty:
        verdict = Verdict.INTERFERENCE
        volume = gauges.meshes(pair, USUAL if pair.fit else FINE).overlap(reading.angle).volume()
    elif not engaged:
        verdict = Verdict.DISENGAGED
    else:
        verdict = Verdict.CLEAR if reading.least > reading.uncertainty else Verdict.TOUCHING
    return PairResult(
        bodies=(pair.first, pair.second),
        fit=pair.fit,
        verdict=verdict,
        min_clearance=reading.least,
        uncertainty=reading.uncertainty,
        input_angle=float(np.degrees(reading.angle)),
        place=tuple(reading.place.tolist()),
        overlap_volume=volume,
        gaps=tuple(reading.gaps.tolist()),
        cycle=float(np.degrees(pair.cycle or gauges.mechanism.cycle)),
    )
