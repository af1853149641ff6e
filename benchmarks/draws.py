"""Random designs of each kind.

An ordinary design gives only sizes and a catalog's tooth form, so it must build and pass its check. A strained one
adds what a user may get wrong, or a key from anywhere in its range. It may be refused, or fail its check.
"""

import math
from random import Random

from casings import CASED_DRAWS

from gearcad.drives import KINDS
from gearcad.keys.advice import changed
from gearcad.keys.rules import Number, all_rules

MODULES = (0.2, 0.5, 1, 1.5, 2, 3, 5, 8, 20)
# Full-depth and stub teeth, as catalogs have them.
FORMS = (
    *[{}] * 3,
    {"pressure_angle": 14.5},
    {"pressure_angle": 14.5, "dedendum": 1.157},
    {"pressure_angle": 25},
    {"dedendum": 1.157},
    {"dedendum": 1.2},
    {"dedendum": 1.4},
    {"addendum": 0.8, "dedendum": 1.0},
)


def _maybe(random: Random, chance: float, **keys: object) -> dict:
    return keys if random.random() < chance else {}


def _play(random: Random, module: float) -> dict:
    return _maybe(random, 0.6, backlash=round(module * random.choice([0.02, 0.05, 0.2]), 4))


def _form(random: Random, module: float) -> dict:
    return {"module": module, **random.choice(FORMS), **_play(random, module)}


def _hub(random: Random, diameter: float, module: float) -> dict:
    """Features for a gear of about this diameter."""
    bore = float(f"{diameter * random.uniform(0.15, 0.3):.2g}")
    table = {"bore": random.choice([bore, f"{bore / 25.4:.2g} in"])} | _maybe(
        random, 0.5 * (9 < bore < 160), keyway=True
    )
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


def involute(random: Random, strained: bool) -> dict:
    module, teeth = random.choice(MODULES), random.choice([12, 14, 17, 19, 23, 30, 48] + [6, 9] * strained)
    form = random.choice(["gear", "pair", "pair", "pair", "ring", "lone ring", "rack"])
    mate = teeth + random.choice([0, 3, 11, 25, 60, 140] if form != "ring" else [16, 25, 50] + [6] * strained)
    width = module * random.choice([1, 4, 8, 15])
    keys = {**_form(random, module), "face_width": width}
    keys["teeth"] = {"gear": random.choice([teeth, mate]), "lone ring": mate + 20}.get(form, [teeth, mate])
    keys |= {"internal": True} if "ring" in form else {"rack": True} if form == "rack" else {}
    if random.random() < 0.5:
        keys |= {"helix_angle": random.choice([-1, 1]) * random.choice([0.01, 8, 15, 30, 45])}
        keys |= _maybe(random, 0.25, herringbone=True)
    radii = [count / 2 / math.cos(math.radians(keys.get("helix_angle", 0))) for count in (teeth, mate)]
    plain = radii[1] + (radii[0] if form == "pair" else -radii[0])
    if form == "pair":
        keys |= _maybe(random, 0.3, center_distance=round(module * (plain + random.uniform(-0.1, 0.5)), 3))
    if form != "lone ring":
        keys |= _maybe(random, 0.4, **{"gear" if form == "gear" else "pinion": _hub(random, module * teeth, module)})
    if not strained:
        return keys

    keys |= _maybe(random, 0.15, root_radius=random.choice([0, 0.1]))
    if form == "pair" and random.random() < 0.4:  # a hub that passes the mate's tips by a hair, or does not
        hub = 2 * module * (radii[0] - keys.get("addendum", 1) + random.choice([-0.03, -0.005, 0.005, 0.03]))
        keys.pop("center_distance", None)
        return keys | {"face_width": [width, random.choice([1, 1.6]) * width], "pinion": {"hub_diameter": hub}}
    if form in ("pair", "ring") and random.random() < 0.4:  # mounted wrongly, and at times all but out of mesh
        apart = random.choice([random.uniform(-0.2, 0.6), random.uniform(1.5, 2.2) * (1 if form == "pair" else -1)])
        return keys | {"center_distance": round(module * (plain + apart), 3), "profile_shift": 0}
    keys |= _maybe(random, 0.5, profile_shift=round(random.uniform(-0.3, 0.6), 2))
    if form == "pair":
        keys |= _maybe(random, 0.3 * ("helix_angle" not in keys), arch_radius=1.5 * width)
        keys |= _maybe(random, 0.5, wheel=_finish(random, module * mate, width, module))
    return keys


