"""The drawings, read back from their files and held against the solids."""

import json
import math
import re
from pathlib import Path

import ezdxf
import numpy as np
import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import built_or_refused
from pytest import approx
from sheet_judges import (
    assert_fully_dimensioned,
    assert_legible,
    assert_sheets_are_complete,
    dimensions,
    drawn,
    measured,
    words,
)

import gearcad
from gearcad import Involute, Novikov

PROFILES = Path(__file__).parents[1] / "profiles"
GEAR = {"module": 2, "teeth": 40, "face_width": 20}
WORKED = {"bore": 20, "keyway": True, "hub_diameter": 34, "set_screw": 4, "web_thickness": 6, "web_holes": 5}
FIT = {"module": 4.5, "teeth": (16, 24), "profile_shift": (0.1818, 0.1714), "face_width": 14, "span_teeth": (3, 4)}
FIT |= {"accuracy_class": 5, "thickness_fit": "c25", "center_distance_tolerance": 0.02}


def built(drive, folder, formats="pdf"):
    folder = gearcad.export(drive, folder, formats)
    return folder, json.loads((folder / "report.json").read_text())


def pdf_text(path):
    (page,) = pypdf.PdfReader(path).pages
    return page.extract_text()


def sizes(document, pattern):
    return sorted(measured(each) for each in dimensions(document) if re.fullmatch(pattern, each.dxf.text))


@pytest.mark.parametrize(
    "name", ["cased-planetary", "khv", "bevel-spiral", "precession-rollers", "harmonic-plain", "planetary-stepped"]
)
def test_every_surface_of_a_ready_design_is_dimensioned_once(name):
    drive = gearcad.load(PROFILES / f"{name}.toml")
    documents = assert_sheets_are_complete(drive)
    assert set(documents) == {"assembly", *(key for key, part in drive.parts.items() if not part.bought)}
    lines = words(documents["assembly"]).split("\n")
    for item, (key, part) in enumerate(drive.parts.items(), 1):
        assert lines.count(str(item)) >= 2  # in a balloon, and in the bill
        assert key in lines and (not part.bought or part.bought in lines)


@settings(max_examples=4)
@given(
    st.sampled_from([0.3, 1, 2.5, 12]),
    st.integers(24, 150),
    st.floats(3, 25),
    st.sampled_from([0, 20]),
    st.sets(st.sampled_from(["hub", "web", "keyway", "chamfer"])),
)
def test_any_gear_is_dimensioned_and_legible(module, teeth, width, helix, features):
    bore = round(module * teeth / 4, 1)
    tables = {"hub": {"hub_diameter": 1.7 * bore}, "web": {"web_thickness": module * width / 3, "web_holes": 4}}
    tables |= {"keyway": {"keyway_width": bore / 4, "keyway_depth": bore / 10}, "chamfer": {"chamfer": module / 4}}
    table = {"bore": bore} | {key: value for each in features for key, value in tables[each].items()}
    keys = {"module": module, "teeth": teeth, "face_width": round(module * width, 2), "helix_angle": helix}
    if drive := built_or_refused(Involute, keys | {"gear": table}):
        document = drawn(drive)["gear"]
        assert_legible(document)
        assert_fully_dimensioned(document, drive.parts["gear"])


def test_the_judge_finds_a_sheet_of_another_part():
    document = drawn(Involute(**GEAR, gear=WORKED))["gear"]
    for change in ({"hub_diameter": 35.5}, {"hub_length": 16}, {"web_thickness": 7}):
        with pytest.raises(AssertionError):
            assert_fully_dimensioned(document, Involute(**GEAR, gear=WORKED | change).parts["gear"])


@pytest.mark.parametrize("inches", [False, True])
def test_the_dimensions_measure_the_solid(inches):
    drive = Involute(**GEAR, gear=WORKED)
    document, solid, unit = drawn(drive, inches)["gear"], drive.parts["gear"].solid(), 25.4 if inches else 1
    assert document.units == (1 if inches else 4)
    assert max(sizes(document, "%%c<>.*")) * unit == approx(solid.BoundingBox().xlen, abs=1e-3)
    assert max(sizes(document, "<>")) * unit == approx(solid.BoundingBox().zlen, abs=1e-3)
    (width,), (across,) = sizes(document, "<> JS9.*"), sizes(document, r"<> \(\+.*")
    for way in (1, -1):  # just inside the far corner of the keyway, and just past it
        corner = unit * np.array([across, width / 2]) - [10, 0] + 0.01 * way
        assert solid.isInside((*corner, 3)) == (way > 0)
    (hatch,) = document.modelspace().query("HATCH")
    heights = unit * np.array([vertex[1] for path in hatch.paths for vertex in path.vertices])
    assert np.ptp(heights) == approx(drive.parts["gear"].values["root_diameter"], abs=0.01)  # Teeth are not hatched.


def test_a_pair_with_fits_gives_the_shop_its_limits(tmp_path):
    table = {"bore": 30, "bore_fit": "K6", "keyway": True, "tip_relief": 0.025, "crowning": 0.008}
    folder, report = built(Involute(**FIT, pinion=table, material="16MnCr5"), tmp_path)
    part = report["parts"]["pinion"]
    text = pdf_text(folder / part["files"]["pdf"])
    wanted = ["Ø30 K6 (+0.002/-0.011)", "8 JS9 (±0.018)", "33.3 (+0.2/0)", "ISO 1328-1:2013, class 5", "16MnCr5"]
    wanted += ["-0.125 to -0.085", "91.5 ±0.02", "wheel, z = 24", "tip relief", "crowning"]
    assert [each for each in wanted if each not in text] == []
    spans = re.search(r"Span over 3 teeth\s+([\d.]+) to ([\d.]+)", text).groups()
    assert list(map(float, spans)) == approx([34.661, 34.699], abs=0.002)  # from a published listing
    assert f"{part['values']['mass']:.3g} kg" in text and "DO NOT MAKE" not in text
    assert set(part["files"]) == {"pdf", "drawing_dxf"}
    assert "Bill of materials" in pdf_text(folder / report["files"]["assembly_pdf"])


