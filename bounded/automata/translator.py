"""The deterministic parity automaton of any LTL formula. A state's edges are built when they are first asked for.

It runs the leaves of the normal form side by side. A leaf that has reached a final state is folded into
the Boolean condition, and leaves on which the condition no longer depends are dropped.
"""

import functools
from typing import NamedTuple

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Edge, whole
from bounded.automata.normal_form import NormalForm
from bounded.automata.progression import FAILS, HOLDS, LeafAutomaton, Progression
from bounded.automata.reduction import reduce
from bounded.automata.zielonka_tree import Branch, ZielonkaTree
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.formula import Formula
from bounded.runtime.effort import spend

_MANY_SUCCESSORS = 16  # their guards may be large

_LeafStates = tuple[tuple[int, int], ...]  # (leaf, its state); a persistent leaf at its start is left out


class _Core(NamedTuple):
    condition: Bdd
    leaves: _LeafStates
    acceptance: Bdd  # the condition if no further leaf ever ends


def translate(formula: Formula, alphabet: Alphabet) -> Automaton:
    """The whole automaton, reduced."""
    return reduce(whole(Translation(formula, alphabet)))


class Translation:
    def __init__(self, formula: Formula, alphabet: Alphabet) -> None:
        form = NormalForm(formula, alphabet.manager)
        self.manager = alphabet.manager
        progression = Progression(alphabet)
        self._support = functools.cache(lambda condition: frozenset(bdd.support(condition)))
        self._tree = functools.cache(lambda acceptance: ZielonkaTree(acceptance, self.manager))
        self._core_successors = functools.cache(self._step_leaves)
        self._cores: Numbering[_Core] = Numbering()
        self._core_numbers: dict[tuple[Bdd, _LeafStates], int] = {}
        used = sorted(self._support(form.condition))
        self._leaves = {number: LeafAutomaton(form.leaves[number], progression) for number in used}
        condition, running = form.condition, []
        for number, leaf in self._leaves.items():
            if leaf.start in (HOLDS, FAILS):
                condition = self._settled(condition, number, leaf.start == HOLDS)
            elif not leaf.persistent:
                running.append((number, leaf.start))
        self._states: Numbering[tuple[int, Branch]] = Numbering([(self._core(condition, tuple(running)), ())])
        self._rows: dict[int, list[Edge]] = {}

    def _core(self, condition: Bdd, leaves: _LeafStates) -> int:
        if (condition, leaves) not in self._core_numbers:
            spend(5 + len(leaves))
            needed = self._support(condition)
            acceptance = condition
            for number, state in leaves:
                if (verdict := self._leaves[number].default(state)) is not None:
                    acceptance = self._settled(acceptance, number, verdict)
            # No prefix affects a persistent leaf, so it may wait until the acceptance depends on it.
            awake = self._support(acceptance)
            kept = (pair for pair in leaves if pair[0] in (awake if self._leaves[pair[0]].persistent else needed))
            self._core_numbers[condition, leaves] = self._cores(_Core(condition, tuple(sorted(kept)), acceptance))
        return self._core_numbers[condition, leaves]

    def _running(self, core: _Core) -> dict[int, int]:
        running = dict(core.leaves)
        for number in self._tree(core.acceptance).marks:
            running.setdefault(number, self._leaves[number].start)
        return running

    def _step_leaves(self, core_number: int) -> dict[int, Bdd]:
        core = self._cores[core_number]
        partial: dict[tuple[Bdd, _LeafStates], Bdd] = {(core.condition, ()): self.manager.true}
        # Leaves that can end go first: their end may make the others irrelevant.
        order = sorted(self._running(core).items(), key=lambda pair: self._leaves[pair[0]].default(pair[1]) is None)
        for number, state in order:
            leaf = self._leaves[number]
            targets = leaf.step(state).targets
            if leaf.persistent and [target for _, target in targets] == [leaf.start]:
                continue
            spend(len(partial) * len(targets))
            longer: dict[tuple[Bdd, _LeafStates], Bdd] = {}
            for (condition, leaves), guard in partial.items():
                if number not in self._support(condition):
                    bdd.add_to(longer, (condition, leaves), guard)
                    continue
                for more, target in targets:
                    if not (both := (guard & more)).satisfiable():
                        continue
                    if target in (HOLDS, FAILS):
                        key = (self._settled(condition, number, target == HOLDS), leaves)
                    elif leaf.persistent and target == leaf.start:
                        key = (condition, leaves)
                    else:
                        key = (condition, (*leaves, (number, target)))
                    bdd.add_to(longer, key, both)
            partial = longer
            if len(partial) > _MANY_SUCCESSORS:
                self.manager.charge()
        successors: dict[int, Bdd] = {}
        for key, guard in partial.items():
            bdd.add_to(successors, self._core(*key), guard)
        return successors

    def edges(self, state: int) -> list[Edge]:
        if state not in self._rows:
            core_number, branch = self._states[state]
            core = self._cores[core_number]
            running = self._running(core)
            outcomes = self._tree(core.acceptance).step(branch, lambda i: self._leaves[i].step(running[i]).marked)
            row = []
            for target, guard in self._core_successors(core_number).items():
                spend(1 + len(outcomes))
                if self._cores[target].acceptance != core.acceptance:  # happens finitely often on a run
                    row.append(Edge(guard, 0, self._states((target, ()))))
                    continue
                for letters, colour, later in outcomes:
                    if (both := (guard & letters)).satisfiable():
                        row.append(Edge(both, colour, self._states((target, later))))
            self._rows[state] = row
        return self._rows[state]

    def _settled(self, condition: Bdd, leaf: int, verdict: bool) -> Bdd:
        variable = self.manager.variable(leaf)
        return bdd.exists_both(variable, condition, variable if verdict else ~variable)
