"""What looks like a slip in a game, whether it comes from a file or from a function."""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from bounded.base.errors import Place, did_you_mean
from bounded.formats.native.heads import Heads
from bounded.games.graph import Graph
from bounded.logic.formula import atoms, subformulas
from bounded.specs.arena import SILENT, Arena
from bounded.specs.objective import PLAYERS


def with_warnings(game: Arena, heads: Heads, place_of: Callable[[int], Place]) -> Arena:
    """The game with the warnings about its head lines and its arena. `place_of` locates a vertex."""
    carried = {name for label in game.labels for name in label}
    if absent := [name for name in heads.mentions if name not in carried]:
        hint = did_you_mean(absent[0], sorted(carried))
        heads.warn_of_names(absent, f"no vertex carries '{absent[0]}', so it is always false{hint}")
    graph = Graph(game.offsets, game.targets)
    if len(unreachable := np.flatnonzero(~graph.reachable(game.initial))):
        others = f" or to {len(unreachable) - 1} more" if len(unreachable) > 1 else ""
        heads.warn(place_of(unreachable[0]), f"no play leads to the vertex '{game.names[unreachable[0]]}'{others}")
    for player in PLAYERS:
        if not (game.owned_by(player) & (graph.degrees > 1)).any():
            heads.warn(place_of(0), f"the {player} never has a choice")
    if game.objective.logic == "rltl" and _players_alternate(game, graph):
        _warn_of_one_sided_facts(game, heads)
    return evolve(game, warnings=tuple(heads.warnings))


def _players_alternate(game: Arena, graph: Graph) -> bool:
    return bool((graph.at_sources(game.of_system) == game.of_system[game.targets]).mean() <= 0.1)


def _warn_of_one_sided_facts(game: Arena, heads: Heads) -> None:
    letters = [set(np.unique(game.letter[game.owned_by(player)]).tolist()) - {SILENT} for player in PLAYERS]
    if not all(letters):
        return
    parts = subformulas(game.objective.formula)
    facts = atoms(*(part.args[0] for part in parts if part.op == "G" and not part.args[0].temporal))
    carried = [{name for letter in side for name in game.labels[letter]} for side in letters]
    for player, own, other in zip(PLAYERS, carried, reversed(carried)):
        if names := [name for name in facts if name in other and name not in own]:
            message = f"no vertex of the {player} carries '{names[0]}', so it is false every other step"
            heads.warn_of_names(names, message)
