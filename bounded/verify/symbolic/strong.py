"""Judges the strong goals, and an opponent's strategy against them.

An adaptive machine is strongly adaptive exactly if no prefix in scope ends in a conflict, its moves keep the summary,
and wherever a bad move is awaited, one of its plays stays in the region until that is offered. It is enough to ask the
last of each position, for the most harmful node that can come next there. Any other such node is followed by a node of
the opponent, which is no conflict; so it offers, or leads to a position whose most harmful node has its summary.

Such a play gives the hints. So against any opponent, a strongly adaptive player meets no conflict, meets the threshold
of his final value, and sees offers or strays again and again. A *defeat* allows no such play.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.controller import Controller
from bounded.specs.chains import HARM, first_of, ranks_in, rest_of
from bounded.specs.question import Question
from bounded.verify.symbolic.hints import following
from bounded.verify.symbolic.plays import Lasso, PlaySet, Point, Situations, within, without
from bounded.verify.symbolic.regions import Flaw, LadderChecker
from bounded.verify.symbolic.summaries import SummaryChecker, SummaryClaims, summary_of
from bounded.verify.witness import Rejected, require

_GIVES_UP = "the machine's move after the prefix gives up the best summary"
_CONFLICT = "the best summary needs a continuation that is not the best one later on"


class Defeat(NamedTuple):
    lost: Bdd  # positions
    opponent: Controller


def checker_for(plain: LadderChecker, question: Question, claims: SummaryClaims) -> LadderChecker:
    """No move can raise the top value. So where every prefix that matters has that, an adaptive machine will do."""
    value, goal = plain.ladder.standing(plain.product.start)[0], question.goal
    lowest = 0 if goal.best_summary_always and question.overridable else value
    if not goal.needs_summaries or value < question.required or lowest == plain.product.plant.objective.top:
        return plain
    if goal.best_summary_always:
        return StrongChecker(plain, claims, lowest, question.overridable)
    return StartChecker(plain, claims, lowest)


class StartChecker(SummaryChecker):
    def __init__(self, plain: LadderChecker, claims: SummaryClaims, lowest: int) -> None:
        super().__init__(plain, claims, lowest)
        self.summary = self.summary_at_start()

    def _named(self, chain: int) -> str:
        names = self.product.plant.objective.rank_names(self.product.player)
        return f"({', '.join(names[rank] for rank in ranks_in(chain))})"

    def blocking(self, controller: Controller) -> Iterator[Flaw]:
        if (own := summary_of(PlaySet(self.product, controller.plays), self.levels, self.ladder.scope)) != self.summary:
            has, could = self._named(own), self._named(self.summary)
            reason = f"the machine's summary at the start is {has}, but the best is {could}"
            yield Flaw(None, {0: self.product.start}, reason=reason)

    def example(self, controller: Controller, flaw: Flaw) -> tuple[list[Point], Lasso]:
        """No one play shows that a machine lacks some other. So after the flaw, any will do."""
        if flaw.rung or (flaw.steps and not self.product.meet(flaw.steps, self._lawful)):
            return super().example(controller, flaw)
        plays, (prefix, at), stem = PlaySet(self.product, controller.plays), self.approach(controller, flaw), []
        if flaw.steps:
            step, at = plays.taking(flaw.steps).step(at, plays.everywhere(self.ladder.scope))
            stem.append(step)
        rest = plays.example(at, self.threshold(0), self.ladder.scope) or Lasso([], [])
        return prefix, Lasso(stem + rest.stem, rest.cycle)


class StrongChecker(StartChecker):
    def __init__(self, plain: LadderChecker, claims: SummaryClaims, lowest: int, overridable: bool) -> None:
        super().__init__(plain, claims, lowest)
        product, levels, any_of = self.product, self.levels, self.product.manager.any_of
        self._overridable, self._regions = overridable, self.summaries()
        self._keeping_summary = any_of(mine & theirs for mine, theirs in self._regions.values())
        self._awaiting: dict[int, Bdd] = {}  # positions, by the summary of their most harmful node
        self._offers = self._conflicts = self._hints = harmed = product.manager.false
        for chain in sorted(self._regions, key=HARM.__getitem__):
            (mine, theirs), rest = self._regions[chain], rest_of(chain)
            positions = levels.positions(mine) & levels.region(first_of(chain)) & ~harmed
            harmed |= positions
            if rest:
                alike, worse = self._successors(chain)
                offers = theirs & levels.before(self._regions.get(rest, levels.nowhere).mine)
                conflicts = theirs & (levels.before(worse) | ~levels.before(alike))
                self._hints |= positions & mine & theirs & (offers | conflicts | product.advanced(positions))
                self._awaiting[chain] = positions
                self._offers, self._conflicts = self._offers | offers, self._conflicts | conflicts
        self._hints &= product.environment
        self._awaits = any_of(self._awaiting.values())
        alike, worse = self._successors(self.summary)
        self._starts_with_conflict = product.meet(product.start, worse) or not product.meet(product.start, alike)

    def _successors(self, chain: int) -> tuple[Bdd, Bdd]:
        """For a node of the opponent with this summary: the player's nodes through which the best chain is that, and
        those through which it is more harmful."""
        alike = worse = self.product.manager.false
        for other, (mine, _) in self._regions.items():
            if first_of(other) >= first_of(chain):
                harm = HARM[other | 1 << first_of(chain)]
                if harm == HARM[chain]:
                    alike |= mine
                elif harm < HARM[chain]:
                    worse |= mine
        return alike, worse

    def forbidden(self) -> list[tuple[Bdd, str]]:
        """Some move is always left. One that loses the value is blamed for that."""
        levels, keeping = self.levels, self._keeping_summary
        adaptive = map(levels.level, range(self.lowest, levels.top + 1))
        wasteful = self.product.manager.any_of(mine & theirs for mine, theirs in adaptive) & ~keeping
        needless = keeping & self._conflicts & bdd.exists_both(self.product.own, keeping, ~self._conflicts)
        return [(wasteful, _GIVES_UP), (needless, f"with the machine's move after the prefix, {_CONFLICT}")]

    def hopes(self) -> tuple[Bdd, list[tuple[Bdd, Bdd]]]:
        return self._hints, [(self._awaits, self._offers)] if self._awaits.satisfiable() else []

    def blocking(self, controller: Controller) -> Iterator[Flaw]:
        product, scope = self.product, self.ladder.scope
        if self._starts_with_conflict:
            yield Flaw(None, {0: product.start}, reason=f"at the start, {_CONFLICT}")
        if situations := PlaySet(product, controller.prefixes or controller.plays).able_to(self._conflicts & scope):
            yield Flaw(None, situations, reason=f"one move after the prefix, {_CONFLICT}")
        plays = PlaySet(product, controller.plays).taking(self._hints)
        for chain, positions in self._awaiting.items():
            among = plays.everywhere(positions & scope)
            if situations := without(among, plays.reaching(plays.able_to(self._offers & positions), among)):
                reason = f"the best summary after the prefix is {self._named(chain)}, but no play of the machine has it"
                yield Flaw(None, situations, reason=reason)

    def _is_reached(self, plays: PlaySet, targets: Situations) -> bool:
        rings = plays.rings(targets, plays.everywhere(self.ladder.scope))
        return any(0 in ring and self.product.meet(ring[0], self.product.start) for ring in rings)

    def check_obstruction(self, by_conflict: bool, defeat: Defeat | None) -> None:
        """Establishes that no strategy is strongly adaptive. A conflict that none can avoid comes first."""
        prefixes = PlaySet(self.product, [[(self.product.manager.constant(self._overridable), 0)]])
        if self._starts_with_conflict or self._is_reached(prefixes, prefixes.able_to(self._conflicts)):
            require(by_conflict, "the obstruction is of the other kind")
            return
        if defeat is None:
            raise Rejected("the opponent's strategy is missing")
        lost = defeat.lost & self.levels.region(self.lowest)
        require(self._is_reached(prefixes, prefixes.everywhere(lost)), "the opponent's strategy starts after no prefix")
        self._check_defeat(lost, defeat.opponent, by_conflict)

    def _check_defeat(self, lost: Bdd, opponent: Controller, by_conflict: bool) -> None:
        """The opponent has no need of conflicts, or `by_conflict` he brings one about on some play."""
        product, levels = self.product, self.levels
        calm = Controller([[(guard & ~self._conflicts, to) for guard, to in row] for row in opponent.plays])
        permitted = self._keeping_summary & ~self._conflicts if by_conflict else self._keeping_summary
        plays = self._defence(calm, lost, permitted)
        require(not within(plays.able_to(~product.advanced(lost)), lost), "the opponent lets the player escape")
        marked = product.acceptance.recurs(product.stray | self._offers)
        for rank in range(self.lowest, levels.top + 1):
            positions = lost & levels.region(rank) & ~levels.region(rank + 1)
            self._check_cycles(plays, self.threshold(rank) & marked, positions)
        if by_conflict:
            ends = PlaySet(product, opponent.plays).able_to(lost & self._keeping_summary & self._conflicts)
            require(not self._overridable and self._is_reached(plays, ends), "the obstruction is of the other kind")

    def _answered(self, steps: Bdd, permitted: Bdd) -> Bdd:
        answered = super()._answered(bdd.given(steps, self.product.stray), permitted)
        return answered | self._awaits & following(self.product, steps, self._hints, permitted)
