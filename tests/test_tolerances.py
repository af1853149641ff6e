"""Fits, allowances and flank tolerances, against published figures and against the check of the solids."""

import csv
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused
from pytest import approx

import gearcad
from gearcad import CrossedHelical, Cycloid, Involute, Planetary
from gearcad.stock.fits import deviations
from gearcad.stock.gear_tolerances import flank_tolerances, thickness_allowances

PAIR = {"module": 2, "teeth": (20, 41), "face_width": 12}


@pytest.mark.parametrize(
    ("size", "fit", "micrometers"),
    [
        *((30, "H7", (0, 21)), (30.1, "H7", (0, 25)), (8, "JS9", (-18, 18)), (8, "N9", (-36, 0)), (2, "N9", (-29, -4))),
        *(
            (25, "K7", (-15, 6)),
            (25, "M7", (-21, 0)),
            (25, "N7", (-28, -7)),
            (25, "P7", (-35, -14)),
            (8, "P9", (-51, -15)),
        ),
        *((40, "F8", (25, 64)), (40, "k6", (2, 18)), (40, "g6", (-25, -9)), (100, "h11", (-220, 0))),
    ],
)
def test_limits_are_those_of_the_published_tables(size, fit, micrometers):
    assert [1000 * each for each in deviations(size, fit)] == approx(micrometers)


@pytest.mark.parametrize(
    ("fit", "diameter", "micrometers"),
    [
        ("c25", 72, (-85, -125)),
        ("c25", 133.022, (-115, -165)),
        ("cd25", 1350.517, (-240, -340)),
        ("cd27", 100, (-70, -170)),
    ],
)
def test_allowances_are_those_of_published_listings(fit, diameter, micrometers):
    assert [1000 * each for each in thickness_allowances(fit, diameter)] == approx(micrometers)


def test_pitch_tolerances_are_those_of_the_worked_example():
    """Example 1 of ISO/TR 6336-30: module 8, 17 and 103 teeth, a helix of 15.8°, class 5."""
    diameters = [8 * teeth / math.cos(math.radians(15.8)) for teeth in (17, 103)]
    assert [flank_tolerances(5, 8, each, 100)["single_pitch_tolerance"] for each in diameters] == [0.0085, 0.009]
    assert flank_tolerances(7, 8, diameters[0], 100)["single_pitch_tolerance"] == 0.017


@settings(max_examples=5)
@given(
    st.sampled_from(["c25", "25e", ("a27", "h24")]),
    st.sampled_from([0, 25]),
    st.sampled_from(["wheel", "ring", "rack"]),
)
def test_the_solids_are_at_mid_tolerance_and_the_limits_span_their_play(fit, helix, mate):
    keys = PAIR | {"helix_angle": helix, "internal": mate == "ring", "rack": mate == "rack", "thickness_fit": fit}
    drive = Involute(**keys)
    values, pinion = drive.values, drive.parts["pinion"].values
    assert pinion["span"] == approx((pinion["least_span"] + pinion["greatest_span"]) / 2)
    nominal = Involute(**keys | {"thickness_fit": None}).parts["pinion"].values["span"]
    assert pinion["greatest_span"] - nominal == approx(pinion["upper_allowance"] * math.cos(math.radians(20)))
    # The flanks are half the normal backlash apart.
    to_gap = math.cos(math.radians(20)) * math.cos(math.radians(helix)) / 2
    middle = (values["least_backlash"] + values["greatest_backlash"]) / 2
    assert gearcad.check(drive).min_clearance == approx(middle * to_gap, abs=1e-3)


