"""New first states for a machine that misses the goal only because of how it begins."""

from support import generators, public, synthesize
from support.random_specs import random_signals

import bounded
from bounded.games.solving import solve_symbolically
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.search.techniques.symbolic.prelude import with_prelude
from bounded.specs.question import ask


def constant(spec, **values):
    emit = spec.manager.cube({spec.position[name]: value for name, value in values.items()})
    return DiagramMachine(spec, "system", (emit,), (((spec.manager.true, 0),),))


def mending(spec, machine):
    solution = solve_symbolically(spec)
    checked = solution.checked_regions(ask(spec, "adaptive"))
    return with_prelude(machine, solution.game.moves, checked), checked


def test_what_is_owed_once_is_met_before_the_machine_takes_over():
    spec = bounded.loads("inputs: r\noutputs: g\nlogic: ltl\nformula: (r <-> X g) & F G !g\n")
    mended, checked = mending(spec, constant(spec, g=False))
    assert checked.ruling(mended).holds
    assert mended.merged().states == 3


def test_no_prelude_mends_a_losing_cycle():
    spec = bounded.loads("inputs: r\noutputs: g\nlogic: ltl\nformula: G F g\n")
    assert mending(spec, constant(spec, g=False))[0] is None


def test_every_mended_machine_is_adaptive():
    rng, longer = generators.seeded("preludes"), 0
    for _ in range(60):
        spec = bounded.loads(text := random_signals(rng))
        if spec.objective.logic != "tolerant":
            mended, checked = mending(spec, constant(spec, **{name: rng.random() < 0.5 for name in spec.outputs}))
            assert mended is None or checked.ruling(mended).holds, text
            longer += mended is not None and mended.states > 1
    assert longer


def test_a_real_arbiter_below_the_top_value_gets_a_machine():
    def stop_at_a_machine(progress):
        if progress.states:
            raise KeyboardInterrupt

    spec = bounded.load(public("tlsf/amba_decomposed_arbiter.tlsf"), logic="rltl", params={"n": 3})
    result = effort.within(10_000_000, lambda: synthesize(spec, progress=stop_at_a_machine))
    assert result.enforces == {"start": "0111"}
