"""A machine that fails the plain reading, or keeps an assumption from holding, never passes quietly."""

import pytest
from support import EXAMPLES, ROOT, cli, game, saved, synthesize
from support.idle_specs import IDLE, tlsf

import bounded

PRESS, NESTED = ROOT / "tests/faults/press.game", ROOT / "tests/faults/nested.rltl"
PLAIN_FAILURE = "WARNING: read as plain LTL, this machine fails the specification while the assumptions hold"
SPOILING = "WARNING: this machine can keep the assumption G F passes from holding"
WORKS = "This machine works while the assumptions hold"

# The robot may stay in the aisle, where the truck cannot pass and nothing is delivered.
AISLE = """assume: G F passes
guarantee: G F delivers
initial: robot
robot:   system {}         -> aisle, bay
aisle:   environment {}    -> robot
bay:     environment {}    -> robot, truck
truck:   environment {passes} -> robot
"""


def opening(path):
    """The first lines of an export's comment, which AIGER keeps at its end."""
    text = path.read_text()
    return (text.partition("\nc\n")[2] if path.suffix == ".aag" else text)[:900]


def test_an_idle_machine_is_called_so_first(tmp_path):
    files = [tmp_path / name for name in ("idle.json", "idle.py", "idle.c")]
    options = ("synth", IDLE, "--prefixes", "own")
    first, play, advice, *_ = cli(*options, *(word for file in files for word in ("-o", file))).out.splitlines()
    assert first == f"{PLAIN_FAILURE}, though some machine would not,"
    assert (play, "--logic tolerant" in advice) == ("  on the play: repeat home_open -> at_home", True)
    for file in (*files[1:], tmp_path / "idle.h"):
        assert (
            opening(file).index(PLAIN_FAILURE) < opening(file).index("--logic tolerant") < opening(file).index("1 st")
        )
    assert cli(*options, "--json").json["nominal"] is False
    assert cli("check", IDLE, files[0], "--prefixes", "own", "--json").json["nominal"] is False
    assert PLAIN_FAILURE in cli("check", IDLE, files[0], "--prefixes", "own").out
    assert PLAIN_FAILURE in cli("simulate", IDLE, files[0], "--opponent", "kind").out
    tolerant = cli("synth", IDLE, "--logic", "tolerant", "--json").json
    assert (tolerant["states"], tolerant["value"], tolerant["nominal"]) == (2, {"home_open": "intermittent"}, True)


@pytest.mark.parametrize("extension", ["dot", "html"])
def test_pictures_warn_too(extension, tmp_path):
    cli("synth", IDLE, "--prefixes", "own", "-o", tmp_path / f"idle.{extension}")
    assert PLAIN_FAILURE in (tmp_path / f"idle.{extension}").read_text()


def test_a_machine_that_works_at_a_poor_value_says_so(tmp_path):
    lines = cli("synth", IDLE, "-o", tmp_path / "idle.py").out.splitlines()
    assert lines[0].startswith("Found a 2-state adaptive")
    assert lines[1].startswith(WORKS)
    assert "--logic tolerant" in lines[2]
    assert WORKS in opening(tmp_path / "idle.py")
    assert cli("synth", IDLE, "--json").json["nominal"] is True


@pytest.mark.parametrize("options", [(), ("--prefixes", "own"), ("--goal", "classical")])
def test_tolerant_is_not_advised_where_it_would_be_refused(options):
    outcome = cli("synth", IDLE, "--hard", "F home", *options)
    assert "while the assumptions hold" in "".join(outcome.out.splitlines()[:2])
    assert "--logic tolerant" not in outcome.out.replace("With only safety on 'hard:' lines, use --logic tolerant", "")


def test_where_no_machine_works_the_first_lines_say_so(tmp_path):
    path = saved(tmp_path, "hopeless.rltl", "inputs: a, b\nassume: G F a\nguarantee: G F (b & g)")
    lines = cli("synth", path).out.splitlines()
    assert lines[1] == "This machine can fail even while the assumptions hold, and so can every other."


@pytest.mark.parametrize("logic", ["rltl", "tolerant"])
@pytest.mark.parametrize("options", [{}, {"prefixes": "own"}, {"goal": "classical"}, {"certificate": True}])
def test_of_the_least_machines_one_that_works_is_preferred(logic, options):
    result = synthesize(bounded.load(PRESS, logic=logic), **options)
    assert (result.status, result.states, result.nominal) == ("minimal", 1, True)
    assert result.strategy["move"][0].items() >= {"s0": "s0o1", "s2": "s2o1"}.items()


