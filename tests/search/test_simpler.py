"""The ways to a verdict that do not solve the whole game, each alone against the whole game."""

import collections
import itertools

from support import cli, generators, saved, synthesize
from support.random_specs import ASSUMED, PROMISED

import bounded
from bounded.automata.translator import Translation
from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge, Method
from bounded.search.state import search_for
from bounded.search.techniques import simpler
from bounded.specs.question import ask

WAYS = [way.run.__name__ for way in simpler.WAYS if way is not simpler.abstract_inputs]
EQUAL = ["G (q <-> r)", "G (q <-> !r)", "G (q -> r) & G (r -> q)"]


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


def run_alone(way, spec, **method):
    known = Knowledge()
    way.run(search_for(job_of(spec, **method), known, lambda _: None, Scheduler(), Translation))
    return known


def test_a_cut_tree_gives_the_verdict_of_the_whole_one_and_a_strategy():
    steps, tally = ["p", "!p", "q", "!q & r", "p & q", "q & X !p", "!r", "p <-> X r"], collections.Counter()
    for case in range(40):
        rng = generators.seeded(f"pairs/{case}")
        pairs = [f"(G F ({rng.choice(steps)}) -> G F ({rng.choice(steps)}))" for _ in range(6)]
        formula = f"{' & '.join(pairs[:3])} -> {' & '.join(pairs[3:])} & F G ({rng.choice(steps)})"
        spec = bounded.loads(f"logic: ltl\ninputs: p, r\noutputs: q\nformula: {formula}\n")
        known = run_alone(simpler.cut_tree, spec, must_check=True)
        assert known.exists == synthesize(spec, engine="symbolic", realizability=True).exists, formula
        assert known.is_confirmed
        assert known.machine or not known.exists
        tally[known.exists] += 1
    assert min(tally[True], tally[False]) > 5, tally


def test_a_game_that_is_won_with_abstract_inputs_is_won():
    nested = ["(p U r) U X p", "G (p -> X (r U !p))", "F (p & X G r)", "(p W r) R X p", "G (r | F (p & X G r))"]
    others = ["G F q", "F G q", "F q", "G q", "G (q <-> r)", "G F (q & r)", "G (q <-> X p)", "q"]
    tally = collections.Counter()
    for member, other, op in itertools.product(nested, others, ["<->", "xor"]):
        spec = bounded.loads(f"logic: ltl\ninputs: p, r\noutputs: q\nformula: ({member}) {op} ({other})\n")
        known = run_alone(simpler.abstract_inputs, spec, verdict_only=True, bare_verdict=True)
        if known.exists is not None:
            assert synthesize(spec, engine="symbolic", realizability=True).exists, (member, op, other)
        tally[known.exists] += 1
    assert tally[True] > 10
    assert not tally[False]


def test_an_easy_way_to_win_spares_the_hard_one():
    hard = "G (p <-> " + "X " * 40 + "q)"
    result = synthesize(bounded.loads(f"logic: ltl\ninputs: p\noutputs: q\nguarantee: (q & X !q) | {hard}\n"))
    assert (result.exists, result.states) == (True, 2)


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
