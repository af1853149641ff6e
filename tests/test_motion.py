"""No collision slips between two poses. Collisions are planted by construction, and gaps come from dense sampling."""

import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

import gearcad
from gearcad.clearance import approach
from gearcad.clearance.facets import Facets
from gearcad.clearance.fits import read_fits
from gearcad.clearance.gap_meters import USUAL, GapMeters
from gearcad.clearance.motion import relative_motion
from gearcad.clearance.swept_solids import SweptSolid
from gearcad.drives.drive import layout_of
from gearcad.geometry.arrays import transform, translation
from gearcad.geometry.triangles import nearest_points

PAIR = {"module": 2, "teeth": (19, 40), "face_width": 6, "backlash": 0.1}
PLANETS = {"module": 1, "teeth": (19, 17, 53), "face_width": 4, "backlash": 0.05}
# A drive, the two bodies that carry the lugs, and the turns of the input after which those stand as they did.
RIGS = {
    "wheel and ground": (gearcad.Involute, PAIR, "wheel", None, 40 / 19),
    "pinion and wheel": (gearcad.Involute, PAIR, "pinion", "wheel", 40),
    "planet and ground": (gearcad.Planetary, PLANETS, "planet_2", None, 17 * 72 / 19),
    "two planets": (gearcad.Planetary, PLANETS, "planet_1", "planet_2", 17 * 72 / 19 / 53),
    "disc and crank": (gearcad.Cycloid, {"teeth": (11, 12), "pin_circle_diameter": 60}, "disc", "eccentric", 11 / 12),
    "disc and ground": (gearcad.Cycloid, {"teeth": (11, 12), "pin_circle_diameter": 60}, "disc", None, 11),
    "bevel gears": (gearcad.Bevel, {"module": 2, "teeth": (17, 25), "face_width": 6}, "pinion", "wheel", 25),
}


def in_frame(mechanism, host, angle, mesh):
    """A mesh of the assembly at an input angle, in the own frame of its host."""
    return mesh.copy().apply_transform(np.linalg.inv(mechanism.body(host).matrix(angle))) if host else mesh


def lugs_measured(kind, keys, lugs):
    """The measurements of pairs of lugs, each given as (mesh, host, other mesh, other host)."""
    bodies = [{"file": lug[i], "moves_with": lug[i + 1]} for lug in lugs for i in (0, 2)]
    mechanism = layout_of(kind(**keys, bodies=bodies)).mechanism
    added = [mechanism.body(name) for name in mechanism.added]
    return read_fits(GapMeters(mechanism), list(zip(added[::2], added[1::2], strict=True)), USUAL)


@pytest.mark.parametrize("rig", RIGS)
def test_brief_collisions_at_random_angles_are_all_found(rig):
    kind, keys, host, other, turns = RIGS[rig]
    mechanism, random, lugs = layout_of(kind(**keys)).mechanism, np.random.default_rng(len(rig)), []
    for _ in range(6):
        # At this angle the corner of one small cube is 0.03 mm deep in the face of another.
        angle, place = random.uniform(0, 2 * np.pi * turns), translation(*random.uniform((-30, -30, 50), (60, 30, 70)))
        place[:3, :3] = Rotation.random(rng=random).as_matrix()
        upright = trimesh.creation.box([0.2] * 3).apply_transform(trimesh.geometry.align_vectors([1, 1, 1], [0, 0, -1]))
        upright.apply_translation([0, 0, 0.1 * 3**0.5 - 0.03])
        cubes = (
            each.apply_transform(place)
            for each in (upright, trimesh.creation.box(bounds=[[-0.1, -0.1, -0.2], [0.1, 0.1, 0]]))
        )
        first, second = (
            in_frame(mechanism, name, angle, cube) for name, cube in zip((host, other), cubes, strict=True)
        )
        lugs.append((first, host, second, other))
    for found in lugs_measured(kind, keys, lugs):
        assert found.uncertainty < 0.02
        assert found.least < -0.03 + found.uncertainty


@pytest.mark.parametrize("rig", RIGS)
def test_the_least_gap_is_that_of_dense_poses(rig):
    kind, keys, host, other, turns = RIGS[rig]
    mechanism, random = layout_of(kind(**keys)).mechanism, np.random.default_rng(len(rig))
    ball, angles = trimesh.creation.icosphere(3, 0.1), np.linspace(0, 2 * np.pi * turns, 400_000)
    start = random.uniform((0, -20, 50), (40, 20, 70))
    centers = [start, np.add(start, (3, 1, 2))]
    balls = [
        in_frame(mechanism, name, 1.0, ball.copy().apply_translation(at))
        for name, at in zip((host, other), centers, strict=True)
    ]

    def distances(angles):
        paths = [
            mechanism.body(name).to_world(mesh.centroid, angles) if name else mesh.centroid
            for name, mesh in zip((host, other), balls, strict=True)
        ]
        return np.linalg.norm(paths[0] - paths[1], axis=-1)

    (found,) = lugs_measured(kind, keys, [(balls[0], host, balls[1], other)])
    assert found.least == approx(distances(angles).min() - 0.2, abs=found.uncertainty + 0.001)
    assert found.least == approx(distances(np.array(found.angle)) - 0.2, abs=found.uncertainty + 0.001)
    assert found.uncertainty < 0.01 + found.least / 100


