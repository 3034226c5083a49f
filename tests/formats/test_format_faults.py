"""Inputs that were once misread or refused, each with others of its kind."""

import itertools
import json
import tracemalloc

import pytest
from support import ROOT, assert_refused, cli, output_of, program, saved, synthesize

import bounded
from bounded.base.errors import Place
from bounded.formats.loading import Reading, load_file, load_formula, load_text
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.specs.digest import digest

FAULTS = ROOT / "tests/faults"


def fault(name, **reading):
    return load_file(FAULTS / name, Reading(**reading))


def tlsf(guarantee, definitions="", semantics="Mealy", target="Mealy", outputs="o; p;", more="", **reading):
    text = (
        f"INFO {{ SEMANTICS: {semantics} TARGET: {target} }} GLOBAL {{ DEFINITIONS {{ {definitions} }} }} "
        f"MAIN {{ INPUTS {{ a; b; }} OUTPUTS {{ {outputs} }} {more} GUARANTEE {{ {guarantee} }} }}"
    )
    return load_text(text, "<text>", Reading(**reading))


def means(spec, formula):
    return spec.objective.formula is parse_formula(formula)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("retime_range", "(X a & X X a) <-> X X X o"),
        ("overlapping_guards", "p"),
        ("lazy_guard", "p"),
        ("unguarded_case", "o"),
        ("call_on_next_line", "o"),
        ("strong_bounded_next", "X X o"),
    ],
)
def test_tlsf_files(name, formula):
    spec = fault(f"{name}.tlsf")
    assert means(spec, formula)
    assert len(spec.warnings) == (name == "overlapping_guards")


@pytest.mark.parametrize(
    ("guarantee", "definitions", "formula"),
    [
        ("f(0)", "f(n) = n > 0 && 4 / n > 1 : p otherwise : o;", "o"),
        ("f(0)", "f(n) = n == 0 || 4 / n > 1 : p otherwise : o;", "p"),
        ("f(0)", "big(n) = n > 0 && 4 / n > 1; f(n) = big(n) : p otherwise : o;", "o"),
        ("false -> o", "", "false -> o"),
        ("f(1)", "f(n) = n > 0 : g\n(n)\n(n == 0) : o; g(n) = X[n] p;", "X p"),
        ("f(0)", "f(n) = n > 0 : p\n(n == 0) : o;", "o"),
        ("f({1})", "f(s) = |s| > 1 : p |s| == 1 : o;", "o"),
        ("X[2!] o && F[!0:1] p && G[1:1!] a", "", "X X o & (p | X p) & X a"),
    ],
)
def test_tlsf_definitions(guarantee, definitions, formula):
    spec = tlsf(guarantee, definitions)
    assert (means(spec, formula), spec.warnings) == (True, ())


@pytest.mark.parametrize("body", ["a b", "a g = b", "a & b", "a | b", "true : a & b"])
def test_a_missing_operator_is_no_case(body):
    with pytest.raises(bounded.InputError, match="expected an operator"):
        tlsf("f", f"f = {body};")


def test_overlapping_guards():
    assert "gives 'p'; syfco takes the least value, and would give 'o'" in fault("overlapping_guards.tlsf").warnings[0]
    (warning,) = tlsf("X[f(1)] o && X[f(2)] o && g(1)", "f(n) = n > 0 : 3 1; g(n) = n > 0 : a n > 0 : !a;").warnings
    assert "would give '1' (likewise 'g')" in warning
    assert tlsf("f(1)", "f(n) = n > 0 : o n >= 0 : o;").warnings == ()
    endless = tlsf("f(1)", "f(n) = n == 1 : o true : f(n + 1);")
    assert (means(endless, "o"), len(endless.warnings)) == (True, 1)


def test_the_semantics_option_names_the_target():
    spec = fault("semantics_flag_moore.tlsf", semantics="moore")
    assert (means(spec, "G (a <-> X o)"), spec.semantics, synthesize(spec).states) == (True, "moore", 2)
    for given, written, wanted in itertools.product(("mealy", "moore"), repeat=3):
        text = f"INFO {{ SEMANTICS: {given} TARGET: {written} }} MAIN {{ INPUTS {{ a; b }} OUTPUTS {{ o; p }} "
        overridden = bounded.loads(text + "GUARANTEE { G (a <-> o) } }", semantics=wanted)
        assert digest(overridden) == digest(tlsf("G (a <-> o)", semantics=given, target=wanted))


