"""The parts, the motion and the data sheet of a gear train."""

import cmath
import math
from collections.abc import Mapping
from functools import partial

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.layout import Layout, usual_advice
from gearcad.drives.train.cutting import Cut, cut_gears, features_of, plain_gear
from gearcad.drives.train.keys import TrainKeys
from gearcad.drives.train.members import Member, members_of
from gearcad.drives.train.mounting import Mounted, mount
from gearcad.drives.train.pieces import gear_body, rows_of, shaft_bodies
from gearcad.drives.train.ratio import TOLERANCE, with_gears
from gearcad.drives.train.shifts import Gears, tight_distance, with_shifts
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Matrices, rotation, translation
from gearcad.keys.per_gear import resolved
from gearcad.keys.rules import only_with, written
from gearcad.loading.case import INVOLUTE_CURES, Shaft, Support
from gearcad.model import Mechanism, Pair, Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.grooves import with_grooves
from gearcad.parts.meshings import Meshing, RunningGear, meshing

_IN_LINE_ROUNDS = 30
_IN_LINE_ROOM = 2.0  # modules by which shifts may move the last gear, to bring it in line


def lay_out(keys: TrainKeys, sheet: DataSheet) -> Layout:
    keys = with_gears(keys, sheet)
    members = members_of(keys, sheet)
    gears, solved, distances, directions = _geometry(keys, members)
    if solved:
        listed = ", ".join(f"{member.name} {round(gears[member].shift, 4) + 0.0:.4f}" for member in solved)
        sheet.note("profile_shift", f"Profile shifts solved for the center distances: {listed}.")
    module = min(member.keys.module for member in members)
    cuts = cut_gears(sheet, gears, distances, solved, sheet.chord_error(module))
    mounted, path = mount(sheet, cuts, distances, directions), _path(members[-1])
    if len(angles := {member.keys.pressure_angle for member in members}) == 1:
        sheet.values["pressure_angle"] = angles.pop()
    _enter_ratio(keys, sheet, members[-1], mounted)
    for member in members:
        cuts[member].wheel.part.values.update(_values(keys, member, cuts, mounted, path))
        _describe_meshes(sheet, member, mounted)
    sheet.gear_count, sheet.meshings = len(members), _meshings(members, path, cuts, mounted)
    mechanism = with_grooves(_mechanism(sheet, cuts, mounted, module), keys.groove)
    support, unfolded = _support(keys, members, path), _unfolded(mechanism, distances, members)
    return Layout(sheet, mechanism, partial(_advice, members), support=support, unfolded=unfolded)


def _geometry(
    keys: TrainKeys, members: list[Member]
) -> tuple[Gears, list[Member], dict[Member, float], dict[Member, float]]:
    """The shifted gears; those whose shifts were solved; and each gear's distance and direction from its mate."""
    plain, driven = {member: plain_gear(member) for member in members}, [member for member in members if member.mate]
    wanted = {member: member.given.center_distance for member in driven if member.given.center_distance}
    directions = {member: math.radians(member.given.direction or 0.0) for member in driven}
    last = _last_in_line(members[-1]) if keys.in_line else None
    for _ in range(_IN_LINE_ROUNDS):  # The shifts of the last mesh may move its mate, if that is an idler.
        gears, solved = with_shifts(plain, wanted)
        distances = {}
        for member in driven:
            with member.refusing():
                distances[member] = wanted.get(member) or tight_distance(member, gears)
        if not last or not last.mate:
            break
        back = -sum(cmath.rect(distances[each], directions[each]) for each in _path(last.mate) if each.mate)
        directions[last] = cmath.phase(back)
        if abs(abs(back) - distances[last]) < 1e-9:
            break
        if abs(abs(back) - distances[last]) > _IN_LINE_ROOM * last.keys.module:
            problem = (
                f"needs {written(last.name)} to mesh at {abs(back):.4f} mm, and it does at {distances[last]:.4f} mm"
            )
            more = round(2 * (abs(back) - distances[last]) * math.cos(plain[last].helix_angle) / last.keys.module)
            raise Infeasible(
                "in_line", problem, Change({f"{last.table}.teeth": last.given.teeth + more}), Change({"in_line": None})
            )
        wanted[last] = abs(back)
    return gears, solved, distances, directions


