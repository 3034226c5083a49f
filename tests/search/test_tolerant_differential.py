"""Margins and resilient machines against their definitions and against all smaller machines, on seeded inputs."""

import collections
import itertools
import json
import math

import pytest
from support import generators, synthesize
from support.tolerance_oracle import VALUES
from support.tolerant_cases import RandomGame, RandomSignals

import bounded

MOST_MACHINES = 300  # of one size


def assert_outlooks_agree(rng, case, spec, tally):
    oracle, node = case.oracle, case.oracle.root
    path = [node.vertex]
    for _ in range(8):
        node = rng.choice(oracle.graph[node])
        path.append(node.vertex)
        if len(path) % 3 == 0:
            prefix = case.as_prefix(path)
            after = bounded.analyze(spec, goal="resilient", prefix=prefix, values_only=True).after_prefix
            assert after == {"value": VALUES[oracle.value[node]], "margin": oracle.margin[node]}, prefix
    analysis = bounded.analyze(spec, goal="resilient", explain=True)
    margin = oracle.margin[oracle.root]
    assert (*analysis.value.values(), *analysis.margin.values()) == (VALUES[oracle.value[oracle.root]], margin)
    assert bool(analysis.overload) == (VALUES[oracle.value[oracle.root]] == "nominal")
    if analysis.overload:
        assert len(analysis.overload.faults) == (0 if margin is None else margin + 1)
    tally["a positive margin"] += margin not in (None, 0, "unbounded")


def assert_least_is_right(case, spec, prefixes, tally):
    worst, oracle = spec.objective.rank_names()[0], case.oracle
    result = synthesize(spec, goal="resilient", prefixes=prefixes, at_least=worst, certificate=True)
    assert (result.goal, result.status) == ("resilient", "minimal")
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
    assert oracle.judged(case.of_result(result), prefixes)[2]["resilient"]
    explicit = synthesize(spec, goal="resilient", prefixes=prefixes, at_least=worst, engine="explicit")
    assert oracle.judged(case.of_result(explicit), prefixes)[2]["resilient"]
    cells = case.cells(result.states - 1, prefixes)
    if result.states > 1 and math.prod(map(len, cells.values())) <= MOST_MACHINES:
        for entries in itertools.product(*cells.values()):
            assert not oracle.judged(case.of_tables(dict(zip(cells, entries)), prefixes), prefixes)[2]["resilient"]
        tally["memory"] += 1


def assert_verdicts_agree(rng, case, spec, prefixes, tally):
    size = rng.randint(1, 2)
    tables = {cell: rng.choice(entries) for cell, entries in case.cells(size, prefixes).items()}
    machines = [(case.of_tables(tables, prefixes), size)]
    worst = spec.objective.rank_names()[0]
    adaptive = synthesize(spec, goal="adaptive", prefixes=prefixes, at_least=worst)
    for machine, states in (*machines, (case.of_result(adaptive), adaptive.states)):
        value, margin, meets = case.oracle.judged(machine, prefixes)
        subject = case.as_subject(spec, machine, states, prefixes)
        verdict = bounded.check(spec, subject, goal="resilient", prefixes=prefixes, at_least=worst)
        assert (*verdict.enforces.values(), *verdict.margin.values()) == (value, margin)
        assert (verdict.holds, verdict.nominal) == (meets["resilient"], value not in ("broken", "fails"))
        assert all(verdict.meets[goal] == (meets[goal] and verdict.nominal) for goal in meets)
        assert len(verdict.spoils) == len(case.oracle.spoiled(machine))
        tally["spoiling"] += bool(verdict.spoils)
        tally["adaptive but not resilient"] += meets["adaptive"] > meets["resilient"]


@pytest.mark.parametrize(("kind", "least_cases"), [(RandomGame, 20), (RandomSignals, 8)])
def test_margins_and_resilient_machines_against_brute_force(kind, least_cases):
    rng, tally = generators.seeded(kind.__name__), collections.Counter()
    wanted = ("a positive margin", "memory", "spoiling", "adaptive but not resilient")
    while tally["cases"] < least_cases or not all(tally[name] for name in wanted):
        assert tally["cases"] < 300, f"the generator is too tame: {tally}"
        case, prefixes = kind(rng), rng.choice(["own", "all"])
        if not any(type(margin) is int for margin in case.oracle.margin.values()) and rng.random() < 0.8:
            continue
        print(f"{case.text}prefixes: {prefixes}")  # shown on failure
        spec = bounded.loads(case.text)
        assert_outlooks_agree(rng, case, spec, tally)
        assert_least_is_right(case, spec, prefixes, tally)
        assert_verdicts_agree(rng, case, spec, prefixes, tally)
        tally["cases"] += 1
    print(tally)
