"""Teeth under load, held against statics, Hertz's formulas, the twist of a tube, and finite elements of others."""

import json
import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, moments
from pytest import approx
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

import gearcad
from gearcad import Bevel, CrossedHelical, Cycloid, Harmonic, Involute, Novikov, Planetary, Precession
from gearcad.build import run_check
from gearcad.drives.drive import layout_of
from gearcad.loading.equilibrium import NoEquilibrium, equilibrium
from gearcad.report.record import checked

SPUR = {"module": 2, "teeth": (20, 40), "face_width": 20, "backlash": 0.1, "input_torque": 50}
BORES = {"pinion": {"bore": 16}, "wheel": {"bore": 30}}
CUP = {"module": 0.5, "teeth": (100, 102), "face_width": 8, "cup_length": 45, "backlash": 0.02}
CUP |= {"wave_amplitude": 0.5, "tooth_modification": "none"}
STEEL = 206000 / (1 - 0.3**2) / 2  # Hertz's E* of two steel bodies
AUTO = {"tip_relief": "auto"}


def report(drive):
    return checked(layout_of(drive), run_check(layout_of(drive))[0])


@cache
def _spur(keys):
    return report(Involute(**SPUR | BORES | json.loads(keys)))


def spur(**keys):
    return _spur(json.dumps(keys))


def codes(record):
    return [each["code"] for each in record["warnings"]]


def test_a_spur_pair_agrees_with_plane_finite_elements():
    """Quadratic elements in plane strain, with both bores held, gave 7.18 and 10.31 µm, and 178 and 164 MPa."""
    load, base_radius = spur()["load"], 40 * np.cos(np.radians(20))
    approach = [
        1000 * np.radians(load["values"][f"{each}_wind_up_angle"]) * base_radius for each in ("least", "greatest")
    ]
    assert approach == approx([7.18, 10.31], rel=0.05)
    assert [load["parts"][each]["root_stress"] for each in ("pinion", "wheel")] == approx([178, 164], rel=0.06)


