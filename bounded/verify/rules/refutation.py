"""Checks that no machine of a given size exists: every clause follows a rule, and the clauses clash.

Suppose that a machine of that size meets the goal. It gives each named variable a value (see `clauses.py`), under
which all the clauses that the rules yield are true. The proof shows that no assignment does that. Steps, weak steps,
families and clauses may all be left out, since fewer clauses are only easier to satisfy. The one exception is the
weak steps of a listed node, which `Demands` requires in full.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

from bounded.specs.arena import Arena
from bounded.specs.question import Question
from bounded.verify.explicit.facts import Facts
from bounded.verify.rules.arena_demands import ArenaDemands
from bounded.verify.rules.clauses import Rules
from bounded.verify.rules.demands import ALWAYS, DEAD, DONE, DemandedStep, Demands
from bounded.verify.rules.plant_demands import PlantDemands
from bounded.verify.rules.proof import check_proof
from bounded.verify.rules.window import WindowDemands, WindowRules
from bounded.verify.witness import NO_LIMIT, integer, integers, require


def check_refutation(facts: Facts, question: Question, refutation: Any, size: int) -> None:
    _check(partial(read_rules, facts, question), refutation, size)


def check_on_window(demands: WindowDemands, refutation: Any, size: int) -> None:
    _check(partial(rules_on, demands, WindowRules), refutation, size)


def _check(rules_of: Callable[[Any, int, Callable[..., int]], Rules], refutation: Any, size: int) -> None:
    require(refutation["states"] == size, "the refutation is for another size")
    names, families = refutation["variables"], refutation["families"]
    # Only a guard against endless work: a real refutation has a variable or one of these parts for each state.
    needs = sum(
        len(family["witness"].get(part, ())) for family in families for part in ("needs", "situations", "stages")
    )
    require(size <= 1 + len(names) + needs, "the size is implausible")
    # Each variable has at most one meaning. Of two with the same name, the rules yield only the later; a name that
    # is not listed gets a number that no stored clause may use.
    numbers = {tuple(name): number for number, name in enumerate(names, 1)}
    judge = rules_of(refutation, size, lambda *name: numbers.get(name, len(names) + 1))
    # Two orders of the states could contradict each other, and two distances would share `hope` and `via`.
    rules = [family["rule"] for family in families]
    for once in ("symmetry", "clique", "distance"):
        require(rules.count(once) <= 1, f"the rule '{once}' may be used only once")
    require("clique" not in rules or "symmetry" not in rules, "a pinned clique excludes the rule 'symmetry'")
    for index, family in enumerate(families):
        _check_family(judge, index, family, len(names))
    check_proof([clause for family in families for clause in family["clauses"]], refutation["proof"], len(names))


def read_rules(facts: Facts, question: Question, refutation: Any, size: int, variable: Callable[..., int]) -> Rules:
    demands = (ArenaDemands if isinstance(facts.product.spec, Arena) else PlantDemands)(facts, question)
    return rules_on(demands, Rules, refutation, size, variable)


def rules_on(demands: Demands, rules: type[Rules], refutation: Any, size: int, variable: Callable[..., int]) -> Rules:
    """Establishes what the rules take for granted: each step is one of the game, and no node lacks a weak step."""
    steps = _read_steps(refutation["steps"], DEAD, "a step")
    weak_steps: dict[int, list[DemandedStep]] = {}
    for node, rows in refutation["hopes"]:
        integer(node, 0, len(demands.awaiting), "the node of a weak step")
        require(demands.awaiting[node], "an offer is demanded where none is awaited")
        require(node not in weak_steps, "the weak steps of a node are given twice")
        weak_steps[node] = _read_steps(rows, DONE, "a weak step")
    # A way to an offer stays among the listed nodes until it counts as arriving.
    for step in itertools.chain(*weak_steps.values()):
        require(step.target in weak_steps or step.target == DONE, "a weak step leads nowhere")
    demands.check_steps(refutation, steps, weak_steps)
    return rules(demands, size, steps, weak_steps, refutation["decisions"], variable)


def _read_steps(rows: Any, least: int, what: str) -> list[DemandedStep]:
    steps = [
        DemandedStep(*row) for row in integers(rows, least, NO_LIMIT, what, columns=len(DemandedStep._fields)).tolist()
    ]
    require(all(step.guard >= ALWAYS for step in steps), f"the guard of {what} is out of range")
    return steps


def _check_family(judge: Rules, index: int, family: Any, variables: int) -> None:
    """Establishes that the family's rule yields each of its clauses."""
    require(family["rule"] in judge.names, "a clause follows an unknown rule")
    literals = itertools.chain.from_iterable(family["clauses"])
    require(
        all(type(literal) is int and 0 < abs(literal) <= variables for literal in literals), "a literal has no name"
    )
    unjustified = {frozenset(clause) for clause in family["clauses"]}
    justified = getattr(judge, family["rule"])(index, family["witness"])
    # A rule checks what a clause rests on before it yields that clause, so stopping it early is safe.
    unjustified.difference_update(map(frozenset, itertools.islice(justified, 100 * len(unjustified) + 100_000)))
    require(not unjustified, f"a clause does not follow from the rule '{family['rule']}'")
