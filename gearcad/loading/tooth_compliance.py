"""How a tooth and its neighbors bend on a layer of the rim, and the stress in their roots.

The teeth are taken as a prism of their normal section, which is held at the bottom of the layer. A load along the
tooth, of length b, is a series of cosines with the wave numbers k = mπ / b. That mirrors the load in both end faces,
as the moment-image method of Wellauer and Seireg does for a cantilever plate.

Finite elements cannot show the flattening under a narrow contact. They get a load that is spread over the flank, and
what a half-space yields under that same load is taken off again. A half-space with the modulus E' = E / (1 − ν²),
under the line load cos ks, sinks by

    2 K₀(k d) cos ks / (π E')

at the distance d, where K₀ is a modified Bessel function. In its place goes a half-space that is blurred over the width
w, with d² + w² for d². What is left is smooth. `flattening` adds the difference between the true and the blurred one.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import k0

from gearcad.geometry.arrays import Array, Indices, Mask, PlanePoints
from gearcad.geometry.surface import Circle
from gearcad.loading.elements import Strains
from gearcad.loading.free_ends import PLACES, ShortPrism
from gearcad.loading.tooth_section import ToothSection
from gearcad.loading.triangulation import SectionMesh, triangulate

# Lengths in pitches:
_SPREAD = 0.045  # the standard deviation of the load's Gaussian distribution over the flank
_STATION_SPACING = 0.085
_EDGE_LENGTH = 0.06  # of the elements on the middle tooth. It is halved near a corner.
_SHORTEST_EDGE = 0.006
_LARGEST_ELEMENT = 0.6
_LONGEST_PRISM = 4.0  # that shows the effect of the end faces
_FROM_LOAD = 0.25  # to the nearest place whose stress counts there

_EDGE_TURN = 0.16  # radians that the outline may turn within an element of the middle tooth
_STATION_TURN = 0.5
_COARSER = (1, 3, 5)  # times, for the teeth at these distances from the middle one
_ROOT_ZONE = 0.6  # The stress is sought below this share of the teeth's height.
_LOAD_HEIGHT = 0.75  # likewise, of the load on that prism
_GREATEST_SKEW = np.pi / 4  # of its end faces
_GREATEST_WAVE_NUMBER = 3.0  # times the width w. Shorter waves leave nothing but the flattening.
_SOLVED_WAVE_NUMBERS = np.array([0, 0.6, 2.0])  # likewise
_SHARES = (np.arange(4) + 0.5) / 4  # of each edge, at which it is loaded
_SAMPLES = 1025  # of one pitch of the profile


@dataclass(frozen=True)
class ToothLoads:
    """Where n strips lie on one row of teeth. All arrays are (n,)."""

    arc: Array
    along: Array
    extent: Array  # along the tooth


class ToothCompliance:
    """All is for a modulus of elasticity of 1."""

    def __init__(self, section: ToothSection, depth: float, poisson_ratio: float, blur: float, fineness: float) -> None:
        """`depth` is that of the layer, and `blur` the width w. `fineness` divides the size of the elements."""
        self.section, self.depth, self._poisson_ratio, self._fineness = section, depth, poisson_ratio, fineness
        teeth = min(2 * np.pi / abs(section.curvature * section.pitch), section.repeat.count)
        self._reach = 2 if teeth > 5.5 else 1  # the teeth of the model to either side of the middle one
        self._offsets = [each for each in range(-self._reach, self._reach + 1) if 2 * abs(each) < section.repeat.count]
        modes = np.arange(int(_GREATEST_WAVE_NUMBER * section.length / (np.pi * blur)) + 2)
        self._wave_numbers = modes * np.pi / section.length
        self._mode_weights = np.where(modes, 2, 1) / section.length
        self._breaks = np.unique(np.r_[0, section.corners, section.perimeter].round(9))
        self._stations = self._spread_stations()

        self._prism_length = min(section.length, _LONGEST_PRISM * section.pitch)
        self._end_factors: dict[int, Array] = {}  # by flank

        self._mesh, self._end = self._meshed()
        self._strains = Strains(self._mesh, poisson_ratio, revolved=False)
        self._stiffness = self._strains.stiffness()
        forces, weights, points, lengths = zip(*map(self._station_loads, self._offsets), strict=True)
        middle, count = self._offsets.index(0), len(self._stations)
        self._station_forces, (self._root_edges, self.gauge_arcs) = forces[middle], self._gauge_edges()
        self.gauge_flanks = (self.gauge_arcs > section.perimeter / 2).astype(int)
        self._strain_across, strain_along = self._strain_gauges()
        loads = np.hstack([forces[middle], self._strain_across])
        readings = self._stiffness.responses(
            self._held(),
            loads,
            np.hstack([*forces, strain_along]),
            self._wave_numbers,
            _SOLVED_WAVE_NUMBERS / blur,
        )
        shape = len(modes), -1, len(self._offsets), count
        # (mode, station of the middle tooth, other tooth, its station)
        self._bending = readings[:, :count, : len(self._offsets) * count].reshape(shape).copy()
        self._bending[:, :, middle] += self._half_spaces(weights[middle], points[middle], lengths[middle], blur)
        # (mode, gauge in the root of the middle tooth, loaded tooth, its station): σ = (ε_t + ν ε_s) / (1 − ν²)
        strain = readings[:, count:, : len(self._offsets) * count].reshape(shape).copy()
        along_tooth = readings[:, :count, len(self._offsets) * count :].swapaxes(1, 2)
        strain[:, :, middle] += poisson_ratio * self._wave_numbers[:, None, None] * along_tooth
        self._stress = strain / (1 - poisson_ratio**2)

    def matrix(self, loads: ToothLoads) -> Array:
        """The compliance (n, n) between strips, each along its own normal."""
        tooth, station, share = self._located(loads.arc)
        apart = tooth - tooth[:, None]
        if isinstance(self.section.repeat, Circle):
            count = self.section.repeat.count
            apart = (apart + count // 2) % count - count // 2
        i, j = np.nonzero((apart >= 0) & (apart <= self._offsets[-1]))
        other, table = apart[i, j] - self._offsets[0], np.moveaxis(self._bending, 0, -1)
        weights = 1 - share, share  # of the stations before and after a strip, which are interpolated linearly
        by_mode = sum(
            (weights[step_i][i] * weights[step_j][j])[:, None] * table[station[i] + step_i, other, station[j] + step_j]
            for step_i in (0, 1)
            for step_j in (0, 1)
        )
        cosines, matrix = self._cosines(loads), np.zeros(apart.shape)
        matrix[i, j] = matrix[j, i] = (by_mode * cosines[i] * cosines[j]) @ self._mode_weights
        return matrix

    def root_stresses(self, loads: ToothLoads, forces: Array, teeth: Indices, along: Array) -> Array:
        """The stress (tooth, gauge, along) across the roots of some teeth, under the forces (n,) of strips.

        Tension is positive.
        """
        tooth, station, share = self._located(loads.arc)
        count, amplitudes = self.section.repeat.count, self._cosines(loads) * self._mode_weights * forces[:, None]
        by_mode = np.zeros((len(self._wave_numbers), self._stress.shape[1], len(teeth)))
        for column, offset in enumerate(self._offsets):
            target, strip = np.nonzero((teeth[:, None] + offset - tooth) % count == 0)
            on_stations = np.zeros((len(self._stations), len(teeth), len(self._wave_numbers)))
            for step in (0, 1):
                part = abs(1 - step - share[strip])[:, None] * amplitudes[strip]
                np.add.at(on_stations, (station[strip] + step, target), part)
            by_mode += self._stress[:, :, column] @ np.ascontiguousarray(on_stations.transpose(2, 0, 1))
        return by_mode.T @ np.cos(self._wave_numbers[:, None] * along) / self.section.scale(along)

    def end_factors(self, flank: int, along: Array) -> Array:
        """By how much (n,) the free end faces change the stress under a flank that bears, at places (n,)."""
        if flank not in self._end_factors:
            section = self.section
            on_flank = (self._stations > section.perimeter / 2) == flank
            station = np.where(on_flank, abs(section.share_of_height(self._stations) - _LOAD_HEIGHT), np.inf).argmin()
            from_load = np.where(self.gauge_flanks == flank, abs(self.gauge_arcs - self._stations[station]), 0)
            edges = self._root_edges[from_load >= min(_FROM_LOAD * section.pitch, from_load.max())]
            given = self._station_forces[:, station], self._mesh.nodes, edges
            factors = [prism.factors(*given) for prism in self._prisms]
            self._end_factors[flank] = np.where(PLACES < 0.5, factors[0], factors[-1])
        places = PLACES * self._prism_length + (PLACES > 0.5) * (self.section.length - self._prism_length)
        return np.interp(along, places, self._end_factors[flank])

    @cached_property
    def _prisms(self) -> list[ShortPrism]:
        """One for each end of the tooth; or one for both, if they have the same helix angle."""
        section = self.section
        around = 1j * np.exp(
            1j * section.curvature * section.pitch * section.profile(np.array(section.perimeter / 2))[1]
        )
        slopes = np.tan(np.clip(section.helix_at_ends, -_GREATEST_SKEW, _GREATEST_SKEW))
        slopes = slopes if np.ptp(slopes) > 0.01 else slopes[:1]
        held, ratio = self._held(), self._poisson_ratio
        return [ShortPrism(self._strains, held, self._prism_length, complex(each * around), ratio) for each in slopes]

    @cached_property
    def rim_stretching(self) -> Array:
        """The stress (gauge,) in the roots, where the layer is stretched by a mean strain of 1."""
        nodes = self._mesh.nodes
        given = np.r_[self._held(), self._held(), np.ones(len(nodes), dtype=bool)]
        stretched = self._stiffness.displaced(given, np.r_[nodes.real, nodes.imag, np.zeros(len(nodes))])
        return stretched @ self._strain_across / (1 - self._poisson_ratio**2)

    @cached_property
    def rim_bending(self) -> Array:
        """The stress (gauge,) in the roots, where the layer is free and is bent to a mean change of curvature of 1.

        Its two cut ends are turned against each other. One of them may slide, so that the layer is not stretched.
        """
        section, nodes = self.section, self._mesh.nodes
        count, edges, places = len(nodes), self._mesh.edges, self._mesh.places[:-1]
        side = np.floor(places - self._end + 1e-9)  # After the teeth: 0 is the last cut end, 1 the bottom, 2 the first.
        first, last = np.unique(edges[side == 2]), np.unique(edges[side == 0])
        given = np.zeros(3 * count, dtype=bool)
        given[np.r_[first, last, count + first, count + last, 2 * count : 3 * count]] = True

        def moved(step: PlanePoints) -> Array:
            """The displacements, with the last end moved by `step` and the first held."""
            ends = np.zeros(count, dtype=complex)
            ends[last] = step
            return self._stiffness.displaced(given, np.r_[ends.real, ends.imag, np.zeros(count)])

        span = len(range(-self._reach, self._reach + 1)) * section.pitch
        turned, slid = (
            moved(1j * span * (nodes[last] - nodes[last].mean())),
            [moved(np.array(1.0)), moved(np.array(1j))],
        )
        energy = np.array([turned, *slid]) @ self._stiffness.terms[0] @ np.array([turned, *slid]).T
        bent = turned - np.linalg.solve(energy[1:, 1:], energy[1:, 0]) @ np.array(slid)
        return bent @ self._strain_across / (1 - self._poisson_ratio**2)

    def _located(self, arc: Array) -> tuple[Indices, Indices, Array]:
        """For places (n,): the tooth, the station before each, and the share of the way to the next."""
        tooth, within = np.divmod(arc, self.section.perimeter)
        station = np.clip(np.searchsorted(self._stations, within) - 1, 0, len(self._stations) - 2)
        share = (within - self._stations[station]) / np.diff(self._stations)[station]
        return tooth.astype(int), station, np.clip(share, 0, 1)

    def _cosines(self, loads: ToothLoads) -> Array:
        """The mean (n, mode) of cos ks over each strip."""
        k = self._wave_numbers
        return np.cos(loads.along[:, None] * k) * np.sinc(loads.extent[:, None] * k / (2 * np.pi))

    def _profile(self, arc: Array) -> PlanePoints:
        return self.section.in_plane(*self.section.profile(arc))

    def _divided(self, length: Array | float, turn: float) -> list[Array]:
        """For each smooth stretch of one pitch, arcs from end to end, no more than a length or a turn apart."""
        arcs = np.linspace(0, self.section.perimeter, _SAMPLES)
        steps = np.diff(self._profile(arcs))
        turns = np.r_[abs(np.angle(steps[1:] / steps[:-1])), 0]
        turns[(abs(arcs[1:, None] - self._breaks) < 1.5 * arcs[1]).any(axis=1)] = 0
        turns = np.convolve(turns, np.ones(9) / 9, mode="same")  # the profile is a polygon of fine chords
        demand = np.clip(turns / turn, arcs[1] / length, arcs[1] / (_SHORTEST_EDGE * self.section.pitch))
        total, stretches = np.r_[0, np.cumsum(demand)], []
        for start, end in pairwise(np.interp(self._breaks, arcs, total)):
            stretches.append(np.interp(np.linspace(start, end, int(end - start) + 2), total, arcs))
        return stretches

    def _spread_stations(self) -> Array:
        """The arcs at which a tooth is loaded. There is one on either side of each corner."""
        stretches = self._divided(_STATION_SPACING * self.section.pitch / self._fineness, _STATION_TURN)
        return np.concatenate([each + (each.mean() - each) * 1e-6 for each in stretches])

    def _meshed(self) -> tuple[SectionMesh, float]:
        """The mesh, and the arc at which its teeth end. Its outline goes on by 1 for each side and the bottom."""
        section, arcs = self.section, []
        samples = np.linspace(0, section.perimeter, _SAMPLES)[1:]
        to_corner = abs(samples[:, None] - section.corners).min(axis=1, initial=np.inf)
        length = _EDGE_LENGTH * section.pitch / self._fineness
        for tooth in range(-self._reach, self._reach + 1):
            coarser = _COARSER[abs(tooth)]
            lengths = coarser * length if tooth else np.minimum((length + to_corner) / 2, length)
            stretches = self._divided(lengths, min(coarser**2, 6) * _EDGE_TURN / self._fineness)
            arcs += [each[:-1] + tooth * section.perimeter for each in stretches]
        start, end = -self._reach * section.perimeter, (self._reach + 1) * section.perimeter
        (root, _), (first, last) = section.profile(np.array([start, end]))
        bottom = root - self.depth

        def outline(place: Array) -> PlanePoints:
            heights, pitches = section.profile(np.minimum(place, end))
            beyond = place - end
            heights = np.where(beyond > 0, np.interp(beyond, range(4), [root, bottom, bottom, root]), heights)
            pitches = np.where(beyond > 0, np.interp(beyond, range(4), [last, last, first, first]), pitches)
            return section.in_plane(heights, pitches)

        places = np.r_[np.concatenate(arcs), end, end + np.linspace(1, 2, 4 * self._reach + 3), end + 3]
        return triangulate(outline, places, _LARGEST_ELEMENT * section.pitch / self._fineness), end

    def _held(self) -> Mask:
        held = np.zeros(len(self._mesh.nodes), dtype=bool)
        held[self._mesh.edges[self._mesh.places[:-1] >= self._end]] = True
        return held

    def _edges_of(self, tooth: int) -> tuple[Indices, Array, Array]:
        """The edges (n, 3) of a tooth's outline, the arcs (n,) within the tooth at their starts, and their lengths."""
        starts, lengths = self._mesh.places[:-1] - tooth * self.section.perimeter, np.diff(self._mesh.places)
        middles = starts + lengths / 2
        own = (middles > 0) & (middles < self.section.perimeter) & (self._mesh.places[:-1] < self._end)
        return self._mesh.edges[own], starts[own], lengths[own]

    def _station_loads(self, tooth: int) -> tuple[Array, Array, PlanePoints, Array]:
        """Unit forces (3 nodes, station) into a tooth, each spread about its station.

        Also returns the shares (station, point) that go to points of the outline, these points, and their lengths.
        """
        edges, starts, lengths = self._edges_of(tooth)
        arcs = (starts[:, None] + lengths[:, None] * _SHARES).ravel()
        lengths = np.repeat(lengths / len(_SHARES), len(_SHARES))
        spread = _SPREAD * self.section.pitch / self._fineness * _COARSER[abs(tooth)]
        apart = (arcs - self._stations[:, None]) / spread
        same_stretch = np.searchsorted(self._breaks, arcs) == np.searchsorted(self._breaks, self._stations)[:, None]
        weights = np.exp(-(apart**2) / 2) * lengths * same_stretch
        # Near a corner the distribution is one-sided. A linear factor keeps its resultant at the station.
        m_0, m_1, m_2 = ((weights * apart**power).sum(axis=1, keepdims=True) for power in range(3))
        weights *= (m_2 - m_1 * apart) / (m_0 * m_2 - m_1**2)

        t = _SHARES[:, None]
        shapes = np.hstack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)])
        on_nodes = np.zeros((len(self._mesh.nodes), len(self._stations)))
        np.add.at(on_nodes, edges, np.einsum("sep,pn->ens", weights.reshape(len(weights), len(edges), -1), shapes))
        stretch = np.searchsorted(self._breaks, self._stations)
        step = self.section.perimeter / _SAMPLES
        before = np.maximum(self._stations - step, self._breaks[stretch - 1]) + tooth * self.section.perimeter
        after = np.minimum(self._stations + step, self._breaks[stretch]) + tooth * self.section.perimeter
        inward = 1j * np.exp(1j * np.angle(self._profile(after) - self._profile(before)))
        forces = np.vstack([on_nodes * inward.real, on_nodes * inward.imag, 0 * on_nodes])
        return forces, weights, self._profile(arcs), lengths

    def _half_spaces(self, weights: Array, points: PlanePoints, lengths: Array, blur: float) -> Array:
        """The blurred half-space less that under the spread loads: (mode, station, station)."""
        distances = abs(points - points[:, None])
        np.fill_diagonal(distances, lengths * np.exp(-1.5))  # the geometric mean distance within a segment
        stations = self._profile(self._stations)
        blurred = np.hypot(abs(stations - stations[:, None]), blur)
        # K₀ is slow, so it is taken from a table over the distance.
        ladder = np.geomspace(distances.min(), max(distances.max(), blurred.max()) * 1.001, 2048)
        rung, blurred_rung = (
            np.rint(np.interp(np.log(each), np.log(ladder), np.arange(len(ladder)))).astype(int)
            for each in (distances, blurred)
        )
        sinking = k0(np.maximum(self._wave_numbers, 1e-6 / blur)[:, None] * ladder)
        difference = [each[blurred_rung] - weights @ each[rung] @ weights.T for each in sinking]
        return 2 * (1 - self._poisson_ratio**2) / np.pi * np.array(difference)

    def _gauge_edges(self) -> tuple[Indices, Array]:
        """The edges (gauge, 3) in the roots of the middle tooth, and the arcs (gauge,) of their middles."""
        edges, starts, lengths = self._edges_of(0)
        middles = starts + lengths / 2
        in_root = self.section.share_of_height(middles) < _ROOT_ZONE
        return edges[in_root], middles[in_root]

    def _strain_gauges(self) -> tuple[Array, Array]:
        """At the middles of the edges in the root: the strain ε_t across the tooth, and V, each (3 nodes, gauge)."""
        edges = self._root_edges
        nodes, gauge = self._mesh.nodes, np.arange(len(edges))
        across, along = np.zeros((len(nodes), len(edges)), dtype=complex), np.zeros((len(nodes), len(edges)))
        chords = nodes[edges[:, 2]] - nodes[edges[:, 0]]
        across[edges[:, 2], gauge] = 1 / chords.conj()
        across[edges[:, 0], gauge] = -1 / chords.conj()
        along[edges[:, 1], gauge] = 1
        return np.vstack([across.real, across.imag, 0 * along]), np.vstack([0 * along, 0 * along, along])
