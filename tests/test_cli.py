"""The command line and the files it writes."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import oracles
import pytest
import trimesh
from judges import assert_sound
from pytest import approx

import gearcad
from gearcad.drives import KINDS
from gearcad.formats import folder

PAIR = 'kind = "involute"\nmodule = 2\nteeth = [18, 25]\nface_width = 6\nbacklash = 0.1\n'


@pytest.fixture
def design(tmp_path):
    (tmp_path / "pair.toml").write_text(PAIR)
    return "pair.toml"


def contents(path):
    return {file.name: file.read_bytes() for file in Path(path).iterdir()}


def test_build_writes_parts_an_assembly_in_phase_a_picture_and_a_report(run, design):
    result = run("build", design, "--set", "helix_angle=-15", "--set", "wheel.bore=12")
    assert result.exit_code == 0
    assert "CLEAR" in result.stdout
    out = Path("output/pair")
    report = json.loads((out / "report.json").read_text())
    names = [*report["files"].values(), *(name for part in report["parts"].values() for name in part["files"].values())]
    assert set(contents(out)) == {*names, "report.json"}
    assert (out / report["files"]["picture"]).read_bytes().startswith(b"\x89PNG")
    assert report["design"]["wheel"]["bore"] == 12
    assert report["poses"][-1]["input_angle"] == approx(20)

    placed = oracles.imported(out / "pair-assembly.step").Solids()
    for (name, part), solid in zip(report["parts"].items(), placed, strict=True):
        text, own = (out / part["files"]["step"]).read_text("ascii"), oracles.imported(out / part["files"]["step"])
        assert_sound(own, trimesh.load_mesh(out / part["files"]["stl"]))
        assert text.count("= PRODUCT(") == 1
        assert f"PRODUCT('pair-{name}'" in text
        assert "AUTOMOTIVE_DESIGN" in text
        assert "SI_UNIT(.MILLI.,.METRE.)" in text
        corners, there = (np.array([vertex.toTuple() for vertex in each.Vertices()]) for each in (own, solid))
        matrix = np.array(report["poses"][0]["bodies"][name]["matrix"])
        assert trimesh.transform_points(corners, matrix) == approx(there, abs=1e-6)
    assert placed[0].intersect(placed[1]).Volume() == 0


def test_the_assembly_of_the_api_has_named_solids_in_phase():
    assembly = gearcad.Involute(module=2, teeth=(18, 25), face_width=6, backlash=0.1).assembly()
    assert [child.name for child in assembly.children] == ["pinion", "wheel"]
    first, second = assembly.toCompound().Solids()
    assert first.distance(second) == approx(0.05 * np.cos(np.radians(20)), abs=1e-4)


def test_a_drive_that_jams_is_written_with_the_reason(run, design):
    result = run("build", design, "--format", "stl", "--set", "profile_shift=0", "--set", "center_distance=42.5")
    assert result.exit_code == 1
    assert "INTERFERENCE" in result.stdout
    assert "43.0000" in result.stdout
    assert "pair-wheel.stl" in contents("output/pair")


def test_json_is_all_that_is_printed(run, design):
    info, check = (json.loads(run(command, design, "--json").stdout) for command in ("info", "check"))
    assert set(check) - set(info) == {"poses", "check", "plots", "assembly_steps"}
    assert "files" not in check
    assert check["check"]["verdict"] == "clear"
    assert not Path("output").exists()


def test_a_lone_gear_and_an_unchecked_pair_have_no_check(run, design):
    for words in (["--set", "teeth=20"], ["--no-check"]):
        assert run("build", design, "--format", "stl", *words).exit_code == 0
        assert json.loads(Path("output/pair/report.json").read_text())["check"] is None


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"imported"}))
def test_a_new_design_builds_as_it_stands(run, kind):
    Path("new.toml").write_text(run("new", kind).stdout)
    assert gearcad.load("new.toml").warnings == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, ["cannot be read"]),
        ("", ["kind", "missing"]),
        ('kind = "involut"', ['kind = "involute"']),
        (PAIR + "helix_angle 15\n", ["line 6"]),
        (PAIR + "profile_shift = [0, ", ["line 6"]),
        (PAIR + "helix_angle = nan\n", ["helix_angle", "-85 to 85", "builds"]),
        (PAIR + "self = 1\n", ["self", "no known key"]),
        (b"\xff\xd8\x00\x81", ["line 1", "not text"]),
    ],
)
def test_a_refused_file_is_named_and_nothing_is_written(run, design, text, words):
    if text is not None:
        Path("bad.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    result = run("build", design, "bad.toml", "--format", "stl")
    assert result.exit_code == 2
    assert all(word in result.stderr for word in ["bad.toml", *words])
    assert not Path("output").exists()


@pytest.mark.parametrize("words", [["--format", "stp"], ["--set", "backlash"], ["pair.toml"], ["-o", "pair.toml"]])
def test_bad_arguments_are_refused(run, design, words):
    assert run("build", design, "--format", "stl", *words).exit_code == 2
    assert not Path("output").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_design_saved_on_windows_reads_the_same(tmp_path, design, encoding):
    plain = gearcad.load(tmp_path / design)
    (tmp_path / design).write_bytes(PAIR.replace("\n", "\r\n").encode(encoding))
    assert gearcad.load(tmp_path / design).design == plain.design


@pytest.mark.parametrize("name", ["../../up", "[red]<b>$x^$ 'q'", "Редуктор", "nul"])
def test_a_name_stays_text_and_inside_the_output_folder(tmp_path, name):
    written = gearcad.export(gearcad.Involute(name=name, module=1, teeth=18, face_width=2), tmp_path / "out")
    assert written.parent == tmp_path / "out"
    assert json.loads((written / "report.json").read_text())["design"]["name"] == name
    (step,) = written.glob("*.step")
    assert step.read_bytes().isascii()
    assert oracles.imported(step).isValid()


@pytest.mark.parametrize("fails", ["write_bytes", "replace"])
def test_a_failed_write_leaves_the_earlier_output_whole(run, design, monkeypatch, fails):
    run("build", design, "--format", "stl", "--no-check")
    before, calls, real = contents("output/pair"), [], getattr(Path, fails)

    def third_fails(*arguments):
        calls.append(1)
        if len(calls) == 3:
            raise OSError(28, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(folder.Path, fails, third_fails)
    result = run("build", design, "--format", "stl", "--no-check", "--set", "module=3")
    assert result.exit_code == 2
    assert "No space left" in result.stderr
    assert contents("output/pair") == before


def test_files_of_an_earlier_design_do_not_pass_for_the_new_one(tmp_path):
    gear = gearcad.Involute(name="g", module=1, teeth=18, face_width=2)
    written = gearcad.export(gear, tmp_path, "step")
    (written / "notes.txt").write_text("mine")
    assert "g-gear.step" in contents(gearcad.export(gear, tmp_path, "stl"))
    after = contents(gearcad.export(gear.model_copy(update={"teeth": 19}), tmp_path, "stl"))
    assert "g-gear.step" not in after
    assert b"g-gear.step" in after["report.json"]
    assert after["notes.txt"] == b"mine"


@pytest.mark.parametrize(
    ("words", "absent"),
    [
        (["--help"], {"OCP", "scipy", "trimesh"}),
        (["new", "involute"], {"OCP", "scipy", "trimesh"}),
        (["info", "pair.toml"], {"OCP", "scipy", "trimesh"}),
        (["check", "pair.toml"], {"OCP"}),
        (["build", "pair.toml", "--format", "stl"], {"OCP"}),
    ],
)
def test_the_kernel_loads_only_for_solids(tmp_path, design, words, absent):
    command = [sys.executable, "-X", "importtime", "-m", "gearcad", *words]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "gearcad" in loaded
    assert not loaded & {"cadquery", *absent}
