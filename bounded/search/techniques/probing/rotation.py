"""Machines that take turns among the moves that are needed.

Their state is a counter. It advances on each observation that needs many moves, where the i-th state makes the
i-th of them. SAT chooses the other outputs. Only machines of that shape are tried, so failing proves nothing.
"""

import functools

from attrs import evolve

from bounded.bdd.operations import Bdd, least_model
from bounded.runtime import effort
from bounded.search.restricted import RestrictedTurns
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import PlantSearch
from bounded.search.techniques.probing.prober import Prober
from encoders.problem import Problem


class _RotatingView(PlantView):
    needs: dict[Bdd, list[Bdd]]  # for some sets of inputs, disjoint sets of outputs
    size: int

    def problem(self) -> Problem:
        problem, states = super().problem(), list(range(self.size))
        effort.spend(len(self.samples) * len(self.needs))
        crowded = {
            number: needs
            for number, sample in enumerate(self.samples)
            for inputs, needs in self.needs.items()
            if (sample & inputs).satisfiable()
        }
        updates = {key: [*states[1:], 0] if case[0] in crowded else states for key, case in enumerate(self.cases)}
        moves = [
            (state, 0 if self.first else sample, self._guard(outputs))
            for sample, needs in crowded.items()
            for state, outputs in zip(states, needs)
        ]
        return evolve(problem, given=updates, given_moves=moves)


def try_rotating(search: PlantSearch, prober: Prober[RestrictedTurns]) -> None:
    """The least open size, and one more for a move that no observation needs by itself."""
    view = _RotatingView(search.spec, search.question.player, search.goal.rounds, search.tuning)
    view.needs, view.window = {}, len(prober.game.turns.nodes)
    for observation, needs in prober.needing(search.lower // 2).items():
        named = [prober.game.named(observation, moves) for moves in needs]
        outputs = (search.spec.manager.any_of(moves) for _, moves in named)
        view.needs[named[0][0]] = sorted(outputs, key=lambda each: sorted(least_model(each)))  # alike on all inputs
    for size in (search.lower, search.lower + 1):
        if view.needs and search.is_open(size):
            view.size = size
            attempt = functools.partial(decide, view, size, search.solver, search.tuning)
            outcome = effort.within(search.allowance(), attempt)
            if outcome and not isinstance(outcome, Refuted):
                search.offer(outcome)
