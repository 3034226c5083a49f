"""Bounded synthesis as Finkbeiner and Schewe define it: annotate a universal co-Büchi automaton of the threshold.

A machine meets the threshold exactly if no run of that automaton on its plays takes a rejecting edge again and again.
The product of the two is finite, so that is the absence of a reachable rejecting cycle, which the annotation states.
Nothing is determinised, and no game is solved.
"""

import functools
from collections.abc import Callable
from typing import cast

from bounded.automata.automaton import Automaton
from bounded.automata.buchi import co_buchi
from bounded.base.errors import InternalError
from bounded.games.translation import given_automaton
from bounded.logic.formula import replace_atoms
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime.scheduler import UPPER
from bounded.search.one_threshold import demanded_rank, verifier_of, view_of
from bounded.search.sat.plant_view import PlantView
from bounded.search.sat.sizes import try_each_size, try_larger_sizes
from bounded.search.state import Search, Verifier
from bounded.search.techniques.co_buchi.conjuncts import Conjuncts, ConjunctView, conjuncts_of, worst_inputs
from bounded.search.tuning import TEXTBOOK
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from bounded.specs.spec import Spec


def universal_automaton(spec: Spec, rank: int, player: str) -> Automaton:
    return given_automaton(spec, player) or co_buchi(spec.objective.threshold(rank, player), spec.alphabet)


def annotate_threshold(search: Search) -> None:
    new_view, verify = _by_conjuncts(search) or _as_a_whole(search)
    if search.tuning is not TEXTBOOK and not search.is_solved:
        search.scheduler.start(
            lambda: try_larger_sizes(search, new_view(), verify),
            UPPER,
            weight=0.5,
            ready=lambda: bool(search.known.exists),
        )
    try_each_size(search, new_view(), verify, search.solver)


def _as_a_whole(search: Search) -> tuple[Callable[[], PlantView], Verifier]:
    player, rank = search.question.player, demanded_rank(search)
    assert rank
    automaton = universal_automaton(search.spec, rank, player)
    return lambda: view_of(search, automaton, player), verifier_of(search, [automaton])


def _by_conjuncts(search: Search) -> tuple[Callable[[], PlantView], Verifier] | None:
    spec, player, rank = cast(BooleanPlant, search.spec), search.question.player, demanded_rank(search)
    assert rank
    if search.tuning is TEXTBOOK or spec.objective.automaton:
        return None
    threshold = spec.objective.threshold(rank, player)
    fixed = {} if spec.has_physics else worst_inputs(threshold, spec.signals_of(opponent_of(player)))
    if len(formulas := conjuncts_of(threshold)) == 1 and not fixed:
        return None
    holds = functools.lru_cache(1)(lambda machine: all(search.grader.threshold(rank).holds_from(machine)))
    real, note_value = Conjuncts(spec, formulas, holds), verifier_of(search, [])
    asked = Conjuncts(spec, conjuncts_of(replace_atoms(threshold, fixed)), holds) if fixed else real

    def verify(machine: Machine) -> Machine:
        if real.violated(cast(DiagramMachine, machine)):
            raise InternalError("the verifier rejects a machine")
        return note_value(machine)

    return lambda: ConjunctView(asked, player, search.tuning, fixed), verify
