"""What a design leaves open must give teeth that run."""

import math

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_sound
from pytest import approx
from samples import STUB

import gearcad
from gearcad import Bevel, CrossedHelical, Hypoid, Involute, Planetary, Worm


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (Involute, {"teeth": (24, 20), "rack": True, **STUB}),
        (Involute, {"teeth": (60, 150), "pressure_angle": 14.5, "dedendum": 1.157}),
        (Involute, {"teeth": (18, 12), "rack": True, "pressure_angle": 14.5, "dedendum": 1.157}),
        (Planetary, {"teeth": (60, 45, 150), "pressure_angle": 14.5, "dedendum": 1.157}),
        (CrossedHelical, {"teeth": (20, 27), "helix_angle": (60, -15), "dedendum": 1.157}),
        (Bevel, {"teeth": (40, 90), "pressure_angle": 14.5, "dedendum": 1.157}),
        (Worm, {"teeth": (2, 30), "worm_diameter": 9, "dedendum": 1.2}),
        (Hypoid, {"teeth": (15, 39), "spiral_angle": 15, "offset": 3, "dedendum": 1.1, "crowning": 0}),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_the_default_fillet_clears_the_mate_where_the_usual_one_jams(kind, keys):
    keys = {"module": 1, "face_width": 5} | keys
    drive = kind(**keys)
    assert gearcad.check(drive).verdict == "touching"
    assert any("mate's tips" in note.message for note in drive.notes)
    assert gearcad.check(kind(**keys, root_radius=0.38)).verdict == "interference"


def test_against_a_rack_the_radius_follows_from_the_bottom_clearance():
    radius = Involute(module=1, teeth=(24, 20), rack=True, face_width=5, **STUB).design["root_radius"][0]
    assert radius == approx(0.2 / (1 - math.sin(math.radians(20))), abs=0.01)


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": (40, 20), "rack": True},
        {"teeth": (20, 20), **STUB},
        {"teeth": (20, 24), "pressure_angle": 14.5},
        {"teeth": 40, "pressure_angle": 14.5},
    ],
    ids=str,
)
def test_the_usual_radius_stays_where_it_clears(keys):
    drive = Involute(module=1, face_width=5, **keys)
    assert drive.design["root_radius"] == 0.38
    assert len(drive.parts) == 1 or gearcad.check(drive).passed


@settings(max_examples=5)
@given(
    counts=st.tuples(st.integers(12, 60), st.integers(80, 200)),
    form=st.sampled_from([STUB, {"pressure_angle": 14.5}, {"pressure_angle": 14.5, "dedendum": 1.157}]),
    mate=st.sampled_from([{}, {"internal": True}, {"rack": True}]),
)
def test_any_catalog_pair_passes_its_own_check(counts, form, mate):
    assert gearcad.check(Involute(module=1, teeth=counts, face_width=2, **form, **mate)).verdict == "touching"


def test_a_large_offset_gives_a_hypoid_unequal_flanks_that_are_conjugate(tmp_path):
    drive = Hypoid(module=3, teeth=(13, 39), face_width=18, spiral_angle=35, offset=0.19 * 117, crowning=0)
    result = gearcad.check(drive)
    assert drive.design["flank_asymmetry"] > 0
    assert result.verdict == "touching"
    assert result.study.values["transmission_error"] < 3 / 500
    for part in drive.parts.values():
        assert_sound(oracles.through_step(part, tmp_path), part.mesh())


def test_a_hypoid_gives_the_distances_that_its_housing_is_bored_to():
    drive = Hypoid(**Hypoid.template)
    pinion, wheel = (child.loc.toTuple()[0] for child in drive.assembly().children)
    distances = [part.values["back_to_crossing_distance"] for part in drive.parts.values()]
    # The wheel turns about Z, and the pinion's axis lies level, the offset away from it.
    assert distances == approx([math.sqrt(pinion[0] ** 2 + pinion[1] ** 2 - 14**2), pinion[2] - wheel[2]])


def test_a_lone_gear_is_told_the_radius_that_clears_any_mate():
    (note,) = Involute(module=2, teeth=80, face_width=5, **STUB).notes
    assert "root_radius = 0.3" in note.message


def test_a_tip_clears_the_fillet_of_a_gear_that_is_nearly_a_rack():
    keys = {"module": 2, "pressure_angle": 14.5, "dedendum": 1.157, "face_width": 10}
    assert gearcad.check(gearcad.CrossedHelical(teeth=(36, 96), helix_angle=(75, 20), **keys)).passed
