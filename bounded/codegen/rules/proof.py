"""Proves that the rules in a file's text do what the machine does, in every state and at every letter in range.

The text is parsed and run with the types that it declares. Of the writers, only the order of the ports and fields is
taken on trust. What calls the rules in C and Python is the same for every controller, and is tested.
"""

import ast
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bounded.base.errors import InternalError
from bounded.base.numbering import Numbering
from bounded.bdd.bitvectors import Vector, constant, counted
from bounded.bdd.operations import Bdd
from bounded.circuits.ports import Port
from bounded.codegen.rules.execution import Execution, Netlike, Value
from bounded.codegen.rules.program import Program, next_value
from bounded.codegen.rules.syntax import BIT, SHORT, Assignment, Parser, Storage, Tree, python_statement
from bounded.machines.diagram import DiagramMachine
from bounded.rules.finding import moves_of
from bounded.rules.meaning import Meaning
from bounded.specs.plant import Plant
from bounded.specs.variables import ENUMERATION, Variable

_C_TYPES = {"bool": BIT, "int32_t": Storage(32, True), "int64_t": Storage(64, True)}


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (LookupError, SyntaxError, TypeError, ValueError) as error:
        raise InternalError(f"the rules as written are not those of the machine: {error}") from None


class Proof:
    def __init__(self, program: Program, machine: DiagramMachine) -> None:
        assert isinstance(machine.spec, Plant)
        self._program, self._plant, self._words = program, machine.spec, program.book.words
        self._meaning, self._logic, self._strings = Meaning(machine.manager), program.logic, Numbering[str]()
        self._letters, self._steps = moves_of(self._words, machine)
        self._in_range = self._words.in_range([self._words.state, *self._words.variables])
        self._now, self._later = self._meaning.of_variable, functools.partial(next_value, self._plant)

    def _first(self, variable: Variable) -> Vector:
        first = variable.decode(self._plant.model.dynamics.kept_after(None))
        return constant(variable.type.low + variable.type.code(first))

    def _require(self, where: Bdd, found: Any, expected: Any) -> None:
        if isinstance(expected, dict | list) and not isinstance(expected, Value):
            if len(found) != len(expected):
                raise ValueError("other variables are set")
            for key in expected if isinstance(expected, dict) else range(len(expected)):
                self._require(where, found[key], expected[key])
        elif not (
            found and found.vector and where.imp(self._meaning.arithmetic.equal(found.vector, expected.vector)).valid()
        ):
            raise ValueError("a value differs")

    def _shaped(self, port: Port, value: Callable[[Variable], Value]) -> Any:
        values = list(map(value, self._program.elements(port)))
        return values[0] if port.length is None else values

    def python(self, text: str) -> None:
        def values(ports: Iterable[Port], vector: Callable[[Variable], Vector]) -> dict[str, Any]:
            def value(variable: Variable) -> Value:
                codes = [constant(self._strings(label)) for label in variable.type.labels]
                return Value(
                    self._meaning.arithmetic.pick(vector(variable), codes) if codes else vector(variable), None
                )

            return {port.name: self._shaped(port, value) for port in ports if port.elements}

        def result(function: str, given: Sequence[Port]) -> Any:
            (body,) = (each.body for each in module if isinstance(each, ast.FunctionDef) and each.name == function)
            names = {"state": Value(self._now(self._words.state), None), "values": values(given, self._now)}
            execution = Execution(self._meaning, self._in_range, names, self._strings)
            execution.run(map(python_statement, [*constants, *body[1:]]))
            return execution.names["return"]

        logic, kept = self._logic, self._program.kept
        read, written = [*logic.read.ports, *kept], logic.written.ports
        with _reading():
            module = ast.parse(text).body
            constants = [
                each for each in module if isinstance(each, ast.Assign) and ast.unparse(each).startswith("_CONST_")
            ]
            self._require(self._letters, result("_outputs", read), values(written, self._now))
            if logic.states > 1:
                later = Value(self._now(self._words.next_state), None)
                self._require(self._steps, result("_next_state", [*read, *written]), later)
            if kept:
                self._require(self._in_range, result("_first_memory", []), values(kept, self._first))
                self._require(self._in_range, result("_next_memory", [*read, *written]), values(kept, self._later))

    def c(self, source: str, header: str, prefix: str) -> None:
        logic, kept = self._logic, self._program.kept
        types, constants = dict(_C_TYPES), {"false": Value(constant(0), BIT), "true": Value(constant(1), BIT)}
        for members, name in re.findall(r"(?m)^typedef enum \{([^}]*)\} (\w+);", header):
            types[name] = SHORT
            constants |= {word: Value(constant(k), SHORT) for k, word in enumerate(re.findall(r"\w+", members))}
        structs = {
            name.removeprefix(f"{prefix}_"): re.findall(r"(?m)^    (\w+) (\w+)(?:\[(\d+)\])?;", body)
            for body, name in re.findall(r"(?ms)^typedef struct \{\n(.*?)^\} (\w+);", header)
        }

        def struct(name: str, ports: Sequence[Port], vector: Callable[[Variable], Vector | None]) -> dict[str, Any]:
            ports, fields = [port for port in ports if port.elements], {}
            for port, (type_, field, length) in zip(ports, structs[name][: len(ports)] if ports else (), strict=True):
                storage = types[type_]
                if (
                    int(length or 1) != port.elements
                    or not storage.low <= port.type.low <= port.type.high <= storage.high
                ):
                    raise ValueError(f"the field {field} cannot hold its variable")
                if (storage == SHORT) != (port.type.kind == ENUMERATION):
                    raise ValueError(f"the field {field} has another type than its variable")
                fields[field] = self._shaped(port, lambda each, storage=storage: Value(vector(each), storage))  # type: ignore[misc]
            return fields

        def result(function: str, name: str, blank: Any) -> Any:
            (body,) = re.findall(rf"(?ms)^static \w+ {function}\([^{{]*\{{\n(.*?)^\}}", source)
            body = body.removeprefix("    int32_t next;\n").removesuffix("    return next;\n")
            names = {"in": struct("sensors", logic.read.ports, self._now), "mem": struct("memory", kept, self._now)}
            names |= {"out": struct("actuators", logic.written.ports, self._now), name: blank}
            state = Value(self._now(self._words.state), _C_TYPES["int32_t"])
            execution = Execution(self._meaning, self._in_range, {**constants, **names, "state": state}, self._strings)
            macros = "".join(
                f"{word} = {value};" for word, value in re.findall(r"(?m)^#define (\w+) (\(?-?\d+\)?)$", source)
            )
            execution.run(Parser(macros + body, types, (16, 32, 64)).c_statements())
            return execution.names[name]

        with _reading():
            found = result("decide", "out", struct("actuators", logic.written.ports, lambda _: None))
            self._require(self._letters, found, struct("actuators", logic.written.ports, self._now))
            if logic.states > 1:
                found = result("next_state", "next", Value(None, _C_TYPES["int32_t"]))
                self._require(self._steps, found, Value(self._now(self._words.next_state), None))
            for function, expected in (("begin", self._first), ("remember", self._later)) if kept else ():
                found = result(function, "next", struct("memory", kept, lambda _: None))
                self._require(self._in_range, found, struct("memory", kept, expected))

    def verilog(self, text: str) -> None:
        logic, program, words, manager = self._logic, self._program, self._words, self._meaning.manager
        with _reading():
            module = _Module(text, Netlike(self._meaning, self._in_range))
            net, read = module.net, [port for port in logic.read.ports if port.elements]
            written = [port for port in logic.written.ports if port.elements]

            def packed(vectors: Sequence[Vector], name: str) -> Value:
                storage = module.storages[name]
                width = storage.width // len(vectors)
                if any(
                    not Storage(width, each.low < 0).low <= each.low <= each.high <= Storage(width, each.low < 0).high
                    for each in vectors
                ):
                    raise ValueError(f"{name} is too narrow")
                if len(vectors) == 1 and storage.is_signed == (vectors[0].low < 0):
                    return Value(vectors[0], storage)
                return net.joined(tuple(bit for vector in vectors for bit in net.bits(vector, width)))

            for port, name in zip([*read, *written * logic.reads_applied], module.inputs[2:], strict=True):
                net.names[name] = packed(list(map(self._now, program.elements(port))), name)
            held = [(self._now(each), self._first(each), self._later(each)) for each in program.updates]
            held += [(self._now(words.state), constant(0), self._now(words.next_state))] * (logic.states > 1)
            held += [
                (counted(manager.variable(x.variable)), constant(x.start), counted(x.next)) for x in program.monitor
            ]
            for name, (now, _, _) in zip(module.registers, held, strict=True):
                net.names[name] = packed([now], name)
            given = [list(map(self._now, program.elements(port))) for port in written]
            given += [[Vector(port.type.low, port.type.high, bits)] for port, bits, _ in logic.readings]
            for vectors, name in zip(given, module.outputs[:-1], strict=True):
                width = module.storages[name].width // len(vectors)
                packed(vectors, name)
                for place, vector in enumerate(vectors):
                    storage = Storage(width, vector.low < 0)
                    found = net.driven(module.assigned.pop((name, place * width, width)), storage)
                    self._require(self._letters, found, Value(vector, None))
            for (name, trees), (_, first, later) in zip(module.registers.items(), held):
                for tree, vector in zip(trees, (first, first, later), strict=True):
                    self._require(self._steps, net.driven(tree, module.storages[name]), Value(vector, None))


