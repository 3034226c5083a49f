"""Decides whether a machine meets a goal, and gives a play that shows it when it does not."""

import itertools

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Explorable
from bounded.base import bdd
from bounded.base.kernels import Array
from bounded.logic.words import show_letter
from bounded.machines.machine import GameMachine, Machine, SignalMachine
from bounded.specs.chains import BY_HARM, HARM, ranks_in
from bounded.specs.question import Question
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import Board
from bounded.verify.explicit.runs import Runs, runs_against, runs_on
from bounded.verify.witness import require


@frozen
class Counterexample:
    """After `prefix`, the machine allows `stem` and then `cycle` for ever. Steps are vertices or letters."""

    reason: str
    prefix: tuple[str, ...]
    stem: tuple[str, ...]
    cycle: tuple[str, ...]


class Trial:
    """One machine on one board; without a board, a machine over signals against one automaton."""

    def __init__(self, machine: Machine, runs: Runs, board: Board | None) -> None:
        self.machine, self.runs, self.board = machine, runs, board
        self.plays = runs.edges[runs.obeys]
        self.roots = runs.edges.marking(runs.roots)

    @staticmethod
    def on(board: Board, machine: Machine, overridable: bool = False, roots: Array | None = None) -> "Trial":
        return Trial(machine, runs_on(board, machine, overridable, board.roots if roots is None else roots), board)

    def losing_play(self, starts: Array, colours: Array, reason: str) -> Counterexample | None:
        """A play from the given positions on which the largest recurring colour is odd, or that cannot go on."""
        reached = self.plays.reached(starts)
        stuck = reached & ~self.plays.marking(self.plays.sources)
        if isinstance(self.machine, GameMachine) and stuck.any():
            return self._told("the machine has no move at the last vertex", self.plays.path(starts, stuck), [])
        plays = self.plays[reached[self.plays.sources]]
        found = plays.decisive(colours[plays.sources], 1)
        return self._lasso(reason, starts, plays, *found) if found else None

    def _lasso(self, reason: str, starts: Array, plays: Edges, anchors: Array, usable: Array) -> Counterexample:
        stem = plays.path(starts, plays.marking(plays.sources[anchors]))
        first = plays.targets[anchors[plays.sources[anchors] == stem[-1]]]
        return self._told(reason, stem, plays[usable].path(plays.marking(first), plays.marking(np.array(stem[-1:]))))

    def _told(self, reason: str, stem: list[int], cycle: list[int]) -> Counterexample:
        prefix = self.runs.edges.path(self.roots, self.plays.marking(np.array(stem[:1])))
        machine, runs = self.machine, self.runs
        if isinstance(machine, GameMachine):
            assert self.board
            places = (self.board.place[runs.node[path]].tolist() for path in (prefix, stem[1:], cycle))
            return Counterexample(reason, *(tuple(machine.spec.names[vertex] for vertex in path) for path in places))
        steps = (itertools.pairwise(path) for path in (prefix, stem, stem[-1:] + cycle))
        models = ([bdd.least_model(runs.letters[step]) for step in path if step in runs.letters] for path in steps)
        order = machine.spec.order
        return Counterexample(
            reason, *(tuple(show_letter(order[i] for i in model) for model in path) for path in models)
        )

    def below(self, rank: int, starts: Array) -> Counterexample | None:
        """None establishes that every play from these positions is infinite and has at least this rank."""
        assert self.board
        require(rank in self.board.colours, "a threshold is missing")
        name = self.board.spec.objective.rank_names(self.board.player)[rank]
        return self.losing_play(starts, self.board.colours[rank][self.runs.node], f"this play misses the value {name}")

    def enforced(self) -> list[int]:
        """The rank that the machine enforces from each initial vertex."""
        assert self.board
        ranks = np.zeros(len(self.runs.roots), dtype=int)
        backwards = self.plays.backwards()
        for rank in sorted(self.board.colours)[1:]:
            colours = self.board.colours[rank][self.runs.node][self.plays.sources]
            doomed = ~self.plays.marking(self.plays.sources)
            for colour in np.unique(colours[colours % 2 == 1]):
                part = self.plays[colours <= colour]
                if found := part.decisive(colours[colours <= colour], 1):
                    doomed[part.sources[found[0]]] = True
            ranks[~backwards.reached(doomed)[self.runs.roots]] = rank
        return list(ranks.tolist())

    def failure(self, facts: Facts, question: Question) -> Counterexample | None:
        """None establishes that the machine meets the goal; for a goal with summaries, only if it is definite.
        The positions are the ends of the prefixes in scope, so the trial must have been made for this question."""
        if question.fixed_rank is not None:
            return self.below(question.fixed_rank, self.roots)
        facts.require_exact()
        # With exact values, a threshold is left out only below one that every node wins. The values then demand more.
        least = question.at_least
        if least is not None and least in facts.board.colours and (found := self.below(least, self.roots)):
            return found
        value = facts.value[self.runs.node]
        demanded = self.roots | question.goal.adapts
        for rank in np.unique(value[demanded])[::-1].tolist():
            if found := self.below(rank, demanded & (value == rank)):
                return found
        if question.goal.needs_summaries:
            return self._wasted_chance(facts, self.roots | question.goal.hopes_always)
        return None

    def _wasted_chance(self, facts: Facts, demanded: Array) -> Counterexample | None:
        """Compares the summaries of an adaptive machine, the least chains of its plays, with the best ones.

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
        best = facts.summary[self.runs.node]
        if not (wrong := demanded & (summary != best)).any():
            return None
        start = self.runs.edges.path(self.roots, wrong)[-1]
        names = facts.board.spec.objective.rank_names(facts.board.player)
        has, could = (", ".join(names[rank] for rank in ranks_in(int(side[start]))) for side in (summary, best))
        alike = plays[(summary[plays.targets] | own[plays.sources]) == summary[plays.sources]]
        ending = alike.reached(plays.marking(np.array([start]))) & (summary == own)
        alike = alike[alike.reached(plays.marking(np.array([start])))[alike.sources]]
        found = alike.decisive(ending[alike.sources].astype(int), 1)
        assert found
        reason = f"the machine's summary after the prefix is ({has}), but the best is ({could})"
        return self._lasso(reason, plays.marking(np.array([start])), alike, *found)


def rejected_play(automaton: Explorable, machine: SignalMachine, reason: str) -> Counterexample | None:
    """A play of the machine that the automaton does not accept."""
    trial = Trial(machine, runs_against(automaton, machine), None)
    return trial.losing_play(trial.roots, trial.runs.node, reason)
