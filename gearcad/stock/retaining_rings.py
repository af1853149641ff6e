"""Retaining rings for shafts (DIN 471) and for bores (DIN 472), from the tables of bd_warehouse.

The symbols are the standards': d1 is the shaft or the bore, d2 the groove, s the ring's thickness, and
a the radial width of its lugs. The land beside the groove is three times the groove's depth.
"""

from dataclasses import dataclass

from gearcad.stock import MADE_TO_ORDER

# d1: (d2, s, a)
_FOR_SHAFTS = {
    **{3: (2.8, 0.4, 1.9), 4: (3.8, 0.4, 2.2), 5: (4.8, 0.6, 2.5), 6: (5.7, 0.7, 2.7), 7: (6.7, 0.8, 3.1)},
    **{8: (7.6, 0.8, 3.2), 9: (8.6, 1, 3.3), 10: (9.6, 1, 3.3), 12: (11.5, 1, 3.3), 14: (13.4, 1, 3.5)},
    **{15: (14.3, 1, 3.6), 16: (15.2, 1, 3.7), 17: (16.2, 1, 3.8), 18: (17, 1.2, 3.9), 20: (19, 1.2, 4)},
    **{22: (21, 1.2, 4.2), 24: (22.9, 1.2, 4.4), 25: (23.9, 1.2, 4.4), 26: (24.9, 1.2, 4.5), 28: (26.6, 1.5, 4.7)},
    **{30: (28.6, 1.5, 5), 32: (30.3, 1.5, 5.2), 35: (33, 1.5, 5.6), 36: (34, 1.75, 5.6), 38: (36, 1.75, 5.8)},
    **{40: (37.5, 1.75, 6), 42: (39.5, 1.75, 6.5), 45: (42.5, 1.75, 6.7), 50: (47, 2, 6.9), 55: (52, 2, 7.2)},
    **{60: (57, 2, 7.4), 65: (62, 2.5, 7.8), 70: (67, 2.5, 8.1), 75: (72, 2.5, 8.4), 80: (76.5, 2.5, 8.6)},
    **{85: (81.5, 3, 8.7), 90: (86.5, 3, 8.8), 95: (91.5, 3, 9.4), 100: (96.5, 3, 9.6), 110: (106, 4, 10.1)},
    **{120: (116, 4, 11), 130: (126, 4, 11.6), 140: (136, 4, 12), 150: (145, 4, 13), 160: (155, 4, 13.3)},
    **{170: (165, 4, 13.5), 180: (175, 4, 14.2), 190: (185, 4, 14.2), 200: (195, 4, 14.2), 220: (214, 5, 14.2)},
    **{240: (234, 5, 14.2), 260: (252, 5, 16.2), 280: (272, 5, 16.2), 300: (292, 5, 16.2)},
}
_FOR_BORES = {
    **{8: (8.4, 0.8, 2.4), 9: (9.4, 0.8, 2.5), 10: (10.4, 1, 3.2), 11: (11.4, 1, 3.3), 12: (12.5, 1, 3.4)},
    **{13: (13.6, 1, 3.6), 14: (14.6, 1, 3.7), 15: (15.7, 1, 3.7), 16: (16.8, 1, 3.8), 18: (19, 1, 4.1)},
    **{19: (20, 1, 4.1), 21: (22, 1, 4.2), 22: (23, 1, 4.2), 24: (25.2, 1.2, 4.4), 26: (27.2, 1.2, 4.7)},
    **{28: (29.4, 1.2, 4.8), 30: (31.4, 1.2, 4.8), 32: (33.7, 1.2, 5.4), 35: (37, 1.5, 5.4), 37: (39, 1.5, 5.5)},
    **{40: (42.5, 1.75, 5.8), 42: (44.5, 1.75, 5.9), 47: (49.5, 1.75, 6.4), 52: (55, 2, 6.7), 55: (58, 2, 6.8)},
    **{58: (61, 2, 6.9), 62: (65, 2, 7.3), 65: (68, 2.5, 7.6), 68: (71, 2.5, 7.8), 72: (75, 2.5, 7.8)},
    **{75: (78, 2.5, 7.8), 78: (81, 2.5, 8.5), 80: (83.5, 2.5, 8.5), 85: (88.5, 3, 8.6), 90: (93.5, 3, 8.6)},
    **{95: (98.5, 3, 8.8), 100: (103.5, 3, 9.2), 110: (114, 4, 10.4), 125: (129, 4, 11), 140: (144, 4, 11.2)},
    **{150: (155, 4, 12), 180: (185, 4, 14.2), 200: (205, 4, 14.2), 250: (256, 5, 14.2), 300: (308, 5, 16.2)},
}
SHAFT_SIZES = tuple(_FOR_SHAFTS)


@dataclass(frozen=True)
class RetainingRing:
    diameter: float  # d1
    groove: float  # d2
    thickness: float  # s
    lug: float  # a
    designation: str

    @property
    def groove_width(self) -> float:
        return round(self.thickness + (0.1 if self.thickness < 2 else 0.15), 2)

    @property
    def length(self) -> float:
        """The length that the groove and its land take."""
        return self.groove_width + 1.5 * abs(self.diameter - self.groove)

    @property
    def reach(self) -> float:
        """The radius to which the lugs reach: outward on a shaft, and inward in a bore."""
        return self.groove / 2 + (self.lug if self.groove < self.diameter else -self.lug)


def shaft_ring(diameter: float) -> RetainingRing:
    return _ring("DIN 471", _FOR_SHAFTS, diameter)


def bore_ring(diameter: float) -> RetainingRing:
    return _ring("DIN 472", _FOR_BORES, diameter)


def _ring(standard: str, table: dict[int, tuple[float, float, float]], diameter: float) -> RetainingRing:
    """For a diameter that the table lacks, the ring has the section of the nearest size."""
    nearest = min(table, key=lambda size: abs(size - diameter))
    groove, thickness, lug = table[nearest]
    name = f"{standard} {diameter:g} x {thickness:g}"
    designation = name if nearest == diameter else f"ring like {name}, {MADE_TO_ORDER}"
    return RetainingRing(diameter, round(groove + diameter - nearest, 4), thickness, lug, designation)