def test_a_line_contact_has_the_pressure_of_hertz():
    """p = √(q E* / (π ρ)), with the flanks' radii of curvature at each place where one pair of teeth bears alone."""
    record, tested = spur(), 0
    for contacts in record["load"]["contacts"]:
        if len({tuple(each["teeth"]) for each in contacts}) == 1:
            middle = contacts[len(contacts) // 2]
            roll = np.sqrt(np.hypot(*middle["point"][:2]) ** 2 - (20 * np.cos(np.radians(20))) ** 2)
            curvature = 1 / roll + 1 / (60 * np.sin(np.radians(20)) - roll)
            assert middle["pressure"] == approx(np.sqrt(2660.4 / 20 * STEEL * curvature / np.pi), rel=0.02)
            tested += 1
    assert tested >= 2


def test_a_point_contact_has_the_pressure_of_hertz():
    """Crowned spur teeth touch in an ellipse (Johnson, Contact Mechanics). Crowning C gives the curvature 8 C / b²."""
    record, tested = spur(input_torque=5, pinion={"bore": 16, "crowning": 0.05}), 0
    for contacts in record["load"]["contacts"]:
        if len({tuple(each["teeth"]) for each in contacts}) == 1:
            middle = max(contacts, key=lambda each: each["pressure"])
            roll = np.sqrt(np.hypot(*middle["point"][:2]) ** 2 - (20 * np.cos(np.radians(20))) ** 2)
            along, across = 4 * 0.05 / 20**2, (1 / roll + 1 / (60 * np.sin(np.radians(20)) - roll)) / 2
            assert middle["pressure"] == approx(hertz_ellipse(266.04, along, across), rel=0.05)
            tested += 1
    assert tested >= 2


def hertz_ellipse(force, along, across):
    """The greatest pressure in the gap A x² + B y². m is the square of the ellipse's eccentricity."""
    m = brentq(lambda m: (ellipe(m) / (1 - m) - ellipk(m)) / (ellipk(m) - ellipe(m)) - across / along, 1e-6, 1 - 1e-12)
    major = (3 * force * (ellipk(m) - ellipe(m)) / (2 * np.pi * STEEL * m * along)) ** (1 / 3)
    return 3 * force / (2 * np.pi * major**2 * np.sqrt(1 - m))


def test_the_transmission_error_is_that_of_korta_and_mundo():
    """Mechanism and Machine Theory 109 (2017), second-hand: 6.078 µm on the line of action. The bore is a guess."""
    keys = {"module": 2.6, "teeth": (57, 57), "face_width": 23, "center_distance": 150, "profile_shift": (0, 0)}
    keys |= {"backlash": 0.608, "addendum": 1.21154, "root_radius": 0.555, "tip_shortening": 0}
    load = gearcad.check(Involute(**keys, input_torque=350, pinion={"bore": 50}, wheel={"bore": 50})).load
    assert 1000 * load.values["transmission_error"] * np.cos(np.radians(20)) == approx(6.078, rel=0.15)


def test_the_seats_the_play_and_the_loss_follow_from_the_geometry():
    """The loss is μ π (1/z1 + 1/z2) (1 − ε + ε1² + ε2²) of the power, where two pairs share evenly (Ohlendorf)."""
    load, cosine = spur(input_speed=1500)["load"], np.cos(np.radians(20))
    assert load["parts"]["wheel"]["radial_force"] == approx(2500 / cosine, rel=0.01)
    assert load["parts"]["wheel"]["axial_force"] == approx(0, abs=1)
    assert np.radians(load["values"]["play_angle"]) == approx(0.1 / 40, rel=0.005)
    first, second = 0.7784, 0.8568
    loss = 0.06 * np.pi * (1 / 20 + 1 / 40) * (1 - first - second + first**2 + second**2)
    assert 1 - load["values"]["efficiency"] == approx(loss, rel=0.08)
    assert load["values"]["lost_power"] == approx(loss * 50 * 1500 * np.pi / 30, rel=0.08)


@settings(max_examples=2)
@given(st.sampled_from([0.5, 3]), st.integers(17, 30), st.sampled_from([0, -15, 28]), st.booleans())
def test_the_forces_hold_the_torque_of_any_pair(module, teeth, helix, internal):
    keys = {"module": module, "teeth": (teeth, 70), "helix_angle": helix, "internal": internal}
    record = report(Involute(**keys, face_width=6 * module, backlash=module / 20, input_torque=module**3))
    assert moments(record, "pinion") == approx(module**3, rel=0.005)
    assert moments(record, record["ends"]["output"]) == approx(module**3 * 70 / teeth, rel=0.005)
    thrust = 2000 * module**2 / teeth * abs(np.sin(np.radians(helix)))
    assert record["load"]["parts"]["pinion"]["axial_force"] == approx(thrust, rel=0.02, abs=0.01)


ROLLERS = {"teeth": (19, 20), "roller_circle_diameter": 60, "face_width": 6, "clearance": 0.02}


@pytest.mark.parametrize(
    ("kind", "keys", "torques"),
    [
        (
            Novikov,
            {"module": 3, "teeth": (15, 45), "helix_angle": 18, "overlap_ratio": 1.3},
            {"pinion": 20, "wheel": 60},
        ),
        (Bevel, {"module": 3, "teeth": (16, 32), "face_width": 14, "backlash": 0.1}, {"pinion": 30, "wheel": 60}),
        (CrossedHelical, {"module": 4, "teeth": (15, 30), "helix_angle": (45, 45), "face_width": 24}, {"pinion": 30}),
        (Planetary, {"module": 2, "teeth": (18, 18, 54), "face_width": 6}, {"sun": 15, "ring": 45, "planet_1": 0}),
        (Precession, ROLLERS, {"satellite": 60}),
    ],
    ids=lambda each: getattr(each, "kind", ""),
)
def test_the_forces_hold_the_torque_of_other_kinds(kind, keys, torques):
    record = report(kind(**keys, output_torque=60))
    for body, torque in torques.items():
        assert moments(record, body) == approx(torque, rel=0.01, abs=0.02)
    assert ("load_unverified" in [each["code"] for each in record["notes"]]) == (kind is not Novikov)


def test_a_cycloid_disc_loads_its_pins_as_on_springs_and_fewer_of_them_with_play():
    """With no play, equal springs load the worst pin with 4 T / (e z1 z2)."""
    keys = {"teeth": (15, 16), "pin_circle_diameter": 80, "pin_diameter": 6, "eccentricity": 1.5, "face_width": 10}
    tight, loose = (report(Cycloid(**keys, discs=1, clearance=each, output_torque=100)) for each in (0, 0.05))
    assert moments(tight, "disc") == approx(100, rel=0.005)
    tight, loose = tight["load"]["values"], loose["load"]["values"]
    assert tight["greatest_tooth_force"] == approx(4 * 100e3 / (1.5 * 15 * 16), rel=0.15)
    assert max(loose["loaded_teeth"]) < min(tight["loaded_teeth"])
    assert loose["greatest_tooth_force"] > 1.5 * tight["greatest_tooth_force"]


def test_tips_and_ends_that_bear_are_warned_of_and_solved_flanks_free_them():
    plain = spur(misalignment=0.03)
    assert codes(plain) == ["edge_contact", "edge_contact"]
    assert (
        plain["load"]["values"]["greatest_contact_pressure"]
        > 1.3 * spur()["load"]["values"]["greatest_contact_pressure"]
    )
    solved = spur(misalignment=0.03, pinion={"bore": 16, "crowning": "auto", **AUTO}, wheel={"bore": 30, **AUTO})
    assert codes(solved) == []
    assert solved["load"]["values"]["transmission_error"] < plain["load"]["values"]["transmission_error"] / 2
    # The usual rules: relieve by the deflection of one pair, and crown by about half the lead error, 10.5 µm here.
    pinion = solved["design"]["pinion"]
    assert 0.008 < pinion["tip_relief"] < 0.016
    assert 0.003 < pinion["crowning"] < 0.0105
    assert solved["parts"]["pinion"]["values"]["tip_relief"] == pinion["tip_relief"]


def test_plastic_gears_give_in_inverse_proportion_to_their_modulus():
    """At a hundredth of the torque and the modulus, all strains are the same."""
    steel = spur()["load"]["values"]
    soft = spur(input_torque=0.5, material={"elastic_modulus": 2060})["load"]["values"]
    assert soft["greatest_wind_up_angle"] == approx(steel["greatest_wind_up_angle"], rel=0.005)
    assert soft["greatest_contact_pressure"] == approx(steel["greatest_contact_pressure"] / 100, rel=0.005)
    drive = Involute(**SPUR, material="POM", pinion={"material": "bronze"})
    for name, density in (("pinion", 8700), ("wheel", 1410)):
        assert drive.parts[name].values["mass"] == approx(1e-9 * density * drive.parts[name].mesh().volume, rel=0.002)


def test_too_much_torque_gives_no_figures_and_names_a_torque_that_does():
    record = spur(material="PLA")
    assert "load" not in record
    assert codes(record) == ["beyond_linear_range"]
    torque = float(record["warnings"][0]["message"].split("Try ")[1].split()[0])
    assert "load" in spur(material="PLA", input_torque=torque)


def test_no_torque_is_advised_for_a_flexspline_that_the_wave_alone_overbends():
    record = report(Harmonic(module=2, teeth=(40, 42), tooth_modification="none", output_torque=0.1))
    (message,) = (each["message"] for each in record["warnings"] if each["code"] == "beyond_linear_range")
    assert "load" not in record
    assert "The wave alone" in message
    assert "Try" not in message


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": 43, "wheel": {"material": {"poisson_ratio": 0.3}}},
        {"teeth": (20, 17), "rack": True, "gear": {"material": {"density": 4870}}},
    ],
)
def test_advice_holds_for_an_unfinished_material_in_the_wrong_table(keys):
    assert_refused(Involute, keys | {"module": 1, "face_width": 5}, "elastic_modulus")


