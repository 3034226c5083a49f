"""A circuit as an and-inverter graph with latches, numbered as in AIGER.

The literal 2v is the variable v, and 2v + 1 its negation; 0 is false and 1 is true. The variables from 1 on are the
inputs, then the latches, then the gates, each after its operands. Latches start at 0.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import frozen

from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

FALSE, TRUE = 0, 1


@frozen
class Netlist:
    inputs: int
    next: tuple[int, ...]  # by latch
    outputs: tuple[int, ...]
    gates: tuple[tuple[int, int], ...]  # the larger operand first

    @property
    def latches(self) -> int:
        return len(self.next)

    @property
    def size(self) -> int:
        """As the synthesis competition counts it."""
        return self.latches + len(self.gates)

    @property
    def counts(self) -> dict[str, int]:
        """As results show them."""
        return {"latches": self.latches, "gates": len(self.gates)}

    def numbered_gates(self) -> Iterator[tuple[int, int, int]]:
        """The literal of each gate, and its operands."""
        for variable, (first, second) in enumerate(self.gates, self.inputs + self.latches + 1):
            yield 2 * variable, first, second

    def evaluated(self, leaves: Sequence[Bdd], whole: Bdd) -> tuple[list[Bdd], list[Bdd]]:
        """The next values of the latches, and the outputs, given the inputs and the latches. Where `whole` fails, all
        are false; that keeps them small if the gates compute something odd there."""
        values = [whole ^ whole, whole]  # by literal
        for leaf in leaves:
            values += (whole & leaf, whole & ~leaf)
        for first, second in self.gates:
            spend(2)
            values += (both := values[first] & values[second], whole ^ both)
        return [values[literal] for literal in self.next], [values[literal] for literal in self.outputs]

    def sources(self, literals: Iterable[int]) -> set[int]:
        """The variables that these are computed from within a step, and their own."""
        used = {literal >> 1 for literal in literals}
        for variable, (first, second) in reversed(list(enumerate(self.gates, self.inputs + self.latches + 1))):
            if variable in used:
                used.update((first >> 1, second >> 1))
        return used

    def built(
        self, builder: "Builder", leaves: Sequence[int], replacements: Mapping[int, int] | None = None
    ) -> tuple[list[int], list[int]]:
        """As `evaluated`, with literals of another netlist. `replacements` maps variables to earlier literals."""
        literals, replacements = [FALSE], replacements or {}

        def moved(literal: int) -> int:
            return literals[literal >> 1] ^ (literal & 1)

        spend(2 * len(self.gates))
        made = (builder.both(moved(first), moved(second)) for first, second in self.gates)
        for variable, literal in enumerate(itertools.chain(leaves, made), 1):
            literals.append(moved(replacements[variable]) if variable in replacements else literal)
        return list(map(moved, self.next)), list(map(moved, self.outputs))

    def needed_latches(self) -> list[int]:
        """Not those that are never set, nor those on which no output depends."""
        first, kept = self.inputs + 1, list[int]()
        while True:
            spend(len(self.gates) / 2)
            used = self.sources([*self.outputs, *(self.next[k] for k in kept)])
            needed = [k for k, later in enumerate(self.next) if first + k in used and later != FALSE]
            if needed == kept:
                return kept
            kept = needed

    def with_latches(self, sources: Sequence[int | None]) -> "Netlist":
        """Each latch takes the place of the given one, or is idle. Those that are left out count as clear."""
        builder = Builder(self.inputs, len(sources))
        latches = dict(zip(sources, builder.latches))
        later, outputs = self.built(builder, [*builder.inputs, *(latches.get(k, FALSE) for k in range(self.latches))])
        return builder.finish([FALSE if k is None else later[k] for k in sources], outputs)

    def without_idle_latches(self) -> "Netlist":
        needed = self.needed_latches()
        return self if len(needed) == self.latches else self.with_latches(needed).without_idle_latches()

    def has_gates_of(self, other: "Netlist") -> bool:
        """Whether the two differ at most in the numbers of their gates."""
        builder = Builder(self.inputs, self.latches)
        leaves = [*builder.inputs, *builder.latches]
        fits = (self.inputs, self.latches, self.size) == (other.inputs, other.latches, other.size)
        return fits and self.built(builder, leaves) == other.built(builder, leaves)


class Builder:
    """Makes a netlist. Equal gates are made once, and trivial ones not at all."""

    def __init__(self, inputs: int, latches: int) -> None:
        self.inputs = [2 * variable for variable in range(1, inputs + 1)]
        self.latches = [2 * variable for variable in range(inputs + 1, inputs + latches + 1)]
        self._first_gate = inputs + latches + 1
        self._gates: dict[tuple[int, int], int] = {}

    def both(self, first: int, second: int) -> int:
        low, high = sorted((first, second))
        if low == FALSE or low ^ 1 == high:
            return FALSE
        if low in (TRUE, high):
            return high
        return self._gates.setdefault((high, low), 2 * (self._first_gate + len(self._gates)))

    def either(self, first: int, second: int) -> int:
        return self.both(first ^ 1, second ^ 1) ^ 1

    def choose(self, condition: int, low: int, high: int) -> int:
        if low == high:
            return low
        if TRUE in (low, high):
            return self.either(condition, low) if high == TRUE else self.either(condition ^ 1, high)
        return self.either(self.both(condition, high), self.both(condition ^ 1, low))

    def finish(self, next_: Sequence[int], outputs: Iterable[int]) -> Netlist:
        """Without the gates that nothing reads."""
        outputs = tuple(outputs)
        used = {literal >> 1 for literal in (*next_, *outputs)}
        for operands, gate in reversed(self._gates.items()):
            if gate >> 1 in used:
                used.update(literal >> 1 for literal in operands)
        kept = {gate >> 1: operands for operands, gate in self._gates.items() if gate >> 1 in used}
        numbers = {old: new for new, old in enumerate(kept, self._first_gate)}

        def moved(literal: int) -> int:
            return 2 * numbers.get(literal >> 1, literal >> 1) + (literal & 1)

        gates = tuple((moved(first), moved(second)) for first, second in kept.values())
        return Netlist(len(self.inputs), tuple(map(moved, next_)), tuple(map(moved, outputs)), gates)
