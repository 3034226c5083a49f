"""Runs parsed statements on all values of the variables at once, with the integers of their language.

Arithmetic is done on mathematical integers. That is what the language computes as long as no result leaves its type,
no negative number is divided, and no sign is lost; anything else is refused.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd.bitvectors import Vector, constant
from bounded.bdd.operations import Bdd
from bounded.codegen.rules.syntax import BIT, SHORT, Assignment, Storage, Tree
from bounded.rules.meaning import Meaning
from bounded.specs.expressions import COMPARISONS


class Value(NamedTuple):
    vector: Vector | None  # None until it is assigned
    storage: Storage | None  # None in Python
    is_calculated: bool = False


class Execution:
    """As in C and Python. `names` has values, and lists and dictionaries of them."""

    def __init__(self, meaning: Meaning, domain: Bdd, names: dict[str, Any], strings: Numbering[str]) -> None:
        self.meaning, self.arithmetic, self._domain = meaning, meaning.arithmetic, domain
        self.names, self._strings = names, strings

    def run(self, statements: Iterable[Assignment]) -> None:
        for target, tree, declared in statements:
            value = self.evaluated(tree)
            holder, key = (self.names, target[1]) if target[0] == "name" else (self.evaluated(target[1]), target[2][1])
            old = holder.get(key) if isinstance(holder, dict) else holder[key]
            if old is not None and (declared or not isinstance(old, Value) or old.vector):
                raise ValueError(f"{key} is set twice")
            storage = declared or (old and old.storage)
            holder[key] = self.stored(value, storage) if storage else value

    def named(self, word: str) -> Any:
        return self.names[word]

    def vector(self, value: Any) -> Vector:
        if not isinstance(value, Value) or value.vector is None:
            raise ValueError("something is read that has no value")
        return value.vector

    def stored(self, value: Value, storage: Storage) -> Value:
        """Modulo the width."""
        vector = self.vector(value)
        if not storage.low <= vector.low <= vector.high <= storage.high:
            bits = list(self.bits(vector, storage.width))
            while len(bits) > 1 and bits[-1] == (bits[-2] if storage.is_signed else self.meaning.manager.false):
                bits.pop()
            used = Storage(len(bits), storage.is_signed)
            vector = Vector(used.low, used.high, (*bits[:-1], ~bits[-1] if storage.is_signed else bits[-1]))
        return Value(vector, storage)

    def bits(self, vector: Vector, width: int) -> tuple[Bdd, ...]:
        """In two's complement."""
        return self.arithmetic.narrowed(vector, 0, (1 << width) - 1).bits

    def require_within(self, vector: Vector, low: int, high: int, otherwise: str) -> None:
        is_sure = low <= vector.low and vector.high <= high
        if not is_sure and not self._domain.imp(self.arithmetic.within(vector, low, high)).valid():
            raise ValueError(otherwise)

    def common(self, op: str, values: list[Value]) -> Storage | None:
        """The type in which these operands meet."""
        storages = [value.storage for value in values if value.storage]
        return max([SHORT, *storages], key=lambda storage: storage.width) if storages else None

    def evaluated(self, tree: Tree) -> Any:
        match tree:
            case ("number", number, storage):
                return Value(constant(number), storage)
            case ("text", text):
                return Value(constant(self._strings(text)), None)
            case ("name", word):
                return self.named(word)
            case ("list", length):
                return [None] * length
            case ("dict", *entries):
                return {key: self.evaluated(value) for key, value in entries}
            case ("index", array, ("text", key)):
                return self.evaluated(array)[key]
            case ("index", array, index):
                return self._element(self.elements(self.evaluated(array)), self.vector(self.evaluated(index)))
            case ("cast", storage, value):
                return self.stored(self.evaluated(value), storage)
            case ("call", function, *args) if function not in self.names:
                values = list(map(self.evaluated, args))
                return values[0] if function == "int" else self._applied(function, values)
            case ("if", *parts):
                return self._chosen(list(map(self.evaluated, parts)))
        return self._applied(tree[0], list(map(self.evaluated, tree[1:])))

    def elements(self, array: Any) -> list[Value]:
        return list(array)

    def _element(self, elements: list[Value], index: Vector) -> Value:
        self.require_within(index, 0, len(elements) - 1, "an index leaves its array")
        if index.low == index.high:
            return elements[index.low]
        return Value(self.arithmetic.pick(index, list(map(self.vector, elements))), elements[0].storage)

    def _truth(self, value: Value) -> Bdd:
        self.require_within(self.vector(value), 0, 1, "a number stands for a condition")
        return self.meaning.is_set(self.vector(value))

    def _chosen(self, parts: list[Value]) -> Value:
        options, chosen = [*parts[1::2], parts[-1]], self.vector(parts[-1])
        for test, option in reversed(list(zip(parts[::2], parts[1::2]))):
            chosen = self.arithmetic.choose(self._truth(test), self.vector(option), chosen)
        return Value(chosen, self.common("if", options), any(option.is_calculated for option in options))

    def _applied(self, op: str, values: list[Value]) -> Value:
        vectors = list(map(self.vector, values))
        if op in ("!", "&", "|"):
            vectors = [Vector(0, 1, (self._truth(value),)) for value in values]
            return Value(self.meaning.applied(op, *vectors), values[0].storage and BIT)
        storage = self.common(op, values)
        for vector, least in zip(vectors, (0, 1)) if op in ("/", "%") else ():
            self.require_within(vector, least, max(vector.high, least), "languages divide such numbers differently")
        result = self.meaning.applied(op, *vectors)
        if storage and op not in COMPARISONS:
            self.require_within(result, storage.low, storage.high, f"'{op}' can overflow")
        return Value(result, storage and BIT) if op in COMPARISONS else Value(result, storage, True)


