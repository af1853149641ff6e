"""The solid that a mesh sweeps in a whole turn about an axis.

It is a body of revolution, so its axial section tells all: the points (radius, z) that the mesh has anywhere
around the axis. Two bodies that turn about one axis come exactly as near as the sections of their swept solids.

The section is one true section of the mesh, joined with what each facet adds to it. At each height z, a facet is a
chord, and covers the radii from the chord's nearest point to its farther end. Lengths are in millimeters.
"""

from functools import cached_property

import numpy as np
import shapely
from manifold3d import CrossSection, JoinType, Manifold
from trimesh import Trimesh

from gearcad.clearance.facets import Facets
from gearcad.geometry.arrays import TINY, Array, Matrices, PlanePoints, Points, rotation, transform, xy
from gearcad.meshes import arrays, circle_segments

_AZIMUTH = 0.7391  # of the true section, in radians. No designer puts a face there.
_FIRST_STRIPS = 32  # So many are joined at first, and four times as many in each further round.
_MOST_FACETS = 30_000
_MIRROR = np.array([-1, 1])


class SweptSolid:
    """`to_axis` (4, 4) takes the mesh to a frame whose Z is the axis. The section is right to within `error`."""

    def __init__(self, mesh: Facets, to_axis: Matrices, error: float) -> None:
        self.tolerance, self._mesh_tolerance, self._error = mesh.tolerance + error, mesh.tolerance, error
        joined = _true_section(mesh, to_axis)
        strips = _strips(transform(to_axis, mesh.vertices)[mesh.faces], error, max(mesh.tolerance, error / 2))
        polygons, count = shapely.polygons(strips), _FIRST_STRIPS
        # Most strips add nothing, so only the largest of those that are not yet covered are joined.
        while True:
            joined += _union(strips[:count])
            self._outline = joined.simplify(error / 8)
            self.section = _as_polygons(self._outline)
            wider = shapely.buffer(self.section, error / 2, quad_segs=2)
            shapely.prepare(wider)
            is_left = ~shapely.covers(wider, polygons[count:])
            strips, polygons, count = strips[count:][is_left], polygons[count:][is_left], 4 * count
            if not len(strips):
                break

    def core(self, depth: float) -> shapely.Geometry:
        """The part of the section that lies deeper than `depth` under the solid's surface."""
        both_halves = shapely.union(self.section, shapely.transform(self.section, lambda points: points * _MIRROR))
        return shapely.buffer(shapely.buffer(both_halves, self._error / 2), -depth - self._error / 2)

    @cached_property
    def facets(self) -> Facets:
        """A mesh of the solid, in the frame of the axis. That of a ragged section is made coarser."""
        outline, thinning, chord_error = self._outline, 0.0, max(self._mesh_tolerance / 4, self._error)
        while 2 * outline.num_vert() * (segments := circle_segments(outline.bounds()[2], chord_error)) > _MOST_FACETS:
            if segments == circle_segments(outline.bounds()[2], np.inf):
                break
            thinning = chord_error = 2 * chord_error
            # It is grown first, so that no thin part of it is lost.
            outline = self._outline.offset(thinning, JoinType.Square).simplify(thinning / 2)
        solid = Manifold.revolve(outline, segments)
        return Facets(Trimesh(*arrays(solid), process=False), self.tolerance + chord_error + 2 * thinning)


def _union(strips: Array) -> CrossSection:
    """Strips (n, 4, 2) that lie side by side are joined first. All at once, their crossings would take far longer."""
    if len(strips) <= _FIRST_STRIPS:
        return CrossSection(list(strips))
    middles = strips.mean(axis=1)
    first, second = np.array_split(middles[:, np.ptp(middles, axis=0).argmax()].argsort(), 2)
    return _union(strips[first]) + _union(strips[second])


def _true_section(mesh: Facets, to_axis: Matrices) -> CrossSection:
    """The section by a half plane through the axis. It holds every circle that lies wholly inside the mesh."""
    x_z_y = np.eye(4)[[0, 2, 1]] * np.array([[1], [1], [-1]])
    cut = mesh.manifold.transform(x_z_y @ rotation(_AZIMUTH) @ to_axis).slice(0.0)
    far = 2 * abs(np.array(cut.bounds())).max() if not cut.is_empty() else 1
    return cut ^ CrossSection.square((far, 2 * far)).translate((0, -far))


