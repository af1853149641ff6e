"""Make the generated parts of the docs again: python docs/refresh.py [keys] [NAME of a picture ...]"""

import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import gearcad
from gearcad.formats.template import manual
from gearcad.report.picture import PART_COLORS
from gearcad.report.sections import cut

DOCS = Path(__file__).parent


def mesh_picture(design: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = gearcad.export(gearcad.load(DOCS.parent / "profiles" / f"{design}.toml"), scratch, formats=[])
        (DOCS / "images" / f"{design}.png").write_bytes(next(folder.glob("*.png")).read_bytes())


def novikov_forms() -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    for axes, rack in zip(figure.subplots(1, 3), ("gost-15023", "gbt-12759", "jb-929"), strict=True):
        drive = gearcad.Novikov(module=4, teeth=(16, 40), helix_angle=18, overlap_ratio=1.3, rack=rack)
        for (_, loops), color in zip(cut(drive._mechanism, None).bodies, PART_COLORS, strict=False):
            axes.fill(*loops[0].T, facecolor=color, edgecolor="black", linewidth=0.8)
        axes.set(xlim=(22, 46), ylim=(-14, 14), aspect="equal", xticks=[], yticks=[])
        axes.set_title(f"{rack}: {'two lines' if drive.values['lines_of_action'] == 2 else 'one line'} of action")
    figure.savefig(DOCS / "images" / "novikov-forms.png", dpi=90)


DRAWINGS = {"novikov-forms": novikov_forms}


def main(names: list[str]) -> None:
    for name in names or ["keys", *(path.stem for path in (DOCS / "images").glob("*.png"))]:
        if name == "keys":
            (DOCS / "keys.md").write_text(manual(), encoding="utf-8")
        elif name in DRAWINGS:
            DRAWINGS[name]()
        else:
            mesh_picture(name)


if __name__ == "__main__":
    main(sys.argv[1:])
