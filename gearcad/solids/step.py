"""Write STEP files: AP214, in millimeters, with named products.

CadQuery's own writers are not used, since they name a part after the translator, or wrap it in
a second product.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Controller, STEPCAFControl_Writer
from OCP.StepGeom import StepGeom_CartesianPoint
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool
from OCP.XSControl import XSControl_WorkSession

from gearcad.geometry.arrays import Matrices
from gearcad.solids import kernel

# Points are most of a file, and the kernel gives them twelve decimals. The groups of this pattern
# keep eight, which is a tenth of `kernel.TOLERANCE`. Directions and knots keep all their decimals.
_COORDINATE = rb"-?\d+\.\d{0,8}+)\d*+((?:E-\d+)?"
_POINT = re.compile(rb"(CARTESIAN_POINT\('',\(%s,\s*%s,\s*%s\s*\))" % ((_COORDINATE,) * 3))


def part_file(name: str, solid: TopoDS_Shape) -> bytes:
    """A STEP file of one product with one solid. The name must be ASCII."""
    document = new_document()
    _name(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).AddShape(solid, False), name)
    return _written(document, name)


def assembly_file(
    name: str, solids: Mapping[str, tuple[TopoDS_Shape, Sequence[float]]], bodies: Iterable[tuple[str, str, Matrices]]
) -> bytes:
    """A STEP file that holds each solid once, and places it for each of its bodies.

    Each solid comes with its sRGB color. A body is given by its name, the name of its solid, and its 4 x 4 placement.
    """
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    whole = _name(shapes.NewShape(), name)
    colors, labels = XCAFDoc_DocumentTool.ColorTool_s(document.Main()), {}
    for part, (solid, color) in solids.items():
        labels[part] = _name(shapes.AddShape(solid, False), part)
        colors.SetColor(labels[part], Quantity_Color(*color, Quantity_TOC_sRGB), XCAFDoc_ColorSurf)
    for body, part, matrix in bodies:
        _name(shapes.AddComponent(whole, labels[part], kernel.location(matrix)), body)
    shapes.UpdateAssemblies()
    return _written(document, name)


def new_document() -> TDocStd_Document:
    """An empty document of the kernel, whose unit is the millimeter (0.001 m)."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def _name(label: TDF_Label, name: str) -> TDF_Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name))
    return label


def _written(document: TDocStd_Document, name: str) -> bytes:
    with _settings(), quiet():
        writer, stream = STEPCAFControl_Writer(), io.BytesIO()
        for unused in (writer.SetLayerMode, writer.SetPropsMode, writer.SetSHUOMode):
            unused(False)
        _skip_review(writer.ChangeWriter().WS())
        transferred = writer.Transfer(document)
        header = APIHeaderSection_MakeHeader(writer.ChangeWriter().Model())
        header.SetName(TCollection_HAsciiString(name))
        header.SetOriginatingSystem(TCollection_HAsciiString("gearcad"))
        if not transferred or writer.WriteStream(stream) != IFSelect_RetDone:
            raise RuntimeError(f"the CAD kernel could not write {name} as STEP")
    return _compact(stream.getvalue())


def _skip_review(session: XSControl_WorkSession) -> None:
    """Save the time of the kernel's review of the model. The file stays the same.

    The kernel reviews a model once, for remarks that the writer never reads. That time grows with
    the square of the number of teeth. So it is given a model of one point to review first.
    """
    session.Model().AddEntity(StepGeom_CartesianPoint())
    session.ComputeGraph()
    session.Model().ClearEntities()


def _compact(text: bytes) -> bytes:
    """The STEP text without needless digits and indents."""
    return re.sub(rb"\n +", b"\n", b"".join(_POINT.split(text)))


@contextmanager
def _settings() -> Iterator[None]:
    """Set the kernel's global STEP options, and restore those of the calling program after."""
    STEPCAFControl_Controller.Init_s()
    # Every reader works out parameter curves for itself; leaving them out saves a third of the file.
    wanted = {"write.surfacecurve.mode": "Off", "write.step.schema": "AP214IS", "write.step.unit": "MM"}
    before = {key: Interface_Static.CVal_s(key) for key in wanted}
    try:
        for key, value in wanted.items():
            Interface_Static.SetCVal_s(key, value)
        yield
    finally:
        for key, value in before.items():
            Interface_Static.SetCVal_s(key, value)


@contextmanager
def quiet() -> Iterator[None]:
    """Keep the kernel from printing on standard output, which may have to be JSON."""
    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    try:
        for printer in printers:
            messenger.RemovePrinter(printer)
        yield
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)
