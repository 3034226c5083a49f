"""Both formats of slugs."""

import pickle

import pytest
from support import ROOT, assert_refused, cli, index, public, synthesize
from support.generators import damaged, seeded

import bounded
from bounded.base.errors import InputError
from bounded.base.files import decode, tidy
from bounded.bdd.operations import holds
from bounded.formats.slugs.reader import read_slugs
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.logic.words import Word, rank_on
from bounded.specs.objective import Objective
from bounded.specs.variables import STATE

BASE = "[INPUT]\na\nb\n[OUTPUT]\no\nx: 3...7\n"


def read(text, structured=True):
    return read_slugs(tidy(text), "s", structured)


def word_of(model, prefix, cycle):
    """The atoms that hold along inputs and outputs. The state repeats from the second turn of the cycle."""
    variables, dynamics = model.variables, model.dynamics
    observations, letters = dynamics.first, []
    for valuation in [*prefix, *cycle, *cycle]:
        letter = observations & variables.cube(valuation)
        letters.append(frozenset(name for name, atom in model.propositions.items() if (letter & atom).satisfiable()))
        observations = dynamics.image(letter)
    return Word(tuple(letters[: -len(cycle)]), tuple(letters[-len(cycle) :]))


def test_the_formulas_mean_what_slugs_means():
    rng, verdicts = seeded("slugs"), set()

    def entries(most, names):
        def literal():
            return rng.choice(["", "!"]) + rng.choice(names.split())

        return [f"{literal()} | {literal()}" for _ in range(rng.randint(0, most))]

    def as_ltl(lines, around="({})"):
        for name in "abo":
            lines = [line.replace(f"{name}'", f"X {name}") for line in lines]
        return "(" + (" & ".join(around.format(line) for line in lines) or "true") + ")"

    for _ in range(60):
        ei, si, et, st, el, sl = (
            entries(1, "a b"),
            entries(1, "a b o"),
            entries(2, "a b o a' b'"),
            *(entries(2, "a b o a' b' o'") for _ in range(3)),
        )
        heads = ["ENV_INIT", "SYS_INIT", "ENV_TRANS", "SYS_TRANS", "ENV_LIVENESS", "SYS_LIVENESS"]
        sections = [f"[{head}]\n" + "\n".join(lines) for head, lines in zip(heads, (ei, si, et, st, el, sl))]
        model = read("[INPUT]\na\nb\n[OUTPUT]\no\n" + "\n".join(sections))
        fair, live = as_ltl(el, "G F ({})"), as_ltl(sl, "G F ({})")
        plain = parse_formula(
            f"!{as_ltl(ei)} | {as_ltl(si)} & ({as_ltl(st)} W !{as_ltl(et)}) & (!(G {as_ltl(et)} & {fair}) | {live})"
        )
        sides = [
            (model.assumptions, parse_formula(f"{as_ltl(ei)} & {as_ltl(et, 'G ({})')} & {fair}")),
            (model.guarantees, parse_formula(f"{as_ltl(si)} & {as_ltl(st, 'G ({})')} & {live}")),
        ]
        for _ in range(15):
            lasso = [[{name: rng.random() < 0.5 for name in "abo"} for _ in range(rng.randint(n, 3))] for n in (0, 1)]
            ours = word_of(model, *lasso)
            theirs = Word(*(tuple(frozenset(filter(letter.get, letter)) for letter in part) for part in lasso))
            verdict = rank_on(plain, theirs) == 4
            assert holds_plainly(model.formula.formula, ours) == verdict, sections
            verdicts.add(verdict)
            for statements, formula in sides:
                listed = Objective.of_parts([], [item.formula for item in statements], [], "rltl").formula
                assert max(rank_on(listed, ours), 1) == max(rank_on(formula, theirs), 1), sections
    assert verdicts == {False, True}


def holds_plainly(formula, word):
    """Robust LTL's top value is plain truth, but for implications."""
    if formula.op == "->":
        return not holds_plainly(formula.args[0], word) or holds_plainly(formula.args[1], word)
    return all(holds_plainly(arg, word) for arg in formula.args) if formula.op == "&" else rank_on(formula, word) == 4


