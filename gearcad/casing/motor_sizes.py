"""The motor that a design names, or whose sizes it gives."""

import math
from typing import Any

from gearcad.errors import Change, Infeasible
from gearcad.geometry.rounding import round_up
from gearcad.hardware.kit import THINNEST_WALL, Kit
from gearcad.keys.casing import MotorKeys
from gearcad.stock.fasteners import SCREWS
from gearcad.stock.motors import MOTORS, Motor

MOTOR = "casing.motor"
_USUAL = {"pilot_height": 2.0, "flange_thickness": 0.0}
_NEEDED = ("pilot_diameter", "bolt_circle", "screw", "shaft_diameter", "shaft_length")


def motor_of(kit: Kit) -> Motor | None:
    given = kit.given(MOTOR)
    if not isinstance(given, MotorKeys):
        return MOTORS.get(given)
    sizes: dict[str, Any] = dict(vars(MOTORS[given.like]) if given.like else _USUAL)
    sizes |= {key: value for key, value in given if value is not None and key not in ("like", "hole_pitch")}
    if given.screw:
        sizes["screw"] = SCREWS[given.screw]
    if given.hole_pitch:
        if given.bolt_circle or given.bolt_count != 4:
            remedy = Change({f"{MOTOR}.hole_pitch": None})
            raise Infeasible(f"{MOTOR}.hole_pitch", "is for four holes, in place of a bolt_circle", remedy)
        sizes["bolt_circle"] = math.sqrt(2) * given.hole_pitch
    if missing := [key for key in _NEEDED if key not in sizes]:
        problem = f"lacks {', '.join(missing)}; give them, or the motor that it is like"
        raise Infeasible(MOTOR, problem, *(Change({f"{MOTOR}.like": name}) for name in MOTORS), code="missing")
    motor = Motor(**sizes)
    _need_room_for_holes(motor, kit.play, "hole_pitch" if given.hole_pitch else "bolt_circle")
    return motor


def _need_room_for_holes(motor: Motor, play: float, key: str) -> None:
    """`key` is the one by which the design places the holes."""
    past_pilot = motor.pilot_diameter + motor.screw.hole + 2 * (THINNEST_WALL + play)
    apart = (motor.screw.counterbore + THINNEST_WALL) / math.sin(math.pi / motor.bolt_count)
    if motor.bolt_circle < max(past_pilot, apart):
        least = round_up(max(past_pilot, apart) / (math.sqrt(2) if key == "hole_pitch" else 1))
        problem = f"makes the holes break into the pilot or into each other; it must be at least {least:g} mm"
        raise Infeasible(f"{MOTOR}.{key}", problem, Change({f"{MOTOR}.{key}": least}))