@pytest.mark.parametrize(
    ("written", "shifted"),
    [
        ("F[1:2] a <-> o", "(X a | X X a) <-> X o"),
        ("G[0:1] X a <-> o", "(a & X a) <-> o"),
        ("X[2] a <-> o", "X a <-> o"),
    ],
)
def test_a_range_counts_as_no_next(written, shifted):
    assert means(tlsf(written, target="Moore"), shifted)


def test_reading_as_ltlsynt():
    more = "REQUIRE { a; } ASSERT { Out; }"
    spec = tlsf("F b", semantics="Moore,Strict", outputs="Out;", more=more, as_ltlsynt=True)
    assert (means(spec, "G a -> G Out & F b"), spec.semantics, spec.outputs) == (True, "mealy", ("Out",))
    spec = tlsf("G (a <-> o)", target="Moore", as_ltlsynt=True)
    assert (means(spec, "G (a <-> o)"), spec.semantics) == (True, "moore")
    with pytest.raises(bounded.InputError, match="INFO"):
        fault("deadline.rltl", as_ltlsynt=True)


def test_one_always_over_all_invariants():
    (warning,) = fault("invariants.tlsf", logic="rltl").warnings
    assert "6:3: warning: one G stands over all invariants" in warning
    assert fault("invariants.tlsf").warnings == fault("guarantees.tlsf", logic="rltl").warnings == ()


@pytest.mark.parametrize(
    ("name", "states"),
    [("half_moves.ehoa", 2), ("moore_header.ehoa", None), ("version_1_1.ehoa", 1), ("glued_delay.rltl", None),
     ("deadline.rltl", 3)],
)  # fmt: skip
def test_least_sizes(name, states):
    result = synthesize(fault(name))
    assert (result.status, result.states) == ("minimal" if states else "none", states)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("header_twice", "", "", "6:1: the header 'controllable-AP:' is given twice"),
        ("too_few_edges", "", "", "one for each of the 2^2 letters, not 2"),
        ("too_few_edges", "0 0\n", "[0] 0 0\n", "all edges of a state have a label, or none"),
        ("version_1_1", "State: 0", "State: [0] 0", "a state with a label"),
        ("version_1_1", "v1.1", "v2", "the version"),
        ("version_1_1", "Start: 0", "Start: 0 1", "the end of the header 'Start:'"),
        ("version_1_1", "AP: 1\n", "AP: 1, 0\n", "an index of controllable-AP"),
        ("version_1_1", "Start: 0", "Start: 0 Alias: @a 0 Alias: @a 1", "'@a' is defined twice"),
        ("version_1_1", "Start: 0", "Start: 0 Acceptance: 0 f", "'Acceptance:' is given twice"),
        ("moore_header", "true", "yes", "after 'synt-moore:'"),
        ("moore_header", "synt-moore", "synt_Moore", "did you mean 'synt-moore:'"),
        ("half_moves", "0 0 0 1", "0 0 1", "one player for each state"),
        ("half_moves", "[t] 1", "[t] 4", "take turns"),
        ("half_moves", "[!0] 3", "[!0&1] 3", "signals of its own player"),
        ("half_moves", "[1] 1", "[0] 1", "signals of its own player"),
        ("half_moves", "0 t", "1 Inf(!0)", "negated colour"),
        ("half_moves", "Start: 0", "Start: 0 synt-moore: true", "disagree"),
    ],
)
def test_refused_games(name, old, new, message, tmp_path):
    text = (FAULTS / f"{name}.ehoa").read_text().replace(old, new, 1)
    assert_refused(cli("synth", saved(tmp_path, "game.ehoa", text)), message)


def test_headers_of_machines(tmp_path):
    split = saved(tmp_path, "split.hoa", (FAULTS / "half_moves.ehoa").read_text().replace("[t]", "[1]"))
    for formula, holds in (("G (press <-> X !lamp)", True), ("G (press <-> X lamp)", False)):
        assert bounded.check(load_formula(formula, "press", "lamp", Reading()), split).holds == holds
    spec, text = (
        load_formula("G (wind xor brake)", "wind", "brake", Reading()),
        (FAULTS / "moore_header.ehoa").read_text(),
    )
    assert bounded.check(spec, saved(tmp_path, "mealy.hoa", text.replace("true", "false"))).holds
    with pytest.raises(bounded.InputError, match="'synt-moore:' is true, but"):
        bounded.check(spec, saved(tmp_path, "moore.hoa", text))


