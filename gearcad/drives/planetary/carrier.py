"""The carrier of a drive with no casing: one plate under the gears, with the planets' pins."""

from gearcad.drives.planetary.bearings import planet_bearings
from gearcad.drives.planetary.mounting import Mounted, into_mesh
from gearcad.drives.planetary.stage import Train
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import translation
from gearcad.geometry.shape import Feature, Shape, turned
from gearcad.hardware.bearing_seats import placed
from gearcad.hardware.kit import DOWN, Kit
from gearcad.keys.features import GEAR_FEATURES
from gearcad.model import AssemblyStep, Body, Pair, Part
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bore_mounting
from gearcad.parts.motions import RUNNING_CLEARANCE, lifted, turning

_SIDE_GAP = 0.5  # modules between a gear and the carrier beside it
_RIM = 1.5  # pin radii from the pins' axes to the edge of the carrier's plate
_PLATE, _THINNEST_PLATE = 0.7, 2  # the plate's thickness in pin radii, and its least in modules


def with_open_carriers(kit: Kit, train: Train, stages: list[Mounted], in_series: bool) -> tuple[list[Body], list[Pair]]:
    """The gears and the carriers, and the fits between two stages.

    A second stage lies under the first one's carrier. If the stages are `in_series`, a stub of that drives its sun.
    """
    first, *others = stages
    sun = others[0].central[0].part if in_series else None
    for key in ("second_sun.flat", "second_sun.hex", "second_sun.spline"):
        if sun and kit.given(key):
            raise Infeasible(key, "does not fit the carrier's round stub", Change({key: None}))
    room = _above_gears(kit, others[0]) if others else 0.0
    bodies, bottom = _with_carrier(kit, train, first, (sun, room), 0.0)
    pairs = []
    for second in others:
        height = bottom - _SIDE_GAP * train.modules[0] - second.top - room
        lower, _ = _with_carrier(kit, train, second, (None, 0.0), height)
        if not train.herringbone:  # This stage is put together by itself, and then goes under the first one.
            planets = [] if kit.given("second_planet.bearing") else second.planets
            kit.steps += [AssemblyStep(planet.name, second.carrier, DOWN) for planet in planets]
            kit.steps += [into_mesh(body, second.carrier, DOWN) for body in second.central]
        bodies += lower
        pairs += [Pair(first.carrier, body.name, fit=True) for body in lower]
    return bodies, pairs


def _above_gears(kit: Kit, stage: Mounted) -> float:
    """How far the pins reach above the gears, to hold the rings of the planets' bearings."""
    if not kit.given(f"{stage.prefix}planet.bearing"):
        return 0.0
    trial = planet_bearings(kit.for_trial(), stage)
    return max(trial.bottom + trial.bearings.end - stage.top, 0.0)


def _with_carrier(
    kit: Kit, train: Train, stage: Mounted, driven: tuple[Part | None, float], height: float
) -> tuple[list[Body], float]:
    """The stage's bodies, lifted by `height`; and where the carrier's plate ends below.

    `driven` is the sun that its stub drives, or None; and how much farther than usual that lies below.
    """
    sun, room = driven
    module, top, name = stage.module, stage.top, stage.carrier
    distance, upper, stage = float(abs(stage.centers[0])), -_SIDE_GAP * module, stage.lifted(height)
    if kit.given(f"{stage.prefix}planet.bearing"):
        borne = planet_bearings(kit, stage)
        stage, bearings = borne.stage, borne.bearings
        pin, foot = bearings.journal_radius, bearings.shoulder_radius
        contour = placed(bearings.journal(), borne.bottom - height)
        kit.steps += [AssemblyStep(planet.name, name, DOWN) for planet in stage.planets]
        kit.steps += bearings.add_rings(f"{stage.prefix}planet", borne.frames(), name)
    else:
        pin = foot = (stage.planets[0].part.values["bore"] - kit.play) / 2 - RUNNING_CLEARANCE * module
        contour = [(pin, top)]

    rim, bottom = distance + _RIM * foot, upper - max(_PLATE * foot, _THINNEST_PLATE * module)
    limits = FeatureLimits(name, train.tables[name], max(distance - foot, 0.0), bottom, upper, module, kit.play)
    if sun:
        limits.refuse(GEAR_FEATURES, "a carrier that drives the second sun through its stub")
    bore, middle = bore_mounting(limits), (bottom + upper) / 2
    tool = turned((foot, middle), *contour, (0, contour[-1][1]), (0, middle))
    pins = [Feature(tool, translation(at.real, at.imag), adds=True) for at in stage.centers]
    corners = [(rim, bottom), (rim, upper), *(bore.corners or [(0.0, upper), (0.0, bottom)])]
    if sun:
        stub, end = (sun.values["bore"] - kit.play) / 2, bottom - _SIDE_GAP * module - room - sun.values["face_width"]
        corners[-1:] = [(0.0, end), (stub, end), (stub, bottom)]
    values = {
        "outer_diameter": 2 * rim,
        "pin_diameter": 2 * pin,
        "pins": len(stage.centers),
        "plate_thickness": upper - bottom,
        **bore.values,
    }
    part = Part(name, Shape(None, tuple(corners), (*pins, *bore.features)), train.tolerance, values)
    return [*stage.central, *stage.planets, Body(name, part, lifted(turning(stage.speed), height))], bottom + height
