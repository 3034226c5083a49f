"""The positions of a symbolic game one by one, each with its safe moves. Many inputs are only sampled."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd.points import Evaluator, mask_of
from bounded.runtime.effort import spend

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.verify.symbolic.checked_game import CheckedRegions

_MOST_INPUTS, _SAMPLED_INPUTS = 64, 6  # with more choices than the first, the environment gets the second
MOST_OUTPUTS = 256  # safe ones; an observation with more is left out


class Move(NamedTuple):
    outputs: int
    traits: int  # a mask of the sets of letters that it is in
    targets: list[int]
    hoped: list[int]  # those of the targets that a weak step leads to


class Choice(NamedTuple):
    observation: int
    moves: list[Move]
    is_fault: bool  # whatever the move


class LosingPattern(NamedTuple):
    lasting: int  # a trait
    recurring: list[int]


class Positions:
    """What can happen at each position. Several windows share it."""

    def __init__(self, game: SymbolicGame, checked: CheckedRegions) -> None:
        from bounded.games.symbolic.completion import Completion

        self.checked, product, regions = checked, game.product, checked.regions
        self._evaluator = evaluator = Evaluator()
        self.safe = product.allowed & ~checked.unsafe  # letters, with the product's memory
        self.completion = Completion(game, self.safe, checked.demanded)
        self._safe, self._environment = evaluator.root(self.safe), evaluator.root(product.environment)
        self._next = [(evaluator.root(function), 1 << bit) for bit, function in product.next.items()]
        traits = Numbering([product.fault])
        self.patterns = [
            LosingPattern(1 << traits(positions & lasting), [1 << traits(steps) for steps in recurring])
            for _, positions, (lasting, recurring) in regions.losing_patterns(checked.demanded)
        ]
        has_hopes = game.has_hints or regions is not checked.plain
        weak_steps, needs = regions.hopes() if has_hopes else (product.manager.false, [])
        self.needs = [(1 << traits(positions), 1 << traits(letters)) for positions, letters in needs]
        self._weak = [(evaluator.root(weak_steps), 1)]
        self.partial: set[int] = set()  # the positions at which not all that can happen is listed
        self._traits = [(evaluator.root(letters), 1 << index) for index, letters in enumerate(traits.items)]
        self.own, self._next_inputs = mask_of(product.own_bits), mask_of(product.next_bits)
        observed, late = mask_of(range(len(product.plant.order))) & ~self.own, mask_of(product.other_bits)
        self.observed, self.state = observed, observed & ~late & ~mask_of(product.layout.early)
        self.position_bits = mask_of(product.next)
        self.starts, _ = self._some(evaluator.root(product.start), 0, self.position_bits)
        self._inputs, self._has_all_inputs = self._some(evaluator.root(product.offered), 0, mask_of(product.other_bits))
        self._choices: dict[int, list[Choice]] = {}

    def _some(self, root: int, point: int, free: int) -> tuple[list[int], bool]:
        """Models, and whether they are all."""
        models = self._evaluator.models(root, point, free, _MOST_INPUTS)
        if len(models) <= _MOST_INPUTS:
            return models, True
        chance = random.Random(0)
        guesses = (free, *(chance.getrandbits(free.bit_length()) & free for _ in range(_MOST_INPUTS)))
        valid = [guess for guess in guesses if self._evaluator.values([(root, 1)], point | guess)]
        return list(dict.fromkeys([models[0], *valid, *models]))[:_SAMPLED_INPUTS], False

    def choices(self, position: int) -> list[Choice]:
        if position not in self._choices:
            self._choices[position] = list(self._list(position))
        return self._choices[position]

    def safe_outputs(self, posed: int) -> list[int]:
        """At a position with its inputs. If there are too many, just more than the most."""
        return self._evaluator.models(self._safe, posed, self.own, MOST_OUTPUTS)

    def _list(self, position: int) -> Iterator[Choice]:
        evaluator = self._evaluator
        for inputs in self._inputs:
            outputs = self.safe_outputs(position | inputs)
            if len(outputs) > MOST_OUTPUTS or not self._has_all_inputs:
                self.partial.add(position)
            if len(outputs) > MOST_OUTPUTS:
                continue
            moves = []
            for chosen in outputs:
                letter = position | inputs | chosen
                following, are_all = self._some(self._environment, letter, self._next_inputs)
                if not are_all:
                    self.partial.add(position)
                targets = [evaluator.values(self._next, letter | later) for later in following]
                hoped = [
                    to
                    for to, later in zip(targets, following)
                    if self.needs and evaluator.values(self._weak, letter | later)
                ]
                moves.append(Move(chosen, evaluator.values(self._traits, letter), targets, hoped))
                spend(len(self._traits) + len(targets) * len(self._next))
            yield Choice(position | inputs, moves, all(move.traits & 1 for move in moves))
