"""Checks that no machine of a given size exists: every clause follows a rule, and the clauses clash."""

import itertools
from typing import Any

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.specs.objective import opponent_of
from bounded.specs.question import Question
from bounded.specs.signals import Signals
from bounded.verify import rules
from bounded.verify.demands import ALWAYS, DONE, Demands, Step
from bounded.verify.facts import Facts
from bounded.verify.proof import check_proof
from bounded.verify.witness import integers, require


def read_diagrams(decisions: Any, allowed: Any) -> list[Bdd]:
    for number, (index, low, high) in enumerate(decisions, 2):
        require(index in allowed and 0 <= low < number and 0 <= high < number, "a decision diagram is malformed")
    return bdd.rebuild(decisions)


def check_refutation(facts: Facts, question: Question, refutation: Any, size: int) -> None:
    require(refutation["states"] == size, "the refutation is for another size")
    demands, spec = Demands(facts, question), facts.board.spec
    steps = [Step(*row) for row in integers(refutation["steps"], -1, 2**31, "a step").tolist()]
    hopes = {
        node: [Step(*row) for row in integers(rows, DONE, 2**31, "a hope").tolist()]
        for node, rows in refutation["hopes"]
    }
    require(all(node >= 0 and demands.hoping[node] for node in hopes), "hope is demanded where there is none")
    require(
        all(step.target in hopes or step.target == DONE for row in hopes.values() for step in row),
        "a hope leads nowhere",
    )
    if isinstance(spec, Signals):
        read = spec.variables_of(opponent_of(question.player))
        guards = read_diagrams(refutation["decisions"], set(spec.variables_of(question.player)))
        inputs = [bdd.cube({index: index in true for index in read}) for true in refutation["inputs"]]
        cases = {key: (sample, guards[applied]) for key, (sample, applied) in enumerate(refutation["cases"])}
        require(all(sample >= 0 and applied != bdd.FALSE for sample, applied in cases.values()), "a case is malformed")
        demands.check_signal_steps(steps, hopes, inputs, cases, lambda guard: guards[1 if guard == ALWAYS else guard])
    else:
        demands.check_arena_steps(steps, hopes)
    names, families = refutation["variables"], refutation["families"]
    numbers = {tuple(name): number for number, name in enumerate(names, 1)}
    require(
        size <= 1 + len(names) + sum(len(f["witness"].get("needs", ())) for f in families), "the size is implausible"
    )
    judge = rules.Rules(
        demands, size, steps, hopes, refutation["decisions"], lambda *name: numbers.get(name, len(names) + 1)
    )
    for once in ("symmetry", "distance"):
        require(sum(family["rule"] == once for family in families) <= 1, f"the rule '{once}' may be used only once")
    for index, family in enumerate(families):
        require(family["rule"] in rules.NAMES, "a clause follows an unknown rule")
        stored = {frozenset(clause) for clause in family["clauses"]}
        require(
            all(type(lit) is int and 0 < abs(lit) <= len(names) for lit in itertools.chain(*stored)),
            "a literal has no name",
        )
        justified = getattr(judge, family["rule"])(index, family["witness"])
        stored.difference_update(map(frozenset, itertools.islice(justified, 100 * len(stored) + 100_000)))
        require(not stored, f"a clause does not follow from the rule '{family['rule']}'")
    check_proof([clause for family in families for clause in family["clauses"]], refutation["proof"], len(names))
