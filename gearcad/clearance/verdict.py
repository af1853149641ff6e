"""Check a mechanism over its tooth cycle, and judge the result.

1. Mating gears are measured on their teeth, then on their hubs, then as whole bodies.
2. They are tested for engagement: no tooth may be able to slip past its mate.
3. Fits are measured on meshes, and so are any other two bodies that meet.

A pair interferes if its least gap is below minus the uncertainty. Otherwise it is disengaged if
a tooth can slip, clear if the gap is above the uncertainty, and else touching. The mechanism
takes the verdict of its worst pair. A fit counts only if it interferes.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from gearcad.clearance.facets import mean_thickness
from gearcad.clearance.fits import fit_angles, is_steady, read_fit
from gearcad.clearance.gap_meters import COARSE, FINE, USUAL, GapMeters
from gearcad.clearance.like_fits import REACH, likeness
from gearcad.clearance.outlines import is_among_teeth, swept_by_wave
from gearcad.clearance.result import CheckResult, Measurement, PairResult, Study, Verdict
from gearcad.geometry.arrays import Array, Points, box_corners, transform
from gearcad.geometry.surface import Row
from gearcad.model import Body, Mechanism, Pair

_SEVERITY = [Verdict.INTERFERENCE, Verdict.DISENGAGED, Verdict.TOUCHING, Verdict.CLEAR]  # the worst first
_FAR_APART = 3.0  # modules
_REFINEMENTS = 3  # times that the step between poses is halved around the worst, on facets


def check_mechanism(
    mechanism: Mechanism,
    advance: Callable[[float], None] = lambda share: None,
    study: Callable[[GapMeters, CheckResult], Study] = lambda meters, result: Study(),
    meters: GapMeters | None = None,
) -> CheckResult:
    """The result for the worst of the mechanism's cases of mounting errors.

    `advance` is told each share of the work as it is done. `study` may take further measurements
    with the meters, which are left set to the worst case.
    """
    meters = meters or GapMeters(mechanism)
    results = []
    variants = [(mechanism.in_case(case), case.description) for case in mechanism.cases]
    for variant, words in variants or [(mechanism, "")]:
        meters.mechanism = variant
        result = _check(meters, lambda share: advance(share / max(len(mechanism.cases), 1)))
        results.append((replace(result, case=words), variant))
    result, meters.mechanism = min(results, key=lambda each: (_SEVERITY.index(each[0].verdict), each[0].min_clearance))
    return replace(result, study=study(meters, result))


def _check(meters: GapMeters, advance: Callable[[float], None]) -> CheckResult:
    """The result for one case. Pairs of the same two parts are measured together."""
    groups = meters.groups()
    results: list[PairResult] = []
    for pairs in groups:
        if pairs[0].fit:
            results += _check_fits(meters, pairs)
        else:
            results += _check_gears(meters, pairs, meters.angles(pairs[0]))
        advance(1 / len(groups))

    unlisted = _check_fits(meters, _unlisted_contacts(meters))
    results += [result for result in unlisted if result.verdict != Verdict.CLEAR]

    def counts(result: PairResult) -> bool:
        return not result.fit or result.verdict == Verdict.INTERFERENCE

    results.sort(key=lambda result: (not counts(result), _SEVERITY.index(result.verdict), result.min_clearance))
    worst = min(filter(counts, results), key=lambda result: result.min_clearance, default=results[0])
    degrees = tuple(np.degrees(meters.angles()).tolist())
    return CheckResult(results[0].verdict, worst.min_clearance, worst.uncertainty, degrees, tuple(results))


def _check_gears(meters: GapMeters, pairs: Sequence[Pair], angles: Array) -> list[PairResult]:
    """Check mating pairs of the same two parts at the input angles (n,).

    On exact teeth the pairs share the driving: at each angle, one engaged pair is enough.
    """
    if not all(body.part.exact for body in meters.bodies(pairs[0])):
        return [_check_facets(meters, pair, angles) for pair in pairs]
    found, meter = meters.read_teeth(pairs, angles)
    measurements = [_with_blanks(meters, pair, _with_hubs(meters, pair, found[i])) for i, pair in enumerate(pairs)]
    jammed = any(measurement.least < -measurement.uncertainty for measurement in measurements)
    engaged = jammed or meters.mechanism.output is None or bool(meter.blocked(angles).all())
    if not engaged:
        measurements = [_if_far_apart(meters, *each) for each in zip(pairs, measurements, strict=True)]
    return [_result(meters, pair, measurement, engaged) for pair, measurement in zip(pairs, measurements, strict=True)]


def _if_far_apart(meters: GapMeters, pair: Pair, measurement: Measurement) -> Measurement:
    """The tooth search is made for near teeth, and may read too little far from them. The whole gears then decide."""
    if measurement.least < _FAR_APART * meters.mechanism.module:
        return measurement
    whole = read_fit(meters, meters.bodies(pair), USUAL)
    if measurement.least >= whole.least - whole.uncertainty:
        return measurement
    return replace(whole, gaps=np.maximum(measurement.gaps, whole.least))


def _check_facets(meters: GapMeters, pair: Pair, angles: Array) -> PairResult:
    """Check mating gears of which at least one is known by its facets alone."""
    meter, mechanism = meters.meshes(pair, USUAL), meters.mechanism
    measurement = meter.read(angles, refinements=_REFINEMENTS if len(angles) > 1 else 0)
    # Facets make the gap ripple between the poses. Up to module / 1000 is put down to them.
    ripple = min(float(np.ptp(measurement.gaps)), mechanism.module / 1000)
    measurement = replace(measurement, uncertainty=measurement.uncertainty + ripple)
    engaged = measurement.least < 0 or mechanism.output is None or bool(meter.blocked(angles, mechanism.cycle).all())
    return _result(meters, pair, measurement, engaged)


def _with_hubs(meters: GapMeters, pair: Pair, measurement: Measurement) -> Measurement:
    """A hub that is wider than its gear's root may come nearer to the mate than the teeth do."""
    bodies = meters.bodies(pair)
    for own, mate in (bodies, bodies[::-1]):
        for hub in meters.hubs(own.part):
            near = read_fit(meters, (replace(own, part=hub), mate), FINE)
            if near.least < measurement.least - measurement.uncertainty:
                measurement = replace(near, gaps=np.minimum(measurement.gaps, near.least), off_teeth=True)
    return measurement


