"""Read the solids of a STEP file as facets, with their names and placements, in millimeters."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from gearcad.errors import DesignError
from gearcad.geometry import Array
from gearcad.solids.bodies import parts_of
from gearcad.solids.step import new_document, quiet

LARGEST_FILE = 200_000_000  # bytes
_FINENESS = 50_000  # a solid's diagonal over the chord error of its facets


def read_step(path: Path) -> list[tuple[str, Array, Array, float]]:
    """For each solid its name, vertices, faces and chord error."""
    if path.stat().st_size > LARGEST_FILE:
        raise DesignError(f"is larger than the {LARGEST_FILE // 10**6} MB allowed to a STEP file.")
    data = path.read_bytes()
    if b"ISO-10303-21" not in data[:1024]:
        raise DesignError("is no STEP file, whatever its name says.")
    if b"END-ISO-10303-21" not in data[-4096:]:
        raise DesignError("is cut off: its closing line is missing.")
    document, reader, roots = new_document(), STEPCAFControl_Reader(), TDF_LabelSequence()
    with quiet():
        if reader.ReadFile(str(path)) != IFSelect_RetDone or not reader.Transfer(document):
            raise DesignError("is a damaged STEP file, or holds no shapes.")
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    found = []
    for root in roots:
        for name, shape in _leaves(root, TopLoc_Location(), ""):
            for solid in list(parts_of(shape, TopAbs_SOLID)) or list(parts_of(shape, TopAbs_SHELL)):
                found.append((name or path.stem, *_facets(solid)))
    if not found:
        raise DesignError("holds no solid.")
    return found


def _leaves(label: TDF_Label, place: TopLoc_Location, name: str) -> Iterator[tuple[str, TopoDS_Shape]]:
    if XCAFDoc_ShapeTool.IsAssembly_s(label):
        components = TDF_LabelSequence()
        XCAFDoc_ShapeTool.GetComponents_s(label, components)
        for component in components:
            product = TDF_Label()
            XCAFDoc_ShapeTool.GetReferredShape_s(component, product)
            yield from _leaves(
                product,
                place * XCAFDoc_ShapeTool.GetLocation_s(component),
                _name(component) or _name(label) * (components.Length() == 1),
            )
    else:
        yield name or _name(label), XCAFDoc_ShapeTool.GetShape_s(label).Moved(place)


def _name(label: TDF_Label) -> str:
    """Empty where the writer made one up."""
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()) or not label.FindAttribute(TDataStd_Name.GetID_s(), attribute):
        return ""
    name = attribute.Get().ToExtString().strip()
    return "" if name.isdigit() or name.startswith(("=>", "NAUO", "Open CASCADE", "SOLID", "COMPOUND")) else name


def _facets(solid: TopoDS_Shape) -> tuple[Array, Array, float]:
    box = Bnd_Box()
    BRepBndLib.Add_s(solid.Located(TopLoc_Location()), box, False)
    tolerance = box.SquareExtent() ** 0.5 / _FINENESS
    BRepMesh_IncrementalMesh(solid, tolerance, False, 0.5, True)  # absolute: the kernel's default is relative
    vertices, faces, count = [], [], 0
    for face in parts_of(solid, TopAbs_FACE):
        place = TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(TopoDS.Face(face), place)
        if mesh is None:
            continue  # this leaves open edges, which are told
        motion = place.Transformation()
        vertices.append(np.array([mesh.Node(i).Transformed(motion).Coord() for i in range(1, mesh.NbNodes() + 1)]))
        triangles = (
            np.array([mesh.Triangle(i).Get() for i in range(1, mesh.NbTriangles() + 1)]).reshape(-1, 3) + count - 1
        )
        faces.append(
            triangles[:, ::-1] if (face.Orientation() == TopAbs_REVERSED) != motion.IsNegative() else triangles
        )
        count += mesh.NbNodes()
    if not faces:
        raise DesignError("has a solid with no face that can be read.")
    return np.concatenate(vertices), np.concatenate(faces), tolerance
