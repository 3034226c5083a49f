"""The witness of the rule `counting`."""

import functools
import operator
from typing import Any

import numpy as np

from bounded.bdd.operations import Bdd, DecisionTable
from bounded.certificates.refutation import refutation_by
from bounded.search.restricted import RestrictedTurns
from bounded.search.techniques.probing.prober import Need


def counting_refutation(size: int, needs: list[Need[RestrictedTurns]]) -> dict[str, Any]:
    observations, outputs, stated = DecisionTable(), DecisionTable(), []
    for game, observation, moves in needs:
        chosen: Any
        name, chosen = game.named(observation, moves)
        if isinstance(name, Bdd):
            chosen = outputs.number(functools.reduce(operator.or_, chosen, name & ~name))
            name = observations.number(name)
        stated.append({"observation": name, "moves": chosen, **_defeat(game, observation, moves)})
    decisions = {"observations": observations.decisions, "moves": outputs.decisions}
    return refutation_by("counting", size, needs=stated, decisions=decisions)


def _defeat(game: RestrictedTurns, observation: int, moves: frozenset[int]) -> dict[str, Any]:
    """From the last stage back, each lists only the nodes that the plays from the start can come to."""
    turns, allowed = game.turns, game.without(observation, moves)
    graph, stages, size = game.graph_with(allowed), game.stages(allowed), len(turns.nodes)
    start = turns.given[~stages[-1].won[turns.given]][:1]
    wanted, defeat = graph.mask(start), []
    for starved, ends, _, move in reversed(stages):
        is_chosen = (graph.sources >= size) | (graph.targets == graph.at_sources(move))
        wanted = graph.keeping(is_chosen & ~graph.at_sources(ends)).reachable(np.flatnonzero(wanted))
        strategy = []
        for node in np.flatnonzero((wanted & ~ends)[:size]).tolist():
            key = int(turns.key[move[node] - size])
            strategy.append([int(turns.nodes[node]), None if key == game.keys[observation] else turns.name_of(key)])
        wanted = game.weakly_reached(allowed, wanted & ends, starved)
        defeat.append({"starved": turns.nodes[(wanted & starved)[:size]].tolist(), "strategy": strategy})
        wanted &= ends & ~starved
    return {"start": int(turns.nodes[start[0]]), "defeat": defeat[::-1]}
