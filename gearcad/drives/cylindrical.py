"""What gears on parallel axes share, whatever their teeth: their keys, their blanks and their motion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from gearcad.drives.base import Sheet
from gearcad.drives.rules import Keys, Number
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry import Array, rotation, translation
from gearcad.model import Body, Mechanism, Pair, Part, Values
from gearcad.profiles.section import Section
from gearcad.shape import Corner, Shape
from gearcad.surface import helical_surface

MOST_TEETH = 5000
FACE_WIDTHS = (0.01, 500.0)  # modules
THINNEST_RIM = 0.2  # modules of material between the root circle and a bore or a ring's outside
THIN_TIP = 0.2  # modules
USUAL_RIM = 3.0  # modules

PerGear = float | tuple[float, ...]

MODULE = Number("Normal module.", 2, 0.01, 200, "mm")
PAIR_TEETH = Number("Pinion first.", [20, 40], 1, MOST_TEETH, whole=True, counts=(2,), single=False)
FACE_WIDTH = Number("Width of the teeth along the axis.", 10, 0.001, 1e5, "mm", counts=(1, 2))
BACKLASH = Number("Total transverse play on the reference circle; each gear gives half.", 0.1, 0, 1000, "mm")
HELIX_ANGLE = Number("Positive makes the pinion, or a lone gear, right-handed.", 15, -85, 85, "degrees")


class GearKeys(Keys):
    bore: Annotated[float | None, Number("Diameter of the bore of an external gear.", 10, 0.001, 1e7, "mm")] = None
    outer_diameter: Annotated[
        float | None, Number("Of a ring; by default it is sized for the teeth.", 120, 0.001, 1e7, "mm")
    ] = None


GearTable = GearKeys | dict[str, Any] | None


def each(key: str, value: Any, count: int) -> list[Any]:
    """A key's value for each of `count` gears."""
    if not isinstance(value, tuple):
        return [value] * count
    if len(value) != count:
        problem = f"needs one number, or one for each gear ({count}), and has {len(value)}"
        raise Infeasible(key, problem, Change({key: value[0]}), code="count")
    return list(value)


def resolved(values: Sequence[float]) -> float | list[float]:
    """The reverse of `each`."""
    return values[0] if len(set(values)) == 1 else list(values)


def vary(key: str, values: Sequence[float], index: int, toward: float) -> Vary:
    """The remedy of changing one gear's number."""
    return Vary(key, values[0], toward) if len(values) == 1 else Vary(key, list(values), toward, index)


def face_widths(given: PerGear, count: int, module: float) -> list[float]:
    widths, (low, high) = each("face_width", given, count), FACE_WIDTHS
    if not all(low <= width / module <= high for width in widths):
        problem = f"must be from {low:g} to {high:g} modules, here {low * module:g} to {high * module:g} mm"
        raise Infeasible("face_width", problem, Change({"face_width": 10 * module}))
    return widths


def need_helix(herringbone: bool, helix_angle: float) -> None:
    if herringbone and not helix_angle:
        raise Infeasible("herringbone", "needs a helix_angle other than 0", Change({"helix_angle": 30}))


def gear_blank(sheet: Sheet, blank: "Blank", root_radius: float, module: float) -> tuple[tuple[Corner, ...], Values]:
    """The bore of an external gear or the outside of a ring, and its entry in the data sheet."""
    table, keys, width, internal = blank.table, blank.keys or GearKeys(), blank.width, blank.internal
    key, other = ("outer_diameter", "bore") if internal else ("bore", "outer_diameter")
    if getattr(keys, other) is not None:
        problem = f"does not apply to {'a ring' if internal else 'an external gear'}, which takes {key}"
        raise Infeasible(f"{table}.{other}", problem, Change({f"{table}.{other}": None}))
    diameter, out = getattr(keys, key), 1 if internal else -1
    if diameter is None and not internal:
        return (), {}
    usual = 2 * (root_radius + out * blank.rim * module)
    if diameter is None:
        diameter = usual
        sheet.resolved[table] = {"bore": None, key: diameter}
    limit = 2 * (root_radius + out * THINNEST_RIM * module)
    if out * (diameter - limit) < -1e-9:
        problem = (
            f"{diameter:g} mm breaks into the teeth; with a root diameter of {2 * root_radius:.4f} mm "
            f"it must be at {'least' if internal else 'most'} {max(limit, 0):.4f} mm"
        )
        safe = float(f"{max(usual, root_radius):.3g}")
        raise Infeasible(f"{table}.{key}", problem, *(Change({f"{table}.{key}": d}) for d in (safe, usual, None)))
    return ((diameter / 2, width), (diameter / 2, 0.0)), {key: diameter}


