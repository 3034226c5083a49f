"""Machines and bounds from easier questions answer harder ones."""

import pytest
from support import public, synthesize

import bounded
from bounded.games.model_checking import model_checker
from bounded.runtime import effort
from bounded.specs.question import ask
from bounded.verify.judge import Judge


@pytest.mark.parametrize("logic", ["rltl", "tolerant"])
def test_the_plain_machine_of_a_real_file_comes_at_once(logic):
    def stop_at_four(progress):
        if progress.states == 4:
            raise KeyboardInterrupt

    spec = bounded.load(public("tlsf/amba_decomposed_tincr.tlsf"), logic=logic)
    result = effort.within(10_000_000, lambda: synthesize(spec, progress=stop_at_four))
    assert (result.states, result.enforces) == (4, {"start": spec.objective.rank_names()[-1]})


@pytest.mark.parametrize(("logic", "goal"), [("rltl", "strong"), ("tolerant", "strong"), ("tolerant", "resilient")])
def test_a_classical_machine_at_the_top_value_meets_every_goal(logic, goal):
    spec = bounded.load(public("competition/simple_arbiter/simple_arbiter.tlsf"), logic=logic, params={"n": 4})
    result = effort.within(3_000_000, lambda: synthesize(spec, goal=goal))
    assert (result.status, result.states) == ("minimal", 4)


def test_a_plain_bound_does_not_carry_over_to_robust_ltl():
    text = "inputs: a\nassume: G a\nguarantee: G F (g & a & X a) & G F (!g & a & X a)"
    assert [synthesize(bounded.loads(text, logic=logic)).states for logic in ("ltl", "tolerant", "rltl")] == [2, 2, 1]


@pytest.mark.parametrize(
    ("lines", "is_enough"),
    [
        ("assume: G F r\nguarantee: G (r -> F g)", True),
        ("assume: G F (r & g)\nguarantee: G (r -> F g)", False),  # it could spoil that
        ("assume: G r\nguarantee: G (r -> g)", False),  # it must fight for that during a fault
    ],
)
def test_the_top_rank_is_dependable_only_where_no_conduct_is_asked(lines, is_enough):
    spec = bounded.loads(f"inputs: r\noutputs: g\nlogic: tolerant\n{lines}\n")
    machine = synthesize(spec).machine
    ruling = Judge(model_checker(spec, "system"), ask(spec)).ruling(machine)
    assert ruling.holds is (True if is_enough else None)
