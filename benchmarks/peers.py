"""Time gearcad beside other open generators: python benchmarks/peers.py [--environments DIR] [--rounds 5]

Each peer is installed by name into an environment of its own under DIR, and this file is run there. Peers build
their quickest tooth, with no root fillet. No two runs have the same face width, so that no cache can answer.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
PEERS = ("cq_gears", "py_gearworks", "bd_warehouse")
SECONDS = 1.5  # for one case in one round: the same for all tools, so that a moment of noise weighs alike
ROOT_RADIUS = 0.25  # modules, of every tool
# For each case its gears: teeth, helix angle, and of a ring the teeth of its cutter. All are of module 2.
CASES = {
    "Spur, 20": [(20, 0, 0)],
    "Spur, 200": [(200, 0, 0)],
    "Helical, 40": [(40, 20, 0)],
    "Ring, 80": [(80, 0, 40)],
    "Planetary, 21/27/75": [(21, 0, 0), (27, 0, 0), (75, 0, 27)],
}


def gearcad_solids(gears: list, width: float) -> list:
    import gearcad

    (teeth, helix, cutter), keys = gears[0], {"module": 2, "face_width": width, "root_radius": ROOT_RADIUS}
    if len(gears) > 1:  # its carrier too
        drive = gearcad.Planetary(teeth=[gear[0] for gear in gears], **keys)
    else:
        drive = gearcad.Involute(
            teeth=teeth, helix_angle=helix, internal=bool(cutter), cutter_teeth=cutter or None, **keys
        )
    return [part.solid() for part in sorted(drive.parts.values(), key=lambda part: part.values.get("teeth", math.inf))]


def py_gearworks_solids(gears: list, width: float) -> list:
    import py_gearworks as peer

    def one(teeth: int, helix: float, ring: int) -> object:
        keys = {"module": 2, "height": width, "addendum_coefficient" if ring else "dedendum_coefficient": 1.25}
        if helix:
            return peer.HelicalGear(teeth, helix_angle=math.radians(helix), **keys).build_part()
        return (peer.SpurRingGear if ring else peer.SpurGear)(teeth, **keys).build_part()

    return [one(*gear) for gear in gears]


def bd_warehouse_solids(gears: list, width: float) -> list:
    from bd_warehouse import gear as peer

    teeth, helix, _ = gears[0]
    if any(ring for *_, ring in gears):
        return []
    return [peer.HelicalGear(2, teeth, 20, helix, width) if helix else peer.SpurGear(2, teeth, 20, width)]


def cq_gears_solids(gears: list, width: float) -> list:
    import cq_gears as peer

    def one(teeth: int, helix: float, ring: int) -> object:
        made = peer.RingGear(2, teeth, width, 6) if ring else peer.SpurGear(2, teeth, width, helix_angle=helix)
        return made.build()

    return [one(*gear) for gear in gears]


def measure(tool: str, folder: Path) -> None:
    """In the tool's own environment: the median time of each case, and its STEP files."""
    build, times = globals()[f"{tool}_solids"], {}
    build(CASES["Spur, 20"], 19)  # imports
    for number, (case, gears) in enumerate(CASES.items()):
        runs: list[float] = []
        while sum(runs) < SECONDS and len(runs) < 200:
            start = time.perf_counter()
            build(gears, 20.01 + len(runs) / 100)
            runs.append(time.perf_counter() - start)
        for i, solid in enumerate(build(gears, 20)[: len(gears)]):
            path = folder / f"{tool}-{number}-{i}.step"
            if tool == "gearcad":
                from gearcad.solids.step import part_file

                path.write_bytes(part_file("gear", solid.wrapped))
            elif tool == "cq_gears":
                solid.exportStep(str(path))
            else:
                from build123d import export_step

                export_step(solid, path)
            times[case] = statistics.median(runs)
    (folder / f"{tool}.json").write_text(json.dumps(times))