def test_a_design_that_fails_its_check_says_so_on_every_sheet(tmp_path):
    folder, _ = built(Involute(module=2, teeth=(20, 30), face_width=8, profile_shift=0, center_distance=49.5), tmp_path)
    assert ["DO NOT MAKE" in pdf_text(path) for path in folder.glob("*.pdf")] == [True] * 3
    jamming = Involute(name="j", module=2, teeth=(20, 30), face_width=8, upper_allowance=0.05, lower_allowance=0)
    text = pdf_text(gearcad.export(jamming, tmp_path, "pdf", check=False) / "j-wheel-drawing.pdf")
    assert "DO NOT MAKE" in text and "not checked" in text


def test_a_flexspline_shows_both_ends_and_names_its_points(tmp_path):
    drive = gearcad.load(PROFILES / "harmonic-trapezoid.toml")
    document, values = drawn(drive)["flexspline"], drive.parts["flexspline"].values
    text = words(document)
    assert "Teeth at the open end" in text and "Teeth at the inner end" in text and "flexspline.csv" in text
    lands = [size for size in sizes(document, r"\(<>\)") if size < 1]
    assert lands == approx([values["inner_end_tip_thickness"], values["open_end_tip_thickness"]], abs=1e-3)


def test_novikov_chords_are_those_of_the_cut_tooth(tmp_path):
    """They hold for the virtual gear, which differs from the normal section by some microns."""
    drive = Novikov(name="n", module=4, teeth=(22, 41), helix_angle=14, overlap_ratio=1.3, backlash=0.1)
    folder, report = built(drive, tmp_path)
    text, part = pdf_text(folder / report["parts"]["pinion"]["files"]["pdf"]), drive.parts["pinion"]
    assert "GOST 15023" in text and (folder / "n-pinion.csv").exists() and "n-pinion.csv" in text
    height, tip = part.values["face_width"] / 2, part.values["tip_diameter"] / 2
    turn = height * 2 * math.tan(math.radians(14)) / part.values["reference_diameter"]
    along = np.array([-math.sin(turn), math.cos(turn), 0]) * math.cos(math.radians(14)) - [
        0,
        0,
        math.sin(math.radians(14)),
    ]
    outward, solid = np.array([math.cos(turn), math.sin(turn), 0]), part.solid()
    for arc in ("Convex", "Concave"):
        chord, depth = (
            float(re.search(rf"{arc} chordal {key}\s+([\d.]+)", text)[1]) for key in ("thickness", "height")
        )
        for error in (-0.01, 0.01):
            point = (tip - depth) * outward + (chord / 2 + error) * along + [0, 0, height]
            assert solid.isInside(tuple(point)) == (error < 0)


@pytest.mark.parametrize("name", ["Шестерня Ζ1", "减速器 歯車", "ترس", "{nb} 50%%c ^J \\P <b>(x", "W" * 100])
def test_a_name_stays_text(tmp_path, name):
    folder, report = built(Involute(**GEAR, name=name), tmp_path)
    files = report["parts"]["gear"]["files"]
    letters = pdf_text(folder / files["pdf"]).replace("\n", "")
    assert name in letters or name[::-1] in letters
    document = ezdxf.readfile(folder / files["drawing_dxf"])
    read = "".join(each.dxf.text for each in document.modelspace().query("TEXT"))
    assert name in ezdxf.decode_dxf_unicode(read).replace("%%%", "%").replace("^ ", "^")


def test_a_rack_has_its_holes_and_its_heights():
    table = {"height": 16, "bolt_diameter": 4.5, "bolt_count": 4, "chamfer": 0.4}
    drive = Involute(module=2, teeth=(18, 30), face_width=12, backlash=0.1, rack=table)
    document, box = drawn(drive)["rack"], drive.parts["rack"].solid().BoundingBox()
    assert_legible(document)
    every = sizes(document, ".*")
    for size in (box.xlen, box.ylen, box.zlen, 4.5, 3 * box.ylen / 4, box.ylen / 8):
        assert min(abs(each - size) for each in every) < 1e-3
    assert "0.4 × 45°" in words(document)


def test_a_long_helical_rack_is_broken_and_shows_its_slanted_ends():
    table = {"bolt_diameter": 3, "bolt_count": 9}
    drive = Involute(module=2, teeth=200, face_width=20, helix_angle=-19.5, rack=table)
    document, box = drawn(drive)["rack"], drive.parts["rack"].mesh().extents
    assert_legible(document)
    assert sizes(document, r"\(<>\)")[-1] == approx(box[1], abs=1e-3)
    assert sizes(document, "8 × .*") == approx([drive.parts["rack"].values["length"] * 8 / 9])


def test_a_diametral_pitch_is_drawn_in_inches_unless_the_design_says_otherwise(tmp_path):
    keys = {"diametral_pitch": 16, "teeth": 32, "face_width": "0.5 in"}
    for units, tip in ((None, "Ø2.125 "), ("mm", "Ø53.975 ")):
        folder, report = built(Involute(**keys, drawing_units=units), tmp_path)
        assert tip in pdf_text(folder / report["parts"]["gear"]["files"]["pdf"])
        assert any(note["code"] == "drawing_units" for note in report["notes"]) == (units is None)
