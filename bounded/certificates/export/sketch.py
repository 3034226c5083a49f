"""A circuit that grows latch by latch, and the safety problem that asks for one of its infinite runs."""

import functools
from collections.abc import Callable, Iterable, Sequence

from attrs import evolve

from bounded.bdd.operations import Bdd, support
from bounded.circuits.encoding import translator
from bounded.machines.netlist import FALSE, TRUE, Builder, Netlist

_MOST_LEAVES = 1 << 17


class TooLarge(Exception):
    """More inputs and latches than any model checker could take."""


class Sketch(Builder):
    """Until it is finished, inputs and latches are all inputs of one builder."""

    def __init__(self) -> None:
        super().__init__(_MOST_LEAVES, 0)
        self._names: dict[int, str] = {}  # of the inputs
        self._next: dict[int, int] = {}  # of the latches
        self.delayed = functools.cache(self._delayed)

    def _leaf(self) -> int:
        if (used := len(self._names) + len(self._next)) == _MOST_LEAVES:
            raise TooLarge
        return self.inputs[used]

    def free(self, name: str) -> int:
        self._names[leaf := self._leaf()] = name
        return leaf

    def latch(self) -> int:
        """It starts clear."""
        self._next[leaf := self._leaf()] = FALSE
        return leaf

    def feed(self, latch: int, later: int) -> None:
        self._next[latch] = later

    def _delayed(self, literal: int) -> int:
        self.feed(latch := self.latch(), literal)
        return latch

    def ever(self, literal: int) -> int:
        """Whether it has held, now or before."""
        before = self.latch()
        self.feed(before, so_far := self.either(before, literal))
        return so_far

    def all_of(self, literals: Iterable[int]) -> int:
        return functools.reduce(self.both, literals, TRUE)

    def any_of(self, literals: Iterable[int]) -> int:
        return functools.reduce(self.either, literals, FALSE)

    def same(self, first: int, second: int) -> int:
        return self.choose(first, second ^ 1, second)

    def value(self, function: Bdd, variable: Callable[[int], int]) -> int:
        return translator(self, {number: variable(number) for number in support(function)})(function)

    def register(self, states: int) -> tuple[list[int], Callable[[Iterable[tuple[int, int]]], None]]:
        """For each state, whether it is the present one; and a function that takes the conditions for the next."""
        bits = [self.latch() for _ in range((states - 1).bit_length())]

        def go(moves: Iterable[tuple[int, int]]) -> None:
            moves = list(moves)
            for place, bit in enumerate(bits):
                self.feed(bit, self.any_of(when for when, target in moves if target >> place & 1))

        codes = ((bit ^ (~state >> place & 1) for place, bit in enumerate(bits)) for state in range(states))
        return list(map(self.all_of, codes)), go

    def netlist(self, outputs: Sequence[int]) -> tuple[Netlist, list[str]]:
        """With the names of its inputs."""
        gates, count = self.finish([], [*self._next.values(), *outputs]), len(self._next)
        plain = Builder(len(self._names), count)
        leaves = dict(zip((*self._names, *self._next), (*plain.inputs, *plain.latches)))
        roots = gates.built(plain, [leaves.get(leaf, FALSE) for leaf in self.inputs])[1]
        return plain.finish(roots[:count], roots[count:]).without_idle_latches(), list(self._names.values())

    def problem(self, wrong: int, cases: Sequence[Sequence[int]]) -> tuple[Netlist, list[str]]:
        """A netlist, and the names of its inputs. Its first output is `wrong`. Each further one can be set exactly if
        all wires of a case can hold again and again. Such a run exists if a lasso does, so the problem guesses where
        the loop begins, copies the latches that bear on the case, and waits to meet them again (Biere, Artho and
        Schuppan, Liveness Checking as Safety Checking)."""
        wires = list(dict.fromkeys(wire for case in cases for wire in case))
        netlist, names = self.netlist([wrong, *wires])
        count = netlist.latches
        whole = Builder(netlist.inputs + 1, 2 * count + 1 + len(wires))
        *inputs, begins = whole.inputs
        state, copy, (began, *seen) = (
            whole.latches[:count],
            whole.latches[count : 2 * count],
            whole.latches[2 * count :],
        )
        later, (wrong, *now) = netlist.built(whole, [*inputs, *state])
        looping = whole.either(began, begins)
        later += (whole.choose(began, whole.both(begins, bit), kept) for bit, kept in zip(state, copy))
        later += [looping, *(whole.both(looping, whole.either(*pair)) for pair in zip(seen, now))]
        outputs, place = [wrong], {wire: index for index, wire in enumerate(wires)}
        for case in cases:
            bearing = evolve(netlist, outputs=tuple(netlist.outputs[1 + place[wire]] for wire in case)).needed_latches()
            equal = (whole.choose(state[latch], copy[latch] ^ 1, copy[latch]) for latch in bearing)
            outputs.append(functools.reduce(whole.both, [*(seen[place[wire]] for wire in case), *equal], began))
        return whole.finish(later, outputs), [*names, "the loop begins"]
