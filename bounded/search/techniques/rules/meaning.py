"""What a law does on a solved game: as diagrams for the verifier, and observation by observation for replays."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.bdd.points import Evaluator, mask_of
from bounded.machines.diagram import functions_of
from bounded.runtime.effort import spend
from bounded.search.techniques.rules.law import Case, Law
from bounded.search.techniques.rules.vocabulary import Value, Vocabulary
from bounded.specs.conditions import Condition
from bounded.specs.variables import Variable

if TYPE_CHECKING:
    from bounded.games.symbolic.drafts import Draft
    from bounded.product.product import SymbolicProduct

_MOST_REMEMBERED = 300_000  # observations


class Lexicon:
    """A vocabulary in the product's manager."""

    def __init__(
        self, product: SymbolicProduct, vocabulary: Vocabulary, outputs: Sequence[Variable], care: Bdd
    ) -> None:
        """Of conditions that tell the same about the positions in `care`, the first is kept."""
        self.product, self.outputs, copies = product, outputs, product.manager.copies
        self.grades, self.texts, self.conditions = list[int](), list[str](), list[Bdd]()
        graded, seen = vocabulary.conditions(), {care, product.manager.false}
        for (grade, (text, _)), function in zip(graded, copies(condition.function for _, condition in graded)):
            if function & care not in seen:
                seen |= {function & care, ~function & care}
                self.grades.append(grade)
                self.texts.append(text)
                self.conditions.append(function)
            product.manager.charge()
        self.values = [
            [Value(text, tuple(copies(bits)), *copies([where])) for text, bits, where in vocabulary.values(output)]
            for output in outputs
        ]
        self.evaluator = evaluator = Evaluator()
        roots = [(evaluator.root(function), 1 << number) for number, function in enumerate(self.conditions)]

        @functools.lru_cache(_MOST_REMEMBERED)
        def truths(observation: int) -> int:
            """A mask of the conditions that hold."""
            spend(len(roots) / 2)
            return evaluator.values(roots, observation)

        self.truths = truths

    def heading(self, goals: Sequence[Condition], way_to: Callable[[Bdd], Bdd]) -> Lexicon:
        """With a further value for each output and goal: the one on the way there, until it is reached."""
        other, product = copy.copy(self), self.product
        other.values = [list(own) for own in self.values]
        for (text, _), letters in zip(goals, product.manager.copies(goal.function for goal in goals)):
            moves = way_to(letters)
            for output, values in zip(self.outputs, other.values):
                bits = (bdd.exists_both(product.own, moves, product.manager.variable(bit)) for bit in output.numbers)
                values.append(Value(f"<towards {text}>", tuple(bits), ~letters.forall(product.own)))
        return other

    def lines(self, law: Law) -> Iterator[str]:
        """The rules in the model's own variables."""
        for target, rules in enumerate(law.lists):
            for tests, not_in, value in rules:
                is_output = target < len(self.outputs)
                does = (
                    f"{self.outputs[target].name} := {self.values[target][value].text}"
                    if is_output
                    else f"go to state {value}"
                )
                when = [self.texts[number] if holds else f"!({self.texts[number]})" for number, holds in tests]
                when += [f"not in state {state}" for state in sorted(not_in)]
                yield f"{does} if {' & '.join(when)}" if when else does


class Pick(NamedTuple):
    """What one list must do to give a certain value at one observation. The masks are over its values."""

    target: int
    giving: int  # the permitted ones that give it
    others: int  # the permitted ones that do not
    is_fallback: bool


