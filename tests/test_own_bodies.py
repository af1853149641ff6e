"""The user's own bodies in a drive: fixed, moving with a body, or in place of one."""

import json
import math
from pathlib import Path

import cadquery
import numpy as np
import pytest
import trimesh
from judges import assert_refused
from pytest import approx

import gearcad
from gearcad import Involute
from gearcad.geometry.arrays import rotation, translation
from gearcad.meshes import arrays, as_manifold

PAIR = {"module": 2, "teeth": (17, 29), "face_width": 6, "backlash": 0.1, "profile_shift": 0.1}
DESIGN = 'kind = "involute"\nmodule = 2\nteeth = [20, 40]\nface_width = 10\nbacklash = 0.1\n'


def box(low, high):
    return trimesh.creation.box(bounds=[low, high])


def boolean(first, operation, second):
    solids = (as_manifold(mesh.vertices, mesh.faces) for mesh in (first, second))
    return trimesh.Trimesh(*arrays(getattr(next(solids), operation)(next(solids))), process=False)


def with_thick_tooth(part, tooth, by):
    """The mesh of a gear with one tooth turned on by `by` millimeters at its tip, and joined to the old one."""
    mesh, teeth = part.mesh(), part.values["teeth"]
    tip, root = part.values["tip_diameter"] / 2, part.values["root_diameter"] / 2
    half = np.pi * root / teeth
    window = box([root - 0.5, -half, -50], [tip + 1, half, 50]).apply_transform(rotation(2 * np.pi * tooth / teeth))
    return boolean(mesh, "__add__", boolean(mesh, "__xor__", window).apply_transform(rotation(by / tip)))


def pair_of(result, *names):
    return next(pair for pair in result.pairs if set(pair.bodies) == set(names))


@pytest.mark.parametrize(("start", "verdict"), [(29.8, "interference"), (30.3, "clear")])
def test_a_lug_on_the_wheel_passes_a_post(run, start, verdict):
    Path("in").mkdir()
    box([29, -0.25, 10], [30, 0.25, 14]).export("in/lug.stl")
    cadquery.Solid.makeBox(0.2, 1, 4, (59.9, start, 12)).exportStep("in/post.step")
    Path("in/d.toml").write_text(
        f'{DESIGN}[[bodies]]\nfile = "lug.stl"\nmoves_with = "wheel"\n[[bodies]]\nFile = "post.step"'
    )
    done = run("build", "in/d.toml")
    report = json.loads(Path("output/d/report.json").read_text())
    assert (done.exit_code, report["check"]["verdict"]) == (int(verdict != "clear"), verdict)
    pair = next(pair for pair in report["check"]["pairs"] if pair["bodies"] == ["lug", "post"])
    if verdict == "clear":
        assert pair["min_clearance"] == approx(30.3 - math.hypot(30, 0.25), abs=0.002)
        assert any("lug.stl" in line and "post" in line and "0.29" in line for line in done.stdout.splitlines())
    else:
        assert math.dist(pair["place"][:2], (60, 29.9)) < 0.3
        assert '--allow "lug,post=' in done.stdout
    # The post is a solid, so the STEP assembly has it. The lug has only facets.
    assert len(cadquery.importers.importStep("output/d/d-assembly.step").solids().vals()) == 3
    assert "no_step" in [note["code"] for note in report["notes"]]
    assert '"name":"lug"' in Path("output/d/report.html").read_text("utf-8")
    assert gearcad.check(gearcad.load("output/d/report.json")).verdict == verdict


