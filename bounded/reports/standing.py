"""How a run stands after a step, in words: for `monitor`, `simulate` and the report's banner."""

from collections.abc import Sequence
from typing import Protocol

from bounded.reports.text import count
from bounded.specs.margins import Margin
from bounded.specs.objective import FAILS, LTL, NOMINAL, SYSTEM
from bounded.specs.spec import Spec

RECOVERY_LOST = (
    "Recovery is lost for good, unless the environment helps: even without another fault, "
    "no machine can make sure that the guarantees return."
)
ONE_LOST, SEVERAL_LOST = "The hard constraint {} cannot be enforced.", "The hard constraints {} cannot all be enforced."


class Standing(Protocol):
    @property
    def value(self) -> str | None: ...
    @property
    def margin(self) -> Margin: ...
    @property
    def violates(self) -> Sequence[str]: ...
    @property
    def lost(self) -> Sequence[str]: ...


def has_lost_recovery(has_margins: bool, value: str | None, margin: Margin) -> bool:
    return has_margins and value == NOMINAL and margin is None


def lost_constraints(lost: Sequence[str]) -> str:
    return (ONE_LOST if len(lost) == 1 else SEVERAL_LOST).format("; ".join(lost))


def marks(has_margins: bool, before: Standing | None, now: Standing) -> list[str]:
    """What is news at a step, besides a fault and a bad move."""
    found = [f"violates {' and '.join(now.violates)}"] * bool(now.violates)
    if now.lost and now.lost != (before and before.lost):
        found.append(f"broken: {'not all of ' * (len(now.lost) > 1)}{'; '.join(now.lost)}")
    was_lost = before and has_lost_recovery(has_margins, before.value, before.margin)
    if has_lost_recovery(has_margins, now.value, now.margin) and not was_lost:
        found.append("recovery is lost")
    return found


def outlook(spec: Spec, value: str, margin: Margin) -> tuple[str, bool]:
    """What the system's value and margin mean for the rest of a run, and whether that is cause for alarm.
    The value `broken` is told by its constraints."""
    if has_lost_recovery(spec.objective.has_margins(SYSTEM), value, margin):
        return RECOVERY_LOST, True
    if value == FAILS:
        return "Unless an assumption fails, no machine can make sure that this run meets all guarantees.", True
    if value == "0000":
        degree = " to any degree" * (spec.objective.logic != LTL)
        return f"No machine can make sure that this run meets the specification{degree}.", True
    if margin is None or not spec.objective.invariants:
        return "", False
    if isinstance(margin, str):
        return "Recovery is possible after any finite number of faults.", False
    if margin:
        return f"Recovery is possible after up to {count(margin, 'more fault')}.", False
    return "Recovery is possible, but one more fault can be too many.", False
