"""Make the files of every geometry format but STEP and PDF, for each part and for the assembly.

A part's files are in its own frame. The assembly's files show the bodies at input angle 0.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from gearcad.errors import DesignError
from gearcad.formats import meshes, outlines
from gearcad.formats.csv_out import as_csv
from gearcad.formats.names import step_name
from gearcad.keys.rules import nearest
from gearcad.model import Mechanism, Notice, Part

FORMATS = ("step", "stl", "3mf", "glb", "pdf", "dxf", "svg", "csv", "ply", "sldcrv")
ASSEMBLY = "assembly"
DRAWING = "drawing"  # the piece in the names of the two files of a sheet
_SCENE_FORMATS = ("3mf", "glb")  # the mesh formats that can hold several bodies
_PLAIN_BLANK_CORNERS = 4  # a blank with more corners is taken to change along its axis


class OutputFile(NamedTuple):
    part: str  # the name of the part, or ASSEMBLY
    form: str  # the format, which is also the file's extension
    data: bytes
    piece: str = ""  # tells the files apart, where a part has several of one format


def geometry_files(
    name: str, mechanism: Mechanism, formats: Sequence[str], notes: list[Notice], warnings: list[Notice], kerf: float
) -> Iterator[OutputFile]:
    """Yield the files of the design `name`. What the user should know is appended to `notes` and `warnings`."""
    yield from _mesh_files(name, mechanism, formats)
    has_outlines = "dxf" in formats or "svg" in formats
    if kerf:
        message = f"The DXF and SVG outlines lie {kerf / 2:g} mm outside the parts. Set no offset on the machine."
        notes.append(Notice("kerf", message if has_outlines else "The kerf acts on --format dxf and svg only."))
    for key, part in mechanism.parts.items():
        if has_outlines:
            outline = outlines.section_outline(part, kerf)
            if _section_may_vary(part):
                message = f"The outline of the {key} shows its section at z = {outline.height:g} mm."
                notes.append(Notice("drawing", message))
            if outline.lost:
                message = (
                    f"A kerf of {kerf:g} mm does not fit into the spaces or the holes of the {key}. "
                    f"It leaves up to {outline.lost:.3f} mm uncut, and the check does not know of that."
                )
                warnings.append(Notice("kerf_too_wide", message))
            if "dxf" in formats:
                yield OutputFile(key, "dxf", outlines.dxf(outline))
            if "svg" in formats:
                yield OutputFile(key, "svg", outlines.svg(outline, f"{name}: {key}"))
        if "csv" in formats:
            yield OutputFile(key, "csv", as_csv(["x", "y", "z"], part.points()))
        if "ply" in formats:
            yield OutputFile(key, "ply", meshes.ply(part.points()))
        if "sldcrv" in formats:
            for piece, data in meshes.solidworks_curves(part).items():
                yield OutputFile(key, "sldcrv", data, piece)


def _mesh_files(name: str, mechanism: Mechanism, formats: Sequence[str]) -> Iterator[OutputFile]:
    """The STL, 3MF and GLB files of each part, then the 3MF and GLB files of the assembly."""
    mesh = cache(lambda key: mechanism.exported[key].mesh())

    def label(key: str) -> str:
        return step_name(f"{name}-{key}")

    scene_formats = [form for form in _SCENE_FORMATS if form in formats]
    for key in mechanism.exported:
        if "stl" in formats:
            yield OutputFile(key, "stl", meshes.stl(mesh(key)))
        for form in scene_formats:
            at_origin = [(label(key), label(key), np.eye(4))]
            yield OutputFile(key, form, meshes.scene_file(form, {label(key): mesh(key)}, at_origin))
    if len(mechanism.bodies) > 1:
        for form in scene_formats:
            bodies = [(label(body.name), label(body.assembled.name), body.matrix(0)) for body in mechanism.bodies]
            all_meshes = {label(key): mesh(key) for key in mechanism.exported}
            yield OutputFile(ASSEMBLY, form, meshes.scene_file(form, all_meshes, bodies))


def _section_may_vary(part: Part) -> bool:
    """Whether the part's transverse section may change along its axis."""
    shape = part.shape
    if shape.features or len(shape.blank) > _PLAIN_BLANK_CORNERS:
        return True
    return not all(tooth_row.straight for tooth_row in shape.tooth_rows)


def chosen_formats(formats: str | Iterable[str]) -> list[str]:
    """The formats that a list or a text such as "step,stl" names, in the order of `FORMATS`."""
    if isinstance(formats, str):
        formats = formats.split(",")
    words = [word.strip().lower() for word in formats]
    for word in words:
        if word not in (*FORMATS, "all"):
            known = ", ".join(FORMATS)
            example = nearest(word, FORMATS) or "step,stl"
            raise DesignError(f'--format: "{word}" is not known; it must be {known} or all. --format {example} works.')
    return [each for each in FORMATS if each in words or "all" in words]
