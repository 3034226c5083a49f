"""What is said of a machine's states holds on its runs."""

from support import generators, synthesize
from support.random_specs import random_plant, random_signals

import bounded
from bounded.bdd.operations import holds, least_model
from bounded.explain.purposes import AWAITS, KEEPS, MEETS, REMEMBERS, purposes_of
from bounded.off_model.total import total

SHUTTLE = """inputs: stalled
outputs: move: {left, right}
state: x: 0..4 := 0
next: x := if stalled' then x else max(0, min(4, x + (move = right) - (move = left)))
assume: G F !stalled
guarantee: G F x = 0, G F x = 4
"""
DELAY = "inputs: r\noutputs: g\nformula: G (r <-> X g)"
BLINKER = "inputs: r\noutputs: a\nformula: G F a & G F !a"


def machine_for(text):
    machine = synthesize(bounded.loads(text), engine="explicit", goal="adaptive").machine
    return machine and total(machine.finished())


def own_run(rng, machine, length):
    """Each state, with the letter of its step and the next state."""
    spec, state = machine.spec, 0
    possible = spec.first_observations
    for _ in range(length):
        letters = possible & spec.allowed & machine.emit[state]
        for bit in map(spec.manager.variable, range(len(spec.order))):
            letters = wish if (wish := letters & rng.choice([bit, ~bit])).satisfiable() else letters
        letter = least_model(letters)
        later = next(target for guard, target in machine.update[state] if holds(guard, letter))
        yield state, letter, later
        state, possible = later, spec.following(letter)


def test_a_delay_remembers_its_input():
    said = [{(claim.kind, claim.text) for claim in claims} for claims in purposes_of(machine_for(DELAY))]
    assert sorted(map(sorted, said)) == [[(KEEPS, "!g"), (REMEMBERS, "!r")], [(KEEPS, "g"), (REMEMBERS, "r")]]


def test_each_claim_holds_on_random_runs():
    rng, kinds = generators.seeded("purposes"), set()
    for text in [SHUTTLE, DELAY, BLINKER, *(make(rng) for make in [random_signals] * 8 + [random_plant] * 2)]:
        if not (machine := machine_for(text)):
            continue
        claims = [(state, claim) for state, some in enumerate(purposes_of(machine)) for claim in some]
        for state, letter, later in own_run(rng, machine, 60 * (machine.states > 1)):
            for subject, (kind, _, condition) in claims:
                is_met = holds(condition, letter)
                kinds.add(kind)
                assert {
                    AWAITS: is_met or state != subject or later == state,
                    MEETS: state == subject or not is_met,
                    KEEPS: is_met or state != subject,
                    REMEMBERS: is_met == (later == subject),
                }[kind], text
    assert kinds == {AWAITS, MEETS, KEEPS, REMEMBERS}
