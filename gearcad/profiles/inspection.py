"""The sizes by which an involute tooth's thickness is measured, in normal modules. Backlash is in the gear."""

import math

from gearcad.profiles.involute import Gear, inverse_involute, involute


def span(gear: Gear, count: int) -> tuple[float, float]:
    """Over so many teeth, and the radius at which the anvils touch."""
    transverse = 2 * gear.base_radius * (gear.base_half_angle + (count - 1) * math.pi / gear.teeth)
    length = transverse * gear.base_helix_cosine
    return length, math.hypot(gear.base_radius, length * gear.base_helix_cosine / 2)


def over_pins(gear: Gear, pin: float) -> tuple[float, float, float] | None:
    """Over two pins, or between them in a ring; the radius at which they touch; and that of their centers.

    On helical teeth they are balls. None if the pin cannot touch both flanks.
    """
    cosine = gear.base_helix_cosine
    value = gear.base_half_angle + gear.outward * pin / (2 * gear.base_radius * cosine)
    value -= 0 if gear.internal else math.pi / gear.teeth
    if value <= 0:
        return None
    angle = inverse_involute(value)
    center = gear.base_radius / math.cos(angle)
    roll = gear.base_radius * math.tan(angle) - gear.outward * pin / 2 * cosine
    across = 2 * center * (math.cos(math.pi / (2 * gear.teeth)) if gear.teeth % 2 else 1)
    return (across + gear.outward * pin, math.hypot(gear.base_radius, roll), center) if roll > 0 else None


def chordal(gear: Gear) -> tuple[float, float]:
    """The normal thickness on the reference circle, and its height from the tip, on the virtual spur gear."""
    radius = gear.reference_radius / math.cos(gear.helix_angle) ** 2
    half = gear.base_half_angle - involute(gear.transverse_pressure_angle)
    half = math.pi / gear.teeth - half if gear.internal else half
    angle = half * gear.reference_radius * math.cos(gear.helix_angle) / radius
    return 2 * radius * math.sin(angle), gear.outward * (
        gear.tip_radius - gear.reference_radius + radius * (1 - math.cos(angle))
    )
