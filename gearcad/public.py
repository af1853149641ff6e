"""The names that `gearcad` offers. They stay the same from release to release."""

import gearcad.notebook  # noqa: F401  it registers how objects show themselves
from gearcad.api import check, export, load
from gearcad.drives.bevel import Bevel
from gearcad.drives.crossed_helical import CrossedHelical
from gearcad.drives.cycloid import Cycloid
from gearcad.drives.harmonic import Harmonic
from gearcad.drives.hypoid import Hypoid
from gearcad.drives.imported import Imported
from gearcad.drives.involute import Involute
from gearcad.drives.khv import KHV
from gearcad.drives.novikov import Novikov
from gearcad.drives.planetary import Planetary
from gearcad.drives.precession import Precession
from gearcad.drives.precession_2kh import Precession2KH
from gearcad.drives.train import Train
from gearcad.drives.worm import Worm
from gearcad.errors import DesignError

__all__ = [
    "KHV",
    "Bevel",
    "CrossedHelical",
    "Cycloid",
    "DesignError",
    "Harmonic",
    "Hypoid",
    "Imported",
    "Involute",
    "Novikov",
    "Planetary",
    "Precession",
    "Precession2KH",
    "Train",
    "Worm",
    "check",
    "export",
    "load",
]
