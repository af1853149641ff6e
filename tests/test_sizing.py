"""Designs that start from what an engineer knows: a ratio, a housing, a catalog row or a measurement."""

import json
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from judges import assert_refused
from pytest import approx

import gearcad
from gearcad import (
    KHV,
    Bevel,
    CrossedHelical,
    Cycloid,
    Harmonic,
    Hypoid,
    Involute,
    Novikov,
    Planetary,
    Precession,
    Precession2KH,
    Worm,
)

GEAR = {"module": 2, "teeth": 20, "face_width": 10}
COSINE = math.cos(math.radians(20))


def notes(drive):
    return " ".join(notice.message for notice in drive.notes)


def radii(part):
    return np.hypot(*part.points().reshape(-1, 3)[:, :2].T)


def outline(part):
    """The section at the lower face, from the mesh."""
    section = part.mesh().section([0, 0, 1], [0, 0, 1e-3])
    return sorted((shapely.Polygon(loop[:, :2]) for loop in section.discrete), key=lambda loop: loop.area)


def assert_reopens(drive, tmp_path):
    saved = tmp_path / "report.json"
    saved.write_text(json.dumps({"format": 1, "kind": drive.kind, "design": drive.design}))
    again = gearcad.load(saved)
    for name, part in drive.parts.items():
        assert again.parts[name].points() == approx(part.points(), abs=1e-6)


@pytest.mark.parametrize(
    "size",
    [
        {"circular_pitch": 2 * math.pi},
        {"transverse_module": 2 / COSINE},
        {"diametral_pitch": 12.7},
        {"reference_diameter": 60 / COSINE},
        {"tip_diameter": 60 / COSINE + 5.2},
        {"module": 2, "teeth": None, "tip_diameter": 69.05},
        {"module": 2, "transverse_module": 2.128, "reference_diameter": 63.85, "tip_diameter": "2.7185 in"},
    ],
    ids=str,
)
def test_every_size_gives_the_same_gear(size, tmp_path):
    form = {"teeth": 30, "helix_angle": 20, "profile_shift": 0.3, "face_width": 10}
    drive, plain = Involute(**form | size), Involute(module=2, **form)
    assert drive.parts["gear"].points() == approx(plain.parts["gear"].points())
    assert_reopens(drive, tmp_path)


@pytest.mark.parametrize("more", [{"profile_shift": [0.6, 0.5]}, {"internal": True}, {"rack": True}], ids=str)
def test_a_tip_diameter_holds_after_the_tips_are_shortened(more):
    drive = Involute(teeth=(14, 40), tip_diameter=50, face_width=10, **more)
    assert 2 * radii(drive.parts["pinion"]).max() == approx(50)


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        (Involute, GEAR | {"tip_diameter": 45}, ["45", "44", "profile_shift = 0.25"]),
        (Involute, GEAR | {"reference_diameter": 42}, ["42", "40", "helix_angle = 17.75"]),
        (Involute, GEAR | {"circular_pitch": 10}, ["10", "module = 2"]),
        (Involute, GEAR | {"helix_angle": 20, "transverse_module": 2}, ["module = 2", "1.879"]),
        (Involute, GEAR | {"helix_angle": -15, "hand": "right"}, ["right", "-15"]),
        (Involute, GEAR | {"hand": "left"}, ["hand", "helix_angle"]),
        (Involute, GEAR | {"teeth": (20, 40), "ratio": 3}, ["3", "[20, 40]"]),
        (Involute, GEAR | {"span": 15.2, "tooth_thickness": 3.1}, ["15.2", "3.1"]),
        (Involute, GEAR | {"span": 15.2, "backlash": 0.1}, ["0.1", "0.257"]),
        (Involute, GEAR | {"span": 15.2, "span_teeth": 4}, ["15.2", "21.22", "span_teeth = 3"]),
        (Involute, GEAR | {"teeth": (20, 40), "profile_shift": [0.3, "auto"]}, ["center_distance"]),
        (Worm, Worm.template | {"profile_shift": 0, "center_distance": 52}, ["52", "51"]),
        (Worm, Worm.template | {"center_distance": 80}, ["80", "shift"]),
        (Novikov, {"module": 4, "ratio": 4, "center_distance": 160, "helix_angle": 15}, ["160", "159.4"]),
        (Harmonic, {"module": 0.5, "ratio": 50, "inner_diameter": 70}, ["70", "0.5"]),
        (Cycloid, {"ratio": 900, "pin_circle_diameter": 1000}, ["ratio", "400"]),
    ],
    ids=lambda value: str(value)[-45:],
)
def test_a_contradiction_is_refused_with_both_values(kind, keys, words):
    assert_refused(kind, keys, *words)


