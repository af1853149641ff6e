"""Close a mesh from a file, where that can be done without guessing.

The steps are tried in this order, until the mesh is closed: join equal vertices, separate
bodies that touch, drop repeated facets, close narrow cracks, and fill small holes. Then all
facets are turned to face outward. A mesh that stays open is refused.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import trimesh

from gearcad.errors import DesignError
from gearcad.geometry.arrays import Array, Indices, Matrices, Points, dot, norm, transform, unit
from gearcad.meshes.bodies import arrays, as_manifold

_CRACK_WIDTH = 1e-5  # the widest crack that is closed, as a share of the mesh's diagonal
_LEAST_VOLUME = 1e-9  # as a share of the diagonal cubed: a mesh with less is a sheet, not a body
_COPLANAR = 1 - 1e-8  # the least cosine between the normals at the corners of a flat hole


class RoughFaces(NamedTuple):
    """The faces of a solid that are meshed more coarsely than the rest. They are sorted into classes of like error."""

    triangles: Points  # (m, 3, 3), coarse ones that tell where the faces are
    group: Indices  # (m,): the class of each
    errors: Array  # of each class
    margin: float  # how far those triangles may be from the faces


@dataclass
class FileBody:
    """A body in a file, where the file puts it, in millimeters."""

    name: str
    vertices: Points  # (n, 3)
    faces: Indices  # (m, 3)
    tolerance: float = 0.0  # the chord error of the facets, if gearcad made them
    repairs: list[str] = field(default_factory=list)  # what was mended, in words for the user
    rough: RoughFaces | None = None  # the faces whose chord error is larger than `tolerance`

    def moved(self, matrix: Matrices) -> "FileBody":
        """The body at another place. The matrix (4, 4) may mirror and scale."""
        growth = np.linalg.det(matrix)
        scale, rough = float(abs(growth) ** (1 / 3)), self.rough
        if rough:
            rough = RoughFaces(
                transform(matrix, rough.triangles), rough.group, scale * rough.errors, scale * rough.margin
            )
        faces = self.faces[:, ::-1] if growth < 0 else self.faces
        return FileBody(self.name, transform(matrix, self.vertices), faces, scale * self.tolerance, self.repairs, rough)


def closed(body: FileBody) -> FileBody:
    """The body welded, closed and facing outward. Its `repairs` say what had to be mended."""
    if not len(body.faces):
        raise DesignError(f"{body.name} has no facets.")
    if not np.isfinite(body.vertices).all():
        raise DesignError(f"{body.name} has coordinates that are not numbers.")
    given = trimesh.Trimesh(body.vertices, body.faces, process=False)
    mesh = given if given.is_watertight else _welded(given, 0)
    repairs = []
    if not mesh.is_watertight:
        split = _split_touching(mesh)
        if split.is_watertight:
            mesh = split
    if not mesh.is_watertight and _is_balanced(mesh):  # manifold3d parts the facets that share an edge
        mesh = trimesh.Trimesh(*arrays(as_manifold(mesh.vertices, mesh.faces)), process=False)
        if not len(mesh.faces):
            raise DesignError(f"{body.name} is a sheet with no thickness. Export it again as a solid.")
    if not mesh.is_watertight:
        distinct = mesh.faces[mesh.unique_faces()]
        if len(distinct) < len(mesh.faces):
            repairs.append(f"{len(mesh.faces) - len(distinct)} repeated facets were dropped")
            mesh.faces = distinct
    if not mesh.is_watertight:
        crack_width = _CRACK_WIDTH * mesh.scale
        welded = _welded(mesh, crack_width)
        if len(_open_edges(welded)) < len(_open_edges(mesh)):
            repairs.append(f"cracks under {crack_width:.2g} mm were closed")
            mesh = welded
    if not mesh.is_watertight:
        edges = _open_edges(mesh)
        patches = _small_holes(mesh.vertices, edges)
        mesh = trimesh.Trimesh(mesh.vertices, np.concatenate([mesh.faces, patches]), process=False)
        if not mesh.is_watertight or abs(_volume(mesh)) < _LEAST_VOLUME * mesh.scale**3:
            fault = f"{len(edges)} open edges" if len(edges) else "edges that more than two facets share"
            raise DesignError(f"{body.name} is no closed body: it has {fault}. Export it again as a solid.")
        repairs.append(f"holes with {len(edges)} open edges in all were filled by {len(patches)} facets")
    if not mesh.is_winding_consistent:
        repairs.append("facets that faced the wrong way were turned")
        trimesh.repair.fix_winding(mesh)
    if _volume(mesh) < 0:
        repairs.append("it was turned right side out")
        mesh.invert()
    return FileBody(body.name, np.array(mesh.vertices), np.array(mesh.faces), body.tolerance, repairs)


def _volume(mesh: trimesh.Trimesh) -> float:
    """trimesh's own also finds the center of mass, which is slow, and divides by a volume of zero."""
    a, b, c = (mesh.vertices - mesh.vertices[0])[mesh.faces].swapaxes(0, 1)
    return float(dot(a, np.cross(b, c)).sum() / 6)


