"""What a machine gets is never confused with what the game allows."""

import pytest
from support import EXAMPLES, cli, generators, saved, synthesize

import bounded

DETOUR, LIGHT = EXAMPLES / "detour.game", EXAMPLES / "traffic_light.rltl"


@pytest.fixture
def plain(tmp_path):
    cli("synth", LIGHT, "--logic", "ltl", "-o", tmp_path / "plain.hoa")
    return tmp_path / "plain.hoa"


@pytest.mark.parametrize("extension", ["html", "dot"])
def test_a_drawn_machine_shows_its_own_value(extension, plain, tmp_path):
    cli("draw", LIGHT, plain, "-o", picture := tmp_path / f"light.{extension}")
    assert "Enforces:  0001" in picture.read_text()
    assert "holds in full" not in picture.read_text()
    assert extension == "dot" or "Value:     1111: the best that any machine" in picture.read_text()


def test_a_simulated_machine_shows_its_own_value(plain):
    assert "Enforces:  0001" in cli("simulate", LIGHT, plain, "--opponent", "best").out
    assert cli("simulate", LIGHT, plain, "--json").json["enforces"] == {"start": "0001"}


def test_a_machine_for_a_lower_value(tmp_path):
    spec = saved(tmp_path, "delay.rltl", "formula: G (r <-> X g) & G F g | G F !g & G (r <-> X g)\ninputs: r\n")
    asked = ("synth", spec, "--goal", "classical", "--at-least", "0000", "--certificate", tmp_path / "proof.json")
    result = cli(*asked, "--json").json
    assert (result["value"], result["enforces"]) == ({"start": "1111"}, {"start": "0000"})
    outputs = [tmp_path / f"out.{kind}" for kind in ("c", "py", "v", "hoa", "aag", "html", "dot")]
    printed = cli(*asked, *(word for path in outputs for word in ("-o", path))).out
    for text in (printed, *(path.read_text() for path in outputs)):
        assert "Enforces:  0000" in text
        assert "Value:     1111: the best that any machine" in text
        assert "holds in full" not in text


def test_a_counter_strategy_shows_its_own_value(tmp_path):
    cli("synth", DETOUR, "--at-least", "0111", "--counter-strategy", counter := tmp_path / "counter.py")
    assert "Strategy of the environment" in counter.read_text()
    assert "Enforces:  0011 from 0" in counter.read_text()


@pytest.mark.parametrize("kind", ["games", "signals"])
def test_synth_and_check_agree_on_what_a_machine_enforces(kind):
    rng, below_the_best = generators.seeded(kind), 0
    for _ in range(40):
        spec = bounded.loads(generators.game(rng, 6) if kind == "games" else generators.signals(rng))
        asked = {"goal": "classical", "player": rng.choice(["system", "environment"])}
        asked["at_least"] = rng.choice([None, *spec.objective.rank_names(asked["player"])[:2]])
        result = synthesize(spec, **asked)
        if result.machine:
            assert result.enforces == bounded.check(spec, result.machine, **asked).enforces
            below_the_best += result.enforces != bounded.analyze(spec, player=asked["player"], values_only=True).value
    assert below_the_best


def test_realizable_is_followed_by_a_poor_value():
    asked = ("synth", "-f", "G r", "--ins", "r", "--logic", "rltl")
    verdict, value, warning = cli(*asked, "--realizability").out.splitlines()
    assert (verdict, value.split()[:2], warning.split()[0]) == ("REALIZABLE", ["Value:", "0000:"], "WARNING:")
    circuit = cli(*asked, "--aiger")
    assert circuit.out.startswith("REALIZABLE\naag ")
    assert "Value:     0000" in circuit.err
    assert cli("synth", LIGHT, "--realizability").out == "REALIZABLE\n"


def test_compare_calls_unrealizable_plain_ltl_none(tmp_path):
    lost = saved(tmp_path, "lost.rltl", "logic: ltl\nformula: G (g <-> X r)\ninputs: r\n")
    won = saved(tmp_path, "won.rltl", "logic: ltl\nformula: G (r <-> X g)\ninputs: r\n")
    rows = cli("compare", lost, won, "--json").json["rows"]
    assert {(row["status"], row["states"], row["obstruction"]) for row in rows[:8]} == {("none", None, "value")}
    assert {(row["status"], row["states"]) for row in rows[8:]} == {("minimal", 2)}
    assert all(row["explicit_states"] >= 2 for row in rows[8:])


def test_check_names_the_logic_of_the_goals(plain):
    text = cli("check", LIGHT, plain, "--logic", "ltl").out
    assert text.index("Goals:     in plain LTL:") < text.index("Robustly:  0001")


def test_hard_lines_are_not_promised_after_overrides(tmp_path):
    spec = saved(tmp_path, "hard.rltl", "formula: G F g\nhard: G (g -> X !g)\ninputs: r\n")
    assert "a move that is overridden can break it" in cli("synth", spec, "--prefixes", "all").out
