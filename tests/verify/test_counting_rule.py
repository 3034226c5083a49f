"""The rule `counting` refutes no size that has a machine."""

import collections
import copy
import functools
import json

import numpy as np
import pytest
from attrs import evolve
from support import EXAMPLES, cases, generators, question
from support.brute_force import answer, only
from support.forgery import degenerate

import bounded
from bounded.games.solving import solve_explicitly
from bounded.search.restricted import RestrictedTurns
from bounded.search.techniques.probing.prober import Need, Prober
from bounded.search.techniques.probing.witness import counting_refutation
from bounded.search.turns import UNPOSED, WeakSteps, turns_of_arena, turns_of_plant
from bounded.specs.arena import Arena
from bounded.specs.question import ask
from bounded.verify.certificate import read_witness
from bounded.verify.explicit.facts import Facts
from bounded.verify.rules.refutation import check_refutation
from bounded.verify.witness import Rejected

COURIER = (EXAMPLES / "courier.plant").read_text()
# Only one of two inputs that look alike need be served in turn, or need lead to the clerk.
LOOSE = COURIER.replace("at = i for", "(at = i | at = -1 & gift) for")
HUB = """formula: G (home | battery) & G F a & G F b
initial: hub
hub: system {home} -> a, b, clerk
a: system {a} -> hub
b: system {b} -> hub
clerk: environment {} -> hub, charged
charged: system {battery, a, b} -> charged
"""
DUTIES = "inputs: p\noutputs: q, r\nformula: G F (q & r) & G F (q & !r) & G F (!q & r)\n"
REFUSALS = (Rejected, LookupError, TypeError, ValueError, AttributeError)


class Subject:
    def __init__(self, text, column, player="system", least=None):
        self.spec = bounded.loads(text, format="plant") if "next:" in text else bounded.loads(text)
        self.asked = ask(self.spec, player=player, **question(column))
        result = answer(self.spec, self.asked, certify=True, tuning=only("exact"))
        assert result.status == "minimal" and least in (None, result.states)
        self.least, self.facts = result.states, Facts(self.spec, read_witness(self.spec, player, result.certificate))
        ranks = range(1, self.spec.objective.top + 1) if self.asked.fixed_rank is not None else None
        goal = solve_explicitly(self.spec, player, ranks=ranks).goal_game(self.asked)
        is_arena = isinstance(self.spec, Arena)
        self.turns = turns_of_arena(goal, 10_000) if is_arena else turns_of_plant(self.spec, goal, 10_000)

    def refusal(self, refutation, size):
        try:
            check_refutation(self.facts, self.asked, {**json.loads(json.dumps(refutation)), "states": size}, size)
        except REFUSALS as flaw:
            return str(flaw)
        return None

    def proof(self, size, turns=None):
        game = RestrictedTurns(turns or self.turns, self.asked.goal.needs_summaries)
        prober = Prober(game)
        if prober.winning(game.all_moves) is None:
            return counting_refutation(size, [Need(game, 0, frozenset())]) if len(game.keys) else None
        needs = prober.exhausting(size)
        return needs and counting_refutation(size, needs)


@functools.cache
def hubs():
    return [
        Subject(COURIER.replace("K := 2", "K := 3"), "adaptive/own", least=3),
        Subject(COURIER, "strong/own", least=3),
        Subject(COURIER, "strong/all", least=3),
        Subject(HUB, "strong/own", least=3),
        Subject(HUB, "strong-at-start/all", least=3),
        Subject(DUTIES, "classical", least=3),
        Subject(DUTIES + "semantics: moore\n", "adaptive/own", least=3),
    ]


def test_the_rule_proves_the_least_size_of_a_hub():
    for subject in hubs():
        assert subject.refusal(subject.proof(subject.least - 1), subject.least - 1) is None


