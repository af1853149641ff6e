"""Checking bodies and gears from files made elsewhere."""

import re
from pathlib import Path

import cadquery
import numpy as np
import pytest
import trimesh
from pytest import approx
from sample_files import checked, cube, open_tube, write_3mf

import gearcad
from gearcad.geometry.arrays import rotation, translation


@pytest.mark.parametrize(
    ("other", "verdict", "least"),
    [
        (cube(at=(13, 14, 0)), "clear", 5),
        (cube(at=(5010, 0, 0)), "clear", 5000),
        (cube(at=(10, 2, 3)), "touching", 0),
        (cube(at=(9.5, 2, 3)), "interference", -0.5),
        (cube(2, at=(1, 0, 0)), "interference", -5),
        (cube(), "interference", None),
    ],
    ids=["apart", "far apart", "face on face", "overlapping", "wholly inside", "the same"],
)
def test_verdicts(run, other, verdict, least):
    cube().export("a.stl")
    other.export("b.stl", file_type="stl_ascii")
    code, report = checked(run, "a.stl", "b.stl")
    assert (code, report["check"]["verdict"]) == (int(verdict == "interference"), verdict)
    assert least is None or report["check"]["min_clearance"] == approx(least, abs=2e-3)


def test_fine_meshes_far_apart(run):
    for name, x in (("a", 0), ("b", 90)):
        trimesh.creation.icosphere(5, 10).apply_translation((x, x, x)).export(f"{name}.stl")
    assert checked(run, "a.stl", "b.stl")[1]["check"]["min_clearance"] == approx(90 * 3**0.5 - 20, abs=0.01)


@pytest.mark.parametrize(("unit", "scale"), [("MM", 1), ("INCH", 25.4)])
def test_a_step_assembly_keeps_its_names_placements_and_units(run, unit, scale):
    pin = cadquery.Solid.makeCylinder(2, 10)
    inner = (
        cadquery.Assembly(name="pins").add(pin, name="left").add(pin, name="right", loc=cadquery.Location((4.5, 0, 0)))
    )
    whole = cadquery.Assembly(name="rig").add(inner, loc=cadquery.Location((0, 0, 0), (0, 0, 1), 90))
    whole.add(cadquery.Solid.makeBox(3, 3, 3, (-1.5, 7.5, 0)), name="block").export("rig.step")
    if unit == "INCH":
        text = Path("rig.step").read_text()
        millimeter = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )"
        more = f"#90001={millimeter};\n#90002=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#90001);\n"
        more += "#90003=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\nENDSEC;\nEND-ISO"
        text = text.replace(millimeter, "( CONVERSION_BASED_UNIT('INCH',#90002) LENGTH_UNIT() NAMED_UNIT(#90003) )")
        Path("rig.step").write_text(text.replace("ENDSEC;\nEND-ISO", more))
    pairs = checked(run, "rig.step")[1]["check"]["pairs"]
    gaps = {tuple(sorted(pair["bodies"])): pair["min_clearance"] / scale for pair in pairs}
    assert gaps == approx({("left", "right"): 0.5, ("block", "right"): 1, ("block", "left"): 5.5}, abs=1e-3)


def test_a_3mf_keeps_its_bodies_apart(run):
    scene = trimesh.Scene({"one": cube(), "two": cube()})
    scene.graph.update("two", matrix=translation(12), geometry="two")
    scene.export("both.3mf")
    (pair,) = checked(run, "both.3mf")[1]["check"]["pairs"]
    assert (sorted(pair["bodies"]), pair["min_clearance"]) == (["one", "two"], approx(2))


