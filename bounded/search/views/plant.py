"""A graph over signals as a problem for the encoders, with a sample of the opponent's letters.

Fewer letters only help the machine, so a refutation stands. A solution is extended to every letter that takes
no edge beyond those of some sample; a letter that is left over joins the sample. Hope is the exception, since
more letters give more ways to an offer: it is first kept within the sample, and given up only for a refutation.
"""

import functools
from collections.abc import Sequence
from typing import Any

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.numbering import Numbering
from bounded.games.letter_graph import Way, WayGraph
from bounded.machines.machine import SignalMachine, Updates
from bounded.machines.merging import reachable_part
from bounded.runtime.effort import spend
from bounded.search.exact import Candidate
from bounded.search.tuning import Tuning
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Signals
from encoders.problem import ALWAYS, DEAD, DONE, KEEP, OVERRIDE, Problem, Step

_GROWTH = 4


class SignalView:
    def __init__(self, spec: Signals, player: str, graph: WayGraph, tuning: Tuning) -> None:
        self.spec, self.player, self.graph, self.window = spec, player, graph, tuning.first_window
        self.first = spec.moves_first(player)
        self.read, self.written = spec.variables_of(opponent_of(player)), spec.variables_of(player)
        self.all_read, self.all_written = bdd.variables(self.read), bdd.variables(self.written)
        self.samples: Numbering[Bdd] = Numbering()
        if len(self.read) <= tuning.all_inputs_up_to:
            for letter, _ in bdd.partition({index: bdd.variable(index) for index in self.read}):
                self.samples(letter)
        else:
            self.samples(self.all_read)
            self._sample(bdd.TRUE)
        self._given = functools.cache(
            lambda letters, sample: bdd.exists_both(self.all_read, letters, self.samples[sample])
        )
        self._optimistic = self._cut = False
        self._cases: list[tuple[int, Bdd]] = []
        self._unsampled_hopes: list[Bdd] = []
        self._table = bdd.DecisionTable()

    def _sample(self, letters: Bdd) -> None:
        self.samples(bdd.least_point(letters.exists(self.all_written), self.read))

    def _live(self, node: int) -> list[tuple[int, Way, Bdd]]:
        """Each sample with each way that it can take, and the outputs that do so."""
        ways = self.graph.ways(node)
        spend(2 * len(ways) * len(self.samples))
        pairs = ((sample, way, self._given(way.letters, sample)) for sample in range(len(self.samples)) for way in ways)
        return [pair for pair in pairs if pair[2] != bdd.FALSE]

    def _window(self) -> dict[int, list[tuple[int, Way, Bdd]]]:
        nodes = Numbering(self.graph.roots)
        live: dict[int, list[tuple[int, Way, Bdd]]] = {}
        for node in nodes:
            if len(live) == self.window:
                break
            live[node] = self._live(node)
            for target in (
                *self.graph.spawns(node),
                *(end for _, way, _ in live[node] for end in (way.target, way.overridden)),
            ):
                if target is not None and target != DEAD:
                    nodes(target)
        self._cut = len(live) < len(nodes)
        return live

    def problem(self) -> Problem:
        live, graph = self._window(), self.graph
        self._table, self._cases, self._unsampled_hopes = bdd.DecisionTable(), [], []
        distinctions: list[dict[Bdd, Bdd]] = [{} for _ in self.samples]
        for ways in live.values() if graph.overridable else ():
            for sample, _, outputs in ways:
                distinctions[sample][outputs] = outputs
        keys: list[range] = []
        for sample, guards in enumerate(distinctions):
            start = len(self._cases)
            self._cases += [(sample, applied) for applied, _ in bdd.partition(guards)]
            keys.append(range(start, len(self._cases)))
        steps: dict[Step, None] = {}
        hopes: dict[int, list[Step]] = {node: [] for node in live if graph.hoping(node)}
        for node, ways in live.items():
            steps.update((Step(node, spawn, 0, ALWAYS, KEEP, OVERRIDE), None) for spawn in graph.spawns(node))
            for sample, way, outputs in ways:
                spend(4 * len(keys[sample]))
                for key in keys[sample]:
                    if (taken := outputs & self._cases[key][1]) == bdd.FALSE:
                        continue
                    step = Step(node, way.target, 0 if self.first else sample, self._guard(taken), key, way.colour)
                    steps[step] = None
                    if way.overridden is not None:
                        steps[step._replace(target=way.overridden, guard=ALWAYS, colour=OVERRIDE)] = None
                    if way.hope is not None:
                        hopes[node].append(step._replace(target=way.hope if way.hope in hopes else DONE))
        self._hope_beyond_sample(hopes)
        demanded = None if graph.hopeful_roots is None else [root for root in graph.hopeful_roots if root in hopes]
        return Problem(list(steps), graph.roots, {}, self._table.decisions, hopes, demanded)

    def _guard(self, outputs: Bdd) -> int:
        return ALWAYS if outputs == bdd.TRUE else self._table.number(outputs)

    def _hope_beyond_sample(self, hopes: dict[int, list[Step]]) -> None:
        others = ~bdd.any_of(self.samples)
        for node, steps in hopes.items():
            letters = others & bdd.any_of(way.letters for way in self.graph.ways(node) if way.hope is not None)
            if letters != bdd.FALSE:
                self._unsampled_hopes.append(letters)
                if self._optimistic:
                    guard = self._guard(letters.exists(self.all_read)) if self.first else ALWAYS
                    steps.append(Step(node, DONE, 0, guard, KEEP, 0))

    def loosen(self) -> bool:
        if self._optimistic or not self._unsampled_hopes:
            return False
        self._optimistic = True
        return True

    def complete(self, candidate: Candidate) -> SignalMachine | None:
        if self._optimistic:
            self._optimistic = False
            for letters in self._unsampled_hopes[: len(self.samples)]:
                self._sample(letters)
            return None
        if self._cut:
            self.window *= _GROWTH
            return None
        rows = [self._extend(candidate, state) for state in range(len(candidate.seen))]
        if not all(rows):
            return None
        emit, update = zip(*filter(None, rows))
        return reachable_part(SignalMachine(self.spec, self.player, emit, update, self.graph.overridable).finished())

    def _extend(self, candidate: Candidate, state: int) -> tuple[Bdd, Updates] | None:
        """What the machine does in this state on all letters, or None after sampling one that fits nowhere."""
        guards = list(dict.fromkeys(way.letters for node in candidate.seen[state] for way in self.graph.ways(node)))

        def alike(letters: Bdd) -> Bdd:
            spend(len(guards))
            return ~bdd.any_of(guard for guard in guards if guard & letters == bdd.FALSE)

        own: list[tuple[Bdd, Bdd, int]] = []
        overridden: list[tuple[Bdd, int]] = []
        for key, (sample, applied) in enumerate(self._cases):
            bits = {i: candidate.outputs.get((0 if self.first else sample, i)) for i in self.written}
            output = bdd.cube({index: bool(values and values[state]) for index, values in bits.items()})
            later = candidate.update[key][state] if key in candidate.update else state
            if output & applied != bdd.FALSE:
                letter = self.samples[sample] & output
                own.append((letter, alike(letter) & (output if self.first else bdd.TRUE), later))
            if self.graph.overridable:
                overridden.append((alike(self.samples[sample] & bdd.least_point(applied, self.written)), later))
        emit = answered = bdd.FALSE
        update: list[tuple[Bdd, int]] = []
        # The samples keep their own answers, on which the ways to an offer rest.
        for letters, later in [*((letter, to) for letter, _, to in own), *((wider, to) for _, wider, to in own)]:
            if (fresh := letters & ~answered) != bdd.FALSE:
                update.append((fresh, later))
                emit |= fresh
                answered |= fresh.exists(self.all_written)
        if self.graph.overridable:
            answered &= emit | bdd.any_of(letters for letters, _ in overridden)
        if answered != bdd.TRUE:
            self._sample(~answered)
            return None
        return emit, (*update, *overridden)

    def describe(self) -> dict[str, Any]:
        cases = [(sample, self._table.number(applied)) for sample, applied in self._cases]
        inputs: Sequence[list[int]] = [sorted(bdd.least_model(sample)) for sample in self.samples]
        return {"inputs": inputs, "cases": cases, "decisions": self._table.decisions}
