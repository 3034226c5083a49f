"""The rules in Python. Each function first gives the variables that it reads their own names."""

import keyword
from collections.abc import Iterable, Iterator, Sequence

from bounded.codegen.comments import inert
from bounded.codegen.rules.printing import ATOM, CHOICE, OR, Printer, Text, body_of, word_for, word_of, wrapped
from bounded.codegen.rules.program import Lists, Program, variables_in
from bounded.rules.book import Line
from bounded.specs.expressions import Expression
from bounded.specs.variables import Variable, unused_name

_CALLED = ("min", "max", "abs", "int")


def python_fields(program: Program) -> dict[str, str]:
    """The bodies of the functions, and the constants. Only the names around them start with an underscore."""
    used = {*keyword.kwlist, *_CALLED, "state", "next_state", "values"}
    constants = {name: unused_name(f"_CONST_{word_for(name)}", used) for name in program.constants}
    sections = {"start": program.start, "decide": program.outputs, "remember": program.updates}
    fields = {
        name: body_of(_Python(program, constants, set(used), name != "decide").function(lists), "    ")
        for name, lists in (sections | {"next_state": program.next_state}).items()
    }
    return fields | {
        "constants": "".join(f"\n{constants[name]} = {value}" for name, value in program.constants.items())
    }


class _Python(Printer):
    truths = ("False", "True")
    operators = {"=": "==", "&": "and", "|": "or", "!": "not ", "/": "//"}  # noqa: RUF012

    def __init__(self, program: Program, constants: dict[str, str], used: set[str], is_for_later: bool) -> None:
        super().__init__()
        self._words, self._constants, self._used, self._is_for_later = program.book.words, constants, used, is_for_later
        self._names: dict[str, str] = {}  # by declared name
        self._targets: dict[str, str] = {}

    def function(self, lists: Lists) -> Iterator[str]:
        words, read = self._words, variables_in(lists)
        for variable in (each for each in words.variables if each in read and each.declared not in self._names):
            if self._is_for_later or variable not in lists:
                self._names[variable.declared] = word = unused_name(word_of(variable), self._used)
                yield f"{word} = values[{variable.declared!a}]"
        for target in (each for each in lists if not each.index and each != words.next_state):
            word = unused_name("next_" * self._is_for_later + word_of(target), self._used)
            self._targets[target.declared] = word
            if target.index == 0:
                yield f"{word} = [None] * {len(words.variables.elements[target.declared])}"
        self._names = self._targets | self._names
        yield from self.statements(lists)
        entries = ", ".join(f"{name!a}: {word}" for name, word in self._targets.items())
        yield "return next_state" if words.next_state in lists else f"return {{{entries}}}"

    def variable(self, variable: Variable) -> str:
        return "state" if variable == self._words.state else _indexed(self._names[variable.declared], variable)

    def element(self, expression: Expression) -> Text:
        return f"{self._names[expression.detail[0].declared]}[{self.text(expression.args[0])}]", ATOM

    def label(self, owner: Variable, code: int) -> str:
        return ascii(owner.type.labels[code])

    def constant(self, name: str) -> str:
        return self._constants[name]

    def count(self, condition: Expression) -> Text:
        return f"int({self.text(condition)})", ATOM

    def choice(self, condition: Expression, then: Expression, otherwise: Expression) -> Text:
        return f"{self.text(then, OR)} if {self.text(condition, OR)} else {self.text(otherwise)}", CHOICE

    def written(self, expression: Expression) -> Text:
        if expression.op in _CALLED:
            return f"{expression.op}({', '.join(map(self.text, expression.args))})", ATOM
        return super().written(expression)

    def _whole(self, expression: Expression) -> str:
        """In brackets if it may take several lines."""
        text = self.text(expression)
        return text if len(text) < 60 or wrapped(text, "") == text else f"({text})"

    def remark(self, text: str) -> str:
        return f"  # {inert(text)}"

    def define(self, named: Expression) -> str:
        word = unused_name(word_for(named.detail), self._used)
        line = f"{word} = {self._whole(named.args[0])}{self.origin(word, named.detail)}"
        self.locals[named] = word
        return line

    def assignment(self, target: Variable, lines: Sequence[Line]) -> Iterable[str]:
        place = "next_state" if target == self._words.next_state else _indexed(self._targets[target.declared], target)
        for number, line in enumerate(lines):
            remark = self.remark(f"rule {line.number}") if line.number else ""
            if len(lines) > 1:
                yield (
                    f"{'elif' if number else 'if'} {self._whole(line.condition)}:" if line.condition else "else:"
                ) + remark
            yield (
                f"    {place} = {self._whole(line.value)}"
                if len(lines) > 1
                else f"{place} = {self._whole(line.value)}{remark}"
            )


def _indexed(word: str, variable: Variable) -> str:
    return word if variable.index is None else f"{word}[{variable.index}]"
