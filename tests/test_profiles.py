"""The ready designs, and the docs that are made from the code."""

import json
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import gearcad
from gearcad.build import run_check
from gearcad.drives import KINDS
from gearcad.drives.drive import layout_of
from gearcad.formats.template import manual
from gearcad.report.record import as_json, data_sheet

ROOT = Path(__file__).parent.parent
DESIGNS = sorted((ROOT / "profiles").glob("*.toml"))


@pytest.mark.parametrize("path", DESIGNS, ids=lambda path: path.stem)
def test_a_ready_design_runs_clear_with_no_warning_and_its_report_opens_as_the_same_drive(path, tmp_path):
    drive = gearcad.load(path)
    assert drive.warnings == []
    result = run_check(replace(layout_of(drive), load=None))[0]  # test_load.py has the figures under load
    assert result.verdict == "clear"
    # Only a herringbone set is meant to be printed in place.
    assert bool(result.assembly.steps) != (drive.kind == "planetary" and drive.herringbone)

    (tmp_path / "report.json").write_text(as_json(data_sheet(layout_of(drive))))
    again = gearcad.load(tmp_path / "report.json")
    assert json.dumps(again.design) == json.dumps(drive.design)
    for name, part in drive.parts.items():
        assert again.parts[name].mesh().volume == pytest.approx(part.mesh().volume, rel=1e-9)


def test_every_kind_has_a_ready_design():
    assert {tomllib.loads(path.read_text("utf-8"))["kind"] for path in DESIGNS} == set(KINDS) - {"imported"}


def test_the_key_reference_is_that_of_the_models():
    assert (ROOT / "docs" / "keys.md").read_text("utf-8") == manual(), "run: python docs/refresh.py keys"