@pytest.mark.parametrize(
    ("kind", "keys", "angle"),
    [
        (Involute, GEAR, "helix_angle"),
        (Novikov, Novikov.template, "helix_angle"),
        (Planetary, Planetary.template, "helix_angle"),
        (Bevel, Bevel.template, "spiral_angle"),
    ],
)
def test_a_left_hand_is_a_negative_angle(kind, keys, angle):
    left, negative = kind(**keys | {angle: 15, "hand": "LH"}), kind(**keys | {angle: -15})
    for name, part in left.parts.items():
        assert part.points() == approx(negative.parts[name].points())


def test_a_span_is_found_between_two_flat_anvils():
    part = Involute(**GEAR, span=15.2, span_teeth=3, tolerance=1e-4).parts["gear"]
    points = np.array(outline(part)[-1].exterior.coords)
    three_teeth = points[
        (abs(np.arctan2(points[:, 1], points[:, 0])) < 3 * np.pi / 20) & (np.hypot(*points.T) > 38 / 2)
    ]
    assert np.ptp(three_teeth[:, 1]) == approx(15.2, abs=5e-4)
    assert 2 * radii(part).max() == approx(44)


@pytest.mark.parametrize(("internal", "teeth", "size"), [(False, 20, 44.75), (False, 21, 46.6), (True, 40, 75.1)])
def test_pins_rest_in_the_spaces_at_the_given_size(internal, teeth, size):
    keys = GEAR | {"teeth": teeth, "internal": internal, "tolerance": 1e-4}
    flanks = outline(Involute(**keys, over_pins=size, measuring_pin=3.5).parts["gear"])[0].exterior
    across = math.cos(math.pi / 2 / teeth) if teeth % 2 else 1
    center = (size + (3.5 if internal else -3.5)) / 2 / across * np.exp(0 if internal else 1j * math.pi / teeth)
    assert flanks.distance(shapely.Point(center.real, center.imag)) == approx(1.75, abs=5e-4)


@given(st.integers(18, 90), st.floats(-0.1, 0.5), st.floats(0, 30), st.floats(0, 0.3), st.booleans(), st.integers(0, 2))
def test_a_thickness_from_the_data_sheet_gives_the_gear_back(teeth, shift, helix, backlash, internal, method):
    keys = {"module": 2, "teeth": teeth + 20 * internal, "face_width": 60, "internal": internal}
    keys |= {"profile_shift": shift, "helix_angle": helix}
    part = Involute(**keys, backlash=backlash).parts["gear"]
    thickness = math.pi + (-4 if internal else 4) * shift * math.tan(math.radians(20))
    sizes = [
        {"tooth_thickness": thickness - backlash / 2 * math.cos(math.radians(helix))},
        {key: part.values.get(key) for key in ("over_pins", "measuring_pin")},
        {"span": part.values.get("span")},
    ]
    size = sizes[0] if None in sizes[method].values() else sizes[method]
    assert Involute(**keys, **size).parts["gear"].points() == approx(part.points(), abs=1e-7)


def test_the_mate_takes_the_rest_of_the_backlash(tmp_path):
    drive = Involute(module=2, teeth=(20, 40), face_width=10, span=15.29, span_teeth=3, backlash=0.1)
    assert drive.parts["pinion"].values["span"] == approx(15.29)
    assert gearcad.check(drive).min_clearance == approx(0.05 * COSINE, abs=5e-4)
    assert_reopens(drive, tmp_path)


