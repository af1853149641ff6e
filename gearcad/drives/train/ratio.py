"""Find the teeth of a train of like stages for a ratio.

The size of a train is the sum of its center distances, Σ m_t (z1 + z2) / 2. For given pinions, it is least if all
wheels are of one diameter. That gives a bound, so pinions are tried from the smallest until none can do better.
"""

import itertools
import math
from typing import Any

import numpy as np

from gearcad.drives.sizing.pitch import PITCH_KEYS, given_module
from gearcad.drives.train.keys import MOST_STAGES, TrainGear, TrainKeys
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Array, Indices
from gearcad.geometry.rounding import significant
from gearcad.keys.rules import only_with, with_values, written
from gearcad.parts.data_sheet import DataSheet

TOLERANCE = 0.01  # of the ratio, unless it must be exact
_USUAL_STAGE, _GREATEST_STAGE = 6.0, 10.0  # ratios
_USUAL_PINION = 18
_UNDERCUT_PINION = 17  # With fewer teeth, an unshifted spur gear is notably undercut.
_PINION_CHOICES = {1: 100, 2: 40, 3: 14, 4: 8}  # by the number of stages
_WHEEL_CHOICES = {1: 1, 2: 161, 3: 61, 4: 21}
_SHIFT_ROOM = (-0.25, 0.75)  # modules by which shifts may widen the second stage, to bring it in line
_FACE = 10  # modules, if no face width is given
_BY_STAGE = ("module", "diametral_pitch", "face_width", "helix_angle")


def with_gears(keys: TrainKeys, sheet: DataSheet) -> TrainKeys:
    """The keys with their gears, as they are given or as they follow from the ratio."""
    for key in ("stages", "exact_ratio", "least_teeth"):
        only_with(keys, key, keys.ratio, "a ratio")
    if keys.gears is not None:
        for key in ("stages", "least_teeth"):
            only_with(keys, key, False, "a ratio and no gears")
        if listed := next((key for key in _BY_STAGE if isinstance(getattr(keys, key), tuple)), None):
            problem = "can be a list only for a ratio. Give it in the tables of the gears"
            raise Infeasible(listed, problem, Change({listed: getattr(keys, listed)[0]}))
        return keys
    if not keys.ratio:
        remedies = Change({"gears": TrainKeys.template["gears"]}), Change({"ratio": 12})
        raise Infeasible("gears", "is missing; give them, or a ratio", *remedies)
    ratio = max(abs(keys.ratio), 1 / abs(keys.ratio))
    stages = _stages(keys, ratio)
    own = [_of_stage(keys, index, stages) for index in range(stages)]
    modules = np.array([each["module"] / math.cos(math.radians(each.get("helix_angle", 0))) for each in own])
    pinions, wheels = _teeth(keys, ratio, modules)
    teeth = np.array([pinions, wheels][:: 1 if abs(keys.ratio) >= 1 else -1]).T.tolist()
    gears = _gears(keys, own, teeth, modules * (pinions + wheels) / 2)
    sheet.note("solved", f"Chosen for the ratio: gears = {written(gears)}.")
    used = dict.fromkeys((*_BY_STAGE, *PITCH_KEYS, "hand", "stages", "least_teeth"))
    return sheet.fill(keys, gears=tuple(TrainGear(**gear) for gear in gears), **used)


def _stages(keys: TrainKeys, ratio: float) -> int:
    listed = [len(value) for key in _BY_STAGE if isinstance(value := getattr(keys, key), tuple)]
    fewest = max(math.ceil(math.log(ratio, _USUAL_STAGE) - 1e-9), 2 if keys.in_line else 1)
    stages = keys.stages or max(listed, default=min(fewest, MOST_STAGES))
    if ratio > _GREATEST_STAGE**stages or (keys.in_line and stages == 1):
        problem = (
            f"{stages} give at most {_GREATEST_STAGE**stages:g}:1"
            if ratio > _GREATEST_STAGE**stages
            else "must be 2 or more in line"
        )
        raise Infeasible("stages", problem, Change({"stages": min(fewest, MOST_STAGES)}), Change({"ratio": 12}))
    return stages


def _of_stage(keys: TrainKeys, index: int, stages: int) -> dict[str, Any]:
    """The keys of a stage's driving gear. Each has the hand of the wheel on its shaft, which cancels most thrust."""
    own = {}
    for key in _BY_STAGE:
        value = getattr(keys, key)
        if isinstance(value, tuple) and len(value) != stages:
            problem = f"needs one number, or one for each stage ({stages}), and has {len(value)}"
            raise Infeasible(key, problem, Change({key: value[0]}), code="count")
        own[key] = value[index] if isinstance(value, tuple) else value
    angle = own["helix_angle"] or 0.0
    only_with(keys, "hand", keys.helix_angle, "a helix_angle")
    if not (module := given_module(with_values(keys, **own), DataSheet(keys), angle)):
        raise Infeasible("module", "is missing", Change({"module": 2}))
    is_signed = isinstance(keys.helix_angle, tuple) and min(keys.helix_angle) < 0  # Then each sign is the user's.
    only_with(keys, "hand", not is_signed, "helix angles that have no sign")
    sense = math.copysign(1, angle) if is_signed else (-1 if keys.hand == "left" or angle < 0 else 1) * (-1) ** index
    found = {"module": module, "face_width": own["face_width"] or significant(_FACE * module, 2)}
    return found | ({"helix_angle": sense * abs(angle)} if angle else {})


