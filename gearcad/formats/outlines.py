"""A part's transverse section as DXF and SVG: closed chains of arcs, which cutting machines read.

A fine mesh of the part is cut by a plane z = constant, which gives polygons. Each polygon is
replaced by few arcs: from its sharpest corner on, each arc is made as long as the tolerance
allows, by bisection. A polygon that is a circle becomes four quarter arcs. The method is
gearcad's own.

Points are complex numbers x + iy, in millimeters, in the part's own frame. An arc is given as in
DXF, by its ends and its bulge:

    b = tan(θ / 4)        r = c (1 + b²) / (4 |b|)        s = |b| c / 2

Here θ is the arc's central angle, positive counterclockwise, c is its chord, r its radius and s its
height over the chord. A straight line has b = 0.
"""

from __future__ import annotations

import html
import io
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gearcad.geometry.arrays import PlanePoints
from gearcad.model import Part

if TYPE_CHECKING:
    from manifold3d import CrossSection

Contour = list[tuple[complex, float]]
"""A closed chain of arcs: each vertex, and the bulge of the arc that starts there."""

_MOST_FACETS = 1_500_000  # the mesh is made coarser if it would have more
_DXF_MILLIMETERS = 4  # the code of that unit in a DXF header
_SVG_MARGIN = 0.05  # the border round the picture, as a share of the range of its coordinates
_LEAST_CIRCLE_POINTS = 48  # a polygon with fewer points is never taken for a circle
_CORNER_ANGLE = 0.5  # radians; where a polygon turns by more, an arc must end
_CORNER_FILLET = 0.5  # radii of the cutter; a deeper rest is more than the fillet of a corner


@dataclass(frozen=True)
class Outline:
    height: float  # z of the section
    contours: list[Contour]
    lost: float = 0.0  # the greatest depth of a space or a hole that is too narrow for the kerf


def section_outline(part: Part, kerf: float = 0.0) -> Outline:
    """The section through the middle of the first tooth row, or of the part if it has no teeth.

    With a `kerf`, it is the path of the middle of a cut that wide.
    """
    from gearcad.meshes import as_manifold

    # The mesh takes an eighth of the part's tolerance, or more if it would be too large. The arcs
    # take nine tenths, less twice the mesh's share.
    chord_error = part.geometry.affordable_tolerance(part.tolerance / 8, _MOST_FACETS, part.tolerance / 3)
    arc_tolerance = 0.9 * part.tolerance - 2 * chord_error
    mesh = part.geometry.mesh(chord_error)
    if tooth_rows := part.shape.tooth_rows:
        height = float(tooth_rows[0].patches[0](np.array(0.5), np.array(0.5))[2])
    else:
        height = float(mesh.bounds[:, 2].mean())
    section = as_manifold(mesh.vertices, mesh.faces).slice(height)
    section, lost = _cutting_path(section, kerf / 2, chord_error) if kerf else (section, 0.0)
    loops = section.simplify(chord_error / 50).to_polygons()  # drops points on straight lines
    return Outline(height, [_contour(loop @ [1, 1j], arc_tolerance, chord_error) for loop in loops], lost)


def _cutting_path(section: CrossSection, radius: float, chord_error: float) -> tuple[CrossSection, float]:
    """The path of a round cutter, and how far it stays from the part where it does not fit.

    It is expected to leave a fillet in each inner corner. In a right angle, that is 0.41 of its radius deep.
    """
    import shapely
    from manifold3d import JoinType

    from gearcad.meshes import circle_segments

    path = section.offset(radius, JoinType.Round, quality=circle_segments(radius, chord_error / 2))
    sides = [np.stack([loop, np.roll(loop, 1, axis=0)], axis=1) for loop in path.to_polygons()]
    tree = shapely.STRtree(shapely.linestrings(np.concatenate(sides)))
    _, distances = tree.query_nearest(shapely.points(np.concatenate(section.to_polygons())), return_distance=True)
    lost = float(distances.max()) - radius
    return path, lost if lost > _CORNER_FILLET * radius + chord_error else 0.0


def dxf(shown: Outline) -> bytes:
    """A DXF file with one closed polyline for each contour."""
    import ezdxf.filemanagement

    document = ezdxf.filemanagement.new("R2000", units=_DXF_MILLIMETERS)
    for contour in shown.contours:
        vertices = [(point.real, point.imag, bulge) for point, bulge in contour]
        document.modelspace().add_lwpolyline(vertices, "xyb", close=True)
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode("ascii")


def svg(shown: Outline, title: str) -> bytes:
    """An SVG file at true size. SVG's y axis points down, so each y changes its sign."""
    commands, points = [], []
    for contour in shown.contours:
        first_point = contour[0][0]
        commands.append(f"M{first_point.real:.5f} {-first_point.imag:.5f}")
        for (start, bulge), (end, _) in zip(contour, contour[1:] + contour[:1], strict=True):
            commands.append(_svg_segment(start, end, bulge))
            arc_middle = (start + end) / 2 - 0.5j * bulge * (end - start)
            points += [start, arc_middle]
        commands.append("Z")
    box = np.array([[point.real, -point.imag] for point in points]).reshape(-1, 2)
    margin = _SVG_MARGIN * np.ptp(box)
    x, y = box.min(axis=0) - margin
    width, height = np.ptp(box, axis=0) + 2 * margin
    title = "".join(letter for letter in title if letter.isprintable())
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.4f}mm" height="{height:.4f}mm" '
        f'viewBox="{x:.4f} {y:.4f} {width:.4f} {height:.4f}">\n'
        f"<title>{html.escape(title)}, section at z = {shown.height:g} mm</title>\n"
        f'<path fill="none" stroke="black" stroke-width="{margin / 40:.4f}" d="{" ".join(commands)}"/>\n</svg>\n'
    ).encode()