FORMULAS = [
    "G (a <-> X !b)",
    "G (a <-> b)",
    "G (X a <-> b)",
    "G (a <-> X X b)",
    "G F a <-> G F b",
    "F G a <-> G F b",
    "F G a <-> F G b",
    "(G F a <-> G F b) & G (a -> X b)",
    "G (a -> F b) & G (b -> X !b)",
    "(a U b) & G F !b",
    "G F a & G b",
    "(G F a -> G F b) & (F G a -> F G !b)",
    "F a <-> F b",
    "G (a | !a | b)",
]


def ltlsynt(formula, semantics, *options):
    whole = ("--decompose=no", "--polarity=no", "--global-equivalence=no", "--bypass=no")
    arguments = ("-f", formula, "--ins=a", "--outs=b", f"--semantics={semantics}", *whole, *options)
    return output_of(program("ltlsynt"), *arguments, codes=(0, 1))


@pytest.mark.parametrize("semantics", ["mealy", "moore"])
@pytest.mark.parametrize("formula", FORMULAS)
def test_the_games_of_ltlsynt(formula, semantics):
    direct = load_formula(formula, "a", "b", Reading(semantics=semantics))
    expected = synthesize(direct)
    assert expected.exists == ltlsynt(formula, semantics, "--realizability").startswith("REALIZABLE")
    # Under Moore semantics, `--algo=sd` gives each player the other's states. Such a file is refused.
    for algorithm in ["lar", "acd", "ds", "ps", *(["sd"] if semantics == "mealy" else [])]:
        result = synthesize(bounded.loads(ltlsynt(formula, semantics, f"--algo={algorithm}", "--print-game-hoa")))
        assert (result.status, result.states) == (expected.status, expected.states), algorithm
        assert not result.exists or bounded.check(direct, result.machine).holds


def test_the_parity_games_of_ltlsynt():
    """`--print-pg` gives a vertex the colour of its first edge, so only games with colours on states survive it."""
    verdicts = []
    for formula, semantics, algorithm in itertools.product(FORMULAS, ("mealy", "moore"), ("lar", "ds", "ps")):
        if "state-acc" in ltlsynt(formula, semantics, f"--algo={algorithm}", "--print-game-hoa"):
            text = ltlsynt(formula, semantics, f"--algo={algorithm}", "--print-pg")
            verdicts.append(synthesize(load_text(text, "game", Reading(system_player=1)), realizability=True).exists)
            assert verdicts[-1] == ltlsynt(formula, semantics, "--realizability").startswith("REALIZABLE"), formula
    assert min(verdicts.count(True), verdicts.count(False)) >= 3


def test_player_1_as_the_system():
    statuses = [synthesize(fault("controller_is_1.pg", system_player=player)).status for player in (None, 0, 1)]
    assert statuses == ["minimal", "minimal", "none"]
    assert load_text("parity 1; 1 1 1 1; 0 0 0 0;", "game", Reading(system_player=1)).initial_names == ["1"]
    with pytest.raises(bounded.InputError, match="only a PGSolver game"):
        fault("deadline.rltl", system_player=0)
    with pytest.raises(bounded.InputError, match="0 or 1"):
        fault("controller_is_1.pg", system_player=2)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("X[3]a", "X X X a"),
        ("X [ 2 ] !a & b", "X X !a & b"),
        ("X[0](a U b)", "a U b"),
        ("X[!]a | X[2!] b", "X a | X X b"),
        ("F[1:2]a", "X a | X X a"),
        ("F[1..2]a U G[0, 1] b", "(X a | X X a) U (b & X b)"),
        ("GF[0:1]G[1:1]a", "G (X a | X X a)"),
        ("XX[1]Fa", "X X F a"),
        ("F[2:] a & G[1..$] b", "X X F a & X G b"),
        ("X[3] & G[0] U F[1,2] -> X[0].on", '"X[3]" & "G[0]" U "F[1,2]" -> "X[0].on"'),
        ("X[] a", "X G a"),
    ],
)
def test_counting_steps(written, meant):
    assert parse_formula(written) is parse_formula(meant)


def test_bits_keep_their_names():
    spec = bounded.loads("inputs: X[3], X[1]a\noutputs: G[0]\nformula: GX[3] & X[1]a & X[3] X[3] & G[0]\nlogic = ltl")
    assert (means(spec, 'G "X[3]" & "X[1]a" & X X X "X[3]" & "G[0]"'), spec.objective.logic) == (True, "ltl")


