"""Make the generated parts of the docs again: python docs/refresh.py [keys] [NAME of a picture ...]"""

import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import gearcad
from gearcad.drafting.files import sheets
from gearcad.drafting.pdf import pdf
from gearcad.drafting.units import Units
from gearcad.drives import KINDS
from gearcad.drives.drive import layout_of
from gearcad.drives.harmonic.teeth import solved_teeth
from gearcad.formats.colors import part_colors
from gearcad.formats.template import manual
from gearcad.parts.data_sheet import DataSheet
from gearcad.report.sections import cut

DOCS = Path(__file__).parent


def mesh_picture(design: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = gearcad.export(gearcad.load(DOCS.parent / "profiles" / f"{design}.toml"), scratch, formats=[])
        picture = next(folder.glob("*-section.png" if design.startswith("cased") else "*-mesh.png"))
        (DOCS / "images" / f"{design}.png").write_bytes(picture.read_bytes())


def novikov_forms() -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    for axes, rack in zip(figure.subplots(1, 3), ("gost-15023", "gbt-12759", "jb-929"), strict=True):
        drive = gearcad.Novikov(module=4, teeth=(16, 40), helix_angle=18, overlap_ratio=1.3, rack=rack)
        mechanism = layout_of(drive).mechanism
        for part, loops in cut(mechanism, None).bodies:
            axes.fill(*loops[0].T, facecolor=part_colors(mechanism)[part], edgecolor="black", linewidth=0.8)
        axes.set(xlim=(22, 46), ylim=(-14, 14), aspect="equal", xticks=[], yticks=[])
        axes.set_title(f"{rack}: {'two lines' if drive.values['lines_of_action'] == 2 else 'one line'} of action")
    figure.savefig(DOCS / "images" / "novikov-forms.png", dpi=90)


def harmonic_tips() -> None:
    """The tip of one tooth from above, for each modification and two lengths of cup. Prints the page's table."""
    figure = Figure(figsize=(11, 4), layout="constrained")
    for row, length in zip(figure.subplots(2, 3, sharex=True, sharey=True), (80, 40), strict=True):
        for axes, kind in zip(row, ("none", "trapezoid", "fitted"), strict=True):
            drive = gearcad.Harmonic(
                module=0.5, teeth=(200, 202), face_width=21, cup_length=length, tooth_modification=kind
            )
            v = np.linspace(0, 1, 41)
            teeth = solved_teeth(drive, DataSheet(drive))
            half = 0.25 * np.array([teeth.tip_thickness(each) for each in v])
            axes.fill_between(
                21 * v, -half, half, facecolor=part_colors(layout_of(drive).mechanism)["flexspline"], edgecolor="black"
            )
            axes.set_title(f"{kind}, cup {length} mm")
            gaps = ", ".join(f"{1000 * gap:.0f}" for gap in gearcad.check(drive).study.values["loaded_tooth_gap"])
            depth, stress = drive.values["engaged_depth"] / 0.5, drive.values["rim_bending_stress"]
            print(
                f"| {length} | `{kind}` | {depth:.2f} | {gaps} | {2 * half[0]:.2f}, {2 * half[-1]:.2f} | {stress:.0f} |"
            )
    figure.supxlabel("From the open end, mm")
    figure.supylabel("Across the tip, mm")
    figure.savefig(DOCS / "images" / "harmonic-tips.png", dpi=90)


def drawing() -> None:
    """It needs pdftoppm, from Poppler."""
    layout = layout_of(gearcad.load(DOCS.parent / "profiles" / "shop-pair.toml"))
    sheet = dict(sheets(layout, Units(), []))["wheel"]
    command = ["pdftoppm", "-png", "-gray", "-singlefile", "-scale-to", "1800", "-", DOCS / "images" / "drawing"]
    subprocess.run(command, input=pdf(sheet), check=True)


def kind_pictures() -> None:
    """The pictures from which `gearcad design` lets a kind be chosen, and that of its form. They need Chromium."""
    sys.path.append(str(DOCS.parent / "tests"))
    from browsing import chromium, designer, field, settled
    from PIL import Image, ImageOps

    with tempfile.TemporaryDirectory() as folder, designer(folder) as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1400, "height": 860})
        for kind in (kind for kind in KINDS if kind != "imported"):
            page.goto(address)
            page.locator("#kinds button").nth(list(KINDS).index(kind)).click()
            page.wait_for_selector("#work:not(.stale) #sheet table", timeout=60_000)
            shot = Image.open(io.BytesIO(page.locator("#solid").screenshot())).convert("RGB")
            shot = ImageOps.pad(shot.crop(ImageOps.invert(shot).getbbox()), (240, 180), color="white")
            shot.quantize(48).save(DOCS.parent / "gearcad" / "designer" / "pictures" / f"{kind}.png", optimize=True)
        page.goto(address)
        page.locator("#kinds button").first.click()
        field(page, "helix_angle").fill("18")
        settled(page)
        Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize(200).save(DOCS / "images" / "design.png")


DRAWINGS = {"design": kind_pictures, "drawing": drawing, "novikov-forms": novikov_forms, "harmonic-tips": harmonic_tips}


def main(names: list[str]) -> None:
    designs = {path.stem for path in (DOCS.parent / "profiles").glob("*.toml")}
    pictured = sorted(
        designs
        & {name for page in DOCS.glob("*.md") for name in re.findall(r"images/([\w-]+)", page.read_text("utf-8"))}
    )
    for name in names or ["keys", *DRAWINGS, *pictured]:
        if name == "keys":
            (DOCS / "keys.md").write_text(manual(), encoding="utf-8")
        elif name in DRAWINGS:
            DRAWINGS[name]()
        else:
            mesh_picture(name)


if __name__ == "__main__":
    main(sys.argv[1:])
