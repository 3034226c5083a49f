"""The explicit path as a solved game. Everything beyond the initial values is computed when first needed."""

from __future__ import annotations

import functools
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.automata.faults import fault_automaton
from bounded.base.kernels import Array
from bounded.games.explicit import policies
from bounded.games.explicit.dependable import Dependable, solve_dependable
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.goal_games import dependable_goal, goal_game_of, with_margins
from bounded.games.explicit.margins import Margins, colours_with_margins, margins_of
from bounded.games.explicit.strong import defeat_of, lost_nodes
from bounded.games.explicit.values import Values, combine, initial_values, solve_thresholds
from bounded.games.goal_game import GoalGame
from bounded.games.graph import NONE
from bounded.games.listed import Defeat, ListedGame, Position
from bounded.games.translation import Translator
from bounded.logic.formula import Formula
from bounded.machines.machine import Machine
from bounded.specs.chains import HARM, first_of
from bounded.specs.margins import FAULTS, UNBOUNDED
from bounded.specs.objective import TRANSIENT, opponent_of
from bounded.specs.question import CONFLICT, STARVATION, Goal, Question
from bounded.specs.spec import Spec
from bounded.specs.watched import HOLDING, has_own_game
from bounded.verify.explicit.graphs import Edges
from bounded.verify.witness import DependableWitness, Regions, Witness

if TYPE_CHECKING:
    from bounded.games.explicit.summaries import Summaries
    from bounded.specs.conduct import Conduct, Spoiling
    from bounded.verify.explicit.checked_game import CheckedNodes, ConfirmedWitness
    from bounded.verify.explicit.facts import Facts


