"""A plant's machine as rules in the model's own variables: what it sets when, and when it changes its state.

The rules hold on the observations that can occur in each state. The others are left open, which keeps them short.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, cast

from bounded.bdd.bitvectors import Arithmetic, Vector, shifted
from bounded.bdd.operations import Bdd, least_model, support
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.specs.conditions import show_condition
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import BOOLEAN, INPUT, INTEGER, OUTPUT, STATE, Variable, spell_value

ALWAYS, OTHERWISE = "always", "otherwise"

_REACHING = 3_000_000  # effort
_WORDING = 20_000_000  # for one condition
_MOST_CASES = 16  # of one integer
_FEW_VALUES = 4  # which are listed, where more might be told as `x + 1`


class Rule(NamedTuple):
    does: str
    when: str


class Rules:
    def __init__(self, machine: DiagramMachine, limit: int = 400) -> None:
        """A condition of more than `limit` characters is only described."""
        self._machine, self._limit, self._model = machine, limit, cast(Plant, machine.spec).model
        self._variables, self._manager = self._model.variables, machine.manager
        self._written = self._manager.variables(machine.spec.variables_of(machine.player))
        self._arithmetic = Arithmetic(self._manager)
        is_system = machine.player == SYSTEM
        self._read = self._variables.of(STATE, INPUT) if is_system else self._variables.of(OUTPUT)
        self._set = [
            variable
            for role in self._model.own_roles
            for variable in self._variables.of(role)
            if (role == OUTPUT) == is_system
        ]

    @cached_property
    def _letters(self) -> list[Bdd]:
        """By state, at least those that can occur."""
        reached = effort.within(_REACHING, self._reached)
        return reached or [self._taken(state) for state in range(self._machine.states)]

    def _taken(self, state: int) -> Bdd:
        allowed = self._model.dynamics.allowed
        return allowed if self._machine.reads_applied else allowed & self._machine.emit[state]

    def _reached(self) -> list[Bdd]:
        dynamics, machine = self._model.dynamics, self._machine
        letters, waiting = [self._manager.false] * machine.states, {0: dynamics.first}
        while waiting:
            state = next(iter(waiting))
            new = waiting.pop(state) & self._taken(state) & ~letters[state]
            letters[state] |= new
            for guard, target in machine.update[state]:
                if (leaving := new & guard).satisfiable():
                    waiting[target] = waiting.get(target, self._manager.false) | dynamics.image(leaving)
        return letters

    def settings(self, state: int) -> list[Rule]:
        """What does not depend on anything comes first, in one rule."""
        care = self._letters[state].exists(self._written)
        if not care.satisfiable():
            return []
        functions = dict(
            zip(self._machine.spec.variables_of(self._machine.player), self._machine.output_functions(state))
        )
        fixed, rules = [], []
        for variable in self._set:
            vector = Vector(variable.type.low, variable.type.high, tuple(functions[bit] for bit in variable.numbers))
            cases = [(f"{variable.name} = {text}", guard) for text, guard in self._cases(variable, vector, care)]
            if len(cases) == 1:
                fixed.append(cases[0][0])
            else:
                rules += self._worded(cases, care, last_is_rest=variable.type.kind == BOOLEAN)
        return [Rule(", ".join(fixed), ALWAYS)] * bool(fixed) + rules

    def changes_of_state(self, state: int) -> dict[int, str]:
        """When the machine goes to each other state."""
        letters = self._letters[state]
        care = letters if self._machine.reads_applied else letters.exists(self._written)
        return {
            target: ALWAYS if care.imp(guard).valid() else self._condition(guard, care)
            for guard, target in self._machine.update[state]
            if target != state and (guard & care).satisfiable()
        }

    def _cases(self, variable: Variable, vector: Vector, care: Bdd) -> list[tuple[str, Bdd]]:
        """Texts for the value, each with the observations on which it is right."""
        type_ = variable.type
        listed = self._greedily(variable, vector, care, (), _MOST_CASES if type_.kind == INTEGER else type_.size)
        if type_.kind == INTEGER and len(listed) > _FEW_VALUES:
            integers = tuple(other for other in self._read if other.type.kind == INTEGER)
            return min(listed, self._greedily(variable, vector, care, integers, _MOST_CASES), key=len)
        return listed[::-1] if type_.kind == BOOLEAN and listed[0][0] == "false" else listed

    def _greedily(
        self, variable: Variable, vector: Vector, left: Bdd, integers: tuple[Variable, ...], most: int
    ) -> list[tuple[str, Bdd]]:
        cases: list[tuple[str, Bdd]] = []
        while left.satisfiable():
            if len(cases) == most:
                return [*cases, (f"<a value that depends on {self._names_in(*vector.bits)}>", left)]
            candidates = self._texts(variable, vector, least_model(left), integers)
            cases.append(max(candidates, key=lambda case: self._model.dynamics.count(case[1] & left)))
            left &= ~cases[-1][1]
        return cases

    def _texts(
        self, variable: Variable, vector: Vector, point: frozenset[int], integers: tuple[Variable, ...]
    ) -> Iterator[tuple[str, Bdd]]:
        """The ways to write the value at one observation."""
        value = vector.value_at(point)
        yield spell_value(variable.type.value(value - vector.low)), self._arithmetic.within(vector, value, value)
        for other in integers:
            theirs = self._variables.vector(other)
            offset = value - theirs.value_at(point)
            text = f"{other.name} {'-' if offset < 0 else '+'} {abs(offset)}" if offset else other.name
            yield text, self._arithmetic.equal(vector, shifted(theirs, offset))

    def _worded(self, cases: list[tuple[str, Bdd]], care: Bdd, last_is_rest: bool) -> list[Rule]:
        """The case that is hardest to tell goes last, without its condition."""
        if last_is_rest or cases[-1][0].endswith(">"):
            rules = [Rule(does, self._condition(guard, care)) for does, guard in cases[:-1]]
            return [*rules, Rule(cases[-1][0], OTHERWISE)]
        rules = [Rule(does, self._condition(guard, care)) for does, guard in cases]
        rest = max(rules, key=lambda rule: (rule.when.startswith("<"), len(rule.when)))
        return [*(rule for rule in rules if rule is not rest), Rule(rest.does, OTHERWISE)]

    def _condition(self, letters: Bdd, care: Bdd) -> str:
        text = effort.within(_WORDING, lambda: show_condition(self._variables, letters, care, self._limit))
        return text or f"<a large condition on {self._names_in(letters)}>"

    def _names_in(self, *functions: Bdd) -> str:
        read = {self._variables.owner(number) for function in functions for number in support(function)}
        names = list(dict.fromkeys(variable.name.partition("[")[0] for variable in self._variables if variable in read))
        return ", ".join(names[:8]) + ", ..." * (len(names) > 8)
