"""Steps of a plant as users type them: `{jam, level = 3, call = [true, false]}`."""

import re
from collections.abc import Iterator

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.formats.plant.tokens import END, NAME, NUMBER, PlantScanner
from bounded.logic.name_index import NameIndex
from bounded.logic.names import unquote
from bounded.logic.scanner import STRING
from bounded.specs.variables import BOOLEAN, Value, Variable, Variables

_MOST_REPEATS = 100_000
_INSIDE = rf"\{{(?:{STRING}|[^{{}}\"])*\}}"
_STEP = re.compile(
    rf"[\s,;]*({_INSIDE}(?:\s*!\s*{_INSIDE})?|[^{{}};*\s][^{{}};*]*(?=[;*]|\Z))(?:\s*\*\s*([0-9]{{1,9}}))?"
)


def split_steps(text: str, source: str) -> list[str]:
    """Steps stand in braces or between semicolons, and `* N` after one repeats it."""
    steps, at = [], 0
    while match := _STEP.match(text, at):
        if (repeats := int(match[2] or 1)) > _MOST_REPEATS:
            raise InputError(f"a step can be repeated at most {_MOST_REPEATS:,} times", Place(source).after(text[:at]))
        steps += [match[1]] * repeats
        at = match.end()
    if text[at:].strip(" ,;\n"):
        raise InputError("steps of a plant are written like {jam, x = 2}; {} * 3", Place(source).after(text[:at]))
    return steps


class ValuationReader:
    def __init__(self, variables: Variables) -> None:
        self._variables, self._names = variables, list(variables.elements)
        self._index = NameIndex({name: number for number, name in enumerate(self._names)})
        self._arrays = {item.name for item in variables.declarations if item.length is not None}
        self._words = {*self._names, *(label for item in variables.declarations for label in item.type.labels)}

    def read(self, text: str, source: str) -> dict[str, Value]:
        """By names such as `queue[2]`. A Boolean may also be given as `jam` or `!jam`."""
        scanner = PlantScanner(text, source)
        scanner.known = self._words
        values: dict[str, Value] = {}
        while scanner.kind() != END:
            if scanner.kind() == "!" and scanner.kind(1) == "{":
                scanner.take()
            if scanner.accept("{") or scanner.accept("}") or scanner.accept(","):
                continue
            token = scanner.token
            for variable, value in self._entry(scanner):
                if values.setdefault(variable.name, value) != value:
                    scanner.fail(f"'{variable.name}' is given two values", token)
        return values

    def _entry(self, scanner: PlantScanner) -> Iterator[tuple[Variable, Value]]:
        negated, token = scanner.accept("!"), scanner.token
        if scanner.kind() != NAME:
            scanner.missing("the name of a variable")
        written = unquote(scanner.take())
        if (number := self._index.find(written)) is None:
            scanner.fail(f"there is no variable '{written}'{did_you_mean(written, self._names)}", token)
        name = self._names[number]
        elements = self._variables.elements[name]
        if any(element.is_kept for element in elements):
            scanner.fail(f"the controller keeps '{name}' itself, so a step does not give it", token)
        if name in self._arrays and not scanner.accept("["):
            if negated or not (scanner.accept("=") and scanner.accept("[")):
                scanner.fail(f"'{name}' is an array; write {name}[0] = ..., or {name} = [...]", token)
            for element in elements:
                yield element, _value(scanner, element)
                scanner.accept(",")
            scanner.require("]")
            return
        position = 0
        if name in self._arrays:
            position = scanner.number(f"an index of '{name}'", len(elements) - 1)
            scanner.require("]")
        variable = elements[position]
        if not negated and (scanner.accept("=") or scanner.accept(":=") or scanner.accept(":")):
            yield variable, _value(scanner, variable)
        elif variable.type.kind == BOOLEAN:
            yield variable, not negated
        else:
            scanner.fail(f"'{variable.name}' needs a value in {variable.type}, after '='", token)


def _value(scanner: PlantScanner, variable: Variable) -> Value:
    token, type_ = scanner.token, variable.type
    sign = -1 if scanner.accept("-") else 1
    value: Value
    if scanner.kind() == NUMBER:
        value = sign * scanner.number("a value", 10**19)
        value = bool(value) if type_.kind == BOOLEAN and value in (0, 1) else value
    elif sign > 0 and scanner.kind() in ("true", "false"):
        value = scanner.kind() == "true"
        scanner.take()
    elif sign > 0 and scanner.kind() == NAME:
        value = unquote(scanner.take())
    else:
        scanner.missing(f"a value for '{variable.name}'")
    if value not in type_:
        written = scanner.text[slice(*scanner.span_from(token.offset))]
        hint = did_you_mean(written, type_.labels)
        scanner.fail(f"'{variable.name}' is {type_}, so it cannot be {written[:40]}{hint}", token)
    return value
