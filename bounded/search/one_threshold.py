"""What the techniques share that need no solved game, because one threshold of a plant is all that is asked."""

from collections.abc import Sequence
from typing import cast

from bounded.automata.automaton import Automaton
from bounded.base.errors import InternalError
from bounded.games.letter_graph import graph_of_automaton
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.search.job import Knowledge
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import Search, Verifier
from bounded.specs.boolean_plant import BooleanPlant
from bounded.verify.explicit.closed_loop import rejected_play


def demanded_rank(search: Search) -> int | None:
    """For the classical goal. Unless the question fixes it, it is known once the value is."""
    if search.question.at_least is not None:
        return search.question.at_least
    return search.known.values[0] if search.known.values else None


def needs_game(search: Search) -> bool:
    """The game alone gives values for adaptive goals, evidence for a certificate, and the reason `broken`."""
    if search.is_auxiliary:
        return False
    return not search.question.fixed_rank or search.method.certify or search.spec.objective.hard is not None


def view_of(search: Search, automaton: Automaton, player: str) -> PlantView:
    plant = cast(BooleanPlant, search.spec)
    return PlantView(plant, player, graph_of_automaton(automaton, plant, player), search.tuning)


def _require_accepted(machine: Machine, automata: Sequence[Automaton]) -> None:
    if any(rejected_play(automaton, cast(DiagramMachine, machine), "") for automaton in automata):
        raise InternalError("the verifier rejects a machine")


def verifier_of(search: Search, automata: Sequence[Automaton]) -> Verifier:
    """The automata together must accept the demanded threshold."""

    def verify(machine: Machine) -> Machine:
        _require_accepted(machine, automata)
        if demanded_rank(search) == search.spec.objective.top:
            search.tell_top_value()
        return machine

    return verify


def report_lost(search: Search, counter: Machine, automaton: Automaton) -> None:
    """The automaton accepts only words that miss the demanded threshold."""
    _require_accepted(counter, [automaton])
    values = [0] if demanded_rank(search) == 1 else None
    search.tell(Knowledge(values=values, exists=False, obstruction="value", counter_machine=counter))
