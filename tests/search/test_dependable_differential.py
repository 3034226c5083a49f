"""The goal `dependable` against its definitions and against all smaller machines, on seeded inputs."""

import collections
import functools
import itertools
import json
import math

import pytest
from support import generators, synthesize
from support.brute_force import answer, only
from support.dependable_oracle import DependableOracle
from support.judging import failure
from support.tolerance_oracle import NOMINAL, VALUES, Line
from support.tolerant_cases import RandomGame, RandomSignals

import bounded
from bounded.formats.json.strategy import strategy_from_json
from bounded.games.solving import solve_explicitly
from bounded.specs.margins import shown_margin
from bounded.specs.question import DEPENDABLE, ask

MOST_MACHINES = 150  # of one size


def lines_within_reach(rng, takes_turns=False):
    """The system bears on the assumptions, and has invariants to fight for."""
    assumed = [("G", rng.choice(["!r", "!r", "!r | X !r", "!r | q"]))]
    lively = [("G F", "q"), ("G F", "!q"), ("G F", "!p"), ("F G", "!q | p"), ("G", "!q | X !r")]
    promised = [("G", "p"), ("G", "!q"), ("G", "p | q"), ("G", "p | X p"), ("G F", "p"), ("G F", "!p"), ("F G", "p")]
    assumed += rng.sample(lively, rng.choice([0, 1, 1, 1, 2]))
    promised = rng.sample(promised, rng.randint(1, 2))
    if takes_turns:  # which needs memory, be it for the guarantees or to be gracious
        assumed, promised = assumed[:1], rng.sample([("G", "p | q | r"), ("G", "p | X p | X q")], rng.randint(0, 1))
        for name in "pq":
            rng.choice([assumed, assumed, promised]).append(("G F", name))
        promised = promised or [("G F", "p | q")]
    return [*(Line("assume", *line) for line in assumed), *(Line("guarantee", *line) for line in promised)]


def random_game(rng):
    return RandomGame(rng, lines_within_reach, DependableOracle)


def random_signals(rng):
    return RandomSignals(rng, lines_within_reach, DependableOracle)


def random_preferences(rng):
    wishes = rng.sample([("!p",), ("p",), ("!q",), ("q",), ("!r", "q"), ("r", "!p")], rng.randint(1, 2))
    lines = lines_within_reach(rng)
    if rng.random() < 0.4:  # a wish that stands in the way
        wishes[-1], lines = ("!q",), [lines[0], Line("guarantee", "G", "p"), Line("guarantee", "G F", "q")]
    case = RandomSignals(rng, lambda _: lines, functools.partial(DependableOracle, preferences=wishes), 1)
    case.text = case.text.replace("semantics: mealy\n", "".join(f"prefer: {' | '.join(wish)}\n" for wish in wishes))
    return case


def assert_outlooks_agree(rng, case, solved, tally):
    oracle, spec = case.oracle, solved.spec
    for _ in range(4):
        node, path = oracle.root, [oracle.root.vertex]
        for _ in range(rng.choice([0, 3, 6, 9])):
            node = rng.choice(oracle.graph[node])
            path.append(node.vertex)
        if isinstance(case, RandomGame):
            steps = list(map(spec.vertex, path))
        else:
            steps = [frozenset(map(spec.position.get, letter)) for kind, letter in path if kind == "letter"]
        value, margin = solved.standing_after(steps)
        expected = (VALUES[oracle.value[node]], oracle.margin[node])
        assert (spec.objective.rank_names()[value], shown_margin(margin)) == expected, path
    if oracle.value[oracle.root] >= NOMINAL:
        conduct = solved.conduct()
        at_start = [math.inf if bound.at_start is None else bound.at_start for bound in conduct.bounds]
        assert at_start == [bound[oracle.root] for bound in oracle.bounds]
        unfit = [preference.text for preference in spec.preferences[oracle.fitting :]]
        assert [each.preference for each in conduct.set_aside[:1]] == unfit[:1]
        tally["set aside"] += bool(unfit)
        tally["fitting"] += oracle.fitting
    tally["violations"] += any(0 < most < math.inf for bound in oracle.bounds for most in bound.values())
    tally["another value"] += oracle.value != oracle.plain


