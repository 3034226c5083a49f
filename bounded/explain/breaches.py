"""The guarantees that a machine can break, each with a play that breaks it."""

from attrs import frozen

from bounded.automata.translator import Translation
from bounded.certificates.evidence import bare_witness
from bounded.games.explicit.translation import automaton_for, extend
from bounded.logic.formula import Formula, conjuncts, junction, make
from bounded.logic.printer import show
from bounded.machines.machine import Machine, SignalMachine
from bounded.verify.explicit.closed_loop import Counterexample, Trial, rejected_play
from bounded.verify.explicit.product import build_board


@frozen
class Breach:
    guarantee: str
    hard: bool
    assumptions_hold: bool  # on this play
    stem: tuple[str, ...]
    cycle: tuple[str, ...]


def violation(machine: Machine, formula: Formula, reason: str = "") -> Counterexample | None:
    """A play of the machine that does not satisfy a plain LTL formula."""
    spec = machine.spec
    if isinstance(machine, SignalMachine):
        return rejected_play(Translation(formula, spec.alphabet), machine, reason)
    board = build_board(spec, bare_witness(extend(spec, machine.player, {1: automaton_for(spec, formula)})))
    trial = Trial.on(board, machine)
    return trial.losing_play(trial.roots, board.colours[1][trial.runs.node], reason)


def breaches_of(machine: Machine) -> tuple[Breach, ...]:
    """Plays on which the assumptions hold are preferred: those are the ones that surprise."""
    objective = machine.spec.objective
    assumed = objective.in_full(junction("&", objective.assumptions))
    duties = [(part, part, True) for part in (conjuncts(objective.hard) if objective.hard else ())]
    duties += [(part, objective.in_full(part), False) for part in objective.guarantees]
    breaches = []
    for written, meaning, hard in duties:
        if play := violation(machine, meaning):
            fair = violation(machine, make("->", assumed, meaning)) if objective.assumptions else play
            play = fair or play
            breaches.append(Breach(show(written, 300), hard, fair is not None, play.prefix + play.stem, play.cycle))
    return tuple(breaches)
