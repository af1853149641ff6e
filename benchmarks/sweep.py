"""Build random designs and judge their files: python benchmarks/sweep.py [--involute 300] [--others 40]

Each design must be refused with a value that builds, or give STEP files that come back as valid solids, closed STL
files of the same volumes, and a verdict that intersecting those STL files confirms. Results are appended to a log,
so a stopped run resumes; --again repeats the designs that failed, and --kinds picks some kinds.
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

from draws import DRAWS

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))


def judge(job: tuple[str, int, int]) -> dict:
    from judges import assert_offers_build

    import gearcad
    from gearcad.drives import KINDS

    kind, seed, number = job
    random, start = Random(f"{kind} {seed} {number}"), time.perf_counter()
    keys = DRAWS[kind](random)
    entry = {"job": job, "keys": keys}
    try:
        with tempfile.TemporaryDirectory() as scratch:
            keys = from_files(keys, Path(scratch)) if kind == "imported" else keys
            try:
                drive = KINDS[kind](name="d", **keys)
            except gearcad.DesignError as refusal:
                assert_offers_build(KINDS[kind], keys, str(refusal))
                entry |= {"result": "refused", "why": str(refusal)}
            else:
                entry["result"] = confirmed(drive, Path(scratch), random)
    except Exception:
        entry |= {"result": "FAILED", "why": traceback.format_exc(limit=-2)}
    return entry | {"seconds": round(time.perf_counter() - start, 1)}


def from_files(keys: dict, scratch: Path) -> dict:
    """Write the involute pair that was drawn, and give the keys that read it back."""
    import gearcad

    pair = gearcad.Involute(name="source", **keys["pair"])
    folder = gearcad.export(pair, scratch, keys["format"], check=False)
    pinion, wheel = ({"file": str(folder / f"source-{name}.{keys['format']}")} for name in pair.parts)
    distance = pair.values["center_distance"] + keys["farther"]
    return {"teeth": keys["pair"]["teeth"], "center_distance": distance, "pinion": pinion, "wheel": wheel}


def confirmed(drive, scratch: Path, random: Random) -> str:
    """The verdict, once the files have borne it out."""
    from brute_force import Files, assert_verdict_holds

    import gearcad

    files = Files(drive, gearcad.export(drive, scratch))
    if files.report["check"] is None:
        return "built"
    assert_verdict_holds(files, random)
    return files.report["check"]["verdict"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--involute", type=int, default=300)
    parser.add_argument("--others", type=int, default=40)
    parser.add_argument("--kinds", nargs="+", choices=DRAWS, default=list(DRAWS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--log", type=Path, default=ROOT / "output" / "sweep.jsonl")
    parser.add_argument("--again", action="store_true")
    options = parser.parse_args()
    lines = options.log.read_text().splitlines() if options.log.exists() else []
    done = {tuple(entry["job"]): entry for entry in (json.loads(line) for line in lines if line.endswith("}"))}
    counts = {kind: options.involute if kind == "involute" else options.others for kind in options.kinds}
    jobs = [(kind, options.seed, number) for kind, count in counts.items() for number in range(count)]
    jobs.sort(key=lambda job: job[2] / counts[job[0]])  # so that a short run is a fair sample too
    todo = [job for job in jobs if job not in done or (options.again and done[job]["result"] == "FAILED")]
    with get_context("spawn").Pool(options.workers, maxtasksperchild=60) as pool, options.log.open("a") as log:
        for entry in pool.imap_unordered(judge, todo):
            done[tuple(entry["job"])] = entry
            print(json.dumps(entry), file=log, flush=True)

    results = ("clear", "touching", "built", "interference", "disengaged", "refused", "FAILED")
    print(f"| Kind | Designs | {' | '.join(result.capitalize() for result in results)} |\n" + "| --- " * 9 + "|")
    for kind in counts:
        tally = Counter(done[job]["result"] for job in jobs if job[0] == kind)
        print(f"| `{kind}` | {tally.total()} | {' | '.join(str(tally[result]) for result in results)} |")
    return int(any(done[job]["result"] == "FAILED" for job in jobs))


if __name__ == "__main__":
    sys.exit(main())