def novikov(random: Random, strained: bool) -> dict:
    teeth, module = random.choice([10, 14, 19, 25] + [7] * strained), random.choice([1.6, 2.5, 4, 8, 16])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([0, 9, 30])]}
    keys |= {
        "rack": random.choice(["gost-15023", "gbt-12759", "jb-929"]),
        **_maybe(random, 0.3, backlash=0.05 * module),
    }
    keys |= {"helix_angle": random.choice([-1, 1]) * random.choice([8, 12, 20, 35])}
    return keys | {"overlap_ratio": random.choice([1, 1.3, 2.2])} | _maybe(random, 0.2, herringbone=True)


def harmonic(random: Random, strained: bool) -> dict:
    teeth, module = random.choice([40, 64, 75, 100, 130]), random.choice([0.15, 0.5, 1, 2])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([2, 4 if teeth > 60 else 2])]}
    keys |= {"tooth_modification": random.choice(["fitted", "trapezoid", "none"]), **_play(random, module)}
    keys |= {"generator": random.choice(["cam", "rollers", "discs"]), **_maybe(random, 0.3, fixed="flexspline")}
    if keys["generator"] != "cam":
        keys |= _maybe(random, 0.5, generator_angle=random.choice([0, 15, 25, 38]))
    return keys | _maybe(random, 0.4, cup_length=round(module * teeth * random.uniform(0.5, 1), 1))


def precession(random: Random, strained: bool) -> dict:
    teeth, module = random.choice([9, 15, 22, 29, 44, 59]), random.choice([1, 3, 6])
    keys = {"teeth": [teeth, teeth + random.choice([1, 1, 1, 2 if teeth > 12 else 1])]}
    keys |= _maybe(random, 0.3, clearance=random.choice([0, 0.03 * module]))
    keys |= _maybe(random, 0.6 * strained, nutation_angle=round(random.uniform(35, 80) / teeth, 2))
    if teeth > 14 and random.random() < 0.4:
        return keys | {"central_profile": "involute", "module": module}
    return keys | {"roller_circle_diameter": module * teeth} | _maybe(random, 0.3, roller_diameter=1.2 * module)


def precession_2kh(random: Random, strained: bool) -> dict:
    first = random.choice([12, 16, 21, 27])
    second = first + random.choice([-3, -1, 1, 4])
    keys = {"teeth": [first - 1, first, second, second - 1], "cone_distance": random.choice([25, 60, 150])}
    return keys | _maybe(random, 0.4, axoid_angle=random.choice([18, 30]))


_RATIOS = {
    "simple": (3, 8),
    "stepped": (7, 14),
    "two_suns": (8, 40),
    "two_rings": (10, 60),
    "three_wheels": (50, 250),
    "two_stage": (14, 35),
    "closed_differential": (14, 35),
}


def planetary(random: Random, strained: bool) -> dict:
    module, scheme = random.choice(MODULES[1:7]), random.choice(["simple"] * 3 + list(_RATIOS))
    keys = {"scheme": scheme, **_form(random, module), "face_width": module * random.choice([4, 10])}
    keys |= _maybe(random, 0.3, helix_angle=random.choice([-20, 12]))
    keys |= _maybe(random, 0.5 * strained, sun={"bore": 3 * module, "hub_diameter": random.choice([7, 17]) * module})
    if scheme == "simple" and random.random() < 0.6:
        sun, planet = random.choice([12, 18, 24, 36]), random.choice([12, 18, 24])
        planets = random.choice([1, 2, 3] + [4] * strained)
        keys |= {"teeth": [sun, planet, sun + 2 * planet], "planets": planets}
        return keys | {"fixed": random.choice(["ring", "sun", "carrier"])}
    if scheme == "two_rings" and random.random() < 0.5:  # one planet, which covers the axis
        ring, fewer = random.choice([48, 60]), random.choice([10, 14] if strained else [16, 20])
        return keys | {"teeth": [ring, ring - fewer, ring - fewer - 1, ring - 1], "planets": 1}
    return keys | {"ratio": round(random.uniform(*_RATIOS[scheme]), 1)} | _maybe(random, 0.25, planets=1)


