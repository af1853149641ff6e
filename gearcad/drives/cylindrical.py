"""What gears on parallel axes share, whatever their teeth: their keys, their blanks and their motion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gearcad.drives.base import Sheet
from gearcad.drives.features import USUAL_RIM, Stock, bored, rimmed
from gearcad.drives.rules import Number, millimeters
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry import Array, rotation, rotation_about, translation
from gearcad.model import Body, Case, Mechanism, Pair, Part, Values
from gearcad.profiles.section import Section
from gearcad.profiles.shaped import Law, shaped_surface
from gearcad.shape import Shape
from gearcad.surface import ToothSurface, face_breaks, helical_surface

MOST_TEETH = 5000
FACE_WIDTHS = (0.01, 500.0)  # modules
THIN_TIP = 0.2  # modules

PerGear = float | tuple[float, ...]

MODULE = Number("Normal module.", 2, 0.01, 200, "mm")
DIAMETRAL_PITCH = Number("Normal diametral pitch, in place of the module.", 12.7, 0.127, 2540, "per inch")
PAIR_TEETH = Number("Pinion first.", [20, 40], 1, MOST_TEETH, whole=True, counts=(2,), single=False)
FACE_WIDTH = Number("Width of the teeth along the axis.", 10, 0.001, 1e5, "mm", counts=(1, 2))
BACKLASH = Number("Total transverse play on the reference circle; each gear gives half.", 0.1, 0, 1000, "mm")
HELIX_ANGLE = Number("Positive makes the pinion, or a lone gear, right-handed.", 15, -85, 85, "degrees")
MISALIGNMENT = Number("Angle between the axes, in the worst direction; for the check only.", 0.02, 0, 5, "degrees")
DISTANCE_TOLERANCE = millimeters("Either way; for the check only.", 0.02, low=0)


def each(key: str, value: Any, count: int) -> list[Any]:
    """A key's value for each of `count` gears."""
    if not isinstance(value, tuple):
        return [value] * count
    if len(value) != count:
        problem = f"needs one number, or one for each gear ({count}), and has {len(value)}"
        raise Infeasible(key, problem, Change({key: value[0]}), code="count")
    return list(value)


def module_of(module: Any, diametral_pitch: float | None) -> float:
    if diametral_pitch is None:
        if module is None:
            raise Infeasible("module", "is missing; give it, or a diametral_pitch", Change({"module": 2}))
        return module
    if module is not None and not np.allclose(module, 25.4 / diametral_pitch, rtol=1e-9, atol=0):
        problem = f"stands for a module of {25.4 / diametral_pitch:g}, which is not the one given; give one of the two"
        raise Infeasible("diametral_pitch", problem, Change({"diametral_pitch": None}))
    return 25.4 / diametral_pitch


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
    keys: Any
    width: float
    herringbone: bool = False
    internal: bool = False
    rim: float = USUAL_RIM  # modules behind the root of a ring, unless its outside is given
    seat: float = 0.0  # the radius of the bore that the drive needs, unless one is given
    crowning: float = 0.0  # the angle by which each flank draws in at both ends
    arch: float = 0.0  # the radius of arched teeth; negative if they bow clockwise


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
    stock = Stock(blank.table, blank.keys, sizes["root_diameter"] / 2, 0.0, blank.width, module)

    def turn(v: Array) -> Array:
        """Of the section along the face."""
        if blank.arch:
            ends, here = (np.sqrt(blank.arch**2 - (blank.width * off) ** 2) for off in (0.5, v - 0.5))
            return np.sign(blank.arch) * (here - ends) * 2 / sizes["reference_diameter"]
        return twist * blank.width * (np.minimum(v, 1 - v) if blank.herringbone else v)

    surface = _teeth(section, twist, turn, blank, stock)
    mount = rimmed(stock, blank.rim) if blank.internal else bored(stock, blank.seat)
    if blank.internal:
        sheet.resolve_in(blank.table, blank.keys, outer_diameter=2 * mount.radius)
    # The tip's own helix is steeper than that of the reference circle.
    tip = module * section.tip_thickness / math.hypot(1, twist * sizes["tip_diameter"] / 2)
    if section.flank[0].edge >= 0:  # a tip that was broken on purpose is meant to be narrow
        warn_of_thin_tip(sheet, name, tip / module)
    values = {
        "teeth": section.teeth,
        **hand(helix),
        **sizes,
        "tip_thickness": tip,
        "face_width": blank.width,
        **mount.values,
    }
    part = Part(name, Shape(surface, mount.corners, mount.features), tolerance, values)
    return Wheel(part, blank.width, float(turn(np.array(0.5))))


