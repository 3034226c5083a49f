"""The commands on plants that cannot be listed. Small random ones are taken for such, and held against the explicit
path; then come real ones."""

import collections
import contextlib
import json

import pytest
from support import EXAMPLES, assert_refused, cli, generators, question, saved, synthesize
from support.random_runs import random_run, random_spec

import bounded
from bounded.api.cautions import cautions
from bounded.api.simulation import Simulation
from bounded.games.solving import solve_explicitly
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.runtime import effort
from bounded.specs.question import ask

ALLOWANCE = 600_000  # the few inputs that are harder are left out
KINDS = ["signals", "plants"]
POWER = EXAMPLES / "power.plant", "--param", "BUSES=6"
WORN = """
const: LIMIT := 3
inputs: knock, noise[14]
outputs: run, oil
state: wear: 0..LIMIT := 0, heard[14] := false
next: wear := min(wear + knock, LIMIT)
next: heard[i] := noise[i] for i in 0..13
assume: G !knock
guarantee: G (run -> wear < LIMIT), G F run, G F (oil | heard[0])
"""


@contextlib.contextmanager
def taken_for_large(spec):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(spec), "is_surely_listable", False)
        patch.setattr(type(spec), "is_listable", lambda *_: False)
        yield


def for_random_specs(name, kind, count, compare):
    tally = collections.Counter()
    for case in range(count):
        rng = generators.seeded(f"large/{name}/{kind}/{case}")
        spec, player = random_spec(rng, kind), rng.choice(["system"] * 3 + ["environment"])
        print("case", case, player)
        done = effort.within(ALLOWANCE, lambda: compare(rng, spec, player, tally) or True)  # noqa: B023
        tally["made" if done else "dropped"] += 1
    assert tally["made"] > 3 * tally["dropped"]
    return tally


def compare_analyses(rng, spec, player, tally):
    prefix = [spec.show_letter(letter) for letter in random_run(rng, spec, 3)] if rng.random() < 0.5 else None
    ours, theirs = (
        bounded.analyze(spec, player=player, prefix=prefix, explain=True, engine=engine)
        for engine in ("symbolic", "explicit")
    )
    assert (ours.value, ours.margin, theirs.stopped) == (theirs.value, theirs.margin, None)
    if player == "environment" and spec.has_physics:
        assert ours.stopped == "size"
        assert ours.summary in (None, theirs.summary)
        assert not ours.strong_exists or theirs.strong_exists["own"]
        for key, found in (ours.after_prefix or {}).items():
            assert found == theirs.after_prefix[key] or (key, found) == ("summary", None)
    else:
        for name in ("stopped", "summary", "strong_exists", "obstruction", "after_prefix"):
            assert getattr(ours, name) == getattr(theirs, name)
        assert bool(ours.bad_moves) == bool(theirs.bad_moves)
    assert (ours.ceiling is None, ours.overload is None) == (theirs.ceiling is None, theirs.overload is None)
    if ceiling := ours.ceiling:
        assert ceiling.cycle
        for name in ("out_of_reach", "culprits", "together"):
            assert getattr(ceiling, name) == getattr(theirs.ceiling, name)
        tally["culprits"] += bool(ceiling.culprits)
    if overload := ours.overload:
        assert len(overload.faults) == (0 if overload.margin is None else overload.margin + 1)
        run = [*overload.stem, *overload.cycle * 2]
        assert bounded.analyze(spec, prefix=run, values_only=True).after_prefix["value"] == "nominal"
        tally["overloads"] += 1


@pytest.mark.parametrize("kind", KINDS)
def test_both_paths_give_the_same_analysis(kind):
    tally = for_random_specs("analysis", kind, 15, compare_analyses)
    assert tally["culprits"]
    assert tally["overloads"] or kind == "signals"


def some_machine(rng, spec, player):
    """The best, or one that owes nothing."""
    goal = rng.choice(["classical", "adaptive", None])
    asked = ask(spec, goal, player=player, at_least=spec.objective.rank_names(player)[0])
    return solve_explicitly(spec, player).machine(asked).quickly_merged()


