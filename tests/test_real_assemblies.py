"""Assemblies as CAD programs and slicers write them: screws, helpers, mirrored parts and solids that mesh badly."""

import json
import zipfile

import cadquery
import numpy as np
import pytest
import trimesh
from pytest import approx
from sample_files import checked, cube, open_tube, write_3mf

import gearcad
from gearcad.clearance.facets import Facets
from gearcad.solids import meshing


def gearbox():
    """Four screws in tap drill holes, and a gear that is 0.1 mm into the housing."""
    places = [(x, y) for x in (-15, 15) for y in (-15, 15)]
    housing = cadquery.Workplane().rect(40, 40).pushPoints(places).circle(1.25).extrude(6)
    whole, screw = cadquery.Assembly().add(housing, name="housing"), cadquery.Solid.makeCylinder(1.5, 10)
    for i, (x, y) in enumerate(places, 1):
        whole.add(screw, name=f"M3 screw:{i}", loc=cadquery.Location((x, y, -1)))
    return whole.add(cadquery.Solid.makeCylinder(8, 4, (0, 0, 5.9)), name="gear")


def test_the_one_real_clash_is_found_among_the_screws(run):
    gearbox().export("box.step")
    listed = [line for line in run("check", "box.step").stdout.splitlines() if line.startswith("Overlap")]
    assert [line.split(" by ")[1][:4] for line in listed] == ["0.25", "0.10"]
    assert listed[0].startswith("Overlap, 4 times: M3 screw:1, M3 screw:2, M3 screw:3, M3 screw:4 and housing")
    for flags in (["--ignore", "*screw*"], ["--allow", "m3 screw,housing=0.3"]):
        check = checked(run, "box.step", *flags)[1]["check"]
        assert (check["pairs"][0]["bodies"], check["min_clearance"]) == (["housing", "gear"], approx(-0.1, abs=0.002))
    assert run("check", "box.step", "--allow", "*screw*,housing=0.3", "--ignore", "gear").exit_code == 0
    assert run("check", "box.step", "--allow", "*screw*,housing=0.2", "--ignore", "gear").exit_code == 1
    for flags, words in ((["--ignore", "bolt*"], "M3 screw, gear"), (["--allow", "gear=1"], "two names and a depth")):
        assert words in run("check", "box.step", *flags).stderr


def test_python_checks_an_assembly_or_a_list():
    allow = {"bodies": ["*screw*", "housing"], "overlap": 0.3}
    assert gearcad.check(gearbox(), allow=[allow]).min_clearance == approx(-0.1, abs=0.002)
    result = gearcad.check([cadquery.Workplane().sphere(5), cube(2, (7, 0, 0)), gearbox().children[-1].obj])
    gaps = {pair.bodies: pair.min_clearance for pair in result.pairs}
    assert gaps[("body_1", "body_2")] == approx(1, abs=0.002)
    assert gaps[("body_1", "body_3")] == approx(0.9, abs=0.002)
    with pytest.raises(gearcad.DesignError, match="holds no solid"):
        gearcad.check([cadquery.Workplane().rect(1, 1), cube()])


def test_each_of_many_bodies_has_one_row(run):
    write_3mf("a.3mf", [(f"bracket {i}", cube(1, (2 * i, 0, 0))) for i in range(17)], [(i + 1, "") for i in range(17)])
    rows = [line.split() for line in run("check", "a.3mf").stdout.splitlines() if line.startswith(" bracket")]
    assert [(row[1], float(row[-4])) for row in rows] == [(str(i), 1) for i in range(17)]


