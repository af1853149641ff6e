"""The smallest involute pairs for a duty, as designs that are built and rated before they are offered."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gearcad.drives.drive import Drive, layout_of
from gearcad.drives.involute import Involute
from gearcad.drives.ratings.inputs import Choices
from gearcad.errors import DesignError
from gearcad.geometry.rounding import significant
from gearcad.keys.advice import Design
from gearcad.keys.rating import RatingKeys
from gearcad.model import Values
from gearcad.rating.search import BACKLASH, Candidates, Task, search

OBJECTIVES = ("mass", "center_distance")
BOUNDS = ("center_distance", "max_center_distance", "max_diameter", "max_face_width", "max_helix_angle")
_MOST_TRIES = 60
_SAMPLE: Design = {"module": 2, "teeth": (20, 40), "face_width": 20}


def task_of(duty: Design, ratio: float, ratio_tolerance: float, bounds: dict[str, float | None]) -> Task:
    """`duty` holds the keys that all candidates share. They are read as those of any pair are."""
    sample = layout_of(Involute(**_SAMPLE, **duty | {"rating": {"face_load_factor": 1.3} | duty["rating"]}))
    keys = RatingKeys(**duty["rating"])
    choices = Choices(sample, keys)
    return Task(
        duty["input_torque"],
        duty["input_speed"],
        ratio,
        ratio_tolerance,
        choices.duty(),
        choices.strength(sample.sheet.meshings[0].gears[0]),
        (keys.contact_safety, keys.bending_safety),
        duty["accuracy_class"],
        keys.face_load_factor,
        **bounds,
    )


def best_pairs(
    task: Task, duty: Design, found: Candidates, objective: str, count: int
) -> Iterator[tuple[Values, Drive]]:
    """The best few, no two of which have the same module, pinion and helix."""
    other = OBJECTIVES[1 - OBJECTIVES.index(objective)]
    seen: set[tuple[float, ...]] = set()
    tries = 0
    for i in np.lexsort((found[other], found[objective])):
        family = found["module"][i], found["teeth"][0, i], found["helix_angle"][i]
        if family in seen:
            continue
        design = _design(duty, found, i)
        drive, tries = Involute(**design), tries + 1
        (rating,) = drive.ratings
        safeties = min(rating["S_H"]), min(rating["S_F"])
        if all(own >= required for own, required in zip(safeties, task.safeties, strict=True)):
            seen.add(family)
            figures = {"ratio": abs(drive.values["ratio"]), "mass": float(found["mass"][i])}
            yield {"design": {"kind": "involute", **design}, **figures, "S_H": safeties[0], "S_F": safeties[1]}, drive
        if len(seen) == count or tries == _MOST_TRIES + count:
            return


def _design(duty: Design, found: Candidates, i: int) -> Design:
    module, helix = float(found["module"][i]), float(found["helix_angle"][i])
    return {
        "module": module,
        "teeth": found["teeth"][:, i].astype(int).tolist(),
        **({"helix_angle": helix} if helix else {}),
        "face_width": float(found["width"][i]),
        "center_distance": float(found["center_distance"][i]),
        "profile_shift": [float(found["shifts"][0, i]) + 0.0, "auto"],
        "backlash": round(BACKLASH * module, 6),
        **duty,
        "rating": duty["rating"] | {"face_load_factor": float(found["face_load_factor"][i])},
    }


def _without(task: Task, bounds: list[str]) -> Task:
    open_ones: Design = dict.fromkeys(bounds)
    return replace(task, **open_ones)


def what_to_ease(task: Task) -> DesignError:
    """The refusal of a task that no pair meets. Each bound is left out in turn, and then all are."""
    given = [bound for bound in BOUNDS if getattr(task, bound) is not None]
    for left_out in (*([bound] for bound in given), given):
        found, _ = search(_without(task, left_out))
        if left_out and len(found["width"]):
            sizes = {
                "max_diameter": found["tips"][1],
                "max_face_width": found["width"],
                "max_helix_angle": found["helix_angle"],
            }
            needed = {bound: sizes.get(bound, found["center_distance"]) for bound in left_out}
            best = abs(needed[left_out[0]] - getattr(task, left_out[0])).argmin()
            flags = " ".join(
                f"--{bound.replace('_', '-')} {np.ceil(10 * own[best]) / 10:g}" for bound, own in needed.items()
            )
            return DesignError(f"no pair within these bounds reaches the safeties. {flags} gives one.")
    if len(search(replace(_without(task, given), ratio_tolerance=0.03))[0]["width"]):
        return DesignError("no teeth give this ratio so closely. --ratio-tolerance 3 gives some.")
    problem, free = "no pair up to module 50 reaches the safeties below its resonance.", _without(task, given)
    for share in (0.5, 0.2, 0.05, 0.01, 1e-3, 1e-4, 1e-6):
        torque, speed = significant(share * task.torque, 1), significant(share * task.speed, 1)
        for flag, eased in (
            (f"--speed {speed:g}", replace(free, speed=speed)),
            (f"--torque {torque:g}", replace(free, torque=torque)),
        ):
            if len(search(eased)[0]["width"]):
                return DesignError(
                    f"{problem} A harder material may; {flag}{' with no bounds' * bool(given)} gives one."
                )
    return DesignError(f"{problem} Lower the safeties, or the torque and the speed together.")
