"""The tables in which a design gives a part's own features."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

from pydantic import model_validator

from gearcad.keys.bearings import BearingKey, BearingRule
from gearcad.keys.load import PartKeys
from gearcad.keys.rules import AUTO, Flag, Number, Size, millimeters
from gearcad.keys.shop import BORE_FIT, SPLINE
from gearcad.keys.units import in_inches, quantity

_BOLT_CIRCLE = millimeters("Bolt circle diameter. The first hole is on +X.", 40)
_BOLT_COUNT = Number("Number of bolt holes. By default 4.", 4, 1, 100, whole=True)
_BOLT_DIAMETER = millimeters("Bolt hole diameter.", 4.5)
_OUTER_DIAMETER = millimeters("Outer diameter of a ring. By default it is sized for the teeth.", 120)
_KEYWAY = Flag(
    "Keyway on +X, sized from the bore. It is for an inch key if the bore or the key is given in inches.",
    True,
    ("metric", "inch"),
)
_KEYWAY_WIDTH = millimeters("Keyway width b, for a size of your own.", 3)
_KEYWAY_DEPTH = millimeters("Keyway depth t_2. The bore plus this depth is the size across the keyway.", 1.4)
_FLAT = millimeters("Size across the flat of a D-shaped bore, from the flat on +X to the far wall.", 9)
_HEX = millimeters("Size across the flats of a hexagonal bore, in place of `bore`. A flat is on +X.", 8)
_SPLINE_PIN = millimeters("Diameter of the pins that the spline is measured between. Chosen by default.", 2)
_HUB_DIAMETER = millimeters("Hub diameter. The hub stands on the upper face.", 20)
_HUB_LENGTH = millimeters("Hub length, beyond the face. By default half the hub's diameter.", 10)
_SET_SCREW = millimeters("Set screw hole diameter. The hole is plain and radial, in the middle of the hub.", 2.5)
_WEB_THICKNESS = millimeters("Web thickness. The web lies between hub and rim, recessed from both faces.", 4)
_WEB_HOLES = Number("Number of lightening holes in the web.", 6, 1, 60, whole=True)
_WEB_HOLE_DIAMETER = millimeters("Lightening hole diameter. By default 0.7 of the largest that fits.", 8)
_CHAMFER = millimeters("End chamfer, at 45°, on the tips at both ends of the teeth.", 0.5)
_TIP_CHAMFER = millimeters("Tip chamfer h_K, along both edges of each tip.", 0.2)
_TIP_RADIUS = millimeters("Tip radius, which rounds both edges of each tip in place of a chamfer.", 0.3)
_TIP_RELIEF = replace(
    millimeters("Tip relief C_αa: what is taken off the flank at the tip, as a parabola.", 0.02, 0.0001), words=(AUTO,)
)
_TIP_RELIEF_LENGTH = millimeters("Tip relief length, measured radially. By default half a module, or solved.", 1)
_CROWNING = replace(
    millimeters("Crowning C_β: what is taken off each flank at both ends of the face, as a parabola.", 0.01, 0.0001),
    words=(AUTO,),
)
_BEARING = BearingRule("The part's ball bearing, which sizes its seat, the journal and their shoulders.", "6802")


class SeatFeatures(PartKeys):
    bore: Annotated[Size, millimeters("Bore diameter.", 30)] = None
    bore_fit: Annotated[str | None, BORE_FIT] = None
    bearing: Annotated[BearingKey, _BEARING] = None


class BoltFeatures(PartKeys):
    bolt_circle: Annotated[Size, _BOLT_CIRCLE] = None
    bolt_count: Annotated[int | None, _BOLT_COUNT] = None
    bolt_diameter: Annotated[Size, _BOLT_DIAMETER] = None


class RimFeatures(BoltFeatures):
    outer_diameter: Annotated[Size, _OUTER_DIAMETER] = None


class BoreFeatures(BoltFeatures):
    bore: Annotated[Size, millimeters("Bore diameter.", 10)] = None
    bore_fit: Annotated[str | None, BORE_FIT] = None
    keyway: Annotated[bool | str, _KEYWAY] = False
    keyway_width: Annotated[Size, _KEYWAY_WIDTH] = None
    keyway_depth: Annotated[Size, _KEYWAY_DEPTH] = None
    flat: Annotated[Size, _FLAT] = None
    hex: Annotated[Size, _HEX] = None
    spline: Annotated[str | None, SPLINE] = None
    spline_pin: Annotated[Size, _SPLINE_PIN] = None

    @model_validator(mode="before")
    @classmethod
    def _with_key_series(cls, given: Any) -> Any:
        """Lengths are held in millimeters, so what their units say about the key must be taken first."""
        if not isinstance(given, Mapping) or not isinstance(given.get("keyway", False), bool):
            return given
        width, depth = given.get("keyway_width"), given.get("keyway_depth")
        sized_here = (given.get("keyway") or width or depth) and not (width and depth)
        if sized_here and _is_inch_key(given.get("bore"), width, depth):
            return {**given, "keyway": "inch"}
        return given


def _is_inch_key(bore: Any, width: Any, depth: Any) -> bool:
    """The key's own width decides, if it is in inches or in whole millimeters. Otherwise the bore or the depth does."""
    if in_inches(width):
        return True
    with suppress(ValueError, TypeError, OverflowError):
        if float(quantity(width, "mm") if isinstance(width, str) else width).is_integer():
            return False
    return in_inches(bore) or in_inches(depth)


class GearFeatures(RimFeatures, BoreFeatures):
    hub_diameter: Annotated[Size, _HUB_DIAMETER] = None
    hub_length: Annotated[Size, _HUB_LENGTH] = None
    set_screw: Annotated[Size, _SET_SCREW] = None
    web_thickness: Annotated[Size, _WEB_THICKNESS] = None
    web_holes: Annotated[int | None, _WEB_HOLES] = None
    web_hole_diameter: Annotated[Size, _WEB_HOLE_DIAMETER] = None
    chamfer: Annotated[Size, _CHAMFER] = None


class InvoluteFeatures(GearFeatures):
    tip_chamfer: Annotated[Size, _TIP_CHAMFER] = None
    tip_radius: Annotated[Size, _TIP_RADIUS] = None
    tip_relief: Annotated[Size | str, _TIP_RELIEF] = None
    tip_relief_length: Annotated[Size, _TIP_RELIEF_LENGTH] = None
    crowning: Annotated[Size | str, _CROWNING] = None


class BearingFeatures(BoreFeatures):
    bearing: Annotated[BearingKey, _BEARING] = None


class PlanetFeatures(InvoluteFeatures):
    bearing: Annotated[BearingKey, _BEARING] = None


BearingTable = BearingFeatures | dict[str, Any] | None
PlanetTable = PlanetFeatures | dict[str, Any] | None
SeatTable = SeatFeatures | dict[str, Any] | None
BoltTable = BoltFeatures | dict[str, Any] | None
BoreTable = BoreFeatures | dict[str, Any] | None
RimTable = RimFeatures | dict[str, Any] | None
GearTable = GearFeatures | dict[str, Any] | None

InvoluteTable = InvoluteFeatures | dict[str, Any] | None

GEAR_FEATURES = [key for key in GearFeatures.model_fields if key not in PartKeys.model_fields]
NOT_ON_RINGS = [key for key in GEAR_FEATURES if key not in (*RimFeatures.model_fields, "chamfer")]
TOOTH_FEATURES = ("chamfer", *(key for key in InvoluteFeatures.model_fields if key not in GearFeatures.model_fields))
