"""The operators that count steps, `X[n]`, `F[a:b]` and `G[a:b]`: how they are spelled and what they stand for."""

import re
from typing import NamedTuple

from bounded.base.errors import InputError
from bounded.base.limits import MAX_NESTING
from bounded.logic.formula import Formula, junction, make

# A `!` asks for a strong next, which on infinite words is the plain one.
_INSIDE = r"\s*!?\s*(?P<first>[0-9]*)\s*(?:(?P<separator>:|\.\.|,|to)\s*(?P<last>[0-9]*|\$|inf)\s*)?!?\s*"
BOUNDED = re.compile(rf"(?P<letters>[GFX]++)\s*\[(?!\s*\])(?=[^\]]{{1,80}}\]){_INSIDE}\]")
FORMS = "X[n], F[a:b] and G[a:b], with whole numbers"


class Steps(NamedTuple):
    """An operator that counts steps."""

    op: str  # X, F or G
    first: int
    last: int | None  # None: no end

    def __str__(self) -> str:
        if self.op == "X":
            return f"X[{self.first}]"
        return f"{self.op}[{self.first}:{'' if self.last is None else self.last}]"


def is_well_formed(match: re.Match[str]) -> bool:
    if match["letters"].endswith("X"):
        return not match["separator"]
    return bool(match["separator"] and match["first"])


def read_steps(match: re.Match[str]) -> Steps:
    if not is_well_formed(match):
        raise InputError(f"'{match[0]}' is no operator; those that count steps are {FORMS}")
    first = int(match["first"] or 1)
    last: int | None = first
    if match["separator"]:
        last = int(match["last"]) if match["last"].isdigit() else None
    if max(first, last or 0) > MAX_NESTING:
        raise InputError(f"a number of steps must be between 0 and {MAX_NESTING:,}")
    if last is not None and last < first:
        raise InputError(f"the range of '{match[0]}' is empty; write the smaller number first")
    return Steps(match["letters"][-1], first, last)


def within(steps: Steps, operand: Formula) -> Formula:
    """The disjunction (for F) or the conjunction of `X[k] operand` over the steps."""
    delayed = [make(steps.op, operand) if steps.last is None else operand]
    for _ in range(steps.first if steps.last is None else steps.last):
        delayed.append(make("X", delayed[-1]))
    return junction("|" if steps.op == "F" else "&", delayed[steps.first :])
