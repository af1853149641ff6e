"""Solve `tip_relief = "auto"` and `crowning = "auto"`, in the tables of a drive's involute gears, for its load."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from gearcad.drives.layout import Layout
from gearcad.errors import Change, Infeasible
from gearcad.geometry.rounding import significant
from gearcad.keys.features import InvoluteFeatures
from gearcad.keys.load import part_tables, table_of, with_tables
from gearcad.keys.rules import AUTO, AnyKeys, with_values, written
from gearcad.model import ROW_PREFIXES, Values

if TYPE_CHECKING:
    from gearcad.loading.modifications import Modification

_LEAST_GROUND = 0.003  # millimeters
_KEYS = ("tip_relief", "crowning")
_SMALLEST = 0.0001  # mm, which is the least that those keys take
_GROWTH = 1.08  # of an amount that the full analysis finds too small
_MOST_ROUNDS = 5
_NO_LOAD = 0.002  # of a mesh's load, on a tip edge

Amounts = dict[str, dict[str, float | None]]
"""Values of keys, by the name of their table."""


def with_solved_flanks(keys: AnyKeys, lay_out: Callable[[AnyKeys], Layout], on_trial: bool) -> Layout:
    """The layout of the keys, with numbers for those that are "auto". A design on trial does without them."""
    tables = {name: each for name, each in part_tables(keys).items() if isinstance(each, InvoluteFeatures)}
    left_open = {name: [key for key in _KEYS if getattr(each, key) == AUTO] for name, each in tables.items()}
    if not (left_open := {name: found for name, found in left_open.items() if found}):
        return lay_out(keys)

    def with_amounts(amounts: Amounts) -> Layout:
        changed = {name: with_values(tables[name], **own) for name, own in amounts.items()}
        return lay_out(with_tables(keys, changed))

    unmodified: Amounts = {name: dict.fromkeys(_with_length(found)) for name, found in left_open.items()}
    plain, full_keys = with_amounts(unmodified), [f"{name}.{key}" for name, own in left_open.items() for key in own]
    if not plain.load:
        without = Change({f"{name}.{key}": None for name, own in unmodified.items() for key in own})
        torque = Change({"input_torque": significant(3 * plain.mechanism.module**3, 1)})
        problem = 'is solved for a load, so "auto" needs a pair of gears with an input_torque or an output_torque'
        raise Infeasible(full_keys[0], problem, torque, without, code="alone")
    loaded = {table_of(keys, part) for part in plain.load.materials if "second_gear" not in plain.parts[part].values}
    if idle := next((name for name in left_open if name not in loaded), None):
        problem = 'can be "auto" only on a gear that bears the load, and is in no cluster'
        raise Infeasible(
            f"{idle}.{left_open[idle][0]}", problem, Change({f"{idle}.{key}": None for key in unmodified[idle]})
        )
    if on_trial:
        return plain
    layout, amounts = _solved(plain, tables, left_open, with_amounts, full_keys[0])
    listed = [
        f"{name}.{key} = {written(amount)}" if amount else f"no {name}.{key}"
        for name, own in amounts.items()
        for key, amount in own.items()
        if amount or key in _KEYS
    ]
    message = f"Solved for the least transmission error under load: {', '.join(listed)}."
    if 0 < max(own.get(key) or 0.0 for own in amounts.values() for key in _KEYS) < _LEAST_GROUND:
        message += " That is less than the errors of ground teeth, so it is hardly worth making."
    layout.sheet.note("solved_flanks", message)
    return layout


def _with_length(keys: list[str]) -> list[str]:
    return [*keys, "tip_relief_length"] if "tip_relief" in keys else keys


def _solved(
    plain: Layout,
    tables: Mapping[str, InvoluteFeatures],
    left_open: Mapping[str, list[str]],
    with_amounts: Callable[[Amounts], Layout],
    first_key: str,
) -> tuple[Layout, Amounts]:
    """Search with the quick model. Then cut those teeth, and take more off wherever the full analysis loads an edge."""
    from gearcad.clearance.tooth_meters import ToothMeters
    from gearcad.loading.analysis import loaded_cycle, too_much_torque
    from gearcad.loading.cycle import BeyondLinearRange
    from gearcad.loading.drivetrain import elastic_flanks
    from gearcad.loading.equilibrium import NoEquilibrium
    from gearcad.loading.figures import bearing_ends, edge_shares
    from gearcad.loading.modifications import Wanted, best_modifications

    case, mechanism = plain.load, plain.mechanism.as_assembled
    assert case
    table = {part: table_of(plain.sheet.keys, part) or "" for part in case.materials}
    wanted = {}
    for part, name in table.items():
        if name in left_open:
            length, height = tables[name].tip_relief_length, _involute_height(plain.parts[part].values)
            wanted[part] = Wanted("tip_relief" in left_open[name], "crowning" in left_open[name], length, height)
    try:
        found = best_modifications(mechanism, case, elastic_flanks(ToothMeters(mechanism), case), wanted)
        amounts = {
            table[part]: _rounded(own, left_open[table[part]], bool(wanted[part].tip_relief_length))
            for part, own in found.items()
        }
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            layout = with_amounts(amounts)
            mechanism = layout.mechanism.as_assembled
            cycle = loaded_cycle(mechanism, case, elastic_flanks(ToothMeters(mechanism), case))[0]
            too_small = [(table[part], "tip_relief") for part, share in edge_shares(cycle).items() if share > _NO_LOAD]
            too_small += [(name, "crowning") for name in amounts if bearing_ends(cycle)]
            too_small = [(name, key) for name, key in too_small if amounts.get(name, {}).get(key)]
            if not too_small or not rounds_left:
                break
            for name, key in set(too_small):
                amounts[name][key] = significant(_GROWTH * (amounts[name][key] or 0), 3)
    except BeyondLinearRange as fault:
        key, torque = too_much_torque(case, fault)
        problem = f"cannot be solved, since under this torque {fault.what}"
        raise Infeasible(first_key, problem, Change({key: torque}), code="overload") from None
    except NoEquilibrium:
        without = Change({f"{name}.{key}": None for name, own in left_open.items() for key in _with_length(own)})
        raise Infeasible(first_key, "cannot be solved, since no teeth hold the torque", without) from None
    return layout, amounts


def _involute_height(gear: Values) -> float:
    """From the form circle to the tip; or the less of the two, on a stepped planet."""
    rows = [row for row in ROW_PREFIXES if f"{row}form_diameter" in gear]
    return min(abs(gear[f"{row}tip_diameter"] - gear[f"{row}form_diameter"]) / 2 for row in rows)


def _rounded(found: Modification, keys: list[str], is_length_given: bool) -> dict[str, float | None]:
    amounts = {key: significant(getattr(found, key), 3) if getattr(found, key) >= _SMALLEST else None for key in keys}
    if "tip_relief" in keys:
        amounts["tip_relief"] = amounts["tip_relief"] or _SMALLEST
        amounts["tip_relief_length"] = (
            found.tip_relief_length if is_length_given else significant(found.tip_relief_length, 3)
        )
    return amounts
