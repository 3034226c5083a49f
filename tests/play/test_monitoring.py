"""`bounded monitor`: against the explicit game on random runs, and on logs as people write them."""

import io
import subprocess
import sys
import tracemalloc

import pytest
from support import COMMAND, EXAMPLES, assert_refused, cli, generators, saved
from support.random_specs import random_plant, random_signals

import bounded
from bounded.base.settings import SETTINGS
from bounded.bdd import operations as bdd
from bounded.explain.faults import Faults
from bounded.games.solving import solve_explicitly
from bounded.runtime import effort
from bounded.specs.margins import shown_margin

PRESS, SPARES, DETOUR = (EXAMPLES / name for name in ("press.plant", "spares.game", "detour.game"))
CART = """inputs: bump, call[2]
outputs: move: {stay, Go}
state: x: 0..2000 := 0
next: x := if bump' then x else min(x + (move = Go), 2000)
assume: G !bump
guarantee: G F x > 1
"""
ROWS = [
    ["bump", "call[0]", "call[1]", "move", "x"],
    *(row.split() for row in ("0 1 0 Go 0", "1 0 0 Go 0", "0 0 1 stay 1")),
]
PLAIN = "".join(",".join(row) + "\n" for row in ROWS)


def random_run(rng, solved, length):
    """Rows, each with what the explicit game says after it."""
    spec, (position,), past = solved.spec, solved.starts, []
    for _ in range(length):
        classes, lasts = solved.rounds[position]
        last, letters = rng.choice(list(lasts.items()))
        for bit in map(spec.manager.variable, range(len(spec.order))):
            if (narrower := letters & rng.choice([bit, ~bit])).satisfiable():
                letters = narrower
        letter = bdd.least_model(letters)
        reply = next(reply for reply, guard in classes.items() if bdd.holds(guard, letter))
        before, after = map(solved.value, (reply, last) if spec.semantics == "moore" else (position, reply))
        (position,) = solved.successors(last)
        margin = shown_margin(solved.margin(position)) if solved.faults else None
        fault = bool(Faults(spec).broken_by(letter, past))
        past.append(letter)
        yield (
            spec.values_in(letter),
            (spec.objective.rank_names()[solved.value(position)], margin, fault, after > before),
        )


@pytest.mark.parametrize("make", [random_signals, random_plant])
def test_each_step_is_judged_as_the_explicit_game_does(make):
    seen = set()
    for seed in range(14):
        rng = generators.seeded(f"monitor/{seed}")
        text = make(rng)
        if solved := effort.within(400_000, lambda: solve_explicitly(bounded.loads(text), "system")):  # noqa: B023
            rows, expected = zip(*random_run(rng, solved, 12))
            result = bounded.monitor(bounded.loads(text), rows)
            assert [step[2:6] for step in result.steps] == list(expected), text
            seen.update(expected)
    assert len(seen) > 3


def test_runs_of_games_agree_with_analyze():
    for seed in range(12):
        rng = generators.seeded(f"monitor/game/{seed}")
        game = bounded.loads(generators.game(rng, 8))
        path = [rng.choice(game.initial.tolist())]
        for _ in range(4):
            path.append(rng.choice(game.successors(path[-1])))
        names = [game.names[vertex] for vertex in path]
        steps = bounded.monitor(game, ({"vertex": name} for name in names)).steps
        after = [bounded.analyze(game, prefix=names[: n + 1], values_only=True).after_prefix for n in range(5)]
        assert [step.value for step in steps] == [each["value"] for each in after]


def test_bad_moves_and_losses_in_a_game(tmp_path):
    outcome = cli("monitor", DETOUR, saved(tmp_path, "log.csv", "Vertex\n0\n1\n4\n0\n"))
    assert "0111  <- bad move" in " ".join(outcome.out.splitlines()[3:4]).replace("   ", "  ")
    assert (
        "4 steps, 0 faults, 1 bad move (at step 2).\nThe system gave value away at 1 step (at step 3)." in outcome.out
    )


def test_the_margin_of_a_large_plant_falls_with_each_slip():
    spec = bounded.load(EXAMPLES / "warehouse.plant")
    start = {"x": 0, "y": 0, "battery": 25, "resting": False, "truck": 4, "slip": False, "move": "north"}
    rows = [start, start | {"y": 1}, *(start | {"y": 1, "battery": 24 - n, "slip": True} for n in range(20))]
    result = bounded.monitor(spec, [*rows, start])
    margins = [step.margin for step in result.steps]
    assert (margins[0], margins[-1] < 9, margins == sorted(margins, reverse=True)) == (9, True, True)
    assert (result.faults.count, result.faults.first, result.not_allowed["step"]) == (20, 2, 22)


def test_a_slugs_file_needs_only_its_own_variables(tmp_path):
    text = "[INPUT]\na\n[OUTPUT]\nb\n[ENV_TRANS]\na -> !a'\n[SYS_TRANS]\nb' <-> a\n"
    spec, log = saved(tmp_path, "echo.structuredslugs", text), saved(tmp_path, "log.csv", "a,b\n1,0\n1,1\n0,1\n")
    steps = cli("monitor", spec, log, "--logic", "tolerant", "--json").json["steps"]
    assert [step["fault"] for step in steps] == [False, True, False]


def lines(separator=",", end="\n", change=lambda row: row):
    return "".join(separator.join(change(row)) + end for row in ROWS)


