"""What holds a value down, and the bad moves by which it rises."""

import itertools
import math
from collections.abc import Callable
from functools import singledispatch

from attrs import frozen

from bounded.explain.lassos import lasso
from bounded.explain.symbolic_plays import ALLOWANCE, play_at_the_value
from bounded.games.listed import ListedGame, Position
from bounded.games.solved import SolvedGame
from bounded.games.solving import solve_like
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.logic.formula import TRUE, Formula
from bounded.runtime import effort
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec

_MOST_PARTS = 40  # each costs a game
_MOST_SETS = 500
_FOR_SMALLER_SETS = 5_000_000  # effort


@frozen
class Ceiling:
    """From `vertex`, the opponent keeps the play below `out_of_reach`, as on `stem` and then `cycle` for ever.
    The `culprits` are out of reach each on its own, or with `together`, only in combination. That takes the
    `hard` constraints that are listed."""

    vertex: str
    out_of_reach: str
    culprits: tuple[str, ...]
    together: bool
    stem: tuple[str, ...]
    cycle: tuple[str, ...]
    hard: tuple[str, ...] = ()


@frozen
class BadMove:
    source: str  # over signals, the steps that lead to it
    target: str
    before: str
    after: str


def ceiling_of(solved: SolvedGame) -> Ceiling | None:
    """For the initial vertex with the worst value; None if that is the best rank. On a game that is not listed, the
    culprits and the play are each left empty if they are too hard to find."""
    spec, worst = solved.spec, min(solved.initial_values)
    index, rank = solved.initial_values.index(worst), worst + 1
    if rank > spec.objective.top:
        return None

    def is_lost(smaller: Spec) -> bool:
        return solve_like(solved, smaller, rank).initial_values[index] < rank

    allowance = math.inf if solved.listed else ALLOWANCE
    found = effort.within(allowance, lambda: culprits_of(spec, rank, is_lost)) if solved.player == SYSTEM else None
    culprits, together = found or ([], False)
    conflicts = [culprits] if together else [[culprit] for culprit in culprits]
    hard = effort.within(allowance, lambda: _hard_lines_in(conflicts, spec, is_lost)) if rank > 1 else None
    stem, cycle = effort.within(allowance, lambda: _play(solved, index, rank)) or ((), ())
    name = spec.objective.rank_names(solved.player)[rank]
    shown, shown_hard = (tuple(map(spec.show_formula, parts)) for parts in (culprits, hard or ()))
    return Ceiling(spec.initial_names[index], name, shown, together, stem, cycle, shown_hard)


@singledispatch
def _play(solved: SolvedGame, index: int, rank: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Its stem and its cycle."""
    raise NotImplementedError


@_play.register
def _(solved: SymbolicSolution, index: int, rank: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    stem, cycle = play_at_the_value(solved.game, solved.player) or ([], [])
    return solved.game.product.shown(stem), solved.game.product.shown(cycle)


@_play.register
def _(solved: ListedGame, index: int, rank: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    def advance(position: Position) -> Position:
        return solved.keeping_move(position) if solved.is_players(position) else solved.opposing_move(position, rank)

    path, loop = lasso(solved.starts[index], advance, solved.starts_a_step)
    return solved.tell(path[:loop]), solved.tell(path, loop)


def culprits_of(spec: Spec, rank: int, is_lost: Callable[[Spec], bool]) -> tuple[list[Formula], bool]:
    """The duties that keep the rank out of reach, and whether they do so only together."""
    objective = spec.objective
    hard = objective.hard_lines
    about_hard = bool(hard) and rank == 1
    parts = everything = list(hard if about_hard else objective.guarantees)

    known: dict[frozenset[Formula], bool] = {}

    def out_of_reach(chosen: list[Formula]) -> bool:
        """More duties are never easier, so earlier answers often tell."""
        asked = frozenset(chosen)
        for other, answer in known.items():
            if other <= asked if answer else asked <= other:
                return answer
        guarantees, musts = ([], chosen) if about_hard else (chosen, hard)
        known[asked] = is_lost(spec.changed(objective=objective.with_duties(guarantees, musts)))
        return known[asked]

    def conflicts(chosen: list[Formula]) -> bool:
        """A set that does not is filled up, so that it answers for many others."""
        answers = len(known)
        if out_of_reach(chosen):
            return True
        for part in everything if len(known) > answers else ():
            if part not in chosen and not out_of_reach([*chosen, part]):
                chosen = [*chosen, part]
        return False

    if not 1 < len(parts) <= _MOST_PARTS:
        return (parts if len(parts) == 1 else []), False
    if alone := [part for part in parts if out_of_reach([part])]:
        return alone, False
    for part in everything:
        if len(parts) > 2 and out_of_reach(fewer := [other for other in parts if other is not part]):
            parts = fewer
    # Leaving parts out one by one can miss a smaller set.
    smaller = (list(some) for count in range(2, len(parts)) for some in itertools.combinations(everything, count))
    least = effort.within(
        _FOR_SMALLER_SETS, lambda: next(filter(conflicts, itertools.islice(smaller, _MOST_SETS)), None)
    )
    return least or parts, True


def _hard_lines_in(conflicts: list[list[Formula]], spec: Spec, is_lost: Callable[[Spec], bool]) -> list[Formula]:
    """Hard constraints under which each set of guarantees is still out of reach, and of which none can be dropped."""
    objective = spec.objective

    def suffice(lines: list[Formula]) -> bool:
        duties = (
            objective.with_duties(guarantees, lines or [TRUE]) for guarantees in conflicts
        )  # TRUE keeps the ranks
        return all(is_lost(spec.changed(objective=smaller)) for smaller in duties)

    lines = list(dict.fromkeys(objective.hard_lines))
    if not 0 < len(lines) <= _MOST_PARTS or suffice([]):
        return []
    for line in lines:
        if len(lines) > 1 and suffice(fewer := [other for other in lines if other is not line]):
            lines = fewer
    return lines


def bad_moves_of(solved: ListedGame, most: int | None) -> tuple[list[BadMove], int]:
    """The first bad moves, and how many there are."""
    names = solved.spec.objective.rank_names(solved.player)
    paths, count = solved.bad_moves(most)
    moves = []
    for path in paths:
        (step,) = solved.tell(path, len(path) - 1)
        before, after = (names[solved.value(position)] for position in path[-2:])
        moves.append(BadMove("; ".join(solved.tell(path[:-1])) or "the start", step, before, after))
    return moves, count
