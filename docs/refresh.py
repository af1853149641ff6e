"""Make the generated parts of the docs again: python docs/refresh.py [keys] [NAME of a picture ...]"""

import sys
import tempfile
from pathlib import Path

import gearcad
from gearcad.formats.template import manual

DOCS = Path(__file__).parent


def mesh_picture(design: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = gearcad.export(gearcad.load(DOCS.parent / "profiles" / f"{design}.toml"), scratch, formats=[])
        (DOCS / "images" / f"{design}.png").write_bytes(next(folder.glob("*.png")).read_bytes())


def main(names: list[str]) -> None:
    for name in names or ["keys", *(path.stem for path in (DOCS / "images").glob("*.png"))]:
        if name == "keys":
            (DOCS / "keys.md").write_text(manual(), encoding="utf-8")
        else:
            mesh_picture(name)


if __name__ == "__main__":
    main(sys.argv[1:])
