"""Smaller machines for plants, one state at a time: drop a state, keep all updates that do not lead to it, and let
SAT choose the others and all outputs. Only machines of that shape are tried, so failing proves nothing."""

import collections
import functools

from attrs import evolve

from bounded.bdd import operations as bdd
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.runtime.scheduler import UPPER
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import PlantSearch, Search
from bounded.search.technique import Technique, has_goal, is_tuned
from encoders.problem import Problem

_SIZES = range(4, 41)  # below, SAT finds an update at once; above, the tables are too large
_EFFORT_PER_STATE = 100_000


class _GuidedView(PlantView):
    machine: DiagramMachine
    kept: list[int]  # its states, in their new order

    def problem(self) -> Problem:
        problem, given = super().problem(), {}
        renamed = {state: index for index, state in enumerate(self.kept)}
        for key, (sample, applied) in enumerate(self.cases):
            effort.spend(10 * len(self.kept))
            inputs, outputs = bdd.least_model(self.samples[sample]), bdd.least_model(applied)
            laters = (
                self.machine.answer(state, inputs, outputs if self.graph.overridable else None) for state in self.kept
            )
            given[key] = [renamed.get(later, -1) for _, later in laters]
        return evolve(problem, given=given)


def _has_machine_to_shrink(search: Search) -> bool:
    return has_goal(search) and search.known.machine is not None and search.known.machine.states in _SIZES


@Technique("dropping", PlantSearch, UPPER, applies=is_tuned, ready=_has_machine_to_shrink)
def drop_states(search: PlantSearch) -> None:
    tuning = evolve(search.tuning, all_inputs_up_to=2 * search.tuning.all_inputs_up_to)  # each costs few clauses here
    view, machine = _GuidedView(search.spec, search.question.player, search.goal.rounds, tuning), search.known.machine
    assert isinstance(machine, DiagramMachine)
    effort.as_long_as(lambda _: search.known.machine is machine, lambda: _drop_one(search, view, machine))
    search.scheduler.start(
        lambda: drop_states.run(search),
        UPPER,
        ready=lambda: search.known.machine is not machine and _has_machine_to_shrink(search),
    )


def _drop_one(search: Search, view: _GuidedView, machine: DiagramMachine) -> None:
    """From the last state to the first, since the later ones tend to be the special cases."""
    view.machine, size = machine.on(view.spec), machine.states - 1
    attempts = collections.deque((dropped, _EFFORT_PER_STATE * size) for dropped in range(size, -1, -1))
    while attempts and search.is_open(size):
        dropped, allowance = attempts.popleft()
        view.kept = [state for state in range(machine.states) if state != dropped]
        if dropped == 0:  # one of its successors becomes the initial state
            first = next((target for _, target in machine.update[0] if target), 1)
            view.kept.sort(key=first.__ne__)
        outcome = effort.within(allowance, functools.partial(decide, view, size, search.solver, search.tuning))
        if outcome is None:
            attempts.append((dropped, 3 * allowance))
        elif not isinstance(outcome, Refuted):
            search.offer(outcome)
