"""The opponent's strategy against every attempt to be strongly adaptive."""

import numpy as np

from bounded.base.numbering import Numbering
from bounded.games.explicit.obliging import ARRIVE, STRAY, obliging_game
from bounded.games.explicit.summaries import Summaries
from bounded.games.listed import CONFLICT, Defeat
from bounded.runtime.effort import spend


def defeat_of(summaries: Summaries, prefixes: str, obstruction: str) -> Defeat:
    game = summaries.values.game
    starts = game.roots if prefixes == "own" else game.graph.search(game.roots)[0]
    if prefixes == "all" and obstruction == CONFLICT:
        return Defeat(nodes=[int(starts[summaries.conflicts[starts]][0])], answers=[])
    obliging = obliging_game(summaries, conflicts_lose=obstruction == CONFLICT)
    won, move = obliging.winning
    arrivals = np.asarray(obliging.position(ARRIVE, 0, starts[summaries.can_rise[starts]]))
    positions = Numbering([int(arrivals[~won[arrivals]][0])])
    nodes, answers = [], []
    for index, position in enumerate(positions):
        spend(20)
        node = obliging.describe(position)[2]
        nodes.append(node)
        if summaries.conflicts[node]:
            continue
        choice = int(move[position])
        if obliging.describe(choice)[0] != STRAY:
            answers += [(index, obliging.describe(to)[2], positions(to)) for to in obliging.graph.successors(choice)]
            continue
        target = int(move[choice])
        named = [y for y in game.graph.successors(node) if summaries.summary[y] == summaries.summary[node]]
        answers += [(index, y, positions(target)) for y in named or [obliging.describe(target)[2]]]
    return Defeat(nodes=nodes, answers=answers)
