"""A plant's machine as rules in the model's own variables: what it sets when, and when it changes its state.

The rules hold on every observation in range.
"""

from typing import NamedTuple

from bounded.bdd.operations import Bdd, exists_both
from bounded.machines.diagram import DiagramMachine
from bounded.off_model.total import total
from bounded.runtime import effort
from bounded.specs.cases import cases_of
from bounded.specs.conditions import names_in, show_condition
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import BOOLEAN, INPUT, OUTPUT, STATE, Variable

ALWAYS, OTHERWISE = "always", "otherwise"

_WORDING = 20_000_000  # effort for one condition


class Rule(NamedTuple):
    does: str
    when: str


class Rules:
    def __init__(self, plant: Plant, machine: DiagramMachine, limit: int = 400) -> None:
        """A condition of more than `limit` characters is only described."""
        self._machine, self._limit, self._plant = total(machine), limit, plant
        self._variables, self._manager = plant.model.variables, plant.manager
        self._written = self._manager.variables(plant.variables_of(machine.player))
        is_system = machine.player == SYSTEM
        self._read = self._variables.of(STATE, INPUT) if is_system else self._variables.of(OUTPUT)
        self._set = self._variables.of(OUTPUT) if is_system else self._variables.external(STATE, INPUT)

    def _letters(self, state: int, as_applied: bool = False) -> Bdd:
        """Those that the rules speak of. A machine of the environment reads only outputs that the plant allows."""
        machine, dynamics = self._machine, self._plant.model.dynamics
        allowed = dynamics.lawful if machine.player == SYSTEM else dynamics.allowed
        return allowed if as_applied else exists_both(self._written, allowed, machine.emit[state])

    def settings(self, state: int) -> list[Rule]:
        """What does not depend on anything comes first, in one rule."""
        care = self._letters(state)
        if not care.satisfiable():
            return []
        functions = dict(zip(self._plant.variables_of(self._machine.player), self._machine.output_functions(state)))
        fixed, rules = [], []
        for variable in self._set:
            relation = self._manager.all_of(self._manager.variable(n).equiv(functions[n]) for n in variable.numbers)
            cases = [(f"{variable.name} = {text}", guard) for text, guard in self._cases(variable, relation, care)]
            if len(cases) == 1:
                fixed.append(cases[0][0])
            else:
                rules += self._worded(cases, care, last_is_rest=variable.type.kind == BOOLEAN)
        return [Rule(", ".join(fixed), ALWAYS)] * bool(fixed) + rules

    def changes_of_state(self, state: int) -> dict[int, str]:
        """When the machine goes to each other state."""
        care = self._letters(state, self._machine.reads_applied)
        return {
            target: ALWAYS if care.imp(guard).valid() else self._condition(guard, care)
            for guard, target in self._machine.update[state]
            if target != state and (guard & care).satisfiable()
        }

    def _cases(self, variable: Variable, relation: Bdd, care: Bdd) -> list[tuple[str, Bdd]]:
        """Texts for the value, each with the observations on which it is right."""
        cases = [(text, fits) for text, _, fits in cases_of(self._variables, variable, relation & care, self._read)]
        if (left := care & ~self._manager.any_of(guard for _, guard in cases)).satisfiable():
            cases.append((f"<a value that depends on {names_in(self._variables, relation, variable)}>", left))
        return cases[::-1] if variable.type.kind == BOOLEAN and cases[0][0] == "false" else cases

    def _worded(self, cases: list[tuple[str, Bdd]], care: Bdd, last_is_rest: bool) -> list[Rule]:
        """The case that is hardest to tell goes last, without its condition."""
        if last_is_rest or cases[-1][0].endswith(">"):
            rules = [Rule(does, self._condition(guard, care)) for does, guard in cases[:-1]]
            return [*rules, Rule(cases[-1][0], OTHERWISE)]
        rules = [Rule(does, self._condition(guard, care)) for does, guard in cases]
        rest = max(range(len(rules)), key=lambda at: (rules[at].when.startswith("<"), len(rules[at].when)))
        (_, fitting), last = cases.pop(rest), rules.pop(rest)
        for at, (does, guard) in enumerate(cases):
            if (guard & fitting & care).satisfiable():  # where both are right, as `x` and 0 at x = 0, either will do
                rules[at] = Rule(does, self._condition(guard, care & ~(guard & fitting)))
        return [*rules, Rule(last.does, OTHERWISE)]

    def _condition(self, letters: Bdd, care: Bdd) -> str:
        text = effort.within(_WORDING, lambda: show_condition(self._variables, letters, care, self._limit))
        return text or f"<a large condition on {names_in(self._variables, letters)}>"
