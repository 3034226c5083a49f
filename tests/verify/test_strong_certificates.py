"""Symbolic certificates for the strong goals: stored ones hold, and no witness, however made, proves a false claim."""

import collections
import copy
import json

import pytest
from support import ROOT, generators
from support.forgery import degenerate
from support.judging import failure
from support.random_slips import slippery_spec

import bounded
from bounded.api.synthesis import run
from bounded.base.errors import InternalError
from bounded.certificates.evidence import symbolic_evidence_of
from bounded.certificates.writing import certificate_of
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.games.symbolic.summaries import Summaries
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.specs.chains import first_of, ranks_in, starting_with
from bounded.specs.question import PREFIXES, STRONG, ask

STORED = ROOT / "tests/stored"
NEVER, ALWAYS = 0, 1  # diagrams
NO_STATE, NO_MOVE, ANY_MOVE = [], [[]], [[[ALWAYS, 0]]]
NO_SIZES = {"obstruction": None, "states": None, "lower_bound": None, "max_states": None}


def stored(name):
    """With its specification."""
    spec = bounded.load(STORED / f"{name.partition('.')[0]}.plant")
    return spec, json.loads((STORED / f"{name}.certificate.json").read_text())


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("toll.none", "(prefixes: all) exists (starvation); the best summary is (0011, 0111)"),
        ("forks.none", "(prefixes: own) exists (conflict); the best summary is (0001, 0111)"),
        ("dial.exists", "a strongly adaptive strategy for the system (prefixes: all) exists; the best summary is"),
        ("forks.machine", "is a strong-at-start strategy"),
        ("dial", "is a strongly adaptive strategy for the system (prefixes: own), and it is minimal"),
        ("safe", "2-state machine is a strongly adaptive strategy for the system (prefixes: own), and it is minimal"),
    ],
)
def test_stored_certificates(name, claim):
    spec, certificate = stored(name)
    verdict = bounded.check(spec, certificate)
    assert certificate["symbolic"]["summaries"]
    assert verdict.holds, verdict.reason
    assert claim in verdict.claim


def complement(witness, diagram):
    """Adds it to the decisions, and gives its number."""
    if diagram <= ALWAYS:
        return ALWAYS - diagram
    variable, low, high = witness["decisions"][diagram - 2]
    witness["decisions"].append([variable, complement(witness, low), complement(witness, high)])
    return len(witness["decisions"]) + 1


def put(*path):
    *path, key, value = path

    def change(certificate):
        part = certificate
        for step in path:
            part = part[step]
        part[key] = value

    return change


def on_summaries(*path):
    return put("symbolic", "summaries", *path)


EXISTS = [put("claim", "status", "exists"), put("claim", "obstruction", None)]


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("toll.none", [put("claim", "obstruction", "conflict")], "of the other kind"),
        ("toll.none", [put("claim", "goal", "strong-at-start")], "nothing stands in the way"),
        ("toll.none", [put("claim", "goal", "adaptive")], "nothing stands in the way"),
        ("toll.none", [put("claim", "summary", {"start": ["0011"]})], "the best summary is another"),
        ("toll.none", [on_summaries("trap", None)], "the opponent's strategy is missing"),
        ("toll.none", [on_summaries("trap", "lost", NEVER)], "starts after no prefix"),
        ("toll.none", [on_summaries("trap", "opponent", NO_MOVE)], "lacks a move"),
        ("toll.none", [on_summaries("trap", "opponent", NO_STATE)], "has no state"),
        ("toll.none", [on_summaries("trap", "opponent", ANY_MOVE)], "lets the player escape"),
        ("toll.none", [on_summaries("trap", {"lost": ALWAYS, "opponent": ANY_MOVE})], "lets the player win"),
        ("toll.none", [on_summaries("player", ANY_MOVE)], "does not get all that is claimed"),
        ("toll.none", [on_summaries("player", NO_MOVE)], "the player's strategy lacks a move"),
        ("toll.none", [put("symbolic", "opponent", ANY_MOVE)], "lets the player climb"),
        ("toll.none", [put("symbolic", "strays", False)], "the order is not one of the variables"),
        ("forks.none", [put("claim", "obstruction", "starvation")], "lacks a move"),
        ("forks.none", [put("claim", "obstruction", "starvation"), put("claim", "prefixes", "all")], "other kind"),
        ("forks.none", [on_summaries("chains", [])], "the game of a chain is missing"),
        ("forks.none", [on_summaries("chains", 0, "won", ALWAYS)], "a chain's region is not safe"),
        ("forks.none", [on_summaries("chains", 0, "won", NEVER)], "the opponent's strategy lacks a move"),
        ("forks.none", [on_summaries("chains", 0, "player", NO_MOVE)], "the player's strategy lacks a move"),
        ("forks.none", [on_summaries("chains", 0, "player", ANY_MOVE)], "a chain's region is not safe"),
        (
            "forks.none",
            [on_summaries("chains", 0, "won", NEVER), on_summaries("chains", 0, "opponent", ANY_MOVE)],
            "lets a chain be safe",
        ),
        ("forks.machine", [put("claim", "goal", "strong")], "the machine fails"),
        ("dial.exists", [put("winning", "strategy", NO_MOVE)], "the player's strategy lacks a move"),
        ("dial.exists", [put("winning", "strategy", NO_STATE)], "has no state"),
        ("dial.exists", [put("claim", "states", 1)], "a size is claimed for no machine"),
        ("dial.exists", [put("claim", "at_least", "0001")], "lacks the required value"),
        ("toll.none", [*EXISTS, put("winning", {"strategy": ANY_MOVE, "decisions": []})], "the machine fails"),
        ("forks.none", [*EXISTS, put("winning", {"strategy": ANY_MOVE, "decisions": []})], "the machine fails"),
        ("dial", [put("strategy", "outputs", [{}])], "leaves the output"),
    ],
)
def test_each_part_is_checked(name, changes, reason):
    spec, certificate = stored(name)
    for change in changes:
        change(certificate)
    verdict = bounded.check(spec, certificate)
    assert not verdict.holds
    assert reason in verdict.reason


