"""The parts and the motion of a K-H-V drive: an involute satellite orbits in a ring of as little as one tooth more."""

import math
from dataclasses import replace
from functools import partial

from gearcad.casing.core import FRAME, Recess, Ring
from gearcad.casing.housing import encase
from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.khv.keys import TEETH, KHVKeys
from gearcad.drives.khv.mesh import SOLVED_KEYS, solved_mesh
from gearcad.drives.layout import Layout, usual_advice
from gearcad.drives.orbiting.discs import OrbitingDisc, disc_support
from gearcad.drives.orbiting.eccentric import ECCENTRIC, disc_pack, disc_width
from gearcad.drives.sizing.pitch import given_module, required_module
from gearcad.drives.sizing.ratio import orbiting_teeth
from gearcad.errors import Change, Infeasible, ProfileFault, Vary
from gearcad.geometry.rounding import round_up, significant
from gearcad.hardware.kit import UP, Kit
from gearcad.keys.gears import face_widths
from gearcad.model import AssemblyStep, Body, Mechanism, Pair
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gauging import toleranced
from gearcad.parts.gear_cutting import GearCutting, warn_of_contact_ratio, warn_of_striking_tips
from gearcad.parts.motions import turning
from gearcad.parts.rollers import least_seat, need_more_rollers
from gearcad.parts.wheels import Blank
from gearcad.profiles import pairs
from gearcad.profiles.close_mesh import CloseMesh
from gearcad.profiles.involute import Gear, Tooth, closely_cut_ring, external_tooth
from gearcad.profiles.orbits import Orbit

_BOTTOM_CLEARANCE = 0.25  # modules
_POSES = 12  # in one pitch of the ring
_LEFT_OUT = (
    "a frame and a cover, the bearings of both shafts, a counterweight, and all that holds the satellite endwise"
)


def lay_out(keys: KHVKeys, sheet: DataSheet) -> Layout:
    keys = sheet.fill(keys, teeth=orbiting_teeth(sheet, keys.teeth, keys.ratio, TEETH))
    keys = sheet.fill(keys, module=required_module(given_module(keys, sheet)))
    module, (z1, z2) = keys.module, keys.teeth
    need_more_rollers(z1, z2)
    width = face_widths(keys.face_width or disc_width(keys.satellite, keys.casing, module * z2 / 10), 1, module)[0]
    mesh, tolerance = solved_mesh(keys, sheet), sheet.chord_error(module)
    thinning = _thinning(keys, sheet, mesh)
    sheet.resolved |= {"face_width": width, "tooth_thinning": thinning}

    teeth = _cut(keys, mesh, thinning)
    gears, gauges = toleranced(sheet, [tooth.gear for tooth in teeth], [module] * 2, keys.accuracy_class)
    cutting = GearCutting(sheet, module, tolerance, ("satellite", "ring"), gears, gauges=gauges)
    teeth = [cutting.cleared(i, teeth[i], [(teeth[1 - i].gear, mesh.center_distance)]) for i in (0, 1)]
    orbit = Orbit(z1, z2, eccentricity=module * mesh.center_distance)
    seat = max(0.4 * module * teeth[0].gear.root_circle_radius, least_seat(orbit.eccentricity, module))
    satellite = cutting.wheel(0, teeth[0], Blank("satellite", keys.satellite, width, seat=seat)).part
    ring = cutting.wheel(1, teeth[1], Blank("ring", keys.ring, width, internal=True, rim=max(3, z2 / 16))).part
    disc = OrbitingDisc(orbit, satellite, width, module, sheet.play, Change({"teeth": [z2 - 1, z2]}))

    contact_ratio = pairs.contact_ratio(teeth[0], teeth[1], mesh.center_distance)
    warn_of_contact_ratio(sheet, contact_ratio, 0)
    warn_of_striking_tips(sheet, teeth, orbit.eccentricity, module)
    sheet.values |= {
        "module": module,
        "ratio": -z1 / (z2 - z1),
        "center_distance": orbit.eccentricity,
        "working_pressure_angle": math.degrees(mesh.working_angle),
        "transverse_contact_ratio": contact_ratio,
        "contact_ratio": contact_ratio,
        "tooth_thinning": thinning,
        "backlash": keys.backlash,
    }
    kit = Kit(sheet, tolerance, [Vary("module", module, significant(module + 100 / z2, 2))])
    bodies, fits = (_in_casing if keys.casing else _without_casing)(keys, kit, disc, Body("ring", ring, turning(0)))
    mechanism = Mechanism(
        bodies,
        module,
        [Pair("satellite", "ring"), *fits],
        cycle=2 * math.pi / z2,
        output="output_shaft" if keys.casing else "output_disc",
        steps=_POSES,
        input=ECCENTRIC,
    )
    advice = partial(_advice, thinning, float(mesh.thinning))
    left_out, support = "" if keys.casing else _LEFT_OUT, disc_support([mechanism.body("satellite")])
    return Layout(sheet, kit.completing(mechanism), advice, left_out=left_out, support=support)