class Solution(ListedGame):
    """A position is a node of the extended game."""

    kind: ClassVar[type[ExtendedGame]]

    def __init__(
        self,
        spec: Spec,
        player: str,
        translator: Translator,
        ranks: Iterable[int] | None,
        goal: Goal | None = None,
        watched: Mapping[int, Automaton] | None = None,
    ) -> None:
        """A goal with a game of its own needs all ranks. The positions also know the states of `watched` automata."""
        self.spec, self.player, self._translator, self._watched = spec, player, translator, dict(watched or {})
        self.dependable: Dependable | None = None
        if is_own := has_own_game(spec, goal):
            self._require_plain_violations()
            ranks = range(spec.objective.top, 0, -1)
        self.thresholds = solve_thresholds(self.kind, spec, player, translator, ranks)
        knows_values = ranks is None or len(self.thresholds) == spec.objective.top
        self._has_margins = knows_values and spec.objective.has_margins(player)
        self.initial_values = self.plain_initial_values = initial_values(self.thresholds).tolist()
        if is_own:
            self.dependable = solve_dependable(self._combined, spec, self._translate)
            self.initial_values = list(map(self.value, self.starts))
        self._winning = functools.cache(lambda rank: self.values.winning(rank))
        self._policies: dict[Question, policies.Policy] = {}

    def _require_plain_violations(self) -> None:
        """Its automata count each missed trigger as one."""

    def _translate(self, formula: Formula) -> Automaton:
        return self.kind.translate(self.spec, formula, self._translator)

    def _combined(self, watched: Mapping[int, Automaton]) -> Values:
        return combine(self.kind, self.spec, self.player, self.thresholds, watched)

    @cached_property
    def values(self) -> Values:
        if self.dependable:
            return self.dependable.values
        return self._combined({FAULTS: self.faults, **self._watched} if self.faults else self._watched)

    @cached_property
    def faults(self) -> Automaton | None:
        return fault_automaton(self.spec.objective.invariants, self.spec.alphabet) if self._has_margins else None

    @cached_property
    def margins(self) -> Margins:
        return self.dependable.margins if self.dependable else margins_of(self.values)

    @property
    def initial_margins(self) -> list[int] | None:
        if not self._has_margins:
            return None
        if min(self.initial_values) >= self.spec.objective.rank_of(TRANSIENT):
            return [UNBOUNDED] * len(self.initial_values)
        return list(map(self.margin, self.starts))

    def margin(self, position: Position) -> int:
        return int(self.margins.margin[position])

    def is_fault(self, position: Position) -> bool:
        return bool(self.game.colours[FAULTS][position])

    def margin_move(self, position: Position) -> Position:
        if self.dependable and self.is_players(position):
            return self.keeping_move(position)
        move = int(self.margins.move[position])
        return self.keeping_move(position) if move == NONE else move

    def conduct(self) -> Conduct | None:
        from bounded.games.explicit.blame import conduct_of

        return conduct_of(self, self.dependable) if self.dependable else None

    def spoiling(self) -> Spoiling | None:
        if not self.dependable:
            return None
        spec, nominal = self.spec, self.dependable.nominal
        starts = zip(self.initial_values, self.plain_initial_values)
        if not (spoiled := [index for index, (own, plain) in enumerate(starts) if own < nominal <= plain]):
            return None
        from bounded.games.explicit.blame import spoiling_of

        # Keys below those that the goal's own game has.
        lowest = min(self.game.automata) - 1
        each = {lowest - index: part for index, part in enumerate(dict.fromkeys(spec.objective.assumptions))}
        watched = {key: self._translate(spec.objective.plain(part)) for key, part in each.items()}
        watched |= {key: self.game.automata[key] for key in (FAULTS, HOLDING)}
        other = type(self)(spec, self.player, self._translator, range(1, nominal + 1), watched=watched)
        return spoiling_of(other, other.values, each, other.starts[spoiled[0]])

    @property
    def is_compromise(self) -> bool:
        return bool(self.dependable and self.dependable.set_aside)

    def _goal_game(self, question: Question, textbook: bool, prune: bool, binding: bool) -> GoalGame:
        if self.dependable:
            allowed = self.dependable.left if binding else self.dependable.wished
            goal = dependable_goal(self.dependable, allowed, question.overridable)
            if not textbook:
                return goal
            # The textbook's automata judge the values. The margins keep their colours, as for `resilient`.
            colours = colours_with_margins(self.values, self.margins, np.zeros_like(goal.colours))
            return evolve(goal, colours=colours)
        goal = goal_game_of(self.values, lambda: self.summaries, question, prune)
        if textbook:
            goal = evolve(goal, colours=np.zeros_like(goal.colours))
        return with_margins(goal, self.values, self.margins) if question.goal.keeps_margin and self.faults else goal

    @cached_property
    def summaries(self) -> Summaries:
        from bounded.games.explicit.summaries import summarise

        return summarise(self.dependable.plain if self.dependable else self.values)

    @property
    def game(self) -> ExtendedGame:
        return self.values.game

    @property
    def initial_summaries(self) -> list[int]:
        return list(self.summaries.summary[self.game.roots].tolist())

    def value(self, position: Position) -> int:
        return int(self.values.value[position])

    def summary(self, position: Position) -> int:
        return int(self.summaries.summary[position])

    def obstruction(self, prefixes: str) -> str | None:
        any_conflict = self.summaries.conflicts.any()
        if prefixes == "all":
            return CONFLICT if any_conflict else STARVATION if self._starved.any() else None
        if self._starved[self.game.roots].any():
            return STARVATION
        return CONFLICT if any_conflict and self._lost[self.game.roots].any() else None

    @cached_property
    def _starved(self) -> Array:
        return lost_nodes(self.summaries, conflicts_lose=False)

    @cached_property
    def _lost(self) -> Array:
        return lost_nodes(self.summaries, conflicts_lose=True)

    @property
    def size(self) -> int:
        return self.game.graph.size

    @property
    def starts(self) -> list[Position]:
        return list(self.game.roots.tolist())

    def successors(self, position: Position) -> list[Position]:
        return self.game.graph.successors(position)

    def is_players(self, position: Position) -> bool:
        return bool(self.game.mine[position])

    def path_to(self, position: Position) -> list[Position]:
        return self.game.graph.path(self.game.roots, self.game.graph.mask([position]))

    @cached_property
    def _keeping(self) -> Array:
        return self.dependable.policy.move[0] if self.dependable else self.values.moves_for(self.values.value)

    def keeping_move(self, position: Position) -> Position:
        return int(self._keeping[position])

    def opposing_move(self, position: Position, rank: int) -> Position:
        if self.dependable and self._winning(rank).won[position]:
            return self.dependable.opposing_move(position, rank)
        return int(self._winning(rank).move[position])

    def offers(self, position: Position) -> bool:
        return bool(self.summaries.offers[position])

    @cached_property
    def _towards_offer(self) -> Array:
        return self.summaries.region_graph().reversed.search(np.flatnonzero(self.summaries.offers))[1]

    def towards_offer(self, position: Position) -> Position:
        return int(self._towards_offer[position])

    def most_harmful_move(self, position: Position) -> Position:
        successors = np.array(self.successors(position))
        return int(successors[HARM[self.summaries.through(np.full_like(successors, position), successors)].argmin()])

    def move_along(self, chain: int, position: Position) -> Position | None:
        later = int(self.summaries.games.strategies(chain).toward[position])
        return None if later == NONE else later

    def is_safe(self, chain: int, position: Position) -> bool:
        games = self.summaries.games
        return chain in games.chains and bool(games.strategies(chain).safe.won[position])

    def safe_move(self, chain: int, position: Position) -> Position:
        return int(self.summaries.games.strategies(chain).safe.move[position])

    def policy(self, question: Question) -> policies.Policy:
        if question not in self._policies:
            self._policies[question] = self._new_policy(question)
        return self._policies[question]

    def _new_policy(self, question: Question) -> policies.Policy:
        goal = question.goal
        if self.dependable:
            return self.dependable.policy
        if goal.best_summary_always:
            return policies.strong_policy(self.summaries)
        if goal.best_summary_at_start:
            return policies.strong_at_start_policy(self.summaries)
        if goal.keeps_margin and self.faults:
            return policies.resilient_policy(self.values, self.margins)
        if goal.adapts:
            return policies.adaptive_policy(self.values)
        return policies.classical_policy(self.values, question.at_least)

    @abstractmethod
    def _machine_of(
        self, game: Any, policy: policies.Policy, player: str, overridable: bool, roots: Array
    ) -> Machine: ...

    def machine(self, question: Question) -> Machine:
        return self._machine_of(self.game, self.policy(question), self.player, question.overridable, self.game.roots)

    def counter_machine(self, rank: int) -> Machine:
        values = combine(self.kind, self.spec, self.player, {rank: self.thresholds[rank]})
        roots = values.game.roots[np.array(self.plain_initial_values) < rank]
        policy = policies.opposing_policy(values, rank)
        return self._machine_of(values.game, policy, opponent_of(self.player), False, roots)

    def defeat(self, prefixes: str, obstruction: str) -> Defeat:
        return defeat_of(self.summaries, prefixes, obstruction)

    @property
    def automata(self) -> Mapping[int, Automaton]:
        return {rank: alone.automaton for rank, alone in self.thresholds.items()}

    def positions(self) -> Array | list[list[int]]:
        return self.game.positions()

    def all_margins(self) -> tuple[Array, Array]:
        return self.margins

    def checked(self, question: Question) -> CheckedNodes:
        from bounded.verify.explicit.checked_game import CheckedNodes

        needless = None
        if self.dependable and self.is_compromise:
            graph = self.game.graph
            needless = Edges(graph.size, graph.sources, graph.targets)[~self.dependable.wished]
        return CheckedNodes(self._confirmed, question, needless)

    @cached_property
    def _confirmed(self) -> ConfirmedWitness:
        from bounded.verify.explicit.checked_game import ConfirmedWitness

        return ConfirmedWitness(self.spec, self.witness, self._agrees_with)

    def witness(self, with_summaries: bool) -> Witness:
        def regions(won: Array, move: Array, inside: Array | bool = True) -> Regions:
            return Regions(won & inside, np.where((won == self.game.mine) & inside, move, NONE))

        thresholds = {rank: regions(*self.values.winning(rank)) for rank in self.thresholds}
        chains, automata = {}, self.game.automata
        for chain in self.summaries.games.chains if with_summaries else ():
            chains[chain] = regions(*self.summaries.games.strategies(chain).safe, self.values.value == first_of(chain))
        if own := self.dependable:
            claims = DependableWitness(
                own.values.value, own.margins.margin, own.bounds, own.regions, own.strategy(), own.defeats()
            )
            return Witness(self.player, automata, self.game.positions(), thresholds, chains, dependable=claims)
        margins = self.margins if self.faults else None
        return Witness(self.player, automata, self.game.positions(), thresholds, chains, margins)

    def _agrees_with(self, facts: Facts, with_summaries: bool) -> bool:
        return (
            np.array_equal(facts.value, self.values.value)
            and (not with_summaries or np.array_equal(facts.summary, self.summaries.summary))
            and (not self.faults or facts.margin[self.starts].tolist() == self.initial_margins)
        )