def khv(random: Random, strained: bool) -> dict:
    teeth, module = random.choice([20, 30, 45, 70, 100]), random.choice(MODULES[1:7])
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([1, 1, 2, 3])], **_play(random, module)}
    return keys | _maybe(random, 0.4, pressure_angle=random.choice([14.5, 20] + [7] * strained))


def cycloid(random: Random, strained: bool) -> dict:
    lobes, circle = random.choice([9, 15, 24, 39, 59, 87] + [5] * strained), random.choice([30, 80, 250])
    keys = {"teeth": [lobes, lobes + 1], "pin_circle_diameter": circle, "discs": random.choice([1, 2])}
    keys |= _maybe(random, 0.5, eccentricity=round(circle / 2 / (lobes + 1) * random.uniform(0.3, 0.8), 3))
    return keys | _maybe(random, 0.4, pin_diameter=round(circle / (lobes + 1) * random.uniform(0.6, 1.4), 2))


def crossed_helical(random: Random, strained: bool) -> dict:
    module, teeth = random.choice(MODULES), random.choice([13, 20, 36] + [5, 8] * strained)
    keys = {**_form(random, module), "teeth": [teeth, teeth + random.choice([0, 7, 25, 60])]}
    keys |= {"helix_angle": [random.choice([0, 25, 45, 60, 75]), random.choice([-15, 20, 45])]}
    return keys | {"face_width": module * random.choice([5, 9])} | _maybe(random, 0.4, profile_shift=[0.3, 0.1])


def worm(random: Random, strained: bool) -> dict:
    module, starts = random.choice(MODULES[1:]), random.choice([1, 1, 2, 2, 4, 6, 8])
    quotient = random.choice([8, 10, 12.5, 16])
    keys = {**_form(random, module), "teeth": [starts, random.choice([25, 30, 40, 60, 80] + [12, 18] * strained)]}
    keys |= {"worm_diameter": quotient * module, **_maybe(random, 0.3, hand="left")}
    keys |= _maybe(random, 0.3 * (strained or starts < 3), worm_profile="involute")
    if strained:
        keys |= _maybe(random, 0.4, hob_oversize=random.choice([-0.3, 0.2, 1]) * module)
        keys |= _maybe(random, 0.3, profile_shift=random.choice([-0.5, 0.5, 0.8]))
        keys |= _maybe(random, 0.5, face_width=round(module * quotient * random.uniform(0.5, 0.75), 2))
    return keys


def bevel(random: Random, strained: bool) -> dict:
    module, teeth = random.choice(MODULES), random.choice([12, 16, 24, 40] + [6, 9] * strained)
    mate = teeth + random.choice([0, 5, 18, 40, 70])
    keys = {**_form(random, module), "teeth": [teeth, mate]}
    keys |= {"face_width": round(module * math.hypot(teeth, mate) / 2 * random.uniform(0.15, 0.33), 2)}
    keys |= _maybe(random, 0.4, shaft_angle=random.choice([30, 60] + [100] * strained))
    keys |= _maybe(random, 0.3, profile_shift=0.3) | _maybe(random, 0.4, wheel={"bore": round(0.2 * module * mate, 2)})
    return keys | _maybe(random, 0.5, spiral_angle=random.choice([-25, 15, 35]))


def hypoid(random: Random, strained: bool) -> dict:
    module, teeth = (
        random.choice(MODULES[2:]),
        [random.choice([9, 11, 13, 15] + [7] * strained), random.choice([33, 39, 47])],
    )
    keys = {**_form(random, module), "teeth": teeth, "spiral_angle": random.choice([-30, 15, 25, 33])}
    keys |= {"face_width": round(module * teeth[1] * random.uniform(0.11, 0.16), 1)}
    if not strained and keys.get("pressure_angle") == 14.5:  # no catalog has such a hypoid
        keys["pressure_angle"] = 22.5
    low, high = (-0.1, 0.25) if strained else (0.03, 0.2)  # of the wheel's diameter
    return keys | {"offset": round(module * teeth[1] * random.uniform(low, high), 1)}