def compare_verdicts(rng, spec, player, tally):
    machine = some_machine(rng, spec, player)
    columns = ["classical", "adaptive/own", "adaptive/all", "strong/own", "strong-at-start/all"]
    asked = question(rng.choice(columns + ["resilient/own", "resilient/all"] * spec.objective.has_margins(player)))
    asked["at_least"] = rng.choice(spec.objective.rank_names()) if rng.random() < 0.2 else None
    theirs = bounded.check(spec, machine, **asked)
    with taken_for_large(spec):
        ours = bounded.check(spec, machine, **asked)
    assert (ours.enforces, ours.margin) == (theirs.enforces, theirs.margin)
    assert ours.holds in (None, theirs.holds)
    assert (ours.holds is False) == bool(ours.counterexample and ours.counterexample.cycle)
    assert (ours.holds is None) == (ours.stopped == "size")
    for goal, is_met in ours.meets.items():
        may_be_open = player == "environment" and spec.has_physics
        assert is_met == theirs.meets[goal] or (is_met is None and may_be_open)
    tally[ours.holds] += 1


@pytest.mark.parametrize("kind", KINDS)
def test_both_paths_give_the_same_verdicts(kind):
    tally = for_random_specs("verdicts", kind, 9, compare_verdicts)
    assert tally[True] and tally[False]


def compare_plays(rng, spec, player, tally):
    machine = some_machine(rng, spec, player)
    theirs = Simulation(machine)
    with taken_for_large(spec):
        ours = Simulation(machine)
    assert (theirs.solved is not None, ours.solved) == (True, None)
    assert ours.start() == theirs.start()
    names, before = spec.objective.rank_names(player), ours.start()
    for kind in [rng.choice(["random", "kind"])] * 4 + ["best"] * 4:
        option = ours.opposing(kind)
        step = ours.take(option)
        inputs = option.letter.difference(spec.variables_of(player))
        assert step == theirs.take(theirs.plays.answered(theirs.situation, inputs))
        assert kind != "best" or (not step.bad_move and names.index(step.value) <= names.index(before.value))
        before = step
        tally["bad", kind] += step.bad_move


@pytest.mark.parametrize("kind", KINDS)
def test_both_paths_show_the_same_plays(kind):
    tally = for_random_specs("plays", kind, 12, compare_plays)
    assert tally["bad", "kind"]


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    """2^31 observations, a resilient machine, and one that gives up at the first fault."""
    folder = tmp_path_factory.mktemp("worn")
    path, careless = saved(folder, "worn.plant", WORN), WORN + "hard: G (wear > 0 -> !run)\n"
    synthesize(bounded.load(path), engine="symbolic").machine.save(folder / "best.json")
    synthesize(bounded.loads(careless, format="plant"), engine="symbolic").machine.save(folder / "poor.json")
    return path, folder / "best.json", folder / "poor.json"


def test_a_large_plant_is_analyzed(worn):
    found = cli("analyze", worn[0], "--prefix", "{knock}; {}", "--json", "--explain").json
    assert (found["value"], found["margin"]) == ({"start": "nominal"}, {"start": 2})
    assert found["after_prefix"] == {"value": "nominal", "margin": 1, "summary": ["nominal"]}
    assert (found["summary"], found["strong_exists"]) == ({"start": ["nominal"]}, {"own": True, "all": True})
    assert (found["ceiling"]["culprits"], found["ceiling"]["together"]) == (["G (run -> wear < 3)", "G F run"], True)
    assert [fault["assumptions"] for fault in found["overload"]["faults"]] == [["G !knock"]] * 3
    assert "this game is too large" in cli("analyze", worn[0], "--player", "environment").out
    assert cli("analyze", worn[0], "--player", "environment", "--values-only", "--json").json == {
        "value": {"start": "nominal"}
    }
    assert_refused(cli("analyze", EXAMPLES / "detour.game", "--engine", "symbolic"), "for plants and signals")


def test_an_interrupted_analysis_says_what_is_settled(monkeypatch):
    genuine = SymbolicGame.solve

    def interrupted(game, *arguments, **options):
        for rank in genuine(game, *arguments, **options):
            yield rank
            if rank == game.ranks[-1]:
                raise KeyboardInterrupt

    monkeypatch.setattr(SymbolicGame, "solve", interrupted)
    outcome = cli("analyze", *POWER)
    assert (outcome.code, outcome.out.splitlines()[-1]) == (130, "The value is at least transient.")
    found = cli("analyze", *POWER, "--json").json
    assert (found["value"], found["value_at_least"], found["stopped"]) == (None, "transient", "interrupt")


