"""A leap over the ticks of a counter gives what the rounds would have given, at a cost that follows its bits."""

import collections

import pytest
from attrs import evolve
from support import ROOT, generators, synthesize

import bounded
from bounded.base.settings import SETTINGS
from bounded.bdd.signatures import signatures
from bounded.games.solving import solve_symbolically
from bounded.games.symbolic.strategies import completed, controller_of, players_strategy
from bounded.off_model.total import total
from bounded.product.leaps import Leaps, Tick
from bounded.runtime import effort
from bounded.specs.question import ask
from bounded.verify.symbolic.plays import PlaySet
from bounded.verify.witness import Rejected


def counting_plant(rng):
    def condition():
        return rng.choice(["a", "!a", "g", "!g", "(a | g)", "(g & m)", "true", f"(g | x < {rng.randint(3, 130)})"])

    reset = rng.choice(["false", "h", "(h & x = 140)", "(a & !g & y = 0)"])
    duties = ["G F x = 140", "G F x = 0", "G (x < 140 | y > 0)", "G (a -> F y = 0)", "G (a -> F[0:25] (y = 0 | h & m))"]
    return f"""inputs: a
outputs: g, h
state: x: 0..140 := 0, y: 0..130 := 130, m := false
next: x := if {reset} then 0 else if {condition()} then min(x + 1, 140) else x
next: y := if h & {condition()} then 130 else if {condition()} then max(y - 1, 0) else y
next: m := {rng.choice(["!m", "g", "a", "m | h"])}
{rng.choice(["", "assume: G F a", "assume: G !a"])}
guarantee: {", ".join(rng.sample(duties, 2))}
"""


def confirmed_regions(spec):
    question = ask(spec, "resilient")
    solution = solve_symbolically(spec)
    game, checked = solution.game, solution.checked_regions(question)
    checked.confirm()
    if game.standing[0]:
        checked.confirm_player(controller_of(completed(game.product, players_strategy(game, checked.demanded))))
    return signatures(game.product.manager, [rung.region & game.ladder.scope for rung in game.ladder.rungs()])


def counted_leaps(monkeypatch):
    leaps, after_round = collections.Counter(), Leaps.after_round

    def counted(self, known, justified):
        for leap in after_round(self, known, justified):
            leaps[justified.__module__] += 1
            yield leap

    monkeypatch.setattr(Leaps, "after_round", counted)
    return leaps


def test_regions_are_the_same_and_both_strategies_win(monkeypatch):
    leaps = counted_leaps(monkeypatch)
    monkeypatch.setattr(SETTINGS, "rounds_before_leap", 4)
    for case in range(8):
        text, found = counting_plant(generators.seeded(f"leaps/{case}")), []
        for bits in (4, 99):
            monkeypatch.setattr(SETTINGS, "bits_for_leaps", bits)
            found.append(confirmed_regions(bounded.loads(text, format="plant")))
        assert found[0] == found[1], text
    assert len(leaps) == 2 and min(leaps.values()) > 5, leaps


def test_readings_outside_the_model_get_the_same_moves(monkeypatch):
    monkeypatch.setattr(SETTINGS, "rounds_before_leap", 4)
    leaps = counted_leaps(monkeypatch)
    for case in range(8):
        rng = generators.seeded(f"leaps/hard/{case}")
        hard = rng.choice(["G (x = 140 -> y > 0)", "G (a & g -> G[1:20] !h)", "G (x > 135 -> g)", "G F[0:20] h"])
        spec = bounded.loads(
            counting_plant(rng).split("assume")[0].split("guarantee")[0] + f"hard: {hard}", format="plant"
        )
        monkeypatch.setattr(SETTINGS, "bits_for_leaps", 4)
        if (machine := synthesize(spec, engine="symbolic", goal="classical").machine) and machine.states < 9:
            bare, found = evolve(machine), []
            for bits in (4, 99):
                monkeypatch.setattr(SETTINGS, "bits_for_leaps", bits)
                found.append((made := total(bare)).coverage)
                assert made.emit == machine.emit
            assert found[0] == found[1] and found[0].is_exact
    assert leaps["bounded.off_model.fixpoints"] > 5, leaps


@pytest.mark.parametrize(("name", "constant"), [("dishwasher", "WASH"), ("stairwell", "D")])
def test_a_count_of_many_steps_takes_few_rounds(name, constant):
    spec = bounded.load(ROOT / f"scripts/benchmarks/plants/{name}.plant", params={constant: 99_999})
    assert effort.within(5_000_000, lambda: confirmed_regions(spec))


def test_the_verifier_rejects_a_leap_that_goes_too_far(monkeypatch):
    text = (
        "outputs: g\nstate: x: 0..300 := 0\nnext: x := if x = 100 then x else min(x + 1, 300)\nguarantee: G F x = 300"
    )
    product = solve_symbolically(bounded.loads(text, format="plant")).game.product
    plays, (bits,) = PlaySet(product, [[(product.manager.true, 0)]]), product.clocks.counters
    everywhere, targets = plays.everywhere(product.in_range), {0: product.in_range & product.manager.variable(bits[-1])}
    assert not product.meet(plays.reaching(targets, everywhere)[0], product.start)
    monkeypatch.setattr(Leaps, "after_round", lambda *_: iter([(Tick(bits, 1), everywhere)]))
    with pytest.raises(Rejected, match="too far"):
        plays.reaching(targets, everywhere)
