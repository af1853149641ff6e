"""Read bodies from STL and 3MF files, and take them from trimesh.

A body that is lost in reading would be judged clear. So each file is first tested for damage,
and rid of what trimesh would misread. STL has no unit, and its numbers are taken as they are;
3MF is converted to millimeters. Each error message continues a sentence that names the file.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import trimesh
from manifold3d import Manifold, OpType

from gearcad.errors import DesignError
from gearcad.meshes.bodies import arrays, as_manifold
from gearcad.meshes.repair import FileBody, closed

MOST_FACETS = 2_000_000  # in one file
_TEXT_BYTES_PER_FACET = 400  # the most that ASCII STL or 3MF is taken to need
# Binary STL has an 80-byte title, a 4-byte facet count, and then the facets.
_TITLE_BYTES, _HEADER_BYTES, _FACET_BYTES = 80, 84, 50


def read_stl(path: Path, whole: bool = False) -> list[FileBody]:
    """The closed bodies of a binary or text STL file. With `whole`, they are joined into one."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(1024)
        count = int.from_bytes(head[_TITLE_BYTES:_HEADER_BYTES], "little")
        encoding = _text_encoding(head)
        held = (size - _HEADER_BYTES) // _FACET_BYTES
        binary = held == count
        if not binary and not encoding:
            if b"\0" not in head or size < _HEADER_BYTES or head.startswith(b"PK"):  # PK starts a ZIP file
                raise DesignError("is no STL file, whatever its name says.")
            raise DesignError(f"is cut off, or no STL file: it announces {count:,} facets and holds {held:,}.")
        _check_facet_count(count if binary else size / _TEXT_BYTES_PER_FACET)
        data = head + file.read()
    if not binary and encoding != "latin-1":
        data = data.decode(encoding, errors="replace").encode("ascii", errors="ignore")
    if not binary and b"endsolid" not in data[-1024:].lower():
        raise DesignError("is cut off: it has no closing endsolid.")
    data = data[: _HEADER_BYTES + _FACET_BYTES * count] if binary else _plain_text(data)
    try:
        mesh = trimesh.load_mesh(io.BytesIO(data), file_type="stl", process=False)
    except (ValueError, IndexError, KeyError) as error:
        raise DesignError(f"is a damaged STL file: {error}.") from None
    if not binary and len(mesh.faces) != data.count(b"endfacet"):
        raise DesignError("is a damaged STL file: not every facet has three vertices.")
    _check_facet_count(len(mesh.faces))
    bodies = _separated(closed(FileBody(path.stem, mesh.vertices, mesh.faces)))
    return [_joined(path.stem, bodies)] if whole else bodies


def read_3mf(path: Path) -> tuple[list[FileBody], list[tuple[str, str]], list[str]]:
    """The closed bodies of a 3MF file, each where the file places it.

    Also returns the name and the fault of each body that is not closed, and the names of a slicer's helpers.
    """
    from gearcad.meshes.three_mf import Role, read_items

    items = read_items(path, lambda size: _check_facet_count(size / _TEXT_BYTES_PER_FACET))
    _check_facet_count(sum(len(volume.faces) for item in items for volume in item))
    bodies, faults, helpers = [], [], []
    for item in items:
        helpers += [volume.name or "a modifier" for volume in item if volume.role == Role.HELPER]
        holes = [FileBody(volume.name, volume.vertices, volume.faces) for volume in item if volume.role == Role.HOLE]
        for volume in (volume for volume in item if volume.role == Role.BODY):
            name = volume.name if not re.fullmatch(r"\d*", volume.name) else path.stem
            try:
                bodies.append(_without(closed(FileBody(name, volume.vertices, volume.faces)), holes))
            except DesignError as error:
                faults.append((name, str(error)))
    if not bodies:
        raise DesignError(faults[0][1] if faults else "holds no body.")
    return bodies, faults, helpers


def trimesh_bodies(made: trimesh.Trimesh | trimesh.Scene) -> Iterator[tuple[str, FileBody]]:
    """The name and the closed body of a mesh, or of each mesh of a scene. A name may be empty."""
    if isinstance(made, trimesh.Scene):
        meshes = [(str(node), *made.graph[node]) for node in made.graph.nodes_geometry]
        named = [(node, made.geometry[key].copy().apply_transform(matrix)) for node, matrix, key in meshes]
    else:
        named = [(str(made.metadata.get("name", "")), made)]
    for name, mesh in named:
        if isinstance(mesh, trimesh.Trimesh):
            body = closed(FileBody(name or "a mesh", np.array(mesh.vertices, dtype=float), np.array(mesh.faces)))
            yield name, _joined(name, _separated(body))


def _text_encoding(head: bytes) -> str:
    """The encoding in which the start of a file reads as text STL; or "", if there is none."""
    if b"\0" not in head:
        return "latin-1" if head.lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith(b"solid") else ""
    for encoding in ("utf-16-le", "utf-16-be"):
        text = head.decode(encoding, errors="replace").lstrip("\ufeff \t\r\n").lower()
        if text.startswith("solid") and "facet" in text:
            return encoding
    return ""


def _plain_text(data: bytes) -> bytes:
    """ASCII STL with one kind of line end, and without names, which trimesh may take for keywords."""
    data = data.removeprefix(b"\xef\xbb\xbf").lower().replace(b"\r", b"\n")
    return re.sub(rb"solid(?:(?!facet\s+normal)[^\n])*", b"solid\n", data)


def _check_facet_count(facets: float) -> None:
    if facets > MOST_FACETS:
        raise DesignError(f"has more than the {MOST_FACETS:,} facets allowed. Export it with a coarser tolerance.")


def _separated(body: FileBody) -> list[FileBody]:
    """Split an STL mesh into one body for each shell. A cavity stays with the shell around it."""
    shells = as_manifold(body.vertices, body.faces).decompose()
    if len(shells) < 2:
        return [body]
    found = [closed(FileBody(f"{body.name}_{i}", *arrays(shell))) for i, shell in enumerate(shells, 1)]
    return [replace(each, repairs=body.repairs + each.repairs) for each in found]


def _joined(name: str, bodies: list[FileBody]) -> FileBody:
    """One body of several, which may overlap."""
    if len(bodies) == 1:
        return bodies[0]
    whole = Manifold.batch_boolean([as_manifold(each.vertices, each.faces) for each in bodies], OpType.Add)
    return FileBody(name, *arrays(whole), repairs=list(dict.fromkeys(each for body in bodies for each in body.repairs)))


def _without(body: FileBody, holes: list[FileBody]) -> FileBody:
    """The body with a slicer's negative volumes cut from it."""
    if not holes:
        return body
    solids = [as_manifold(each.vertices, each.faces) for each in (body, *map(closed, holes))]
    vertices, faces = arrays(Manifold.batch_boolean(solids, OpType.Subtract))
    if not len(faces):
        raise DesignError(f"{body.name} is cut away whole by a negative volume.")
    return replace(body, vertices=vertices, faces=faces)
