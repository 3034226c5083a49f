"""Summaries and the strong goals on the symbolic path, against the explicit one on seeded random inputs."""

import collections
import functools
import json
import tempfile

import pytest
from attrs import evolve
from support import EXAMPLES, generators
from support.judging import failure
from support.random_runs import random_prefix
from support.random_slips import slippery_spec

import bounded
from bounded.api.objects import public
from bounded.api.subjects import read_subject
from bounded.api.synthesis import run
from bounded.explain.slips import bad_moves_if_easy, dilemma_if_easy
from bounded.formats.steps.notation import notation_of
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.machines.circuit import CircuitMachine
from bounded.runtime import effort
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.search.tuning import Tuning
from bounded.specs.chains import ranks_in
from bounded.specs.question import ADAPTIVE, PREFIXES, STRONG, STRONG_AT_START, ask

ALLOWANCE = 2_000_000  # a few random inputs are hard for one path; they are left out, not waited for


def whole_steps(spec, steps):
    return notation_of(spec).prefix([step for step in steps if "half" not in step], "<steps>")


def assert_games_agree(rng, spec, player, tally):
    listed, symbolic = solve_explicitly(spec, player), solve_symbolically(spec, player, goal=STRONG)
    assert symbolic.initial_summaries == listed.initial_summaries
    tally["bad moves in the summary", listed.initial_summaries[0].bit_count() - 1] += 1
    for prefix in (random_prefix(rng, spec) for _ in range(5)):
        assert symbolic.summary_after(prefix) == listed.summary_after(prefix), prefix
    ours, theirs = (bad_moves_if_easy(game, None)[0] for game in (symbolic, listed))
    assert sorted((move.before, move.after) for move in ours) == sorted({(move.before, move.after) for move in theirs})
    names = spec.objective.rank_names(player)
    for prefixes in PREFIXES:
        assert symbolic.obstruction(prefixes) == listed.obstruction(prefixes), prefixes
        tally[listed.obstruction(prefixes)] += 1
        dilemma = dilemma_if_easy(symbolic, prefixes)
        assert (dilemma is None) == listed.has_strong_strategy(prefixes)
        if dilemma and (dilemma.loop or not spec.moves_first(player)):
            summary = listed.summary_after(whole_steps(spec, dilemma.prefix + dilemma.loop))
            assert dilemma.summary == tuple(names[rank] for rank in ranks_in(summary))
    return listed, symbolic


def assert_paths_agree(rng, spec, player, tally):
    listed, symbolic = assert_games_agree(rng, spec, player, tally)
    prefixes, least = rng.choice(PREFIXES), spec.objective.rank_names(player)[0]
    adaptive = ask(spec, "adaptive", prefixes, player, least)
    others = [listed.machine(adaptive).finished()]
    for goal in (STRONG_AT_START, STRONG):
        asked = evolve(adaptive, goal=goal)
        tuning = rng.choice([Tuning(), Tuning(few_states=0)])
        ours = run(
            Job(spec, asked, Method("symbolic", certify=True, allow_broken=True, tuning=tuning)), Limits(jobs=1), 0
        )
        assert ours.obstruction == (listed.obstruction(prefixes) if goal is STRONG else None)
        verdict = bounded.check(spec, json.loads(json.dumps(ours.certificate)))
        assert verdict.holds, verdict.reason
        if ours.exists:
            assert failure(listed, ours.machine, asked) is None
            theirs = listed.machine(asked).finished()
            assert failure(symbolic, theirs, asked) is None
            symbolic.confirm_player(symbolic.checked_regions(asked))
            if goal is STRONG:
                bare = Method("symbolic", certify=True, allow_broken=True, verdict_only=True, bare_verdict=True)
                proof = run(Job(spec, asked, bare), Limits(jobs=1), 0).certificate
                assert proof["strategy"] is None
                assert bounded.check(spec, json.loads(json.dumps(proof))).holds
            others += [ours.machine, theirs]
    for machine in others:
        own = [game.checked(evolve(adaptive, goal=ADAPTIVE)).own_summaries(machine) for game in (symbolic, listed)]
        assert own[0] == own[1]
        for asked in (evolve(adaptive, goal=goal) for goal in (STRONG_AT_START, STRONG)):
            play = failure(symbolic, machine, asked)
            assert (play is None) == (failure(listed, machine, asked) is None), asked
            tally["refused" if play else "accepted", asked.goal.name] += 1


