"""Automata that are learned from the flaws of machines, against the exact search on the listed game."""

import collections

import pytest
from support import generators, public, synthesize
from support.brute_force import answer, only
from support.random_conduct import contested_signals
from support.random_specs import random_signals

import bounded
from bounded.games.solving import solve_symbolically
from bounded.runtime import effort
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.techniques.co_buchi.conjuncts import ConjunctView
from bounded.search.techniques.co_buchi.flaws import Flaws, MissingPlay
from bounded.search.tuning import Tuning
from bounded.specs.question import ask, goals_for
from solver_backends import DEFAULT, open_solver


def has_machine(spec, asked, size, tally):
    """By flaws alone, so that they must teach the value too."""
    solution = solve_symbolically(spec, asked.player, goal=asked.goal)
    flaws = Flaws(solution.checked_regions(asked))

    def violated(machine):
        automaton = flaws.violated(machine)
        tally["automata"] += automaton is not None
        return automaton

    view = ConjunctView(spec, violated, asked.player, Tuning())
    return not isinstance(decide(view, size, lambda: open_solver(DEFAULT), Tuning()), Refuted)


def with_memory(rng):
    duty = rng.choice(
        ["G F q & G F !q", "G (q <-> X p)", "G (p -> X r) & G (r -> X !r | p | X p)", "G F (q & r) & G F !r"]
    )
    return f"{contested_signals(rng)}guarantee: {duty}\n".replace("tolerant", rng.choice(["tolerant", "rltl"]))


@pytest.mark.parametrize("kind", [random_signals, with_memory])
def test_flaws_alone_give_the_least_size(kind):
    rng, tally = generators.seeded(kind.__name__), collections.Counter()
    for _ in range(40):
        spec = bounded.loads(text := kind(rng))
        player = "environment" if rng.random() < 0.2 else "system"
        asked = ask(spec, rng.choice([goal.name for goal in goals_for(spec, player) if goal.adapts]), "own", player)
        least = answer(spec, asked, tuning=only("explicit", "exact"))
        if not least or least.status != "minimal" or least.states > 4:
            continue
        try:
            assert has_machine(spec, asked, least.states, tally), (text, asked)
            assert least.states == 1 or not has_machine(spec, asked, least.states - 1, tally), (text, asked)
            tally["with memory"] += least.states > 1
        except MissingPlay:
            assert asked.goal.asks_for_plays
    assert tally["automata"] > 10
    assert tally["with memory"] > 2 or kind is random_signals


def test_a_real_arbiter_learns_to_keep_its_invariants_during_faults():
    spec = bounded.load(public("tlsf/lilydemo21.tlsf"), logic="tolerant")
    result = effort.within(20_000_000, lambda: synthesize(spec))
    assert (result.status, result.states) == ("minimal", 4)
