"""The side view and the cross section of a rack. Its teeth point up, and its length runs to the right."""

import math

import numpy as np
import shapely

from gearcad.drafting.dimensions import FIRST_GAP, callout, linear, outward
from gearcad.drafting.paper import Figure, Hatch, Line, Pen, extent, line, ring
from gearcad.drafting.units import Units
from gearcad.geometry.arrays import xy
from gearcad.model import Part

_SHOWN_TEETH = 2  # at each end; ISO 2203 draws the rest as their tip line
_MOST_SLENDER = 14  # the length of the view, over the height of the rack
_VIEW_GAP = 10.0


def shown_length(part: Part) -> float:
    """Whole pitches are left out of the middle of a rack that is too slender to be read."""
    values = part.values
    return min(values["teeth"], max(math.ceil(_MOST_SLENDER * values["height"] / values["pitch"]), 8)) * values["pitch"]


def rack_views(part: Part, units: Units, scale: float) -> Figure:
    figure, section = _side_view(part, units, scale), _cross_section(part, units, scale)
    low, high = extent(figure.marks)
    if "hand" in part.values:
        plan = _plan(part, units, scale)
        figure.join(plan, 1j * (low.imag - _VIEW_GAP - extent(plan.marks)[1].imag))
    figure.join(section, high.real + _VIEW_GAP - extent(section.marks)[0].real)
    return figure


def _break_lines(part: Part, scale: float, bottom: float, top: float) -> list[Line]:
    if shown_length(part) > part.values["length"] - 1e-6:
        return []
    heights = np.interp([0, 0.4, 0.45, 0.55, 0.6, 1], [0, 1], [bottom - 2, top + 2])
    zigzag = scale * shown_length(part) / 2 + np.array([0, 0, -1, 1, 0, 0]) + 1j * heights
    return [Line(zigzag + side, Pen.THIN) for side in (-1, 1)]


def _side_view(part: Part, units: Units, scale: float) -> Figure:
    values, surface, length = part.values, part.tooth_rows[0], shown_length(part)
    pitch, back = values["pitch"], -values["reference_height"]
    tooth = xy(np.concatenate([patch(np.linspace(0, 1, 9), np.array(0.0)) for patch in surface.patches]))
    tooth, count = tooth.imag + pitch / 2 + 1j * tooth.real, round(length / pitch)
    teeth = np.concatenate([tooth + i * pitch for i in range(count) if min(i, count - 1 - i) < _SHOWN_TEETH])
    tip, root = tooth.imag.max(), tooth.imag.min()
    figure = Figure()
    if count > 2 * _SHOWN_TEETH:
        first, last = (_SHOWN_TEETH - 0.5) * pitch, length - (_SHOWN_TEETH - 0.5) * pitch
        teeth = np.r_[teeth[teeth.real <= first], teeth[teeth.real >= last]]
        figure.add(line(scale * complex(first, root), scale * complex(last, root)))
    figure.add(Line(scale * np.r_[1j * back, teeth, complex(length, back), 1j * back], Pen.OUTLINE))
    figure.add(line(-3, scale * length + 3, pen=Pen.CENTER), *_break_lines(part, scale, scale * back, scale * tip))
    below, above = 1j * (scale * back - FIRST_GAP), 1j * (scale * tip + FIRST_GAP)
    linear(figure, (scale * 1j * root, scale * complex(pitch / 2, tip)), 1, units.label(pitch / 2), outward(above, 1j))
    if "bolt_count" in values:
        _add_holes(figure, part, units, scale)
    linear(
        figure,
        (1j * scale * back, scale * complex(length, back)),
        1,
        units.label(values["length"]),
        outward(below, -1j),
    )
    figure.caption("The face at z = 0", scale * length / 2)
    figure.clear_behind_texts()
    return figure


