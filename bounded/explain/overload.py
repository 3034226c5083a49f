"""How the environment wins with one fault more than the margin."""

from functools import singledispatch

from attrs import frozen

from bounded.base.numbering import Numbering
from bounded.explain.faults import Faults
from bounded.explain.lassos import lasso
from bounded.explain.symbolic_plays import ALLOWANCE, play_beyond_the_margin
from bounded.games.listed import ListedGame, Position
from bounded.games.solved import SolvedGame
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.runtime import effort
from bounded.specs.margins import NO_MARGIN, UNBOUNDED, Margin, shown_margin


@frozen
class Fault:
    step: int  # an index into the stem, from 0
    assumptions: tuple[str, ...]


@frozen
class Overload:
    """From `vertex`, against a resilient machine: after `stem`, with its faults, the play repeats `cycle`, which
    has none, and yet the guarantees do not come back."""

    vertex: str
    margin: Margin
    stem: tuple[str, ...]
    cycle: tuple[str, ...]
    faults: tuple[Fault, ...]


_FaultyPlay = tuple[tuple[str, ...], tuple[str, ...], tuple[Fault, ...]]


def overload_of(solved: SolvedGame) -> Overload | None:
    """For the initial vertex with the least margin among those of the value `nominal`. None if there is no such vertex,
    or if the play is too hard to find."""
    finite = [
        (margin, index) for index, margin in enumerate(solved.initial_margins or ()) if NO_MARGIN <= margin < UNBOUNDED
    ]
    if not finite:
        return None
    margin, index = min(finite)
    play = _play(solved, index)
    return play and Overload(solved.spec.initial_names[index], shown_margin(margin), *play)


@singledispatch
def _play(solved: SolvedGame, index: int) -> _FaultyPlay | None:
    raise NotImplementedError


@_play.register
def _(solved: SymbolicSolution, index: int) -> _FaultyPlay | None:
    if not (play := effort.within(ALLOWANCE, lambda: play_beyond_the_margin(solved.game))):
        return None
    plant, faults = solved.spec, Faults(solved.spec)
    letters = [step.intersection(range(len(plant.order))) for step in play.stem]
    broken = (faults.broken_by(letter, letters[:step]) for step, letter in enumerate(letters))
    listed = (Fault(step, tuple(map(plant.show_formula, parts))) for step, parts in enumerate(broken) if parts)
    return solved.game.product.shown(play.stem), solved.game.product.shown(play.cycle), tuple(listed)


@_play.register
def _(solved: ListedGame, index: int) -> _FaultyPlay:
    approach = _using_up(solved, solved.starts[index])
    rest, loop = lasso(approach[-1], solved.margin_move, solved.starts_a_step)
    path, loop = approach[:-1] + rest, loop + len(approach) - 1
    return solved.tell(path[:loop]), solved.tell(path, loop), _faults_on(solved, path[:loop])


def _using_up(solved: ListedGame, start: Position) -> list[Position]:
    """A shortest play against the resilient strategy on which each fault costs one of the margin, to its end."""
    reached, before = Numbering([start]), {start: start}
    for position in reached:
        margin = solved.margin(position)
        if margin == NO_MARGIN:
            break
        for later in [solved.margin_move(position)] if solved.is_players(position) else solved.successors(position):
            if solved.margin(later) + solved.is_fault(later) == margin:
                before.setdefault(later, position)
                reached(later)
    path = [position]
    while path[-1] != start:
        path.append(before[path[-1]])
    return path[::-1]


def _faults_on(solved: ListedGame, path: list[Position]) -> tuple[Fault, ...]:
    spec, invariants = solved.spec, solved.spec.objective.invariants
    word, faults = [], []
    for index, letter in enumerate(solved.letters(path)):
        if letter is None:
            continue
        word.append(spec.alphabet.reading(letter))
        if index and solved.is_fault(path[index]):
            broken = (each.written for each in invariants if each.fails_at(len(word) - 1, word))
            faults.append(
                Fault(len(solved.tell(path[: index + 1])) - 1, tuple(spec.show_formula(part) for part in broken))
            )
    return tuple(faults)
