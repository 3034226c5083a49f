"""Counters must mean what the bounded operators mean when they are written out: on words, and in games."""

import collections
import copy
import functools
import json

import pytest
from support import ROOT, generators, synthesize
from support.judging import failure
from support.random_timers import timed_body, timed_text

import bounded
from bounded.bdd import operations as bdd
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.games.symbolic.skeletons import Skeletons
from bounded.logic.parser import parse_formula
from bounded.logic.words import Word, holds_on
from bounded.product.counters import counts_lapses
from bounded.product.layout import PAST
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.runtime import effort
from bounded.specs.question import ask
from bounded.verify.symbolic.counters import check_counters
from bounded.verify.witness import Rejected

ALLOWANCE = 1_500_000  # written out, some are hard for the explicit path; they are left out, not waited for
SIGNALS = "inputs: r, s\noutputs: g, h\nlogic: tolerant\n"


def sticky_letters(rng, names, count):
    """Signals change rarely, so that long stretches occur."""
    letter, letters, rates = {name for name in names if rng.random() < 0.5}, [], {}
    for _ in range(count):
        letter ^= {name for name in names if rng.random() < rates.setdefault(name, rng.choice([0.1, 0.2, 0.5]))}
        letters.append(frozenset(letter))
    return letters


def steps_along(product, letters, position=frozenset()):
    steps = []
    for letter in letters:
        steps.append(position | {product.plant.position[name] for name in letter})
        position = product.following(steps[-1])
    return steps, position


def verdicts_on(product, stem, loop):
    rounds, (_, position) = {}, steps_along(product, stem)
    while position not in rounds:
        rounds[position], position = steps_along(product, loop, position)
    cycle = [step for steps in list(rounds.values())[list(rounds).index(position) :] for step in steps]
    sets = product.acceptance.marks | product.acceptance.traps
    recurring = {number for number, steps in sets.items() if any(bdd.holds(steps, step) for step in cycle)}
    return [bdd.holds(condition, recurring) for condition in product.conditions]


def test_verdicts_are_those_of_the_formula():
    spec, tally = bounded.loads(SIGNALS + "formula: r | s | g | h\n", format="rltl"), collections.Counter()
    for case in range(70):
        rng = generators.seeded(f"counters/words/{case}")
        body = timed_body(rng, ["r", "s"], ["g", "h"])
        formulas = [parse_formula(f"{around} {body}") for around in ("G", "F G", "G F", "F", "X X G", "", "X")]
        product = SymbolicProduct(spec, "system", formulas, Skeletons())
        check_counters(product)
        tally.update((watch.timer.is_stretch, watch.timer.is_exact) for watch in product.wirings)
        for _ in range(12):
            letters, cut = sticky_letters(rng, "rsgh", rng.randint(8, 30)), rng.randint(0, 7)
            expected = [holds_on(formula, Word(tuple(letters[:cut]), tuple(letters[cut:]))) for formula in formulas]
            assert verdicts_on(product, letters[:cut], letters[cut:]) == expected, (body, letters, cut)
            tally["G, F G", *expected[:2]] += 1
    assert len(tally) == 6 and min(tally.values()) > 10, tally


def test_faults_and_violations_are_counted_at_the_same_steps():
    failures_by_counters = 0
    for case in range(70):
        rng = generators.seeded(f"counters/faults/{case}")
        assumed, promised = (timed_body(rng, ["r", "s"], ["g", "h"]) for _ in range(2))
        spec = bounded.loads(f"{SIGNALS}assume: G {assumed}\nguarantee: G {promised}\n", format="rltl")
        (assumption,), (guarantee,) = spec.objective.invariants, spec.objective.invariant_guarantees
        product = SymbolicProduct(spec, "system", [], Skeletons(), counted=[guarantee])
        letters = sticky_letters(rng, "rsgh", 80)
        steps, readers = steps_along(product, letters)[0], [letter.__contains__ for letter in letters]
        for invariant, failing in [(assumption, product.fault), (guarantee, product.violations[0])][
            : 2 - counts_lapses(spec)
        ]:
            expected = [invariant.fails_at(step, readers) for step in range(len(letters))]
            assert [bdd.holds(failing, step) for step in steps] == expected, invariant.written
            names = [product.manager.names[bit] for bit in bdd.support(failing)]
            if not any(name[0] == PAST and name[2] > 3 for name in names if isinstance(name, tuple)):
                failures_by_counters += any(expected)
    assert failures_by_counters > 10


