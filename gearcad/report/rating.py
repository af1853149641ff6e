"""A rating in words: the safeties for the terminal, and the whole calculation for the page."""

import math
from collections.abc import Iterator

from gearcad.report.formatting import in_four_digits
from gearcad.report.record import Record

_Line = tuple[str, str, str, str]  # the key in the report, the symbol, its meaning or formula, and its unit

_STEPS: dict[str, tuple[_Line, ...]] = {
    "Mesh": (
        ("m_n", "mn", "Normal module", "mm"),
        ("z", "z", "Teeth; negative on a ring", ""),
        ("x_E", "xE", "Profile shift as cut, with the backlash", ""),
        ("beta", "β", "Helix angle", "°"),
        ("d", "d", "Reference diameter", "mm"),
        ("b", "b", "Common face width", "mm"),
        ("u", "u", "z2 / z1", ""),
        ("alpha_wt", "αwt", "Working pressure angle", "°"),
        ("epsilon_alpha", "εα", "Transverse contact ratio", ""),
        ("epsilon_beta", "εβ", "Overlap ratio", ""),
        ("treatment", "", "Kind of material", ""),
    ),
    "Load": (
        ("F_t", "Ft", "2000 T / d, for one mesh", "N"),
        ("v", "v", "Speed on the reference circle", "m/s"),
        ("N_L", "NL", "Load cycles", ""),
        ("K_A", "KA", "Application factor", ""),
        ("K_gamma", "Kγ", "Mesh load factor, between planets", ""),
        ("c_prime", "c′", "Stiffness of one pair of teeth", "N/(mm·µm)"),
        ("c_gamma_alpha", "cγα", "c′ (0.75 εα + 0.25)", "N/(mm·µm)"),
        ("f_pb", "fpb", "Base pitch deviation, from the accuracy class", "µm"),
        ("f_falpha", "ffα", "Profile form deviation, likewise", "µm"),
        ("y_alpha", "yα", "What running in takes off fpb", "µm"),
        ("m_red", "mred", "Reduced mass", "kg/mm"),
        ("N", "N", "Speed over that of resonance, 30000 √(cγα / mred) / (π z1)", ""),
        ("N_S", "NS", "Where resonance begins", ""),
        ("K_V", "KV", "Dynamic factor", ""),
        ("K_Hbeta", "KHβ", "Face load factor", ""),
        ("K_Hbeta_from", "", "Its source", ""),
        ("K_Fbeta", "KFβ", "The same for the root", ""),
        ("K_Halpha", "KHα", "Transverse load factor", ""),
        ("K_Falpha", "KFα", "The same for the root", ""),
    ),
    "Pitting": (
        ("Z_H", "ZH", "Zone factor, √(2 cos βb / (cos² αt tan αwt))", ""),
        ("Z_E", "ZE", "Elasticity factor", "√MPa"),
        ("Z_epsilon", "Zε", "Contact ratio factor", ""),
        ("Z_beta", "Zβ", "1 / √cos β", ""),
        ("sigma_H0", "σH0", "ZH ZE Zε Zβ √(Ft (u + 1) / (d1 b u))", "MPa"),
        ("f_ZCa", "fZCa", "For helical teeth: 1 with a fitting tip relief, 1.07 with less, else 1.2", ""),
        ("Z_B", "ZB, ZD", "Single pair contact factor", ""),
        ("sigma_H", "σH", "ZB σH0 √(KA Kγ KV KHβ KHα)", "MPa"),
        ("sigma_Hlim", "σHlim", "Contact fatigue limit", "MPa"),
        ("Z_NT", "ZNT", "Life factor", ""),
        ("Z_L", "ZL", "Lubricant factor", ""),
        ("Z_V", "ZV", "Velocity factor", ""),
        ("Z_R", "ZR", "Roughness factor", ""),
        ("Z_W", "ZW", "Work hardening factor, taken as 1", ""),
        ("Z_X", "ZX", "Size factor", ""),
        ("sigma_HG", "σHG", "σHlim ZNT ZL ZV ZR ZW ZX", "MPa"),
        ("S_H", "SH", "Safety, σHG / σH", ""),
        ("S_Hmin", "SHmin", "Required", ""),
    ),
    "Root": (
        ("z_n", "zn", "Teeth of the virtual spur gear", ""),
        ("s_Fn", "sFn", "Chord of the critical section", "modules"),
        ("h_Fe", "hFe", "Arm of the load", "modules"),
        ("rho_F", "ρF", "Radius of the fillet", "modules"),
        ("alpha_Fen", "αFen", "Angle of the load", "°"),
        ("q_s", "qs", "sFn / (2 ρF)", ""),
        ("f_epsilon", "fε", "Load sharing", ""),
        ("Y_F", "YF", "6 hFe cos αFen fε / (sFn² cos αn)", ""),
        ("Y_S", "YS", "Stress correction factor", ""),
        ("Y_beta", "Yβ", "(1 − εβ β / 120°) / cos³ β, with εβ up to 1 and β up to 30°", ""),
        ("s_R", "sR", "Rim under the roots", "mm"),
        ("b_F", "bF", "b, and up to a module that stands out at each end", "mm"),
        ("Y_B", "YB", "Rim thickness factor", ""),
        ("sigma_F0", "σF0", "Ft YF YS Yβ YB / (bF mn)", "MPa"),
        ("sigma_F", "σF", "σF0 KA Kγ KV KFβ KFα", "MPa"),
        ("sigma_Flim", "σFlim", "Bending fatigue limit", "MPa"),
        ("Y_ST", "YST", "Stress correction of the test gear", ""),
        ("Y_NT", "YNT", "Life factor", ""),
        ("Y_delta", "YδrelT", "Notch sensitivity factor", ""),
        ("Y_R", "YRrelT", "Surface factor", ""),
        ("Y_X", "YX", "Size factor", ""),
        ("Y_M", "YM", "0.7 for a root that is bent both ways", ""),
        ("sigma_FG", "σFG", "σFlim YST YNT YδrelT YRrelT YX YM", "MPa"),
        ("S_F", "SF", "Safety, σFG / σF", ""),
        ("S_Fmin", "SFmin", "Required", ""),
    ),
}


def safety_table(record: Record) -> tuple[list[str], list[list[str]]]:
    """The headers, and a row for each gear in each of its meshes. Figures are rounded down, as in the warnings."""
    rows = []
    for rating in record["rating"]:
        for i, name in enumerate(rating["bodies"]):
            figures = [
                f"{math.floor(rating[key][i] * 10**digits) / 10**digits:.{digits}f}"
                for key, digits in (("sigma_H", 0), ("S_H", 2), ("sigma_F", 0), ("S_F", 2))
            ]
            uneven = f"{rating['K_Hbeta']:.2f}, {rating['K_Hbeta_from']}"
            rows.append([f"{name}, with {rating['bodies'][1 - i]}", *figures, uneven])
    return ["", "Flank, MPa", "Safety", "Root, MPa", "Safety", "Face load factor"], rows


def calculation(rating: Record) -> Iterator[tuple[list[str], list[list[str]]]]:
    """The headers and the rows of each step. A figure that both gears share stands under the first."""
    for step, lines in _STEPS.items():
        rows = []
        for key, symbol, meaning, unit in lines:
            values = rating[key] if isinstance(rating[key], list) else [rating[key], None]
            shown = [f"{each:.3g}" if key == "N_L" else in_four_digits(each) for each in values]
            rows.append([meaning, symbol, *shown, unit])
        yield [step, "", *rating["bodies"], ""], rows
