"""Hold the loaded contact against CalculiX: python benchmarks/calculix.py [--fineness F] [--pose P] [DESIGN ...]

It needs `ccx`, which Debian has as calculix-ccx. Both gears are meshed with quadratic wedges on gearcad's own flanks,
with contact between them, and held in their bores. CalculiX turns the wheel's bore through a given angle and finds the
torque. gearcad then gets that torque, in the same pose. Only the tooth surface and the plane mesher are shared.
"""

import argparse
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import gearcad
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.drives.drive import layout_of
from gearcad.geometry.arrays import rotation, transform, xy, xyz
from gearcad.loading.case import LoadCase
from gearcad.loading.cycle import Cycle, Pilot, take_up_play
from gearcad.loading.drivetrain import Drivetrain, elastic_flanks
from gearcad.loading.materials import STEEL
from gearcad.loading.pose import PoseModel, first_touch
from gearcad.loading.strips import find_strips
from gearcad.loading.triangulation import triangulate

COMMON = {"module": 3, "teeth": [19, 31], "helix_angle": 20, "pinion": {"bore": 24}, "wheel": {"bore": 40}}
DESIGNS = {
    "spur": lambda: gearcad.Involute(**COMMON | {"helix_angle": 0}, face_width=24, backlash=0.1),
    "helical": lambda: gearcad.Involute(**COMMON, face_width=24, backlash=0.1),
    "steep": lambda: gearcad.Involute(**COMMON | {"helix_angle": 30}, face_width=24, backlash=0.1),
    "novikov": lambda: gearcad.Novikov(**COMMON, face_width=33),
}
TORQUE = 500.0  # N·m on the wheel, roughly
BESIDE_CONTACT = 0.6  # modules: tension this near to a contact is that of the flank, and no root stress
PENALTY = 2e7  # N/mm³: a pressure of 1000 MPa sinks in by 0.05 µm


@dataclass
class Gear:
    nodes: np.ndarray  # (n, 3), in the assembly
    wedges: np.ndarray  # (m, 15), in the order of the element C3D15
    bore: np.ndarray  # nodes
    roots: np.ndarray  # nodes on the surface of the roots
    flank: list[tuple[int, int]]  # wedges, with the numbers of their faces


