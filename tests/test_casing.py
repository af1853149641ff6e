"""Whole reducers. Their files are put together and shaken in `workbench`, and measured here."""

import csv
import math
import re

import numpy as np
import pytest
from brute_force import Files
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from manifold3d import Manifold
from oracles import through_step
from workbench import Workbench

import gearcad
from gearcad import KHV, Cycloid, Harmonic, Planetary, Precession, Precession2KH
from gearcad.drives.drive import layout_of
from gearcad.meshes import as_manifold

CYCLOID = {"teeth": [9, 10], "pin_circle_diameter": 60}
PRECESSION = {"teeth": [15, 16], "roller_circle_diameter": 90}
PLANETARY = {"module": 1.5, "teeth": [12, 18, 48], "face_width": 11, "backlash": 0.1}
HARMONIC = {"module": 1, "teeth": [50, 52], "backlash": 0.1, "elastic_modulus": 2000}
TWO_ROWS = {"teeth": [11, 12, 13, 12], "cone_distance": 50}
ONE_SATELLITE = {"module": 2, "teeth": [30, 32], "backlash": 0.1}
MOTOR = {"casing": {"motor": "nema17"}}


def placed(drive, name):
    """A body's mesh in the assembly, at input angle 0."""
    body = layout_of(drive).mechanism.body(name)
    return body.assembled.mesh().apply_transform(body.matrix(0))


def solid(mesh):
    return as_manifold(mesh.vertices, mesh.faces)


@pytest.mark.parametrize(
    ("kind", "keys", "formats"),
    [
        (Cycloid, CYCLOID | MOTOR | {"discs": 2, "fit_clearance": 0.2}, "stl"),
        (KHV, ONE_SATELLITE | {"casing": {"output": "shaft"}}, "step,stl"),
        (Precession, PRECESSION | {"casing": {"motor": "nema23"}, "satellite": {"bearing": "6805"}}, "stl"),
        (Precession2KH, TWO_ROWS | {"casing": True}, "stl"),
        (Planetary, PLANETARY | MOTOR | {"helix_angle": 15}, "step,stl"),
        (Harmonic, HARMONIC | {"casing": True, "generator": "rollers"}, "stl"),
    ],
    ids=lambda each: getattr(each, "kind", ""),
)
def test_a_cased_drive_goes_together_and_nothing_drifts(kind, keys, formats, tmp_path):
    drive = kind(name="d", tolerance=0.01, **keys)
    files = Files(drive, gearcad.export(drive, tmp_path, formats))
    assert files.report["check"]["verdict"] == "clear"
    assert {name for pair in files.report["check"]["pairs"] for name in pair["bodies"]} == set(
        files.report["poses"][0]["bodies"]
    )
    workbench = Workbench(files)
    workbench.assert_goes_together()
    workbench.assert_stays_together()

    with (tmp_path / "d" / files.report["files"]["bill_of_materials"]).open(encoding="utf-8-sig") as file:
        listed = [(row["part"], int(row["count"]), row["bought"] or None) for row in csv.DictReader(file)]
    assert listed == [tuple(row.values()) for row in files.report["bill_of_materials"]]
    if kind is KHV:  # the workbench can fail
        del workbench.bodies["output_ring"]
        with pytest.raises(AssertionError, match="nothing holds"):
            workbench.assert_stays_together()


def test_the_washer_of_a_steep_crank_goes_straight_over_the_shaft(tmp_path):
    drive = Precession(
        name="d", teeth=(9, 10), roller_circle_diameter=49, casing={"output_bearing": "6802"}, tolerance=0.01
    )
    files = Files(drive, gearcad.export(drive, tmp_path, "stl"))
    assert "crank_washer" in drive.parts
    assert files.report["assembly_steps"]
    Workbench(files).assert_goes_together()


def test_the_check_covers_the_parts_of_the_casing(monkeypatch):
    """With a flange that is wider than the frame's chamber allows for."""
    monkeypatch.setattr("gearcad.drives.orbiting.eccentric._flange_radius", lambda pins, play: 26.5)
    result = gearcad.check(Cycloid(**CYCLOID, discs=2, casing=True))
    assert result.verdict == "interference"
    assert {"output_shaft", "frame"} in [set(pair.bodies) for pair in result.pairs if pair.verdict == "interference"]