def mutated(rng, witness):
    witness = copy.deepcopy(witness)
    needs = witness["needs"]
    for _ in range(rng.randint(1, 3)):
        need, other = copy.deepcopy(rng.choice(needs)), rng.choice(needs)
        stage, roll = rng.choice(need["defeat"]), rng.randrange(7)
        is_arena = isinstance(need["moves"], list)
        if roll == 0:
            need["moves"] = rng.sample(range(5), rng.randint(0, 2)) if is_arena else rng.randrange(6)
        elif roll == 1:
            need["observation"] = rng.randrange(5)
        elif roll == 2:
            need["defeat"], need["moves"] = other["defeat"], [] if is_arena else 0
        elif roll == 3:
            stage["starved"], stage["strategy"] = [row[0] for row in stage["strategy"]] + stage["starved"], []
        elif roll == 4:
            need["start"] = rng.choice([*stage["starved"], *(row[0] for row in stage["strategy"]), 0])
        elif roll == 5:
            stage["strategy"] = [row for row in stage["strategy"] if rng.random() < 0.7]
        needs.insert(rng.randint(0, len(needs)), need)
    return degenerate(rng, witness) if rng.random() < 0.2 else witness


def test_no_mutation_refutes_the_least_size():
    rng, reasons = generators.seeded("counting/mutations"), set()
    for subject in hubs():
        honest = subject.proof(subject.least - 1)
        (family,) = honest["families"]
        for witness in (family["witness"], *(mutated(rng, family["witness"]) for _ in range(60))):
            reasons.add(subject.refusal({**honest, "families": [{**family, "witness": witness}]}, subject.least))
    assert None not in reasons
    assert reasons >= {
        "two needs share a move",
        "a trap has a way out",
        "a reply escapes the opponent's strategy",
        "the states are enough for the moves that are needed",
        "the player can do without the moves that he is said to need",
        "the opponent's strategy starts where the machine need not win",
    }


def distortions(rng, turns):
    """Games that are harder than the real one. Their needs are forgeries that are right in all but one respect."""
    weak, everywhere = turns.weak_steps(), np.ones(len(turns.nodes), dtype=bool)
    some = np.array([rng.random() < 0.8 for _ in weak.source], dtype=bool) & (weak.letter != UNPOSED)
    replies = np.array([rng.random() < 0.85 for _ in turns.letter], dtype=bool)
    yield evolve(turns, observation=lambda key: turns.observation(key)._replace(is_single=True))
    yield evolve(turns, weak_steps=lambda: WeakSteps(*weak[:2], *(column[some] for column in weak[2:])))
    yield evolve(turns, weak_steps=lambda: weak._replace(demanded=weak.awaiting))
    yield evolve(turns, weak_steps=lambda: weak._replace(awaiting=everywhere, demanded=everywhere))
    yield evolve(turns, given=np.arange(len(turns.nodes)))
    yield evolve(turns, colour=turns.colour | 1)
    parts = {name: getattr(turns, name)[replies] for name in ("challenge", "letter", "target", "colour")}
    yield evolve(turns, **parts, weak_steps=lambda: WeakSteps(*weak[:2], *(column[:0] for column in weak[2:])))


def test_no_need_of_a_harder_game_refutes_the_least_size():
    """The least sizes of the stored cases were found by brute force."""
    rng, reasons = generators.seeded("counting/distortions"), collections.Counter()
    known = [(case, column) for case in cases("games") for column, least in case.get("least", {}).items() if least == 2]
    subjects = [Subject(case["game"], column, case["player"], 2) for case, column in rng.sample(known, 25)]
    chance = "formula: F (o & X (!o & X i))\ninputs: i\noutputs: o\n"
    subjects += [
        *hubs(),
        Subject(LOOSE, "strong/own"),
        Subject(chance, "strong/own"),
        Subject(chance, "strong-at-start"),
    ]
    for subject in subjects:
        assert not subject.proof(subject.least)
        for turns in distortions(rng, subject.turns):
            if forged := subject.proof(subject.least, turns):
                reasons[subject.refusal(forged, subject.least)] += 1
    assert None not in reasons and reasons.total() > 50 and len(reasons) > 4


@pytest.mark.parametrize("goal", ["adaptive", "strong"])
def test_the_certificate_of_a_hub_is_small(goal):
    spec = bounded.load(EXAMPLES / "courier.plant", params={"K": 6})
    result = answer(spec, ask(spec, goal), certify=True, tuning=only("probing", effort_until_hard=0))
    assert (result.status, result.states) == ("minimal", 6 + (goal == "strong"))
    assert len(json.dumps(result.certificate["refutation"])) < 100_000
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