def test_a_gear_that_is_cut_further_turns_in_a_housing(tmp_path):
    keys = {"module": 2, "teeth": 20, "face_width": 8}
    gear = cadquery.Workplane(obj=Involute(**keys).parts["gear"].solid())
    gear = gear.union(cadquery.Workplane().box(4, 2, 5).translate((14, 0, 9))).cut(cadquery.Workplane().cylinder(40, 4))
    housing = cadquery.Workplane().box(60, 60, 14).translate((0, 0, 6)).cut(cadquery.Workplane().cylinder(40, 22.5))
    rib = cadquery.Workplane().box(2, 20, 2).translate((0, -25.9, 11))

    def drive(housing):
        return Involute(**keys, bodies=[{"file": gear, "replaces": "gear"}, {"file": housing, "name": "housing"}])

    clear, stuck = gearcad.check(drive(housing)), gearcad.check(drive(housing.union(rib)))
    assert (clear.verdict, clear.min_clearance) == ("clear", approx(0.5, abs=0.01))
    assert stuck.verdict == "interference"
    assert stuck.pairs[0].input_angle == approx(270, abs=8)
    folder = gearcad.export(drive(housing), tmp_path)
    assert cadquery.importers.importStep(str(folder / "involute-gear.step")).val().Volume() == approx(
        gear.val().Volume()
    )
    again = gearcad.load(folder / "report.json")
    assert gearcad.check(again).min_clearance == approx(0.5, abs=0.01)
    assert gearcad.export(again, tmp_path) == folder


@pytest.mark.parametrize(
    ("kind", "keys", "name"),
    [
        (Involute, PAIR | {"helix_angle": 15}, "wheel"),
        (Involute, PAIR | {"teeth": (18, 6), "rack": True, "profile_shift": 0}, "rack"),
        (gearcad.Planetary, {"module": 1, "teeth": (18, 18, 54), "face_width": 3, "backlash": 0.08}, "planet"),
        (gearcad.Cycloid, {"teeth": (7, 8), "pin_circle_diameter": 50, "clearance": 0.1, "discs": 1}, "disc"),
    ],
    ids=["helical", "rack", "planets", "cycloid"],
)
def test_a_gear_in_place_of_itself_has_the_gap_of_the_exact_teeth(kind, keys, name):
    exact = kind(**keys)
    result = gearcad.check(kind(**keys, bodies=[{"file": exact.parts[name].mesh(), "replaces": name}]))
    assert (result.verdict, result.assembly.warnings) == ("clear", ())
    slack = result.uncertainty + exact.parts[name].tolerance
    assert result.min_clearance == approx(gearcad.check(exact).min_clearance, abs=slack)
    assert slack < 4 * exact.parts[name].tolerance  # a hundredth of the module


@pytest.mark.parametrize("tooth", [0, 7, 22])
def test_one_thick_tooth_is_found_wherever_it_is(tooth):
    mesh = with_thick_tooth(Involute(**PAIR).parts["wheel"], tooth, 0.12)
    result = gearcad.check(Involute(**PAIR, bodies=[{"file": mesh, "replaces": "wheel", "name": "mine"}]))
    assert (result.verdict, result.pairs[0].bodies) == ("interference", ("pinion", "mine"))
    assert result.min_clearance == approx((0.05 - 0.12 * 29 / 31.2) * math.cos(math.radians(20)), abs=0.012)


def test_two_teeth_that_collide_only_with_each_other_are_found():
    """They meet once in 17 × 29 tooth cycles."""
    own = Involute(**PAIR)
    thick = [with_thick_tooth(own.parts[name], tooth, 0.042) for name, tooth in (("pinion", 5), ("wheel", 11))]

    def verdict(pinion, wheel):
        bodies = [{"file": pinion, "replaces": "pinion"}, {"file": wheel, "replaces": "wheel"}]
        return gearcad.check(Involute(**PAIR, bodies=bodies)).verdict

    assert verdict(thick[0], own.parts["wheel"].mesh()) == "clear"
    assert verdict(*thick) == "interference"


def test_a_gear_that_has_lost_some_teeth_can_slip():
    mesh = boolean(Involute(**PAIR).parts["wheel"].mesh(), "__sub__", box([-40, 22, -1], [40, 40, 9]))
    (pair,) = gearcad.check(Involute(**PAIR, bodies=[{"file": mesh, "replaces": "wheel"}])).pairs
    # The wheel starts with its +X toward the pinion, and turns clockwise. So its +Y is there a quarter turn later.
    assert (pair.verdict, pair.slip_angle * 17 / 29) == ("disengaged", approx(90, abs=45))


