"""Put a part of the user's in place of one that gearcad made."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gearcad.geometry.arrays import Array, norm
from gearcad.geometry.surface import Row, ToothSurface
from gearcad.model import Mechanism, Part
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.files import FilePart

MISPLACED = "misplaced"
_ON_TOOTH = 0.25  # modules: a generated tooth this near to the user's surface is taken to be there
_LEAST_SHARE = 0.4  # of the teeth that must be
_UNITS = {25.4: "inches", 10: "centimeters", 1000: "meters", 0.001: "micrometers"}
_FLANK = 0.1  # On a flank of a rack, the normal has at least this much across the rack, and along it.


def in_place_of(sheet: DataSheet, mechanism: Mechanism, own: FilePart, names: Mapping[str, str]) -> Mechanism:
    """`names` gives the new name of each body that is replaced, by its old one."""
    old = mechanism.body(next(iter(names))).part
    own = replace(own, replaced=old, values=old.values | own.values)
    message = f"The {old.name} is replaced by your own body. Its sizes on the data sheet are the generated ones."
    sheet.note("replaced", message)
    mechanism = mechanism.with_part(own, names)
    if not old.tooth_rows:
        return mechanism
    if problem := _misplacement(own, old):
        sheet.warn(MISPLACED, f"{own.name} does not have its teeth where the {old.name} has them. {problem}")
    if isinstance(old.tooth_rows[0].repeat, Row) and mechanism.travel:
        return replace(mechanism, travel=_travel(own, old, mechanism))
    return mechanism


def _misplacement(own: FilePart, old: Part) -> str:
    """What is likely wrong, if most of the generated teeth are not on the user's part; or ""."""
    from gearcad.clearance.facets import Facets

    mesh, row = own.mesh(), old.tooth_rows[0]
    tooth = np.concatenate(
        [patch(np.array([[0.25], [0.75]]), np.array([0.3, 0.7])).reshape(-1, 3) for patch in row.patches]
    )
    points = row.repeat.move(tooth, np.arange(row.repeat.count)[:, None])
    distances = Facets(mesh, 0.0).distance(points.reshape(-1, 3)).reshape(row.repeat.count, -1)
    if (np.quantile(distances, 0.9, axis=1) < _ON_TOOTH * row.module).mean() >= _LEAST_SHARE:
        return ""
    wanted = old.mesh().bounds
    scale = np.ptp(wanted, axis=0)[:2].max() / mesh.extents[:2].max()
    if unit := next((each for each in _UNITS if abs(scale / each - 1) < 0.1), None):
        return f"It seems to be in {_UNITS[unit]}: give scale = {unit:g}."
    offset = wanted.mean(axis=0) - mesh.bounds.mean(axis=0)
    if np.allclose(mesh.extents, np.ptp(wanted, axis=0), rtol=0.01) and norm(offset) > _ON_TOOTH * row.module:
        return f"It seems to be moved: try offset = [{', '.join(f'{round(each, 2) + 0:g}' for each in offset)}]."
    sizes = (" × ".join(f"{each:.4g}" for each in box) for box in (mesh.extents, np.ptp(wanted, axis=0)))
    return (
        "It measures {} mm, and the generated part {} mm. ".format(*sizes)
        + f"It must have {row.repeat.count} teeth, and stand as in the file that gearcad writes for the {old.name}."
    )


def _travel(own: FilePart, old: Part, mechanism: Mechanism) -> tuple[float, float]:
    """A rack of the user's may have more teeth than the generated one, or fewer."""
    assert mechanism.travel
    row = old.tooth_rows[0]
    assert isinstance(row.repeat, Row)
    if (found := _toothed_length(own, row)) is None or (usual := _toothed_length(old, row)) is None:
        return mechanism.travel
    start, end = mechanism.travel + np.round((found - usual) / row.repeat.pitch) * mechanism.cycle
    return (float(start), float(end)) if start < end else mechanism.travel


def _toothed_length(part: Part, row: ToothSurface) -> Array | None:
    """The least and the greatest y (2,) of the sloping facets at half the height of a rack's teeth."""
    mesh = part.mesh()
    tooth = np.concatenate([patch(np.linspace(0, 1, 3), np.array(0.5)) for patch in row.patches])
    middle, heights = (tooth[:, 0].min() + tooth[:, 0].max()) / 2, mesh.triangles[..., 0]
    is_flank = (heights.min(axis=1) <= middle) & (middle <= heights.max(axis=1))
    is_flank &= (abs(mesh.face_normals[:, :2]) > _FLANK).all(axis=1)
    along = mesh.triangles[is_flank][..., 1]
    return np.array([along.min(), along.max()]) if len(along) else None
