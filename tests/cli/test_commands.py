"""The command line: verdicts, exit codes and what the text says."""

import csv
import io
import os
import subprocess

import pytest
from support import COMMAND, EXAMPLES, KNOWN, KNOWN_COLUMNS, ROOT, assert_refused, cli, game_text, output_of, saved

import bounded
from bounded.cli import COMMANDS

DETOUR, STARVATION, CONFLICT, LIFT = (
    EXAMPLES / f"{name}.game" for name in ("detour", "starvation", "conflict", "lift")
)


def test_the_main_job(tmp_path):
    outcome = cli("synth", DETOUR, "--goal", "strong", "--json", "-o", tmp_path / "machine.json")
    strategy = {"format": 1, "player": "system", "states": 1, "update": [{}], "move": [{"0": "1", "4": "5"}]}
    expected = {
        "status": "minimal",
        "goal": "strong",
        "prefixes": "all",
        "player": "system",
        "states": 1,
        "lower_bound": 1,
    }
    expected |= {"value": {"0": "0011"}, "summary": {"0": ["0011", "0111"]}, "obstruction": None, "strategy": strategy}
    assert outcome.code == 0
    assert outcome.json.items() >= expected.items()
    assert cli("check", DETOUR, tmp_path / "machine.json", "--goal", "strong").code == 0


def test_none_is_explained():
    outcome = cli("synth", STARVATION, "--goal", "strong")
    assert outcome.code == 1
    assert outcome.out.startswith("No strongly adaptive strategy exists")
    assert all(piece in outcome.out for piece in ("bad move 1 -> 2", "loop 1 -> 0", "--goal strong-at-start"))
    assert (
        "At fork, the first needs the move to never, the second the move to near."
        in cli("synth", CONFLICT, "--goal", "strong").out
    )


def test_no_unsafe_controller_passes_quietly(tmp_path):
    outcome = cli("synth", LIFT, "-o", tmp_path / "lift.c")
    for text in (outcome.out, (tmp_path / "lift.c").read_text()):
        assert all(piece in text for piece in ("can break the guarantee G !(moving & open)", "rise_open", "'hard:'"))
    assert "G F ground\n" not in outcome.out


def test_a_broken_hard_constraint_gives_no_controller(tmp_path):
    spec, output = saved(tmp_path, "hard.game", "hard: G p\n" + game_text("detour")), tmp_path / "machine.json"
    outcome = cli("synth", spec, "-o", output, "--json", "--certificate", tmp_path / "proof.json")
    assert (outcome.code, outcome.json["status"], outcome.json["obstruction"], output.exists()) == (
        1,
        "none",
        "broken",
        False,
    )
    assert cli("check", spec, tmp_path / "proof.json").code == 0
    assert "can break the hard constraint G p" in cli("synth", spec, "-o", output, "--allow-broken").out
    assert output.exists()


def test_a_value_out_of_reach_gives_a_counter_strategy(tmp_path):
    counter = tmp_path / "counter.json"
    outcome = cli("synth", DETOUR, "--at-least", "0111", "--json", "--counter-strategy", counter)
    assert (outcome.code, outcome.json["obstruction"], outcome.json["counter_strategy"]["move"]) == (
        1,
        "value",
        [{"1": "2"}],
    )
    assert cli("check", DETOUR, counter, "--goal", "classical", "--at-least", "0011").code == 0


def test_over_limit(tmp_path):
    outcome = cli(
        "synth", saved(tmp_path, "tour-4"), "--max-states", 3, "--json", "--certificate", tmp_path / "proof.json"
    )
    assert (outcome.code, outcome.json["status"], outcome.json["lower_bound"], outcome.json["strategy"]) == (
        1,
        "over-limit",
        4,
        None,
    )
    assert "has fewer than 4 states" in cli("check", tmp_path / "tour-4.game", tmp_path / "proof.json").out


def test_the_explicit_engine_claims_no_minimality(tmp_path):
    result = cli(
        "synth", saved(tmp_path, "tour-4"), "--engine", "explicit", "--json", "--certificate", tmp_path / "proof.json"
    ).json
    assert (result["status"], result["lower_bound"]) == ("found", 1)
    assert cli("check", tmp_path / "tour-4.game", tmp_path / "proof.json").code == 0


