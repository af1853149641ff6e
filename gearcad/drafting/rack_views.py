"""The side view and the cross section of a rack. Its teeth point up, and its length runs to the right."""

import numpy as np
import shapely

from gearcad.drafting.dimensions import FIRST_GAP, callout, linear, outward
from gearcad.drafting.paper import Figure, Hatch, Line, Pen, extent, line, ring
from gearcad.drafting.units import Units
from gearcad.geometry.arrays import xy
from gearcad.model import Part

_SHOWN_TEETH = 2  # at each end; ISO 2203 draws the rest as their tip line
_VIEW_GAP = 10.0


def rack_views(part: Part, units: Units, scale: float) -> Figure:
    figure, section = _side_view(part, units, scale), _cross_section(part, units, scale)
    figure.join(section, extent(figure.marks)[1].real + _VIEW_GAP - extent(section.marks)[0].real)
    return figure


def _side_view(part: Part, units: Units, scale: float) -> Figure:
    values, surface = part.values, part.tooth_rows[0]
    pitch, count, back = values["pitch"], values["teeth"], -values["reference_height"]
    tooth = xy(np.concatenate([patch(np.linspace(0, 1, 9), np.array(0.0)) for patch in surface.patches]))
    tooth = tooth.imag + pitch / 2 + 1j * tooth.real
    teeth = np.concatenate([tooth + i * pitch for i in range(count) if min(i, count - 1 - i) < _SHOWN_TEETH])
    length, tip, root = values["length"], tooth.imag.max(), tooth.imag.min()
    figure = Figure()
    if count > 2 * _SHOWN_TEETH:
        first, last = (_SHOWN_TEETH - 0.5) * pitch, length - (_SHOWN_TEETH - 0.5) * pitch
        teeth = np.r_[teeth[teeth.real <= first], teeth[teeth.real >= last]]
        figure.add(line(scale * complex(first, root), scale * complex(last, root)))
    figure.add(Line(scale * np.r_[1j * back, teeth, complex(length, back), 1j * back], Pen.OUTLINE))
    figure.add(line(-3, scale * length + 3, pen=Pen.CENTER))
    below, above = 1j * (scale * back - FIRST_GAP), 1j * (scale * tip + FIRST_GAP)
    linear(figure, (scale * 1j * root, scale * complex(pitch / 2, tip)), 1, units.label(pitch / 2), outward(above, 1j))
    holes = [
        complex(place[1], place[0])
        for each in part.shape.features
        if each.name == "bolt hole"
        for place in [each.matrix[:, 3]]
    ]
    holes = [scale * (hole + pitch / 2) for hole in holes]
    if holes:
        radius, corner = scale * values["bolt_diameter"] / 2, 1j * scale * back
        for hole in holes:
            figure.add(
                ring(hole, radius, Pen.OUTLINE),
                *(line(hole - way * (radius + 1.5), hole + way * (radius + 1.5)) for way in (1, 1j)),
            )
        linear(figure, (corner, holes[0]), 1, units.label(values["bolt_end_distance"]), outward(below, -1j), -1)
        if len(holes) > 1:
            steps = f"{len(holes) - 1} × {units.number(values['bolt_pitch'])} = " * (len(holes) > 2)
            linear(
                figure,
                (holes[0], holes[-1]),
                1,
                units.label(abs(holes[-1] - holes[0]) / scale, steps),
                outward(below, -1j),
            )
        linear(figure, (corner, holes[0]), 1j, units.label(values["bolt_height"]), outward(-FIRST_GAP, -1), -1)
    linear(figure, (1j * scale * back, scale * complex(length, back)), 1, units.label(length), outward(below, -1j))
    if holes:
        label = units.diameter(values["bolt_diameter"] / 2)
        view = shapely.box(0, scale * back, scale * length, scale * tip)
        words = [f"{len(holes)} × " * (len(holes) > 1) + f"{label} through"]
        callout(figure, view, [(hole, np.exp(1.1j)) for hole in holes[:3]], words, (label, radius))
    figure.caption("The face at z = 0", scale * length / 2)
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
