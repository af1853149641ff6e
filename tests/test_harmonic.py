"""Harmonic drives, judged by bending sections of the exported meshes with shapely."""

import json

import numpy as np
import oracles
import pytest
import shapely
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from pytest import approx

import gearcad
from gearcad import Harmonic
from gearcad.drives.drive import layout_of
from gearcad.geometry.bending import displacements
from gearcad.profiles import waves

STEEL = {"module": 0.5, "teeth": (200, 202), "face_width": 21, "cup_length": 80}
SMALL = {"module": 1, "teeth": (60, 62)}
# Shifts by a rule of thumb, recalled without a source: xf = 3 + 0.01 zf and
# xc = xf − 1 + (w0 / m) (1 + 0.00005 zf).
HANDBOOK = STEEL | {"cup_length": 81, "wall_thickness": 1.3, "wave_amplitude": 0.453, "tooth_modification": "none"}
HANDBOOK |= {"profile_shift": (5, 4.91506), "addendum": (0.4, 1.0)}


def bent_gaps(drive, z, degrees):
    """The gap of one tooth, cut from the round mesh at z and carried by the cosine law to each angle."""
    values, (flex, rigid), module = drive.values, drive.design["teeth"], drive.design["module"]
    radius, length = values["neutral_radius"], values["cup_length"]
    wave = values["wave_amplitude"] * (length - z) / (length - values["face_width"] / 2)
    wedge = shapely.Polygon([(0, 0), *((2 * radius, side * 2 * radius * np.tan(np.pi / flex)) for side in (-1, 1))])
    tooth = oracles.slice_of(drive.parts["flexspline"].mesh(), z).intersection(wedge)
    ring = oracles.slice_of(drive.parts["circular_spline"].mesh(), z)
    points, gaps = shapely.get_coordinates(tooth) @ [1, 1j], []
    for angle in np.radians(degrees):
        lean, slip = 1.5 * wave / radius * np.sin(2 * angle), -wave / 2 / radius * np.sin(2 * angle)
        bent = radius + wave * np.cos(2 * angle) + (points - radius) * np.exp(1j * lean)
        bent *= np.exp(1j * (slip + angle * (rigid - flex) / rigid))
        near = shapely.clip_by_rect(ring, radius - 9 * module, -12 * module, radius + 9 * module, 12 * module)
        gaps.append(oracles.plane_gap(shapely.Polygon(np.c_[bent.real, bent.imag]), near))
    return np.array(gaps)


def test_plain_teeth_with_handbook_shifts_collide_on_entry_at_the_inner_face():
    """The worst place, 59° from the major axis, is from a simulation with rigid teeth. It is not published."""
    drive = Harmonic(**HANDBOOK, tolerance=1e-4)
    result = gearcad.check(drive)
    found = result.study.values
    assert result.verdict == "interference"
    assert result.min_clearance == approx(bent_gaps(drive, 20.94, np.arange(57, 61, 0.1)).min(), abs=0.5 / 500)
    assert (found["worst_place_angle"], found["worst_place_distance"]) == approx((59, 21), abs=1)
    grid = result.study.plots[0].grid
    assert np.array(grid.values[3][60::10]) / 1000 == approx(bent_gaps(drive, 10.5, grid.x[60::10]), abs=0.5 / 500)


@settings(max_examples=3)
@given(
    teeth=st.integers(60, 260),
    length=st.floats(0.55, 1),
    modification=st.sampled_from(["fitted", "trapezoid", "none"]),
    backlash=st.floats(0.02, 0.15),
)
def test_any_solved_drive_has_its_least_gap_and_deep_teeth(teeth, length, modification, backlash):
    keys = {"module": 1, "teeth": (teeth, teeth + 2), "cup_length": length * teeth, "backlash": backlash}
    drive = built_or_refused(Harmonic, keys | {"tooth_modification": modification})
    result = gearcad.check(drive)
    assert result.verdict == "clear"
    assert result.min_clearance == approx(backlash / 2, abs=1 / 500)
    assert drive.values["engaged_depth"] > 1


@pytest.mark.parametrize("length", [80, 40])
def test_the_fitted_tooth_has_one_gap_from_end_to_end(length):
    drive = Harmonic(**STEEL | {"cup_length": length, "tolerance": 3e-4})
    gaps = [bent_gaps(drive, z, [15])[0] for z in np.linspace(0.01, 20.99, 6)]
    assert np.ptp(gaps) < 0.006
    assert min(gaps) > 0.01


def test_the_trapezoid_rises_and_thins_by_the_published_tilts():
    """The tilts are worked from the formulas of Dnistryan and Pshenichnykh (2011).

    λw = asin(w0 cos 2φ0 / l) and λv = asin(w0 sin 2φ0 / 2l), with φ0 = 15° and l = L − b/2 = 69.5.
    """
    drive = Harmonic(**STEEL, wave_amplitude=0.5, tooth_modification="trapezoid", tolerance=1e-4)
    assert (drive.values["radial_tilt"], drive.values["circumferential_tilt"]) == approx((0.35698, 0.10305), abs=1e-5)
    part = drive.parts["flexspline"]
    outer, inner = (oracles.slice_of(part.mesh(), z) for z in (0.99, 20.99))
    assert inner.bounds[2] - outer.bounds[2] == approx(20 * np.tan(np.radians(0.35698)), abs=2e-4)
    chord = shapely.LineString([(outer.bounds[2] - 0.1, y) for y in (-0.7, 0.7)])
    loss = outer.intersection(chord).length - inner.intersection(chord).length
    assert loss == approx(40 * np.tan(np.radians(0.10305)), rel=0.01)
    tip = shapely.LineString([(inner.bounds[2] - 0.0005, y) for y in (-0.7, 0.7)])
    assert part.values["inner_end_tip_thickness"] == approx(inner.intersection(tip).length, abs=0.005)


