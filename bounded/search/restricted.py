"""A goal game, solved again and again with some of the player's moves taken away."""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from bounded.base.kernels import Array, ints, offsets_of, spans
from bounded.games import parity
from bounded.games.goal_game import ArenaGoal
from bounded.games.graph import NONE, Graph
from bounded.runtime.effort import spend
from bounded.search.turns import UNPOSED, Turns
from encoders.problem import DEAD


class RestrictedGame:
    """`choices` has a row for each *observation*: all that a machine sees when it moves. The row lists the moves, and
    what is `allowed` is a mask on all of those."""

    choices: Graph
    chooses: Array  # by observation: whether the player has several moves

    def __init__(self, graph: Graph, mine: Array, colours: Array, moves: Array, inside: Array, must_win: Array) -> None:
        """`moves` has the move that each edge of the graph is."""
        self._graph, self._mine, self._colours, self._moves = graph, mine, colours, moves
        self._inside, self._must_win = inside, must_win
        self._alive = graph.targets != DEAD
        self._ends = graph.mask(graph.sources_of(np.flatnonzero(~self._alive))) & ~mine
        self.all_moves = np.ones(len(self.choices.targets), dtype=bool)

    def traits(self) -> list[Array]:
        """By observation, numbers that tell the special ones from the usual."""
        return [self.choices.degrees]

    def without(self, observation: int, barred: frozenset[int]) -> Array:
        allowed, moves = self.all_moves.copy(), self.choices.edges_of(ints([observation]))
        allowed[moves] &= ~np.isin(self.choices.targets[moves], list(barred))
        return allowed

    def keeping(self, allowed: Array) -> Self:
        """The game in which these are all the moves."""
        game = copy.copy(self)
        game.all_moves = allowed
        return game

    def _count(self, edges: Array) -> Array:
        return np.bincount(self._moves[edges], minlength=len(self.all_moves))

    def graph_with(self, allowed: Array) -> Graph:
        return self._graph.keeping(self._alive & allowed[self._moves])

    def _solve(self, allowed: Array) -> tuple[Graph, parity.Winning]:
        graph = self.graph_with(allowed)
        return graph, parity.solve(graph, self._mine, self._colours, self._inside, self._ends)

    def _winning(self, allowed: Array) -> parity.Winning:
        return self._solve(allowed)[1]

    def winning(self, allowed: Array) -> parity.Winning | None:
        """The move is NONE where the player does not move or win. None if he cannot meet the goal."""
        won, move = self._winning(allowed)
        return None if (self._must_win & ~won).any() else parity.Winning(won, np.where(won & self._mine, move, NONE))

    def winning_moves(self, allowed: Array) -> Array | None:
        strategy = self.winning(allowed)
        return strategy.move if strategy else None

    def sufficient(self, allowed: Array, strategy: parity.Winning) -> Array:
        """A mask of some allowed moves with which the player wins."""
        return self.uses(strategy.move) > 0

    def uses(self, move: Array) -> Array:
        """For each move, at how many nodes a strategy makes it."""
        graph = self._graph
        spend(len(graph.targets) / 50)
        return self._count(np.flatnonzero((graph.targets == graph.at_sources(move)) & self._alive))

    def usual_moves(self, move: Array) -> Array:
        """By observation, the move that the strategy makes most often."""
        score, starts = self.uses(move), self.choices.offsets[:-1]
        best = score == self.choices.at_sources(np.maximum.reduceat(score, starts))
        return np.minimum.reduceat(np.where(best, np.arange(len(best)), len(best)), starts)


class Stage(NamedTuple):
    """Of a defeat. Masks and moves are by node of the game."""

    starved: Array  # no way to an offer leaves these, unless through a node that an earlier stage has lost
    ends: Array  # what is lost before the opponent moves
    won: Array
    move: Array


