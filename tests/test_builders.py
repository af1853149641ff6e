"""The solid builder and the mesher, on surfaces that no involute gear has."""

import cadquery
import numpy as np
import oracles
import pytest
import trimesh
from judges import assert_sound
from pytest import approx

import gearcad
from gearcad import Involute
from gearcad.geometry.arrays import rotation, translation, xyz
from gearcad.geometry.shape import Feature, Shape, block, tube
from gearcad.geometry.surface import Circle, ToothSurface
from gearcad.model import Part

TEETH = 9


def ridged(corners, breaks=(0.0, 1.0)):
    """Teeth between corners, each a function of v that gives (radius, share of the pitch)."""

    def patch(first, second):
        def points(u, v):
            radius, share = (a + u * (b - a) for a, b in zip(first(v), second(v), strict=True))
            return xyz(radius * np.exp(2j * np.pi * share / TEETH), 10 * v)

        return points

    closing = [*corners[1:], lambda v: (corners[0](v)[0], corners[0](v)[1] + 1)]
    return ToothSurface([patch(a, b) for a, b in zip(corners, closing, strict=True)], Circle(TEETH), 1, breaks=breaks)


def test_a_section_that_changes_along_the_face_has_a_conical_tip():
    corners = [
        lambda v: (20, 0),
        lambda v: (22 + v, 0.2 + v / 10),
        lambda v: (22 + v, 0.5 - v / 10),
        lambda v: (20, 0.7),
    ]
    part = Part("tapered", Shape(ridged(corners)), 0.002)
    assert_sound(part.solid(), part.mesh())
    assert [face.geomType() for face in part.solid().Faces()].count("CONE") == TEETH


@pytest.mark.parametrize("crown", [0, 1])
def test_a_patch_may_exist_over_part_of_the_face(crown):
    def half(v):
        return np.maximum(v - 0.4, 0) / 4

    def radius(v):
        return 22 + crown * half(v) ** 2

    corners = [lambda v: (20, 0), lambda v: (radius(v), 0.35 - half(v)), lambda v: (radius(v), 0.35 + half(v))]
    part = Part("ridge", Shape(ridged([*corners, lambda v: (20, 0.7)], (0.0, 0.4, 1.0))), 0.002)
    assert_sound(part.solid(), part.mesh())
    assert len(part.solid().Faces()) == 7 * TEETH + 2


@pytest.mark.parametrize(
    ("blank", "extra"),
    [
        (((8, 10), (8, 16), (4, 16), (4, 0)), 8**2 * 6 - 4**2 * 16),
        (((5, 10), (5, 30), (0, 30), (0, -7), (5, -7), (5, 0)), 5**2 * 27),
        (((9, 10), (6, 0)), -10 * (81 + 54 + 36) / 3),
    ],
    ids=["hub", "shaft", "taper bore"],
)
def test_turned_blanks(blank, extra):
    surface = Involute(module=2, teeth=15, helix_angle=20, face_width=10).parts["gear"].shape.surface
    part, plain = (Part("gear", Shape(surface, each), 0.003) for each in (blank, ()))
    assert_sound(part.solid(), part.mesh())
    assert part.solid().Volume() - plain.solid().Volume() == approx(np.pi * extra, rel=1e-4)


def test_tips_roots_bores_and_ends_are_analytic():
    solid = Involute(module=2, teeth=20, helix_angle=15, face_width=10, gear={"bore": 8}).parts["gear"].solid()
    kinds = [face.geomType() for face in solid.Faces()]
    assert {kind: kinds.count(kind) for kind in kinds} == {"BSPLINE": 80, "CYLINDER": 41, "PLANE": 2}


def test_a_helix_of_several_turns():
    part = Involute(module=1, teeth=3, helix_angle=70, face_width=25).parts["gear"]
    assert_sound(part.solid(), part.mesh())


@pytest.mark.parametrize("tolerance", [0.05, 0.004, 0.0003])
def test_the_tolerance_is_absolute_and_not_wasted(tolerance):
    mesh = Involute(module=2, teeth=20, face_width=5, tolerance=tolerance, gear={"bore": 20}).parts["gear"].mesh()
    walls = mesh.triangles[abs(mesh.face_normals[:, 2]) < 0.5]
    middles = ((walls + np.roll(walls, 1, axis=1)) / 2).reshape(-1, 3) @ [1, 1j, 0]
    bore, teeth = middles[abs(middles) < 11], middles[(abs(middles) > 11) & (abs(middles) < 21.9)]
    error = 2 * abs(oracles.rack_cut_error(teeth[abs(np.angle(teeth)) < 0.2] / 2, oracles.basic_rack(), 20)).max()
    assert tolerance / 4 < error <= tolerance
    assert 10 - abs(bore).min() <= tolerance
    assert len(bore) >= 6 * 48


def test_features_are_the_same_in_the_solid_and_the_mesh():
    gear = Involute(module=2, teeth=30, helix_angle=20, face_width=10, gear={"bore": 12}).parts["gear"]
    features = (
        Feature(tube(2, -1, 11), translation(15)),
        Feature(block(-2j, 8 + 2j, -1, 11), rotation(1)),
        Feature(tube(3, 10, 14), translation(-15), adds=True),
    )
    part = Part("gear", Shape(gear.shape.surface, gear.shape.blank, features), 0.002)
    assert_sound(part.solid(), part.mesh())
    keyway = 8 * 4 - (2 * np.sqrt(32) + 36 * np.arcsin(1 / 3))
    assert part.solid().Volume() - gear.solid().Volume() == approx(np.pi * (36 - 40) - 10 * keyway, abs=0.02)
    assert part.mesh().volume - gear.mesh().volume == approx(np.pi * (36 - 40) - 10 * keyway, abs=1)


@pytest.mark.parametrize("inner", [0, 2])
def test_a_body_with_no_teeth(inner):
    part = Part("roller", tube(5, 1, 9, inner), 0.002)
    assert_sound(part.solid(), part.mesh())
    assert part.solid().Volume() == approx(np.pi * (25 - inner**2) * 8)


@pytest.mark.parametrize("keys", [{"teeth": 20}, {"teeth": 30, "internal": True}], ids=str)
def test_cadquery_meshes_a_solid_without_cracks(tmp_path, keys):
    solid = gearcad.Involute(module=2, face_width=10, **keys).parts["gear"].solid()
    cadquery.exporters.export(cadquery.Workplane(obj=solid), str(tmp_path / "gear.stl"))
    assert trimesh.load_mesh(tmp_path / "gear.stl").is_volume


def test_holes_that_are_copied_are_those_that_are_cut_one_by_one(monkeypatch):
    from gearcad.solids import bodies

    drive = gearcad.Precession2KH(teeth=(8, 9, 11, 10), cone_distance=40)
    shape, results = drive.parts["satellite"].geometry.for_kernel(), []
    copy_holes = bodies.with_hole_circles
    monkeypatch.setattr(bodies, "with_hole_circles", lambda *given: results.append(copy_holes(*given)) or results[-1])
    copied = cadquery.Solid(bodies.build(shape))
    monkeypatch.setattr(bodies, "hole_circles", lambda features: [])
    cut = cadquery.Solid(bodies.build(shape))
    assert results[0] is not None and copied.isValid()
    assert copied.Volume(1e-8) == pytest.approx(cut.Volume(1e-8), rel=1e-6)
    areas = [sorted(face.Area() for face in solid.Faces()) for solid in (copied, cut)]
    assert areas[0] == pytest.approx(areas[1], rel=2e-3)
    assert copied.Center().toTuple() == pytest.approx(cut.Center().toTuple(), abs=1e-3)
