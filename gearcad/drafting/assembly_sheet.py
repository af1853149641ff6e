"""The sheet of the assembly: a section with a balloon for each part, and the bill of materials."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import cycle, product

import numpy as np
import shapely

from gearcad.drafting.convention import Conventional
from gearcad.drafting.dimensions import FIRST_GAP, across, linear, outward
from gearcad.drafting.paper import Figure, Fill, Hatch, Line, Pen, area_of, extent, line, lines_of, ring, text
from gearcad.drafting.part_sheet import Job, material_of
from gearcad.drafting.sheet import Contents, Sheet, arranged
from gearcad.drafting.tables import tables
from gearcad.drafting.units import Label, Units, decimal, degrees, scale_name, scales
from gearcad.geometry.arrays import Array, PlanePoints, rotation, xy
from gearcad.model import Mechanism
from gearcad.parts.motions import standing
from gearcad.report.formatting import figure as as_text
from gearcad.report.sections import axial_cut, points_inside

_BALLOON = 3.6  # its radius
_HATCHINGS = ((45, 2.0), (135, 2.0), (45, 1.2), (135, 1.2), (60, 2.8), (120, 2.8), (30, 1.6), (150, 1.6))
_BOUGHT_HATCHING = 45, 0.7
_LEAST_SIZE, _SIZE_PER_PART, _ENOUGH_SIZE = 80.0, 6.0, 170.0  # on paper
_LAYOUT_SIZE = 150.0  # the most that the view along the axes of a train takes
_OF_THE_PAIR = {
    "center_distance": "Center distance",
    "offset": "Offset of the axes",
    "axis_to_back_distance": "Axis of the pinion to the back of the rack",
}
_OF_A_GEAR = {"mounting_distance": "back face to apex", "back_to_crossing_distance": "back face to the mate's axis"}

_Loops = list[tuple[str, list[Array]]]  # for each body, the name of its part and its loops (n, 2) of z and x


def assembly_sheet(job: Job, bodies: Mapping[str, Conventional]) -> Sheet:
    layout, mechanism = job.layout, job.layout.mechanism.without_added()
    places = tables("Axes, and the lower faces", _places(mechanism, job.units)) if layout.unfolded else []
    details = [_along_axes(mechanism, bodies, job.units)] if layout.unfolded else []
    if layout.unfolded:
        unfolded = [replace(body, pose=standing(layout.unfolded[body.name])) for body in mechanism.bodies]
        mechanism = replace(mechanism, bodies=unfolded)
    section = _Section(mechanism, bodies, is_unfolded=bool(layout.unfolded))
    rows = [["Item", "Part", "Count", "Buy", "Make of"]]
    for item, (name, part) in enumerate(mechanism.parts.items(), 1):
        count = sum(body.part is part for body in mechanism.bodies)
        material = "" if part.bought else material_of(layout, part) if part.exact else "as in its own file"
        rows.append([str(item), name, str(count), part.bought or "", material])
    notes = [
        *job.cautions,
        f"{'' if layout.unfolded else 'The input angle is 0, and +X is up. '}Z runs to the right in the section.",
        "The teeth of round gears are not hatched.",
    ]
    if section.lower_angle != np.pi:
        notes.append(f"The lower half is cut at {degrees(section.lower_angle)} from +X, and turned into the plane.")
    if layout.unfolded:
        notes.append(
            "The section runs from axis to axis, and is unfolded into one plane. The table gives the true places."
        )
    if "shaft_angle" in layout.values:
        notes.append("The general tolerances are too coarse for the mounting sizes. Adjust those to get the backlash.")
    if section.missed:
        notes.append("Parts that the section misses are turned into it, and drawn in broken lines.")
    if mechanism.assembly:
        notes.append("The order of assembly is on the report page.")
    ratio = {"Ratio": as_text(layout.values["ratio"])} if "ratio" in layout.values else {}
    return arranged(
        Contents(
            heading={"Design": layout.name, "Drawing": "assembly"},
            fields={"Kind": layout.kind, **ratio, "Bodies": str(len(mechanism.bodies))},
            units=job.units,
            views=partial(section.figure, job.units, layout.values.get("center_distance")),
            size=section.high - section.low,
            least_size=min(max(_LEAST_SIZE, _SIZE_PER_PART * len(rows)), _ENOUGH_SIZE),
            details=details,
            tables=[*tables("Bill of materials", rows), *places, *_mounting(job)],
            notes=notes,
        )
    )


def _places(mechanism: Mechanism, units: Units) -> list[list[str]]:
    return [
        ["Part", "x", "y", "z"],
        *([body.name, *map(units.number, body.matrix(0)[:3, 3])] for body in mechanism.bodies),
    ]


def _mounting(job: Job) -> list[Figure]:
    """A table of the sizes by which a housing must place a pair, if its axes are not parallel or it has a rack."""
    values, number = job.layout.values, job.units.number
    if "shaft_angle" not in values and "axis_to_back_distance" not in values:
        return []
    rows = [["Shaft angle", f"{decimal(values['shaft_angle'], 4)}°"]] if "shaft_angle" in values else []
    rows += [[words, number(values[key])] for key, words in _OF_THE_PAIR.items() if values.get(key)]
    for name, part in job.layout.parts.items():
        rows += [
            [f"{name}: {words}", number(part.values[key])] for key, words in _OF_A_GEAR.items() if key in part.values
        ]
    return tables("Mounting", rows)


def _along_axes(mechanism: Mechanism, bodies: Mapping[str, Conventional], units: Units) -> Figure:
    """A train as it is laid out: the circle over the tips of each gear, and the center distance of each mesh."""
    outlines = {
        body.name: area_of(body.placed(bodies[body.part.name].over_tips, 0.0).project().to_polygons())
        for body in mechanism.bodies
    }
    size = np.ptp(np.reshape(shapely.total_bounds(list(outlines.values())), (2, 2)), axis=0).max()
    scale, figure = max(scales(_LAYOUT_SIZE / size / 3, _LAYOUT_SIZE / size)), Figure()
    centers = {body.name: scale * complex(xy(body.matrix(0)[:3, 3])) for body in mechanism.bodies}
    for outline in outlines.values():
        figure.add(*(Line(scale * points, Pen.THIN) for points in lines_of(outline.boundary.simplify(0.01 / scale))))
    rounds = [body.name for body in mechanism.bodies if "length" not in body.part.values]  # no rack and no shaft
    for center, way in product(dict.fromkeys(centers[name] for name in rounds), (3, 3j)):
        figure.add(line(center - way, center + way))
    for pair in mechanism.pairs:
        if not pair.fit and pair.first in rounds and pair.second in rounds:
            ends = centers[pair.first], centers[pair.second]
            across(figure, ends, units.label(abs(ends[1] - ends[0]) / scale))
    low, high = extent(figure.marks)
    figure.caption(f"From +Z, with +X to the right ({scale_name(scale)})", (low + high).real / 2)
    figure.clear_behind_texts()
    return figure


class _Section:
    def __init__(self, mechanism: Mechanism, bodies: Mapping[str, Conventional], is_unfolded: bool) -> None:
        self.mechanism, self.is_unfolded = mechanism, is_unfolded
        solids = {body.name: bodies[body.part.name] for body in mechanism.bodies}
        tips = {body.name: body.placed(solids[body.name].over_tips, 0.0) for body in mechanism.bodies}
        roots = {body.name: body.placed(solids[body.name].under_roots, 0.0) for body in mechanism.bodies}
        self.outlines, self.lower_angle = axial_cut(mechanism, tips, np.pi if is_unfolded else None)
        self.hatched, _ = axial_cut(mechanism, roots, self.lower_angle)
        self.missed: _Loops = []
        for body in mechanism.bodies:
            if all(part != body.part.name for part, _ in self.outlines + self.missed):
                center = xy(np.reshape(tips[body.name].bounding_box(), (2, 3)).mean(axis=0))
                turned = tips[body.name].transform(np.eye(4)[[2, 0, 1]] @ rotation(-np.angle(center)))
                self.missed.append((body.part.name, turned.project().to_polygons()))
        self.points = np.concatenate([loop for _, loops in self.outlines + self.missed for loop in loops]) @ [1, 1j]
        self.low, self.high = (complex(pick(self.points.real), pick(self.points.imag)) for pick in (np.min, np.max))
        self.axes = self._axes(bodies)

    def _axes(self, bodies: Mapping[str, Conventional]) -> list[PlanePoints]:
        """The ends of the axis of each gear, where that lies in the upper plane; and those of the main axis.

        An axis along Z runs through the whole section, and any other to the main axis if it is near.
        """
        whole = np.array([self.low.real, self.high.real], dtype=complex)
        axes = {(0.0, 0.0, 0.0): whole}
        for body in self.mechanism.bodies:
            pose, own = body.matrix(0), bodies[body.part.name]
            if own.rows and abs(pose[1, 2:]).max() < 1e-6 and (self.lower_angle == np.pi or pose[0, 3] > 0):
                along = list(own.over_tips.bounding_box()[2::3])
                if abs(pose[0, 2]) > 1e-6 and abs(crossing := -pose[0, 3] / pose[0, 2]) < abs(self.high - self.low):
                    along = [min(*along, crossing), max(*along, crossing)]
                ends = pose[:3, 3] + np.outer(along, pose[:3, 2])
                is_through = self.is_unfolded and abs(pose[0, 2]) < 1e-6
                key = round(pose[0, 3], 6), round(pose[0, 2], 6), 0.0
                axes.setdefault(key, whole + 1j * pose[0, 3] if is_through else ends[:, 2] + 1j * ends[:, 0])
        return list(axes.values())

    def figure(self, units: Units, distance: object, scale: float) -> Figure:
        figure, parts = Figure(), self.mechanism.parts
        hatchings = dict(zip((name for name in parts if not parts[name].bought), cycle(_HATCHINGS)))
        for part, loops in self.hatched:
            area = area_of(scale * loop for loop in loops)
            figure.add(*([] if area.is_empty else [Hatch(area, *hatchings.get(part, _BOUGHT_HATCHING))]))
        toothed = [(part, loops) for part, loops in self.hatched if "reference_diameter" in parts[part].values]
        for own, pen in ((self.outlines + toothed, Pen.OUTLINE), (self.missed, Pen.PHANTOM)):
            for _, loops in own:
                border = shapely.simplify(area_of(scale * loop for loop in loops).boundary, 0.01)
                figure.add(*(Line(points, pen) for points in lines_of(border)))
        for first, last in (scale * ends for ends in self.axes):
            overhang = 3 * (last - first) / abs(last - first)
            figure.add(line(first - overhang, last + overhang, pen=Pen.CENTER))
        self._add_balloons(figure, scale)
        heights = [body.matrix(0)[0, 3] for body in self.mechanism.bodies]
        if (
            len(heights) == 2
            and not self.is_unfolded
            and isinstance(distance, float)
            and abs(np.ptp(heights) - distance) < 1e-6
        ):
            middle = (self.low + self.high).real / 2
            ends = scale * complex(middle, heights[0]), scale * complex(middle, heights[1])
            linear(figure, ends, 1j, units.label(distance), outward(scale * self.low.real - FIRST_GAP, -1))
        points = scale * self.points
        low, high = extent(figure.marks)
        for way, place, away in ((1, 1j * (low.imag - FIRST_GAP), -1j), (1j, scale * self.high.real + FIRST_GAP, 1)):
            if self.is_unfolded and way == 1j:
                continue
            along = (points / way).real
            ends = complex(points[along.argmin()]), complex(points[along.argmax()])
            size = float(np.ptp(along)) / scale  # It is taken from the meshes, so it is rounded.
            label = Label("(", size, decimal(size / units.size, units.decimals - 2), ")")
            linear(figure, ends, way, label, outward(place, away))
        figure.caption("Section", (low + high).real / 2)
        figure.clear_behind_texts()
        return figure

    def _add_balloons(self, figure: Figure, scale: float) -> None:
        """They stand in a row above and a row below, in the order of the points that they lead to.

        The section of a train is tall, so there the rows are on its left and its right.
        """
        items = {name: item for item, name in enumerate(self.mechanism.parts, 1)}
        cut_parts = {part for part, _ in self.hatched}
        shown = [*self.hatched, *(each for each in self.outlines + self.missed if each[0] not in cut_parts)]
        row = 1j if self.is_unfolded else 1  # its direction. The points are turned so that it runs along X.
        points = {part: scale * complex(*point) / row for part, point in points_inside(shown).items()}
        middle, size = scale * (self.low + self.high) / 2 / row, scale * (self.high - self.low) / row
        for side in (1, -1):
            names = [name for name in points if (points[name].imag >= middle.imag) == (side > 0)]
            half = max((len(names) - 1) * (_BALLOON + 1), 0.4 * abs(size.real) * (len(names) > 1))
            for x in middle.real + np.linspace(-half, half, len(names)):
                center = complex(x, middle.imag + side * (abs(size.imag) / 2 + 14))
                # The point that lies farthest to the left, as seen from here, leaves no other to be crossed later.
                name = min(names, key=lambda each: (points[each] - center).real / abs(points[each] - center))
                names.remove(name)
                point, center = row * points[name], row * center
                way = (point - center) / abs(point - center)
                figure.add(ring(center, _BALLOON, Pen.THIN), text(str(items[name]), center - 1.25j, 0.5))
                figure.add(line(center + _BALLOON * way, point), Fill(point + 0.6 * 1j ** np.arange(4)))
