"""The data sheet against the worked examples of the KHK gear reference, and what is solved or adjusted."""

import numpy as np
import pytest
from pytest import approx

import gearcad
from gearcad import Involute, check


def sizes(drive, key):
    return [part.values[key] for part in drive.parts.values()]


def codes(notices):
    return {notice.code for notice in notices}


def test_published_shifted_spur_pair():
    """The profile shifted spur pair of the KHK gear reference. The contact ratio is
    εα = (√(ra1² − rb1²) + √(ra2² − rb2²) − a sin αwt) / pbt.
    """
    drive = Involute(module=3, teeth=(12, 24), profile_shift=(0.6, 0.36), face_width=20)
    assert drive.values["working_pressure_angle"] == approx(26.0886, abs=1e-4)
    assert drive.values["center_distance"] == approx(56.4999, abs=1e-4)
    assert drive.values["transverse_contact_ratio"] == approx(1.202, abs=1e-3)
    assert sizes(drive, "tip_diameter") == approx([44.84, 79.4], abs=1e-3)
    assert sizes(drive, "root_diameter") == approx([32.1, 66.66], abs=1e-3)
    assert "tip_shortening" in codes(drive.notes)


def test_published_internal_pair():
    """The profile shifted internal pair of the KHK gear reference, with full tips."""
    drive = Involute(module=3, teeth=(16, 24), internal=True, profile_shift=(0, 0.5), tip_shortening=0, face_width=9)
    assert drive.values["center_distance"] == approx(13.1683, abs=1e-4)
    assert drive.values["ratio"] == 1.5
    assert sizes(drive, "tip_diameter") == approx([54, 69])
    assert sizes(drive, "root_diameter") == approx([40.5, 82.5])


def test_published_helical_pair_shifts_by_the_normal_module():
    """The helical pair in the normal system of the KHK gear reference. The contact ratio is
    εα = (√(ra1² − rb1²) + √(ra2² − rb2²) − a sin αwt) / pbt.
    """
    drive = Involute(module=3, teeth=(12, 60), helix_angle=30, profile_shift=(0.09809, 0), face_width=20)
    assert drive.values["working_pressure_angle"] == approx(23.1126, abs=2e-4)
    assert drive.values["center_distance"] == approx(125, abs=1e-3)
    assert drive.values["transverse_contact_ratio"] == approx(1.2939, abs=1e-4)
    assert sizes(drive, "tip_diameter") == approx([48.154, 213.842], abs=2e-3)
    assert sizes(drive, "root_diameter") == approx([34.658, 200.346], abs=1e-3)


def test_diametral_pitch_stands_for_the_module():
    assert Involute(diametral_pitch=16, teeth=24, face_width=5).parts["gear"].values["reference_diameter"] == approx(
        38.1
    )


@pytest.mark.parametrize(("teeth", "distance", "side"), [((15, 47), 63.5, 1), ((30, 31), 60, 1), ((22, 70), 49, -1)])
def test_shifts_solved_for_a_center_distance_slide_equally(teeth, distance, side):
    keys = {"module": 2, "teeth": teeth, "face_width": 10, "internal": side < 0}
    drive = Involute(**keys, center_distance=distance)
    tight = Involute(**keys, profile_shift=drive.design["profile_shift"])
    assert tight.values["center_distance"] == approx(distance, abs=1e-9)
    tips, bases = (np.array(sizes(drive, key)) / 2 for key in ("tip_diameter", "base_diameter"))
    end, mate_start = np.sqrt(tips**2 - bases**2)
    line = distance * np.sin(np.radians(drive.values["working_pressure_angle"]))
    start, mate_end = side * (line - mate_start), line - side * end
    ratio = teeth[1] / teeth[0]
    assert 1 - mate_start / (ratio * start) == approx(1 - ratio * end / mate_end, abs=1e-5)


def test_gears_with_shifts_and_a_center_distance_stay_as_they_are():
    keys = {"module": 2, "teeth": (20, 40), "face_width": 10, "profile_shift": (0.3, 0.2)}
    mounted = Involute(**keys, center_distance=62)
    assert mounted.values["center_distance"] == 62
    assert np.array_equal(mounted.parts["wheel"].points(), Involute(**keys).parts["wheel"].points())


