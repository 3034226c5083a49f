"""The checker's tests of automata and of proofs, against other ways to decide the same."""

import itertools

import dratify
import pytest
from attrs import evolve
from support import generators

import bounded
from bounded.automata.automaton import Automaton
from bounded.automata.translator import translate
from bounded.base.components import components
from bounded.base.numbering import Numbering
from bounded.verify.rules import proof
from bounded.verify.symbolic.translation import check_automaton
from bounded.verify.witness import Rejected
from solver_backends.pysat_backend import drup_proof


def agree(first, second):
    """Whether no cycle of the product of two deterministic automata has largest colours of different parity."""
    pairs, edges = Numbering([(0, 0)]), []
    for source, (left, right) in enumerate(pairs):
        for one, other in itertools.product(first.rows[left], second.rows[right]):
            if (one.guard & other.guard).satisfiable():
                edges.append((source, pairs((one.target, other.target)), one.colour, other.colour))
    for top, other_top in itertools.product({edge[2] for edge in edges}, {edge[3] for edge in edges}):
        if (top + other_top) % 2:
            usable = [edge for edge in edges if edge[2] <= top and edge[3] <= other_top]
            successors = {pair: [edge[1] for edge in usable if edge[0] == pair] for pair in range(len(pairs))}
            component = components(successors, successors.get)
            inner = [edge for edge in usable if component[edge[0]] == component[edge[1]]]
            if {component[e[0]] for e in inner if e[2] == top} & {component[e[0]] for e in inner if e[3] == other_top}:
                return False
    return True


def passes(check, *arguments):
    try:
        check(*arguments)
    except Rejected:
        return False
    return True


def with_one_edge_changed(rng, automaton):
    rows = [list(row) for row in automaton.rows]
    row = rng.choice(rows)
    index = rng.randrange(len(row))
    change = rng.choice([{"colour": rng.randrange(4)}, {"target": rng.randrange(len(rows))}])
    row[index] = row[index]._replace(**change)
    return Automaton(tuple(map(tuple, rows)))


@pytest.mark.parametrize("seed", range(4))
def test_an_automaton_passes_exactly_if_it_has_the_right_language(seed):
    rng, verdicts = generators.seeded(seed), []
    for _ in range(40):
        spec = bounded.loads(generators.game(rng, 6) if rng.random() < 0.3 else generators.signals(rng))
        spec = evolve(spec, objective=evolve(spec.objective, logic=rng.choice(["ltl", "rltl"])))
        player, rank = rng.choice(["system", "environment"]), rng.randint(1, spec.objective.top)
        right = translate(spec.objective.threshold(rank, player), spec.alphabet)
        check_automaton(spec, player, rank, right)
        for _ in range(5):
            changed = with_one_edge_changed(rng, right)
            verdicts.append(passes(check_automaton, spec, player, rank, changed))
            assert verdicts[-1] == agree(right, changed)
    assert 30 < sum(verdicts) < 170


def pigeons(holes):
    nests = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return nests + [[-a, -b] for hole in zip(*nests) for a, b in itertools.combinations(hole, 2)]


def lemmas(texts):
    return [(text.startswith("d"), [int(word) for word in text.split()[:-1] if word != "d"]) for text in texts]


def test_the_kernel_agrees_with_dratify_on_damaged_proofs():
    rng, clauses, verdicts = generators.seeded(0), pigeons(4), []
    honest = [line for line in drup_proof(clauses) if not line.startswith("d")]
    variables = max(abs(literal) for _, lemma in lemmas(honest) for literal in [20, *lemma])
    formula = dratify.CNF(variables)
    for clause in clauses:
        formula.add_dimacs(clause)
    for _ in range(150):
        lines = list(honest)
        literals = [rng.choice([-1, 1]) * rng.randint(1, 20) for _ in range(rng.randint(1, 6))]
        at = rng.randrange(len(lines) - 1)
        lines[at : at + rng.randint(0, 1)] = rng.choice([[], [" ".join(map(str, [*literals, 0]))]])
        verdicts.append(proof.refutes(clauses, lemmas(lines), variables))
        assert verdicts[-1] == dratify.check_proof(formula, "\n".join(lines), check_rat=False, engine="python").ok
    assert 20 < sum(verdicts) < 130


@pytest.mark.parametrize("holes", [3, 8])
def test_a_proof_from_many_clauses_ignores_the_idle_ones_if_it_is_easy(holes):
    idle = [[-100, 101 + index, 102 + index] for index in range(30_000)]
    clauses = [[100], *idle, *pigeons(holes)]
    lines = drup_proof(clauses)
    assert passes(proof.check_proof, clauses, lines, 30_102)
    assert (len(lines) < 1_000) == (holes == 3)


def test_no_proof_refutes_satisfiable_clauses():
    clauses = pigeons(4)
    lines = drup_proof(clauses)
    assert passes(proof.check_proof, clauses, lines, 100)
    for index in range(len(clauses)):  # each clause is needed
        assert not passes(proof.check_proof, clauses[:index] + clauses[index + 1 :], lines, 100)
    for line in ("101 0", "-101 0", "1 0 2 0", "1 2"):
        assert not passes(proof.check_proof, clauses, [line, *lines], 100)
