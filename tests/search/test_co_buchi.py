"""The co-Büchi annotation, conjunct by conjunct."""

from support import generators
from support.brute_force import answer, only

import bounded
from bounded.logic.parser import parse_formula
from bounded.logic.words import holds_on
from bounded.search.techniques.co_buchi.conjuncts import conjuncts_of, worst_inputs
from bounded.specs.question import ask


def test_conjuncts_mean_what_the_formula_does():
    rng, split = generators.seeded(0), 0
    for _ in range(150):
        formula = parse_formula(f"({generators.formula(rng, 2)}) -> ({generators.formula(rng, 3)}) & G F p")
        parts = conjuncts_of(formula)
        split += len(parts) > 1
        for word in (generators.word(rng) for _ in range(5)):
            assert holds_on(formula, word) == all(holds_on(part, word) for part in parts)
    assert split > 50


def test_only_inputs_of_one_polarity_are_fixed():
    formula = parse_formula("G F calm -> G (r -> F g) & G (both <-> X g) & G (help | h)")
    fixed = worst_inputs(formula, {"calm", "r", "both", "help"})
    assert {name: value.op for name, value in fixed.items()} == {"calm": "true", "r": "true", "help": "false"}


def test_conjuncts_and_fixed_inputs_keep_the_least_size():
    rng, with_memory = generators.seeded(0), 0
    duties = ["G (p -> F q)", "G (u -> F r)", "G !(q & r)", "G (p -> X !q)", "G F q", "G (u <-> X r)", "G F !r"]
    for _ in range(25):
        formula = f"{rng.choice(['true', 'G F !p', 'G (u -> X !u)'])} -> {' & '.join(rng.sample(duties, 3))}"
        spec = bounded.loads(
            f"formula: {formula}\ninputs: p, u\noutputs: q, r", semantics=rng.choice(["mealy", "moore"])
        )
        asked = ask(spec, "classical", at_least=rng.choice(["0111", "1111"]))
        lazy, whole = (
            answer(spec, asked, tuning=only("co_buchi"), max_states=2),
            answer(spec, asked, encoding="plain", max_states=2),
        )
        assert lazy.states == whole.states
        with_memory += lazy.states == 2
    assert with_memory > 3
