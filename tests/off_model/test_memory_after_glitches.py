"""Readings outside the model, for a controller with memory: no glitch sets that, but glitches can drive it."""

import itertools

import pytest
from support import glitch_oracle as plain
from support import synthesize
from support.generators import seeded

import bounded
from bounded.api.stepping import Stepper
from bounded.api.subjects import machine_from
from bounded.machines.diagram import DiagramMachine
from bounded.off_model.total import total


def plant(text):
    return bounded.loads(text, format="plant")


def solved_plant(seed):
    """The oracle's `y` is the memory."""
    for attempt in itertools.count():
        rng = seeded(f"driven/{seed}/{attempt}")
        model = plain.Plant(rng, list(plain.SHAPES))
        spec = plant(str(model).replace(", y: 0..2 := 0", "\nmemory: y: 0..2 := 0"))
        machine = synthesize(spec, engine="explicit", goal="resilient", prefixes=rng.choice(["own", "all"])).machine
        if machine and machine.states < 5:
            return model, spec, machine


def oracle_for(model, machine):
    variables, outputs, target = machine.spec.model.variables, {}, {}
    for state, seen in itertools.product(range(machine.states), plain.OBSERVATIONS):
        bits = variables.encode(dict(zip(plain.NAMES, seen)))
        outputs[state, seen] = tuple(variables.decode(machine.answer(state, bits)[0], ["output"]).values())
        for out in model.allowed(seen):
            target[state, seen + out] = machine.answer(state, bits, variables.encode(dict(zip("ab", out))))[1]
    return plain.Oracle(model, machine.states, outputs, target, machine.reads_applied)


@pytest.mark.parametrize("seed", range(10))
def test_hard_lines_are_kept_for_the_pasts_that_fit_the_memory(seed):
    model, spec, machine = solved_plant(seed)
    oracle = oracle_for(model, machine)

    def after_any_reading(triple):
        state, past, y = triple
        for seen in (seen for seen in plain.OBSERVATIONS if seen[1] == y):
            for out in model.allowed(seen) if machine.reads_applied else [oracle.outputs[state, seen]]:
                yield (
                    oracle.target[state, seen + out],
                    model.read(past, seen + out)[1],
                    model.following(seen + out)[0][1],
                )

    on_the_model = {(state, past, seen[1]) for state, past, seen in oracle.positions}
    driven = plain.closure(on_the_model, after_any_reading)
    for state, seen in oracle.outside:
        first, ever = ({(q, past) for q, past, y in triples if y == seen[1]} for triples in (on_the_model, driven))
        assert oracle.outputs[state, seen] in oracle.rule_1(state, seen, first, False)
        assert oracle.outputs[state, seen] in (oracle.keeping(state, seen, ever) or plain.OUTPUTS)
    again = total(machine_from(spec, machine.to_json()))
    assert (again.emit, again.update) == (machine.emit, machine.update)


@pytest.mark.parametrize("more", ["", "hard: G !held(a & worn, 1000)"])
@pytest.mark.parametrize("when_worn", [False, True])
def test_the_memory_tells_which_of_two_duties_is_owed(when_worn, more):
    """The machine is right on the model, where nothing is ever worn."""
    spec = plant(
        f"inputs: a\noutputs: echo\nstate: worn := false\nhard: G (a <-> X echo), G (prev(a) | !prev(a))\n{more}"
    )
    cube = spec.model.variables.cube
    echoes = cube({"worn": True}).ite(spec.manager.constant(when_worn), cube({"prev(a)": True}))
    given = DiagramMachine(spec, "system", (cube({"echo": True}).equiv(echoes),), ((),))
    stepper, inputs = Stepper(given), [True, False, False, True, True, False]
    echoed = [stepper.step({"a": a, "worn": True}).outputs["echo"] for a in inputs]
    assert echoed[1:] == inputs[:-1]


def test_values_that_only_glitches_give_the_memory_are_covered():
    spec = plant(
        "outputs: heat\nstate: hot := false\nhard: G (held(hot, 3) -> !heat)\nguarantee: G F heat\nprefer: heat"
    )
    machine = synthesize(spec).machine
    readings = [False, True, True, True, True, False]
    heating = [machine.step({"hot": hot}).outputs["heat"] for hot in readings]
    assert (heating[0], heating[3], heating[4], heating[5]) == (True, False, False, True)
