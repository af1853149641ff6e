"""Novikov gears against racks that are drawn here from the tables, and rolled past them step by step.

The racks' sizes, in modules, stand for those of GOST 15023, GB/T 12759 and JB 929. They were
reconstructed from memory and not read from the standards. So these tests show that the racks close
and that the gears match them, not that they agree with the standards.
"""

import numpy as np
import oracles
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from pytest import approx

import gearcad
from gearcad import Novikov
from gearcad.analysis.contact import trace
from gearcad.clearance.gap_meters import GapMeters
from gearcad.drives.drive import layout_of

PAIR = {"module": 3.15, "teeth": (15, 45), "helix_angle": 15, "overlap_ratio": 1.3}
GOST = {"convex_radius": 1.147, "concave_radius": 1.307, "contact_angle": 27, "addendum": 0.9, "dedendum": 1.05}
HALF = np.pi / 2


def arc(center, radius, top, bottom):
    """The side of a circle toward +x if the radius is positive, between two heights."""
    angle = np.linspace(*np.arcsin(np.clip((np.array([top, bottom]) - center.imag) / abs(radius), -1, 1)), 900)
    return center + radius * np.cos(angle) + 1j * abs(radius) * np.sin(angle)


def with_root(center, radius, top, dedendum):
    """An arc from `top` down, and the root circle that just touches it, found by bisection."""
    low, high = 0.05, 1.0
    for _ in range(60):
        root = (low + high) / 2
        middle = complex(HALF, root - dedendum)
        low, high = (low, root) if (abs(middle - center) - abs(radius + root)) * radius < 0 else (root, high)
    blend = (center + radius * (middle - center) / abs(middle - center) * np.sign(radius)).imag
    return np.r_[arc(center, radius, top, blend), arc(middle, -root, blend, -dedendum)], root


def gost_rack():
    """The rack of GOST 15023 for modules up to 3.15, as reconstructed."""
    head, foot = complex(-0.3927, 0), complex(HALF + 0.50526, 0.07264)
    # Of all the lines that touch both circles, by trial.
    lean = np.linspace(0.1, 0.2, 400001)
    lean = lean[abs(((foot - head) * np.exp(-1j * lean)).real - 1.147 - 1.307).argmin()]
    upper = arc(head, 1.147, 1.0, 1.147 * np.sin(lean))
    lower, root = with_root(foot, -1.307, 0.07264 - 1.307 * np.sin(lean), 1.05)
    assert root == approx(0.52246, abs=2e-5)
    return np.r_[upper, oracles.dense(upper[-1], lower[0]), lower]


def gbt_rack():
    """The rack of GB/T 12759 for modules over 3 and up to 6, as reconstructed."""
    head, foot = complex(-0.6289, 0.0163), complex(HALF + 0.6994, 0.0285)
    upper = arc(head, 1.3, 1.0, 0.16)
    link = head + (upper[-1] - head) * (1.3 + 0.5043) / 1.3
    lines = [
        shapely.LineString(np.c_[c.real, c.imag]) for c in (arc(link, -0.5043, 0.16, -0.25), arc(foot, -1.41, 0, -0.4))
    ]
    corner = lines[0].intersection(lines[1]).y
    lower, root = with_root(foot, -1.41, corner, 1.1)
    assert (corner, root) == approx((-0.2, 0.4004), abs=3e-4)
    return np.r_[upper, arc(link, -0.5043, 0.16, corner)[:-1], lower]


def jb_rack(part):
    """The convex and concave racks of JB 929 for modules up to 6, as reconstructed."""
    if part == "pinion":
        rack, root = with_root(complex(-0.529037, 0), 1.5, 1.3, 0.3)
        assert root == approx(0.6248, abs=1e-4)
        return rack
    lower, root = with_root(complex(HALF + 0.6289, 0.075), -1.65, -0.25, 1.36)
    assert root == approx(0.6227, abs=1e-4)
    return np.r_[oracles.dense(lower[0] + 0.4j * np.exp(1j * np.pi / 6), lower[0]), lower]


RACKS = {
    "gost-15023": (3.15, lambda part: gost_rack()),
    "gbt-12759": (4, lambda part: gbt_rack()),
    "jb-929": (4, jb_rack),
}


def cut_error(drive, name, points):
    design, values = drive.design, drive.parts[name].values
    helix = design["helix_angle"] * (1 if name == "pinion" else -1)
    flat = oracles.untwisted(
        points, design["module"], values["teeth"], helix, design["herringbone"] and values["face_width"]
    )
    flat = np.random.default_rng(0).permutation(flat[abs(flat) < values["tip_diameter"] / 2 / design["module"] - 0.01])
    return abs(oracles.rack_cut_error(flat[:200], RACKS[design["rack"]][1](name), values["teeth"], helix)).max()


