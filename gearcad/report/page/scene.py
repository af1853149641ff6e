"""The geometry and the motion that the page shows, packed small. scene.js unpacks them.

Each part has one mesh, in its own frame. Each body has a pose for each input angle: first for the
angles through the mesh cycle, then for those through a whole turn of the input, then for those
under load. The teeth near the mesh zone also have finer meshes ("skins"), with the gap at each
vertex for showing it in color.
Lengths are in millimeters, and the input angles are written in degrees.
"""

import base64
import math
import zlib

import numpy as np

from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.result import CheckResult, PressurePatches
from gearcad.clearance.shading import ShadedTooth, Shading, shade
from gearcad.formats.colors import part_colors
from gearcad.geometry.arrays import Array, Indices, Points, box_corners, transform
from gearcad.model import POSE_STEPS, Body, Mechanism, Part
from gearcad.report.page.exploded import exploded
from gearcad.report.picture import OVERLAP
from gearcad.report.record import Record

_MOST_FACETS = 120_000  # for the teeth of one part; a mesh that would have more is made coarser
_CYCLE_POSES = 24  # poses in the mesh cycle of a drive that was not checked
_FEWEST_POSES = 12  # in the mesh cycle of one that was
_TURN_POSES = 180  # poses in a whole turn of the input
# A gap is stored as a small whole number: 0 for an overlap, 1 for no gap, and this for the widest
# gap that is shown. Any wider gap is at most one more.
_GAP_STEPS = 250
_LENGTH_STEPS_PER_MODULE = 20000  # coordinates are rounded to this fraction of a module
_ROTATION_RESOLUTION = 1e-8  # the entries of a rotation matrix are rounded to this
_LARGEST_INTEGER = 1e9  # a number up to this, and the difference of two, fits into 32 bits


class _PackedArrays:
    """Many arrays in one compressed string.

    Each array is rounded to 32-bit whole numbers, and each row is stored as its difference from
    the row before. The lowest bytes of all numbers come first, then the second bytes, and so on.
    The differences are small, so this gives long runs of equal bytes, which compress well.
    """

    def __init__(self) -> None:
        self._chunks: list[bytes] = []

    def add(self, rows: Array, unit: float = 1.0) -> Record:
        """Store an array (n, width), rounded to multiples of `unit`. Returns how to read it back."""
        integers = np.round(np.asarray(rows) / unit).astype("<i4")
        width = integers.shape[1]
        differences = np.diff(integers, axis=0, prepend=np.zeros((1, width), "<i4"))
        offset = sum(map(len, self._chunks))
        bytes_by_number = np.ascontiguousarray(differences).view(np.uint8).reshape(-1, 4)
        self._chunks.append(bytes_by_number.T.tobytes())
        return {"at": offset, "count": integers.size, "width": width, "unit": unit}

    def text(self) -> str:
        """All arrays, compressed with zlib and written in Base64."""
        return base64.b64encode(zlib.compress(b"".join(self._chunks), level=3)).decode()


def scene(meters: GapMeters, result: CheckResult | None, record: Record) -> Record:
    """All that the page's scripts need to draw the drive in motion, and apart."""
    mechanism, packed = meters.mechanism, _PackedArrays()
    if mechanism.cycle:
        cycle_angles = np.arange(_CYCLE_POSES) * mechanism.cycle / _CYCLE_POSES
        turn_angles = np.arange(_TURN_POSES) * 2 * np.pi / _TURN_POSES
    else:
        cycle_angles, turn_angles = np.zeros(1), np.zeros(0)
    shading = shade(meters, result) if result else Shading(cycle_angles, 0.0, [])
    patches = result.load.patches if result and result.load else ()
    cycle_angles, shaded_poses = _smoothed(shading.angles, mechanism.cycle)
    angles = np.r_[cycle_angles, turn_angles, np.arange(len(patches)) * mechanism.cycle / POSE_STEPS]

    parts = list(mechanism.parts.values())
    meshes = [_mesh(part, mechanism) for part in parts]
    extent = max(np.abs(vertices).max() for vertices, _ in meshes)
    resolution = max(mechanism.module / _LENGTH_STEPS_PER_MODULE, extent / _LARGEST_INTEGER)

    uncertainty = result.uncertainty if result else 0
    skins = [_skin_entry(skin, shading.reach, uncertainty, packed, resolution) for skin in shading.skins]
    colors = part_colors(mechanism)
    around = {body.part.name for body in mechanism.bodies if body.name in mechanism.added and not body.fixed_to}
    part_entries = [
        {
            "name": part.name,
            "color": colors[part.name],
            "seeThrough": part.name in around,
            "isPressed": any(part.name in each.parts for each in patches),
            "vertices": packed.add(vertices, resolution),
            "faces": packed.add(faces),
        }
        for part, (vertices, faces) in zip(parts, meshes, strict=True)
    ]
    bodies = [_body_entry(body, parts.index(body.part), angles, packed, resolution) for body in mechanism.bodies]
    boxes = [box_corners(vertices) for vertices, _ in meshes]
    corners = {body.name: transform(body.matrix(0), boxes[parts.index(body.part)]) for body in mechanism.bodies}
    pairs = result.pairs if result else ()
    greatest_pressure = max(record["load"]["values"]["greatest_contact_pressure"], 1e-9) if patches else 0
    return {
        "module": mechanism.module,
        "angles": np.degrees(angles).tolist(),
        "cyclePoses": len(cycle_angles),
        "shadedPoses": shaded_poses.tolist(),
        "parts": part_entries,
        "bodies": bodies,
        "overlapping": [pair.bodies for pair in pairs if pair.verdict == "interference"],
        "stages": exploded(record, corners),
        "skins": skins,
        "pressures": [_pressure_entry(each, greatest_pressure, packed, resolution) for each in patches],
        "greatestPressure": greatest_pressure,
        "reach": shading.reach,
        "gapSteps": _GAP_STEPS,
        "overlapColor": OVERLAP,
        "blob": packed.text(),
    }