@pytest.mark.parametrize("backlash", [0, 0.5])
def test_ring_tips_are_shortened_off_the_pinion_fillet(backlash):
    """0.157 modules follows from ra2² = rb2² + (a sin αw + √(rF1² − rb1²))².

    rF1 is the radius at which the pinion's fillet ends and its involute begins.
    """
    drive = Involute(module=2, teeth=(20, 50), internal=True, face_width=10, backlash=backlash)
    assert drive.design["tip_shortening"] == approx([0, 0.157], abs=1e-3)
    assert "tip_shortening" in codes(drive.notes)


@pytest.mark.parametrize(
    ("teeth", "helix_angle", "strikes"),
    [((30, 36), 0, True), ((30, 37), 0, True), ((30, 38), 0, False), ((50, 55), 20, True), ((50, 57), 20, False)],
)
def test_ring_tips_that_only_the_backlash_keeps_apart_are_warned_of(teeth, helix_angle, strikes):
    keys = {"module": 2, "teeth": teeth, "helix_angle": helix_angle, "internal": True, "face_width": 10}
    assert check(Involute(**keys)).verdict == ("interference" if strikes else "touching")
    loose = Involute(**keys, backlash=0.5)
    assert check(loose).verdict == "clear"
    assert any(each.code == "tips_strike" for each in loose.warnings) == strikes


def test_ring_tips_inside_the_base_circle_are_cut_back_with_a_warning():
    drive = Involute(module=2, teeth=24, internal=True, face_width=10)
    ring = drive.parts["gear"]
    assert np.hypot(*ring.points()[:, :2].T).min() == approx(24 * np.cos(np.radians(20)))
    assert "tip_inside_base_circle" in codes(drive.warnings)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"teeth": 18}, set()),
        ({"teeth": 17}, {"undercut"}),
        ({"teeth": 17, "profile_shift": 0.006}, set()),
        ({"teeth": 12, "profile_shift": 0.7}, {"thin_tip"}),
        ({"teeth": (20, 40), "addendum": 0.6}, {"low_contact_ratio"}),
    ],
)
def test_warnings(keys, expected):
    assert codes(Involute(module=1, face_width=5, **keys).warnings) == expected


def test_a_root_radius_that_had_to_shrink_is_told():
    """The largest radius that fits the rack is (π/4 − hf tan α) cos α / (1 − sin α), with hf = 1.25."""
    drive = Involute(module=1, teeth=30, pressure_angle=25, face_width=5)
    assert drive.design["root_radius"] == approx(0.3179, abs=1e-4)
    assert "root_radius" in codes(drive.notes)


def test_a_copy_with_a_new_key_is_laid_out_afresh():
    drive = Involute(module=2, teeth=(20, 40), face_width=10)
    assert drive.model_copy(update={"module": 3}).values["center_distance"] == approx(90)


def test_a_pair_mounted_wide_gives_the_play_that_the_check_measures():
    drive = Involute(module=2, teeth=(20, 40), face_width=10, profile_shift=0, center_distance=60.5, backlash=0.1)
    play = 2 * check(drive).min_clearance / np.cos(np.radians(drive.values["working_pressure_angle"]))
    assert drive.values["mounted_backlash"] == approx(play, abs=0.002)


@pytest.mark.parametrize("distance", [58.5, 65])
def test_solved_shifts_keep_the_tips_out_of_the_fillets(distance):
    assert check(Involute(module=2, teeth=(20, 40), face_width=10, center_distance=distance)).verdict == "touching"


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": (17, 23), "helix_angle": 15, "center_distance": 3.588},
        {"teeth": (30, 36), "center_distance": 3.292},
        {"teeth": (6, 18), "pressure_angle": 22.5, "center_distance": 6.294},
    ],
    ids=str,
)
def test_solved_shifts_keep_the_spaces_of_a_ring_open(keys):
    drive = gearcad.Involute(module=1, face_width=4, internal=True, backlash=0.05, **keys)
    assert drive.design["root_radius"][1] > 0.02
    assert drive.values.get("mounted_backlash", 0.05) == approx(0.05)
