import pytest
from support import assert_refused, cases, cli, generators

from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.logic.thresholds import VALUES, thresholds
from bounded.logic.words import parse_word, rank_on


def holds(formula, word, at=0):
    """Plain LTL, by the textbook."""
    letters, loop = word.prefix + word.cycle, len(word.prefix)
    future = [*range(at, len(letters)), *range(loop, len(letters))]
    op, args = formula.op, formula.args
    if op in "FGUR":
        goal = [holds(args[-1], word, i) == (op in "FU") for i in future]
        before = future[: goal.index(True)] if True in goal else None
        reached = before is not None and (op in "FG" or all(holds(args[0], word, i) == (op == "U") for i in before))
        return reached == (op in "FU")
    now = [holds(arg, word, future[1] if op == "X" else at) for arg in args]
    return {
        "atom": formula.name in letters[at],
        "false": False,
        "!": not all(now),
        "|": any(now),
        "->": now[:1] <= now[1:],
    }.get(op, all(now))


def test_answered_words():
    for case in cases("words"):
        assert cli("eval", case["formula"], "--word", case["word"], "--json").json == {"value": case["value"]}, case


@pytest.mark.parametrize("seed", range(4))
def test_thresholds_agree_with_the_direct_semantics(seed):
    rng = generators.seeded(seed)
    for _ in range(150):
        formula, word = parse_formula(generators.formula(rng, 3)), generators.word(rng)
        rank = rank_on(formula, word)
        assert [holds(threshold, word) for threshold in thresholds(formula)] == [rank >= b for b in (1, 2, 3, 4)], (
            formula,
            word,
        )


def test_no_ltl_identity_is_applied():
    word = parse_word("{}; cycle{{p}}")
    assert [VALUES[rank_on(parse_formula(text), word)] for text in ("G p", "!!G p", "!F !p")] == [
        "0111",
        "0000",
        "0000",
    ]


def test_printing_and_parsing_are_inverse():
    rng = generators.seeded(0)
    for _ in range(200):
        formula = parse_formula(generators.formula(rng, 4, ["p", '"Fa"', '"U"', '"a b"', "r[0]"]))
        assert parse_formula(show(formula)) is formula


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a -> b -> c", "a -> (b -> c)"),
        ("a <-> b xor c | d & e U f", "a <-> (b xor (c | (d & (e U f))))"),
        ("!a U b R c", "(!a) U (b R c)"),
        ("[]<>a && ~b || 1 => a <=> 0", "((G F a & !b) | true) -> (a <-> false)"),
        (r"a /\ b \/ a", "(a & b) | a"),
        ("□◇a ∧ ¬b ∨ ○a → ⊤ ↔ ⊥", "((G F a & !b) | X a) -> (true <-> false)"),
        ("GFa & XX!b & G(Fault)", 'G F a & X X !b & G "Fault"'),
        ("GFault", 'G "Fault"'),
        ("TRUE XOR False", "true xor false"),
    ],
)
def test_precedence_and_spellings(written, meant):
    assert parse_formula(written, {"a", "b", "Fault"}) is parse_formula(meant)


def test_thresholds_are_printed():
    expected = {"0001": "F p", "0011": "G F p", "0111": "F G p", "1111": "G p"}
    assert cli("eval", "G p", "--json").json == {"thresholds": expected}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["G (p"], "<formula>:1:3: this '(' is never closed"),
        (["G p, G q"], "<formula>:1:4: unexpected ',' in the formula; join formulas with '&', or give each separately"),
        (["p q"], "<formula>:1:3: expected an operator"),
        (["p u q"], "did you mean 'U'?"),
        (["p &"], "<formula>:1:4"),
        (["p", "--word", "{p}"], "<word>:1:4: expected 'cycle'"),
        (["p", "--word", "cycle{}"], "<word>:1:7"),
        (["p <-> " * 60 + "G p"], "too many to print"),
    ],
)
def test_bad_input(arguments, message):
    assert_refused(cli("eval", *arguments), message)