def meshed(member, pose, loaded_arcs, contacts, fineness):
    """The teeth that bear are fine on their working side, their neighbors are coarse, and all others are left off."""
    section, values = member.flanks.section, member.part.values
    teeth = np.unique(loaded_arcs // section.perimeter)
    teeth = (teeth - teeth[0] + values["teeth"] // 2) % values["teeth"] - values["teeth"] // 2 + teeth[0]
    first, last = teeth.min() - 1, teeth.max() + 2
    start, end = first * section.perimeter, last * section.perimeter
    is_first_half = np.median(loaded_arcs % section.perimeter) < section.perimeter / 2

    arcs = []
    stops = np.r_[0, section.corners, section.perimeter]
    for tooth in range(int(first), int(last)):
        for low, high in pairwise(stops):
            samples = np.linspace(low, high, 200)
            working = (tooth in teeth) & ((samples < section.perimeter / 2) == is_first_half)
            in_root = section.share_of_height(samples) < 0.2
            size = np.where(working, np.where(in_root, 0.11, 0.14), 0.5) * section.size / fineness
            total = np.r_[0, np.cumsum(np.diff(samples) / size[1:])]
            arcs += list(
                tooth * section.perimeter
                + np.interp(np.linspace(0, total[-1], int(total[-1]) + 2), total, samples)[:-1]
            )
    ends = xy(section.points(np.array([start, end]), 0.5))
    left = 2 * np.pi * (1 - (last - first) / values["teeth"])

    def outline(place):
        return np.where(
            place <= end, xy(section.points(np.minimum(place, end), 0.5)), ends[1] * np.exp(1j * left * (place - end))
        )

    bore = values["bore"] / 2
    places = np.r_[arcs, end + np.linspace(0, 1, 13)]
    plane = triangulate(outline, places, 0.16 * abs(ends[0]) + 1, bore * np.exp(2j * np.pi * np.arange(20) / 20))
    points, triangles = plane.nodes, plane.mesh.dofs.element_dofs.T
    triangles = triangles[abs(points[triangles[:, :3]].mean(axis=1)) > bore]
    a, b, c = points[triangles[:, :3]].T
    clockwise = ((c - a) / (b - a)).imag < 0
    triangles[clockwise] = triangles[clockwise][:, [0, 2, 1, 5, 4, 3]]
    on_bore = abs(points) < 1.001 * bore
    points = np.where(on_bore, bore * np.exp(1j * np.angle(points)), points)

    width, twist = values["face_width"], member.part.shape.tooth_rows[0].twist
    layers = round(fineness * width / (0.65 * section.size))
    z = np.linspace(0, width, 2 * layers + 1)[:, None]
    nodes = xyz(points * np.exp(1j * twist * (z - width / 2)), z).reshape(-1, 3)
    low, middle, high = (triangles + len(points) * (2 * np.arange(layers)[:, None, None] + step) for step in range(3))
    wedges = np.concatenate([low[..., :3], high[..., :3], low[..., 3:], high[..., 3:], middle[..., :3]], axis=-1)

    middles = (plane.places[:-1] + plane.places[1:]) / 2
    working = np.isin(middles // section.perimeter, teeth) & (middles < end)
    working &= (middles % section.perimeter < section.perimeter / 2) == is_first_half
    heights = section.share_of_height(middles)
    triangle, side = np.nonzero(np.isin(triangles[:, 3:], plane.edges[working & (heights > 0.1), 1]))
    flank = [
        (layer * len(triangles) + each, face + 3)
        for layer in range(layers)
        for each, face in zip(triangle, side, strict=True)
    ]
    every_layer = len(points) * np.arange(len(z))[:, None]
    held, roots = (
        np.intersect1d(each + every_layer, wedges)
        for each in (np.flatnonzero(on_bore), plane.edges[working & (heights < 0.6)].ravel())
    )
    nodes = transform(pose, nodes)
    roots = roots[cKDTree(contacts).query(nodes[roots])[0] > BESIDE_CONTACT * section.size]
    return Gear(nodes, wedges.reshape(-1, 15), held, roots, flank)


def deck(gears, bore_moves):
    """The input file. The nodes and elements of the wheel are numbered from a million."""
    lines = []
    for number, gear in enumerate(gears):
        base = 1 + number * 10**6
        lines += [
            "*NODE",
            *(f"{base + i}, {x:.9f}, {y:.9f}, {z:.9f}" for i in np.unique(gear.wedges) for x, y, z in [gear.nodes[i]]),
        ]
        lines += [
            "*ELEMENT, TYPE=C3D15, ELSET=ALL",
            *(f"{base + i}, " + ", ".join(map(str, base + each)) for i, each in enumerate(gear.wedges)),
        ]
        lines += [f"*SURFACE, NAME=FLANK{number}", *(f"{base + wedge}, S{face}" for wedge, face in gear.flank)]
        lines += [f"*NSET, NSET=BORE{number}", *map(str, base + gear.bore)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{STEEL.elastic_modulus}, {STEEL.poisson_ratio}"]
    lines += ["*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL", "*SURFACE INTERACTION, NAME=HARD"]
    lines += ["*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", f"{PENALTY}"]
    lines += [
        "*CONTACT PAIR, INTERACTION=HARD, TYPE=SURFACE TO SURFACE",
        "FLANK0, FLANK1",
        "*STEP",
        "*STATIC",
        "*BOUNDARY",
    ]
    for number, (gear, moves) in enumerate(zip(gears, bore_moves, strict=True)):
        for node, move in zip(gear.bore, moves, strict=True):
            lines += [f"{1 + number * 10**6 + node}, {axis}, {axis}, {each:.8e}" for axis, each in enumerate(move, 1)]
    return "\n".join([*lines, "*NODE PRINT, NSET=BORE1", "RF", "*EL FILE", "S", "*END STEP", ""])


def solved(gears, wheel_pose, turn):
    """The wheel's torque in N·m, the root stress of each gear, and the seconds that CalculiX took."""
    bore = gears[1].nodes[gears[1].bore]
    moves = transform(wheel_pose @ rotation(turn) @ np.linalg.inv(wheel_pose), bore) - bore
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "pair.inp").write_text(deck(gears, [np.zeros((len(gears[0].bore), 3)), moves]))
        start = time.perf_counter()
        with (folder / "log").open("w") as log:
            subprocess.run(["ccx", "pair"], cwd=folder, stdout=log, check=True)
        seconds = time.perf_counter() - start
        reactions = np.loadtxt((folder / "pair.dat").read_text().split("time")[-1].splitlines()[1:])
        results = (folder / "pair.frd").read_text().split("-4  STRESS")[-1].split("\n -3")[0]
    arms = gears[1].nodes[reactions[:, 0].astype(int) - 1 - 10**6] - wheel_pose[:3, 3]
    stress = {
        int(line[3:13]): [float(line[13 + 12 * i : 25 + 12 * i]) for i in range(6)]
        for line in re.findall(r"^ -1.*", results, re.M)
    }
    greatest = []
    for number, gear in enumerate(gears):
        tensors = np.array([stress[1 + number * 10**6 + node] for node in gear.roots])[
            :, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
        ]
        greatest.append(np.linalg.eigvalsh(tensors).max())
    return abs(np.cross(arms, reactions[:, 1:])[:, 2].sum()) / 1000, greatest, seconds


def compare(name, share_of_cycle, fineness):
    mechanism = layout_of(DESIGNS[name]()).mechanism
    angles, case = (
        np.array([share_of_cycle * mechanism.cycle]),
        LoadCase(TORQUE, False, dict.fromkeys(mechanism.parts, STEEL), 0),
    )
    start = time.perf_counter()
    flanks = elastic_flanks(ToothMeters(mechanism), case)
    drivetrain = Drivetrain(mechanism, case, flanks)
    grid = Cycle(Pilot.on(drivetrain, take_up_play(drivetrain))).grid
    own_seconds = time.perf_counter() - start

    strips = find_strips(drivetrain, angles, grid)
    pose, touch = PoseModel(drivetrain, angles[0], strips).solve(), first_touch(drivetrain, strips)
    wind_up, gears = pose.turns[0] - touch[0], []
    poses = [drivetrain.poses(member.body, angles, grid.turns + touch)[0] for member in drivetrain.members]
    for number, member in enumerate(drivetrain.members):
        arcs = pose.strips.arc[pose.strips.member == number]
        gears.append(meshed(member, poses[number], arcs, pose.strips.point, fineness))
    torque, stresses, seconds = solved(gears, poses[1], -np.sign(drivetrain.ratio) * wind_up)

    drivetrain = Drivetrain(mechanism, replace(case, torque=torque), flanks)
    pose = PoseModel(drivetrain, angles[0], strips).solve()
    nodes = sum(len(np.unique(gear.wedges)) for gear in gears)
    print(f"\n{name}, {torque:.0f} N·m on the wheel, {nodes:,} nodes\n")
    print("| | CalculiX | gearcad | Ratio |\n| --- | --- | --- | --- |")
    rows = [("Wind-up, °", np.degrees(wind_up), np.degrees(pose.turns[0] - touch[0]))]
    rows += [
        (f"Root stress of the {part}, MPa", stress, pose.root_stresses[part])
        for part, stress in zip(mechanism.parts, stresses, strict=True)
    ]
    for title, theirs, ours in (*rows, ("One pose, and a whole cycle, s", seconds, own_seconds)):
        print(f"| {title} | {theirs:.4g} | {ours:.4g} | {ours / theirs:.3f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=list(DESIGNS))
    parser.add_argument("--fineness", type=float, default=1.0, help="divides the size of CalculiX's elements")
    parser.add_argument("--pose", type=float, default=0.0, help="as a share of the tooth cycle")
    arguments = parser.parse_args()
    for name in arguments.designs:
        compare(name, arguments.pose, arguments.fineness)


if __name__ == "__main__":
    main()
