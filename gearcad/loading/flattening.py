"""How the flanks flatten in contact, by the theory of the elastic half-space (Johnson, Contact Mechanics).

Each strip carries the line load q over a width 2a across the line of contact, with an elliptical pressure. Of all such
widths it takes that of the least complementary energy,

    dḡ / d(ln a) = q / (π E*),    1 / E* = (1 − ν₁²) / E₁ + (1 − ν₂²) / E₂

where ḡ is the mean gap under that pressure. On a parabola this is Hertz's solution. It also holds where Hertz's does
not: at an edge, and between flanks that nearly conform. Strips act on each other by Boussinesq's solution, in which
a force P sinks the surface at the distance r by P / (π E* r). The pressure itself is then solved on a grid.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.geometry.arrays import TINY, Array, Indices, Mask

WINDOW = np.linspace(0, 1, 12) ** 2.3  # where the gap is measured to either side, as shares of the room there
_LEVELS = np.geomspace(1e-8, 1, 19)  # of the gap, as shares of its greatest rise
# Gauss's rule for the weight √(1 − x²), which is the elliptical pressure.
_ANGLES = np.arange(1, 8) * np.pi / 8
_NODES, _WEIGHTS = np.cos(_ANGLES), np.sin(_ANGLES) ** 2 / 4
# Two points under an elliptical pressure lie, as often as not, one or the other of these multiples of a apart.
# These give the true means of the distance's logarithm and of its square.
_SPACINGS = np.array([0.1535, 0.9882])
_CELLS = 24  # of the grid for the pressure
_FIRST_REACH = 1.4  # of that grid, in half-widths
_MOST_WIDENINGS = 6
_MOST_GRID_STEPS = 16


def _interpolated(x: Array, known_x: Array, known_y: Array) -> Array:
    """As `np.interp`, row by row: x is (n, k), and the tables are (n, m)."""
    after = np.clip((known_x[:, None, :] <= x[..., None]).sum(axis=-1), 1, known_x.shape[1] - 1)
    rows = np.arange(len(x))[:, None]
    x_0, x_1, y_0, y_1 = (table[rows, at] for table in (known_x, known_y) for at in (after - 1, after))
    return y_0 + (y_1 - y_0) * np.clip(x - x_0, 0, x_1 - x_0) / np.maximum(x_1 - x_0, TINY)


@dataclass(frozen=True, eq=False)
class CrossGaps:
    """The gap across n strips, less its least value. Offsets are measured from where it is least."""

    room: Array  # (n, 2): how far the flanks go on, backward and forward
    rises: Array  # (n, 2, window): which never fall toward the outside

    def at(self, offsets: Array) -> Array:
        """The rise (n, k) at offsets (n, k). Its square root is interpolated, which is exact for a parabola."""
        rows, side = np.arange(len(offsets))[:, None], (offsets > 0).astype(int)
        share = np.minimum(abs(offsets), self.room[rows, side]) / np.maximum(self.room[rows, side], TINY)
        after = np.clip(np.searchsorted(WINDOW, share), 1, len(WINDOW) - 1)
        low, high = self._roots[rows, side, after - 1], self._roots[rows, side, after]
        return (low + (high - low) * (share - WINDOW[after - 1]) / (WINDOW[after] - WINDOW[after - 1])) ** 2

    def patches(self, softness: Array) -> tuple[Array, Array, Array]:
        """The center, the half-width a and the mean gap ḡ, each (n,), for q / (π E*) = `softness` (n,)."""
        centers, log_widths, log_means, log_slopes = self._ladder
        middles = (log_widths[:, 1:] + log_widths[:, :-1]) / 2
        known = np.c_[log_slopes, log_slopes[:, -1] + 1], np.c_[middles, log_widths[:, -1]]
        log_width = _interpolated(np.log(softness)[:, None], *known)
        center, log_mean = (_interpolated(log_width, log_widths, table)[:, 0] for table in (centers, log_means))
        return center, np.exp(log_width[:, 0]), np.exp(log_mean)

    @cached_property
    def _roots(self) -> Array:
        return np.sqrt(self.rises)

    @cached_property
    def _ladder(self) -> tuple[Array, Array, Array, Array]:
        """For ever wider patches, each between places of equal gap: the center, ln a, ln ḡ and ln(dḡ / d ln a)."""
        count, floor = len(self.room), 1e-12 * self.room.sum(axis=1, keepdims=True)
        levels = np.sqrt(_LEVELS * (self.rises.max(axis=(1, 2))[:, None] + floor))
        back, on = (_interpolated(levels, self._roots[:, side], self.room[:, [side]] * WINDOW) for side in (0, 1))
        centers, widths = (on - back) / 2, (on + back) / 2 + floor
        nodes = centers[..., None] + widths[..., None] * _NODES
        means = self.at(nodes.reshape(count, len(_LEVELS) * len(_NODES))).reshape(nodes.shape) @ _WEIGHTS + floor
        slopes = np.diff(means) / np.maximum(np.diff(np.log(widths)), 1e-9)
        return centers, np.log(widths), np.log(means), np.log(np.maximum.accumulate(np.maximum(slopes, floor), axis=1))


@dataclass(frozen=True, eq=False)
class StripPairs:
    """The m pairs of strips that lie on one tooth, each strip with itself too."""

    first: Indices
    second: Indices
    lengths: Array  # (2, m)
    along: Array  # (3, m): the distance along the line of contact; and that to the mirror image in each end face
    across: Array  # (m,)

    def flattening(self, half_widths: Array, blur: float) -> tuple[Array, Array]:
        """Two arrays (m,). The first is π E* times the compliance, less that of the blurred half-space.

        The second gives the line load that sets a strip's width: its own where the contact is long and even,
        and less at the middle of a short one. It is −½ ∂/∂(ln a) of the first.
        """
        mean_square = (half_widths[self.first] ** 2 + half_widths[self.second] ** 2) / 2
        compliance, felt = -self._means(np.hypot(self.across, blur))[0], 0.0
        for spacing in _SPACINGS:
            distance = np.sqrt(self.across**2 + spacing**2 * mean_square)
            sinking, slope = self._means(distance)
            compliance = compliance + sinking / len(_SPACINGS)
            felt = felt + slope * (spacing * half_widths[self.first] / distance) ** 2 / (2 * len(_SPACINGS))
        return compliance, np.asarray(felt)

    def _means(self, w: Array) -> tuple[Array, Array]:
        """The means over both strips of 1 / r and of w² / r³, with r² = t² + w², from their second integrals in t."""
        t, signs = self._ends
        root, area = np.sqrt(t**2 + w**2), self.lengths.prod(axis=0)
        return signs @ (t * np.arcsinh(t / w) - root) / area, signs @ root / area

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """The distances (12, m) between the ends of the strips and of their images, and the sign (12,) of each."""
        outer, inner = self.lengths.sum(axis=0) / 2, (self.lengths[0] - self.lengths[1]) / 2
        t = self.along[:, None] + np.array([outer, -outer, inner, -inner])
        return t.reshape(12, -1), np.tile([1.0, 1, -1, -1], 3)


def pressure_across(gaps: CrossGaps, centers: Array, half_widths: Array, softness: Array) -> tuple[Array, Array]:
    """The offsets (n, cells) of a grid across each strip, and the pressure there for a line load of 1.

    In the plane, a line load q sinks the surface at the distance x by −2 q ln|x| / (π E*), plus a constant.
    """
    start, end = centers - _FIRST_REACH * half_widths, centers + _FIRST_REACH * half_widths
    offsets, pressures = np.zeros((2, len(centers), _CELLS))
    rows = np.arange(len(centers))
    for _ in range(_MOST_WIDENINGS):
        start, end = np.maximum(start, -gaps.room[:, 0]), np.minimum(end, gaps.room[:, 1])
        cell = (end - start)[rows, None] / _CELLS
        offsets[rows] = start[rows, None] + cell * (np.arange(_CELLS) + 0.5)
        guess = abs(offsets[rows] - centers[rows, None]) < half_widths[rows, None]
        pressures[rows] = _shares_of_load(gaps.at(offsets)[rows] / softness[rows, None], guess) / cell
        # A contact that leans on an edge trails off to the other side. If it fills its grid, that must grow.
        back, on = (pressures[:, 0] > 0) & (start > -gaps.room[:, 0]), (pressures[:, -1] > 0) & (end < gaps.room[:, 1])
        start, end, rows = start - back * (end - start) / 2, end + on * (end - start) / 2, np.flatnonzero(back | on)
        if not len(rows):
            break
    return offsets, pressures


def _shares_of_load(rises: Array, bearing: Mask) -> Array:
    """Of each cell (n, cells), where the gaps are `rises` times q / (π E*). `bearing` is a guess, and is changed."""
    apart = abs(np.arange(_CELLS) - np.arange(_CELLS)[:, None]) + np.array([0.5, -0.5])[:, None, None]
    outer, inner = apart * np.log(abs(apart))
    sinking = 2 * (np.log(_CELLS) + 2 - outer + inner)
    shares, rows = np.zeros(rises.shape), np.arange(len(rises))
    for _ in range(_MOST_GRID_STEPS):
        own = bearing[rows]
        matrix = np.where(own[:, None] & own[..., None], sinking, np.eye(_CELLS))
        of_gap, of_approach = np.moveaxis(np.linalg.solve(matrix, np.stack([rises[rows] * own, own], axis=-1)), -1, 0)
        approach = (1 + of_gap.sum(axis=1, keepdims=True)) / of_approach.sum(axis=1, keepdims=True)
        shares[rows] = approach * of_approach - of_gap
        bearing[rows] = np.where(own, shares[rows] > 0, rises[rows] + shares[rows] @ sinking < approach)
        rows = rows[(bearing[rows] != own).any(axis=1)]
        if not len(rows):
            break
    return np.maximum(shares, 0)