@pytest.mark.parametrize(
    "lines",
    [
        "guarantee: G (r -> F[0:99999] g)",
        "guarantee: G (r -> G[0:99999] g) & G (G[0:99999] !r -> X[100000] (r | !g))",
        "hard: G (!g & X g -> G[1:99999] g & X[100000] h)",
        "hard: G (r -> G[1:99999] g & X[100000] !g)",
        "assume: G (g -> F[0:99999] (r | !g))\nguarantee: G F h",
        "guarantee: F[0:99999] g & G[0:99999] !h",
        "guarantee: G G[0:99999] (r -> g) & G F F[3:99999] h",
        "assume: G !s\nguarantee: G (r -> F[0:99999] g & h)",
        "assume: G !s\nguarantee: G (r -> G[1:99999] g & X[100000] !g)",
        "assume: G !s\nguarantee: G (!g & X g -> F[1:99999] !g)",
    ],
)
def test_the_usual_shapes_cost_bits(lines):
    spec = bounded.loads(f"{SIGNALS}guarantee: G F (r | s | g | h)\n{lines}\n", format="rltl")
    thresholds = thresholds_of(spec, "system", range(1, spec.objective.top + 1))
    product = SymbolicProduct(spec, "system", thresholds, Skeletons(), counted=spec.objective.invariant_guarantees)
    check_counters(product)
    assert len(product.memory) < 80


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("guarantee: G (r -> X[1001] g)", r"4:20: 'X\[1001\]' is too long here: it is no deadline"),
        ("guarantee: G (r -> F[0:5000] g)\nhard: G (r -> G[2000:2100] h)", r"5:15: 'G\[2000:2100\]' is too long"),
        ("guarantee: G F[0:5000] (g U h)", r"4:14: 'F\[0:5000\]' is too long"),
        ("assume: G (g -> F[0:5000] r)\nguarantee: G F g", "4:17: .* is a fault of its own"),
    ],
)
@pytest.mark.parametrize("kind", ["rltl", "plant"])
def test_a_long_operator_that_needs_a_history_is_refused_at_its_place(kind, lines, message):
    with pytest.raises(bounded.InputError, match=message):
        bounded.loads(SIGNALS + lines, format=kind)


@pytest.mark.parametrize("shape", ["deadline", "hold"])
def test_a_long_guarantee_is_violated_by_its_lapses(shape):
    body = {"deadline": "r -> F[0:17] g", "hold": "r -> G[0:17] !g"}[shape]
    spec = bounded.loads(f"{SIGNALS}assume: G !s\nguarantee: G ({body})\n", format="rltl")
    product = SymbolicProduct(spec, "system", [], Skeletons(), counted=spec.objective.invariant_guarantees)
    rng = generators.seeded("counters/lapses")
    letters = [{name for name in "rg" if rng.random() < 0.06} for _ in range(600)]
    waiting, expected = [], []  # the ages of the triggers
    for letter in letters:
        waiting = [age + 1 for age in waiting] + [0] * ("r" in letter)
        if shape == "deadline":
            waiting *= "g" not in letter
        expected.append(
            max(waiting, default=0) >= 17 if shape == "deadline" else "g" in letter and min(waiting, default=99) <= 17
        )
    assert [bdd.holds(product.violations[0], step) for step in steps_along(product, letters)[0]] == expected
    assert any(expected)
    with pytest.raises(bounded.InputError, match="symbolic engine"):
        solve_explicitly(spec, "system", goal=ask(spec).goal)