@pytest.mark.parametrize("rack", RACKS)
@pytest.mark.parametrize(
    "keys", [{"teeth": (15, 22), "helix_angle": 15}, {"teeth": (6, 9), "helix_angle": -25, "herringbone": True}]
)
def test_exported_teeth_are_what_the_rack_cuts(rack, keys, tmp_path):
    drive = Novikov(name="n", module=RACKS[rack][0], rack=rack, overlap_ratio=1.05, **keys)
    for name, part in drive.parts.items():
        solid = oracles.through_step(part, tmp_path)
        assert_sound(solid, part.mesh())
        assert cut_error(drive, name, oracles.face_points(solid, count=6)) < 5e-5


@settings(max_examples=6)
@given(
    rack=st.sampled_from(list(RACKS)), teeth=st.tuples(st.integers(4, 30), st.integers(4, 80)), helix=st.floats(6, 45)
)
def test_any_pair_is_what_the_rack_cuts(rack, teeth, helix):
    keys = {"module": RACKS[rack][0], "rack": rack, "teeth": teeth, "helix_angle": helix, "overlap_ratio": 1.1}
    if drive := built_or_refused(Novikov, keys):
        for name, part in drive.parts.items():
            assert cut_error(drive, name, part.points()) < 1e-5


def test_undercut_at_few_teeth_is_trimmed_and_told():
    assert "undercut" in {each.code for each in Novikov(**PAIR | {"teeth": (7, 45)}).warnings}


def test_data_sheet():
    """Worked from a = m (z1 + z2) / (2 cos β), px = π m / sin β and b = εβ px."""
    drive = Novikov(**PAIR, pinion_extra_width=3)
    assert drive.values["center_distance"] == approx(97.8336, abs=1e-4)
    assert drive.values["axial_pitch"] == approx(38.2353, abs=1e-4)
    assert [part.mesh().extents[2] for part in drive.parts.values()] == approx([52.7059, 49.7059], abs=1e-4)
    assert Novikov(**PAIR | {"overlap_ratio": None, "face_width": (55, 49.7059)}).values["overlap_ratio"] == approx(
        1.3, abs=1e-5
    )
    assert "not read from the standard" in drive.notes[0].message


@pytest.mark.parametrize("rack", RACKS)
@pytest.mark.parametrize("module", [2, 5, 8, 12.5, 20, 40])
def test_every_row_closes_with_its_backlash(rack, module):
    """The backlash in modules is that of the reconstructed table of each standard."""
    wanted = {"gost-15023": [0.06, 0.055, 0.05], "gbt-12759": [0.06, 0.06, 0.04], "jb-929": [0.06, 0.06, 0.04]}[rack]
    drive = Novikov(**PAIR | {"module": module, "rack": rack})
    play = drive.values["backlash"] * np.cos(np.radians(15)) / module
    assert play == approx(wanted[min([2, 5, 8].index(min(module, 8)), 2)], abs=3e-4)


@pytest.mark.parametrize(("rack", "overlap"), [("gost-15023", 1.3), ("gbt-12759", 2.2), ("jb-929", 1.4)])
def test_contact_runs_along_the_face_at_one_height(rack, overlap):
    drive = Novikov(**PAIR | {"rack": rack, "overlap_ratio": overlap})
    values = gearcad.check(drive).study.values
    assert values["transmission_error"] < 3.15 / 5000
    assert values["contact_height_wander"] < 3.15 / 500
    found = trace(GapMeters(layout_of(drive).mechanism), layout_of(drive).mechanism.pairs)
    counts = np.bincount(found.pose[found.on_flank])
    assert [counts.min(), counts.max()] == drive.values["contact_points"]
    head = found.on_flank & (np.hypot(*found.place[:, :2].T) > drive.parts["pinion"].values["reference_diameter"] / 2)
    pitches = found.place[head, 2] / drive.values["axial_pitch"] + found.angles[found.pose[head]] * 15 / (2 * np.pi)
    assert abs(np.exp(2j * np.pi * pitches) - np.exp(2j * np.pi * pitches[0])).max() < 0.02


def test_the_gap_is_that_of_the_arcs():
    """0.0819 mm is the gap predicted from the rack's convex and concave arcs. It is not published."""
    result = gearcad.check(Novikov(**PAIR | {"teeth": (24, 30), "helix_angle": 20}))
    assert result.min_clearance == approx(0.0819, abs=5e-4)
    wider = gearcad.check(Novikov(**PAIR, backlash=0.05))
    assert wider.min_clearance > result.min_clearance + 0.018