def tally_of(check, kind, cases):
    tally = collections.Counter()
    for case in range(cases):
        rng = generators.seeded(f"strong/{check.__name__}/{kind}/{case}")
        work = functools.partial(check, rng, *slippery_spec(rng, kind), tally)
        tally["made" if effort.within(ALLOWANCE, lambda work=work: work() or True) else "dropped"] += 1
    print(tally)
    assert tally["made"] > 3 * tally["dropped"]
    return tally


@pytest.mark.parametrize("kind", ["mazes", "signal mazes"])
def test_both_paths_find_the_same_summaries_and_obstructions(kind):
    tally = tally_of(assert_games_agree, kind, 50)
    assert all(tally[each] for each in (None, "conflict", "starvation", ("bad moves in the summary", 1)))


@pytest.mark.parametrize("kind", ["mazes", "signal mazes", "signals", "plants"])
def test_both_paths_accept_each_others_machines_and_the_certificates_hold(kind):
    tally = tally_of(assert_paths_agree, kind, 12)
    assert tally["accepted", "strong"]
    assert "mazes" not in kind or tally["refused", "strong"]


def assert_latches_agree(rng, spec, player, tally):
    """On a circuit of a machine that is adaptive, and may be more."""
    listed, symbolic = solve_explicitly(spec, player), solve_symbolically(spec, player)
    adaptive = ask(spec, "adaptive", "own", player, spec.objective.rank_names(player)[0])
    made_for = evolve(adaptive, goal=rng.choice([ADAPTIVE, STRONG_AT_START]))
    machine = listed.machine(made_for).quickly_merged().finished()
    with tempfile.TemporaryDirectory() as folder:
        public(machine, None).save(path := f"{folder}/machine.aag")
        circuit = read_subject(spec, path, player)
    assert isinstance(circuit, CircuitMachine)
    assert symbolic.checked(adaptive).own_summaries(circuit) == listed.checked(adaptive).own_summaries(machine)
    for asked in (evolve(adaptive, goal=goal) for goal in (STRONG_AT_START, STRONG)):
        play = failure(symbolic, circuit, asked)
        assert (play is None) == (failure(listed, machine, asked) is None), asked
        tally["refused" if play else "accepted"] += 1


def test_a_circuit_is_judged_by_its_latches_as_its_machine_is():
    tally = tally_of(assert_latches_agree, "mazes", 10)
    assert tally["refused"] and tally["accepted"]


def assert_least_sizes_agree(rng, spec, player, tally):
    asked = ask(spec, rng.choice(["strong", "strong", "strong-at-start"]), at_least=spec.objective.rank_names()[0])

    def searched(*techniques):
        method = Method(tuning=Tuning(only=frozenset(techniques)), certify=True, allow_broken=True)
        return run(Job(spec, asked, method), Limits(jobs=1), 0)

    ours, theirs = searched("symbolic", "windows"), searched("explicit", "exact")
    assert bounded.check(spec, json.loads(json.dumps(ours.certificate))).holds
    if ours.exists:
        assert ours.lower_bound <= theirs.states <= ours.states
    tally[ours.status, ours.states] += 1


def test_windows_find_the_least_sizes_of_the_explicit_path():
    assert tally_of(assert_least_sizes_agree, "mazes", 15)["minimal", 1]


@pytest.mark.parametrize(("ring", "obstruction"), [(0, None), (1, "starvation")])
def test_a_billion_bays_take_no_more_rounds_than_a_few(ring, obstruction):
    """Only the last bay can be free, so the way to a bad move is as long as the road."""
    text = (
        (EXAMPLES / "parking.plant")
        .read_text()
        .replace("park -> free | pos = N", "park -> free & pos = N - 1 | pos = N")
    )
    spec = bounded.loads(text, format="plant", params={"N": 10**9, "RING": ring})
    found = effort.within(ALLOWANCE, lambda: bounded.analyze(spec))
    assert (found.summary, found.obstruction) == ({"start": ["0011", "0111"]}, obstruction)