def errors(path: Path, teeth: int, helix: float, cutter: int) -> tuple[float, float]:
    """Of flank and root on the lower end face, in µm: against a rack, or in a ring a cutter of so many teeth."""
    import numpy as np
    import oracles

    flat = (face for face in oracles.imported(path).Faces() if face.geomType() == "PLANE")
    end = min(flat, key=lambda face: face.Center().z)
    edges = max(end.Wires(), key=lambda wire: len(wire.Edges())).Edges()
    edges = sorted(edges, key=lambda edge: abs(math.atan2(edge.Center().y, edge.Center().x)))[:16]
    points = np.array([complex(p.x, p.y) for edge in edges for p in edge.positions(np.linspace(0, 1, 21))]) / 2
    height = (-1 if cutter else 1) * (abs(points) - teeth / 2 / math.cos(math.radians(helix)))
    tips = points[height > height.max() - 1e-4]
    folded = np.angle((tips / tips[0]) ** teeth) / teeth  # all tips laid on the first
    middle = np.angle(tips[0]) + (folded.min() + folded.max()) / 2
    cut = height < height.max() - 0.15  # some tools round the tips
    points, flank = points[cut] * np.exp(-1j * middle), height[cut] > -0.5
    if cutter:
        in_space = abs(points) * np.exp(1j * np.angle(-((points / abs(points)) ** teeth)) / teeth)
        tool = oracles.pinion_cutter(cutter, 0, cutter / 2 + 1.25, ROOT_RADIUS)
        error = oracles.pinion_cut_error(in_space, tool, (cutter, teeth), (teeth - cutter) / 2)
    else:
        error = oracles.rack_cut_error(points, oracles.basic_rack(root_radius=ROOT_RADIUS), teeth, helix)
    return 2000 * abs(error[flank]).max(), 2000 * abs(error[~flank]).max()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--environments", type=Path, default=ROOT / "output" / "peers")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        return measure(options.measure[0], Path(options.measure[1]))
    sys.path.insert(0, str(ROOT / "tests"))
    pythons = {"gearcad": Path(sys.executable)}
    for peer in PEERS:
        python = options.environments / peer / "bin" / "python"
        if not python.exists():
            subprocess.run([sys.executable, "-m", "venv", python.parent.parent], check=True)
        if subprocess.run([python, "-m", "pip", "install", "-q", peer], capture_output=True, check=False).returncode:
            print(f"{peer} cannot be installed by name, and is left out.\n")
        else:
            pythons[peer] = python
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rounds: dict[str, list[dict]] = {tool: [] for tool in pythons}
        for _ in range(options.rounds):  # the tools take turns, so that a slow minute does not fall on one alone
            for tool, python in pythons.items():
                subprocess.run([python, __file__, "--measure", tool, folder], check=True, capture_output=True)
                rounds[tool].append(json.loads((folder / f"{tool}.json").read_text()))
        times = {
            tool: {case: statistics.median(each[case] for each in found) for case in found[0]}
            for tool, found in rounds.items()
        }
        print("| Case | Tool | Time, ms | Over gearcad's | In the worst round | STEP, kB | Flank and root error, µm |")
        print("| --- " * 7 + "|")
        for number, (case, gears) in enumerate(CASES.items()):
            for tool in (tool for tool in pythons if case in times[tool]):
                files, seconds = sorted(folder.glob(f"{tool}-{number}-*.step")), times[tool][case]
                each = [errors(file, *gear) for file, gear in zip(files, gears, strict=True)]
                error = ", ".join(f"{max(column):.2f}" for column in zip(*each, strict=True))
                size, ratio = sum(file.stat().st_size for file in files) / 1000, seconds / times["gearcad"][case]
                in_turn = zip(rounds[tool], rounds["gearcad"], strict=True)
                least = min(theirs[case] / ours[case] for theirs, ours in in_turn)
                print(f"| {case} | {tool} | {1000 * seconds:.1f} | {ratio:.1f} | {least:.1f} | {size:.0f} | {error} |")
    return None


if __name__ == "__main__":
    main()
