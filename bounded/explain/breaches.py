"""The guarantees that a machine can break, each with a play that breaks it."""

from attrs import frozen

from bounded.logic.formula import junction, make
from bounded.machines.machine import Machine
from bounded.verify.model_checker import ModelChecker


@frozen
class Breach:
    guarantee: str
    hard: bool
    assumptions_hold: bool  # on this play
    stem: tuple[str, ...]
    cycle: tuple[str, ...]


def breaches_of(machine: Machine, checker: ModelChecker) -> tuple[Breach, ...]:
    """Plays on which the assumptions hold are preferred: those are the ones that surprise."""
    objective = machine.spec.objective.unexpanded
    assumed = objective.in_full(junction("&", objective.assumptions))
    duties = [(part, part, True) for part in objective.hard_lines]
    duties += [(part, objective.in_full(part), False) for part in objective.guarantees]
    breaches = []
    for written, meaning, hard in duties:
        if play := checker.property_of(meaning).violation(machine):
            fair = (
                checker.property_of(make("->", assumed, meaning)).violation(machine) if objective.assumptions else play
            )
            play = fair or play
            breaches.append(
                Breach(machine.spec.show_formula(written), hard, fair is not None, play.prefix + play.stem, play.cycle)
            )
    return tuple(breaches)
