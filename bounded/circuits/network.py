"""Combinational logic as AND gates of any width: the form in which it is rewired.

Literals are as in a netlist. A gate with k operands stands for k - 1 gates with two.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from random import Random
from typing import NamedTuple

from bounded.machines.netlist import FALSE, TRUE, Builder, Netlist
from bounded.runtime.effort import spend

_WIDEST_SHARED = 40  # the pairs of a wider gate are too many to list


class Network(NamedTuple):
    first: int  # the variable of the first gate; those before it are the constant and the leaves
    gates: Sequence[Sequence[int]]  # each after its operands
    roots: Sequence[int]

    @staticmethod
    def of(netlist: Netlist) -> "Network":
        """Of one without latches."""
        return Network(netlist.inputs + 1, netlist.gates, netlist.outputs)

    @property
    def cost(self) -> int:
        return sum(map(len, self.gates)) - len(self.gates)

    def fanouts(self) -> Counter[int]:
        return Counter(literal >> 1 for literal in itertools.chain(self.roots, *self.gates))

    def tidied(self, rng: Random, negated: Container[int] = (), merged: Container[int] = ()) -> "Network":
        """Without constant, trivial, unused and repeated gates, in a random order. Here the gates need not come after
        their operands. The `negated` ones are read as NAND, and the `merged` ones join the ANDs that read them."""
        first, old = self.first, self.gates
        spend(6 * len(old))
        made: dict[tuple[int, ...], int] = {}
        moved: dict[int, int] = {}

        def collect(variable: int, operands: set[int]) -> None:
            shuffled = list(old[variable - first])
            rng.shuffle(shuffled)
            for literal in shuffled:
                if not literal & 1 and literal >> 1 in merged:
                    collect(literal >> 1, operands)
                else:
                    operands.add(new(literal))

        def new(literal: int) -> int:
            variable = literal >> 1
            if variable < first:
                return literal
            if variable not in moved:
                operands: set[int] = set()
                collect(variable, operands)
                operands.discard(TRUE)
                if FALSE in operands or any(operand ^ 1 in operands for operand in operands):
                    result = FALSE
                elif len(operands) < 2:
                    result = min(operands, default=TRUE)
                else:
                    result = made.setdefault(tuple(sorted(operands)), 2 * (first + len(made)))
                moved[variable] = result ^ (variable in negated)
            return moved[variable] ^ (literal & 1)

        for root in rng.sample(self.roots, len(self.roots)):
            new(root)
        return Network(first, list(made), list(map(new, self.roots)))

    def widened(self, rng: Random) -> "Network":
        """A gate that only one other AND reads becomes part of it."""
        single = {variable for variable, count in self.fanouts().items() if count == 1 and variable >= self.first}
        return self.tidied(rng, merged=single)

    def shared(self, rng: Random) -> "Network":
        """Two operands that several gates have in common get a gate of their own."""
        gates = [set(gate) for gate in self.gates]
        changed = True
        while changed:
            readers = defaultdict(list)
            for gate in gates:
                for pair in itertools.combinations(sorted(gate), 2) if len(gate) <= _WIDEST_SHARED else ():
                    readers[pair].append(gate)
            common = [pair for pair, some in readers.items() if len(some) > 1]
            changed = bool(common)
            for pair in sorted(common, key=lambda pair: rng.random() - len(readers[pair])):
                if len(still := [gate for gate in readers[pair] if gate.issuperset(pair)]) > 1:
                    for gate in still:
                        gate.difference_update(pair)
                        gate.add(2 * (self.first + len(gates)))
                    gates.append(set(pair))
        return Network(self.first, [sorted(gate) for gate in gates], self.roots).tidied(rng)

    def built(self, builder: Builder, leaves: Sequence[int]) -> list[int]:
        """The literals of the roots in a netlist, given those of the leaves. Wide gates become balanced trees."""
        literals = [FALSE, *leaves]
        for gate in self.gates:
            level = [literals[operand >> 1] ^ (operand & 1) for operand in gate]
            while len(level) > 1:
                level = [*map(builder.both, level[::2], level[1::2]), *level[len(level) & ~1 :]]
            literals.append(level[0])
        return [literals[root >> 1] ^ (root & 1) for root in self.roots]
