"""What the techniques share that need no solved game, because one threshold of a plant is all that is asked."""

from collections.abc import Sequence

from bounded.automata.automaton import Automaton
from bounded.automata.buchi import co_buchi
from bounded.base.errors import InternalError
from bounded.games.letter_graph import graph_of_automaton
from bounded.games.translation import given_automaton
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.search.job import Knowledge
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import PlantSearch, Verifier
from bounded.specs.spec import Spec
from bounded.verify.explicit.closed_loop import rejected_play


def universal_automaton(spec: Spec, rank: int, player: str) -> Automaton:
    return given_automaton(spec, player) or co_buchi(spec.objective.threshold(rank, player), spec.alphabet)


def view_of(search: PlantSearch, automaton: Automaton, player: str) -> PlantView:
    return PlantView(search.spec, player, graph_of_automaton(automaton, search.spec, player), search.tuning)


def _require_accepted(machine: Machine, automata: Sequence[Automaton]) -> None:
    assert isinstance(machine, DiagramMachine)
    if any(rejected_play(automaton, machine, "") for automaton in automata):
        raise InternalError("the verifier rejects a machine")


def verifier_of(search: PlantSearch, automata: Sequence[Automaton]) -> Verifier:
    """The automata together must accept the demanded threshold."""

    def verify(machine: Machine) -> Machine:
        _require_accepted(machine, automata)
        if search.demanded_rank == search.spec.objective.top:
            search.tell_top_value()
        return machine

    return verify


def report_lost(search: PlantSearch, counter: Machine, automaton: Automaton) -> None:
    """The automaton accepts only words that miss the demanded threshold."""
    _require_accepted(counter, [automaton])
    values = [0] if search.demanded_rank == 1 else None
    search.tell(Knowledge(values=values, exists=False, obstruction="value", counter_machine=counter))
