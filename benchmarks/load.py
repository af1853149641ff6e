"""Try the grids of the loaded contact: python benchmarks/load.py [NAME of a ready design ...]

Each ready design of `TORQUES` is solved twice, the second time with every grid halved, and the changes of its figures
are printed. `under_load` serves sweep.py.
"""

import argparse
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import gearcad
from gearcad.build import run_check
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.drives.drive import layout_of
from gearcad.keys.rules import given_keys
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
NO_FIGURES = ("beyond_linear_range", "no_load_figures")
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


def under_load(drive, must_solve):
    """The result for a torque that presses the largest gear with some 20 N on each millimeter of face and module.

    There must be figures, if need be at the lower torque that a warning names, or else a warning that tells why not.
    The forces on a pair must hold the torques of both gears.
    """
    from judges import moments

    mechanism = layout_of(drive).mechanism
    if not mechanism.output:
        return "no pair"
    sizes = [np.ptp(part.points(), axis=0) for part in drive.parts.values() if part.shape.tooth_rows]
    torque = 0.01 * mechanism.module * min(each[2] for each in sizes) * max(each[0] for each in sizes)
    key = "input_torque" if "travel_per_turn" in drive.values else "output_torque"
    given = {name: value for name, value in given_keys(drive).items() if not name.endswith("torque")}
    for result in ("solved", "solved at the advised torque"):
        layout = layout_of(type(drive)(**given, **{key: torque}))
        record = checked(layout, run_check(layout)[0])
        if load := record.get("load"):
            if len(mechanism.bodies) == 2 and key == "output_torque":
                driving, driven = (moments(record, body.name) for body in mechanism.bodies)
                strikes = any(each["code"] == "tips_strike" for each in record["warnings"])
                if strikes or record["values"].get("contact_ratio", 1) < 1:  # On an edge, the ratio is not steady.
                    driving = driving[:-1].mean()
                assert np.allclose(driving, load["values"]["input_torque"], rtol=0.01), "input"
                assert np.allclose(driven, load["values"]["output_torque"], rtol=0.01), "output"
            return result
        if record["check"]["verdict"] not in ("clear", "touching"):
            return "does not run"
        warning = next(each for each in record["warnings"] if each["code"] in NO_FIGURES)
        if not (advice := re.search(r"Try (\S+) N·m", warning["message"])):
            break
        torque = float(advice[1])
    assert not must_solve or "The wave alone" in warning["message"], warning
    return warning["message"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=list(TORQUES))
    halve_grids(parser.parse_args().designs)
