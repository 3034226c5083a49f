"""The typed variables of a plant, and the BDD variables that hold their bits."""

import re
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from attrs import frozen

from bounded.bdd.bitvectors import Vector
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, Decision, DecisionTable
from bounded.logic.names import quote

STATE, INPUT, OUTPUT = ROLES = ("state", "input", "output")
BOOLEAN, INTEGER, ENUMERATION = "Boolean", "integer", "enumeration"
# Where a variable comes from. All but the plain ones are state that a controller keeps itself: a `memory:` line,
# a past term, or the record of the last step that a file for slugs has.
PLAIN, MEMORY, PAST_TERM, RECORD = "plain", "memory", "past term", "record"

WORD = r"[^\W\d][\w@$]*(?:\.[\w@$]+)*"
KEYWORDS = ("if", "then", "else", "for", "in", "true", "false", "and", "or", "not", "xor")
RESERVED = (*KEYWORDS, "G", "F", "X")

Value = bool | int | str

_WORD = re.compile(WORD)
_OF_THE_MANAGER = ("prime", "unprime", "past_terms")  # what `Variables` caches


def spell(name: str) -> str:
    """The name as a plant writes it."""
    return name if _WORD.fullmatch(name) and name not in RESERVED else quote(name)


def spell_value(value: Value) -> str:
    return spell(value) if isinstance(value, str) else str(value).lower()


@frozen
class Type:
    """Its values have the codes 0, 1, ...: false before true, integers from the low end, labels as listed."""

    kind: str = BOOLEAN
    low: int = 0
    high: int = 1
    labels: tuple[str, ...] = ()

    @staticmethod
    def of_range(low: int, high: int) -> "Type":
        return Type(INTEGER, low, high)

    @staticmethod
    def of_labels(labels: Sequence[str]) -> "Type":
        return Type(ENUMERATION, 0, len(labels) - 1, tuple(labels))

    @property
    def size(self) -> int:
        return self.high - self.low + 1

    @property
    def width(self) -> int:
        """In bits. A type with one value has none."""
        return (self.size - 1).bit_length()

    def __contains__(self, value: object) -> bool:
        if self.kind == ENUMERATION:
            return value in self.labels
        if not isinstance(value, int):
            return False
        return isinstance(value, bool) == (self.kind == BOOLEAN) and self.low <= value <= self.high

    def code(self, value: Value) -> int:
        if value not in self:
            raise ValueError(f"{value!r} is not in {self}")
        return self.labels.index(value) if isinstance(value, str) else value - self.low

    def value(self, code: int) -> Value:
        if not 0 <= code < self.size:
            raise ValueError(f"{self} has no value with the code {code}")
        if self.kind == ENUMERATION:
            return self.labels[code]
        return bool(code) if self.kind == BOOLEAN else self.low + code

    def __str__(self) -> str:
        if self.kind == ENUMERATION:
            return "{" + ", ".join(map(spell, self.labels)) + "}"
        return "bool" if self.kind == BOOLEAN else f"{self.low}..{self.high}"


class StepCounter(NamedTuple):
    """Behind `held(c, n)`, it counts the steps in a row with c. Behind `within(c, n)`, it counts down after each c."""

    function: str
    condition: str
    steps: int

    def at_least(self, count: int) -> str:
        """The past term that says that it is at least so high. The language has no name for the count itself."""
        steps = count if self.function == "held" else self.steps - count
        return f"prev({self.function}({self.condition}, {steps}))" if steps > 1 else f"prev({self.condition})"


class KeptTimer(NamedTuple):
    """A `memory:` variable from 0 to `last` that a controller adds to its plant, to count the steps of an operator."""

    name: str
    last: int
    next: str  # in the plant language


@frozen
class Declaration:
    name: str
    role: str
    type: Type
    length: int | None = None  # of an array, which may be empty
    origin: str = PLAIN
    counter: StepCounter | None = None

    @property
    def is_kept(self) -> bool:
        """By the controller itself, so that it is no sensor, no column of a log, and not typed in a step."""
        return self.origin != PLAIN

    @property
    def indices(self) -> Sequence[int | None]:
        return [None] if self.length is None else range(self.length)


