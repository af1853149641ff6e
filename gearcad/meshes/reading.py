"""Read bodies from STL and 3MF files, and close what can be closed without guessing."""

import io
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import trimesh

from gearcad.errors import DesignError
from gearcad.geometry import Array, dot, norm, unit
from gearcad.meshes.bodies import arrays, as_manifold

MOST_FACETS = 2_000_000  # in one file
_TEXT_BYTES = 400  # for a facet of ASCII STL or of 3MF, at most
_3MF_UNITS = {"micron": 1e-3, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1e3}


@dataclass
class Found:
    """A body in a file, where the file puts it, in millimeters."""

    name: str
    vertices: Array
    faces: Array
    tolerance: float = 0.0  # of the facets, if they were made here
    repairs: list[str] = field(default_factory=list)


def read_stl(path: Path) -> list[Found]:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(1024)
        count = int.from_bytes(head[80:84], "little")
        text = head.lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith(b"solid") and b"\0" not in head
        binary = size >= 84 and 0 <= size - 84 - 50 * count < 50
        if not binary and not text:
            if b"\0" not in head or size < 84 or head.startswith(b"PK"):
                raise DesignError("is no STL file, whatever its name says.")
            raise DesignError(
                f"is cut off, or no STL file: it announces {count:,} facets and holds {(size - 84) // 50:,}."
            )
        _limit(count if binary else size / _TEXT_BYTES)
        data = head + file.read()
    if not binary and b"endsolid" not in data[-1024:].lower():
        raise DesignError("is cut off: it has no closing endsolid.")
    try:
        stream = io.BytesIO(data[: 84 + 50 * count] if binary else data.removeprefix(b"\xef\xbb\xbf"))
        mesh = trimesh.load_mesh(stream, file_type="stl", process=False)
    except (ValueError, IndexError, KeyError) as error:
        raise DesignError(f"is a damaged STL file: {error}.") from None
    if not binary and len(mesh.faces) != data.lower().count(b"endfacet"):
        raise DesignError("is a damaged STL file: not every facet has three vertices.")
    _limit(len(mesh.faces))
    return _separated(closed(Found(path.stem, mesh.vertices, mesh.faces)))


def read_3mf(path: Path) -> list[Found]:
    try:
        with zipfile.ZipFile(path) as archive:
            _limit(sum(each.file_size for each in archive.infolist() if each.filename.endswith(".model")) / _TEXT_BYTES)
        scene = trimesh.load_scene(path, file_type="3mf", process=False)
    except (zipfile.BadZipFile, EOFError, SyntaxError, ValueError, LookupError, StopIteration, TypeError) as error:
        if isinstance(error, DesignError):
            raise
        raise DesignError(f"is cut off, damaged or no 3MF file ({error}).") from None
    found = []
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        mesh = scene.geometry[name].copy().apply_transform(matrix)
        scale = _3MF_UNITS.get(str(mesh.units).removesuffix("s"), 1.0)
        found.append(Found(path.stem if str(name).isdigit() else str(name), scale * mesh.vertices, mesh.faces))
    _limit(sum(len(each.faces) for each in found))
    return [closed(each) for each in found]


def closed(body: Found) -> Found:
    """Welded, closed and facing outward; what it took is in `repairs`."""
    if not len(body.faces):
        raise DesignError("holds no facets.")
    if not np.isfinite(body.vertices).all():
        raise DesignError("has coordinates that are not numbers.")
    given = trimesh.Trimesh(body.vertices, body.faces, process=False)
    mesh, repairs = given if given.is_watertight else _welded(given, 0), []
    if not mesh.is_watertight and len(distinct := mesh.faces[mesh.unique_faces()]) < len(mesh.faces):
        repairs.append(f"{len(mesh.faces) - len(distinct)} repeated facets were dropped")
        mesh.faces = distinct
    if not mesh.is_watertight and len(_open_edges(tight := _welded(mesh, 1e-5 * mesh.scale))) < len(_open_edges(mesh)):
        repairs.append(f"cracks under {1e-5 * mesh.scale:.2g} mm were closed")
        mesh = tight
    if not mesh.is_watertight:
        edges = _open_edges(mesh)
        patches = _small_holes(mesh.vertices, edges)
        mesh = trimesh.Trimesh(mesh.vertices, np.concatenate([mesh.faces, patches]), process=False)
        if not mesh.is_watertight or abs(mesh.volume) < 1e-9 * mesh.scale**3:
            fault = f"{len(edges)} open edges" if len(edges) else "edges that more than two facets share"
            raise DesignError(f"{body.name} is no closed body: it has {fault}. Export it again as a solid.")
        repairs.append(f"holes with {len(edges)} open edges in all were filled by {len(patches)} facets")
    if not mesh.is_winding_consistent:
        repairs.append("facets that faced the wrong way were turned")
        trimesh.repair.fix_winding(mesh)
    if mesh.volume < 0:
        repairs.append("it was turned right side out")
        mesh.invert()
    return Found(body.name, np.array(mesh.vertices), np.array(mesh.faces), body.tolerance, repairs)


def _limit(facets: float) -> None:
    if facets > MOST_FACETS:
        raise DesignError(f"has more than the {MOST_FACETS:,} facets allowed. Export it with a coarser tolerance.")


def _welded(mesh: trimesh.Trimesh, reach: float) -> trimesh.Trimesh:
    _, first, same = np.unique(mesh.vertices + 0.0, axis=0, return_index=True, return_inverse=True)
    vertices, faces = mesh.vertices[first], same.ravel()[mesh.faces]
    if reach:  # only along the cracks
        from scipy.spatial import cKDTree

        loose = np.unique(_open_edges(trimesh.Trimesh(vertices, faces, process=False)))
        target = np.arange(len(vertices))
        if len(loose):
            target[loose] = [
                loose[min(near)] for near in cKDTree(vertices[loose]).query_ball_point(vertices[loose], reach)
            ]
        faces = target[faces]
    return trimesh.Trimesh(vertices, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)], process=False)


def _open_edges(mesh: trimesh.Trimesh) -> Array:
    return mesh.edges[trimesh.grouping.group_rows(mesh.edges_sorted, require_count=1)].reshape(-1, 2)


def _small_holes(vertices: Array, edges: Array) -> Array:
    """Facets for the holes that have only one filling: triangles, and flat convex quadrilaterals."""
    onward, patches = dict(edges[:, ::-1].tolist()), []
    while onward and len(onward) <= len(edges):
        loop = [next(iter(onward))]
        while (following := onward.pop(loop[-1], None)) not in (None, loop[0]):
            loop.append(following)
        points = vertices[loop]
        normals = unit(np.cross(np.roll(points, -1, axis=0) - points, np.roll(points, 1, axis=0) - points))
        flat = len(loop) == 4 and dot(normals, normals[0]).min() > 1 - 1e-8 and norm(normals[0]) > 0
        if following is not None and (len(loop) == 3 or flat):
            patches += [[loop[0], loop[i], loop[i + 1]] for i in range(1, len(loop) - 1)]
    return np.array(patches, dtype=np.int64).reshape(-1, 3)


def _separated(body: Found) -> list[Found]:
    """An STL file names no bodies, so each shell is one; unless some shell is a cavity in another."""
    shells = as_manifold(body.vertices, body.faces).decompose()
    if len(shells) < 2 or any(shell.volume() < 0 for shell in shells):
        return [body]
    return [Found(f"{body.name}_{i}", *arrays(shell), 0, body.repairs) for i, shell in enumerate(shells, 1)]
