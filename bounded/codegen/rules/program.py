"""What a controller computes in a step, as lists of rules, in no language yet."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from attrs import evolve

from bounded.base.numbering import Numbering
from bounded.bdd.bitvectors import Vector
from bounded.bdd.operations import Bdd
from bounded.circuits.logic import Logic, kept_bits, support_of
from bounded.circuits.ports import Port
from bounded.games.monitor import MemoryBit
from bounded.rules.book import MOST_RULES, Line, Rulebook
from bounded.rules.learning import Learner
from bounded.runtime import effort
from bounded.specs import expressions as ex
from bounded.specs.expressions import Expression
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import BOOLEAN, INTEGER, Variable

Lists = Mapping[Variable, list[Line]]

_FOR_AN_UPDATE = 1_000_000  # effort


class Program(NamedTuple):
    book: Rulebook
    logic: Logic  # its memory has the bits of `kept`, and then those of `monitor`
    kept: tuple[Port, ...]  # the memory that the rules or the monitor need
    monitor: tuple[MemoryBit, ...]
    start: Lists  # of the memory
    outputs: Lists
    next_state: Lists
    updates: Lists  # of the memory

    def expressions(self) -> Iterator[Expression]:
        """With all their parts."""
        for lists in (self.start, self.outputs, self.next_state, self.updates):
            yield from (part for lines in lists.values() for each in expressions_in(lines) for part in each.parts())

    @property
    def constants(self) -> dict[str, int]:
        """Those of the model that it uses."""
        integers = (each for each in self.expressions() if each.op == "constant" and each.kind == INTEGER)
        return {each.detail: each.low for each in integers if each.detail}

    def elements(self, port: Port) -> tuple[Variable, ...]:
        return self.book.words.variables.elements[port.name]


def expressions_in(lines: Iterable[Line]) -> Iterator[Expression]:
    return (each for line in lines for each in (line.condition, line.value) if each)


def variables_in(lists: Lists) -> set[Variable]:
    return {variable for lines in lists.values() for each in expressions_in(lines) for variable in each.variables()}


def next_value(plant: Plant, variable: Variable) -> Vector:
    later = plant.model.dynamics.next_state
    return Vector(variable.type.low, variable.type.high, tuple(later[bit] for bit in variable.numbers))


def program_of(book: Rulebook, logic: Logic) -> Program | None:
    """None if the machine or its memory has no short rules."""
    plant, words = logic.spec, book.words
    assert isinstance(plant, Plant)
    if not book.is_whole:
        return None
    variables, order = words.variables, list(words.variables)
    monitor = tuple(bit for bit in logic.memory if bit.variable not in plant.motion.kept)
    watched = support_of([*(bit.next for bit in monitor), *(bit for each in logic.readings for bit in each.bits)])
    read = variables_in(book.lines) | {variables.owner(bit) for bit in watched if bit < variables.width}
    needed = Numbering(each.declared for each in order if each in read and each.is_kept and logic.player == SYSTEM)
    updates: dict[Variable, list[Line]] = {}
    for variable in (element for name in needed for element in variables.elements[name]):
        if not (lines := _update(book, plant, variable)):
            return None
        updates[variable] = lines
        for other in sorted((each for each in variables_in({variable: lines}) if each.is_kept), key=order.index):
            needed(other.declared)
    declared = (item for item in variables.declarations if item.name in needed.numbers)
    kept = tuple(Port(item.name, item.type, item.length, True, item.origin) for item in declared)
    updates = {each: updates[each] for port in kept for each in variables.elements[port.name]}
    bits, first = {bit.variable: bit for bit in kept_bits(plant)}, plant.model.dynamics.kept_after(None)
    start = {each: [Line(None, None, _constant(each, each.type.code(each.decode(first))))] for each in updates}
    logic = evolve(logic, memory=(*(bits[bit] for each in updates for bit in each.numbers), *monitor))
    outputs = {target: book.lines[target] for target in words.written}
    moving = {target: lines for target, lines in book.lines.items() if target == words.next_state}
    return Program(book, logic, kept, monitor, start, outputs, moving, updates)


def _constant(variable: Variable, code: int) -> Expression:
    return ex.constant_like(ex.value_of(variable), variable.type.low + code)


def _update(book: Rulebook, plant: Plant, variable: Variable) -> list[Line] | None:
    """As the model writes it, if a program can. A value out of range becomes the first of its type."""
    words, in_range, later = book.words, plant.model.dynamics.in_range, next_value(plant, variable)
    written = words.glossary.updates.get(variable, ex.value_of(variable))
    options = [written]
    if variable.type.kind == INTEGER:
        fits = ex.apply("in", written, ex.number(variable.type.low), ex.number(variable.type.high))
        options.append(ex.apply("if", ex.negation(fits), _constant(variable, 0), written))
    for option in options:
        if in_range.imp(words.meaning.arithmetic.equal(words.meaning.value(option), later)).valid():
            return list(_branches(option))
    primed = evolve(variable, numbers=tuple(map(words.variables.primed, variable.numbers)))
    relation = in_range & words.manager.all_of(map(Bdd.equiv, words.meaning.of_variable(primed).bits, later.bits))
    learner = Learner(words, primed, relation, [*words.read, *words.written])
    rules = effort.if_affordable(_FOR_AN_UPDATE, lambda: learner.shortest(MOST_RULES))
    return [line._replace(number=None) for line in Rulebook(words, {variable: rules}).lines.get(variable, ())]


def _branches(value: Expression) -> Iterator[Line]:
    while value.op == "if" and value.kind != BOOLEAN:
        yield Line(None, *value.args[:2])
        value = value.args[2]
    yield Line(None, None, value)