def test_a_certificate_is_about_one_specification_and_question(tmp_path):
    spec, proof = saved(tmp_path, "machine-2"), tmp_path / "proof.json"
    cli("synth", spec, "--certificate", proof, "--export", tmp_path / "out", "--goal", "strong")
    shuffled = saved(
        tmp_path, "shuffled.game", "  # another comment\n" + "\n\n".join(reversed(spec.read_text().splitlines()))
    )
    assert cli("check", shuffled, proof, "--goal", "strong", "--prefixes", "all", "--player", "system").code == 0
    for option in (("--goal", "adaptive"), ("--prefixes", "own"), ("--player", "environment")):
        assert cli("check", spec, proof, *option).code == 1
    assert "another specification" in cli("check", DETOUR, proof).out
    assert {"clauses.cnf", "proof.drup", "obliging.pg", "safe-0011-0111.pg"} <= set(os.listdir(tmp_path / "out"))
    assert bounded.analyze(bounded.load(tmp_path / "out/threshold-0011.pg")).value == {"0": "1111"}


def test_exported_clauses_are_refuted_by_the_exported_proof(tmp_path):
    import dratify

    cli("synth", ROOT / "tests/stored/blocked.rltl", "--export", tmp_path)
    formula = dratify.parse_dimacs((tmp_path / "clauses.cnf").read_text())
    assert dratify.check_proof(formula, (tmp_path / "proof.drup").read_text()).ok


def test_analyze_explains():
    text = cli("analyze", LIFT).out
    assert "These hold the value down together:" in text
    assert "1 -> 4  0011 becomes 0111" in cli("analyze", DETOUR).out
    assert cli("analyze", DETOUR, "--values-only", "--json").json == {"value": {"0": "0011"}}
    assert cli("analyze", DETOUR, "--initial", "4,2", "--values-only", "--json").json == {
        "value": {"4": "0111", "2": "0011"}
    }
    after = cli("analyze", "-f", "G r", "--ins", "r", "--logic", "rltl", "--prefix", "{}; {r}", "--json").json[
        "after_prefix"
    ]
    assert after == {"value": "0001", "summary": ["0001"]}


def test_plain_ltl_as_ltlsynt_users_expect():
    copy = ("synth", "-f", "G (r <-> Xg)", "--ins", "r")
    assert cli(*copy).out.startswith("REALIZABLE\nFound a 2-state")
    assert cli(*copy, "--realizability")[:2] == (0, "REALIZABLE\n")
    assert cli(*copy, "--aiger").out.startswith("REALIZABLE\naag ")
    outcome = cli("synth", "-f", "G (r <-> g)", "--outs", "g", "--semantics", "moore")
    assert (outcome.code, outcome.out.split("\n")[0], "counter-strategy" in outcome.out) == (1, "UNREALIZABLE", True)


def test_many_signals_are_never_enumerated():
    pairs = range(60)
    formula = " & ".join(f"G (r{i} <-> g{i})" for i in pairs) + " & G F (r0 -> g59 | !g59)"
    assert cli("synth", "-f", formula, "--ins", ",".join(f"r{i}" for i in pairs), "--json").json["states"] == 1


@pytest.mark.parametrize("name", ["arbiter", "traffic_light"])
def test_plain_ltl_machines_do_not_recover(name, tmp_path):
    spec, machine = EXAMPLES / f"{name}.rltl", tmp_path / "plain.hoa"
    assert [
        cli("synth", spec, "--logic", logic, "--json", "-o", machine).json["states"] for logic in ("rltl", "ltl")
    ] == [2, 1]
    verdict = cli("check", spec, machine, "--logic", "ltl", "--json").json
    assert (verdict["holds"], verdict["robust_value"]) == (True, "0001")
    assert cli("check", spec, machine, "--json").json["counterexample"]["cycle"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["synht"], "did you mean 'synth'?"),
        (["synth"], "give a specification"),
        (["synth", DETOUR, "--goal", "strnog"], "did you mean 'strong'?"),
        (["synth", DETOUR, "--solver", "cadicl195"], "did you mean 'cadical195'?"),
        (["synth", DETOUR, "--at-least", "0101"], "unknown value"),
        (["synth", DETOUR, "--timeout", "nan"], "positive"),
        (["synth", DETOUR, "--max-states", "0"], "positive"),
        (["synth", DETOUR, "--max-memory", "lots"], "no size"),
        (["synth", DETOUR, "--initial", "9"], "no vertex '9'"),
        (["synth", DETOUR, "-o", "machine.jsn"], "did you mean '.json'?"),
        (["synth", DETOUR, "-o", "machine.aag"], "over signals"),
        (["synth", DETOUR, "-o", "no/such/folder.json"], "no folder"),
        (["synth", DETOUR, "--certificate", DETOUR], "overwrite"),
        (["synth", EXAMPLES / "detuor.game"], "detuor.game:1:1: no such file; did you mean 'detour.game'?"),
        (["synth", "-f", "G (a -> b)"], "--ins or --outs"),
        (["synth", "-f", "G a", "--ins", "a", "--outs", "a"], "both an input and an output"),
        (["analyze", DETOUR, "--prefix", "0,4"], "no edge from '0' to '4'"),
        (["check", DETOUR], "give a strategy or a certificate"),
        (["check", DETOUR, STARVATION], "not JSON"),
        (["draw", DETOUR, "-o", "picture.png"], "extension"),
    ],
)
def test_bad_usage(arguments, message):
    assert_refused(cli(*arguments), message)


