"""Cliques of situations: their bounds against brute force, and their rules against forgers."""

import collections
import copy
import functools
import itertools
import json

import pytest
from support import COLUMNS, ROOT, game, generators, question
from support.brute_force import all_machines, all_signal_machines, answer, only
from support.clauses import satisfiable
from support.forgery import Subject, degenerate, derivable
from support.judging import failure

import bounded
from bounded.games.solving import solve_explicitly
from bounded.search.techniques.cliques.bounds import clique_in, largest_clique
from bounded.search.tuning import Tuning
from bounded.search.turns import turns_of_arena, turns_of_plant
from bounded.specs.question import ask

ALONE = Tuning(frozenset({"cliques", "explicit", "parts"}), cliques_from=1)
PINNED = Tuning(frozenset({"cliques", "exact"}), cliques_from=1)
DELAY = "formula: G (i <-> X X o)\ninputs: i\noutputs: o\n"
# No reply is ever forbidden, so only cycles keep its nodes apart.
LIVE = "formula: G F o <-> (i & G F i | !i & G F !i)\ninputs: i\noutputs: o\nlogic: ltl\n"
ROTA = """formula: G (p -> X X q) & G (q -> X X r) & G (r -> X X p) & X p
initial: hub
hub: system {} -> first, second, third
first: environment {p} -> hub
second: environment {q} -> hub
third: environment {r} -> hub
"""
# The machine may put a grant off, so its situations have several nodes, and the clique alone is too small.
LAZY = "formula: G (i -> X (o | X o)) & G (o -> X !o) & G F p & G (p -> X !p & X X !p)\ninputs: i\noutputs: o, p\n"
HUB_FORMULAS = ["G (p -> X X q) & G (q -> X X r) & G (r -> X X p) & X p", "G F p & G (p -> X X r)", "X p & X X X r"]
MEMORY = ["true", "G F q & G F !q", "G (p -> X q) & G F (p | !q)", "G (p <-> X q)", "G F q <-> G F (p & X p)"]


def clique_of(spec, asked, solved, window=10**6):
    goal = solved.goal_game(asked)
    if spec.vertices:
        return clique_in(turns_of_arena(goal, window))
    return clique_in(turns_of_plant(spec, goal, window))


@pytest.mark.parametrize(("text", "least"), [(DELAY, 4), (LIVE, 3), (ROTA, 3)], ids=["delay", "live", "rota"])
@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_a_clique_alone_proves_a_size_least(text, least, prefixes):
    spec = bounded.loads(text)
    result = answer(spec, ask(spec, "adaptive", prefixes), tuning=ALONE, certify=True)
    assert result.lower_bound == least == answer(spec, ask(spec, "adaptive", prefixes), encoding="plain").states
    assert [family["rule"] for family in result.certificate["refutation"]["families"]] == ["clique"]
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds


def test_a_clique_settles_a_strong_goal_on_a_game():
    spec = game("drone-2")
    assert answer(spec, ask(spec, "strong-at-start"), tuning=only("cliques", cliques_from=1)).lower_bound == 3


def test_plain_ltl_gets_cliques_without_a_certificate():
    spec = bounded.loads("formula: G (i <-> X X X X X o)\ninputs: i\noutputs: o\nlogic: ltl\n")
    result = answer(spec, ask(spec))
    assert (result.status, result.states) == ("minimal", 32)


@pytest.mark.parametrize("delay", [2, 4])
def test_a_plant_with_physics_gets_cliques(delay):
    physics = "inputs: a\noutputs: o\nstate: s := false\nnext: s := o\n"
    spec = bounded.loads(f"{physics}hard: G (a <-> {'X ' * delay}o)\nguarantee: G F (s | !s)\n")
    assert answer(spec, ask(spec, "resilient"), tuning=ALONE).lower_bound == 2**delay


def hub(rng):
    """All plays pass one vertex of the system, which so needs several moves."""
    labels = ["{p}", "{q}", "{r}", "{p, q}", "{}"]
    lines = [f"formula: {rng.choice(HUB_FORMULAS)}", "initial: hub", "hub: system {} -> v0, v1, v2, v3"]
    for vertex, label in enumerate(rng.sample(labels, 4)):
        lines.append(f"v{vertex}: environment {label} -> hub" + f", v{rng.randrange(4)}" * (rng.random() < 0.2))
    return "\n".join(lines) + "\n"


