"""Read the bodies of a 3MF file, with the names and the roles that a slicer gives them.

trimesh's reader loses some bodies silently, and does not tell which object a mesh came from. Slicers keep what they
know about an object in a file of their own: Bambu Studio and OrcaSlicer by the objects that are its components,
PrusaSlicer by runs of its triangles. Each error message continues a sentence that names the file.
"""

import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

from gearcad.errors import DesignError
from gearcad.geometry.arrays import Indices, Matrices, Points, transform

_UNITS = {"micron": 1e-3, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1e3}
_USUAL_MODEL = "3d/3dmodel.model"
_BAMBU, _PRUSA = "metadata/model_settings.config", "metadata/slic3r_pe_model.config"
_CURA_HELPERS = ("infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh")
_DEEPEST = 50  # Components that nest deeper hold each other in a circle.
_MOST_VOLUMES = 10_000

Element = Any  # of lxml


class Role(Enum):
    BODY = auto()
    HOLE = auto()  # It is cut from the bodies of its object.
    HELPER = auto()  # It only steers the slicer: a modifier, a support, or what blocks one.


_ROLES = {"normal_part": Role.BODY, "ModelPart": Role.BODY, "negative_part": Role.HOLE, "NegativeVolume": Role.HOLE}


@dataclass(frozen=True)
class Volume:
    name: str  # empty if it has none
    vertices: Points  # (n, 3), placed and in millimeters
    faces: Indices  # (m, 3)
    role: Role = Role.BODY


