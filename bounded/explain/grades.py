"""What one machine gets, found by model checking it. The game may allow more."""

from collections.abc import Sequence

from attrs import frozen

from bounded.explain.breaches import Breach, breaches_of
from bounded.explain.properties import threshold_of
from bounded.machines.machine import Machine
from bounded.specs.objective import SYSTEM
from bounded.verify.explicit.closed_loop import Counterexample


@frozen
class Grade:
    enforces: tuple[int, ...]  # a rank for each initial vertex
    breaches: tuple[Breach, ...] = ()


def grade_of(machine: Machine, enforces: Sequence[int] | None = None, at_least: int = 0) -> Grade:
    """The caller may know the ranks that the machine enforces, or a lower bound on them."""
    ranks = tuple(enforced_ranks(machine, at_least) if enforces is None else enforces)
    falls_short = machine.player == SYSTEM and min(ranks) < machine.spec.objective.top
    return Grade(ranks, breaches_of(machine) if falls_short else ())


def enforced_ranks(machine: Machine, at_least: int = 0) -> list[int]:
    spec = machine.spec
    ranks = [at_least] * len(spec.initial_names)
    for rank in range(spec.objective.top, at_least, -1):
        if min(ranks) < rank:
            met = threshold_of(spec, machine.player, rank).holds_from(machine)
            ranks = [max(known, rank) if is_met else known for known, is_met in zip(ranks, met)]
    return ranks


def play_below(machine: Machine, rank: int) -> Counterexample | None:
    """A play of the machine that misses the rank."""
    name = machine.spec.objective.rank_names(machine.player)[rank]
    return threshold_of(machine.spec, machine.player, rank).violation(machine, f"this play misses the value {name}")
