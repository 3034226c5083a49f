"""The plant language: the examples, what is forgiven, each kind of error, and the limits."""

import pickle

import pytest
from support import EXAMPLES, cases
from support.generators import damaged, seeded

from bounded.base.errors import InputError
from bounded.base.files import decode, tidy
from bounded.bdd.operations import holds
from bounded.formats.plant.model_errors import ModelError
from bounded.formats.plant.reader import read_plant
from bounded.logic.formula import subformulas
from bounded.logic.printer import show
from bounded.reports.changes import change_table
from bounded.specs.conditions import show_condition

BASE = "inputs: a, b\noutputs: o, move: {stay, north, east, west}\nstate: x: 0..9 := 0, y: 0..9, call[3]\n"
GOAL = "\nguarantee: G o"


def read(text, **params):
    return read_plant(tidy(text), "p.plant", params)


def example(name, **params):
    return read((EXAMPLES / name).read_text(), **params)


def refusal(text, **params):
    with pytest.raises(InputError) as caught:
        read(text, **params)
    return caught.value


@pytest.mark.parametrize("case", cases("plants"), ids=lambda case: case["file"])
def test_the_examples_reach_their_known_observations(case):
    dynamics = example(case["file"], **case["params"]).dynamics
    assert dynamics.count(dynamics.reachable()) == case["observations"]


@pytest.mark.parametrize(
    ("name", "params"),
    [("lift", {"FLOORS": 16}), ("power", {"BUSES": 8}), ("tanks", {"FULL": 200}), ("warehouse", {"N": 16})],
)
def test_large_examples_have_small_diagrams(name, params):
    dynamics = example(f"{name}.plant", **params).dynamics
    functions = [dynamics.reachable(), dynamics.environment, *dynamics.next_state.values()]
    assert max(function.node_count() for function in functions) < 5_000


def test_wide_integers_have_small_diagrams():
    model = read(
        "const: gain := [3, 1000, 20]\ninputs: u: 0..65535, mode: 0..2\noutputs: v: 0..65535\nstate: x: 0..65535 := 0\n"
        "next: x := max(0, min(x + u - v, 65535))\n"
        "guarantee: G abs(x - u) <= gain[mode], G 3 * x > v / 10, G x % 7 != u % 7"
    )
    functions = [*model.propositions.values(), *model.dynamics.next_state.values()]
    assert max(function.node_count() for function in functions) < 10_000
    letter = model.variables.encode({"x": 65_000, "u": 64_000, "v": 63_999, "mode": 1})
    assert all(holds(function, letter) for function in model.propositions.values())
    following = {bit for bit, function in model.dynamics.next_state.items() if holds(function, letter)}
    assert model.variables["x"].decode(following) == 65_001


def test_many_integers_in_one_sum_have_a_small_diagram():
    model = read("inputs: q[10]: 0..1000\noutputs: o\nguarantee: G sum(q) < 500")
    assert model.propositions["sum(q) < 500"].node_count() < 10_000


def test_an_array_that_is_read_backwards_has_a_small_diagram():
    model = read("inputs: a[40]\noutputs: o[40]\nguarantee: G all(o[i] = a[39 - i] for i in 0..39)")
    assert next(iter(model.propositions.values())).node_count() < 200


def test_a_parameter_replaces_a_constant_and_later_ones_follow():
    assert str(example("warehouse.plant", N=8).variables["battery"].type) == "0..40"
    assert "did you mean 'STROKE'" in refusal((EXAMPLES / "press.plant").read_text(), STROK=3).cause
    assert "cannot be set to 3" in refusal((EXAMPLES / "maze.plant").read_text(), map=3).cause


