"""Build random designs and judge their files: python benchmarks/sweep.py [--involute 300] [--others 40]

Each design must be refused with a value that builds, or give STEP files that come back as valid solids, closed STL
files of the same volumes, and a verdict that intersecting those STL files confirms. Results are appended to a log,
so a stopped run resumes; --again repeats the designs that failed.
"""

import argparse
import json
import sys
import tempfile
import time
import traceback
from collections import Counter
from multiprocessing import get_context
from pathlib import Path
from random import Random

import numpy as np
from draws import DRAWS

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))


def judge(job: tuple[str, int, int]) -> dict:
    from judges import assert_offers_build

    import gearcad
    from gearcad.drives import KINDS

    kind, seed, number = job
    keys, start = DRAWS[kind](Random(f"{kind} {seed} {number}")), time.perf_counter()
    entry = {"job": job, "keys": keys}
    try:
        try:
            drive = KINDS[kind](name="d", **keys)
        except gearcad.DesignError as refusal:
            assert_offers_build(KINDS[kind], keys, str(refusal))
            entry |= {"result": "refused", "why": str(refusal)}
        else:
            entry["result"] = confirmed(drive)
    except Exception:
        entry |= {"result": "FAILED", "why": traceback.format_exc(limit=-2)}
    return entry | {"seconds": round(time.perf_counter() - start, 1)}


def confirmed(drive) -> str:
    """The verdict, once the files have borne it out."""
    import oracles
    import trimesh
    from judges import assert_sound

    import gearcad
    from gearcad.formats.step import StepWriter
    from gearcad.meshes import as_manifold

    mechanism, solids, sizes = drive._mechanism, {}, {}
    files = StepWriter().start("d", mechanism, assembly=False)()
    with tempfile.TemporaryDirectory() as scratch:
        for name, part in mechanism.exported.items():
            (Path(scratch) / "p.step").write_bytes(files[name])
            mesh: trimesh.Trimesh = oracles.as_saved(part.mesh())
            assert_sound(oracles.imported(Path(scratch) / "p.step"), mesh, name)
            solids[name], sizes[name] = as_manifold(mesh.vertices, mesh.faces), part.tolerance
    result = gearcad.check(drive)
    if result is None:
        return "built"
    # The worst pair of teeth and the worst fit, each in its worst pose.
    for pair in filter(None, (next((each for each in result.pairs if each.fit == fit), None) for fit in (False, True))):
        bodies = [mechanism.body(name) for name in pair.bodies]
        first, second = (body.placed(solids[body.part.name], np.radians(pair.input_angle)) for body in bodies)
        slack, common = sum(sizes[body.part.name] for body in bodies) + pair.uncertainty, first ^ second
        thickness = 2 * common.volume() / max(common.surface_area(), 1e-300)
        if pair.min_clearance < -2 * slack:
            assert 0 < thickness < slack - 2 * pair.min_clearance, f"{pair.bodies} overlap by {thickness} on average"
        elif pair.min_clearance > slack and not pair.fit:
            gap = first.min_gap(second, pair.min_clearance + 2 * slack)
            assert abs(gap - pair.min_clearance) < slack, f"{pair.bodies}: {gap} in the files, not {pair.min_clearance}"
        else:
            assert thickness < 3 * slack, f"{pair.bodies} overlap by {thickness} on average"
    return str(result.verdict)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--involute", type=int, default=300)
    parser.add_argument("--others", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--log", type=Path, default=ROOT / "output" / "sweep.jsonl")
    parser.add_argument("--again", action="store_true")
    options = parser.parse_args()
    lines = options.log.read_text().splitlines() if options.log.exists() else []
    done = {tuple(entry["job"]): entry for entry in (json.loads(line) for line in lines if line.endswith("}"))}
    counts = {kind: options.involute if kind == "involute" else options.others for kind in DRAWS}
    jobs = [(kind, options.seed, number) for kind, count in counts.items() for number in range(count)]
    jobs.sort(key=lambda job: job[2] / counts[job[0]])  # so that a short run is a fair sample too
    todo = [job for job in jobs if job not in done or (options.again and done[job]["result"] == "FAILED")]
    with get_context("spawn").Pool(options.workers, maxtasksperchild=60) as pool, options.log.open("a") as log:
        for entry in pool.imap_unordered(judge, todo):
            done[tuple(entry["job"])] = entry
            print(json.dumps(entry), file=log, flush=True)

    results = ("clear", "touching", "built", "interference", "disengaged", "refused", "FAILED")
    print(f"| Kind | Designs | {' | '.join(result.capitalize() for result in results)} |\n" + "| --- " * 9 + "|")
    for kind in DRAWS:
        tally = Counter(done[job]["result"] for job in jobs if job[0] == kind)
        print(f"| `{kind}` | {tally.total()} | {' | '.join(str(tally[result]) for result in results)} |")
    return int(any(done[job]["result"] == "FAILED" for job in jobs))


if __name__ == "__main__":
    sys.exit(main())
