"""Seats and motions that several kinds of drive use."""

from collections.abc import Callable
from typing import Annotated, Any

from gearcad.drives.rules import Keys, Number
from gearcad.errors import Change, Infeasible
from gearcad.geometry import Array, rotation, translation
from gearcad.model import Values
from gearcad.shape import Corner

FIT = 0.02  # modules of radial play in a running fit
THINNEST_WALL = 0.2  # modules of material round a bore

Pose = Callable[[Array], Array]


class BoreKeys(Keys):
    bore: Annotated[float | None, Number("Diameter of the central hole.", 10, 0.001, 1e7, "mm")] = None


BoreTable = BoreKeys | dict[str, Any] | None


def turning(speed: float, start: float = 0.0) -> Pose:
    """About Z, at so many radians for each of the input."""
    return lambda angle: rotation(start + speed * angle)


def carried(carrier: Pose, center: complex, z: float = 0.0, spin: Pose | None = None) -> Pose:
    """A body on a pin of a carrier, turning against it by `spin`."""
    place = translation(center.real, center.imag, z)
    return lambda angle: carrier(angle) @ place @ spin(angle) if spin else carrier(angle) @ place


def bored(
    table: str, diameter: float | None, room: float, bottom: float, top: float, module: float, usual: float = 0.0
) -> tuple[tuple[Corner, ...], Values]:
    """The corners of a bore from top to bottom, inside the radius `room`. `usual` is its radius if none is given."""
    radius = float(f"{2 * usual:.2g}") / 2 if diameter is None else diameter / 2
    largest = 2 * (room - THINNEST_WALL * module)
    if diameter is not None and diameter > largest:
        problem = f"{diameter:g} mm leaves no wall; it must be at most {largest:.4f} mm"
        raise Infeasible(
            f"{table}.bore", problem, Change({f"{table}.bore": float(f"{room:.2g}")}), Change({f"{table}.bore": None})
        )
    return ((radius, top), (radius, bottom)), {"bore": 2 * radius} if radius else {}
