"""Parity games on a graph of plays, in which one side makes all moves: player 1 to refute that every play has some
property, or player 0 to show that one has. A machine's goal is a list of such demands."""

from collections.abc import Hashable, Iterator
from typing import Self

import numpy as np

from bounded.base.kernels import Array
from bounded.certificates.export.extended_game import Nodes
from bounded.certificates.export.parity_games import LOST, WON, Game, Vertex, game_step
from bounded.certificates.export.step import Step
from bounded.machines.machine import Machine
from bounded.specs.chains import first_of, rest_of
from bounded.specs.margins import FAULTS, UNBOUNDED
from bounded.specs.objective import TRANSIENT
from bounded.specs.question import Question
from bounded.specs.watched import HOLDING, RECOVERING
from bounded.verify.explicit.closed_loop import ClosedLoop
from bounded.verify.explicit.dependable import Obligations
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.prospects import HOLD, NEVER

# A demand is its kind, a number and a position. The kinds are worded for the names of the vertices.
_VALUE = "every play gets {}"
_MARGIN = "every play with at most {} faults recovers"
_NO_WORSE = "no play has a worse chain than {}"
_CHAIN = "some play has the chain {}"
_HOLDS = "on some play the assumptions hold"
_RECOVERS = "on some play the assumptions come to hold with at most {} faults"
_EVER_RECOVERS = "on some play the assumptions come to hold"
_LEFT = "the move is one of those left"

Demand = tuple[str, int, int]


class Walks:
    def __init__(self, nodes: Nodes, plays: Edges, node: Array, state: Array | None = None) -> None:
        """By position: its node, and the machine's state."""
        self._nodes, self._node, self._state = nodes, node.tolist(), None if state is None else state.tolist()
        self._offsets, self._targets = plays.offsets().tolist(), plays.targets.tolist()
        self._colours = {key: colours[node].tolist() for key, colours in nodes.product.colours.items()}
        self._value = nodes.facts.value[node].tolist()
        self.wrong_moves: set[int] = set()  # the positions that make one

    @classmethod
    def on_safe_nodes(cls, nodes: Nodes, demands: Obligations) -> Self:
        safe, edges = nodes.facts.plain_value >= demands.nominal - 1, nodes.edges
        return cls(nodes, edges[safe[edges.sources] & safe[edges.targets]], np.arange(edges.size))

    def prospects_game(self, demands: Obligations) -> Game:
        """Each node is asked for its prospect, and for the next better one."""
        prospect = demands.prospect.tolist()

        def stated(demand: Demand) -> Vertex:
            kind, faults, node = demand
            is_won = prospect[node] <= {_HOLDS: HOLD, _RECOVERS: faults, _EVER_RECOVERS: NEVER - 1}[kind]
            return self.vertex(demand)._replace(is_won=is_won)

        entries: list[Demand] = [(_HOLDS, 0, node) for node in range(len(prospect))]
        for node, best in enumerate(prospect):
            near = [(_RECOVERS, faults, node) for faults in (best, best - 1) if faults >= 0]
            entries += [(_EVER_RECOVERS, 0, node)] if best == NEVER else near
        return Game(entries, stated, all(stated(entry).is_won for entry in entries))

    def vertex(self, demand: Demand) -> Vertex:
        kind, number, at = demand
        nodes, colours, value = self._nodes, self._colours, self._value
        later = self._targets[self._offsets[at] : self._offsets[at + 1]]
        onwards: list[Hashable] = [(kind, number, to) for to in later]
        shown: object = number
        if kind == _VALUE:
            colour, shown = colours[number][at], nodes.rank_names[number]
            onwards = onwards or [LOST]
        elif kind in (_MARGIN, _RECOVERS):
            colour = colours[RECOVERING if kind == _RECOVERS else nodes.rank_names.index(TRANSIENT)][at]
            spare, too_many = [number - colours[FAULTS][to] for to in later], LOST if kind == _RECOVERS else WON
            onwards = [(kind, faults, to) if faults >= 0 else too_many for faults, to in zip(spare, later)]
        elif kind in (_NO_WORSE, _CHAIN):
            colour, shown, rest = int(kind == _CHAIN), nodes.chain_name(number), rest_of(number)
            onwards = [
                (kind, number, to) if value[to] == value[at] else _risen(kind, rest, value[to], to) for to in later
            ]
        elif kind == _LEFT:
            colour, onwards = 0, [LOST if at in self.wrong_moves else WON]
        else:
            colour = colours[HOLDING if kind == _HOLDS else RECOVERING][at]
        state = "" if self._state is None else f"state {self._state[at]} at "
        name = f"{kind.format(shown)}: {state}{nodes.names[self._node[at]]}"
        return Vertex(kind.startswith(("some", "on some")), colour, onwards, name)


def _risen(kind: str, rest: int, value: int, position: int) -> Hashable:
    """After a bad move, where the rest of a chain is still to come."""
    if not rest or value != first_of(rest):
        return WON if kind == _NO_WORSE and rest and value > first_of(rest) else LOST
    return WON if kind == _CHAIN and not rest_of(rest) else (kind, rest, position)


def step_on_machine(nodes: Nodes, machine: Machine, question: Question) -> Step:
    loop = ClosedLoop.on(nodes.product, machine, question.overridable)
    walks = Walks(nodes, loop.plays, loop.runs.node, loop.runs.state)
    if demands := nodes.facts.obligations:
        wrong = loop.takes(nodes.edges[~demands.left])
        walks.wrong_moves = set(loop.plays.sources[wrong].tolist())
    return game_step(
        "THE CLAIM. The machine meets the goal: player 0 wins. This is the machine running on the game, which leaves "
        "no move open. Player 1 picks a prefix in scope and a demand of the goal there, which the vertex's name spells "
        "out. He then picks the play if every play must meet it, and player 0 does if some play must.",
        {"claim": Game(list(_demands(nodes, loop, question)), walks.vertex, True)},
    )


def _demands(nodes: Nodes, loop: ClosedLoop, question: Question) -> Iterator[Demand]:
    facts, node, goal = nodes.facts, loop.runs.node, question.goal
    roots = loop.runs.roots.tolist()
    if question.required and question.required in nodes.product.colours:
        yield from ((_VALUE, question.required, root) for root in roots)
    if question.fixed_rank is not None:
        return
    scope = range(len(node)) if goal.adapts else roots
    value = facts.value[node].tolist()
    yield from ((_VALUE, value[at], at) for at in scope)
    if goal.keeps_margin and nodes.with_margins:
        yield from ((_MARGIN, each, at) for at, each in enumerate(facts.margin[node].tolist()) if 0 <= each < UNBOUNDED)
    if goal.needs_summaries:
        summary = facts.summary[node].tolist()
        rising = [at for at in (scope if goal.best_summary_always else roots) if rest_of(summary[at])]
        yield from ((kind, summary[at], at) for at in rising for kind in (_NO_WORSE, _CHAIN))
    if demands := facts.obligations:
        yield from ((_LEFT, 0, at) for at in scope)
        for at, (is_owed, best) in enumerate(zip(demands.owed[node].tolist(), demands.prospect[node].tolist())):
            if is_owed and best != NEVER:
                yield (_HOLDS, 0, at) if best == HOLD else (_RECOVERS, best, at)
