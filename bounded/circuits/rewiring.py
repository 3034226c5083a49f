"""Makes logic smaller by rewiring gates within their don't-cares, after Muroga's transduction method.

A sweep goes from the roots to the leaves, and knows at each gate the rows in which its value is cared for. There the
gate may take any earlier signals as its operands, if all are 1 in its rows of 1, and some is 0 in each row of 0. It
then hands its cares down: every operand must keep the rows of 1, and each row of 0 goes to one operand that is 0 there.
Whatever the earlier gates become within those cares, this one keeps its own. So all changes of a sweep hold together.

Sweeps alone soon stick. Redundant operands, added at random, shift the cares and show pairs that gates can share.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, NamedTuple

from bounded.circuits.network import Network
from bounded.runtime.effort import spend

Rows = Any  # a set of rows of the truth table: the bits of an integer, or a diagram

_NEAREST = 400  # earlier gates that are tried as operands
_EXTRAS = (3, 8, 20)  # about so many gates get redundant operands in a round
_BYPASSES = 0.4  # the share of those that get a redundant OR after them instead
_SLACK, _UPHILL = 2, 0.2  # a round that ends this few gates above the best is kept with this chance


class Tables(NamedTuple):
    none: Rows
    every: Rows
    leaves: Sequence[Rows]
    cares: Sequence[Rows]  # by root
    size: Callable[[Rows], float]
    price: Callable[[Rows], float]  # the effort of one operation on such a set


class Budget:
    """Effort, which makes the result the same on every run; and a time at which to stop even so."""

    def __init__(self, effort: float, deadline: float | None = None) -> None:
        self.left, self.deadline = effort, deadline

    def pay(self, effort: float) -> bool:
        spend(effort)
        return self.charge(effort)

    def charge(self, effort: float) -> bool:
        """For work that has been reported already. Says whether anything is left."""
        self.left -= effort
        if self.deadline is not None and time.monotonic() > self.deadline:
            self.left = 0
        return self.left > 0


def rewired(network: Network, tables: Tables, budget: Budget, patience: int, rng: Random) -> Network:
    """Ends when the budget is spent, or after so many rounds without a gain."""
    best = current = network.widened(rng)
    idle = 0
    while idle < patience and best.cost and budget.left > 0:
        trial = current
        if idle:
            trial = _Sweep(trial, tables, budget, rng).result(rng.choice(_EXTRAS) / (current.cost + 1))
        trial = _Sweep(trial.shared(rng).widened(rng), tables, budget, rng).result(0).widened(rng)
        idle = 0 if trial.cost < best.cost else idle + 1
        if trial.cost <= current.cost or (trial.cost <= best.cost + _SLACK and rng.random() < _UPHILL):
            current = trial
        if current.cost < best.cost:
            best = current
    return best


class _Sweep:
    def __init__(self, network: Network, tables: Tables, budget: Budget, rng: Random) -> None:
        self._network, self._tables, self._budget, self._rng = network, tables, budget, rng
        self._first = network.first
        self._gates = list(network.gates)
        self._fanouts = network.fanouts()
        self._rows = [tables.none, tables.every]  # by literal
        self._price = 0.0

    def result(self, chance_of_extras: float) -> Network:
        if not self._simulate():
            return self._network
        none, rows, negated = self._tables.none, self._rows, set()
        bypasses: dict[int, int] = {}
        cares = [none] * (len(rows) // 2)
        for root, care in zip(self._network.roots, self._tables.cares):
            cares[root >> 1] |= care
        for variable in reversed(range(self._first, len(cares))):
            if not self._fanouts[variable]:
                continue
            ones, zeros = (cares[variable] & rows[2 * variable + side] for side in (0, 1))
            chance = self._rng.random() / chance_of_extras if chance_of_extras else 1
            if chance < _BYPASSES and (bypass := self._bypass(variable, ones, zeros)):
                bypasses[variable] = bypass
                cares[bypass >> 1] |= zeros | ones & rows[bypass]
                ones &= rows[bypass ^ 1]
            operands, is_negated = self._best_operands(variable, ones, zeros, _BYPASSES <= chance < 1)
            if is_negated:
                negated.add(variable)
                ones, zeros = zeros, ones
            for operand in operands:
                cares[operand >> 1] |= ones | zeros & rows[operand ^ 1]
                zeros &= rows[operand]
            if not self._budget.pay(45 + self._price * (40 + 4 * min(variable, _NEAREST + self._first))):
                break
        for variable, bypass in bypasses.items():
            inner = 2 * (self._first + len(self._gates)) + (variable in negated)
            self._gates.append(self._gates[variable - self._first])
            self._gates[variable - self._first] = [inner ^ 1, bypass ^ 1]
            negated.add(variable)
        return Network(self._first, self._gates, self._network.roots).tidied(self._rng, negated)

    def _simulate(self) -> bool:
        tables, rows, total = self._tables, self._rows, 0.0
        for leaf in tables.leaves:
            rows += (leaf, leaf ^ tables.every)
        for gate in self._gates:
            value = rows[gate[0]]
            for operand in gate[1:]:
                value &= rows[operand]
            rows += (value, value ^ tables.every)
            total += (price := tables.price(value))
            if not self._budget.pay(15 + price * 4 * len(gate)):
                return False
        self._price = total / max(len(self._gates), 1)
        return True

    def _nearby(self, variable: int) -> list[int]:
        return [*range(2, 2 * self._first), *range(2 * max(self._first, variable - _NEAREST), 2 * variable)]

    def _bypass(self, variable: int, ones: Rows, zeros: Rows) -> int | None:
        """A signal to put in an OR with the gate, which is then free in some rows of 1. So factors come out."""
        rows, none = self._rows, self._tables.none
        useful = [
            literal
            for literal in self._nearby(variable)
            if self._fanouts[literal >> 1] and zeros & rows[literal] == none and ones & rows[literal] != none
        ]
        if not useful:
            return None
        self._hold(chosen := [self._rng.choice(useful)])
        return chosen[0]

    def _best_operands(self, variable: int, ones: Rows, zeros: Rows, adds_extras: bool) -> tuple[list[int], bool]:
        """Gives the gate its cheapest operands, and says whether it is now their NAND."""
        rng, rows, none, fanouts = self._rng, self._rows, self._tables.none, self._fanouts
        old = list(self._gates[variable - self._first])
        self._release(old)
        rng.shuffle(old)
        old.sort(key=lambda operand: not fanouts[operand >> 1])
        nearby = self._nearby(variable)
        fitting = [[literal ^ 1 for literal in nearby if kept & rows[literal] == none] for kept in (ones, zeros)]
        options = [(self._pruned(old, zeros), False)]
        for is_negated, excluded in ((False, zeros), (True, ones)):
            if (operands := self._cover(fitting[is_negated], excluded)) is not None:
                options.append((operands, is_negated))
        operands, is_negated = min(options, key=lambda option: self._cost(option[0]) + rng.random())
        if adds_extras:
            spare = [literal for literal in fitting[is_negated] if fanouts[literal >> 1] and literal not in operands]
            operands = [*rng.sample(spare, min(len(spare), rng.randint(1, 2))), *operands]
        self._gates[variable - self._first] = operands
        self._hold(operands)
        return operands, is_negated

    def _cover(self, fitting: list[int], excluded: Rows) -> list[int] | None:
        """Operands whose conjunction has none of the rows. Those that are in use anyway mostly come first."""
        rows, none, count, left = self._rows, self._tables.none, self._tables.size, excluded
        for literal in fitting:
            left &= rows[literal]
        if left != none:
            return None
        self._rng.shuffle(fitting)
        free = [literal for literal in fitting if literal < 2 * self._first or self._fanouts[literal >> 1]]
        chosen, left = [], excluded
        for pool in (free, fitting) if self._rng.random() < 0.7 else ([*free, *fitting],):
            while left != none and (
                useful := {literal: rest for literal in pool if (rest := left & rows[literal]) != left}
            ):
                self._budget.pay((0.3 + 4 * self._price) * len(pool))
                pool = list(useful)
                chosen.append(min(pool, key=lambda literal: count(useful[literal])))
                left = useful[chosen[-1]]
        return self._pruned(chosen, excluded)

    def _pruned(self, operands: list[int], excluded: Rows) -> list[int]:
        """Without those that the others make redundant. The last are dropped first."""
        rows, none = self._rows, self._tables.none
        before = [excluded]
        for operand in operands[:-1]:
            before.append(before[-1] & rows[operand])
        kept, after = [], self._tables.every
        for operand, left in zip(reversed(operands), reversed(before)):
            if left & after != none:
                kept.append(operand)
                after &= rows[operand]
        return kept[::-1]

    def _cost(self, operands: list[int]) -> int:
        cost = self._hold(operands)
        self._release(operands)
        return cost

    def _hold(self, operands: Sequence[int]) -> int:
        """Counts one more use of each. Returns the cost of a gate on them, with that of the gates it brings back."""
        cost = max(len(operands) - 1, 0)
        for operand in operands:
            variable = operand >> 1
            self._fanouts[variable] += 1
            if self._fanouts[variable] == 1 and variable >= self._first:
                cost += self._hold(self._gates[variable - self._first])
        return cost

    def _release(self, operands: Iterable[int]) -> None:
        for operand in operands:
            variable = operand >> 1
            self._fanouts[variable] -= 1
            if not self._fanouts[variable] and variable >= self._first:
                self._release(self._gates[variable - self._first])
