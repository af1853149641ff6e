"""What Windows does differently, as far as that can be acted out on any system."""

import multiprocessing
from pathlib import Path

import pytest

from gearcad import DesignError
from gearcad.cli.inputs import with_wildcards
from gearcad.designer.workers import Worker
from gearcad.formats import folder
from gearcad.formats.template import new_design


def test_wildcards_find_files_but_leave_the_names_of_bodies_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("screws.step", "b.toml", "a.toml", "v[1].stl", "v1.stl"):
        Path(name).touch()
    words = ["check", "*.toml", "v[1].stl", "--ignore", "screw*", "--ignore=*.toml", "none*.step"]
    assert with_wildcards(words) == ["check", "a.toml", "b.toml", *words[2:]]


def test_a_file_that_another_program_has_open_is_named_and_nothing_is_lost(tmp_path, monkeypatch):
    replace = Path.replace

    def unless_open(source, target):
        if target.name == "gear.pdf":
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        return replace(source, target)

    for name in ("gear.step", "gear.pdf"):
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(folder, "_IS_WINDOWS", True)
    monkeypatch.setattr(Path, "replace", unless_open)
    with pytest.raises(DesignError, match=r"gear\.pdf: .* open in another program"), folder.claimed(tmp_path):
        folder.publish(tmp_path, {"gear.step": b"new", "gear.pdf": b"new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"gear.step": "old", "gear.pdf": "old"}


def test_a_path_that_is_too_long_is_told_as_such(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_IS_WINDOWS", True)
    with pytest.raises(DesignError, match="Windows allows 259"), folder.claimed(tmp_path):
        folder.publish(tmp_path, {"x" * 300: b""})


def test_the_form_works_with_processes_that_are_not_forked(tmp_path, monkeypatch):
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["spawn"])
    worker = Worker(tmp_path, 120)
    try:
        first = worker.start("draft", new_design("harmonic"), tmp_path / "a.toml")
        second = worker.start("draft", new_design("involute"), tmp_path / "a.toml")
        assert worker.answer(first)["cancelled"] and "stage" in worker.answer(second)
    finally:
        worker.close()


def test_a_file_that_is_outdated_under_one_name_and_written_under_another_stays(tmp_path):
    """On Windows, Pair.step and pair.step are one file."""
    (tmp_path / "pair.step").write_text("old")
    with folder.claimed(tmp_path):
        folder.publish(tmp_path, {"pair.step": b"new"}, outdated=["pair.step"])
    assert (tmp_path / "pair.step").read_text() == "new"