def _svg_segment(start: complex, end: complex, bulge: float) -> str:
    """The SVG path command that draws one arc or line."""
    target = f"{end.real:.5f} {-end.imag:.5f}"
    if not bulge:
        return f"L{target}"
    radius = abs(end - start) * (1 + bulge**2) / (4 * abs(bulge))
    sweep_flag = 1 if bulge < 0 else 0  # 1 is clockwise
    return f"A{radius:.6f} {radius:.6f} 0 0 {sweep_flag} {target}"


def _contour(loop: PlanePoints, tolerance: float, chord_error: float) -> Contour:
    """Replace a closed polygon (n,) by arcs, which lie within `tolerance` of it.

    `chord_error` is how far the polygon's sides may lie from the true curve.
    """
    return _as_circle(loop, chord_error) or _as_arcs(loop, tolerance)


def _as_circle(loop: PlanePoints, chord_error: float) -> Contour | None:
    """Four quarter arcs, if the closed polygon (n,) is a circle within twice the chord error."""
    # The center c solves 2 x cx + 2 y cy + k = x² + y² by least squares, where k = r² − |c|².
    # Points that lie well inside the others are left out of the fit.
    distances = abs(loop - loop.mean())
    outer = loop[distances > distances.mean() - 2 * chord_error]
    coefficients = np.c_[2 * outer.real, 2 * outer.imag, np.ones(len(outer))]
    solution = np.linalg.lstsq(coefficients, abs(outer) ** 2)[0]
    center = complex(*solution[:2].round(7))

    midpoints = (loop + np.roll(loop, 1)) / 2
    radii = abs(np.r_[loop, midpoints] - center)
    if len(loop) >= _LEAST_CIRCLE_POINTS and np.ptp(radii) < 2 * chord_error:
        quarters = center + abs(loop - center).max() * np.array([1, 1j, -1, -1j])
        return [(complex(point), float(np.tan(np.pi / 8))) for point in quarters]
    return None


def _as_arcs(loop: PlanePoints, tolerance: float) -> Contour:
    """A chain of few arcs, whose ends are points of the closed polygon (n,)."""
    sides = np.roll(loop, -1) - loop
    turn_angles = abs(np.angle(sides / np.roll(sides, 1)))
    sharpest = int(turn_angles.argmax())
    points = np.r_[loop[sharpest:], loop[: sharpest + 1]]  # from the sharpest corner back to it
    turn_angles = np.roll(turn_angles, -sharpest)
    corners = np.r_[np.flatnonzero(turn_angles > _CORNER_ANGLE), len(loop)]

    arcs, start = [], 0
    while start < len(loop):
        # Bisect for the arc's end, between an index that fits and one that is too far. A straight
        # line to the next point always fits. The first trial goes all the way to the next corner.
        next_corner = corners[np.searchsorted(corners, start, side="right")]
        end, bulge = start + 1, 0.0
        trial, too_far = next_corner, next_corner + 1
        while too_far - end > 1:
            trial_bulge = _bulge(points[start : trial + 1], tolerance)
            if trial_bulge is None:
                too_far = trial
            else:
                end, bulge = trial, trial_bulge
            trial = (end + too_far) // 2
        arcs.append((complex(points[start]), bulge))
        start = end
    return arcs


def _bulge(points: PlanePoints, tolerance: float) -> float | None:
    """The bulge of an arc from the first of the points (n,) to the last, or None if none fits.

    The arc passes through the point nearest the middle of its chord. It fits if the other points,
    and the midpoints of the sides between them, lie within `tolerance` of it.

    In a frame w = x + iy where the chord runs from −1 to 1, a circle through both ends is
    k (|w|² − 1) − 2 y = 0. Its center is at y = 1 / k, and k = tan(θ / 2). Near the circle, the
    left side divided by 2 √(1 + k²) is the distance from it.
    """
    half_chord = (points[-1] - points[0]) / 2
    if abs(half_chord) < tolerance / 100:  # the ends coincide, so there is no chord
        return None
    inner_points, midpoints = points[1:-1], (points[1:] + points[:-1]) / 2
    w = (np.r_[inner_points, midpoints] - points[0]) / half_chord - 1
    if abs(w.real).max() > 1:  # a point lies beyond an end, as on more than half a circle
        return None
    if abs(w.imag).max() * abs(half_chord) < tolerance / 20:  # a straight line fits closely
        return 0.0
    middle = w[abs(w[: len(inner_points)].real).argmin()]
    k = 2 * middle.imag / (abs(middle) ** 2 - 1)
    distances = (k * (abs(w) ** 2 - 1) - 2 * w.imag) / (2 * np.hypot(1, k))
    if abs(distances).max() * abs(half_chord) < tolerance:
        return float(np.tan(np.arctan(k) / 2))
    return None
