"""How the body under a row of teeth gives: a hub that twists, a web or a ring that bends, a cup that goes oval.

The body is its axial section, turned about the axis. Holes, keyways and hubs that stand on a face are left out.
`tooth_compliance` already has a layer under the teeth. So the section is solved twice, held at its seat and held at the
bottom of that layer, and the difference is taken. That is smooth, and few terms describe it: Legendre polynomials
along the root line, and harmonics of the order n around the axis. A tooth stays normal to the root line.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.polynomial import legendre

from gearcad.clearance.outlines import root_line, root_section
from gearcad.geometry.arrays import Array, Mask, PlanePoints, Points, xy
from gearcad.loading.case import Seat
from gearcad.loading.elements import Strains
from gearcad.loading.tooth_section import ToothSection
from gearcad.loading.triangulation import SectionMesh, triangulate
from gearcad.model import Part

LAYER = 1.0  # pitches: the usual depth of the layer
_DEEPEST_LAYER = 1.3  # pitches: in a thinner body, the layer is all of it
_CORE = 0.5  # A part with no bore is held at this share of its least root radius.
_GREATEST_ORDER = 2.5  # times radius / depth. Shorter waves do not reach the bottom of the layer.
_MOST_ORDERS = 400
_ROOT_SPREAD = 0.2  # pitches: the standard deviation over which a tooth passes its load to the rim
_NEGLIGIBLE = 2e-4  # A mode is dropped if it adds less than this, over the face width, to the compliance.
_SAME = 1e-6  # pitches


@dataclass(frozen=True, eq=False)
class AxialSection:
    """The body under one row of teeth. Points are radius + iz."""

    outline: shapely.Polygon
    seat: shapely.Geometry
    roots: PlanePoints  # the root line
    depth: float  # of the layer


def axial_section(part: Part, tooth_row: int, section: ToothSection, seat: Seat) -> AxialSection:
    roots, margin = root_line(part.shape.tooth_rows[tooth_row]), _SAME * section.pitch
    corners = root_section(part.shape, section.pitch / 100)
    outline = shapely.Polygon(np.c_[corners.real, corners.imag]).buffer(0)
    _, bottom, outside, top = outline.bounds
    if seat == Seat.BACK:
        back = bottom if section.facing.imag > 0 else top
        held = shapely.LineString([(0, back), (outside, back)])
    elif seat == Seat.BOSS:
        held = shapely.box(0, bottom, part.values["boss_diameter"] / 2, top)
    else:
        radius = _seat_radius(outline, section.facing.real < 0, roots, margin)
        if radius is None:  # the part is solid, or its bore is cut as a feature
            bore = 0 if "neck_diameter" in part.values else part.values.get("bore", 0)  # That one ends in the shaft.
            radius = bore / 2 or _CORE * roots.real.min()
            outline = outline.difference(shapely.box(-1, bottom - 1, radius, top + 1))
        held = shapely.LineString([(radius, bottom), (radius, top)])

    middle = shapely.LineString(np.c_[roots.real, roots.imag]).interpolate(0.5, normalized=True)
    outline = min(shapely.get_parts(outline), key=middle.distance).simplify(margin)
    under = complex(middle.x, middle.y) - _DEEPEST_LAYER * section.pitch * section.facing
    through = shapely.get_parts(outline.intersection(shapely.LineString([middle, (under.real, under.imag)])))
    thickness = min(through, key=middle.distance).length
    depth = thickness if thickness < 0.99 * _DEEPEST_LAYER * section.pitch else LAYER * section.pitch
    return AxialSection(outline, held.intersection(outline.buffer(margin)).buffer(margin), roots, depth)


def _seat_radius(outline: shapely.Polygon, is_ring: bool, roots: PlanePoints, margin: float) -> float | None:
    """The radius of the longest cylinder that faces away from the teeth."""
    corners = np.array(shapely.orient_polygons(shapely.get_parts(outline)[0]).exterior.coords) @ [1, 1j]
    steps, radii = np.diff(corners), corners[:-1].real
    behind = radii > roots.real.max() if is_ring else (radii < roots.real.max()) & (radii > margin)
    low, high = np.sort([corners[:-1].imag, corners[1:].imag], axis=0)
    behind &= is_ring | ((low < roots.imag.max() + margin) & (high > roots.imag.min() - margin))  # under the teeth
    is_cylinder = abs(steps.real) < margin
    axial_lengths = steps.imag if is_ring else -steps.imag  # positive for a wall that faces away from the teeth
    lengths = np.where(is_cylinder & behind, axial_lengths, 0)
    return float(radii[lengths.argmax()]) if lengths.max() > margin else None


class BodyCompliance:
    """All is for a modulus of elasticity of 1."""

    def __init__(self, body: AxialSection, section: ToothSection, poisson_ratio: float, fineness: float) -> None:
        self._facing, self._roots = section.facing, body.roots
        self._chord = body.roots[-1] - body.roots[0]
        width = abs(self._chord)
        self._degree = int(np.clip(2 + width / (2 * body.depth), 3, 7))
        mesh = self._meshed(body, min(0.6 * section.pitch, 1.5 * body.depth, width / self._degree) / fineness, fineness)
        nodes, margin = mesh.nodes, 1e-3 * body.depth
        seated = shapely.contains_xy(body.seat, nodes.real, nodes.imag)
        below_layer = seated | (self._height(nodes) < margin - body.depth)

        radius = body.roots.real.max()
        orders = np.arange(min(int(_GREATEST_ORDER * radius / body.depth) + 2, _MOST_ORDERS))
        solved = np.unique(np.r_[0, np.geomspace(1, orders[-1], int(np.log(orders[-1])) + 2).round()])
        elements, terms = Strains(mesh, poisson_ratio, revolved=True).stiffness(), self._terms(mesh, margin)
        whole, layer = (elements.responses(held, terms, terms, orders, solved) for held in (seated, below_layer))
        spread = np.exp(-((orders * _ROOT_SPREAD * section.pitch / radius) ** 2))
        cos_squared = np.where(orders == 0, 2 * np.pi, np.pi)  # ∫ cos² nφ dφ, around the axis
        values, vectors = np.linalg.eigh((whole - layer) * (spread / cos_squared)[:, None, None])
        order, mode = np.nonzero(values > _NEGLIGIBLE / width)
        self._orders = orders[order]
        shapes = vectors[order, :, mode] * np.sqrt(values[order, mode])[:, None]  # Φ, of the compliance Φ Φᵀ
        u, w, v = np.split(shapes.T, 3)  # radial, axial and tangential
        normal = (u * self._facing.real + w * self._facing.imag) * self._orders
        # (4 terms, mode). What goes with sin nφ is imaginary.
        self._modes = np.ascontiguousarray(np.vstack([u, w, -1j * v, -1j * normal]))

    def influence(self, points: Points, directions: Points) -> Array:
        """The matrix Φ (n, 2 modes) for unit forces (n, 3) at points (n, 3) of the part. Their compliance is Φ Φᵀ."""
        influence = (self._on_terms(points, directions) @ self._modes.view(float)).view(complex)
        influence *= self._phases(points)[:, self._orders]
        return influence.view(float)

    def displacements(self, points: Points, directions: Points, amplitudes: Array) -> Array:
        """Φ times the amplitudes (2 modes,): how far (n,) the points move in the directions."""
        phases = self._phases(points)
        by_order = np.zeros((phases.shape[1], len(self._modes)), dtype=complex)
        np.add.at(by_order, self._orders, (self._modes * amplitudes.view(complex).conj()).T)
        return ((phases @ by_order).real * self._on_terms(points, directions)).sum(axis=1)

    def _phases(self, points: Points) -> PlanePoints:
        """e^(inφ), as (n, order)."""
        return np.exp(1j * np.angle(xy(points))[:, None] * np.arange(self._orders.max(initial=0) + 1))

    def _on_terms(self, points: Points, directions: Points) -> Array:
        """The work (n, 4 terms) of unit forces on the polynomials of U, W, V and n w.

        With the height h over the root line, its length t and the displacement w normal to it, a point of a tooth moves
        by −h ∂w/∂t along that line, and by h (V cos δ + n w) / r around the axis, more than the root does.
        """
        plane = xy(points)
        place, turned = abs(plane) + 1j * points[:, 2], xy(directions) * abs(plane) / plane
        force, tangential = turned.real + 1j * directions[:, 2], turned.imag[:, None]
        height, position = self._height(place)[:, None], np.clip(self._position(place), -1, 1)
        h_over_r = height / (place.real[:, None] - height * self._facing.real)
        terms = legendre.legvander(position, self._degree)
        slopes = legendre.legvander(position, self._degree - 1) @ legendre.legder(np.eye(self._degree + 1))
        tilting = -height * (force / self._chord).real[:, None] * 2 * slopes
        in_section = force[:, None] * terms + tilting * self._facing
        around = tangential * terms
        return np.hstack(
            [in_section.real, in_section.imag, around * (1 + h_over_r * self._facing.real), around * h_over_r]
        )

    def _position(self, points: PlanePoints) -> Array:
        """Along the root line, from −1 to 1."""
        across = (points - self._roots[0]) / self._facing
        return 2 * across.imag / (self._chord / self._facing).imag - 1

    def _height(self, points: PlanePoints) -> Array:
        """Over the root line."""
        roots = np.interp(self._position(points), self._position(self._roots), (self._roots / self._facing).real)
        return (points / self._facing).real - roots

    def _on_roots(self, points: PlanePoints, margin: float) -> Mask:
        return (abs(self._height(points)) < margin) & (abs(self._position(points)) < 1 + 1e-6)

    def _meshed(self, body: AxialSection, size: float, fineness: float) -> SectionMesh:
        """Elements of `size` along the root line and the bottom of the layer, and small ones at a small bore."""
        outline = body.outline.exterior
        corners = np.array(outline.coords) @ [1, 1j]
        roots = np.interp(
            np.linspace(-1, 1, int(abs(self._chord) / size) + 2), self._position(self._roots), self._roots
        )
        bottom = roots - body.depth * self._facing
        wanted = [roots, bottom[shapely.distance(outline, shapely.points(bottom.real, bottom.imag)) < size / 4]]
        if (bore := corners.real.min()) > 0:
            heights = corners.imag[corners.real < bore * (1 + _SAME)]
            wanted.append(bore + 1j * np.arange(heights.min(), heights.max(), max(bore / 2 / fineness, size / 2)))
        points = np.concatenate(wanted)
        lengths = np.r_[0, np.cumsum(abs(np.diff(corners)))]
        places = list(lengths)
        for place in shapely.line_locate_point(outline, shapely.points(points.real, points.imag)):
            if abs(place - np.array(places)).min() > size / 4:
                places.append(place)
        # A thin shell bends in waves about as long as √(r t).
        largest = np.sqrt(corners.real.max() * 2 * body.outline.area / outline.length) / 3 / fineness
        return triangulate(lambda at: np.interp(at, lengths, corners), np.sort(places), max(largest, size), bottom)

    def _terms(self, mesh: SectionMesh, margin: float) -> Array:
        """The weights (3 × nodes, 3 × terms) that fit polynomials to U, W and V on the root line, by least squares."""
        nodes, weights = mesh.nodes, np.zeros(len(mesh.nodes))
        edges = mesh.edges[self._on_roots(nodes[mesh.edges], margin).all(axis=1)]
        np.add.at(weights, edges, abs(nodes[edges[:, 2]] - nodes[edges[:, 0]])[:, None] * [1, 4, 1])  # Simpson's rule
        terms = legendre.legvander(np.clip(self._position(nodes), -1, 1), self._degree)
        weighted = terms * weights[:, None]
        return np.kron(np.eye(3), weighted @ np.linalg.inv(terms.T @ weighted))
