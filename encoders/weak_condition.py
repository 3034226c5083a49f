"""An offer stays reachable: by a distance that falls on the way, or by one clause for each trap that is met."""

import functools

from encoders.problem import DONE
from encoders.tables import Tables

Position = tuple[int, int, list[int]]  # node, state, and for each of its weak steps the next state, or -1 if declined


def annotate_distances(tables: Tables) -> None:
    solver, problem = tables.solver, tables.problem
    bound = len(problem.weak_steps) * len(tables.states)
    family = solver.because("distance", width=bound.bit_length())
    distance = functools.cache(lambda node, state: solver.counter((family, node, state), bound))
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
                for later, otherwise in tables.next_states(step, state) if step.target != DONE else ():
                    solver.add([-chosen, *otherwise, pending[step.target][later]])
                    solver.require_less(
                        [-chosen, *otherwise], distance(step.target, later), distance(node, state), True
                    )
        tables.pause()


def forbid_trap(tables: Tables, positions: list[Position]) -> None:
    """A trap is a set of positions that no weak step leaves. An offer is demanded at the first one."""
    problem = tables.problem
    tables.solver.because("trap", positions=positions)
    clause = [-tables.seen(positions[0][0])[positions[0][1]]] if problem.weak_roots is None else []
    for node, state, laters in positions:
        for step, later in zip(problem.weak_steps[node], laters):
            if later < 0:
                clause.append(-tables.unless_taken(step, state)[0])
            else:
                clause += tables.next_states(step, state)[later][1]
    tables.solver.add(list(dict.fromkeys(clause)))