def test_own_bodies_meet_the_wave_of_a_flexspline():
    keys = {"module": 1, "teeth": (60, 62), "face_width": 8, "cup_length": 30, "tooth_modification": "none"}
    drive = gearcad.Harmonic(**keys)
    bent = drive.parts["flexspline"].bent.mesh()
    loop = trimesh.intersections.mesh_plane(bent, [0, 0, 1], [0, 0, 14])
    crest = np.hypot(loop[..., 0], loop[..., 1]).max()
    # Both stand over the minor axis at the start.
    posts = [box([-0.5, y, 14], [0.5, y + 1, 14.1]) for y in (crest - 0.1, -crest - 1.1)]
    result = gearcad.check(gearcad.Harmonic(**keys, bodies=posts))
    assert pair_of(result, "flexspline", "body_1").min_clearance == approx(-0.1, abs=0.02)
    assert pair_of(result, "flexspline", "body_2").min_clearance == approx(0.1, abs=0.02)
    assert_refused(gearcad.Harmonic, keys | {"bodies": [{"file": bent, "replaces": "flexspline"}]}, "is bent")


def test_a_body_goes_along_with_the_mounting_errors_of_its_host():
    bodies = [{"file": box([9, -1, 6], [10, 1, 8]), "moves_with": "wheel"}, box([56.5, -1, 7], [58, 1, 9])]
    keys = PAIR | {"profile_shift": 0, "teeth": (18, 28), "backlash": 0.6, "bodies": bodies}
    assert gearcad.check(Involute(**keys)).verdict == "clear"
    assert gearcad.check(Involute(**keys, center_distance_tolerance=0.55)).pairs[0].bodies == ("body_1", "body_2")


