"""Warn of a safety that is too low, and of a mesh that lies outside what the rating was checked on."""

import math
from collections.abc import Iterator

from gearcad.geometry.rounding import round_up
from gearcad.model import Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.meshings import Meshing, RunningGear
from gearcad.rating.flank import FITTING_RELIEF
from gearcad.rating.mesh import Mesh
from gearcad.rating.root import THINNEST_RIM, THINNEST_RING

_SLOW = 0.5  # m/s; under it, wear often ends the life first
_FEW_CYCLES = 3e6
_SLIGHT_RELIEF = 10.0  # µm, which is no more than the usual deviations
_LIGHT_LOAD = 50.0  # N/mm


def warn_of_limits(sheet: DataSheet, meshing: Meshing, mesh: Mesh, rating: Values) -> None:
    names = rating["bodies"]
    for symbol, code, harm in (("S_H", "pitting", "pitting"), ("S_F", "root_breakage", "a broken root")):
        for name, mate, safety in zip(names, names[::-1], rating[symbol], strict=True):
            if safety < (required := rating[f"{symbol}min"]):
                shown = math.floor(100 * safety) / 100
                # The root stress falls with the face width, and the contact stress with its square root.
                wider = round_up((required / safety) ** (2 if symbol == "S_H" else 1), 0.1)
                sheet.warn(
                    code,
                    f"The {name}'s safety against {harm} is {shown:.2f} with the {mate}, and {required:g} is required. "
                    f"That takes about {wider:g} times the face width, or a larger module, or a harder material.",
                )
    if rating["N"] > rating["N_S"]:
        sheet.warn(
            "resonance",
            f"The {names[0]} runs at {rating['N']:.2f} times the speed at which its mesh resonates. Above "
            f"{rating['N_S']:.2f}, the dynamic factor is a rough guide that no published case checks.",
        )
    if reasons := list(_outside_the_method(meshing, mesh, rating)):
        sheet.warn(
            "rating_uncertain", f"The rating of the {names[0]} with the {names[1]} is uncertain: {'; '.join(reasons)}."
        )
    mate = meshing.gears[1]
    if mate.gear.internal:
        sheet.note(
            "ring_rating",
            f"The {mate.name}'s root is rated by a substitute rack, which one weak published case checks.",
        )
    if mate.is_rack:
        sheet.note(
            "rack_rating", f"The {mate.name} is rated as a very large gear, over its whole length and one way only."
        )


def _outside_the_method(meshing: Meshing, mesh: Mesh, rating: Values) -> Iterator[str]:
    if rating["epsilon_alpha"] / mesh.base_helix_cosine**2 >= 2 and rating["epsilon_beta"] < 1:
        yield "two pairs of teeth always bear, which no published case checks"
    if rating["beta"] > 30 + 1e-9 or not 15 - 1e-9 <= math.degrees(mesh.pressure_angle) <= 25 + 1e-9:
        yield "the method is for pressure angles from 15° to 25°, and helix angles up to 30°"
    if rating["v"] < _SLOW:
        yield f"at {rating['v']:.2g} m/s, wear may end the life before pitting does"
    if min(rating["N_L"]) < _FEW_CYCLES:
        yield f"a life of {min(rating['N_L']):.2g} cycles is limited, which no published case checks"
    if rating["F_t"] * rating["K_A"] / rating["b"] < _LIGHT_LOAD and rating["v"] > 3:
        yield "the load is so light that the teeth may rattle"
    if max(rating["q_s"]) >= 8:
        yield "a root fillet is sharper than the stress correction factor covers"
    deflection = rating["F_t"] * rating["K_A"] * rating["K_gamma"] / rating["b"] / rating["c_gamma_alpha"]
    if max(mesh.tip_relief) > max(FITTING_RELIEF[1] * deflection, _SLIGHT_RELIEF):
        yield f"a tip relief is over twice the deflection of {deflection:.0f} µm, so fewer teeth bear than are counted"
    for gear, rim, depth in zip(meshing.gears, mesh.rim, mesh.depth, strict=True):
        if rim < (THINNEST_RING * mesh.module if gear.gear.internal else THINNEST_RIM * depth):
            yield f"the {gear.name}'s rim is thinner than the rim factor covers"
        if "keyway_depth" in gear.values and rim - gear.values["keyway_depth"] < depth:
            yield f"the {gear.name}'s keyway lies close under its roots, and is not rated"
        if _wall_to_holes(gear, rim) < depth:
            yield f"the {gear.name}'s bolt holes lie close under its roots, and are not rated"


def _wall_to_holes(gear: RunningGear, rim: float) -> float:
    values = gear.values
    if "bolt_diameter" not in values:
        return math.inf
    to_centers = (
        rim - values["bolt_height"]
        if gear.is_rack
        else abs(values["root_diameter"] - values["bolt_circle_diameter"]) / 2
    )
    return to_centers - values["bolt_diameter"] / 2
