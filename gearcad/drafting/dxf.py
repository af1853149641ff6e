"""Write a sheet as DXF, with real dimensions, hatches and texts.

The main views have their true size in model space, so the frame and the texts are larger or smaller than on paper. A
dimension of an enlarged view carries the factor DIMLFAC. Each dimension also holds its picture, as the format asks.
"""

import cmath
import io
import math
from typing import Any

import ezdxf.filemanagement
import shapely

from gearcad.drafting import fonts
from gearcad.drafting.paper import TEXT_HEIGHT, Dimension, Fill, Hatch, Line, Mark, Pen, Ring, Text, pairs
from gearcad.drafting.sheet import Sheet

_MILLIMETERS, _INCHES = 4, 1  # the codes of these units in a DXF header
_STYLE = "gearcad"
_HATCH_SPACING, _HATCH_ANGLE = 3.175, 45  # of the pattern ANSI31 in a metric drawing
_NO_TRAILING_ZEROS = 8
_OWN_PICTURE, _TEXT_PLACED = 32, 128  # flags of a dimension


def dxf(sheet: Sheet) -> bytes:
    writer = _Writer(sheet)
    for mark in sheet.marks:
        writer.draw(writer.document.modelspace(), mark)
    stream = io.StringIO()
    writer.document.write(stream)
    return stream.getvalue().encode()


class _Writer:
    def __init__(self, sheet: Sheet) -> None:
        self.units = sheet.units
        self.factor = factor = 1 / (sheet.scale * sheet.units.size)  # from paper to model space
        self.document = document = ezdxf.filemanagement.new(
            "R2010", units=_INCHES if sheet.units.inches else _MILLIMETERS
        )
        document.styles.add(_STYLE, font=fonts.main_font().path.name).dxf.width = fonts.NARROWING
        for pen in Pen:
            if pen.dashes:
                lengths = [factor * length * (-1) ** i for i, length in enumerate(pen.dashes)]
                document.linetypes.add(pen.name, [factor * sum(pen.dashes), *lengths])
            document.layers.add(
                pen.name, linetype=pen.name if pen.dashes else "Continuous", lineweight=round(100 * pen.width)
            )
        for name in ("TEXT", "HATCH", "DIMENSIONS"):
            document.layers.add(name, lineweight=round(100 * Pen.THIN.width))
        style = {"dimtxsty": _STYLE, "dimscale": factor, "dimtxt": TEXT_HEIGHT, "dimasz": TEXT_HEIGHT, "dimtad": 1}
        style |= {"dimdec": sheet.units.decimals, "dimzin": _NO_TRAILING_ZEROS, "dimdsep": ord("."), "dimlfac": 1.0}
        document.dimstyles.new(_STYLE, style | {"dimtih": 0, "dimtoh": 0, "dimgap": 1.0, "dimexe": 1.5})
        document.set_modelspace_vport(1.05 * factor * sheet.size.imag, pairs(factor * sheet.size / 2).tolist())

    def draw(self, space: Any, mark: Mark, layer: str = "") -> None:
        if isinstance(mark, Hatch):
            self._hatch(space, mark)
            return
        points = pairs(self.factor * mark.points).tolist()
        if isinstance(mark, Line):
            space.add_lwpolyline(points, "xy", dxfattribs={"layer": layer or mark.pen.name, "flags": 128})
        elif isinstance(mark, Ring):
            space.add_circle(points[0], self.factor * mark.radius, {"layer": layer or mark.pen.name})
        elif isinstance(mark, Fill):
            space.add_solid(points[:2] + points[:1:-1], {"layer": layer or Pen.THIN.name})  # Its corners run crosswise.
        elif isinstance(mark, Text):
            attributes = {"layer": layer or "TEXT", "style": _STYLE, "insert": points[0], "width": fonts.NARROWING}
            angle = math.degrees(cmath.phase(mark.direction))
            space.add_text(
                _literal(mark.words), height=self.factor * mark.height, rotation=angle, dxfattribs=attributes
            )
        else:
            self._dimension(space, mark, points)

    def _hatch(self, space: Any, mark: Hatch) -> None:
        hatch = space.add_hatch(dxfattribs={"layer": "HATCH"})
        # The library scales its patterns down by 25.4 in a drawing in inches.
        size = self.factor * mark.spacing / _HATCH_SPACING * self.units.size
        hatch.set_pattern_fill("ANSI31", color=256, angle=mark.angle - _HATCH_ANGLE, scale=size, style=0)
        for loop in shapely.get_rings(shapely.get_parts(mark.area)):
            hatch.paths.add_polyline_path((self.factor * shapely.get_coordinates(loop)[:-1]).tolist())

    def _dimension(self, space: Any, mark: Dimension, points: list[list[float]]) -> None:
        between = self.factor * (mark.points[1] - mark.points[0])
        drawn = abs((between / mark.direction).real if mark.direction else between)
        size = mark.size / self.units.size
        options: dict[str, Any] = {"text": mark.template.replace("Ø", "%%c").replace("\n", "\\P"), "dimstyle": _STYLE}
        options |= {"dxfattribs": {"layer": "DIMENSIONS"}}
        options |= {"override": {} if math.isclose(drawn, size, rel_tol=1e-6) else {"dimlfac": round(size / drawn, 9)}}
        if mark.direction:
            angle = math.degrees(cmath.phase(mark.direction))
            added = space.add_linear_dim(points[2], points[0], points[1], angle=angle, **options)
        else:
            options["text"] = options["text"].replace("%%c<>", "<>")  # This type writes the sign itself.
            added = space.add_diameter_dim_2p(points[0], points[1], **options)
        added.commit()
        block = self.document.blocks.new_anonymous_block("D")
        for each in mark.marks:
            self.draw(block, each, "DIMENSIONS")
        middle = shapely.union_all([each.box() for each in mark.marks if isinstance(each, Text)]).centroid
        entity = added.dimension
        entity.dxf.geometry, entity.dxf.actual_measurement = block.name, size
        entity.dxf.text_midpoint = self.factor * middle.x, self.factor * middle.y
        entity.dxf.dimtype |= _OWN_PICTURE | _TEXT_PLACED


def _literal(words: str) -> str:
    """A text in which a CAD program finds no codes."""
    words = words.replace("%", "%%%") if "%%" in words else words
    return words.replace("^", "^ ").replace("\\", "\\U+005C")
