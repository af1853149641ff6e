"""`gearcad identify`, on gears that are made, worn and measured."""

import json
import math
import random
from pathlib import Path

import pytest
from pytest import approx

import gearcad
from gearcad.analysis.identify.gauging import Measurements, Size
from gearcad.analysis.identify.ranking import ranked

MODULES = [0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, *(25.4 / pitch for pitch in (32, 24, 20, 16, 12, 10, 8, 6))]
BROKEN = ["identify", "--teeth", 37, "--tip-diameter", 61.9, "--span", 21.9, "--span-teeth", 5]


def measured_gear(seed):
    """A random gear, and its tips, root and two spans with 0.02 mm of noise."""
    dice = random.Random(seed)
    module = dice.choice(MODULES)
    keys = {"module": module, "teeth": dice.randint(18, 90), "pressure_angle": dice.choice([14.5, 20, 20, 25])}
    keys |= {"profile_shift": dice.choice([0, dice.uniform(-0.1, 0.5)]), "backlash": dice.uniform(0, 0.2) * module}
    values = gearcad.Involute(**keys, face_width=10 * module).parts["gear"].values
    sizes = {Size(name): values[name] for name in ("tip_diameter", "root_diameter")}
    for count in (values["span_teeth"], values["span_teeth"] + 1, values["span_teeth"] - 1):
        try:
            drive = gearcad.Involute(**keys, face_width=10 * module, span_teeth=count)
        except gearcad.DesignError:
            continue
        if len(sizes) < 4:
            sizes[Size("span", count)] = drive.parts["gear"].values["span"]
    return keys, Measurements(keys["teeth"], {size: value + dice.gauss(0, 0.02) for size, value in sizes.items()}, 0.02)


def test_the_true_gear_is_among_the_first_two():
    """Unless the noise itself misleads: that on the base pitch of one gear here is over four standard deviations."""
    missed = []
    for seed in range(15):
        keys, measured = measured_gear(seed)
        best = {(each.gear.module, each.standard.pressure_angle): each.gear.gear.shift for each in ranked(measured)[:2]}
        if best.get((keys["module"], keys["pressure_angle"])) != approx(keys["profile_shift"], abs=0.1):
            (one, first), (other, second) = list(measured.sizes.items())[2:]
            base_pitch = math.pi * keys["module"] * math.cos(math.radians(keys["pressure_angle"]))
            missed.append(abs(second - first - (other.over - one.over) * base_pitch) / (0.02 * math.sqrt(2)))
    assert len(missed) <= 1
    assert all(deviations > 4 for deviations in missed)


def test_it_names_the_measurement_that_settles_a_doubt(run):
    found = json.loads(run(*BROKEN, "--json").stdout)
    assert found["undecided"][0]["candidates"] == ["16 DP, 20°", "16 DP, 14.5°"]
    assert found["undecided"][0]["measure"] == "the span over 3 teeth"
    # W5 = 21.912, from W_k = m cos α (π (k - 0.5) + z inv α).
    assert found["candidates"][0]["residuals"]["span over 5 teeth"] == approx(21.9 - 21.912, abs=1e-3)
    for span, angle in ((12.52, 20), (12.25, 14.5)):
        settled = json.loads(run(*BROKEN, "--span", span, "--span-teeth", 3, "--json").stdout)
        assert settled["candidates"][0]["pressure_angle"] == angle
        assert all("16 DP, 15°" in each["candidates"] for each in settled["undecided"])


def test_the_best_is_written_as_a_design_and_no_file_is_lost(run):
    assert run(*BROKEN, "--face-width", "1/2 in", "-o", "gear.toml").exit_code == 0
    values = gearcad.load("gear.toml").parts["gear"].values
    assert (values["tip_diameter"], values["face_width"]) == approx((39 / 16 * 25.4, 12.7))
    Path("gear.toml").write_text("mine")
    assert run(*BROKEN, "-o", "gear.toml").exit_code == 2
    assert Path("gear.toml").read_text() == "mine"


def test_a_shifted_helical_gear_with_its_mate(run):
    pair = gearcad.Involute(
        module=3, teeth=(19, 52), helix_angle=-17, profile_shift=(0.35, 0.1), face_width=30, backlash=0.1
    )
    own, mate = (part.values for part in pair.parts.values())
    words = ["--teeth", 19, "--mate-teeth", 52, "--center-distance", pair.values["center_distance"]]
    words += ["--tip-diameter", own["tip_diameter"], "--mate-tip-diameter", mate["tip_diameter"]]
    words += ["--over-pins", own["over_pins"], "--measuring-pin", own["measuring_pin"]]
    words += ["--span", own["span"], "--span-teeth", own["span_teeth"], "--tip-helix-angle", 19, "--hand", "left"]
    words += [
        "--span",
        pair.model_copy(update={"span_teeth": (4, 7)}).parts["pinion"].values["span"],
        "--span-teeth",
        4,
    ]
    found = json.loads(run("identify", *words, "--json").stdout)
    best = found["candidates"][0]
    assert (best["module"], best["pressure_angle"], found["design"]["hand"]) == (3, 20, "left")
    assert best["helix_angle"] == approx(17, abs=0.3)
    assert (best["profile_shift"], best["mate_profile_shift"]) == approx((0.35, 0.1), abs=0.05)


def test_a_ring_between_pins(run):
    ring = (
        gearcad.Involute(diametral_pitch=12, teeth=61, internal=True, face_width=10, backlash=0.1).parts["gear"].values
    )
    words = ["--tip-diameter", ring["tip_diameter"], "--over-pins", ring["over_pins"], "--pin", ring["measuring_pin"]]
    assert (
        json.loads(run("identify", "--teeth", 61, "--internal", *words, "--json").stdout)["design"]["diametral_pitch"]
        == 12
    )


def test_measurements_of_no_gear_are_told(run):
    assert "No standard gear fits" in run(*BROKEN[:-1], 4).stdout


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ([], "--tip-diameter"),
        (["--span", 21.9], "--span-teeth"),
        (["--over-pins", 62], "--measuring-pin"),
        (["--center-distance", 62], "--mate-teeth"),
        (["--tip-diameter", "nan"], "--tip-diameter"),
        (["--tip-diameter", 50, "--root-diameter", 60], "--internal"),
    ],
)
def test_what_is_missing_is_named(run, words, named):
    result = run("identify", "--teeth", 37, *words)
    assert result.exit_code == 2
    assert named in result.stderr


def test_a_low_reading_across_odd_teeth_is_not_copied(run):
    """Module 4, x = 0.3, with a true tip diameter of 54.4."""
    words = ["--teeth", 11, "--tip-diameter", 53.54, "--root-diameter", 36.4, "--span", "19.056,30.864"]
    run("identify", *words, "--span-teeth", "2,3", "-o", "gear.toml")
    assert gearcad.load("gear.toml").parts["gear"].values["tip_diameter"] == approx(54.4, abs=0.25)


def test_a_pair_with_shortened_tips(run):
    words = ["--teeth", 20, "--tip-diameter", 45.95, "--mate-teeth", 40, "--center-distance", 62]
    words += ["--mate-tip-diameter", 85.6, "--span", "16.085,21.990", "--span-teeth", "3,4"]
    found = json.loads(run("identify", *words, "--json").stdout)
    assert not found["warnings"]
    assert (found["design"]["profile_shift"], found["design"]["tip_shortening"]) == approx((0.6, 0.113), abs=0.02)
