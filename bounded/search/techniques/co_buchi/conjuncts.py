"""A threshold as the co-Büchi automata of its conjuncts, each added once a candidate has violated it.

Fewer conjuncts only help the machine, so a refutation stands. A robust threshold is an implication for each degree of
each guarantee, and most of those hold by themselves once a few do, so their automata never enter the clauses.
"""

import itertools
from collections.abc import Callable, Container, Sequence

from bounded.automata.automaton import Automaton
from bounded.automata.buchi import co_buchi
from bounded.games.letter_graph import graph_of_automaton
from bounded.logic.approximations import of_one_polarity
from bounded.logic.formula import TRUE, Formula, subformulas
from bounded.logic.nnf import Normaliser, build
from bounded.logic.parts import demands_of
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.search.sat.one_size import Candidate
from bounded.search.sat.plant_view import PlantView
from bounded.search.side_by_side import LetterGraphs
from bounded.search.tuning import Tuning
from bounded.specs.boolean_plant import BooleanPlant
from bounded.verify.explicit.closed_loop import rejected_play

_MOST_CONJUNCTS = 100
_FIRST_ALLOWANCE, _GROWTH = 20_000, 4  # effort for one automaton
_BEFORE_MODEL_CHECKING = 300_000


def worst_inputs(threshold: Formula, inputs: Container[str]) -> dict[str, Formula]:
    """For each input of one polarity, the constant that harms the player most. A machine that acts as if it always
    read that constant has as many states, and still meets the threshold. So fixing them keeps the least size."""
    constants = of_one_polarity(Normaliser()(threshold), ())
    return {name: value for name, value in constants.items() if name in inputs}


def conjuncts_of(threshold: Formula) -> list[Formula]:
    """The shortest come first."""
    parts = demands_of(Normaliser()(threshold))
    groups = [build("&", *parts[start::_MOST_CONJUNCTS]) for start in range(min(len(parts), _MOST_CONJUNCTS))]
    return sorted(groups, key=lambda group: len(list(subformulas(group))))


class Conjuncts:
    """The automata, as far as they are built. Several views share them."""

    def __init__(
        self, plant: BooleanPlant, formulas: Sequence[Formula], holds: Callable[[DiagramMachine], bool]
    ) -> None:
        """`holds` model checks a machine against all of them."""
        self._plant, self._formulas, self._holds = plant, formulas, holds
        self._automata: dict[Formula, Automaton] = {}
        self._too_little: dict[Formula, int] = {}  # effort

    def violated(self, machine: DiagramMachine) -> Automaton | None:
        """Some automata are exponential, so before much is spent on one, the machine is model checked without it."""
        pending, is_checked = self._formulas, False
        for allowance in (_FIRST_ALLOWANCE * _GROWTH**power for power in itertools.count()):
            if allowance > _BEFORE_MODEL_CHECKING and not is_checked and not self._automata.keys() >= set(pending):
                if self._holds(machine):
                    return None
                is_checked = True
            unbuilt = []
            for formula in pending:
                if (automaton := self._within(allowance, formula)) is None:
                    unbuilt.append(formula)
                elif rejected_play(automaton, machine, ""):
                    return automaton
            if not (pending := unbuilt):
                break
        return None

    def _within(self, allowance: int, formula: Formula) -> Automaton | None:
        if formula not in self._automata and allowance > self._too_little.get(formula, 0):
            if automaton := effort.within(allowance, lambda: co_buchi(formula, self._plant.alphabet)):
                self._automata[formula] = automaton
            self._too_little[formula] = allowance
        return self._automata.get(formula)


class ConjunctView(PlantView):
    def __init__(
        self,
        plant: BooleanPlant,
        violated: Callable[[DiagramMachine], Automaton | None],
        player: str,
        tuning: Tuning,
        ignored: Container[str] = (),
    ) -> None:
        physics = graph_of_automaton(co_buchi(TRUE, plant.alphabet), plant, player)
        self._violated, self._graphs = violated, LetterGraphs(physics)
        super().__init__(plant, player, self._graphs.graph, tuning, ignored)

    def complete(self, candidate: Candidate) -> DiagramMachine | None:
        machine = super().complete(candidate)
        if machine is None or (automaton := self._violated(machine)) is None:
            return machine
        self.graph = self._graphs.add(graph_of_automaton(automaton, self.spec, self.player))
        return None
