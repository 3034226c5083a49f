"""The guarantees that a machine can break, each with a play that breaks it."""

from attrs import frozen

from bounded.explain.circuit_checks import CircuitProperty
from bounded.explain.properties import property_of
from bounded.explain.symbolic_checks import Ranking
from bounded.logic.formula import Formula, conjuncts, junction, make
from bounded.machines.circuit import CircuitMachine
from bounded.machines.machine import Machine
from bounded.verify.explicit.closed_loop import Counterexample


@frozen
class Breach:
    guarantee: str
    hard: bool
    assumptions_hold: bool  # on this play
    stem: tuple[str, ...]
    cycle: tuple[str, ...]


def violation(machine: Machine, formula: Formula, reason: str = "", ranking: Ranking = None) -> Counterexample | None:
    """A play of the machine that does not satisfy a plain LTL formula."""
    if isinstance(machine, CircuitMachine):
        return CircuitProperty(machine.spec, machine.player, formula, ranking).violation(machine, reason)
    return property_of(machine.spec, machine.player, formula, ranking=ranking).violation(machine, reason)


def breaches_of(machine: Machine, ranking: Ranking = None) -> tuple[Breach, ...]:
    """Plays on which the assumptions hold are preferred: those are the ones that surprise."""
    objective = machine.spec.objective.unexpanded
    assumed = objective.in_full(junction("&", objective.assumptions))
    duties = [(part, part, True) for part in (conjuncts(objective.hard) if objective.hard else ())]
    duties += [(part, objective.in_full(part), False) for part in objective.guarantees]
    breaches = []
    for written, meaning, hard in duties:
        if play := violation(machine, meaning, ranking=ranking):
            fair = violation(machine, make("->", assumed, meaning), ranking=ranking) if objective.assumptions else play
            play = fair or play
            breaches.append(
                Breach(machine.spec.show_formula(written), hard, fair is not None, play.prefix + play.stem, play.cycle)
            )
    return tuple(breaches)
