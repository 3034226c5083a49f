"""Mathematical integers that depend on BDD variables.

A vector is the low end of an interval plus an unsigned binary number. Each operation first works out the interval
of its result, and then computes modulo a power of two that exceeds the interval's length, so nothing overflows.
Where an operand leaves its own interval, the result is arbitrary.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, holds
from bounded.runtime.effort import spend


class Vector(NamedTuple):
    low: int
    high: int
    bits: tuple[Bdd, ...] = ()  # the least significant first

    def value_at(self, true_variables: Container[int]) -> int:
        return self.low + sum(1 << position for position, bit in enumerate(self.bits) if holds(bit, true_variables))


def constant(value: int) -> Vector:
    return Vector(value, value)


def counted(condition: Bdd) -> Vector:
    """1 where the condition holds, else 0."""
    return Vector(0, 1, (condition,))


def shifted(vector: Vector, amount: int) -> Vector:
    return Vector(vector.low + amount, vector.high + amount, vector.bits)


class Arithmetic:
    def __init__(self, manager: Manager) -> None:
        self._true, self._false = manager.true, manager.false

    def _padded(self, bits: Sequence[Bdd], width: int) -> tuple[Bdd, ...]:
        return (*bits[:width], *[self._false] * (width - len(bits)))

    def _ripple(self, first: Sequence[Bdd], second: Sequence[Bdd], width: int) -> tuple[Bdd, ...]:
        spend(5 * width)
        carry, bits = self._false, []
        for left, right in zip(self._padded(first, width), self._padded(second, width)):
            differ = left ^ right
            bits.append(differ ^ carry)
            carry = differ.ite(carry, left)
        return tuple(bits)

    def narrowed(self, vector: Vector, low: int, high: int) -> Vector:
        """The same value wherever that lies between the given ends."""
        width, distance = (high - low).bit_length(), vector.low - low
        if not distance:
            return Vector(low, high, self._padded(vector.bits, width))
        addend = [self._true if distance >> position & 1 else self._false for position in range(width)]
        return Vector(low, high, self._ripple(vector.bits, addend, width))

    def _aligned(self, *vectors: Vector) -> list[Vector]:
        low, high = min(vector.low for vector in vectors), max(vector.high for vector in vectors)
        return [self.narrowed(vector, low, high) for vector in vectors]

    def add(self, first: Vector, second: Vector) -> Vector:
        if not first.bits:
            return shifted(second, first.low)
        if not second.bits:
            return shifted(first, second.low)
        low, high = first.low + second.low, first.high + second.high
        return Vector(low, high, self._ripple(first.bits, second.bits, (high - low).bit_length()))

    def total(self, vectors: Sequence[Vector]) -> Vector:
        if len(vectors) < 2:
            return vectors[0] if vectors else constant(0)
        half = len(vectors) // 2
        return self.add(self.total(vectors[:half]), self.total(vectors[half:]))

    def negate(self, vector: Vector) -> Vector:
        all_ones = (1 << len(vector.bits)) - 1
        complement = Vector(-vector.low - all_ones, -vector.low, tuple(~bit for bit in vector.bits))
        return self.narrowed(complement, -vector.high, -vector.low)

    def subtract(self, first: Vector, second: Vector) -> Vector:
        return self.add(first, self.negate(second))

    def _scaled(self, vector: Vector, factor: int) -> Vector:
        if factor < 0:
            return self.negate(self._scaled(vector, -factor))
        return self.total(
            [
                Vector(vector.low << power, vector.high << power, (self._false,) * power + vector.bits)
                if vector.bits
                else constant(vector.low << power)
                for power in range(factor.bit_length())
                if factor >> power & 1
            ]
        )

    def multiply(self, first: Vector, second: Vector) -> Vector:
        if len(first.bits) < len(second.bits):
            first, second = second, first
        product = self._scaled(first, second.low)
        for power, bit in enumerate(second.bits):
            product = self.add(product, self.choose(bit, self._scaled(first, 1 << power), constant(0)))
        corners = [left * right for left in (first.low, first.high) for right in (second.low, second.high)]
        return self.narrowed(product, min(corners), max(corners))

    def divide(self, dividend: Vector, divisor: Vector) -> tuple[Vector, Vector]:
        """The quotient, rounded down, and the remainder. Both are arbitrary where the divisor is zero."""
        if divisor.low == divisor.high == 0:
            return constant(0), constant(0)
        flipped = self.less(divisor, constant(0))
        dividend = self.choose(flipped, self.negate(dividend), dividend)
        size = self.absolute(divisor)
        size = self.narrowed(size, max(size.low, 1), size.high)
        # For a negative a, with b = -1 - a: a / d = -1 - b / d, and a % d = d - 1 - b % d.
        negative = self.less(dividend, constant(0))
        natural = self.choose(negative, self._mirrored(dividend), dividend)
        quotient, remainder = self._long_division(self.narrowed(natural, 0, max(natural.high, 0)), size)
        quotient = self.choose(negative, self._mirrored(quotient), quotient)
        remainder = self.choose(negative, self.add(size, self._mirrored(remainder)), remainder)
        remainder = self.narrowed(remainder, 0, size.high - 1)
        return quotient, self.choose(flipped, self.negate(remainder), remainder)

    def _mirrored(self, vector: Vector) -> Vector:
        return shifted(self.negate(vector), -1)

    def _long_division(self, dividend: Vector, divisor: Vector) -> tuple[Vector, Vector]:
        remainder, digits = constant(0), []
        minus_divisor = self.negate(divisor)
        for bit in reversed(dividend.bits):
            remainder = Vector(0, 2 * remainder.high + 1, (bit, *remainder.bits))
            fits = ~self.less(remainder, divisor)
            reduced = self.choose(fits, self.add(remainder, minus_divisor), remainder)
            remainder = self.narrowed(reduced, 0, min(remainder.high, divisor.high - 1))
            digits.append(fits)
        quotient = Vector(0, dividend.high, tuple(reversed(digits)))
        return self.narrowed(quotient, 0, dividend.high // divisor.low), remainder

    def choose(self, condition: Bdd, then: Vector, otherwise: Vector) -> Vector:
        if condition.valid() or then == otherwise:
            return then
        if not condition.satisfiable():
            return otherwise
        then, otherwise = self._aligned(then, otherwise)
        spend(3 + len(then.bits))
        return Vector(then.low, then.high, tuple(map(condition.ite, then.bits, otherwise.bits)))

    def pick(self, index: Vector, options: Sequence[Vector]) -> Vector:
        """The option at the index; arbitrary where there is none."""
        first, last = max(index.low, 0), min(index.high, len(options) - 1)
        if first > last:
            return options[0]
        level = self._aligned(*options[first : last + 1])
        for bit in self.narrowed(index, first, last).bits:
            pairs = [self.choose(bit, odd, even) for even, odd in zip(level[::2], level[1::2])]
            level = pairs + level[2 * len(pairs) :]
        return level[0]

    def less(self, first: Vector, second: Vector) -> Bdd:
        if first.high < second.low:
            return self._true
        if first.low >= second.high:
            return self._false
        first, second = self._aligned(first, second)
        spend(2 * len(first.bits))
        result = self._false
        for left, right in zip(first.bits, second.bits):
            result = (left ^ right).ite(right, result)
        return result

    def equal(self, first: Vector, second: Vector) -> Bdd:
        if first.high < second.low or second.high < first.low:
            return self._false
        first, second = self._aligned(first, second)
        spend(2 * len(first.bits))
        result = self._true
        for left, right in zip(first.bits, second.bits):
            result &= left.equiv(right)
        return result

    def within(self, vector: Vector, low: int, high: int) -> Bdd:
        return ~(self.less(vector, constant(low)) | self.less(constant(high), vector))

    def minimum(self, first: Vector, second: Vector) -> Vector:
        least = self.choose(self.less(first, second), first, second)
        return self.narrowed(least, min(first.low, second.low), min(first.high, second.high))

    def maximum(self, first: Vector, second: Vector) -> Vector:
        greatest = self.choose(self.less(first, second), second, first)
        return self.narrowed(greatest, max(first.low, second.low), max(first.high, second.high))

    def absolute(self, vector: Vector) -> Vector:
        size = self.choose(self.less(vector, constant(0)), self.negate(vector), vector)
        return self.narrowed(size, max(vector.low, -vector.high, 0), max(vector.high, -vector.low))
