"""A game with listed nodes, confirmed from a witness, on which machines are judged node by node."""

import functools
from collections.abc import Callable
from typing import Any

from attrs import evolve

from bounded.machines.machine import Machine
from bounded.specs.margins import FAULTS
from bounded.specs.question import ADAPTIVE, Question
from bounded.specs.spec import Spec
from bounded.verify.explicit.automata import check_meaning
from bounded.verify.explicit.closed_loop import ClosedLoop, Counterexample
from bounded.verify.explicit.defeat import check_defeat
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.graphs import Edges
from bounded.verify.judge import HOLDS, CheckedGame, Ruling
from bounded.verify.witness import Rejected, Witness, confirming, require


class ConfirmedWitness:
    """Several questions share one. The games of the summaries are asked for, and an automaton is checked, only once
    something rests on them: those of the low ranks are the largest, and a machine's own plays may never get there."""

    def __init__(self, spec: Spec, witness: Callable[[bool], Witness], agrees: Callable[[Facts, bool], bool]) -> None:
        """`witness` is told whether summaries are needed, and `agrees` whether the solver has derived the same."""
        self._spec, self._witness, self._agrees = spec, witness, agrees
        self._facts: Facts | None = None
        self._with_summaries = False
        self._sound: set[int] = set()  # the ranks whose automata are checked

    def facts(self, with_summaries: bool) -> Facts:
        if self._facts is None or with_summaries > self._with_summaries:
            with confirming("the solved game"):
                facts = Facts(self._spec, self._witness(with_summaries))
                require(self._agrees(facts, with_summaries), "the solver has derived other values from it")
            self._facts, self._with_summaries = facts, with_summaries
        return self._facts

    def check_automata(self, ranks: range) -> None:
        witness = self.facts(False).witness
        with confirming("the solved game"):
            # The claims for `dependable` rest on each other, and so on all automata.
            needed = witness.automata.keys() if witness.dependable else witness.automata.keys() & {FAULTS, *ranks}
            for rank in sorted(needed - self._sound):
                check_meaning(self._spec, witness.player, rank, witness.automata[rank])
                self._sound.add(rank)


class CheckedNodes(CheckedGame):
    def __init__(self, confirmed: ConfirmedWitness, question: Question, needless: Edges | None = None) -> None:
        """The `needless` moves depart from a preference that is set aside. The goal itself allows them."""
        self.question, self._confirmed, self._needless = question, confirmed, needless
        self._loop = functools.lru_cache(1)(self._closing)

    @property
    def facts(self) -> Facts:
        """The nodes and regions are confirmed, but perhaps not yet the automata."""
        return self._confirmed.facts(self.question.goal.needs_summaries)

    def _closing(self, machine: Machine) -> ClosedLoop:
        return ClosedLoop.on(self.facts.product, machine, self.question.overridable)

    def _check_automata_from(self, rank: int) -> None:
        self._confirmed.check_automata(range(rank, self.facts.product.spec.objective.top + 1))

    def least_value(self) -> int:
        least = int(self.facts.value[self.facts.product.roots].min())
        self._check_automata_from(least)
        return least

    def ruling(self, machine: Machine) -> Ruling:
        question, facts = self.question, self.facts
        if (rank := question.fixed_rank) is not None:
            self._confirmed.check_automata(range(rank, rank + 1))
        else:
            self._check_automata_from(0 if question.overridable else self.least_value())
        failure: Counterexample | None
        if (question.goal.needs_summaries or facts.obligations) and not self._is_definite(machine):
            # What every play owes, it owes under all its open choices. A play that must exist does for one of them.
            failure = self._loop(machine).failure(
                facts, question if facts.obligations else evolve(question, goal=ADAPTIVE)
            )
            failure = failure or self._closing(machine.finished()).failure(facts, question)
        else:
            failure = self._loop(machine).failure(facts, question)
        return Ruling(False, failure.reason, lambda: failure) if failure else HOLDS

    def own_summaries(self, machine: Machine) -> list[int]:
        facts = self._confirmed.facts(False)
        loop = ClosedLoop.on(facts.product, machine if self._is_definite(machine) else machine.finished())
        return list(loop.summaries(facts)[loop.runs.roots].tolist())

    def follows_preferences(self, machine: Machine) -> bool:
        return self._needless is None or not self._loop(machine).takes(self._needless).any()

    def _is_definite(self, machine: Machine) -> bool:
        try:
            self.facts.product.require_definite(machine)
        except Rejected:
            return False
        return True

    def used_part(self, machine: Machine) -> Machine | None:
        used = self._loop(machine).runs.used_part()
        self._loop.cache_clear()  # a large arena's takes much memory
        return used

    def confirm_defeat(self, defeat: Any) -> None:
        """Establishes that this strategy of the opponent leaves no strongly adaptive one."""
        self._check_automata_from(0 if self.question.overridable else self.least_value())
        with confirming("the opponent's strategy"):
            check_defeat(self.facts, defeat, from_root=not self.question.overridable)

    def verified_counter_machine(self, machine: Machine, rank: int) -> Machine:
        """Establishes that it keeps the player below the rank, from each initial vertex with a lower value."""
        facts = self._confirmed.facts(False)
        product = facts.product
        self._confirmed.check_automata(range(rank, rank + 1))
        loop = ClosedLoop.on(product, machine, roots=product.roots[facts.plain_value[product.roots] < rank])
        with confirming("a counter-strategy"):
            require(not loop.losing_play(loop.roots, product.colours[rank][loop.runs.node] + 1, ""), "it loses a play")
        return (loop.runs.used_part() or machine).tidied()
