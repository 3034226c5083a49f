"""Runs a plant's machine in a program, with the call of an exported controller."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, cast

from bounded.base.errors import InputError, did_you_mean, require_type
from bounded.machines.diagram import DiagramMachine
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.runs import nested
from bounded.specs.variables import BOOLEAN, INPUT, OUTPUT, STATE, Value, Variable

OK, NOT_ALLOWED = 0, -1


class Step(NamedTuple):
    status: int
    outputs: dict[str, Any]
    reason: str = ""  # why the step is not allowed


class Stepper:
    """The state changes only at the next call, since that may say which outputs were really applied."""

    def __init__(self, machine: DiagramMachine) -> None:
        if machine.player != SYSTEM or not isinstance(machine.spec, Plant):
            raise InputError("only a machine of the system can be stepped by observations; try `bounded simulate`")
        from bounded.off_model.total import total

        self._machine, self._model = total(machine), machine.spec.model
        self._state = 0
        self._last: tuple[frozenset[int], frozenset[int]] | None = None  # the observation and the outputs

    def step(self, observation: Mapping[str, Any], applied: Mapping[str, Any] | None = None) -> Step:
        require_type("the observation", observation, Mapping, "a dictionary from names to values")
        require_type("applied", applied, Mapping | None, "a dictionary from names to values")
        try:
            seen = self._bits(observation, (STATE, INPUT))
            taken = None if applied is None else self._bits(applied, (OUTPUT,))
        except InputError as error:
            return Step(NOT_ALLOWED, {}, error.cause)
        state, letter = self._state, None
        if self._last:
            before, chosen = self._last
            letter = before | (chosen if taken is None else taken)
            state = self._machine.answer(state, before, taken)[1]
        seen |= self._model.dynamics.kept_after(letter)
        outputs = self._machine.answer(state, seen)[0]
        self._state, self._last = state, (seen, outputs)
        return Step(OK, nested(self._model.variables, outputs, (OUTPUT,)))

    def _bits(self, values: Mapping[str, Any], roles: Sequence[str]) -> frozenset[int]:
        variables, bits = self._model.variables, set[int]()
        for item in (item for item in variables.declarations if item.role in roles and not item.is_kept):
            if item.name not in values:
                others = [str(name) for name in values if name not in variables.elements]
                hint = did_you_mean(item.name, others).replace("did you mean", "is it")
                raise InputError(f"'{item.name}' is missing{hint}")
            given = values[item.name]
            if item.length is not None and (
                isinstance(given, str | Mapping) or not hasattr(given, "__len__") or len(given) != item.length
            ):
                raise InputError(f"'{item.name}' must be a list of {item.length} values")
            for variable, value in zip(variables.elements[item.name], [given] if item.length is None else given):
                bits |= variable.encode(_plain(variable, value))
        return frozenset(bits)


def _plain(variable: Variable, given: Any) -> Value:
    """NumPy's numbers will do, and so will 0 and 1 for a Boolean."""
    value = given.item() if getattr(given, "shape", None) == () else given
    if variable.type.kind == BOOLEAN and isinstance(value, Integral) and value in (0, 1):
        value = bool(value)
    if value not in variable.type:
        raise InputError(f"'{variable.name}' is {variable.type}, so it cannot be {repr(given)[:40]}")
    return cast(Value, value)
