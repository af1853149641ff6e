"""Whatever befalls a build, the earlier output stays whole and no file is left half written."""

import json
import os
import signal
import subprocess
import sys
import zipfile

import pytest
import trimesh

from gearcad.drives import KINDS
from gearcad.keys.rules import Number, written

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

GEAR = 'kind = "involute"\nmodule = 1\nteeth = 20\nface_width = 4\n'


def command(*words, before=""):
    return [sys.executable, "-c", f"{before}\nfrom gearcad.cli import main\nmain()", *map(str, words)]


def build(folder, teeth, before=""):
    return subprocess.Popen(
        command("build", "g.toml", "--format", "stl", "--set", f"teeth={teeth}", before=before),
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def files(folder):
    return {path.name: path.read_bytes() for path in (folder / "output" / "g").iterdir() if path.is_file()}


def teeth_of(folder):
    """By the report, which the STL file must agree with."""
    teeth = json.loads(files(folder)["report.json"])["design"]["teeth"]
    assert trimesh.load_mesh(folder / "output" / "g" / "g-gear.stl").bounds[1, 0] == pytest.approx(
        teeth / 2 + 1, abs=0.01
    )
    return teeth


@pytest.fixture
def folder(run, tmp_path):
    (tmp_path / "g.toml").write_text(GEAR)
    assert run("build", "g.toml", "--format", "stl").exit_code == 0
    return tmp_path


def signal_at_second(method, number):
    """Code that makes the process signal itself on its second call of a method of Path."""
    return f"""
import os, pathlib
real, calls = pathlib.Path.{method}, []
def hooked(*arguments):
    calls.append(1)
    if len(calls) == 2:
        os.kill(os.getpid(), {int(number)})
    return real(*arguments)
pathlib.Path.{method} = hooked
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_build_stopped_while_it_writes_changes_nothing(folder, run, name):
    before, process = files(folder), build(folder, 30, signal_at_second("write_bytes", getattr(signal, name)))
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert files(folder) == before
    run("build", "g.toml", "--format", "stl")
    assert {path.name for path in (folder / "output" / "g").iterdir()} == set(before)


def test_ctrl_c_waits_until_all_files_are_in_place(folder):
    build(folder, 30, signal_at_second("replace", signal.SIGINT)).communicate()
    assert teeth_of(folder) == 30


def test_a_full_disk(folder):
    before = files(folder)
    process = build(folder, 30, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))")
    assert "cannot be written" in process.communicate()[1]
    assert process.returncode == 2
    assert files(folder) == before


def test_too_little_memory(folder):
    before = files(folder)
    greedy = "import numpy, gearcad.report.picture as p; p.picture = lambda *_: numpy.empty(2**58)"
    process = build(folder, 30, greedy)
    assert "not enough memory" in process.communicate()[1]
    assert process.returncode == 2
    assert files(folder) == before


def test_a_read_only_folder(folder, run, monkeypatch):
    before = files(folder)
    (folder / "output" / "g").chmod(0o555)
    if os.geteuid() == 0:  # permissions do not bind root

        def denied(path, **keys):
            if not path.exists():
                raise PermissionError(13, "Permission denied")

        monkeypatch.setattr("pathlib.Path.mkdir", denied)
    result = run("build", "g.toml", "--format", "stl", "--set", "teeth=30")
    (folder / "output" / "g").chmod(0o755)
    assert (result.exit_code, files(folder)) == (2, before)
    assert "Permission denied" in result.stderr


NO_FOLDER_LOCKS = """
import fcntl, os, stat
flock = fcntl.flock
fcntl.flock = lambda handle, how: flock(999999 if stat.S_ISDIR(os.fstat(handle).st_mode) else handle, how)
"""


@pytest.mark.parametrize("system", ["", NO_FOLDER_LOCKS], ids=["local", "network drive"])
def test_two_builds_into_one_folder_leave_one_of_them(folder, system):
    slow = (
        "import pathlib, time; real = pathlib.Path.replace; pathlib.Path.replace "
        "= lambda *a: time.sleep(0.3) or real(*a)"
    )
    processes = [build(folder, teeth, system + slow) for teeth in (30, 40)]
    assert [process.communicate()[1] for process in processes] == ["", ""]
    assert teeth_of(folder) in (30, 40)


def refused_under_caps(folder, *words):
    """The message of a command that may use 1 GB, and 20 seconds of the processor."""
    caps = "import resource as r; r.setrlimit(r.RLIMIT_DATA, (2**30, 2**30)); r.setrlimit(r.RLIMIT_CPU, (20, 20))"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command(*words, before=caps), cwd=folder, capture_output=True, text=True, env=environment)
    assert done.returncode == 2
    assert not (folder / "output").exists()
    return done.stderr


@pytest.mark.parametrize(
    "settings",
    [["teeth=1000000000"], ["face_width=99999"], ["teeth=5000", "helix_angle=60", "face_width=500", "tolerance=1e-5"]],
    ids=str,
)
def test_a_gear_past_a_limit_is_refused_in_little_memory_and_time(tmp_path, settings):
    (tmp_path / "g.toml").write_text(GEAR)
    words = (f"--set={each}" for each in settings)
    assert "works" in refused_under_caps(tmp_path, "build", "g.toml", "--format", "stl", *words)


def test_so_is_every_key_of_every_kind(tmp_path):
    expected = []
    for name, kind in KINDS.items():
        limited = [key for key, rule in kind.rules().items() if isinstance(rule, Number)]
        for first in range(0, len(limited), 10):  # no more faults are told at once
            keys = {"kind": name} | kind.template | dict.fromkeys(limited[first : first + 10], 1e12)
            lines = (f"{key} = {written(value)}\n" for key, value in keys.items())
            (tmp_path / f"{name}{first}.toml").write_text("".join(lines))
            expected += [f"{name}{first}.toml: {key}: 1e+12 is not allowed" for key in limited[first : first + 10]]
    message = refused_under_caps(tmp_path, "build", "--format", "stl", *tmp_path.glob("*.toml"))
    assert [words for words in expected if words not in message] == []


def sparse(head, size):
    def write(path):
        path.write_bytes(head)
        os.truncate(path, size)

    return write


def packed(member, megabytes):
    def write(path):
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open(member, "w") as file,
        ):
            file.writelines([bytes(10**6)] * megabytes)

    return write


def many_cubes(path):
    trimesh.util.concatenate([trimesh.creation.box().apply_translation((2 * i, 0, 0)) for i in range(1001)]).export(
        path
    )


@pytest.mark.parametrize(
    ("name", "write", "limit"),
    [
        ("a.toml", sparse(b"", 3 * 10**9), "50 MB"),
        ("a.csv", lambda path: path.write_text("module,teeth,face_width\n" + "1,20,4\n" * 20_001), "20,000"),
        ("a.xlsx", packed("xl/workbook.xml", 201), "200 MB"),
        ("a.step", sparse(b"ISO-10303-21;", 3 * 10**9), "200 MB"),
        ("a.stl", sparse(bytes(80) + (60_000_000).to_bytes(4, "little"), 84 + 3 * 10**9), "2,000,000"),
        ("a.3mf", packed("3D/3dmodel.model", 801), "2,000,000"),
        ("a.stl", many_cubes, "at most 1000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_so_is_a_file_past_a_limit(tmp_path, name, write, limit):
    write(tmp_path / name)
    assert limit in refused_under_caps(tmp_path, "check", name)


def test_a_build_leaves_nothing_in_the_temporary_folder(folder, run, monkeypatch):
    (folder / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder / "temporary"))
    assert run("build", "g.toml", "--format", "stl").exit_code == 0
    assert not list((folder / "temporary").iterdir())
