"""The keys of a Novikov design, and those of a rack of the user's own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar

from gearcad.keys import gears, shop
from gearcad.keys.advice import Design
from gearcad.keys.features import GearFeatures, GearTable
from gearcad.keys.load import LoadKeys
from gearcad.keys.per_gear import PerGear
from gearcad.keys.rules import OPEN, Choice, Keys, Number, Size, Table
from gearcad.profiles.novikov import LAST_MODULE


def _modules(doc: str, example: float, low: float = 0, counts: tuple[int, ...] = ()) -> Number:
    return Number(doc, example, low, 10, "modules", counts=counts)


_LINES = Number("Number of lines of action.", 2, 1, 2, whole=True)
_CONVEX_RADIUS = _modules("Radius ρ_a of the convex arc.", 1.15, 0.1)
_CONCAVE_RADIUS = _modules("Radius ρ_f of the concave arc, a little larger than the convex one.", 1.29, 0.1)
_CONTACT_ANGLE = Number("Pressure angle α at the point of contact.", 27, 10, 60, "degrees")
_ADDENDUM = _modules("Addendum h_a. With one line of action, that of the pinion and of the wheel.", 0.9, counts=(2,))
_DEDENDUM = _modules("Dedendum h_f. With one line of action, that of the pinion and of the wheel.", 1.05, counts=(2,))
_RACK_BACKLASH = _modules("Normal backlash j. It is needed unless both center offsets are given.", 0.055)
_CONVEX_HEIGHT = _modules("Height x_a of the convex arc's center over the pitch line.", 0, -10)
_CONVEX_OFFSET = _modules("Offset l_a of the convex arc's center, past the middle of the tooth.", 0.3927, -10)
_CONCAVE_HEIGHT = _modules("Height x_f of the concave arc's center over the pitch line.", 0.06356, -10)
_CONCAVE_OFFSET = _modules("Offset l_f of the concave arc's center, past the middle of the space.", 0.48994, -10)
_ROOT_RADIUS = _modules("Root radius ρ_i. By default the one that closes the rack.", 0.52155, counts=(2,))
_LINK_RADIUS = _modules("Radius of an arc that links the two working arcs. By default a tangent links them.", 0.5, 0.01)
_LINK_HEIGHT = _modules("Height at which the link arc leaves the convex arc.", 0.16, -10)
_CHAMFER = _modules("Height of the chamfer on the wheel's tip, with one line of action.", 0.25)
_CHAMFER_ANGLE = Number("Angle of that chamfer. By default 30.", 30, 15, 60, "degrees")


class ArcRackKeys(Keys):
    lines: Annotated[int, _LINES] = 2
    convex_radius: Annotated[float, _CONVEX_RADIUS]
    concave_radius: Annotated[float, _CONCAVE_RADIUS]
    contact_angle: Annotated[float, _CONTACT_ANGLE]
    addendum: Annotated[PerGear, _ADDENDUM]
    dedendum: Annotated[PerGear, _DEDENDUM]
    backlash: Annotated[Size, _RACK_BACKLASH] = None
    convex_center_height: Annotated[float, _CONVEX_HEIGHT] = 0.0
    convex_center_offset: Annotated[Size, _CONVEX_OFFSET] = None
    concave_center_height: Annotated[Size, _CONCAVE_HEIGHT] = None
    concave_center_offset: Annotated[Size, _CONCAVE_OFFSET] = None
    root_radius: Annotated[PerGear | None, _ROOT_RADIUS] = None
    link_radius: Annotated[Size, _LINK_RADIUS] = None
    link_height: Annotated[Size, _LINK_HEIGHT] = None
    chamfer: Annotated[Size, _CHAMFER] = None
    chamfer_angle: Annotated[Size, _CHAMFER_ANGLE] = None


_OVERLAP_RATIO = Number(
    "Overlap ratio ε_β: the axial pitches in the face, or in one half of a herringbone.", 1.3, 0.001, 100
)
_PINION_EXTRA_WIDTH = Number("Extra face width of the pinion.", 3, 0, 1e4, "mm")
_RACK = Table(
    "Basic rack: a standard's name, or your own sizes.",
    "gost-15023",
    ArcRackKeys,
    Choice("", "gost-15023", tuple(LAST_MODULE)),
)
_CENTER_DISTANCE = Number(
    "Center distance a. It is met by `helix_angle`, `teeth` or `module` where those are open. Otherwise the pair is "
    "only mounted there.",
    97.85,
    0.0001,
    1e7,
    "mm",
)
_HELIX_ANGLE = replace(
    gears.HELIX_ANGLE, doc="Helix angle β. Positive makes the pinion right-handed. Solved for a `center_distance`."
)
_BACKLASH = Number("Transverse backlash j_t, added to the rack's own.", 0.1, 0, 1000, "mm")


class NovikovKeys(LoadKeys):
    kind: ClassVar[str] = "novikov"
    gear_names: ClassVar[Mapping[str, int]] = gears.PAIR_NAMES
    template: ClassVar[Design] = {"module": 3.15, "teeth": [15, 45], "helix_angle": 15, "overlap_ratio": 1.3}
    defining: ClassVar[tuple[str, ...]] = ("module", "teeth", "helix_angle", "herringbone")

    module: Annotated[float, gears.MODULE] = OPEN
    diametral_pitch: Annotated[float | None, gears.DIAMETRAL_PITCH] = None
    circular_pitch: Annotated[float | None, gears.CIRCULAR_PITCH] = None
    transverse_module: Annotated[float | None, gears.TRANSVERSE_MODULE] = None
    teeth: Annotated[tuple[int, ...], gears.PAIR_TEETH] = OPEN
    ratio: Annotated[float | None, gears.PAIR_RATIO] = None
    helix_angle: Annotated[float, _HELIX_ANGLE] = OPEN
    hand: Annotated[str | None, gears.HAND] = None
    face_width: Annotated[PerGear | None, gears.FACE_WIDTH] = None
    overlap_ratio: Annotated[float | None, _OVERLAP_RATIO] = None
    pinion_extra_width: Annotated[float, _PINION_EXTRA_WIDTH] = 0.0
    rack: Annotated[str | ArcRackKeys | dict[str, Any], _RACK] = "gost-15023"
    herringbone: Annotated[bool, gears.HERRINGBONE] = False
    groove: Annotated[float | None, shop.GROOVE] = None
    center_distance: Annotated[float | None, _CENTER_DISTANCE] = None
    backlash: Annotated[float, _BACKLASH] = 0.0
    misalignment: Annotated[float, gears.MISALIGNMENT] = 0.0
    center_distance_tolerance: Annotated[float, gears.DISTANCE_TOLERANCE] = 0.0
    pinion: Annotated[GearTable, Table("Features of the first gear.", {}, GearFeatures)] = None
    wheel: Annotated[GearTable, Table("Features of the second gear.", {}, GearFeatures)] = None