@pytest.mark.parametrize("play", [0, 0.3])
@pytest.mark.parametrize(
    ("kind", "keys", "table", "holder", "shaft", "bearing"),
    [
        (Cycloid, CYCLOID, "disc", "disc", "eccentric", "disc_bearing"),
        (Precession, PRECESSION, "satellite", "satellite", "crank", "satellite_bearing"),
        (Planetary, PLANETARY | {"module": 2}, "planet", "planet_1", "carrier", "planet_bearing_1"),
    ],
)
def test_a_bearing_sizes_its_seat_and_its_journal_with_no_casing(kind, keys, table, holder, shaft, bearing, play):
    drive = kind(**keys, fit_clearance=play, tolerance=0.002, **{table: {"bearing": "6901"}})
    body = layout_of(drive).mechanism.body(bearing)
    cuts = [
        solid(placed(drive, name).apply_transform(np.linalg.inv(body.matrix(0)))).slice(3) for name in (shaft, holder)
    ]
    radii = [np.concatenate([np.hypot(*loop.T) for loop in cut.to_polygons()]) for cut in cuts]
    assert radii[0][radii[0] < 9].max() == pytest.approx((12 - play) / 2, abs=0.003)
    assert radii[1].min() == pytest.approx((24 + play) / 2, abs=0.003)
    assert "frame" not in drive.parts


def test_play_widens_every_hole_and_keeps_the_disc_off_its_housing():
    keys = CYCLOID | {"pin_diameter": 5, "output_pin_diameter": 4, "disc": {"bore": 26}}
    keys |= {"eccentric": {"bore": 6, "keyway": True}, "housing": {"bolt_circle": 74, "bolt_diameter": 3}}
    tight, loose = (Cycloid(**keys, fit_clearance=play) for play in (0, 0.4))
    for part, key in (
        ("disc", "bore"),
        ("disc", "hole_diameter"),
        ("eccentric", "bore"),
        ("eccentric", "keyway_width"),
        ("housing", "bolt_diameter"),
    ):
        assert loose.parts[part].values[key] - tight.parts[part].values[key] == pytest.approx(0.4), key
    housing = solid(placed(loose, "housing"))
    assert solid(placed(loose, "pin_3")).min_gap(housing, 1) == pytest.approx(0.2, abs=0.03)
    assert solid(placed(loose, "disc")).min_gap(housing, 1) > 0.38


@pytest.mark.parametrize(
    ("kind", "keys", "key", "part", "length"),
    [
        (Cycloid, CYCLOID | {"pin_diameter": 5}, "pin_length", "pin", 20),
        (Precession, PRECESSION | {"roller_diameter": 8}, "roller_length", "roller", 26),
        (Precession2KH, TWO_ROWS, "roller_length", "roller", 49),
    ],
)
@pytest.mark.parametrize("casing", [False, True])
def test_the_length_of_pins_and_rollers_is_a_key(kind, keys, key, part, length, casing):
    pin = kind(**keys, casing=casing, **{key: length}).parts[part]
    assert pin.mesh().extents[2] == pytest.approx(length)
    assert bool(pin.bought) == (kind is not Precession2KH)
    assert_refused(kind, keys | {"casing": casing, key: 4}, key)


def test_the_counterweight_balances_all_that_orbits():
    drive = Cycloid(**CYCLOID, casing=True, tolerance=0.002)
    orbiting = [placed(drive, name) for name in ("disc", "disc_bearing", "eccentric", "eccentric_ring")]
    moment = sum(mesh.volume * mesh.center_mass[:2] for mesh in orbiting)
    weight = placed(drive, "counterweight")
    left = np.linalg.norm(moment + weight.volume * weight.center_mass[:2]) / np.linalg.norm(moment)
    assert left == pytest.approx(drive.values["unbalance_percent"] / 100, abs=0.01)
    assert left < 0.02


@pytest.mark.parametrize("teeth", [15, 29])
def test_the_coupling_has_the_error_of_three_hooke_joints(teeth):
    """One joint errs by tan²(ν / 2) sin 2θ. The greatest of three, 120° apart, runs from half of that to all of it."""
    drive = Precession(teeth=[teeth, teeth + 1], roller_circle_diameter=100, casing=True)
    amplitude = math.degrees(math.tan(math.radians(drive.values["nutation_angle"]) / 2) ** 2)
    assert drive.values["coupling_error_angle"] == pytest.approx(amplitude / 2, rel=0.02)
    assert drive.values["coupling_play_angle"] > 0


