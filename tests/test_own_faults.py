"""Faults of gearcad and of the machine, and designs at the edge of what builds."""

import os

import oracles
import pytest
from judges import assert_refused, assert_sound, offers
from pytest import approx
from samples import PAIR, written

import gearcad
from gearcad import Harmonic, Involute, Planetary
from gearcad.cli import batch
from gearcad.errors import explain
from gearcad.formats.table import TableRow


def test_one_planet_may_cover_the_axis():
    keys = {"scheme": "two_rings", "module": 1, "teeth": (60, 50, 49, 59), "planets": 1, "face_width": 10}
    assert Planetary(**keys).values["ratio"] == approx(295)
    assert_refused(Planetary, keys | {"carrier": {"bolt_circle": 4, "bolt_diameter": 1}}, "carrier.bolt_circle")


def test_our_own_fault_has_its_own_exit_code(run, monkeypatch):
    monkeypatch.setattr("gearcad.drives.involute.teeth.need_helix", lambda *words: [][0])
    quiet, traced = run("info", written(PAIR)), run("info", "d.toml", "--traceback")
    assert quiet.exit_code == traced.exit_code == 3
    assert "fault in gearcad" in quiet.stderr
    assert "Traceback" not in quiet.stderr
    assert "Traceback" in traced.stderr


def test_libgl_is_named_only_when_it_is_missing():
    assert "libgl1" in explain(ImportError("libGL.so.1: cannot open shared object file"))[1]
    assert "libgl" not in explain(ImportError("cannot import name 'TDF_LabelSequence'"))[1].lower()


def die_on_row_two(row):
    if row.number == 2:
        os._exit(9)
    return batch.Outcome(row.number, "a", "involute", "built")


def test_a_worker_that_dies_loses_only_its_row():
    rows = [TableRow(number, {"name": "a", "kind": "involute"}) for number in range(1, 6)]
    found = {outcome.row: (outcome.result, outcome.code) for outcome in batch.in_parallel(die_on_row_two, rows)}
    assert found == dict.fromkeys(range(1, 6), ("built", 0)) | {2: ("failed", 3)}


def test_no_more_workers_than_windows_allows(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(128), raising=False)
    assert batch.worker_count(1000) == 61


@pytest.mark.parametrize(("layouts", "offered", "limit"), [(0, False, False), (12, True, False), (400, True, True)])
def test_a_refusal_says_less_when_time_is_short(monkeypatch, layouts, offered, limit):
    """On a clock that moves only with each layout."""
    clock, real = [], Involute._trial
    monkeypatch.setattr("time.thread_time", lambda: len(clock))
    monkeypatch.setattr("gearcad.keys.advice.REFUSAL_SECONDS", layouts)
    monkeypatch.setattr("gearcad.keys.advice._LEAST_SECONDS", -1)
    monkeypatch.setattr(Involute, "_trial", lambda self, keys: clock.append(keys) or real(keys))
    with pytest.raises(gearcad.DesignError) as refusal:
        Involute(module=2, teeth=10, face_width=10, profile_shift=1)
    message = str(refusal.value)
    assert len(clock) <= layouts + 1
    assert (bool(offers(message)), "Try " in message, "the limit" in message) == (offered, not offered, limit)


def test_gears_far_apart_are_no_nearer_than_their_tip_circles():
    drive = Involute(module=2, teeth=(10, 40), helix_angle=20, face_width=10, profile_shift=0, center_distance=300)
    result = gearcad.check(drive)
    between_tips = 300 - sum(part.values["tip_diameter"] for part in drive.parts.values()) / 2
    assert result.verdict == "disengaged"
    assert between_tips - result.uncertainty <= result.min_clearance < between_tips + 0.5


def test_a_lone_planet_whose_pin_covers_the_axis_gets_a_sound_carrier(tmp_path):
    drive = Planetary(scheme="two_rings", module=0.5, teeth=(91, 79, 80, 92), planets=1, face_width=5)
    assert_sound(oracles.through_step(drive.parts["carrier"], tmp_path), drive.parts["carrier"].mesh())


def test_a_flexspline_takes_a_bore_with_a_flat(tmp_path):
    keys = {"module": 0.5, "teeth": (60, 62), "tooth_modification": "trapezoid"}
    flat, plain = (Harmonic(**keys, flexspline={"bore": 8} | more).parts["flexspline"] for more in ({"flat": 7}, {}))
    assert flat.mesh().volume > plain.mesh().volume
    assert_sound(oracles.through_step(flat, tmp_path), flat.mesh())
