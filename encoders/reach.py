"""`seen(node, state)`: some prefix in scope ends in this node with the machine in this state."""

from encoders.problem import DEAD, OVERRIDE
from encoders.tables import Tables

Seen = dict[int, list[int]]


def encode_reach(tables: Tables) -> Seen:
    solver, problem = tables.solver, tables.problem
    solver.because("reach")
    nodes = dict.fromkeys([*problem.roots, *(node for step in problem.steps for node in step[:2] if node != DEAD)])
    seen = {node: [solver.variable(("seen", node, state)) for state in tables.states] for node in nodes}
    for root in problem.roots:
        solver.add([seen[root][0]])
    overridden = {(s.source, s.target, s.update_key) for s in problem.steps if s.colour == OVERRIDE}
    for step in problem.steps:
        if step.colour != OVERRIDE and (step.source, step.target, step.update_key) in overridden:
            continue
        for state, here in enumerate(seen[step.source]):
            unless = [-here, *tables.unless_taken(step, state)]
            if step.target == DEAD:
                solver.add(unless)
                continue
            for later, otherwise in tables.next_states(step, state):
                solver.add([*unless, *otherwise, seen[step.target][later]])
        tables.pause()
    return seen