def test_counting_steps_over_several_lines():
    spec = bounded.loads("formula: G (a ->\n F[0:1] b)\n & G[1 : 1]\n X[1]\n a ==> b\ninputs: a")
    assert means(spec, "G (a -> b | X b) & X X a -> b")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("X[99999999999] a", "between 0 and 1,000"),
        ("X[600] X[600] a", "nested more than 1,000"),
        ("F[0:1000] a & " * 1001 + "a", "more than 1,000,000 parts"),
        ("a & F[2:1] a", "1:5: the range of 'F[2:1]' is empty"),
        ("F[2] a", "X[n], F[a:b] and G[a:b]"),
        ("X[1:2] a", "X[n], F[a:b] and G[a:b]"),
        ("X[n] a", "X[n], F[a:b] and G[a:b]"),
        ("F[0:2]", "ends too early"),
    ],
    ids=lambda value: value[:16],
)
def test_bad_steps(formula, message):
    assert_refused(cli("eval", formula), message)


@pytest.mark.parametrize("formula", ["Y a", "Z !a", "H (a)", "O X a", "Ya", "a S b", "(a T !b)"])
def test_past_operators_are_named(formula):
    message = f"'{next(char for char in formula if char in 'YZHOST')}' .* is a past operator"
    for read in (
        lambda: load_formula(f"G ({formula})", "a,b", "o", Reading()),
        lambda: tlsf(formula),
        lambda: tlsf("f", f"f = {formula};"),
        lambda: tlsf("f", f"f = true : {formula};"),
    ):
        with pytest.raises(bounded.InputError, match=message):
            read()


def test_past_letters_are_still_names():
    assert show(parse_formula("Y & H U O -> S | T | Z")) == "(Y & (H U O)) -> (S | T | Z)"
    definitions = "f(T) = T > 1 : Y T == 1 : S otherwise : H;"
    assert means(tlsf("f(2) && f(1) && f(0)", definitions, outputs="Y; S; H;"), "Y & S & H")


