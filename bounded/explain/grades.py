"""What one machine gets, found by model checking it. The game may allow more."""

from collections.abc import Sequence

from attrs import frozen

from bounded.automata.automaton import Explorable
from bounded.automata.translator import Translation
from bounded.certificates.evidence import bare_witness
from bounded.explain.breaches import Breach, breaches_of
from bounded.games.explicit.translation import extend, threshold_automaton
from bounded.machines.machine import Machine, SignalMachine
from bounded.specs.objective import SYSTEM
from bounded.verify.explicit.closed_loop import Counterexample, Trial, rejected_play
from bounded.verify.explicit.product import build_board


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
            ranks = [max(known, rank * met) for known, met in zip(ranks, _enforces(machine, rank))]
    return ranks


def _enforces(machine: Machine, rank: int) -> list[bool]:
    if isinstance(machine, SignalMachine):
        return [play_below(machine, rank) is None]
    spec, player = machine.spec, machine.player
    board = build_board(spec, bare_witness(extend(spec, player, {rank: threshold_automaton(spec, rank, player)})))
    return [found == rank for found in Trial.on(board, machine).enforced()]


def play_below(machine: SignalMachine, rank: int) -> Counterexample | None:
    """A play of the machine that misses the rank. The automaton is built only as far as the machine leads."""
    spec, objective = machine.spec, machine.spec.objective
    automaton: Explorable
    if objective.automaton:
        automaton = threshold_automaton(spec, rank, machine.player)
    else:
        automaton = Translation(objective.threshold(rank, machine.player), spec.alphabet)
    return rejected_play(automaton, machine, f"this play misses the value {objective.rank_names(machine.player)[rank]}")
