"""A circuit that guesses why a word satisfies a formula. It uses none of the automata that the claim was found with.

Each part of the formula in negation normal form has a wire that says that it is *asked* to hold now. A part passes the
question on to its operands, now or through a latch. A free input picks a disjunct, or the step at which an eventuality
is met. The word satisfies the formula exactly if the inputs can be set so that no condition is asked for in vain, and
no eventuality is put off for ever.
"""

import functools
from collections.abc import Callable, Mapping

from bounded.certificates.export.sketch import Sketch
from bounded.logic.formula import LEAST_FIXPOINTS, Formula, subformulas
from bounded.logic.nnf import Normaliser, build
from bounded.machines.netlist import FALSE, TRUE

_MOST_CASES = 300


def cases_of(formula: Formula) -> list[Formula]:
    """Normal forms whose disjunction it is. A model checker refutes them one by one far sooner than all at once."""

    @functools.cache
    def cases(part: Formula) -> list[Formula]:
        found = [part]
        if part.op == "|" and part.temporal:
            found = [case for arg in part.args for case in cases(arg)]
        elif part.op == "&" and part.temporal:
            widest = max(part.args, key=lambda arg: len(cases(arg)))
            found = [build("&", *(arg for arg in part.args if arg is not widest), case) for case in cases(widest)]
        return list(dict.fromkeys(found)) if len(found) <= _MOST_CASES else [part]

    return cases(Normaliser()(formula))


def evaluator(sketch: Sketch, atom: Callable[[str, int], int]) -> Callable[[Formula, int], int]:
    """For normal forms whose only temporal operator is X: the value so many steps ago, given that of the atoms."""

    @functools.cache
    def value(part: Formula, age: int) -> int:
        if part.op == "atom":
            return atom(part.name, age)
        args = [value(arg, age - (part.op == "X")) for arg in part.args]
        return args[0] ^ 1 if part.op == "!" else (sketch.any_of if part.op in ("|", "false") else sketch.all_of)(args)

    return value


def witnessing(sketch: Sketch, root: Formula, start: int, atoms: Mapping[str, int]) -> list[int]:
    """Wires that can all hold again and again exactly if a normal form holds at the one step with `start`."""
    value = evaluator(sketch, lambda name, _: atoms[name])
    asked, in_vain, recurring = {root: start}, FALSE, []

    def ask(part: Formula, when: int) -> None:
        asked[part] = sketch.either(asked.get(part, FALSE), when)

    def picks(part: Formula) -> int:
        """A condition on the letter is best taken whenever it holds."""
        return sketch.free("a guess") if part.temporal else value(part, 0)

    for part in reversed(subformulas(root)):
        if (now := asked.get(part, FALSE)) == FALSE:
            continue
        if not part.temporal:
            in_vain = sketch.either(in_vain, sketch.both(now, value(part, 0) ^ 1))
        elif part.op == "&":
            for arg in part.args:
                ask(arg, now)
        elif part.op == "|":
            *others, last = sorted(part.args, key=lambda arg: arg.temporal)
            for arg in others:
                ask(arg, sketch.both(now, chosen := picks(arg)))
                now = sketch.both(now, chosen ^ 1)
            ask(last, now)
        elif part.op == "X":
            ask(part.args[0], sketch.delayed(now))
        else:
            pending = sketch.latch()
            now, ends = sketch.either(now, pending), FALSE
            if part.op != "G":
                ender = part.args[0 if part.op in "RM" else -1]
                ask(ender, sketch.both(now, ends := picks(ender)))
            sketch.feed(pending, goes_on := sketch.both(now, ends ^ 1))
            if part.op != "F":
                ask(*((part.args[0], goes_on) if part.op in "UW" else (part.args[-1], now)))
            if part.op in LEAST_FIXPOINTS:
                recurring.append(goes_on ^ 1)
    return [wire for wire in (*recurring, sketch.ever(in_vain) ^ 1) if wire != TRUE]
