"""The operators that count steps, `X[n]`, `F[a:b]` and `G[a:b]`: how they are spelled and what they stand for."""

import re
from collections.abc import Iterator

from bounded.base.errors import InputError
from bounded.base.limits import MAX_HISTORY, MAX_STEPS
from bounded.logic.formula import Formula, junction, make, steps_of, subformulas

# A `!` asks for a strong next, which on infinite words is the plain one.
_INSIDE = r"\s*!?\s*(?P<first>[0-9]*)\s*(?:(?P<separator>:|\.\.|,|to)\s*(?P<last>[0-9]*|\$|inf)\s*)?!?\s*"
BOUNDED = re.compile(rf"(?P<letters>[GFX]++)\s*\[(?!\s*\])(?=[^\]]{{1,80}}\]){_INSIDE}\]")
FORMS = "X[n], F[a:b] and G[a:b], with whole numbers"
JUNCTIONS = {"X": "&", "F": "|", "G": "&"}

_NESTED = 4  # operators of the greatest length, one inside the other, can still be written out


class TooLongError(InputError, MemoryError):
    """A formula cannot be taken step by step. As after a lack of memory, other ways to an answer go on."""

    op = ""  # the operator to blame


def is_well_formed(match: re.Match[str]) -> bool:
    if match["letters"].endswith("X"):
        return not match["separator"]
    return bool(match["separator"] and match["first"])


def read_operator(match: re.Match[str]) -> str:
    """In its plain spelling."""
    if not is_well_formed(match):
        raise InputError(f"'{match[0]}' is no operator; those that count steps are {FORMS}")
    first = int(match["first"] or 1)
    last: int | None = first
    if match["separator"]:
        last = int(match["last"]) if match["last"].isdigit() else None
    if max(first, last or 0) > MAX_STEPS:
        raise InputError(f"a number of steps must be between 0 and {MAX_STEPS:,}")
    if last is not None and last < first:
        raise InputError(f"the range of '{match[0]}' is empty; write the smaller number first")
    return operator(match["letters"][-1], first, last)


def operator(letter: str, first: int, last: int | None) -> str:
    return f"X[{first}]" if letter == "X" else f"{letter}[{first}:{'' if last is None else last}]"


def applied(op: str, operand: Formula) -> Formula:
    """An operator that counts steps, as it is read. One that counts none leaves its operand as it is."""
    steps = steps_of(op)
    operand = make(op[0], operand) if op.endswith(":]") else operand
    return make(op, operand) if steps and steps.last else operand


def opened(part: Formula) -> tuple[str, Iterator[tuple[Formula, int]]]:
    """Of a bounded formula that is no atom: a connective, and its operands, each with the steps that it lies ahead."""
    if steps := part.steps:
        return JUNCTIONS[steps.op], ((part.args[0], ahead) for ahead in range(steps.first, steps.last + 1))
    is_next = part.op == "X"
    return "&" if is_next else part.op, ((arg, int(is_next)) for arg in part.args)


def is_too_long(formula: Formula) -> bool:
    """To be written out, or read from a history."""
    return formula.longest > MAX_HISTORY or (formula.longest > 0 and formula.ahead > _NESTED * MAX_HISTORY)


def require_short(formula: Formula) -> None:
    if is_too_long(formula):
        op = next(part.op for part in subformulas(formula) if part.steps and part.steps.last == formula.longest)
        error = TooLongError(f"'{op}' would have to be taken step by step here, and that ends at {MAX_HISTORY:,} steps")
        error.op = op
        raise error


def written_out(part: Formula, operand: Formula | None = None) -> Formula:
    """Its own operator as nested `X`, over its own operand or another."""
    assert part.steps
    require_short(part)
    delayed = [operand or part.args[0]]
    for _ in range(part.steps.last):
        delayed.append(make("X", delayed[-1]))
    return junction(JUNCTIONS[part.steps.op], delayed[part.steps.first :])


def unfolded(formula: Formula) -> Formula:
    """As if each operator that is not too long had been written out in the text."""
    new: dict[Formula, Formula] = {}
    for part in subformulas(formula) if formula.longest else ():
        if part.steps and not is_too_long(part):
            new[part] = written_out(part, new.get(part.args[0]))
        elif part.longest:
            args = [(new.get(arg, arg), arg.steps) for arg in part.args]
            flat = (
                each for arg, steps in args for each in (arg.args if steps and arg.op == part.op in "&|" else [arg])
            )
            new[part] = make(part.op, *flat)
    return new.get(formula, formula)
