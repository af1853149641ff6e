"""Place the gears of a train, and phase each to its mate.

Each mesh is mounted as an involute pair. That pair is then turned and moved, so that its pinion is the earlier gear.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from gearcad.drives.involute.pair import mesh_with_gear, mesh_with_rack
from gearcad.drives.train.cutting import Cut
from gearcad.drives.train.members import Member
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Array, Matrices, inverse, rotation, translation
from gearcad.geometry.rounding import round_up
from gearcad.keys.rules import with_values, written
from gearcad.model import MountingError, Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.motions import Pose
from gearcad.parts.parallel import with_errors

_LEAST_SHARED_FACE = 0.5  # modules


@dataclass(frozen=True)
class Mounted:
    """A gear in its place. A rack has the speed of its pinion."""

    pose: Pose
    speed: float  # turns for one turn of the input
    mesh: Values  # the data sheet of the mesh with its mate
    cases: tuple[MountingError, ...] = ()
    travel: tuple[float, float] | None = None  # the input angles between which a rack stays in mesh

    @property
    def place(self) -> Matrices:
        return np.asarray(self.pose(np.zeros(())))

    @property
    def bottom(self) -> float:
        return float(self.place[2, 3])


def mount(
    sheet: DataSheet, cuts: Mapping[Member, Cut], distances: Mapping[Member, float], directions: Mapping[Member, float]
) -> dict[Member, Mounted]:
    """`directions` are in radians."""
    mounted: dict[Member, Mounted] = {}
    for member in cuts:
        height = member.given.axial_position
        with member.refusing():
            if member.mate:
                mounted[member] = _in_mesh(
                    sheet, member, cuts, mounted[member.mate], distances[member], directions[member]
                )
            elif member.carrier:
                carrier = mounted[member.carrier]
                lift = (_above(member, cuts, mounted) if height is None else height) - carrier.bottom
                mounted[member] = _turning(translation(z=lift) @ carrier.place, carrier.speed, {})
            else:
                mounted[member] = _turning(translation(z=height or 0.0), 1.0, {})
    return mounted


def top_of(cut: Cut, mounted: Mounted) -> float:
    return mounted.bottom + cut.wheel.width + cut.wheel.part.values.get("hub_length", 0.0)


def _above(member: Member, cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted]) -> float:
    """The height at which it, and any wider gear that it drives, are a module above all that is mounted so far."""
    overhang = max(cuts[each].wheel.width for each in (member, *member.driven)) - cuts[member].wheel.width
    return max(top_of(cuts[each], own) for each, own in mounted.items()) + round_up(member.keys.module) + overhang / 2


def _turning(place: Matrices, speed: float, mesh: Values) -> Mounted:
    return Mounted(lambda angle: place @ rotation(speed * angle), speed, mesh)


def _in_mesh(
    sheet: DataSheet, member: Member, cuts: Mapping[Member, Cut], driver: Mounted, distance: float, direction: float
) -> Mounted:
    assert member.mate
    pinion, own, module = cuts[member.mate], cuts[member], member.keys.module
    assert pinion.tooth
    widths, lift = (pinion.wheel.width, own.wheel.width), _lift(member, cuts, driver)
    shared = min(min(widths), sum(widths) / 2 - abs(lift))
    keys = with_values(member.keys, backlash=module * (pinion.gear.thinning + own.gear.thinning))
    pair_sheet = DataSheet(keys)
    gears, gauges = [pinion.gear, own.gear], [pinion.cutting.gauge(0), own.cutting.gauge(0)]
    cutting = replace(own.cutting, sheet=pair_sheet, gears=gears, gauges=gauges)
    wheels = [pinion.wheel, own.wheel]
    if own.tooth:
        pair = mesh_with_gear(keys, cutting, [pinion.tooth, own.tooth], wheels, distance, shared)
    else:
        pair = mesh_with_rack(keys, cutting, pinion.tooth, wheels, own.gear, distance, shared)
    for warning in pair_sheet.warnings:
        sheet.warn(warning.code, f"{member.mate.name} with {member.name}: {warning.message}")

    # In a pair, the teeth meet toward +X. The axis of a ring lies the other way.
    toward_mesh = direction + (math.pi if member.keys.internal else 0.0)
    x, y, z = driver.place[:3, 3]
    frame = translation(x, y, z - (max(widths) - widths[0]) / 2) @ rotation(toward_mesh)
    start = math.remainder(cmath.phase(complex(*driver.place[:2, 0])) - toward_mesh, 2 * math.pi / pinion.gear.teeth)
    # A gear that is moved along its own teeth stays in phase.
    turn = lift * own.wheel.mid_face_turn / (widths[1] / 2)
    along_teeth = translation(z=lift) @ (rotation(turn) if own.tooth else translation(y=turn))

    def pose(angle: Array) -> Matrices:
        return frame @ pair.bodies[1].pose(start + driver.speed * angle) @ along_teeth

    pitch_point = np.array([module * pinion.gear.reference_radius, 0, max(widths) / 2])
    angle = math.radians(pair_sheet.values["working_pressure_angle"])
    errors = with_errors(pair, keys.misalignment, keys.center_distance_tolerance, angle, pitch_point).cases
    cases = tuple(
        MountingError(f"{each.description}, at {member.name}", member.piece.name, frame @ each.error @ inverse(frame))
        for each in errors
    )
    mesh = {"meshes_with": member.mate.name, **pair_sheet.values, "common_face_width": shared}
    mesh |= {"face_offset": lift} if lift else {}
    if not pair.travel:
        return replace(_turning(pose(np.zeros(())), driver.speed / mesh["ratio"], mesh), cases=cases)
    first, last = sorted((end - start) / driver.speed for end in pair.travel)
    return Mounted(pose, driver.speed, mesh, cases, (first, last))


def _lift(member: Member, cuts: Mapping[Member, Cut], driver: Mounted) -> float:
    """By how much a gear lies above the place at which it is centered on its mate."""
    assert member.mate
    widths = cuts[member.mate].wheel.width, cuts[member].wheel.width
    centered = driver.bottom + (widths[0] - widths[1]) / 2
    lift = 0.0 if member.given.axial_position is None else member.given.axial_position - centered
    most = 0.0 if member.keys.herringbone else max(sum(widths) / 2 - _LEAST_SHARED_FACE * member.keys.module, 0.0)
    if abs(lift) > most + 1e-9:
        limits = f"from {centered - most:g} to {centered + most:g}" if most else f"{centered:g}"
        problem = f"must be {limits} mm, for its teeth to meet those of {written(member.mate.name)}"
        raise Infeasible("axial_position", problem, Change({"axial_position": round(centered, 6)}))
    return lift
