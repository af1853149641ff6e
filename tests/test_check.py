"""The check against closed forms and against sections cut with shapely, on good gears and bad ones."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import gearcad
from gearcad import Involute
from gearcad.clearance.facets import Facets, MeshGapMeter
from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.verdict import check_mechanism
from gearcad.drives.drive import layout_of
from gearcad.geometry.arrays import translation, unit
from gearcad.meshes import as_manifold
from gearcad.model import Body, Pair

PAIR = {"module": 2, "teeth": (20, 40), "face_width": 10}


def flank_gap(backlash, pressure_angle=20, helix_angle=0):
    return backlash / 2 * np.cos(np.radians(pressure_angle)) * np.cos(np.radians(helix_angle))


def sectioned_gap(drive, angle):
    return oracles.plane_gap(*(oracles.slice_of(mesh, 5) for mesh in oracles.posed_meshes(drive, angle).values()))


@settings(max_examples=6)
@given(
    module=st.sampled_from([0.3, 2, 12]),
    teeth=st.tuples(st.integers(14, 30), st.integers(45, 90)),
    helix_angle=st.sampled_from([0, 12, -30]),
    herringbone=st.booleans(),
    mate=st.sampled_from([{}, {"internal": True}, {"rack": True}]),
    widths=st.sampled_from([(5, 5), (7, 4), (3, 6)]),
    backlash=st.floats(0.01, 0.25),
)
def test_any_sound_pair_clears_by_half_its_backlash(module, teeth, helix_angle, herringbone, mate, widths, backlash):
    keys = {"module": module, "teeth": teeth, "helix_angle": helix_angle, "backlash": backlash * module}
    keys |= {"herringbone": herringbone and bool(helix_angle), "face_width": [module * width for width in widths]}
    result = gearcad.check(Involute(**keys, **mate, profile_shift=(0.25, 0), tip_shortening=(0, 0.3)))
    assert result.verdict == "clear"
    assert result.uncertainty <= module / 500
    assert result.min_clearance == approx(flank_gap(backlash * module, 20, helix_angle), abs=result.uncertainty)
    assert result.pairs[0].gaps == approx([result.min_clearance] * 24, abs=2 * result.uncertainty)


@pytest.mark.parametrize("keys", [{}, {"helix_angle": 20, "internal": True}])
def test_no_backlash_is_touching(keys):
    result = gearcad.check(Involute(**PAIR, **keys))
    assert result.verdict == "touching"
    assert result.passed


BAD = {
    "mounted too near": {"profile_shift": 0, "center_distance": 59.8},
    "far too near": {"profile_shift": 0, "center_distance": 58.6},
    "tips in the root": {"addendum": 1.3, "backlash": 0.2},
    "tips in the fillet": {"teeth": (40, 90), "addendum": 1.2, "root_radius": 0.45, "backlash": 0.004},
    "ring tips in the fillet": {"teeth": (20, 40), "internal": True, "tip_shortening": 0},
    "tip against tip": {"teeth": (40, 44), "internal": True, "backlash": 0.1},
}


@pytest.mark.parametrize("name", BAD)
def test_bad_gears_interfere_as_deep_and_where_sections_show(name):
    drive = Involute(**PAIR | BAD[name], tolerance=0.0004)
    result = gearcad.check(drive)
    (pair,) = result.pairs
    assert result.verdict == "interference"
    assert not result.passed
    assert result.min_clearance == approx(sectioned_gap(drive, pair.input_angle), abs=0.002)
    assert result.min_clearance <= sectioned_gap(drive, pair.input_angle + 3) + 0.002
    first, second = (oracles.slice_of(mesh, 5) for mesh in oracles.posed_meshes(drive, pair.input_angle).values())
    overlap = first.intersection(second)
    assert pair.overlap_volume == approx(10 * overlap.area, rel=0.1)
    assert overlap.distance(oracles.shapely.Point(pair.place[:2])) < 0.002


def test_the_check_measures_the_parts_and_not_the_design():
    mechanism = layout_of(Involute(**PAIR, backlash=0.1)).mechanism
    pinion, wheel = mechanism.bodies
    other_hand = Involute(**PAIR, backlash=0.1, helix_angle=2).parts["wheel"]
    assert (
        check_mechanism(replace(mechanism, bodies=[pinion, replace(wheel, part=other_hand)])).verdict == "interference"
    )
    late = replace(wheel, pose=lambda angle: wheel.pose(angle - 0.001))
    gap = check_mechanism(replace(mechanism, bodies=[pinion, late])).min_clearance
    assert gap == approx(flank_gap(0.1) - 0.001 * pinion.part.values["base_diameter"] / 2, abs=4e-4)


@pytest.mark.parametrize("distance", [63.95, 65, 200])
def test_a_pair_too_far_apart_to_drive_is_disengaged(distance):
    drive = Involute(**PAIR, profile_shift=0, center_distance=distance, tolerance=0.0004)
    result = gearcad.check(drive)
    assert result.verdict == "disengaged"
    assert result.min_clearance == approx(sectioned_gap(drive, result.pairs[0].input_angle), abs=0.002)


def test_a_loose_pair_that_still_drives_is_clear():
    drive = Involute(**PAIR, profile_shift=0, center_distance=62.5, tolerance=0.0004)
    result = gearcad.check(drive)
    assert result.verdict == "clear"
    assert result.min_clearance == approx(sectioned_gap(drive, result.pairs[0].input_angle), abs=0.002)


def test_a_pinion_buried_in_its_wheel_interferes():
    result = gearcad.check(Involute(module=2, teeth=(12, 80), face_width=10, profile_shift=0, center_distance=30))
    assert result.verdict == "interference"
    assert result.min_clearance == approx(-5, abs=0.004)


def test_blanks_that_collide_interfere_though_the_teeth_are_clear():
    mechanism = layout_of(Involute(**PAIR, backlash=0.1)).mechanism
    flanges = []
    for body, radius in zip(mechanism.bodies, (30.5, 30.5), strict=True):
        blank = ((5, 10), (5, 12), (radius, 12), (radius, 20), (0, 20), (0, 0))
        flanges.append(replace(body, part=replace(body.part, shape=replace(body.part.shape, blank=blank))))
    result = check_mechanism(replace(mechanism, bodies=flanges))
    assert result.verdict == "interference"
    assert result.min_clearance == approx(-1, abs=0.004)


def test_a_fit_counts_only_when_it_overlaps():
    mechanism = layout_of(Involute(**PAIR, backlash=0.1)).mechanism
    pinion = mechanism.bodies[0]
    for height, verdict, least in ((10, "clear", flank_gap(0.1)), (9.5, "interference", -0.5)):
        neighbor = Body("neighbor", pinion.part, lambda angle, z=height: translation(z=z) @ pinion.pose(angle))
        pairs = [*mechanism.pairs, Pair("pinion", "neighbor", fit=True)]
        result = check_mechanism(replace(mechanism, bodies=[*mechanism.bodies, neighbor], pairs=pairs))
        assert result.verdict == verdict
        assert result.min_clearance == approx(least, abs=0.004)


@pytest.mark.parametrize(
    ("inner", "offset", "least"),
    [((11, 13, 2), 0, -2), ((2, 7, 4), 0, 3), ((2, 7, 4), 2.5, 0.5), ((2, 7, 4), 3.25, -0.25)],
    ids=["buried ring", "in the hole", "near the wall", "in the wall"],
)
def test_bare_meshes(inner, offset, least):
    bodies = [Body("ring", None, lambda angle, x=x: translation(x)) for x in (0, offset)]
    meshes = [Facets(trimesh.creation.annulus(*sizes, sections=360), 0.001) for sizes in ((10, 14, 8), inner)]
    measurement = MeshGapMeter(bodies, meshes).read(np.zeros(1))
    assert measurement.least == approx(least, abs=0.004)
    assert not offset or measurement.place[0] > 9


def test_a_corner_where_an_edge_meets_a_crease_is_no_overlap():
    keys = {"module": 3, "teeth": (17, 28), "face_width": 3, "profile_shift": 0.55, "backlash": 0.06}
    plain, chamfered = (gearcad.check(Involute(**keys, pinion=table)) for table in ({}, {"chamfer": 0.75}))
    assert chamfered.verdict == "clear"
    assert chamfered.min_clearance == approx(plain.min_clearance, abs=plain.uncertainty)


def test_a_point_beside_a_thin_tip_is_not_inside_its_far_flank():
    drive = gearcad.Hypoid(module=3, teeth=(7, 47), spiral_angle=33, backlash=0.15, face_width=18.6, offset=-2.3)
    result, bodies = gearcad.check(drive), layout_of(drive).mechanism.bodies
    first, second = (
        body.placed(as_manifold(mesh.vertices, mesh.faces), np.radians(result.pairs[0].input_angle))
        for body, mesh in ((body, body.part.mesh()) for body in bodies)
    )
    assert result.min_clearance == approx(first.min_gap(second, 0.1), abs=2 * bodies[0].part.tolerance)


@pytest.mark.parametrize("diameter", [16, 40, 120])
@pytest.mark.parametrize("offset", [-0.03, 0.001, 0.08])
def test_the_distance_to_a_single_thread_is_how_far_a_point_was_moved_off_it(diameter, offset):
    """Its transverse section runs almost along the thread, which makes the nearest face hard to tell."""
    drive = gearcad.Worm(module=1, teeth=(1, 20), worm_diameter=diameter, worm_length=10)
    worm, step = drive.parts["worm"], 1e-6
    field = GapMeters(layout_of(drive).mechanism).field(worm, 0)
    u, v = np.random.default_rng(0).uniform([0.1, 0.3], [0.9, 0.7], (300, 2)).T
    for patch in worm.shape.surface.patches:
        normal = unit(np.cross(patch(u + step, v) - patch(u - step, v), patch(u, v + step) - patch(u, v - step)))
        assert field.distance(patch(u, v) + offset * normal) == approx(offset, abs=5e-5)
