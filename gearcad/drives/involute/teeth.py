"""Cut the teeth of an involute design: from its keys to each gear's numbers, and from those to its section."""

import math
from dataclasses import replace

from gearcad.drives.involute.keys import InvoluteKeys
from gearcad.errors import Change, Infeasible, Vary
from gearcad.keys.gears import need_helix
from gearcad.keys.per_gear import each, open_entries, resolved, vary
from gearcad.parts.gear_cutting import GearCutting, note_smaller_root_radius, standard_gears
from gearcad.profiles import pairs
from gearcad.profiles.involute import STANDARD_ROOT_RADIUS, Gear, Tooth
from gearcad.profiles.root_radius import HARMLESS_OVERSHOOT, RACK_TEETH, cleared_radius

_FEWEST_CUTTER_TEETH = 3


def gears_of(keys: InvoluteKeys, module: float, teeth: list[int]) -> list[Gear]:
    """The gears as the keys give them: before any shift is solved, and before their tips are shortened."""
    need_helix(keys.herringbone, keys.helix_angle)
    count, helix = len(teeth), math.radians(keys.helix_angle)
    if keys.internal and teeth[-1] <= (teeth[0] if count == 2 else _FEWEST_CUTTER_TEETH):
        what = f"its pinion of {teeth[0]}" if count == 2 else "a cutter"
        problem = f"a ring of {teeth[-1]} teeth is too small for {what}; it needs more teeth than that"
        swapped = [Change({"teeth": teeth[::-1]})] if teeth[-1] < teeth[0] else []  # the ring may have come first
        raise Infeasible("teeth", problem, *swapped, vary("teeth", teeth, count - 1, teeth[0] + 30))
    shifts = [shift or 0.0 for shift in open_entries("profile_shift", keys.profile_shift, count)]
    if keys.rack and shifts[-1]:
        if count == 1 or isinstance(keys.profile_shift, tuple):
            raise Infeasible("profile_shift", "must be 0 on a rack", Change({"profile_shift": [*shifts[:-1], 0]}))
        shifts[-1] = 0.0  # a single shift is the pinion's
    helix_angles = [helix, helix if keys.internal else -helix]
    rings = [count - 1] if keys.internal else []
    return standard_gears(keys, teeth, [module] * count, helix_angles, shifts, rings)


def cut_teeth(keys: InvoluteKeys, cutting: GearCutting, distance: float) -> tuple[list[Tooth], Gear | None]:
    """The teeth of the gears, and the rack if there is one. `distance` is the center distance in modules."""
    shortenings, rack = _tip_shortenings(keys, cutting), None
    teeth: list[Tooth] = []
    for index, gear in enumerate(cutting.gears):
        if cutting.names[index] == "rack":
            rack = replace(gear, addendum=gear.addendum - (shortenings[index] or 0.0))
        elif gear.internal:
            pinion = teeth[0] if teeth else None
            ring, shortenings[index] = cutting.ring(index, shortenings[index], pinion, _cutter_teeth(keys, cutting))
            teeth.append(ring)
        else:
            teeth.append(cutting.external(index, shortenings[index] or 0.0))
    cutting.sheet.resolved["tip_shortening"] = resolved([each or 0.0 for each in shortenings])

    if len(teeth) == 2:
        return [cutting.cleared(i, teeth[i], [(teeth[1 - i].gear, distance)]) for i in (0, 1)], None
    if teeth and rack:
        return cleared_with_rack(cutting, teeth[0], rack, distance)
    if not keys.internal and keys.root_radius is None:
        _note_lone_fillet(cutting, teeth[0].gear if teeth else replace(cutting.gears[0], teeth=RACK_TEETH))
    return teeth, rack


def _tip_shortenings(keys: InvoluteKeys, cutting: GearCutting) -> list[float | None]:
    """For each gear, in modules. None leaves it to the cutting of the ring."""
    if keys.tip_shortening != "auto":
        return each("tip_shortening", keys.tip_shortening, len(cutting.gears))
    loss = pairs.bottom_clearance_loss(*cutting.gears) if cutting.names[-1] == "wheel" else 0.0
    if loss > 1e-9:
        message = f"The tips of both gears are shortened by {loss:.4g} modules, to keep the bottom clearance."
        cutting.sheet.note("tip_shortening", message)
    return [None if gear.internal else loss for gear in cutting.gears]


def _cutter_teeth(keys: InvoluteKeys, cutting: GearCutting) -> int:
    ring_teeth = cutting.gears[-1].teeth
    # A cutter leaves room for pinions up to its own size, so a lone ring gets a large one.
    usual = cutting.gears[0].teeth if len(cutting.gears) == 2 else max(ring_teeth - 10, 2 * ring_teeth // 3)
    cutter = cutting.sheet.resolved["cutter_teeth"] = keys.cutter_teeth or usual
    if cutter >= ring_teeth:
        raise Infeasible("cutter_teeth", f"must be under the ring's {ring_teeth}", Vary("cutter_teeth", cutter, usual))
    return cutter


def cleared_with_rack(cutting: GearCutting, pinion: Tooth, rack: Gear, distance: float) -> tuple[list[Tooth], Gear]:
    """A pinion and its rack, with fillets that clear each other's tips."""
    stand_in = replace(rack, teeth=RACK_TEETH)
    distance += stand_in.reference_radius
    pinion = cutting.cleared(0, pinion, [(stand_in, distance)])
    if (radius := cleared_radius(stand_in, pinion.gear, distance)) is not None:
        note_smaller_root_radius(cutting.sheet, "rack", radius)
        rack = replace(rack, root_radius=radius)
    return [pinion], rack


def _note_lone_fillet(cutting: GearCutting, gear: Gear) -> None:
    """With no mate to fit it to, the usual fillet stays. A rack of the same teeth is the worst that it may meet."""
    if gear.flank_depth(STANDARD_ROOT_RADIUS) > gear.addendum - HARMLESS_OVERSHOOT:
        return
    rack = replace(gear, teeth=RACK_TEETH, shift=0.0)
    distance = gear.reference_radius + gear.shift + rack.reference_radius
    if (radius := cleared_radius(gear, rack, distance)) is not None:
        message = f"A rack or a very large mate would bear on this fillet. root_radius = {radius:g} clears any mate."
        cutting.sheet.note("fillet_for_small_mates", message)
