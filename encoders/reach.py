"""Prefixes start at the roots, follow the machine's steps, and take no forbidden one."""

from collections.abc import Sequence

from encoders.problem import DEAD, OVERRIDE, Step
from encoders.tables import Tables


def encode_reach(tables: Tables, steps: Sequence[Step]) -> None:
    solver, roots, seen = tables.solver, tables.problem.roots, tables.seen
    solver.because("reach")
    for node in [*roots, *(node for step in steps for node in step[:2] if node != DEAD)]:
        seen(node)
    for root in roots:
        solver.add([seen(root)[0]])
    overridden = {(s.source, s.target, s.update_key) for s in steps if s.colour == OVERRIDE}
    for step in steps:
        if step.colour != OVERRIDE and (step.source, step.target, step.update_key) in overridden:
            continue
        here, states = seen(step.source), tables.states_at(step.source)
        for state in states:
            unless = [-here[state], *tables.unless_taken(step, state)]
            if step.target == DEAD:
                solver.add(unless)
                continue
            there = seen(step.target)
            for later, otherwise in tables.next_states(step, state):
                solver.add([*unless, *otherwise, there[later]])
        tables.pause(len(states))