def _as_polygons(section: CrossSection) -> shapely.Geometry:
    pieces = [sorted(piece.to_polygons(), key=_signed_area, reverse=True) for piece in section.decompose()]
    polygons = shapely.MultiPolygon([(loops[0], loops[1:]) for loops in pieces if loops])
    return shapely.make_valid(polygons, method="structure", keep_collapsed=False)


def _signed_area(loop: Array) -> float:
    """The shoelace formula."""
    return float(loop[:, 0] @ np.roll(loop[:, 1], -1) - loop[:, 1] @ np.roll(loop[:, 0], -1)) / 2


def _strips(triangles: Points, error: float, sag: float) -> Array:
    """The corners (n, 4, 2) of distinct trapezoids that make up what triangles (m, 3, 3) sweep, the largest first.

    `sag` is the chord error of the mesh.
    """
    low, middle, high = np.take_along_axis(triangles, triangles[..., 2:].argsort(axis=1), axis=1).swapaxes(0, 1)
    # Each triangle is cut at the height of its middle corner. A piece is a chord that moves from one height to another.
    share = (middle[:, 2] - low[:, 2]) / np.maximum(high[:, 2] - low[:, 2], TINY)
    widest = np.stack([middle, low + share[:, None] * (high - low)], axis=1)
    tips = np.concatenate([low, high])[:, None].repeat(2, axis=1)
    pieces = np.stack([np.concatenate([widest, widest]), tips], axis=1)  # (n, height, end of the chord, 3)
    pieces = pieces[np.ptp(pieces[..., 2], axis=(1, 2)) > error * 1e-4]  # a flat face adds nothing to its walls

    # A facet of a round face is as thick as its sag where it is widest. It is given that thickness throughout.
    radii, heights = _radii(xy(pieces)), pieces[:, :, 0, 2]
    thickness, halfway = np.ptp(radii[:, 0], axis=1), _radii(xy(pieces.mean(axis=1)))
    is_round = (thickness <= sag) & (radii[..., 1].mean(axis=1) - halfway[:, 1] <= sag)
    radii[:, 1, 0] = np.maximum(radii[:, 1, 0] - thickness, 0)
    found, pieces = [np.concatenate([radii, heights[..., None]], axis=2)[is_round]], pieces[~is_round]
    while len(pieces):
        halfway = pieces.mean(axis=1)
        radii, heights = _radii(xy(pieces)), pieces[:, :, 0, 2]
        # Both radii are convex in the height, so a chord of them is at most twice as far off as at its middle.
        rise = np.ptp(heights, axis=1)[:, None]
        across = (radii.mean(axis=1) - _radii(xy(halfway))) * rise / np.hypot(rise, np.ptp(radii, axis=1))
        is_straight = (across.max(axis=1) < error / 4) | (rise[:, 0] < error / 8)
        found.append(np.concatenate([radii, heights[..., None]], axis=2)[is_straight])
        pieces, halfway = pieces[~is_straight], halfway[~is_straight]
        pieces = np.concatenate([np.stack([pieces[:, end], halfway], axis=1) for end in (0, 1)])

    # On a grid, the strips of like facets are equal. None is left with no area.
    grid = np.concatenate(found) / (error / 8)
    grid = np.take_along_axis(grid, grid[..., 2:].argsort(axis=1), axis=1).round().astype(np.int64)
    # Each strip is hashed to one integer, since integers are much quicker to sort than rows of six.
    hashes = grid.reshape(-1, 6) @ np.random.default_rng(0).integers(2**62, size=6)
    grid = grid[np.unique(hashes, return_index=True)[1]]
    grid[..., 1] = np.maximum(grid[..., 1], grid[..., 0] + 1)
    grid[:, 1, 2] = np.maximum(grid[:, 1, 2], grid[:, 0, 2] + 1)
    (inner_0, outer_0, z_0), (inner_1, outer_1, z_1) = grid.transpose(1, 2, 0)
    corners = np.array([(inner_0, z_0), (outer_0, z_0), (outer_1, z_1), (inner_1, z_1)]).transpose(2, 0, 1)
    areas = (outer_0 - inner_0 + outer_1 - inner_1) * (z_1 - z_0)
    return error / 8 * corners[np.argsort(-areas, kind="stable")]


def _radii(chords: PlanePoints) -> Array:
    """The least and the greatest radius (..., 2) on chords with the ends (..., 2)."""
    start, along = chords[..., 0], chords[..., 1] - chords[..., 0]
    nearest = np.clip(-(start * along.conj()).real / np.maximum(abs(along) ** 2, TINY), 0, 1)
    return np.stack([abs(start + nearest * along), abs(chords).max(axis=-1)], axis=-1)
