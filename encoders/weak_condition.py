"""An offer stays reachable: by a distance that falls on the way, or by one clause for each trap that is met.

For graciousness a cycle of weak steps will do too, if its largest colour is even. Each position picks one step, which
is enough in a parity game of one player. Each odd colour has a distance, which falls along the picked steps of that
colour and never rises along those of a smaller one. So it is not the largest on any cycle of picked steps.
"""

import functools

from encoders.problem import DONE, NO_CYCLE, GuardedStep
from encoders.tables import Tables

Position = tuple[int, int, list[int]]  # node, state, and for each of its weak steps the next state, or -1 if declined
_Pick = tuple[GuardedStep, int, int]  # a weak step, a state, and the variable that says that it is picked there


def annotate_distances(tables: Tables) -> None:
    solver, problem = tables.solver, tables.problem
    bound = len(problem.weak_steps) * len(tables.states)
    if not problem.weak_cycles:
        family = solver.because("distance", width=bound.bit_length())
        picks = [(step._replace(colour=NO_CYCLE), state, chosen) for step, state, chosen in _pick_steps(tables)]
        _descend(tables, picks, NO_CYCLE, family, bound)
        return
    solver.because("grace")
    picks = _pick_steps(tables)
    for colour in sorted({step.colour for step, _, _ in picks if step.colour % 2}):
        _descend(tables, picks, colour, solver.because("progress", colour=colour, width=bound.bit_length()), bound)


def _pick_steps(tables: Tables) -> list[_Pick]:
    """Where the weak condition is pending, the machine takes a weak step, after which it is pending again.
    Gives those that do not end it."""
    solver, problem, picks = tables.solver, tables.problem, []
    pending = {node: [solver.variable(("hope", node, state)) for state in tables.states] for node in problem.weak_steps}
    for root in problem.weak_roots or ():
        solver.add([pending[root][0]])
    for node, steps in problem.weak_steps.items():
        for state in tables.states:
            if problem.weak_roots is None:
                solver.add([-tables.seen(node)[state], pending[node][state]])
            via = [solver.variable(("via", node, state, index)) for index in range(len(steps))]
            solver.add([-pending[node][state], *via])
            for step, chosen in zip(steps, via):
                for literal in tables.unless_taken(step, state):
                    solver.add([-chosen, -literal])
                if step.target != DONE:
                    picks.append((step, state, chosen))
                    for later, otherwise in tables.next_states(step, state):
                        solver.add([-chosen, *otherwise, pending[step.target][later]])
    return picks


def _descend(tables: Tables, picks: list[_Pick], colour: int, family: int, bound: int) -> None:
    solver = tables.solver
    distance = functools.cache(lambda node, state: solver.counter((family, node, state), bound))
    for step, state, chosen in picks:
        for later, otherwise in tables.next_states(step, state) if step.colour <= colour else ():
            low, high = distance(step.target, later), distance(step.source, state)
            solver.require_less([-chosen, *otherwise], low, high, step.colour == colour)
        tables.pause(1)


def forbid_trap(tables: Tables, positions: list[Position]) -> None:
    """A trap is a set of positions that no weak step leaves, with no cycle that would do. An offer is demanded at
    the first one."""
    problem = tables.problem
    tables.solver.because("blocking" if problem.weak_cycles else "trap", positions=positions)
    clause = [-tables.seen(positions[0][0])[positions[0][1]]] if problem.weak_roots is None else []
    for node, state, laters in positions:
        for step, later in zip(problem.weak_steps[node], laters):
            if later < 0:
                clause.append(-tables.unless_taken(step, state)[0])
            else:
                clause += tables.next_states(step, state)[later][1]
    tables.solver.add(list(dict.fromkeys(clause)))
