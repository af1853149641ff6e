"""Search for the smallest external pair that reaches given safeties.

The candidates have the basic rack A of ISO 53, a standard module, and a round center distance and face width.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from gearcad.analysis.standard_sizes import PREFERRED_MODULES
from gearcad.geometry.arrays import Array, Mask
from gearcad.rating.mesh import Duty, Mesh
from gearcad.rating.method import rate
from gearcad.rating.strengths import Strength
from gearcad.stock.gear_tolerances import flank_tolerances

_ALPHA = math.radians(20)
_DEDENDUM, _ROOT_RADIUS = 1.25, 0.38
_MODULES = [module for module in PREFERRED_MODULES if module >= 0.5]  # ISO 1328 has no finer ones
_PINIONS = range(12, 49)
_HELIX_ANGLES = (0, 10, 15, 20, 25, 30)
_WIDENINGS = (0.0, 0.3, 0.6)  # modules by which the center distance exceeds that without shifts, before rounding
_PINION_LEADS = (0.0, 0.1, 0.2, 0.3)  # by which the pinion's shift exceeds half the sum
_SHIFT_SUMS = (-0.3, 1.1)
_WIDTHS = np.geomspace(0.15, 1.2, 22)  # in diameters of the pinion
_WIDTH_MODULES = (5, 30)
_LEAST_TRANSVERSE_RATIO, _LEAST_TIP, _FILLET_MARGIN = 1.2, 0.35, 0.02  # the last two in modules
_SIZE_RANGE = 1.5  # times the least center distance; a pair over it counts as large
_MARGIN = 1.002  # on the safeties, for the rounding of what is written
BACKLASH = 0.05  # modules

Candidates = dict[str, Array]
"""Arrays (n,), by name."""


@dataclass(frozen=True)
class Task:
    torque: float  # on the pinion, in N·m
    speed: float  # of the pinion
    ratio: float
    ratio_tolerance: float  # as a share
    duty: Duty
    strength: Strength
    safeties: tuple[float, float]  # against pitting and against bending
    accuracy_class: int
    face_load_factor: float | None = None
    center_distance: float | None = None
    max_center_distance: float | None = None
    max_diameter: float | None = None
    max_face_width: float | None = None
    max_helix_angle: float | None = None


def search(task: Task) -> tuple[Candidates, int]:
    """The pairs that hold, each at its least width; and the number of candidates that were rated."""
    pairs = _geometries(task)
    widest = _rated(task, _with_widths(task, pairs, _WIDTHS[-1:]))
    count, holding = len(widest["width"]), _taken(widest, widest["holds"])
    if not len(holding["width"]):
        return holding, count
    # No pair is of interest that is both large, and heavier at its narrowest than another is at its widest.
    narrowest = _with_widths(task, holding, _WIDTHS[:1])["width"]
    is_light = holding["mass"] * narrowest / holding["width"] <= holding["mass"].min()
    near = _taken(holding, is_light | (holding["center_distance"] <= _SIZE_RANGE * holding["center_distance"].min()))
    tried = _rated(task, _with_widths(task, near, _WIDTHS))
    holding = _taken(tried, tried["holds"])
    return _taken(holding, np.unique(holding["number"], return_index=True)[1]), count + len(tried["width"])


def _taken(candidates: Candidates, which: Mask) -> Candidates:
    return {name: values[..., which] for name, values in candidates.items()}


def _step(module: Array) -> Array:
    """What a length is rounded to."""
    return np.where(module < 1, 0.5, 1.0)


def _geometries(task: Task) -> Candidates:
    """All teeth, helix angles, center distances and shifts that make a sound mesh within the bounds."""
    counts = [(z, wheel) for z in _PINIONS for wheel in {math.floor(z * task.ratio), math.ceil(z * task.ratio)}]
    counts = [(z, wheel) for z, wheel in counts if abs(wheel / z / task.ratio - 1) <= task.ratio_tolerance + 1e-12]
    steepest = 20 if task.max_helix_angle is None else task.max_helix_angle
    helices = [angle for angle in _HELIX_ANGLES if angle <= steepest]
    choices = itertools.product(
        counts, _MODULES, helices, (0.0,) if task.center_distance else _WIDENINGS, _PINION_LEADS
    )
    rows = np.array([(*teeth, *rest) for teeth, *rest in choices]).reshape(-1, 6).T
    teeth, (module, degrees, widening, lead) = rows[:2], rows[2:]
    helix = np.radians(degrees)
    radii, transverse = teeth / (2 * np.cos(helix)), np.arctan(math.tan(_ALPHA) / np.cos(helix))  # in modules
    distance = np.ceil(module * (radii.sum(axis=0) + widening) / _step(module) - 1e-9) * _step(module)
    distance = np.full_like(module, task.center_distance) if task.center_distance else distance.round(6)
    bases = radii * np.cos(transverse)
    working = np.arccos(np.minimum(bases.sum(axis=0) * module / distance, 1))
    total = (np.tan(working) - working - np.tan(transverse) + transverse) * teeth.sum(axis=0) / (2 * math.tan(_ALPHA))
    first = (total / 2 + lead).round(2)
    shifts = np.array([first, total - first])
    tips = radii + shifts + 1 - np.maximum(radii.sum(axis=0) + total - distance / module, 0)  # with the usual clearance
    tip_rolls, line = np.sqrt(np.maximum(tips**2 - bases**2, 0)), distance / module * np.sin(working)
    ratio = (tip_rolls.sum(axis=0) - line) * np.cos(helix) / (np.pi * np.cos(transverse))

    form_rolls = radii * np.sin(transverse) - (_DEDENDUM - _ROOT_RADIUS * (1 - math.sin(_ALPHA)) - shifts) / np.sin(
        transverse
    )
    half_tips = (np.pi / 2 + 2 * shifts * math.tan(_ALPHA)) / teeth + np.tan(transverse) - transverse
    half_tips -= tip_rolls / bases - np.arctan(tip_rolls / bases)
    is_sound = (form_rolls > _FILLET_MARGIN) & (line - tip_rolls[::-1] > form_rolls + _FILLET_MARGIN)
    is_sound &= (2 * tips * half_tips * np.cos(helix) > _LEAST_TIP) & (
        2 * tips * module <= (task.max_diameter or np.inf)
    )
    is_sound = (
        is_sound.all(axis=0) & (ratio >= _LEAST_TRANSVERSE_RATIO) & (distance <= (task.max_center_distance or np.inf))
    )
    is_sound &= (total >= _SHIFT_SUMS[0]) & (total <= _SHIFT_SUMS[1])
    found = {"module": module, "teeth": teeth, "helix_angle": degrees, "center_distance": distance, "shifts": shifts}
    found |= {
        "tips": 2 * module * tips,
        "diameters": 2 * module * radii,
        "ratio": ratio,
        "number": np.arange(len(module)),
    }
    return _taken(found, is_sound)


def _with_widths(task: Task, pairs: Candidates, shares: Array) -> Candidates:
    """Each pair at each width, from the narrowest."""
    repeated = {name: np.repeat(values, len(shares), axis=-1) for name, values in pairs.items()}
    module = repeated["module"]
    width = np.tile(shares, len(pairs["module"])) * repeated["diameters"][0]
    width = np.floor(np.clip(width, *(each * module for each in _WIDTH_MODULES)) / _step(module)) * _step(module)
    return repeated | {"width": np.minimum(width.round(6), task.max_face_width or np.inf)}


def usual_face_load_factor(width: Array, diameter: Array) -> Array:
    """A rule of thumb for gears between two bearings, which keeps the search from ever wider faces."""
    return (1.1 + 0.2 * (width / diameter) ** 2).round(2)


def _rated(task: Task, pairs: Candidates) -> Candidates:
    module, width, helix, diameters = (
        pairs["module"],
        pairs["width"],
        np.radians(pairs["helix_angle"]),
        pairs["diameters"],
    )
    thinner = BACKLASH / 2 * np.cos(helix) / (2 * math.tan(_ALPHA))  # as a shift
    uneven = (
        np.full_like(width, task.face_load_factor)
        if task.face_load_factor
        else usual_face_load_factor(width, diameters[0])
    )
    pitch, form = (
        1000 * flank_tolerances(task.accuracy_class, module, diameters, width)[f"{key}_tolerance"]
        for key in ("single_pitch", "profile_form")
    )
    mesh = Mesh(
        module=module,
        pressure_angle=_ALPHA,
        helix_angle=helix,
        center_distance=pairs["center_distance"],
        width=width,
        teeth=pairs["teeth"],
        shift=pairs["shifts"] - thinner,
        tool_addendum=np.array([_DEDENDUM - thinner] * 2),
        tool_radius=np.full_like(diameters, _ROOT_RADIUS),
        tip_diameter=pairs["tips"],
        transverse_ratio=pairs["ratio"],
        force=2000 * task.torque / diameters[0],
        speed=task.speed,
        face_load_factor=uneven,
        pitch_deviation=pitch,
        form_deviation=np.array([form, form]),
        accuracy_class=task.accuracy_class,
        strengths=(task.strength, task.strength),
        own_width=np.array([width, width]),
        root_width=np.array([width, width]),
    )
    if not len(width):
        return pairs | {"holds": np.zeros(0, dtype=bool)}
    found = rate(mesh, task.duty)
    contact, bending = found["S_H"].min(axis=0), found["S_F"].min(axis=0)
    holds = (
        (contact >= _MARGIN * task.safeties[0]) & (bending >= _MARGIN * task.safeties[1]) & (found["N"] < found["N_S"])
    )
    mass = task.strength.density * np.pi / 4 * width * ((diameters + 2 * module * pairs["shifts"]) ** 2).sum(axis=0)
    return pairs | {"holds": holds, "mass": mass, "face_load_factor": uneven}
