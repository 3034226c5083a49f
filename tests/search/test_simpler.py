"""The ways to a verdict that do not solve the whole game, each alone against the whole game."""

import collections

import pytest
from support import cli, generators, saved, synthesize
from support.random_specs import ASSUMED, PROMISED

import bounded
from bounded.automata.translator import Translation
from bounded.logic.approximations import prompt, shallow, with_fewer_signals
from bounded.logic.formula import FALSE, TRUE, make
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.logic.signal_order import signal_order
from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge, Method
from bounded.search.state import search_for
from bounded.search.techniques import simpler
from bounded.specs.question import ask

WAYS = ["fix_signals", "drop_assumptions", "drop_guarantees", "hurry_eventualities", "cut_nesting"]
EQUAL = ["G (q <-> r)", "G (q <-> !r)", "G (q -> r) & G (r -> q)"]


def normal(text):
    return Normaliser()(parse_formula(text))


def random_spec(rng):
    lines = [f"assume: {text}" for text in rng.sample(ASSUMED, rng.choice([0, 2, 3]))]
    promised = [*rng.sample(PROMISED, rng.randint(1, 4)), generators.formula(rng, 4), *rng.sample(EQUAL, 1)]
    lines += [f"guarantee: {text}" for text in promised if rng.random() < 0.7] or ["guarantee: G F q"]
    lines += ["logic: ltl", "inputs: p", "outputs: q, r", f"semantics: {rng.choice(['mealy', 'moore'])}"]
    return "\n".join(lines) + "\n"


def job_of(spec, **method):
    return Job(spec, ask(spec, None, None, "system", None), Method(**method))


def test_each_way_gives_the_verdict_of_the_whole_game_or_none():
    tally = collections.Counter()
    for case in range(30):
        text = random_spec(generators.seeded(f"simpler/{case}"))
        print(text)
        spec = bounded.loads(text)
        exists = synthesize(spec, engine="explicit").exists
        for way in WAYS:
            known, job = Knowledge(), job_of(spec, verdict_only=True, bare_verdict=case % 2 == 0)
            search = search_for(job, known, lambda _: None, Scheduler(), Translation)
            effort.within(1_000_000, lambda: getattr(simpler, way).run(search))  # noqa: B023
            assert known.exists in (None, exists), way
            tally[way] += known.exists is not None
            if known.machine:
                assert bounded.check(spec, known.machine.to_json()).holds
    assert all(tally[way] for way in WAYS), tally


def test_an_easy_way_to_win_spares_the_hard_one():
    hard = "G (p <-> " + "X " * 40 + "q)"
    result = synthesize(bounded.loads(f"logic: ltl\ninputs: p\noutputs: q\nguarantee: (q & X !q) | {hard}\n"))
    assert (result.exists, result.states) == (True, 2)


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (lambda: prompt(normal("F a | G (b -> F c)"), 1), "F a | G (!b | c | X c)"),
        (lambda: prompt(normal("G (a U b)"), 1), "G (b | (a & X b))"),
        (lambda: prompt(normal("G (a M b)"), 1), "G ((a & b) | (b & X (a & b)))"),
        (lambda: shallow(normal("G (a | F (b & G c))"), 2), "G (a | F b)"),
    ],
)
def test_approximations(made, expected):
    assert show(made()) == show(normal(expected))


def test_signals_of_one_polarity_and_equal_outputs_are_fixed():
    formula, fixed = with_fewer_signals(normal("G (r -> F g) & G (x <-> !y) & G (x <-> X i) & G F y"), "gxy")
    assert (fixed["r"], fixed["g"], fixed["x"]) == (TRUE, TRUE, make("!", parse_formula("y")))
    assert show(formula) == show(normal("G (!y <-> X i) & G F y"))
    assert with_fewer_signals(normal("G (i <-> y)"), "y").fixed == {}
    assert with_fewer_signals(normal("G F i"), "y").formula is FALSE


def test_the_bits_of_a_bus_stand_beside_their_partners_and_below_what_steers_them():
    grants, locks = ([f"{name}{i}" for i in range(10)] for name in "gl")
    exclusion = [f"G !(g{i} & g{j})" for i in range(10) for j in range(i)]
    for texts, top in ((exclusion, []), (["G (" + " | ".join(grants) + ")"], ["go"])):
        pairs = [f"G ({'go & ' * len(top)}g{i} -> X l{i})" for i in range(10)]
        names = [*grants, *locks, *top]
        order = [names[position] for position in signal_order([parse_formula(" & ".join(texts + pairs))], names)]
        assert order[: len(top)] == top
        assert all(abs(order.index(grant) - order.index(lock)) == 1 for grant, lock in zip(grants, locks))


def test_long_histories_that_are_compared_take_few_nodes():
    spec = bounded.loads(f"logic: ltl\ninputs: a, b\noutputs: g\nguarantee: G (a & X b -> {'X ' * 40}(g & !a))\n")
    assert effort.within(2_000_000, lambda: synthesize(spec, engine="symbolic", realizability=True).exists) is False


def test_250_nested_alternations_and_many_recurrences(tmp_path):
    nested = "b"
    for _ in range(125):
        nested = f"G (a | F (b & {nested}))"
    for formula, code in ((nested, 0), (f"{nested} & F G !b", 1)):
        assert cli("synth", "-f", formula, "--ins", "a", "--outs", "b", "--logic", "ltl").code == code
    names = [f"b{i}" for i in range(1_000)]
    text = f"logic: ltl\ninputs: a\noutputs: {', '.join(names)}\n" + "".join(f"guarantee: G F {b}\n" for b in names)
    assert cli("synth", saved(tmp_path, "wide.rltl", text), "--json").json["states"] == 1


def test_a_bare_verdict_waits_for_no_machine():
    """Any machine needs 2^30 states."""
    formula = "G (a <-> " + "X " * 30 + "b)"
    outcome = cli("synth", "-f", formula, "--ins", "a", "--outs", "b", "--logic", "ltl", "--realizability", "--jobs", 1)
    assert (outcome.code, outcome.out) == (0, "REALIZABLE\n")