def test_bits_are_named_from_the_low_end_and_clashes_are_resolved():
    variables = read("inputs: x: -1..2, x_0, call[2], q[1]: 5..6, none[0]\noutputs: o, one: 3..3" + GOAL).variables
    assert {variable.name: variable.bits for variable in variables} == {
        "x": ("x_0_", "x_1"), "x_0": ("x_0",), "call[0]": ("call_0",), "call[1]": ("call_1",), "q[0]": ("q_0_0",),
        "o": ("o",), "one": (),
    }  # fmt: skip
    assert variables["x"].encode(0) == {variables.manager.number("x_0_")}
    assert variables.elements["none"] == ()
    with pytest.raises(ValueError, match="not in"):
        variables["x"].encode(3)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("G F x = N - 1", 'G F "x = 3"'),
        ("G F !call[i + 1] for i in {1}", 'G F "!call[2]"'),
        ("G (a & b & X o)", 'G ("a & b" & X o)'),
        ("G (low -> F !low)", 'G (low -> F "!low")'),
        ("often(x > N | a)", 'G F "x > 4 | a"'),
        ("any(G call[i] for i in 0..1)", 'G "call[0]" | G "call[1]"'),
        ("all(G call[i] for i in 1..0)", "true"),
        ("G any(call[i] for i in 0..N - 2)", 'G "any(call[i] for i in 0..2)"'),
        ("(G a)'", "X G a"),
        ("if a then G b else F o", "(a & G b) | (!a & F o)"),
        ("X[2] a", "X[2] a"),
        ("F[1:N / 2] a", "F[1:2] a"),
        ("G[0..1] a", "G[0:1] a"),
        ("F[1:] a", "F[1:] a"),
        ("a U b W o", "a U (b W o)"),
    ],
)
def test_atoms_read_like_the_model(formula, expected):
    model = read(f"const: N := 4\n{BASE}define: low := x < N, often(p) := G F p\nguarantee: {formula}")
    assert show(model.guarantees[0].formula) == expected


def test_an_expansion_is_as_small_as_its_diagram():
    model = read("inputs: u: 0..65535\noutputs: v: 0..65535\nguarantee: G v' <= u + v")
    nodes = model.meanings["v' <= u + v"].function.node_count()
    assert len(subformulas(model.expansions["v' <= u + v"])) < 6 * nodes < 3_000


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("GUARANTEES: GFa; // a remark", "guarantee: G F a"),
        ("guarantee: GFx == 0,", "guarantee: G F x = 0"),
        ("guarantee: [] <> (a && ~b || o => a <=> b)", "guarantee: G F (a & !b | o -> a <-> b)"),
        ("guarantee: □ (a ∧ ¬b ∨ x ≤ y − 1 → ◇ x′ ≠ 2)", "guarantee: G (a & !b | x <= y - 1 -> F x' != 2)"),
        ("guarantee: G (a AND NOT b Or o /\\ TRUE \\/ 0)", "guarantee: G (a & !b | o)"),
        ("guarantee: G (a\n\n  # why\n  | b), F\n o", "guarantee: G (a | b)\nguarantee: F o"),
        ("Sys: IF a THEN o ELSE Any(call) | !o" + GOAL, "system: if a then o else any(call) | !o" + GOAL),
        ("next: x' := y\n  y := x" + GOAL, "next: x := y, y := x" + GOAL),
        ("input: {c d: bool}" + GOAL, "inputs: c, d" + GOAL),
        ("inputs:\n  count: 0..3,\n  e: {on off}" + GOAL, "inputs: count: 0..3, e: {on, off}" + GOAL),
        ('guarantee: G "a"', "guarantee: G a"),
        ("guarantee: G Fa\ndefine: Fa := b", "guarantee: G b"),
        ("define: Fit(Ga) := Ga | b\nguarantee: G Fit(o)", "guarantee: G (o | b)"),
        ("define: U := a, R := b\nguarantee: U U R R U", "guarantee: a U (b R a)"),
        ("guarantee: G move != d for d in {north, east}", "guarantee: G move != north, G move != east"),
        ("guarantee: F c for c in call", "guarantee: F call[i] for i in 0..2"),
        ("const: t := [[1], [2, 3]]\nguarantee: G x = sum(t[a])", "guarantee: G x = (if a then 5 else 1)"),
        ("define: changed(v) := v' != v\nguarantee: G changed(x + y)", "guarantee: G x' + y' != x + y"),
        ("guarantee: G x = -7 / 2 + -7 % 2 + 5", "guarantee: G x = 2"),
    ],
)
def test_other_spellings_mean_the_same(written, meant):
    assert read(BASE + written).fingerprint == read(BASE + meant).fingerprint