def read_items(path: Path, check_size: Callable[[int], None]) -> list[list[Volume]]:
    """The volumes of each item that the file places. `check_size` is first told how many bytes would be unpacked."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _Package(archive, check_size).items()
    except DesignError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        SyntaxError,
        ValueError,
        LookupError,
        TypeError,
        OverflowError,
    ) as error:
        raise DesignError(f"is cut off, damaged or no 3MF file ({error}).") from None
    except (NotImplementedError, RuntimeError) as error:  # a password, or a rare kind of compression
        raise DesignError(f"cannot be unpacked ({error}). Save it again as a plain 3MF file.") from None


class _Package:
    def __init__(self, archive: zipfile.ZipFile, check_size: Callable[[int], None]) -> None:
        self._archive, self._entries = archive, {entry.filename.lower(): entry for entry in archive.infolist()}
        read = (entry for name, entry in self._entries.items() if name.endswith((".model", ".rels", ".config")))
        check_size(sum(entry.file_size for entry in read))
        self._trees: dict[str, Element] = {}
        self._objects: dict[str, dict[str, Element]] = {}
        self._meshes: dict[Element, tuple[Points, Indices]] = {}
        self._volumes = 0
        links = self._tree("_rels/.rels").iter("{*}Relationship") if "_rels/.rels" in self._entries else ()
        models = (link.get("Target") for link in links if link.get("Type", "").endswith("/3dmodel"))
        self._root = _part_name(next(models, _USUAL_MODEL))
        configs = (self._tree(name) for name in (_BAMBU, _PRUSA) if name in self._entries)
        self._settings = {each.get("id"): each for config in configs for each in config.iterfind("object")}

    def items(self) -> list[list[Volume]]:
        model = self._tree(self._root)
        unit = model.get("unit", "millimeter")
        if unit not in _UNITS:
            raise DesignError(f'has the unit "{unit}"; it must be one of {", ".join(_UNITS)}.')
        to_millimeters = np.diag([_UNITS[unit]] * 3 + [1])
        return [list(self._placed(item, self._root, to_millimeters, 0)) for item in model.iterfind("{*}build/{*}item")]

    def _tree(self, name: str) -> Element:
        if name not in self._trees:
            parser = etree.XMLParser(resolve_entities=False, no_network=True)
            self._trees[name] = etree.fromstring(self._archive.read(self._entries[name]), parser)
        return self._trees[name]

    def _placed(self, reference: Element, part: str, place: Matrices, depth: int) -> Iterator[Volume]:
        """The volumes of the object that an item or a component refers to. `part` is the file that holds it."""
        part = next((_part_name(value) for key, value in reference.items() if key.endswith("}path")), part)
        number, place = reference.get("objectid"), place @ _matrix(reference.get("transform"))
        if part not in self._objects and part in self._entries:
            self._objects[part] = {each.get("id"): each for each in self._tree(part).iter("{*}object")}
        if (found := self._objects.get(part, {}).get(number)) is None:
            raise DesignError(f"is a damaged 3MF file: object {number} is placed, but missing.")
        self._volumes += 1
        if depth > _DEEPEST or self._volumes > _MOST_VOLUMES:
            raise DesignError(f"places more than {_MOST_VOLUMES:,} objects, or has objects that hold each other.")

        settings = self._settings.get(number) if part == self._root else None
        volumes = list(self._own_volumes(found, place, settings))
        entries = {} if settings is None else {each.get("id"): each for each in settings.iterfind("part")}
        for component in found.iterfind("{*}components/{*}component"):
            entry = entries.get(component.get("objectid"))
            volumes += [_as_set(each, entry) for each in self._placed(component, part, place, depth + 1)]
        # A slicer shows only the object's name if it has one volume. SolidWorks calls the mesh of every part body1.
        name = _setting(settings, "name") or found.get("name", "")
        for volume in volumes:
            is_named = not re.fullmatch(r"\d*|body\d*", volume.name, re.IGNORECASE)
            keeps_name = not name or (is_named and not (len(volumes) == 1 and settings is not None))
            role = Role.HELPER if _is_helper(found) else volume.role
            yield replace(volume, name=volume.name if keeps_name else name, role=role)

    def _own_volumes(self, found: Element, place: Matrices, settings: Element | None) -> Iterator[Volume]:
        for mesh in found.iterfind("{*}mesh"):
            if mesh not in self._meshes:
                self._meshes[mesh] = _arrays(mesh)
            vertices, faces = self._meshes[mesh]
            whole = Volume("", transform(place, vertices), faces[:, ::-1] if np.linalg.det(place) < 0 else faces)
            runs = [] if settings is None else settings.findall("volume")
            for run in runs:
                used, own = np.unique(
                    whole.faces[int(run.get("firstid")) : int(run.get("lastid")) + 1], return_inverse=True
                )
                yield _as_set(Volume("", whole.vertices[used], own.reshape(-1, 3)), run)
            if not runs:
                yield whole


def _part_name(target: str) -> str:
    return target.strip("/").lower()


def _matrix(text: str | None) -> Matrices:
    """3MF lists the four columns of a placement one after another."""
    matrix = np.eye(4)
    if text:
        matrix[:3] = np.array(text.split(), dtype=float).reshape(4, 3).T
    return matrix


def _arrays(mesh: Element) -> tuple[Points, Indices]:
    points = [(each.attrib["x"], each.attrib["y"], each.attrib["z"]) for each in mesh.iter("{*}vertex")]
    corners = [(each.attrib["v1"], each.attrib["v2"], each.attrib["v3"]) for each in mesh.iter("{*}triangle")]
    vertices, faces = np.array(points, dtype=float).reshape(-1, 3), np.array(corners, dtype=np.int64).reshape(-1, 3)
    if len(faces) and not 0 <= faces.min() <= faces.max() < len(vertices):
        raise ValueError("a triangle names a vertex that is not there")
    return vertices, faces


def _setting(entry: Element | None, key: str) -> str:
    found = [] if entry is None else [each for each in entry.iterfind("metadata") if each.get("key") == key]
    return str(found[0].get("value", "")).strip() if found else ""


def _as_set(volume: Volume, entry: Element | None) -> Volume:
    """The volume with the name and the role that a slicer's entry gives it."""
    if entry is None:
        return volume
    kind = entry.get("subtype") or _setting(entry, "volume_type")
    usual = Role.HELPER if kind or _setting(entry, "modifier") == "1" else Role.BODY
    return replace(volume, name=_setting(entry, "name") or volume.name, role=_ROLES.get(kind, usual))


def _is_helper(found: Element) -> bool:
    flags = found.iterfind("{*}metadatagroup/{*}metadata")
    in_cura = any(
        each.get("name", "").endswith(_CURA_HELPERS) and (each.text or "").lower() == "true" for each in flags
    )
    return in_cura or found.get("type") in ("support", "solidsupport")
