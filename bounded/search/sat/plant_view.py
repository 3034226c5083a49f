"""A graph over signals as a problem for the encoders, with a sample of the opponent's letters.

Fewer letters only help the machine, so a refutation stands. A solution is extended to every letter that takes
no edge beyond those of some sample; a letter that is left over joins the sample. The weak condition is the
exception, since more letters give more paths to an offer: it is first kept within the sample, and loosened only
for a refutation. Observations that cannot be met in a state are left open there.
"""

import functools
import itertools
from collections.abc import Container, Sequence
from typing import Any

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.letter_graph import LetterGraph, Transition
from bounded.machines.diagram import DiagramMachine, Updates
from bounded.runtime.effort import spend
from bounded.search.sat.one_size import Candidate
from bounded.search.tuning import Tuning
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from encoders.problem import ALWAYS, DEAD, DONE, KEEP, OVERRIDE, GuardedStep, Problem

_GROWTH = 4


class PlantView:
    def __init__(
        self, spec: BooleanPlant, player: str, graph: LetterGraph, tuning: Tuning, ignored: Container[str] = ()
    ) -> None:
        """The machine does not read the `ignored` signals, on which the graph must not depend."""
        self.spec, self.player, self.graph, self.window = spec, player, graph, tuning.first_window
        self.manager = spec.manager
        self.first = spec.moves_first(player)
        self.read = [spec.position[name] for name in spec.signals_of(opponent_of(player)) if name not in ignored]
        self.written = spec.variables_of(player)
        self.all_read, self.all_written = self.manager.variables(self.read), self.manager.variables(self.written)
        self.samples: Numbering[Bdd] = Numbering()
        self._is_sparse = spec.sees_state(player)  # a node can be met with few of the observations
        self._domain = functools.cache(self._observations_at)
        if self._is_sparse:
            self._sample(spec.first_observations)
        elif len(self.read) <= tuning.all_inputs_up_to:
            for letter, _ in bdd.partition(
                {index: self.manager.variable(index) for index in self.read}, self.manager.true
            ):
                self.samples(letter)
        else:
            self.samples(self.all_read)
            self._sample(self.manager.true)
        self._given = functools.cache(
            lambda letters, sample: bdd.exists_both(self.all_read, letters, self.samples[sample])
        )
        self._optimistic = self._cut = self._is_partial = False
        self.cases: Numbering[tuple[int, Bdd]] = Numbering()  # by update key, of all problems so far
        self._keys: list[list[int]] = []  # of the last problem, by sample
        self._problem: tuple[Any, Problem] | None = None
        self._unsampled_weak_steps: list[Bdd] = []
        self._table = bdd.DecisionTable()

    def _sample(self, letters: Bdd) -> None:
        self.samples(self.manager.least_point(letters.exists(self.all_written), self.read))

    def _observations_at(self, node: int) -> Bdd:
        return self.manager.any_of(step.letters for step in self.graph.transitions(node)).exists(self.all_written)

    def _samples_at(self, node: int) -> Sequence[int]:
        """Where only a few observations are possible, they are all taken."""
        if not self._is_sparse:
            return range(len(self.samples))
        domain = self._domain(node)
        if (listed := self.spec.listed(domain)) is not None:
            return list(map(self.samples, listed))
        self._sample(domain)
        self._is_partial = True
        spend(len(self.samples))
        return [number for number, sample in enumerate(self.samples) if (sample & domain).satisfiable()]

    def _live(self, node: int) -> list[tuple[int, Transition, Bdd]]:
        """Each sample with each transition that it can take, and the outputs that do so."""
        transitions, samples = self.graph.transitions(node), self._samples_at(node)
        spend(2 * len(transitions) * len(samples))
        pairs = (
            (sample, transition, self._given(transition.letters, sample))
            for sample in samples
            for transition in transitions
        )
        return [pair for pair in pairs if pair[2].satisfiable()]

    def _window(self) -> dict[int, list[tuple[int, Transition, Bdd]]]:
        nodes = Numbering(self.graph.roots)
        live: dict[int, list[tuple[int, Transition, Bdd]]] = {}
        for node in nodes:
            if len(live) == self.window:
                break
            live[node] = self._live(node)
            for target in (
                *self.graph.spawns(node),
                *(end for _, transition, _ in live[node] for end in (transition.target, transition.overridden)),
            ):
                if target is not None and target != DEAD:
                    nodes(target)
        self._cut = len(live) < len(nodes)
        return live

    def problem(self) -> Problem:
        if self._problem is None or self._problem[0] != self._extent():
            problem = self._new_problem()
            self._problem = self._extent(), problem
        return self._problem[1]

    def _extent(self) -> tuple[int, int, int, bool]:
        return len(self.graph.roots), len(self.samples), self.window, self._optimistic

    def _new_problem(self) -> Problem:
        known, live, graph = len(self.samples), self._window(), self.graph
        while self._is_partial and known < len(self.samples):  # a later node's sample may be possible at an earlier one
            known, live = len(self.samples), self._window()
        self._unsampled_weak_steps = []
        distinctions: list[dict[Bdd, Bdd]] = [{} for _ in self.samples]
        for transitions in live.values() if graph.overridable else ():
            for sample, _, outputs in transitions:
                distinctions[sample][outputs] = outputs
        keys = self._keys = [
            [self.cases((sample, applied)) for applied, _ in bdd.partition(guards, self.manager.true)]
            for sample, guards in enumerate(distinctions)
        ]
        steps: dict[GuardedStep, None] = {}
        weak_steps: dict[int, list[GuardedStep]] = {node: [] for node in live if graph.awaiting(node)}
        for node, transitions in live.items():
            steps.update((GuardedStep(node, spawn, 0, ALWAYS, KEEP, OVERRIDE), None) for spawn in graph.spawns(node))
            for sample, transition, outputs in transitions:
                spend(4 * len(keys[sample]))
                for key in keys[sample]:
                    if not (taken := (outputs & self.cases[key][1])).satisfiable():
                        continue
                    step = GuardedStep(
                        node, transition.target, 0 if self.first else sample, self._guard(taken), key, transition.colour
                    )
                    steps[step] = None
                    if transition.overridden is not None:
                        steps[step._replace(target=transition.overridden, guard=ALWAYS, colour=OVERRIDE)] = None
                    if transition.weak_target is not None:
                        onwards = transition.weak_target if transition.weak_target in weak_steps else DONE
                        weak_steps[node].append(step._replace(target=onwards, colour=transition.weak_colour))
        self._weak_steps_beyond_sample(weak_steps)
        demanded = None if graph.weak_roots is None else [root for root in graph.weak_roots if root in weak_steps]
        return Problem(
            list(steps),
            graph.roots,
            {},
            self._table.decisions,
            weak_steps,
            demanded,
            continues=True,
            weak_cycles=graph.weak_cycles,
        )

    def _guard(self, outputs: Bdd) -> int:
        return ALWAYS if outputs.valid() else self._table.number(outputs)

    def _weak_steps_beyond_sample(self, weak_steps: dict[int, list[GuardedStep]]) -> None:
        others = ~self.manager.any_of(self.samples)
        for node, steps in weak_steps.items():
            letters = others & self.manager.any_of(
                transition.letters for transition in self.graph.transitions(node) if transition.weak_target is not None
            )
            if letters.satisfiable():
                self._unsampled_weak_steps.append(letters)
                if self._optimistic:
                    guard = self._guard(letters.exists(self.all_read)) if self.first else ALWAYS
                    steps.append(GuardedStep(node, DONE, 0, guard, KEEP, 0))

    def loosen(self) -> bool:
        if self._optimistic or not self._unsampled_weak_steps:
            return False
        self._optimistic = True
        return True

    def complete(self, candidate: Candidate) -> DiagramMachine | None:
        if self._optimistic:
            self._optimistic = False
            for letters in self._unsampled_weak_steps[: len(self.samples)]:
                self._sample(letters)
            return None
        if self._cut:
            self.window *= _GROWTH
            return None
        rows = [self._extend(candidate, state) for state in range(len(candidate.seen))]
        if not all(rows):
            return None
        emit, update = zip(*filter(None, rows))
        return DiagramMachine(self.spec, self.player, emit, update, self.graph.overridable).finished().reachable_part()

    def _extend(self, candidate: Candidate, state: int) -> tuple[Bdd, Updates] | None:
        """What the machine does in this state on all letters, or None after sampling one that fits nowhere."""
        seen, needed, unsampled = candidate.seen[state], self.manager.true, self.manager.true
        if self._is_sparse:
            needed = self.manager.any_of(dict.fromkeys(map(self._domain, seen)))
            unsampled = needed & ~self.manager.any_of(self.samples)
            seen = [node for node in seen if (self._domain(node) & unsampled).satisfiable()]
        guards = list(dict.fromkeys(step.letters for node in seen for step in self.graph.transitions(node)))

        def alike(letters: Bdd) -> Bdd:
            spend(len(guards))
            return unsampled & ~self.manager.any_of(guard for guard in guards if not (guard & letters).satisfiable())

        own: list[tuple[Bdd, Bdd, int]] = []
        overridden: list[tuple[Bdd, int]] = []
        for key in itertools.chain(*self._keys):
            sample, applied = self.cases[key]
            if not (self.samples[sample] & needed).satisfiable():
                continue
            bits = {i: candidate.outputs.get((0 if self.first else sample, i)) for i in self.written}
            output = self.manager.cube({index: bool(values and values[state]) for index, values in bits.items()})
            later = candidate.update[key][state] if key in candidate.update else state
            if (output & applied).satisfiable():
                letter = self.samples[sample] & output
                own.append((letter, alike(letter) & (output if self.first else self.manager.true), later))
            if self.graph.overridable:
                similar = alike(self.samples[sample] & self.manager.least_point(applied, self.written))
                overridden.append((similar | self.samples[sample] & applied, later))
        emit = answered = self.manager.false
        update: list[tuple[Bdd, int]] = []
        # The samples keep their own answers, on which the paths to an offer rest.
        for letters, later in [*((letter, to) for letter, _, to in own), *((wider, to) for _, wider, to in own)]:
            if (fresh := (letters & ~answered)).satisfiable():
                update.append((fresh, later))
                emit |= fresh
                answered |= fresh.exists(self.all_written)
        if self.graph.overridable:
            answered &= emit | self.manager.any_of(letters for letters, _ in overridden)
        if (missing := needed & ~answered).satisfiable():
            for _ in range(len(self.samples) if self._is_sparse else 1 + len(self.samples) // 16):
                self._sample(missing)
                if not (missing := missing & ~self.samples[-1]).satisfiable():
                    break
            return None
        return emit | ~needed, (*update, *overridden)

    def describe(self) -> dict[str, Any]:
        cases = [(sample, self._table.number(applied)) for sample, applied in self.cases]
        inputs: Sequence[list[int]] = [sorted(bdd.least_model(sample)) for sample in self.samples]
        return {"inputs": inputs, "cases": cases, "decisions": self._table.decisions}
