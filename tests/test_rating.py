"""The rating to ISO 6336 against published calculations, which are known second-hand; and the search that uses it."""

import json
import math
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused
from pytest import approx

import gearcad
from gearcad import Involute, Planetary, Train
from gearcad.analysis.planetary import SCHEMES
from gearcad.drives.drive import layout_of
from gearcad.report.record import data_sheet

DUTY = {"material": "case_hardened", "input_torque": 60, "input_speed": 1200, "rating": {"face_load_factor": 1.2}}
PAIR = {"module": 2, "teeth": (21, 55), "face_width": 20, "backlash": 0.1, **DUTY}
SIZE = "size", "--torque", 200, "--speed", 1450, "--ratio", 3.5


def assert_lists(rating, listing):
    """Each figure is held to one unit of its last digit, or to 0.3%."""
    for symbol, text in listing.items():
        values = rating[symbol] if isinstance(rating[symbol], list) else [rating[symbol]]
        for found, listed in zip(values, text.split(), strict=False):
            assert found == approx(float(listed), rel=0.003, abs=10.0 ** -len(listed.partition(".")[2])), symbol


def test_the_fzg_pair_as_stplus_lists_it():
    """FZG type C in a listing of STplus 11.1F for ISO 6336:2019, from the repository tkuhn39/semesterthesis.

    That run holds its life factors at 1, so the limits are compared without them.
    """
    keys = {"module": 4.5, "teeth": (16, 24), "center_distance": 91.5, "profile_shift": (0.1559, 0.1454)}
    keys |= {"addendum": (1.0052, 1.0046), "dedendum": 1.39, "root_radius": 0.25, "tip_shortening": 0, "face_width": 14}
    keys |= {"accuracy_class": 5, "elastic_modulus": 210000, "input_torque": 130, "input_speed": 1500}
    table = {
        "oil_viscosity": 90,
        "face_load_factor": 1.32,
        "flank_roughness": 1.8,
        "contact_limit": 1510,
        "bending_limit": 475,
    }
    (rating,) = Involute(**keys, material="case_hardened", rating=table).ratings
    listing = {"F_t": "3611.1", "epsilon_alpha": "1.436", "m_red": "0.012", "N": "0.071", "K_V": "1.03"}
    listing |= {"K_Fbeta": "1.21", "K_Halpha": "1.00", "Z_H": "2.342", "Z_E": "191.6", "Z_epsilon": "0.924"}
    listing |= {"Z_B": "1.075 1.000", "sigma_H0": "1013.8", "sigma_H": "1270.3 1181.6"}
    listing |= {"Z_L": "0.960", "Z_V": "0.985", "Z_R": "1.037", "s_Fn": "1.933 2.089", "h_Fe": "1.329 1.385"}
    listing |= {"rho_F": "0.501 0.479", "alpha_Fen": "23.206 22.975", "Y_F": "2.087 1.866", "Y_S": "1.758 1.856"}
    listing |= {"sigma_F0": "210.3 198.5", "Y_delta": "0.994 0.997", "Y_R": "0.957"}
    assert_lists(rating, listing)
    assert rating["sigma_F"] == approx([262.2, 247.5], rel=0.005)
    for safety, life, listed in (("S_H", "Z_NT", [1.166, 1.253]), ("S_F", "Y_NT", [3.446, 3.661])):
        assert [own / factor for own, factor in zip(rating[safety], rating[life], strict=True)] == approx(
            listed, rel=0.005
        )