class LawMeaning:
    def __init__(self, words: Lexicon, moves: Bdd) -> None:
        """`moves` holds the safe letters, with at least one for each observation."""
        self.words, manager, root = words, words.product.manager, words.evaluator.root
        self._permitted: list[Bdd] = []  # by output, over the observation and the outputs up to it
        for output in reversed(words.outputs):
            self._permitted.insert(0, moves)
            moves = moves.exists(manager.variables(output.numbers))
            manager.charge()
        self._settings: list[list[Bdd]] = []  # by output and value, the letters with it; the last is the fallback
        self._roots: list[tuple[int, list[tuple[int, list[tuple[int, int]]]]]] = []  # the same for the evaluator
        for output, values, permitted in zip(words.outputs, words.values, self._permitted):
            numbers, bits = list(output.numbers), list(map(manager.variable, output.numbers))
            values = [*values, Value("", tuple(functions_of(manager, permitted, numbers)), manager.true)]
            self._settings.append([where & manager.all_of(map(Bdd.equiv, bits, code)) for _, code, where in values])
            roots = [(root(where), [(root(f), 1 << n) for f, n in zip(code, numbers)]) for _, code, where in values]
            self._roots.append((root(permitted), roots))
        self._masks = [mask_of(output.numbers) for output in words.outputs]
        self._options = functools.lru_cache(_MOST_REMEMBERED)(self._options_at)
        self.picks = functools.lru_cache(_MOST_REMEMBERED)(self._picks_of)

    def _options_at(self, target: int, point: int) -> list[int | None]:
        """The output's bits under each value and under the fallback, or None where that is not permitted."""
        (permitted, codes), values = self._roots[target], self.words.evaluator.values
        spend(4 * len(codes))
        given = [values(code, point) if values([(where, 1)], point) else None for where, code in codes]
        allowed = {bits for bits in set(given) if bits is not None and values([(permitted, 1)], point | bits)}
        return [bits if bits in allowed else None for bits in given]

    def _picks_of(self, observation: int, outputs: int, idle: int) -> tuple[Pick, ...]:
        """Of the lists that have a choice, and whose bits are not `idle`."""
        picks = []
        for target, mask in enumerate(self._masks):
            *options, fallback = self._options(target, observation)
            giving = mask_of(number for number, bits in enumerate(options) if bits == outputs & mask)
            others = mask_of(number for number, bits in enumerate(options) if bits is not None) & ~giving
            picks.append(Pick(target, giving, others, (fallback or 0) == outputs & mask))
            observation |= outputs & mask
        spend(5 * len(picks))
        return tuple(
            pick for pick in picks if (pick.others or not pick.is_fallback) and self._masks[pick.target] & ~idle
        )

    def player(self, law: Law) -> Callable[[int, int], tuple[int, int]]:
        """From a state and an observation to the outputs and the next state."""

        def masks(rule: Case) -> tuple[int, int, int]:
            return mask_of(n for n, _ in rule.tests), mask_of(n for n, holds in rule.tests if holds), rule.value

        by_state = [
            [[masks(r) for r in rules if state not in r.not_in] for rules in law.lists] for state in range(law.states)
        ]

        @functools.cache
        def answer(state: int, observation: int) -> tuple[int, int]:
            truths, letter, lists = self.words.truths(observation), observation, by_state[state]
            for target in range(len(self._masks)):
                options = self._options(target, letter)
                for tested, wanted, value in lists[target]:
                    if truths & tested == wanted and (bits := options[value]) is not None:
                        break
                else:
                    bits = options[-1] or 0
                letter |= bits
            spend(2 * len(lists))
            return letter ^ observation, next(
                (to for tested, wanted, to in lists[-1] if truths & tested == wanted), state
            )

        return answer

    def draft(self, law: Law, reads_applied: bool) -> Draft:
        product, conditions = self.words.product, self.words.conditions
        manager, emits, updates = product.manager, [], []

        def tested(rule: Case) -> Bdd:
            return manager.all_of(conditions[number] if holds else ~conditions[number] for number, holds in rule.tests)

        from bounded.games.symbolic.drafts import Draft

        for state in range(law.states):
            *lists, moving = ([rule for rule in reversed(rules) if state not in rule.not_in] for rules in law.lists)
            emit = manager.true
            for output, rules, settings, permitted in zip(self.words.outputs, lists, self._settings, self._permitted):
                own, bits = settings[-1], manager.variables(output.numbers)
                for rule in rules:
                    counts = tested(rule) & bdd.exists_both(bits, settings[rule.value], permitted)
                    own = counts.ite(settings[rule.value], own)
                emit &= own
                manager.charge()
            targets = {state: manager.true}
            for rule in moving:
                targets = {to: guard & ~tested(rule) for to, guard in targets.items()}
                bdd.add_to(targets, rule.value, tested(rule))
            emits.append(emit)
            updates.append([(guard, to) for to, guard in targets.items() if guard.satisfiable()])
        return Draft(product, product.player, emits, updates, reads_applied)
