"""Gear trains, held against the pairs that they are made of, against statics and against a plain search."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, moments
from pytest import approx
from sheet_judges import assert_fully_dimensioned, assert_legible, drawn, words

import gearcad
from gearcad import Involute, Train
from gearcad.build import run_check
from gearcad.drives.drive import layout_of
from gearcad.report.record import checked

TOP = {"module": 2, "face_width": 8, "backlash": 0.1}
GAP = 0.05 * math.cos(math.radians(20))  # between flanks that are each thinned by half the backlash
READY = Path(__file__).parents[1] / "profiles" / "train-two-stages.toml"


def gear(name, teeth, mate=None, **keys):
    return {"name": name, "teeth": teeth, **({"meshes_with": mate} if mate else {}), **keys}


STAGES = [gear("a", 18), gear("b", 45, "a"), gear("c", 17, fixed_to="b"), gear("d", 40, "c", direction=70)]


def changed(gears, **by_name):
    return [each | by_name.get(each["name"], {}) for each in gears]


def gaps(drive):
    result = gearcad.check(drive)
    assert result.verdict == "clear"
    return [pair.min_clearance for pair in result.pairs if not pair.fit]


def test_two_gears_are_the_involute_pair():
    keys = TOP | {"helix_angle": 18}
    train = Train(**keys, gears=[gear("pinion", 13), gear("wheel", 40, "pinion", center_distance=57)])
    pair = Involute(**keys, teeth=(13, 40), center_distance=57)
    for name, part in pair.parts.items():
        assert train.parts[name].points() == approx(part.points())
    assert train.parts["wheel"].values["contact_ratio"] == approx(pair.values["contact_ratio"])


@settings(max_examples=3)
@given(
    st.floats(-60, 60),
    st.floats(-180, 180),
    st.sampled_from([-25, 15]),
    st.floats(-2, 2),
    st.sampled_from(["internal", "rack"]),
)
def test_every_mesh_is_in_phase(turn, direction, helix, lift, end):
    gears = [gear("a", 19), gear("idler", 23, "a", direction=direction, face_width=11)]
    gears += [gear("b", 31, "idler", direction=direction + turn, axial_position=lift), gear("c", 20, fixed_to="b")]
    gears += [gear("end", 57, "c", direction=turn, axial_position=13 + lift, **{end: True})]
    drive = Train(**TOP, helix_angle=helix, gears=changed(gears, c={"axial_position": 13}))
    # The gap is normal to the flanks: j_t cos α_t cos β_b / 2, which is j_t cos α_n cos β / 2.
    assert gaps(drive) == approx([GAP * math.cos(math.radians(helix))] * 3, abs=1e-3)


def test_an_idler_has_one_shift_for_both_distances():
    gears = [
        gear("a", 14),
        gear("i", 25, "a", center_distance=40),
        gear("b", 50, "i", center_distance=75.5, direction=60),
    ]
    drive = Train(**TOP, gears=gears)
    shifts = [part.values["profile_shift"] for part in drive.parts.values()]
    for teeth, own, distance in (((14, 25), shifts[:2], 40), ((25, 50), shifts[1:], 75.5)):
        assert Involute(**TOP, teeth=teeth, profile_shift=own).values["center_distance"] == approx(distance)
    assert drive.values["ratio"] == approx(50 / 14) and not drive.warnings
    assert gaps(drive) == approx([GAP] * 2, abs=1e-3)


def test_distances_that_pull_opposite_ways_still_leave_enough_contact():
    gears = [gear("a", 25), gear("i", 40, "a", center_distance=67), gear("b", 18, "i", center_distance=57)]
    assert Train(**TOP, gears=gears).values["contact_ratio"] > 1.2


def test_gears_that_do_not_mesh_are_checked_too():
    result = gearcad.check(Train(**TOP, gears=changed(STAGES, a={"shaft": 10}, d={"direction": 180})))
    assert result.verdict == "interference" and set(result.pairs[0].bodies) == {"a_shaft", "d"}
    assert "each other's way" in result.advice


def test_a_cluster_is_one_solid_with_the_teeth_of_its_gears():
    gears = [*changed(STAGES, b={"bore": 10}, c={"axial_position": -12}), gear("e", 25, fixed_to="b", axial_position=8)]
    apart = Train(**TOP, gears=changed(gears, c={"bore": 10}, e={"bore": 10}))
    drive = Train(**TOP, gears=changed(gears, c={"cluster": True}, e={"cluster": True}))
    solid, neck = drive.parts["b"].solid(), math.pi * ((17 - 2.5 - 0.2) ** 2 - 5**2) * 4
    assert list(drive.parts) == ["a", "b", "d"] and solid.isValid()
    assert solid.Volume() == approx(sum(apart.parts[name].solid().Volume() for name in "bce") + neck, rel=1e-4)
    assert gaps(drive) == approx([GAP] * 2, abs=1e-3)


def test_the_load_passes_along_the_path_and_leaves_a_branch_idle():
    gears = [*STAGES[:2], gear("pump", 20, "a", direction=180), *STAGES[2:]]
    drive = Train(**TOP, gears=gears, input_torque=6, input_speed=900)
    values = {name: part.values for name, part in drive.parts.items()}
    assert [each["speed"] for each in values.values()] == approx([900, -360, -810, -360, 153])
    assert [each["torque"] for each in values.values()] == approx([6, 15, 0, 15, 15 * 40 / 17])
    record = checked(layout_of(drive), run_check(layout_of(drive))[0])
    for name in "abcd":
        assert moments(record, name) == approx(values[name]["torque"], rel=0.01)
    # The quick first stage is stressed as that pair is by itself.
    pair = gearcad.check(Involute(**TOP, teeth=(18, 45), input_torque=6)).load
    assert record["load"]["parts"]["a"]["root_stress"] == approx(pair.parts["pinion"]["root_stress"], rel=0.03)


@pytest.mark.parametrize(("ratio", "exact", "in_line"), [(12, True, False), (11.3, False, False), (12, True, True)])
def test_a_ratio_gives_the_smallest_teeth(ratio, exact, in_line):
    drive = Train(module=2, backlash=0.1, ratio=ratio, stages=2, least_teeth=17, exact_ratio=exact, in_line=in_line)
    sets = np.array(list(itertools.product(range(17, 30), range(17, 110), repeat=2)))
    fits = abs(sets[:, 1] * sets[:, 3] / sets[:, 0] / sets[:, 2] / ratio - 1) <= (1e-9 if exact else 0.01)
    fits &= np.isin(sets @ [1, 1, -1, -1], [0, 1]) | (not in_line)
    assert sum(part.values["teeth"] for part in drive.parts.values()) == sets[fits].sum(axis=1).min()
    assert drive.values["ratio"] == approx(ratio, rel=1e-9 if exact else 0.01)
    assert Train(**drive.design).values == drive.values


@pytest.mark.parametrize(
    "keys", [{"stages": 2, "module": (1.5, 2), "helix_angle": (15, 0)}, {"stages": 3}, {"stages": 4}]
)
def test_in_line_the_output_is_on_the_axis_of_the_input(keys):
    drive = Train(**TOP | keys, ratio=20, in_line=True)
    output = list(drive.parts.values())[-1].values
    assert (output["axis_x"], output["axis_y"]) == approx((0, 0), abs=1e-6)
    assert len(gaps(drive)) == keys["stages"]


def test_the_ready_reducer_is_drawn():
    drive = gearcad.load(READY)
    documents = drawn(drive)
    for name, part in drive.parts.items():
        assert_legible(documents[name])
        assert_fully_dimensioned(documents[name], part)
    assert all(each in words(documents["cluster"]) for each in ("pinion, z = 18", "wheel, z = 60", "Gear data, row 2"))


@pytest.mark.parametrize(
    ("gears", "words"),
    [
        (changed(STAGES, b={"module": 3}), ["gears.2.module", '"b"', "gears.2.module = 2"]),
        (changed(STAGES, d={"meshes_with": "see"}), ["gears.4.meshes_with", '"see"', "a, b, c"]),
        (changed(STAGES, a={"helix_angle": 15}, b={"helix_angle": 15}), ["gears.2.helix_angle", "-15"]),
        (changed(STAGES, b={"center_distance": 55}), ["gears.2.center_distance", '"b"', "63"]),
        (changed(STAGES, b={"center_distance": 75}), ["gears.2.center_distance", "cannot be cut"]),
        (
            [
                gear("a", 20, profile_shift=0),
                gear("i", 20, "a", center_distance=41),
                gear("b", 30, "i", center_distance=50, profile_shift=0),
            ],
            ["gears.3.center_distance", '"b"', "meshes with"],
        ),
        (changed(STAGES, d={"name": "A"}), ["gears.4.name", "another part"]),
        (changed(STAGES, b={"axial_position": 9}), ["gears.2.axial_position", "from -7 to 7"]),
        (changed(STAGES, b={"internal": True}), ["gears.3.fixed_to", "ends its branch"]),
        (changed(STAGES, c={"cluster": True, "bore": 8}), ["gears.3.bore", '"b"']),
        (changed(STAGES, c={"cluster": True, "axial_position": 5}), ["gears.3.axial_position"]),
        (changed(STAGES, c={"direction": 5}), ["gears.3.direction", "meshes_with"]),
        (changed(STAGES, b={"shaft": 40}), ["gears.2.shaft", '"c"']),
        (changed(STAGES, d={"rack": {"height": "tall"}}), ["gears.4.rack.height"]),
        (STAGES[:1], ["gears", "two gears"]),
    ],
)
def test_refused(gears, words):
    assert_refused(Train, TOP | {"gears": gears}, *words)


def test_three_tooth_counts_point_to_a_train():
    assert_refused(Involute, TOP | {"teeth": (20, 30, 40)}, 'kind = "train"')


def test_small_pinions_from_a_ratio_are_shifted():
    drive = gearcad.Train(ratio=60, stages=2, least_teeth=8, exact_ratio=True, module=2.5)
    assert drive.values["contact_ratio"] > 1.1 and drive.parts["pinion_1"].values["profile_shift"] > 0.3


def test_each_step_of_the_assembly_joins_parts_that_meet():
    gears = [
        {"name": "a", "teeth": 18, "shaft": 10},
        {"name": "b", "teeth": 72, "meshes_with": "a", "shaft": 15},
        {"name": "c", "teeth": 24, "fixed_to": "b"},
        {"name": "d", "teeth": 72, "meshes_with": "c", "shaft": 20},
    ]
    steps = gearcad.check(gearcad.Train(module=1.5, face_width=10, backlash=0.1, gears=gears)).assembly.steps
    meeting = [{"a", "b"}, {"c", "d"}, {"a", "a_shaft"}, {"b", "b_shaft"}, {"c", "b_shaft"}, {"d", "d_shaft"}]
    assert len(steps) == 6 and all({step.body, step.onto} in meeting for step in steps)