def test_machines_for_a_large_plant_are_checked(worn):
    path, best, poor = worn
    verdict = cli("check", path, best, "--json").json
    assert (verdict["holds"], verdict["enforces"], verdict["margin"]) == (True, {"start": "nominal"}, {"start": 2})
    assert list(verdict["meets"].values()) == [True] * 6
    verdict = cli("check", path, poor, "--json").json
    assert (verdict["holds"], verdict["margin"], verdict["meets"]["adaptive"]) == (False, {"start": 0}, True)
    play = verdict["counterexample"]
    assert 1 <= sum("!knock" not in step and "knock = false" not in step for step in play["prefix"] + play["stem"]) <= 2
    assert cli("check", path, best, "--goal", "strong").code == 0


def test_a_forbidden_move_on_a_large_plant_is_shown(worn, tmp_path):
    stricter = saved(tmp_path, "stricter.plant", WORN + "system: wear = 1 -> !run\n")
    outcome = cli("check", stricter, worn[1])
    assert outcome.code == 1
    assert "a move that the plant forbids, as in {wear = 1" in outcome.out


def test_a_large_plant_is_played_and_drawn(worn, tmp_path):
    path, best, _ = worn
    steps = cli("simulate", path, best, "--opponent", "best", "--steps", 12, "--json").json["steps"]
    assert list(dict.fromkeys(step["margin"] for step in steps)) == [2, 1, 0, None]
    assert sum(step["fault"] for step in steps) == 3
    assert cli("draw", path, "-o", tmp_path / "game.dot").code == 0
    assert "nominal, margin 2" in (tmp_path / "game.dot").read_text()
    assert cli("draw", path, best, "-o", tmp_path / "machine.html").code == 0
    assert "Value:     nominal" in (tmp_path / "machine.html").read_text()
    assert "Summary:   (nominal)" in (tmp_path / "machine.html").read_text()
    assert_refused(cli("draw", path, "--view", "arena", "-o", tmp_path / "game.dot"), "too large")
    assert_refused(cli("draw", path, "--view", "dilemma", "-o", tmp_path / "game.dot"), "there is no dilemma")


def test_the_dilemma_of_a_large_plant_is_told(tmp_path):
    noise = "inputs: noise[20]\nstate: heard[20] := false\nnext: heard[i] := noise[i] for i in 0..19\n"
    path = saved(tmp_path, "ring.plant", (EXAMPLES / "parking.plant").read_text() + noise), "--param", "RING=1"
    lines = cli("analyze", *path).out
    assert "Strong:    none for all prefixes (starvation); nor for the machine's own prefixes" in lines
    assert "one for each pair of values" in lines and "0011 becomes 0111" in lines
    assert "keep it waiting for ever" in lines
    found = cli("synth", *path, "--goal", "strong", "--json", "--jobs", 1).json
    assert (found["status"], found["summary"]) == ("none", {"start": ["0011", "0111"]})
    assert any("act = again" in step for step in found["dilemma"]["loop"])
    assert cli("draw", *path, "--view", "dilemma", "-o", tmp_path / "game.dot").code == 0
    assert "keep it waiting for ever" in (tmp_path / "game.dot").read_text()


def test_an_interrupted_analysis_says_what_follows_from_the_top_value(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(SymbolicSolution, "obstruction", interrupted)
    lift = EXAMPLES / "lift.plant", "--param", "FLOORS=10", "--goal", "resilient"
    assert cli("analyze", *lift).out.splitlines()[-2:] == [
        "The best summary is (intermittent).",
        "A strongly adaptive strategy exists for the machine's own prefixes.",
    ]
    found = cli("analyze", *lift, "--json").json
    assert (found["summary"], found["strong_exists"]) == ({"start": ["intermittent"]}, {"all": None, "own": True})


@pytest.mark.parametrize(
    ("assumption", "warning"),
    [("G F heard[3]", None), ("G F oil", "cannot make sure"), ("G (wear' > wear)", "no play meets")],
)
def test_the_assumptions_of_a_large_plant_are_looked_at(assumption, warning):
    found = cautions(bounded.loads(f"{WORN}assume: {assumption}\n", format="plant"))
    assert [warning in line for line in found] == [True] * bool(warning), json.dumps(found)
