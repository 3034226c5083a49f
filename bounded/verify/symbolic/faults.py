"""Checks the automaton of faults against the definition, by the sets of recent letters that lead to each state."""

import functools

from bounded.automata.automaton import Automaton
from bounded.bdd.operations import Bdd
from bounded.logic.bounds import opened
from bounded.logic.formula import Formula
from bounded.runtime.effort import spend
from bounded.specs.margins import FAULTS
from bounded.specs.spec import Spec
from bounded.specs.watched import counted_invariants
from bounded.verify.symbolic.truths import CONNECTIVES
from bounded.verify.witness import require


def check_fault_automaton(spec: Spec, automaton: Automaton, key: int = FAULTS) -> None:
    """Establishes that on every run the colour is 1 at the faults, or the violations of that key, and 0 elsewhere.

    A *history* gives the letters 1 to d steps back, and for each whether there was such a step yet."""
    alphabet, manager, invariants = spec.alphabet, spec.manager, counted_invariants(spec)[key]
    deepest = max((invariant.depth for invariant in invariants), default=0)
    bits = range(alphabet.width)

    def past(name: object, back: int) -> int:
        return manager.number(("history", name, back))

    def letter_at(back: int) -> list[int]:
        return [past(bit, back) for bit in bits]

    for name in ("began", *bits):  # the copies of one bit stand together
        for back in range(deepest + 1):
            past(name, back)
    copies = [
        manager.substitution(dict(zip(bits, map(manager.variable, letter_at(back))))) for back in range(deepest + 1)
    ]

    @functools.cache
    def truth(part: Formula, back: int) -> Bdd:
        if part.op == "atom":
            return copies[back](alphabet.atoms.get(part.name, manager.false))
        op, operands = opened(part)
        args = [truth(arg, back - ahead) for arg, ahead in operands]
        if op in CONNECTIVES:
            return CONNECTIVES[op](*args)
        return manager.all_of(args) if op in ("&", "true") else manager.any_of(args)

    fault = manager.any_of(
        manager.variable(past("began", each.depth)) & ~truth(each.body, each.depth) for each in invariants
    )
    oldest = manager.variables([past("began", deepest), *letter_at(deepest)])
    older = manager.substitution(
        {
            past(name, back): manager.variable(past(name, back + 1))
            for name in ("began", *bits)
            for back in range(deepest)
        }
    )
    now = manager.variable(past("began", 0))
    histories = {0: manager.cube({past("began", back): False for back in range(1, deepest + 1)})}
    todo = {0: None}
    while todo:
        state, _ = todo.popitem()
        for guard, colour, target in automaton.rows[state]:
            spend(10)
            steps = histories[state] & now & copies[0](guard)
            wrong = steps & (~fault if colour == 1 else fault)
            require(colour in (0, 1) and not wrong.satisfiable(), "the automaton of the faults is wrong")
            known = histories.get(target, manager.false)
            if (more := known | older(steps.exists(oldest))) != known:
                histories[target], todo[target] = more, None
