"""Gears on crossed and intersecting axes, against their mates swept past them, and arched teeth."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from pytest import approx
from scipy.interpolate import RectBivariateSpline

import gearcad
from gearcad import Bevel, CrossedHelical, Hypoid, Involute, Worm
from gearcad.clearance.verdict import check_mechanism
from gearcad.drives.drive import layout_of
from gearcad.geometry.arrays import translation

CROSSED = {"module": 3, "teeth": (15, 24), "helix_angle": (20, 30), "profile_shift": (0.4, 0.2), "face_width": 20}
WORM = {"module": 3, "teeth": (2, 30), "worm_diameter": 44, "face_width": 30}
BEVEL = {"module": 3, "teeth": (20, 40), "face_width": 22}
HYPOID = {"module": 4, "teeth": (11, 41), "face_width": 24, "spiral_angle": 30, "offset": 20}


def carried(drive, points, source, target, angles):
    """Points (n, 3) of one body, seen from the other at input angles (n, m)."""
    first, second = (layout_of(drive).mechanism.body(name).matrix(angles) for name in (source, target))
    return (np.linalg.solve(second, first) @ np.c_[points, np.ones(len(points))][:, None, :, None])[..., :3, 0]


def patch_points(part, patches):
    u, v = np.random.default_rng(0).random((2, 25))
    return np.concatenate([part.shape.surface.patches[i](u, v) for i in patches])


def test_published_figures():
    """The worm pair and the straight bevel pair are worked examples of the KHK gear reference.

    The figures of the crossed helical pair are computed for its exact mesh without backlash. Handbook
    tables use virtual numbers of teeth, and give 67.1925 mm and 51.1025° instead. The hypoid pinion's
    spiral angle of 45.6° is not from a publication.
    """
    crossed = CrossedHelical(**CROSSED).values
    assert (crossed["center_distance"], crossed["shaft_angle"]) == approx((67.19306, 51.09151), abs=1e-5)
    worm = Worm(**WORM)
    assert (worm.values["center_distance"], worm.values["lead_angle"]) == approx((67, 7.76517), abs=1e-5)
    assert [
        worm.parts["wheel"].values[key] for key in ("throat_diameter", "throat_radius", "outside_diameter")
    ] == approx([96, 19, 99])
    bevel = Bevel(**BEVEL)
    assert bevel.values["cone_distance"] == approx(67.08204, abs=1e-5)
    assert [part.values["pitch_angle"] for part in bevel.parts.values()] == approx([26.56505, 63.43495], abs=1e-5)
    assert [2 * np.hypot(*part.points()[:, :2].T).max() for part in bevel.parts.values()] == approx(
        [65.3666, 122.6833], abs=1e-4
    )
    assert Hypoid(**HYPOID).parts["pinion"].values["spiral_angle"] == approx(45.6, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (CrossedHelical, CROSSED),
        (CrossedHelical, CROSSED | {"helix_angle": None, "shaft_angle": -100}),
        (Worm, {"module": 1, "teeth": (1, 32), "worm_diameter": 9, "worm_profile": "involute", "hand": "left"}),
        (Bevel, BEVEL | {"teeth": (11, 17), "face_width": 9, "shaft_angle": 50}),
        (Bevel, BEVEL | {"shaft_angle": 120, "spiral_angle": -25, "face_width": 15}),
        (Hypoid, HYPOID | {"crowning": 0, "offset": -8, "teeth": (17, 41)}),
    ],
    ids=["crossed", "by shaft angle", "involute worm", "undercut bevel", "crown gear", "hypoid"],
)
def test_with_no_backlash_the_pair_is_conjugate(kind, keys, tmp_path):
    drive = kind(name="a", **keys)
    result = gearcad.check(drive)
    assert result.verdict == "touching"
    assert result.study.values["transmission_error"] < keys["module"] / 500
    assert result.study.values["contact_on_flank_percent"] == 100
    for part in drive.parts.values():
        assert_sound(oracles.through_step(part, tmp_path), part.mesh())


@pytest.mark.parametrize(
    "keys",
    [
        WORM,
        {"module": 2, "teeth": (3, 16), "worm_diameter": 24, "hand": "left"},
        {"module": 2, "teeth": (8, 30), "worm_diameter": 16, "face_width": 8.8, "outside_diameter": 64.8},
        {"module": 1, "teeth": (4, 20), "worm_diameter": 7, "face_width": 4.5},
    ],
    ids=["published", "undercut", "steep", "overhanging"],
)
def test_the_worm_wheel_is_what_a_hob_sweeps(keys):
    drive, module, starts = Worm(**keys), keys["module"], keys["teeth"][0]
    patches, hand = drive.parts["wheel"].shape.surface.patches, -1 if "hand" in keys else 1
    cut = [i for i in range(len(patches)) if i != len(patches) // 2 - 1]  # all but the tip
    ends = [patches[i](np.linspace(0, 1, 7)[:, None], np.array([0, 0.02, 0.04])).reshape(-1, 3) for i in cut]
    points = np.concatenate([patch_points(drive.parts["wheel"], cut), *ends])
    slope = np.degrees(np.arctan(np.tan(np.radians(20)) / np.cos(np.radians(drive.values["lead_angle"]))))
    hob = oracles.Outline(oracles.basic_rack(slope, root_radius=drive.parts["wheel"].values["root_radius"]))

    def bite(angles):
        at = carried(drive, points, "wheel", "worm", angles) / module
        along = at[..., 2] - hand * starts / 2 * np.arctan2(at[..., 1], at[..., 0]) + np.pi / 2
        return hob(
            abs((along + np.pi / 2) % np.pi - np.pi / 2)
            + 1j * (keys["worm_diameter"] / 2 / module - np.hypot(at[..., 0], at[..., 1]))
        )

    reach = np.full(len(points), 0.8 * keys["teeth"][1] / starts)
    assert abs(oracles.deepest(bite, -reach, reach, 241)).max() < 5e-5


def test_an_oversize_hob_draws_the_contact_toward_mid_face():
    def bearing(oversize):
        grid = gearcad.check(Worm(**WORM | {"face_width": 20}, backlash=0.2, hob_oversize=oversize)).study.plots[0].grid
        return np.flatnonzero(np.min(grid.values, axis=0) < 5)

    assert len(bearing(0)) > 20
    assert 6 < bearing(3).min() < bearing(3).max() < 18


def test_a_flat_worm_locks():
    """With the worm driving, η = (cos αn − μ tan γ) / (cos αn + μ / tan γ), where tan γ = z1 m / d1."""
    quick, slow = Worm(**WORM).values, Worm(**WORM | {"teeth": (1, 30), "friction": 0.08}).values
    assert (quick["self_locking"], slow["self_locking"]) == (False, True)
    tangent, cosine = 6 / 44, np.cos(np.radians(20))
    assert quick["efficiency"] == approx((cosine - 0.05 * tangent) / (cosine + 0.05 / tangent))


def test_the_hypoid_pinion_is_what_its_wheel_sweeps():
    drive = Hypoid(**HYPOID, crowning=0, profile_shift=0.45)
    wheel = drive.parts["wheel"]
    apex = np.array([0, 0, wheel.values["mounting_distance"]])

    def polar(points):
        radius = np.linalg.norm(points - apex, axis=-1)
        return np.arccos((apex[2] - points[..., 2]) / radius), radius, np.arctan2(points[..., 1], points[..., 0])

    # The wheel's flanks as tables of their azimuth, from points of the part.
    tables = []
    for patch in (1, 3):
        cone, radius, azimuth = polar(
            wheel.shape.surface.patches[patch](np.linspace(0, 1, 60)[:, None], np.linspace(0, 1, 30))
        )
        rows = np.argsort(cone[:, 0])
        common = np.linspace(radius[:, -1].max(), radius[:, 0].min(), 20)
        values = [np.polynomial.Chebyshev.fit(radius[i], azimuth[i], 8)(common) for i in rows]
        tables.append((RectBivariateSpline(cone[rows, 0], common, values), cone[:, 0].min(), cone[:, 0].max()))
    u, v = np.random.default_rng(0).uniform((0.25, 0.25), (0.75, 0.75), (30, 2)).T
    points = np.concatenate([drive.parts["pinion"].shape.surface.patches[i](u, v) for i in (1, 3)])

    def bite(angles):
        cone, radius, azimuth = polar(carried(drive, points, "pinion", "wheel", angles))
        low, high = (table.ev(cone, radius) for table, *_ in tables)
        off = (azimuth - (low + high) / 2 + np.pi / 41) % (2 * np.pi / 41) - np.pi / 41
        return np.where(cone < tables[0][2], ((high - low) / 2 - abs(off)) * radius, -1)

    reach = np.full(len(points), 1.8)
    assert abs(oracles.deepest(bite, -reach, reach, 241)).max() < 4 * 5e-5


def test_a_bevel_with_the_wrong_mate_interferes():

    mechanism = layout_of(Bevel(**BEVEL, backlash=0.1)).mechanism
    wrong = replace(mechanism.bodies[1], part=Bevel(**BEVEL, backlash=0.1, spiral_angle=1).parts["wheel"])
    assert check_mechanism(replace(mechanism, bodies=[mechanism.bodies[0], wrong])).verdict == "interference"


@settings(max_examples=3)
@given(
    teeth=st.tuples(st.integers(12, 25), st.integers(14, 70)),
    shafts=st.floats(30, 100),
    spiral=st.sampled_from([0, 20, -35]),
)
def test_any_bevel_pair_clears_by_its_backlash_at_the_small_end(teeth, shafts, spiral):
    keys = {
        "module": 2,
        "teeth": teeth,
        "shaft_angle": shafts,
        "spiral_angle": spiral,
        "face_width": 6,
        "backlash": 0.1,
    }
    if drive := built_or_refused(Bevel, keys):
        gap = 0.05 * np.cos(np.radians(20)) * np.cos(np.radians(spiral)) * (1 - 6 / drive.values["cone_distance"])
        assert gearcad.check(drive).min_clearance == approx(gap, abs=2 / 500)


def test_arched_teeth_follow_their_arc_and_run():
    drive = Involute(module=2, teeth=(20, 40), face_width=24, arch_radius=20, backlash=0.1)
    pinion = drive.parts["pinion"]
    assert_sound(pinion.solid(), pinion.mesh())
    edge = pinion.shape.surface.patches[0](np.array(0.0), np.linspace(0, 1, 9))
    along = 20 * np.angle((edge @ [1, 1j, 0]) / (edge[4] @ [1, 1j, 0]))
    assert np.hypot(along + 20, edge[:, 2] - 12) == approx(20)
    result = gearcad.check(drive)
    assert result.verdict == "clear"
    assert result.study.values["transmission_error"] < 2 / 500


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        (Bevel, BEVEL | {"face_width": 40}, ["face_width", "33.54"]),
        (Bevel, BEVEL | {"shaft_angle": 130}, ["shaft_angle", "120"]),
        (Bevel, BEVEL | {"teeth": (10, 40), "profile_shift": 1.1, "face_width": 15}, ["point"]),
        (Bevel, BEVEL | {"profile_shift": (0.3, 0.3)}, ["opposite"]),
        (Bevel, BEVEL | {"mounting_distance": 20}, ["mounting_distance", "at least"]),
        (Worm, WORM | {"face_width": 50}, ["face_width"]),
        (Hypoid, HYPOID | {"offset": 70}, ["offset", "limit"]),
        (CrossedHelical, CROSSED | {"shaft_angle": 90}, ["shaft_angle"]),
        (Involute, {"module": 2, "teeth": 20, "face_width": 20, "arch_radius": 9}, ["arch_radius", "half the face"]),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refused(kind, keys, words):
    assert_refused(kind, keys, *words)


def test_a_worm_that_is_too_thin_is_refused():
    assert_refused(Worm, {"module": 3, "teeth": (1, 30), "worm_diameter": 7}, "worm_diameter", "too thin")


@pytest.mark.parametrize(
    "keys",
    [
        {"module": 4, "teeth": (11, 39), "face_width": 25, "spiral_angle": 35, "backlash": 0.15},
        {"module": 3, "teeth": (15, 45), "face_width": 22, "profile_shift": 0.4, "backlash": 0.12},
    ],
    ids=str,
)
def test_contact_that_reaches_an_end_face_is_followed(keys):
    assert gearcad.check(gearcad.Bevel(**keys)).study.values["transmission_error"] < keys["module"] / 5000


def test_face_and_root_angles_of_a_straight_bevel_gear():
    """δa = δ + atan(ha / R) and δf = δ − atan(hf / R), for pitch angle δ and cone distance R."""
    values = gearcad.Bevel(module=3, teeth=(20, 40), face_width=15).parts["pinion"].values
    pitch, cone_distance = np.arctan(20 / 40), np.hypot(20, 40) / 2
    assert values["face_angle"] == approx(np.degrees(pitch + np.arctan(1 / cone_distance)))
    assert values["root_angle"] == approx(np.degrees(pitch - np.arctan(1.25 / cone_distance)))


def test_a_worm_shaft_grows_round_a_keyed_bore():
    drive = gearcad.Worm(module=2, teeth=(2, 30), worm_diameter=25, worm={"bore": 12, "keyway": True})
    assert 16 < drive.design["shaft_diameter"] < 20


def test_keys_of_another_kind_are_to_be_left_out():
    hub = {"bore": 12, "hub_diameter": 32, "hub_length": 12, "set_screw": 4}
    keys = {"module": 2, "teeth": (20, 20), "face_width": 9, "pinion": hub}
    with pytest.raises(gearcad.DesignError, match="takes only") as refusal:
        gearcad.Bevel(**keys)
    advice = [line.rpartition(". ")[2] for line in str(refusal.value).splitlines()]
    assert advice == [f"Try leaving out pinion.{key}." for key in ("hub_diameter", "hub_length", "set_screw")]


def test_a_hob_too_thin_for_its_involute_is_blamed_on_the_worm():
    keys = {"module": 3, "teeth": (4, 25), "worm_diameter": 24, "worm_profile": "involute", "backlash": 0.6}
    assert_refused(gearcad.Worm, keys, "worm_diameter: the wheel")


def test_a_thread_too_long_to_check_is_refused():
    assert_refused(Worm, {"module": 1, "teeth": (1, 60), "worm_diameter": 200, "worm_length": 200}, "10,000", "limit")


@pytest.mark.parametrize("nearer", [0.01, 0.1])
def test_a_single_thread_pushed_into_its_wheel_overlaps_as_a_wedge_would(nearer):
    """The tips are short, or they would dig deeper still into the root fillets."""
    mechanism = layout_of(Worm(module=1, teeth=(1, 30), worm_diameter=16, face_width=5, tip_shortening=0.3)).mechanism
    worm, wheel = mechanism.bodies
    pushed = replace(worm, pose=lambda angle: translation(x=-nearer) @ worm.matrix(angle))
    result = check_mechanism(replace(mechanism, bodies=[pushed, wheel]))
    assert result.verdict == "interference"
    along_axis = np.cos(np.radians(20)) * np.cos(np.arctan(1 / 16))  # of the flank's normal; the rest can face the push
    assert result.min_clearance == approx(-nearer * np.sqrt(1 - along_axis**2), abs=result.uncertainty)


def test_a_worm_comes_back_from_step_right_side_out(tmp_path):
    worm = Worm(module=1, teeth=(1, 60), worm_diameter=10, backlash=0.05, hand="left").parts["worm"]
    assert_sound(oracles.through_step(worm, tmp_path), worm.mesh())


@pytest.mark.parametrize("hand", ["left", "right"])
def test_the_kernel_knows_the_inside_of_every_turn_of_a_thread(hand):
    solid = Worm(module=1, teeth=(1, 30), worm_diameter=10, hand=hand).parts["worm"].solid()
    for angle in np.linspace(2, 34, 12):  # a crest starts on +X, and rises half a module for each radian
        way = np.exp(1j * angle * (1 if hand == "right" else -1))
        for radius, beside, inside in ((5.9, 0, True), (6.1, 0, False), (3.7, 1, True), (3.8, 1, False)):
            assert solid.isInside((radius * way.real, radius * way.imag, (angle + beside * np.pi) / 2)) == inside
