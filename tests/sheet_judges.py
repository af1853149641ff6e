"""Read a drawing back from its DXF file, and hold it against the solid of its part."""

import io
import itertools
import math
import re

import ezdxf
import numpy as np
import shapely
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from OCP.BRepAdaptor import BRepAdaptor_Surface

from gearcad.drafting.dxf import dxf
from gearcad.drafting.files import sheets
from gearcad.drafting.units import Units
from gearcad.drives.drive import layout_of

CLOSE = 6e-4  # mm: a size is written with three decimals
FONT, CAP_HEIGHT = FontProperties(family="DejaVu Sans", size=100), 72.9


def drawn(drive, inches=False):
    """The DXF document of each sheet, by part."""
    found = sheets(layout_of(drive), Units(inches), [])
    return {name: ezdxf.read(io.StringIO(dxf(sheet).decode())) for name, sheet in found}


def measured(dimension):
    """What a CAD program shows in place of "<>", from the points that define the dimension."""
    first, second = dimension.dxf.defpoint, dimension.dxf.get("defpoint4")
    length = first.distance(second) if dimension.dimtype == 3 else dimension.get_measurement()
    return length * dimension.override().get("dimlfac", 1)


def dimensions(document):
    return list(document.modelspace().query("DIMENSION"))


def texts(document):
    spaces = [document.modelspace(), *(each.get_geometry_block() for each in dimensions(document))]
    return [text for space in spaces for text in space.query("TEXT")]


def words(document):
    return "\n".join(text.dxf.text for text in texts(document))


def assert_sheets_are_complete(drive):
    """Judge every sheet of a drive, and return them."""
    documents = drawn(drive)
    for key, document in documents.items():
        assert_legible(document)
        assert not document.audit().errors
        if key != "assembly" and "reference_height" not in drive.parts[key].values:  # A rack is not turned.
            assert_fully_dimensioned(document, drive.parts[key])
    return documents


def assert_legible(document):
    """No two texts overlap, all lie in the frame, and each dimension shows the size that it measures."""
    boxes = []
    for text in texts(document):
        height = text.dxf.height
        width = TextToPath().get_text_width_height_descent(text.dxf.text, FONT, False)[0] / CAP_HEIGHT * text.dxf.width
        corners = height * np.array([0, width, width + 1j, 1j]) * np.exp(1j * math.radians(text.dxf.rotation))
        boxes.append(shapely.Polygon(np.c_[corners.real, corners.imag] + list(text.dxf.insert.vec2)))
    first, second = shapely.STRtree(boxes).query(boxes, "intersects")
    lines = words(document).split("\n")
    assert not [(lines[i], lines[k]) for i, k in zip(first, second, strict=True) if i < k]
    frame = shapely.Polygon(document.modelspace().query("LWPOLYLINE")[0].get_points("xy"))
    assert shapely.contains(frame, boxes).all()
    for each in dimensions(document):
        shown = " ".join(text.dxf.text for text in each.get_geometry_block().query("TEXT"))
        before = each.dxf.text.partition("<>")[0].replace("%%c", "Ø")
        number = re.match(r"Ø?([\d.]+)", shown.removeprefix(before))[1]
        assert abs(float(number) - measured(each)) < (0.051 if before == "(" else CLOSE), shown


def assert_fully_dimensioned(document, part):
    """Each cylinder of the solid has its diameter on the sheet, and the lengths fix each flat face about the axis."""
    solid, text = part.solid(), words(document)
    sizes = np.array([float(each) for each in re.findall(r"\d+\.?\d*", text)])
    diameters = np.array([float(each) for each in re.findall(r"Ø([\d.]+)", text)])
    levels = set()
    for face in solid.Faces():
        if face.geomType() == "CYLINDER":
            diameter = 2 * BRepAdaptor_Surface(face.wrapped).Cylinder().Radius()
            is_milled = "round end" in text or "Spline" in text or "Gear data" in text
            if abs(diameter - 2 * part.values.get("tip_radius", 0)) < CLOSE:  # The table gives that as a radius.
                diameter /= 2
            assert abs((sizes if is_milled else diameters) - diameter).min() < CLOSE, f"{part.name}: Ø{diameter}"
        elif face.geomType() == "PLANE" and abs(face.normalAt().z) > 1 - 1e-9:
            box = face.BoundingBox()
            if box.xmin < 0 < box.xmax and box.ymin < 0 < box.ymax and min(box.xlen, box.ylen) > 0.8 * box.xlen:
                levels.add(round(box.center.z, 4))
    assert_chain_holds(document, sorted(levels), part.name)


def assert_chain_holds(document, levels, name):
    """The lengths of the section join into one chain without a loop, which has a link at each of the levels."""
    section = next(text for text in texts(document) if text.dxf.text == "Section A–A")
    lengths = [each for each in dimensions(document) if each.dimtype == 0 and abs(each.dxf.angle) < 1e-9]
    lengths = [each for each in lengths if each.dxf.text == "<>" and each.override().get("dimlfac", 1) == 1]
    ends = [sorted(round(each.dxf.get(point).x, 4) for point in ("defpoint2", "defpoint3")) for each in lengths]
    middle = section.dxf.insert.x + 3.5 * section.dxf.height
    chain = set(min(ends, key=lambda pair: abs(np.mean(pair) - middle)))
    for _, (low, high) in itertools.product(ends, ends):
        if chain & {low, high}:
            chain |= {low, high}
    links = sum(low in chain for low, _ in ends)
    assert links == len(chain) - 1, f"{name} is dimensioned twice"
    places = np.array(sorted(chain))
    shifts = places - levels[0] if levels else [0]
    assert any(all(abs(places - shift - level).min() < CLOSE for level in levels) for shift in shifts), (
        f"{name}: {levels}"
    )