def _welded(mesh: trimesh.Trimesh, reach: float) -> trimesh.Trimesh:
    """The mesh with equal vertices joined, and those on open edges joined within `reach`."""
    order = np.lexsort(mesh.vertices.T)
    is_new = np.r_[True, np.diff(mesh.vertices[order], axis=0).any(axis=1)]
    same = np.empty(len(order), dtype=np.int64)
    same[order] = is_new.cumsum() - 1
    vertices, faces = mesh.vertices[order[is_new]], same[mesh.faces]
    if reach:
        from scipy.spatial import cKDTree

        loose = np.unique(_open_edges(trimesh.Trimesh(vertices, faces, process=False)))
        target = np.arange(len(vertices))
        if len(loose):
            target[loose] = [
                loose[min(near)] for near in cKDTree(vertices[loose]).query_ball_point(vertices[loose], reach)
            ]
        faces = target[faces]
    return trimesh.Trimesh(vertices, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)], process=False)


def _split_touching(mesh: trimesh.Trimesh) -> trimesh.Trimesh:
    """Give bodies that touch along shared edges vertices of their own.

    A file lists its bodies one after another, and a closed body runs through each edge once in
    each direction. So each edge gets a random number with the sign of its direction, and a body
    ends at the facet where their running sum is zero.
    """
    numbers = np.random.default_rng(0).integers(1, 2**62, len(mesh.edges_unique))[mesh.edges_unique_inverse]
    sums = np.cumsum(numbers * np.sign(np.diff(mesh.edges)[:, 0]))[2::3]
    body = np.r_[0, np.cumsum(sums == 0)[:-1]]
    own, faces = np.unique(body[:, None] * len(mesh.vertices) + mesh.faces, return_inverse=True)
    return trimesh.Trimesh(mesh.vertices[own % len(mesh.vertices)], faces.reshape(-1, 3), process=False)


def _is_balanced(mesh: trimesh.Trimesh) -> bool:
    """Whether each edge is run through equally often in both directions, as where closed bodies are welded."""
    return not np.bincount(mesh.edges_unique_inverse, np.sign(np.diff(mesh.edges)[:, 0])).any()


def _open_edges(mesh: trimesh.Trimesh) -> Indices:
    """The edges (k, 2) that belong to only one facet."""
    return mesh.edges[trimesh.grouping.group_rows(mesh.edges_sorted, require_count=1)].reshape(-1, 2)


def _small_holes(vertices: Points, edges: Indices) -> Indices:
    """Facets (m, 3) for the holes with only one filling: triangles, and flat convex quadrilaterals.

    `edges` (k, 2) are the open edges. Each hole is followed against their direction.
    """
    next_vertex, patches = dict(edges[:, ::-1].tolist()), []
    while next_vertex and len(next_vertex) <= len(edges):
        loop = [next(iter(next_vertex))]
        while (following := next_vertex.pop(loop[-1], None)) not in (None, loop[0]):
            loop.append(following)
        points = vertices[loop]
        normals = unit(np.cross(np.roll(points, -1, axis=0) - points, np.roll(points, 1, axis=0) - points))
        flat = len(loop) == 4 and dot(normals, normals[0]).min() > _COPLANAR and norm(normals[0]) > 0
        if following is not None and (len(loop) == 3 or flat):
            patches += [[loop[0], loop[i], loop[i + 1]] for i in range(1, len(loop) - 1)]
    return np.array(patches, dtype=np.int64).reshape(-1, 3)
