"""The torque and the speed of each mesh of a planetary drive, without losses."""

from collections.abc import Mapping, Sequence

import numpy as np

from gearcad.analysis.planetary import Scheme
from gearcad.drives.planetary.speeds import OuterShafts
from gearcad.drives.planetary.stage import Train
from gearcad.model import Part
from gearcad.parts.meshings import Meshing, RunningGear, meshing
from gearcad.parts.wheels import CylindricalGear


def mesh_torques(scheme: Scheme, teeth: list[int], outer: OuterShafts) -> dict[str, float]:
    """The torque that each sun and ring gives to its planets, for 1 at the input.

    On each planet these cancel, each times its lever. On each shaft they add up to the torque from outside, where a
    carrier counts all those of its stage in the opposite sense.
    """
    levers = scheme.levers(teeth)
    meshes = [(stage, mesh) for stage in scheme.stages for mesh in stage.meshes]
    gain = (levers[outer.input] - levers[outer.third]) / (levers[outer.output] - levers[outer.third])
    outside = {outer.input: 1.0, outer.output: -gain, outer.third: gain - 1}
    rows = [[mesh.lever(teeth) * (own is stage) for own, mesh in meshes] for stage in scheme.stages]
    sums = [0.0] * len(rows)
    for lever in levers.values():
        shaft = {name for name, other in levers.items() if abs(other - lever) < 1e-12}
        rows.append([(mesh.name in shaft) - (f"{stage.prefix}carrier" in shaft) for stage, mesh in meshes])
        sums.append(sum(outside.get(name, 0.0) for name in shaft))
    torques = np.linalg.lstsq(np.array(rows, dtype=float), np.array(sums))[0]
    return {mesh.name: float(torque) for (_, mesh), torque in zip(meshes, torques, strict=True)}


def meshings(
    train: Train,
    scheme: Scheme,
    wheels: Sequence[Mapping[int, CylindricalGear]],
    made: Mapping[str, Part],
    planets: Sequence[int],
    distances: Sequence[float],
    speeds: Mapping[str, float],
    outer: OuterShafts,
) -> list[Meshing]:
    """`wheels`, `planets` and `distances` have an entry for each stage. A mesh that runs idle is left out.

    `made` are the finished parts. A casing gives its rings a thicker rim than they were cut with.
    """
    teeth = [gear.teeth for gear in train.gears]
    torques, found = mesh_torques(scheme, teeth, outer), []
    for stage, own, count, distance in zip(scheme.stages, wheels, planets, distances, strict=True):
        loaded = [mesh for mesh in stage.meshes if abs(torques[mesh.name]) > 1e-9]
        for mesh in loaded:
            i, k, name = mesh.wheel, mesh.planet_row, f"{stage.prefix}planet"
            cutter = train.gears[k].teeth * mesh.internal
            sizes = own[i].part.values
            sizes = sizes | {"outer_diameter": made[mesh.name].values["outer_diameter"]} if mesh.internal else sizes
            central = RunningGear(mesh.name, mesh.name, i, train.teeth[i].gear, sizes, count, cutter_teeth=cutter)
            # Two meshes that turn a row opposite ways also bend its teeth opposite ways.
            senses = {torques[each.name] * each.lever(teeth) > 0 for each in loaded if each.planet_row == k}
            planet = RunningGear(name, name, k, train.teeth[k].gear, own[k].part.values, is_reversed=len(senses) > 1)
            values = {"center_distance": distance, "common_face_width": min(train.widths[i], train.widths[k])}
            values["transverse_contact_ratio"] = train.sheet.values[f"{mesh.name}_contact_ratio"]
            turns = speeds[mesh.name] - speeds[f"{stage.prefix}carrier"]
            found.append(
                meshing(
                    central,
                    planet,
                    train.modules[i],
                    values,
                    train.herringbone,
                    train.groove,
                    torques[mesh.name],
                    turns,
                )
            )
    return found
