"""Planetary, K-H-V and cycloid drives, and the split of a ratio."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import oracles
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from pytest import approx

import gearcad
from gearcad import KHV, Cycloid, Planetary
from gearcad.clearance.repeats import repeats
from gearcad.drives.drive import layout_of
from gearcad.report.record import checked

SIZES = {"module": 1, "face_width": 4, "backlash": 0.1}
# A worked example of a K-H-V pair from a Kharkiv Polytechnic bulletin, known second-hand.
PRINTED = {"module": 1, "teeth": (100, 101), "pressure_angle": 7, "addendum": 0.5, "profile_shift": (0, 0.55)}
PRINTED |= {"equalizing_shift": 0.05, "face_width": 8}
CYCLOID = {"teeth": (10, 11), "pin_circle_diameter": 80, "pin_diameter": 8, "eccentricity": 2, "face_width": 8}
# Each with its input, its output, and its ratio worked from Willis's equation.
TRAINS = {
    "ring fixed": ({"teeth": (20, 25, 70), "helix_angle": 20}, "sun", "carrier", 1 + 70 / 20),
    "sun fixed": ({"teeth": (22, 19, 60), "planets": 2, "fixed": "sun"}, "ring", "carrier", 1 + 22 / 60),
    "carrier fixed": ({"teeth": (31, 19, 69), "planets": 5, "fixed": "carrier"}, "sun", "ring", -69 / 31),
    "stepped": (
        {"scheme": "stepped", "teeth": (20, 40, 20, 80), "helix_angle": -15},
        "sun",
        "carrier",
        1 + 40 * 80 / (20 * 20),
    ),
    "two suns": (
        {"scheme": "two_suns", "teeth": (31, 20, 22, 29)},
        "carrier",
        "second_sun",
        1 / (1 - 31 * 22 / (20 * 29)),
    ),
    "two rings": (
        {"scheme": "two_rings", "teeth": (70, 22, 20, 68)},
        "carrier",
        "second_ring",
        1 / (1 - 70 * 20 / (22 * 68)),
    ),
    "common planet": (
        {"scheme": "three_wheels", "teeth": (18, 27, 72, 27, 75), "center_distance": 23.4},
        "sun",
        "second_ring",
        5 / (1 - 72 / 75),
    ),
    "two stages": (
        {"scheme": "two_stage", "teeth": (18, 36, 90, 21, 27, 75)},
        "sun",
        "second_carrier",
        6 * (1 + 75 / 21),
    ),
    "closed": (
        {"scheme": "closed_differential", "teeth": (18, 27, 72, 30, 21, 72)},
        "sun",
        "carrier",
        1 + 4 + 4 * 72 / 30,
    ),
    "differential": (
        {"teeth": (24, 24, 72), "speeds": {"sun": 1000, "ring": 200}},
        "sun",
        "carrier",
        1000 / (250 + 150),
    ),
}


def turned(poses, name):
    first, second = (np.array(pose["bodies"][name]["matrix"]) for pose in poses[:2])
    return np.arctan2(*(second @ np.linalg.inv(first))[1::-1, 0])


def section_gaps(drive, poses):
    """For each pose the gap of every two bodies that come near, in a section through each crown of each planet."""
    meshes = {name: part.mesh() for name, part in drive.parts.items()}
    cuts, bodies = {}, poses[0]["bodies"]
    planets = [
        (np.array(body["matrix"])[2, 3], meshes[body["part"]].extents[2])
        for body in bodies.values()
        if "planet" in body["part"]
    ]
    levels = {round(low + z, 6) for low, height in planets for z in (1.3, height - 1.3)}
    for z in levels:
        for name, body in bodies.items():
            cuts[z, name] = (
                oracles.slice_of(meshes[body["part"]], z - body["matrix"][2][3])
                if 0 < z - body["matrix"][2][3] < meshes[body["part"]].bounds[1, 2]
                else None
            )
    for pose in poses:
        gaps = []
        for z in levels:
            shapes = [
                shapely.affinity.affine_transform(
                    cuts[z, name], [*np.ravel(np.array(body["matrix"])[:2, :2]), *np.array(body["matrix"])[:2, 3]]
                )
                for name, body in pose["bodies"].items()
                if cuts[z, name] is not None and "carrier" not in name
            ]
            gaps += [a.distance(b) for a, b in combinations(shapes, 2) if a.dwithin(b, 0.2)]
        yield gaps


@pytest.mark.parametrize("name", TRAINS)
def test_the_poses_give_the_ratio_and_the_teeth_are_clear_in_all(name):
    keys, first, last, ratio = TRAINS[name]
    drive = Planetary(**SIZES, **keys)
    poses = checked(layout_of(drive), None)["poses"]
    assert drive.values["ratio"] == approx(ratio)
    assert turned(poses, first) / turned(poses, last) == approx(ratio)
    meshes = sum(not pair.fit for pair in layout_of(drive).mechanism.pairs)
    for gaps in section_gaps(drive, poses):
        assert len(gaps) >= meshes
        assert 0.04 < min(gaps) <= max(gaps) < 0.056


def test_planets_whose_crowns_are_clocked_differently_are_parts_of_their_own():
    drive = Planetary(**SIZES, scheme="stepped", teeth=(21, 40, 20, 81), planets=4)
    # Each next planet needs (21 · 20 + 81 · 40) / (4 · 40) = 22.875 pitches more, and a tooth of the first crown
    # gives 0.5.
    assert sorted(name for name in drive.parts if "planet" in name) == [f"planet_{letter}" for letter in "abcd"]
    assert "clocking" in [note.code for note in drive.notes]
    assert gearcad.check(drive).verdict == "clear"
    for part in drive.parts.values():
        assert_sound(part.solid(), part.mesh())


@settings(max_examples=3)
@given(ratio=st.floats(3, 9), planets=st.integers(2, 3))
def test_any_ratio_gives_teeth_that_run(ratio, planets):
    drive = Planetary(**SIZES, ratio=ratio, planets=planets)
    assert drive.values["ratio"] == approx(ratio, rel=0.01)
    assert gearcad.check(drive).min_clearance == approx(0.047, abs=0.002)


def test_torques_balance_and_the_loss_is_that_of_the_rolling_power():
    """Each mesh loses 2.3 μ (1/z1 ± 1/z2) of the rolling power, with μ = 0.06 and minus for a ring.

    The rolling power is (u − 1) / u of the input, for a ratio u = 4.5.
    """
    values = Planetary(**SIZES, teeth=(20, 25, 70), torque=10).values
    loss = 1 - (1 - 0.138 * (1 / 20 + 1 / 25)) * (1 - 0.138 * (1 / 25 - 1 / 70))
    assert values["efficiency"] == approx(1 - loss * 3.5 / 4.5, abs=2e-4)
    assert values["carrier_torque"] == approx(-45 * values["efficiency"])
    assert values["sun_torque"] + values["carrier_torque"] + values["ring_torque"] == approx(0)


def test_a_hub_that_strikes_the_carrier_is_found():
    keys = {"scheme": "two_stage", "teeth": (18, 36, 90, 21, 27, 75), "second_sun": {"hub_diameter": 14}}
    result = gearcad.check(Planetary(**SIZES, **keys))
    assert (result.verdict, result.pairs[0].bodies) == ("interference", ("carrier", "second_sun"))


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        (Planetary, SIZES | {"teeth": (20, 20, 60)}, ["assembled", 'planet_spacing = "nearest"', "planets = 2"]),
        (Planetary, SIZES | {"teeth": (20, 21, 61)}, ["coaxial", "teeth = [", "center_distance = 20.5 builds"]),
        (Planetary, SIZES | {"teeth": (18, 42, 102), "planets": 5}, ["collide", "planets = 3", "teeth = ["]),
        (Planetary, SIZES | {"teeth": (20, 30, 30)}, ["too small"]),
        (Planetary, SIZES | {"teeth": (20, 25, 70), "scheme": "stepped"}, ["4 numbers"]),
        (Planetary, SIZES | {"ratio": 50}, ["out of reach", "scheme ="]),
        (Planetary, SIZES | {"teeth": (20, 25, 70), "fixed": "none"}, ["speeds"]),
        (Planetary, SIZES | {"teeth": (20, 25, 70), "second_sun": {"bore": 3}}, ["second_sun"]),
        (Cycloid, CYCLOID | {"eccentricity": 4}, ["eccentricity", "loops", "3.6364"]),
        (Cycloid, CYCLOID | {"eccentricity": 3.2, "pin_diameter": 18}, ["pin_diameter", "undercut", "limit"]),
        (Cycloid, CYCLOID | {"output_pin_diameter": 30}, ["output_pin_diameter", "at most"]),
        (KHV, PRINTED | {"teeth": (100, 100)}, ["teeth"]),
        (KHV, PRINTED | {"profile_shift": (0, -0.5)}, ["profile_shift"]),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_refused(kind, keys, words):
    assert_refused(kind, keys, *words)


@pytest.mark.parametrize(("angle", "contact"), [(6, 1.3138), (7, 1.2147), (8, 1.1304), (10, 0.9963)])
def test_the_published_khv_example(angle, contact):
    """The contact ratios and αw are those of the Kharkiv Polytechnic bulletin's example, `PRINTED`.

    ε = (z1 (tan αa1 − tan αw) − z2 (tan αa2 − tan αw)) / 2π. The thinning is not in the bulletin.
    It is worked from (z2 − z1) (inv αw − inv α) − 2 (x2 − x1) tan α.
    """
    values = KHV(**PRINTED | {"pressure_angle": angle}).values
    assert values["transverse_contact_ratio"] == approx(contact, abs=1e-4)
    assert angle != 7 or (values["working_pressure_angle"], values["tooth_thinning"]) == approx(
        (60.24627, 0.5622), abs=1e-4
    )


def test_as_printed_it_overlaps_and_thinned_it_just_touches():
    """5.6 mm² is the overlap of the two sections in a simulation. It is not published."""
    printed = gearcad.check(KHV(**PRINTED, tooth_thinning=0))
    assert printed.verdict == "interference"
    assert printed.pairs[0].overlap_volume == approx(5.6 * 8, rel=0.03)
    assert gearcad.check(KHV(**PRINTED)).verdict == "touching"


@settings(max_examples=3)
@given(teeth=st.integers(26, 120), apart=st.integers(1, 4))
def test_module_and_teeth_give_a_khv_that_runs(teeth, apart):
    drive = KHV(module=1, teeth=(teeth, teeth + apart), backlash=0.05)
    result = gearcad.check(drive)
    assert (result.verdict, drive.warnings) == ("clear", [])
    assert result.min_clearance == approx(0.025 * np.cos(np.radians(drive.design["pressure_angle"])), abs=0.002)


@settings(max_examples=3)
@given(lobes=st.integers(6, 40), share=st.floats(0.3, 0.85))
def test_a_cycloid_disc_is_what_its_pins_leave(lobes, share):
    throw = share * 40 / (lobes + 1)
    drive = built_or_refused(
        Cycloid, {"teeth": (lobes, lobes + 1), "pin_circle_diameter": 80, "eccentricity": throw, "clearance": 0.05}
    )
    points = drive.parts["disc"].points()[:40] @ [1, 1j, 0]
    pins = 40 * np.exp(1j * np.pi * (2 * np.arange(lobes + 1) + 1) / (lobes + 1))

    def bite(crank):
        at = throw * np.exp(1j * crank) + points[:, None] * np.exp(-1j * crank / lobes)
        return drive.design["pin_diameter"] / 2 + 0.05 - abs(at[..., None] - pins).min(axis=-1)

    assert abs(oracles.deepest(bite, np.full(40, -np.pi), np.full(40, np.pi))).max() < 1e-5


def test_both_cycloid_discs_drive_the_same_output_pins():
    drive = Cycloid(**CYCLOID, discs=2, clearance=0.05, tolerance=0.002)
    for part in drive.parts.values():
        assert_sound(part.solid(), part.mesh())
    for angle in (0, 77, 200):
        bodies = oracles.posed_meshes(drive, angle)
        for disc, z in (("disc", 4), ("second_disc", 13)):
            lobes = oracles.slice_of(bodies[disc], z)
            assert [
                oracles.plane_gap(lobes, pin) for pin in oracles.slice_of(bodies["output_disc"], z).geoms
            ] == approx([0] * 6, abs=0.004)
            assert [lobes.distance(oracles.slice_of(bodies[f"pin_{i}"], z)) for i in range(1, 12)] == approx(
                [0.05] * 11, abs=0.004
            )


def optimized(run, *words):
    return json.loads(run("optimize", "--ratio", 40, "--housing-factor", 7, "--json", *words).stdout)


@pytest.mark.parametrize(
    ("flag", "value", "first", "mass"),
    [
        ("size", 1, 6.32455, 2.07248),
        ("size", 2, 4.72912, 2.93432),
        ("size", 3, 4, 4.26666),
        ("strength", 2, 6.736, 4.29853),
        ("strength", 2.52888, 6.325, 3.6278),
    ],
)
def test_published_lightest_splits(run, flag, value, first, mass):
    """The optima for a ratio of 40, from the Kharkiv Polytechnic bulletin, 2015, no. 34 (second-hand)."""
    result = optimized(run, "--planets", "3,3", f"--{flag}-ratio", value)
    assert result["stage_ratios"][0] == approx(first, abs=1e-3)
    assert result["relative_mass"] == approx(mass, abs=5e-5)


def test_a_split_that_cannot_be_assembled_is_only_shown_beside_the_real_one(run):
    """The unconstrained optimum is from the Kharkiv Polytechnic bulletin, 2015, no. 34 (second-hand).

    The real one is bounded by the ratio at which k planets touch, u = 2 / (1 − sin(π / k)).
    """
    result = optimized(run, "--planets", "3,5", "--strength-ratio", 6, "-o", "best.toml")
    assert (result["unconstrained"]["stage_ratios"][0], result["unconstrained"]["relative_mass"]) == approx(
        (4.525, 1.57776), abs=1e-3
    )
    assert result["stage_ratios"][1] == approx(2 / (1 - np.sin(np.pi / 5)))
    assert gearcad.load("best.toml").values["ratio"] == approx(40, rel=0.01)
    assert Path("best-split.png").exists()


def test_inertia_is_least_at_its_own_split_and_the_capacity_loads_the_sun_to_its_stress(run):
    """Hertz's stress for line contact is σ² = (F / b) (1/ρ1 + 1/ρ2) E / (2π (1 − ν²))."""
    sizes = "--ring-diameter", 100, "--face-width", 15, "--allowable-stress", 900
    light, quick = optimized(run, *sizes), optimized(run, "--objective", "inertia")
    assert quick["relative_inertia"] < light["relative_inertia"] and light["relative_mass"] < quick["relative_mass"]
    sun = 100 / (light["stage_ratios"][0] - 1)
    radii = np.array([sun, (100 - sun) / 2]) / 2 * np.sin(np.radians(20))
    load = 2000 * light["output_torque"] / 40 / (3 * sun * np.cos(np.radians(20)) * 15)
    assert np.sqrt(load * (1 / radii).sum() * 206000 / (2 * np.pi * 0.91)) == approx(900)


