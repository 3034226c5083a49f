"""A symbolically solved game, confirmed from its regions and both players' strategies, on which machines and
circuits are judged."""

import functools
from collections.abc import Callable, Sequence

from attrs import evolve

from bounded.bdd.operations import Bdd
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import Controller
from bounded.product.ladder import Rung
from bounded.product.levels import Levels
from bounded.specs.objective import NOMINAL
from bounded.specs.question import ADAPTIVE, Question
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.judge import HOLDS, NEEDLESS, UNDECIDED, CheckedGame, Ruling
from bounded.verify.symbolic.closed_loop import PlantMachine
from bounded.verify.symbolic.conduct import ConductChecker
from bounded.verify.symbolic.conformance import Lineage, conforms, keeps_to
from bounded.verify.symbolic.latches import LatchedProduct
from bounded.verify.symbolic.plays import PlaySet
from bounded.verify.symbolic.regions import Flaw, LadderChecker, controller_of_machine
from bounded.verify.symbolic.strong import Defeat, StrongChecker, checker_for
from bounded.verify.symbolic.summaries import SummaryClaims, summary_of
from bounded.verify.transitions import is_definite
from bounded.verify.witness import confirming, require

Strategies = Callable[[Sequence[Rung]], Controller]


class ConfirmedLadder:
    """Several questions share one, so that the opponent's strategy is checked once."""

    def __init__(self, regions: LadderChecker, opponent: Strategies, summaries: SummaryClaims) -> None:
        self.regions, self._opponent = regions, opponent
        self.checker_for = functools.cache(lambda question: checker_for(regions, question, summaries))
        self._confirmed = 0  # how many of the lowest rungs

    def confirm(self, lost: Sequence[Rung]) -> None:
        """That none of these rungs, which are the lowest ones, can be had outside its region."""
        if len(lost) > self._confirmed:
            with confirming("the solved game"):
                self.regions.check_opponent(self._opponent(lost), lost)
            self._confirmed = len(lost)