def test_example_1_of_iso_tr_6336_30():
    """The flank's factors are from the edition of 2017; the stresses and the safeties from that of 2022."""
    keys = {"module": 8, "teeth": (17, 103), "helix_angle": -15.8, "center_distance": 500, "face_width": 100}
    keys |= {"profile_shift": (0.11779, -0.02748), "addendum": 1.0272, "dedendum": 1.4, "root_radius": 0.39}
    keys |= {"tip_shortening": 0, "accuracy_class": 5, "input_torque": 9000, "input_speed": 360}
    keys |= {"pinion": {"tip_relief": 0.07}, "wheel": {"tip_relief": 0.07}, "material": "case_hardened"}
    table = {"life": 50000, "oil_viscosity": 320, "face_load_factor": 1.156, "flank_roughness": 6, "root_roughness": 18}
    (rating,) = Involute(**keys, rating=table | {"bending_limit": 500}).ratings
    listing = {"F_t": "127352", "m_red": "0.0663", "K_V": "1.003", "K_Halpha": "1.00", "Z_H": "2.39533"}
    listing |= {"Z_epsilon": "0.803", "Z_beta": "1.01944", "Z_NT": "0.91 0.962", "Z_L": "1.04739", "Z_V": "0.96911"}
    listing |= {
        "Z_R": "0.96599",
        "sigma_H0": "1207",
        "sigma_H": "1299 1299",
        "sigma_HG": "1338 1415",
        "S_H": "1.03 1.09",
    }
    listing |= {"Y_NT": "0.89 0.92", "Y_X": "0.97", "sigma_F0": "350 339", "sigma_F": "395 382", "sigma_FG": "824 860"}
    assert_lists(rating, listing | {"S_F": "2.09 2.25"})


def test_the_ring_of_example_6():
    """A weak source: another program's model of the example, with no tip diameters. It is itself up to 10% off."""
    keys = {"module": 12, "teeth": (15, 99), "internal": True, "center_distance": 500, "profile_shift": (0.323, "auto")}
    keys |= {"face_width": 125, "root_radius": (0.39, 0), "cutter_teeth": 20, "ring": {"outer_diameter": 1318}}
    keys |= {"accuracy_class": (6, 8), "input_torque": 1000, "input_speed": 360, "material": "through_hardened"}
    table = {
        "life": 10000,
        "application_factor": 1.3,
        "face_load_factor": 2.28,
        "oil_viscosity": 320,
        "root_roughness": 18,
    }
    table |= {"flank_roughness": (6, 18), "contact_limit": (780, 714), "bending_limit": (319, 298)}
    (rating,) = Involute(**keys, rating=table).ratings
    assert_lists(rating, {"Z_H": "2.59", "Z_L": "1.09", "Z_V": "0.95", "Z_R": "0.86", "Z_NT": "0.96 1.03"})
    assert rating["S_H"] == approx([1.14, 1.14], rel=0.1)
    assert rating["S_F"] == approx([6.89, 5.37], rel=0.15)


@settings(max_examples=10)
@given(st.integers(18, 60), st.integers(60, 120), st.sampled_from([0, 12, 25]), st.floats(0, 0.4))
def test_a_rating_does_not_depend_on_which_gear_drives(pinion, wheel, helix, shift):
    keys = PAIR | {"helix_angle": helix}
    (down,) = Involute(**keys | {"teeth": (pinion, wheel + 1), "profile_shift": (shift, 0)}).ratings
    keys |= {"input_torque": 60 * (wheel + 1) / pinion, "input_speed": 1200 * pinion / (wheel + 1)}
    (up,) = Involute(**keys | {"teeth": (wheel + 1, pinion), "profile_shift": (0, shift)}).ratings
    assert up["S_H"] + up["S_F"] == approx(down["S_H"] + down["S_F"])


def test_a_tip_chamfer_counts_as_a_shorter_tooth():
    (chamfered,) = Involute(**PAIR, pinion={"tip_chamfer": 0.4}, wheel={"tip_chamfer": 0.4}).ratings
    (short,) = Involute(**PAIR, addendum=0.8).ratings
    assert chamfered["S_H"] + chamfered["S_F"] == approx(short["S_H"] + short["S_F"])


def test_a_root_counts_only_what_stands_out_past_its_mate():
    gears = [{"name": "a", "teeth": 30}, {"name": "b", "teeth": 60, "meshes_with": "a", "axial_position": 15}]
    assert Train(module=2, face_width=25, gears=gears, **DUTY).ratings[0]["b_F"] == [12, 12]


