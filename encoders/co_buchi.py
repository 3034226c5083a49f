"""No reachable cycle is rejecting: by a counter that only rises, by marking what follows each rejecting step,
or by one clause for each cycle that is met."""

import functools
from collections.abc import Sequence

from encoders.tables import Tables


def annotate(tables: Tables, component: Sequence[int]) -> None:
    """The steps of one strongly connected component, by number; those of its largest colour are rejecting.
    The counter never falls along a step and rises on a rejecting one, so no cycle has one."""
    solver = tables.solver
    steps = [tables.steps[number] for number in component]
    rejecting = max(step.colour for step in steps)
    bound = len({step.source for step in steps if step.colour == rejecting}) * len(tables.states)
    family = solver.because("annotation", steps=list(component), width=bound.bit_length())
    counter = functools.cache(lambda node, state: solver.counter((family, node, state), bound))
    for step in steps:
        for state in tables.states_at(step.source):
            unless = [-tables.seen(step.source)[state], *tables.unless_taken(step, state)]
            for later, otherwise in tables.possible_next_states(step, state):
                low, high = counter(step.source, state), counter(step.target, later)
                solver.require_less([*unless, *otherwise], low, high, step.colour == rejecting)
        tables.pause(len(tables.states_at(step.source)) * bound.bit_length() // 2)


def forbid_returns(tables: Tables, component: Sequence[int]) -> None:
    """The same without counters. For each position with a rejecting step, mark all that can follow that step; the
    position itself must not be marked. This takes more clauses, but they refute by propagation what counters refute
    only by search. A cycle is caught at the first of its rejecting positions, so later marks skip those steps."""
    solver = tables.solver
    steps = [tables.steps[number] for number in component]
    rejecting = max(step.colour for step in steps)
    family = solver.because("returns", steps=list(component))
    follows = functools.cache(lambda *positions: solver.variable(("follows", family, *positions)))
    anchors = dict.fromkeys(step.source for step in steps if step.colour == rejecting)
    departures = [(step, state) for step in steps for state in tables.states_at(step.source)]
    done: set[tuple[int, int]] = set()
    for anchor in ((node, state) for node in anchors for state in tables.states_at(node)):
        solver.add([-follows(*anchor, *anchor)])
        for step, state in departures:
            position, rejects = (step.source, state), step.colour == rejecting
            if (position == anchor and not rejects) or (position in done and rejects):
                continue
            here = tables.seen(step.source)[state] if position == anchor else follows(*anchor, *position)
            unless = [-here, *tables.unless_taken(step, state)]
            for later, otherwise in tables.possible_next_states(step, state):
                solver.add([*unless, *otherwise, follows(*anchor, step.target, later)])
        done.add(anchor)
        tables.pause(len(departures) // 2)


def forbid_cycle(tables: Tables, numbers: list[int], states: list[int]) -> None:
    """One rejecting cycle: its steps by number, and the state before each."""
    tables.solver.because("cycle", steps=numbers, states=states)
    steps = [tables.steps[number] for number in numbers]
    clause = [-tables.seen(steps[0].source)[states[0]]]
    for step, state, later in zip(steps, states, states[1:] + states[:1]):
        clause += [*tables.unless_taken(step, state), *dict(tables.next_states(step, state))[later]]
    tables.solver.add(list(dict.fromkeys(clause)))
