"""Names what stands in the way: the assumption that would have to be blocked, or the guarantee that needs a departure
from a preference. These are explanations, and no verdict rests on them."""

from collections.abc import Mapping

import numpy as np

from bounded.base.kernels import Array
from bounded.base.unfolding import Unfolding
from bounded.bdd import operations as bdd
from bounded.games.explicit.dependable import Dependable
from bounded.games.explicit.values import Values
from bounded.games.graph import Graph
from bounded.games.listed import ListedGame
from bounded.logic.formula import Formula, atoms
from bounded.logic.words import Word, holds_on, rank_on
from bounded.specs.conduct import Conduct, SetAside, Spoiling, ViolationBound
from bounded.specs.margins import FAULTS
from bounded.specs.objective import NOMINAL
from bounded.specs.watched import HOLDING, NO_BOUND

_RECOVERS = 3  # the rank of a formula that holds in the end


def conduct_of(listed: ListedGame, solved: Dependable) -> Conduct:
    spec, graph, roots = listed.spec, solved.graph, solved.game.roots
    after_fault = graph.keeping(solved.left).reachable(roots) & solved.is_fault
    guarantees = spec.objective.invariant_guarantees

    def worst(bounds: Array) -> int | None:
        return None if (most := int(bounds.max(initial=0))) == NO_BOUND else most

    bounds = [
        ViolationBound(spec.show_formula(guarantee.written), worst(bound[roots]), worst(bound[after_fault]))
        for guarantee, bound in zip(guarantees, solved.bounds * (len(guarantees) if solved.is_joint else 1))
    ]
    set_aside = [
        SetAside(spec.preferences[index].text, _defeated(listed, solved, defeat))
        for index, defeat in solved.set_aside.items()
    ]
    return Conduct(tuple(bounds), tuple(set_aside))


def _lasso(graph: Graph, start: int, ends: Array) -> tuple[list[int], list[int]]:
    """A shortest path to one of the ends, which lie on cycles, and a shortest cycle from there."""
    stem = graph.path(np.array([start]), ends)
    return stem, graph.path(np.array(graph.successors(stem[-1])), graph.mask(stem[-1:])) if stem else []


def _defeated(listed: ListedGame, solved: Dependable, defeat: Unfolding) -> str | None:
    """Against the opponent's strategy some play misses a guarantee, or else each blocks an assumption."""
    spec, nodes, objective = listed.spec, defeat.nodes, listed.spec.objective
    plays, colours = Graph.of_edges(len(nodes), defeat.sources, defeat.targets), solved.colours[nodes]
    losing = plays.on_accepted_cycles(colours + 1) & (colours % 2 == 1)
    suspects = objective.guarantees if losing.any() else objective.assumptions
    if not losing.any():
        losing, colours = plays.on_accepted_cycles(colours * 0), colours * 0
    stem = plays.path(np.array([0]), losing)
    cycle = _lasso(plays.keeping(plays.at_sources(colours <= colours[stem[-1]])), stem[-1], losing)[1]
    letters = listed.letters(nodes[stem + cycle + cycle].tolist())

    def word_for(formula: Formula) -> Word:
        meanings = {name: spec.alphabet.atoms[name] for name in atoms(formula) if name in spec.alphabet.atoms}

        def read(part: list[frozenset[int] | None]) -> tuple[frozenset[str], ...]:
            true = (bits for bits in part if bits is not None)
            return tuple(frozenset(name for name, on in meanings.items() if bdd.holds(on, bits)) for bits in true)

        return Word(read(letters[: -len(cycle)]), read(letters[-len(cycle) :]))

    plain = {part: objective.plain(part) for part in suspects}
    for_good = (part for part, formula in plain.items() if rank_on(formula, word_for(formula)) < _RECOVERS)
    at_all = (part for part, formula in plain.items() if not holds_on(formula, word_for(formula)))
    culprit = next(for_good, None) or next(at_all, None)
    return spec.show_formula(culprit) if culprit else None


def spoiling_of(listed: ListedGame, plain: Values, assumptions: Mapping[int, Formula], start: int) -> Spoiling:
    """The game has an automaton for each assumption, by these keys, and one for all. From the start, the plain
    strategy for `nominal` is not gracious: after some prefix it leaves no play to assumptions that could still hold."""
    game, nominal = plain.game, listed.spec.objective.rank_of(NOMINAL)
    graph, safe = game.graph, plain.value >= nominal - 1
    any_moves = graph.keeping(graph.at_sources(safe) & safe[graph.targets])
    chosen = graph.at_sources(plain.winning(nominal).move) == graph.targets
    plays = graph.keeping(chosen | graph.at_sources(~game.mine))

    def can_hold(moves: Graph, key: int) -> Array:
        return moves.reversed.reachable(np.flatnonzero(moves.on_accepted_cycles(game.colours[key])))

    in_good_faith, starts = can_hold(any_moves, HOLDING), np.array([start])
    calm = plays.keeping(game.colours[FAULTS][plays.targets] == 0)  # after a fault, the strategy may relent
    for key in (*assumptions, HOLDING):
        if prefix := plays.path(starts, in_good_faith & ~can_hold(calm, key)):
            break
    prefix = prefix or [start]
    begins = np.array([listed.starts_a_step(node) for node in range(graph.size)])
    # The play is most telling if the opponent makes no fault on it.
    for moves in (calm, plays):
        stem, cycle = _lasso(moves, prefix[-1], begins & moves.on_accepted_cycles(np.zeros(graph.size, dtype=np.int8)))
        if stem:
            break
    path = prefix + stem[1:]
    name = listed.spec.show_formula(assumptions[key]) if key in assumptions else None
    return Spoiling(name, listed.tell(path), listed.tell(path + cycle, len(path)))
