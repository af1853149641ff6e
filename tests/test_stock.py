"""The tables of bought parts, and the keys that name them."""

import pytest
from judges import assert_refused

from gearcad import Cycloid
from gearcad.stock.bearings import BEARINGS, bearing_of, stock_code
from gearcad.stock.fasteners import SCREWS, dowel_designation, dowel_length
from gearcad.stock.retaining_rings import SHAFT_SIZES, bore_ring, shaft_ring

CYCLOID = {"teeth": [15, 16], "pin_circle_diameter": 64}


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("608ZZ", (8, 22, 7)),
        ("6802", (15, 24, 5)),
        ("61802-2RS", (15, 24, 5)),
        ("6205 2rs", (25, 52, 15)),
        ("6808-2Z", (40, 52, 7)),
        ("mr105zz", (5, 10, 4)),
        ("6002", (15, 32, 9)),
    ],
)
def test_a_designation_gives_the_sizes_of_the_catalogs(text, sizes):
    bearing = BEARINGS[stock_code(text)]
    assert (bearing.bore, bearing.outside, bearing.width) == sizes
    assert bearing_of(sizes) == bearing


def test_shoulders_lie_within_the_limits_of_the_maker():
    """SKF's least and greatest shaft abutment and greatest housing abutment, as bd_warehouse lists them."""
    for code, (least, most, housing) in {"608": (10, 12, 20), "625": (7, 8.3, 14), "688": (9.4, 10, 14.6)}.items():
        bearing = BEARINGS[code]
        assert least <= bearing.bore + 2 * bearing.shoulder <= most
        assert bearing.outside - 2 * bearing.shoulder <= housing


def test_every_stock_bearing_has_stock_rings():
    for bearing in BEARINGS.values():
        assert shaft_ring(bearing.bore).designation.startswith("DIN 471")
        assert bore_ring(bearing.outside).designation.startswith("DIN 472") or bearing.outside < 8 or bearing.bends
    grooves = [shaft_ring(size).groove for size in SHAFT_SIZES]
    assert grooves == sorted(grooves)


def test_rings_against_their_clearance_diameters():
    """The standards' d4 is the room that a ring needs while it is put on. The lugs in the groove need a little less."""
    for size, d4 in {8: 14.7, 15: 22.6, 40: 52.6}.items():
        assert 0.94 * d4 < 2 * shaft_ring(size).reach < d4
    for size, d4 in {22: 13.2, 47: 33.5}.items():
        assert d4 < 2 * bore_ring(size).reach < 1.12 * d4
    assert "made to order" in shaft_ring(12.7).designation


def test_screws_and_dowels():
    assert [SCREWS[name].tap_drill for name in ("M3", "M4", "M5", "M6", "M8")] == [2.5, 3.3, 4.2, 5, 6.75]
    assert [SCREWS["M4"].length_for(least) for least in (7.2, 16, 16.1, 81)] == [8, 16, 20, 90]
    assert dowel_designation(5, dowel_length(5, 18.7)) == "ISO 8734 5 x 20"
    assert dowel_designation(5.5, 20) is dowel_designation(5, 21) is dowel_designation(5, 60) is None
    assert dowel_length(20, 26.2) == 27  # the shortest stock pin of 20 mm is 50 long


@pytest.mark.parametrize("given", ["6830", "15x24x5", [24, 15, 5], [15, 24], True, 6.8])
def test_what_names_no_bearing_is_refused(given):
    assert_refused(Cycloid, CYCLOID | {"disc": {"bearing": given}}, "disc.bearing", "[bore, outside, width]")


def test_a_number_or_sizes_name_a_stock_bearing_too():
    for given in (6802, [15, 24, 5], ["15 mm", "24 mm", "0.5 cm"]):
        assert Cycloid(**CYCLOID, disc={"bearing": given}).parts["disc_bearing"].bought == "6802"
