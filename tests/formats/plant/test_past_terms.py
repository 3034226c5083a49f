"""`memory:` and the past terms, as the reader takes them."""

import itertools
import pickle

import pytest
from support import EXAMPLES, ROOT, assert_refused, cli
from support import past_plants as plain
from support.generators import seeded

import bounded
from bounded.bdd.operations import holds
from bounded.specs.conditions import show_condition
from bounded.specs.digest import digest

BASE = "inputs: a, b, x: 0..3, m: {up, down}, q[2]\noutputs: p\n"


def plant(lines, **options):
    return bounded.loads(BASE + lines, format="plant", **options)


def letters_of(spec, run):
    letter = None
    for step in run:
        yield (letter := spec.model.variables.encode(step) | spec.model.dynamics.kept_after(letter))


@pytest.mark.parametrize("kind", plain.KINDS)
def test_a_term_has_the_value_that_the_run_gives_it(kind):
    rng = seeded(f"past terms/{kind}")
    terms = [plain.past_term(rng, kind, depth) for depth in (0, 0, 1, 1, 2)]
    spec = bounded.loads(
        f"{plain.DECLARATIONS}hard: G true\nprefer: {', '.join(t.text for t in terms)}", format="plant"
    )
    met = set()
    for _ in range(12):
        run = [plain.any_of(plain.DOMAINS | plain.ACTUATORS, rng) for _ in range(9)]
        for step, letter in enumerate(letters_of(spec, run)):
            found = [holds(preference.condition, letter) for preference in spec.preferences]
            assert found == [term.value(run[: step + 1]) for term in terms], terms
            met.update(found)
    assert met == {False, True}


@pytest.mark.parametrize(
    ("condition", "bits"),
    [
        ("held(a, 60000)", 16),
        ("within(a, 65536)", 16),
        ("held(a, 1) | within(b, 1)", 0),
        ("rose(a) | fell(a) | prev(a) | prev(a, false) | PREV((a))", 1),
        ("prev(a) | prev(a, true)", 2),
        ("prev(x > 1) | prev(1 < x)", 1),
        ("prev(q[x / 2]) | rose(q[x / 2])", 1),
        ("once(a) | prev(once(a)) | rose(once(a)) | since(true, a)", 1),
        ("held(a, 2 + 2) | held(a, 4)", 2),
        ("prev(x, 0) = prev(x + 1, 4) & prev(m, up) = m", 5),
        ("prev(x, 4) = 0", 3),
        ("false & held(a, 100)", 0),
        ("all(i = 0 | prev(q[i - 1]) for i in 0..1)", 1),
    ],
)
def test_equal_terms_share_their_bits(condition, bits):
    assert plant(f"guarantee: G (p -> {condition})").memory_bits == bits


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("memory: t: 0..3", "3:9: the controller keeps 't' itself, so it needs a start value"),
        ("memory: t: 0..3 := 4", "the start value 4 of 't' is outside 0..3"),
        ("memory: t := false\nnext: t := a'", "4:7: the controller keeps 't' itself and cannot look ahead"),
        ("memory: t := false\nnext: t := prev(a)'", "takes no primes"),
        ("memory: t: 0..3 := 0\nnext: t := t + a", "the next value of 't' is 4, which is outside 0..3"),
        ("hard: G prev(a')", "3:15: 'prev' looks back, so it takes no primes"),
        ("define: f(c) := rose(c)\nhard: G f(a')", "'rose' looks back, so it takes no primes"),
        ("hard: G once(X a)", "3:14: 'once' looks back, so it takes no temporal operator"),
        ("define: f(c) := held(c, 3)\nhard: G f(F a)", "'held' looks back, so it takes no temporal operator"),
        ("prefer: since(a, b U p)", "'since' looks back, so it takes no temporal operator"),
        ("hard: G held(a, 0)", "3:17: 'held' takes 1 to 4,294,967,296 steps, not 0"),
        ("hard: G within(a, 4294967297)", "not 4,294,967,297"),
        ("hard: G held(a, x)", "a number of steps must be constant, but depends on 'x'"),
        ("hard: G held(a)", "'held' is written held(condition, steps)"),
        ("hard: G prev(a, b, p)", "'prev' is written prev(value) or prev(value, first)"),
        ("hard: G once(q[i] for i in 0..1)", "'once' is written once(condition)"),
        ("hard: G rose(x)", "expected a condition, but 'x' is an integer"),
        ("hard: G prev(x) = 0", "'prev' of an integer needs its value at the first step"),
        ("hard: G prev(m) = up", "needs its value at the first step"),
        ("hard: G prev(x, x) = 0", "the value at the first step must be constant"),
        ("hard: G prev(x, up) = 0", "expected an integer, but 'up' is a value of an enumeration"),
        ("hard: G prev(a, 2)", "starts as true or false, not as 2"),
        ("inputs: w: {left, right}\nhard: G prev(m, left) = up", "'left' is not one of {up, down}"),
        ("hard: G any(prev(q))", "this array needs an index"),
        ("hard: G prev(x * 9999999999, 0) = 0", "more than 4,294,967,296 values"),
        ("hard: G held(a, 4000000000 + i) for i in 0..200", "more than 4,096 bits in all"),
        ("hard: G (x > 0 -> prev(6 / x > 2))", "the divisor is zero"),
        ("const: K := prev(true)", "only constants can stand here"),
        ("state: s := once(true) xor prev(true)", "a start value must be constant"),
        ("initial: once(p)", "cannot use p, since that output is not chosen yet"),
        ("hard: G hold(a, 3)", "did you mean 'held'"),
        ("inputs: since\nhard: G since(a, b)", "this name hides the past term"),
        ("hard: G (p -> Y a)", "which is written prev(a) here"),
    ],
)
def test_mistakes(line, message):
    with pytest.raises(bounded.InputError) as caught:
        plant(f"{line}\nguarantee: G F p")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "lines",
    [
        "state: since[2]: 0..3 := 0, prev, held := false\nguarantee: G (p -> since[0] = 0 | prev | held)",
        "define: once(c) := !c, within := b\nguarantee: G (p -> once(a) | within)",
        "state: s\nmemory: 0..3 := 1\nguarantee: G (p -> memory = 1)",
        "state: s\n  memory: {full, empty}\nguarantee: G (p -> memory = full)",
        "inputs: s\n  memory\nguarantee: G (p -> memory)",
        "const: K := 1\n  memory := 2\nguarantee: G (p -> x = memory)",
    ],
)
def test_declared_names_hide_the_new_words(lines):
    assert plant(lines).memory_bits == 0


