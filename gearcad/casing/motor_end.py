"""The cover's face for a motor, and the hub that is clamped to the motor's shaft.

The input ends in a slit sleeve, and a split collar clamps that. The motor's shaft goes in last, so its
screws are driven before the cover goes on, and the collar's screw is reached through a hole in the cover.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearcad.casing.core import COVER, Core, CoverEnd, Hole
from gearcad.casing.motor_sizes import MOTOR, motor_of
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Array, Matrices, rotation, translation
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Corner, Feature, block, tube
from gearcad.hardware.kit import THINNEST_WALL, UP, Kit, moved
from gearcad.hardware.screws import Screws, circle, facing
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep
from gearcad.parts.motions import turning
from gearcad.stock.fasteners import Screw, screws_up_to
from gearcad.stock.motors import Motor

_SLEEVE_WALL = 1.5
_SLIT = 1.0  # Width of the slits in the sleeve and the collar.
_SLIT_RUNOUT = 3.0  # The sleeve's slit goes on past the collar by this much, if it has room.
_LEAST_GRIP = 2.0  # Material under the head of a screw.
_LEAST_INPUT_RADIUS = 3.0  # That of a shaft in the smallest usual bearing, with its shoulder.
_TURNS = np.radians(np.arange(0, 360, 1.5))  # The angles that are tried for the motor, and for the access hole.
_ENTERING = "The shaft of the motor enters the sleeve."
_SOCKET_FLOOR = 0.5  # A counterbore leaves at least this width of floor under a roller.


def least_input_radius(kit: Kit) -> float:
    """The radius that the casing needs of the input, where parts must pass over it."""
    motor = motor_of(kit)
    return _Clamp(kit, motor).sleeve if motor else _LEAST_INPUT_RADIUS


@dataclass(frozen=True)
class _Clamp:
    """The sizes of the sleeve and of the collar. The collar's slit lies on +X, and its screw runs along Y."""

    kit: Kit
    motor: Motor

    @property
    def sleeve(self) -> float:
        """The sleeve's outer radius."""
        return round_up(self.motor.shaft_diameter / 2 + max(_SLEEVE_WALL, 0.1 * self.motor.shaft_diameter))

    @property
    def screw(self) -> Screw:
        return screws_up_to(self.motor.shaft_diameter / 3 + 1)[0]

    @property
    def offset(self) -> float:
        """The distance from the axis to the screw. Its hole and its counterbore stay out of the collar's bore."""
        under_head = math.sqrt(max(self.sleeve**2 - self.grip**2, 0)) + self.screw.counterbore / 2
        return round_up(max(self.sleeve + self.screw.hole / 2, under_head) + self.kit.play + 0.15 * self.screw.diameter)

    @property
    def radius(self) -> float:
        return round_up(self.offset + self.screw.hole / 2 + self.screw.diameter / 2)

    @property
    def width(self) -> float:
        return round_up(self.screw.counterbore + 1.5, 1)

    @property
    def grip(self) -> float:
        return round_up(0.75 * self.screw.diameter)

    @property
    def sweep(self) -> float:
        """The radius that the collar and the head of its screw need to turn in."""
        head = math.hypot(self.offset + self.screw.head / 2, self.grip + self.screw.diameter)
        return round_up(max(self.radius, head) + self.kit.gap / 2)

    @property
    def access(self) -> float:
        """The radius of the hole through which the screw is put in and tightened."""
        return (self.screw.counterbore + self.kit.play) / 2


