"""Features, tooth finishes, inspection sizes and the first sizing, measured on the parts."""

import csv

import numpy as np
import oracles
import pytest
import shapely
from cadquery import Vertex
from hypothesis import given, settings
from hypothesis import strategies as st
from judges import assert_refused, assert_sound, built_or_refused
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from pytest import approx

import gearcad
from gearcad import Involute
from gearcad.analysis.strength import root_factors
from gearcad.profiles.involute import Gear

GEAR = {"name": "g", "module": 2, "teeth": 45, "face_width": 16}
PAIR = {"module": 2, "teeth": (20, 40), "face_width": 20, "backlash": 0.1}


def exported(tmp_path, **keys):
    drive = Involute(**GEAR | keys)
    solid = oracles.through_step(drive.parts["gear"], tmp_path)
    assert_sound(solid, drive.parts["gear"].mesh())
    return drive.parts["gear"], solid


def segment(radius, height):
    return radius**2 * np.arccos(1 - height / radius) - (radius - height) * np.sqrt(2 * radius * height - height**2)


@pytest.mark.parametrize(
    ("table", "change"),
    [
        # DIN 6885-1 gives a bore of 20 a keyway 6 wide and 2.8 deep.
        ({"keyway": True}, -16 * (6 * (12.8 - np.sqrt(91)) - segment(10, 10 - np.sqrt(91)))),
        ({"flat": 18}, 16 * segment(10, 2)),
        ({"hub_diameter": 36, "hub_length": 12}, np.pi * (18**2 - 100) * 12),
        ({"bolt_circle": 50, "bolt_count": 5, "bolt_diameter": 6}, -5 * np.pi * 9 * 16),
        ({"web_holes": 5, "web_hole_diameter": 10}, -np.pi * 5 * 25 * 16),
        ({"web_thickness": 6, "web_holes": 6, "web_hole_diameter": 10}, -np.pi * ((37.5**2 - 16**2) * 10 + 6 * 25 * 6)),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_feature_takes_its_volume_with_analytic_faces(table, change, tmp_path):
    plain = Involute(**GEAR, gear={"bore": 20}).parts["gear"]
    part, solid = exported(tmp_path, gear={"bore": 20, **table})
    assert solid.Volume() - plain.solid().Volume() == approx(change, abs=0.05)
    assert part.mesh().volume - plain.mesh().volume == approx(change, rel=0.02)
    assert [face.geomType() for face in solid.Faces() if face.geomType() not in ("PLANE", "CYLINDER")] == [
        "EXTRUSION"
    ] * 180


@settings(max_examples=6)
@given(
    table=st.fixed_dictionaries(
        {"bore": st.floats(6, 40)},
        optional={
            "keyway": st.just(True),
            "hub_diameter": st.floats(20, 60),
            "set_screw": st.floats(2, 8),
            "web_thickness": st.floats(2, 12),
            "web_holes": st.integers(2, 9),
            "chamfer": st.floats(0.1, 3),
            "crowning": st.floats(0.005, 0.1),
            "tip_relief": st.floats(0.005, 0.1),
            "tip_chamfer": st.floats(0.05, 0.5),
        },
    ),
    helix=st.sampled_from([0, 20]),
)
def test_any_mix_of_features_is_sound_or_refused(table, helix):
    if drive := built_or_refused(Involute, GEAR | {"helix_angle": helix, "gear": table}):
        assert_sound(drive.parts["gear"].solid(), drive.parts["gear"].mesh())


@pytest.mark.parametrize("keys", [{}, {"internal": True, "helix_angle": 25, "herringbone": True}])
def test_end_chamfers_are_cones_on_the_tips(keys, tmp_path):
    part, solid = exported(tmp_path, gear={"chamfer": 1, "tip_chamfer": 0.3, "tip_relief": 0.02}, **keys)
    out, points = -1 if keys else 1, part.points()
    tips = [(out * np.hypot(*points[abs(points[:, 2] - z) < 1e-9, :2].T)).max() for z in (0, 1, 16)]
    assert tips == approx(out * part.values["tip_diameter"] / 2 - np.array([1, 0, 1]))
    assert [face.geomType() for face in solid.Faces()].count("CONE") >= 90


def drawn_back(part, z):
    """For points of one flank at a height: their radius, and how far they lie inside the plain involute."""
    points = part.points()
    at = points[abs(points[:, 2] - z) < 1e-9] @ [1, 1j, 0]
    at = at[(abs(at) > 44) & (np.angle(at) > 0) & (np.angle(at) < np.pi / 45)]
    alpha, base = np.radians(20), 45 * np.cos(np.radians(20))
    pressure = np.arccos(base / abs(at))
    return abs(at), base * (np.pi / 90 + np.tan(alpha) - alpha - np.tan(pressure) + pressure - np.angle(at))


def test_relief_and_crowning_take_their_amounts(tmp_path):
    radius, back = drawn_back(exported(tmp_path, gear={"tip_relief": 0.03, "tip_relief_length": 1.2})[0], 0)
    assert back[radius > 47 - 1e-9].min() == approx(0.03, abs=1e-7)
    assert back[radius < 45.8 + 1e-9] == approx(0, abs=1e-7)
    crowned = exported(tmp_path, gear={"crowning": 0.04})[0]
    radius, back = drawn_back(crowned, 16)
    assert back[radius < 46.99] == approx(0.04, abs=1e-7)
    plain = Involute(**GEAR).parts["gear"].mesh()
    assert oracles.slice_of(crowned.mesh(), 8).area == approx(oracles.slice_of(plain, 8).area, abs=1)


@pytest.mark.parametrize("internal", [False, True])
def test_a_tip_radius_is_what_shapely_rounds(internal, tmp_path):
    part = exported(tmp_path, internal=internal, tolerance=3e-4, gear={"tip_radius": 0.5})[0]
    sharp = oracles.slice_of(Involute(**GEAR, internal=internal, tolerance=3e-4).parts["gear"].mesh(), 8)
    rounded = sharp.buffer(-0.5, quad_segs=64).buffer(0.5, quad_segs=64)
    assert shapely.distance(shapely.points(part.points()[:2000, :2]), rounded.boundary).max() < 1e-3


def test_mounting_errors_give_the_worst_case():
    gap, alpha = 0.05 * np.cos(np.radians(20)), np.radians(20)
    near = gearcad.check(Involute(**PAIR, center_distance_tolerance=0.05))
    assert near.min_clearance == approx(gap - 0.05 * np.sin(alpha), abs=4e-4)
    assert "-0.05" in near.case
    keys = PAIR | {"face_width": 40, "misalignment": 0.2}
    assert gearcad.check(Involute(**keys)).min_clearance == approx(gap - 20 * np.radians(0.2), abs=0.002)
    # A parabola of height c, tilted by t at its ends, rises t² / 4c above its middle.
    crowned = gearcad.check(Involute(**keys, pinion={"crowning": 0.05}))
    assert crowned.min_clearance == approx(gap - (20 * np.radians(0.2)) ** 2 / 0.2, abs=0.002)


def test_published_inspection_sizes():
    """The span and the size over pins are worked examples of the KHK gear reference.

    The chordal thickness is d sin ψ, at the height ha + d (1 − cos ψ) / 2.
    Here ψ = (π/2 + 2 x tan α) / z.
    """

    def values(**keys):
        return Involute(face_width=30, **keys).parts["gear"].values

    assert values(module=3, teeth=24, profile_shift=0.4, span_teeth=4)["span"] == approx(32.8266, abs=1e-4)
    assert values(module=1, teeth=20, measuring_pin=1.7)["over_pins"] == approx(22.2941, abs=1e-4)
    chord = values(module=10, teeth=12, profile_shift=0.3)
    assert (chord["chordal_thickness"], chord["chordal_height"]) == approx((17.8256, 13.6657), abs=1e-4)


@pytest.mark.parametrize("internal", [False, True])
@pytest.mark.parametrize(("teeth", "helix"), [(44, 0), (35, 0), (36, 25), (35, -25)])
def test_inspection_sizes_are_those_of_the_exported_solid(teeth, helix, internal, tmp_path):
    part, solid = exported(tmp_path, teeth=teeth, helix_angle=helix, internal=internal, backlash=0.2, profile_shift=0.2)
    values, out = part.values, -1 if internal else 1
    lean = 16 * np.tan(np.radians(helix)) / values["reference_diameter"]
    space = lean + (0 if internal else np.pi / teeth)
    center = (values["over_pins"] - out * values["measuring_pin"]) / 2 / (np.cos(np.pi / 2 / teeth) if teeth % 2 else 1)
    ball = Vertex.makeVertex(center * np.cos(space), center * np.sin(space), 8)
    assert BRepExtrema_DistShapeShape(ball.wrapped, solid.Shells()[0].wrapped).Value() == approx(
        values["measuring_pin"] / 2, abs=1e-4
    )
    if not internal:
        # Two parallel planes, square to the base helix, closed on the teeth from both sides.
        count, base_helix = values["span_teeth"], np.arcsin(np.sin(np.radians(helix)) * np.cos(np.radians(20)))
        near = [
            face
            for face in solid.Faces()
            if face.geomType() != "PLANE" and -0.3 < np.arctan2(face.Center().y, face.Center().x) < 1.4
        ]
        vertices = np.array([p.toTuple() for face in near for p in face.tessellate(0.0005, 0.2)[0]])
        turned = (vertices @ [1, 1j, 0]) * np.exp(-1j * (lean + (count - 1) * np.pi / teeth))
        own = (abs(np.angle(turned) - (vertices[:, 2] - 8) * lean / 8) < count * np.pi / teeth) & (
            abs(turned) > values["form_diameter"] / 2
        )
        across = turned.imag * np.cos(base_helix) - (vertices[:, 2] - 8) * np.sin(base_helix)
        assert np.ptp(across[own]) == approx(values["span"], abs=1e-3)


def test_allowances_give_a_gear_data_table(tmp_path):
    drive = Involute(**GEAR, upper_allowance=-0.02, lower_allowance=-0.06)
    with (gearcad.export(drive, tmp_path, []) / "g-gear-data.csv").open() as file:
        table = dict(csv.reader(file))
    for word, backlash in (("greatest", 0.04), ("least", 0.12)):
        thinner = Involute(**GEAR, backlash=backlash).parts["gear"].values
        assert [float(table[f"{word}_{key}"]) for key in ("span", "over_pins")] == approx(
            [thinner["span"], thinner["over_pins"]]
        )


def test_mass_and_inertia_are_those_of_the_solid():
    part = Involute(**GEAR, density=7850, gear={"bore": 20, "keyway": True}).parts["gear"]
    solid = part.solid()
    assert part.values["mass"] == approx(7850e-9 * solid.Volume(), rel=1e-4)
    assert part.values["moment_of_inertia"] == approx(7850e-9 * solid.matrixOfInertia(solid)[2][2], rel=5e-4)


@pytest.mark.parametrize(("keys", "ratio"), [({"helix_angle": 15}, -3.15), ({"internal": True}, 3.5)])
def test_teeth_from_a_ratio_and_a_center_distance(keys, ratio):
    drive = Involute(module=2, ratio=abs(ratio), center_distance=100, face_width=20, backlash=0.1, **keys)
    assert drive.values["ratio"] == approx(ratio, rel=0.015)
    assert drive.values["center_distance"] == 100
    assert drive.notes[0].code == "teeth"
    assert gearcad.check(drive).min_clearance == approx(0.046, abs=0.004)


def test_nominal_contact_stress_of_a_published_example():
    """Ft and σH0 of ISO/TR 6336-30:2017, example 1, known from a transcription of the report.

    The example has tip relief, and so a shorter path of contact.
    """
    drive = Involute(
        module=8,
        teeth=(17, 103),
        helix_angle=15.8,
        face_width=100,
        profile_shift=(0.145, 0),
        center_distance=500,
        torque=9000,
    )
    assert drive.values["tangential_force"] == approx(127352, abs=1)
    assert drive.values["nominal_contact_stress"] == approx(1206.58, rel=0.002)
    assert "no load rating" in drive.notes[-1].message


@pytest.mark.parametrize(
    ("teeth", "form", "notch"), [(17, 2.97, 1.52), (20, 2.8, 1.55), (40, 2.4, 1.67), (100, 2.18, 1.79)]
)
def test_root_factors_are_those_of_the_textbook_table(teeth, form, notch):
    """The form factor YFa and the stress correction factor YSa, for a load at the tip.

    The teeth are unshifted, with a pressure angle of 20° and a tool tip radius of 0.38 modules.
    The publication that these values come from has not been identified.
    """
    assert root_factors(Gear(teeth, np.radians(20)), 0.38) == approx((form, notch), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"gear": {"bore": 78, "keyway": True}}, ["keyway", "at most"]),
        ({"gear": {"bore": 4, "keyway": True}}, ["keyway_width"]),
        ({"gear": {"keyway": True}}, ["needs bore"]),
        ({"gear": {"bore": 20, "flat": 21}}, ["gear.flat", "19.9"]),
        ({"gear": {"bore": 20, "keyway": True, "hub_diameter": 25}}, ["gear.hub_diameter", "at least"]),
        ({"gear": {"bore": 20, "hub_diameter": 40, "hub_length": 5, "set_screw": 6}}, ["gear.set_screw", "4.2"]),
        ({"gear": {"bolt_circle": 80, "bolt_diameter": 6}}, ["gear.bolt_diameter", "4.2"]),
        ({"gear": {"bolt_circle": 100, "bolt_diameter": 6}}, ["gear.bolt_circle"]),
        ({"gear": {"web_thickness": 5, "web_holes": 8, "web_hole_diameter": 25}}, ["gear.web_hole_diameter"]),
        ({"gear": {"chamfer": 6}}, ["gear.chamfer"]),
        ({"gear": {"tip_radius": 2}}, ["gear.tip_radius", "limit"]),
        ({"gear": {"crowning": 1}}, ["gear.crowning"]),
        ({"internal": True, "gear": {"keyway": True}}, ["ring"]),
        ({"span_teeth": 12}, ["span_teeth", "from"]),
        ({"measuring_pin": 1}, ["measuring_pin"]),
        ({"upper_allowance": 0}, ["lower_allowance"]),
        ({"torque": 5}, ["pair"]),
    ],
    ids=str,
)
def test_refused(keys, words):
    assert_refused(Involute, GEAR | keys, *words)