ODD_NAMES = [
    r"e\u0301",
    r"\u212b",
    r"\ud83d\ude00",
    r"\ud83d",
    r"a\u0009b",
    r"a\u00a0b",
    r"\u0000",
    r" a\u200b",
    r"a\\u0041",
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_signals_survive_every_export(name, tmp_path):
    path = saved(tmp_path, "odd.rltl", (FAULTS / "accent.rltl").read_text().replace(r"e\u0301", name))
    files = [tmp_path / f"m.{kind}" for kind in ("json", "hoa", "aag", "aig", "v", "c", "py", "dot", "html")]
    options = [word for file in files for word in ("-o", file)]
    assert cli("synth", path, "--jobs", 1, "--certificate", tmp_path / "proof.json", *options).code == 0
    for file in (*files[:4], tmp_path / "proof.json"):
        assert cli("check", path, file).code == 0, file
    bounded.load(path).save(tmp_path / "again.rltl")
    assert digest(bounded.load(tmp_path / "again.rltl")) == digest(bounded.load(path))


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_vertices_survive_every_export(name, tmp_path):
    text = (FAULTS / "emoji.game").read_text().replace(r"\ud83d\ude00", name)
    path = saved(tmp_path, "odd.game", f'{text.rstrip()}, "{name}": b\nb: system {{"{name}"}} -> b\n')
    files = [tmp_path / f"m.{kind}" for kind in ("json", "c", "py", "dot", "html")]
    assert cli("synth", path, "--jobs", 1, *(word for file in files for word in ("-o", file))).code == 0
    assert cli("check", path, files[0]).code == 0
    compile(files[2].read_text(), "m.py", "exec")


def test_spellings_of_a_letter_are_one_name():
    assert fault("emoji.game").names == ["😀"]
    spec = bounded.loads('inputs: "e\\u0301"\noutputs: g\nformula: G (g <-> é)')
    assert digest(spec) == digest(fault("accent.rltl"))
    assert load_formula('G (g <-> "e\\u0301")', "é", "g", Reading()).inputs == ("é",)
    strategy = json.loads(json.dumps(synthesize(spec).strategy).replace("e\\u0301", "é"))
    assert bounded.check(spec, strategy).holds
    game = bounded.loads('formula: G é\ninitial: é\n"e\\u0301": sys {"e\\u0301"} -> é, "e\\u0301"', initial="é")
    assert (game.successors(0), synthesize(game).value) == ([0], {"e\u0301": "1111"})
    for in_formula, in_label in itertools.product(("é", "e\u0301"), repeat=2):
        game = bounded.Game.from_function(f"G {in_formula}", 0, lambda _, name=in_label: ("system", [name], [0]))
        assert synthesize(game).value == {"0": "1111"}


@pytest.mark.parametrize("stored", ["accent.certificate.json", "accent.hoa"])
def test_stored_files_with_an_accent(stored):
    assert bounded.check(fault("accent.rltl"), ROOT / "tests/stored" / stored).holds


@pytest.mark.parametrize(
    "read",
    [
        lambda formula: bounded.loads(f"inputs: a\nformula: {formula}"),
        lambda formula: load_formula(formula, None, None, Reading()),
        tlsf,
    ],
    ids=["file", "option", "tlsf"],
)
def test_too_many_parts_are_refused_before_they_are_built(read):
    formula = "a && " * 1_100_000 + "a"
    tracemalloc.start()
    try:
        with pytest.raises(bounded.InputError, match="more than 1,000,000 parts"):
            read(formula)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 12 * len(formula)


def test_too_many_parts_over_many_lines():
    with pytest.raises(bounded.InputError, match="2:10: the formula has more than 1,000,000 parts"):
        bounded.loads("inputs: a\nformula: a\n" + ("& a " * 500 + "\n") * 2_100)


def test_long_comments_are_no_parts():
    assert means(tlsf("o /* /* */ " + "a && " * 1_100_000 + "*/"), "o")


@pytest.mark.parametrize(
    ("ins", "outs", "inputs"),
    [
        ("/req/", None, "req1 req22 xreq"),
        ("/^req/", None, "req1 req22"),
        (None, "/^ack/, Busy", "req1 req22 xreq"),
        ("/req2{1,2}$/,Busy", None, "Busy req22"),
        ("/req/", "xreq,/ack|B/", "req1 req22"),
        ("/^REQ/", None, "req1 req22"),
    ],
)
def test_patterns_in_the_lists(ins, outs, inputs):
    spec = load_formula("G (req1 & req22 -> ack1) & G (xreq <-> Busy)", ins, outs, Reading())
    assert (sorted(spec.inputs), len(spec.inputs + spec.outputs)) == (inputs.split(), 5)


@pytest.mark.parametrize(
    ("ins", "outs", "message"),
    [
        ("/r/", "/1/", "list.ltl:7:4: 'r1' matches both"),
        ("/r/", "/h/", "list.ltl:7:10: 'g1' is neither"),
        ("a, /(/", None, "<--ins>:1:4: cannot read the regular expression"),
        (None, None, "list.ltl:7:4: is 'r1' an input or an output"),
    ],
)
def test_bad_lists(ins, outs, message):
    with pytest.raises(bounded.InputError, match=message):
        load_formula("G (r1 -> g1)", ins, outs, Reading(), Place("list.ltl", 7))


def test_a_function_gets_the_warnings_of_a_file(tmp_path):
    def expand(state):
        return ("system", ["safe"], [1]) if state == 0 else ("environment", [], [0])

    game = bounded.Game.from_function("F safe -> G safe & !F save", 0, expand, hard="F safe")
    game.save(tmp_path / "same.game")
    messages = [[w.partition("warning: ")[2] for w in g.warnings] for g in (game, bounded.load(tmp_path / "same.game"))]
    assert (messages[0], len(messages[0])) == (messages[1], 7)


@pytest.mark.parametrize("wrong", [{"formula": 5}, {"formula": None}, {"hard": ["p"]}, {"expand": {}}, {"name": "n"}])
def test_wrong_types_for_a_function(wrong):
    arguments = {"formula": "G p", "initial": 0, "expand": lambda _: ("system", ["p"], [0])}
    with pytest.raises(TypeError, match=f"'{next(iter(wrong))}' must be"):
        bounded.Game.from_function(**arguments | wrong)


def test_each_warning_is_given_once():
    lines = "".join(f"assume: a{i}\nhard: F a{i}\nguarantee: !F Fault{i}\n" for i in range(8))
    for ending, count in (("inputs: a0", 4), ("v: sys {} -> v", 6)):
        warnings = bounded.loads(lines + ending).warnings
        assert len(warnings) == count
        assert warnings[0].endswith("(and 7 more like it, in lines 5, 8, 11, 14, 17 and 2 more)")
        assert "(likewise '" in warnings[3]
