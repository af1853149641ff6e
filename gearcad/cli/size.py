"""The command that finds the smallest pair for a torque."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from gearcad.build import run_check
from gearcad.clearance.result import Plot, Series
from gearcad.cli.inputs import Json, ShowTraceback
from gearcad.drives.drive import Drive, layout_of
from gearcad.drives.involute import Involute
from gearcad.drives.involute.for_duty import OBJECTIVES, best_pairs, task_of, what_to_ease
from gearcad.errors import DesignError
from gearcad.keys.rating import USUAL_ACCURACY
from gearcad.keys.rules import Choice, Number, Rule, Size, all_rules, millimeters, written
from gearcad.loading.materials import MATERIALS
from gearcad.rating.search import Candidates, search
from gearcad.rating.strengths import TREATMENTS, USUAL_TREATMENTS
from gearcad.report import terminal
from gearcad.report.formatting import figure
from gearcad.report.record import Record, as_json

_KEYS = all_rules(Involute)
_RATED = tuple(name for name in (*TREATMENTS, *USUAL_TREATMENTS) if name in MATERIALS)
_RULES: dict[str, Rule] = {
    "torque": _KEYS["input_torque"],
    "speed": _KEYS["input_speed"],
    "ratio": Number("", 3, 1, 20),
    "ratio_tolerance": Number("", 2, 0, 20, "%"),
    "material": Choice("", "case_hardened", _RATED),
    "accuracy_class": _KEYS["accuracy_class"],
    **dict.fromkeys(
        ("center_distance", "max_center_distance", "max_diameter", "max_face_width"), millimeters("", 100, 1)
    ),
    "max_helix_angle": Number("", 20, 0, 30, "degrees"),
    "objective": Choice("", "mass", OBJECTIVES),
    "count": Number("", 5, 1, 30, whole=True),
    **{key.removeprefix("rating."): rule for key, rule in _KEYS.items() if key.startswith("rating.")},
}


def size(
    torque: Annotated[float, typer.Option(help="On the pinion, in N·m.")],
    speed: Annotated[float, typer.Option(help="Of the pinion, in rpm.")],
    ratio: Annotated[float, typer.Option(help="The wheel's teeth over the pinion's.")],
    life: Annotated[float, typer.Option(help="In hours.")] = 20000,
    material: Annotated[str, typer.Option(help=f"Of both gears: {', '.join(_RATED)}.")] = "case_hardened",
    center_distance: Annotated[Size, typer.Option(help="In mm, if it is fixed.")] = None,
    max_center_distance: Annotated[Size, typer.Option(help="In mm.")] = None,
    max_diameter: Annotated[Size, typer.Option(help="Over the wheel's tips, in mm.")] = None,
    max_face_width: Annotated[Size, typer.Option(help="In mm.")] = None,
    max_helix_angle: Annotated[Size, typer.Option(help="By default 20°. 0 gives spur gears.")] = None,
    ratio_tolerance: Annotated[float, typer.Option(help="In percent.")] = 2,
    application_factor: Annotated[float, typer.Option(help="K_A, for shocks.")] = 1,
    face_load_factor: Annotated[Size, typer.Option(help="K_Hβ. By default 1.1 + 0.2 (b / d1)².")] = None,
    oil_viscosity: Annotated[Size, typer.Option(help="The ISO VG. By default 220.")] = None,
    hardness: Annotated[Size, typer.Option(help="As in a design's rating.")] = None,
    accuracy_class: Annotated[int, typer.Option(help="Of ISO 1328-1.")] = USUAL_ACCURACY,
    contact_safety: Annotated[float, typer.Option(help="Required against pitting.")] = 1.0,
    bending_safety: Annotated[float, typer.Option(help="Required against a broken root.")] = 1.4,
    objective: Annotated[str, typer.Option(metavar="mass|center-distance", help="What is to be least.")] = "mass",
    count: Annotated[int, typer.Option(help="How many pairs to list.")] = 5,
    choose: Annotated[int, typer.Option(help="The number in the list of the pair to write.")] = 1,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a design, and the plot beside it.")
    ] = None,
    json: Json = False,
    traceback: ShowTraceback = False,
) -> None:
    """Find the smallest spur or helical pair that carries a torque for its life, by ISO 6336."""
    with terminal.explained_errors(traceback):
        rating = _cleaned(
            life=life, application_factor=application_factor, oil_viscosity=oil_viscosity, hardness=hardness
        )
        rating |= _cleaned(
            face_load_factor=face_load_factor, contact_safety=contact_safety, bending_safety=bending_safety
        )
        bounds = _cleaned(center_distance=center_distance, max_center_distance=max_center_distance)
        bounds |= _cleaned(max_diameter=max_diameter, max_face_width=max_face_width, max_helix_angle=max_helix_angle)
        _cleaned(torque=torque, speed=speed, ratio=ratio, ratio_tolerance=ratio_tolerance, count=count)
        duty = _cleaned(accuracy_class=accuracy_class, material=material) | {
            "input_torque": torque,
            "input_speed": speed,
            "rating": rating,
        }
        task, objective = (
            task_of(duty, ratio, ratio_tolerance / 100, bounds),
            _cleaned(objective=objective)["objective"],
        )
        found, rated = search(task)
        best = list(best_pairs(task, duty, found, objective, count)) if len(found["width"]) else []
        if not best:
            raise what_to_ease(task)
        if not 1 <= choose <= len(best):
            raise DesignError(f"--choose: must be from 1 to {len(best)}. --choose 1 works.")
        chosen, drive = best[choose - 1]
        if output:
            _write(output, chosen["design"], drive, _trade(found, [each for each, _ in best]))
        if json:
            sys.stdout.write(
                as_json({"rated": rated, "objective": objective, "candidates": [each for each, _ in best]})
            )
        else:
            _show([each for each, _ in best], rated, drive, output, choose, face_load_factor is None)


def _cleaned(**options: Any) -> dict[str, Any]:
    """The options that are given, each by the rule of its key."""
    cleaned: dict[str, Any] = {}
    for name, value in options.items():
        try:
            cleaned |= {} if value is None else {name: _RULES[name].clean(value)}
        except ValueError:
            flag, rule = f"--{name.replace('_', '-')}", _RULES[name]
            limits = rule.describe().partition(", or a list")[0]
            raise DesignError(f"{flag}: must be {limits}. {flag} {rule.example} works.") from None
    return cleaned


def _trade(found: Candidates, listed: list[Record]) -> Plot:
    """For each helix angle, the least mass at each center distance."""
    series = []
    for angle in sorted(set(found["helix_angle"])):
        own = found["helix_angle"] == angle
        distances = sorted(set(found["center_distance"][own]))
        masses = [found["mass"][own & (found["center_distance"] == each)].min() for each in distances]
        series.append(Series.of(f"{angle:g}° helix" if angle else "spur", distances, masses, dots=len(distances) < 2))
    distances, masses = [each["design"]["center_distance"] for each in listed], [each["mass"] for each in listed]
    return Plot(
        "Pairs that hold",
        "Center distance, mm",
        "Mass, kg",
        [*series, Series.of("listed", distances, masses, dots=True)],
    )


def _write(path: Path, design: Record, drive: Drive, trade: Plot) -> None:
    from gearcad.formats.folder import claimed, publish
    from gearcad.report.plots import plots_picture

    result, _ = run_check(replace(layout_of(drive), load=None))
    if not result or result.verdict != "clear":
        raise ArithmeticError("the pair that was found does not pass its check")
    lines = [f"{key} = {written(value)}" for key, value in design.items() if key != "rating"]
    lines += ["", "# For the tip relief that runs most quietly under this torque, remove the # of these two lines."]
    lines += [f'# {name} = {{ tip_relief = "auto" }}' for name in ("pinion", "wheel")]
    lines += ["", "[rating]", *(f"{key} = {written(value)}" for key, value in design["rating"].items()), ""]
    with claimed(path.parent):
        publish(path.parent, {f"{path.stem}-trade.png": plots_picture([trade]), path.name: "\n".join(lines).encode()})


def _show(listed: list[Record], rated: int, drive: Drive, output: Path | None, chosen: int, is_guessed: bool) -> None:
    console, rows = Console(), []
    for number, each in enumerate(listed, 1):
        design = each["design"]
        sizes = [design.get(key, 0) for key in ("module", "teeth", "helix_angle", "face_width", "center_distance")]
        rows.append(
            [str(number), *map(figure, sizes), f"{each['mass']:.3g}", f"{each['S_H']:.2f}", f"{each['S_F']:.2f}"]
        )
    terminal.show_rows(console, ["", "Module", "Teeth", "Helix", "Face", "Distance", "kg", "Pitting", "Root"], rows)
    terminal.say(console, "Note:", f"{rated:,} candidates were rated. The mass is that of two solid discs.", "cyan")
    if is_guessed:
        message = "The face load factor is a rule of thumb for gears between two bearings: 1.1 + 0.2 (b / d1)²."
        terminal.say(console, "Note:", message, "cyan")
    for notice in (each for each in drive.notes if each.code.startswith("rating")):
        terminal.say(console, "Note:", notice.message, "cyan")
    for notice in drive.warnings:
        terminal.say(console, "Warning:", notice.message, "yellow")
    terminal.say(
        console,
        *(
            (f"Pair {chosen} is written to", str(output))
            if output
            else ("To write one as a design, add", "-o pair.toml")
        ),
    )
