"""An offer stays reachable: by a distance that falls on the way, or by one clause for each trap that is met."""

import functools

from encoders.problem import DONE
from encoders.reach import Seen
from encoders.tables import Tables

Position = tuple[int, int, list[int]]  # node, state, and for each of its hopes the next state, or -1 if declined


def annotate_distances(tables: Tables, seen: Seen) -> None:
    solver, problem = tables.solver, tables.problem
    bound = len(problem.hopes) * len(tables.states)
    family = solver.because("distance", width=bound.bit_length())
    distance = functools.cache(lambda node, state: solver.counter((family, node, state), bound))
    hope = {node: [solver.variable(("hope", node, state)) for state in tables.states] for node in problem.hopes}
    for root in problem.hopeful_roots or ():
        solver.add([hope[root][0]])
    for node, steps in problem.hopes.items():
        for state in tables.states:
            if problem.hopeful_roots is None:
                solver.add([-seen[node][state], hope[node][state]])
            ways = [solver.variable(("via", node, state, index)) for index in range(len(steps))]
            solver.add([-hope[node][state], *ways])
            for step, way in zip(steps, ways):
                for literal in tables.unless_taken(step, state):
                    solver.add([-way, -literal])
                for later, otherwise in tables.next_states(step, state) if step.target != DONE else ():
                    solver.add([-way, *otherwise, hope[step.target][later]])
                    solver.require_less([-way, *otherwise], distance(step.target, later), distance(node, state), True)
        tables.pause()


def forbid_trap(tables: Tables, seen: Seen, positions: list[Position]) -> None:
    """A set of positions that hope cannot leave. Hope is demanded at the first one."""
    problem = tables.problem
    tables.solver.because("trap", positions=positions)
    clause = [-seen[positions[0][0]][positions[0][1]]] if problem.hopeful_roots is None else []
    for node, state, laters in positions:
        for step, later in zip(problem.hopes[node], laters):
            if later < 0:
                clause.append(-tables.unless_taken(step, state)[0])
            else:
                clause += tables.next_states(step, state)[later][1]
    tables.solver.add(list(dict.fromkeys(clause)))
