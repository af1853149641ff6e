"""The keys of a pair of gears from files."""

from typing import Annotated, Any, ClassVar

from gearcad.keys import gears
from gearcad.keys.advice import Design
from gearcad.keys.common import DriveKeys
from gearcad.keys.rules import File, Keys, Number, Table, Text, millimeters

_FILE = File("STEP, STL or 3MF file, found from the design file's folder.", "gear.step", objects=True)
_BODY = Text("Name of the gear's body, if the file holds several.", "pinion", 300)
_ORIGIN = Number("A point on the gear's axis, in its file.", [0, 0, 0], -1e7, 1e7, "mm", counts=(3,), single=False)
_AXIS = Number("Direction of the gear's axis, in its file.", [0, 0, 1], -1e7, 1e7, counts=(3,), single=False)
_AXIAL_OFFSET = Number("Distance by which the gear is moved in the direction of its axis.", 0.5, -1e5, 1e5, "mm")
_CENTER_DISTANCE = millimeters(
    "Center distance a, to which the wheel is moved. By default it stays where its file puts it.", 60
)


class FileKeys(Keys):
    file: Annotated[Any, _FILE]
    body: Annotated[str | None, _BODY] = None
    origin: Annotated[tuple[float, ...], _ORIGIN] = (0.0, 0.0, 0.0)
    axis: Annotated[tuple[float, ...], _AXIS] = (0.0, 0.0, 1.0)
    axial_offset: Annotated[float, _AXIAL_OFFSET] = 0.0


class ImportedKeys(DriveKeys):
    kind: ClassVar[str] = "imported"
    template: ClassVar[Design] = {
        "teeth": [20, 40],
        "center_distance": 60,
        "pinion": {"file": "output/spur-pair/spur-pair-pinion.stl"},
        "wheel": {"file": "output/spur-pair/spur-pair-wheel.stl"},
    }
    defining: ClassVar[tuple[str, ...]] = ("teeth",)

    teeth: Annotated[tuple[int, ...], gears.PAIR_TEETH]
    center_distance: Annotated[float | None, _CENTER_DISTANCE] = None
    pinion: Annotated[FileKeys | dict[str, Any], Table("The input gear.", {"file": "pinion.step"}, FileKeys)]
    wheel: Annotated[FileKeys | dict[str, Any], Table("The output gear or ring.", {"file": "wheel.step"}, FileKeys)]
