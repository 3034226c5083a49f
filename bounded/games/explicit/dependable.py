"""The demands of the goal `dependable`, each solved on the moves that the ones before it have left.

Every demand but the preferences' three numbers is an obliging game, whose weak condition is graciousness. Each narrows
the player's moves to those that keep what he can get, and so leaves him able to get it. One strategy for the last game
then meets them all, and for each demand one strategy of the opponent shows that no more could be had.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.automata.faults import fault_automaton
from bounded.base.kernels import Array, filled
from bounded.base.unfolding import Unfolding
from bounded.games.explicit.margins import Margins, colours_with_margins, margins_of, no_margins
from bounded.games.explicit.obliging import GOES_ON, LOST, WON, ObligingGame, Outcomes, WeakCondition
from bounded.games.explicit.policies import Policy, obliging_policy, unfolded
from bounded.games.explicit.preferences import departures, preferred_moves
from bounded.games.explicit.prospects import helping_edges, where_it_matters, with_few_colours
from bounded.games.explicit.values import Values
from bounded.games.graph import NONE
from bounded.logic.formula import Formula
from bounded.specs.margins import FAULTS
from bounded.specs.objective import NOMINAL
from bounded.specs.spec import Spec
from bounded.specs.watched import ANY_VIOLATION, NO_BOUND, counted_invariants, violation_keys, watched_assumptions
from encoders.fault_margin import loses_margin

_COUNTED_SINGLY = 3  # with more invariant guarantees, their sets would multiply the positions


def solve_dependable(
    combine: Callable[[Mapping[int, Automaton]], Values], spec: Spec, translate: Callable[[Formula], Automaton]
) -> "Dependable":
    """`combine` gives the plain values, on positions that know further automata."""
    counted = counted_invariants(spec)
    watched = {key: translate(formula) for key, formula in watched_assumptions(spec).items()}
    watched |= {key: fault_automaton(counted.pop(key), spec.alphabet) for key in (FAULTS, ANY_VIOLATION)}
    if len(counted) > _COUNTED_SINGLY and (jointly := Dependable(combine(watched))).joint_suffices:
        return jointly
    return Dependable(combine(watched | {key: fault_automaton(each, spec.alphabet) for key, each in counted.items()}))


class Dependable:
    """`left` is a mask of edges that has all the opponent's. `wished` is narrower where a preference does not fit."""

    def __init__(self, plain: Values) -> None:
        self.plain, self.game, self.graph = plain, plain.game, plain.game.graph
        objective, graph = self.game.spec.objective, self.graph
        self.nominal, self.is_fault = objective.rank_of(NOMINAL), self.game.colours[FAULTS] == 1
        self.opposing: dict[int, Array] = {}  # by rank and node: the opponent's move where he wins its obliging game
        self._defeats: list[Callable[[], Unfolding]] = []
        self._theirs = graph.at_sources(~self.game.mine)
        helping = helping_edges(self.game, plain.value >= self.nominal - 1)
        self.left = helping.edges | self._theirs
        self._helping = where_it_matters(self.game, helping, self.left)
        self._weak = with_few_colours(graph, self._helping)

        self.values = self._graciously()
        self.owed = self.values.value >= self.nominal  # elsewhere only `hard:` is
        self.margins = self._keep_margins()
        self.colours = colours_with_margins(self.values, self.margins, self.values.colours)
        keys = violation_keys(self.game.spec)
        self.is_joint = any(key not in self.game.colours for key in keys)  # the guarantees are counted as one
        self.joint_suffices = True
        self.bounds = [self._bound_violations(key) for key in ([ANY_VIOLATION] if self.is_joint else keys)]
        self.regions: list[Array] = []  # where each preference can be kept, up to the first that does not fit
        self.fitting = 0
        while self.fitting < len(self.game.spec.preferences) and self._bind_preference():
            self.fitting += 1
        self._add_intermittent()

    def _game(self, region: Array, colours: Array, allowed: Array, outcomes: Outcomes | None = None) -> ObligingGame:
        """By default the player must stay in the region."""

        def staying(_: Array, targets: Array) -> Array:
            return np.where(region[targets], GOES_ON, LOST)

        return ObligingGame(self.game, np.flatnonzero(region), colours, allowed, outcomes or staying, self._weak)

    def _region(self, game: ObligingGame) -> Array:
        return self.graph.mask(game.nodes[game.won])

    def _doubt(self, region: Array, colours: Array, allowed: Array, gain: Outcomes) -> None:
        """Notes that in the region the player cannot enforce a positive gain. A negative one ends the play."""

        def defeat() -> Unfolding:
            game = self._game(region, colours, allowed, lambda *ends: np.choose(gain(*ends) + 1, (LOST, GOES_ON, WON)))
            return game.defeat(game.nodes)

        self._defeats.append(defeat)

    def _doubt_outside(self, won: Array, among: Array, colours: Array, allowed: Array) -> None:
        gain = won.astype(np.int8) - ~among
        self._doubt(among & ~won, colours, allowed, lambda _, targets: gain[targets])

    def _won(self, rank: int, candidates: Array) -> Array:
        """Where the obliging game of a threshold is won, which must be within the candidates."""
        candidates = candidates & (self.plain.value >= rank)
        inner = self.graph.at_sources(candidates) & candidates[self.graph.targets]
        is_plain = np.array_equal(candidates, self.plain.value >= rank) and self.left[inner].all()
        if is_plain and not (self._weak.awaiting & candidates).any():
            return candidates
        game = self._game(candidates, self.game.colours[rank], self.left)
        self.opposing[rank] = filled(self.graph.size, NONE)
        self.opposing[rank][game.nodes] = game.moves[: len(game.nodes)]
        return self._region(game)

    def _graciously(self) -> Values:
        """The values up to `transient`."""
        won = plainly = self.plain.value >= self.nominal
        value = np.minimum(self.plain.value, self.nominal - 1)
        for rank in range(self.nominal, min(self.nominal + 1, self.game.spec.objective.top) + 1):
            won = self._won(rank, won)
            value[won] = rank
        self._doubt_outside(value >= self.nominal, plainly, self.game.colours[self.nominal], self.left)
        return evolve(self.plain, value=value)

    def _keep_margins(self) -> Margins:
        graph, value, is_fault = self.graph, self.values.value, self.is_fault
        if self.nominal == self.game.spec.objective.top:
            margins = no_margins(self.values)
        else:
            margins = margins_of(self.values, self.left, self._weak)
            level, transient = margins.margin, self.game.colours[self.nominal + 1]

            def gain(sources: Array, targets: Array) -> Array:
                return np.sign(2 * (level[targets].astype(np.int64) - level[sources]) + is_fault[targets])

            # A fault gains only if its node has the margin of the one before: the game is that of one more.
            self._doubt(value == self.nominal, transient, self.left, gain)
        before, after = graph.at_sources(margins.margin), margins.margin[graph.targets]
        keeps = value[graph.targets] >= np.minimum(graph.at_sources(value), self.nominal)
        keeps &= ~loses_margin(before, after, is_fault[graph.targets])
        self.left = keeps & (self.left | graph.at_sources(~self.owed))
        return margins

    def _bound_violations(self, key: int) -> Array:
        """A node's bound is 0 where nothing is owed."""
        graph, is_fault, violates = self.graph, self.is_fault, self.game.colours[key] == 1
        bound, count = filled(graph.size, NO_BOUND) * self.owed, 0

        def outcomes(_: Array, targets: Array) -> Array:
            is_won = is_fault[targets] | (bound[targets] < NO_BOUND)
            return np.where(is_won, WON, np.where(violates[targets], LOST, GOES_ON))

        while (won := self._region(self._game(bound == NO_BOUND, self.colours, self.left, outcomes))).any():
            bound[won], count = count, count + 1
        cost = np.minimum(bound + violates, NO_BOUND)

        def gain(sources: Array, targets: Array) -> Array:
            saved = 2 * (bound[sources].astype(np.int64) - cost[targets]) - violates[targets]
            return np.where(is_fault[targets], 1, np.sign(saved))

        self._doubt(bound > 0, self.colours, self.left, gain)
        to_fault, after = is_fault[graph.targets], cost[graph.targets]
        kept = np.where(to_fault, graph.least(after, self.left & to_fault), after <= graph.at_sources(bound))
        narrowed = graph.at_sources(self.owed & self.game.mine)
        self.left = self.left & (kept | ~narrowed)
        self.joint_suffices = not bound.any() and not after[self.left & narrowed].any()
        return bound

    def _following(self, preferred: Array, region: Array, otherwise: Array) -> Array:
        """In the region, the preferred moves that stay there."""
        return np.where(self.graph.at_sources(region), preferred & region[self.graph.targets], otherwise)

    def _bind_preference(self) -> bool:
        """Whether the next one fits."""
        preferred = preferred_moves(self.game, self.left, self.fitting)
        region = self._region(self._game(self.owed, self.colours, preferred))
        self.regions.append(region)
        self._doubt_outside(region, self.owed, self.colours, preferred)
        if fits := bool((region | ~self.owed)[self.game.roots].all()):
            self.left = self._following(preferred, region, self.left)
        return fits

    def _add_intermittent(self) -> None:
        if (rank := self.nominal + 2) > self.game.spec.objective.top:
            return
        transient = self.values.value > self.nominal
        won = self._won(rank, transient)
        self._doubt_outside(won, transient & (self.plain.value >= rank), self.game.colours[rank], self.left)
        self.left = self._following(self.left, won, self.left)
        self.values = evolve(self.values, value=self.values.value + won)
        self.colours = colours_with_margins(self.values, self.margins, self.values.colours)

    @cached_property
    def _compromise(self) -> tuple[Array, dict[int, Unfolding]]:
        """From the first preference that does not fit, none binds: a later one must not get its way at the expense of
        an earlier one. Each is still followed as far as it can be."""
        wished, set_aside = self.left, {}
        for index in range(self.fitting, len(self.game.spec.preferences)):
            preferred = preferred_moves(self.game, wished, index)
            strict = self._game(self.owed, self.colours, preferred)
            region, roots = self._region(strict), self.game.roots
            if len(lost := roots[(self.owed & ~region)[roots]]):
                set_aside[index] = strict.defeat(lost[:1])
            needed = departures(self._game(self.owed, self.colours, wished), preferred)
            reluctant = np.where(self.graph.at_sources(self.owed), preferred | needed, wished)
            wished = self._following(preferred, region, reluctant)
        return wished, set_aside

    @property
    def wished(self) -> Array:
        return self._compromise[0]

    @property
    def set_aside(self) -> dict[int, Unfolding]:
        """By preference: the opponent's strategy against keeping to it."""
        return self._compromise[1]

    def opposing_move(self, node: int, rank: int) -> int:
        """Where the plain game of the threshold is won, but not this goal's."""
        moves = [self.opposing[lower][node] for lower in range(rank, 0, -1) if lower in self.opposing]
        return int(next((move for move in moves if move != NONE), self.graph.successors(node)[0]))

    def weak_condition(self, allowed: Array) -> WeakCondition:
        """For a machine that makes only these moves, with the automata's own colours."""
        weak = self._helping._replace(awaiting=self._helping.awaiting & self.owed, edges=self._helping.edges & allowed)
        return where_it_matters(self.game, weak, allowed)

    @cached_property
    def policy(self) -> Policy:
        game = self._game(self.owed, self.colours, self.wished)
        return obliging_policy(game, self.plain.moves_for(self.values.value))

    def strategy(self) -> Unfolding:
        """The policy, from every node at which something is owed."""
        plays = unfolded(self.graph, self.policy, self._theirs)
        positions = plays.search(np.flatnonzero(self.owed))[0]
        plays = plays.induced(positions)
        return Unfolding(positions % self.graph.size, plays.sources, plays.targets, np.zeros(plays.size, dtype=bool))

    def defeats(self) -> list[Unfolding]:
        """In the order of the demands."""
        return [defeat() for defeat in self._defeats]