@dataclass(frozen=True)
class Wheel:
    """A part with teeth on a cylinder, ready to be mounted."""

    part: Part
    width: float
    lean: float  # how far its teeth have turned, or a rack's have moved, between z = 0 and mid-face

    @property
    def teeth(self) -> int:
        return self.part.shape.crowns[0].repeat.count


@dataclass(frozen=True)
class Blank:
    """What a gear is cut from."""

    table: str  # the name under which the design gives its keys
    keys: GearKeys | None
    width: float
    herringbone: bool = False
    internal: bool = False
    rim: float = USUAL_RIM  # modules behind the root of a ring, unless its outside is given


def wheel(
    sheet: Sheet,
    name: str,
    section: Section,
    module: float,
    helix: float,
    blank: Blank,
    tolerance: float,
    sizes: Values,
) -> Wheel:
    """Sweep a section into a gear. `sizes` go into its data sheet, and must hold its three diameters."""
    twist = 2 * math.tan(helix) / sizes["reference_diameter"]
    curves = section.curves(math.pi / section.teeth if blank.internal else 0)
    surface = helical_surface(curves, section.teeth, module, blank.width, twist, blank.herringbone, blank.internal)
    corners, own = gear_blank(sheet, blank, sizes["root_diameter"] / 2, module)
    # The tip's own helix is steeper than that of the reference circle.
    tip = module * section.tip_thickness / math.hypot(1, twist * sizes["tip_diameter"] / 2)
    warn_of_thin_tip(sheet, name, tip / module)
    values = {"teeth": section.teeth, **hand(helix), **sizes, "tip_thickness": tip, "face_width": blank.width, **own}
    return Wheel(Part(name, Shape(surface, corners), tolerance, values), blank.width, twist * blank.width / 2)


def hand(helix_angle: float) -> dict[str, str]:
    return {"hand": "right" if helix_angle > 0 else "left"} if helix_angle else {}


def warn_of_thin_tip(sheet: Sheet, name: str, thickness: float) -> None:
    if thickness < THIN_TIP:
        sheet.warn(
            "thin_tip",
            f"The {name} has a thin tip: {thickness:.3f} modules, and under {THIN_TIP} it chips easily. "
            "A smaller addendum or profile_shift thickens it.",
        )


def lone_gear(wheel: Wheel, module: float) -> Mechanism:
    return Mechanism([Body(wheel.part.name, wheel.part, lambda angle: np.eye(4))], module)


def gear_pair(pinion: Wheel, mate: Wheel, distance: float, module: float) -> Mechanism:
    """The pinion on the Z axis, meshing toward +X with a wheel or a ring. Their faces share a middle."""
    ring = mate.part.shape.crowns[0].internal
    ratio = pinion.teeth / mate.teeth * (1 if ring else -1)
    # A ring has a space on +X; a wheel must turn one to -X.
    start = (0 if ring else math.pi + math.pi / mate.teeth) + ratio * pinion.lean - mate.lean
    place = translation(-distance if ring else distance)
    return _mounted(pinion, mate, lambda angle: place @ rotation(start + ratio * angle), module)


def rack_pair(pinion: Wheel, rack: Wheel, distance: float, radius: float, module: float) -> Mechanism:
    """The pinion in the middle of a rack that stands across +X. `radius` is the pinion's reference radius."""
    pitch = 2 * math.pi * radius / pinion.teeth
    start = (rack.teeth // 2 - 0.5) * pitch + radius * pinion.lean + rack.lean
    about = rotation(math.pi)
    return _mounted(pinion, rack, lambda angle: translation(distance, start + radius * angle) @ about, module)


def _mounted(pinion: Wheel, mate: Wheel, pose: Any, module: float) -> Mechanism:
    lifts = [translation(z=(max(pinion.width, mate.width) - gear.width) / 2) for gear in (pinion, mate)]

    def turning(angle: Array) -> Array:
        return lifts[0] @ rotation(angle)

    first = Body(pinion.part.name, pinion.part, turning)
    second = Body(mate.part.name, mate.part, lambda angle: lifts[1] @ pose(angle))
    return Mechanism([first, second], module, [Pair(first.name, second.name)], 2 * math.pi / pinion.teeth, second.name)
