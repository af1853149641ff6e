"""Random designs of each kind, from the range that users bring and out to its edges."""

import math
from random import Random

MODULES = (0.2, 0.5, 1, 1.5, 2, 3, 5, 8, 20)


def _maybe(random: Random, chance: float, **keys: object) -> dict:
    return keys if random.random() < chance else {}


def _play(random: Random, module: float) -> dict:
    return _maybe(random, 0.8, backlash=round(module * random.choice([0.02, 0.05, 0.2]), 4))


def _hub(random: Random, diameter: float, module: float) -> dict:
    """Features for a gear of about this diameter."""
    bore = float(f"{diameter * random.uniform(0.15, 0.4):.2g}")
    table = {"bore": bore} | _maybe(random, 0.4 * (8 < bore < 110), keyway=True)
    return table | _maybe(random, 0.3, hub_diameter=round(1.9 * bore, 3)) | _maybe(random, 0.15, chamfer=0.25 * module)


def _finish(random: Random, diameter: float, width: float, module: float) -> dict:
    """Work on the teeth and the body of a wheel."""
    table = _maybe(random, 0.4, tip_relief=0.01 * module) | _maybe(random, 0.4, crowning=0.005 * module)
    table |= random.choice([{}, {"tip_chamfer": 0.08 * module}, {"tip_radius": 0.15 * module}])
    if diameter > 30 * module:
        web = {"web_thickness": width / 3, "web_holes": random.choice([3, 6])}
        bolts = {"bolt_circle": 0.6 * diameter, "bolt_diameter": 0.06 * diameter}
        table |= {"bore": 0.2 * diameter} | random.choice([web, bolts, {"flat": 0.18 * diameter}])
    return table


def involute(random: Random) -> dict:
    module, teeth = random.choice(MODULES), random.choice([6, 9, 12, 14, 17, 19, 23, 30])
    form = random.choice(["gear", "pair", "pair", "pair", "ring", "lone ring", "rack"])
    mate = teeth + random.choice([0, 3, 11, 25, 60, 140] if form != "ring" else [6, 12, 25, 50])
    keys = {"module": module, "face_width": module * random.choice([1, 4, 8, 15]), **_play(random, module)}
    keys["teeth"] = {"gear": random.choice([teeth, mate]), "lone ring": mate + 20}.get(form, [teeth, mate])
    keys |= {"internal": True} if "ring" in form else {"rack": True} if form == "rack" else {}
    if random.random() < 0.5:
        keys |= {"helix_angle": random.choice([-1, 1]) * random.choice([0.01, 8, 15, 30, 45])}
        keys |= _maybe(random, 0.25, herringbone=True)
    keys |= _maybe(random, 0.3, pressure_angle=random.choice([14.5, 17.5, 22.5, 25]))
    keys |= _maybe(random, 0.15, root_radius=random.choice([0, 0.1]))
    shift = round(random.uniform(-0.3, 0.6), 2)
    if form in ("pair", "ring") and random.random() < 0.3:
        plain = (mate + (teeth if form == "pair" else -teeth)) / 2 / math.cos(math.radians(keys.get("helix_angle", 0)))
        keys |= {"center_distance": round(module * (plain + random.uniform(-0.2, 0.6)), 3)}
        keys |= _maybe(random, 0.3, profile_shift=0)
        if random.random() < 0.08:  # all but out of mesh
            apart = random.uniform(1.5, 2.2) * (1 if form == "pair" else -1)
            keys |= {"center_distance": round(module * (plain + apart), 3), "profile_shift": 0}
    else:
        keys |= _maybe(random, 0.5, profile_shift=shift)
    if form == "pair" and "helix_angle" not in keys:
        keys |= _maybe(random, 0.1, arch_radius=1.5 * keys["face_width"])
    if form == "pair":
        keys |= _maybe(random, 0.3, wheel=_finish(random, module * mate, keys["face_width"], module))
    if form != "lone ring":
        keys |= _maybe(random, 0.4, **{"gear" if form == "gear" else "pinion": _hub(random, module * teeth, module)})
    return keys