@pytest.mark.parametrize(
    "words", [["--planets", "3,x"], ["--planets", "8,8"], ["--size-ratio", "nan"], ["--face-width", "10"]]
)
def test_optimize_refuses(run, words):
    assert run("optimize", "--ratio", 40, *words).exit_code == 2


@pytest.mark.parametrize(("teeth", "repeated"), [((24, 24, 72), 3), ((22, 24, 70), 2), ((21, 27, 75), 0)])
def test_only_planets_in_one_phase_share_a_reading(monkeypatch, teeth, repeated):
    drive = Planetary(teeth=teeth, planets=4, center_distance=(teeth[0] + teeth[1]) / 2 - 0.2, profile_shift=0, **SIZES)
    mechanism = layout_of(drive).mechanism
    pairs = [(mechanism.body("sun"), mechanism.body(f"planet_{i}")) for i in range(1, 5)]
    assert len(repeats(pairs, (0, 0))) == repeated
    shared = {pair.bodies: pair for pair in gearcad.check(drive).pairs if not pair.fit}
    monkeypatch.setattr("gearcad.clearance.tooth_meters.repeats", lambda pairs, rows: {})
    for pair in (pair for pair in gearcad.check(drive).pairs if not pair.fit):
        assert shared[pair.bodies].gaps == approx(pair.gaps, abs=2e-3)
        planet = mechanism.body(pair.bodies[1])
        place = planet.to_own(np.array(shared[pair.bodies].place), np.radians(shared[pair.bodies].input_angle))
        assert np.hypot(*place[:2]) == approx(teeth[1] / 2, abs=1.3)


def test_a_hub_that_runs_into_the_next_sun_is_found():
    drive = Planetary(scheme="two_suns", teeth=(30, 21, 24, 27), sun={"hub_diameter": 12, "hub_length": 4}, **SIZES)
    worst = gearcad.check(drive).pairs[0]
    assert (worst.bodies, worst.verdict) == (("sun", "second_sun"), "interference")
