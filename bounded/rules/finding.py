"""The rules of a machine: those that it carries if they are right, and else new ones."""

import math
import time
from collections.abc import Sequence
from typing import TypeVar

from attrs import evolve

from bounded.bdd.operations import Bdd, at, exists_both
from bounded.machines.diagram import DiagramMachine
from bounded.rules.book import MOST_RULES, Rulebook, Rules, function_of, is_staying, relation_of
from bounded.rules.stored import lists_from_json, to_json
from bounded.rules.words import Words
from bounded.runtime import effort
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import OUTPUT, Variable

M = TypeVar("M", bound=DiagramMachine)

USUAL_EFFORT = 8_000_000  # for all lists of a machine
_FOR_ONE_LIST = 0.6  # of the effort that is left
_FOR_SHORTER = 0.15  # of the time that is left


class Writer:
    """Writes the lists in their order, each with the freedom that the earlier ones leave."""

    def __init__(
        self, words: Words, allowance: float, known: Rulebook | None = None, deadline: float | None = None
    ) -> None:
        """A known list is kept where it is still right. Where none was found before, none is sought."""
        self._words, self.allowance, self._known = words, allowance, known.lists if known else {}
        self._lists: dict[Variable, Rules | None] = {}
        self._room, self._deadline = MOST_RULES, math.inf if deadline is None else deadline

    @property
    def book(self) -> Rulebook:
        return Rulebook(self._words, self._lists)

    def outputs(self, letters: Bdd, reads: bool = True) -> Bdd:
        """Narrows the letters that may be written in each state to those that the rules write."""
        words, manager = self._words, self._words.manager
        readable, open_ = [words.state, *(words.read if reads else ())], list(words.written)
        for target in words.written:
            others = [*(each for each in open_ if each != target), *(() if reads else words.read)]
            relation = letters.exists(manager.variables(bit for each in others for bit in each.numbers))
            if rules := self._list(target, relation, readable):
                letters &= relation_of(words, target, rules)
                open_.remove(target)
                readable.append(target)
        return letters

    def next_state(self, steps: Bdd) -> None:
        """The steps have a state, a letter and each next state that will do."""
        words = self._words
        if words.state.numbers and not self.book.is_whole:  # the files will hold tables anyway
            self._lists[words.next_state] = None
        elif words.state.numbers:
            self._list(words.next_state, steps, [words.state, *words.read, *words.written])

    def _list(self, target: Variable, relation: Bdd, readable: Sequence[Variable]) -> Rules | None:
        from bounded.rules.learning import Learner

        leisure = time.monotonic() + (self._deadline - time.monotonic()) * _FOR_SHORTER

        spare = self.allowance / (2 + 2 * (len(self._words.targets) - len(self._lists)))

        def learn() -> Rules | None:
            learner = Learner(self._words, target, relation, readable)
            return learner.shortest(self._room, self._known.get(target), spare, lambda: time.monotonic() < leisure)

        rules, share = None, self.allowance * _FOR_ONE_LIST
        if share > 0 and self._known.get(target, ()) is not None:
            with effort.watched(self._charge):
                rules = effort.as_long_as(
                    lambda _: time.monotonic() < self._deadline, lambda: effort.if_affordable(share, learn)
                )
        self._room -= len(rules) - is_staying(self._words, target, rules[-1]) if rules else 0
        self._lists[target] = rules
        return rules

    def _charge(self, spent: float) -> None:
        self.allowance -= spent


def rulebook_of(machine: DiagramMachine, allowance: float = USUAL_EFFORT, deadline: float | None = None) -> Rulebook:
    """They do what the machine does, in every state and at every letter in range. It must be a finished one."""
    assert isinstance(machine.spec, Plant)
    words = Words(machine.spec, machine.player, machine.states)
    letters, steps = moves_of(words, machine)
    targets = words.targets
    written = words.manager.variables(bit for each in words.written for bit in each.numbers)
    if letters.exists(written) != words.in_range([words.state, *words.read]):  # it writes a value out of range
        return Rulebook(words, dict.fromkeys(targets))
    stored = lists_from_json(words, targets, machine.stored_rules)
    if stored is not None and all(
        _is_right(words, target, rules, steps if target == words.next_state else letters)
        for target, rules in stored.items()
        if rules
    ):
        return Rulebook(words, stored)
    effort.start_afresh()
    writer = Writer(words, allowance, deadline=deadline)
    writer.outputs(letters, reads=machine.player == SYSTEM)
    writer.next_state(steps)
    return writer.book


def with_rules(machine: M, deadline: float | None = None) -> M:
    """It carries them, so that whatever is made of it numbers them alike."""
    return machine.carrying(rules=to_json(rulebook_of(machine, deadline=deadline)))


def machine_of(book: Rulebook, like: M) -> M | None:
    """The one with these rules, which must be whole. None if they can give a value that the plant does not allow."""
    assert isinstance(like.spec, Plant)
    words, manager, dynamics = book.words, book.words.manager, like.spec.model.dynamics
    relations = {target: relation_of(words, target, rules) for target, rules in book.lists.items() if rules}
    steps, letters = relations.pop(words.next_state, manager.true), manager.all_of(relations.values())
    outputs, in_range = words.variables.bit_set(OUTPUT), words.in_range([words.state, *words.read])
    steps = steps if like.reads_applied else exists_both(outputs, steps, letters)
    strays = (letters & ~dynamics.lawful) | (steps & ~words.next_state.in_range(manager) & dynamics.in_range)
    if (strays & in_range).satisfiable():
        return None
    states = [at(words.state.equals(manager, state)) for state in range(like.states)]
    guards = [at(words.next_state.equals(manager, target))(steps) for target in range(like.states)]
    update = (
        tuple((own, to) for to, guard in enumerate(guards) if (own := here(guard)).satisfiable()) for here in states
    )
    made = evolve(like, emit=tuple(here(letters) for here in states), update=tuple(update))
    return made.carrying(rules=to_json(book))


def moves_of(words: Words, machine: DiagramMachine) -> tuple[Bdd, Bdd]:
    """The states with the letters that are written in them, and the steps that can be taken."""
    manager, in_range = words.manager, words.in_range([*words.read, *words.written])
    letters = steps = manager.false
    for state, (emit, row) in enumerate(zip(machine.emit, machine.update)):
        here = words.state.equals(manager, state) & in_range
        targets = manager.any_of(guard & words.next_state.equals(manager, target) for guard, target in row)
        letters |= here & emit
        steps |= here & targets & (manager.true if machine.reads_applied else emit)
        manager.charge()
    return letters, steps


def _is_right(words: Words, target: Variable, rules: Rules, moves: Bdd) -> bool:
    """Also that no value leaves the target's range, which its bits would hide."""
    own, left = words.manager.variables(target.numbers), moves
    for tests, setting in rules:
        if exists_both(own, left & words.passing(tests), ~words.code(setting, target)[1]).satisfiable():
            return False
        left &= ~words.passing(tests)
    bits = map(words.manager.variable, target.numbers)
    return all(moves.imp(same).valid() for same in map(Bdd.equiv, bits, function_of(words, target, rules)))