def novikov(random: Random) -> dict:
    teeth, module = random.choice([7, 10, 14, 19, 25]), random.choice([1.6, 2.5, 4, 8, 16])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([0, 9, 30])]}
    keys |= {
        "rack": random.choice(["gost-15023", "gbt-12759", "jb-929"]),
        **_maybe(random, 0.3, backlash=0.05 * module),
    }
    keys |= {"helix_angle": random.choice([-1, 1]) * random.choice([8, 12, 20, 35])}
    return keys | {"overlap_ratio": random.choice([1, 1.3, 2.2])} | _maybe(random, 0.2, herringbone=True)


def harmonic(random: Random) -> dict:
    teeth, module = random.choice([40, 60, 75, 100, 130]), random.choice([0.15, 0.5, 1, 2])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([2, 2, 4 if teeth > 90 else 2])]}
    keys |= {"tooth_modification": random.choice(["fitted", "trapezoid", "none"]), **_play(random, module)}
    keys |= {"generator": random.choice(["cam", "rollers", "discs"]), **_maybe(random, 0.3, fixed="flexspline")}
    return keys | _maybe(random, 0.4, cup_length=round(module * teeth * random.uniform(0.4, 1), 1))


def precession(random: Random) -> dict:
    teeth, module = random.choice([9, 15, 22, 29, 44, 59]), random.choice([1, 3, 6])
    keys = {"teeth": [teeth, teeth + random.choice([1, 1, 1, 2 if teeth > 12 else 1])]}
    keys |= _maybe(random, 0.3, clearance=random.choice([0, 0.03 * module]))
    keys |= _maybe(random, 0.3, nutation_angle=round(random.uniform(35, 80) / teeth, 2))
    if teeth > 14 and random.random() < 0.4:
        return keys | {"central_profile": "involute", "module": module}
    return keys | {"roller_circle_diameter": module * teeth} | _maybe(random, 0.3, roller_diameter=1.2 * module)


def precession_2kh(random: Random) -> dict:
    first = random.choice([12, 16, 21, 27])
    second = first + random.choice([-3, -1, 1, 4])
    keys = {"teeth": [first - 1, first, second, second - 1], "cone_distance": random.choice([25, 60, 150])}
    return keys | _maybe(random, 0.4, axoid_angle=random.choice([18, 30]))


def planetary(random: Random) -> dict:
    module = random.choice(MODULES[1:7])
    reach = {
        "simple": (3, 8),
        "stepped": (7, 14),
        "two_suns": (8, 40),
        "two_rings": (10, 60),
        "three_wheels": (50, 250),
    }
    scheme = random.choice(["simple"] * 4 + [*reach, "two_stage", "closed_differential"])
    keys = {"scheme": scheme, "module": module, "face_width": module * random.choice([4, 10]), **_play(random, module)}
    keys |= _maybe(random, 0.3, helix_angle=random.choice([-20, 12]))
    keys |= _maybe(random, 0.25, sun={"bore": 3 * module, "hub_diameter": 7 * module})
    if scheme == "simple" and random.random() < 0.6:
        sun, planet = random.choice([12, 18, 24, 36]), random.choice([12, 18, 24])
        keys |= {"teeth": [sun, planet, sun + 2 * planet], "planets": random.choice([1, 2, 3, 4])}
        return keys | {"fixed": random.choice(["ring", "sun", "carrier"])}
    return keys | {"ratio": round(random.uniform(*reach.get(scheme, (14, 35))), 1)}


def khv(random: Random) -> dict:
    teeth, module = random.choice([20, 30, 45, 70, 100]), random.choice(MODULES[1:7])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([1, 1, 2, 3])], **_play(random, module)}
    return keys | _maybe(random, 0.3, pressure_angle=random.choice([7, 14.5, 20]))