@frozen(cache_hash=True)
class Variable:
    """A scalar, or one element of an array."""

    declaration: Declaration  # for an element, that of the array
    index: int | None
    bits: tuple[str, ...]  # the least significant first
    numbers: tuple[int, ...]  # of the bits' BDD variables

    @property
    def declared(self) -> str:
        return self.declaration.name

    @property
    def role(self) -> str:
        return self.declaration.role

    @property
    def type(self) -> Type:
        return self.declaration.type

    @property
    def origin(self) -> str:
        return self.declaration.origin

    @property
    def counter(self) -> StepCounter | None:
        return self.declaration.counter

    @property
    def is_kept(self) -> bool:
        return self.declaration.is_kept

    @property
    def is_number(self) -> bool:
        """Whether its name stands for an integer. That of a counter stands for a condition."""
        return self.type.kind == INTEGER and not self.counter

    @property
    def stem(self) -> str:
        """The name without an index."""
        return self.declared if self.origin == PAST_TERM else spell(self.declared)

    @property
    def name(self) -> str:
        """As the plant writes it, such as `queue[2]` or `prev(pump)`."""
        return self.stem if self.index is None else f"{self.stem}[{self.index}]"

    def encode(self, value: Value) -> frozenset[int]:
        code = self.type.code(value)
        return frozenset(number for position, number in enumerate(self.numbers) if code >> position & 1)

    def decode(self, true_variables: Container[int]) -> Value:
        code = sum(1 << position for position, number in enumerate(self.numbers) if number in true_variables)
        return self.type.value(code)

    def equals(self, manager: Manager, value: Value) -> Bdd:
        true_variables = self.encode(value)
        return manager.cube({number: number in true_variables for number in self.numbers})

    def in_range(self, manager: Manager) -> Bdd:
        at_most, last = manager.true, self.type.size - 1
        for position, number in enumerate(self.numbers):
            clear = ~manager.variable(number)
            at_most = clear | at_most if last >> position & 1 else clear & at_most
        return at_most