@pytest.mark.parametrize("line", ["hard: G (g <-> held(r, 2))", "memory: m := true\nhard: G (g <-> m)"])
def test_a_text_with_memory_is_a_plant(line):
    assert bounded.loads(f"inputs: r\noutputs: g\n{line}").memory_bits == 1


def test_a_formula_over_signals_says_where_past_terms_belong():
    assert_refused(cli("synth", "-f", "G (g <-> prev(r))", "--ins", "r"), "1:10: 'prev' is a past term", ".plant")


def test_past_terms_in_eval():
    def value(formula):
        word = "{}; cycle{{push}; {push}; {}}"
        return cli("eval", formula, "--plant", EXAMPLES / "press.plant", "--word", word).out.split()[0]

    formulas = "G !held(push, 3)", "G once(push)", "G !held(push, 2)", "G !once(push)"
    assert list(map(value, formulas)) == ["1111", "0111", "0011", "0001"]


def test_the_digest_does_not_depend_on_the_order_of_lines():
    lines = ["hard: G (p -> prev(1 < x))", "guarantee: G F (p | held(a, 3))", "assume: G F rose(x > 1)"]
    assert len({digest(plant("\n".join(order))) for order in itertools.permutations(lines)}) == 1
    assert digest(plant("hard: G (p -> held(a, 3))")) != digest(plant("hard: G (p -> held(a, 4))"))


def test_past_terms_may_stand_in_every_kind_of_line():
    spec = plant(
        "state: s := false\nmemory: n: 0..3 := 2\nnext: s := rose(a)' & prev(s), n := (n + fell(b)) % 4\n"
        "initial: !rose(b)\nenvironment: held(a, 3) -> !a'\nsystem: p -> within(a, 4)\nguarantee: G F Fonce(p)",
        hard=["G (p -> since(a, b))"],
    )
    dynamics, variables = spec.model.dynamics, spec.model.variables
    run = [{"a": True}, {"a": True, "b": True}, {"a": True}]
    first, second, third = letters_of(spec, run)
    assert [variables["n"].decode(dynamics.kept_after(letter)) for letter in (None, second, third)] == [2, 2, 3]
    may_go_on = [(spec.following(each) & variables.cube({"a": True})).satisfiable() for each in (first, second, third)]
    assert may_go_on == [True, True, False]
    assert spec.memory_bits == 2 + 3 + 2 + 2 + 1 + 1


@pytest.mark.parametrize("function", ["held", "within"])
def test_a_condition_on_a_counter_is_worded_as_past_terms_that_mean_it(function):
    term, rng = f"{function}(a | b, 6)", seeded(f"counters/{function}")
    spec = plant(f"guarantee: G (p -> {term})\nprefer: {term}")
    variables = spec.model.variables
    assert show_condition(variables, spec.preferences[0].condition) == term
    for counts in ([0], [5], [1, 2, 3], [0, 1, 4], [2, 3, 4, 5]):
        letters = spec.manager.any_of(variables[term].equals(spec.manager, count) for count in counts)
        worded = plant(f"hard: G true\nprefer: {show_condition(variables, letters)}")
        run = [{"a": a} for _ in range(20) for a in [rng.random() < 0.5] * rng.randint(1, 7)]
        expected = [holds(letters, letter) for letter in letters_of(spec, run)]
        assert [holds(worded.preferences[0].condition, letter) for letter in letters_of(worded, run)] == expected
        assert set(expected) == {False, True}


def test_past_terms_survive_copies():
    spec = plant("hard: G (p <-> rose(a))\nprefer: rose(a)")
    for copy in (pickle.loads(pickle.dumps(spec)), spec.in_manager(spec.manager.twin(None))):
        assert show_condition(copy.model.variables, copy.preferences[0].condition) == "rose(a)"
        assert (digest(copy), copy.memory_bits) == (digest(spec), 1)


def test_a_hard_line_for_slugs_may_have_past_terms():
    spec = bounded.load(ROOT / "tests/stored/gate.structuredslugs")
    output = spec.model.variables.of("output")[0].name
    spec = bounded.load(ROOT / "tests/stored/gate.structuredslugs", hard=[f"G !prev(held({output} = 1, 4), true)"])
    assert spec.memory_bits == 3
    value = spec.model.variables[output].type.value(1)
    name = f"prev(held({output} = 1, 4), true)"
    run = letters_of(spec, [{output: value}] * 6)
    assert [spec.model.variables[name].decode(letter) for letter in run] == [True, False, False, False, True, True]


def test_the_examples_take_only_real_sensors():
    sensors = {
        name: [each.name for each in bounded.load(EXAMPLES / f"{name}.plant").model.variables.external("state")]
        for name in ("pelican", "pumps", "precharge", "barrier")
    }
    assert sensors == {"pelican": [], "pumps": ["level"], "precharge": ["v"], "barrier": ["arm"]}
