"""Picks one move for each state and observation among those that are left, so that the machine is short to tell.

It is written as rules in the plant's own variables. Where those are too many, or the gates are all that counts, the
moves are small diagrams.
"""

from collections.abc import Sequence

from attrs import evolve

from bounded.bdd.dont_cares import functions_within, separating
from bounded.bdd.operations import Bdd, at, exists_both
from bounded.machines.diagram import DiagramMachine, Updates
from bounded.off_model.allowance import Allowance
from bounded.product.hard_lines import HardLines, Moves
from bounded.rules.book import Rulebook, function_of, relation_of
from bounded.rules.finding import Writer
from bounded.rules.stored import lists_from_json, to_json
from bounded.rules.words import Words
from bounded.specs.objective import SYSTEM

_CONDITIONS = 4  # so many may each be too hard before the allowance is used up
_SHARE = 0.7  # of the time that is left; a large machine needs the rest to be finished at all
_FOR_RULES = 3  # times the allowance, for each choice; all together get twice that


class Choice:
    def __init__(self, lines: HardLines, allowance: Allowance, in_words: bool) -> None:
        self._lines, self._manager, self._allowance = lines, lines.manager, allowance.sooner(_SHARE)
        self._words = Words(lines.plant, SYSTEM, len(lines.in_state))
        self._left = 2 * _FOR_RULES * allowance.effort if in_words else 0
        self._in_words, self._book = in_words, Rulebook(self._words, {})

    @property
    def has_given_up_on_rules(self) -> bool:
        return self._in_words and not self._book.is_whole

    def machine(self, like: DiagramMachine, moves: Moves) -> DiagramMachine:
        lines, words, manager = self._lines, self._words, self._manager
        if not self._book.lists and (brought := lists_from_json(words, words.targets, like.stored_rules)):
            self._book = Rulebook(words, brought)
        manager.charge()  # earlier work does not count
        granted = min(self._left, _FOR_RULES * self._allowance.effort)
        writer = Writer(words, granted, self._book, self._allowance.deadline)
        in_range = lines.dynamics.in_range & manager.any_of(lines.in_state)
        letters = writer.outputs(moves.outputs & in_range)
        emits = self._emits(like, letters, writer.book)
        anywhere = manager.any_of(lines.to_state)
        if like.reads_applied:  # also outputs that the plant does not allow must lead to some state
            steps = lines.lawful.ite(moves.targets, anywhere) & in_range
        else:
            steps = moves.targets & manager.any_of(map(Bdd.__and__, lines.in_state, emits)) & in_range
        writer.next_state(steps)
        self._book, self._left = writer.book, self._left - granted + writer.allowance
        if rules := self._book.lists.get(words.next_state):
            steps = relation_of(words, words.next_state, rules) & anywhere
        updates = []
        for state, (here, emit) in enumerate(zip(map(at, lines.in_state), emits)):
            targets = here(steps) if like.reads_applied else exists_both(lines.outputs, here(steps), emit)
            domain = (
                targets.exists(lines.target) if rules else lines.lawful if like.reads_applied else lines.observations
            )
            updates.append(self._update(like.update[state], state, targets, domain))
        made = evolve(like, emit=tuple(emits), update=tuple(updates))
        return made.carrying(rules=to_json(self._book)) if self._in_words else made

    def without_rules(self, machine: DiagramMachine) -> DiagramMachine:
        """So that nobody searches for any."""
        return machine.carrying(rules=to_json(Rulebook(self._words, dict.fromkeys(self._words.targets))))

    def _emits(self, like: DiagramMachine, letters: Bdd, book: Rulebook) -> list[Bdd]:
        """Outputs without rules get small diagrams."""
        manager, words, emits = self._manager, self._words, []
        ruled, open_ = manager.true, list[int]()
        for output in words.written:
            if rules := book.lists[output]:
                bits = map(manager.variable, output.numbers)
                ruled &= manager.all_of(map(Bdd.equiv, bits, function_of(words, output, rules)))
            else:
                open_ += output.numbers
        others = self._lines.outputs.exists(manager.variables(open_))
        for state, here in enumerate(map(at, self._lines.in_state)):
            emits.append(here(ruled))
            if open_:
                known = dict(zip(like.spec.variables_of(like.player), like.output_functions(state)))
                hints = [known[bit] for bit in open_]
                functions = functions_within(manager, here(letters).exists(others), open_, hints, self._between)
                emits[-1] &= manager.all_of(map(Bdd.equiv, map(manager.variable, open_), functions))
        return emits

    def _update(self, known: Updates, state: int, relation: Bdd, domain: Bdd) -> Updates:
        """It stays where it may, and else prefers the states that it went to before."""
        hints = {target: guard for guard, target in known}
        fitting, left = {}, domain
        for target in dict.fromkeys([state, *hints, *range(len(self._lines.to_state))]):
            if not left.satisfiable():
                break
            if (left & (fits := at(self._lines.to_state[target])(relation))).satisfiable():
                fitting[target], left = fits, left & ~fits
        guards = self._guards(list(fitting.values()), [hints.get(to, self._manager.false) for to in fitting], domain)
        return tuple((guard, target) for target, guard in sorted(zip(fitting, guards)) if guard.satisfiable())

    def _guards(self, fitting: Sequence[Bdd], hints: Sequence[Bdd], domain: Bdd) -> list[Bdd]:
        """A partition of all letters. Each case is taken where no earlier one fits, and the first gets the rest."""
        guards, taken = [], self._manager.false
        for last in range(len(fitting) - 1, 0, -1):
            needed = domain & ~taken & ~self._manager.any_of(fitting[:last])
            guards.append(self._between(needed, domain & (taken | ~fitting[last]), hints[last]) & ~taken)
            taken |= guards[-1]
        return [~taken, *reversed(guards)]

    def _between(self, on: Bdd, off: Bdd, hint: Bdd) -> Bdd:
        share = self._allowance._replace(effort=self._allowance.effort / _CONDITIONS)
        is_settled = share.is_late or on == ~off
        small = None if is_settled else share.run(lambda: separating(self._manager, on, off, [hint]))
        return on | hint & ~off if small is None else small
