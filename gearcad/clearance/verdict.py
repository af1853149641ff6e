"""Check a mechanism through its motion, and judge the result.

1. Mating gears are measured on their teeth, then on their hubs, then as whole bodies.
2. They are tested for engagement: no tooth may be able to slip past its mate.
3. Fits are measured on meshes through their whole period, and so are any other two bodies that may meet.

A pair interferes if it overlaps by more than the uncertainty, and what the design allows. Otherwise it is
disengaged if a tooth can slip, clear if the gap is above the uncertainty, and else touching. The mechanism
takes the verdict of its worst pair. A fit counts only if it interferes, or could not be proved not to.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gearcad.clearance.facets import mean_thickness
from gearcad.clearance.file_gears import FileGears
from gearcad.clearance.fits import read_fits
from gearcad.clearance.gap_meters import COARSE, FINE, USUAL, GapMeters
from gearcad.clearance.like_fits import REACH, likeness
from gearcad.clearance.outlines import is_among_teeth
from gearcad.clearance.result import CheckResult, Measurement, PairResult, Study, Verdict
from gearcad.geometry.arrays import Array, Points, norm, transform
from gearcad.geometry.surface import Row
from gearcad.model import Body, Mechanism, Notice, Pair

_SEVERITY = [  # the worst first
    *(Verdict.INTERFERENCE, Verdict.DISENGAGED, Verdict.INCOMPLETE),
    *(Verdict.TOUCHING, Verdict.CLEAR, Verdict.ALLOWED),
]
_FAR_APART = 3.0  # modules
_NOTABLE = 0.02  # millimeters
_ROUGH_MATTERS = 50  # The rough faces near a gap are sought out if it is under so many times their error.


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
    whole, meters.mechanism = meters.mechanism, meters.mechanism.without_added()
    own_pairs = tuple(pair for pair in result.pairs if not set(pair.bodies) & set(whole.added))
    found = study(meters, replace(result, pairs=own_pairs)) if own_pairs else Study()
    meters.mechanism = whole
    return replace(result, study=replace(found, warnings=[*result.study.warnings, *found.warnings]))


def _check(meters: GapMeters, advance: Callable[[float], None]) -> CheckResult:
    """The result for one case. Gears of the same two parts are measured together, and so are all other pairs."""
    mechanism = meters.mechanism
    groups = [pairs for pairs in meters.groups() if not pairs[0].fit and mechanism.cycle]
    results: list[PairResult] = []
    warnings: list[Notice] = []
    for pairs in groups:
        results += _check_gears(meters, pairs, meters.angles(pairs[0]), warnings)
        advance(1 / (len(groups) + 2))
    results += _check_fits(meters, [pair for pair in mechanism.checked_pairs if pair.fit or not mechanism.cycle])
    advance(1 / (len(groups) + 2))
    unlisted = _check_fits(meters, _unlisted_pairs(meters), only_overlaps=True)
    results += [result for result in unlisted if result.verdict != Verdict.CLEAR]
    advance(1 / (len(groups) + 2))

    warnings += _in_doubt(mechanism, results)

    def counts(result: PairResult) -> bool:
        is_fault = result.verdict in (Verdict.INTERFERENCE, Verdict.INCOMPLETE)
        return is_fault or not (result.fit or result.verdict == Verdict.ALLOWED)

    results.sort(key=lambda result: (not counts(result), _SEVERITY.index(result.verdict), result.min_clearance))
    worst = min(filter(counts, results), key=lambda result: result.min_clearance, default=results[0])
    verdict = Verdict.TOUCHING if results[0].verdict == Verdict.ALLOWED else results[0].verdict
    if mechanism.unread:
        verdict = min(verdict, Verdict.INCOMPLETE, key=_SEVERITY.index)
    degrees = tuple(np.degrees(meters.angles()).tolist())
    result = CheckResult(verdict, worst.min_clearance, worst.uncertainty, degrees, tuple(results))
    return replace(result, unchecked=mechanism.unread, study=Study(warnings=list(dict.fromkeys(warnings))))


def _in_doubt(mechanism: Mechanism, results: Iterable[PairResult]) -> list[Notice]:
    """A warning about solids of the user's that count as touching, though their meshes overlap by a notable depth."""
    doubtful = [
        " and ".join(result.bodies)
        for result in results
        if result.verdict == Verdict.TOUCHING
        and result.min_clearance < -_NOTABLE
        and any(not part.exact and part.has_solid for part in (mechanism.body(name).part for name in result.bodies))
    ]
    problem = f"may overlap by more than {_NOTABLE:g} mm, but their meshes are too coarse to tell"
    cure = "Check fewer bodies at a time, or give a finer tolerance"
    return [Notice("in_doubt", f"{'; '.join(doubtful[:5])} {problem}. {cure}.")] if doubtful else []


