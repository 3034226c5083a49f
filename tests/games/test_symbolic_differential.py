"""The symbolic path against the explicit one, on seeded random formulas and plants."""

import collections
import json

import pytest
from support import generators, question, synthesize
from support.judging import failure
from support.random_specs import random_plant, random_signals

import bounded
from bounded.api.synthesis import run
from bounded.base.settings import SETTINGS
from bounded.bdd.reordering import Reordering
from bounded.explain.grades import grade_of
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.games.symbolic.moves import Forcing
from bounded.runtime import effort
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.search.tuning import Tuning
from bounded.specs.question import ask

ALLOWANCE = 3_000_000  # a few random inputs are hard for one path; they are left out, not waited for
COLUMNS = ["adaptive/own", "adaptive/all", "classical"]


def assert_paths_agree(rng, spec, player, tally, tuning):
    solved = solve_explicitly(spec, player, ranks=range(1, spec.objective.top + 1))
    symbolic = solve_symbolically(spec, player)
    assert symbolic.game.standing == (solved.initial_values[0], (solved.initial_margins or [None])[0])
    tally["value", solved.initial_values[0]] += 1
    tally["margin", symbolic.game.standing[1]] += 1

    columns = COLUMNS + ["resilient/own", "resilient/all"] * 2 * spec.objective.has_margins(player)
    column, at_least = rng.choice(columns), rng.choice(spec.objective.rank_names()) if rng.random() < 0.2 else None
    options = {**question(column), "player": player, "at_least": at_least}
    asked, method = ask(spec, **options), Method("symbolic", certify=True, allow_broken=True, tuning=tuning)
    ours, theirs = run(Job(spec, asked, method), Limits(jobs=1), 0), synthesize(spec, engine="explicit", **options)
    assert (ours.exists, ours.obstruction) == (theirs.exists, theirs.obstruction)
    goal = "resilient" if spec.objective.logic == "tolerant" and player == "system" else None
    assert (ours.value, ours.margin) == (
        bounded.analyze(spec, player=player, goal=goal).value,
        theirs.margin or ours.margin,
    )
    verdict = bounded.check(spec, json.loads(json.dumps(ours.certificate)))
    assert verdict.holds, verdict.reason
    if not ours.exists:
        tally["counter-strategies"] += ours.counter_machine is not None
        return
    assert failure(solved, ours.machine, asked) is None
    assert failure(symbolic, theirs.machine, asked) is None

    # A machine for another goal may or may not do, and both verifiers must say the same.
    other = ask(spec, **question(rng.choice(columns)), player=player)
    machine = synthesize(spec, goal="classical", player=player, at_least=spec.objective.rank_names(player)[0]).machine
    for each in (ours.machine, machine) if solved.initial_values[0] >= other.required else ():
        each = each.reading_back() if other.overridable and not each.reads_applied else each
        play = failure(symbolic, each, other)
        assert (play is None) == (failure(solved, each, other) is None), other
        assert play is None or play.cycle
        tally["refused" if play else "accepted"] += 1
        assert_grades_agree(spec, each)


def assert_grades_agree(spec, machine):
    def facts():
        grade = grade_of(machine)
        breaches = [(breach.guarantee, breach.assumptions_hold) for breach in grade.breaches]
        return grade.enforces, grade.margins, grade.nominal, grade.spoils, breaches

    listed = facts()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(spec), "is_surely_listable", False)
        assert facts() == listed


@pytest.mark.parametrize("kind", ["signals", "plants", "signals as if large", "plants as if large"])
def test_both_paths_agree_and_accept_each_others_machines(kind, monkeypatch):
    tally, tuning = collections.Counter(), Tuning()
    if kind.endswith("large"):
        tuning = Tuning(few_states=0)
        for setting in ("few_patterns", "few_strategy_states", "replaced_at_once", "small_diagram"):
            monkeypatch.setattr(SETTINGS, setting, 0)
        monkeypatch.setattr(SETTINGS, "effort_before_relation", 0)
        monkeypatch.setattr(Forcing, "large", 0)
        monkeypatch.setattr(Reordering, "large", 10)
    for case in range({"signals": 40, "plants as if large": 10}.get(kind, 20)):
        rng = generators.seeded(f"symbolic/{kind}/0/{case}")
        if kind.startswith("signals"):
            text, player = random_signals(rng), rng.choice(["system", "system", "environment"])
            spec = bounded.loads(text)
        else:
            text, player = random_plant(rng), "system"
            spec = bounded.loads(text, format="plant", logic=rng.choice(["tolerant", "tolerant", "rltl", "ltl"]))
        print(f"case {case}, {spec.objective.logic}, for the {player}:\n{text}")
        done = effort.within(ALLOWANCE, lambda: assert_paths_agree(rng, spec, player, tally, tuning) or True)  # noqa: B023
        tally["made" if done else "dropped"] += 1
    print(tally)
    assert tally["made"] > 3 * tally["dropped"]
    assert tally["accepted"] and (tally["refused"] or "plants" in kind)  # on few random plants do the goals differ


def test_a_machine_reads_no_memory_of_the_product():
    lines = ["assume: G (p -> X !p)", "guarantee: !q W p", "guarantee: X (r W p)", "hard: G (r -> X !r)"]
    spec = bounded.loads("\n".join([*lines, "inputs: p", "outputs: q, r"]))
    for prefixes in ("own", "all"):
        machine = synthesize(spec, engine="symbolic", prefixes=prefixes).machine
        assert bounded.check(spec, json.loads(json.dumps(machine.to_json())), prefixes=prefixes).holds