def _last_in_line(output: Member) -> Member:
    last = output.lead
    if not last.mate or last.keys.rack:
        raise Infeasible("in_line", "needs a last gear that turns on a shaft of its own", Change({"in_line": None}))
    with last.refusing():
        for key in ("direction", "center_distance"):
            only_with(last.given, key, False, "no in_line, which solves it")
    return last


def _path(member: Member) -> list[Member]:
    """The gears by which the motion reaches this one, from the input on."""
    before = member.mate or member.carrier
    return [*(_path(before) if before else []), member]


def _enter_ratio(keys: TrainKeys, sheet: DataSheet, output: Member, mounted: Mapping[Member, Mounted]) -> None:
    own = mounted[output]
    if output.keys.rack:
        only_with(keys, "ratio", False, "a last gear that turns")
        sheet.values["travel_per_turn"] = own.mesh["travel_per_turn"] * abs(own.speed)
    else:
        ratio = sheet.values["ratio"] = round(1 / own.speed, 12)
        if keys.ratio and abs(abs(ratio / keys.ratio) - 1) > (1e-9 if keys.exact_ratio else 1.02 * TOLERANCE):
            raise Infeasible("ratio", f"is {ratio:.6g} with these gears", Change({"ratio": None, "exact_ratio": None}))
    sheet.values["contact_ratio"] = min(each.mesh["contact_ratio"] for each in mounted.values() if each.mesh)
    sheet.values |= {"input_speed": keys.input_speed} if keys.input_speed else {}


def _values(
    keys: TrainKeys, member: Member, cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted], path: list[Member]
) -> Values:
    """A gear's place, speed and torque, and the values of the mesh with its mate. Losses are left out."""
    own = mounted[member]
    x, y, z = (own.place[:3, 3].round(9) + 0.0).tolist()
    values: Values = {"module": member.keys.module, "axial_position": z}
    if len({each.keys.pressure_angle for each in cuts}) > 1:
        values["pressure_angle"] = member.keys.pressure_angle
    torque = keys.input_torque or (keys.output_torque or 0.0) * abs(mounted[path[-1]].speed)
    is_driven = member in path and member.mate is not None
    drives = any(each in path for each in member.driven)
    if not member.keys.rack:
        values |= {"axis_x": x, "axis_y": y, "turns": own.speed}
        values |= {"speed": keys.input_speed * own.speed} if keys.input_speed else {}
        # An idler passes the force from tooth to tooth, and so has no torque on its shaft.
        values |= (
            {"torque": torque / abs(own.speed) if is_driven != drives or member is path[-1] else 0.0} if torque else {}
        )
    values |= {"fixed_to": member.carrier.name} if member.carrier else {}
    values |= {"mesh_ratio" if key == "ratio" else key: value for key, value in own.mesh.items()}
    if member.keys.rack:
        values["travel_per_turn"] *= abs(own.speed)  # of the input, as for the whole train
    if torque and member.mate:
        diameter = cuts[member.mate].wheel.part.values["reference_diameter"]
        values["tangential_force"] = 2000 * torque / abs(mounted[member.mate].speed) / diameter if is_driven else 0.0
    return values


def _meshings(
    members: list[Member], path: list[Member], cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted]
) -> list[Meshing]:
    gears = {member: cut.gear for member, cut in cuts.items()}

    def running(member: Member) -> RunningGear:
        cut, is_idler = cuts[member], bool(member.mate) and any(each in path for each in member.driven)
        cutter, values = cut.cutting.cutters.get(0, 0), cut.wheel.part.values
        if "bore" not in values and not member.keys.rack:  # A cluster is bored after its gears are joined.
            values = values | {"bore": getattr(features_of(member.piece, gears), "bore", None) or 0.0}
        place = members.index(member)
        return RunningGear(
            member.name, member.piece.name, place, cut.gear, values, 1, is_idler, bool(member.keys.rack), cutter
        )

    meshings = []
    for member, mate in ((member, member.mate) for member in path if member.mate):
        keys, speed = member.keys, mounted[mate].speed
        pair = running(mate), running(member)
        meshings.append(
            meshing(*pair, keys.module, mounted[member].mesh, keys.herringbone, keys.groove, 1 / speed, speed)
        )
    return meshings


