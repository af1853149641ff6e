"""Find fits that are alike, as those of a set of screws in their holes are. Only the first is then measured.

Two fits are alike if the same part stands still in the same turned part, and sees the same around itself:
that part's axis in the same place, and the same features within `REACH` of its own box.
"""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from gearcad.geometry.arrays import Array, Points, box_corners, transform
from gearcad.geometry.shape import Prism, Shape
from gearcad.model import Body, Part

REACH = 1.0  # millimeters. A wider gap may end on a feature that was not compared.
_DIGITS = 7


def likeness(small: Body, large: Body) -> Hashable | None:
    """For bodies that move as one, a value that is equal where they are alike; or None, if they cannot be compared."""
    if not all(body.part.exact and not body.part.shape.tooth_rows for body in (small, large)):
        return None
    relative = np.linalg.solve(small.matrix(0), large.matrix(0))
    own = np.concatenate([_box(small.part.shape), *_feature_boxes(small.part)])
    seen = transform(relative, _feature_boxes(large.part))
    near = ((seen.min(axis=1) < own.max(axis=0) + REACH) & (seen.max(axis=1) > own.min(axis=0) - REACH)).all(axis=1)
    features = [feature for feature, is_near in zip(large.part.shape.features, near, strict=True) if is_near]
    if any(feature.adds for feature in features):  # then the order of the features counts too
        return None
    around = frozenset((_tool_key(each.tool), _rounded(relative @ each.matrix)) for each in features)
    return small.part, large.part, _rounded(relative[:3, 2:]), around


def _rounded(numbers: Array) -> bytes:
    return (numbers.round(_DIGITS) + 0.0).tobytes()  # adding 0.0 turns -0.0 into 0.0


def _tool_key(tool: Shape | Prism) -> Hashable:
    return tool.blank if isinstance(tool, Shape) and not (tool.features or tool.surface) else tool


@lru_cache(32)
def _feature_boxes(part: Part) -> Points:
    """The corners (n, 8, 3) of a box around each feature of a part."""
    return np.array([transform(each.matrix, _box(each.tool)) for each in part.shape.features]).reshape(-1, 8, 3)


def _box(tool: Shape | Prism) -> Points:
    if isinstance(tool, Prism):
        return box_corners(np.array([(at.real, at.imag, z) for at in tool.outline for z in (tool.bottom, tool.top)]))
    if tool.surface:  # a spline, whose teeth are the same all along
        rim = np.concatenate([patch(np.linspace(0, 1, 3)[:, None], np.arange(2.0)) for patch in tool.surface.patches])
        radius = float(np.hypot(rim[..., 0], rim[..., 1]).max())
        return box_corners(np.array([(-radius, -radius, rim[..., 2].min()), (radius, radius, rim[..., 2].max())]))
    return box_corners(np.array([(side * r, side * r, z) for r, z in tool.corners for side in (-1, 1)]))
