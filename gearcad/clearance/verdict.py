"""Check a mechanism over its cycle."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from gearcad.clearance.facets import Faceted, MeshGauge
from gearcad.clearance.field import Field
from gearcad.clearance.result import CheckResult, PairResult, Reading, Verdict
from gearcad.clearance.teeth import ToothGauge
from gearcad.geometry import Array
from gearcad.meshes import triangulate
from gearcad.model import Body, Mechanism, Pair, Part
from gearcad.sampling import estimate_facets
from gearcad.surface import Circle

POSES = 24
_FACETS = 150_000  # the most that the check spends on one part, unless even the usual tolerance needs more


def check_mechanism(
    mechanism: Mechanism, advance: Callable[[float], None] = lambda share: None
) -> CheckResult:
    """`advance` is told each share of the work as it is done."""
    gauges = _Gauges(mechanism)
    angles = np.arange(POSES) * mechanism.cycle / POSES if mechanism.cycle else np.zeros(1)
    results = []
    for pair in mechanism.pairs:
        results.append(_check_pair(gauges, pair, angles))
        advance(1 / len(mechanism.pairs))

    severity = [Verdict.INTERFERENCE, Verdict.DISENGAGED, Verdict.TOUCHING, Verdict.CLEAR]

    def rank(result: PairResult) -> tuple[bool, int, float]:
        harmless = result.fit and result.verdict != Verdict.INTERFERENCE
        return harmless, severity.index(result.verdict), result.min_clearance

    results.sort(key=rank)
    worst = min(
        (result for result in results if not rank(result)[0]),
        key=lambda r: r.min_clearance,
        default=results[0],
    )
    degrees = tuple(np.degrees(angles).tolist())
    return CheckResult(results[0].verdict, worst.min_clearance, worst.uncertainty, degrees, tuple(results))


class _Gauges:
    """Makes gauges, preparing each part once however many bodies and pairs it is in."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        self._field = cache(lambda part: Field(part._splines, part.shape.blank))
        self._mesh = cache(lambda part, tolerance: triangulate(part.shape, tolerance))

    def teeth(self, pair: Pair) -> ToothGauge:
        first, second = self._bodies(pair)
        turning = [body for body in (first, second) if isinstance(body.part.shape.surface.repeat, Circle)]
        slipping = next((body for body in turning if body.name == self.mechanism.output), turning[0])
        return ToothGauge((first, second), (self._field(first.part), self._field(second.part)), slipping)

    def meshes(self, pair: Pair, fine: bool) -> MeshGauge:
        tolerances = [(body, self._tolerance(body.part, fine)) for body in self._bodies(pair)]
        return MeshGauge(*(Faceted(body, self._mesh(body.part, each), each) for body, each in tolerances))

    def _bodies(self, pair: Pair) -> tuple[Body, Body]:
        return self.mechanism.body(pair.first), self.mechanism.body(pair.second)

    def _tolerance(self, part: Part, fine: bool) -> float:
        """The check's own, so that a coarse `tolerance` for the STL files does not blunt it."""
        tolerance = self.mechanism.module / (4000 if fine else 100)
        while (
            tolerance < self.mechanism.module / 50
            and estimate_facets(part.shape.surface, tolerance) > _FACETS
        ):
            tolerance *= 1.5
        return tolerance


def _check_pair(gauges: _Gauges, pair: Pair, angles: Array) -> PairResult:
    engaged = True
    if pair.fit:
        reading = gauges.meshes(pair, fine=True).read(angles)
    else:
        gauge = gauges.teeth(pair)
        reading = gauge.read(angles)
        if reading.least >= -reading.uncertainty:
            reading = _with_blanks(gauges, pair, reading)
            engaged = gauges.mechanism.output is None or bool(gauge.blocked(angles).all())

    volume = 0.0
    if reading.least < -reading.uncertainty:
        verdict = Verdict.INTERFERENCE
        volume = gauges.meshes(pair, fine=True).overlap(reading.angle).volume()
    elif not engaged:
        verdict = Verdict.DISENGAGED
    else:
        verdict = Verdict.CLEAR if reading.least > reading.uncertainty else Verdict.TOUCHING
    return PairResult(
        (pair.first, pair.second),
        pair.fit,
        verdict,
        reading.least,
        reading.uncertainty,
        float(np.degrees(reading.angle)),
        tuple(reading.place.tolist()),
        volume,
        tuple(reading.gaps.tolist()),
    )


def _with_blanks(gauges: _Gauges, pair: Pair, reading: Reading) -> Reading:
    """The teeth are not all of a body: intersect the whole meshes, and look into any overlap too thick
    to come from their facets."""
    gauge = gauges.meshes(pair, fine=False)
    pieces = gauge.overlap(reading.angle).decompose()
    if all(2 * piece.volume() <= gauge.uncertainty * piece.surface_area() for piece in pieces):
        return reading
    whole = gauges.meshes(pair, fine=True).read(np.array([reading.angle]))
    return (
        replace(whole, gaps=np.minimum(reading.gaps, whole.least))
        if whole.least < -whole.uncertainty
        else reading
    )
