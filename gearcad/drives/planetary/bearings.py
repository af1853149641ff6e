"""The bearings of the planets: a pair where the face has room for two, or else one at mid-face."""

from dataclasses import dataclass, replace

import numpy as np

from gearcad.drives.planetary.mounting import Mounted
from gearcad.errors import Vary
from gearcad.geometry.arrays import translation
from gearcad.geometry.shape import simplified
from gearcad.hardware.bearing_seats import LEAST_RIB, BearingSet, choose_bearing, placed, refuse_bore
from gearcad.hardware.kit import Kit, moved, with_blank
from gearcad.keys.features import TOOTH_FEATURES
from gearcad.parts.motions import Pose, turning
from gearcad.stock.bearings import Bearing

_BEARING_SIZES = 0.24, 0.6  # The wanted bore and outside diameter, as shares of the planet's root diameter.
_LEAST_RIM, _SOUND_RIM = 0.5, 1.2  # Modules between the seat and the root: of a given bearing, and of a chosen one.


@dataclass(frozen=True)
class PlanetBearings:
    stage: Mounted  # With seats in its planets.
    bearings: BearingSet
    bottom: float  # The height of the bearings' lower face.
    faces: tuple[float, float]  # The heights of the planets' own faces.

    def frames(self) -> list[Pose]:
        """That of each planet's bearings, on the carrier."""
        places = translation(self.stage.centers.real, self.stage.centers.imag, self.bottom)
        return [moved(turning(self.stage.speed), place) for place in places]


def planet_bearings(kit: Kit, stage: Mounted) -> PlanetBearings:
    """Choose the bearings, and add them to the kit with the steps that put them into the planets."""
    table, sample = f"{stage.prefix}planet", stage.planets[0]
    refuse_bore(kit, table)
    kit.refuse_features(table, "to a planet on bearings", ("bearing", *TOOTH_FEATURES))
    width = sample.part.shape.corners[-2][1]  # its blank ends with the bore, from top to bottom
    root = min(size for key, size in sample.part.values.items() if key.endswith("root_diameter"))
    rim = stage.module * (_LEAST_RIM if kit.given(f"{table}.bearing") else _SOUND_RIM)

    def fault(bearing: Bearing) -> str:
        if bearing.width > width:
            return f"is wider than the planet, which has a face_width of {width:g} mm"
        if bearing.outside + kit.play > root - 2 * rim:
            return f"breaks into the planet's teeth, which leave room for {root - 2 * rim - kit.play:.4g} mm"
        return ""

    sizes = [share * root for share in _BEARING_SIZES]
    bearing = choose_bearing(kit, f"{table}.bearing", fault, sizes, *_wider(kit, width))
    if (left := (root - bearing.outside - kit.play) / 2) < _SOUND_RIM * stage.module:
        problem = f"Its bearing leaves the {table} a rim of {left:.3g} mm, or {left / stage.module:.2g} modules"
        kit.sheet.warn("thin_rim", f"{problem}. Under {_SOUND_RIM} it may crack. A smaller bearing leaves more.")
    span = width if width >= 2 * bearing.width + LEAST_RIB else 2 * bearing.width if width >= 2 * bearing.width else 0.0
    margin = (width - (span or bearing.width)) / 2
    bearings = BearingSet(kit, bearing, span, overhang=margin)

    seat = bearings.seat_radius
    bore = simplified([(seat, 0.0), *placed(bearings.bore(), margin), (seat, width)])[::-1]
    parts = {body.part: body.part for body in stage.planets}
    parts = {old: with_blank(old, [*old.shape.blank[:-2], *bore], bore=round(2 * seat, 6)) for old in parts}
    seated = replace(stage, planets=[replace(body, part=parts[body.part]) for body in stage.planets])
    low = float(np.round(sample.matrix(0)[2, 3], 9))
    found = PlanetBearings(seated, bearings, low + margin, (low, low + width))
    kit.steps += bearings.add_bearings(f"{table}_bearing", found.frames(), [body.name for body in stage.planets])
    return found


def _wider(kit: Kit, width: float) -> list[Vary]:
    given = dict(kit.sheet.keys)["face_width"]
    return [] if isinstance(given, tuple) else [Vary("face_width", width, width + 10)]
