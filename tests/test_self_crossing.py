"""No part is made whose teeth or blank cross themselves."""

from pathlib import Path

import numpy as np
import oracles
import pytest
from brute_force import crossed_sections
from judges import assert_sound
from samples import PAIR, written

import gearcad
from gearcad import Worm
from gearcad.geometry.crossings import self_crossing
from gearcad.geometry.shape import Shape, turned
from gearcad.geometry.surface import helical_surface


def test_a_steep_worm_wheel_is_trimmed(tmp_path):
    drive = Worm(module=2, teeth=(8, 30), worm_diameter=16, backlash=0.2)
    assert drive.design["face_width"] == 8.8
    assert_sound(oracles.through_step(drive.parts["wheel"], tmp_path), drive.parts["wheel"].mesh())
    assert crossed_sections(drive.parts["wheel"].mesh()) == []
    assert gearcad.check(drive).verdict == "clear"


def polyline_gear(*corners):
    """Ten teeth, of straight pieces between corners that are given as (radius, pitches)."""
    points = [radius * np.exp(0.2j * np.pi * pitches) for radius, pitches in corners]
    curves = [lambda u, a=a, b=b: a + u * (b - a) for a, b in zip(points, points[1:], strict=False)]  # noqa: RUF007
    return Shape(helical_surface(curves, 10, 1, 5, 0.0))


@pytest.mark.parametrize(
    ("corners", "crosses"),
    [
        ([(4, 0), (6, 0.1), (6, 0.4), (4, 0.5), (4, 1)], False),
        ([(4, 0.2), (6, 0), (6, 0.7), (4, 0.5), (4, 1.2)], False),  # undercut
        ([(4, 0), (6, 0.4), (6, 0.1), (4, 0.5), (4, 1)], True),  # the flanks cross
        ([(4, 0.4), (5, -0.1), (6, 0.3), (5.1, 1.1), (4, 0.6), (4, 1.4)], True),  # it runs into the next tooth
        ([(4, 0), (6, 0.1), (6, 0.4), (5, 0.45), (5.5, 0.425), (4, 0.5), (4, 1)], True),  # a fin
    ],
)
def test_the_guard_tells_a_crossing_from_an_overhang(corners, crosses):
    assert bool(self_crossing(polyline_gear(*corners))) == crosses


def test_a_blank_that_crosses_itself_is_never_written(run, monkeypatch):
    assert not self_crossing(turned((5, 0), (5, 4), (2, 4), (2, 0)))
    bow_tie = ((5, 10), (3, 12), (5, 12), (3, 10), (3, 0))
    monkeypatch.setattr("gearcad.parts.wheels.Shape", lambda surface, *rest: Shape(surface, bow_tie))
    result = run("build", written(PAIR), "--format", "stl")
    assert (result.exit_code, Path("output").exists()) == (3, False)
    assert "cross itself" in result.stderr


def test_the_rim_of_a_two_crown_satellite_stays_on_its_web():
    part = gearcad.Precession2KH(teeth=(26, 27, 24, 23), axoid_angle=30).parts["satellite"]
    assert crossed_sections(part.mesh()) == []
    assert part.mesh().body_count == 1


def test_the_facets_of_a_back_cone_stay_behind_the_flanks():
    assert (
        crossed_sections(gearcad.Precession2KH(teeth=(20, 21, 18, 17), cone_distance=60).parts["output_wheel"].mesh())
        == []
    )
