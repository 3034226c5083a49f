"""Decides whether a machine meets a goal, and gives a play that shows it when it does not."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Explorable
from bounded.base.kernels import Array
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.specs.chains import BY_HARM, HARM, ranks_in
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, UNBOUNDED
from bounded.specs.objective import NOMINAL, TRANSIENT
from bounded.specs.question import Question
from bounded.verify.explicit.dependable import Obligations
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.margins import faults_to_fail
from bounded.verify.explicit.plant_runs import runs_against
from bounded.verify.explicit.product import Product
from bounded.verify.explicit.prospects import HOLD, prospects
from bounded.verify.explicit.runs import Runs
from bounded.verify.witness import require


@frozen
class Counterexample:
    """After `prefix`, the machine allows `stem` and then `cycle` for ever. Steps are vertices or letters."""

    reason: str
    prefix: tuple[str, ...]
    stem: tuple[str, ...]
    cycle: tuple[str, ...]


class ClosedLoop:
    """One machine running on a product; without one, a plant's machine against one automaton."""

    def __init__(self, runs: Runs, product: Product | None) -> None:
        self.runs, self.product = runs, product
        self.plays = runs.edges[runs.obeys]
        self.roots = runs.edges.marking(runs.roots)

    @staticmethod
    def on(product: Product, machine: Machine, overridable: bool = False, roots: Array | None = None) -> "ClosedLoop":
        return ClosedLoop(product.runs(machine, overridable, product.roots if roots is None else roots), product)

    def losing_play(self, starts: Array, colours: Array, reason: str) -> Counterexample | None:
        """A play from the given positions on which the largest recurring colour is odd, or that cannot go on."""
        reached = self.plays.reached(starts)
        stuck = reached & self.runs.without_move(self.plays)
        if stuck.any():
            return self._told("the machine has no move at the last vertex", self.plays.path(starts, stuck), [])
        plays = self.plays[reached[self.plays.sources]]
        found = plays.decisive(colours[plays.sources], 1)
        return self._lasso(reason, starts, plays, *found) if found else None

    def _lasso(
        self, reason: str, starts: Array, plays: Edges, anchors: Array, usable: Array, lead: Sequence[int] = ()
    ) -> Counterexample:
        stem = [*lead, *plays.path(starts, plays.marking(plays.sources[anchors]))]
        first = plays.targets[anchors[plays.sources[anchors] == stem[-1]]]
        return self._told(reason, stem, plays[usable].path(plays.marking(first), plays.marking(np.array(stem[-1:]))))

    def _told(self, reason: str, stem: list[int], cycle: list[int]) -> Counterexample:
        prefix = self.runs.edges.path(self.roots, self.plays.marking(np.array(stem[:1])))
        return Counterexample(reason, *self.runs.tell(prefix, stem, cycle))

    def below(self, rank: int, starts: Array) -> Counterexample | None:
        """None establishes that every play from these positions is infinite and has at least this rank."""
        assert self.product
        require(rank in self.product.colours, "a threshold is missing")
        name = self.product.spec.objective.rank_names(self.product.player)[rank]
        return self.losing_play(
            starts, self.product.colours[rank][self.runs.node], f"this play misses the value {name}"
        )

    def enforced(self) -> list[int]:
        """The rank that the machine enforces from each initial vertex."""
        assert self.product
        ranks = np.zeros(len(self.runs.roots), dtype=int)
        backwards = self.plays.backwards()
        for rank in sorted(rank for rank in self.product.colours if rank > 0):
            colours = self.product.colours[rank][self.runs.node][self.plays.sources]
            doomed = ~self.plays.marking(self.plays.sources) | self.plays.on_cycles_topped_by_odd(colours)
            ranks[~backwards.reached(doomed)[self.runs.roots]] = rank
        return list(ranks.tolist())

    def failure(self, facts: Facts, question: Question) -> Counterexample | None:
        """None establishes that the machine meets the goal; for summaries and graciousness, only if it is definite.
        The positions are the ends of the prefixes in scope, so the loop must have been made for this question."""
        if question.fixed_rank is not None:
            return self.below(question.fixed_rank, self.roots)
        facts.require_exact()
        facts.require_for(question.goal)
        if facts.obligations and (found := self._spoiled(facts.obligations)):
            return found
        # With exact values, a threshold is left out only below one that every node wins. The values then demand more.
        least = question.required
        if least and least in facts.product.colours and (found := self.below(least, self.roots)):
            return found
        value = facts.value[self.runs.node]
        demanded = self.roots | question.goal.adapts
        for rank in np.unique(value[demanded])[::-1].tolist():
            if found := self.below(rank, demanded & (value == rank)):
                return found
        has_margins = question.goal.keeps_margin and facts.product.spec.objective.has_margins(question.player)
        if has_margins and (found := self._lost_margin(facts)):
            return found
        if facts.obligations:
            return self._move_not_left(facts.obligations)
        if question.goal.needs_summaries:
            return self._wasted_chance(facts, self.roots | question.goal.best_summary_always)
        return None

    def _any_lasso(self, reason: str, stem: list[int], plays: Edges) -> Counterexample:
        """The stem, continued on the given plays if they can go on for ever, and else in any way."""
        end = self.plays.marking(np.array(stem[-1:]))
        for some in (plays, self.plays):
            some = some[some.reached(end)[some.sources]]
            if found := some.decisive(np.zeros(len(some.sources), dtype=int), 0):
                return self._lasso(reason, end, some, *found, stem[:-1])
        return self._told(reason, stem, [])

    def _spoiled(self, demands: Obligations) -> Counterexample | None:
        """A prefix after which no play of a definite machine does as well for the assumptions as some play could."""
        node, colours = self.runs.node, demands.product.colours
        own, best = prospects(self.plays, colours, node), demands.prospect[node]
        # A machine that breaks `hard:` or gets stuck is blamed for that.
        lost = self.runs.without_move(self.plays) | (demands.value[node] < demands.nominal - 1)
        if not (wrong := demands.owed[node] & (own > best) & ~self.plays.backwards().reached(lost)).any():
            return None
        start = self.runs.edges.path(self.roots, wrong)[-1]
        reason = "after the prefix the assumptions can still hold, but on no play of this machine"
        if best[start] != HOLD:
            faults = f"{best[start]} further fault{'s' * int(best[start] != 1)}"
            reason = f"after the prefix the assumptions can come to hold with {faults}, but on no play of this machine"
        return self._any_lasso(reason, [start], self.plays[colours[FAULTS][node][self.plays.targets] == 0])

    def _move_not_left(self, demands: Obligations) -> Counterexample | None:
        """The nearest move that the first of the demands rules out."""
        node = self.runs.node
        for kept, reason in demands.narrowings:
            if (wrong := self.takes(demands.edges[~kept])).any():
                start = self.runs.edges.path(self.roots, self.plays.marking(self.plays.sources[wrong]))[-1]
                later = int(self.plays.targets[wrong & (self.plays.sources == start)][0])
                return self._any_lasso(reason(node[start], node[later]), [start, later], self.plays)
        return None

    def takes(self, edges: Edges) -> Array:
        """The steps of the machine's plays that are among these edges of the product."""
        node = self.runs.node.astype(np.int64)
        steps = node[self.plays.sources] * edges.size + node[self.plays.targets]
        return np.isin(steps, edges.sources.astype(np.int64) * edges.size + edges.targets)

    def _faults_to_fail(self) -> tuple[Array, Array, Array]:
        """By position: the faults that it takes to miss `transient`, whether entering is one, and the colour."""
        assert self.product
        transient = self.product.spec.objective.rank_of(TRANSIENT)
        is_fault, colours = (self.product.colours[key][self.runs.node] for key in (FAULTS, transient))
        return faults_to_fail(self.plays, is_fault == 1, colours), is_fault, colours

    def margins(self) -> list[int]:
        """The margin that the machine achieves from each initial vertex, by the definition."""
        assert self.product
        nominal, ranks = self.product.spec.objective.rank_of(NOMINAL), self.enforced()
        needed = self._faults_to_fail()[0][self.runs.roots].tolist() if nominal in ranks else ranks
        return [
            UNBOUNDED if rank > nominal else faults - 1 if rank == nominal else BELOW_NOMINAL
            for rank, faults in zip(ranks, needed)
        ]

    def _lost_margin(self, facts: Facts) -> Counterexample | None:
        """For an adaptive machine: a play that misses `transient` with no more faults than the margin before it."""
        margin = facts.margin[self.runs.node]
        if not (finite := (margin >= 0) & (margin != UNBOUNDED)).any():
            return None
        needed, is_fault, colours = self._faults_to_fail()
        if not (wrong := finite & (needed <= margin)).any():
            return None
        start = self.runs.edges.path(self.roots, wrong)[-1]
        plays, starts = self.plays, self.plays.marking(np.array([start]))
        cheapest = plays[needed[plays.sources] == needed[plays.targets] + is_fault[plays.targets]]
        cheapest = cheapest[cheapest.reached(starts)[cheapest.sources]]
        found = cheapest.decisive(np.where(needed == 0, colours, 0)[cheapest.sources], 1)
        assert found
        reason = f"the margin after the prefix is {margin[start]}, but this play does not recover"
        reason += f" from {needed[start]} faults"
        return self._lasso(reason, starts, cheapest, *found)

    def summaries(self, facts: Facts) -> Array:
        """Of an adaptive machine, by position: the least chain of its plays.

        Values never fall along its plays. So, from the highest value down, a position's summary is the most harmful
        of those that the bad moves within its reach lead to, with its own value in front."""
        plays, value = self.plays, facts.value[self.runs.node]
        own = np.uint8(1) << value
        summary = own.copy()
        rising = value[plays.sources] < value[plays.targets]
        backwards = plays[~rising].backwards()
        for rank in np.unique(value)[::-1]:
            moves = plays[rising & (value[plays.sources] == rank)]
            harm = HARM[summary[moves.targets] | own[moves.sources]]
            for least in np.unique(harm)[::-1]:
                summary[backwards.reached(plays.marking(moves.sources[harm == least]))] = BY_HARM[least]
        return summary

    def _wasted_chance(self, facts: Facts, demanded: Array) -> Counterexample | None:
        """Compares the summaries of an adaptive machine with the best ones."""
        plays, summary, own = self.plays, self.summaries(facts), np.uint8(1) << facts.value[self.runs.node]
        best = facts.summary[self.runs.node]
        if not (wrong := demanded & (summary != best)).any():
            return None
        start = self.runs.edges.path(self.roots, wrong)[-1]
        names = facts.product.spec.objective.rank_names(facts.product.player)
        has, could = (", ".join(names[rank] for rank in ranks_in(int(side[start]))) for side in (summary, best))
        alike = plays[(summary[plays.targets] | own[plays.sources]) == summary[plays.sources]]
        ending = alike.reached(plays.marking(np.array([start]))) & (summary == own)
        alike = alike[alike.reached(plays.marking(np.array([start])))[alike.sources]]
        found = alike.decisive(ending[alike.sources].astype(int), 1)
        assert found
        reason = f"the machine's summary after the prefix is ({has}), but the best is ({could})"
        return self._lasso(reason, plays.marking(np.array([start])), alike, *found)


def rejected_play(automaton: Explorable, machine: DiagramMachine, reason: str) -> Counterexample | None:
    """A play of the machine that the automaton does not accept."""
    loop = ClosedLoop(runs_against(automaton, machine), None)
    return loop.losing_play(loop.roots, loop.runs.node, reason)
