"""Precession drives against their central wheels, swept through the motion in small steps."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from pytest import approx
from scipy.spatial.transform import Rotation

import gearcad
from gearcad import Precession, Precession2KH
from gearcad.analysis.contact import trace
from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.verdict import check_mechanism
from gearcad.drives.drive import layout_of
from gearcad.geometry.arrays import translation
from gearcad.model import Body

ROLLERS = {"teeth": (29, 30), "roller_circle_diameter": 100, "roller_diameter": 6, "nutation_angle": 2}
ROLLERS |= {"center_offset": 25, "face_width": 10, "clearance": 0.02}
INVOLUTE = {"teeth": (29, 30), "central_profile": "involute", "module": 3, "nutation_angle": 3}
INVOLUTE |= {"center_offset": 35, "face_width": 10, "clearance": 0.03}
CROWNS = {"teeth": (29, 30, 25, 24), "nutation_angle": 2.5, "axoid_angle": 22.5, "roller_angle": 2.5}


def nutated(points, crank, nutation, spin):
    """Points (n, 3) at crank angles (n, m), by Euler angles."""
    angles = np.stack([crank, np.full_like(crank, np.radians(nutation)), -spin * crank], -1)
    moved = Rotation.from_euler("ZYZ", angles.reshape(-1, 3)).apply(np.repeat(points, crank.shape[1], axis=0))
    return moved.reshape(*crank.shape, 3)


def sweep_error(drive, points):
    """By how much the central wheel, grown by the clearance, misses or cuts into satellite points. Modules."""
    design, module = drive.design, drive.values["module"]
    teeth, count = design["teeth"]
    if design["central_profile"] == "rollers":
        center = design["roller_circle_diameter"] / 2 * np.exp(1j * np.pi / count)

        def distance(at):
            return abs(at - center) - design["roller_diameter"] / 2

    else:
        alpha, tip = np.radians(20), drive.parts["ring"].values["tip_diameter"] / 2
        radius = np.linspace(module * (count / 2 + 1.25), tip, 3000)
        pressure = np.arccos(module * count / 2 * np.cos(alpha) / radius)
        half = np.pi / 2 / count + np.tan(alpha) - alpha - np.tan(pressure) + pressure
        distance = oracles.Outline(
            np.r_[radius * np.exp(1j * half), tip * np.exp(1j * np.linspace(half[-1], np.pi / count, 900))]
        )

    def bite(crank):
        at = nutated(points, crank, design["nutation_angle"], count / teeth) @ [1, 1j, 0]
        pitch = 2 * np.pi / count
        return design["clearance"] - distance(
            abs(at) * np.exp(1j * abs((np.angle(at) + pitch / 2) % pitch - pitch / 2))
        )

    reach = np.full(len(points), np.pi)
    return oracles.deepest(bite, -reach, reach, 361) / module


def cut_points(drive, points, count=120):
    """Those of the points that are on the teeth, and not on a turned tip."""
    values, design = drive.parts["satellite"].values, drive.design
    along = (points[:, 2] - design["center_offset"]) / design["face_width"]
    tip = (values["near_tip_diameter"] + along * (values["tip_diameter"] - values["near_tip_diameter"])) / 2
    radius = np.hypot(*points[:, :2].T)
    return np.random.default_rng(0).permutation(points[(radius < tip - 0.003) & (radius > 0.6 * values["bore"])])[
        :count
    ]


@pytest.mark.parametrize(
    "keys",
    [ROLLERS, INVOLUTE, {"teeth": (22, 24), "roller_circle_diameter": 70}],
    ids=["rollers", "involute", "two apart"],
)
def test_the_exported_satellite_is_what_the_wheel_sweeps(keys, tmp_path):
    drive = Precession(name="p", **keys)
    folder = gearcad.export(drive, tmp_path, "step", check=False)
    for name, part in drive.parts.items():
        assert_sound(oracles.imported(folder / f"p-{name}.step"), part.mesh())
    points = oracles.face_points(oracles.imported(folder / "p-satellite.step"))
    assert abs(sweep_error(drive, cut_points(drive, points))).max() < 5e-5
    assert (folder / "p-contact.csv").read_text().startswith("x,y,z,crank_angle\n")


def test_the_sweep_tells_a_slightly_wrong_satellite():
    wrong = Precession(**ROLLERS | {"nutation_angle": 2.001})
    assert abs(sweep_error(Precession(**ROLLERS), cut_points(wrong, wrong.parts["satellite"].points()))).max() > 5e-5


@settings(max_examples=5)
@given(teeth=st.integers(7, 70), apart=st.sampled_from([1, 1, 2]), rollers=st.booleans(), size=st.floats(0.5, 8))
def test_teeth_and_one_size_give_a_drive_that_runs(teeth, apart, rollers, size):
    keys = {"roller_circle_diameter": size * teeth} if rollers else {"central_profile": "involute", "module": size}
    teeth += 12 * (apart - 1) + 8 * (not rollers)
    drive = Precession(teeth=(teeth, teeth + apart), **keys)
    result = gearcad.check(drive)
    assert result.verdict == "clear"
    assert result.min_clearance == approx(drive.values["module"] / 100, abs=drive.values["module"] / 500)
    assert abs(sweep_error(drive, cut_points(drive, drive.parts["satellite"].points(), 30))).max() < 5e-5


def test_sizes_of_the_worked_example():
    """The radii and the volume are from a separate computation of the rollers' envelope, not published."""
    part = Precession(**ROLLERS | {"clearance": 0}).parts["satellite"]
    radii = [part.values[f"{key}_diameter"] / 2 for key in ("near_root", "near_tip", "root", "tip")]
    assert radii == approx([46.1556, 47.9017, 45.8064, 48.2509], abs=1e-4)
    assert part.solid().Volume() + np.pi * part.values["bore"] ** 2 / 4 * 10 == approx(69526, rel=2e-4)


