"""What the data sheet and the last line say."""

import json
import math
from pathlib import Path

import pytest
from pytest import approx
from samples import PAIR, written

import gearcad
from gearcad import Bevel, CrossedHelical, Harmonic, Hypoid, Involute, Worm
from gearcad.drives import KINDS


@pytest.mark.parametrize("name", sorted(set(KINDS) - {"imported"}))
def test_every_kind_gives_its_contact_ratio_after_what_defines_it(name):
    values = KINDS[name](**KINDS[name].template).values
    assert values["contact_ratio"] > 1.1
    defining = "pressure_angle" if name == "train" else "teeth"  # a train lists its teeth with its gears
    assert list(values).index(defining) < list(values).index("ratio")


def plane_contact_ratio(*counts):
    """εα = Σ (√(ra² − rb²) − r sin α) / (π m cos α), for standard 20° spur gears of module 1."""
    angle = math.radians(20)
    paths = (math.sqrt((z / 2 + 1) ** 2 - (z / 2 * math.cos(angle)) ** 2) - z / 2 * math.sin(angle) for z in counts)
    return sum(paths) / (math.pi * math.cos(angle))


def test_contact_ratios_against_the_gears_that_they_come_down_to():
    bevel = Bevel(module=1, teeth=(30, 40), face_width=5).values
    assert bevel["contact_ratio"] == approx(plane_contact_ratio(30 / 0.8, 40 / 0.6), rel=0.005)  # Tredgold
    crossed = CrossedHelical(module=1, teeth=(30, 40), helix_angle=(0.01, 0.01), face_width=5).values
    assert crossed["contact_ratio"] == approx(plane_contact_ratio(30, 40), abs=1e-4)
    worm = Worm(module=1, teeth=(1, 40), worm_diameter=40).values
    assert worm["transverse_contact_ratio"] == approx(plane_contact_ratio(40, 1e6), abs=0.005)  # a rack
    spiral = {"module": 1, "teeth": (20, 41), "face_width": 6, "spiral_angle": 30, "profile_shift": 0.3}
    assert Hypoid(**spiral, offset=0).values["contact_ratio"] == approx(
        Bevel(**spiral).values["contact_ratio"], abs=0.05
    )


def test_the_contact_ratio_of_gears_from_files_is_estimated(tmp_path):
    folder = gearcad.export(
        Involute(name="a", module=1, teeth=(20, 30), face_width=2, backlash=0.1), tmp_path, "stl", False
    )
    files = {name: {"file": folder / f"a-{name}.stl"} for name in ("pinion", "wheel")}
    study = gearcad.check(gearcad.Imported(teeth=(20, 30), center_distance=25, **files)).study
    assert study.values["contact_ratio"] == approx(plane_contact_ratio(20, 30), abs=0.15)


@pytest.mark.parametrize(
    ("kind", "keys", "code"),
    [
        (Bevel, {"teeth": (6, 60), "face_width": 5}, "low_contact_ratio"),
        (CrossedHelical, {"teeth": (20, 20), "helix_angle": 45, "face_width": 1.5}, "low_contact_ratio"),
        (Worm, {"teeth": (1, 30), "addendum": 0.4}, "low_contact_ratio"),
        (
            gearcad.Novikov,
            {"teeth": (15, 30), "helix_angle": 15, "overlap_ratio": 1, "rack": "jb-929"},
            "low_contact_ratio",
        ),
        (Harmonic, {"teeth": (40, 42), "tooth_modification": "none"}, "rim_overstressed"),
        (Harmonic, {"teeth": (200, 202), "tooth_modification": "none", "fatigue_limit": 60}, "rim_overstressed"),
    ],
)
def test_warned(kind, keys, code):
    assert code in [warning.code for warning in kind(module=1, **keys).warnings]


@pytest.mark.parametrize("command", ["check", "build"])
def test_the_last_line_carries_the_warnings(run, command):
    design = (
        'kind = "novikov"\nmodule = 3\nteeth = [15, 30]\nhelix_angle = 15\noverlap_ratio = 1.3\ncenter_distance = 70.3'
    )
    last = run(command, written(design), *["--format", "stl"] * (command == "build")).stdout.splitlines()[-1]
    assert last.startswith("CLEAR, with")
    assert "contact_off_arc" in last
    if command == "build":
        assert "clear, with" in Path("output/d/report.html").read_text("utf-8").partition("</header>")[0]


def test_the_sheet_gives_the_work_on_the_teeth_and_marks_guesses(run):
    sheet = " ".join(run("info", written(PAIR + "pinion = { tip_relief = 0.015, crowning = 0.008 }")).stdout.split())
    assert "Pressure angle 20 °" in sheet
    assert "Tip relief 0.015 mm" in sheet
    assert "Crowning 0.008 mm" in sheet
    worm = written('kind = "worm"\nmodule = 1\nteeth = [2, 40]\nworm_speed = 1450')
    assert json.loads(run("info", worm, "--json").stdout)["guesses"].keys() == {
        "efficiency",
        "back_driving_efficiency",
        "self_locking",
    }
    assert any("Efficiency" in line and "friction = 0.05" in line for line in run("info", worm).stdout.splitlines())


def test_a_part_cannot_be_swapped_behind_the_check():
    drive = Involute(module=1, teeth=(20, 40), face_width=3)
    with pytest.raises(gearcad.DesignError, match="model_copy"):
        drive.parts["wheel"] = drive.parts["pinion"]
    with pytest.raises(TypeError):
        drive.parts.update(wheel=None)
    assert drive.parts["wheel"].values["teeth"] == 40