def _add_holes(figure: Figure, part: Part, units: Units, scale: float) -> None:
    """In a broken view, the first and the last hole stand on their sides of the break, and any others are left out."""
    values, length = part.values, shown_length(part)
    count, first, spacing = values["bolt_count"], values["bolt_end_distance"], values.get("bolt_pitch", 0.0)
    places = first + spacing * np.arange(count)
    if length < values["length"] - 1e-6:
        places = np.array([min(first, 0.4 * length), length - min(values["length"] - places[-1], 0.4 * length)])[:count]
    corner, label = -1j * scale * values["reference_height"], units.diameter(values["bolt_diameter"] / 2)
    holes, radius = (corner + scale * (places + 1j * values["bolt_height"])).tolist(), scale * label.size / 2
    for hole in holes:
        figure.add(ring(hole, radius, Pen.OUTLINE))
        figure.add(*(line(hole - way * (radius + 1.5), hole + way * (radius + 1.5)) for way in (1, 1j)))
    below = corner - 1j * FIRST_GAP
    linear(figure, (corner, holes[0]), 1, units.label(first), outward(below, -1j), -1)
    if count > 1:
        steps = f"{count - 1} × {units.number(spacing)} = " * (count > 2)
        linear(figure, (holes[0], holes[-1]), 1, units.label((count - 1) * spacing, steps), outward(below, -1j))
    linear(figure, (corner, holes[0]), 1j, units.label(values["bolt_height"]), outward(-FIRST_GAP, -1), -1)
    view = shapely.box(0, corner.imag, scale * length, corner.imag + scale * values["height"])
    words = [f"{count} × " * (count > 1) + f"{label} through"]
    callout(figure, view, [(hole, np.exp(1.1j)) for hole in holes[:3]], words, (label, radius))


def _plan(part: Part, units: Units, scale: float) -> Figure:
    """Seen onto the tips, with z = 0 at the bottom. The ends of a helical rack run along its teeth."""
    surface, length = part.tooth_rows[0], shown_length(part)
    trace = surface.patches[0](np.zeros(1), np.array(surface.breaks))
    end = trace[:, 1] - trace[0, 1] + 1j * trace[:, 2]
    figure = Figure([Line(scale * np.r_[end, end[::-1] + length, end[0]], Pen.OUTLINE)])
    figure.add(*(Line(scale * (end + (i + 0.5) * part.values["pitch"]), Pen.THIN) for i in range(3)))  # for the hand
    figure.add(*_break_lines(part, scale, 0.0, scale * end[-1].imag))
    below, farthest = -1j * FIRST_GAP, end[abs(end.real).argmax()]
    linear(figure, (0, scale * farthest), 1, units.label(abs(farthest.real)), outward(below, -1j), -1)
    ends = scale * end[end.real.argmin()], scale * (end[end.real.argmax()] + length)
    linear(
        figure, ends, 1, units.label(part.values["length"] + abs(farthest.real), "(", after=")"), outward(below, -1j)
    )
    figure.caption("Onto the tips, with z = 0 at the bottom", scale * length / 2)
    figure.clear_behind_texts()
    return figure


def _cross_section(part: Part, units: Units, scale: float) -> Figure:
    values, module = part.values, part.tooth_rows[0].module
    width, back, chamfer = (
        scale * values["face_width"],
        -scale * values["reference_height"],
        scale * values.get("chamfer", 0),
    )
    tip, root = scale * module * values["addendum"], -scale * module * values["dedendum"]
    left = np.array([1j * back, 1j * (tip - chamfer), chamfer + 1j * tip])
    figure = Figure([Line(np.r_[left, width - left[::-1].conj(), left[0]], Pen.OUTLINE)])
    figure.add(line(1j * root, width + 1j * root, pen=Pen.OUTLINE), line(-3, width + 3, pen=Pen.CENTER))
    figure.add(Hatch(shapely.box(0, back, width, root)))
    corner = complex(width, back)
    linear(figure, (1j * back, corner), 1, units.label(values["face_width"]), outward(1j * (back - FIRST_GAP), -1j))
    for key, end in (("reference_height", complex(width)), ("height", complex(width - chamfer, tip))):
        # The back sets the center distance, so the heights have their own limits, which can only add backlash.
        limits = f" ({units.limits(-round(module / 50, 3) or -0.001, 0)})"
        linear(figure, (corner, end), 1j, units.label(values[key], after=limits), outward(width + FIRST_GAP, 1))
    if chamfer:
        target = complex(chamfer / 2, tip - chamfer / 2), np.exp(2.4j)
        callout(
            figure, shapely.box(0, back, width, tip), [target], [f"{units.number(values['chamfer'])} × 45°, both ends"]
        )
    figure.caption("Section", width / 2)
    figure.clear_behind_texts()
    return figure