def test_each_point_is_in_contact_at_its_crank_angle():
    cloud = Precession(**ROLLERS).contact_points()[::37]
    at = nutated(cloud[:, :3], np.radians(cloud[:, 3:]), 2, 30 / 29) @ [1, 1j, 0]
    rollers = 50 * np.exp(1j * np.pi * (2 * np.arange(30) + 1) / 30)
    assert abs(at - rollers).min(axis=1) == approx(3.02, abs=1e-8)


def test_a_cage_whose_slots_are_too_shallow_gets_a_flange():
    drive = Precession(teeth=(11, 12), roller_circle_diameter=60, roller_diameter=2)
    assert gearcad.check(drive).verdict == "clear"
    cage = drive.parts["cage"].mesh()
    assert len(oracles.slice_of(cage, cage.bounds[0, 2] + 0.1).interiors) == 13


def test_a_roller_out_of_place_is_found():
    mechanism = layout_of(Precession(**ROLLERS)).mechanism
    moved = [
        Body(body.name, body.part, lambda angle, body=body: translation(0.05) @ body.pose(angle))
        if body.name == "roller_15"
        else body
        for body in mechanism.bodies
    ]
    pairs = [pair for pair in mechanism.pairs if not pair.fit]
    result = check_mechanism(replace(mechanism, bodies=moved, pairs=pairs))
    assert (result.verdict, result.pairs[0].bodies) == ("interference", ("satellite", "roller_15"))


def test_contact_ratios():
    """Both are from a simulation, not published: z1 / 2 for bare rollers, and 2.15 for the involute ring."""
    assert Precession(**ROLLERS).values["contact_ratio"] == approx(15)
    assert Precession(**INVOLUTE).values["contact_ratio"] == approx(2.15, abs=0.06)


def test_velocity_and_acceleration_are_those_of_the_moving_point():
    drive = Precession(**ROLLERS, crank_speed=30 / np.pi)
    cloud = drive.contact_points()
    before, now, after = nutated(
        cloud[:, :3], np.radians(cloud[:, 3:]) + np.array([-1e-3, 0, 1e-3]), 2, 30 / 29
    ).swapaxes(0, 1)
    assert np.linalg.norm(after - before, axis=1).max() / 2e-3 == approx(
        drive.values["greatest_contact_velocity"], rel=1e-4
    )
    most = np.linalg.norm(after - 2 * now + before, axis=1).max() * 1e3
    assert most == approx(drive.values["greatest_contact_acceleration"], rel=1e-4)


