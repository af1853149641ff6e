"""Signed distance to the teeth of a part, measured on the same splines that its solid is made of."""

from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

from gearcad.geometry import Array, dot, norm, unit, xy
from gearcad.splines import DEGREE, SplineSurface
from gearcad.surface import Blank, Circle

_SEED_SPACING = (0.06, 0.2)  # modules, along the profile and along the face
_SEED_TURN = 0.15  # radians
_DEEP = 0.08  # modules: past this depth, the nearest seed may lie on the wrong side of the tooth


class Atlas:
    """All patches of a tooth as polynomial cells, so that any mix of them is evaluated in one go.

    A place is a patch, u, a band, and the v of the whole face.
    """

    def __init__(self, fitted: SplineSurface) -> None:
        self.patches, self.bands = fitted.per_tooth, len(fitted.v_knots)
        self.breaks = np.array([knots[0] for knots in fitted.v_knots] + [1.0])
        in_v = [_taylor(knots, fitted.v_degree) for knots in fitted.v_knots]
        cells, starts = [], []
        for patch in range(self.patches):
            u, to_u = _taylor(fitted.u_knots[patch], DEGREE)
            poles = zip(fitted.poles[patch], in_v, strict=True)
            halves = [(np.tensordot(to_u, own, 1), to_v) for own, (_, to_v) in poles]
            cells.append(np.concatenate([np.einsum("aijx,bkj->abikx", *half) for half in halves], axis=1))
            starts.append(u)
        self._cells = np.concatenate(cells)  # (u span, v span, power of u, power of v, 3)
        self._u = np.concatenate(starts)
        self._keys = np.concatenate([2 * patch + u for patch, u in enumerate(starts)])
        self._v = np.concatenate([v for v, _ in in_v])
        self._v_keys = np.concatenate([2 * band + v for band, (v, _) in enumerate(in_v)])

    def band(self, v: Array) -> Array:
        return np.searchsorted(self.breaks[1:-1], v)

    def point(self, patch: Array, u: Array, v: Array) -> Array:
        return self.jet(patch, u, self.band(v), v, order=0)[0]

    def jet(self, patch: Array, u: Array, band: Array, v: Array, order: int = 2) -> tuple[Array, ...]:
        """S, and up to the given order S_u, S_v and S_uu: each (n, 3)."""
        i = np.searchsorted(self._keys, 2 * patch + u, side="right") - 1
        j = np.searchsorted(self._v_keys, 2 * band + v, side="right") - 1
        cells = self._cells[i, j]
        count, in_u, in_v = cells.shape[:3]
        rows = _powers(u - self._u[i], in_u, order) @ cells.reshape(count, in_u, in_v * 3)
        rows = rows.reshape(count, order + 1, in_v, 3)
        powers = _powers(v - self._v[j], in_v, min(order, 1))
        values = (powers[:, None, :1] @ rows)[:, :, 0]
        if order == 0:
            return (values[:, 0],)
        return values[:, 0], values[:, 1], (powers[:, 1:] @ rows[:, 0])[:, 0], values[:, -1]

    def stations(self, spacing: float, turn: float) -> list[Array]:
        """For each patch, values of u from 0 to 1 that are no farther apart than a length and an angle."""
        fine, found = np.linspace(0, 1, 129), []
        for patch in range(self.patches):
            need = np.full(len(fine) - 1, 1e-6)
            for v in self.breaks:
                steps = np.diff(self.point(np.full(len(fine), patch), fine, np.full(len(fine), v)), axis=0)
                if norm(steps).sum() > 1e-4 * spacing:
                    bend = norm(np.diff(unit(steps), axis=0))
                    need = np.maximum(need, np.maximum(norm(steps) / spacing, np.r_[bend, bend[-1]] / turn))
            total = np.r_[0, np.cumsum(need)]
            found.append(np.interp(np.linspace(0, total[-1], max(int(total[-1]) + 2, 3)), total, fine))
        return found

    @cached_property
    def rail(self) -> Array:
        """Points along the face, on the border where the tooth begins."""
        v = np.linspace(0, 1, 513)
        return self.point(np.zeros(len(v), dtype=int), np.zeros(len(v)), v)