@pytest.mark.parametrize(("generator", "teeth"), [("cam", (32, 34)), ("rollers", (31, 33)), ("discs", (32, 34))])
def test_every_part_is_sound_and_the_assembly_is_bent(generator, teeth, tmp_path):
    drive = Harmonic(
        name="h",
        module=1,
        teeth=teeth,
        generator=generator,
        tooth_modification="fitted" if generator == "cam" else "none",
    )
    folder = gearcad.export(drive, tmp_path, check=False)
    report = json.loads((folder / "report.json").read_text())
    for name in [*drive.parts, "flexspline_bent"]:
        assert_sound(oracles.imported(folder / f"h-{name}.step"), trimesh.load_mesh(folder / f"h-{name}.stl"))
    made, bent = (
        trimesh.load_mesh(folder / report["parts"]["flexspline"]["files"][key]) for key in ("stl", "bent_stl")
    )
    assert made.extents[0] == approx(made.extents[1], abs=0.2)
    assert bent.bounds[1, 0] - made.bounds[1, 0] > 0.8 * drive.values["wave_amplitude"]
    solids = oracles.imported(folder / "h-assembly.step").Solids()
    assert len(solids) == len(report["poses"][0]["bodies"])
    assert max(vertex.X for vertex in solids[0].Vertices()) == approx(bent.bounds[1, 0], abs=0.01)


@pytest.mark.parametrize("generator", ["rollers", "discs"])
def test_rollers_and_discs_touch_the_bent_cup(generator):
    result = gearcad.check(Harmonic(**SMALL, generator=generator, fixed="flexspline"))
    assert result.verdict == "clear"
    wheels = [pair for pair in result.pairs if pair.bodies[0] == "flexspline" and pair.bodies[1][-1].isdigit()]
    assert [pair.verdict for pair in wheels] == ["touching"] * {"rollers": 4, "discs": 2}[generator]


@pytest.mark.parametrize(
    ("fixed", "output", "ratio"), [("circular_spline", "flexspline", -30), ("flexspline", "circular_spline", 31)]
)
def test_the_poses_turn_at_the_ratio(fixed, output, ratio):
    drive = Harmonic(**SMALL, fixed=fixed)
    turned = {body.name: np.arctan2(*body.matrix(0.3)[1::-1, 0]) for body in layout_of(drive).mechanism.bodies}
    assert drive.values["ratio"] == ratio
    assert (turned["wave_generator"], turned[fixed], turned[output]) == approx((0.3, 0, 0.3 / ratio))


def test_the_law_of_four_rollers_is_the_published_series():
    """Worked from w = W Σ cn cos nφ, for n = 2, 4, ... and rollers at β = 30° from the major axis.

    The cn are in proportion to cos nβ / (n² − 1)², and their sum is 1.
    """
    assert waves.roller_wave(np.radians(30))[:4] == approx([1.0584, -0.0423, -0.0156, -0.0024], abs=3e-4)


def test_the_ring_has_one_curvature_where_it_lies_on_a_disc():
    curvature = waves.curvature_change(waves.disc_wave(np.radians(30)), np.radians([0, 10, 20, 60]))
    assert curvature[:3] == approx(curvature[:3].mean(), rel=0.02)
    assert curvature[3] < 0


def test_the_neutral_line_does_not_stretch():
    angle = np.linspace(0, 1, 2001)
    w, v, _ = displacements(1e-3 * waves.roller_wave(0.5) * (1 + 0.5j), angle)
    assert abs(np.diff((1 + w) * np.exp(1j * (angle + v)))) == approx(np.diff(angle), rel=1e-5)


def test_the_rim_is_bent_as_a_thin_ring():
    """The cosine wave w bends a ring of the thickness s to the stress 1.5 E s w / r²."""
    values = Harmonic(**STEEL, wave_amplitude=0.5, tooth_modification="none").values
    open_end = values["wave_amplitude"] * 80 / 69.5
    expected = 1.5 * 210000 * values["wall_thickness"] * open_end / values["neutral_radius"] ** 2
    assert values["rim_bending_stress"] == approx(expected)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"teeth": (200, 201)}, ["teeth", "even"]),
        ({"teeth": (202, 200)}, ["teeth"]),
        ({"cup_length": 15}, ["cup_length", "21.5"]),
        ({"wall_thickness": 60}, ["wall_thickness", "bore"]),
        ({"cup_wall": 2}, ["cup_wall"]),
        ({"wave_amplitude": 20}, ["wave_amplitude"]),
        ({"generator_angle": 20}, ["generator_angle", "rollers"]),
        ({"poisson_ratio": 0.2}, ["poisson_ratio", "torque"]),
        ({"flexspline": {"bore": 70}}, ["flexspline.bore"]),
        (HANDBOOK | {"cup_length": 40, "tooth_modification": "trapezoid"}, ["tooth_modification", "point"]),
    ],
    ids=str,
)
def test_refused(keys, words):
    assert_refused(Harmonic, STEEL | {"wave_amplitude": 0.5, "tooth_modification": "none"} | keys, *words)