def test_a_flexible_bearing_sets_the_cup_and_the_cam_and_the_cup_has_true_fillets(tmp_path):
    drive = Harmonic(name="d", ratio=25, fit_clearance=0.1, wave_generator={"bearing": "6808"}, cup_fillet=2, **MOTOR)
    assert drive.parts["flexspline"].values["inner_diameter"] == pytest.approx(52.1)
    cam, bearing, cup = (solid(placed(drive, name)) for name in ("wave_generator", "flexible_bearing", "flexspline"))
    height = drive.values["face_width"] / 2
    loops = [loop for each in (cam, bearing, cup) for loop in each.slice(height).to_polygons()]
    lengths = sorted(np.linalg.norm(loop - np.roll(loop, 1, axis=0), axis=1).sum() / np.pi for loop in loops)
    assert lengths[1:5] == pytest.approx([39.9, 40, 52, 52.1], abs=0.12)  # bending hardly stretches them
    assert np.diff(lengths[1:5])[::2] == pytest.approx(0.1, abs=0.015)
    majors = sorted(loop[:, 0].max() for loop in loops)[1:5]
    assert np.diff(majors)[::2] == pytest.approx(0, abs=0.012)  # on the major axis, the play is taken up
    assert bearing.bounding_box()[3] - 26 == pytest.approx(drive.values["wave_amplitude"], rel=0.15)

    made = through_step(drive.parts["flexspline"], tmp_path)
    assert_sound(made, drive.parts["flexspline"].mesh())
    faces = made.Faces()
    radii = [face._geomAdaptor().Torus().MinorRadius() for face in faces if face.geomType() == "TORUS"]
    assert sorted(radii)[:3] == pytest.approx([2, 2, 2 + drive.values["cup_wall"]])


def test_a_flexible_bearing_that_is_not_in_stock_has_round_sizes():
    drive = Harmonic(module=1.3, teeth=[50, 52], casing=True)
    assert re.fullmatch(r"bearing \d+ x \d+ x \d+, made to order", drive.parts["flexible_bearing"].bought)
    assert "made_to_order" in [note.code for note in drive.notes]
    stiff = Harmonic(ratio=25, wave_generator={"bearing": "6205"})
    assert "stiff_bearing" in [warning.code for warning in stiff.warnings]


@pytest.mark.parametrize(
    ("motor", "pilot", "pitch", "shaft", "length"), [("nema17", 22, 31, 5, 24), ("nema23", 38.1, 47.14, 6.35, 25)]
)
def test_the_motor_fits(motor, pilot, pitch, shaft, length):
    drive = Planetary(**PLANETARY, casing={"motor": motor})
    bodies = {body.name: solid(placed(drive, body.name)) for body in layout_of(drive).mechanism.bodies}
    face = bodies["cover"].bounding_box()[2]
    for radius, height in ((pilot / 2, 2 if motor == "nema17" else 1.6), (shaft / 2, length)):
        boss = Manifold.cylinder(height, radius - 0.02, quality=90).translate([0, 0, face])
        assert not [name for name, body in bodies.items() if (body ^ boss).volume() > 1e-6]
    screws = [np.reshape(bodies[f"motor_screw_{i}"].bounding_box(), (2, 3)) for i in (1, 2, 3, 4)]
    centers = np.mean(screws, axis=1)[:, :2]
    assert np.linalg.norm(centers - np.roll(centers, 1, axis=0), axis=1) == pytest.approx(pitch, abs=1e-3)
    assert face - screws[0][0, 2] == pytest.approx(3 if motor == "nema17" else 10)  # in the motor, or beyond its flange


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        (Cycloid, CYCLOID | {"disc": {"bearing": "6210"}}, ["disc.bearing", "no room", 'disc.bearing = "']),
        (Cycloid, CYCLOID | {"disc": {"bearing": "625"}, **MOTOR}, ["too small a bore", 'disc.bearing = "']),
        (Cycloid, CYCLOID | {"disc": {"bore": 24}, **MOTOR}, ["disc.bore", 'disc.bearing = "6802"']),
        (Cycloid, CYCLOID | {"eccentric": {"bore": 5}, **MOTOR}, ["eccentric.bore", "casing"]),
        (Cycloid, CYCLOID | {"pin_circle_diameter": 20, **MOTOR}, ["too small", "pin_circle_diameter = "]),
        (Cycloid, CYCLOID | {"housing": {"outer_diameter": 72}, **MOTOR}, ["housing.outer_diameter", "or more"]),
        (Cycloid, CYCLOID | {"casing": {"output_bearing": "6816"}}, ["chamber", 'casing.output_bearing = "']),
        (Cycloid, CYCLOID | {"casing": {"motor": "nema17", "input_bearing": "608"}}, ["with a motor"]),
        (Cycloid, CYCLOID | {"casing": {"motor": "nema71"}}, ["casing.motor", "nema17"]),
        (Planetary, PLANETARY | {"planet": {"bearing": "6205"}}, ["wider than the planet", 'planet.bearing = "']),
        (Planetary, PLANETARY | {"casing": {"pilot_bearing": "688"}}, ["with a crank"]),
        (Planetary, PLANETARY | {"casing": True, "fixed": "sun"}, ["fixed", "with a casing"]),
        (Planetary, PLANETARY | {"casing": True, "sun": {"bore": 5}}, ["sun.bore"]),
        (Precession, PRECESSION | {"casing": True, "center_offset": 4}, ["center_offset", "coupling"]),
        (Harmonic, HARMONIC | {"casing": True, "generator": "discs"}, ["generator"]),
        (Harmonic, HARMONIC | {"wave_generator": {"bearing": "6812"}}, ["78 mm across", "wave_generator.bearing"]),
    ],
)
def test_refused(kind, keys, words):
    assert_refused(kind, keys, *words)


