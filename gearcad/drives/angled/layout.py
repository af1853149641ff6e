"""The layout steps that worm, bevel, hypoid and crossed helical pairs share."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from gearcad.drives.angled.keys import AngledKeys
from gearcad.errors import Change, Infeasible, ProfileFault, Remedy, Vary
from gearcad.geometry.rounding import significant
from gearcad.keys.per_gear import each, resolved, vary
from gearcad.model import Body, Mechanism, Pair
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gear_cutting import standard_gears
from gearcad.profiles.involute import Gear

_POSES = 16  # The number of poses in one tooth cycle.


def gears_of(
    keys: AngledKeys, sheet: DataSheet, shifts: Sequence[float], helix_angles: Sequence[float] = (0, 0)
) -> tuple[float, list[Gear]]:
    """The module, and the two gears before their tips are shortened."""
    module = sheet.values["module"] = keys.module
    if keys.backlash >= math.pi * module / min(math.cos(angle) for angle in helix_angles):
        remedy = Change({"backlash": significant(0.05 * module, 2)})
        raise Infeasible("backlash", "leaves no teeth, since it is a whole pitch or more", remedy)
    sheet.values |= {"backlash": keys.backlash, "ratio": keys.teeth[1] / keys.teeth[0]}
    sheet.resolved["profile_shift"] = list(shifts)
    return module, standard_gears(keys, keys.teeth, [module] * 2, helix_angles, shifts)


def with_short_tips(keys: AngledKeys, sheet: DataSheet, gears: list[Gear], automatic: float = 0.0) -> list[Gear]:
    """The gears after `tip_shortening`. `automatic` is the amount, in modules, that "auto" stands for."""
    amounts = [automatic] * 2 if keys.tip_shortening == "auto" else each("tip_shortening", keys.tip_shortening, 2)
    if keys.tip_shortening == "auto" and automatic > 1e-9:
        message = f"Both tips are shortened by {automatic:.4g} modules, to keep the bottom clearance."
        sheet.note("tip_shortening", message)
    sheet.resolved["tip_shortening"] = resolved(amounts)
    return [replace(gear, addendum=gear.addendum - amount) for gear, amount in zip(gears, amounts, strict=True)]


@contextmanager
def refusing_faults(keys: AngledKeys, name: str, index: int, key: str, *own_remedies: Remedy) -> Iterator[None]:
    """Turns a `ProfileFault` of gear `index` into a refusal that names a key and offers remedies.

    `key` is the design key that is most often at fault in this kind of drive, and `own_remedies` change it.
    """
    try:
        yield
    except ProfileFault as fault:
        less_backlash = Vary("backlash", keys.backlash, 0.0)
        remedies: list[Remedy]
        if fault.code == "pointed":
            less_addendum = vary("addendum", each("addendum", keys.addendum, 2), index, 0.2)
            key, remedies = f"addendum and {key}", [*own_remedies, less_addendum, less_backlash]
        elif fault.code == "closed":
            less_dedendum = vary("dedendum", each("dedendum", keys.dedendum, 2), index, 0.4)
            less_pressure_angle = Vary("pressure_angle", keys.pressure_angle, 10.0)
            key, remedies = "dedendum", [less_dedendum, less_pressure_angle, *own_remedies, less_backlash]
        elif fault.code == "root_radius":
            key, remedies = "root_radius", [Change({"root_radius": None})]
        else:
            more_teeth = vary("teeth", keys.teeth, index, keys.teeth[index] + 24)
            standard = Change(dict.fromkeys(("addendum", "dedendum", "tip_shortening", "profile_shift")))
            remedies = [*own_remedies, more_teeth, standard]
        raise Infeasible(key, f"the {name} cannot be cut: {fault}", *remedies, code=f"{fault.code} {index}") from None


def in_mesh(keys: AngledKeys, sheet: DataSheet, driving: Body, wheel: Body) -> Mechanism:
    """The mechanism of the two bodies. Its cycle is one pitch of the driving gear."""
    sheet.resolved["root_radius"] = resolved([body.part.values["root_radius"] for body in (driving, wheel)])
    return Mechanism(
        [driving, wheel],
        sheet.values["module"],
        [Pair(driving.name, wheel.name)],
        cycle=2 * math.pi / keys.teeth[0],
        output=wheel.name,
        steps=_POSES,
    )


def warn_of_undercut(sheet: DataSheet, name: str) -> None:
    message = f"The {name} is undercut, which weakens its root. More teeth, shift or pressure_angle avoid it."
    sheet.warn("undercut", message)


def describe_bevel_teeth(keys: AngledKeys, sheet: DataSheet, form: str, section: str, **values: object) -> None:
    """Enter both gears for their drawings. They are no gear cutting machine's teeth, so these go by points."""
    values = {"module": keys.module, "module_section": section, "pressure_angle": keys.pressure_angle, **values}
    for name in ("pinion", "wheel"):
        sheet.describe_teeth(name, form, True, **values)
