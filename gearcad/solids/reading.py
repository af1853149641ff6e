"""Find the solids of a STEP file or of CadQuery's objects, with their names and placements, in millimeters.

The assembly tree is followed to its solids. Each error message continues a sentence that names the file.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Trsf
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.StepRepr import StepRepr_RepresentationItem
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TopAbs import TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from gearcad.errors import DesignError
from gearcad.geometry.arrays import Matrices
from gearcad.solids import kernel
from gearcad.solids.kernel import parts_of
from gearcad.solids.step import new_document, quiet

LARGEST_FILE = 200_000_000  # bytes
_Leaf = tuple[str, TopoDS_Shape, Matrices, tuple[str, ...]]


class PlacedSolid(NamedTuple):
    name: str  # empty if it has none
    solid: TopoDS_Shape  # in its own frame
    matrix: Matrices  # (4, 4), which may mirror
    within: tuple[str, ...] = ()  # the names of the subassemblies that hold it, the outermost first

    @property
    def part(self) -> int:
        """A key that is the same for every placement of one solid."""
        return hash(self.solid)

    def placed(self) -> TopoDS_Shape:
        """A copy of the solid, moved to its place."""
        motion = gp_Trsf()
        motion.SetValues(*self.matrix[:3].ravel().tolist())
        return BRepBuilderAPI_Transform(self.solid, motion, True).Shape()

    def as_bytes(self) -> bytes:
        """The placed solid in the kernel's own format, for another process."""
        stream = io.BytesIO()
        BRepTools.Write_s(self.placed(), stream)
        return stream.getvalue()


def from_bytes(data: bytes) -> TopoDS_Shape:
    shape = TopoDS_Shape()
    BRepTools.Read_s(shape, io.BytesIO(data), BRep_Builder())
    return shape


def read_step(path: Path) -> list[PlacedSolid]:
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
    solids = _solids(leaf for root in roots for leaf in _leaves(root, np.eye(4), ""))
    solids = _told_apart(_with_own_names(solids, reader))
    parts = {solid.part for solid in solids}
    # The reader reports success when it has read only part of a file.
    if not reader.Reader().WS().ModelCheckList().IsEmpty(True):
        listed = len(re.findall(rb"(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP)\s*\(\s*'", data))
        if len(parts) < listed:
            raise DesignError(f"is a damaged STEP file: only {len(parts)} of its {listed} solids can be read.")
    return solids


def _with_own_names(solids: list[PlacedSolid], reader: STEPCAFControl_Reader) -> list[PlacedSolid]:
    """Where a part has several solids, or no name, each solid may have a name of its own. Fusion gives them so."""
    transfer, parts = reader.Reader().WS().TransferReader(), defaultdict(set)
    for solid in solids:
        parts[solid.name].add(solid.part)

    def named(solid: PlacedSolid) -> PlacedSolid:
        if solid.name and len(parts[solid.name]) == 1:
            return solid
        entity = transfer.EntityFromShapeResult(solid.solid, 1)
        text = entity.Name() if isinstance(entity, StepRepr_RepresentationItem) else None
        own = text.ToCString().strip() if text else ""
        return solid._replace(name="/".join(filter(None, (solid.name, _unless_made_up(own)))))

    return [named(solid) for solid in solids]


def _told_apart(solids: list[PlacedSolid]) -> list[PlacedSolid]:
    """Solids of one name in different subassemblies get the names of those in front, from where they differ."""
    holders = defaultdict(set)
    for solid in solids:
        holders[solid.name].add(solid.within)

    def named(solid: PlacedSolid) -> PlacedSolid:
        if len(holders[solid.name]) == 1 or not solid.name:
            return solid
        shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*holders[solid.name], strict=False))))
        return solid._replace(name="/".join(filter(None, (*solid.within[shared:], solid.name))))

    return [named(solid) for solid in solids]


def cadquery_solids(made: Any) -> list[PlacedSolid]:
    """The solids of a `Shape`, a `Workplane` or an `Assembly`."""
    return _told_apart(_solids(_cadquery_leaves(made, np.eye(4), ())))


def _cadquery_leaves(made: Any, place: Matrices, names: tuple[str, ...]) -> Iterator[_Leaf]:
    if hasattr(made, "children") and hasattr(made, "loc"):
        # CadQuery gives a node with no name a random one.
        is_named = not re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", made.name)
        for each in (made.obj, *made.children):
            yield from _cadquery_leaves(each, place @ kernel.matrix(made.loc.wrapped), names + (made.name,) * is_named)
    elif hasattr(made, "vals"):
        for each in made.vals():
            yield from _cadquery_leaves(each, place, names)
    elif isinstance(shape := getattr(made, "wrapped", None), TopoDS_Shape):
        yield names[-1] if names else "", shape, place, names[:-1]


def _solids(leaves: Iterable[_Leaf]) -> list[PlacedSolid]:
    """A part that has no solid is taken by its shells."""
    return [
        PlacedSolid(name, solid.Located(TopLoc_Location()), place @ kernel.matrix(solid.Location()), within)
        for name, shape, place, within in leaves
        for solid in list(parts_of(shape, TopAbs_SOLID)) or list(parts_of(shape, TopAbs_SHELL))
    ]


def _leaves(label: TDF_Label, place: Matrices, name: str, within: tuple[str, ...] = ()) -> Iterator[_Leaf]:
    """The name, the shape, the placement and the holders of each part under a node of the assembly tree."""
    if XCAFDoc_ShapeTool.IsAssembly_s(label):
        components = TDF_LabelSequence()
        XCAFDoc_ShapeTool.GetComponents_s(label, components)
        for component in components:
            product, own_name, holders = TDF_Label(), _name(component), (*within, name or _name(label))
            XCAFDoc_ShapeTool.GetReferredShape_s(component, product)
            if not own_name and components.Length() == 1:  # an assembly that only wraps one part
                own_name, holders = name or _name(label), within
            yield from _leaves(
                product, place @ kernel.matrix(XCAFDoc_ShapeTool.GetLocation_s(component)), own_name, holders
            )
    else:
        yield name or _name(label), XCAFDoc_ShapeTool.GetShape_s(label), place, within


def _name(label: TDF_Label) -> str:
    """The name of a node. It is empty if there is none, or if the exporting program made it up."""
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()) or not label.FindAttribute(TDataStd_Name.GetID_s(), attribute):
        return ""
    return _unless_made_up(attribute.Get().ToExtString().strip())


def _unless_made_up(name: str) -> str:
    with suppress(UnicodeError):  # CadQuery encodes a name as UTF-8 twice
        name = name.encode("latin-1").decode()
    return "" if re.fullmatch(r"\d*|SOLID|COMPOUND|NONE|NAUO\d*|(=>|Open CASCADE).*", name) else name
