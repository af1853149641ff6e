"""The least gap through the motion between bodies that do not mesh: they fit into each other, or are only near.

Gears are first taken with their tooth spaces filled. No true gap is narrower than that one. Where it lies among
the teeth, the true bodies are searched as well, and what is left between the two results is added to the uncertainty.
"""

import numpy as np

from gearcad.clearance.facets import MeshGapMeter
from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.outlines import is_among_teeth
from gearcad.clearance.result import Measurement
from gearcad.geometry.arrays import Array, Points, dot, norm
from gearcad.geometry.surface import Circle
from gearcad.model import Body, Mechanism

POSES = 8  # in which the bodies are intersected
_SEARCH_POSES = 48  # in which their gap is estimated
_GOLDEN = (5**0.5 - 1) / 2  # steps of this share of the period fall in with no count of teeth or slots
_SEEDS = 100  # vertices that are measured in each of those poses
_STARTS = 6  # places that are followed up
_ZOOMS = 7  # times that the step in the input angle is halved
_STILL = 1e-9


def fit_angles(mechanism: Mechanism) -> Array:
    """Input angles (POSES,), spread evenly over the whole motion."""
    return np.arange(POSES) * (mechanism.period or mechanism.cycle) / POSES


def read_fit(meters: GapMeters, bodies: tuple[Body, Body], error: float) -> Measurement:
    """The least gap of two bodies through the motion, on meshes with a chord error of `error` modules."""
    mechanism, angles = meters.mechanism, fit_angles(meters.mechanism)
    # What bends a cup stands still in its wave, so the two are not taken as turning past each other.
    filled = (
        bool(bodies[0].part.shape.tooth_rows and not bodies[1].bend),
        bool(bodies[1].part.shape.tooth_rows and not bodies[0].bend),
    )
    outlines = meters.mesh_meter(bodies, error, filled)
    if any(body.bend for body in bodies) or is_steady(bodies, angles):
        measurement = outlines.read(angles[:1])
    else:
        measurement = _read_in_motion(outlines, angles, mechanism.cycle)
    if not any(filled):
        return measurement
    if measurement.least < -measurement.uncertainty:
        return _read_teeth_in_motion(meters.mesh_meter(bodies, error), angles, measurement, mechanism.cycle)

    margin = measurement.uncertainty
    nearest = [
        mesh.nearest(body.to_own(measurement.place, measurement.angle))
        for body, mesh in zip(bodies, outlines.meshes, strict=True)
    ]
    if not any(
        fill and is_among_teeth(body.part.shape, at, margin)
        for body, at, fill in zip(bodies, nearest, filled, strict=True)
    ):
        return measurement
    whole = meters.mesh_meter(bodies, error)
    gap, angle, place = _approach_of_teeth(whole, measurement, mechanism.cycle)
    # The truth lies between the gap of the filled shapes and the narrowest one that was found on the teeth.
    doubt = max(gap - max(measurement.least, 0), 0) / 2
    uncertainty = max(measurement.uncertainty, whole.uncertainty) + doubt
    return Measurement(measurement.gaps, measurement.least + doubt, angle, place, uncertainty)


def is_steady(bodies: tuple[Body, Body], angles: Array) -> bool:
    """Whether the bodies stand alike in every pose. Filled, one with no features is the same however it turns."""
    relative = np.linalg.solve(bodies[0].matrix(angles), bodies[1].matrix(angles))
    round_ = [not body.part.shape.features and _is_round(body) for body in bodies]
    unchanged: list[Array] = [relative]
    if round_[0]:  # then only the place of its axis counts, as the other body sees it
        unchanged.append(np.linalg.inv(relative)[:, :3, 2:])
    if round_[1]:
        unchanged.append(relative[:, :3, 2:])
    if all(round_):  # and then only how the two axes stand to each other
        axis, origin = relative[:, :3, 2], relative[:, :3, 3]
        unchanged.append(np.c_[norm(origin[:, :2]), origin[:, 2], axis[:, 2], dot(axis, origin)])
    return any(np.ptp(each, axis=0).max() < _STILL for each in unchanged)


