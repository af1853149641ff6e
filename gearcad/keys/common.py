"""The keys that every kind of drive has."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

from gearcad.keys.advice import Design
from gearcad.keys.bodies import ALLOW, IGNORE, OWN_BODIES
from gearcad.keys.rules import Choice, Keys, Number, Text

_NAME = Text("Name of the output folder and its files. By default the design file's stem.", "reducer")
_TOLERANCE = Number(
    "Chord error of the meshes. By default module / 400; of a solid from a file, about 0.003 mm.",
    0.005,
    1e-7,
    100,
    "mm",
)
_DENSITY = Number("Density ρ, which gives each part's mass and moment of inertia.", 7850, 1, 30000, "kg/m³")
_KERF = Number(
    "Width of the cut. Each contour in DXF and SVG moves away from the part by half of it.", 0.15, 0, 20, "mm"
)
_DRAWING_UNITS = Choice(
    "Unit of the drawings. By default millimeters, or inches if the design gives a `diametral_pitch`.",
    "inch",
    ("mm", "inch"),
    (
        *((word, "inch") for word in ("in", "inches")),
        *((word, "mm") for word in ("millimeters", "millimetres", "metric")),
    ),
)


class DriveKeys(Keys):
    """Each kind adds its own keys to these."""

    kind: ClassVar[str]
    template: ClassVar[Design]  # the keys that `gearcad new` fills in
    defining: ClassVar[tuple[str, ...]] = ()  # the keys that head the data sheet, where they have a value
    idle_tables: ClassVar[tuple[str, ...]] = ()  # the tables that name no part of the template

    name: Annotated[str | None, _NAME] = None
    tolerance: Annotated[float | None, _TOLERANCE] = None
    density: Annotated[float | None, _DENSITY] = None
    kerf: Annotated[float, _KERF] = 0.0
    drawing_units: Annotated[str | None, _DRAWING_UNITS] = None
    bodies: Annotated[Sequence[Any] | None, OWN_BODIES] = None
    allow: Annotated[Sequence[Any] | None, ALLOW] = None
    ignore: Annotated[Sequence[str] | None, IGNORE] = None
