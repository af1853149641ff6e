"""The rules of keys that many kinds have."""

from gearcad.errors import Change, Infeasible
from gearcad.keys.per_gear import PerGear, each, resolved
from gearcad.keys.rules import Choice, Flag, Number, millimeters

MOST_TEETH = 5000
FACE_WIDTHS = (0.01, 500.0)  # modules
PAIR_NAMES = {"pinion": 0, "wheel": 1, "gear": 1}
MODULE = Number("Normal module m_n.", 2, 0.01, 200, "mm")
DIAMETRAL_PITCH = Number("Normal diametral pitch P, in place of `module`.", 12.7, 0.127, 2540, "per inch")
CIRCULAR_PITCH = Number("Normal circular pitch p_n = π m_n, in place of `module`.", 6.2832, 0.0314, 629, "mm")
TRANSVERSE_MODULE = Number("Transverse module m_t = m_n / cos β, in place of `module`.", 2, 0.01, 2300, "mm")
HAND = Choice(
    "Hand of the pinion, or of a lone gear, in place of the sign of its angle.",
    "right",
    ("right", "left"),
    (
        *((word, "right") for word in ("r", "rh", "righthand", "righthanded")),
        *((word, "left") for word in ("l", "lh", "lefthand", "lefthanded")),
    ),
)
PAIR_RATIO = Number("Gear ratio u = z2 / z1, in place of `teeth`. Its sign is not read.", 2, -100, 100)
ORBIT_RATIO = Number("Ratio i = z1 / (z2 − z1), in place of `teeth`. Its sign is not read.", 30, -1000, 1000)
PAIR_TEETH = Number(
    "Numbers of teeth z, of the pinion and the wheel.", [20, 40], 1, MOST_TEETH, whole=True, counts=(2,), single=False
)
FACE_WIDTH = Number(
    "Face width b, along the axis. Only a design with a `ratio` may leave it out.", 10, 0.001, 1e5, "mm", counts=(1, 2)
)
BACKLASH = Number(
    "Transverse backlash j_t: the whole play on the reference circle. Each gear is thinned by half.", 0.1, 0, 1000, "mm"
)
HELIX_ANGLE = Number("Helix angle β. Positive makes the pinion, or a lone gear, right-handed.", 15, -85, 85, "degrees")
HERRINGBONE = Flag("Herringbone teeth: the helix turns back at mid-face.", False)
MISALIGNMENT = Number(
    "Misalignment: the angle between the axes, in the worst direction. It changes no part.", 0.02, 0, 5, "degrees"
)
DISTANCE_TOLERANCE = millimeters("Center distance tolerance, either way. It changes no part.", 0.02, low=0)


def _in_modules(doc: str, example: float, low: float, high: float, *words: str) -> Number:
    return Number(doc, example, low, high, "modules", counts=(1, 2), words=words)


PRESSURE_ANGLE = Number("Normal pressure angle α_n.", 20, 1, 45, "degrees")
PROFILE_SHIFT = Number(
    "Profile shift coefficient x. Positive enlarges a gear, and a ring too. By default 0, or solved for "
    '`center_distance`, as each "auto" is.',
    0,
    -100,
    100,
    "modules",
    counts=(1, 2),
    solvable=True,
)
ADDENDUM = _in_modules("Addendum coefficient h_a*: the tooth's height over the shifted reference circle.", 1, 0, 5)
DEDENDUM = _in_modules("Dedendum coefficient h_f*: the space's depth under the shifted reference circle.", 1.25, 0, 5)
ROOT_RADIUS = _in_modules(
    "Root radius coefficient ρ_f*: the radius of the tool's tip. By default 0.38, or the largest that fits the tool "
    "and clears the mate.",
    0.2,
    0,
    5,
)
TIP_SHORTENING = _in_modules(
    "Tip shortening coefficient k. \"auto\" keeps the bottom clearance, and a ring's tips off the pinion's fillet.",
    0,
    0,
    10,
    "auto",
)


def face_widths(given: PerGear, count: int, module: float, groove: float | None = None) -> list[float]:
    widths, (low, high) = each("face_width", given, count), FACE_WIDTHS
    if not all(low * module <= width <= high * module for width in widths):
        problem = f"must be from {low:g} to {high:g} modules, here {low * module:g} to {high * module:g} mm"
        nearest = [min(max(width, low * module), high * module) for width in widths]
        raise Infeasible("face_width", problem, Change({"face_width": resolved(nearest)}))
    if groove and groove > (widest := min(widths) - module):
        problem = f"must leave half a module of teeth on each side, so it can be at most {max(widest, 0):g} mm"
        raise Infeasible("groove", problem, Change({"groove": round(min(widths) / 5, 2)}), Change({"groove": None}))
    return widths


def need_helix(herringbone: bool, helix_angle: float) -> None:
    if herringbone and not helix_angle:
        raise Infeasible("herringbone", "needs a helix_angle other than 0", Change({"helix_angle": 30}))