def _teeth(section: Section, twist: float, turn: Law, blank: Blank, stock: Stock) -> ToothSurface:
    module, width, start = stock.module, blank.width, math.pi / section.teeth * blank.internal
    if not (stock["chamfer"] or blank.crowning or blank.arch):
        return helical_surface(
            section.curves(start), section.teeth, module, width, twist, blank.herringbone, blank.internal
        )
    tip_radius: Law | None = None
    # Crowning may open a root land that closes again at mid-face.
    closes = blank.crowning and np.angle(section.flank[-1].ends()[1]) > math.pi / section.teeth - 1e-6
    breaks = set(face_breaks(blank.herringbone or bool(closes)))
    if size := stock["chamfer"]:
        stock.refuse(["tip_radius"], "teeth with an end chamfer, which take a tip_chamfer")
        tip, out = abs(section.flank[0].ends()[0]), -1 if blank.internal else 1
        depths = [module * abs(abs(piece.ends()[1]) - tip) for piece in section.flank[:-1]]
        stock.within(
            "chamfer", size, 0.002 * module, min(depths[-1] - 0.05 * module, 0.45 * width), "the root or the other end"
        )
        ends = [(size - depth) / width for depth in (0, *depths) if depth < size - 1e-6 * module]
        breaks |= {*ends, *(1 - end for end in ends)}

        def tip_radius(v: Array) -> Array:
            return tip - out * np.maximum(size - width * np.minimum(v, 1 - v), 0) / module

    thinning = (lambda v: blank.crowning * (2 * v - 1) ** 2) if blank.crowning else None
    return shaped_surface(
        section,
        module,
        width,
        tip_radius=tip_radius,
        thinning=thinning,
        turn=lambda v: start + turn(v),
        internal=blank.internal,
        breaks=tuple(sorted(breaks)),
    )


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


def with_errors(
    mechanism: Mechanism, misalignment: float, tolerance: float, pressure_angle: float, pivot: Array
) -> Mechanism:
    """A pair with the corners of its mounting tolerances as further cases. `misalignment` is in degrees.

    The second gear tilts about `pivot` so that its ends move along one line of action, which closes the gap most.
    """
    if not (misalignment or tolerance):
        return mechanism
    tilts = [("", np.eye(4))]
    if misalignment:
        axes = [
            np.array([way * math.cos(pressure_angle), side * math.sin(pressure_angle), 0])
            for way in (1, -1)
            for side in (1, -1)
        ]
        turns = [
            translation(*pivot) @ rotation_about(axis, math.radians(misalignment)) @ translation(*-pivot)
            for axis in axes
        ]
        tilts = [(f"the axes {misalignment:g}° out of parallel", turn) for turn in turns]
    second = mechanism.bodies[1]
    outward = -1 if second.part.shape.crowns[0].internal else 1
    shifts = [
        (f"the center distance {change:+g} mm", translation(outward * change)) for change in (-tolerance, tolerance)
    ]
    cases = [
        Case(" and ".join(filter(None, (moved, tilted))), second.name, shift @ tilt)
        for moved, shift in (shifts if tolerance else [("", np.eye(4))])
        for tilted, tilt in tilts
    ]
    return replace(mechanism, cases=cases)