def _with_blanks(meters: GapMeters, pair: Pair, measurement: Measurement) -> Measurement:
    """The measurement of the teeth, or that of the whole bodies if those overlap elsewhere.

    Coarse meshes are intersected in the worst pose. Their facets explain a thin overlap among the
    teeth. Any other overlap is measured again on fine meshes.
    """
    if measurement.least < -measurement.uncertainty or measurement.off_teeth:
        return measurement
    meter = meters.meshes(pair, COARSE)
    pieces, frame = meter.overlap_pieces(measurement.angle)

    def among_teeth(point: Points) -> bool:
        toothed = [body for body in meter.bodies if body.part.shape.tooth_rows]
        return all(
            is_among_teeth(body.part.shape, body.to_own(point, measurement.angle), meter.uncertainty)
            for body in toothed
        )

    middles = (transform(frame, np.reshape(piece.bounding_box(), (2, 3)).mean(axis=0)) for piece in pieces)
    if all(mean_thickness(piece) <= meter.uncertainty for piece in pieces) and all(map(among_teeth, middles)):
        return measurement
    whole = meters.meshes(pair, FINE).read(np.array([measurement.angle]))
    if whole.least >= -whole.uncertainty:
        return measurement
    return replace(whole, gaps=np.minimum(measurement.gaps, whole.least), off_teeth=not among_teeth(whole.place))