def test_a_ring_is_stressed_alike_whichever_shaft_is_held():
    """One pose of the second drive has a contact just beside the edge of a tip."""
    keys = {"module": 2, "teeth": (21, 30, 81), "face_width": 20, "backlash": 0.08, "input_torque": 100}
    first, second = (gearcad.check(Planetary(**keys, fixed=held)).load for held in ("ring", "carrier"))
    assert first.parts["ring"]["root_stress"] == approx(second.parts["ring"]["root_stress"], rel=0.02)


def test_planets_out_of_phase_are_counted_one_by_one():
    drive = Planetary(module=2, teeth=(22, 29, 80), face_width=10, backlash=0.08, input_torque=10)
    values = gearcad.check(drive).load.values
    assert values["loaded_teeth"] == [1, 2]
    assert values["loaded_contact_ratio"] == approx(drive.values["sun_contact_ratio"], abs=0.15)


def test_the_limits_of_the_model_are_told():
    drive = CrossedHelical(**SPUR | {"input_torque": 5}, shaft_angle=90, friction=0.2, wheel={"bore": 100})
    found = report(drive)
    assert {"thin_rim", "much_friction"} <= {each["code"] for each in found["warnings"]}
    assert "two_torques" in {each.code for each in Involute(**SPUR, torque=20).notes}
    assert found["load"]["values"]["driving_torque"] == approx(5 / found["load"]["values"]["efficiency"])


