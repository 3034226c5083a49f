"""What rules may test and do. It comes from a plant's types, terms and diagrams, never from what a name says.

The fewer conditions there are, the more one losing play says. So they come in grades, the coarse ones first.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.bitvectors import Arithmetic, Vector, constant, shifted
from bounded.bdd.operations import Bdd
from bounded.logic.formula import atoms, subformulas
from bounded.rules.meaning import Meaning
from bounded.rules.notation import text_of
from bounded.runtime.effort import spend
from bounded.specs.conditions import Condition, are_comparable, can_index
from bounded.specs.expressions import COMPARISONS
from bounded.specs.variables import BOOLEAN, ENUMERATION, INPUT, OUTPUT, STATE, Variable, spell_value

if TYPE_CHECKING:
    from bounded.specs.model import Model

OF_GOALS, COARSE, MEDIUM, FINE = range(4)  # the first are the coarse ones on the variables of the goals

_FEW_CUTS = 4  # a function with more does arithmetic on the variable, and singles out none of its values
_FEW_ELEMENTS = 3
_FEW_VALUES = 17
_MOST_GOALS = 6
_MOST_COMPARED = 8  # integers
_MOST_CONDITIONS = 200


class Value(NamedTuple):
    """What a rule gives an output."""

    text: str
    bits: tuple[Bdd, ...]  # of its code, as functions of the observation
    where: Bdd  # elsewhere a rule with it is passed over


class Vocabulary:
    """Its diagrams are in the model's manager."""

    def __init__(self, model: Model) -> None:
        self._model, self._variables, self._manager = model, model.variables, model.dynamics.manager
        self._arithmetic = Arithmetic(self._manager)
        variables = self._variables
        observed = [variable for variable in variables.of(STATE, INPUT) if variable.numbers]
        self._scalars = [variable for variable in observed if variable.index is None]
        self._arrays = [variables.elements[variable.declared] for variable in observed if variable.index == 0]
        self._stated = [meaning.function for meaning in model.meanings.values()]
        self._stated += [preference.condition for preference in model.preferences]
        dynamics = model.dynamics
        states = (elements for elements in variables.elements.values() if elements and elements[0].role == STATE)
        updates = [[dynamics.next_state[bit] for each in elements for bit in each.numbers] for elements in states]
        groups = [[function] for function in (*self._stated, dynamics.allowed, dynamics.environment)] + updates
        self._groups = [(group, {bit for each in group for bit in bdd.support(each)}) for group in groups]
        owed = [*model.guarantees, *model.hard] or ([model.formula] if model.formula else [])
        self._owed = [statement.formula for statement in owed]
        self._named = named = {name for statement in owed for name in atoms(statement.formula)}
        supports = [bits for _, bits in self._groups]
        only_assumed = {number for number, name in enumerate(model.meanings) if name not in named}
        self._read = {bit for number, bits in enumerate(supports) if number not in only_assumed for bit in bits}
        by_bits = {variables.vector(each).bits: each for each in variables.of(INPUT, OUTPUT) if each.numbers}
        later = ((each, tuple(dynamics.next_state[bit] for bit in each.numbers)) for each in variables.of(STATE))
        self._recorded = {each: by_bits[bits] for each, bits in later if bits in by_bits}  # whose last value it is
        spend(sum(4 * function.node_count() for group in groups for function in group))

    def conditions(self) -> list[tuple[int, Condition]]:
        """With their grades, the coarse ones first."""
        owners = {self._variables.owner(bit) for goal in self.goals() for bit in bdd.support(goal.function)}
        owners |= {record for record, source in self._recorded.items() if source in owners}
        others = self._manager.variables(bit for each in self._variables if each not in owners for bit in each.numbers)
        graded = [
            (OF_GOALS if grade == COARSE and function.exists(others) == function else grade, Condition(text, function))
            for grade, text, function in self._all()
        ]
        return sorted(graded, key=lambda entry: entry[0])[:_MOST_CONDITIONS]

    def values(self, output: Variable) -> list[Value]:
        """Constants, the observed variables of the same type, and the neighbours of its own last value."""
        manager, type_, found = self._manager, output.type, []
        is_position = output.is_number and type_.size > _FEW_CUTS and output in self._recorded.values()
        cuts = (
            range(1, type_.size)
            if type_.size <= _FEW_VALUES and not is_position
            else {1, type_.size - 1, *self._cuts(output)}
        )
        for code in sorted({code for cut in cuts for code in (cut - 1, cut)}):
            bits = tuple(manager.constant(bool(code >> at & 1)) for at in range(type_.width))
            found.append(Value(spell_value(type_.value(code)), bits, manager.true))
        alike = [each for each in self._scalars if each.type == type_ and type_.size > 2 and not each.counter]
        for each in alike:
            is_own = each.is_number and self._recorded.get(each) == output
            for step, text in ((0, ""), (1, " + 1"), (-1, " - 1"))[: 3 if is_own else 1]:
                value = shifted(self._variables.vector(each), step)
                bits = self._arithmetic.narrowed(value, type_.low, type_.high).bits
                fits = self._arithmetic.within(value, type_.low, type_.high) if step else manager.true
                found.append(Value(each.name + text, bits, fits))
        return found

    def goals(self) -> list[Condition]:
        """The conditions on one letter that guarantees wait for, if they are few."""
        found: dict[Bdd, str] = {}
        for awaited in (part.args[-1] for part in subformulas(*self._owed) if part.op in ("F", "U")):
            for name in atoms(awaited) if len(atoms(awaited)) == 1 and awaited.op in ("atom", "!") else ():
                function, primes = self._model.meanings[name]
                if not primes:
                    found |= {function: name} if awaited.op == "atom" else {~function: f"!({name})"}
        return [Condition(text, function) for function, text in found.items() if len(found) <= _MOST_GOALS]

    def _all(self) -> Iterator[tuple[int, str, Bdd]]:
        for variable in self._scalars:
            # An input that strikes only after the move tells little.
            is_telling = variable.role == STATE or not self._read.isdisjoint(variable.numbers)
            yield from self._of_variable(variable, COARSE if is_telling else MEDIUM)
        for array in self._arrays:
            yield from self._of_array(array)
        numbers = [each for each in self._variables.of(STATE, INPUT) if each.is_number and each.type.size > 2]
        for first, second in itertools.combinations(numbers if len(numbers) <= _MOST_COMPARED else [], 2):
            if are_comparable(self._variables, first, second):
                one, other = map(self._variables.vector, (first, second))
                grade = MEDIUM if first.type == second.type else FINE
                yield grade, f"{first.name} = {second.name}", self._arithmetic.equal(one, other)
                yield grade, f"{first.name} < {second.name}", self._arithmetic.less(one, other)
                yield grade, f"{first.name} > {second.name}", self._arithmetic.less(other, one)
        yield from self._of_terms()
        observed = set(self._variables.numbers(STATE, INPUT))
        stated = {text: meaning.function for text, meaning in self._model.meanings.items()}
        for text, function in (stated | dict(self._variables.past_terms)).items():
            bits = bdd.support(function)
            owners = set(map(self._variables.owner, bits))
            if observed.issuperset(bits) and len(owners) > 1:
                is_owed = text in self._named or text not in stated
                yield FINE if len(stated) > _FEW_VALUES else COARSE if is_owed else MEDIUM, f"({text})", function

    def _of_terms(self) -> Iterator[tuple[int, str, Bdd]]:
        """The model's definitions, and the conditions inside its lines. What has a name is likely to matter."""
        meaning = Meaning(self._manager)
        terms = [term for term in self._model.glossary.terms if term.kind == BOOLEAN and term.args]
        terms = [term for term in terms if all(variable.role != OUTPUT for variable in term.variables())]
        defined = [term for term in terms if term.op == "named" or any(arg.op == "named" for arg in term.args)]
        joint = [term for term in terms if term.op in COMPARISONS and len(term.variables()) > 1 and term not in defined]
        for group, grade in ((defined, COARSE), (joint, MEDIUM)):
            for term in group[:_FEW_VALUES]:
                yield grade + (len(group) > _MOST_GOALS), text_of(term), meaning.holds(term)

    def _of_variable(self, variable: Variable, grade: int) -> Iterator[tuple[int, str, Bdd]]:
        yield from self._of_value(variable.name, self._variables.vector(variable), variable, grade)

    def _of_value(self, name: str, value: Vector, like: Variable, grade: int) -> Iterator[tuple[int, str, Bdd]]:
        type_, arithmetic = like.type, self._arithmetic

        def below(code: int) -> tuple[str, Bdd]:
            text = f"!{like.counter.at_least(code)}" if like.counter else f"{name} < {type_.low + code}"
            return text, arithmetic.less(value, constant(type_.low + code))

        def equal(code: int) -> tuple[str, Bdd]:
            return f"{name} = {spell_value(type_.value(code))}", arithmetic.equal(value, constant(type_.low + code))

        if type_.kind == BOOLEAN:
            yield grade, name, equal(1)[1]
        elif type_.kind == ENUMERATION:
            yield from ((grade, *equal(code)) for code in range(type_.size))
        else:
            cuts = sorted({1, type_.size - 1, *self._cuts(like)})
            yield from ((grade, *below(cut)) for cut in cuts)
            yield from ((grade, *equal(cut)) for cut in cuts if cut + 1 in cuts and not like.counter)
            near = {cut + offset for cut in cuts for offset in (-1, 1)}
            codes = range(1, type_.size) if type_.size <= _FEW_VALUES else sorted(near - {0, type_.size})
            yield from ((FINE, *below(code)) for code in codes)

    def _of_array(self, array: Sequence[Variable]) -> Iterator[tuple[int, str, Bdd]]:
        manager, arithmetic, first = self._manager, self._arithmetic, array[0]
        grade, stem = COARSE if first.role == STATE or len(array) <= _FEW_ELEMENTS else MEDIUM, first.stem
        values = list(map(self._variables.vector, array))
        raised = [~arithmetic.equal(value, constant(first.type.low)) for value in values]
        test = "" if first.type.kind == BOOLEAN else f" != {spell_value(first.type.value(0))}"

        def some(quantifier: str, where: str = "") -> str:
            is_plain = not test and not where
            return f"{quantifier}({stem if is_plain else f'{stem}[i]{test}{where} for i in 0..{len(array) - 1}'})"

        yield grade, some("any"), manager.any_of(raised)
        yield max(grade, MEDIUM), some("all"), manager.all_of(raised)
        for index in self._scalars:
            if can_index(self._variables, array, index):
                at = self._variables.vector(index)
                yield from self._of_value(f"{stem}[{index.name}]", arithmetic.pick(at, values), first, grade)
                for sign, side in ((">", lambda a, b: arithmetic.less(b, a)), ("<", arithmetic.less)):
                    beyond = manager.any_of(each & side(constant(i), at) for i, each in enumerate(raised))
                    yield FINE, some("any", f" & i {sign} {index.name}"), beyond
        singled_out = self._singled_out(array)
        for element in array:
            is_end = element in (first, array[-1])
            own = grade if element in singled_out else MEDIUM if len(array) <= _FEW_ELEMENTS else FINE
            if own < FINE or is_end or len(array) <= _FEW_VALUES // 2:
                yield from self._of_variable(element, own)

    def _singled_out(self, array: Sequence[Variable]) -> list[Variable]:
        """The elements that formulas speak of, if those are few of many."""
        supports = [bits for _, bits in self._groups[: len(self._stated)]]
        read = ([each for each in array if not bits.isdisjoint(each.numbers)] for bits in supports)
        named = list(dict.fromkeys(elements[0] for elements in read if len(elements) == 1))
        return named if len(named) <= min(_FEW_ELEMENTS, len(array) - 1) else []

    def _cuts(self, variable: Variable) -> set[int]:
        """The codes at which some function of the model differs from the code below, where it has few of them."""
        manager, variables, source = self._manager, self._variables, self._recorded.get(variable)
        cuts = self._cuts(source) if source and source.type == variable.type else set[int]()
        for primes in range(variables.primes + 1):
            numbers = [variables.primed(bit, primes) for bit in variable.numbers]
            value, size = Vector(0, variable.type.size - 1, tuple(map(manager.variable, numbers))), variable.type.size
            lowered = self._arithmetic.narrowed(shifted(value, -1), 0, size - 1)
            one_less = manager.substitution(dict(zip(numbers, lowered.bits)))
            others = manager.variables(number for number in range(len(manager.names)) if number not in numbers)
            care = self._arithmetic.within(value, 1, size - 1)
            for group in (group for group, bits in self._groups if not bits.isdisjoint(numbers)):
                changes = manager.any_of((each ^ one_less(each)).exists(others) for each in group) & care
                own: list[int] = []
                while changes.satisfiable() and len(own) <= _FEW_CUTS:
                    own.append(value.value_at(bdd.least_model(changes)))
                    changes &= ~self._arithmetic.equal(value, constant(own[-1]))
                cuts.update(own if len(own) <= _FEW_CUTS else ())
                manager.charge()
        return cuts