def test_help_version_and_completion():
    assert all("Example" in cli(command, "--help").out for command in COMMANDS)
    assert cli("--version").out == f"bounded {bounded.__version__}\n"
    assert "_BOUNDED_COMPLETE" in cli("completion", "bash").out
    asked = {"_BOUNDED_COMPLETE": "bash_complete", "COMP_WORDS": "bounded synth --goal st", "COMP_CWORD": "3"}
    assert output_of(*COMMAND, env=os.environ | asked).split() == ["plain,strong", "plain,strong-at-start"]


def test_standard_input():
    assert '"minimal"' in output_of(*COMMAND, "synth", "-", "--format", "game", "--json", text=game_text("detour"))


def test_small_inputs_do_not_load_the_compiler():
    log = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "synth", DETOUR], capture_output=True, text=True, check=True
    ).stderr
    assert all(f" {heavy}\n" not in log for heavy in ("numba", "z3", "rich", "distributed"))
    assert " numpy\n" in log


def test_simulation(tmp_path):
    cli("synth", DETOUR, "--goal", "strong", "-o", machine := tmp_path / "machine.json")

    def play(*options):
        steps = cli("simulate", DETOUR, machine, "--json", *options).json["steps"]
        return " ".join(step["vertex"] + "*" * step["bad_move"] + "!" * step["overridden"] for step in steps)

    assert play("--opponent", "kind", "--steps", 4) == "0 1 4* 5 5"
    assert play("--opponent", "best", "--steps", 4) == "0 1 2 3 2"
    assert play("--moves", "1,4,0") == play("--moves", "0,1,4,0") == play("--moves", "4,!0") == "0 1 4* 0!"
    assert play("--opponent", "random", "--seed", 3) == play("--opponent", "random", "--seed", 3)
    assert_refused(cli("simulate", DETOUR, machine, "--moves", "1,5"), "no move")
    assert "0111    environment -> 4   <- bad move" in output_of(*COMMAND, "simulate", DETOUR, machine, text="4\n")


def test_simulation_over_signals():
    stored = ROOT / "tests/stored"
    steps = cli("simulate", stored / "blocked.rltl", stored / "blocked.json", "--moves", "{}!{}; {}", "--json").json[
        "steps"
    ]
    assert [(step["vertex"], step["overridden"]) for step in steps[1:]] == [("{}", True), ("{g}", False)]


def test_compare_reproduces_the_known_table(tmp_path):
    paths = [saved(tmp_path, name) for name in KNOWN]
    outcome = cli("compare", *paths, "--json", "-o", tmp_path / "table.tex")
    rows = {(row["spec"], f"{row['goal']}/{row['prefixes']}"): row for row in outcome.json["rows"]}
    for path, (summary, obstruction, sizes) in zip(paths, KNOWN.values()):
        own = [rows[str(path), column if "/" in column else "classical/all"] for column in KNOWN_COLUMNS]
        assert [row["states"] for row in own] == sizes
        assert all(
            row["status"] == "none" or row["explicit_states"] >= row["lower_bound"] == row["states"] for row in own
        )
        assert (list(own[-1]["summary"].values()), own[-1]["obstruction"]) == ([summary.split()], obstruction)
    assert r"two\_duties" in (tmp_path / "table.tex").read_text()


def test_compare_survives_a_bad_file(tmp_path):
    bad, good = saved(tmp_path, "bad.game", "formula: G ("), saved(tmp_path, "tour-3")
    outcome = cli(
        "compare",
        bad,
        tmp_path / "absent.game",
        good,
        "--goals",
        "adaptive",
        "--csv",
        "--certificates",
        tmp_path / "proofs",
    )
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert (outcome.code, [row["status"] for row in rows]) == (2, ["error", "error", "minimal", "minimal"])
    assert [cli("check", good, proof).code for proof in (tmp_path / "proofs").iterdir()] == [0, 0]
