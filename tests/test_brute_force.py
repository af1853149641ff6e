"""The judge of the sweep must itself catch a report that is wrong."""

from random import Random

import pytest
from brute_force import Files, assert_verdict_holds

import gearcad


@pytest.mark.parametrize(
    ("distance", "verdict", "false_gap"),
    [(19, "clear", 0.2), (18.6, "interference", 0.0), (21.2, "disengaged", None)],
)
def test_the_files_bear_out_the_true_verdict_only(tmp_path, distance, verdict, false_gap):
    keys = {"teeth": (18, 20), "profile_shift": 0, "center_distance": distance, "backlash": 0.1}
    drive = gearcad.Involute(module=1, face_width=3, **keys)
    files = Files(drive, gearcad.export(drive, tmp_path, "stl"))
    check = files.report["check"]
    assert check["verdict"] == verdict
    assert_verdict_holds(files, Random(1))

    check["verdict"] = "clear"
    if false_gap is not None:
        check["min_clearance"] = check["pairs"][0]["min_clearance"] = false_gap
    with pytest.raises(AssertionError):
        assert_verdict_holds(files, Random(1))
