"""Symbolic certificates: stored ones hold, and no witness, however made, proves a false claim."""

import collections
import copy
import functools
import json

import pytest
from support import ROOT, generators, question
from support.judging import failure
from support.random_runs import random_spec

import bounded
from bounded.certificates.evidence import symbolic_evidence_of
from bounded.certificates.writing import certificate_of
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.runtime import effort
from bounded.specs.margins import shown_margin
from bounded.specs.question import ask

STORED = ROOT / "tests/stored"
NEVER, ALWAYS = 0, 1  # diagrams
NO_STATE, NO_MOVE, ANY_MOVE = [], [[]], [[[ALWAYS, 0]]]


class Subject:
    """The truth comes from the explicit path."""

    def __init__(self, spec, player):
        self.spec, self.player, self.names = spec, player, spec.objective.rank_names(player)
        self.explicit = solve_explicitly(spec, player, ranks=range(1, spec.objective.top + 1))
        self.rank, self.margin = self.explicit.initial_values[0], self.explicit.initial_margins
        self.columns = ["classical", "adaptive/own", "adaptive/all", "strong/own", "classical"]
        self.columns += ["resilient/own", "resilient/all"] * bool(self.margin)
        self.failure = functools.cache(functools.partial(failure, self.explicit))
        asked = ask(spec, "adaptive", "all", player, self.names[0])
        solution = solve_symbolically(spec, player)
        self.evidence = json.loads(
            json.dumps(symbolic_evidence_of(solution, solution.checked_regions(asked), with_player=True))
        )
        questions = [ask(spec, **question(column), player=player) for column in dict.fromkeys(self.columns)]
        questions = [each for each in questions if not each.goal.needs_summaries and each.required <= self.rank]
        questions.append(ask(spec, "classical", None, player, self.names[0]))
        self.machines = [self.explicit.machine(each).quickly_merged() for each in questions]

    def some_claim(self, rng):
        """The claim, its machine, whether it is true, and the rank and the margin that would make it so."""
        column, at_least = rng.choice(self.columns), rng.choice(self.names) if rng.random() < 0.4 else None
        asked = ask(self.spec, **question(column), player=self.player, at_least=at_least)
        claim = {"goal": asked.goal.name, "prefixes": asked.prefixes, "player": self.player, "at_least": at_least}
        claim |= {"status": "none", "obstruction": None, "states": None, "lower_bound": None, "max_states": None}
        machine, rank, margin = None, self.rank, self.margin and shown_margin(self.margin[0])
        if rng.random() < 0.3:
            claim["obstruction"] = rng.choice(["value", "value", "broken", "conflict"])
            is_broken = self.names[self.rank] == "broken" and self.player == "system"
            is_true = {"value": self.rank < asked.required, "broken": is_broken}.get(claim["obstruction"], False)
            rank = min(rank, max(asked.required - 1, 0)) if claim["obstruction"] == "value" else 0
        else:
            machine = rng.choice(self.machines)
            machine = machine.reading_back() if asked.overridable and not machine.reads_applied else machine
            bound = machine.states if rng.random() < 0.1 else 1
            status = "minimal" if bound == machine.states else "found"
            claim |= {"status": status, "states": machine.states, "lower_bound": bound}
            is_true = bound == 1 and not self.failure(machine.finished(), asked)
            rank = rank if is_true else rng.randrange(len(self.names))
        if rng.random() < 0.5:
            rank = rng.randrange(len(self.names)) if rng.random() < 0.4 else rank
            claim["value"] = {"start": self.names[rank]}
            is_true &= rank == self.rank
            if self.margin:
                margin = rng.choice([None, 0, 1, 2, 3, "unbounded"]) if rng.random() < 0.6 else margin
                claim["margin"] = {"start": margin}
                is_true &= margin == shown_margin(self.margin[0])
        return claim, machine, is_true, (rank, margin)


def fit_the_regions(rng, witness, rank, margin):
    """So that the start stands where the claim needs it."""
    honest, margins = witness["regions"], witness["margins"]
    if rng.random() < 0.6:
        witness["regions"] = [ALWAYS] * rank + [NEVER] * (len(honest) - rank)
        margins = margins and [NEVER]
    elif rng.random() < 0.5:
        witness["regions"] = honest[:rank] + [NEVER] * (len(honest) - rank)
    else:
        witness["regions"] = [ALWAYS] * rank + honest[rank:]
    if margins is not None and isinstance(margin, int):
        longer, shorter = [margins[0] if margins else ALWAYS] * (margin + 1) + margins[-1:], margins[: margin + 1]
        margins = rng.choice([longer, shorter, shorter + margins[-1:], [ALWAYS] * (margin + 1) + [NEVER]])
    witness["margins"] = margins