def imported(random: Random, strained: bool) -> dict:
    """An involute pair to be written and read back, and by how much it is then mounted too far apart."""
    module, teeth = random.choice(MODULES), random.choice([14, 18, 25])
    pair = {"module": module, "teeth": [teeth, teeth + random.choice([0, 12, 30])], "backlash": 0.05 * module}
    pair |= {"face_width": module * random.choice([2, 6]), **_maybe(random, 0.3, helix_angle=random.choice([-12, 25]))}
    pair |= _maybe(random, 0.3 * (pair["teeth"][1] > 40), internal=True)
    farther = module * random.choice([0.1, -0.2]) if strained else 0
    return {"pair": pair, "format": random.choice(["stl", "stl", "3mf", "step"]), "farther": farther}


def train(random: Random, strained: bool) -> dict:
    """Stages, idlers and branches, which lead away from each other unless the design is strained."""
    module = random.choice(MODULES)
    keys = {**_form(random, module), "face_width": module * random.choice([4, 8])}
    keys |= _maybe(random, 0.5, helix_angle=random.choice([-20, 12, 30]))
    if random.random() < 0.25:
        keys |= {"ratio": random.choice([0.2, 7.3, 12, 40]), "stages": random.choice([2, 3])}
        return keys | _maybe(random, 0.4, in_line=True) | _maybe(random, 0.3 * strained, exact_ratio=True)
    gears = [{"name": "g1", "teeth": random.choice([17, 21, 30])}]
    for number in range(2, random.randint(3, 5) + 1):
        last = random.choice(gears) if strained and random.random() < 0.3 else gears[-1]
        if "meshes_with" in last and random.random() < 0.5:
            fixed = {"name": f"f{number}", "teeth": random.choice([17, 19, 24]), "fixed_to": last["name"]}
            gears.append(last := fixed | _maybe(random, 0.5, cluster=True))
        gear = {"name": f"g{number}", "teeth": random.choice([19, 26, 41, 55]), "meshes_with": last["name"]}
        gear["direction"] = round(random.uniform(-180, 180) if strained else random.uniform(-20, 20), 1)
        plain = module * (gear["teeth"] + last["teeth"]) / 2 / math.cos(math.radians(keys.get("helix_angle", 0)))
        gear |= _maybe(
            random, 0.3, center_distance=round(plain + module * random.uniform(-strained, 0.3 + strained), 3)
        )
        gear |= _maybe(random, 0.2, face_width=6 * module) | _maybe(random, 0.2 * strained, shaft=5 * module)
        gears.append(gear)
    if random.random() < 0.4:  # The last gear may be a ring or a rack, on a pinion of its own.
        gears.append({"name": "pinion", "teeth": 20, "fixed_to": gears[-1]["name"]})
        end = random.choice([{"internal": True, "teeth": 64}, {"rack": True, "teeth": 15}])
        gears.append({"name": "end", "meshes_with": "pinion", "direction": random.choice([0, 75]), **end})
    return keys | {"gears": gears}


DRAWS = {
    each.__name__: each
    for each in (
        *(involute, train, novikov, harmonic, precession, precession_2kh, planetary),
        *(khv, cycloid, crossed_helical, worm, bevel, hypoid, imported),
    )
}


def draw(kind: str, random: Random, is_cased: bool) -> tuple[dict, bool]:
    """A design, and whether it is an ordinary one."""
    strained = random.random() < 0.6
    keys = (CASED_DRAWS if is_cased else DRAWS)[kind](random, strained)
    if strained and kind != "imported" and random.random() < (0.2 if is_cased else 0.6):
        keys = changed(keys, _anywhere_in_range(kind, random))
    return keys, not strained


def _anywhere_in_range(kind: str, random: Random) -> dict:
    """One number of the drive, or at times of a part, from the whole range that its rule allows."""
    numbers = {key: rule for key, rule in all_rules(KINDS[kind]).items() if isinstance(rule, Number) and rule.single}
    own = [key for key in numbers if "." not in key and key not in ("tolerance", "density")]
    key = random.choice(own if random.random() < 0.8 else [key for key in numbers if "." in key])
    low, high = numbers[key].low, numbers[key].high
    if high <= 100 and low > -100:
        value = random.uniform(low, high)
    else:  # over its orders of magnitude
        value = math.exp(random.uniform(math.log(max(low, 0.01)), math.log(high)))
        value *= random.choice([-1, 1]) if low < 0 and value < -low else 1
    return {key: round(value) if numbers[key].whole else float(f"{value:.3g}")}