class _Module:
    """`registers` has the first value of each, the one after a reset, and the next."""

    def __init__(self, text: str, net: Netlike) -> None:
        self.net, self.inputs, self.outputs = net, list[str](), list[str]()
        self.storages: dict[str, Storage] = {}
        self.registers: dict[str, list[Tree]] = {}
        self.assigned: dict[tuple[str, int, int], Tree] = {}  # by output, lowest bit and width
        self._parser = parser = Parser(text, {}, (32,))
        parser.expect("module", parser.peek(1), "(")
        for _ in itertools.takewhile(lambda separator: separator != ")", itertools.chain([","], iter(parser.take, ""))):
            side = self.inputs if parser.take() == "input" else self.outputs
            parser.expect("wire")
            side.append(self._declared())
        parser.expect(";")
        while not parser.accept("endmodule"):
            self._item(parser.take())

    def _declared(self) -> str:
        parser, width = self._parser, 1
        is_signed = parser.accept("signed")
        if parser.accept("["):
            width = int(parser.take()) + 1
            parser.expect(":", "0", "]")
        if (name := parser.name()) in self.storages:
            raise ValueError(f"{name} is declared twice")
        self.storages[name] = Storage(width, is_signed)
        return name

    def _value(self) -> Tree:
        self._parser.expect("=")
        tree = self._parser.expression()
        self._parser.expect(";")
        return tree

    def _drive(self, name: str, tree: Tree) -> None:
        if name in self.net.drivers or name in self.registers:
            raise ValueError(f"{name} has two drivers")
        self.net.drivers[name] = lambda: self.net.driven(tree, self.storages[name])

    def _item(self, keyword: str) -> None:
        parser = self._parser
        if keyword == "localparam":
            name = parser.name()
            self.net.names[name] = self.net.evaluated(self._value())
        elif keyword == "wire":
            self._drive(self._declared(), self._value())
        elif keyword == "reg":
            if (name := self._declared()) and not parser.accept(";"):
                self.registers[name] = [self._value()]
        elif keyword == "assign":
            self._assign(parser.assignment())
        elif keyword == "always" and parser.peek(1) == "*":
            parser.expect("@", "*")
            (_, name), tree, _ = parser.assignment()
            self._drive(name, tree)
        else:
            parser.expect("@", "(", "posedge", self.inputs[0], ")", "if", "(", self.inputs[1], ")", "begin")
            self._block()
            parser.expect("else", "if", "(", "!", self.outputs[-1], ")", "begin")
            self._block()

    def _assign(self, assignment: Assignment) -> None:
        match assignment.target:
            case ("slice", (_, name), top, low):
                self.assigned[name, low, top + 1 - low] = assignment.value
            case ("index", (_, name), (_, low, _)):
                self.assigned[name, low, 1] = assignment.value
            case (_, name):
                self.assigned[name, 0, self.storages[name].width] = assignment.value

    def _block(self) -> None:
        while not self._parser.accept("end"):
            (_, name), tree, _ = self._parser.assignment("<=")
            self.registers[name].append(tree)