class Field:
    """Distances from points in a part's own frame: negative inside it. A row of teeth counts as endless."""

    def __init__(self, fitted: SplineSurface, blank: Blank) -> None:
        self.atlas, self.repeat, self.module = Atlas(fitted), fitted.repeat, fitted.module
        self._out = -1 if fitted.internal else 1
        atlas = self.atlas
        rows = (
            int(norm(np.diff(atlas.rail, axis=0)).sum() / (_SEED_SPACING[1] * self.module * atlas.bands)) + 2
        )
        v = (
            atlas.breaks[:-1, None] + np.diff(atlas.breaks)[:, None] * (np.arange(rows) + 0.5) / rows
        ).ravel()
        middles = [(u[:-1] + u[1:]) / 2 for u in atlas.stations(_SEED_SPACING[0] * self.module, _SEED_TURN)]
        patch = np.repeat(np.concatenate([np.full(len(u), i) for i, u in enumerate(middles)]), len(v))
        u, v = (each.ravel() for each in np.meshgrid(np.concatenate(middles), v, indexing="ij"))
        jet = atlas.jet(patch, u, atlas.band(v), v)
        real = norm(jet[1]) > 1e-7 * self.module
        self._seeds = patch[real], u[real], v[real]
        self._jets = [each[real] for each in jet]

        # The seeds are gathered into one pitch, and repeated for as far beside it as a nearest one can lie.
        points = self._jets[0]
        position = self.repeat.position(points)
        steps = np.arange(-1, 2)[:, None] - np.round(position)
        wanted = abs(position + steps) < 0.75
        self._seed, self._steps = np.nonzero(wanted)[1], steps[wanted]
        self._tree = cKDTree(self.repeat.move(points[self._seed], self._steps), balanced_tree=False)

        self._crest = (self._out * self.repeat.height(fitted.samples[: fitted.per_tooth])).max()
        self._crest = max(self._crest, (self._out * self.repeat.height(points)).max())
        self._section = _axial_section(fitted, blank)
        self._span = self._section.imag.min(), self._section.imag.max()

    def bound(self, points: Array) -> Array:
        """A quick lower limit of the distance, which is 0 among the teeth and behind them."""
        over = np.maximum(self._out * self.repeat.height(points) - self._crest, 0)
        beside = np.maximum(np.maximum(self._span[0] - points[..., 2], points[..., 2] - self._span[1]), 0)
        return np.hypot(over, beside)

    def estimate(self, points: Array) -> Array:
        """The distance to within a few hundredths of a module, from the nearest seed alone."""
        local, seed = self._nearest(points, 1)
        patch, u, v = (each[seed] for each in self._seeds)
        jet = [each[seed] for each in self._jets]
        band = self.atlas.band(v)
        return self._in_blank(points, self._signed(*self._foot(local, jet, u, band, v, flat=True)[2:])[0])

    def distance(self, points: Array) -> Array:
        found = self._distance(points, 1)
        deep = found < -_DEEP * self.module
        if deep.any():
            found[deep] = self._distance(points[deep], 6)
        return self._in_blank(points, found)

    def _nearest(self, points: Array, count: int) -> tuple[Array, Array]:
        """For each point `count` seeds, and the point as seen from the tooth that each seed is on."""
        steps = np.round(self.repeat.position(points))
        folded = self.repeat.move(points, -steps)
        found = self._tree.query(folded, count)[1].ravel()
        return self.repeat.move(np.repeat(folded, count, axis=0), -self._steps[found]), self._seed[found]

    def _distance(self, points: Array, count: int) -> Array:
        local, seed = self._nearest(points, count)
        patch, u, v = (each[seed] for each in self._seeds)
        band = self.atlas.band(v)
        jet = [each[seed] for each in self._jets]
        u, v = self._foot(local, jet, u, band, v)[:2]
        u, v, distance, square = self._project(local, patch, u, band, v)

        # Near a border, the nearest point may lie on the next patch or in the next band.
        def challenge(some: Array, *place: Array) -> None:
            if some.any():
                other, other_square = self._project(*(each[some] for each in place))[2:]
                margin = abs(distance[some]) - abs(other)
                # At an edge both are equally near, and the face that looks at the point knows the side.
                better = np.where(abs(margin) < 1e-6 * self.module, other_square > square[some], margin > 0)
                distance[some] = np.where(better, other, distance[some])
                square[some] = np.where(better, other_square, square[some])

        reach = abs(distance) + _SEED_SPACING[1] * self.module
        onward = np.where(u > 0.5, 1, -1)
        tooth, neighbor = np.divmod(patch + onward, self.atlas.patches)
        close = np.minimum(u, 1 - u) * norm(jet[1]) < reach
        challenge(close, self.repeat.move(local, -tooth), neighbor, (onward < 0) * 1.0, band, v)
        if self.atlas.bands > 1:
            inner = self.atlas.breaks[1:-1]
            crease = abs(v[:, None] - inner).argmin(axis=1)
            close = abs(v - inner[crease]) * norm(jet[2]) < reach
            challenge(close, local, patch, u, np.where(band > crease, crease, crease + 1), inner[crease])
        distance = distance.reshape(-1, count)
        return distance[np.arange(len(distance)), abs(distance).argmin(axis=1)]

    def _project(self, points: Array, patch: Array, u: Array, band: Array, v: Array) -> list[Array]:
        """Newton's method inside one patch: u, v, the distance, and how squarely the face sees the point."""
        u, v, distance, square = u.copy(), v.copy(), np.empty(len(u)), np.empty(len(u))
        going = np.arange(len(u))
        for _ in range(8):
            jet = self.atlas.jet(patch[going], u[going], band[going], v[going])
            *foot, rest, normal = self._foot(points[going], jet, u[going], band[going], v[going])
            moved = abs(foot[0] - u[going]) * norm(jet[1]) + abs(foot[1] - v[going]) * norm(jet[2]) / 4
            u[going], v[going] = foot
            distance[going], square[going] = self._signed(rest, normal)
            going = going[moved > 1e-3 * self.module]
            if not len(going):
                break
        return [u, v, distance, square]

    def _foot(
        self,
        points: Array,
        jet: tuple[Array, ...] | list[Array],
        u: Array,
        band: Array,
        v: Array,
        flat: bool = False,
    ) -> tuple[Array, Array, Array, Array]:
        """One step toward the nearest point of a patch: u, v, the offset from there, and the normal."""
        at, along_u, along_v, bend = jet
        offset = points - at
        uu, uv, vv = dot(along_u, along_u) + 1e-300, dot(along_u, along_v), dot(along_v, along_v)
        if not flat:
            uu = uu + np.maximum(-dot(offset, bend), -0.7 * (uu - uv**2 / vv))
        to_u, to_v = dot(offset, along_u), dot(offset, along_v)
        low, high = self.atlas.breaks[band] - v, self.atlas.breaks[band + 1] - v
        du = np.clip((to_u * vv - to_v * uv) / np.maximum(uu * vv - uv**2, 1e-300), -u, 1 - u)
        dv = np.clip((to_v - uv * du) / vv, low, high)
        du = np.clip((to_u - uv * dv) / uu, -u, 1 - u)
        rest = offset - du[:, None] * along_u - dv[:, None] * along_v
        if not flat:
            rest -= (du**2 / 2)[:, None] * bend
        return u + du, np.clip(v + dv, low + v, high + v), rest, np.cross(along_u, along_v)

    def _signed(self, rest: Array, normal: Array) -> tuple[Array, Array]:
        length, height = norm(rest), self._out * dot(rest, unit(normal))
        return np.copysign(length, height), abs(height) / np.maximum(length, 1e-300)

    def _in_blank(self, points: Array, distance: Array) -> Array:
        """Behind the teeth, a point is only as deep as the end faces, the bore and the rim allow."""
        behind = distance < 0
        radius = self.repeat.height(points[behind])
        blank = polygon_distance(radius + 1j * points[behind, 2], self._section)
        distance[behind] = np.where(blank > 0, np.maximum(blank, 0), np.maximum(distance[behind], blank))
        return distance