def _unlisted_contacts(meters: GapMeters) -> Iterator[Pair]:
    """Bodies that the drive does not list as a pair, but whose filled shapes overlap.

    A hub can reach anywhere, so every two bodies are tried. A cup is taken with all that its wave sweeps.
    """
    mechanism, angles = meters.mechanism, fit_angles(meters.mechanism)
    listed = {frozenset((pair.first, pair.second)) for pair in mechanism.pairs}
    rigid = [swept_by_wave(body) for body in mechanism.bodies]
    overlaps: dict[Hashable, bool] = {}

    def box(body: Body) -> Points:
        """The lowest and highest corner (2, pose, 3) of a box around the body."""
        posed = body.to_world(box_corners(meters.facets(body.part, meters.fit_error, True).box), angles[:, None])
        return np.array([posed.min(axis=1), posed.max(axis=1)])

    low, high = np.array([box(body) for body in rigid]).swapaxes(0, 1)
    for i, j in combinations(range(len(rigid)), 2):
        bodies = rigid[i], rigid[j]
        poses = angles[((low[i] < high[j]) & (low[j] < high[i])).all(axis=1)]
        if not len(poses) or frozenset(body.name for body in bodies) in listed:
            continue
        small, large = _by_size(meters, bodies)
        key = likeness(small, large, angles) or (i, j)
        if key not in overlaps:
            meter = meters.mesh_meter(bodies, meters.fit_error, filled=(True, True))
            poses = poses[:1] if is_steady(bodies, angles) else poses
            overlaps[key] = any(not meter.overlap(angle).is_empty() for angle in poses)
        if overlaps[key]:
            yield Pair(bodies[0].name, bodies[1].name, fit=True)


def _by_size(meters: GapMeters, bodies: tuple[Body, Body]) -> list[Body]:
    return sorted(bodies, key=lambda body: meters.facets(body.part, meters.fit_error, True).size)


def _check_fits(meters: GapMeters, pairs: Iterable[Pair]) -> list[PairResult]:
    """A narrow fit that is like an earlier one takes its result, with the place moved."""
    angles, results = fit_angles(meters.mechanism), []
    known: dict[Hashable, tuple[Body, Measurement]] = {}
    for pair in pairs:
        small, large = _by_size(meters, meters.bodies(pair))
        key = likeness(small, large, angles)
        if key in known:
            original, found = known[key]
            found = replace(found, place=small.to_world(original.to_own(found.place, found.angle), found.angle))
        else:
            found = replace(read_fit(meters, meters.bodies(pair), meters.fit_error), gaps=np.empty(0))
            if key and -found.uncertainty <= found.least < REACH:
                known[key] = small, found
        results.append(_result(meters, pair, found, engaged=True))
    return results


def _overlap_volume(meters: GapMeters, pair: Pair, measurement: Measurement) -> float:
    """The volume of an overlap in mm³: from the meshes, or from the teeth if it is too thin.

    A depth for which neither finds a volume is a fault in gearcad, and raises an error.
    """
    meter = meters.meshes(pair, meters.fit_error if pair.fit else FINE)
    volume, sure_depth = meter.overlap(measurement.angle).volume(), -measurement.least - measurement.uncertainty
    # A rack is measured as if it had no ends, so its mesh may lack the teeth that overlap.
    endless = any(
        isinstance(tooth_row.repeat, Row) for body in meter.bodies for tooth_row in body.part.shape.tooth_rows
    )
    if sure_depth < 2 * meter.uncertainty or endless:
        volume = max(volume, measurement.local_volume)
    if not volume > 0:
        raise ArithmeticError(
            f"{pair.first} and {pair.second} are measured to overlap by {-measurement.least:.4g} mm, but in no volume"
        )
    return volume


def _result(meters: GapMeters, pair: Pair, measurement: Measurement, engaged: bool) -> PairResult:
    volume = 0.0
    if measurement.least < -measurement.uncertainty:
        verdict = Verdict.INTERFERENCE
        volume = _overlap_volume(meters, pair, measurement)
    elif not engaged:
        verdict = Verdict.DISENGAGED
    elif measurement.least > measurement.uncertainty:
        verdict = Verdict.CLEAR
    else:
        verdict = Verdict.TOUCHING
    return PairResult(
        bodies=(pair.first, pair.second),
        fit=pair.fit,
        verdict=verdict,
        min_clearance=measurement.least,
        uncertainty=measurement.uncertainty,
        input_angle=float(np.degrees(measurement.angle)),
        place=tuple(measurement.place.tolist()),
        overlap_volume=volume,
        gaps=tuple(measurement.gaps.tolist()),
        cycle=float(np.degrees(pair.cycle or meters.mechanism.cycle)),
        off_teeth=measurement.off_teeth,
    )