@pytest.mark.parametrize("keys", [ROLLERS, INVOLUTE], ids=["rollers", "involute"])
def test_kinematic_error_is_what_turning_the_solids_into_touch_shows(keys):
    drive = Precession(**keys, eccentricity=0.01)
    satellite, *others = layout_of(drive).mechanism.bodies
    off = [Body(body.name, body.part, lambda angle, body=body: translation(0.01) @ body.pose(angle)) for body in others]
    mechanism = replace(layout_of(drive).mechanism, bodies=[satellite, *off])
    lag = np.degrees(trace(GapMeters(mechanism), mechanism.pairs, angles=np.arange(16) * np.pi / 8).lag)
    assert np.ptp(lag) == approx(drive.values["kinematic_error_angle"], rel=0.08)
    assert 2 * lag.mean() == approx(drive.values["lost_motion_angle"], rel=0.05)
    assert (
        Precession(**keys, pitch_error=0.01).values["kinematic_error_angle"]
        > 3 * Precession(**keys).values["kinematic_error_angle"]
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (ROLLERS | {"nutation_angle": 3.5}, ["nutation_angle", "loops", "limit"]),
        (ROLLERS | {"nutation_angle": 2.6, "roller_diameter": 9}, ["roller_diameter", "undercut", "limit"]),
        (ROLLERS | {"roller_diameter": 11}, ["roller_diameter", "touch", "10.24"]),
        (ROLLERS | {"nutation_angle": 0.05}, ["nutation_angle", "too small"]),
        (INVOLUTE | {"nutation_angle": 2}, ["nutation_angle", "too small", "limit"]),
        (ROLLERS | {"module": 3}, ["module"]),
        (ROLLERS | {"teeth": (30, 30)}, ["teeth"]),
        (ROLLERS | {"satellite": {"bore": 5}}, ["satellite.bore"]),
        (ROLLERS | {"cage": {"outer_diameter": 105}}, ["cage.outer_diameter"]),
        ({"teeth": (29, 30)}, ["roller_circle_diameter"]),
    ],
    ids=str,
)
def test_refused(keys, words):
    assert_refused(Precession, keys, *words)


@pytest.mark.parametrize(("wheel", "rollers"), [("fixed_wheel", 30), ("output_wheel", 25)])
def test_a_face_wheel_is_what_its_rollers_sweep(wheel, rollers, tmp_path):
    drive = Precession2KH(**CROWNS)
    part = drive.parts[wheel]
    solid = oracles.through_step(part, tmp_path)
    assert_sound(solid, part.mesh())
    faces = [face for face in solid.Faces() if face.geomType() == "BSPLINE"][:4]
    points = np.array([point.toTuple() for face in faces for point in face.tessellate(0.01, 0.5)[0][::5]])
    points = Rotation.from_euler("z", np.pi / (rollers - 1)).apply(points)[:150]
    axes = np.exp(2j * np.pi * np.arange(rollers) / rollers) * np.cos(np.radians(22.5))
    axes = np.c_[axes.real, axes.imag, np.full(rollers, -np.sin(np.radians(22.5)))]

    def bite(crank):
        angles = np.stack([crank * (rollers - 1) / rollers, np.full_like(crank, -np.radians(2.5)), -crank], -1)
        seen = Rotation.from_euler("ZYZ", angles.reshape(-1, 3)).apply(np.repeat(points, crank.shape[1], axis=0))
        size = np.linalg.norm(seen, axis=1)
        off = np.arccos((seen @ axes.T).max(axis=1) / size) - np.radians(2.5)
        return drive.values["clearance"] - (size * np.sin(off)).reshape(crank.shape)

    reach = np.full(len(points), np.pi)
    assert abs(oracles.deepest(bite, -reach, reach, 361)).max() < 5e-5 * drive.values["module"]


def test_two_crowns_turn_the_output_at_the_ratio():
    drive = Precession2KH(**CROWNS)
    output = layout_of(drive).mechanism.body("output_wheel")
    turned = output.matrix(1.0) @ np.linalg.inv(output.matrix(0.0))
    assert drive.values["ratio"] == -144
    assert np.arctan2(turned[1, 0], turned[0, 0]) == approx(-1 / 144)


@settings(max_examples=2)
@given(ratio=st.floats(40, 2000), sign=st.sampled_from([1, -1]))
def test_a_ratio_gives_two_crowns_that_run(ratio, sign):
    drive = built_or_refused(Precession2KH, {"ratio": sign * ratio})
    assert drive.values["ratio"] == approx(sign * ratio, rel=0.03)
    assert gearcad.check(drive).verdict == "clear"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"roller_angle": 3.2, "clearance": 0}, ["roller_angle", "undercut", "3.0"]),
        ({"roller_angle": 6}, ["roller_angle", "touch"]),
        ({"nutation_angle": 6}, ["nutation_angle", "loops"]),
        ({"teeth": (29, 30, 25, 23)}, ["teeth"]),
        ({"ratio": 100}, ["ratio", "-144"]),
    ],
    ids=str,
)
def test_two_crowns_refused(keys, words):
    assert_refused(Precession2KH, CROWNS | keys, *words)


def test_rollers_whose_journals_are_longer_than_their_cones_are_measured_on_the_cones():
    drive = Precession2KH(teeth=(14, 15, 12, 11))
    result = gearcad.check(drive)
    assert (result.verdict, result.min_clearance) == ("clear", approx(drive.values["clearance"], abs=0.002))