def test_the_least_backlash_is_that_of_the_thickest_teeth_at_the_nearest_distance():
    keys = PAIR | {"profile_shift": 0.3}
    drive = Involute(**keys, thickness_fit="d25", center_distance_tolerance=0.03)
    thinning = -sum(part.values["upper_allowance"] for part in drive.parts.values())
    worst = Involute(**keys, backlash=thinning, center_distance=drive.values["center_distance"] - 0.03)
    gap = gearcad.check(worst).min_clearance
    assert drive.values["least_backlash"] == approx(2 * gap / math.cos(math.radians(20)), abs=1e-3)
    tight = Involute(**keys, thickness_fit="h25", center_distance_tolerance=0.03)
    assert "allowance_jams" in [warning.code for warning in tight.warnings]


def test_the_table_counts_allowances_from_the_nominal_tooth(tmp_path):
    keys = PAIR | {"helix_angle": 20, "pinion": {"tip_relief": 0.02, "crowning": 0.01}}
    drive = Involute(**keys, name="g", backlash=0.1, upper_allowance=-0.02, lower_allowance=-0.06)
    with (gearcad.export(drive, tmp_path, []) / "g-gear-data.csv").open() as file:
        table = {row[0]: row[1] for row in csv.reader(file)}
    assert drive.parts["pinion"].values["upper_allowance"] == -0.02
    assert float(table["upper_allowance"]) == approx(-0.02 - 0.05 * math.cos(math.radians(20)), abs=1e-6)
    nominal = Involute(**keys, span_teeth=(int(table["span_teeth"]), 6)).parts["pinion"].values["span"]
    assert float(table["least_span"]) - nominal == approx(
        float(table["lower_allowance"]) * math.cos(math.radians(20)), abs=2e-6
    )
    assert (table["tip_relief"], table["crowning"], table["unit_of_lengths"]) == ("0.02", "0.01", "mm")


def test_a_pair_with_allowances_is_not_told_to_give_a_backlash():
    advice = gearcad.check(Involute(**PAIR, upper_allowance=-0.03, lower_allowance=-0.06)).advice
    assert "give a backlash" not in advice and "0.0600 to 0.1200 mm" in advice


def test_other_kinds_take_the_same_keys():
    shop = {"module": 2, "face_width": 10, "thickness_fit": "e25", "accuracy_class": 7}
    drive = Planetary(**shop, teeth=(18, 27, 72), planet={"bore_fit": "G7"})
    assert (drive.values["sun_least_backlash"], drive.values["ring_greatest_backlash"]) == approx((0.07, 0.186))
    planet = drive.parts["planet"].values
    assert planet["least_bore"] - planet["bore"] == approx(0.007) and planet["accuracy_class"] == 7
    crossed = CrossedHelical(**shop, teeth=(15, 30), helix_angle=(30, 60))
    normal = crossed.values["backlash"] * math.cos(math.radians(60))
    assert gearcad.check(crossed).min_clearance == approx(normal * math.cos(math.radians(20)) / 2, abs=2e-3)
    discs = Cycloid(teeth=(15, 16), pin_circle_diameter=90, discs=2, disc={"bore_fit": "M6"}).parts
    assert discs["disc"].values["bore_fit"] == discs["second_disc"].values["bore_fit"] == "M6"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"thickness_fit": "c25", "backlash": 0.1}, ["thickness_fit and backlash"]),
        ({"thickness_fit": "x25"}, ["thickness_fit", "21 to 30"]),
        ({"thickness_fit": "a30", "module": 0.3}, ["thickness_fit", "half a module"]),
        ({"accuracy_class": 12}, ["accuracy_class", "1 to 11"]),
        ({"pinion": {"bore": 10, "bore_fit": "h7"}}, ["pinion.bore_fit", '"H7"']),
        ({"pinion": {"bore_fit": "H7"}}, ["pinion.bore_fit", "needs a bore"]),
    ],
)
def test_refused(keys, words):
    assert_refused(Involute, PAIR | keys, *words)


def test_a_gear_outside_the_standard_is_warned_of():
    drive = Involute(module=0.3, teeth=40, face_width=5, accuracy_class=6)
    assert [warning.code for warning in drive.warnings] == ["outside_iso_1328"]
