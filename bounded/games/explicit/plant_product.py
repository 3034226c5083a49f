"""Builds the extended game of a plant, without listing letters.

In each round, the first mover's signals fall into classes by the options that they leave to the second.
"""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array, ints, offsets_of
from bounded.base.numbering import Numbering
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame, ThresholdGame
from bounded.games.graph import Graph
from bounded.games.parity import Winning
from bounded.games.solved import Round
from bounded.games.translation import Translator, plant_automaton
from bounded.logic.formula import Formula
from bounded.runtime.effort import spend
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Plant

ROUND, REPLY, LETTER = 0, 1, 2  # the places

_Numbers = tuple[int, ...]


@frozen(eq=False)
class PlantProduct(ExtendedGame):
    rounds: Mapping[int, Round]

    @classmethod
    def build(cls, spec: Plant, player: str, automata: Mapping[int, Automaton]) -> Self:
        manager = spec.manager
        first = spec.moves_first(player)
        second_mover = manager.variables(spec.variables_of(opponent_of(player) if first else player))
        blank = (0,) * len(automata)
        # A node is its place, its colours, its automaton states, and for a reply its successors.
        nodes: Numbering[tuple[int, _Numbers, _Numbers, _Numbers]] = Numbering([(ROUND, blank, blank, ())])
        rounds: dict[int, Round] = {}
        rows: list[Sequence[int]] = []
        for place, _, states, successors in nodes:
            if place == ROUND:
                steps = _joint_steps(manager.true, list(automata.values()), states)
                letters = {nodes((LETTER, colours, later, ())): guard for guard, colours, later in steps}
                classes = bdd.partition(
                    {node: guard.exists(second_mover) for node, guard in letters.items()}, manager.true
                )
                spend(3 * len(letters) + sum(3 + len(options) / 4 for _, options in classes))
                replies = {nodes((REPLY, blank, blank, tuple(sorted(options)))): part for part, options in classes}
                rounds[len(rows)] = Round(replies, letters)
                successors = tuple(replies)
            elif place == LETTER:
                successors = (nodes((ROUND, blank, states, ())),)
            rows.append(successors)
        graph = Graph(offsets_of([len(row) for row in rows]), ints([target for row in rows for target in row]))
        places = ints([node[0] for node in nodes])
        all_colours, all_states = (ints([node[part] for node in nodes]).reshape(len(nodes), -1).T for part in (1, 2))
        mine = places == (ROUND if first else REPLY)
        by_rank = dict(zip(automata, all_states)), dict(zip(automata, all_colours.astype(np.int16)))
        return cls(spec, player, automata, graph, places, mine, *by_rank, ints([0]), rounds)

    @staticmethod
    def translate(spec: Plant, formula: Formula, translator: Translator) -> Automaton:
        return plant_automaton(spec, formula, translator)

    @property
    def is_worth_keeping(self) -> bool:
        return True

    def won(self, rank: int, alone: ThresholdGame) -> Array:
        return self.winning(rank, alone).won

    def winning(self, rank: int, alone: ThresholdGame) -> Winning:
        """The classes of the first mover are finer here, so the game is solved again."""
        return parity.solve(self.graph, self.mine, self.colours[rank])

    def positions(self) -> list[list[int]]:
        states = np.stack(list(self.states.values()), axis=1).tolist()
        colours = np.stack(list(self.colours.values()), axis=1).tolist()
        rows = []
        for node, place in enumerate(self.place.tolist()):
            if place == REPLY:
                rows.append([REPLY, *self.graph.successors(node)])
            else:
                rows.append([place, *(colours[node] if place == LETTER else ()), *states[node]])
        return rows


def _joint_steps(letters: Bdd, automata: list[Automaton], states: _Numbers) -> list[tuple[Bdd, _Numbers, _Numbers]]:
    steps: dict[tuple[_Numbers, _Numbers], Bdd] = {((), ()): letters}
    for automaton, state in zip(automata, states):
        spend(len(steps) * len(automaton.rows[state]))
        longer: dict[tuple[_Numbers, _Numbers], Bdd] = {}
        for (colours, later), guard in steps.items():
            for more, colour, target in automaton.rows[state]:
                if (both := (guard & more)).satisfiable():
                    bdd.add_to(longer, ((*colours, colour), (*later, target)), both)
        steps = longer
    return [(guard, *key) for key, guard in steps.items()]
