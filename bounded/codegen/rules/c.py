"""The rules in C. Arithmetic is done in a type that holds every result, also where `int` has 16 bits."""

import re
from collections.abc import Iterable, Sequence

from bounded.codegen.rules.printing import (
    ATOM,
    COMPARISON,
    Printer,
    Text,
    body_of,
    spelled_out,
    word_for,
)
from bounded.codegen.rules.program import Lists, Program
from bounded.codegen.structs import Structs, is_reserved
from bounded.rules.book import Line
from bounded.specs import expressions as ex
from bounded.specs.expressions import Expression
from bounded.specs.variables import BOOLEAN, ENUMERATION, INTEGER, Variable, unused_name


def c_fields(program: Program, structs: Structs, prefix: str, taken: Iterable[str]) -> dict[str, str]:
    """The bodies of the functions, and the constants. `taken` has all words of the program around them."""
    used = {*taken, *structs.names}
    macros = {name: unused_name(f"{prefix.upper()}_{word_for(name)}", used) for name in program.constants}

    def body(lists: Lists, destination: str, *parameters: str) -> str:
        text = body_of(_C(program, structs, macros, set(used), destination).statements(lists), "    ")
        code = re.sub(r"/\*.*?\*/", "", text)
        unread = [name for name in parameters if not re.search(rf"(?<![\w>]){name}\b", code)]
        return "".join(f"    (void){name};\n" for name in unread) + text

    read = ("in", "out", *["mem"] * bool(program.logic.memory))
    values = {name: str(value) if value >= 0 else f"({value})" for name, value in program.constants.items()}
    return {
        "constants": "\n" * bool(values)
        + "".join(f"\n#define {macros[name]} {value}" for name, value in values.items()),
        "start": body(program.start, "next"),
        "decide": body(program.outputs, "out", "state", *read),
        "next_state": body(program.next_state, "next", "state", *read),
        "remember": body(program.updates, "next", *read),
    }


def _width_for(expression: Expression) -> int:
    return next(width for width in (16, 32, 64) if max(-expression.low, expression.high) < 1 << width - 1)


def _width_of(expression: Expression) -> int:
    """That of its type as it is written, at the least."""
    if expression.kind != INTEGER or expression.op == "constant":
        return _width_for(expression)
    if expression.op in ("variable", "element", "named", "count"):
        return max(32, _width_for(expression))
    if expression.op in ("min", "max", "abs"):
        return _width_of(spelled_out(expression))
    operands = max(map(_width_of, expression.args[-2:]))
    return operands if expression.op == "if" else max(operands, _width_for(expression))


class _C(Printer):
    def __init__(
        self, program: Program, structs: Structs, macros: dict[str, str], used: set[str], destination: str
    ) -> None:
        super().__init__()
        self._structs, self._macros, self._used, self._destination = structs, macros, used, destination
        self._words = program.book.words

    def _field(self, variable: Variable) -> str:
        return self._structs.fields[variable.declared] + ("" if variable.index is None else f"[{variable.index}]")

    def _struct(self, variable: Variable) -> str:
        return "out" if variable in self._words.written else "mem" if variable.is_kept else "in"

    def variable(self, variable: Variable) -> str:
        return "state" if variable == self._words.state else f"{self._struct(variable)}->{self._field(variable)}"

    def element(self, expression: Expression) -> Text:
        first = expression.detail[0]
        return f"{self._struct(first)}->{self._structs.fields[first.declared]}[{self.text(expression.args[0])}]", ATOM

    def label(self, owner: Variable, code: int) -> str:
        return self._structs.members[owner.declared][code]

    def constant(self, name: str) -> str:
        return self._macros[name]

    def count(self, condition: Expression) -> Text:
        return self._cast("int32_t", condition), ATOM

    def _cast(self, type_: str, expression: Expression) -> str:
        return f"({type_}){self.text(expression, ATOM)}"

    def _is_typed(self, value: Expression, like: Variable) -> bool:
        """Whether it has the enum of that variable. Compilers warn if two enums meet."""
        return value.op in ("variable", "element", "constant") and ex.enumerated(value).declared == like.declared

    def choice(self, condition: Expression, then: Expression, otherwise: Expression) -> Text:
        if then.kind != ENUMERATION:
            return super().choice(condition, then, otherwise)
        first, second = (self._cast("int32_t", each) for each in (then, otherwise))
        return f"({self.text(condition, ATOM)} ? {first} : {second})", ATOM

    def operands(self, expression: Expression, least: int) -> list[str]:
        (first, second), texts = expression.args, super().operands(expression, least)
        if first.kind == ENUMERATION and not all(self._is_typed(x, ex.enumerated(first)) for x in (first, second)):
            return [self._cast("int32_t", each) for each in expression.args]
        if least != COMPARISON and max(_width_of(first), _width_of(second)) < _width_for(expression):
            texts[0] = self._cast(f"int{_width_for(expression)}_t", first)
        return texts

    def _converted(self, value: Expression, type_: str) -> str:
        is_narrowed = type_ == "int32_t" and (value.kind == ENUMERATION or _width_of(value) > 32)
        return self._cast(type_, value) if is_narrowed else self.text(value)

    def define(self, named: Expression) -> str:
        word = word_for(named.detail)
        word = unused_name(word + "_" * is_reserved(word), self._used)
        type_ = "bool" if named.kind == BOOLEAN else f"int{max(32, _width_of(named))}_t"
        line = f"const {type_} {word} = {self._converted(named.args[0], type_)};{self.origin(word, named.detail)}"
        self.locals[named] = word
        return line

    def assignment(self, target: Variable, lines: Sequence[Line]) -> Iterable[str]:
        is_state = target == self._words.next_state
        place = self._destination if is_state else f"{self._destination}->{self._field(target)}"
        type_ = "int32_t" if is_state else self._structs.types[target.declared]

        def given(value: Expression) -> str:
            is_foreign = value.kind == ENUMERATION and not self._is_typed(value, target)
            return self._cast(type_, value) if is_foreign else self._converted(value, type_)

        return self.branches(lines, [f"{place} = {given(line.value)};" for line in lines], "    ")