def small_case(rng, kind):
    """A question, and all machines of the sizes that can be listed."""
    if kind == "games":
        spec = bounded.loads(generators.game(rng, rng.randint(4, 7)) if rng.random() < 0.5 else hub(rng))
        return spec, ask(spec, **question(rng.choice(COLUMNS))), [all_machines(spec, "system", 1)]
    formula = f"({generators.formula(rng, 2, 'pq')}) & ({rng.choice(MEMORY)})"
    logic, semantics = rng.choice(["rltl", "tolerant"]), rng.choice(["mealy", "moore"])
    spec = bounded.loads(f"formula: {formula}\ninputs: p\noutputs: q", logic=logic, semantics=semantics)
    machines = [all_signal_machines(spec, size) for size in (1, 2)]
    return spec, ask(spec, rng.choice([None, "classical", "strong"]), "own"), machines


@pytest.mark.parametrize("kind", ["games", "signals"])
def test_cliques_against_all_machines(kind):
    rng, counts = generators.seeded(kind), collections.Counter()
    while counts[2] < 6 or counts[3] < 1:
        spec, asked, machines = small_case(rng, kind)
        solved = solve_explicitly(spec, "system", goal=asked.goal)
        count = len(clique_of(spec, asked, solved, rng.choice([12, 10**6])).situations)
        if count < 2 or not (plain := answer(spec, asked, encoding="plain")) or not plain.states:
            continue
        assert count <= plain.states == answer(spec, asked, tuning=PINNED).states
        assert all(failure(solved, machine, asked) for machine in itertools.chain(*machines[: count - 1]))
        counts[min(count, 3)] += 1


def test_the_largest_clique_of_random_graphs():
    rng = generators.seeded(0)
    for _ in range(60):
        size = rng.randint(0, 9)
        edges = {pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.6}
        masks = [sum(1 << b for b in range(size) if (min(a, b), max(a, b)) in edges) for a in range(size)]
        subsets = (each for count in range(size + 1) for each in itertools.combinations(range(size), count))
        cliques = [each for each in subsets if edges.issuperset(itertools.combinations(each, 2))]
        found = tuple(largest_clique(masks))
        assert found in cliques
        assert len(found) == len(cliques[-1])


class Cliqued(Subject):
    def _honest(self, column, at_least=None):
        asked = ask(self.spec, **question(column))
        result = answer(self.spec, asked, tuning=ALONE, certify=True)
        if result.status != "minimal":
            result = answer(self.spec, asked, tuning=PINNED, certify=True)
        return json.loads(json.dumps(result.certificate))


@functools.cache
def subject(name):
    return Cliqued({"delay": DELAY, "live": LIVE, "lazy": LAZY, "rota": ROTA}[name])


def certified(name, column="adaptive/own"):
    certificate = copy.deepcopy(subject(name).honest(column))
    return certificate, next(f for f in certificate["refutation"]["families"] if f["rule"] == "clique")


def with_another_situation(rng, witness, nodes):
    """With made-up strategies for getting there, and for its pairs."""
    witness, node = copy.deepcopy(witness), rng.choice(nodes)
    challenges = [row[-1] for row in witness["pairs"]]
    lender = rng.choice(witness["situations"])
    known = {tuple(row[:2]) for row in witness["pairs"]}
    missing = [pair for pair in itertools.product([node], nodes) if pair not in known]
    witness["pairs"] += [[*pair, rng.choice(challenges)] for pair in missing if rng.random() < 0.9]
    witness["situations"].append({**lender, "nodes": [node], "start": rng.choice([node, lender["start"]])})
    return witness


