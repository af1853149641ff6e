"""Bad input names the key and the limit, and offers a value that builds."""

import math

import pytest
from judges import assert_refused

from gearcad import Involute

GEAR = {"module": 2, "teeth": 20, "face_width": 10}
PAIR = {"teeth": (20, 40)}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"helix_angel": 15}, ["helix_angel", "helix_angle"]),
        ({"bore": 8, "teeth": (20, 40)}, ["bore", "pinion.bore"]),
        ({"gear": {"boar": 8}}, ["gear.boar", "gear.bore"]),
        ({"module": "2"}, ["module", "number"]),
        ({"module": True}, ["module"]),
        ({"module": math.nan}, ["module", "nan"]),
        ({"module": -1}, ["module", "0.01"]),
        ({"module": None}, ["module", "missing"]),
        ({"face_width": math.inf}, ["face_width", "inf"]),
        ({"face_width": 2000}, ["face_width", "500 modules"]),
        ({"face_width": [10, 8]}, ["face_width", "each gear"]),
        ({"teeth": 20.5}, ["teeth", "whole"]),
        ({"teeth": 10**400}, ["teeth", "5000"]),
        ({"teeth": [20, 30, 40]}, ["teeth"]),
        ({"teeth": [[20], 30]}, ["teeth"]),
        ({"teeth": 2}, ["profile_shift"]),
        ({"helix_angle": 90}, ["helix_angle", "85"]),
        ({"herringbone": "yes", "helix_angle": 20}, ["herringbone", "true or false"]),
        ({"herringbone": True}, ["herringbone", "helix_angle"]),
        ({"diametral_pitch": 10}, ["diametral_pitch", "module"]),
        ({"teeth": 10, "profile_shift": 1}, ["profile_shift", "addendum", "point", "limit"]),
        ({"teeth": 5, "profile_shift": -0.8}, ["profile_shift"]),
        ({"backlash": 5}, ["backlash ="]),
        ({"pressure_angle": 35}, ["dedendum", "close", "limit"]),
        ({"teeth": 40, "internal": True, "pressure_angle": 32}, ["dedendum", "close"]),
        ({"root_radius": 0.6}, ["root_radius", "0.4719"]),
        ({"tip_shortening": 3}, ["tip_shortening"]),
        ({"gear": {"bore": 35}}, ["gear.bore", "34.2"]),
        ({"gear": {"outer_diameter": 90}}, ["gear.outer_diameter", "bore"]),
        ({"teeth": 40, "internal": True, "gear": {"outer_diameter": 85}}, ["gear.outer_diameter", "85.8"]),
        ({"teeth": (20, 20), "internal": True}, ["teeth", "too small"]),
        ({"teeth": (20, 50), "internal": True, "cutter_teeth": 50}, ["cutter_teeth"]),
        ({"cutter_teeth": 12}, ["cutter_teeth", "ring"]),
        ({"center_distance": 60}, ["center_distance", "pair"]),
        ({"wheel": {"bore": 5}}, ["wheel", "gear"]),
        (PAIR | {"center_distance": 50}, ["center_distance", "56.38"]),
        (PAIR | {"center_distance": 75}, ["center_distance"]),
        (PAIR | {"profile_shift": -0.9}, ["profile_shift"]),
        (PAIR | {"rack": True, "profile_shift": (0, 0.2)}, ["profile_shift", "rack"]),
        (PAIR | {"rack": {"height": 4}}, ["rack.height", "4.9"]),
        ({"tolerance": 1}, ["tolerance", "0.2"]),
        ({"teeth": 900, "helix_angle": 45, "face_width": 900, "tolerance": 2e-5}, ["tolerance", "10,000,000"]),
    ],
    ids=str,
)
def test_refused(keys, words):
    assert_refused(Involute, GEAR | keys, *words)
