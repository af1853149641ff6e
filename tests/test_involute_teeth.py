"""Involute teeth against a tool moved past them step by step, and the faults known of other generators."""

import numpy as np
import oracles
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from judges import assert_sound, built_or_refused
from pytest import approx

from gearcad import Involute

GEARS = {
    "spur": {"teeth": 20, "backlash": 0.2},
    "undercut": {"teeth": 6},
    "barely undercut": {"teeth": 17},
    "root above the base circle": {"teeth": 120},
    "shifted helix": {"teeth": 12, "helix_angle": 35, "profile_shift": 0.5, "backlash": 0.1},
    "left-hand undercut": {"teeth": 9, "helix_angle": -20, "profile_shift": -0.2},
    "herringbone": {"teeth": 21, "helix_angle": 30, "herringbone": True},
    "sharp tool": {"teeth": 14, "root_radius": 0, "pressure_angle": 14.5},
    "tool tip beyond the pitch line": {"teeth": 60, "profile_shift": 1.4},
}


def cut_error(drive, points):
    """Of points on a lone external gear, in modules. Those on the tip are left out."""
    d = drive.design
    rack = oracles.basic_rack(
        d["pressure_angle"],
        d["dedendum"],
        d["root_radius"] * (1 - 1e-6),
        d["backlash"] / 2 / d["module"] * np.cos(np.radians(d["helix_angle"])),
    )
    flat = oracles.untwisted(points, d["module"], d["teeth"], d["helix_angle"], d["herringbone"] and d["face_width"])
    flat = flat[abs(flat) < drive.parts["gear"].values["tip_diameter"] / 2 / d["module"] - 0.01]
    flat = np.random.default_rng(0).permutation(flat)[:250]
    assert len(flat) > 20
    return abs(oracles.rack_cut_error(flat, rack, d["teeth"], d["helix_angle"], d["profile_shift"])).max()


@pytest.mark.parametrize("name", GEARS)
def test_exported_teeth_are_what_the_rack_cuts(name, tmp_path):
    drive = Involute(name="g", module=2, face_width=12, **GEARS[name])
    solid = oracles.through_step(drive.parts["gear"], tmp_path)
    mesh = drive.parts["gear"].mesh()
    assert_sound(solid, mesh)
    assert cut_error(drive, oracles.face_points(solid)) < 5e-5
    assert cut_error(drive, mesh.triangles_center[abs(mesh.face_normals[:, 2]) < 0.99]) < 1 / 400


@pytest.mark.parametrize("fault", [{"root_radius": 0.37}, {"profile_shift": 0.001}, {"helix_angle": 20.02}])
def test_the_rack_cut_tells_a_slightly_wrong_tooth(fault):
    right = Involute(module=2, teeth=20, face_width=12, helix_angle=20)
    assert cut_error(right, right.model_copy(update=fault).parts["gear"].points()) > 5e-5


@given(
    module=st.sampled_from([0.2, 1, 3, 20]),
    teeth=st.integers(4, 70),
    pressure_angle=st.floats(10, 33),
    helix_angle=st.just(0) | st.floats(-50, 50),
    shift=st.floats(-0.8, 1.2),
    backlash=st.floats(0, 0.3),
)
def test_any_gear_is_what_the_rack_cuts(module, teeth, pressure_angle, helix_angle, shift, backlash):
    keys = {"module": module, "teeth": teeth, "pressure_angle": pressure_angle, "helix_angle": helix_angle}
    keys |= {"profile_shift": shift, "backlash": backlash * module, "face_width": 4 * module}
    if drive := built_or_refused(Involute, keys):
        gear = drive.parts["gear"]
        assert cut_error(drive, gear.points()) < 1e-5
        assert_sound(gear.solid(), gear.mesh())


@pytest.mark.parametrize(("teeth", "shifts"), [((20, 50), (0, 0)), ((16, 34), (0.2, 0.6))])
def test_a_ring_is_what_a_pinion_cutter_leaves(teeth, shifts):
    drive = Involute(module=1, teeth=teeth, profile_shift=shifts, internal=True, face_width=3, tolerance=1e-3)
    ring, distance = drive.parts["ring"], drive.values["center_distance"]
    points = ring.points()[:, :2] @ [1, 1j]
    points = points[(abs(np.angle(points)) < np.pi / teeth[1]) & (abs(points) > abs(points).min() + 0.01)]
    reach, rounding = ring.values["root_diameter"] / 2 - distance, drive.design["root_radius"][1]
    cutter = oracles.pinion_cutter(teeth[0], shifts[0], reach, rounding)
    assert abs(oracles.pinion_cut_error(points, cutter, teeth, distance)).max() < 5e-5


@pytest.mark.parametrize("internal", [False, True])
@pytest.mark.parametrize("helix_angle", [40, -40])
def test_teeth_lean_by_the_helix_angle_on_the_reference_cylinder(helix_angle, internal):
    part = Involute(module=1, teeth=40, helix_angle=helix_angle, internal=internal, face_width=2).parts["gear"]
    points = part.points()
    first, last = (points[points[:, 2] == z][0] @ [1, 1j, 0] for z in (0, 2))
    lean = np.degrees(np.arctan(np.angle(last / first) * part.values["reference_diameter"] / 2 / 2))
    assert lean == approx(helix_angle)


def test_a_left_hand_helix_is_the_mirror_of_a_right_hand_one():
    right, left = (Involute(module=2, teeth=15, helix_angle=a, face_width=20).parts["gear"].mesh() for a in (30, -30))
    assert len(left.faces) == len(right.faces)
    assert left.volume == approx(right.volume, rel=1e-7)


