"""Socket head cap screws (ISO 4762) and hardened dowel pins (ISO 8734).

The sizes are from the tables of the FreeCAD Fasteners workbench. The clearance holes are the normal
series that bd_warehouse lists.
"""

from dataclasses import dataclass

from gearcad.geometry.rounding import round_up

_SCREW_LENGTHS = (3, 4, 5, 6, 8, 10, 12, 14, 16, *range(20, 85, 5), *range(90, 170, 10), *range(180, 320, 20))
_DOWEL_LENGTHS = (3, 4, 5, *range(6, 34, 2), *range(35, 105, 5))
# The shortest and the longest dowel pin of each diameter.
DOWELS: dict[float, tuple[float, float]] = {
    **{1: (3, 10), 1.5: (4, 16), 2: (5, 20), 2.5: (6, 24), 3: (8, 30), 4: (10, 40), 5: (12, 50), 6: (14, 60)},
    **{8: (18, 80), 10: (22, 100), 12: (26, 100), 16: (40, 100), 20: (50, 100)},
}
_MOST_EXCESS = 1.3  # A stock pin is not taken if it is so many times as long as it need be, and 4 mm more.
_NOISE = 1e-6


@dataclass(frozen=True)
class Screw:
    """The head is as high as the thread's diameter."""

    diameter: float
    pitch: float
    head: float  # Diameter of the head.
    hole: float  # Diameter of the clearance hole.

    @property
    def name(self) -> str:
        return f"M{self.diameter:g}"

    @property
    def tap_drill(self) -> float:
        return round(self.diameter - self.pitch, 2)

    @property
    def counterbore(self) -> float:
        return round_up(1.1 * self.head + 0.3, 0.5)

    @property
    def engagement(self) -> float:
        """The least length of thread in a tapped hole."""
        return round_up(1.5 * self.diameter, 0.5)

    @property
    def longest(self) -> float:
        """The end of the range of lengths that the standard prefers."""
        return 10 * self.diameter

    def length_for(self, least: float) -> float:
        """The shortest length of the standard's series that is at least `least`."""
        return next((length for length in _SCREW_LENGTHS if length >= least - _NOISE), round_up(least, 20))


SCREWS = {
    screw.name: screw
    for screw in (
        *(Screw(1.6, 0.35, 3, 1.8), Screw(2, 0.4, 3.8, 2.4), Screw(2.5, 0.45, 4.5, 2.9), Screw(3, 0.5, 5.5, 3.4)),
        *(Screw(4, 0.7, 7, 4.5), Screw(5, 0.8, 8.5, 5.5), Screw(6, 1, 10, 6.6), Screw(8, 1.25, 13, 9)),
        *(Screw(10, 1.5, 16, 11), Screw(12, 1.75, 18, 14), Screw(16, 2, 24, 18), Screw(20, 2.5, 30, 22)),
    )
}


def screws_up_to(diameter: float) -> list[Screw]:
    """The screws that are no thicker than `diameter`, the largest first. M3 and under are always among them."""
    return [screw for screw in reversed(SCREWS.values()) if screw.diameter <= max(diameter, 3)]


def dowel_diameters(largest: float) -> list[float]:
    """The stock diameters up to `largest`, the largest first."""
    return [float(diameter) for diameter in reversed(DOWELS) if diameter <= largest + _NOISE]


def dowel_length(diameter: float, least: float) -> float:
    """The shortest stock length that is at least `least`; or whole millimeters, if none is near."""
    shortest, longest = DOWELS.get(diameter, (0, 0))
    longest = min(longest, _MOST_EXCESS * least + 4)
    stock = (length for length in _DOWEL_LENGTHS if max(shortest, least - _NOISE) <= length <= longest)
    return float(next(stock, round_up(least, 1)))


def dowel_designation(diameter: float, length: float) -> str | None:
    """None if ISO 8734 has no pin of this size."""
    shortest, longest = DOWELS.get(diameter, (1, 0))
    if length in _DOWEL_LENGTHS and shortest <= length <= longest:
        return f"ISO 8734 {diameter:g} x {length:g}"
    return None
