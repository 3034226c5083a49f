"""Checks that no machine of a given size exists: every clause follows a rule, and the clauses clash.

Suppose that a machine of that size meets the goal. It gives each named variable a value (see `rules.py`), under
which all the clauses that the rules yield are true. The proof shows that no assignment does that. Steps, hopes,
families and clauses may all be left out, since fewer clauses are only easier to satisfy. The one exception is the
ways that a listed hope can take, which `Demands` requires in full.
"""

import itertools
from collections.abc import Callable, Container
from typing import Any

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Signals
from bounded.specs.question import Question
from bounded.verify.explicit.facts import Facts
from bounded.verify.rules import clauses as rules
from bounded.verify.rules.demands import ALWAYS, DEAD, DONE, Demands, Step
from bounded.verify.rules.proof import check_proof
from bounded.verify.witness import NO_LIMIT, integer, integers, require


def read_diagrams(decisions: Any, allowed: Container[int]) -> list[Bdd]:
    """Establishes that each diagram is a function of the allowed variables alone. A decision is read as
    if-then-else on earlier ones, here and in the rule `guards`, so it need be neither ordered nor reduced."""
    rows = integers(decisions, 0, NO_LIMIT, "a decision", columns=3).tolist()
    for number, (index, low, high) in enumerate(rows, 2):
        require(index in allowed and max(low, high) < number, "a decision diagram is malformed")
    return bdd.rebuild(rows)


def check_refutation(facts: Facts, question: Question, refutation: Any, size: int) -> None:
    require(refutation["states"] == size, "the refutation is for another size")
    names, families = refutation["variables"], refutation["families"]
    # Only a guard against endless work: a real refutation has a variable or a need for each state.
    needs = sum(len(family["witness"].get("needs", ())) for family in families)
    require(size <= 1 + len(names) + needs, "the size is implausible")
    # Each variable has at most one meaning. Of two with the same name, the rules yield only the later; a name that
    # is not listed gets a number that no stored clause may use.
    numbers = {tuple(name): number for number, name in enumerate(names, 1)}
    judge = read_rules(facts, question, refutation, size, lambda *name: numbers.get(name, len(names) + 1))
    # Two orders of the states could contradict each other, and two distances would share `hope` and `via`.
    for once in ("symmetry", "distance"):
        require(sum(family["rule"] == once for family in families) <= 1, f"the rule '{once}' may be used only once")
    for index, family in enumerate(families):
        _check_family(judge, index, family, len(names))
    check_proof([clause for family in families for clause in family["clauses"]], refutation["proof"], len(names))


def read_rules(
    facts: Facts, question: Question, refutation: Any, size: int, variable: Callable[..., int]
) -> rules.Rules:
    """Establishes what the rules take for granted: each step is one of the game, and no hope lacks a way."""
    demands, spec = Demands(facts, question), facts.board.spec
    steps = _read_steps(refutation["steps"], DEAD, "a step")
    hopes: dict[int, list[Step]] = {}
    for node, rows in refutation["hopes"]:
        integer(node, 0, len(demands.hoping), "the node of a hope")
        require(demands.hoping[node], "hope is demanded where there is none")
        require(node not in hopes, "the hopes of a node are given twice")
        hopes[node] = _read_steps(rows, DONE, "a hope")
    # A way to an offer stays among the listed nodes until it counts as arriving.
    for step in itertools.chain(*hopes.values()):
        require(step.target in hopes or step.target == DONE, "a hope leads nowhere")
    if isinstance(spec, Signals):
        _check_over_signals(demands, spec, refutation, steps, hopes)
    else:
        demands.check_arena_steps(steps, hopes)
    return rules.Rules(demands, size, steps, hopes, refutation["decisions"], variable)


def _read_steps(rows: Any, least: int, what: str) -> list[Step]:
    steps = [Step(*row) for row in integers(rows, least, NO_LIMIT, what, columns=len(Step._fields)).tolist()]
    require(all(step.guard >= ALWAYS for step in steps), f"the guard of {what} is out of range")
    return steps


def _check_over_signals(
    demands: Demands, spec: Signals, refutation: Any, steps: list[Step], hopes: dict[int, list[Step]]
) -> None:
    player = demands.question.player
    # A guard speaks only of the machine's outputs, and a sample is one whole input.
    guards = read_diagrams(refutation["decisions"], set(spec.variables_of(player)))
    read = spec.variables_of(opponent_of(player))
    inputs = [bdd.cube({index: index in true for index in read}) for true in refutation["inputs"]]
    # Each update key stands for some letter, so that every machine has a next state for it.
    cases = {}
    for key, (sample, applied) in enumerate(integers(refutation["cases"], 0, NO_LIMIT, "a case", columns=2).tolist()):
        require(sample < len(inputs) and guards[applied] != bdd.FALSE, "a case is malformed")
        cases[key] = (sample, guards[applied])
    demands.check_signal_steps(steps, hopes, inputs, cases, lambda guard: guards[1 if guard == ALWAYS else guard])


def _check_family(judge: rules.Rules, index: int, family: Any, variables: int) -> None:
    """Establishes that the family's rule yields each of its clauses."""
    require(family["rule"] in rules.NAMES, "a clause follows an unknown rule")
    literals = itertools.chain.from_iterable(family["clauses"])
    require(
        all(type(literal) is int and 0 < abs(literal) <= variables for literal in literals), "a literal has no name"
    )
    unjustified = {frozenset(clause) for clause in family["clauses"]}
    justified = getattr(judge, family["rule"])(index, family["witness"])
    # A rule checks what a clause rests on before it yields that clause, so stopping it early is safe.
    unjustified.difference_update(map(frozenset, itertools.islice(justified, 100 * len(unjustified) + 100_000)))
    require(not unjustified, f"a clause does not follow from the rule '{family['rule']}'")
