"""The rules as a module of Verilog-2001, with the ports of one that is made of gates.

Verilog computes without signs as soon as one operand has none, and in the width of the widest. So each integer that a
rule reads is first extended to one signed width, which holds every result. Synthesis drops the spare bits.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from bounded.bdd.operations import Bdd, DecisionTable
from bounded.circuits.ports import Port
from bounded.codegen.rules.printing import ATOM, COMPARISON, Printer, Text, body_of, word_for, word_of
from bounded.codegen.rules.program import Program
from bounded.codegen.verilog import Module, elements_of, encoding, escaped, offset_by, width_of
from bounded.rules.book import Line
from bounded.specs import expressions as ex
from bounded.specs.expressions import Expression
from bounded.specs.variables import BOOLEAN, INTEGER, Type, Variable, unused_name

# Of Verilog and SystemVerilog, and those that Icarus adds.
_KEYWORD = re.compile(
    r"""(accept|reject|sync_accept|sync_reject)_on|alias|always(_comb|_ff|_latch)?|and|assert|assign|assume|automatic
    |before|begin|bind|bins|binsof|bit|bool|break|buf|bufif[01]|byte|case[xz]?|cell|chandle|checker|class|clocking
    |r?[cnp]mos|config|const|constraint|context|continue|cover(group|point)?|cross|deassign|default|defparam|design
    |disable|dist|do|edge|else|end\w*|enum|event|eventually|expect|export|extends|extern|final|first_match|for|force
    |foreach|forever|fork|forkjoin|function|generate|genvar|global|(highz|pull|strong|supply|weak|notif|r?tranif)[01]
    |if|iff|ifnone|(ignore|illegal)_bins|implements|implies|import|incdir|include|initial|inout|input|inside|instance
    |int|integer|interconnect|interface|intersect|join(_any|_none)?|large|let|liblist|library|local|localparam|logic
    |longint|macromodule|matches|medium|modport|module|nand|negedge|nettype|new|nexttime|nor|(no)?showcancelled|not|null
    |or|output|package|packed|parameter|posedge|primitive|priority|program|property|protected|pull(down|up)
    |pulsestyle_on(detect|event)|pure|rand(c|case|omize|sequence)?|real|realtime|ref|reg|release|repeat|restrict|return
    |r?tran|s_(always|eventually|nexttime|until|until_with)|scalared|sequence|short(int|real)|signed|small|soft|solve
    |specify|specparam|static|strength|string|strong|struct|table|tagged|task|throughout|time(precision|unit)?
    |tri(0|1|and|or|reg)?|type|typedef|union|unique0?|unsigned|until(_with)?|untyped|use|uwire|var|vectored|virtual|void
    |wait(_order)?|wand|weak|while|wildcard|wire|with|within|wone|wor|wreal|xnor|xor|std""",
    re.VERBOSE,
)


def _plain(name: str) -> str:
    """Without an escape that it does not need. A bit or a slice may follow the name."""
    found = re.fullmatch(r"\\([A-Za-z_]\w*) (.*)", name)
    return found[1] + found[2] if found and not _KEYWORD.fullmatch(found[1]) else name


def _vector(kind: Type) -> str:
    return "" if kind.kind == BOOLEAN else f"{'signed ' * (kind.low < 0)}[{width_of(kind) - 1}:0] "


def _literal(kind: Type, value: int) -> str:
    return f"{'-' * (value < 0)}{width_of(kind)}'{'s' * (kind.low < 0)}d{abs(value)}"


def write_rule_verilog(program: Program, remarks: Sequence[str], name: str) -> str:
    module = Module(program.logic, name)
    return module.text(remarks, body_of(_Verilog(program, module).body(), "  ").split("\n"))


class _Verilog(Printer):
    truths = ("1'b0", "1'b1")

    def __init__(self, program: Program, module: Module) -> None:
        super().__init__()
        self._program, self._module, self._words, logic = program, module, program.book.words, program.logic
        largest = max((max(-each.low, each.high) for each in program.expressions()), default=0)
        self._width = max(32, largest.bit_length() + 2)
        read, written = (
            [v for port in side.ports for v in program.elements(port)] for side in (logic.read, logic.written)
        )
        pins = [_plain(element) for port in module.inputs for element in elements_of(port)]
        self._wires = dict(zip(read, pins))  # with the value of each variable, in its own width
        self._applied = dict(zip(written, pins[len(read) :]))
        self._pins = dict(zip(written, (_plain(element) for port in module.outputs for element in elements_of(port))))
        self._extended: dict[str, str] = {}
        self._pending: list[str] = []  # the declarations that the next statement needs
        self._registers: list[tuple[str, str, str]] = []  # each with its first value and its next
        self._later: dict[Variable, str] = {}
        self._constants = {name: self._new(word_for(name)) for name in program.constants}

    def _new(self, word: str) -> str:
        return _plain(escaped(unused_name(word, self._module.used)))

    def _word(self, variable: Variable) -> str:
        if variable in (self._words.state, self._words.next_state):
            return "state"
        return word_of(variable) + ("" if variable.index is None else f"_{variable.index}")

    def body(self) -> Iterator[str]:
        program, module, state = self._program, self._module, self._words.state
        yield from module.constants(program.kept)
        yield from (f"localparam {self._constants[name]} = {self.number(n)};" for name, n in program.constants.items())
        first = {each: lines[0].value.low for each, lines in program.start.items()}
        first |= {state: 0} if state.numbers else {}
        for variable, value in first.items():
            self._wires[variable] = name = self._new(self._word(variable))
            remark = self.origin(name, variable.name) if variable != state else ""
            yield f"reg {_vector(variable.type)}{name} = {_literal(variable.type, value)};{remark}"
        yield from ("", "// The rules. In each list the first that holds counts.", *self.statements(program.outputs))
        chosen = dict(self._wires)
        if self._applied:
            self._wires |= self._applied
            self.locals = {
                named: word for named, word in self.locals.items() if not named.variables() & {*self._applied}
            }
        yield from self.statements(program.next_state)
        yield from ("", "// The memory, for the next step.") * bool(program.updates)
        yield from self.statements(program.updates)
        for variable, value in first.items():
            later = self._later[self._words.next_state if variable == state else variable]
            self._registers.append((self._wires[variable], _literal(variable.type, value), later))
        yield from self._monitor(chosen) if program.logic.readings else ()
        yield from ("", *module.decoding, module.refusal_line)
        if self._registers:
            yield from ("", f"always @(posedge {module.clock})", f"  if ({module.reset}) begin")
            yield from (f"    {name} <= {start};" for name, start, _ in self._registers)
            yield f"  end else if (!{module.refusal}) begin"
            yield from (f"    {name} <= {later};" for name, _, later in self._registers)
            yield "  end"

    def _with_pending(self, *lines: str) -> list[str]:
        pending, self._pending = self._pending, []
        return [*pending, *lines]

    def variable(self, variable: Variable) -> str:
        wire, kind = self._wires[variable], variable.type
        if kind.kind != INTEGER:
            return wire
        if wire not in self._extended:
            spare, top = self._width - width_of(kind), re.fullmatch(r"(.*)\[(\d+)(?::\d+)?\]", wire)
            sign = f"{top[1]}[{top[2]}]" if top else f"{wire}[{width_of(kind) - 1}]"
            filling = f"{{{spare}{{{sign}}}}}" if kind.low < 0 else f"{spare}'d0"
            self._extended[wire] = name = self._new(f"{self._word(variable)}_int")
            self._pending.append(f"wire signed [{self._width - 1}:0] {name} = {{{filling}, {wire}}};")
        return self._extended[wire]

    def operands(self, expression: Expression, least: int) -> list[str]:
        if least == COMPARISON and expression.args[0].detail == self._words.state and not expression.args[1].args:
            return [self._wires[self._words.state], str(expression.args[1].low)]
        return super().operands(expression, least)

    def element(self, expression: Expression) -> Text:
        (index,), array = expression.args, expression.detail
        if expression.kind == BOOLEAN and self._width == 32 and self._wires[array[0]].endswith("[0]"):
            return f"{self._wires[array[0]].removesuffix('[0]')}[{self.text(index)}]", ATOM
        chosen = ex.value_of(array[index.high])
        for at in reversed(range(index.low, index.high)):
            chosen = ex.apply("if", ex.apply("=", index, ex.number(at)), ex.value_of(array[at]), chosen)
        return self.written(chosen)

    def label(self, owner: Variable, code: int) -> str:
        return _plain(self._module.labels[owner.declared][code])

    def constant(self, name: str) -> str:
        return self._constants[name]

    def number(self, value: int) -> str:
        return str(value) if self._width == 32 else f"{'-' * (value < 0)}{self._width}'sd{abs(value)}"

    def count(self, condition: Expression) -> Text:
        return self.choice(condition, ex.number(1), ex.number(0))

    def remark(self, text: str) -> str:
        """Tools obey a comment that starts with one of their words."""
        return super().remark(text if text.startswith("rule ") else f"= {text}")

    def define(self, named: Expression) -> str:
        value, word = self.text(named.args[0]), self._new(word_for(named.detail))
        vector = f"signed [{self._width - 1}:0] " if named.kind == INTEGER else ""
        vector = vector or ("" if named.kind == BOOLEAN else _vector(ex.enumerated(named).type))
        self.locals[named] = word
        return "\n  ".join(self._with_pending(f"wire {vector}{word} = {value};{self.origin(word, named.detail)}"))

    def assignment(self, target: Variable, lines: Sequence[Line]) -> Iterable[str]:
        kind, is_output = target.type, target in self._program.outputs
        staying = ex.value_of(self._words.state)
        given = [line.value for line in lines if line.value != staying or is_output]
        is_wide = kind.kind == INTEGER and any(value.op != "constant" or value.detail for value in given)
        name = self._new(f"{self._word(target)}_{'chosen' if is_output else 'next'}")
        vector = f"signed [{self._width - 1}:0] " if is_wide else _vector(kind)
        is_narrow = kind.kind == INTEGER and not is_wide
        narrow = {value: _literal(kind, value.low) for value in given} | {
            staying: self._wires.get(self._words.state, "")
        }
        values = [narrow[line.value] if is_narrow else self.text(line.value) for line in lines]
        chain = list(self.branches(lines, [f"{name} = {value};" for value in values], "  "))
        if len(lines) > 1:
            yield from self._with_pending(f"reg {vector}{name};", "always @*", *(f"  {line}" for line in chain))
        else:  # a block that reads nothing would never run
            yield from self._with_pending(f"wire {vector}{chain[0]}")
        self._later[target] = wire = f"{name}[{width_of(kind) - 1}:0]" if is_wide else name
        if is_output:
            self._wires[target] = wire
            self._extended |= {wire: name} if is_wide else {}
            yield f"assign {self._pins[target]} = {wire};"

    def _monitor(self, chosen: dict[Variable, str]) -> Iterator[str]:
        """Its results speak of the chosen outputs, and its memory follows the applied ones."""
        logic, monitor = self._program.logic, self._program.monitor
        yield from ("", "// The monitor, as decision diagrams.")
        bits = {bit.variable: self._new(f"monitor{k}") for k, bit in enumerate(monitor)}
        yield from (f"reg {bits[bit.variable]} = {self.truths[bit.start]};" for bit in monitor)
        results = self._diagrams([bit for reading in logic.readings for bit in reading.bits], chosen, bits)
        later = self._diagrams([bit.next for bit in monitor], self._wires, bits)
        self._registers += ((bits[bit.variable], self.truths[bit.start], wire) for bit, wire in zip(monitor, later))
        ports: list[Port] = self._module.outputs[-len(logic.readings) :]
        yield from self._with_pending(*encoding(ports, iter(results)))

    def _diagrams(self, functions: Sequence[Bdd], wires: dict[Variable, str], own: dict[int, str]) -> list[str]:
        table, bits, names = DecisionTable(), dict(own), list(self.truths)
        roots = [table.number(function) for function in functions]
        for bit, low, high in table.decisions:
            if bit not in bits:
                variable = self._words.variables.owner(bit)
                width, code = width_of(variable.type), self._new(f"bits{len(self._pending)}")
                self._pending.append(
                    f"wire [{width - 1}:0] {code} = {wires[variable]}{offset_by(-variable.type.low, width)};"
                )
                bits |= {number: f"{code}[{k}]" for k, number in enumerate(variable.numbers)}
            names.append(self._new(f"d{len(self._pending)}"))
            self._pending.append(f"wire {names[-1]} = {bits[bit]} ? {names[high]} : {names[low]};")
        return [names[root] for root in roots]