@pytest.mark.parametrize(("overlap", "verdict"), [(0.2, "allowed"), (0.05, "interference")])
def test_a_seal_may_press_on_a_hub_as_far_as_is_allowed(overlap, verdict):
    hub, seal = (
        trimesh.creation.cylinder(5, segment=[[0, 0, 6], [0, 0, 12]], sections=96),
        box([4.9, -1, 8], [7, 1, 10]),
    )
    bodies = [{"file": hub, "moves_with": "pinion", "name": "hub"}, {"file": seal, "name": "Seal (2)"}]
    result = gearcad.check(Involute(**PAIR, bodies=bodies, allow=[{"bodies": ["hub", "seal"], "overlap": overlap}]))
    pair = pair_of(result, "hub", "Seal (2)")
    assert (pair.verdict, pair.min_clearance, result.passed) == (verdict, approx(-0.1, abs=0.005), verdict == "allowed")
    assert gearcad.check(Involute(**PAIR, bodies=bodies), ignore="seal*").verdict == "clear"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"bodies": [{"moves_with": "weel"}]}, ["bodies.1.moves_with", 'bodies.1.moves_with = "wheel"']),
        ({"bodies": [{"moves": "wheel"}]}, ["bodies.1.moves", "moves_with"]),
        ({"bodies": [{"moves_with": "wheel", "replaces": "wheel"}]}, ["cannot be given with replaces"]),
        ({"bodies": [{"name": "Wheel"}]}, ["bodies.1.name", "another body"]),
        ({"bodies": [{}, {}]}, ["bodies.2.name"]),
        ({"bodies": [{"body": "lid"}]}, ["bodies.1.body", "which holds lug"]),
        ({"bodies": [{}], "ignore": ["lugg"]}, ['ignore = ["lug"]']),
        ({"ignore": ["pin*"]}, ["whose teeth are what is checked"]),
        ({"bodies": [{}], "allow": [{"bodies": ["lug", "axle"], "overlap": 1}]}, ["allow.1.bodies", '"axle" fits no']),
        ({"bodies": [{}], "allow": [{"bodies": ["lug", "wheel"]}]}, ["allow.1.overlap", "is missing"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_refused(tmp_path, keys, words):
    box([0, 40, 0], [1, 41, 1]).export(tmp_path / "lug.stl")
    bodies = [{"file": str(tmp_path / "lug.stl")} | table for table in keys.get("bodies", [])]
    with pytest.raises(gearcad.DesignError) as refusal:
        Involute(**PAIR | keys | {"bodies": bodies})
    assert all(word in str(refusal.value) for word in words)
    assert "works" in str(refusal.value) or "builds" in str(refusal.value)


def test_a_build_neither_removes_nor_overwrites_a_file_that_it_reads(run):
    Path("d.toml").write_text(DESIGN)
    run("build", "d.toml", "--format", "stl", "--no-check")
    edited = Path("output/d/d-wheel.stl").read_bytes()
    Path("d.toml").write_text(f'{DESIGN}bodies = [{{file = "output/d/d-wheel.stl", replaces = "wheel"}}]')
    assert run("build", "d.toml", "--format", "stl", "--no-check").exit_code == 0
    Path("d.toml").write_text(f'{DESIGN}bodies = ["output/d/d-wheel.stl"]')
    assert "would write over it" in run("build", "d.toml", "--format", "stl", "--no-check").stderr
    assert Path("output/d/d-wheel.stl").read_bytes() == edited


RACK = {"module": 2, "rack": True, "face_width": 4, "backlash": 0.1}


def test_a_rack_of_your_own_is_followed_over_its_own_length():
    long = Involute(**RACK, teeth=(18, 12)).parts["rack"].mesh()
    burr = box([long.bounds[1, 0] - 1, 10 * 2 * np.pi - 0.2, 1], [long.bounds[1, 0] + 0.6, 10 * 2 * np.pi + 0.2, 3])
    result = gearcad.check(Involute(**RACK, teeth=(18, 6), bodies=[{"file": long + burr, "replaces": "rack"}]))
    assert (result.min_clearance, result.pairs[0].contact) == (approx(-0.1, abs=0.01), "odd")
    gap = boolean(long, "__sub__", box([long.bounds[1, 0] - 4.5, 2 * np.pi, -1], [50, 9 * np.pi, 9]))
    assert (
        gearcad.check(Involute(**RACK, teeth=(18, 12), bodies=[{"file": gap, "replaces": "rack"}])).verdict
        == "disengaged"
    )


def test_a_broken_tooth_is_told_even_if_the_gears_are_clear():
    broken = boolean(
        Involute(**PAIR).parts["wheel"].mesh(),
        "__sub__",
        box([28, -2.5, -1], [40, 2.5, 9]).apply_transform(rotation(10 * np.pi / 29)),
    )
    result = gearcad.check(Involute(**PAIR, bodies=[{"file": broken, "replaces": "wheel"}]))
    (warning,) = result.study.warnings
    assert (result.verdict, warning.code) == ("clear", "odd_teeth")
    assert "one tooth, at 62°" in warning.message


@pytest.mark.parametrize(
    ("matrix", "advice"),
    [(np.diag([1 / 25.4] * 3 + [1]), {"scale": 25.4}), (translation(40, 0, 3), {"offset": [-40, 0, -3]})],
    ids=["inches", "moved"],
)
def test_a_gear_in_the_wrong_unit_or_place_is_told_how_to_mend_it(matrix, advice):
    table = {"file": Involute(**PAIR).parts["wheel"].mesh().apply_transform(matrix), "replaces": "wheel"}
    (warning,) = Involute(**PAIR, bodies=[table]).warnings
    assert all(f"{key} = {value}" in warning.message for key, value in advice.items())
    mended = Involute(**PAIR, bodies=[table | advice])
    assert (mended.warnings, gearcad.check(mended).verdict) == ([], "clear")
    assert mended.parts["wheel"].values["tip_diameter"] == Involute(**PAIR).parts["wheel"].values["tip_diameter"]


def test_the_allowance_that_is_advised_lets_the_drive_pass():
    drive = Involute(**PAIR, bodies=[{"file": box([45, 28.6, 2], [47, 30.6, 4]), "name": "p"}])
    names, depth = gearcad.check(drive).advice.split('--allow "')[1].rstrip('".').split("=")
    assert gearcad.check(drive, allow={"bodies": names.split(","), "overlap": float(depth)}).verdict == "clear"