def test_of_very_many_bodies_the_near_pairs_are_checked():
    cubes = [cube(1, (2 * (i % 12), 2 * (i // 12), 0)) for i in range(120)]
    result = gearcad.check([*cubes, cube(1, (10.8, 8, 0))])
    assert (result.pairs[0].bodies, result.min_clearance) == (("body_54", "body_121"), approx(-0.2, abs=1e-3))
    assert {name for pair in result.pairs for name in pair.bodies} == {f"body_{i}" for i in range(1, 122)}


@pytest.mark.parametrize(("failures", "verdict"), [(1, "touching"), (99, "incomplete")])
def test_a_solid_that_meshes_badly_is_tried_again_or_named(run, monkeypatch, failures, verdict):
    whole = cadquery.Assembly().add(cadquery.Solid.makeCone(4, 2, 5, (20, 0, 0)), name="cone")
    for name, x in (("left", 0), ("right", 2)):
        whole.add(cadquery.Solid.makeBox(2, 2, 2, (x, 0, 0)), name=name)
    whole.export(f"a{failures}.step")
    real, left = meshing._face_mesh, [failures]

    def skipping_the_cone(face, number, is_curved):
        left[0] -= is_curved
        return None if is_curved and left[0] >= 0 and face_is_far(face) else real(face, number, is_curved)

    def face_is_far(face):
        return cadquery.Face(face).Center().x > 10

    monkeypatch.setattr(meshing, "_face_mesh", skipping_the_cone)
    code, report = checked(run, f"a{failures}.step")
    assert (code, report["check"]["verdict"]) == (int(failures > 1), verdict)
    assert report["check"]["unchecked"] == ["cone"] * (failures > 1)
    assert ("cone" in report["parts"]) == (failures == 1)
    assert run("check", f"a{failures}.step", "--ignore", "cone").exit_code == 0


def test_an_open_body_among_others_makes_the_result_incomplete(run):
    tube = trimesh.load_mesh(trimesh.util.wrap_as_stream(open_tube()), file_type="stl")
    write_3mf(
        "a.3mf", [("a", cube(at=(30, 0, 0))), ("b", cube(at=(50, 0, 0))), ("tube", tube)], [(i, "") for i in (1, 2, 3)]
    )
    done = run("check", "a.3mf")
    assert done.exit_code == 1
    assert done.stdout.splitlines()[-1].startswith("INCOMPLETE")
    assert "Not checked: tube." in done.stdout


@pytest.mark.parametrize("keys", [{"helix_angle": 25}, {}], ids=["helical", "spur"])
def test_a_solid_is_meshed_within_its_stated_error(keys):
    gear = gearcad.Involute(module=2, teeth=11, face_width=10, **keys).parts["gear"]
    drive = gearcad.Involute(module=2, teeth=11, face_width=10, bodies=[{"file": gear.solid(), "replaces": "gear"}])
    mine, true = drive.parts["gear"], Facets(gear.geometry.mesh(0.0003), 0.0003)
    triangles = mine.mesh().triangles
    points = np.concatenate([triangles.mean(axis=1), triangles[:, :2].mean(axis=1)])
    assert true.distance(points).max() < mine.tolerance + 0.0003 < 0.005


def test_a_wide_gap_to_coarse_faces_states_their_error():
    ring, ball = cadquery.Solid.makeTorus(60, 20), cadquery.Solid.makeSphere(3, (83.5, 0, 0), angleDegrees1=-90)
    twin = cadquery.Solid.makeTorus(60, 20, (0, 300, 0))
    result = gearcad.check([ring, ball, twin])
    assert result.min_clearance == approx(0.5, abs=result.uncertainty)
    for pair, gap in zip(result.pairs, (0.5, 140, np.hypot(83.5, 300) - 83), strict=True):
        assert pair.min_clearance == approx(gap, abs=pair.uncertainty)


def with_settings(path, name, text):
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(f"Metadata/{name}", f"<config>{text}</config>")


def named(value, key="name"):
    return f'<metadata key="{key}" value="{value}"/>'


def test_the_volumes_of_a_bambu_project_keep_their_names_and_roles(run):
    meshes = cube(), cube(20), cube(4, (5, 0, 0))
    write_3mf("a.3mf", [*(("", mesh) for mesh in meshes), ("", (1, 2, 3))], [(4, "")])
    roles = enumerate((("normal_part", "ring"), ("modifier_part", "infill"), ("negative_part", "slot")), 1)
    parts = "".join(f'<part id="{i}" subtype="{role}">{named(name)}</part>' for i, (role, name) in roles)
    with_settings("a.3mf", "model_settings.config", f'<object id="4">{named("gearbox")}{parts}</object>')
    drive = gearcad.load("a.3mf")
    assert {name: part.mesh().volume for name, part in drive.parts.items()} == {"ring": approx(1000 - 32)}
    assert "infill" in drive.notes[0].message


def test_the_volumes_of_a_prusa_project_are_runs_of_triangles(run):
    write_3mf("a.3mf", [("", cube() + cube(20)), ("", cube(2, (9, 0, 0)))], [(1, ""), (2, "")])
    runs = (0, "ModelPart", "sun"), (12, "SupportBlocker", "block")
    volumes = [
        f'<volume firstid="{first}" lastid="{first + 11}">{named(name)}{named(role, "volume_type")}</volume>'
        for first, role, name in runs
    ]
    objects = f'<object id="1">{"".join(volumes)}</object><object id="2">{named("Bügel")}{volumes[0]}</object>'
    with_settings("a.3mf", "Slic3r_PE_model.config", objects)
    (pair,) = checked(run, "a.3mf")[1]["check"]["pairs"]
    assert (pair["bodies"], pair["min_clearance"]) == (["sun", "Bügel"], approx(3))


def test_objects_that_hold_each_other_are_refused(run):
    write_3mf("a.3mf", [("a", 2), ("b", 1)], [(1, "")])
    assert "hold each other" in run("check", "a.3mf").stderr


@pytest.mark.parametrize("suffix", ["3mf", "stl"])
def test_closed_bodies_that_are_welded_along_an_edge_are_read(tmp_path, suffix):
    both = cube() + cube(at=(10, 10, 0))
    both.merge_vertices()
    both.faces = np.random.default_rng(0).permutation(both.faces)
    both.export(tmp_path / f"a.{suffix}")
    drive = gearcad.load(tmp_path / f"a.{suffix}")
    assert (sum(part.mesh().volume for part in drive.parts.values()), drive.warnings) == (approx(2000), [])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_an_stl_may_be_in_utf_16(tmp_path, encoding):
    (tmp_path / "a.stl").write_bytes(cube().export(file_type="stl_ascii").replace("\n", "\r\n").encode(encoding))
    assert gearcad.load(tmp_path / "a.stl").parts["a"].mesh().volume == approx(1000)


def test_mirrored_placements_are_mirrored_and_need_no_repair(run):
    write_3mf("a.3mf", [("hand", cube(2, (5, 0, 0)))], [(1, ""), (1, 'transform="-1 0 0 0 1 0 0 0 1 0 0 0"')])
    report = checked(run, "a.3mf")[1]
    assert (report["check"]["min_clearance"], report["warnings"]) == (approx(8), [])

    mirror = cadquery.Location().wrapped.Transformation()
    mirror.SetMirror(cadquery.Vector(0, 0, 0).toPnt())
    block = cadquery.Solid.makeBox(2, 2, 2, (4, -1, -1))
    whole = cadquery.Assembly().add(block, name="right").add(block, name="left", loc=cadquery.Location(mirror))
    assert gearcad.check(whole).min_clearance == approx(8)


def flanged_pair(lift, **keys):
    own = gearcad.Involute(module=2, teeth=(18, 25), face_width=5, backlash=0.2)
    flange = trimesh.creation.cylinder(22, segment=[[0, 0, -2], [0, 0, 0.01]], sections=50)
    wheel = {"file": own.parts["wheel"].mesh().apply_transform(trimesh.transformations.rotation_matrix(1, [0, 0, 1]))}
    pinion = {"file": own.parts["pinion"].mesh() + flange}
    return gearcad.Imported(
        teeth=(18, 25), center_distance=43, pinion=pinion, wheel=wheel | {"axial_offset": lift}, **keys
    )


@pytest.mark.parametrize(
    ("lift", "verdict", "gap"), [(-0.29, "interference", -0.3), (0.01, "touching", 0), (0.04, "clear", 0.03)]
)
def test_contact_on_a_flange_is_told_apart_from_that_on_the_teeth(lift, verdict, gap):
    drive = flanged_pair(lift)
    result = gearcad.check(drive)
    assert (result.verdict, result.min_clearance, result.pairs[0].off_teeth) == (verdict, approx(gap, abs=0.003), True)
    assert ("axial_offset" in result.advice) == (verdict != "clear")
    assert drive.values["phase_angle"] == approx(flanged_pair(1).values["phase_angle"], abs=0.03)


def test_a_lifted_wheel_has_the_gap_of_its_teeth(tmp_path):
    drive = flanged_pair(0.5)
    result = gearcad.check(drive)
    assert (result.min_clearance, result.pairs[0].off_teeth) == (approx(0.1 * np.cos(np.radians(20)), abs=0.004), False)
    report = gearcad.export(drive, tmp_path, "3mf", check=False) / "report.json"
    assert json.loads(report.read_text())["design"]["wheel"]["file"] == "imported-wheel.stl"
    assert gearcad.load(report).values["phase_angle"] == approx(drive.values["phase_angle"], abs=0.01)


def test_a_small_clash_on_a_large_part_is_not_lost_in_the_error_of_far_faces():
    bed = cadquery.Workplane().rect(3000, 800).circle(25).extrude(-200).edges("|Z").fillet(150).edges("<Z").fillet(3)
    block, pin = (
        cadquery.Solid.makeBox(20, 20, 10, (500, 0, -0.02)),
        cadquery.Solid.makeCylinder(25.03, 50, (0, 0, -40)),
    )
    result = gearcad.check([bed, block, pin])
    assert [(pair.verdict, pair.min_clearance) for pair in result.pairs[:2]] == [
        ("interference", approx(-0.03, abs=0.007)),
        ("interference", approx(-0.02, abs=0.001)),
    ]


def test_a_tolerance_sets_the_error_of_the_solids():
    balls = [cadquery.Solid.makeSphere(20, (x, 0, 0), angleDegrees1=-90) for x in (0, 40.5)]
    coarse = gearcad.check(gearcad.drives.PlacedBodies(files=balls, tolerance=0.1))
    assert 0.05 < coarse.uncertainty < 0.3
    with pytest.raises(gearcad.DesignError, match="too many facets"):
        gearcad.drives.PlacedBodies(files=balls, tolerance=1e-5)


def test_bodies_of_one_name_are_told_apart_by_their_subassemblies(tmp_path):
    bearing = cadquery.Assembly().add(cadquery.Solid.makeBox(1, 1, 1), name="Außenring")
    bearing.add(cadquery.Solid.makeBox(1, 1, 1, (2, 0, 0)), name="ball")
    whole = (
        cadquery.Assembly(name="box")
        .add(bearing, name="front")
        .add(bearing, name="rear", loc=cadquery.Location((9, 0, 0)))
    )
    whole.export(str(tmp_path / "a.step"))
    names = {"front/Außenring", "front/ball", "rear/Außenring", "rear/ball"}
    assert set(gearcad.load(tmp_path / "a.step").parts) == names
    assert {name for pair in gearcad.check(whole).pairs for name in pair.bodies} == names
    assert len(gearcad.check(whole, ignore="ball").pairs) == 1


def test_a_tip_in_a_root_is_told_apart_from_the_flanks():
    own = gearcad.Involute(module=2, teeth=(24, 30), face_width=4, backlash=0.2)
    stub = trimesh.creation.cylinder(28.1, segment=[[0, 0, 0], [0, 0, 4]], sections=600)  # fills the roots
    gears = {"pinion": {"file": own.parts["pinion"].mesh()}, "wheel": {"file": own.parts["wheel"].mesh() + stub}}
    result = gearcad.check(gearcad.Imported(teeth=(24, 30), center_distance=54, **gears))
    assert (result.min_clearance, result.pairs[0].contact) == (approx(-0.1, abs=0.005), "tips")
    assert "a tip that meets a root" in result.advice