def test_teeth_that_overlap_get_no_figures():
    record = spur(center_distance=59.7, profile_shift=(0, 0))
    assert "load" not in record
    assert "no_load_figures" in codes(record)


def test_a_flexspline_twists_as_a_tube_and_its_tips_collide_on_entry():
    """The cup twists by T l / (G J), and its diaphragm by T (1 / r_boss² − 1 / r²) / (4π G t).

    The range of 45° to 70° is set round the 55° that a Kharkiv Polytechnic bulletin reports for another drive.
    """
    record = report(Harmonic(**CUP, torque=20))
    assert moments(record, "flexspline") == approx(20.4, rel=0.01)
    values, cup, shear_modulus = record["values"], record["parts"]["flexspline"]["values"], 210000 / 2.6
    radius, wall = values["neutral_radius"], values["cup_wall"]
    tube = 20e3 * (45 - 8) / (shear_modulus * 2 * np.pi * radius**3 * wall)
    diaphragm = 20e3 * (4 / cup["boss_diameter"] ** 2 - 1 / radius**2) / (4 * np.pi * shear_modulus * wall)
    assert np.radians(values["cup_twist_angle"]) == approx(tube + diaphragm, rel=0.1)
    assert "collides_under_load" in codes(record)
    assert values["loaded_worst_gap"] < 0
    assert 45 < values["loaded_worst_angle"] < 70
    assert 0 < values["collision_torque"] < 20


@given(st.integers(0, 10**6))
def test_the_solver_meets_the_contact_conditions(seed):
    random = np.random.default_rng(seed)
    root, gaps, levers = random.normal(size=(30, 40)), random.uniform(0, 50, 30), random.uniform(-0.3, 1, (30, 1))
    forces, turns = equilibrium(root @ root.T, gaps, levers, np.array([5.0]))
    left = gaps + root @ root.T @ forces - levers @ turns
    assert forces.min() >= 0
    assert left.min() > -1e-6
    assert forces @ left == approx(0, abs=1e-6)
    assert levers.T @ forces == approx(5, rel=1e-4)
    with pytest.raises(NoEquilibrium):
        equilibrium(root @ root.T, gaps, -abs(levers), np.array([5.0]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"output_torque": 100}, ["output_torque", "input_torque"]),
        ({"material": "steal"}, ["material", '"steel"']),
        ({"material": "POM", "elastic_modulus": 5000}, ["elastic_modulus", "2800"]),
        ({"teeth": 20}, ["input_torque", "pair"]),
        ({"input_torque": None, "input_speed": 100}, ["input_speed", "torque"]),
        ({"input_torque": None, "pinion": AUTO}, ["pinion.tip_relief", "input_torque"]),
        ({"input_torque": 5000, "pinion": AUTO}, ["pinion.tip_relief", "input_torque"]),
        ({"rack": True, "input_torque": None, "output_torque": 5}, ["output_torque", "rack"]),
    ],
    ids=str,
)
def test_refused(keys, words):
    assert_refused(Involute, SPUR | keys, *words)


def test_a_spiral_bevel_gives_its_thrust_for_both_senses():
    """F_a = F_t (sin β cos δ ± tan α sin δ) / cos β at the mean radius, by the statics of the tooth's normal."""
    keys = {"module": 3, "teeth": (17, 51), "face_width": 24, "spiral_angle": 35, "hand": "left", "backlash": 0.1}
    record = report(gearcad.Bevel(**keys, input_torque=40))
    pinion, cone = record["load"]["parts"]["pinion"], math.atan(1 / 3)
    tangential = 40_000 / (25.5 - 12 * math.sin(cone)) / math.cos(math.radians(35))
    of_flank, of_spiral = math.tan(math.radians(20)) * math.sin(cone), math.sin(math.radians(35)) * math.cos(cone)
    assert record["load"]["values"]["input_turning"] == "counterclockwise from the apex"
    assert (pinion["thrust_toward"], pinion["reversed_thrust_toward"]) == ("the back", "the apex")
    assert pinion["axial_force"] == pytest.approx(tangential * (of_spiral + of_flank), rel=0.04)
    assert pinion["reversed_axial_force"] == pytest.approx(tangential * (of_spiral - of_flank), rel=0.04)


def test_soft_flanks_that_yield_are_warned_of():
    assert "flank_yields" in codes(spur(material="C45")) and "flank_yields" not in codes(spur(material="16MnCr5"))