def cycloid(random: Random) -> dict:
    lobes, circle = random.choice([5, 9, 15, 24, 39, 59, 87]), random.choice([30, 80, 250])
    keys = {"teeth": [lobes, lobes + 1], "pin_circle_diameter": circle, "discs": random.choice([1, 2])}
    keys |= _maybe(random, 0.5, eccentricity=round(circle / 2 / (lobes + 1) * random.uniform(0.3, 0.85), 3))
    return keys | _maybe(random, 0.4, pin_diameter=round(circle / (lobes + 1) * random.uniform(0.6, 1.4), 2))


def crossed_helical(random: Random) -> dict:
    module, teeth = random.choice(MODULES), random.choice([5, 8, 13, 20])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([0, 7, 25])], **_play(random, module)}
    keys |= {"helix_angle": [random.choice([0, 25, 45, 60, 75]), random.choice([-15, 20, 45])]}
    return keys | {"face_width": module * random.choice([5, 9])} | _maybe(random, 0.4, profile_shift=[0.3, 0.1])


def worm(random: Random) -> dict:
    module, quotient = random.choice(MODULES[1:]), random.choice([8, 10, 12.5, 16])
    keys = {"module": module, "teeth": [random.choice([1, 1, 2, 2, 4]), random.choice([18, 25, 30, 40, 60, 80])]}
    keys |= {"worm_diameter": quotient * module, **_play(random, module), **_maybe(random, 0.3, hand="left")}
    keys |= _maybe(random, 0.3, worm_profile="involute") | _maybe(random, 0.3, hob_oversize=0.2 * module)
    return keys | _maybe(random, 0.4, face_width=round(module * quotient * random.uniform(0.5, 0.75), 2))


def bevel(random: Random) -> dict:
    module, teeth = random.choice(MODULES), random.choice([9, 12, 16, 24])
    mate = teeth + random.choice([0, 5, 18, 40, 70])
    keys = {"module": module, "teeth": [teeth, mate], **_play(random, module)}
    keys |= {"face_width": round(module * math.hypot(teeth, mate) / 2 * random.uniform(0.15, 0.33), 2)}
    keys |= _maybe(random, 0.4, shaft_angle=random.choice([30, 60, 100])) | _maybe(random, 0.3, profile_shift=0.3)
    keys |= _maybe(random, 0.4, wheel={"bore": round(0.2 * module * mate, 2)})
    return keys | _maybe(random, 0.5, spiral_angle=random.choice([-25, 15, 35]))


def hypoid(random: Random) -> dict:
    module, teeth = random.choice(MODULES[2:]), [random.choice([7, 9, 11, 15]), random.choice([33, 41, 47])]
    keys = {"module": module, "teeth": teeth, "spiral_angle": random.choice([-30, 15, 25, 33]), **_play(random, module)}
    keys |= {"face_width": round(module * teeth[1] * random.uniform(0.11, 0.16), 1)}
    return keys | {"offset": round(module * teeth[1] * random.uniform(-0.06, 0.18), 1)}


def imported(random: Random) -> dict:
    """An involute pair to be written and read back, and by how much it is then mounted too far apart."""
    module, teeth = random.choice(MODULES), random.choice([14, 18, 25])
    pair = {"module": module, "teeth": [teeth, teeth + random.choice([0, 12, 30])], **_play(random, module)}
    pair |= {"face_width": module * random.choice([2, 6]), **_maybe(random, 0.3, helix_angle=random.choice([-12, 25]))}
    pair |= _maybe(random, 0.3 * (pair["teeth"][1] > 40), internal=True)
    farther = module * random.choice([0, 0, 0.1, -0.2])
    return {"pair": pair, "format": random.choice(["stl", "stl", "3mf", "step"]), "farther": farther}


DRAWS = {
    each.__name__: each
    for each in (
        *(involute, novikov, harmonic, precession, precession_2kh, planetary),
        *(khv, cycloid, crossed_helical, worm, bevel, hypoid, imported),
    )
}
