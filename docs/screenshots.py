"""Photograph the report page for the README: python docs/screenshots.py [page] [gallery]. Needs Chromium."""

import io
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.image import imread
from playwright.sync_api import Page, sync_playwright

import gearcad
from gearcad.drives import Drive

DOCS = Path(__file__).parent
# For each picture its ready design, and the parts that would cover the teeth.
GALLERY = {
    "involute": ("herringbone-pair", []),
    "novikov": ("novikov-gost", []),
    "harmonic": ("harmonic-printed", []),
    "precession": ("precession-rollers", []),
    "precession_2kh": ("precession-2kh", ["satellite", "output_wheel"]),
    "planetary": ("planetary-simple", []),
    "khv": ("khv", ["output_disc"]),
    "cycloid": ("cycloid", ["output_disc"]),
    "crossed_helical": ("crossed-helical", []),
    "worm": ("worm", []),
    "bevel": ("bevel-spiral", []),
    "hypoid": ("hypoid", []),
}


@contextmanager
def opened(drive: Drive, width: int) -> Iterator[Page]:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        folder = gearcad.export(drive, scratch, formats=[])
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-background-networking"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        tab = browser.new_page(viewport={"width": width, "height": 670})
        tab.goto((folder / "report.html").as_uri())
        tab.wait_for_selector("body.ready")
        yield tab


def page() -> None:
    keys = {"module": 2.5, "teeth": (17, 31), "helix_angle": 15, "face_width": 22, "profile_shift": (0.3, 0.1)}
    drive = gearcad.Involute(name="too-close", center_distance=62.7, pinion={"bore": 16}, wheel={"bore": 28}, **keys)
    with opened(drive, 1200) as tab:
        tab.screenshot(path=DOCS / "images" / "page.png")


def load() -> None:
    with opened(gearcad.load(DOCS.parent / "profiles" / "novikov-160.toml"), 1200) as tab:
        tab.screenshot(path=DOCS / "images" / "load.png")


def gallery() -> None:
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    for axes, (kind, (design, hidden)) in zip(figure.subplots(3, 4).flat, GALLERY.items(), strict=True):
        with opened(gearcad.load(DOCS.parent / "profiles" / f"{design}.toml"), 1000) as tab:
            for part in hidden:
                tab.get_by_label(part, exact=True).click()
            axes.imshow(imread(io.BytesIO(tab.locator("#solid").screenshot()))[8:-8, 8:-8])
        axes.set_title(kind, family="monospace")
        axes.set_axis_off()
    figure.savefig(DOCS / "images" / "gallery.png", dpi=100)


if __name__ == "__main__":
    for picture in (page, load, gallery):
        if picture.__name__ in sys.argv or len(sys.argv) == 1:
            picture()
