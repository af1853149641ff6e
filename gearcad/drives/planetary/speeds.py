"""The speeds and torques of all shafts of a planetary train.

By Willis's equation, the speed of a shaft is linear in its place k on the scheme's lever: n = a + b k. The speeds of
two shafts therefore give all others. The torques on the three outer shafts add up to zero.
"""

from dataclasses import dataclass

from gearcad.analysis.planetary import Scheme
from gearcad.drives.planetary.keys import PlanetaryKeys
from gearcad.drives.planetary.ratio import other_teeth
from gearcad.errors import Change, Infeasible
from gearcad.keys.load import is_loaded
from gearcad.keys.per_gear import each
from gearcad.parts.data_sheet import DataSheet

_STILL = 1e-12


@dataclass(frozen=True)
class OuterShafts:
    """The three outer shafts. The third is fixed, or is the slower input of a differential."""

    input: str
    output: str
    third: str
    input_speed: float = 1.0
    third_speed: float = 0.0


def shaft_speeds(
    sheet: DataSheet, keys: PlanetaryKeys, scheme: Scheme, teeth: list[int], fixed: str
) -> tuple[dict[str, float], OuterShafts]:
    """The turns of every shaft for one of the input, and the roles of the outer ones. Enters speeds and torques."""
    levers, differential = scheme.levers(teeth), fixed == "none"
    shafts = _differential(keys, list(levers)) if differential else OuterShafts(*scheme.roles(fixed), fixed)
    arms = {name: lever - levers[shafts.third] for name, lever in levers.items()}
    if abs(arms[shafts.input]) < _STILL or (not differential and abs(arms[shafts.output]) < _STILL):
        problem = f"the {shafts.output} would stand as still as the {shafts.third}"
        planets = each("planets", keys.planets, len(scheme.stages))
        raise Infeasible("teeth", problem, *other_teeth(scheme, teeth, planets), code="still")

    difference = shafts.input_speed - shafts.third_speed
    speeds = {name: shafts.third_speed + difference * arm / arms[shafts.input] for name, arm in arms.items()}
    if abs(speeds[shafts.output]) > _STILL:
        sheet.values["ratio"] = round(shafts.input_speed / speeds[shafts.output], 10)
    sheet.values |= {"input": shafts.input, "output": shafts.output}
    efficiency = None if differential else scheme.efficiency(teeth, fixed, keys.friction)
    _enter_torques(sheet, keys, shafts, arms[shafts.input] / arms[shafts.output], efficiency)
    measure = "speed" if differential else "turns"
    sheet.values |= {f"{name}_{measure}": round(speed, 10) + 0.0 for name, speed in speeds.items()}  # no -0.0
    return {name: speed / shafts.input_speed for name, speed in speeds.items()}, shafts


def _differential(keys: PlanetaryKeys, names: list[str]) -> OuterShafts:
    """The faster of the two given shafts counts as the input."""
    given = {name: speed for name, speed in dict(keys.speeds or {}).items() if speed is not None}
    if len(given) != 2 or len(set(given.values())) < 2:
        example = Change({"speeds": {"sun": 1000, "ring": -100}})
        raise Infeasible("speeds", "must give two shafts two different speeds", example)
    faster, slower = sorted(given, key=lambda name: -abs(given[name]))
    output = next(name for name in names if name not in given)
    return OuterShafts(faster, output, slower, given[faster], given[slower])


def _enter_torques(
    sheet: DataSheet, keys: PlanetaryKeys, shafts: OuterShafts, gain: float, efficiency: float | None
) -> None:
    """`gain` is the ratio with the third shaft held. A differential has no `efficiency`: its torques are ideal."""
    torque, given = keys.torque, ["torque"]
    if torque == PlanetaryKeys.model_fields["torque"].default and is_loaded(keys):
        real_gain = abs(gain) * (efficiency if efficiency and efficiency > 0 else 1)
        torque, given = keys.input_torque or (keys.output_torque or 0) / real_gain, []
    output_torque = -torque * gain
    if efficiency is not None:
        sheet.values["efficiency"] = max(efficiency, 0.0)
        output_torque *= max(efficiency, 0.0)
        if efficiency <= 0:
            sheet.warn("self_locking", "Friction locks this train: it cannot be driven from this side.")
    sheet.values |= {
        f"{shafts.input}_torque": torque,
        f"{shafts.output}_torque": output_torque,
        f"{shafts.third}_torque": -torque - output_torque,
    }
    losses = () if efficiency is None else ("friction",)
    sheet.assume(["efficiency"], *losses)
    sheet.assume([f"{shafts.input}_torque"], *given)
    sheet.assume([f"{shafts.output}_torque", f"{shafts.third}_torque"], *given, *losses)