def tamper(rng, witness, other):
    """`other` is the honest witness for another specification."""
    key = rng.choice(["scope", "ranks", "regions", "margins", "faults", "parts", "levels", "decisions", "any"])
    key = rng.choice(["opponent", "player"]) if rng.random() < 0.45 else key
    some_diagram = rng.randrange(-1, len(witness["decisions"]) + 3)
    if key == "any":
        key = rng.choice(sorted(witness))
        witness[key] = rng.choice([None, [], {}, "", 0, True, other[key]])
    elif key in ("opponent", "player"):
        partial = [row[:-1] for row in witness[key] or ()]
        choices = [NO_STATE, NO_MOVE, ANY_MOVE, ANY_MOVE, partial, [[[some_diagram, rng.randint(-1, 1)]]]]
        witness[key] = rng.choice([*choices, witness["player"], witness["opponent"]])
    elif key == "scope":
        witness[key] = rng.choice([NEVER, ALWAYS, some_diagram, *witness["regions"]])
    elif key == "faults":
        witness |= {"faults": not witness["faults"], "margins": rng.choice([None, witness["margins"]])}
    elif key == "parts" and witness[key]:
        part = rng.choice(witness[key])
        flipped = [[[guard, colour + 1, target] for guard, colour, target in row] for row in part["automaton"]]
        part["automaton"] = rng.choice([flipped, [[[ALWAYS, rng.randint(0, 1), 0]]], NO_STATE, NO_MOVE])
    elif entries := witness[key]:
        place = rng.randrange(len(entries))
        if key == "decisions":
            entries[place][1:] = entries[place][:0:-1]
        else:
            entries[place:] = rng.choice([[], entries[place + 1 :], [some_diagram, *entries[place + 1 :]]])


def subjects(kind, count):
    for case in range(count):
        rng = generators.seeded(f"symbolic forgery/{kind}/{case}")
        spec = random_spec(rng, kind)
        player = "environment" if kind == "signals" and rng.random() < 0.25 else "system"
        if subject := effort.within(200_000, functools.partial(Subject, spec, player)):
            yield rng, subject


@pytest.mark.parametrize("kind", ["signals", "plants"])
def test_no_witness_proves_a_false_claim(kind):
    reasons, other = collections.Counter(), None
    for rng, subject in subjects(kind, 5):
        other = other or subject.evidence["symbolic"]
        for _ in range(20):
            claim, machine, is_true, wanted = subject.some_claim(rng)
            evidence = copy.deepcopy(subject.evidence)
            if not is_true and rng.random() < 0.7:
                fit_the_regions(rng, evidence["symbolic"], *wanted)
            for _ in range(0 if is_true else rng.choice([0, 1, 1, 2])):
                if all(isinstance(evidence["symbolic"][key], list) for key in ("decisions", "regions", "parts")):
                    tamper(rng, evidence["symbolic"], copy.deepcopy(other))
            verdict = bounded.check(subject.spec, certificate_of(subject.spec, claim, evidence, machine, None))
            assert is_true or not verdict.holds, (claim, evidence)
            assert verdict.holds or not is_true or claim["goal"] == "strong", (claim, verdict.reason)
            reasons[verdict.reason and verdict.reason.split(": ")[1]] += 1
        other = subject.evidence["symbolic"]
    assert reasons.keys() >= {
        None,
        "the opponent's strategy lacks a move",
        "the opponent's strategy lets the player win",
    }


def stored(name):
    return json.loads((STORED / f"dryer.{name}.certificate.json").read_text())


@pytest.mark.parametrize(
    ("name", "options", "claim"),
    [
        ("machine", {"logic": "rltl"}, "machine is an adaptive strategy"),
        ("margin", {}, "the value is nominal, with the margin 2"),
        ("none", {}, "no resilient strategy for the system (prefixes: own) with at least transient exists"),
    ],
)
def test_stored_certificates(name, options, claim):
    verdict = bounded.check(bounded.load(STORED / "dryer.plant", **options), stored(name))
    assert "symbolic" in stored(name)
    assert verdict.holds, verdict.reason
    assert claim in verdict.claim


def test_the_order_of_the_lines_does_not_matter():
    lines, rng = (STORED / "dryer.plant").read_text().splitlines(), generators.seeded("lines")
    for name, logic in [("margin", "tolerant"), ("machine", "rltl")] * 3:
        spec = bounded.loads("\n".join(rng.sample(lines, len(lines))), format="plant", logic=logic)
        assert bounded.check(spec, stored(name)).reason is None


def test_the_formulas_can_only_be_rearranged():
    certificate = stored("margin")
    rows = certificate["symbolic"]["formulas"]
    next(args for op, args, _ in rows if op == "->").reverse()
    assert "its formulas are not those" in bounded.check(bounded.load(STORED / "dryer.plant"), certificate).reason


@pytest.mark.parametrize(
    ("margin", "change", "reason"),
    [
        (1, lambda margins: margins[:2], "a margin is missing"),
        (1, lambda margins: [*margins[:2], margins[-1]], "the opponent"),
        (3, lambda margins: [margins[0], *margins], "the player's strategy fails"),
        (None, lambda margins: None, "the margins are missing"),
    ],
)
def test_rungs_can_be_neither_left_out_nor_added(margin, change, reason):
    certificate = stored("none")
    certificate["claim"]["margin"] = {"start": margin}
    certificate["symbolic"]["margins"] = change(certificate["symbolic"]["margins"])
    verdict = bounded.check(bounded.load(STORED / "dryer.plant"), certificate)
    assert not verdict.holds
    assert reason in verdict.reason


@pytest.mark.parametrize("player", [NO_STATE, NO_MOVE, ANY_MOVE, None])
def test_a_margin_needs_a_strategy_that_gets_it(player):
    certificate = stored("none")
    certificate["symbolic"]["player"] = player
    assert not bounded.check(bounded.load(STORED / "dryer.plant"), certificate).holds