def test_a_center_distance_error_moves_the_contact_as_the_data_sheet_says():
    drive = Novikov(**PAIR)
    nominal, (_, most) = drive.values["center_distance"], drive.values["allowed_center_distance_error"]

    def contacts(error):
        mechanism = layout_of(Novikov(**PAIR, center_distance=nominal + error)).mechanism
        found = trace(GapMeters(mechanism), mechanism.pairs, angles=np.array([0.0, 0.1, 0.2]))
        return np.hypot(*found.place[found.on_flank, :2].T)

    # The head's flank leans by about 40° at the contact, so the way along it is longer than the change of radius.
    moved = (contacts(-0.02).max() - contacts(0.02).max()) / 0.04
    assert moved / np.cos(np.radians(38)) == approx(drive.values["center_distance_sensitivity"], rel=0.15)
    assert len(contacts(0.9 * most)) >= 6
    off = Novikov(**PAIR, center_distance=nominal + 1.2 * most)
    assert "contact_off_arc" in {each.code for each in off.warnings}


def test_a_pair_mounted_too_near_interferes():
    assert gearcad.check(Novikov(**PAIR, center_distance=97.6)).verdict == "interference"


def test_an_own_rack_given_in_full_is_the_standard_one():
    table = GOST | {"convex_center_offset": 0.3927, "concave_center_height": 0.07264, "concave_center_offset": 0.50526}
    own = Novikov(**PAIR, rack=table | {"root_radius": 0.52246})
    assert own.parts["pinion"].points() == approx(Novikov(**PAIR).parts["pinion"].points())
    assert own.notes == []


@pytest.mark.parametrize(
    "table",
    [
        GOST | {"backlash": 0.06},
        {
            "convex_radius": 1,
            "concave_radius": 1.15,
            "contact_angle": 27,
            "addendum": 0.8,
            "dedendum": 0.95,
            "backlash": 0.05,
        },
        {
            "convex_radius": 0.7,
            "concave_radius": 0.85,
            "contact_angle": 27,
            "addendum": 0.6,
            "dedendum": 0.78,
            "backlash": 0.05,
        },
        {"lines": 1, "convex_radius": 1.5, "concave_radius": 1.65, "contact_angle": 30, "backlash": 0.06}
        | {"addendum": (1.2, 0), "dedendum": (0.3, 1.36), "chamfer": 0.25},
    ],
)
def test_an_own_rack_from_its_radii_runs_clear(table):
    drive = Novikov(**PAIR, rack=table)
    result = gearcad.check(drive)
    assert result.verdict == "clear"
    assert result.min_clearance == approx(
        3.15 * table["backlash"] / 2 * np.cos(np.radians(table["contact_angle"])), rel=0.06
    )
    assert Novikov(**drive.design).design == drive.design


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"helix_angle": 0}, ["helix_angle", "straight"]),
        ({"helix_angle": 0, "overlap_ratio": None, "face_width": 50}, ["helix_angle = 15"]),
        ({"overlap_ratio": None, "face_width": 20}, ["face_width", "38.2", "helix_angle ="]),
        ({"overlap_ratio": None, "face_width": 50, "herringbone": True}, ["76.5"]),
        ({"overlap_ratio": 0.8}, ["overlap_ratio", "38.2"]),
        ({"overlap_ratio": None}, ["face_width", "missing"]),
        ({"face_width": 60}, ["overlap_ratio", "1.5692"]),
        ({"teeth": 15}, ["teeth", "list of 2"]),
        ({"teeth": (2, 40)}, ["teeth"]),
        ({"backlash": 6}, ["backlash"]),
        ({"rack": "gost"}, ["rack", "gost-15023"]),
        ({"rack": GOST}, ["rack.backlash"]),
        ({"rack": GOST | {"backlash": 0.06, "concave_center_height": 0.08}}, ["does not close", "0.00736"]),
        (
            {"rack": GOST | {"backlash": 0.06, "convex_center_offset": 0.3927, "root_radius": 0.5}},
            ["does not close", "0.022"],
        ),
        ({"rack": GOST | {"backlash": 0.06, "convex_center_offset": 0.3}}, ["does not close", "overlap by"]),
        ({"rack": GOST | {"backlash": 0.06, "dedendum": 1.3}}, ["rack.dedendum"]),
        ({"rack": GOST | {"backlash": 0.06, "addendum": 1.2}}, ["rack.addendum"]),
        ({"rack": GOST | {"backlash": 0.06, "concave_radius": 1.1}}, ["rack.concave_radius"]),
        ({"rack": GOST | {"backlash": 0.06, "chamfer": 0.2}}, ["rack.chamfer", "one line"]),
    ],
    ids=str,
)
def test_refused(keys, words):
    assert_refused(Novikov, PAIR | keys, *words)


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"overlap_ratio": 1.8}, "overlap_ratio"),
        ({"module": 1}, "module_range"),
        ({"module": 12.5}, "module_past_table"),
        ({"teeth": (30, 45)}, "pinion_teeth"),
    ],
)
def test_warnings(keys, code):
    assert [each.code for each in Novikov(**PAIR | keys).warnings] == [code]
