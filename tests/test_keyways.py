"""Which key a bore takes, and its sizes."""

import numpy as np
import oracles
import pytest
from pytest import approx

import gearcad
from gearcad import Involute


@pytest.mark.parametrize(
    ("bore", "width", "across"), [("1/2 in", 0.125, 0.560), ('1"', 0.25, 1.114), ("2 in", 0.5, 2.223)]
)
def test_an_inch_bore_takes_an_inch_key(bore, width, across, tmp_path):
    """The sizes across the keyway are those printed with ASME B17.1, as GlobalSpec quotes them."""
    drive = Involute(module=3, teeth=40, face_width=5, gear={"bore": bore, "keyway": True})
    reopened = gearcad.load(gearcad.export(drive, tmp_path, formats=[]) / "report.json")
    for each in (drive, reopened, drive.model_copy(update={"teeth": 41})):
        (hole,) = oracles.slice_of(each.parts["gear"].mesh(), 2.5).interiors
        x, y = np.array(hole.coords).T / 25.4
        assert np.ptp(x) == approx(across, abs=0.0006)
        assert np.ptp(y[x > x.max() - 1e-6]) == approx(width)


@pytest.mark.parametrize(
    ("table", "sizes"),
    [
        ({"bore": 19.05, "keyway": True}, (6, 2.8)),
        ({"bore": "0.75 in", "keyway": "metric"}, (6, 2.8)),
        ({"bore": "0.75 in", "keyway_width": 6}, (6, 2.8)),
        ({"bore": 19.05, "keyway": "inch"}, (4.7625, 2.2057)),
        ({"bore": 19.05, "keyway_width": "3/16 in"}, (4.7625, 2.2057)),
        ({"bore": 20, "keyway_width": 8}, (8, 3.3)),
        ({"bore": 180, "keyway": True}, (45, 10.4)),
    ],
    ids=str,
)
def test_which_key_a_bore_takes(table, sizes):
    """The metric widths and hub depths are those of DIN 6885-1, as the Flender catalog quotes them.

    The inch key is the square key W = 3/16 in of ASME B17.1. Its depth from the top of the bore D is
    worked from W/2 − (D − √(D² − W²)) / 2 + 0.005 in.
    """
    values = Involute(module=8, teeth=40, face_width=5, gear=table).parts["gear"].values
    assert (values["keyway_width"], values["keyway_depth"]) == approx(sizes, abs=1e-3)
