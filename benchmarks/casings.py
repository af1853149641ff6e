"""Random reducers in casings. An ordinary one is large enough for stock parts, and leaves their choice to gearcad."""

from random import Random

from gearcad.stock.bearings import BEARINGS

OWN_MOTORS = (
    {
        "pilot_diameter": 30,
        "bolt_circle": 46,
        "screw": "M4",
        "flange_thickness": 5,
        "shaft_diameter": 8,
        "shaft_length": 25,
    },
    {
        "pilot_diameter": 13,
        "bolt_circle": 29,
        "bolt_count": 2,
        "screw": "M3",
        "shaft_diameter": 3.175,
        "shaft_length": 14,
    },
    {"pilot_diameter": 22, "hole_pitch": 26, "screw": "M3", "shaft_diameter": 5, "shaft_length": 20},
)


def _maybe(random: Random, chance: float, **keys: object) -> dict:
    return keys if random.random() < chance else {}


def _casing(random: Random, strained: bool, part: str) -> dict:
    """The casing and the play; in a strained design, with bought parts that need not fit. `part` takes a bearing."""
    table = _maybe(random, 0.6, motor=random.choice(["nema17", "nema17", "nema23", *OWN_MOTORS]))
    table |= _maybe(random, 0.4, output=random.choice(["flange", "shaft"]))
    keys = _maybe(random, 0.5, fit_clearance=random.choice([0.02, 0.1, 0.3]))
    if strained:
        table |= _maybe(random, 0.3, output_bearing=random.choice(list(BEARINGS)))
        table |= _maybe(random, 0.3, screw=random.choice(["M2", "M3", "M6"])) | _maybe(
            random, 0.2, wall=random.choice([1, 6])
        )
        keys |= _maybe(random, 0.5, **{part: {"bearing": random.choice([*BEARINGS, [12.7, 28.575, 6.35]])}})
        if part in keys and random.random() < 0.4:  # the bearing alone
            return keys
    return keys | {"casing": table or True}


def _diameter(random: Random, strained: bool) -> float:
    return random.choice([70, 85, 110, 160, 240] + [30, 45, 55] * strained)


def cycloid(random: Random, strained: bool) -> dict:
    lobes = random.choice([11, 15, 24, 39] + [7, 59] * strained)
    keys = {
        "teeth": [lobes, lobes + 1],
        "pin_circle_diameter": _diameter(random, strained),
        "discs": random.choice([1, 2]),
    }
    return keys | _maybe(random, 0.4, face_width=random.choice([7, 12])) | _casing(random, strained, "disc")


def khv(random: Random, strained: bool) -> dict:
    teeth = random.choice([30, 45, 70])
    module = round(_diameter(random, strained) / teeth, 1)
    keys = {"module": module, "teeth": [teeth, teeth + random.choice([1, 2])], "backlash": 0.05 * module}
    return keys | _casing(random, strained, "satellite")


def harmonic(random: Random, strained: bool) -> dict:
    ratio, bore = random.choice([30, 40, 50]), _diameter(random, strained)
    keys = {"ratio": ratio} | random.choice([{"inner_diameter": bore}, {"module": round(bore / 2 / ratio, 1)}])
    keys |= _maybe(random, 0.4, generator="rollers") | _maybe(random, 0.3, wall_thickness=1.2, cup_wall=0.8)
    return keys | _casing(random, strained, "wave_generator")


def precession(random: Random, strained: bool) -> dict:
    teeth, diameter = (
        random.choice([15, 22, 29, 44] + [9] * strained),
        max(_diameter(random, strained), 0 if strained else 85),
    )
    keys = {"teeth": [teeth, teeth + 1]}
    if teeth > 15 and random.random() < 0.3:
        keys |= {"central_profile": "involute", "module": round(diameter / teeth, 1)}
    else:
        keys |= {"roller_circle_diameter": diameter} | _maybe(random, 0.3 * strained, roller_length=round(diameter / 5))
    return keys | _casing(random, strained, "satellite")


def precession_2kh(random: Random, strained: bool) -> dict:
    first = random.choice([12, 16, 21])
    second = first + random.choice([-1, 1, 4])
    keys = {
        "teeth": [first - 1, first, second, second - 1],
        "cone_distance": random.choice([50, 60, 100] + [30] * strained),
    }
    return (
        keys
        | _maybe(random, 0.5 * strained, axoid_angle=random.choice([17, 30]))
        | _casing(random, strained, "satellite")
    )


def planetary(random: Random, strained: bool) -> dict:
    module = random.choice([1, 1.5, 2.5] + [0.5] * strained)
    keys = {"module": module, "face_width": module * random.choice([6, 10, 16]), "backlash": 0.06 * module}
    keys |= random.choice(
        [{"ratio": random.choice([4, 5, 7])}, {"scheme": "two_stage", "ratio": random.choice([16, 25])}]
    )
    keys |= _maybe(random, 0.3, helix_angle=random.choice([-20, 12]))
    keys |= _maybe(random, 0.5 * strained, planets=random.choice([1, 2, 4, 5]))
    return keys | _casing(random, strained, "planet")


CASED_DRAWS = {each.__name__: each for each in (harmonic, precession, precession_2kh, planetary, khv, cycloid)}
