"""Fit B-splines to a tooth surface. The solids are made of these, and the check measures them.

Each patch becomes a tensor product B-spline surface (Piegl and Tiller, The NURBS Book):

    S(u, v) = Σ_i Σ_j N_i(u) N_j(v) P_ij

    u, v   parameters along the profile and along the face
    N      B-spline basis functions on clamped knots
    P      control points, which the CAD kernel calls poles

The poles are solved so that S passes through exact points at the Greville abscissae (de Boor,
A Practical Guide to Splines). The choice of knots is gearcad's own: it measures the error in each
knot span and adds knots until all spans are within the tolerance. A band is a part of the face
that has knots of its own. Lengths are in millimeters unless they are said to be in modules.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline

from gearcad.deadline import check_deadline
from gearcad.geometry.arrays import Array, Points, norm
from gearcad.geometry.surface import Circle, Patch, Row, ToothSurface

DEGREE = 5
ACCURACY = 5e-5  # A flank in a STEP file is this close to the exact flank, in modules.
_PROFILE_TOLERANCE = 2e-5  # The fit along the profile is this close, in modules.
_FACE_TOLERANCE = 1e-5  # The fit along the face is this close, in modules.
_MAX_FACE_TOLERANCE = 1e-5  # This limit, in millimeters, lets other CAD systems join large gears' faces.
_TEST_FRACTIONS = (np.arange(9) + 0.5) / 9  # A fit is tested at these fractions of each span.
_PROBES = np.array([0.0, 0.21, 0.5, 0.83, 1.0])  # Each patch and band is sampled at these fractions.

# These limits end the search for knots on a patch that is not smooth.
_MAX_ATTEMPTS = 40
_MAX_KNOTS = 2000
# The first attempts move all knots to share the error evenly. Later attempts split single spans.
_RESPACING_ATTEMPTS = 5
_EXTRA_SPANS = 0.03  # Each new spacing adds this fraction of spans, so that the search converges.
# One attempt turns a span into at least and at most so many spans.
_MIN_DIVISION, _MAX_DIVISION = 0.3, 8
_SPLIT_RANGE = 20  # Only spans with an error within this factor of the worst are split.


@dataclass(frozen=True, eq=False)
class SplineSurface:
    """A fitted `ToothSurface`: plain data, which can be sent to another process.

    All patches share their knots in v, so that neighbors have the very same border.
    """

    u_knots: list[Array]  # Each patch has its knots, and then each piece of the back.
    v_knots: list[Array]  # Each band of the face has its knots.
    breaks: tuple[float, ...]  # The surface is smooth across all borders of bands but these.
    v_degree: int
    poles: list[list[Points]]  # poles[patch][band] is (poles in u, poles in v, 3).
    samples: Points  # Exact points (patch, band, 5, 5, 3) let analytic faces be recognized.
    per_tooth: int  # One tooth has so many patches.
    repeat: Circle | Row
    module: float
    internal: bool
    tolerance: float  # The fit along the face is this close, in millimeters.
    cone_faces: tuple[tuple[float, float], tuple[float, float]] | None


def fit(surface: ToothSurface) -> SplineSurface:
    """Fit splines to all patches. Raise ArithmeticError if they do not meet, or are not smooth."""
    tolerance = min(_FACE_TOLERANCE * surface.module, _MAX_FACE_TOLERANCE)
    patches = [*surface.patches, *surface.back]
    bands = _bands(surface)
    rows = np.concatenate([low + (high - low) * _PROBES for low, high in bands])
    samples = np.array([patch(_PROBES[:, None], rows) for patch in patches])
    samples = samples.reshape(len(patches), len(_PROBES), len(bands), len(_PROBES), 3).swapaxes(1, 2)

    _require_joined(surface, samples[: len(surface.patches)])

    def tooth_traces(v: Array) -> Points:
        """Return three lines along the face on each patch, at v (n,): (n, 3 × patches, 3)."""
        return np.concatenate([patch(_PROBES[::2], v[:, None]) for patch in patches], axis=1)

    v_degree, v_knots = _face_knots(tooth_traces, samples, bands, tolerance)
    # A flat end face takes the fitted profile as its border, so an error there opens no gap.
    profile_tolerance = tolerance if surface.cone_faces else _PROFILE_TOLERANCE * surface.module
    u_knots: list[Array] = []
    for patch in patches:
        sections = partial(_sections, patch, rows)
        earlier = u_knots[-surface.like_patches] if 0 < surface.like_patches <= len(u_knots) else None
        if earlier is not None and _span_errors(sections, earlier[DEGREE:-DEGREE], DEGREE).max() <= profile_tolerance:
            u_knots.append(earlier)
        else:
            u_knots.append(_fitted_knots(sections, 0, 1, profile_tolerance))

    poles = []
    v_interpolations = [(greville(knots, v_degree), _interpolation_matrix(knots, v_degree)) for knots in v_knots]
    for patch, knots in zip(patches, u_knots, strict=True):
        u, u_matrix = greville(knots, DEGREE)[:, None], _interpolation_matrix(knots, DEGREE)
        poles.append([v_matrix @ np.tensordot(u_matrix, patch(u, v), 1) for v, v_matrix in v_interpolations])
    return SplineSurface(
        u_knots=u_knots,
        v_knots=v_knots,
        breaks=surface.breaks,
        v_degree=v_degree,
        poles=poles,
        samples=samples,
        per_tooth=len(surface.patches),
        repeat=surface.repeat,
        module=surface.module,
        internal=surface.internal,
        tolerance=tolerance,
        cone_faces=surface.cone_faces,
    )


def _require_joined(surface: ToothSurface, samples: Points) -> None:
    """Make sure that each patch ends where the next begins. `samples` is (patch, band, u, v, 3)."""
    starts, ends = samples[:, :, 0], samples[:, :, -1]
    next_starts = np.concatenate([starts[1:], surface.repeat.move(starts[:1], 1)])
    if norm(ends - next_starts).max() > ACCURACY * surface.module:
        raise ArithmeticError("the patches of a tooth surface do not meet")


def greville(knots: Array, degree: int) -> Array:
    """Return the Greville abscissae (poles,). Each is the mean of `degree` consecutive knots."""
    sites = np.convolve(knots[1:-1], np.full(degree, 1 / degree), "valid")
    sites[0], sites[-1] = knots[0], knots[-1]
    return sites


def basis(knots: Array, degree: int, at: Array) -> Array:
    """Return the matrix (n, poles) that takes poles to the points at the parameters `at` (n,)."""
    return BSpline.construct_fast(knots, np.eye(len(knots) - degree - 1), degree)(at)


def _interpolation_matrix(knots: Array, degree: int) -> Array:
    """Return the matrix (poles, poles) that takes points at the Greville abscissae to poles."""
    return np.linalg.inv(basis(knots, degree, greville(knots, degree)))


def _bands(surface: ToothSurface) -> list[tuple[float, float]]:
    """Divide the face at its breaks, and further into bands that wind through half a turn at most.

    If a face winds around its cylinder more than once, the CAD kernel's rays find only one of the
    turns. The kernel may then take the outside of the solid for its inside, and invert it on import.
    """
    ends = [0.0]
    for low, high in pairwise(surface.breaks):
        band_count = int(2 * surface.turns_wound(low, high)) + 1
        ends += np.linspace(low, high, band_count + 1)[1:].tolist()
    return list(pairwise(ends))


def _face_knots(
    tooth_traces: Callable[[Array], Points], samples: Points, bands: list[tuple[float, float]], tolerance: float
) -> tuple[int, list[Array]]:
    """Return the degree in v and the knots of each band. `samples` is (patch, band, u, v, 3).

    A lower degree is used where one span of it is exact enough, because it makes smaller files.
    """
    chords = samples[..., :1, :] + _PROBES[:, None] * (samples[..., -1:, :] - samples[..., :1, :])
    if norm(samples - chords).max() < tolerance / 10:
        return 1, [_clamped(np.array(band), 1) for band in bands]
    for degree in range(3, DEGREE):
        if all(_span_errors(tooth_traces, np.array(band), degree).max() < tolerance / 2 for band in bands):
            return degree, [_clamped(np.array(band), degree) for band in bands]
    return DEGREE, [_fitted_knots(tooth_traces, low, high, tolerance) for low, high in bands]


def _sections(patch: Patch, rows: Array, u: Array) -> Points:
    """Return the points (n, m, 3) of a patch at u (n,), on the sections at `rows` (m,)."""
    return patch(u[:, None], rows)


def _clamped(borders: Array, degree: int) -> Array:
    """Return the knots for these borders of spans, with each end repeated to clamp the spline."""
    return np.concatenate([np.full(degree, borders[0]), borders, np.full(degree, borders[-1])])


def _span_errors(curves: Callable[[Array], Points], borders: Array, degree: int) -> Array:
    """Return the largest error (spans,) of the interpolating splines in each knot span.

    `curves` maps parameters (n,) to the points (n, m, 3) of m curves.
    """
    check_deadline()
    knots = _clamped(borders, degree)
    sites = greville(knots, degree)
    tests = borders[:-1, None] + np.diff(borders)[:, None] * _TEST_FRACTIONS
    at = np.concatenate([sites, tests.ravel()])
    points, matrix = curves(at), basis(knots, degree, at)
    flat, count = points.reshape(len(at), -1), len(sites)
    fitted = matrix[count:] @ np.linalg.solve(matrix[:count], flat[:count])
    exact = points[count:]
    errors = norm(fitted.reshape(exact.shape) - exact)
    return errors.reshape(len(borders) - 1, -1).max(axis=1)


def _fitted_knots(curves: Callable[[Array], Points], low: float, high: float, tolerance: float) -> Array:
    """Find few knots from `low` to `high` with which splines fit all curves within the tolerance."""
    borders = np.array([low, high], dtype=float)
    for attempt in range(_MAX_ATTEMPTS):
        relative_errors = _span_errors(curves, borders, DEGREE) / tolerance
        if relative_errors.max() <= 1:
            return _clamped(borders, DEGREE)
        if len(borders) > _MAX_KNOTS:
            break
        # The error of a span is proportional to its length to the power DEGREE + 1.
        divisions = np.minimum(relative_errors ** (1 / (DEGREE + 1)), _MAX_DIVISION)
        if attempt < _RESPACING_ATTEMPTS:
            total = np.r_[0, np.cumsum(np.maximum(divisions, _MIN_DIVISION))]
            count = int(np.ceil((1 + _EXTRA_SPANS * attempt) * total[-1]))
            borders = np.interp(np.linspace(0, total[-1], count + 1), total, borders)
        else:  # An error spreads into the neighboring spans, so the worst spans are split first.
            to_split = relative_errors > max(1, relative_errors.max() / _SPLIT_RANGE)
            pieces = np.where(to_split, np.ceil(divisions), 1).astype(int)
            cuts = zip(pairwise(borders), pieces, strict=True)
            starts = [np.linspace(a, b, n, endpoint=False) for (a, b), n in cuts]
            borders = np.concatenate([*starts, [high]])
    raise ArithmeticError("a patch of the tooth surface is not smooth enough to be fitted")