@pytest.mark.parametrize("helix_angle", [0, 25])
def test_a_rack_has_the_pitch_of_its_pinion(helix_angle):
    drive = Involute(module=2, teeth=(20, 7), rack=True, helix_angle=helix_angle, face_width=8)
    teeth = oracles.slice_of(drive.parts["rack"].mesh(), 3).intersection(shapely.LineString([(0, -99), (0, 99)]))
    pitch = np.pi * drive.parts["pinion"].values["reference_diameter"] / 20
    assert np.diff(sorted(tooth.centroid.y for tooth in teeth.geoms)) == approx([pitch] * 6)
    assert [tooth.length for tooth in teeth.geoms] == approx([pitch / 2] * 7)


@pytest.mark.parametrize("internal", [False, True])
@pytest.mark.parametrize("teeth", [40, 90])
def test_backlash_thins_a_tooth_by_a_length_on_the_reference_circle(teeth, internal):
    keys = {"module": 2, "teeth": teeth, "internal": internal, "face_width": 2, "helix_angle": 15, "tolerance": 1e-4}
    part = Involute(**keys, backlash=0.3).parts["gear"]
    circle = shapely.Point(0, 0).buffer(part.values["reference_diameter"] / 2, quad_segs=4000).boundary
    thickness = oracles.slice_of(part.mesh(), 1).intersection(circle).length / teeth
    assert thickness == approx(circle.length / teeth / 2 - 0.15, abs=3e-4)


def test_a_tooth_is_centered_on_x_and_on_a_ring_a_space():
    for internal in (False, True):
        section = oracles.slice_of(
            Involute(module=1, teeth=41, internal=internal, face_width=2).parts["gear"].mesh(), 1
        )
        assert section.contains(shapely.LineString([(20.5, -0.77), (20.5, 0.77)])) != internal
        assert section.intersects(shapely.LineString([(20.5, -0.77), (20.5, 0.77)])) != internal


def test_there_is_no_spike_where_undercut_meets_the_involute():
    points = Involute(module=1, teeth=7, face_width=2, tolerance=1e-4).parts["gear"].points()
    outline = points[points[:, 2] == 0] @ [1, 1j, 0]
    steps = np.roll(outline, -1) - outline
    assert shapely.LinearRing(np.c_[outline.real, outline.imag]).is_simple
    assert abs(np.angle(np.roll(steps, -1) / steps)).max() < np.radians(75)


def test_ring_tips_are_arcs_about_the_axis():
    ring = Involute(module=2, teeth=50, internal=True, face_width=5).parts["gear"]
    radii = np.hypot(*oracles.face_points(ring.solid())[:, :2].T)
    tips = radii[radii < 48.0005]
    assert len(tips) > 20
    assert tips == approx(48, abs=1e-7)


@pytest.mark.parametrize("keys", [{}, {"internal": True}, {"rack": True}])
def test_a_herringbone_has_flat_ends_and_equal_halves(keys):
    (part,) = Involute(module=1, teeth=36, helix_angle=-30, herringbone=True, face_width=9, **keys).parts.values()
    solid, mesh = part.solid(), part.mesh()
    assert_sound(solid, mesh)
    ends = [face.Center().z for face in solid.Faces() if face.geomType() == "PLANE" and abs(face.normalAt().z) > 0.99]
    assert sorted(ends) == approx([0, 9])
    low, high, middle = (oracles.slice_of(mesh, z) for z in (1, 8, 3))
    assert low.symmetric_difference(high).area < 1e-3 * low.symmetric_difference(middle).area


CHANGES = {
    "module": 2.1,
    "teeth": (21, 50),
    "face_width": (10, 8),
    "pressure_angle": 22,
    "helix_angle": 11,
    "herringbone": True,
    "internal": False,
    "profile_shift": (0, 0.1),
    "center_distance": 31,
    "backlash": 0.1,
    "addendum": (0.9, 1),
    "dedendum": (1.25, 1.3),
    "root_radius": 0.1,
    "tip_shortening": 0.3,
    "cutter_teeth": 30,
    "tolerance": 0.02,
    "pinion": {"bore": 8},
    "ring": {"outer_diameter": 130},
}


@pytest.mark.parametrize("key", CHANGES)
def test_no_key_is_accepted_and_ignored(key):
    def volumes(drive):
        return [part.mesh().volume for part in drive.parts.values()]

    keys = {"module": 2, "teeth": (20, 50), "face_width": 10, "helix_angle": 10, "internal": True}
    assert volumes(Involute(**keys | {key: CHANGES[key]})) != approx(volumes(Involute(**keys)), rel=1e-7)


def test_every_key_is_tried():
    tried_elsewhere = {"name", "diametral_pitch", "rack", "wheel", "gear", "ratio", "density", "misalignment"}
    tried_elsewhere |= {"thickness_fit", "accuracy_class", "groove", "kerf", "drawing_units", "rating"}
    tried_elsewhere |= {
        "center_distance_tolerance",
        "span_teeth",
        "measuring_pin",
        "upper_allowance",
        "lower_allowance",
    }
    tried_elsewhere |= {"arch_radius", "torque", "elastic_modulus", "poisson_ratio"}
    tried_elsewhere |= {"input_torque", "output_torque", "input_speed", "material", "friction"}
    tried_elsewhere |= {"circular_pitch", "transverse_module", "reference_diameter", "tip_diameter", "hand"}
    tried_elsewhere |= {"tooth_thickness", "span", "over_pins", "bodies", "allow", "ignore"}
    assert set(Involute.model_fields) == set(CHANGES) | tried_elsewhere
