"""Prefixes start at the roots, follow the machine's steps, and take no forbidden one."""

from collections.abc import Sequence

from encoders.problem import DEAD, KEEP, OVERRIDE, GuardedStep
from encoders.tables import Tables


def encode_reach(tables: Tables, steps: Sequence[GuardedStep]) -> None:
    solver, roots, seen = tables.solver, tables.problem.roots, tables.seen
    solver.because("reach")
    for node in [*roots, *(node for step in steps for node in step[:2] if node != DEAD)]:
        seen(node)
    for root in roots:
        for clause in [[-first, here] for first, here in zip(tables.initial, seen(root))] or [[seen(root)[0]]]:
            solver.add(clause)
    overridden = {(s.source, s.target, s.update_key) for s in steps if s.colour == OVERRIDE}
    size = len(tables.states)
    for step in steps:
        if step.colour != OVERRIDE and (step.source, step.target, step.update_key) in overridden:
            continue
        here, states, clauses = seen(step.source), tables.states_at(step.source), 0
        for state in states:
            unless = [-here[state], *tables.unless_taken(step, state)]
            if step.target == DEAD:
                solver.add(unless)
                continue
            there, possible = seen(step.target), tables.possible_next_states(step, state)
            for later, otherwise in possible:
                solver.add([*unless, *otherwise, there[later]])
            if len(possible) < (1 if step.update_key == KEEP else size):  # one clause rules out all the others
                solver.add([*unless, *(-literal for _, otherwise in possible for literal in otherwise)])
            clauses += len(possible)
        tables.pause(max(clauses, len(states)) / size)
