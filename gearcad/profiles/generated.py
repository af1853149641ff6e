"""Teeth that a tool cuts differently in every section, and differently on their two sides.

A section is given in polar form, in modules: the modulus rises from root to tip, and the angle runs round
the gear from about the tooth's middle. Undercut may begin part of the way along the face. It is trimmed
section by section, and the face gets a break where it begins.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebfit, chebval, chebvander

from gearcad.errors import ProfileFault
from gearcad.geometry import Array
from gearcad.numerics import falling_roots, first_root
from gearcad.profiles.section import trimmed
from gearcad.surface import Curve, Patch

FLANK, FILLET = 0, 1
Cut = Callable[[int, int, Array, Array], Array]
"""(side, edge, u, v) to the section. The side is 1 counterclockwise and -1 clockwise; u runs toward the root."""
_ROWS = np.linspace(0, 1, 65)
_DEGREE = 12


@dataclass(frozen=True)
class GeneratedTeeth:
    patches: list[Patch]
    breaks: tuple[float, ...]
    undercut: bool
    tip_thickness: float  # the least, in modules


def generated_teeth(
    cut: Cut,
    tip: Callable[[Array], Array],
    place: Callable[[Array, Array], Array],
    teeth: int,
    breaks: tuple[float, ...],
    radius: Callable[[Array], Array],
) -> GeneratedTeeth:
    """`tip` is the modulus of the tip along v, and `radius` its distance from the axis.

    `place` takes a section's points to space.
    """
    onsets = [v for side in (1, -1) for v in _undercut_onsets(cut, side)]
    for onset in onsets:  # a break that all but meets another would leave a sliver
        breaks = tuple(sorted({*breaks, onset})) if min(abs(np.array(breaks) - onset)) > 2e-3 else breaks
    sides = {side: _Side(cut, side, tip, breaks) for side in (1, -1)}

    def across(start: Array, end: Array, u: Array, turn: float) -> Array:
        angle = np.angle(end / start * np.exp(1j * turn))
        return (abs(start) + u * (abs(end) - abs(start))) * np.exp(1j * (np.angle(start) + u * angle))

    top, foot = np.array(0.0), np.array(1.0)
    thickness = np.angle(sides[1].flank(top, _ROWS) / sides[-1].flank(top, _ROWS)) * radius(_ROWS)
    if thickness.min() < 0.01:
        where = "mid-face" if 0.1 < _ROWS[thickness.argmin()] < 0.9 else "an end of the face"
        raise ProfileFault("pointed", f"its teeth come to a point at {where}")
    fillets = {side: np.angle(sides[side].fillet(_ROWS[::4, None], _ROWS[::8])) for side in sides}
    if (fillets[1].min(axis=0) <= fillets[-1].max(axis=0)).any():
        raise ProfileFault("severed", "the undercut cuts its teeth right through")
    if np.angle(sides[-1].fillet(foot, _ROWS) / sides[1].fillet(foot, _ROWS) * np.exp(2j * np.pi / teeth)).min() < 1e-6:
        raise ProfileFault("closed", "its tooth spaces close before they reach the root")
    sections: list[Callable[[Array, Array], Array]] = [
        lambda u, v: sides[-1].fillet(1 - u, v),
        lambda u, v: sides[-1].flank(1 - u, v),
        lambda u, v: across(sides[-1].flank(top, v), sides[1].flank(top, v), u, 0),
        sides[1].flank,
        sides[1].fillet,
        lambda u, v: across(sides[1].fillet(foot, v), sides[-1].fillet(foot, v), u, 2 * np.pi / teeth),
    ]
    patches: list[Patch] = [partial(lambda section, u, v: place(section(u, v), v), section) for section in sections]
    return GeneratedTeeth(patches, breaks, any(side.undercut for side in sides.values()), float(thickness.min()))


class _Side:
    """One flank and its fillet, with where each starts and ends as smooth functions of v in each band."""

    def __init__(self, cut: Cut, side: int, tip: Callable[[Array], Array], breaks: tuple[float, ...]) -> None:
        self._cut = partial(cut, side)
        self._side = side
        self._inner = np.array(breaks[1:-1])
        self._limits: list[list[Chebyshev]] = []
        self.undercut = False
        for low, high in pairwise(breaks):
            # The ends of a band are among its rows, so that two bands agree where they meet.
            rows = np.r_[low, low + (high - low) * (1 - np.cos(np.pi * np.arange(1, _DEGREE) / _DEGREE)) / 2, high]
            looped = _rise(cut, side, rows) > 1e-8
            self.undercut |= bool(looped.any())
            ends = np.transpose(
                [self._crossing(v) if loop else (1.0, 0.0) for v, loop in zip(rows, looped, strict=True)]
            )
            starts = self._at_tip(tip(rows), ends[0], rows)
            self._limits.append([Chebyshev.fit(rows, each, _DEGREE, domain=[low, high]) for each in (starts, *ends)])

    def flank(self, u: Array, v: Array) -> Array:
        start, end = self._limit(0, v), self._limit(1, v)
        return self._cut(FLANK, start + u * (end - start), v)

    def fillet(self, u: Array, v: Array) -> Array:
        start = self._limit(2, v)
        points = self._cut(FILLET, start + u * (1 - start), v)
        if self.undercut:
            # What is left of the fit of the crossing, some millionths of a module, is spread over the fillet.
            points = points + (1 - u) * (self.flank(np.array(1.0), v) - self._cut(FILLET, start, v))
        return points

    def _limit(self, which: int, v: Array) -> Array:
        return np.choose(np.searchsorted(self._inner, v), [limits[which](v) for limits in self._limits])

    def _crossing(self, v: float) -> tuple[float, float]:
        def curve(edge: int) -> Curve:
            """As a polynomial, since trimming asks for it hundreds of times."""
            u = _nodes(24)
            points = self._cut(edge, u, np.array(v))
            terms = chebfit(2 * u - 1, np.c_[abs(points), self._side * np.unwrap(np.angle(points))], 23)
            return lambda u: (lambda polar: polar[0] * np.exp(1j * polar[1]))(chebval(2 * u - 1, terms))

        pieces = trimmed([curve(FLANK), curve(FILLET)])[0]
        if [piece.edge for piece in pieces] != [FLANK, FILLET]:
            raise ProfileFault("no_flank", "the undercut leaves no flank")
        return pieces[0].end, pieces[1].start

    def _at_tip(self, tip: Array, ends: Array, rows: Array) -> Array:
        def over(u: Array) -> Array:
            return abs(self._cut(FLANK, u, rows)) - tip

        starts = np.zeros_like(rows)
        if not ((over(starts) > 0) & (over(ends) < -0.02)).all():
            raise ProfileFault("no_flank", "its flank does not reach from its fillet to its tip all along the face")
        return falling_roots(over, starts, ends)


def tabulated(cut: Cut) -> Cut:
    """A cut that is slow, and smooth all over the face, as polynomials."""
    u, v, terms = _nodes(28), _nodes(16), {}
    to_u, to_v = (np.linalg.inv(chebvander(2 * each - 1, len(each) - 1)) for each in (u, v))
    for side, edge in product((1, -1), (FLANK, FILLET)):
        points = cut(side, edge, u[:, None], v)
        terms[side, edge] = to_u @ (abs(points) + 1j * np.unwrap(np.angle(points)[::-1], axis=0)[::-1]) @ to_v.T
        if abs(terms[side, edge][-2:]).max() + abs(terms[side, edge][:, -2:]).max() > 1e-6:
            raise ProfileFault("limit", "its mate passes part of the flank without ever touching it")

    def quick(side: int, edge: int, u: Array, v: Array) -> Array:
        in_u, in_v = (
            chebvander(2 * each - 1, size - 1).reshape(*np.shape(each), size) for each, size in ((u, 28), (v, 16))
        )
        polar = (in_u * (in_v @ terms[side, edge].T)).sum(axis=-1)
        return polar.real * np.exp(1j * polar.imag)

    return quick


def _nodes(count: int) -> Array:
    return (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2


def _rise(cut: Cut, side: int, v: Array) -> Array:
    """Positive where the flank has passed its cusp before it ends, which is undercut."""
    return abs(cut(side, FLANK, np.array(1.0), v)) - abs(cut(side, FLANK, np.array(1 - 1e-4), v))


def _undercut_onsets(cut: Cut, side: int) -> list[float]:
    rise = partial(_rise, cut, side)
    changes = np.flatnonzero(np.diff(rise(_ROWS) > 0))
    return [first_root(rise, _ROWS[i], _ROWS[i + 1], rounds=2) or float(_ROWS[i]) for i in changes]