def _teeth(keys: TrainKeys, ratio: float, modules: Array) -> tuple[Indices, Indices]:
    """The pinions and the wheels of the smallest train. `modules` are transverse."""
    stages, least = len(modules), keys.least_teeth or _USUAL_PINION
    sets = np.array(list(itertools.product(range(least, least + _PINION_CHOICES[stages]), repeat=stages)))
    products = ratio * sets.prod(axis=1)  # of the wheels' teeth
    if keys.exact_ratio:
        sets = sets[abs(products - products.round()) < 1e-9 * products]
    tolerance = 1e-9 if keys.exact_ratio else TOLERANCE
    diameters = ((1 - tolerance) * ratio * (sets * modules).prod(axis=1)) ** (1 / stages)  # of like wheels
    bounds = sets @ modules + stages * diameters
    best: tuple[float, Indices, Indices] | None = None
    for index in np.argsort(bounds, kind="stable"):
        if best and bounds[index] >= best[0]:
            break
        pinions = sets[index]
        wheels = _wheels(pinions, ratio, diameters[index] / modules)
        errors, distances = abs(wheels.prod(axis=1) / pinions.prod() / ratio - 1), (wheels + pinions) * modules / 2
        fits = (errors <= tolerance) & ((wheels >= pinions) & (wheels <= _GREATEST_STAGE * pinions)).all(axis=1)
        if keys.in_line:
            fits &= _can_close(distances, modules)
        sizes = np.where(fits, 2 * distances.sum(axis=1) + errors, np.inf)  # Of equal sizes, the nearer ratio wins.
        if sizes.min() < (best[0] if best else np.inf):
            best = sizes.min(), pinions, wheels[sizes.argmin()]
    if not best:
        how = "exactly" * keys.exact_ratio + " in line" * keys.in_line
        remedies = (
            Change({"exact_ratio": None}),
            Change({"in_line": None}),
            Change({"stages": min(stages + 1, MOST_STAGES)}),
        )
        raise Infeasible("ratio", f"no teeth of {stages} stages give it {how.strip()}".strip(), *remedies)
    return best[1], best[2]


def _wheels(pinions: Indices, ratio: float, likely: Array) -> Indices:
    """Sets (n, stages) of wheels near the likely ones. The last of each set has just too few or just enough teeth."""
    half = _WHEEL_CHOICES[len(pinions)] // 2
    ranges = [np.arange(max(round(each) - half, 1), round(each) + half + 1) for each in likely[:-1]]
    first = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges)) if ranges else np.ones((1, 0), dtype=int)
    last = np.floor(ratio * pinions.prod() / first.prod(axis=1)).astype(int)
    return np.concatenate([np.c_[first, last + step] for step in (0, 1)])


def _can_close(distances: Array, modules: Array) -> Array:
    """Whether stages with these center distances (n, stages) can lead back to the first axis."""
    if len(modules) == 2:
        widening = (distances[:, 0] - distances[:, 1]) / modules[1]
        return (widening >= _SHIFT_ROOM[0]) & (widening <= _SHIFT_ROOM[1])
    sides = np.c_[np.linalg.norm(distances[:, :-2], axis=1), distances[:, -2:]]
    return 2 * sides.max(axis=1) < 0.98 * sides.sum(axis=1)


def _gears(
    keys: TrainKeys, own: list[dict[str, Any]], teeth: list[list[int]], distances: Array
) -> list[dict[str, Any]]:
    """The stages follow each other along +X. In line, the last two close a triangle, after any right angle."""
    directions = [0.0] * len(own)
    if keys.in_line and len(own) > 2:
        directions[1] = 90.0
        reached = complex(*distances[:-2])
        reach, next_side, last_side = abs(reached), *distances[-2:]
        corner = math.acos((reach**2 + next_side**2 - last_side**2) / (2 * reach * next_side))
        directions[-2] = round(math.degrees(np.angle(reached) + math.pi - corner), 6)
    gears: list[dict[str, Any]] = []
    for number, (stage, (driving, driven), direction) in enumerate(zip(own, teeth, directions, strict=True), 1):
        first, second = (
            f"{name}_{number}" for name in (("pinion", "wheel") if driving <= driven else ("wheel", "pinion"))
        )
        gears.append({"name": first, "teeth": driving, **({"fixed_to": gears[-1]["name"]} if gears else {}), **stage})
        gears.append({"name": second, "teeth": driven, "meshes_with": first, "face_width": stage["face_width"]})
        gears[-1] |= {"direction": direction} if direction else {}
        is_closing = keys.in_line and number == len(own)
        if min(driving, driven) < _UNDERCUT_PINION and keys.profile_shift is None and not is_closing:
            gears[-1]["center_distance"] = round(float(distances[number - 1]), 9)  # It has the shifts solved.
    return gears
