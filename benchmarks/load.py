"""Try the loaded contact: python benchmarks/load.py [NAME of a ready design ...] | --sweep N [--seed S] [--kinds ...]

By default, each ready design of `TORQUES` is solved twice, the second time with every grid halved, and the changes of
its figures are printed. With --sweep, N ordinary random designs of each kind get a torque. Each must give figures, if
need be at the lower torque that its warning names, and the forces on a pair must hold the torques of both gears.
"""

import argparse
import re
import sys
import time
import traceback
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
from draws import DRAWS

import gearcad
from gearcad.build import run_check
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.drives import KINDS
from gearcad.drives.drive import layout_of
from gearcad.loading.analysis import analyze
from gearcad.report.record import checked

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))

TORQUES = {
    **dict.fromkeys(("spur-pair", "rack-and-pinion", "crossed-helical"), "input_torque=20"),
    **dict.fromkeys(("helical-pair", "herringbone-pair", "internal-pair"), "input_torque=60"),
    **dict.fromkeys(("bevel-straight", "bevel-spiral", "hypoid"), "input_torque=50"),
    "novikov-gost": "input_torque=200",
    "planetary-simple": "input_torque=20",
    **dict.fromkeys(("worm", "cycloid", "khv"), "output_torque=60"),
    **dict.fromkeys(("precession-rollers", "precession-involute", "precession-2kh"), "output_torque=100"),
    **dict.fromkeys(("harmonic-fitted", "harmonic-trapezoid"), "output_torque=100"),
}
HEADLINES = ("greatest_wind_up", "transmission_error", "greatest_contact_pressure", "greatest_tooth_force")


def headlines(layout, fineness):
    mechanism, case = layout.mechanism.as_assembled, replace(layout.load, fineness=fineness)
    load = analyze(mechanism, ToothMeters(mechanism), case, layout.loaded_study)[0]
    values = [next(value for key, value in load.values.items() if key.startswith(each)) for each in HEADLINES]
    return np.array([*values, max(part.get("root_stress", 0) for part in load.parts.values())])


def halve_grids(names):
    print("| Design | Wind-up | Transmission error | Pressure | Tooth force | Root stress |\n" + "| --- " * 6 + "|")
    for name in names:
        key, torque = TORQUES[name].split("=")
        layout = layout_of(gearcad.load(ROOT / "profiles" / f"{name}.toml").model_copy(update={key: float(torque)}))
        usual, fine = headlines(layout, 1), headlines(layout, 2)
        cells = [f"{100 * each:+.1f}%" for each in fine / usual - 1]
        cells[1] += f" of {1000 * usual[1]:.2g} µm"
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


def under_load(kind, keys):
    """The result for a torque that presses the largest gear with some 20 N on each millimeter of face and module."""
    from judges import moments

    drive = KINDS[kind](**keys)
    mechanism = layout_of(drive).mechanism
    if not mechanism.output:
        return "no pair"
    sizes = [np.ptp(part.points(), axis=0) for part in drive.parts.values() if part.shape.tooth_rows]
    torque = 0.01 * mechanism.module * min(each[2] for each in sizes) * max(each[0] for each in sizes)
    key = "input_torque" if mechanism.output == "rack" else "output_torque"
    for result in ("solved", "solved at the advised torque"):
        layout = layout_of(drive.model_copy(update={key: torque}))
        record = checked(layout, run_check(layout)[0])
        if load := record.get("load"):
            if len(mechanism.bodies) == 2 and mechanism.output != "rack":
                for body, end in zip(mechanism.bodies, ("input", "output"), strict=True):
                    assert np.allclose(moments(record, body.name), load["values"][f"{end}_torque"], rtol=0.01), end
            return result
        if record["check"]["verdict"] not in ("clear", "touching"):
            return "does not run"
        advice = re.search(r"Try (\S+) N·m", record["warnings"][-1]["message"])
        assert advice, record["warnings"][-1]
        torque = float(advice[1])
    raise AssertionError(record["warnings"][-1])


def sweep(kinds, count, seed):
    failed = 0
    for number in range(count):
        for kind in kinds:
            keys, start = DRAWS[kind](Random(f"{kind} {seed} {number}"), False), time.perf_counter()
            try:
                result = under_load(kind.removeprefix("cased "), keys)
            except Exception:
                failed, result = failed + 1, f"FAILED {keys}\n{traceback.format_exc(limit=-3)}"
            print(f"{kind} {number}, {time.perf_counter() - start:.0f} s: {result}", flush=True)
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=list(TORQUES))
    parser.add_argument("--sweep", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--kinds", nargs="+", choices=list(DRAWS), default=[each for each in KINDS if each != "imported"]
    )
    options = parser.parse_args()
    if options.sweep:
        return int(sweep(options.kinds, options.sweep, options.seed) > 0)
    return halve_grids(options.designs)


if __name__ == "__main__":
    sys.exit(main())