def test_a_thick_tooth_is_suspected_of_a_shift():
    (warning,) = Involute(**GEAR, span=15.7).warnings
    assert "profile_shift of 0.277" in warning.message  # (15.7 - 15.3209) / (2 m sin 20°)


@pytest.mark.parametrize(
    ("kind", "keys", "ratio"),
    [
        (Involute, {"module": 2}, -3.3),
        (Involute, {"center_distance": 100}, -4),
        (Involute, {"center_distance": 40, "internal": True}, 3),
        (Involute, {"tip_diameter": 40}, -0.5),
        (Involute, {"module": 2, "teeth": 23}, -2),
        (Involute, {"module": 2, "center_distance": 81, "profile_shift": [0.3, "auto"]}, -3),
        (Novikov, {"module": 3}, -2.5),
        (Novikov, {"center_distance": 250, "herringbone": True}, -5),
        (Harmonic, {"module": 0.4, "fixed": "flexspline"}, 80),
        (Precession, {"roller_circle_diameter": 90}, -24),
        (Precession2KH, {"cone_distance": 50}, -144),
        (Planetary, {"module": 1}, 5),
        (Planetary, {"center_distance": 40}, 4),
        (KHV, {"diametral_pitch": 24}, -50),
        (Cycloid, {"pin_circle_diameter": 80}, -10.5),
        (CrossedHelical, {"module": 1.5}, 2),
        (CrossedHelical, {"module": 2, "center_distance": 75}, 2),
        (Worm, {"center_distance": 63}, 20),
        (Bevel, {"module": 2}, 3),
        (Hypoid, {"module": 2}, 3),
    ],
    ids=lambda value: getattr(value, "kind", str(value)),
)
def test_a_ratio_and_one_size_are_enough(kind, keys, ratio, tmp_path):
    drive = kind(ratio=ratio, **keys)
    assert drive.values["ratio"] == approx(ratio, rel=0.02)
    assert drive.values.get("center_distance") == approx(
        keys.get("center_distance", drive.values.get("center_distance"))
    )
    assert "Tooth counts" in notes(drive)
    assert gearcad.check(drive).passed
    assert_reopens(drive, tmp_path)


@given(st.floats(1, 7), st.integers(80, 500), st.booleans())
def test_novikov_teeth_meet_any_housing_exactly(ratio, distance, herringbone):
    drive = Novikov(ratio=ratio, center_distance=distance, herringbone=herringbone)
    assert sum(part.values["reference_diameter"] for part in drive.parts.values()) == approx(2 * distance)
    assert drive.values["ratio"] == approx(-ratio, rel=0.05)
    assert "contact_off_arc" not in [warning.code for warning in drive.warnings]


@given(st.sampled_from([10, 15, 20, 30, 40, 60]), st.integers(30, 250))
def test_a_worm_meets_any_housing_exactly(ratio, distance):
    drive = Worm(ratio=ratio, center_distance=distance)
    worm, wheel = (part.values for part in drive.parts.values())
    shifted = wheel["reference_diameter"] + 2 * drive.values["module"] * wheel["profile_shift"]
    assert worm["reference_diameter"] + shifted == approx(2 * distance)


def test_harmonic_tips_that_would_fill_the_pitch_are_refused():
    with pytest.raises(gearcad.DesignError, match=r"least_tip_thickness: must be less than half the pitch, 0\.785 mm"):
        Harmonic(module=0.5, teeth=(100, 102), least_tip_thickness=0.8)


def test_a_harmonic_cup_has_its_bore_and_its_tips(tmp_path):
    drive = Harmonic(ratio=80, inner_diameter=61.3, least_tip_thickness=0.15)
    cup, ring = drive.parts["flexspline"], drive.parts["circular_spline"]
    assert 2 * np.hypot(*np.array(outline(cup)[0].exterior.coords).T).max() == approx(61.3, abs=1e-3)
    assert min(cup.values["open_end_tip_thickness"], cup.values["inner_end_tip_thickness"]) >= 0.15
    assert ring.values["tip_thickness"] >= 0.15
    assert gearcad.check(drive).verdict == "clear"
    assert_reopens(drive, tmp_path)


