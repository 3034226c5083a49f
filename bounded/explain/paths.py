"""Paths of the extended game in the user's own words: vertex names, or the signals that hold in each step."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.games.explicit.extended import LETTER, REPLY, ROUND, ExtendedGame
from bounded.logic.words import show_letter
from bounded.specs.arena import Game
from bounded.specs.plant import Signals

Item = TypeVar("Item", bound=Hashable)


def example_letter(spec: Signals, letters: Bdd) -> str:
    return show_letter(spec.order[index] for index in bdd.least_model(letters))


def tell(game: ExtendedGame, path: Sequence[int], start: int = 0) -> tuple[str, ...]:
    """The steps of a path from an initial node, from the node at `start` on. Over signals, a step is told where
    it ends, and one that is still open at the end of the path is told with the first mover's signals."""
    spec = game.spec
    if isinstance(spec, Game):
        return tuple(spec.names[game.place[node]] for node in path[start:])
    steps = []
    for index in range(start, len(path)):
        if game.place[path[index]] == LETTER:
            round_ = game.rounds[path[index - 2]]
            steps.append(example_letter(spec, round_.classes[path[index - 1]] & round_.letters[path[index]]))
    if len(path) > start and game.place[path[-1]] == REPLY:
        steps.append(example_letter(spec, game.rounds[path[-2]].classes[path[-1]]) + " (first half of a step)")
    return tuple(steps)


def lasso(
    start: Item, advance: Callable[[Item], Item | None], may_close: Callable[[Item], bool]
) -> tuple[list[Item], int]:
    """Follow `advance` until it ends or repeats. Gives the path, and the index at which its loop starts."""
    path, seen = [start], {start: 0} if may_close(start) else {}
    while (item := advance(path[-1])) is not None:
        if item in seen:
            return path, seen[item]
        if may_close(item):
            seen[item] = len(path)
        path.append(item)
    return path, len(path)


def starts_a_step(game: ExtendedGame, node: int) -> bool:
    return isinstance(game.spec, Game) or bool(game.place[node] == ROUND)
