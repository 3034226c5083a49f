"""The solved game as a witness for the verifier, and as part of a certificate."""

from typing import Any

import numpy as np

from bounded.base import bdd
from bounded.base.kernels import Array
from bounded.games.explicit.extended import LETTER, REPLY, ExtendedGame
from bounded.games.explicit.solution import Solution
from bounded.specs.arena import Game
from bounded.specs.chains import first_of, ranks_in
from bounded.specs.digest import digest
from bounded.verify.certificate import FORMAT
from bounded.verify.witness import Regions, Witness


def bare_witness(game: ExtendedGame) -> Witness:
    """Enough to run machines on, without any claim about who wins."""
    return Witness(game.player, game.automata, _nodes(game), {}, {})


def witness_of(solution: Solution, with_summaries: bool) -> Witness:
    game, value = solution.game, solution.values.value

    def regions(won: Array, move: Array, inside: Array | bool = True) -> Regions:
        return Regions(won & inside, np.where((won == game.mine) & inside, move, -1))

    thresholds = {rank: regions(*solution.values.winning(rank)) for rank in game.automata}
    chains = {
        chain: regions(*solution.summaries.games.strategies(chain).safe, value == first_of(chain))
        for chain in (solution.summaries.games.chains if with_summaries else ())
    }
    return Witness(game.player, game.automata, _nodes(game), thresholds, chains)


def _nodes(game: ExtendedGame) -> Array | list[list[int]]:
    states = np.stack([game.place, *game.states.values()], axis=1)
    if isinstance(game.spec, Game):
        return states
    colours = np.stack(list(game.colours.values()), axis=1).tolist()
    return [
        [REPLY, *game.graph.successors(node)] if place == REPLY else [place, *colours[node] * (place == LETTER), *rest]
        for node, (place, *rest) in enumerate(states.tolist())
    ]


def evidence_of(solution: Solution, witness: Witness) -> dict[str, Any]:
    spec, table = solution.spec, bdd.DecisionTable()

    def regions(entry: Regions) -> dict[str, Any]:
        return {"won": entry.won.astype(int).tolist(), "move": entry.move.tolist()}

    thresholds = [
        {
            "rank": rank,
            "automaton": [[(table.number(guard), *rest) for guard, *rest in row] for row in automaton.rows],
            **regions(witness.thresholds[rank]),
        }
        for rank, automaton in witness.automata.items()
    ]
    return {
        "format": FORMAT,
        "digest": digest(spec),
        "order": list(spec.names if isinstance(spec, Game) else spec.order),
        "decisions": table.decisions,
        "nodes": witness.nodes.tolist() if isinstance(witness.nodes, np.ndarray) else witness.nodes,
        "thresholds": thresholds,
        "chains": [{"ranks": ranks_in(chain), **regions(entry)} for chain, entry in witness.chains.items()],
    }