def motor_end(kit: Kit, core: Core, motor: Motor, wall: float, highest_face: float, holes: Sequence[Hole]) -> CoverEnd:
    """`highest_face` is where the cover's outer face would lie without a motor. `holes` are those in the cover."""
    clamp = _Clamp(kit, motor)
    if kit.given("casing.input_bearing"):
        remedy = Change({"casing.input_bearing": None})
        raise Infeasible("casing.input_bearing", "does not apply with a motor, which carries the input", remedy)
    if clamp.sleeve > core.input_limit or clamp.sweep > core.widest_opening:
        raise kit.too_small(f"the clamp on a motor's shaft of {motor.shaft_diameter:g} mm", Change({MOTOR: None}))
    sleeve_start = round_up(motor.pilot_height + kit.gap)  # from the motor's face
    if motor.shaft_length < (least := sleeve_start + 0.75 * clamp.width):
        problem = f"is too short for the clamp; it must be at least {least:g} mm"
        raise Infeasible(f"{MOTOR}.shaft_length", problem, Change({f"{MOTOR}.shaft_length": round_up(least, 1)}))

    face = _motor_face(kit, core, clamp, sleeve_start, highest_face)
    collar = face + sleeve_start
    start = _motor_angle(kit, motor, holes, core.cover_sockets)
    access = _access_angle(clamp, [*holes, *_motor_holes(kit, motor, start)])
    bolts = _motor_screws(kit, core, motor, face, start)
    cuts = bolts.tapped_holes() if motor.flange_thickness else bolts.clearance_holes(core.cover_face - face + wall)
    remark = "They hold the motor" + (
        ", whose shaft enters the sleeve." if motor.flange_thickness else ", from the inside."
    )
    fastening = [replace(step, remark=remark) for step in bolts.add("motor_screw", turning(0), COVER)]
    # The frame of the collar's screw: its origin lies in the slit, and its Z points out through the access hole.
    screw_place = (
        rotation(access) @ translation(clamp.offset, z=collar + clamp.width / 2) @ rotation(-np.pi / 2, axis=0)
    )
    cuts.append(Feature(tube(clamp.access, 0, 10 * (core.radius + motor.bolt_circle)), screw_place, name="access hole"))
    put_on, tighten = _add_collar(clamp, collar, access, screw_place, core.input.name)

    values = {"pilot_diameter": motor.pilot_diameter + kit.play} | bolts.values("motor", bool(motor.flange_thickness))
    if motor.bolt_count == 4:
        values["motor_hole_pitch"] = motor.bolt_circle / math.sqrt(2)
    before, after = ([put_on], fastening + tighten) if motor.flange_thickness else ([put_on, *fastening], tighten)
    face_radius = round_up(motor.bolt_circle / 2 + motor.screw.counterbore / 2 + wall / 2)
    shaft = _with_sleeve(core.input, clamp, collar, face + motor.shaft_length + kit.gap)
    return CoverEnd(
        shaft,
        _cover_bore(core, clamp, face),
        face_radius,
        before,
        after,
        cuts,
        values,
        "" if motor.flange_thickness else _ENTERING,
    )


def _motor_face(kit: Kit, core: Core, clamp: _Clamp, sleeve_start: float, highest: float) -> float:
    """The height of the motor's face: low enough for the collar, the shaft's end and the screws."""
    motor, lowest_cut = clamp.motor, min(core.floor, core.cover_face - core.cover_depth)
    for_collar = min(core.input.bottom, lowest_cut) - kit.gap - clamp.width - sleeve_start
    may_enter = core.input_core >= (motor.shaft_diameter + kit.play) / 2 + _SLEEVE_WALL - kit.play
    bore_end = (core.input.top if may_enter else core.input.bottom) - THINNEST_WALL
    if may_enter and core.pilot_room:  # the pilot's journal is too thin to be bored
        bore_end = min(bore_end, core.output.bottom)
    for_screws = _floor_over_screws(core, motor) - _screw_room(motor)
    return round_down(min(highest, for_collar, bore_end - kit.gap - motor.shaft_length, for_screws))


def _screw_room(motor: Motor) -> float:
    """The thickness of cover that the motor's screws need."""
    screw = motor.screw
    if motor.flange_thickness:
        length = screw.length_for(motor.flange_thickness + screw.engagement)
        return round_up(length - motor.flange_thickness + 0.6 * screw.diameter + THINNEST_WALL)
    return screw.length_for(_LEAST_GRIP + screw.diameter)


def _floor_over_screws(core: Core, motor: Motor) -> float:
    """The lowest surface of the cover above the motor's screws."""
    nearest = (motor.bolt_circle - motor.screw.counterbore) / 2
    floors = [floor for radius, floor in core.recesses if radius > nearest]
    return min([core.cover_face - (0 if core.cover_holes else core.cover_depth), *floors])


def _motor_screws(kit: Kit, core: Core, motor: Motor, face: float, start: float) -> Screws:
    """Screws through the motor's flange into the cover; or through the cover, from inside, into the motor."""
    screw, centers = motor.screw, circle(motor.bolt_circle / 2, motor.bolt_count, start)
    if motor.flange_thickness:
        return Screws(kit, screw, facing(centers, face, -1), motor.flange_thickness)
    # A motor's holes are shallow, so the screws enter by one diameter. The longest that sinks in is taken.
    room = _floor_over_screws(core, motor) - face
    length = max(each for each in map(screw.length_for, range(1, int(room) + 1)) if each <= room)
    return Screws(kit, screw, facing(centers, face, 1), length - screw.diameter, engagement=screw.diameter)


def _motor_holes(kit: Kit, motor: Motor, start: float) -> list[Hole]:
    radius = ((motor.screw.diameter if motor.flange_thickness else motor.screw.counterbore) + kit.play) / 2
    return [Hole(center, radius) for center in circle(motor.bolt_circle / 2, motor.bolt_count, start)]


