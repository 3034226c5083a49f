"""The logic `tolerant` in each command, and the options that shape an objective."""

import csv
import io
import itertools

import pytest
from support import EXAMPLES, ROOT, assert_refused, cli, generators, saved, synthesize
from support.idle_specs import IDLE, SPARES, tlsf

import bounded
from bounded.cli.analyze import _blank_json
from bounded.logic.parser import parse_formula
from bounded.logic.thresholds import thresholds
from bounded.logic.words import holds_on, rank_on

TWO_FAULTS = "works while the assumptions hold, and recovers from up to 2 faults"


def test_the_margin_is_said_in_words(tmp_path):
    machine = tmp_path / "machine.json"
    for arguments in (("synth", SPARES, "-o", machine, "-o", tmp_path / "machine.py"), ("analyze", SPARES)):
        assert TWO_FAULTS in cli(*arguments).out
        assert cli(*arguments, "--json").json["margin"] == {"first": 2}
    assert TWO_FAULTS in cli("check", SPARES, machine).out
    assert TWO_FAULTS in (tmp_path / "machine.py").read_text()
    assert "margin 1" in cli("analyze", SPARES, "--prefix", "first,broken1").out
    steps = cli("simulate", SPARES, machine, "--opponent", "best", "--steps", "5", "--json").json["steps"]
    assert [step["margin"] for step in steps] == [2, 1, 1, 0, 0, None]
    assert [step["fault"] for step in steps] == [False, True] * 3


def test_a_machine_that_wastes_the_margin_is_not_said_to_have_it():
    wasteful = {"format": 1, "player": "system", "states": 1, "update": [{}]}
    wasteful["move"] = [{"broken1": "second", "broken2": "idle"}]
    verdict = bounded.check(bounded.load(SPARES), wasteful)
    assert (verdict.holds, verdict.margin, verdict.meets["adaptive"]) == (False, {"first": 1}, True)
    assert "the margin after the prefix is 2" in verdict.reason
    assert verdict.counterexample.cycle == ("idle",)


def test_one_fault_more_is_shown_as_a_play():
    analysis = cli("analyze", SPARES, "--explain", "--json").json
    overload = analysis["overload"]
    assert overload["stem"] == ["first", "broken1", "second", "broken2", "third", "broken3"]
    assert (overload["margin"], overload["cycle"]) == (2, ["idle"])
    assert overload["faults"] == [{"step": step, "assumptions": ["G !knock"]} for step in (1, 3, 5)]
    assert "fault 3, at step 5, broken3, breaks G !knock" in cli("analyze", SPARES).out
    assert analysis.keys() <= _blank_json({"values_only": False, "prefix": None, "explain": True}).keys()


def test_each_initial_vertex_that_is_explained_gets_its_own_play():
    out = cli("analyze", SPARES, "--initial", "third,idle").out
    assert "From idle, nominal is out of reach" in out
    assert "shows it with the play: repeat idle" in out
    assert "With 1 fault, the environment keeps a resilient machine from recovering, by the play: third" in out


def test_the_play_names_only_the_assumption_that_is_broken():
    text = "assume: G !a\nassume: G (b -> X !b)\nguarantee: G g\nhard: G (b & X b -> X X G !g)\ninputs: a, b"
    overload = bounded.analyze(bounded.loads(text, logic="tolerant"), explain=True).overload
    assert (overload.margin, [fault.assumptions for fault in overload.faults]) == (0, [("G (b -> X !b)",)])


def test_a_smallest_set_of_guarantees_conflicts(tmp_path):
    """Dropping them one by one from the top would leave the last three."""
    lines = ["G F p", "F G !p", "G F s", "G (x -> y)", "G (y -> !x)", "G (a -> x)"]
    text = "logic: tolerant\ninputs: a\nassume: G F a\n" + "".join(f"guarantee: {line}\n" for line in lines)
    path = saved(tmp_path, "conflicts.rltl", text)
    ceiling = cli("analyze", path, "--explain", "--json").json["ceiling"]
    assert (ceiling["out_of_reach"], ceiling["culprits"], ceiling["together"]) == ("nominal", lines[:2], True)
    assert "together:\n  G F p\n  F G !p\n" in cli("analyze", path).out
    outcome = cli("synth", path, "--json")
    assert (outcome.code, outcome.json["status"], outcome.json["obstruction"]) == (1, "none", "value")
    assert outcome.json["counter_strategy"]["player"] == "environment"
    assert "bounded analyze" in cli("synth", path).out


