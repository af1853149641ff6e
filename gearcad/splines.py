"""Fit B-splines to a tooth surface. The solids are made of these, and the check measures the same ones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline

from gearcad.geometry import Array, norm
from gearcad.surface import Circle, Patch, Row, ToothSurface

DEGREE = 5
ACCURACY = 5e-5  # modules: what is promised of a STEP flank
_PROFILE_FIT, _FIT = 2e-5, 1e-5  # modules: along the profile, and along the face
_FIT_LIMIT = 1e-5  # millimeters: large gears keep their edges tight enough for other CAD systems
_PROBES = np.array([0.0, 0.21, 0.5, 0.83, 1.0])


@dataclass(frozen=True, eq=False)
class SplineSurface:
    """A fitted `ToothSurface`: plain data, which can be sent to another process.

    All patches share their knots in v, so that neighbors have the very same border.
    """

    u_knots: list[Array]  # for each patch, then each piece of the back
    v_knots: list[Array]  # for each band between two breaks
    v_degree: int
    poles: list[list[Array]]  # [patch][band], each (in u, in v, 3)
    samples: Array  # (patch, band, 5, 5, 3): exact points, by which analytic faces are recognized
    per_tooth: int  # patches in one tooth
    repeat: Circle | Row
    module: float
    internal: bool
    tolerance: float
    skirts: tuple[tuple[float, float], tuple[float, float]] | None


def fit(surface: ToothSurface) -> SplineSurface:
    tolerance = min(_FIT * surface.module, _FIT_LIMIT)
    patches = [*surface.patches, *surface.back]
    bands = list(pairwise(surface.breaks))
    rows = np.concatenate([low + (high - low) * _PROBES for low, high in bands])
    samples = np.array([patch(_PROBES[:, None], rows) for patch in patches])
    samples = samples.reshape(len(patches), 5, len(bands), 5, 3).swapaxes(1, 2)

    starts = samples[: len(surface.patches), :, 0]
    following = np.concatenate([starts[1:], surface.repeat.move(starts[:1], 1)])
    if norm(samples[: len(surface.patches), :, -1] - following).max() > ACCURACY * surface.module:
        raise ArithmeticError("the patches of a tooth surface do not meet")

    def rails(v: Array) -> Array:
        return np.concatenate([patch(_PROBES[::2], v[:, None]) for patch in patches], axis=1)

    chords = samples[..., :1, :] + _PROBES[:, None] * (samples[..., -1:, :] - samples[..., :1, :])
    v_degree = 1 if norm(samples - chords).max() < tolerance / 10 else DEGREE
    v_knots = [_knots(rails, low, high, v_degree, tolerance) for low, high in bands]
    # On a flat end, the edge along the profile is the face's own border, and its error opens no gap in the solid.
    across = tolerance if surface.skirts else _PROFILE_FIT * surface.module
    u_knots = [_knots(partial(_sections, patch, rows), 0, 1, DEGREE, across) for patch in patches]

    poles = []
    in_v = [(greville(knots, v_degree), _solver(knots, v_degree)) for knots in v_knots]
    for patch, knots in zip(patches, u_knots, strict=True):
        u, in_u = greville(knots, DEGREE)[:, None], _solver(knots, DEGREE)
        poles.append([solver @ np.tensordot(in_u, patch(u, v), 1) for v, solver in in_v])
    return SplineSurface(
        u_knots,
        v_knots,
        v_degree,
        poles,
        samples,
        len(surface.patches),
        surface.repeat,
        surface.module,
        surface.internal,
        tolerance,
        surface.skirts,
    )


def greville(knots: Array, degree: int) -> Array:
    """The parameters at which a spline on these knots interpolates best."""
    sites = np.convolve(knots[1:-1], np.full(degree, 1 / degree), "valid")
    sites[0], sites[-1] = knots[0], knots[-1]
    return sites


def basis(knots: Array, degree: int, at: Array) -> Array:
    """The matrix that takes poles to points at the given parameters."""
    return BSpline.construct_fast(knots, np.eye(len(knots) - degree - 1), degree)(at)


def _solver(knots: Array, degree: int) -> Array:
    """The matrix that takes points at the Greville parameters to poles."""
    return np.linalg.inv(basis(knots, degree, greville(knots, degree)))


def _sections(patch: Patch, rows: Array, u: Array) -> Array:
    return patch(u[:, None], rows)


def _knots(curves: Callable[[Array], Array], low: float, high: float, degree: int, tolerance: float) -> Array:
    """Split spans until splines hold all the curves, a map from (n,) to (n, m, 3), to the tolerance."""
    spans = np.array([low, high], dtype=float)
    inside = (np.arange(9) + 0.5) / 9
    for _ in range(40):
        knots = np.concatenate([np.full(degree, low), spans, np.full(degree, high)])
        sites = greville(knots, degree)
        tests = (spans[:-1, None] + np.diff(spans)[:, None] * inside).ravel()
        at = np.concatenate([sites, tests])
        points, matrix = curves(at), basis(knots, degree, at)
        flat, count = points.reshape(len(at), -1), len(sites)
        fitted = matrix[count:] @ np.linalg.solve(matrix[:count], flat[:count])
        error = norm(fitted.reshape(points[count:].shape) - points[count:])
        excess = error.reshape(len(spans) - 1, -1).max(axis=1) / tolerance
        if excess.max() <= 1:
            return knots
        if len(spans) > 2000:
            break
        # An error spills into the neighboring spans, so the worst spans are split first.
        pieces = np.where(excess > max(1, excess.max() / 20), np.ceil(excess ** (1 / (degree + 1))), 1)
        cuts = zip(pairwise(spans), np.minimum(pieces, 8).astype(int), strict=True)
        spans = np.concatenate([*(np.linspace(a, b, n, endpoint=False) for (a, b), n in cuts), [high]])
    raise ArithmeticError("a patch of the tooth surface is not smooth enough to be fitted")