def test_a_rack_is_rated_as_the_limit_of_a_large_wheel_and_of_a_large_ring():
    rack, wheel, ring = (
        Involute(**PAIR | more).ratings[0]
        for more in ({"rack": True}, {"teeth": (21, 3000)}, {"teeth": (21, 3000), "internal": True})
    )
    assert wheel["sigma_H0"] > rack["sigma_H0"] > ring["sigma_H0"] == approx(wheel["sigma_H0"], rel=0.015)
    assert rack["sigma_F0"] == approx(wheel["sigma_F0"], rel=0.01)


def test_an_idler_is_bent_both_ways_and_its_meshes_are_those_of_pairs():
    gears = [{"name": "a", "teeth": 21}, {"name": "i", "teeth": 55, "meshes_with": "a"}]
    gears += [{"name": "b", "teeth": 30, "meshes_with": "i"}]
    first, second = Train(module=2, face_width=20, backlash=0.1, **DUTY, gears=gears).ratings
    (pair,) = Involute(**PAIR).ratings
    assert first["S_H"] == approx(pair["S_H"]) and first["S_F"] == approx([pair["S_F"][0], 0.7 * pair["S_F"][1]])
    assert (
        second["bodies"] == ["b", "i"] and second["F_t"] == approx(first["F_t"]) and second["v"] == approx(first["v"])
    )


def test_planets_share_the_force_and_meet_their_sun_in_turn():
    sun, ring = Planetary(module=2, teeth=(21, 30, 81), face_width=20, planets=3, **DUTY).ratings
    relative = 1200 * (1 - 21 / 102)  # the sun's speed, as the carrier sees it
    assert (sun["bodies"], ring["bodies"]) == (["sun", "planet"], ["planet", "ring"])
    assert sun["F_t"] == approx(60000 / 21 / 3) == ring["F_t"]
    assert sun["N_L"] + ring["N_L"] == approx(
        [60 * 20000 * relative * each for each in (3, 21 / 30, 21 / 30, 3 * 21 / 81)]
    )
    assert sun["Y_M"] + ring["Y_M"] == [1, 0.7, 0.7, 1] and sun["K_gamma"] > 1


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_forces_of_any_scheme_give_the_torques_of_its_shafts(scheme):
    teeth = SCHEMES[scheme].example
    drive = Planetary(scheme=scheme, module=2, teeth=teeth, face_width=20, friction=0, **DUTY)
    for rating in drive.ratings:
        side = next(i for i, name in enumerate(rating["bodies"]) if "planet" not in name)
        torque = rating["F_t"] * abs(rating["d"][side]) / 2000 * 3
        name = rating["bodies"][side]
        if f"{name}_torque" in drive.values and (len(teeth) < 6 or name == "sun"):
            assert torque == approx(abs(drive.values[f"{name}_torque"]))


def test_the_face_load_factor_of_the_loaded_contact_grows_with_the_misalignment():
    aligned, tilted = (Involute(**PAIR | {"rating": True, "misalignment": angle}) for angle in (0, 0.03))
    assert "perfect_alignment" in [each.code for each in aligned.warnings]
    (rating,) = tilted.ratings
    assert rating["K_Hbeta_from"] == "loaded contact" and aligned.ratings[0]["K_Hbeta"] < 1.1
    # On springs of the stiffness c, a gap F_β across the face gives K = 1 + F_β c / (2 F_t / b). Exact elastic teeth
    # have the standard's theoretical stiffness, without its factor of 0.8 for measured gears.
    gap = 1000 * 20 * math.radians(0.03)
    assert rating["K_Hbeta"] == approx(1 + gap * rating["c_gamma_alpha"] / 0.8 / (2 * rating["F_t"] / 20), rel=0.15)


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"input_torque": 150}, "pitting"),
        ({"rating": {"face_load_factor": 1.2, "bending_safety": 5}}, "root_breakage"),
        ({"input_speed": 35000}, "resonance"),
        ({"input_speed": 20}, "rating_uncertain"),
        ({"pinion": {"tip_relief": 0.2}}, "rating_uncertain"),
        ({"rack": {"height": 6}}, "rating_uncertain"),
    ],
)
def test_warned(keys, code):
    assert not Involute(**PAIR).warnings
    assert code in [each.code for each in Involute(**PAIR | keys).warnings]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": "POM"}, ["rating", "POM"]),
        ({"material": "cast_iron", "rating": {"face_load_factor": 1, "treatment": "nitrided"}}, ["rating.treatment"]),
        ({"material": None}, ["material", "treatment"]),
        ({"input_speed": None}, ["rating", "input_speed"]),
        ({"rating": {"face_load_factor": 1.2, "hardness": 300}}, ["rating.hardness", "660 to 800"]),
        ({"rating": {"face_load_factor": 1.2, "mesh_load_factor": 1.1}}, ["rating.mesh_load_factor", "planets"]),
        (
            {"rating": {"face_load_factor": 1.2, "contact_limit": (1500, 1400, 1300)}},
            ["rating.contact_limit", "each gear"],
        ),
    ],
)
def test_refused(keys, words):
    assert_refused(Involute, PAIR | keys, *words)


