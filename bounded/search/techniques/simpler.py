"""Decides one threshold over signals by way of simpler formulas, each solved symbolically.

If the system wins a stronger formula, its machine is a candidate, and is verified against the real one. If it loses a
weaker formula, it loses the real one, and the verifier confirms the opponent's strategy on the weaker one.
"""

from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING

from attrs import evolve

from bounded.base.errors import InternalError
from bounded.games.model_checking import model_checker
from bounded.games.solving import solve_symbolically
from bounded.games.symbolic.skeletons import Skeletons
from bounded.logic.approximations import Spine, prompt, shallow, with_abstract_inputs, with_fewer_signals
from bounded.logic.formula import Formula, atoms, make, subformulas
from bounded.logic.nnf import Normaliser
from bounded.logic.parts import Splitter
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER
from bounded.search.job import Knowledge
from bounded.search.one_threshold import has_wide_tree, news_of_loss, report_lost, verified_counter_machine
from bounded.search.state import SignalSearch
from bounded.search.technique import Technique, is_tuned
from bounded.search.techniques.circuit import offer_circuit_of_simpler
from bounded.search.verdicts import check_claim
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import LTL, SYSTEM, Objective
from bounded.specs.question import CLASSICAL, Question

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.verify.symbolic.checked_game import CheckedRegions

_MOST_COUNTER_STATES = 200
_FOR_A_HINT = 1_000_000  # effort for a machine that only says which parts to add
_VERY_WIDE = 200  # temporal subformulas
_SOON = 200_000  # effort
_FIRST_LEVELS = 2
_WORTH_FIXING = 0.2  # of the signals
_STEPS, _DEPTHS = (0, 1, 2, 4), (2, 4, 6, 8, 12, 16)


class _Game:
    """For a formula in negation normal form."""

    def __init__(self, search: SignalSearch, formula: Formula, has_machine: bool = True) -> None:
        """Unless it `has_machine`, the system's strategy is of no use for the real formula."""
        from bounded.games.symbolic.solved import SymbolicSolution

        self._search, self._plant, self.formula, self.has_machine = search, search.spec, formula, has_machine
        formula, self._fixed = with_fewer_signals(formula, set(search.spec.outputs))
        simpler = search.spec.changed(objective=Objective(formula, logic=LTL))
        ranking = search.product.ranking if search.product else None  # which sifting may have improved
        self.solution = SymbolicSolution(self._solved(simpler, Skeletons(search.translator), ranking), SYSTEM)
        self.is_won = self.solution.initial_values == [1]
        if self.is_won and has_machine:
            offer_circuit_of_simpler(search, self.solution.game, self._fixed)

    def _solved(self, plant: BooleanPlant, skeletons: Skeletons, ranking: list[int] | None) -> SymbolicGame:
        return solve_symbolically(plant, SYSTEM, skeletons, [1], required=1, ranking=ranking).game

    @functools.cached_property
    def checked(self) -> CheckedRegions:
        return self.solution.checked_regions(Question(CLASSICAL, "own", SYSTEM, 1))

    def machine(self) -> DiagramMachine | None:
        """The winner's, not yet verified. The opponent's is given up if it is large."""
        checked = self.checked
        if self.is_won:
            from bounded.search.techniques.symbolic.forgetting import first_draft

            return self._with_fixed_signals(first_draft(self.solution.game, checked, self._search.tuning).machine())
        found = self.solution.counter_machine(checked, _MOST_COUNTER_STATES)
        return found and self._with_fixed_signals(found)

    def _with_fixed_signals(self, machine: DiagramMachine) -> DiagramMachine:
        plant, normalise = self._plant, Normaliser()
        manager, own = plant.manager, set(machine.writes)
        fixed = {name: value for name, value in self._fixed.items() if name in own}
        bits = manager.variables(plant.position[name] for name in fixed)
        rule = manager.all_of(
            manager.named(name).equiv(plant.alphabet.guard(normalise(value), {})) for name, value in fixed.items()
        )
        emit = tuple(letters.exists(bits) & rule for letters in machine.emit)
        return evolve(machine, spec=plant, emit=emit)


class _ShallowGame(_Game):
    def _solved(self, plant: BooleanPlant, skeletons: Skeletons, ranking: list[int] | None) -> SymbolicGame:
        from bounded.games.symbolic.shallow import ShallowGame

        game = ShallowGame(plant, SYSTEM, skeletons, [1], ranking)
        for levels in itertools.count(_FIRST_LEVELS):
            if game.is_won_by(False, levels) or game.is_won_by(True, levels):
                break
        return game


def _threshold(search: SignalSearch) -> Formula:
    return Normaliser()(search.spec.objective.threshold(search.demanded_rank, SYSTEM))


def _report(search: SignalSearch, game: _Game) -> None:
    rank, method = search.demanded_rank, search.method
    if not game.is_won:
        check_claim(search, news_of_loss(search), lambda: game.checked.confirm())
        is_shown = search.known.is_confirmed and not (method.bare_verdict or search.is_auxiliary)
        with search.scheduler.alone():
            counter = effort.within(_FOR_A_HINT, lambda: _verified_counter(search, game)) if is_shown else None
        report_lost(search, counter)
        return
    if method.bare_verdict or method.must_check:
        check_claim(search, Knowledge(claim=True), lambda: game.solution.confirm_player(game.checked))
    if rank == search.spec.objective.top and not search.is_auxiliary:
        search.tell_top_value()
    search.tell(Knowledge(claim=True, exists=True, is_decided=True) if method.bare_verdict else Knowledge(claim=True))
    if not method.bare_verdict and game.has_machine and (machine := game.machine()):
        search.consider(machine.quickly_merged())


