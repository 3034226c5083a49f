"""Everything that the explicit path knows about one specification and player, computed when first needed."""

import functools
from collections.abc import Iterable

from bounded.automata.translator import Translation
from bounded.base.kernels import Array
from bounded.games.explicit import policies
from bounded.games.explicit.arena_machine import machine_of
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.obliging import CONFLICT, STARVATION, lost_nodes
from bounded.games.explicit.summaries import Summaries, summarise
from bounded.games.explicit.translation import Translator
from bounded.games.explicit.values import Values, combine, initial_values, solve_thresholds
from bounded.machines.machine import Machine
from bounded.specs.objective import opponent_of
from bounded.specs.question import Question
from bounded.specs.spec import Spec


class Solution:
    def __init__(
        self, spec: Spec, player: str, translator: Translator = Translation, ranks: Iterable[int] | None = None
    ) -> None:
        """With `ranks`, values are rounded down to those ranks."""
        self.spec, self.player = spec, player
        self.thresholds = solve_thresholds(spec, player, translator, ranks)
        self.initial_values: Array = initial_values(self.thresholds)
        self._values: Values | None = None
        self._summaries: Summaries | None = None
        self.obstruction = functools.cache(self._obstruction)
        self.policy = functools.cache(self._policy)

    @property
    def values(self) -> Values:
        if self._values is None:
            self._values = combine(self.thresholds)
        return self._values

    @property
    def game(self) -> ExtendedGame:
        return self.values.game

    @property
    def summaries(self) -> Summaries:
        if self._summaries is None:
            self._summaries = summarise(self.values)
        return self._summaries

    def _obstruction(self, prefixes: str) -> str | None:
        """Why no strongly adaptive strategy exists, if none does."""
        any_conflict = self.summaries.conflicts.any()
        if prefixes == "all":
            return CONFLICT if any_conflict else STARVATION if self._starved.any() else None
        if self._starved[self.game.roots].any():
            return STARVATION
        return CONFLICT if any_conflict and lost_nodes(self.summaries, True)[self.game.roots].any() else None

    @functools.cached_property
    def _starved(self) -> Array:
        return lost_nodes(self.summaries, conflicts_lose=False)

    def _policy(self, question: Question) -> policies.Policy:
        goal = question.goal
        if goal.hopes_always:
            return policies.strong_policy(self.summaries)
        if goal.hopes_at_start:
            return policies.strong_at_start_policy(self.summaries)
        if goal.adapts:
            return policies.adaptive_policy(self.values)
        return policies.classical_policy(self.values, question.at_least)

    def machine(self, question: Question) -> Machine:
        """A machine for a question that has one, before any merging of states."""
        return machine_of(self.game, self.policy(question), self.player, question.overridable, self.game.roots)

    def counter_machine(self, rank: int) -> Machine:
        """The opponent's machine that keeps the player below the rank, from the initial vertices where he can."""
        values = combine({rank: self.thresholds[rank]})
        roots = values.game.roots[self.initial_values < rank]
        return machine_of(values.game, policies.opposing_policy(values, rank), opponent_of(self.player), False, roots)