@pytest.mark.parametrize("axoid_angle", [22.5, 32])
def test_the_retainer_leaves_conical_rollers_little_end_play(axoid_angle):
    drive = Precession2KH(**TWO_ROWS | {"cone_distance": 70}, axoid_angle=axoid_angle, casing=True, tolerance=0.004)
    gap = solid(placed(drive, "roller_2")).min_gap(solid(placed(drive, "roller_retainer")), 1)
    assert 0.03 < gap < 0.12


def test_a_thin_output_journal_is_not_cut_off_by_the_recess_of_the_pilot():
    drive = Precession(**PRECESSION, casing={"output_bearing": "6003"})
    output, pilot = solid(placed(drive, "output_shaft")), placed(drive, "pilot_bearing")
    # Across the journal and the flange, just beyond the recess, the section is whole.
    for beyond in (1, 3.5):
        assert output.slice(pilot.bounds[1, 2] + beyond).area() > 0.99 * np.pi * (output.bounding_box()[3]) ** 2


@pytest.mark.parametrize("distance", [50, 65, 80])
def test_what_was_chosen_builds_the_same_parts_when_it_is_given(distance):
    drive = Precession2KH(**TWO_ROWS | {"cone_distance": distance}, casing=True)
    again = Precession2KH(**drive.design)
    assert {name: part.values for name, part in again.parts.items()} == {
        name: part.values for name, part in drive.parts.items()
    }


def test_a_motor_may_be_like_a_known_one():
    drive = Planetary(**PLANETARY, casing={"motor": {"like": "nema23", "shaft_diameter": 8}})
    assert (drive.parts["sun"].values["bore"], drive.parts["cover"].values["pilot_diameter"]) == (8, 38.1)
    assert_refused(Planetary, PLANETARY | {"casing": {"motor": {"shaft_length": 20}}}, "lacks pilot_diameter", "like")


def test_no_pin_can_drop_into_the_counterbores_of_the_motor():
    """The output pins of the first drive stand on the motor's bolt circle, and the fixed pins of the second."""
    for diameter, part in ((70, "output_pin"), (47, "pin")):
        drive = Cycloid(teeth=[15, 16], pin_circle_diameter=diameter, discs=2, **MOTOR)
        bodies = layout_of(drive).mechanism.bodies
        floors = [solid(placed(drive, name)) for name in ("cover", "pin_plate")]
        for pin in (solid(placed(drive, body.name)) for body in bodies if body.part.name == part):
            assert (pin.translate([0, 0, -0.3]) ^ floors[part == "output_pin"]).volume() > 0.3


def is_round(size, step):
    return abs(size / step - round(size / step)) < 1e-6


@settings(max_examples=6)
@given(
    st.sampled_from([Cycloid, Precession, Planetary]),
    st.floats(50, 220),
    st.sampled_from([None, "nema17", "nema23"]),
    st.sampled_from(["flange", "shaft"]),
    st.booleans(),
)
def test_all_that_is_chosen_is_round_or_in_stock(kind, diameter, motor, output, other):
    keys = {
        Cycloid: {"teeth": [17, 18], "pin_circle_diameter": round(diameter), "discs": 1 + other},
        Precession: {"teeth": [23 + 6 * other, 24 + 6 * other], "roller_circle_diameter": round(diameter)},
        Planetary: {"module": round(diameter / 60 * 4) / 4, "ratio": 4 + other, "face_width": 12},
    }[kind]
    drive = built_or_refused(kind, keys | {"casing": {"motor": motor, "output": output}})
    assert drive or diameter < 70
    assert not drive or kind(**drive.design).values == drive.values
    for name, part in drive.parts.items() if drive else ():
        if name.endswith(("screw", "_ring", "bearing")):
            assert part.bought, name
        if "teeth" not in part.values and not part.bought:
            sizes = {
                key: size
                for key, size in part.values.items()
                if key.endswith(("length", "thickness", "outer_diameter"))
            }
            assert all(is_round(size, 0.05) for size in sizes.values()), (name, sizes)
        assert len(solid(part.geometry.mesh(0.05)).decompose()) == 1, name