@pytest.mark.parametrize(
    "drive",
    [
        lambda: gearcad.Novikov(
            module=3,
            teeth=(15, 20),
            helix_angle=20,
            overlap_ratio=1.3,
            wheel={"bore": 20, "keyway": True, "chamfer": 2},
        ),
        lambda: gearcad.Harmonic(
            module=1,
            teeth=(60, 62),
            flexspline={"bore": 8, "bolt_circle": 20, "bolt_diameter": 3},
            circular_spline={"bolt_circle": 80, "bolt_diameter": 4},
            wave_generator={"bore": 8, "flat": 7},
        ),
        lambda: gearcad.Precession(
            teeth=(11, 12),
            roller_circle_diameter=80,
            crank={"bore": 8, "keyway": True},
            cage={"bolt_circle": 105, "bolt_diameter": 4},
        ),
    ],
    ids=["novikov", "harmonic", "precession"],
)
def test_other_kinds_take_features_too(drive):
    worked = [
        part for part in drive().parts.values() if {"keyway_width", "bolt_count", "flat_distance"} & set(part.values)
    ]
    assert worked
    for part in worked:
        assert_sound(part.solid(), part.mesh())


@pytest.mark.parametrize("hub", [13.5, 18])
def test_the_hub_of_a_small_pinion_may_be_wider_than_its_root(hub, tmp_path):
    table = {"bore": 5, "flat": 4.5, "hub_diameter": hub, "hub_length": 8, "set_screw": 3}
    solid = exported(tmp_path, module=1, teeth=14, face_width=8, gear=table)[1]
    assert solid.BoundingBox().zmax == approx(16, abs=1e-3)


@pytest.mark.parametrize(("hub", "verdict"), [(3.96, "clear"), (4.08, "interference")])
def test_a_wide_hub_is_checked_against_every_tip_that_passes_it(hub, verdict):
    keys = {"module": 1, "teeth": (6, 6), "rack": True, "face_width": (4, 6), "backlash": 0.2}
    result = gearcad.check(gearcad.Involute(pinion={"bore": 2, "hub_diameter": hub}, **keys))
    assert result.verdict == verdict
    assert verdict == "clear" or result.min_clearance == approx(2 - hub / 2, abs=0.002)


def test_a_tolerance_that_would_move_a_pinion_through_its_rack_is_refused():
    with pytest.raises(gearcad.DesignError, match="through the rack"):
        Involute(module=0.5, teeth=(23, 34), face_width=7.5, rack=True, center_distance_tolerance=126)