def test_the_previous_step_is_state_and_no_atom_has_primes():
    model = pickle.loads(pickle.dumps(read(BASE + "[SYS_TRANS]\nx' = x + 1\n[ENV_TRANS]\n!a\n[SYS_LIVENESS]\no")))
    assert [variable.name for variable in model.variables.of(STATE)] == [
        "last_a",
        "last_b",
        "last_o",
        "last_x",
        "started",
    ]
    assert [show(item.formula) for item in (*model.assumptions, *model.guarantees)] == [
        'G "!a"',
        'G "x\' = x + 1"',
        "G F o",
    ]
    assert (model.expansions, model.logic, model.guarantees[0].place.line) == ({}, "ltl", 8)
    step = model.propositions["x' = x + 1"]
    for old in range(3, 8):
        for new in range(3, 8):
            assert holds(step, model.variables.encode({"started": True, "last_x": old, "x": new})) == (new == old + 1)
    assert model.dynamics.first.imp(step).valid()
    assert model.dynamics.allowed == model.dynamics.in_range != model.dynamics.manager.true


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("| ! a & b o'", "!a | (b & o')"),
        ("$ 3 & a b ! ? 0 ^ ? 1 o", "!(a & b) ^ o"),
        ("a -> b -> o", "(a -> b) -> o"),
        ("a <--> b --> o", "a <-> (b -> o)"),
        ("a ^ b || ~o /\\ TRUE", "a ^ (b | !o)"),
        ("! x = 4", "x != 4"),
        ("[a]", "a"),
        ("[x + x > 13] \\/ FALSE  # sums do not overflow", "x = 7"),
        ("2 * x - 1 = 9", "x = 5"),
        ("& " * 5000 + "a " * 5001, "a"),
        ("next(a) -> next(!o & b)", "a' -> !o' & b'"),
        ("X a & o", "a' & o"),
        ("X x = 4 | () (x < 4) | ! next [o]", "x' = 4 | x' < 4 | !o'"),
        ("X x + x = 8", "x' = 4"),
        ("next(x) = 4 & x + 1 = next(x)", "x' = 4 & x = 3"),
        ("next(x) > next(x + a)", "x' > x' + a'"),
        ("x@1' & !x@0.3.7", "(x' = 5 | x' = 6) & x != 4 & x != 6"),
        ("| x@2 x@0", "x = 7 | x = 4 | x = 6"),
        ("(3 < x) = a", "3 < x <-> a"),
    ],
    ids=lambda text: text[:20],
)
def test_other_spellings_mean_the_same(written, meant):
    assert read(f"{BASE}[SYS_TRANS]\n{written}").fingerprint == read(f"{BASE}[SYS_TRANS]\n{meant}").fingerprint