@pytest.mark.parametrize("rig", RIGS)
def test_the_period_of_a_pair_is_found(rig):
    kind, keys, host, other, turns = RIGS[rig]
    mechanism = layout_of(kind(**keys)).mechanism
    motion = relative_motion(other and mechanism.body(other), mechanism.body(host), None)
    assert motion.span == approx((0, 2 * np.pi * turns))


def test_a_rack_is_followed_to_both_of_its_ends():
    keys = {"module": 2, "teeth": (18, 20), "rack": True, "face_width": 5, "backlash": 0.1}
    rack = layout_of(gearcad.Involute(**keys)).mechanism.body("rack")
    ends = rack.to_world(rack.part.mesh().bounds, 0.0)
    # The middle of the rack is at the pinion, so each end goes on by half the rack's length, less half a pitch.
    for side, beyond, verdict in ((0, 0.8, "interference"), (1, 0.8, "interference"), (1, 1.2, "clear")):
        y = ends[side, 1] + np.sign(ends[side, 1]) * beyond * 10 * 2 * np.pi
        stop = trimesh.creation.box([1, 0.2, 1], translation(ends[:, 0].max() - 1, y, 2))
        assert gearcad.check(gearcad.Involute(**keys, bodies=[stop])).verdict == verdict


def test_a_search_that_gives_up_is_never_clear(monkeypatch):
    monkeypatch.setattr(approach._Search, "_is_open", given_up(approach._Search._is_open))
    lug, post = (
        trimesh.creation.box(bounds=[[25, 0, 7], [35, 1, 8]]),
        trimesh.creation.box(bounds=[[25, 0, 7], [35, 1, 9]]),
    )
    drive = gearcad.Involute(
        **PAIR, bodies=[{"file": lug, "moves_with": "pinion"}, {"file": post, "moves_with": "wheel"}]
    )
    result = gearcad.check(drive)
    assert (result.verdict, result.passed) == ("incomplete", False)


def given_up(is_open):
    def with_no_cells_left(search, *arguments):
        search._cells_left[search._spans.length[: len(search.roots)] > 0] = 0
        return is_open(search, *arguments)

    return with_no_cells_left


@given(st.integers(0, 10**6))
def test_a_swept_solid_holds_what_the_mesh_sweeps_and_no_more(seed):
    random = np.random.default_rng(seed)
    mesh = trimesh.creation.box(random.uniform(1, 20, 3)) if seed % 2 else trimesh.creation.annulus(3, 5, 8, sections=9)
    to_axis = translation(*random.uniform(-8, 8, 3))
    to_axis[:3, :3] = Rotation.random(rng=random).as_matrix() if seed % 3 else np.eye(3)
    section = SweptSolid(Facets(mesh, 0.0), to_axis, 0.002).section

    def radius_and_z(points):
        points = transform(to_axis, points)
        return np.c_[np.hypot(points[:, 0], points[:, 1]), points[:, 2]]

    surface = radius_and_z(trimesh.remesh.subdivide_to_size(mesh.vertices, mesh.faces, 0.25, 20)[0])
    assert shapely.distance(section, shapely.points(surface[::7])).max() < 0.002
    outline = shapely.get_coordinates(section)
    assert cKDTree(surface).query(outline[outline[:, 0] > 0.002])[0].max() < 0.2


@given(st.integers(0, 10**6))
def test_the_nearest_points_of_two_triangles(seed):
    random = np.random.default_rng(seed)
    first, second = random.normal(size=(2, 1, 3, 3)) * [1, 1, 0.3] + [[[[0, 0, 0]]], [[[0, 0, 3]]]]
    shares = np.array([(i, j, 60 - i - j) for i in range(61) for j in range(61 - i)]) / 60
    sampled = cKDTree(shares @ first[0]).query(shares @ second[0])[0].min()
    assert sampled - 0.01 < np.linalg.norm(np.subtract(*nearest_points(first, second))) <= sampled + 1e-9


def test_a_track_crosses_a_mesh_only_between_its_ends():
    from gearcad.clearance.facets import Facets

    starts, ends = np.array([[3.0, 0.1, 0.2]] * 3), np.array([[x, 0.1, 0.2] for x in (2.0, 0.5, 5.0)])
    assert Facets(trimesh.creation.box((2, 2, 2)), 0).is_crossed(starts, ends).tolist() == [False, True, False]
