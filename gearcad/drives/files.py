"""Bodies from STEP, STL and 3MF files made elsewhere, checked as they are placed."""

from __future__ import annotations

from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import Annotated, ClassVar

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.base import Drive
from gearcad.errors import DesignError
from gearcad.keys.rules import File
from gearcad.model import Body, Mechanism, Pair
from gearcad.parts.files import bodies_in, file_part, refuse_tolerance
from gearcad.parts.sheet import Sheet

MOST_BODIES = 100


class PlacedBodies(Drive):
    """Every body in some files, against every other."""

    kind: ClassVar[str] = "files"

    files: Annotated[tuple[str, ...], File("STEP, STL or 3MF.", ["a.step", "b.stl"], several=True)]

    def _lay_out(self, sheet: Sheet) -> Mechanism:
        refuse_tolerance(self.tolerance)
        found = [(Path(file), body) for file in self.files for body in bodies_in(Path(file))]
        if len(found) > MOST_BODIES:
            raise DesignError(
                f"{', '.join(self.files)}: there are {len(found)} bodies, and at most {MOST_BODIES} can be checked."
            )
        bodies: list[Body] = []
        counts, seen = Counter(body.name for _, body in found), Counter[str]()
        for path, body in found:
            name = body.name
            while counts[name] > 1 or any(name == each.name for each in bodies):
                seen[body.name] += 1
                name = f"{body.name} ({seen[body.name]})"
            bodies.append(Body(name, file_part(sheet, name, body, path), lambda angle: np.eye(4)))
        sheet.values["bodies"] = len(bodies)
        size = min(float(np.ptp(body.vertices, axis=0).max()) for _, body in found)
        return Mechanism(bodies, size / 25, [Pair(a.name, b.name) for a, b in combinations(bodies, 2)])

    def _what_to_change(self, result: CheckResult) -> str:
        return (
            "Move the bodies apart, or take material off one of them there."
            if result.verdict == Verdict.INTERFERENCE
            else ""
        )