def assert_least_is_right(case, spec, prefixes, tally):
    oracle, asked = case.oracle, {"goal": "dependable", "prefixes": prefixes}
    if oracle.value[oracle.root] < NOMINAL <= oracle.plain[oracle.root]:
        refusal = synthesize(spec, certificate=True, **asked)
        assert refusal.obstruction == "spoiling"
        assert bounded.check(spec, json.loads(json.dumps(refusal.certificate))).holds
        tally["spoiling"] += 1
    asked["at_least"] = spec.objective.rank_names()[0]
    result = synthesize(spec, **asked)
    for eager_clauses in (0, 10**9):  # trap by trap, and by annotations
        exact = answer(spec, ask(spec, **asked), certify=True, tuning=only("exact", eager_clauses=eager_clauses))
        assert bounded.check(spec, json.loads(json.dumps(exact.certificate))).holds
        assert exact.lower_bound == result.lower_bound
    assert result.status == "minimal" or oracle.fitting < len(spec.preferences)
    for each in (result, synthesize(spec, engine="explicit", **asked)):
        assert oracle.flaw(case.of_result(each), prefixes) is None
    cells = case.cells(result.lower_bound - 1, prefixes)
    if result.lower_bound > 1 and math.prod(map(len, cells.values())) <= MOST_MACHINES:
        for entries in itertools.product(*cells.values()):
            assert oracle.flaw(case.of_tables(dict(zip(cells, entries)), prefixes), prefixes)
        tally["memory"] += 1


def assert_verdicts_agree(rng, case, solved, prefixes, tally):
    spec, worst = solved.spec, solved.spec.objective.rank_names()[0]
    resilient = synthesize(spec, goal="resilient", prefixes=prefixes, at_least=worst)
    machines = [(case.of_result(resilient), resilient.states)]
    for size in (1, 1, 2):
        tables = {cell: rng.choice(entries) for cell, entries in case.cells(size, prefixes).items()}
        machines.append((case.of_tables(tables, prefixes), size))
    for machine, states in machines:
        subject = case.as_subject(spec, machine, states, prefixes)
        subject = strategy_from_json(spec, subject) if isinstance(subject, dict) else subject
        flaw = case.oracle.flaw(machine, prefixes)
        assert bool(failure(solved, subject, ask(spec, "dependable", prefixes, at_least=worst))) == bool(flaw), flaw
        tally[flaw] += 1


@pytest.mark.parametrize(
    ("kind", "least_cases", "wanted"),
    [
        (random_game, 15, ("another value", "spoiling", "memory", "grace", "move", None)),
        (random_signals, 3, ("another value", "grace", "move")),
        (random_preferences, 3, ("violations", "fitting", "set aside", "move")),
    ],
    ids=["games", "signals", "preferences"],
)
def test_dependable_machines_against_brute_force(kind, least_cases, wanted):
    rng, tally = generators.seeded(kind.__name__), collections.Counter()
    while tally["cases"] < least_cases or not all(tally[name] for name in wanted):
        assert tally["cases"] < 300, f"the generator is too tame: {tally}"
        case, prefixes = kind(rng), rng.choice(["own", "all"])
        if max(case.oracle.plain.values()) < NOMINAL:
            continue
        print(f"{case.text}prefixes: {prefixes}")  # shown on failure
        solved = solve_explicitly(bounded.loads(case.text), "system", goal=DEPENDABLE)
        assert_outlooks_agree(rng, case, solved, tally)
        assert_least_is_right(case, solved.spec, prefixes, tally)
        assert_verdicts_agree(rng, case, solved, prefixes, tally)
        tally["cases"] += 1
    print(tally)