# Waiting keeps the play from the lane, where a bad move gives 0011 only. But it must end, for 0001.
QUEUE = """
logic: rltl
inputs: push
outputs: turn
state: at: {wait, start, far, lane, near, never, often, pause, settled} := wait
define: ends := if at = often then pause else if at = pause then often else at
define: late := if at = lane then near else if at = near then (if push then never else often) else ends
define: middle := if at = far then (if push then never else settled) else late
define: early := if at = start then (if push then far else lane) else middle
next: at := if at = wait then (if turn then wait else start) else early
guarantee: G at in {start, often, settled}
"""


@pytest.mark.parametrize(
    ("plant", "is_met", "reason"),
    [
        ("queue", True, "a chain's strategy loses a play"),
        ("forks", False, "the opponent's strategy lets the player win"),
        ("dial", False, "the opponent's strategy lets the player win"),
    ],
)
def test_a_solver_that_misjudges_endless_plays_is_found_out(plant, is_met, reason, monkeypatch):
    """Its regions are closed and its strategies total, so that only their cycles are wrong."""
    monkeypatch.setattr(Summaries, "condition", lambda self, _: self.product.acceptance.manager.constant(is_met))
    spec = bounded.loads(QUEUE, format="plant") if plant == "queue" else bounded.load(STORED / f"{plant}.plant")
    solution = solve_symbolically(spec, goal=STRONG)
    with pytest.raises(InternalError, match=reason):
        solution.confirm_obstruction(solution.checked_regions(ask(spec, "strong", "all")))


class Subject:
    """The truth comes from the explicit path."""

    def __init__(self, spec):
        self.spec, self.names = spec, spec.objective.rank_names()
        self.listed, solution = solve_explicitly(spec, "system"), solve_symbolically(spec, goal=STRONG)
        self.evidence, self.machines = [], []
        for prefixes in PREFIXES:
            checked = solution.checked_regions(self.question("strong", prefixes))
            evidence = symbolic_evidence_of(solution, checked, False, solution.obstruction(prefixes))
            self.evidence.append(json.loads(json.dumps(evidence)))
        for goal in ("adaptive", "strong-at-start"):
            self.machines.append(self.listed.machine(self.question(goal, "all")).quickly_merged().finished())

    def question(self, goal, prefixes):
        return ask(self.spec, goal, prefixes, at_least=self.names[0])

    def false_claims(self):
        """Each with its machine. For a machine's own prefixes, `conflict` does not rule out starvation."""
        (summary,) = self.listed.initial_summaries
        for prefixes in PREFIXES:
            asked = {"goal": "strong", "prefixes": prefixes, "player": "system", "at_least": self.names[0], **NO_SIZES}
            truth = self.listed.obstruction(prefixes)
            for obstruction in ("conflict", "starvation"):
                if obstruction != truth and (truth, prefixes) != ("starvation", "own"):
                    yield {**asked, "status": "none", "obstruction": obstruction}, None
            if truth:
                yield {**asked, "status": "exists"}, None
            for machine in self.machines:
                for goal in ("strong", "strong-at-start"):
                    claim = {**asked, "goal": goal, "status": "found", "states": machine.states, "lower_bound": 1}
                    if failure(self.listed, machine, self.question(goal, prefixes)):
                        yield claim, machine
                    elif goal == "strong-at-start":
                        for other in set(starting_with(first_of(summary), len(self.names) - 1)[-3:]) - {summary}:
                            yield {**claim, "summary": {"start": [self.names[r] for r in ranks_in(other)]}}, machine


