"""The goal `dependable` on the symbolic path: answered plants, and seeded random ones against the explicit path."""

import collections
import functools
import json
from pathlib import Path

import pytest
from attrs import evolve
from support import EXAMPLES, ROOT, cases, generators, synthesize
from support.judging import failure
from support.random_conduct import contested_spec
from support.random_runs import random_prefix

import bounded
from bounded.api.synthesis import run
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.runtime import effort
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.search.techniques.symbolic.forgetting import first_draft
from bounded.search.tuning import Tuning
from bounded.specs.question import DEPENDABLE, RESILIENT, ask

ALLOWANCE = 3_000_000  # a few random inputs are hard for one path; they are left out, not waited for


def searched(spec, asked, *techniques):
    return run(Job(spec, asked, Method(tuning=Tuning(only=frozenset(techniques)))), Limits(jobs=1), 0)


@pytest.mark.parametrize("case", cases("dependable_plants"), ids=lambda case: case["file"])
def test_answered_plants(case):
    spec = bounded.load(
        next(filter(Path.exists, (EXAMPLES / case["file"], ROOT / "tests/cases" / case["file"]))), params=case["params"]
    )
    certified = synthesize(spec, goal="dependable", engine="symbolic", certificate=True)
    assert (certified.value, certified.margin) == ({"start": case["value"]}, {"start": case["margin"]})
    assert not certified.set_aside
    assert bounded.check(spec, certified.certificate).holds
    least = searched(spec, ask(spec, "dependable"), "symbolic", "windows")
    assert (least.status, least.states) == ("minimal", case["least"])


def assert_games_agree(rng, spec, tally):
    listed, symbolic = solve_explicitly(spec, "system", goal=DEPENDABLE), solve_symbolically(spec, goal=DEPENDABLE)
    assert (symbolic.initial_values, symbolic.initial_margins) == (listed.initial_values, listed.initial_margins)
    for prefix in (random_prefix(rng, spec) for _ in range(6)):
        assert symbolic.standing_after(prefix) == listed.standing_after(prefix), prefix
    assert (symbolic.spoiling() is None) == (listed.spoiling() is None)
    tally["hints"] += symbolic.game.has_hints
    if symbolic.initial_values[0] >= spec.objective.rank_of("nominal"):
        conduct, other = symbolic.conduct(), listed.conduct()
        assert conduct.bounds == other.bounds
        assert [each.preference for each in conduct.set_aside[:1]] == [each.preference for each in other.set_aside[:1]]
        tally["set aside"] += bool(conduct.set_aside)
        tally["violations"] += any(bound.after_fault for bound in conduct.bounds)
    return listed, symbolic


def assert_paths_agree(rng, spec, tally):
    listed, symbolic = assert_games_agree(rng, spec, tally)
    options = {"goal": "dependable", "prefixes": rng.choice(["own", "own", "all"])}
    options["at_least"] = rng.choice(spec.objective.rank_names()) if rng.random() < 0.15 else None
    asked = ask(spec, **options)
    ours = synthesize(spec, engine="symbolic", certificate=True, **options)
    assert ours.exists == (listed.initial_values[0] >= asked.required)
    verdict = bounded.check(spec, json.loads(json.dumps(ours.certificate)))
    assert verdict.holds, verdict.reason
    tally[ours.obstruction] += 1
    if not ours.exists:
        return
    assert failure(listed, ours.machine, asked) is None
    assert failure(symbolic, listed.machine(asked).finished(), asked) is None

    plain = solve_symbolically(spec)
    machine = first_draft(plain.game, plain.checked_regions(evolve(asked, goal=RESILIENT)), Tuning()).machine()
    play = failure(symbolic, machine, asked)
    assert (play is None) == (failure(listed, machine, asked) is None)
    tally["refused" if play else "accepted"] += 1


@pytest.mark.parametrize("kind", ["signals", "plants"])
def test_both_paths_agree_and_accept_each_others_machines(kind):
    tally = collections.Counter()
    for case in range(20):
        rng = generators.seeded(f"dependable/{kind}/{case}")
        spec = contested_spec(rng, kind)
        done = effort.within(ALLOWANCE, lambda: assert_paths_agree(rng, spec, tally) or True)  # noqa: B023
        tally["made" if done else "dropped"] += 1
    print(tally)
    assert tally["made"] > 3 * tally["dropped"]
    assert all(tally[each] for each in ("hints", "spoiling", "refused", "accepted"))


def test_both_paths_give_the_same_bounds_and_set_the_same_preference_aside():
    tally = collections.Counter()
    for case in range(40):
        rng = generators.seeded(f"dependable/conduct/{case}")
        effort.within(ALLOWANCE, functools.partial(assert_games_agree, rng, contested_spec(rng, "plants"), tally))
    assert tally["set aside"] and tally["violations"]


def assert_least_sizes_agree(spec, tally):
    asked = ask(spec, "dependable")
    solution = solve_symbolically(spec, goal=DEPENDABLE)
    if solution.initial_values[0] < asked.required:
        return
    if first_draft(solution.game, solution.checked_regions(asked), Tuning()).states == 1:
        return
    ours, theirs = searched(spec, asked, "symbolic", "windows"), searched(spec, asked, "explicit", "exact")
    assert max(ours.lower_bound, theirs.lower_bound) <= min(ours.states, theirs.states)
    tally[ours.status, ours.states, "set aside" * bool(ours.set_aside), solution.game.has_hints] += 1


def test_windows_find_the_least_sizes_of_the_explicit_path():
    tally = collections.Counter()
    for case in range(25):
        spec = contested_spec(generators.seeded(f"dependable/windows/{case}"), "plants")
        effort.within(ALLOWANCE, functools.partial(assert_least_sizes_agree, spec, tally))
    print(tally)
    assert {1, 2} <= {states for status, states, _, _ in tally if status == "minimal"}


def test_windows_prove_that_being_gracious_takes_a_state():
    """The environment must see each of three settings again and again, but can tell the machine only two things."""
    text = "inputs: tick\noutputs: dial: 0..2\nassume: G F dial = i for i in 0..2\nguarantee: G F (tick | !tick)\n"
    spec = bounded.loads(text, format="plant")
    results = [searched(spec, ask(spec, goal), "symbolic", "windows") for goal in ("resilient", "dependable")]
    assert [(result.status, result.states) for result in results] == [("minimal", 1), ("minimal", 2)]


def test_a_later_preference_gains_nothing_from_departures_from_an_earlier_one():
    """The master must let go of the bus now and then. That is no excuse to wait until its queue is full."""
    text, params = (EXAMPLES / "dma.plant").read_text(), {"DEPTH": 8, "BURST": 2}
    result = synthesize(bounded.loads(text, format="plant", params=params), goal="dependable", engine="symbolic")
    assert len(result.set_aside) == 2
    prompt = "hard: G (!prev(req) & beat = 0 -> (if fill >= BURST then req | req' else !req))"
    spec = bounded.loads(f"{text}\n{prompt}\n", format="plant", params=params)
    assert bounded.check(spec, result.machine.to_json(), goal="classical", at_least="nominal").holds


@pytest.mark.parametrize(("name", "can_bear"), [("lift", False), ("power", False), ("tanks", False), ("dma", True)])
def test_only_outputs_that_bear_on_the_assumptions_make_grace_an_issue(name, can_bear):
    game = solve_symbolically(bounded.load(EXAMPLES / f"{name}.plant"), goal=DEPENDABLE).game
    assert (game.product.assumed is not None) == can_bear
    assert not game.has_hints
