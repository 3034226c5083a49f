"""A symbolically solved game that the verifier confirms, and on which it judges machines."""

import copy
from functools import cached_property
from typing import Any, cast

from bounded.base.errors import InternalError
from bounded.bdd import operations as bdd
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Strategy, completed, controller_of, opponents_strategy, players_strategy
from bounded.logic.printer import show
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.product.controller import Controller
from bounded.product.layout import LAYOUT
from bounded.specs.digest import digest
from bounded.specs.question import Question
from bounded.verify.certificate import FORMAT
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.symbolic.arrangement import arrangement_of
from bounded.verify.symbolic.conformance import Lineage, conforms
from bounded.verify.symbolic.regions import Flaw, LadderChecker, controller_of_machine
from bounded.verify.symbolic.skeletons import check_skeleton
from bounded.verify.witness import Rejected


class CheckedRegions:
    """For one question. A goal with summaries is taken as adaptive."""

    def __init__(self, game: SymbolicGame, question: Question) -> None:
        self.game, self.question, self._product = game, question, game.product
        try:
            for shape, (automaton, alphabet) in game.skeletons.made.items():
                check_skeleton(shape, automaton, alphabet)
            self.regions = LadderChecker(game.product, dict(zip(game.ranks, game.product.conditions)), game.ladder)
        except Rejected as flaw:
            raise InternalError(f"the verifier rejects the solved game: {flaw}") from None
        self.demanded, self.unreached = self.regions.demanded(question), self.regions.unreached(question)
        self._is_confirmed = not self.unreached
        self._sound: tuple[Controller, Question] | None = None  # the last one without a flaw

    def asking(self, question: Question) -> "CheckedRegions":
        """For another question, without confirming anything twice."""
        other = copy.copy(self)
        other.question = question
        other.demanded, other.unreached = self.regions.demanded(question), self.regions.unreached(question)
        other._is_confirmed = len(other.unreached) <= len(self.unreached) * self._is_confirmed
        vars(other).pop("opponent", None)
        return other

    @cached_property
    def opponent(self) -> Strategy:
        return opponents_strategy(self.game, self.unreached)

    def confirm(self) -> None:
        """That no more can be had than the regions say."""
        if not self._is_confirmed:
            try:
                self.regions.check_opponent(controller_of(self.opponent), self.unreached)
            except Rejected as flaw:
                raise InternalError(f"the verifier rejects the solved game: {flaw}") from None
            self._is_confirmed = True

    def confirm_player(self) -> None:
        """That the player's strategy meets the goal, without making a machine of it."""
        strategy = completed(self._product, players_strategy(self.game, self.demanded))
        if self.flaw(controller_of(strategy, self.question.overridable)):
            raise InternalError("the verifier rejects the player's strategy")

    def flaw(self, controller: Controller) -> Flaw | None:
        if self._sound != (controller, self.question):
            if flaw := self.regions.first_flaw(controller, self.demanded, self.question.goal.adapts):
                return flaw
            self._sound = controller, self.question
        return None

    def _controller(self, machine: DiagramMachine) -> Controller:
        return controller_of_machine(self._product, machine, self.question.overridable)

    def accepts(self, machine: DiagramMachine) -> bool:
        self.confirm()
        return not self.flaw(self._controller(machine))

    def verified(self, machine: Machine, lineage: Lineage | None = None) -> Machine:
        if lineage and conforms(self._product, self._controller(cast(DiagramMachine, machine)), lineage):
            self.confirm()
            if not self.flaw(lineage.strategy):
                return machine
        if not self.accepts(cast(DiagramMachine, machine)):
            raise InternalError("the verifier rejects a machine")
        return machine

    def failure(self, machine: DiagramMachine) -> Counterexample | None:
        self.confirm()
        controller, product = self._controller(machine), self._product
        if (flaw := self.flaw(controller)) is None:
            return None
        prefix, (stem, cycle) = self.regions.example(controller, flaw)
        if not self.question.goal.adapts:
            prefix, stem = [], prefix + stem
        return Counterexample(self._reason(flaw), *map(product.shown, (prefix, stem, cycle)))

    def objection(self, machine: DiagramMachine) -> str | None:
        """The reason of a `failure`, without the search for its play."""
        self.confirm()
        flaw = self.flaw(self._controller(machine))
        return None if flaw is None else self._reason(flaw)

    def _reason(self, flaw: Flaw) -> str:
        if flaw.rung is None:
            return "the machine makes a move that the plant forbids"
        if flaw.rung.margin is None:
            names = self._product.plant.objective.rank_names(self._product.player)
            return f"this play misses the value {names[flaw.rung.rank]}"
        return f"the margin after the prefix is at least {flaw.rung.margin}, but the machine does not keep it"

    def evidence(self, with_player: bool) -> dict[str, Any]:
        """`with_player` adds a strategy that gets the value and the margin, for a claim whose machine need not."""
        product, ladder, table = self._product, self.game.ladder, bdd.DecisionTable()
        self.confirm()

        def rows(strategy: Strategy) -> list[list[tuple[int, int]]]:
            return [[(table.number(guard), target) for guard, target in row] for row in controller_of(strategy).plays]

        parts = []
        for shape, (automaton, _) in self.game.skeletons.made.items():
            guards = bdd.DecisionTable()
            edges = [[(guards.number(guard), *rest) for guard, *rest in row] for row in automaton.rows]
            parts.append({"shape": show(shape), "automaton": edges, "decisions": guards.decisions})
        player = None
        if with_player and (held := self.regions.held()):
            last = held[-1].rank + (held[-1].margin is not None)  # the games of the margins end at `transient`
            rungs = [rung for rung in self.regions.rungs if held[0].rank <= rung.rank <= last]
            player = rows(completed(product, players_strategy(self.game, rungs)))
        symbolic = {
            "layout": LAYOUT,
            "formulas": arrangement_of(product.plant.objective),
            "ranks": self.game.ranks,
            "faults": self.game.has_margins,
            "parts": parts,
            "levels": sorted(range(len(product.manager.names)), key=product.manager.level),
            "scope": table.number(ladder.scope),
            "regions": [table.number(region) for region in ladder.regions.values()],
            "margins": None if ladder.nominal is None else [table.number(region) for region in ladder.margins],
            "opponent": rows(self.opponent) if self.unreached else None,
            "player": player,
            "decisions": table.decisions,
        }
        plant = product.plant
        return {"format": FORMAT, "digest": digest(plant), "order": list(plant.numbered_names), "symbolic": symbolic}
