"""Array types, vector algebra and rigid motions.

Frames are right-handed and angles are in radians. A point in a plane is the complex number x + iy,
so a product with e^(iφ) rotates it counterclockwise by φ. A rigid motion is a homogeneous 4 × 4
matrix, which takes the point p to R p + t.
"""

from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The aliases tell a reader what an array holds. To the type checker they are all one, since NumPy's own annotations
# lose track of an array's element type in most arithmetic.
Array: TypeAlias = NDArray[Any]
"""Real numbers, of any shape."""
Points: TypeAlias = NDArray[Any]
"""Points or vectors in space, (..., 3)."""
PlanePoints: TypeAlias = NDArray[Any]
"""Points or vectors in a plane, as complex numbers x + iy, of any shape."""
Matrices: TypeAlias = NDArray[Any]
"""Rigid motions, (..., 4, 4)."""
Indices: TypeAlias = NDArray[Any]
"""Whole numbers that point into another array."""
Mask: TypeAlias = NDArray[Any]
"""True or false for each element of another array."""

TINY = 1e-300  # This is the least divisor. It prevents a division by zero and changes no other result.


def xyz(plane: ArrayLike, z: ArrayLike) -> Points:
    """Join plane points (...) and heights (...), broadcast together, into points (..., 3)."""
    points = np.empty((*np.broadcast(plane, z).shape, 3))
    points[..., 0] = np.real(plane)
    points[..., 1] = np.imag(plane)
    points[..., 2] = z
    return points


def xy(points: Points) -> PlanePoints:
    """Project points (..., 3) along Z into plane points (...)."""
    return points[..., 0] + 1j * points[..., 1]


def dot(first: Points, second: Points) -> Array:
    """Return the scalar products (...) of vectors (..., 3)."""
    return np.einsum("...i,...i->...", first, second)


def cross(first: Points, second: Points) -> Points:
    """Return the cross products of vectors (..., 3). On a few vectors this is faster than `np.cross`."""
    yzx, zxy = [1, 2, 0], [2, 0, 1]
    return first.take(yzx, -1) * second.take(zxy, -1) - first.take(zxy, -1) * second.take(yzx, -1)


def unwrapped_angles(plane: PlanePoints) -> Array:
    """Return the polar angles of plane points (n, ...), with no jumps of 2π along the first axis."""
    angles = np.arctan2(plane.imag, plane.real)
    angles[1:] -= 2 * np.pi * np.rint((angles[1:] - angles[:-1]) / (2 * np.pi)).cumsum(axis=0)
    return angles


def norm(vectors: Points) -> Array:
    """Return the lengths (...) of vectors (..., 3)."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Points) -> Points:
    """Scale vectors (..., 3) to length 1. A zero vector stays zero."""
    return vectors / np.maximum(norm(vectors), TINY)[..., None]


def rotation(angle: ArrayLike, axis: int = 2) -> Matrices:
    """Return matrices (..., 4, 4) that rotate by angles (...) about X (axis 0), Y (1) or Z (2)."""
    matrix = np.zeros((*np.shape(angle), 4, 4))
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrix[..., axis, axis] = matrix[..., 3, 3] = 1
    matrix[..., first, first] = matrix[..., second, second] = np.cos(angle)
    matrix[..., second, first] = np.sin(angle)
    matrix[..., first, second] = -matrix[..., second, first]
    return matrix


def rotation_about(axis: Points, angle: ArrayLike) -> Matrices:
    """Return matrices (..., 4, 4) that rotate by angles (...) about a unit vector (3,)."""
    frame = np.eye(4)
    frame[:3, :3] = frame_along(axis)
    return frame @ rotation(angle) @ frame.T


def frame_along(direction: Points) -> Array:
    """Return three axes (3, 3) as columns, of which the last is along `direction`, or along Z if that is zero."""
    along = unit(direction) if norm(direction) else np.eye(3)[2]
    across = unit(np.cross(along, np.eye(3)[abs(along).argmin()]))
    return np.stack([across, np.cross(along, across), along], axis=1)


def translation(x: ArrayLike = 0.0, y: ArrayLike = 0.0, z: ArrayLike = 0.0) -> Matrices:
    """Return matrices (..., 4, 4) that move by x, y and z, which are broadcast to (...)."""
    offset = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
    matrix = np.tile(np.eye(4), (*offset.shape[:-1], 1, 1))
    matrix[..., :3, 3] = offset
    return matrix


def transform(matrix: Matrices, points: Points) -> Points:
    """Apply matrices (..., 4, 4) to points (..., 3), broadcast together."""
    return _multiplied(points, matrix[..., :3, :3].swapaxes(-1, -2)) + matrix[..., :3, 3]


def transform_back(matrix: Matrices, points: Points) -> Points:
    """Apply the inverses of rigid matrices (..., 4, 4) to points (..., 3)."""
    return _multiplied(points - matrix[..., :3, 3], matrix[..., :3, :3])


def inverse(matrix: Matrices) -> Matrices:
    """Return the inverses of rigid matrices (..., 4, 4)."""
    back = np.zeros(matrix.shape)
    back[..., :3, :3] = matrix[..., :3, :3].swapaxes(-1, -2)
    back[..., :3, 3] = -np.einsum("...ji,...j->...i", matrix[..., :3, :3], matrix[..., :3, 3])
    back[..., 3, 3] = 1
    return back


def _multiplied(rows: Points, matrix: Array) -> Points:
    """Multiply row vectors (..., 3) by matrices (..., 3, 3).

    Where many rows share one matrix, a matrix product is much faster than `einsum`.
    """
    if matrix.ndim == 2:
        return rows @ matrix
    if matrix.shape[-3] == 1 and rows.ndim > 1:
        return rows @ np.ascontiguousarray(matrix[..., 0, :, :])
    return np.einsum("...j,...ji->...i", rows, matrix)


def polygon_distance(points: PlanePoints, corners: PlanePoints) -> Array:
    """Return the signed distances (n,) from points (n,) to a closed polygon with corners (m,).

    A distance is negative inside the polygon, where the sides together subtend a full turn.
    """
    start, side = corners, np.roll(corners, -1) - corners
    offset = points[:, None] - start
    fraction = np.clip((offset * side.conj()).real / np.maximum(abs(side) ** 2, TINY), 0, 1)
    winding = np.angle((offset - side) * offset.conj()).sum(axis=1)
    return np.where(abs(winding) > np.pi, -1, 1) * abs(offset - fraction * side).min(axis=1)


def box_corners(points: Points) -> Points:
    """Return the corners (8, 3) of the box around points (n, 3)."""
    return np.array(list(product(*zip(points.min(axis=0), points.max(axis=0), strict=True))))
