"""The rule `counting`: an observation that needs k different moves needs k states.

A state has one move for an observation. A set of moves is *needed* there if some state of every machine makes one of
them. Once as many disjoint sets are needed as there are states, each state is spoken for, so no state makes any other
move on that observation: those are *barred* from then on. A needed set of barred moves is a contradiction.

That a set is needed is shown by a *defeat* of every machine that makes none of its moves, and no barred one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from bounded.bdd.operations import Bdd
from bounded.specs.objective import opponent_of
from bounded.verify.rules.demands import DEAD, DONE, Demands, Reply
from bounded.verify.rules.plant_demands import PlantDemands
from bounded.verify.rules.situations import Position, losing_positions
from bounded.verify.witness import NO_LIMIT, integer, integers, read_diagrams, require

_Edges = frozenset[tuple[int, int]]  # of an arena
Moves = TypeVar("Moves", Bdd, _Edges)  # pairs of an observation and a move


class _Need(NamedTuple, Generic[Moves]):
    observed: Moves  # all the moves on its observations. The need is claimed for each observation by itself
    moves: Moves
    is_single: bool  # there is just one observation


class _Choices(ABC, Generic[Moves]):
    nothing: Moves

    @abstractmethod
    def read(self, need: Any) -> _Need[Moves]:
        """Establishes that there is an observation, and that the moves are the same on each."""

    @abstractmethod
    def without(self, moves: Moves, others: Moves) -> Moves: ...

    @abstractmethod
    def replies(self, node: int, challenge: Any, need: _Need[Moves]) -> Iterator[tuple[Moves, int, int]]:
        """Establishes that the opponent can pose the challenge. Gives all moves, with their targets and colours.
        None stands for any one of the observations of the need."""

    @abstractmethod
    def weak_steps(self, node: int) -> Iterator[tuple[Moves, int, bool]]:
        """All that are not forbidden, with their targets and whether they arrive at an offer."""


class _Letters(_Choices[Bdd]):
    """An observation is a whole input. A first mover is let see it, which only helps him."""

    def __init__(self, demands: PlantDemands, decisions: Any) -> None:
        spec, player = demands.spec, demands.question.player
        self.demands, self.manager, self.nothing = demands, demands.manager, demands.manager.false
        self.inputs, outputs = spec.variables_of(opponent_of(player)), spec.variables_of(player)
        self.observations = read_diagrams(self.manager, decisions["observations"], set(self.inputs))
        self.moves = read_diagrams(self.manager, decisions["moves"], set(outputs))

    def read(self, need: Any) -> _Need[Bdd]:
        observed = self.observations[integer(need["observation"], 0, len(self.observations), "an observation")]
        require(observed.satisfiable(), "a need has no observation")
        moves = self.moves[integer(need["moves"], 0, len(self.moves), "a set of moves")]
        return _Need(observed, observed & moves, observed == self.manager.least_point(observed, self.inputs))

    def without(self, moves: Bdd, others: Bdd) -> Bdd:
        return moves & ~others

    def replies(self, node: int, challenge: Any, need: _Need[Bdd]) -> Iterator[tuple[Bdd, int, int]]:
        inputs = need.observed if challenge is None else self.demands.input_named(challenge)
        return ((letters, *end) for end, letters in self.demands.paths_on(node, inputs).items())

    def weak_steps(self, node: int) -> Iterator[tuple[Bdd, int, bool]]:
        for letters, target, _, weak_target, *_ in self.demands.rounds(node):
            if target != DEAD and weak_target is not None:
                yield letters, target, weak_target == DONE


class _Successors(_Choices[_Edges]):
    """An observation is a vertex of the player."""

    def __init__(self, demands: Demands) -> None:
        self.demands, self.arena, self.nothing = demands, demands.arena(), frozenset()
        self.owned = self.arena.owned_by(demands.question.player)

    def read(self, need: Any) -> _Need[_Edges]:
        vertex = integer(need["observation"], 0, self.arena.size, "a vertex")
        require(self.owned[vertex], "a need is not at a vertex of the player")
        observed = frozenset((vertex, successor) for successor in self.arena.successors(vertex))
        moves = {(vertex, successor) for successor in integers(need["moves"], 0, NO_LIMIT, "a vertex").tolist()}
        return _Need(observed, observed & moves, True)

    def without(self, moves: _Edges, others: _Edges) -> _Edges:
        return moves - others

    def _edges(self, node: int) -> dict[int, tuple[_Edges, int, bool]]:
        """By the vertex that they lead to."""
        edges, place = self.demands.edges_from(node), self.demands.product.place
        vertex = int(place[node % self.demands.size])
        return {int(place[to]): (frozenset([(vertex, int(place[to]))]), *edge) for to, edge in edges.items()}

    def replies(self, node: int, challenge: Any, need: _Need[_Edges]) -> Iterator[tuple[_Edges, int, int]]:
        edges = self._edges(node)
        if not self.demands.product.mine[node % self.demands.size]:
            require(type(challenge) is int and challenge in edges, "the opponent has no such move")
            edges = {challenge: edges[challenge]}
        return ((moves, target, int(self.demands.colours[node])) for moves, target, _ in edges.values())

    def weak_steps(self, node: int) -> Iterator[tuple[_Edges, int, bool]]:
        for moves, target, is_weak in self._edges(node).values():
            if target != DEAD and is_weak:
                yield moves, target, not self.demands.awaiting[target]


def check_counting(demands: Demands, size: int, witness: Any) -> None:
    """Establishes that no machine of this size meets the goal."""
    if isinstance(demands, PlantDemands):
        _Count(demands, _Letters(demands, witness["decisions"])).refute(size, witness["needs"])
    else:
        _Count(demands, _Successors(demands)).refute(size, witness["needs"])


class _Count(Generic[Moves]):
    def __init__(self, demands: Demands, choices: _Choices[Moves]) -> None:
        self.demands = demands
        self.choices: _Choices[Moves] = choices
        self.barred: Moves = choices.nothing

    def _within(self, moves: Moves, others: Moves) -> bool:
        return self.choices.without(moves, others) == self.choices.nothing

    def refute(self, size: int, needs: Any) -> None:
        choices = self.choices
        taken: dict[Moves, tuple[int, Moves]] = {}  # by observations: how many disjoint sets are needed; their union
        for stated in needs:
            need = choices.read(stated)
            self._check_defeat(need, stated["start"], stated["defeat"])
            if self._within(need.moves, self.barred):
                return
            count, union = taken.pop(need.observed, (0, choices.nothing))
            require(need.moves & union == choices.nothing, "two needs share a move")
            if count + 1 < size:
                taken[need.observed] = count + 1, union | need.moves
            else:
                self.barred |= choices.without(need.observed, union | need.moves)
        require(False, "the states are enough for the moves that are needed")

    def _check_defeat(self, need: _Need[Moves], start: Any, stages: Any) -> None:
        """Take one observation of the need, and a machine that makes on it no move of the need, and no barred move
        anywhere. Establishes, stage by stage, nodes at which it is not seen, and among them one at which all are."""
        demands = self.demands
        integer(start, 0, len(demands.colours), "a node")
        require(demands.is_given(start), "the opponent's strategy starts where the machine need not win")
        # Of several observations, the moves are ruled out only where the challenge is known to be the one that we took.
        on_observation = self.barred | need.moves
        anywhere = on_observation if need.is_single else self.barred

        def replies(position: Sequence[int], challenge: Any) -> Iterator[Reply]:
            for moves, target, colour in self.choices.replies(position[0], challenge, need):
                if not self._within(moves, on_observation if challenge is None else anywhere):
                    yield (target,), (colour,)

        unseen: set[Position] = set()
        for stage in stages:
            unseen |= self._starved(stage["starved"], anywhere, unseen)
            unseen.update(losing_positions(demands, stage["strategy"], 1, unseen, replies))
        require((start,) in unseen, "the player can do without the moves that he is said to need")

    def _starved(self, stated: Any, barred: Moves, unseen: set[Position]) -> set[Position]:
        """Establishes that no way to an offer leaves these nodes, since each weak step that the machine can take stays
        among them. Gives those at which such a way is demanded."""
        demands = self.demands
        nodes = set(integers(stated, 0, len(demands.colours), "a node").tolist())
        require(not nodes or demands.weak_colours is None, "a rule is for the weak condition of another goal")
        for node in nodes:
            require(demands.awaiting[node], "an offer is demanded where none is awaited")
            for moves, target, arrives in self.choices.weak_steps(node):
                can_be_taken = (target,) not in unseen and not self._within(moves, barred)
                require(not can_be_taken or (target in nodes and not arrives), "a trap has a way out")
        return {(node,) for node in nodes if demands.is_weak_everywhere or node in demands.weak_roots}