def _check_gears(meters: GapMeters, pairs: Sequence[Pair], angles: Array, warnings: list[Notice]) -> list[PairResult]:
    """Check mating pairs of the same two parts at the input angles (n,). Any warnings are appended.

    The pairs share the driving: at each angle, one engaged pair is enough.
    """
    if not all(body.part.exact for body in meters.bodies(pairs[0])):
        gears = FileGears(meters, pairs, angles)
        measurements = gears.read()
        jammed = any(each.least < -each.uncertainty for each in measurements)
        slips_at = None if jammed else gears.slipping_angle()
        warnings += gears.warnings()
        return [_result(meters, *each, slips_at) for each in zip(pairs, measurements, strict=True)]
    found, meter = meters.read_teeth(pairs, angles)
    measurements = [_with_blanks(meters, pair, _with_hubs(meters, pair, found[i])) for i, pair in enumerate(pairs)]
    jammed = any(measurement.least < -measurement.uncertainty for measurement in measurements)
    loose = angles[:0] if jammed or meters.mechanism.output is None else angles[~meter.blocked(angles)]
    if len(loose):
        measurements = [_if_far_apart(meters, *each) for each in zip(pairs, measurements, strict=True)]
    return [_result(meters, *each, next(iter(loose), None)) for each in zip(pairs, measurements, strict=True)]


def _if_far_apart(meters: GapMeters, pair: Pair, measurement: Measurement) -> Measurement:
    """The tooth search is made for near teeth, and may read too little far from them. The whole gears then decide."""
    if measurement.least < _FAR_APART * meters.mechanism.module:
        return measurement
    (whole,) = read_fits(meters, [meters.bodies(pair)], USUAL)
    if measurement.least >= whole.least - whole.uncertainty:
        return measurement
    return replace(whole, gaps=np.maximum(measurement.gaps, whole.least))


def _with_hubs(meters: GapMeters, pair: Pair, measurement: Measurement) -> Measurement:
    """A hub that is wider than its gear's root may come nearer to the mate than the teeth do."""
    bodies = meters.bodies(pair)
    for own, mate in (bodies, bodies[::-1]):
        for hub in meters.hubs(own.part):
            (near,) = read_fits(meters, [(replace(own, part=hub), mate)], FINE)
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


def _unlisted_pairs(meters: GapMeters) -> Iterator[Pair]:
    """Bodies that the drive does not list as a pair, but that can reach each other. A hub can reach anywhere."""
    bodies = [body for body in meters.mechanism.bodies if body.name not in meters.mechanism.ignored]
    listed = {frozenset((pair.first, pair.second)) for pair in meters.mechanism.checked_pairs}
    if len(listed) == len(bodies) * (len(bodies) - 1) // 2:
        return
    low, high = np.array([meters.reach(meters.rigid(body)) for body in bodies]).swapaxes(0, 1)
    meet = ((low[:, None] < high) & (low < high[:, None])).all(axis=2)
    for i, j in zip(*np.nonzero(np.triu(meet, 1)), strict=True):
        if frozenset((bodies[i].name, bodies[j].name)) not in listed:
            yield Pair(bodies[i].name, bodies[j].name, fit=True)


