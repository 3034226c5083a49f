"""The shortcuts of the symbolic path and its verifier, each against the plain way."""

import collections

import pytest
from attrs import evolve
from support import ROOT, generators, synthesize
from support.random_specs import random_plant, random_signals

import bounded
from bounded.base.settings import SETTINGS
from bounded.games.solving import solve_symbolically
from bounded.games.symbolic.machines import Machines
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.strategies import completed, controller_of, players_strategy
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.parts import Splitter
from bounded.logic.words import holds_on
from bounded.product.controller import Controller
from bounded.product.product import SymbolicProduct
from bounded.specs.question import ask
from bounded.verify.symbolic import plays
from bounded.verify.symbolic.conformance import Lineage, conforms
from bounded.verify.symbolic.regions import controller_of_machine


def test_a_split_limit_has_the_truth_of_the_whole():
    rng, changed = generators.seeded("limits"), 0
    for _ in range(150):
        left, right = generators.formula(rng, 3), generators.formula(rng, 2)
        text = f"{rng.choice(['F G', 'G F'])} (r & X (({left}) {rng.choice('UWRM')} ({right})) | p)"
        whole = Normaliser()(parse_formula(text))
        split = Splitter().split(whole)
        changed += split is not whole
        for word in (generators.word(rng) for _ in range(4)):
            assert holds_on(whole, word) == holds_on(split, word), (text, word)
    assert changed > 50


@pytest.mark.parametrize(
    "shape", ["(A & G B) W C", "A W (B | F C)", "(G A & X G B & C) W (F A | D)", "G (A | G B | X G C | (G D & G p))"]
)
def test_what_lasts_comes_out_of_a_part_and_keeps_its_truth(shape):
    rng, changed = generators.seeded(shape), 0
    for _ in range(60):
        text = "".join(f"({generators.formula(rng, 1)})" if letter in "ABCD" else letter for letter in shape)
        whole = Normaliser()(parse_formula(text), rng.random() < 0.5)
        split = Splitter().split(whole)
        changed += split is not Splitter(unnests=False).split(whole)
        for word in (generators.word(rng) for _ in range(10)):
            assert holds_on(whole, word) == holds_on(split, word), (text, word)
    assert changed > 15


def test_cycles_found_by_marks_are_those_found_by_patterns(monkeypatch):
    rng, tally = generators.seeded("marks"), collections.Counter()
    plant = bounded.loads("inputs: p\noutputs: q, r\nguarantee: G (p | q | r)\n")
    for _ in range(60):
        steps = ["p", "!p & q", "q & X r", "!r", "p & X !p", "!q & !p"]
        limits = [f"{rng.choice(['G F', 'F G', 'F', 'G'])} ({rng.choice(steps)})" for _ in range(14)]
        text = " & ".join(f"({a} {rng.choice(['|', '->', '<->'])} {b})" for a, b in zip(limits[::2], limits[1::2]))
        product = SymbolicProduct(plant, "system", [parse_formula(text)], Skeletons())
        guards = [plant.alphabet.guard(Normaliser()(parse_formula(g)), {}) for g in ("p", "!q", "q | r", "true")]
        rows = [
            [(guard, rng.randrange(3)) for guard in product.manager.copies(rng.sample(guards, 2))] for _ in range(3)
        ]
        walks, found = plays.PlaySet(product, rows), []
        everywhere = walks.everywhere(product.in_range)
        for few in (-1, 10_000):
            monkeypatch.setattr(SETTINGS, "few_patterns", few)
            found.append(walks.reaching(walks.satisfying(product.conditions[0], everywhere), everywhere))
        assert found[0] == found[1], text
        tally[bool(found[0])] += 1
    assert tally[True] and tally[False]


def test_a_ruling_by_marks_is_that_by_patterns(monkeypatch):
    rng, tally = generators.seeded("rulings"), collections.Counter()
    for _ in range(25):
        steps = ["p", "!p & q", "q & X r", "!r", "p & X !p", "!q & !p"]
        pairs = [f"(G F ({rng.choice(steps)}) & F G !({rng.choice(steps)}))" for _ in range(4)]
        plant = bounded.loads(f"logic: ltl\ninputs: p\noutputs: q, r\nformula: {' | '.join(pairs)}\n")
        solution = solve_symbolically(plant, ranks=[1])
        guards = [plant.alphabet.guard(Normaliser()(parse_formula(g)), {}) for g in ("q & r", "!q & !r", "q <-> p")]
        free = Controller([[(solution.game.product.manager.copies([rng.choice(guards)])[0], 0)]])
        found = []
        for few in (-1, 10_000):
            monkeypatch.setattr(SETTINGS, "few_patterns", few)
            flaw = solution.checked_regions(ask(plant, None, None, "system", None)).flaw(free)
            found.append(flaw and flaw.pattern is not None)
        assert found[0] == found[1], pairs
        tally[found[0]] += 1
    assert tally[True] and tally[None]


@pytest.mark.parametrize("name", ["tied_memory", "tied_memory_large"])
def test_a_forgotten_bit_does_not_stand_in_for_one_that_always_equals_it(name):
    assert synthesize(bounded.load(ROOT / f"tests/faults/{name}.plant"), engine="symbolic").machine.states >= 2


def test_forgetting_keeps_the_strategies_of_random_plants_right():
    sizes = collections.Counter()
    for case in range(100, 160):
        rng = generators.seeded(f"symbolic/plants/0/{case}")
        spec = bounded.loads(
            random_plant(rng), format="plant", logic=rng.choice(["tolerant", "tolerant", "rltl", "ltl"])
        )
        machine = synthesize(spec, engine="symbolic").machine  # it raises an error if the verifier objects
        sizes[machine and machine.states] += 1
    assert sizes[1] and sizes[2]


def test_a_lineage_vouches_for_its_own_machine_and_for_no_wrong_one():
    tally = collections.Counter()
    for case in range(40):
        rng = generators.seeded(f"lineage/{case}")
        spec = bounded.loads(random_signals(rng))
        asked = ask(spec, "adaptive", rng.choice(["own", "all"]), "system", None)
        game = (solution := solve_symbolically(spec)).game
        checked, product = solution.checked_regions(asked), game.product
        strategy = players_strategy(game, checked.demanded)
        try:
            draft = Machines(product, "system", game.ladder.scope, asked.overridable).draft(
                strategy, product.memory, 50
            )
        except OverflowError:
            continue
        draft = draft.minimised()
        lineage = Lineage(controller_of(completed(product, strategy), asked.overridable), draft.situations)
        machine = draft.machine()
        assert conforms(product, controller_of_machine(product, machine, asked.overridable), lineage)

        state, output = rng.randrange(machine.states), rng.choice(spec.variables_of("system"))
        flipped = spec.manager.substitution({output: ~spec.manager.variable(output)})(machine.emit[state])
        wrong = evolve(machine, emit=(*machine.emit[:state], flipped, *machine.emit[state + 1 :]))
        if checked.ruling(wrong).holds is False:
            tally["wrong"] += 1
            for hint in (product.manager.true, product.manager.false, None):
                situations = [
                    {to: own if hint is None else hint for to, own in beside.items()} for beside in draft.situations
                ]
                checked.expect(wrong, lineage._replace(situations=situations))
                assert checked.ruling(wrong).holds is False
    assert tally["wrong"]