def _smoothed(shaded: Array, cycle: float) -> tuple[Array, Indices]:
    """The angles of the slider; and for each, the nearest of the angles (n,) at which the gaps were measured.

    Where hundreds of teeth are in mesh, only a few poses are measured, and more are put between them for the motion.
    """
    between = math.ceil(_FEWEST_POSES / len(shaded)) if cycle else 1
    offsets = (np.arange(between) - between // 2) * cycle / len(shaded) / between
    return (shaded[:, None] + offsets).ravel(), np.repeat(np.arange(len(shaded)), between)


def _body_entry(body: Body, part_index: int, angles: Array, packed: _PackedArrays, resolution: float) -> Record:
    """A body's rotations ("turns") and translations ("moves") at input angles (n,), and its bending."""
    matrices = body.matrix(angles)[:, :3]
    if np.ptp(matrices, axis=0).max() == 0:  # a body that stands still needs only one pose
        matrices = matrices[:1]
    translation_resolution = max(resolution, np.abs(matrices).max() / _LARGEST_INTEGER)
    entry = {
        "name": body.name,
        "part": part_index,
        "turns": packed.add(matrices[:, :, :3].reshape(-1, 9), _ROTATION_RESOLUTION),
        "moves": packed.add(matrices[:, :, 3], translation_resolution),
    }
    if wave := body.bend:
        keys = ("neutral_radius", "middle", "diaphragm", "teeth", "root_radius", "blend", "speed", "boss")
        entry["bend"] = {key: getattr(wave, key) for key in keys} | {"harmonics": wave.harmonics.tolist()}
    return entry


def _skin_entry(
    skin: ShadedTooth, widest_gap: float, uncertainty: float, packed: _PackedArrays, resolution: float
) -> Record:
    """The fine mesh of one tooth, with the gaps at its vertices in each pose.

    A negative gap counts as an overlap only if it is deeper than the check's uncertainty.
    """
    gaps = np.concatenate(skin.gaps)
    gap_steps = np.clip(1 + gaps / widest_gap * (_GAP_STEPS - 1), 1, _GAP_STEPS + 1)
    gap_steps = np.where(gaps < -uncertainty, 0, gap_steps)
    return {
        "body": skin.body,
        "step": skin.step[:3].ravel().tolist(),
        "teeth": [each.tolist() for each in skin.teeth],
        "vertices": packed.add(skin.vertices, resolution),
        "faces": packed.add(skin.faces),
        "gaps": packed.add(gap_steps.reshape(-1, 1)),
    }


def _pressure_entry(patches: PressurePatches, greatest: float, packed: _PackedArrays, resolution: float) -> Record:
    """The patches of one pose as a mesh. It gets the colors of gaps: that of no gap for the greatest pressure."""
    count, across = patches.pressures.shape
    corners = (2 * across * np.arange(count)[:, None] + 2 * np.arange(across - 1)).reshape(-1, 1)
    steps = 1 + (_GAP_STEPS - 1) * np.clip(1 - patches.pressures / greatest, 0, 1)
    return {
        "vertices": packed.add(patches.points.reshape(-1, 3), resolution),
        "faces": packed.add((corners + np.array([0, 1, 3, 0, 3, 2])).reshape(-1, 3)),
        "steps": packed.add(np.repeat(steps.ravel(), 2)[:, None]),
        "view": patches.view.round(3).tolist(),
    }


def _mesh(part: Part, mechanism: Mechanism) -> tuple[Points, Indices]:
    """The vertices (n, 3) and triangles (m, 3) of a mesh that is fine enough to look at."""
    finest, coarsest = max(mechanism.module / 400, mechanism.fit_error), mechanism.module / 20  # chord errors
    mesh = part.geometry.mesh(part.geometry.affordable_tolerance(finest, _MOST_FACETS, coarsest))
    return mesh.vertices, mesh.faces