def _is_round(body: Body) -> bool:
    """Whether a body is one of revolution, once its tooth spaces are filled. A rack is not."""
    return body.part.exact and all(isinstance(row.repeat, Circle) for row in body.part.shape.tooth_rows)


def _read_in_motion(meter: MeshGapMeter, angles: Array, cycle: float) -> Measurement:
    """Measure in the pose in which the bodies are found to come nearest, and in each pose in which they overlap."""
    period = len(angles) * angles[1]
    times = np.arange(_SEARCH_POSES) * _GOLDEN % 1 * period
    side = int(meter.meshes[1].size < meter.meshes[0].size)
    seeds = meter.bodies[side].to_world(meter.meshes[side].some_vertices(_SEEDS), times[:, None])
    seen = meter.bodies[1 - side].to_own(seeds, times[:, None])
    best = norm(seen - meter.meshes[1 - side].nearest(seen)).argmin(axis=1)
    step = min(period / _SEARCH_POSES, cycle / 4)
    nearest = _approach(meter, seeds[np.arange(len(times)), best], times, step)[1]
    overlapping = [angle for angle in angles if not meter.overlap(angle).is_empty()]
    return meter.read(np.array([nearest, *overlapping]))


def _read_teeth_in_motion(meter: MeshGapMeter, angles: Array, outline: Measurement, cycle: float) -> Measurement:
    """Measure gears whose filled shapes overlap: through the period, and closely about the worst pose."""
    if is_still(meter.bodies, angles) or any(body.bend for body in meter.bodies):
        return meter.read(np.array([outline.angle]))
    around = meter.read(outline.angle + (np.arange(POSES) / POSES - 0.5) * cycle, refinements=3)
    return min(around, _read_in_motion(meter, angles, cycle), key=lambda measurement: measurement.least)


def is_still(bodies: tuple[Body, Body], angles: Array) -> bool:
    return np.ptp(np.linalg.solve(bodies[0].matrix(angles), bodies[1].matrix(angles)), axis=0).max() < _STILL


def _approach_of_teeth(meter: MeshGapMeter, outline: Measurement, cycle: float) -> tuple[float, float, Points]:
    """Search the true teeth through one tooth cycle, from the place where the filled shapes come nearest."""
    times = outline.angle + np.roll(np.linspace(-0.5, 0.5, 17), -8) * cycle  # its own angle first
    carried = [body.to_world(body.to_own(outline.place, outline.angle), times) for body in meter.bodies]
    seeds = np.concatenate([np.broadcast_to(outline.place, (len(times), 3)), *carried])
    return _approach(meter, seeds, np.tile(times, 3), cycle / 32, outline.least + outline.uncertainty / 2)


def _approach(
    meter: MeshGapMeter, seeds: Points, times: Array, step: float, enough: float = -np.inf
) -> tuple[float, float, Points]:
    """The narrowest gap that is found from seeds (n, 3) at input angles (n,); its angle, and its place.

    Each round tries the best places a `step` earlier and later, keeps the narrower gap, and halves the step.
    The search ends early on a gap of `enough`.
    """
    gaps, points = meter.near_points(seeds, times, rounds=3)
    for _ in range(_ZOOMS):
        if gaps.min() <= enough:
            break
        best = np.argsort(gaps)[:_STARTS]
        trials = (times[best] + step * np.array([[0], [-1], [1]])).ravel()
        # Each point is carried on with the first body, and again with the second.
        own = [np.tile(body.to_own(points[best], times[best]), (3, 1)) for body in meter.bodies]
        seeds = np.concatenate([body.to_world(each, trials) for body, each in zip(meter.bodies, own, strict=True)])
        found, places = meter.near_points(seeds, np.tile(trials, 2), rounds=2)
        kept = found.reshape(6, -1).argmin(axis=0) * len(best) + np.arange(len(best))
        gaps, points, times, step = found[kept], places[kept], np.tile(trials, 2)[kept], step / 2
    i = int(gaps.argmin())
    return float(gaps[i]), float(times[i]), points[i]
