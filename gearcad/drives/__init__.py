"""One folder for each kind of drive. `keys.py` holds its keys, and `layout.py` its parts, motion and data sheet.

`sizing.py`, where there is one, first fills in the teeth and the sizes that follow from other keys.
"""

import re
from collections.abc import Mapping
from typing import Any

from gearcad.drives.bevel import Bevel
from gearcad.drives.crossed_helical import CrossedHelical
from gearcad.drives.cycloid import Cycloid
from gearcad.drives.drive import Drive
from gearcad.drives.files import PlacedBodies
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
from gearcad.keys.rules import nearest, written

KINDS: dict[str, type[Drive]] = {
    kind.kind: kind
    for kind in (
        Involute,
        Train,
        Novikov,
        Harmonic,
        Precession,
        Precession2KH,
        Planetary,
        KHV,
        Cycloid,
        CrossedHelical,
        Worm,
        Bevel,
        Hypoid,
        Imported,
    )
}


INVOLUTE_KINDS = ("spur", "helical", "herringbone")  # what design files and tables may also call that kind


def kind_words(name: object) -> str:
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def kind_named(name: object) -> type[Drive]:
    if isinstance(name, str) and (key := kind_words(name)) in (*KINDS, *INVOLUTE_KINDS):
        return KINDS.get(key, Involute)
    problem = "is missing" if name is None else f"{written(name)} is not known"
    known = [*KINDS, *INVOLUTE_KINDS]
    within = next((each for each in known if each in kind_words(name).split("_")), None)  # as in "worm gear"
    meant = "involute" if name is None else within or nearest(str(name), known, 0.7)
    advice = f' Try kind = "{meant}".' if meant else ""
    raise DesignError(f"kind: {problem}; it must be one of {', '.join(known)}.{advice}")


def from_keys(keys: Mapping[str, Any]) -> Drive:
    """The drive that the keys of a design file describe."""
    rest = dict(keys)
    name = rest.pop("kind", None)
    return (PlacedBodies if name == PlacedBodies.kind else kind_named(name))(**rest)