@pytest.mark.parametrize(
    ("name", "column"),
    [*itertools.product(["delay", "live", "rota"], ["adaptive/own", "adaptive/all"]), ("lazy", "adaptive/own")],
)
def test_no_witness_refutes_a_size_that_suffices(name, column):
    rng, (certificate, family) = generators.seeded(name), certified(name, column)
    least, refutation = certificate["claim"]["states"], certificate["refutation"]
    assert not satisfiable(derivable(subject(name), column, refutation, least - 1))
    nodes = sorted({node for row in family["witness"]["pairs"] for node in row[:2]})
    honest = family["witness"]
    for attempt in range(25):
        if attempt:
            family["witness"] = with_another_situation(rng, honest, nodes) if attempt % 2 else degenerate(rng, honest)
        lent = {"rule": "apart", "witness": family["witness"]}
        forgery = {**refutation, "families": [*refutation["families"], lent]}
        assert satisfiable(derivable(subject(name), column, forgery, least))


def twice(witness):
    witness["situations"].append(witness["situations"][0])


def from_anywhere(witness):
    far = max(witness["situations"], key=lambda situation: len(situation["strategy"]))
    far |= {"start": far["nodes"][0], "strategy": []}


def without_its_way(witness):
    max(witness["situations"], key=lambda situation: len(situation["strategy"]))["strategy"].clear()


def with_itself(witness):
    nodes = {node for row in witness["pairs"] for node in row[:2]}
    witness["pairs"] += [[node, node, witness["pairs"][0][2]] for node in nodes]


def with_one_challenge(witness):
    for row in witness["pairs"]:
        row[2] = []


def with_outputs(witness):
    witness["pairs"][0][2] = [0, 1]


@pytest.mark.parametrize(
    ("name", "damage", "flaw"),
    [
        ("delay", twice, "two situations may share a state"),
        ("delay", from_anywhere, "starts where the machine need not be"),
        ("delay", without_its_way, "a situation can be avoided"),
        ("delay", with_outputs, "a challenge is no input"),
        ("live", with_itself, "the machine can outlast|a reply escapes"),
        ("live", with_one_challenge, "the machine can outlast|a reply escapes"),
        ("rota", lambda witness: witness["pairs"].append(witness["pairs"][0]), "a position has two challenges"),
    ],
)
def test_damaged_cliques(name, damage, flaw):
    certificate, family = certified(name)
    damage(family["witness"])
    reason = bounded.check(subject(name).spec, certificate).reason
    assert any(part in reason for part in flaw.split("|"))


def test_a_machine_tells_vertices_apart_without_memory():
    certificate, family = certified("rota")
    elsewhere = next(node for node, row in enumerate(certificate["nodes"]) if row[0] != certificate["nodes"][0][0])
    family["witness"]["pairs"].append([0, elsewhere, 0])
    assert "two nodes have different vertices" in bounded.check(subject("rota").spec, certificate).reason


def test_a_stored_clique_over_signals_stays_valid():
    folder = ROOT / "tests/stored"
    assert bounded.check(bounded.load(folder / "pacer.rltl"), folder / "pacer.certificate.json").holds


def test_a_strategy_that_only_stalls_keeps_no_nodes_apart():
    """Every pair is listed, so no reply escapes."""
    certificate, family = certified("delay")
    nodes = [node for node, row in enumerate(certificate["nodes"]) if row[0] == 0]
    family["witness"]["pairs"] = [[*pair, []] for pair in itertools.product(nodes, repeat=2)]
    assert "the machine can outlast" in bounded.check(subject("delay").spec, certificate).reason


def test_a_clique_refutes_only_fewer_states_than_it_has_situations():
    certificate, _ = certified("delay")
    certificate["claim"] |= {"status": "over-limit", "states": None, "max_states": 4, "lower_bound": 5}
    certificate["refutation"]["states"] = 4
    assert "does not follow from the rule 'clique'" in bounded.check(subject("delay").spec, certificate).reason


@pytest.mark.parametrize(("rule", "flaw"), [("symmetry", "excludes the rule 'symmetry'"), ("clique", "only once")])
def test_the_states_are_numbered_in_one_way(rule, flaw):
    certificate, family = certified("lazy")
    assert {"apart", "reach"} < {each["rule"] for each in certificate["refutation"]["families"]}
    assert bounded.check(subject("lazy").spec, certificate).holds
    certificate["refutation"]["families"].append({**family, "rule": rule, "clauses": []})
    assert flaw in bounded.check(subject("lazy").spec, certificate).reason
