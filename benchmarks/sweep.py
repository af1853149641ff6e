"""Build random designs and judge their files: python benchmarks/sweep.py [--involute 20] [--others 20]

An ordinary design must build and pass its check. Any other may be refused, within two seconds; then the first value
that is offered is judged in its place. What builds must give STEP files that come back as valid solids, closed STL
files of the same volumes whose sections do not cross, and gaps that those STL files confirm. The bodies are put
together by the steps of the report, and shaken in their casing if they have one.

Some designs also get a casing, a load, drawings or bodies of the user's; --always gives some of these to all. Results
are appended to a log, so a stopped run resumes; --again repeats the designs that failed, and --kinds picks some kinds.
"""

import argparse
import json
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from random import Random

from casings import CASED_DRAWS
from draws import DRAWS, draw
from load import under_load
from own_bodies import assert_no_pose_is_worse, with_bodies

import gearcad
from gearcad.drives import KINDS
from gearcad.keys.advice import changed

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))


REFUSAL_SECONDS = 2
MOST_FACETS = 1_000_000  # a larger design is laid out, but not exported
CHANCES = {"casing": 0.25, "load": 0.25, "drawings": 0.3, "bodies": 0.1}
Job = tuple[str, int, int, str]  # the kind, the seed, a number, and the extras that all designs get


def judge(job: Job) -> dict:
    kind, seed, number, always = job
    random, start = Random(f"{kind} {seed} {number}"), time.perf_counter()
    extras = [each for each, chance in CHANCES.items() if random.random() < chance or each in always]
    extras = [each for each in extras if kind != "imported" and (each != "casing" or kind in CASED_DRAWS)]
    keys, ordinary = draw(kind, random, "casing" in extras)
    entry = {"job": job, "keys": keys, "ordinary": ordinary, "extras": extras, "judged": []}
    try:
        with tempfile.TemporaryDirectory() as scratch:
            keys = from_files(keys, Path(scratch)) if kind == "imported" else keys
            entry |= outcome(kind, keys, lambda drive: confirmed(drive, entry, Path(scratch), random))
        may_fail = not ordinary or "bodies" in extras
        assert may_fail or entry["result"] in ("clear", "touching", "built"), f"an ordinary design: {entry}"
    except Exception:
        entry |= {"result": "FAILED", "why": traceback.format_exc(limit=-3)}
    return entry | {"seconds": round(time.perf_counter() - start, 1)}


def outcome(kind: str, keys: dict, verdict_of: Callable) -> dict:
    import scipy.optimize  # noqa: F401  the time of a refusal is that after the imports
    from judges import offers

    start = time.thread_time()
    try:
        drive = KINDS[kind](name="d", **keys)
    except gearcad.DesignError as refusal:
        seconds, message = time.thread_time() - start, str(refusal)
    else:
        return {"result": verdict_of(drive)}
    assert seconds < REFUSAL_SECONDS, f"refused after {seconds:.1f} s: {message}"
    assert offers(message) or "Try " in message, message
    drives = [KINDS[kind](name="d", **changed(keys, changes)) for changes in offers(message)]
    return {"result": "refused", "why": message, "offer": verdict_of(drives[0]) if drives else None}


def from_files(keys: dict, scratch: Path) -> dict:
    """Write the involute pair that was drawn, and give the keys that read it back."""
    pair = gearcad.Involute(name="source", **keys["pair"])
    folder = gearcad.export(pair, scratch, keys["format"], check=False)
    pinion, wheel = ({"file": str(folder / f"source-{name}.{keys['format']}")} for name in pair.parts)
    distance = pair.values["center_distance"] + keys["farther"]
    return {"teeth": keys["pair"]["teeth"], "center_distance": distance, "pinion": pinion, "wheel": wheel}


def confirmed(drive, entry: dict, scratch: Path, random: Random) -> str:
    """The verdict, once the files have borne it out. The extras that were judged are listed in the `entry`."""
    from brute_force import Files, assert_verdict_holds
    from sheet_judges import assert_sheets_are_complete
    from workbench import assert_works_as_a_machine

    if sum(part.geometry.facet_count(part.tolerance) for part in drive.parts.values()) > MOST_FACETS:
        return "large"
    extras, judged = entry["extras"], entry["judged"]
    judged += ["casing"] * bool(drive.design.get("casing"))
    if "drawings" in extras:
        assert_sheets_are_complete(drive)
        judged.append("drawings")
    if "load" in extras:
        entry["load"] = under_load(drive, must_solve=entry["ordinary"])
        judged += ["load"] * entry["load"].startswith("solved")
    if "bodies" in extras:
        drive = with_bodies(drive, scratch, random)
        judged.append("bodies")
    files = Files(drive, gearcad.export(drive, scratch, "step,stl,pdf" if "drawings" in extras else "step,stl"))
    if files.report["check"] is None:
        return "built"
    assert "contact_ratio" in files.report["values"] or not all(part.exact for part in drive.parts.values())
    assert_verdict_holds(files, random)
    assert files.report["check"]["verdict"] != "incomplete", files.report["check"]["pairs"][0]
    if drive.bodies:
        assert_no_pose_is_worse(files, random)
        return files.report["check"]["verdict"]
    assert_works_as_a_machine(files)
    if drive.design.get("casing"):  # whatever else fails, the casing's own parts must not
        assert not any(pair["fit"] and pair["verdict"] == "interference" for pair in files.report["check"]["pairs"])
        assert files.report["assembly_steps"] or drive.design.get("herringbone"), files.report["warnings"]
    return files.report["check"]["verdict"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--involute", type=int, default=20)
    parser.add_argument("--others", type=int, default=20)
    parser.add_argument("--kinds", nargs="+", choices=list(DRAWS), default=list(DRAWS))
    parser.add_argument("--always", nargs="+", choices=list(CHANCES), default=[])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--log", type=Path, default=ROOT / "output" / "sweep.jsonl")
    parser.add_argument("--again", action="store_true")
    options = parser.parse_args()
    lines = options.log.read_text().splitlines() if options.log.exists() else []
    done = {tuple(entry["job"]): entry for entry in (json.loads(line) for line in lines if line.endswith("}"))}
    counts = {kind: options.involute if kind == "involute" else options.others for kind in options.kinds}
    always = " ".join(options.always)
    jobs = [(kind, options.seed, number, always) for kind, count in counts.items() for number in range(count)]
    jobs.sort(key=lambda job: job[2] / counts[job[0]])  # so that a short run is a fair sample too
    todo = [job for job in jobs if job not in done or (options.again and done[job]["result"] == "FAILED")]
    with get_context("spawn").Pool(options.workers, maxtasksperchild=60) as pool, options.log.open("a") as log:
        for entry in pool.imap_unordered(judge, todo):
            done[tuple(entry["job"])] = entry
            print(json.dumps(entry), file=log, flush=True)

    results = ("clear", "touching", "built", "interference", "disengaged", "large", "refused", "FAILED")
    print(
        f"| Kind | Designs | {' | '.join(result.capitalize() for result in results)} |\n"
        + "| --- " * (len(results) + 2)
        + "|"
    )
    for kind in counts:
        tally = Counter(done[job]["result"] for job in jobs if job[0] == kind)
        print(f"| `{kind}` | {tally.total()} | {' | '.join(str(tally[result]) for result in results)} |")
    judged = Counter(extra for job in jobs for extra in done[job]["judged"])
    print(f"\nOrdinary: {sum(done[job]['ordinary'] for job in jobs)}. Judged with: {dict(judged)}.")
    return int(any(done[job]["result"] == "FAILED" for job in jobs))


if __name__ == "__main__":
    sys.exit(main())
