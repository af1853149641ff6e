"""The signed distance from any point to the teeth of a part: positive outside, negative inside.

It is measured on the same splines that the part's solid is made of, so it has no facet error.
Points are in the part's own frame, in millimeters. A rack counts as endless. Patches, bands,
u and v are explained in search.py.

There are three measures, from the quickest to the most exact:

`lower_bound`  The distance, in the axial section, to three lines that enclose the teeth.
`estimate`     The distance to the tangent plane at the nearest seed, within the seed's face.
               Seeds are points spread over one tooth beforehand, and held in a k-d tree.
`distance`     The distance to the surface itself, in four steps:
    1. Move the point P by whole pitches to the first tooth, and find its nearest seed.
    2. From there, find the foot of the perpendicular by Newton's method. With r = P − S(u, v),
       the foot satisfies r · S_u = 0 and r · S_v = 0. Each step solves

           (E − r · B) du + F dv = r · S_u        E = S_u · S_u,  F = S_u · S_v,
                     F du + G dv = r · S_v        G = S_v · S_v

       B is the second derivative across the tooth (see `SurfaceEvaluator.derivatives`). The
       small curvature along the tooth is left out. The foot is kept within its face, so it
       may end on an edge. The distance is |r|, with the sign of r · n for the outward normal n.
    3. Near a border, repeat step 2 on the neighboring faces, and keep the nearest foot.
    4. If P is behind the tooth surface, compare it with the blank: P may be nearer to an end
       face or to the bore, or lie outside the body altogether.

The constants are working values; the comment on each says what it must cover.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from gearcad.clearance.surface_evaluator import SurfaceEvaluator, perpendicular_part
from gearcad.deadline import check_deadline
from gearcad.geometry.arrays import Array, Indices, Mask, PlanePoints, Points, dot, norm, polygon_distance, unit
from gearcad.geometry.splines import SplineSurface

# Seeds must be so dense that the nearest one leads Newton's method to the right foot. Across
# the tooth they are about twice as dense as the search's grid. Along it the surface is nearly
# straight, so fewer will do.
_SEED_SPACING_ACROSS = 0.06  # modules
_SEED_SPACING_ALONG = 0.2  # modules
_SEED_TURN = 0.15  # radians that the tangent may turn between seeds, as in a fillet
# Points are moved to within half a pitch of the first tooth. Seeds reach a quarter pitch farther.
_SEED_REACH = 0.75  # pitches

# Inside a tooth, the nearest seed may lie on the wrong side of it. Points deeper than a limit
# are therefore measured again from several seeds. Beside a thin tip this can happen at any
# depth, so the limit is the check's uncertainty: every overlap that is reported is confirmed.
# Depths in section do not decide the verdict, so their limit is a little over a seed spacing.
_RECHECK_DEPTH = 2e-4  # modules
_RECHECK_DEPTH_IN_SECTION = 0.08  # modules
_RECHECK_SEEDS = 6

# Newton's method stops when the foot moves less than this. The distance is least at the foot,
# so its error goes with the square of that step, and is far below the check's uncertainty.
_FOOT_PRECISION = 1e-3  # modules
_ALONG_DISCOUNT = 4  # a move along the tooth, where it is nearly straight, counts this much less
_MOST_NEWTON_STEPS = 8
# Near a center of curvature, r · B would cancel the equations' determinant and the step would
# have no limit. It may take away only this share.
_MOST_CURVATURE_SHARE = 0.7

_NO_WIDTH = 1e-7  # modules: a patch with a shorter S_u has no width at that place
_EQUALLY_NEAR = 1e-6  # modules: two faces whose distances differ by less share the foot
_ON_BLANK = 1e-9  # modules: a point this near to the blank's outline lies on it
_TINY = 1e-300  # prevents a division by zero
_BATCH = 3000  # points at a time, so that their polynomials stay in the processor's cache
_PARALLEL_QUERY = 20_000  # with more points than this, the k-d tree uses two threads


@dataclass(frozen=True)
class Feet:
    """For n points, the nearest places on the teeth. All arrays are (n,)."""

    distance: Array  # signed, to the tooth surface alone
    tooth: Array  # counted from the first, and not wrapped around
    patch: Indices
    u: Array
    v: Array


class DistanceField:
    """Signed distances to one row of teeth and the blank behind it."""

    def __init__(self, fitted: SplineSurface, section: PlanePoints, facing: complex) -> None:
        """`section` is the body's axial section, a polygon of radius + iz.

        `facing` is the unit direction from root to tip, in the same plane.
        """
        self.evaluator = SurfaceEvaluator(fitted)
        self.repeat = fitted.repeat
        self.module = fitted.module
        # The pitches that a tooth winds through from one end of the face to the other.
        self.pitches_wound = self.repeat.pitches_wound(self.evaluator.tooth_trace)
        self.outward = -1 if fitted.internal else 1  # the outward sense of S_u × S_v
        self._section = section

        # A patch may have no width in some bands. It has no normal there, so it gets no seeds.
        patch, u, v = self._spread_seeds()
        band = self.evaluator.band(v)
        derivatives = self.evaluator.derivatives(patch, u, band, v)
        has_width = norm(derivatives[1]) > _NO_WIDTH * self.module
        self._seeds = patch[has_width], u[has_width], v[has_width]
        self._seed_derivatives = [each[has_width] for each in derivatives]
        self._has_width = np.zeros((self.evaluator.patches, self.evaluator.bands), dtype=bool)
        self._has_width[patch[has_width], band[has_width]] = True
        self._neighbors = _neighbors_with_width(self._has_width)

        # A helical tooth winds through many pitches. The tree holds copies of its seeds, moved
        # by whole pitches to the first tooth. Each copy has its seed and the pitches it moved.
        points = self._seed_derivatives[0]
        position = self.repeat.position(points)
        pitches = np.arange(-1, 2)[:, None] - np.round(position)
        wanted = abs(position + pitches) < _SEED_REACH
        self._copy_seed, self._copy_pitches = np.nonzero(wanted)[1], pitches[wanted]
        copies = self.repeat.move(points[self._copy_seed], self._copy_pitches)
        self._tree = cKDTree(copies, leafsize=32, balanced_tree=False)

        # Three lines in the axial section enclose the teeth: one over the tips, and one beyond
        # each end. Each has its outward direction, and its offset in that direction.
        samples = fitted.samples[: fitted.per_tooth].reshape(-1, 3)
        teeth = self._in_axial_section(np.concatenate([samples, points]))
        self._bounding_lines = [
            (direction, (teeth * direction.conjugate()).real.max()) for direction in (facing, 1j * facing, -1j * facing)
        ]

    def _spread_seeds(self) -> tuple[Indices, Array, Array]:
        """The patch, u and v, each (n,), of a grid over one tooth.

        Seeds lie at the middles of the grid's cells, so that each belongs to one face only.
        """
        evaluator = self.evaluator
        tooth_length = norm(np.diff(evaluator.tooth_trace, axis=0)).sum()
        rows = int(tooth_length / (_SEED_SPACING_ALONG * self.module * evaluator.bands)) + 2
        band_starts, band_widths = evaluator.breaks[:-1, None], np.diff(evaluator.breaks)[:, None]
        v = (band_starts + band_widths * (np.arange(rows) + 0.5) / rows).ravel()

        spacing = _SEED_SPACING_ACROSS * self.module
        samples = evaluator.profile_samples(spacing, _SEED_TURN, normal_section=True)
        middles = [(u[:-1] + u[1:]) / 2 for u in samples]
        patch = np.concatenate([np.full(len(u), i) for i, u in enumerate(middles)])
        grid_u, grid_v = np.meshgrid(np.concatenate(middles), v, indexing="ij")
        return np.repeat(patch, len(v)), grid_u.ravel(), grid_v.ravel()

    def lower_bound(self, points: Points) -> Array:
        """For points (..., 3), a quick lower limit (...) of any positive distance to the teeth.

        It is 0 among the teeth and behind them, so it says nothing about overlaps.
        """
        radius, z = self.repeat.height(points), points[..., 2]
        over_tips, past_one_end, past_other_end = (
            np.maximum(radius * direction.real + z * direction.imag - offset, 0)
            for direction, offset in self._bounding_lines
        )
        return np.hypot(over_tips, past_one_end + past_other_end)

    def estimate(self, points: Points) -> Array:
        """For points (n, 3), the distance in section (n,) to a few hundredths of a module."""
        check_deadline()
        local, seed, _ = self._nearest_seeds(points, 1)
        _, u, v = (each[seed] for each in self._seeds)
        derivatives = [each[seed] for each in self._seed_derivatives]
        band = self.evaluator.band(v)
        _, _, offset, normal = self._newton_step(local, derivatives, u, band, v, flat=True)
        distance, _ = self._signed(offset, normal)
        return self._limited_by_blank(points, distance, in_section=True)

    def distance(self, points: Points, in_section: bool = False) -> Array:
        """For points (n, 3), the exact signed distance (n,).

        Inside the body, that is minus the depth below the teeth or the turned blank. A point
        in the plane of an end face thus has no depth, however far it is behind the flank.
        With `in_section`, the depth is taken to the tooth surface alone, as a section shows it:
        end faces and the bore do not limit it.
        """
        check_deadline()
        if len(points) > _BATCH:
            batches = (points[i : i + _BATCH] for i in range(0, len(points), _BATCH))
            return np.concatenate([self.distance(batch, in_section) for batch in batches])
        distance = self.feet(points).distance
        recheck_depth = _RECHECK_DEPTH_IN_SECTION if in_section else _RECHECK_DEPTH
        deep = distance < -recheck_depth * self.module
        if deep.any():
            distance[deep] = self.feet(points[deep], _RECHECK_SEEDS).distance
        return self._limited_by_blank(points, distance, in_section)

    def nearest_parameters(self, points: Points) -> tuple[Array, Array]:
        """For points (n, 3), the u and v, each (n,), of the foot on the nearest seed's face."""
        local, seed, _ = self._nearest_seeds(points, 1)
        patch, u, v = (each[seed] for each in self._seeds)
        u, v, _, _ = self._project(local, patch, u, self.evaluator.band(v), v)
        return u, v

    def _nearest_seeds(self, points: Points, count: int) -> tuple[Points, Indices, Array]:
        """Step 1: the `count` nearest seeds of each of the points (n, 3).

        Returns the points (n × count, 3), each moved by whole pitches to where its seed is on
        the first tooth; the indices (n × count,) of those seeds; and the teeth that they stand for.
        """
        pitches = np.round(self.repeat.position(points))
        at_first_tooth = self.repeat.move(points, -pitches)
        workers = 2 if len(points) > _PARALLEL_QUERY else 1
        copy = self._tree.query(at_first_tooth, count, workers=workers)[1].ravel()
        local = self.repeat.move(np.repeat(at_first_tooth, count, axis=0), -self._copy_pitches[copy])
        return local, self._copy_seed[copy], np.repeat(pitches, count) + self._copy_pitches[copy]

    def feet(self, points: Points, seed_count: int = 1) -> Feet:
        """Steps 1 to 3: the places on the tooth surface that are nearest to points (n, 3)."""
        local, seed, tooth = self._nearest_seeds(points, seed_count)
        patch, u, v = (each[seed] for each in self._seeds)
        band = self.evaluator.band(v)
        derivatives = [each[seed] for each in self._seed_derivatives]
        _, s_u, s_v, _ = derivatives
        u, v, _, _ = self._newton_step(local, derivatives, u, band, v)
        u, v, distance, cosine = self._project(local, patch, u, band, v)

        found = [each.copy() for each in (tooth, patch, u, v)]

        def try_face(selected: Mask, teeth_on: Indices, patch: Indices, *start: Array) -> None:
            """Project the selected points onto a patch, so many teeth on, from u, band and v. Keep the better."""
            if not selected.any():
                return
            teeth_on, patch = teeth_on[selected], patch[selected]
            moved = self.repeat.move(local[selected], -teeth_on)
            new_u, new_v, new_distance, new_cosine = self._project(moved, patch, *(each[selected] for each in start))
            gain = abs(distance[selected]) - abs(new_distance)
            # At an edge both faces are equally near. The one whose normal points more directly
            # at the point, or away from it, gives the right sign.
            tied = abs(gain) < _EQUALLY_NEAR * self.module
            better = np.where(tied, new_cosine > cosine[selected], gain > 0)
            distance[selected] = np.where(better, new_distance, distance[selected])
            cosine[selected] = np.where(better, new_cosine, cosine[selected])
            for kept, new in zip(found, (tooth[selected] + teeth_on, patch, new_u, new_v), strict=True):
                kept[selected] = np.where(better, new, kept[selected])

        # A nearer foot may lie past a border that is within this reach of the present foot.
        reach = abs(distance) + _SEED_SPACING_ALONG * self.module
        near_border = np.minimum(u, 1 - u) * norm(perpendicular_part(s_u, s_v)) < reach
        side = np.where(u > 0.5, 1, 0)  # 1 toward the next patch, 0 toward the one before

        def across_border(band: Indices) -> tuple[Indices, Indices, Array]:
            """How many teeth on the neighboring patch lies, that patch, and the border's u."""
            teeth_on, neighbor = np.divmod(self._neighbors[side, patch, band], self.evaluator.patches)
            return teeth_on, neighbor, 1.0 - side

        try_face(near_border, *across_border(band), band, v)
        if self.evaluator.bands > 1:  # also try the neighboring band, and the face diagonally across
            inner_breaks = self.evaluator.breaks[1:-1]
            nearest_break = abs(v[:, None] - inner_breaks).argmin(axis=1)
            break_v = inner_breaks[nearest_break]
            near_break = abs(v - break_v) * norm(s_v) < reach
            other_band = np.where(band > nearest_break, nearest_break, nearest_break + 1)
            has_width = self._has_width[patch, other_band]
            try_face(near_break & has_width, 0 * patch, patch, u, other_band, break_v)
            try_face(near_break & near_border, *across_border(other_band), other_band, break_v)

        nearest = seed_count * np.arange(len(points)) + abs(distance).reshape(-1, seed_count).argmin(axis=1)
        return Feet(distance[nearest], *(each[nearest] for each in found))

    def _project(
        self, points: Points, patch: Indices, u: Array, band: Indices, v: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Step 2: Newton's method for points (n, 3), each within one face, starting at u and v.

        Returns the u and v of the foot, and the two results of `_signed`, each (n,).
        """
        check_deadline()
        u, v = u.copy(), v.copy()
        distance, cosine = np.empty(len(u)), np.empty(len(u))
        active = np.arange(len(u))
        for _ in range(_MOST_NEWTON_STEPS):
            old_u, own_band, old_v = u[active], band[active], v[active]
            derivatives = self.evaluator.derivatives(patch[active], old_u, own_band, old_v)
            _, s_u, s_v, _ = derivatives
            new_u, new_v, offset, normal = self._newton_step(points[active], derivatives, old_u, own_band, old_v)
            moved = abs(new_u - old_u) * norm(s_u) + abs(new_v - old_v) * norm(s_v) / _ALONG_DISCOUNT
            u[active], v[active] = new_u, new_v
            distance[active], cosine[active] = self._signed(offset, normal)
            active = active[moved > _FOOT_PRECISION * self.module]
            if not len(active):
                break
        return u, v, distance, cosine

    def _newton_step(
        self,
        points: Points,
        derivatives: Sequence[Points],
        u: Array,
        band: Indices,
        v: Array,
        flat: bool = False,
    ) -> tuple[Array, Array, Points, Points]:
        """One step toward the foot, by the equations at the top of this file. `flat` takes B = 0.

        Returns the new u and v (n,), the offset r (n, 3) from there, and S_u × S_v (n, 3).
        """
        s, s_u, s_v, b = derivatives
        r = points - s
        e, f, g = dot(s_u, s_u) + _TINY, dot(s_u, s_v), dot(s_v, s_v)
        if not flat:
            e = e + np.maximum(-dot(r, b), -_MOST_CURVATURE_SHARE * (e - f**2 / g))
        r_u, r_v = dot(r, s_u), dot(r, s_v)
        least_dv, most_dv = self.evaluator.breaks[band] - v, self.evaluator.breaks[band + 1] - v
        # Solve for du. Then solve for each unknown with the other held, since either of them
        # may have been stopped at an edge of the face.
        du = np.clip((r_u * g - r_v * f) / np.maximum(e * g - f**2, _TINY), -u, 1 - u)
        dv = np.clip((r_v - f * du) / g, least_dv, most_dv)
        du = np.clip((r_u - f * dv) / e, -u, 1 - u)
        offset = r - du[:, None] * s_u - dv[:, None] * s_v
        if not flat:
            offset -= (du**2 / 2)[:, None] * b
        return u + du, np.clip(v + dv, least_dv + v, most_dv + v), offset, np.cross(s_u, s_v)

    def _signed(self, offset: Points, normal: Points) -> tuple[Array, Array]:
        """The signed length (n,) of offsets (n, 3), and |cos| of their angle with the normal."""
        length = norm(offset)
        height = self.outward * dot(offset, unit(normal))
        return np.copysign(length, height), abs(height) / np.maximum(length, _TINY)

    def _limited_by_blank(self, points: Points, distance: Array, in_section: bool) -> Array:
        """Step 4: correct, in place, the distances (n,) of the points (n, 3) behind the teeth."""
        behind = distance < 0
        to_blank = polygon_distance(self._in_axial_section(points[behind]), self._section)
        if in_section:  # the blank then counts only for points outside it
            to_blank[to_blank < _ON_BLANK * self.module] = -np.inf
        distance[behind] = np.maximum(distance[behind], to_blank)
        return distance

    def _in_axial_section(self, points: Points) -> PlanePoints:
        """Points (..., 3) as radius + iz. On a rack, x takes the place of the radius."""
        return self.repeat.height(points) + 1j * points[..., 2]


def _neighbors_with_width(has_width: Mask) -> Indices:
    """From (patch, band), the nearest patch with width before and after each: (2, patch, band).

    The numbers run on into the neighboring teeth: -1 is the last patch of the tooth before.
    """
    count, bands = has_width.shape
    neighbors = np.empty((2, count, bands), dtype=int)
    for band in range(bands):
        own = np.flatnonzero(has_width[:, band])
        three_teeth = np.concatenate([own - count, own, own + count])
        before = np.searchsorted(three_teeth, np.arange(count)) - 1
        after = np.searchsorted(three_teeth, np.arange(count), side="right")
        neighbors[0, :, band], neighbors[1, :, band] = three_teeth[before], three_teeth[after]
    return neighbors