def polygon_distance(points: Array, corners: Array) -> Array:
    """Signed distance from plane points to a closed polygon: negative inside."""
    start, side = corners, np.roll(corners, -1) - corners
    offset = points[:, None] - start
    along = np.clip((offset * side.conj()).real / np.maximum(abs(side) ** 2, 1e-300), 0, 1)
    winding = np.angle((offset - side) * offset.conj()).sum(axis=1)
    return np.where(abs(winding) > np.pi, -1, 1) * abs(offset - along * side).min(axis=1)


def _axial_section(fitted: SplineSurface, blank: Blank) -> Array:
    """The blank as a polygon of radius + iz, drawn out far past the teeth."""
    bottom, top = fitted.samples[0, 0, 0, 0, 2], fitted.samples[0, -1, 0, -1, 2]
    far = 1e3 * abs(xy(fitted.samples)).max() * (-1 if fitted.internal else 1)
    corners = blank if isinstance(fitted.repeat, Circle) and blank else ((0, top), (0, bottom))
    # The axis is no surface, so corners on it are drawn out as well.
    back = [complex(radius or -far, z) for radius, z in corners]
    return np.array([complex(far, bottom), complex(far, top), *back])


def _taylor(knots: Array, degree: int) -> tuple[Array, Array]:
    """The start of each span, and the matrices (span, power, pole) that give its polynomial."""
    starts = knots[degree : -degree - 1]
    spline = BSpline.construct_fast(knots, np.eye(len(knots) - degree - 1), degree)
    factorials = np.cumprod([1, *range(1, degree + 1)])
    return starts, np.stack([spline(starts, nu=n) / factorials[n] for n in range(degree + 1)], axis=1)


def _powers(t: Array, count: int, order: int) -> Array:
    """(n, order + 1, count): the powers of t, and their derivatives."""
    powers = np.zeros((order + 1, count, len(t)))
    powers[0, 0] = 1
    for n in range(1, count):
        powers[0, n] = powers[0, n - 1] * t
    for derivative in range(1, order + 1):
        powers[derivative, 1:] = powers[derivative - 1, :-1] * np.arange(1, count)[:, None]
    return np.ascontiguousarray(powers.transpose(2, 0, 1))