class RestrictedTurns(RestrictedGame):
    """An observation is a challenge, and its moves are the replies. One more stands for all other edges.

    Under a strong goal the player also loses where no offer can be reached any more, and then where the opponent can
    force him there, and so on. That may miss a defeat, but finds no false one."""

    def __init__(self, turns: Turns, has_offers: bool) -> None:
        self.turns, (graph, mine, colours) = turns, turns.game
        self.letters, first, of_reply = np.unique(turns.letter, return_index=True, return_inverse=True)
        self.keys, counts = np.unique(turns.key[turns.challenge[first]], return_counts=True)
        others = len(self.letters)
        self.choices = Graph(offsets_of(np.append(counts, 1)), ints(np.arange(others + 1)))
        self.chooses = self.choices.degrees > 1
        into = np.full(graph.size, others)
        into[turns.first_reply : -1] = of_reply
        super().__init__(graph, mine, colours, into[graph.targets], np.ones_like(mine), graph.mask(turns.given))
        self._weak = weak = turns.weak_steps() if has_offers else None
        if weak:
            self._weak_moves = np.where(weak.letter == UNPOSED, others, np.searchsorted(self.letters, weak.letter))
            several = [not turns.observation(key).is_single for key in self.keys.tolist()]
            self._has_twin = self.choices.at_sources(np.array([*several, False]))

    def named(self, observation: int, moves: frozenset[int]) -> tuple[Any, list[Any]]:
        """As a vertex and successors, or as diagrams of inputs and outputs."""
        name, _, by_letter = self.turns.observation(int(self.keys[observation]))
        return name, [by_letter[letter] for letter in self.letters[sorted(moves)].tolist()]

    def _usable(self, allowed: Array) -> Array:
        """Of the weak steps. A move that is taken away on one input is left on the others of its challenge."""
        return (allowed | (self._has_twin & self.all_moves))[self._weak_moves]

    def weakly_reached(self, allowed: Array, starts: Array, through: Array) -> Array:
        """The starts, and where weak steps lead from them as long as they pass the nodes of a mask."""
        if not (weak := self._weak):
            return starts
        kept = self._usable(allowed) & through[weak.source]
        return Graph.of_edges(len(starts), weak.source[kept], weak.target[kept]).reachable(np.flatnonzero(starts))

    def _ways(self, allowed: Array, won: Array) -> tuple[Array, Array, Array]:
        """The weak steps that can be taken, where they end, and by node the next on a shortest way to an offer."""
        weak, offer = self._weak, len(self.turns.nodes)
        assert weak
        spend(len(weak.source) / 20)
        steps = np.flatnonzero(self._usable(allowed) & won[weak.source] & won[weak.target])  # OUTSIDE is the last node
        ends = np.where(weak.arrives[steps], offer, weak.target[steps])
        return steps, ends, Graph.of_edges(offer + 1, ends, weak.source[steps]).search(ints([offer]))[1][:offer]

    def stages(self, allowed: Array) -> list[Stage]:
        graph = self.graph_with(allowed)
        stages, starved, ends = list[Stage](), graph.mask([]), graph.mask([])
        while True:
            won, move = parity.solve(graph, self._mine, self._colours, lost=ends)
            stages.append(Stage(starved, ends, won, move))
            if not self._weak or (self._must_win & ~won).any():
                return stages
            starved = won & graph.mask(np.flatnonzero(self._weak.awaiting & (self._ways(allowed, won)[2] == NONE)))
            if not (lost := starved & graph.mask(np.flatnonzero(self._weak.demanded))).any():
                return stages
            ends = lost | ~won
            ends[len(self.turns.nodes) :] = False

    def _winning(self, allowed: Array) -> parity.Winning:
        last = self.stages(allowed)[-1]
        return parity.Winning(last.won, last.move)

    def sufficient(self, allowed: Array, strategy: parity.Winning) -> Array:
        used = super().sufficient(allowed, strategy)
        if weak := self._weak:
            steps, ends, towards = self._ways(allowed, strategy.won)
            shortest = steps[ends == towards[weak.source[steps]]]
            used[self._weak_moves[shortest[np.unique(weak.source[shortest], return_index=True)[1]]]] = True
        return used


class RestrictedArena(RestrictedGame):
    """An observation is a vertex, and its moves are its successors."""

    def __init__(self, goal: ArenaGoal) -> None:
        self.goal, self.arena, graph = goal, goal.arena, goal.graph
        self.choices = Graph(self.arena.offsets, self.arena.targets)
        self.chooses = self.arena.owned_by(goal.player) & (self.choices.degrees > 1)
        must_win = graph.mask(goal.roots)
        must_win[: goal.plain.size] |= goal.overridable
        moves = spans(self.arena.offsets[goal.place], graph.degrees)
        super().__init__(graph, goal.mine, goal.colours, moves, graph.mask(goal.order), must_win)

    def traits(self) -> list[Array]:
        arena = self.arena
        around = np.add.reduceat((arena.letter[arena.targets] + 2).astype(np.int64) ** 2, arena.offsets[:-1])
        return [arena.letter + 1, self.choices.degrees, self.choices.reversed.degrees, around]

    def never_forbidden(self) -> Array:
        """The moves that no prefix rules out."""
        first = len(self.goal.plain.targets)
        return ~(self._count(np.flatnonzero(~self._alive[:first])) > 0) | self.choices.at_sources(~self.chooses)

    def defeat(self, allowed: Array) -> dict[str, Any]:
        """The opponent's winning strategy, as a certificate holds it."""
        goal, plain = self.goal, self.goal.plain
        graph, (won, move) = self._solve(allowed)
        chosen = (graph.targets == graph.at_sources(move)) & ~graph.at_sources(self._ends)
        nodes = graph.keeping(graph.at_sources(goal.mine) | chosen).search(np.flatnonzero(self._must_win & ~won)[:1])[0]
        moves = ints(move % plain.size)
        fatal = np.flatnonzero(~self._alive)
        moves[goal.graph.sources_of(fatal)] = plain.targets[fatal % len(plain.targets)]
        return {"nodes": nodes.tolist(), "moves": np.where(goal.mine, -1, moves)[nodes].tolist()}
