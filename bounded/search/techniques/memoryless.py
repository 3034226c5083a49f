"""Guesses a machine without memory, over signals. That takes no game and no solver, so it is tried before they load.

Such a machine answers a constant input with a constant word. On those, every temporal operator is a Boolean one, so
the threshold becomes a relation between inputs and outputs that the machine must respect. The guess is the simplest
function within that relation. It may well fail on other inputs, and the judge decides.
"""

from collections.abc import Callable

from bounded.logic.formula import Formula
from bounded.logic.nnf import Normaliser, build, rewriter
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.search.state import SignalSearch
from bounded.search.technique import Technique, is_tuned
from bounded.specs.objective import opponent_of

_MOST_WIDTH, _MOST_SIGNALS = 12, 24  # beyond which one step of the guess may take longer than loading the rest
_ALLOWANCE = 40_000  # effort


def _applies(search: SignalSearch) -> bool:
    """A circuit is better made from a whole strategy, whose free choices are known."""
    spec = search.spec
    is_small = spec.objective.width <= _MOST_WIDTH and len(spec.order) <= _MOST_SIGNALS
    is_all = not (search.needs_game or search.start or search.method.for_circuit or spec.objective.automaton)
    return is_tuned(search) and is_small and is_all


@Technique("memoryless", SignalSearch, applies=_applies)
def guess_memoryless(search: SignalSearch) -> None:
    spec, player = search.spec, search.question.player
    threshold = Normaliser()(spec.objective.threshold(search.demanded_rank, player))
    relation = spec.alphabet.guard(on_constant_words(threshold), {})
    if spec.moves_first(player):
        relation = relation.forall(spec.manager.variables(spec.variables_of(opponent_of(player))))
    if relation.exists(spec.manager.variables(spec.variables_of(player))).valid():
        machine = DiagramMachine(spec, player, (relation,), (((spec.manager.true, 0),),))
        effort.within(_ALLOWANCE, lambda: search.consider(machine))


def on_constant_words(formula: Formula) -> Formula:
    """The letters that satisfy a normal form when they are repeated for ever."""

    def collapse(part: Formula, collapsed: Callable[[Formula], Formula]) -> Formula | None:
        if part.op in ("&", "|"):
            return None
        if part.op in ("W", "M"):
            return build("|" if part.op == "W" else "&", *map(collapsed, part.args))
        return collapsed(part.args[-1])

    return rewriter(collapse)(formula)