class Variables:
    """All variables of a plant, in the order of their declarations, with a manager of their own.

    The BDD variables 0 to `width - 1` are the bits of a letter. They are numbered by role and name, so the order
    of a file's lines does not matter. The copy of bit n with k primes has the number `k * width + n`.
    """

    def __init__(self, declarations: Iterable[Declaration], taken: Collection[str] = ()) -> None:
        """No bit gets one of the `taken` names, unless it is the Boolean variable of that name."""
        self.declarations = tuple(declarations)
        self.primes = 0  # how many copies of the letter there are
        self.manager = Manager()
        self._past_terms: tuple[dict[str, int], list[Decision]] = {}, []
        used = {*taken, *(declaration.name for declaration in self.declarations)}
        self.elements: dict[str, tuple[Variable, ...]] = {}  # by declared name; a scalar is its one element
        for declaration in sorted(self.declarations, key=lambda item: (ROLES.index(item.role), item.name)):
            self.elements[declaration.name] = tuple(
                self._declare(declaration, index, used) for index in declaration.indices
            )
        self.width = len(self.manager.names)
        self._all = [variable for item in self.declarations for variable in self.elements[item.name]]
        self._by_name = {variable.name: variable for variable in self._all}
        self._by_number = {number: variable for variable in self._all for number in variable.numbers}

    def _declare(self, declaration: Declaration, index: int | None, used: set[str]) -> Variable:
        stem = declaration.name if index is None else f"{declaration.name}_{index}"
        if declaration.type.kind != BOOLEAN:
            bits = [unused_name(f"{stem}_{position}", used) for position in range(declaration.type.width)]
        else:
            bits = [stem if index is None else unused_name(stem, used)]
        numbers = tuple(map(self.manager.number, bits))
        return Variable(declaration, index, tuple(bits), numbers)

    def note_past_terms(self, conditions: Mapping[str, Bdd]) -> None:
        """They may be another manager's, if that numbers the bits alike."""
        table = DecisionTable()
        self._past_terms = {text: table.number(function) for text, function in conditions.items()}, table.decisions

    @cached_property
    def past_terms(self) -> Mapping[str, Bdd]:
        """Those that also speak of this step, such as `rose(c)`, by their text. Conditions are worded with them."""
        roots, decisions = self._past_terms
        functions = self.manager.rebuild(decisions)
        return {text: functions[root] for text, root in roots.items()}

    def arrange(self, order: Sequence[int], primes: int = 1) -> None:
        """Declare the primed copies, and put the letter's bits in this order, each with its copies below it."""
        self.primes = primes
        for substitution in ("prime", "unprime"):
            vars(self).pop(substitution, None)
        names: list[Hashable] = self.manager.names.items[: self.width]
        for _ in range(primes):
            names = [("next", name) for name in names]
            for name in names:
                self.manager.number(name)
        self.manager.reorder(self.primed(number, step) for number in order for step in range(primes + 1))

    def __getstate__(self) -> tuple[dict[str, Any], list[int]]:
        plain = {key: value for key, value in vars(self).items() if key not in _OF_THE_MANAGER}
        return plain, sorted(range(len(self.manager.names)), key=self.manager.level)

    def __setstate__(self, state: tuple[dict[str, Any], list[int]]) -> None:
        vars(self).update(state[0])
        self.manager.reorder(state[1])

    def in_manager(self, manager: Manager) -> "Variables":
        """The manager must be a twin of this one's."""
        moved = object.__new__(Variables)
        vars(moved).update(self.__getstate__()[0], manager=manager)
        return moved

    def __iter__(self) -> Iterator[Variable]:
        return iter(self._all)

    def __getitem__(self, name: str) -> Variable:
        return self._by_name[name]

    def of(self, *roles: str) -> list[Variable]:
        return [variable for variable in self._all if variable.role in roles]

    def external(self, *roles: str) -> list[Variable]:
        """Those that pass between the plant and a controller, role by role. A step consists of them."""
        return [variable for role in roles for variable in self.of(role) if not variable.is_kept]

    @property
    def kept(self) -> list[Variable]:
        return [variable for variable in self._all if variable.is_kept]

    @property
    def memory_bits(self) -> int:
        return sum(variable.type.width for variable in self._all if variable.origin in (MEMORY, PAST_TERM))

    def owner(self, number: int) -> Variable:
        """The variable that a bit, primed or not, belongs to."""
        return self._by_number[number % self.width]

    def primed(self, number: int, primes: int = 1) -> int:
        return number + primes * self.width

    def numbers(self, *roles: str, primes: int = 0) -> list[int]:
        return sorted(self.primed(number, primes) for variable in self.of(*roles) for number in variable.numbers)

    def bit_set(self, *roles: str, primes: int = 0) -> Bdd:
        """As the quantifiers take it."""
        return self.manager.variables(self.numbers(*roles, primes=primes))

    def in_range(self, *roles: str) -> Bdd:
        return self.manager.all_of(variable.in_range(self.manager) for variable in self.of(*roles))

    def vector(self, variable: Variable, primes: int = 0) -> Vector:
        """An integer's value, or else the code of the value."""
        bits = tuple(self.manager.variable(self.primed(number, primes)) for number in variable.numbers)
        return Vector(variable.type.low, variable.type.high, bits)

    @cached_property
    def prime(self) -> Callable[[Bdd], Bdd]:
        """Adds a prime to each bit. No bit may have the most primes already."""
        numbers = range(self.primes * self.width)
        return self.manager.substitution({number: self.manager.variable(self.primed(number)) for number in numbers})

    @cached_property
    def unprime(self) -> Callable[[Bdd], Bdd]:
        """Takes a prime off each bit that has one."""
        numbers = range(self.primes * self.width)
        return self.manager.substitution({self.primed(number): self.manager.variable(number) for number in numbers})

    def encode(self, valuation: Mapping[str, Value]) -> frozenset[int]:
        """The true bits. The keys are names such as `queue[2]`."""
        return frozenset(number for name, value in valuation.items() for number in self[name].encode(value))

    def decode(self, true_variables: Container[int], roles: Sequence[str] = ROLES) -> dict[str, Value]:
        return {variable.name: variable.decode(true_variables) for role in roles for variable in self.of(role)}

    def cube(self, valuation: Mapping[str, Value]) -> Bdd:
        return self.manager.all_of(self[name].equals(self.manager, value) for name, value in valuation.items())


def unused_name(wanted: str, used: set[str]) -> str:
    """The name with as many underscores after it as make it new. It then counts as used."""
    while wanted in used:
        wanted += "_"
    used.add(wanted)
    return wanted