def test_dependable_is_the_default_for_the_system_only():
    assert cli("synth", SPARES, "--json").json["goal"] == "dependable"
    answer = cli("synth", SPARES, "--player", "environment", "--json").json
    assert (answer["goal"], answer["margin"], answer["nominal"]) == ("adaptive", None, None)
    assert_refused(cli("synth", SPARES, "--player", "environment", "--goal", "resilient"), "is for the system")
    assert_refused(cli("synth", IDLE, "--goal", "resilient"), "needs the logic 'tolerant'")


@pytest.mark.parametrize(
    ("path", "logic", "cut", "value", "margin"),
    [
        (IDLE, "tolerant", "intermittent", "intermittent", "unbounded"),
        (IDLE, "tolerant", "transient", "transient", "unbounded"),
        (IDLE, "tolerant", "nominal", "nominal", None),
        (SPARES, "tolerant", "transient", "nominal", 2),
        (SPARES, "tolerant", "nominal", "nominal", None),
        (EXAMPLES / "detour.game", "rltl", "0001", "0001", None),
    ],
)
def test_up_to(path, logic, cut, value, margin, tmp_path):
    options = (path, "--logic", logic, "--up-to", cut)
    answer = cli("synth", *options, "--json", "--certificate", tmp_path / "proof.json").json
    for found in (answer, cli("analyze", *options, "--json").json):
        assert list(found["value"].values()) == [value]
        assert found["margin"] == (margin and dict.fromkeys(found["value"], margin))
    assert cli("check", *options, tmp_path / "proof.json").code == 0
    assert cli("check", path, "--logic", logic, tmp_path / "proof.json").code == (cut != "intermittent")


def test_up_to_can_save_states():
    sizes = [synthesize(bounded.load(EXAMPLES / "arbiter.rltl", logic="tolerant", up_to=cut)).states
             for cut in ("nominal", None)]  # fmt: skip
    assert sizes == [1, 2]


def test_up_to_takes_a_value_of_the_logic():
    assert_refused(cli("synth", SPARES, "--up-to", "0111"), "0111")
    assert_refused(cli("synth", SPARES, "--up-to", "fails"), "nothing would be asked")


def test_hard_on_the_command_line_is_a_hard_line(tmp_path):
    text = "logic: tolerant\ninputs: knock\nassume: G !knock\nguarantee: G cutting\n"
    constraints = ["G (knock -> X !cutting)", "G (!cutting -> X !cutting)"]
    path, proof = saved(tmp_path, "bare.rltl", text), tmp_path / "proof.json"
    assert cli("synth", path, "--json").json["margin"] == {"start": "unbounded"}
    answer = cli("synth", path, "--hard", constraints[0], "--hard", constraints[1], "--json", "--certificate", proof)
    assert (answer.json["value"], answer.json["margin"]) == ({"start": "nominal"}, {"start": 0})
    written = saved(tmp_path, "hard.rltl", text + "".join(f"hard: {part}\n" for part in constraints))
    assert [cli("check", spec, proof).code for spec in (written, path)] == [0, 1]
    assert_refused(cli("synth", path, "--hard", "G !cuting"), "<--hard>", "cutting")


@pytest.mark.parametrize("formula", ["F g", "!G g", "a U g", "a M g", "G g -> a", "a <-> G g", "!(a W g)"])
def test_a_hard_line_must_be_safety(formula, tmp_path):
    text = "inputs: a\nguarantee: G (a -> g)\n"
    bare, hard = saved(tmp_path, "bare.rltl", text), saved(tmp_path, "hard.rltl", f"{text}hard: {formula}\n")
    assert_refused(cli("analyze", hard, "--logic", "tolerant"), "hard.rltl:3:", "safety")
    assert_refused(cli("analyze", bare, "--logic", "tolerant", "--hard", formula), "<--hard>", "safety")
    assert cli("analyze", hard).code == 0
    assert cli("analyze", bare, "--logic", "tolerant", "--hard", "!F (a & !g) & (a W g)").code == 0