@pytest.mark.parametrize(
    ("kind", "keys", "shifts"),
    [
        # The sum, 0.5298, is worked from inv α_w = inv α + 2 tan α (x1 + x2) / (z1 + z2).
        (Involute, {"teeth": (20, 40), "center_distance": 61, "profile_shift": ["auto", 0.2]}, [0.3298, 0.2]),
        (
            Involute,
            {"teeth": (20, 80), "center_distance": 61, "profile_shift": [0.2, "auto"], "internal": True},
            [0.2, 0.7298],
        ),
        (
            Planetary,
            {"teeth": (30, 30, 90), "center_distance": 61, "profile_shift": [0.3, "auto", "auto"]},
            [0.3, 0.2298, 0.7596],
        ),
        (Planetary, {"teeth": (30, 30, 90), "profile_shift": [0.3, 0.2298, "auto"]}, [0.3, 0.2298, 0.7596]),
        (Bevel, {"teeth": (20, 40), "profile_shift": ["auto", -0.3]}, [0.3, -0.3]),
        (
            CrossedHelical,
            {"teeth": (20, 40), "helix_angle": 0.01, "center_distance": 61, "profile_shift": [0.4, "auto"]},
            [0.4, 0.1298],
        ),
    ],
)
def test_one_shift_is_given_and_the_others_are_solved(kind, keys, shifts):
    drive = kind(module=2, face_width=8, **keys)
    assert drive.design["profile_shift"] == approx(shifts, abs=2e-4)
    assert gearcad.check(drive).verdict == "touching"


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": (10, 15, 40), "planets": 3},
        {"teeth": (23, 17, 57), "planets": 3, "helix_angle": 15, "fixed": "sun"},
        {"teeth": (20, 17, 54, 21, 17, 55), "planets": [4, 3], "scheme": "two_stage"},
    ],
    ids=str,
)
def test_planets_at_the_nearest_angles_mesh_as_even_ones_do(keys):
    keys = {"module": 1, "face_width": 4, "backlash": 0.1} | keys
    assert_refused(Planetary, keys, "cannot be assembled", 'planet_spacing = "nearest"')
    drive = Planetary(**keys, planet_spacing="nearest")
    angles, slots = np.array(drive.values["planet_angle"]), keys["teeth"][0] + keys["teeth"][2]
    assert abs(angles - np.arange(len(angles)) * 360 / len(angles)).max() <= 180 / slots + 1e-9
    gaps = [pair.min_clearance for pair in gearcad.check(drive).pairs if not pair.fit]
    assert gaps == approx([0.05 * COSINE] * len(gaps), abs=0.003)


@pytest.mark.parametrize(
    ("keys", "module", "shifts"),
    [
        ({"teeth": (20, 40), "center_distance": 60, "tip_diameter": 44}, 2, [0, 0]),
        ({"teeth": (20, 40), "center_distance": 60, "tip_diameter": (45.2, 82.8), "module": 2}, 2, [0.3, -0.3]),
        ({"teeth": (20, 40), "center_distance": 63.5, "tip_diameter": 22 * 25.4 / 12}, 25.4 / 12, [0, 0]),
        ({"teeth": (20, 40), "center_distance": 61, "tip_diameter": 45.4808}, 2, [0.4, 0.1298]),
        ({"ratio": 3, "center_distance": 100, "tip_diameter": 55}, 2.5, [0, 0]),
        ({"teeth": (20, 40), "center_distance": 60, "module": 2, "span": (15.274, 27.643)}, 2, [0, 0]),
        # Those spans at x = 0.4 and 0.1298, from ΔW = 2 x m sin α.
        ({"teeth": (20, 40), "center_distance": 61, "module": 2, "span": (15.8212, 27.8206)}, 2, [0.4, 0.1298]),
    ],
    ids=str,
)
def test_what_was_measured_decides_the_split_of_the_shifts(keys, module, shifts, tmp_path):
    drive = Involute(face_width=10, **keys)
    assert drive.values["module"] == approx(module)
    assert [part.values["profile_shift"] for part in drive.parts.values()] == approx(shifts, abs=1e-3)
    assert not drive.warnings
    assert_reopens(drive, tmp_path)
