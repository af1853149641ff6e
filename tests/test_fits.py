"""The gaps of hubs and fits, and overlaps that are too thin for facets."""

import math
from dataclasses import replace
from random import Random

import pytest
from brute_force import Files, assert_verdict_holds
from pytest import approx
from samples import PAIR, written

import gearcad
from gearcad import Harmonic, Involute, Planetary
from gearcad.clearance import teeth


@pytest.mark.parametrize(("gap", "verdict"), [(-0.025, "interference"), (0.02, "clear")])
def test_a_hub_is_measured_against_the_tips_that_pass_it(gap, verdict):
    hub = {"bore": 30, "hub_diameter": 2 * (147.5 - 105 - gap)}
    result = gearcad.check(Involute(module=5, teeth=(19, 40), face_width=(25, 40), backlash=0.2, pinion=hub))
    assert (result.verdict, result.pairs[0].off_teeth) == (verdict, True)
    assert result.min_clearance == approx(gap, abs=result.uncertainty)
    assert result.uncertainty < 0.005


def test_a_hub_that_lies_on_the_side_of_the_mate_touches_it():
    result = gearcad.check(Involute(module=1, teeth=(14, 30), face_width=5, backlash=0.1, pinion={"hub_diameter": 18}))
    assert result.verdict == "touching"
    assert "hub" in result.advice


def test_a_cam_is_its_bearing_away_from_the_cup():
    drive = Harmonic(module=0.6, teeth=(100, 102), face_width=10, cup_length=30, tooth_modification="none")
    (fit,) = (pair for pair in gearcad.check(drive).pairs if pair.fit)
    cone = drive.values["wave_amplitude"] * drive.parts["wave_generator"].values["face_width"] / 2 / 25
    assert fit.min_clearance == approx(drive.design["bearing_thickness"] - cone, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (Harmonic, {"module": 1, "teeth": (64, 68), "generator": "rollers", "tooth_modification": "none"}),
        (Planetary, {"module": 1, "teeth": (12, 12, 36), "face_width": 3, "backlash": 0.05}),
    ],
    ids=["four rollers", "planets"],
)
def test_the_files_bear_out_every_fit(kind, keys, tmp_path):
    drive = kind(**keys)
    files = Files(drive, gearcad.export(drive, tmp_path, "stl"))
    assert files.report["check"]["verdict"] == "clear"
    assert_verdict_holds(files, Random(1), poses=1)
    widest = max(files.report["check"]["pairs"], key=lambda pair: pair["min_clearance"])
    widest["min_clearance"] += 0.2
    with pytest.raises(AssertionError):
        assert_verdict_holds(files, Random(1), poses=0)


def test_an_overlap_too_thin_for_facets_has_a_volume():
    (pair,) = gearcad.check(
        Involute(module=2, teeth=(20, 40), face_width=10, profile_shift=0, center_distance=59.9985)
    ).pairs
    # A lens between two cylinders of the flanks' curvature, at its least and its greatest along the path.
    depth = 0.0015 * math.sin(math.radians(20))
    assert pair.min_clearance == approx(-depth, abs=1e-4)
    assert 0.1 < pair.overlap_volume / (10 * 4 / 3 * depth * math.sqrt(2 * 4.56 * depth)) < 5


def test_a_depth_with_no_volume_is_our_fault(run, monkeypatch):
    real = teeth.ToothGapMeter.read
    monkeypatch.setattr(
        teeth.ToothGapMeter, "read", lambda *words: [replace(each, least=-0.9) for each in real(*words)]
    )
    result = run("check", written(PAIR))
    assert result.exit_code == 3
    assert "INTERFERENCE" not in result.stdout
    assert "fault in gearcad" in result.stderr
