"""The gears of one planetary stage, cut for one center distance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from gearcad.analysis.planetary import Mesh, Stage
from gearcad.errors import Vary
from gearcad.keys.features import BoreTable
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gauging import Gauge, distance_play, enter_made_backlash, thickness_play
from gearcad.parts.gear_cutting import GearCutting, warn_of_contact_ratio, warn_of_striking_tips
from gearcad.parts.wheels import Blank, CylindricalGear, helix_width
from gearcad.profiles import pairs
from gearcad.profiles.involute import Gear, Tooth

_SEAT = 0.5  # the usual bore of a gear that rides on a pin, as a share of its root diameter


@dataclass
class Train:
    """What all stages of a drive share. The lists have an entry for each gear, in the order of `teeth`."""

    sheet: DataSheet
    gears: list[Gear]
    modules: list[float]
    widths: list[float]
    shortenings: list[float | None]  # tip shortening in modules; None until an automatic one is found
    herringbone: bool
    groove: float
    tolerance: float
    tables: Mapping[str, BoreTable]  # the features that the design gives, by the name of the part
    gauges: list[Gauge]
    teeth: dict[int, Tooth] = field(default_factory=dict)  # filled in as the gears are cut

    def pair(self, mesh: Mesh) -> tuple[Gear, Gear]:
        """The gears of a mesh as pinion and mate. A ring is always the mate."""
        wheel, planet = self.gears[mesh.wheel], self.gears[mesh.planet_row]
        return (planet, wheel) if mesh.internal else (wheel, planet)


def cut_gears(train: Train, stage: Stage, distance: float, behind_shifts: Vary | None) -> dict[int, CylindricalGear]:
    """The stage's gears, by their places in `teeth`.

    `behind_shifts` is the key that a refusal should name if the shifts were solved from it.
    """
    names = {mesh.wheel: mesh.name for mesh in stage.meshes} | dict.fromkeys(stage.planet_rows, f"{stage.prefix}planet")
    all_names = [names.get(i, "") for i in range(len(train.gears))]
    cuttings = {
        i: GearCutting(
            train.sheet, train.modules[i], train.tolerance, all_names, train.gears, behind_shifts, train.gauges
        )
        for i in names
    }
    # The external gears come first, since a ring's tips are shortened to suit its planet's fillet.
    for i in sorted(names):
        if not train.gears[i].internal:
            train.teeth[i] = cuttings[i].external(i, _tip_shortening(train, stage, i, names[i]))
    for mesh in stage.meshes:
        if mesh.internal:
            ring, planet = mesh.wheel, train.teeth[mesh.planet_row]
            cut = cuttings[ring].ring(ring, train.shortenings[ring], planet, planet.gear.teeth)
            train.teeth[ring], train.shortenings[ring] = cut
    for i in names:
        mates = [(train.teeth[mate].gear, distance / train.modules[i]) for mate in _mates(stage, i)]
        train.teeth[i] = cuttings[i].cleared(i, train.teeth[i], mates)
    for mesh in stage.meshes:
        _enter_contact_ratio(train, mesh, distance)
        _enter_backlash(train, mesh, distance)
    return {i: cuttings[i].wheel(i, train.teeth[i], _blank(train, stage, i, name)) for i, name in names.items()}


def _mates(stage: Stage, gear: int) -> list[int]:
    own = [mesh for mesh in stage.meshes if gear in (mesh.wheel, mesh.planet_row)]
    return [mesh.planet_row if gear == mesh.wheel else mesh.wheel for mesh in own]


def _tip_shortening(train: Train, stage: Stage, gear: int, name: str) -> float:
    """Tip shortening of an external gear. The automatic one keeps the bottom clearance in all its external meshes."""
    if (given := train.shortenings[gear]) is not None:
        return given
    own = [mesh for mesh in stage.meshes if gear in (mesh.wheel, mesh.planet_row) and not mesh.internal]
    loss = max((pairs.bottom_clearance_loss(*train.pair(mesh)) for mesh in own), default=0.0)
    if loss > 1e-9:
        message = f"The {name}'s tips are shortened by {loss:.4g} modules, to keep the bottom clearance."
        train.sheet.note("tip_shortening", message)
    train.shortenings[gear] = loss
    return loss


def _blank(train: Train, stage: Stage, gear: int, name: str) -> Blank:
    """Planets need a bore for their pins, and a second sun one for the stub of the first carrier."""
    root_radii = [module * each.root_circle_radius for module, each in zip(train.modules, train.gears, strict=True)]
    internal = train.gears[gear].internal
    if gear in stage.planet_rows:
        seat = _SEAT * min(root_radii[row] for row in stage.planet_rows)
    elif stage.prefix and not internal:
        seat = _SEAT * root_radii[gear]
    else:
        seat = 0.0
    table, width = train.tables[name], train.widths[gear]
    return Blank(name, table, width, herringbone=train.herringbone, internal=internal, seat=seat, groove=train.groove)


def _enter_contact_ratio(train: Train, mesh: Mesh, distance: float) -> None:
    """Enter the transverse contact ratio of a mesh. The drive's contact ratio is the least total of any mesh.

    The overlap ratio is ε_β = b sin β / (π m_n), as in ISO 21771.
    """
    wheel, planet, module = train.teeth[mesh.wheel], train.teeth[mesh.planet_row], train.modules[mesh.wheel]
    pinion, mate = (planet, wheel) if mesh.internal else (wheel, planet)
    transverse = pairs.contact_ratio(pinion, mate, distance / module)
    width = helix_width(min(train.widths[mesh.wheel], train.widths[mesh.planet_row]), train.herringbone, train.groove)
    overlap = width * abs(math.sin(wheel.gear.helix_angle)) / (math.pi * module) if transverse else 0.0
    values = train.sheet.values
    values["contact_ratio"] = min(values.get("contact_ratio", math.inf), transverse + overlap)
    values[f"{mesh.name}_contact_ratio"] = transverse
    warn_of_contact_ratio(train.sheet, transverse, overlap, f" of the {mesh.name}")
    warn_of_striking_tips(train.sheet, (pinion, mate), distance, module, f" of the {mesh.name}")


def _enter_backlash(train: Train, mesh: Mesh, distance: float) -> None:
    """Enter the least and the greatest backlash of a mesh whose gears have a thickness fit."""
    places, module = (mesh.wheel, mesh.planet_row), train.modules[mesh.wheel]
    if train.gauges[mesh.wheel].allowances:
        by_thickness = thickness_play([train.gears[i] for i in places], module, [train.gauges[i] for i in places])
        enter_made_backlash(train.sheet, by_thickness, [distance_play(*train.pair(mesh), module, distance)], mesh.name)
