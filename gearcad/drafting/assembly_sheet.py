"""The sheet of the assembly: a section with a balloon for each part, and the bill of materials."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np
import shapely

from gearcad.drafting.convention import Conventional
from gearcad.drafting.dimensions import FIRST_GAP, linear, outward
from gearcad.drafting.paper import Figure, Fill, Hatch, Line, Pen, area_of, extent, line, lines_of, ring, text
from gearcad.drafting.part_sheet import Job, material_of
from gearcad.drafting.sheet import Contents, Sheet, arranged
from gearcad.drafting.tables import tables
from gearcad.drafting.units import Label, Units, decimal, degrees
from gearcad.geometry.arrays import Array, PlanePoints, rotation, xy
from gearcad.model import Mechanism
from gearcad.parts.motions import standing
from gearcad.report.formatting import figure as as_text
from gearcad.report.sections import axial_cut, points_inside

_BALLOON = 3.6  # its radius
_HATCHINGS = ((45, 2.0), (135, 2.0), (45, 1.2), (135, 1.2), (60, 2.8), (120, 2.8), (30, 1.6), (150, 1.6))
_BOUGHT_HATCHING = 45, 0.7
_LEAST_SIZE, _SIZE_PER_PART, _ENOUGH_SIZE = 80.0, 6.0, 170.0  # on paper

_Loops = list[tuple[str, list[Array]]]  # for each body, the name of its part and its loops (n, 2) of z and x


def assembly_sheet(job: Job, bodies: Mapping[str, Conventional]) -> Sheet:
    layout, mechanism = job.layout, job.layout.mechanism.without_added()
    places = tables("Axes, and the lower faces", _places(mechanism, job.units)) if layout.unfolded else []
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
        "The input angle is 0. Z runs to the right, and +X is up. The teeth of round gears are not hatched.",
    ]
    if section.lower_angle != np.pi:
        notes.append(f"The lower half is cut at {degrees(section.lower_angle)} from +X, and turned into the plane.")
    if layout.unfolded:
        notes.append(
            "The section runs from axis to axis, and is unfolded into one plane. The table gives the true places."
        )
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
            tables=[*tables("Bill of materials", rows), *places],
            notes=notes,
        )
    )


def _places(mechanism: Mechanism, units: Units) -> list[list[str]]:
    return [
        ["Part", "x", "y", "z"],
        *([body.name, *map(units.number, body.matrix(0)[:3, 3])] for body in mechanism.bodies),
    ]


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
        """The ends of the axis of each gear, where that lies in the upper plane; and those of the main axis."""
        axes = {(0.0, 0.0, 0.0): np.array([self.low.real, self.high.real], dtype=complex)}
        for body in self.mechanism.bodies:
            pose, own = body.matrix(0), bodies[body.part.name]
            if own.rows and abs(pose[1, 2:]).max() < 1e-6 and (self.lower_angle == np.pi or pose[0, 3] > 0):
                ends = pose[:3, 3] + np.outer(own.over_tips.bounding_box()[2::3], pose[:3, 2])
                axes.setdefault((round(pose[0, 3], 6), round(pose[0, 2], 6), 0.0), ends[:, 2] + 1j * ends[:, 0])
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
        if len(heights) == 2 and isinstance(distance, float) and abs(np.ptp(heights) - distance) < 1e-6:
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
        """They stand in a row above and a row below, in the order of the points that they lead to."""
        items = {name: item for item, name in enumerate(self.mechanism.parts, 1)}
        cut_parts = {part for part, _ in self.hatched}
        shown = [*self.hatched, *(each for each in self.outlines + self.missed if each[0] not in cut_parts)]
        points = {part: scale * complex(*point) for part, point in points_inside(shown).items()}
        middle = scale * (self.low + self.high) / 2
        for side, edge in ((1, self.high.imag), (-1, self.low.imag)):
            names = [name for name in points if (points[name].imag >= middle.imag) == (side > 0)]
            half = max((len(names) - 1) * (_BALLOON + 1), 0.4 * scale * (self.high - self.low).real * (len(names) > 1))
            for x in middle.real + np.linspace(-half, half, len(names)):
                center = complex(x, scale * edge + side * 14)
                # The point that lies farthest to the left, as seen from here, leaves no other to be crossed later.
                name = min(names, key=lambda each: (points[each] - center).real / abs(points[each] - center))
                names.remove(name)
                point, way = points[name], (points[name] - center) / abs(points[name] - center)
                figure.add(ring(center, _BALLOON, Pen.THIN), text(str(items[name]), center - 1.25j, 0.5))
                figure.add(line(center + _BALLOON * way, point), Fill(point + 0.6 * 1j ** np.arange(4)))