@pytest.mark.parametrize("steps", [6, 6000])
@pytest.mark.parametrize("body", ["r -> F[0:{}] g", "r -> G[1:{}] g", "F[0:{}] g", "!g & X g -> F[1:{}] !g | X[{}] h"])
def test_the_verifier_rejects_a_wrong_counter(body, steps):
    spec = bounded.loads(f"{SIGNALS}guarantee: G ({body.format(steps, steps + 1)})\n", format="rltl")
    product = SymbolicProduct(spec, "system", [spec.objective.formula], Skeletons())
    check_counters(product)
    (wiring,), ((occurrence, (timer,)),) = product.wirings, product.cuts.items()

    def assert_rejected(**changes):
        wrong = copy.copy(product)
        vars(wrong).update(changes)
        with pytest.raises(Rejected):
            check_counters(wrong)

    for wrong in (timer._replace(steps=timer.steps - 1), timer._replace(is_stretch=not timer.is_stretch)):
        assert_rejected(cuts={occurrence: (wrong,)})
        assert_rejected(wirings=[wiring._replace(timer=wrong)])
    for bit in wiring.bits:
        assert_rejected(next=product.next | {bit: product.manager.variable(bit)})
    if not timer.is_exact:
        assert_rejected(wirings=[wiring._replace(timer=timer._replace(is_exact=True))])
    elif not timer.is_sliding:
        assert_rejected(wirings=[wiring._replace(timer=timer._replace(is_exact=False))])


def assert_paths_agree(rng, spec, tally):
    options = {"prefixes": rng.choice(["own", "own", "all"])}
    if spec.objective.logic == "tolerant" and counts_lapses(spec):
        options["goal"] = "resilient"
    asked = ask(spec, **options)
    symbolic = solve_symbolically(spec, goal=asked.goal)
    if not symbolic.game.product.wirings:
        return
    listed = solve_explicitly(spec, "system", goal=asked.goal)
    assert (symbolic.initial_values, symbolic.initial_margins) == (listed.initial_values, listed.initial_margins)
    ours = synthesize(spec, engine="symbolic", certificate=True, **options)
    verdict = bounded.check(spec, json.loads(json.dumps(ours.certificate)))
    assert verdict.holds, verdict.reason
    if ours.exists:
        assert failure(listed, ours.machine, asked) is None
        assert failure(symbolic, listed.machine(asked).finished(), asked) is None
        if asked.goal.is_gracious:
            assert symbolic.conduct().bounds == listed.conduct().bounds
    tally[ours.exists] += 1


@pytest.mark.parametrize("kind", ["rltl", "plant"])
@pytest.mark.parametrize("logic", ["tolerant", "rltl", "ltl"])
def test_games_are_those_of_the_explicit_path_which_writes_the_operators_out(kind, logic):
    tally = collections.Counter()
    for case in range(60):
        if tally[True] == (4 if logic == "tolerant" else 2):
            break
        rng = generators.seeded(f"counters/{kind}/{logic}/{case}")
        spec = bounded.loads(timed_text(rng, kind, logic), format=kind)
        effort.within(ALLOWANCE, functools.partial(assert_paths_agree, rng, spec, tally))
    print(tally)
    assert tally[True]


@pytest.mark.parametrize("name", ["porch.rltl", "horn.plant"])
@pytest.mark.parametrize("layout", [1, 2])
def test_stored_certificates_check_with_the_history_or_the_counters_that_they_were_made_with(name, layout):
    path = ROOT / "tests/stored" / name
    certificate = json.loads(path.with_suffix(f".layout{layout}.json").read_text())
    assert certificate["symbolic"]["layout"] == layout
    assert bounded.check(bounded.load(path), certificate).holds
    certificate["symbolic"]["layout"] = 3 - layout
    assert not bounded.check(bounded.load(path), certificate).holds