class Netlike(Execution):
    """As in Verilog, where a name may be read before the line that gives its value."""

    def __init__(self, meaning: Meaning, domain: Bdd) -> None:
        super().__init__(meaning, domain, {}, Numbering())
        self.drivers: dict[str, Callable[[], Value]] = {}

    def named(self, word: str) -> Any:
        if word not in self.names:
            self.names[word] = self.drivers.pop(word)()  # so a loop ends in an error
        return self.names[word]

    def common(self, op: str, values: list[Value]) -> Storage | None:
        storages = [value.storage for value in values if value.storage]
        widest = max(storage.width for storage in storages)
        if all(storage.is_signed for storage in storages):
            return Storage(widest, True)
        if (op != "if" and op not in COMPARISONS) or any(value.is_calculated for value in values):
            raise ValueError("a calculation has an operand without a sign")
        for vector in map(self.vector, values):
            self.require_within(vector, 0, max(vector.high, 0), "a sign is lost")
        return Storage(widest, False)

    def elements(self, array: Any) -> list[Value]:
        return [Value(Vector(0, 1, (bit,)), BIT) for bit in self.bits_of(array)]

    def bits_of(self, value: Value) -> tuple[Bdd, ...]:
        assert value.storage
        return self.bits(self.vector(value), value.storage.width)

    def joined(self, bits: tuple[Bdd, ...]) -> Value:
        """Without a sign."""
        used = max((place + 1 for place, bit in enumerate(bits) if bit.satisfiable()), default=0)
        return Value(Vector(0, (1 << used) - 1, bits[:used]), Storage(len(bits), False))

    def evaluated(self, tree: Tree) -> Any:
        match tree:
            case ("slice", vector, top, low):
                return self.joined(self.bits_of(self.evaluated(vector))[low : top + 1])
            case ("concat", *parts):
                return self.joined(tuple(bit for part in parts[::-1] for bit in self.bits_of(self.evaluated(part))))
        return super().evaluated(tree)

    def driven(self, tree: Tree, storage: Storage) -> Value:
        """A sum of two operands of the target's own width is right modulo that, whatever their signs."""
        if tree[0] in ("+", "-") and tree[2][0] == "number" and not tree[2][2].is_signed:
            values = list(map(self.evaluated, tree[1:]))
            if all(value.storage.width == storage.width and not value.is_calculated for value in values):
                return self.stored(Value(self.meaning.applied(tree[0], *map(self.vector, values)), None), storage)
        return self.stored(self.evaluated(tree), storage)