@pytest.mark.parametrize(
    ("text", "structured", "line", "cause"),
    [
        ("[UNOBSERVABLE_INPUT]\nu", True, 7, "[UNOBSERVABLE_INPUT] belongs to another problem"),
        ("[SYS_TRAN]", True, 7, "did you mean 'SYS_TRANS'"),
        ("[INPUT]\no", True, 5, "already taken"),
        ("[INPUT]\nu: 5...4", True, 8, "must have 1 to"),
        ("[SYS_INIT]\no'", True, 8, "takes no primes"),
        ("[SYS_TRANS]\na & oo'", True, 8, "did you mean 'o'"),
        ("[SYS_TRANS]\na & x", True, 8, "this is a number"),
        ("[SYS_TRANS]\n(a", True, 8, "expected an operator or ')'"),
        ("[SYS_TRANS]\n" + "(" * 2000, True, 8, "nested more than"),
        ("[SYS_TRANS]\na & b", False, 8, "expected the end of the line"),
        ("[SYS_TRANS]\n& a", False, 8, "expected a formula"),
        ("[SYS_TRANS]\n$ 2 a ? 1", False, 8, "an earlier formula"),
        ("[SYS_TRANS]\n2 < x < 5", True, 8, "cannot be chained"),
        ("[SYS_TRANS]\na | !x = 4 != b", True, 8, "cannot be chained"),
        ("[ENV_INIT]\n| a o", False, 8, "cannot use the output 'o'"),
        ("[ENV_INIT]\nTRUE | x@1", True, 8, "cannot use the output 'x'"),
        ("[ENV_TRANS]\nnext(a | o)", True, 8, "next value of the output 'o'"),
        ("[SYS_INIT]\nX o", True, 8, "takes no primes"),
        ("[SYS_TRANS]\nX X o", True, 8, "only one step ahead"),
        ("[SYS_TRANS]\nnext(o')", True, 8, "only one step ahead"),
        ("[SYS_TRANS]\nnext(x) = x + 1", True, 8, "primes this whole comparison"),
        ("[SYS_TRANS]\nx@3", True, 8, "no bit of 'x'"),
        ("[SYS_TRANS]\nx@0.0.7", True, 8, "no bit of 'x'"),
        ("[SYS_TRANS]\no@0", True, 8, "no bit of 'o'"),
        ("[SYS_TRANS]\nG o", True, 8, "the operator 'G'"),
        ("[INPUT]\ndoor-open\n[SYS_TRANS]\n! door-opne", False, 10, "did you mean 'door-open'"),
        ("[INPUT]\na'", False, 8, "expected a variable"),
        ("[INPUT]\n&", False, 8, "expected a variable"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_mistake_is_refused_with_its_place_and_cause(text, structured, line, cause):
    with pytest.raises(InputError) as caught:
        read(BASE + text, structured)
    assert cause in caught.value.cause
    assert caught.value.place.line == line


def test_the_public_files_are_read_or_refused_by_name():
    for row in index("slugs"):
        text, structured = public(f"slugs/{row['file']}").read_text(), row["file"].endswith("structuredslugs")
        if row["verdict"] == "refuse":
            with pytest.raises(InputError, match=r"\[OUTPUT_\w\] belongs to another problem"):
                read(text, structured)
        else:
            assert read(text, structured).guarantees


@pytest.mark.parametrize("structured", [False, True])
def test_damaged_files_give_only_input_errors(structured):
    text = BASE + "[ENV_INIT]\n! a\n[SYS_TRANS]\n$ 2 & a b' | ? 0 o'\n[ENV_LIVENESS]\n^ a 1\n"
    text += "[SYS_LIVENESS]\n(x' + 1 >= x) -> [a | !o]\n" if structured else ""
    rng, refused = seeded(f"slugs/{structured}"), 0
    for _ in range(400):
        try:
            read(decode(damaged(rng, text.encode()), "s"), structured)
        except InputError as error:
            assert error.place
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    "name", ["next_as_a_word.structuredslugs", "next_as_x.structuredslugs", "bits.structuredslugs", "names.slugsin"]
)
def test_generated_files_have_a_machine_of_one_state(name):
    result = synthesize(bounded.load(ROOT / "tests/faults" / name))
    assert (result.status, result.states) == ("minimal", 1)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("chained", "6:7: comparisons cannot be chained"),
        ("env_init_output", "6:2: [ENV_INIT] cannot use the output 'g'"),
        ("env_reads_next_output", "6:1: [ENV_TRANS] cannot use the next value of the output 'g'"),
    ],
)
def test_what_slugs_refuses_gets_no_verdict(name, message):
    assert_refused(cli("synth", ROOT / f"tests/faults/{name}.structuredslugs"), message)


@pytest.mark.parametrize("name", ["r[0]", "door-open", "2nd", "a#1", "it's", "a&b", "TRUE", "x=1", "next"])
def test_any_word_is_a_name_in_the_prefix_format(name):
    text = "[INPUT]\n{0} # a sensor\n[OUTPUT]\no\n[SYS_TRANS]\n| !{1} o'\n[SYS_LIVENESS]\n^ {0} o\n[ENV_TRANS]\n{0}'"
    spec = bounded.loads(text.format(name, f" {name}"), format="slugsin", hard="G F true")
    assert name in [item.name for item in spec.model.variables.declarations]
    plain = read(text.format("r", "r"), structured=False)
    assert [formula.op for formula, _ in spec.model.guarantees] == [formula.op for formula, _ in plain.guarantees]
    assert spec.model.formula.formula.depth == plain.formula.formula.depth
    assert synthesize(spec).exists is False  # with the input stuck at true, so is the output


def test_a_declared_name_hides_an_operator_or_a_bit():
    model = read("[INPUT]\nX\nnext\nx@1\n[OUTPUT]\nx: 0...3\n[SYS_INIT]\nX & next & x@1")
    letter = model.variables.encode({'"X"': True, "next": True, "x@1": True, "x": 0})
    assert holds(model.propositions["X & next & x@1"], letter)