class CheckedRegions(CheckedGame):
    def __init__(self, ladder: ConfirmedLadder, question: Question, guide: Controller | None = None) -> None:
        """With a `guide`, a machine must also make only the moves of that strategy, although the goal allows others."""
        self.question, self._ladder, self.guide = question, ladder, guide
        self.plain, self.product = ladder.regions, ladder.regions.product  # `plain` knows nothing of summaries
        is_gracious = question.goal.is_gracious and NOMINAL in self.product.plant.objective.rank_names()
        with confirming("the solved game"):
            require(is_gracious == isinstance(self.plain, ConductChecker), "it was solved for another goal")
        self.demanded, self.unreached = self.plain.demanded(question), self.plain.unreached(question)
        self._value = self.plain.ladder.standing(self.product.start)[0]
        self._sound: Controller | None = None  # the last one without a flaw
        self._lineage: tuple[DiagramMachine, Lineage] | None = None

    @functools.cached_property
    def regions(self) -> LadderChecker:
        """With all that the goal asks."""
        with confirming("the summaries"):
            return self._ladder.checker_for(self.question)

    @property
    def unsafe(self) -> Bdd:
        """The letters that no machine may make, with their positions."""
        dropping = (self.regions.dropping(rung, self.question.goal.adapts) for rung in self.demanded)
        return self.product.manager.any_of(
            [*dropping, *(letters for letters, _ in (*self.regions.forbidden(), *self._departures))]
        )

    @functools.cached_property
    def _departures(self) -> list[tuple[Bdd, str]]:
        """The moves that the guide makes in none of its states."""
        if not self.guide:
            return []
        return [(~self.product.manager.any_of(guard for row in self.guide.plays for guard, _ in row), NEEDLESS)]

    def for_adapting_alone(self) -> "CheckedRegions":
        return CheckedRegions(self._ladder, evolve(self.question, goal=ADAPTIVE))

    def for_the_goal_alone(self) -> "CheckedRegions":
        return CheckedRegions(self._ladder, self.question) if self.guide else self

    def confirm(self) -> None:
        """That no more can be had than the regions say."""
        self._ladder.confirm(self.unreached)

    def confirm_player(self, strategy: Controller) -> None:
        """That a strategy meets the goal, without making a machine of it."""
        with confirming("the player's strategy"):
            require(not self.flaw(strategy), "it loses a play")

    def confirm_obstruction(self, by_conflict: bool, defeat: Defeat | None) -> None:
        """That no strategy is strongly adaptive."""
        assert isinstance(self.regions, StrongChecker)
        self.confirm()
        with confirming("the opponent's strategy"):
            self.regions.check_obstruction(by_conflict, defeat)

    def least_value(self) -> int:
        self.confirm()
        return self._value

    def flaw(self, controller: Controller) -> Flaw | None:
        """Against the regions as they are, confirmed or not."""
        if self._sound != controller:
            flaws = self.regions.flaws(controller, self.demanded, self.question.goal.adapts, self._departures)
            if flaw := self.regions.first_reached(controller, flaws):
                return flaw
            guide, scope = self.guide, self.plain.ladder.scope
            if guide and len(guide.plays) > 1 and not keeps_to(self.product, controller, guide, scope):
                return Flaw(None, {}, reason=NEEDLESS)
            self._sound = controller
        return None

    def expect(self, machine: DiagramMachine, lineage: Lineage) -> None:
        """A hint for the ruling on a machine with many states: it only does what a small strategy may do."""
        self._lineage = machine, lineage

    def ruling(self, machine: PlantMachine) -> Ruling:
        question = self.question
        needed = range(1, self.product.plant.objective.top + 1) if question.goal.adapts else [question.required]
        if self._value < question.required or not self.plain.ladder.regions.keys() >= set(needed) - {0}:
            return UNDECIDED
        self.confirm()
        if isinstance(machine, CircuitMachine):
            loop = LatchedProduct(self.product, machine, question.overridable)
            regions, controller = self.regions.beside(loop), loop.controller
            flaw = regions.first_flaw(controller, self.demanded, question.goal.adapts)
        else:
            regions, controller = self.regions, controller_of_machine(self.product, machine, question.overridable)
            flaw = None if self._follows_its_lineage(machine, controller) else self.flaw(controller)
        if flaw:
            return Ruling(False, self._reason(flaw), functools.partial(self._play, regions, controller, flaw))
        if isinstance(machine, DiagramMachine) and question.goal.asks_for_plays and not is_definite(machine):
            return self.ruling(evolve(machine).finished())
        return HOLDS

    def own_summaries(self, machine: PlantMachine) -> list[int]:
        product, levels = self.product, Levels(self.product, self.plain.ladder)
        if isinstance(machine, CircuitMachine):
            loop = LatchedProduct(product, machine)
            return [summary_of(PlaySet(loop, loop.controller.plays), levels, loop.in_range)]
        plays = PlaySet(product, controller_of_machine(product, machine.finished()).plays)
        return [summary_of(plays, levels, levels.ladder.scope)]

    def _follows_its_lineage(self, machine: DiagramMachine, controller: Controller) -> bool:
        if not self._lineage or self._lineage[0] is not machine:
            return False
        lineage, regions = self._lineage[1], self.regions
        if not conforms(self.product, controller, lineage) or self.flaw(lineage.strategy):
            return False
        return not regions.first_reached(controller, regions.blocking(controller))

    def _reason(self, flaw: Flaw) -> str:
        if flaw.rung is None:
            return flaw.reason
        if flaw.rung.margin is None:
            names = self.product.plant.objective.rank_names(self.product.player)
            return f"this play misses the value {names[flaw.rung.rank]}"
        return f"the margin after the prefix is at least {flaw.rung.margin}, but the machine does not keep it"

    def _play(self, regions: LadderChecker, controller: Controller, flaw: Flaw) -> Counterexample | None:
        if not flaw.situations:
            return None
        prefix, (stem, cycle) = regions.example(controller, flaw)
        if not self.question.goal.adapts:
            prefix, stem = [], prefix + stem
        return Counterexample(self._reason(flaw), *map(self.product.shown, (prefix, stem, cycle)))


class OpposingRegions(CheckedGame):
    """For a machine of the game's opponent. Only the value at the start is of use: the opponent can get no more than
    the player's strategy leaves him."""

    def __init__(self, ladder: ConfirmedLadder, question: Question, player: Strategies) -> None:
        self.question, self._regions, self._player = question, ladder.regions, player
        self._value: int | None = None

    def ruling(self, machine: PlantMachine) -> Ruling:
        return UNDECIDED

    def least_value(self) -> int:
        if self._value is None:
            regions = self._regions
            if held := regions.held()[:1]:
                with confirming("the player's strategy"):
                    regions.check_total(strategy := self._player(held))
                    require(not regions.first_flaw(strategy, held, False), "it loses a play")
            self._value = regions.product.plant.objective.top - (held[0].rank if held else 0)
        return self._value