def _check_fits(meters: GapMeters, pairs: Iterable[Pair], only_overlaps: bool = False) -> list[PairResult]:
    """A narrow fit that is like an earlier one takes its result, with the place moved."""
    alike: dict[Hashable, list[tuple[Pair, Body]]] = {}
    for pair in pairs:
        small, large = sorted(
            meters.bodies(pair), key=lambda body: meters.facets(body.part, meters.fit_error, True).size
        )
        key = likeness(small, large) if meters.motion(small, large).is_still else None
        alike.setdefault(key or pair, []).append((pair, small))

    def read(pairs: list[Pair]) -> dict[Pair, Measurement]:
        found = read_fits(meters, [meters.bodies(pair) for pair in pairs], meters.fit_error, only_overlaps)
        return dict(zip(pairs, found, strict=True))

    found, left = read([group[0][0] for group in alike.values()]), []
    for (first, original), *others in alike.values():
        known = found[first]
        if known.least == np.inf or -known.uncertainty <= known.least < REACH:
            own_place = original.to_own(known.place, known.angle)
            found |= {pair: replace(known, place=small.to_world(own_place, known.angle)) for pair, small in others}
        else:
            left += [pair for pair, _ in others]
    return [
        _result(meters, pair, replace(each, gaps=np.empty(0) if pair.fit else np.array([each.least])))
        for pair, each in (found | read(left)).items()
        if each.least < np.inf or not each.is_proved
    ]


def _overlap_volume(meters: GapMeters, pair: Pair, measurement: Measurement) -> float:
    """The volume of an overlap in mm³: from the meshes, or from the teeth if it is too thin.

    A depth for which neither finds a volume is a fault in gearcad, and raises an error.
    """
    is_exact = all(body.part.exact for body in meters.bodies(pair))
    meter = meters.meshes(pair, meters.fit_error if pair.fit else FINE if is_exact else USUAL)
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


def _added_error(meters: GapMeters, pair: Pair, found: Measurement) -> float:
    """What rough faces of the user's solids add to the uncertainty. An overlap depends only on those at its place."""
    bodies, gap = meters.bodies(pair), abs(found.least)
    anywhere = sum(body.part.added_error(None, 0.0) for body in bodies)
    if not anywhere:
        return 0.0

    def at_place(body: Body) -> float:
        place = body.to_own(found.place, found.angle)
        return body.part.added_error(lambda points, _: norm(points - place), gap)

    def near(body: Body, other: Body) -> float:
        mesh = meters.facets(other.part, meters.fit_error, False)
        return body.part.added_error(
            lambda points, limit: mesh.unsigned(other.to_own(body.to_world(points, 0.0), 0.0), limit), gap + anywhere
        )

    if found.least < 0 and (local := sum(map(at_place, bodies))) < gap - found.uncertainty:
        return local
    if meters.motion(*bodies).is_still and gap < _ROUGH_MATTERS * anywhere:
        return near(*bodies) + near(*bodies[::-1])
    return anywhere


def _result(meters: GapMeters, pair: Pair, measurement: Measurement, slips_at: float | None = None) -> PairResult:
    """`slips_at` is an input angle at which a gear can slip a tooth."""
    volume, allowed = 0.0, meters.mechanism.allowed_overlap(pair.first, pair.second)
    if measurement.least == np.inf:  # Only an overlap was looked for, and the search gave up.
        measurement = replace(measurement, least=0.0)
    measurement = replace(measurement, uncertainty=measurement.uncertainty + _added_error(meters, pair, measurement))
    if overlaps := measurement.least < -measurement.uncertainty:
        volume = _overlap_volume(meters, pair, measurement)
    if measurement.least < -measurement.uncertainty - allowed:
        verdict = Verdict.INTERFERENCE
    elif not measurement.is_proved:
        verdict = Verdict.INCOMPLETE
    elif overlaps:
        verdict = Verdict.ALLOWED
    elif slips_at is not None:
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
        allowed_overlap=allowed,
        contact=measurement.contact,
        slip_angle=None if slips_at is None else float(np.degrees(slips_at)),
    )
