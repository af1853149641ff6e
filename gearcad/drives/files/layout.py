"""Bodies that were made elsewhere. They stand still, as their files place them."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from gearcad.drives.exemptions import is_ignored
from gearcad.drives.files.keys import PlacedBodiesKeys
from gearcad.drives.layout import Layout
from gearcad.drives.own_advice import own_body_advice
from gearcad.errors import DesignError
from gearcad.geometry.arrays import norm
from gearcad.model import Body, Mechanism, Pair
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.files import FilePart, file_parts, refuse_tolerance
from gearcad.parts.motions import standing
from gearcad.parts.sources import contents_of, distinct

MOST_BODIES = 1000
_ALL_PAIRS = 100  # Of more bodies than this, each is paired only with those that may be nearest to it.
_NEIGHBORS = 3  # Those are all whose boxes meet its own, and so many more.
_MODULES_ACROSS = 25  # the smallest body is taken to be this many modules across, which scales the check


def lay_out(keys: PlacedBodiesKeys, sheet: DataSheet) -> Layout:
    contents = [contents_of(file) for file in keys.files]
    sheet.resolved["files"] = [file if isinstance(file, str) else None for file in keys.files]
    for note in (note for each in contents for note in each.notes):
        sheet.note("left_out", note)
    named = [(body.name or f"body_{i}", body) for i, each in enumerate(contents, 1) for body in each.bodies]
    found = dict(zip(distinct([name for name, _ in named]), (body for _, body in named), strict=True))
    wanted = {name: body for name, body in found.items() if not is_ignored(sheet, name)}
    ignored, where = tuple(name for name in found if name not in wanted), sheet.keys.name or "files"
    refuse_tolerance(keys.tolerance, found.values())
    if not wanted:
        raise DesignError(f"{where}: ignore: leaves no body to be checked. Give narrower patterns.")
    if len(wanted) > MOST_BODIES:
        problem = f"there are {len(wanted)} bodies, and at most {MOST_BODIES} can be checked"
        raise DesignError(f'{where}: {problem}. Leave some out, as with --ignore "screw*".')
    if sheet.on_trial:  # meshing is slow, and refuses nothing that a key could mend
        return Layout(sheet, Mechanism([], 1.0, unread=tuple(wanted), ignored=ignored))

    parts = file_parts(sheet, wanted, stand_still=True)
    unread = tuple(name for name in wanted if name not in parts)
    if unread and len(parts) < 2:
        raise DesignError("\n".join(warning.message for warning in sheet.warnings if warning.code == "unread"))
    sheet.values["bodies"] = len(parts)
    smallest = min(float(np.ptp(part.facets[0], axis=0).max()) for part in parts.values())
    bodies = [Body(name, part, standing(np.eye(4))) for name, part in parts.items()]
    mechanism = Mechanism(
        bodies, smallest / _MODULES_ACROSS, list(_pairs(list(parts.values()))), unread=unread, ignored=ignored
    )
    return Layout(sheet, mechanism, own_body_advice)


def _pairs(parts: Sequence[FilePart]) -> Iterator[Pair]:
    is_wanted = np.ones((len(parts), len(parts)), dtype=bool)
    if len(parts) > _ALL_PAIRS:
        low, high = (np.array([end(part.facets[0], axis=0) for part in parts]) for end in (np.min, np.max))
        apart = norm(np.maximum(np.maximum(low[:, None] - high, low - high[:, None]), 0))
        is_wanted = apart <= np.partition(np.where(apart > 0, apart, np.inf), _NEIGHBORS, axis=1)[:, _NEIGHBORS - 1]
    for i, j in combinations(range(len(parts)), 2):
        if is_wanted[i, j] or is_wanted[j, i]:
            yield Pair(parts[i].name, parts[j].name)