def _without_casing(keys: KHVKeys, kit: Kit, disc: OrbitingDisc, ring: Body) -> tuple[list[Body], list[Pair]]:
    fits: list[Pair] = []
    if kit.given("satellite.bearing"):
        pack = disc_pack(kit, disc, 1, disc.disc.values["root_diameter"] / 2)
        satellite, *shafts = *pack.discs, *pack.bare(kit, disc.module)
    else:
        tables = keys.eccentric, keys.output_disc
        (satellite, *shafts), fits = disc.bodies(kit.sheet, 1, keys.output_pins, keys.output_pin_diameter, tables)
    return [satellite, ring, *shafts], [*fits, Pair("ring", "output_disc", fit=True)]


def _in_casing(keys: KHVKeys, kit: Kit, disc: OrbitingDisc, ring: Body) -> tuple[list[Body], list[Pair]]:
    """The satellite. The kit gets all other bodies. The ring is as wide as the satellite, so the cover stands back."""
    root = round_up(ring.part.values["root_diameter"] / 2)
    pack = disc_pack(kit, disc, 1, disc.disc.values["root_diameter"] / 2)
    core = pack.core(Ring(ring, 0, disc.width), root, root, [AssemblyStep(ring.name, FRAME, UP)])
    encase(kit, replace(core, recesses=[Recess(root, -kit.gap), *core.recesses]))
    return pack.discs, []


def _thinning(keys: KHVKeys, sheet: DataSheet, mesh: CloseMesh) -> float:
    if keys.tooth_thinning != "auto":
        return keys.tooth_thinning
    sheet.note("tooth_thinning", f"The teeth are thinned by {mesh.thinning:.4f} modules in all, so that the pair fits.")
    return float(mesh.thinning)


def _cut(keys: KHVKeys, mesh: CloseMesh, thinning: float) -> list[Tooth]:
    """The teeth of the satellite and the ring. They share the thinning and the backlash equally."""
    satellite, ring = (
        Gear(
            keys.teeth[i],
            mesh.pressure_angle,
            helix_angle=0,
            shift=mesh.shifts[i],
            addendum=mesh.addendum - outward * mesh.equalizing,
            dedendum=mesh.addendum + _BOTTOM_CLEARANCE,
            thinning=(thinning + keys.backlash / keys.module) / 2,
            internal=outward < 0,
        )
        for i, outward in enumerate((1, -1))
    )
    try:
        return [external_tooth(satellite), closely_cut_ring(ring)]
    except ProfileFault as fault:
        given = [key for key in (*SOLVED_KEYS, "tooth_thinning", "backlash") if key in keys.model_fields_set]
        remedies = *(Change({key: None}) for key in given), Change(dict.fromkeys(given))
        raise Infeasible("profile_shift and addendum", f"a gear cannot be cut: {fault}", *remedies) from None


def _advice(thinning: float, needed: float, result: CheckResult) -> str:
    if result.verdict != Verdict.INTERFERENCE:
        return usual_advice(result)
    if thinning < needed - 1e-6:
        return (
            f"The shifts do not open the spaces enough for this center distance: tooth_thinning must be {needed:.4f}."
        )
    return f"The tips strike each other or a fillet. Leave out {', '.join(SOLVED_KEYS)} to have them solved."
