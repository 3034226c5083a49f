"""A machine in play, step by step, with the runtime monitor beside it."""

import functools
from typing import NamedTuple

from bounded.base import bdd
from bounded.games.explicit.solution import Solution
from bounded.logic.words import show_letter
from bounded.machines.machine import GameMachine, Machine, SignalMachine
from bounded.specs.arena import Game
from bounded.specs.objective import opponent_of

Position = tuple[int, int]  # a node of the extended game, and the machine's state on arriving there


class Option(NamedTuple):
    """One step: an edge of a game, or a whole round over signals."""

    name: str  # the vertex, or the letter
    action: str | None
    target: Position
    own: bool  # the move is the player's
    overrides: bool
    opposing_edge: tuple[int, int] | None  # the opponent's move, as an edge of the extended game


class Plays:
    """Without a machine, which only a game allows, no move counts as overriding."""

    def __init__(self, solution: Solution, machine: Machine | None) -> None:
        self.solution, self.game, self.spec = solution, solution.game, solution.spec
        self.machine = machine and machine.finished()
        self.value = solution.values.value
        self.rank_names = self.spec.objective.rank_names(solution.player)
        self.options = functools.cache(self._options)

    def value_at(self, position: Position) -> str:
        return self.rank_names[self.value[position[0]]]

    def name_at(self, position: Position) -> str:
        return self.spec.names[self.game.place[position[0]]] if isinstance(self.spec, Game) else "start"

    def is_bad(self, option: Option) -> bool:
        return bool(option.opposing_edge and self.value[option.opposing_edge[1]] > self.value[option.opposing_edge[0]])

    def _options(self, position: Position) -> list[Option]:
        """In a game all moves; over signals one input for each way in which the step can go."""
        node, state = position
        if isinstance(self.machine, SignalMachine):
            spec, round_ = self.machine.spec, self.game.rounds[node]
            written = bdd.variables(spec.variables_of(self.machine.player))
            guards = [
                *round_.letters.values(),
                *round_.classes.values(),
                *(guard for guard, _ in self.machine.update[state]),
            ]
            classes = bdd.partition(
                {i: bdd.exists_both(written, g, self.machine.emit[state]) for i, g in enumerate(guards)}
            )
            return [
                self.round(position, inputs)
                for inputs in sorted((bdd.least_model(part) for part, _ in classes), key=sorted)
            ]
        assert isinstance(self.spec, Game)
        vertex, own = int(self.game.place[node]), bool(self.game.mine[node])
        machine = self.machine if isinstance(self.machine, GameMachine) else None
        later = machine.next_state(state, vertex) if machine else 0
        return [
            Option(
                self.spec.names[successor],
                self.spec.actions.get((vertex, successor)),
                (target, later),
                own,
                own and machine is not None and machine.choice(state, vertex) != successor,
                None if own else (node, target),
            )
            for successor, target in zip(self.spec.successors(vertex), self.game.graph.successors(node))
        ]

    def round(self, position: Position, inputs: frozenset[int], applied: frozenset[int] | None = None) -> Option:
        assert isinstance(self.machine, SignalMachine)
        (node, state), spec = position, self.machine.spec
        outputs, later = self.machine.step(state, inputs, applied)
        letter = inputs | (outputs if applied is None else applied)
        round_ = self.game.rounds[node]
        reply, last = (
            next(x for x, g in guards.items() if bdd.holds(g, letter)) for guards in (round_.classes, round_.letters)
        )
        edge = (node, reply) if spec.moves_first(opponent_of(self.machine.player)) else (reply, last)
        name = show_letter(spec.order[index] for index in letter)
        return Option(name, None, (self.game.graph.successors(last)[0], later), False, letter != inputs | outputs, edge)
