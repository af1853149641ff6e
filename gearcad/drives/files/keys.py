"""The keys of a set of bodies from files."""

from typing import Annotated, Any, ClassVar

from gearcad.keys.common import DriveKeys
from gearcad.keys.rules import File


class PlacedBodiesKeys(DriveKeys):
    kind: ClassVar[str] = "files"

    files: Annotated[tuple[Any, ...], File("STEP, STL or 3MF files.", ["a.step", "b.stl"], several=True, objects=True)]
