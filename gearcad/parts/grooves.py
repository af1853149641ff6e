"""Part herringbone teeth by a groove at mid-face, into which a hob or a shaper can run out.

Each row of teeth becomes two rows with the groove between them, and each mesh becomes two. So the check and the
loaded contact see only the teeth that are left.
"""

from dataclasses import replace

import numpy as np

from gearcad.geometry.shape import Corner, Shape
from gearcad.geometry.surface import Patch, ToothSurface
from gearcad.model import ROW_PREFIXES, Mechanism, Part

_RUN_OUT = 0.1  # modules by which the floor of the groove lies behind the root circle


def with_grooves(mechanism: Mechanism, width: float | None) -> Mechanism:
    """The mechanism with a groove of this width in every part whose teeth are all herringbone teeth."""
    if not width:
        return mechanism
    grooved = {
        name: _grooved(part, width)
        for name, part in mechanism.parts.items()
        if part.tooth_rows and all(row.turns_back for row in part.tooth_rows)
    }
    bodies = [replace(body, part=grooved.get(body.part.name, body.part)) for body in mechanism.bodies]
    pairs = []
    for pair in mechanism.pairs:
        if pair.fit or mechanism.body(pair.first).part.name not in grooved:
            pairs.append(pair)
        else:
            first, second = pair.tooth_rows
            pairs += [replace(pair, tooth_rows=(2 * first + half, 2 * second + half)) for half in (0, 1)]
    return replace(mechanism, bodies=bodies, pairs=pairs)


def _grooved(part: Part, width: float) -> Part:
    items: list[Corner | ToothSurface] = []
    values, prefixes = dict(part.values), iter(ROW_PREFIXES)
    for item in (part.tooth_rows[0], *part.shape.blank):
        if isinstance(item, tuple):
            items.append(item)
            continue
        prefix = next(prefixes)
        floor = values[f"{prefix}root_diameter"] / 2 + _RUN_OUT * item.module * (1 if item.internal else -1)
        bottom, top = item.patches[-1](np.zeros(1), np.array([0.0, 1.0]))[:, 2].tolist()
        share = (1 - width / (top - bottom)) / 2
        walls = (floor, bottom + share * (top - bottom)), (floor, top - share * (top - bottom))
        items += [_between(item, 0.0, share), *walls, _between(item, 1 - share, 1.0)]
        values |= {"groove_width": width, f"{prefix}groove_diameter": 2 * floor}
    if not part.shape.blank:  # Two rows need a wall that leads back from the one to the other, if only the axis.
        items += [(0.0, top), (0.0, bottom)]
    surface, *blank = items
    assert isinstance(surface, ToothSurface)
    return replace(part, shape=Shape(surface, tuple(blank), part.shape.features), values=values)


def _between(row: ToothSurface, low: float, high: float) -> ToothSurface:
    """The piece of a row from v = `low` to v = `high`."""

    def piece(patch: Patch) -> Patch:
        return lambda u, v: patch(u, low + v * (high - low))

    inner = [(each - low) / (high - low) for each in row.breaks if low + 1e-9 < each < high - 1e-9]
    return replace(row, patches=[piece(patch) for patch in row.patches], breaks=(0.0, *inner, 1.0))