@pytest.mark.parametrize("fault", ["hole", "flipped", "inside out", "crack"])
def test_a_mesh_is_repaired_where_there_is_one_way_and_it_is_told(run, fault):
    triangles = trimesh.creation.icosphere(1, 5).triangles.copy()
    if fault == "crack":
        triangles[3] += 1e-5
    elif fault == "hole":
        triangles = triangles[1:]
    else:
        some = slice(3 if fault == "flipped" else None)
        triangles[some] = triangles[some, ::-1]
    trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles), process=False).export("a.stl")
    cube(2).export("b.stl")
    report = checked(run, "a.stl", "b.stl")[1]
    assert [each["code"] for each in report["warnings"]] == ["repaired"]
    assert report["check"]["verdict"] == "interference"


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("bad.stl", open_tube(), "12 open edges"),
        ("bad.stl", b"", "empty"),
        ("bad.stl", cube().export(file_type="stl")[:300], "cut off"),
        ("bad.stl", cube().export(file_type="stl_ascii")[:900].encode(), "cut off"),
        ("bad.stl", b"ISO-10303-21;\n" * 20, "no STL"),
        ("bad.step", cube().export(file_type="stl"), "no STEP"),
        ("bad.step", b"ISO-10303-21;\nHEADER;\n", "cut off"),
        ("bad.step", b"ISO-10303-21;\nnonsense\nEND-ISO-10303-21;", "damaged"),
        ("bad.3mf", cube().export(file_type="3mf")[:400], "cut off"),
        ("bad.stl", None, "2,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_by_name(run, name, data, words):
    cube().export("a.stl")
    with Path(name).open("wb") as file:
        file.write(bytes(80) + (3_000_000).to_bytes(4, "little") if data is None else data)
        file.truncate(84 + 150_000_000 if data is None else None)
    result = run("check", "a.stl", name)
    assert result.exit_code == 2
    assert name in result.stderr
    assert words in result.stderr


@pytest.mark.parametrize(
    ("internal", "distance", "verdict"),
    [
        (False, 24, "clear"),
        (True, 10, "clear"),
        (False, 23.7, "interference"),
        (False, 26.5, "disengaged"),
    ],
)
def test_imported_gears_are_put_in_phase_and_checked(tmp_path, internal, distance, verdict):
    own = gearcad.Involute(
        module=1,
        teeth=(14, 34),
        profile_shift=(0.2, 0.2 if internal else -0.2),
        internal=internal,
        face_width=3,
        backlash=0.1,
        tolerance=0.001,
    )
    for name, part, turn in zip("ab", own.parts.values(), (0.3, 1.1), strict=True):
        part.mesh().apply_transform(translation(5, 0, 7) @ rotation(np.pi / 2, axis=1) @ rotation(turn)).export(
            tmp_path / f"{name}.stl"
        )
    tables = "".join(
        f'[{table}]\nfile = "{name}.stl"\norigin = [0, 0, 7]\naxis = [2, 0, 0]\n'
        for table, name in (("pinion", "a"), ("wheel", "b"))
    )
    (tmp_path / "d.toml").write_text(f'kind = "imported"\nteeth = [14, 34]\ncenter_distance = {distance}\n{tables}')
    drive = gearcad.load(tmp_path / "d.toml")
    result = gearcad.check(drive)
    assert result.verdict == verdict
    assert drive.values["ratio"] == approx(own.values["ratio"])
    exact = gearcad.check(own.model_copy(update={"center_distance": distance}))
    assert verdict == "disengaged" or result.min_clearance == approx(exact.min_clearance, abs=0.003)


def test_view_writes_a_page_and_opens_it(run, monkeypatch):
    shown = []
    monkeypatch.setattr("webbrowser.open", shown.append)
    cube().export("a.stl")
    cube(at=(9, 0, 0)).export("b.stl")
    assert run("view", "a.stl", "b.stl", "-o", "pages").exit_code == 1
    assert run("view", "pages/a and b.html").exit_code == 0
    assert shown == [Path("pages/a and b.html").resolve().as_uri()] * 2


MOVED = 'transform="1 0 0 0 1 0 0 0 1 9 0 0"'


def test_solidworks_parts_whose_names_agree_up_to_a_bracket_stay_apart(run):
    objects = [("body1", cube()), ("body2", cube(2)), ("gear(20T)", 1), ("gear(8T)", 2)]
    write_3mf("a.3mf", objects, [(3, ""), (4, MOVED)])
    (pair,) = checked(run, "a.3mf")[1]["check"]["pairs"]
    assert (sorted(pair["bodies"]), pair["min_clearance"]) == (["gear(20T)", "gear(8T)"], approx(3))


def test_items_of_one_part_number_stay_apart(run):
    write_3mf("a.3mf", [("pin", cube())], [(1, 'partnumber="P1"'), (1, f'partnumber="P1" {MOVED}')])
    assert checked(run, "a.3mf")[1]["check"]["min_clearance"] == approx(-1, abs=1e-3)


def test_a_file_that_has_lost_a_body_is_refused(run):
    write_3mf("a.3mf", [("pin", cube())], [(1, ""), (2, MOVED)])
    assert "object 2 is placed, but missing" in run("check", "a.3mf").stderr
    boxes = [cadquery.Solid.makeBox(2, 2, 2, (x, 0, 0)) for x in (0, 1)]
    cadquery.Compound.makeCompound(boxes).exportStep("a.step")
    Path("a.step").write_text(re.sub(r"#\d+ = CLOSED_SHELL[^;]*;", "", Path("a.step").read_text(), count=1))
    assert "only 1 of its 2 solids" in run("check", "a.step").stderr


@pytest.mark.parametrize(
    ("other", "verdict"),
    [(cube(at=(10, 0, 0)), "touching"), (cube(at=(10, 10, 0)), "touching"), (cube(4, (6, 0, 0)), "interference")],
    ids=["sharing a face", "sharing an edge", "inside out"],
)
def test_one_stl_file_of_two_bodies(run, other, verdict):
    faces = other.faces[:, ::-1] if verdict == "interference" else other.faces
    (cube() + trimesh.Trimesh(other.vertices, faces)).export("a.stl")
    assert checked(run, "a.stl")[1]["check"]["verdict"] == verdict


@pytest.mark.parametrize(("name", "line_end"), [("vertex_gear", "\n"), ("normal facet", "\r\n"), ("solid", "\r")])
def test_an_ascii_stl_may_have_any_name(run, name, line_end):
    lines = cube().export(file_type="stl_ascii").strip().splitlines()[1:-1]
    Path("a.stl").write_bytes(line_end.join([f"solid {name}", *lines, f"endsolid {name}"]).encode())
    assert gearcad.load("a.stl").parts["a"].mesh().volume == approx(1000)


@pytest.mark.parametrize(("teeth", "wrong"), [((18, 40), []), ((19, 40), ["pinion"]), ((18, 41), ["wheel"])])
def test_a_wrong_count_of_teeth_is_told(tmp_path, teeth, wrong):
    own = gearcad.Involute(module=1, teeth=(18, 40), face_width=3, backlash=0.1, wheel={"bore": 12, "keyway": True})
    for name, part in own.parts.items():
        part.mesh().export(tmp_path / f"{name}.stl")
    tables = {name: {"file": tmp_path / f"{name}.stl"} for name in own.parts}
    drive = gearcad.Imported(teeth=teeth, center_distance=29, **tables)
    assert [each.message.split()[1] for each in drive.warnings if each.code == "teeth"] == wrong