@pytest.mark.parametrize("prefixes", ["all", "own"])
def test_the_same_preference_on_a_game_too_large_for_the_exact_search(prefixes):
    result = synthesize(game("tank-50"), prefixes=prefixes)
    assert (result.status, result.states, result.nominal) == ("minimal", 2, True)


def test_the_same_preference_beside_a_hard_line():
    spec = bounded.loads("inputs: b\noutputs: g, h\nhard: G h\nassume: G b\nguarantee: G F (g & b & X b)")
    result = synthesize(spec)
    assert (result.states, result.nominal) == (1, True)


@pytest.mark.parametrize("wanted", ["g", "!g"])
def test_the_same_preference_over_signals(wanted):
    """The value is 0000 whatever the machine does, since b may stay away."""
    spec = bounded.loads(f"inputs: b\noutputs: g\nassume: G b\nguarantee: G F ({wanted} & b & X b)")
    result = synthesize(spec)
    assert (result.value, result.states, result.nominal) == ({"start": "0000"}, 1, True)


def test_the_best_robust_value_may_fail_the_plain_reading(tmp_path):
    files = [tmp_path / f"nested.{extension}" for extension in ("hoa", "aag", "v", "c", "py")]
    out = cli("synth", NESTED, *(word for file in files for word in ("-o", file))).out
    assert out.startswith(f"{PLAIN_FAILURE}, and so does every other: the plain reading is unrealizable")
    assert "holds in full" not in out
    assert all(PLAIN_FAILURE in opening(file) for file in files)
    assert cli("synth", NESTED, "--aiger").err.startswith(PLAIN_FAILURE)
    answer = cli("synth", NESTED, "--json").json
    assert (answer["value"], answer["nominal"]) == ({"start": "1111"}, False)


@pytest.mark.parametrize("logic", ["ltl", "rltl", "tolerant"])
def test_spoiling_comes_first_and_replaces_any_claim(logic, tmp_path):
    options = (saved(tmp_path, "aisle.game", AISLE), "--logic", logic, *["--goal", "resilient"] * (logic == "tolerant"))
    machine, code = tmp_path / "aisle.json", tmp_path / "aisle.py"
    out = cli("synth", *options, "-o", machine, "-o", code).out.removeprefix("REALIZABLE\n")
    assert out.startswith(SPOILING)
    assert opening(code).index(SPOILING) < opening(code).index("Controller for")
    others = (cli("check", *options, machine).out, cli("simulate", *options, machine, "--opponent", "best").out)
    for text in (out, opening(code), *others):
        assert SPOILING in text
        assert "Mend the model" in text
        assert not any(claim in text for claim in ("recovers", "works while", "the specification holds"))
    for arguments in (("synth", *options), ("check", *options, machine)):
        assert cli(*arguments, "--json").json["spoils"] == ["G F passes"]


def test_spoiling_is_looked_for_in_all_that_a_tlsf_file_assumes():
    text = tlsf("INITIALLY { b; } ASSUME { G F (a && !g); } GUARANTEE { G F (h && !h); }")
    for logic, goal in (("ltl", None), ("rltl", None), ("tolerant", "resilient")):
        assert synthesize(bounded.loads(text, logic=logic), goal=goal).spoils == ["G F (a & !g)"]


def test_spoiling_that_was_not_checked_is_not_passed_over(monkeypatch, tmp_path):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("bounded.verify.explicit.arena_checker.ArenaChecker.spoiled", exhausted)
    path = saved(tmp_path, "aisle.game", AISLE)
    assert "keeps an assumption from holding was too hard to say" in cli("synth", path, "--jobs", 1).out
    assert cli("synth", path, "--jobs", 1, "--json").json["spoils"] is None


def test_an_honest_machine_gets_no_warning():
    for arguments in ((EXAMPLES / "arbiter.rltl",), (EXAMPLES / "spares.game",), (IDLE, "--logic", "tolerant")):
        assert "WARNING" not in cli("synth", *arguments).out
        answer = cli("synth", *arguments, "--json").json
        assert (answer["nominal"], answer["spoils"]) == (True, [])