def test_any_name_can_be_declared():
    model = read(
        'inputs: Fault, tür.offen, "in", "a b"[1], IN\noutputs: o\nguarantee: G (Fault | "a b"[0] | "in" | IN)'
    )
    assert [variable.name for variable in model.variables] == ["Fault", "tür.offen", '"in"', '"a b"[0]', "IN", "o"]
    assert list(model.propositions) == ['Fault | "a b"[0] | "in" | IN']


@pytest.mark.parametrize(
    "change", ["next: x := y", "system: o", "environment: a'", "initial: a", "hard: G a", "assume: G a", "inputs: c"]
)
def test_a_change_of_meaning_changes_the_fingerprint(change):
    assert read(BASE + change + GOAL).fingerprint != read(BASE + GOAL).fingerprint


def test_the_logic_is_tolerant_unless_one_is_given():
    assert [example(name).logic for name in ("press.plant", "maze.plant")] == ["tolerant", "rltl"]
    assert read_plant(BASE + "logic: RLTL" + GOAL, "p", logic="ltl").logic == "ltl"


@pytest.mark.parametrize(
    ("line", "column", "cause"),
    [
        ("guarante: G a", 1, "did you mean 'guarantee'"),
        ("guarantee G a", 1, "expected ':' after 'guarantee'"),
        ("guarantee: G cal[0]", 14, "did you mean 'call'"),
        ("guarantee: G move = nort", 21, "did you mean 'north'"),
        ("guarantee: G mim(x, y) = 0", 14, "did you mean 'min'"),
        ("guarantee: g a", 14, "did you mean 'G'"),
        ("guarantee: G x", 14, "'x' is an integer"),
        ("guarantee: G call", 14, "'call' is an array"),
        ("guarantee: G move < north", 14, "has only '=', '!=' and 'in'"),
        ("guarantee: G move = 1", 21, "expected a value of an enumeration"),
        ("guarantee: G (a", 14, "never closed"),
        ("guarantee: G a)", 15, "closes no bracket"),
        ("guarantee: G a &", 16, "expected an expression after '&'"),
        ("guarantee: G 0 < x < 3", 20, "cannot be chained"),
        ("guarantee: x = (F a)", 17, "temporal operator"),
        ("guarantee: F[3:1] a", 12, "the smaller number comes first"),
        ("guarantee: G x[0]", 14, "takes no index"),
        ("guarantee: G a for i in 0..x", 28, "must be constant"),
        ("guarantee: G min(i for i in 1..0) = 0", 14, "at least one value"),
        ("system: G a", 9, "temporal operator"),
        ("system: a'", 9, "takes no primes"),
        ("system: 1", 9, "is an integer"),
        ("initial: o", 10, "not chosen yet"),
        ("environment: o'", 14, "not chosen yet"),
        ("environment: a''", 14, "only one step ahead"),
        ("next: x := y', y := x'", 7, "cycle"),
        ("next: x := 1, x := 2", 15, "already has a next value"),
        ("next: a := b", 7, "only a state variable"),
        ("next: call := a", 7, "is an array"),
        ("next: call[3] := a", 7, "the index 3 is outside 'call'"),
        ("next: call[x] := a", 12, "must be constant"),
        ("next: call[0] := x", 18, "needs a Boolean"),
        ("next: x = 1", 9, "expected ':='"),
        ("define: p := q, q := p", 14, "no recursion"),
        ("define: p(v) := v, q := p(1, 2)\nsystem: q", 25, "takes 1 argument, not 2"),
        ("define: unused := cal", 19, "unknown name"),
        ("state: z: 0..K\nconst: K := 1", 14, "used before its definition"),
        ("const: K := 1 / 0", 15, "the divisor is zero"),
        ("const: K := x", 13, "is a variable"),
        ("state: x", 8, "already a variable, on line 3"),
        ("state: north", 8, "already a value of an enumeration"),
        ("state: G", 8, "a word of the language"),
        ("state: z: 3..2", 8, "is empty"),
        ("state: z: int", 11, "expected a type"),
        ("state: z: 0..1 := 2", 19, "is outside 0..1"),
        ("state: z[2] := [true]", 16, "2 elements, but 1 start values"),
        ("state: z: {on, off} := north", 24, "is not one of {on, off}"),
        ("inputs: z := true", 11, "only a state variable has a start value"),
        ("logic: robust", 8, "unknown logic"),
        ("formula: G a, G b", 15, "given twice"),
        ("state: z: 0..4294967296", 8, "more than 4,294,967,296 values"),
        ("state: z[99999999999]", 10, "0 to 4,096 elements"),
        ("state: z[2000]: 0..7", 8, "more than 4,096 bits"),
        ("system: a for i in 0..99999999999", 15, "more than 100,000 turns"),
        ("system: a for i in 0..9999 for j in 0..9999", 32, "more than 100,000 turns"),
        ("const: K := 99999999999999999999 * 99999999999999999999", 34, "more than 128 bits"),
        ("guarantee: G a'''''''''", 23, "more than 8 primes"),
        ("guarantee: X[100001] a", 12, "0..100000"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_cause(line, column, cause):
    error = refusal(BASE + line + GOAL)
    assert cause in error.cause
    assert (error.place.line, error.place.column) == (4, column)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing", "the file is empty"),
        ("A title\n" + BASE, "has no head"),
        (BASE, "no 'formula:' or 'guarantee:'"),
        (BASE + "assume: G a", "nothing is guaranteed"),
        (BASE + "hard: " + "(" * 5000 + "a" + ")" * 5000, "nested more than"),
        (BASE + "hard: " + "!" * 1500 + "a", "nested more than"),
        (
            BASE + "".join(f"define: d{i + 1} := !d{i}\n" for i in range(3000)) + "define: d0 := a\nhard: d3000",
            "nested more",
        ),
        (BASE + "system: call[x % 3] | sum(z) > i for i in 1..999\nstate: z[3000]" + GOAL, "more than 1,000,000 parts"),
    ],
    ids=range(8),
)
def test_a_whole_file_is_refused(text, cause):
    assert cause in refusal(text).cause


def test_deep_and_long_expressions_within_the_limits_are_read():
    deep = read(BASE + "hard: " + "X (a & " * 450 + "b" + ")" * 450)
    assert deep.hard[0].formula.depth == 899
    assert read(BASE + "hard: " + " + ".join(["a"] * 3000) + " > 0").fingerprint == read(BASE + "hard: a").fingerprint


COUNTER = """const: t := [5, 6, 7], BIG := 3000000000
inputs: a
outputs: o
state: x: 0..4 := 0
next: x := min(x + o, 4)

"""


@pytest.mark.parametrize(
    ("line", "cause", "steps"),
    [
        ("next: w := x\nstate: w: 0..2 := 0", "the next value of 'w' is 3, which is outside 0..2", 4),
        (
            "next: e := if x = 1 then blue else e\nstate: e: {red} := red, f: {blue} := blue",
            "is blue, which is outside {red}",
            2,
        ),
        ("system: x < 2", "allow no outputs", 3),
        ("environment: x' < 2", "allow no next inputs", 2),
        ("initial: x = 1", "no first observation", 0),
        ("initial: 1 / x = 1", "the divisor is zero", 1),
        ("system: t[x] > 0", "the index 3 is outside 't', whose indices are 0..2", 4),
        ("hard: G 6 % (x - 2) = 0", "the divisor is zero", 3),
        ("hard: G t[x''] > 0", "the index 3 is outside 't'", 4),
    ],
)
def test_an_error_of_the_model_comes_with_a_shortest_run(line, cause, steps):
    error = pickle.loads(pickle.dumps(refusal(COUNTER + line + GOAL)))
    assert isinstance(error, ModelError)
    assert cause in error.cause
    assert (error.place.line, error.steps) == (7, steps)


@pytest.mark.parametrize(
    "line",
    [
        "system: x < 3 -> t[x] > 0",
        "system: t[x] > 0, x + o < 3",
        "system: t[x + o] > 0\nsystem: x + o < 3",
        "hard: G (x > 2 | t[x] > 0)",
        "hard: G (x < 3 -> t[x] > 0 & X a)",
        "hard: G (if x = 0 then 1 else 6 / x) > 0",
        "state: w: 0..2 := 0\nnext: w := w + a'\nenvironment: w' <= 2",
        "state: w: 0..BIG + 9 := 0\nnext: w := if w = BIG then 0 else w + 1",
    ],
)
def test_an_error_that_is_guarded_or_out_of_reach_is_none(line):
    assert read(COUNTER + line + GOAL).dynamics.first.satisfiable()


def test_the_run_to_an_error_tells_what_changes():
    error = refusal("inputs: a\noutputs: o\nstate: x: 0..1 := 0\ninitial: a\nsystem: o\nnext: x := x + 1 + !a'" + GOAL)
    assert error.run[1:] == ["step 0: x = 0, a = true, o = true", "step 1: a = false"]
    long = refusal("outputs: o\nsystem: o\nstate: x: 0..999 := 0\nnext: x := x + 1" + GOAL)
    assert (long.steps, len(long.run), long.run[2], long.run[-1]) == (1000, 42, "step 1: x = 1", "step 999: x = 999")


def test_the_run_to_an_error_keeps_steady_what_does_not_matter():
    lines = "inputs: a, n[2], d: 0..3\noutputs: o, p\nstate: x: 0..5 := 0\nnext: x := x + (o & (x < 2 | a))"
    later = [f"step {x}: x = {x}" + ", a = true" * (x == 2) for x in range(1, 6)]
    assert refusal(lines + GOAL).run[2:] == later


def test_a_run_is_a_table_of_what_changes():
    run = [{"x": 0, "go": True, "move": "east"}, {"x": 10, "go": True, "move": "east"}, {"x": 10, "go": False}]
    assert change_table(run) == ["step  x   go     move", "0     0   true   east", "1     10", "2         false  ?"]
    assert change_table(run, width=10) == [
        "step 0: x = 0, go = true, move = east",
        "step 1: x = 10",
        "step 2: go = false",
    ]
    assert change_table(run, most_steps=2)[2:] == ["... (steps 1 to 1 are left out)", "2     10  false  ?"]


@pytest.mark.parametrize(
    ("condition", "care", "shown"),
    [
        ("x <= 8 & x >= 1 & !call[2]", "true", "x in 1..8 & !call[2]"),
        ("y <= 8 & y < 7 & x >= 2", "true", "x > 1 & y < 7"),
        ("move != stay & move != west", "true", "move in {north, east}"),
        ("x != 4", "true", "x != 4"),
        ("y > x", "true", "x < y"),
        ("a & o | a & x = 3", "true", "a & (x = 3 | o)"),
        ("a & x = 3", "a", "x = 3"),
        ("x = 3", "x = 3", "true"),
        ("(x * y + sum(call)) % 5 = a + b + o", "true", "<a large condition on a, b, o, x, y, call>"),
    ],
)
def test_a_condition_reads_like_the_model(condition, care, shown):
    model = read(f"{BASE}hard: G ({condition}), G (({care}) & (o | !o))")
    letters, cared = model.propositions.values()
    assert show_condition(model.variables, letters, cared) == shown


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.plant")), ids=lambda path: path.name)
def test_damaged_plants_give_only_input_errors(path):
    rng, refused = seeded(path.name), 0
    for _ in range(150):
        try:
            read(decode(damaged(rng, path.read_bytes()), "p.plant"))
        except InputError as error:
            assert error.place
            refused += 1
    assert refused > 30
