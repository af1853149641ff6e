"""Turned shafts on the drive's axis. A kind makes the part that is its own, and the casing adds the ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from gearcad.geometry.arrays import rotation, translation
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Corner, Feature, Shape, block, simplified, tube, turned
from gearcad.hardware.kit import Kit, with_features
from gearcad.model import Body, Values
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bore_mounting
from gearcad.parts.keyways import shaft_keyway
from gearcad.parts.motions import turning

_STUB_DIAMETERS = (2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 19, 22, 24, 28, 32, 38, 42, 48, *range(55, 105, 5))
_STUB_LENGTH = 1.8  # diameters


@dataclass(frozen=True)
class Shaft:
    """Heights and features are those in the assembly, at input angle 0."""

    name: str
    speed: float  # Its turns for one of the input.
    contour: Sequence[Corner]  # The outside, rising. If there is a gear, this ends where its teeth begin.
    features: Sequence[Feature] = ()
    values: Values = field(default_factory=dict)
    gear: Body | None = None  # Teeth or a cam, which are in one piece with the shaft.
    above_gear: Sequence[Corner] = ()  # The outside from where the teeth end. It may be their face alone: [(0, z)].

    @property
    def bottom(self) -> float:
        return self.contour[0][1]

    @property
    def top(self) -> float:
        return (self.above_gear or self.contour)[-1][1]

    def extended(
        self,
        below: Sequence[Corner] = (),
        above: Sequence[Corner] = (),
        features: Sequence[Feature] = (),
        **values: Any,
    ) -> Self:
        """The shaft with more contour at its ends, both rising, and with more features and values."""
        longer = replace(self, features=[*self.features, *features], values=self.values | values)
        if self.gear:
            return replace(longer, contour=[*below, *self.contour], above_gear=[*self.above_gear, *above])
        return replace(longer, contour=[*below, *self.contour, *above])

    def bored(self, kit: Kit, table: str, room: float, module: float) -> Self:
        """The shaft with the bore and the holes that a part's table asks for, inside the radius `room`."""
        mount = bore_mounting(FeatureLimits(table, kit.table(table), room, self.bottom, self.top, module, kit.play))
        return self.extended(features=mount.as_cuts(self.bottom - 1, self.top + 1), **mount.values)

    def body(self, kit: Kit) -> Body:
        on_axis = [(0.0, self.top), (0.0, self.bottom)]
        values = self.values | {"length": self.top - self.bottom}
        if not self.gear:
            shape = turned(*simplified([*self.contour, *on_axis]), features=tuple(self.features))
            return Body(self.name, kit.part(self.name, shape, values), turning(self.speed))
        lift = float(self.gear.matrix(0)[2, 3])
        blank = tuple((radius, z - lift) for radius, z in simplified([*self.above_gear, *on_axis, *self.contour]))
        part = kit.part(self.name, Shape(self.gear.part.shape.surface, blank), self.gear.part.values | values)
        return with_features(replace(self.gear, part=part), self.features)


def with_stub(shaft: Shaft, sense: int, thinner_than: float, play: float) -> Shaft:
    """The shaft with an end for a coupling or a pulley: at its top if `sense` is 1, and at its bottom if it is -1.

    The end has an open keyway to DIN 6885-1, or a flat if it is too thin for one.
    """
    diameter = max((each for each in _STUB_DIAMETERS if each < thinner_than), default=thinner_than / 2)
    if thinner_than > _STUB_DIAMETERS[-1] + 10:
        diameter = round_down(thinner_than - 1, 10)
    radius, length = diameter / 2, round_up(max(_STUB_LENGTH * diameter, 12), 5)
    start = shaft.top if sense > 0 else shaft.bottom
    place = translation(z=start) @ rotation(0.0 if sense > 0 else np.pi, axis=0).round()
    values: Values = {"stub_diameter": diameter, "stub_length": length}
    if keyway := shaft_keyway(diameter):
        width, depth = keyway[0] + play, keyway[1]
        round_end = 1 + width / 2  # where the axis of the end mill stops
        cutter = translation(z=round_end) @ rotation(np.pi / 2, axis=1)
        cuts = [
            Feature(
                block(radius - depth - 0.5j * width, radius + 1 + 0.5j * width, round_end, length + 1),
                place,
                name="keyseat",
            ),
            Feature(tube(width / 2, radius - depth, radius + 1), place @ cutter, name="keyseat"),
        ]
        values |= {"keyway_width": width, "keyway_depth": depth}
    else:
        cuts = [Feature(block(0.8 * radius - 1j * radius, radius + 1 + 1j * radius, 1, length + 1), place, name="flat")]
        values["flat_distance"] = 0.9 * diameter
    stub = [(radius, start), (radius, start + sense * length)][::sense]
    below, above = ([], stub) if sense > 0 else (stub, [])
    return shaft.extended(below, above, cuts, **values)