def _verified_counter(search: SignalSearch, game: _Game) -> Machine | None:
    machine = game.machine()
    return machine and verified_counter_machine(search, machine, search.demanded_rank)


def _applies(search: SignalSearch) -> bool:
    objective = search.spec.objective
    is_worth_it = not search.is_auxiliary or objective.logic == LTL or objective.width > _VERY_WIDE
    is_formula = not objective.automaton and not search.needs_game and search.question.player == SYSTEM
    return is_worth_it and is_formula and is_tuned(search)


def _is_hard(search: SignalSearch) -> bool:
    return search.scheduler.spent >= search.tuning.effort_until_hard


def _is_hard_to_translate(search: SignalSearch) -> bool:
    return search.spec.objective.width > _VERY_WIDE or (_is_hard(search) and search.product is None)


def _has_wide_tree(search: SignalSearch) -> bool:
    return _is_hard(search) and has_wide_tree(search)


def _is_open(search: SignalSearch) -> bool:
    return search.known.exists is None


def _may_be_lost(search: SignalSearch) -> bool:
    return not search.known.verdict


_way = functools.partial(
    Technique, "simpler", SignalSearch, LOWER, applies=_applies, wanted=lambda search: search.known.machine is None
)


@_way(share=4, ready=_is_hard)
def fix_signals(search: SignalSearch) -> None:
    """Unless that changes so little that it would solve the same game twice."""
    formula = _threshold(search)
    reduced = with_fewer_signals(formula, set(search.spec.outputs))
    if len(reduced.fixed) > len(atoms(formula)) * _WORTH_FIXING:
        _report(search, _Game(search, formula))


@_way(share=48, ready=_has_wide_tree)
def cut_tree(search: SignalSearch) -> None:
    _report(search, _ShallowGame(search, _threshold(search)))


@_way(share=12, ready=_is_hard_to_translate)
def hurry_eventualities(search: SignalSearch) -> None:
    _hurry(search, True)


@_way(share=lambda search: 8 if _has_wide_tree(search) else 1, ready=_is_hard, wanted=_may_be_lost)
def hurry_opponent(search: SignalSearch) -> None:
    _hurry(search, False)


def _hurry(search: SignalSearch, is_system: bool) -> None:
    normalise = Normaliser()
    aim = normalise(_threshold(search), is_system)
    for formula in itertools.takewhile(lambda each: each is not aim, (prompt(aim, steps) for steps in _STEPS)):
        if (game := _Game(search, normalise(formula, is_system))).is_won == is_system:
            _report(search, game)
            return


@_way(share=12, ready=lambda search: search.scheduler.spent > _SOON and search.product is None, wanted=_is_open)
def abstract_inputs(search: SignalSearch) -> None:
    whole = _threshold(search)
    formula = with_abstract_inputs(whole, search.spec.inputs)
    if formula is not whole and (game := _Game(search, formula, has_machine=False)).is_won:
        _report(search, game)


@_way(share=8, ready=_is_hard_to_translate)
def cut_nesting(search: SignalSearch) -> None:
    """A machine for the upper levels may do for all of them, which the tableau can check without an automaton."""
    whole = _threshold(search)
    for formula in itertools.takewhile(lambda each: each is not whole, (shallow(whole, depth) for depth in _DEPTHS)):
        if not (game := _Game(search, formula)).is_won:
            _report(search, game)
            return
        if machine := game.machine():
            search.consider(machine.quickly_merged())


@_way(share=3, ready=_is_hard)
def drop_assumptions(search: SignalSearch) -> None:
    _refine(search, True)


@_way(share=4, ready=_is_hard, wanted=_may_be_lost)
def drop_guarantees(search: SignalSearch) -> None:
    _refine(search, False)


def _refine(search: SignalSearch, is_stronger: bool) -> None:
    """Starts without any excuse, or any duty, and adds some of those that the wrong winner's machine disregards."""
    spine, op = Spine(Splitter().split(_threshold(search))), "|" if is_stronger else "&"
    members, kept = spine.members(op), dict[Formula, None]()
    while 3 * len(kept) < 2 * len(members):
        game = _Game(search, spine.keeping(op, kept))
        if game.is_won == is_stronger:
            _report(search, game)
            return
        signals = set(atoms(*kept))
        dropped = [member for member in members if member not in kept]
        dropped.sort(key=lambda member: (len(set(atoms(member)) - signals), len(subformulas(member))))
        machine = effort.within(_FOR_A_HINT, game.machine)
        needed = (m for m in dropped if not machine or not _keeps(machine, make("!", m) if is_stronger else m))
        if not (more := list(itertools.islice(needed, 1 + len(kept) // 2))):  # so this machine wins the whole
            assert machine
            _require_kept(machine, game.formula if game.is_won else make("!", game.formula))
            _report(search, game)
            return
        kept.update(dict.fromkeys(more))


def _require_kept(machine: DiagramMachine, formula: Formula) -> None:
    if not _keeps(machine, formula):
        raise InternalError("the verifier rejects a machine")


def _keeps(machine: DiagramMachine, formula: Formula) -> bool:
    return all(model_checker(machine.spec, machine.player).property_of(formula).holds_from(machine))


WAYS = (
    *(fix_signals, drop_assumptions, drop_guarantees),
    *(hurry_eventualities, hurry_opponent, cut_nesting, cut_tree, abstract_inputs),
)