def _motor_angle(kit: Kit, motor: Motor, holes: Sequence[Hole], sockets: Sequence[Hole]) -> float:
    """The angle of the motor's first hole at which its holes are clearest of the others, and of the sockets."""
    radius = _motor_holes(kit, motor, 0)[0].radius
    own = circle(motor.bolt_circle / 2, motor.bolt_count) * np.exp(1j * (np.pi / 4 + _TURNS[:, None]))

    def walls(others: Sequence[Hole]) -> Array:
        """The least wall (angle,) between an own hole and any of the others."""
        centers, radii = np.array([hole.center for hole in others]), np.array([hole.radius for hole in others])
        return (abs(own[..., None] - centers) - radii).min(axis=(1, 2), initial=np.inf).round(6) - radius

    to_holes, to_sockets = walls(holes), walls(() if motor.flange_thickness else sockets)
    deepest_break = 2 * sockets[0].radius - _SOCKET_FLOOR if sockets else 0
    fits = (to_holes >= THINNEST_WALL / 2) & (to_sockets >= -deepest_break)
    if not fits.any():
        problem = "has screws that run into other holes in the cover, however it is turned"
        raise Infeasible(
            MOTOR, problem, Change({"casing.screw": "M3"}), *kit.larger, Change({MOTOR: None}), code="clash"
        )
    best = int(np.where(fits, np.minimum(to_holes, to_sockets), -np.inf).argmax())
    if to_sockets[best] < 0:
        kit.sheet.note("sockets", "The counterbores of the motor's screws break into some of the sockets in the cover.")
    return float(np.pi / 4 + _TURNS[best])


def _access_angle(clamp: _Clamp, holes: Sequence[Hole]) -> float:
    """The turn of the collar at which the way to its screw is clearest of the holes."""
    centers, radii = np.array([hole.center for hole in holes]), np.array([hole.radius for hole in holes])
    seen = centers * np.exp(-1j * _TURNS[:, None]) - clamp.offset  # the way runs from the origin along +Y
    walls = np.where(seen.imag > 0, abs(seen.real), abs(seen)) - radii
    return float(_TURNS[walls.min(axis=1).round(6).argmax()])


def _add_collar(
    clamp: _Clamp, bottom: float, angle: float, screw_place: Matrices, hub: str
) -> tuple[AssemblyStep, list[AssemblyStep]]:
    """Add the collar and its screw. Returns the step that puts the collar on, and that which tightens it."""
    kit, place = clamp.kit, rotation(angle) @ translation(z=bottom)
    screw = Screws(kit, clamp.screw, screw_place[None], clamp.grip)
    own = np.linalg.inv(place) @ screw_place
    cuts = (
        Feature(block(-0.5j * _SLIT, clamp.radius + 1 + 0.5j * _SLIT, -1, clamp.width + 1), name="slit"),
        Feature(
            tube((clamp.screw.tap_drill + kit.play) / 2, -clamp.radius, 0),
            own,
            name="tapped hole",
            thread=clamp.screw.name,
        ),
        Feature(screw.clearance_holes(clamp.radius)[0].tool, own, name="screw hole"),
    )
    bore = clamp.sleeve + kit.play / 2
    values = {"bore": 2 * bore, "outer_diameter": 2 * clamp.radius, "width": clamp.width, "thread": clamp.screw.name}
    part = kit.part("clamp_collar", tube(clamp.radius, 0, clamp.width, bore, cuts), values)
    (name,) = kit.add(part, moved(turning(1), place))
    remark = "Turn it so that the hole for its screw will face the hole in the side of the cover."
    return AssemblyStep(name, hub, UP, remark=remark), screw.add("clamp_screw", turning(1), name)


def _with_sleeve(shaft: Shaft, clamp: _Clamp, bottom: float, bore_end: float) -> Shaft:
    bore = clamp.motor.shaft_diameter + clamp.kit.play
    slit_end = min(bottom + clamp.width + _SLIT_RUNOUT, shaft.bottom - clamp.kit.gap / 2, bore_end - clamp.kit.gap / 2)
    across = _SLIT / 2 + 1j * (clamp.sleeve + 1)
    cuts = (
        Feature(tube(bore / 2, bottom - 1, bore_end)),
        Feature(block(-across, across, bottom - 1, slit_end), name="slit"),
    )
    sleeve = (clamp.sleeve, bottom), (clamp.sleeve, shaft.bottom)
    return shaft.extended(sleeve, (), cuts, bore=bore, bore_depth=bore_end - bottom, sleeve_diameter=2 * clamp.sleeve)


def _cover_bore(core: Core, clamp: _Clamp, face: float) -> list[Corner]:
    """A pilot that is wider than the collar's cavity narrows to it at 45°, so that it prints without support."""
    pilot = (clamp.motor.pilot_diameter + clamp.kit.play) / 2
    pilot_end = face + round_up(clamp.motor.pilot_height + clamp.kit.gap / 2)
    cavity = max(clamp.sweep, pilot) if abs(pilot - clamp.sweep) < THINNEST_WALL else clamp.sweep
    rise = min(max(pilot - cavity, 0), core.floor - pilot_end - THINNEST_WALL)
    narrowing = (pilot - rise, pilot_end + rise), (cavity, pilot_end + rise), (cavity, core.floor)
    return [(pilot, face), (pilot, pilot_end), *narrowing, *core.cover_cavity(cavity)]