def _describe_meshes(sheet: DataSheet, member: Member, mounted: Mapping[Member, Mounted]) -> None:
    """Enter for a gear's drawing the center distance to each mate, and the widest range of the backlash."""
    meshes = [mounted[each].mesh for each in (member, *member.driven) if each.mate]
    values = sheet.toothings[member.name][0].values
    values["herringbone"] = member.keys.herringbone
    if meshes:
        values["center_distance"] = resolved([mesh["center_distance"] for mesh in meshes])
    if meshes and all("least_backlash" in mesh for mesh in meshes):
        values["least_backlash"] = min(mesh["least_backlash"] for mesh in meshes)
        values["greatest_backlash"] = max(mesh["greatest_backlash"] for mesh in meshes)
    elif meshes:
        values["backlash"] = resolved([mesh["backlash"] for mesh in meshes])


def _mechanism(
    sheet: DataSheet, cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted], module: float
) -> Mechanism:
    bodies = [gear_body(sheet, piece, cuts, mounted) for piece in dict.fromkeys(member.piece for member in mounted)]
    pairs = []
    for member, mate in ((member, member.mate) for member in mounted if member.mate):
        rows = rows_of(mate.piece, mounted).index(mate), rows_of(member.piece, mounted).index(member)
        cycle = 2 * math.pi / mate.given.teeth / abs(mounted[mate].speed)
        pairs.append(Pair(mate.piece.name, member.piece.name, tooth_rows=rows, cycle=cycle))
    for shaft, gears in shaft_bodies(cuts, mounted, sheet.resolved["tolerance"]):
        bodies.append(shaft)
        pairs += [Pair(shaft.name, piece.name, fit=True) for piece in dict.fromkeys(gear.piece for gear in gears)]
    travels = [each.travel for each in mounted.values() if each.travel]
    return Mechanism(
        bodies,
        module,
        pairs,
        cycle=max(pair.cycle for pair in pairs),
        output=list(mounted)[-1].piece.name,
        cases=[case for each in mounted.values() for case in each.cases],
        travel=(max(first for first, _ in travels), min(last for _, last in travels)) if travels else None,
    )


def _unfolded(mechanism: Mechanism, distances: Mapping[Member, float], members: list[Member]) -> dict[str, Matrices]:
    """Each mesh leads on the way that its branch has begun. A gear's second mate goes on its other side."""
    heights, senses = {members[0]: 0.0}, {members[0]: 1}
    for member in members[1:]:
        before = member.mate or member.carrier
        assert before
        senses[member] = senses[before] * (-1) ** (before.driven.index(member) if member.mate else 0)
        heights[member] = heights[before] + senses[member] * distances.get(member, 0.0)
    places = {}
    for member in members:
        for body in (body for body in mechanism.bodies if body.name in (member.name, f"{member.name}_shaft")):
            facing_back = rotation(math.pi * (bool(member.keys.rack) and senses[member] > 0))
            along = -body.part.values["length"] / 2 if member.keys.rack else 0.0
            places[body.name] = (
                translation(heights[member], z=body.matrix(0)[2, 3]) @ facing_back @ translation(y=along)
            )
    return places


def _support(keys: TrainKeys, members: list[Member], path: list[Member]) -> Support:
    """The torque passes from the first gear to the last. Other branches run idle."""
    leads = [member for member in reversed(path) if member.mate]
    for key in ("input_torque", "output_torque"):
        only_with(keys, key, leads, "a last gear that is not on the shaft of the first")
    shafts = [Shaft(tuple(dict.fromkeys(each.piece.name for each in members if each.lead is lead))) for lead in leads]
    idle = tuple(member.piece.name for member in members if member.mate and member not in path)
    return Support(shafts, idle=idle, cures=INVOLUTE_CURES)


def _advice(members: list[Member], result: CheckResult) -> str:
    meshes = [{member.piece.name, member.mate.piece.name} for member in members if member.mate]
    if result.verdict == Verdict.INTERFERENCE and set(result.pairs[0].bodies) not in meshes:
        return "These two are in each other's way. Change a direction, an axial_position or a shaft's ends."
    if result.case and not result.passed:
        return "Give more backlash, or tighter mounting tolerances; crowning makes up for misalignment."
    return usual_advice(result)