SPELLINGS = {
    "semicolons, with a hint": "sep=;\n" + lines(";", "\r\n"),
    "tabs in UTF-16": lines("\t", "\r\n").encode("utf-16"),
    "a mark, and no last line end": "\ufeff" + PLAIN.strip(),
    "bars and old line ends": lines(" | ", "\r"),
    "colons": lines(":"),
    "spaces under a title": "bump call_0 call_1 move x of cart 7\nMonday\n" + lines("   "),
    "a title in Latin-1": ("Prüfstand 7,,\n\n,,,\n" + PLAIN).encode("latin-1"),
    "capitals": PLAIN.upper().replace("CALL[0]", "Call_0").replace("\n1,", "\nTRUE,"),
    "quoted": lines(change=lambda row: [f'"{cell}"' for cell in row]),
    "further columns": lines(change=lambda row: ['"a, b\nc"' if row is not ROWS[0] else "note", *row[::-1], ""]),
    "empty rows and comments": PLAIN.replace("\n", "\n,,,,\n\n# pause, 5 s\n"),
    "units": PLAIN.replace("\n", "\n-,-,-,,[mm]\n", 1),
    "padding": PLAIN.replace("Go,", "Go\0\0,"),
    "floats": "# " + PLAIN.replace(",0\n", ",0.000000e+00\n").replace(",1\n", ",1.0\n"),
}


@pytest.fixture(scope="module")
def cart():
    return bounded.loads(CART)


@pytest.mark.parametrize("name", SPELLINGS)
def test_logs_as_they_are_written(name, cart, tmp_path):
    result = bounded.monitor(cart, saved(tmp_path, "log.csv", SPELLINGS[name]))
    assert ([step.fault for step in result.steps], result.not_allowed) == ([False, True, False], None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("move", "moves"), ":1:1: the log has no column 'move'; is it 'moves'?"),
        (PLAIN.replace(",x", ",x,CALL_0"), "columns 2 ('call[0]') and 6 ('CALL_0') may both mean 'call[0]'"),
        (PLAIN.replace("stay,1", "stay,1.000"), ":4:1: '1.000' may mean 1 or 1000"),
        (PLAIN.replace("stay,1", "stay,0.5"), "'x' must be a whole number in 0..2000, not '0.5'"),
        (PLAIN.replace("stay,1", "stay,0,5"), "the row has 6 cells, but the header has 5"),
        (PLAIN.replace("stay,1", "stay"), "the row has no value for 'x'"),
        (PLAIN.replace("stay", "stya"), "did you mean 'stay'?"),
        (PLAIN.replace("\n1,", "\n2,"), ":3:1: 'bump' must be 0, 1, true or false, not '2'"),
        (PLAIN.replace(",x\n", ",x,note\n").replace("Go,0\n", 'Go,0,"oops\n', 1), ":2:1: a quotation mark is opened"),
        (PLAIN + PLAIN, ":5:1: the header comes again"),
        ("\n", "the file is empty"),
        ("PK\3\4\0\0 and so on", "save a spreadsheet as CSV"),
    ],
)
def test_mistakes_in_a_log(text, cause, cart, tmp_path):
    with pytest.raises(bounded.InputError) as caught:
        bounded.monitor(cart, saved(tmp_path, "log.csv", text))
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("spec", "text", "reason"),
    [
        (PRESS, "jam,progress,push\n0,0,1\n\n0,2,1\nrubbish\n", "does not allow progress = 2 here, but only 1"),
        (PRESS, "jam,progress,push\n0,0,1\n\n0,7,1\n", "progress = 7 is outside its range 0..2"),
        (DETOUR, "vertex\n0\n\n3\n", "'0' leads to 1, 2, not to '3'"),
    ],
)
def test_a_row_that_the_model_does_not_allow(spec, text, reason, tmp_path):
    log = saved(tmp_path, "log.csv", text)
    outcome = cli("monitor", spec, log, "--json")
    refusal = outcome.json["not_allowed"]
    assert (outcome.code, len(outcome.json["steps"]), refusal["step"], refusal["line"]) == (1, 1, 1, 4)
    assert reason in refusal["reason"]
    assert f"NOT ALLOWED: step 1, on line 4: {refusal['reason']}" in cli("monitor", spec, log).out


def test_the_command_and_the_library_agree(monkeypatch):
    log = EXAMPLES / "press.csv"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(log.read_bytes())))
    expected = bounded.monitor(bounded.load(PRESS), log).to_json()
    assert cli("monitor", PRESS, "-", "--json").json == expected | {"stopped": None}
    assert [step["step"] for step in cli("monitor", PRESS, log, "--json", "--changes").json["steps"]] == [0, 2]
    assert_refused(cli("monitor", "-", "-"), "cannot both be standard input")


def test_a_late_mistake_leaves_whole_json(tmp_path):
    outcome = cli(
        "monitor", PRESS, saved(tmp_path, "x.csv", "jam,progress,push\n" + "0,0,0\n" * 5000 + "?\n"), "--json"
    )
    assert (outcome.code, len(outcome.json["steps"]), ":5002:" in outcome.json["error"]) == (2, 5000, True)


def test_memory_does_not_grow_with_the_log(tmp_path, monkeypatch):
    monkeypatch.setattr(SETTINGS, "bytes_read_at_once", 1000)

    def peak(rounds):
        log = saved(tmp_path, "log.csv", "time,vertex\n" + "".join(f"{n},2\n{n},3\n" for n in range(rounds)))
        tracemalloc.start()
        assert bounded.monitor(game, log, on_step=lambda step: None).length == 2 * rounds
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    game = bounded.load(DETOUR, initial=["2"])
    peak(1)  # what is imported on the way must not count
    assert peak(1_000) * 1.5 > peak(8_000)


def test_a_row_is_answered_before_the_next_arrives():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "monitor", PRESS, "-", "--timeout", "100"], **pipes) as process:
        print("jam,progress,push\n1,0,0", file=process.stdin, flush=True)
        assert "fault: G !jam" in process.stdout.readline() + process.stdout.readline()
        assert "1 step, 1 fault" in process.communicate()[0]