@pytest.mark.parametrize(
    ("body", "semantics", "value"),
    [
        ("REQUIRE { a; } ASSERT { g <-> a; g; }", "Mealy", "intermittent"),
        # One G over both would ask for g and h at once.
        ("REQUIRE { a; b; } ASSERT { g; h; } PRESET { G ((g -> a) && (h -> b)); }", "Mealy", "intermittent"),
        ("REQUIRE { a; b; } ASSERT { g; } PRESET { G (g -> a && b); }", "Mealy", "transient"),
        ("REQUIRE { a; } ASSERT { g; } PRESET { G (!a -> G !g); }", "Mealy,Strict", "nominal"),
        ("INITIALLY { a; } ASSUME { G F b; } GUARANTEE { G F (g && b); }", "Mealy", "intermittent"),
        ("ASSERT { g <-> X a; }", "Mealy", "fails"),
    ],
)
def test_tlsf(body, semantics, value):
    spec = bounded.loads(tlsf(body, semantics), logic="tolerant")
    result = synthesize(spec, certificate=True)
    assert (result.value, result.status) == ({"start": value}, "none" if value == "fails" else "minimal")
    assert bounded.check(spec, result.certificate).holds
    assert value == "fails" or bounded.check(bounded.loads(tlsf(body, semantics)), result.strategy).holds


def test_a_preset_must_be_safety(tmp_path):
    path = saved(tmp_path, "live.tlsf", tlsf("PRESET { F g; }"))
    assert_refused(cli("synth", path, "--logic", "tolerant"), "live.tlsf:5:", "PRESET", "safety")
    assert_refused(cli("synth", ROOT / "tests/stored/grant.ehoa", "--logic", "tolerant"), "no formula")


def test_eval():
    def value(word, logic="tolerant"):
        return cli("eval", "G a -> G b", "--logic", logic, "--word", word, "--json").json["value"]

    words = ["cycle{{a}}", "{}; cycle{{a}}", "cycle{{a}; {}}", "{}; cycle{{a, b}}"]
    assert list(map(value, words)) == ["fails", "nominal", "transient", "intermittent"]
    assert [value(word, "ltl") for word in words] == ["0000", "1111", "1111", "1111"]
    chain = cli("eval", "G a -> G b", "--logic", "tolerant", "--json").json["thresholds"]
    assert chain["transient"] == "(G a -> G b) & (F G a -> F G b)"


def test_thresholds_hold_on_a_word_up_to_its_rank():
    rng = generators.seeded("plain")
    for _ in range(300):
        formula, word = parse_formula(generators.formula(rng, 3)), generators.word(rng)
        rank = rank_on(formula, word)
        assert [holds_on(part, word) for part in thresholds(formula)] == [level < rank for level in range(4)]


def test_compare(tmp_path):
    files = [tmp_path / f"table.{extension}" for extension in ("csv", "tex", "svg", "html")]
    outputs = itertools.chain(*(("-o", file) for file in files))
    rows = cli("compare", SPARES, IDLE, "--json", "--certificates", tmp_path, *outputs).json["rows"]
    found = {(row["logic"], row["goal"], row["prefixes"]): (row["margin"], row["nominal"]) for row in rows}
    assert len(found) == len(rows) == 12 + 8
    assert found["tolerant", "resilient", "all"] == ({"first": 2}, True)
    assert [found["rltl", "adaptive", prefixes] for prefixes in ("own", "all")] == [(None, False), (None, True)]
    assert "margin 2" in cli("check", SPARES, tmp_path / "spares.resilient.own.json").out
    table, latex, chart, page = (file.read_text() for file in files)
    heading, first, *_ = csv.reader(io.StringIO(table))
    assert (heading, first[14:17]) == (list(rows[0]), ["tolerant", '{"first": 2}', "true"])
    assert heading[13:17] == ["seconds", "logic", "margin", "nominal"]
    assert r"seconds & logic & margin & nominal \\" in latex
    assert r"& tolerant & 2 & yes \\" in latex
    assert "resilient all" in chart
    assert ">nominal</th>" in page


def test_compare_refuses_resilient_where_there_is_none():
    outcome = cli("compare", IDLE, SPARES, "--goals", "resilient/own,classical/own", "--json")
    assert (outcome.code, outcome.err) == (2, f"error: {IDLE}: the goal 'resilient' needs the logic 'tolerant'\n")
    assert [row["status"] for row in outcome.json["rows"]] == ["error", "minimal", "minimal", "minimal"]