def tamper(rng, witness):
    """Mostly in ways that keep it well formed."""
    summaries = witness["summaries"] = witness["summaries"] or {"player": ANY_MOVE, "chains": [], "trap": None}
    games = summaries["chains"]
    regions = [NEVER, ALWAYS, witness["scope"], *witness["regions"], *(game["won"] for game in games)]
    strategies = [ANY_MOVE, ANY_MOVE, NO_MOVE, summaries["player"], witness["opponent"]]
    strategies += [game[side] for game in games for side in ("player", "opponent")]
    if trap := summaries["trap"]:
        regions, strategies = [*regions, trap["lost"]], [*strategies, trap["opponent"]]
    region = rng.choice(regions)
    region, roll = complement(witness, region) if rng.random() < 0.4 else region, rng.random()
    if roll < 0.4 or not games:
        summaries["trap"] = {"lost": region, "opponent": rng.choice(strategies)}
    elif roll < 0.85:
        rng.choice(games).update({"won": region, rng.choice(["player", "opponent"]): rng.choice(strategies)})
    else:
        witness["regions"][rng.randrange(len(witness["regions"]))] = region


@pytest.mark.parametrize("kind", ["mazes", "signal mazes"])
def test_no_false_claim_is_proved(kind):
    reasons = collections.Counter()
    for case in range(8 if kind == "mazes" else 3):
        rng = generators.seeded(f"strong forgeries/{kind}/{case}")
        subject = Subject(slippery_spec(rng, kind)[0])
        claims = list(subject.false_claims())
        for claim, machine in rng.choices(claims, k=25):
            evidence = copy.deepcopy(rng.choice(subject.evidence))
            for _ in range(rng.choice([0, 1, 1, 2])):
                tamper(rng, evidence["symbolic"])
            if rng.random() < 0.1:
                evidence["symbolic"]["summaries"] = degenerate(rng, evidence["symbolic"]["summaries"])
            witness = evidence["symbolic"]
            strategy = rng.choice(
                [ANY_MOVE, (rng.choice(subject.evidence)["symbolic"]["summaries"] or {}).get("player")]
            )
            evidence["winning"] = {"strategy": strategy, "decisions": witness["decisions"]}
            verdict = bounded.check(subject.spec, certificate_of(subject.spec, claim, evidence, machine, None))
            assert not verdict.holds, (claim, evidence)
            reasons[verdict.reason.split(": ")[1]] += 1
    assert reasons.keys() >= {
        "the machine fails",
        "the best summary is another",
        "the opponent's strategy lacks a move",
    }


def test_a_listed_game_proves_no_existence_without_a_machine():
    certificate = json.loads((STORED / "starvation.certificate.json").read_text())
    certificate["claim"] |= {"status": "exists", "obstruction": None}
    assert "only a symbolic game" in bounded.check(bounded.load(STORED / "starvation.game"), certificate).reason


def test_a_strategy_may_not_look_ahead():
    """With a move for just some of the inputs that come after it, the plays on the others would go unchecked."""
    spec = bounded.loads("logic: rltl\nsemantics: moore\ninputs: r\noutputs: g\nformula: G F (r & g)")
    method = Method("symbolic", certify=True, verdict_only=True, bare_verdict=True)
    certificate = run(Job(spec, ask(spec, "strong"), method), Limits(jobs=1), 0).certificate
    assert bounded.check(spec, certificate).holds
    r, g = (certificate["order"].index(name) for name in "rg")
    certificate["winning"] = {"decisions": [[r, 0, 1], [g, 1, 2]], "strategy": [[[3, 0]]]}
    assert "depends on what comes after it" in bounded.check(spec, certificate).reason