def test_the_report_and_the_page_hold_every_factor(tmp_path):
    drive = Involute(**PAIR)
    folder = gearcad.export(drive, tmp_path, [], check=False)
    assert json.loads((folder / "report.json").read_text())["rating"] == drive.ratings
    page = (folder / "report.html").read_text("utf-8")
    assert page.partition("Rating to ISO 6336")[2].count("<tr>") >= len(drive.ratings[0])
    assert (
        f"{drive.ratings[0]['sigma_H'][0]:.4g}" in page
        and gearcad.load(folder / "report.json").ratings == drive.ratings
    )


def test_size_writes_a_pair_that_holds_and_would_not_if_it_were_narrower(run):
    found = json.loads(run(*SIZE, "--json", "--count", 3, "-o", "pair.toml").stdout)
    masses = [each["mass"] for each in found["candidates"]]
    assert found["rated"] > 10_000 and len(masses) == 3 and masses == sorted(masses)
    drive = gearcad.load("pair.toml")
    assert (
        not drive.warnings and abs(drive.values["ratio"]) == approx(3.5, rel=0.02) and Path("pair-trade.png").exists()
    )
    assert sum(part.values["mass"] for part in drive.parts.values()) == approx(masses[0], rel=0.03)
    narrower = drive.model_copy(update={"face_width": 0.85 * drive.face_width})
    assert {"pitting", "root_breakage"} & {each.code for each in narrower.warnings}


def test_size_keeps_its_bounds_and_says_which_to_ease(run):
    bounds = "--max-helix-angle", 0, "--max-face-width", 30, "--objective", "center-distance"
    refusal = run(*SIZE, *bounds, "--max-center-distance", 60)
    assert refusal.exit_code == 2
    least = float(re.search(r"--max-center-distance\s+([\d.]+)", refusal.output)[1])
    design = json.loads(run(*SIZE, *bounds, "--center-distance", least, "--json").stdout)["candidates"][0]["design"]
    assert (design["center_distance"], design.get("helix_angle")) == (least, None) and design["face_width"] <= 30
    assert "--material case_hardened works" in run(*SIZE, "--material", "POM").output.replace("\n", " ")


def test_a_ring_in_a_casing_is_rated_with_the_rim_that_it_gets():
    keys = {"ratio": 7, "module": 0.6, "face_width": 10, "input_torque": 2, "input_speed": 1500}
    drive = gearcad.Planetary(**keys, material="42CrMo4", rating={"face_load_factor": 1.3}, casing={"motor": "nema23"})
    ring, record = drive.parts["ring"].values, data_sheet(layout_of(drive))
    assert record["rating"][1]["s_R"][1] == pytest.approx((ring["outer_diameter"] - ring["root_diameter"]) / 2)
    assert "thin_rim" not in [
        warning["code"] for warning in record["warnings"]
    ]  # The motor's bore ends before the sun.
