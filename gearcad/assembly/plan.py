"""Find the steps by which a drive goes together.

The steps that the kind gives are verified first. What they leave in pieces is taken apart in thought: one
piece after another is drawn off the rest, by the first motion that nothing blocks. Read backward, those
are the remaining steps. Drawing a piece off never blocks another, so the order of the trials does not
decide whether a way is found. Ways in which several pieces move at once are not tried.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

import networkx

from gearcad.assembly.paths import Paths
from gearcad.assembly.ways import ways
from gearcad.clearance.gap_meters import GapMeters
from gearcad.clearance.result import AssemblyPlan, CheckResult, Verdict
from gearcad.model import AssemblyStep, Body, Group, Mechanism, Notice, joined_groups


def plan_assembly(mechanism: Mechanism, meters: GapMeters, result: CheckResult) -> AssemblyPlan:
    overlapping = {frozenset(pair.bodies) for pair in result.pairs if pair.verdict == Verdict.INTERFERENCE}
    paths = Paths(mechanism, meters, overlapping)
    groups: dict[str, Group] = {body.name: (body.name,) for body in mechanism.bodies}
    for step, moving, still in joined_groups(mechanism.assembly):
        if obstacle := paths.obstacle(step, moving, still):
            return _without_way(mechanism, *obstacle)
        groups |= dict.fromkeys(moving + still, still + moving)

    pieces, found = _in_order_of_removal(mechanism, groups.values()), []
    while len(pieces) > 1:
        removal = next(_removals(mechanism, paths, pieces), None)
        if removal is None:
            step = next(_trials(mechanism, paths, pieces[0], pieces))
            obstacle = paths.obstacle(step, pieces[0], _names(pieces[1:]))
            return _without_way(mechanism, *(obstacle or (step.body, step.onto)))
        pieces.remove(removal[0])
        found.append(removal[1])
    return AssemblyPlan([*mechanism.assembly, *found[::-1]])


def _names(pieces: Iterable[Group]) -> list[str]:
    return [name for piece in pieces for name in piece]


def _in_order_of_removal(mechanism: Mechanism, groups: Iterable[Group]) -> list[Group]:
    """Single parts come off before those of which there are many. Last is the base, which holds the most others."""
    pieces = list(dict.fromkeys(groups))[::-1]
    copies = Counter(body.part for body in mechanism.bodies)
    fits = Counter(name for pair in mechanism.pairs if pair.fit for name in (pair.first, pair.second))
    base = max(pieces[::-1], key=lambda piece: (len(piece), fits[piece[0]]))
    return sorted(pieces, key=lambda piece: (piece == base, copies[mechanism.body(piece[0]).part] > 1))


def _removals(mechanism: Mechanism, paths: Paths, pieces: list[Group]) -> Iterator[tuple[Group, AssemblyStep]]:
    """Each piece that can be drawn off the others, with the step that puts it back.

    A piece that alone joins two others is tried last. Or those would have to be put together with nothing between them.
    """
    piece_of = {name: piece for piece in pieces for name in piece}
    contacts = networkx.Graph(
        (piece_of[pair.first], piece_of[pair.second])
        for pair in mechanism.pairs
        if pair.first in piece_of and pair.second in piece_of
    )
    links = {*networkx.articulation_points(contacts), pieces[-1]}
    for piece in sorted(pieces, key=lambda piece: piece in links):
        rest = _names(each for each in pieces if each != piece)
        for step in _trials(mechanism, paths, piece, pieces):
            if not paths.obstacle(step, piece, rest):
                yield piece, step


def _trials(mechanism: Mechanism, paths: Paths, piece: Group, pieces: list[Group]) -> Iterator[AssemblyStep]:
    """The ways onto what holds the piece, and then those into mesh with one of its mates.

    What holds it is the neighbor that is drawn off last. A single part is preferred to one of many.
    """
    rank = {name: i for i, name in enumerate(_names(each for each in pieces if each != piece))}
    copies = Counter(body.part for body in mechanism.bodies)
    couples = [(pair.first, pair.second, pair.fit) for pair in mechanism.pairs]
    couples += [(second, first, fit) for first, second, fit in couples]
    neighbors = [(own, other, fit) for own, other, fit in couples if own in piece and other in rank]
    neighbors.sort(key=lambda each: (copies[mechanism.body(each[1]).part] > 1, -rank[each[1]]))
    holder = neighbors[0][:2] if neighbors else (piece[0], list(rank)[-1])
    mate = next(((own, other) for own, other, fit in neighbors if not fit), holder)

    tried = set()
    for own, other in (holder, mate):
        centers = paths.corners[own].mean(axis=0), paths.corners[other].mean(axis=0)
        for step in ways(mechanism.body(own), mechanism.body(other), centers, mechanism.module):
            if (motion := (step.direction, step.via, step.twist)) not in tried:
                tried.add(motion)
                yield step


def _without_way(mechanism: Mechanism, name: str, obstacle: str) -> AssemblyPlan:
    bodies = mechanism.body(name), mechanism.body(obstacle)
    name, obstacle = (f"the {body.name}" if body.name == body.part.name else body.name for body in bodies)
    message = f"No way was found to put in {name}: {obstacle} is in its way. {_remedy(mechanism, bodies)}"
    return AssemblyPlan([], [Notice("cannot_be_assembled", message)])


def _remedy(mechanism: Mechanism, bodies: tuple[Body, Body]) -> str:
    rows = [row for body in bodies for row in body.part.tooth_rows]
    rings = [body.name for body in mechanism.bodies if any(row.internal for row in body.part.tooth_rows)]
    is_grooved = any("groove_width" in body.part.values for body in bodies)
    if rings and (is_grooved or any(row.turns_back for row in rows)):
        return (
            f"Herringbone teeth neither slide nor screw into mesh. Split the {' and the '.join(rings)} at mid-face, "
            "and screw the halves on from both sides; or print the drive in place; or use plain helical teeth."
        )
    return f"Make the {bodies[0].part.name} or the {bodies[1].part.name} in two pieces, or print the drive in place."
