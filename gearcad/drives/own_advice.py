"""What to change where a body was made elsewhere, so that no key shapes it."""

import re

from gearcad.clearance.result import CheckResult, Contact, PairResult, Verdict
from gearcad.geometry.rounding import round_up
from gearcad.keys.rules import written

_AT_MESH = {
    Contact.FLANKS: "The flanks have no play: make the teeth thinner.",
    Contact.TIPS: "It is a tip that meets a root: shorten the tips, or cut the roots deeper.",
    Contact.FACE: "It is a face, a flange or a hub that meets the mate, and not the teeth: move it or cut it back.",
    Contact.ODD: "That place is unlike the other teeth: look there for a thick tooth, a burr or a lug.",
}


def own_body_advice(result: CheckResult) -> str:
    pair = result.pairs[0]
    if result.verdict == Verdict.DISENGAGED:
        return "There the teeth do not reach into each other, or some are missing."
    if pair.contact:
        return _AT_MESH[pair.contact]
    if result.verdict != Verdict.INTERFERENCE:
        return ""
    return f"Move the bodies apart, or take material off one of them there. If it is meant, give {_allowing(result)}."


def _allowing(result: CheckResult) -> str:
    """The flag that allows the worst overlap, and those between bodies whose names differ only in a last number."""
    worst = result.pairs[0]
    overlaps = [pair for pair in result.pairs if pair.verdict == Verdict.INTERFERENCE]
    alike = [pair for pair in overlaps if _patterns(pair) == _patterns(worst)]
    names = [
        pattern if len({pair.bodies[side] for pair in alike}) > 1 else worst.bodies[side]
        for side, pattern in enumerate(_patterns(worst))
    ]
    depth = round_up(-worst.min_clearance + worst.uncertainty / 2, 0.01)
    return "--allow " + written(f"{','.join(name.replace(',', '?') for name in names)}={depth:g}")


def _patterns(pair: PairResult) -> list[str]:
    return [re.sub(r"\(?\d+\)?$", "*", name) for name in pair.bodies]
