"""A plant's variables in C: a struct for the sensors and one for the actuators, and the code between them and bits."""

import re
from collections.abc import Iterable, Mapping, Sequence

from bounded.base.errors import InputError
from bounded.circuits.ports import Port
from bounded.codegen.comments import c_string, identifiers, inert
from bounded.specs.variables import BOOLEAN, ENUMERATION, INTEGER, PAST_TERM, spell, unused_name

# Of C and C++, and what may be a macro without arguments: boards' headers define thousands of names in capitals.
_RESERVED = re.compile(
    r"""alignas|alignof|and|and_eq|asm|auto|bitand|bitor|bool|break|case|catch|char|class|co_await|co_return|co_yield
    |compl|concept|const|const_cast|consteval|constexpr|constinit|continue|decltype|default|delete|do|double
    |dynamic_cast|else|enum|explicit|export|extern|false|float|for|friend|goto|if|inline|int|long|mutable|namespace|new
    |noexcept|not|not_eq|nullptr|operator|or|or_eq|private|protected|public|register|reinterpret_cast|requires|restrict
    |return|short|signed|sizeof|static|static_assert|static_cast|struct|switch|template|this|thread_local|throw|true
    |try|typedef|typeid|typename|typeof|typeof_unqual|union|unsigned|using|virtual|void|volatile|while|xor|xor_eq
    |complex|errno|i386|imaginary|linux|noreturn|stderr|stdin|stdout|unix
    |(u?int\w*|w?char\d*)_t|[A-Z][A-Z\d_]*[A-Z\d]""",
    re.VERBOSE,
)


def require_c_types(ports: Iterable[Port]) -> None:
    for port in ports:
        if max(abs(port.type.low), abs(port.type.high)) >> 63:
            raise InputError(f"C has no integer type for '{port.name}', whose range is {port.type}")


def is_reserved(word: str) -> bool:
    return bool(_RESERVED.fullmatch(word))


class Structs:
    def __init__(
        self, sides: Mapping[str, Sequence[Port]], prefix: str, taken: Iterable[str], renamed: Mapping[str, str]
    ) -> None:
        """`taken` has the names that the rest of the program declares. What is `renamed` has no name of its own."""
        self._prefix, self._used, self._sides = prefix, set(taken), sides
        self.types: dict[str, str] = {}
        self.members: dict[str, list[str]] = {}  # of the enumerations
        self._enumerations: list[str] = []
        self._strings: list[str] = []
        ports = [port for side in sides.values() for port in side]
        own = [port.name for port in ports if port.name not in renamed]
        words = dict(zip(own, identifiers(own)))
        words |= {name: unused_name(word, used) for used in [set(words.values())] for name, word in renamed.items()}
        for port in ports:
            self.types[port.name] = self._declare_type(port, words[port.name])
        self.fields = self._field_names(words)
        self.names = self._used | set(self.fields.values())

    def _declare_type(self, port: Port, word: str) -> str:
        kind = port.type
        if kind.kind != ENUMERATION:
            return "bool" if kind.kind == BOOLEAN else "int64_t" if max(-kind.low, kind.high) >> 31 else "int32_t"
        name, names = (unused_name(f"{self._prefix}_{word}{ending}", self._used) for ending in ("", "_names"))
        self.members[port.name] = members = [
            unused_name(f"{self._prefix}_{word}".upper() + f"_{w}", self._used) for w in identifiers(kind.labels)
        ]
        array = f"const char *const {names}[{kind.size}]"
        self._enumerations.append("typedef enum {\n" + _lines(members, ",") + f"}} {name};\nextern {array};\n")
        self._strings.append(f"{array} = {{\n" + _lines(map(c_string, kind.labels), ",") + "};")
        return name

    def _field_names(self, words: dict[str, str]) -> dict[str, str]:
        """A variable that C can call by its own name keeps it. The implementation owns names like `_Bool`."""
        fields = {
            name: word
            for name, word in words.items()
            if re.match("[A-Za-z]|_[a-z]", word) and not _RESERVED.fullmatch(word) and word not in self._used
        }
        used = {*self._used, *fields.values()}
        for name, word in words.items():
            if name not in fields:
                fields[name] = unused_name(f"{word}_" if word[:1].isalpha() else f"v{word}", used)
        return fields

    def declarations(self, monitor_bits: int = 0) -> str:
        more = {"memory": [f"bool monitor[{monitor_bits}];"] * bool(monitor_bits)}
        structs = [
            "typedef struct {\n"
            + _lines([self._field(port) for port in ports if port.elements] + more.get(side, []) or ["char unused;"])
            + f"}} {self._prefix}_{side};\n"
            for side, ports in self._sides.items()
        ]
        return "\n".join([*self._enumerations, *structs]).rstrip()

    def _field(self, port: Port) -> str:
        field = self.fields[port.name]
        notes = [port.name if port.origin == PAST_TERM else spell(port.name)] * (field != port.name) + [
            str(port.type)
        ] * (port.type.kind == INTEGER)
        length = "" if port.length is None else f"[{port.length}]"
        return f"{self.types[port.name]} {field}{length};" + f" /* {inert(': '.join(notes))} */" * bool(notes)

    def strings(self) -> str:
        guarded = [f"\n#ifndef {self._prefix.upper()}_NO_NAMES", *self._strings, "#endif\n"]
        return "\n".join(guarded) if self._strings else ""

    def packing(self, side: str) -> str:
        """Statements that put the fields of `from` into `bits`, and return false if one is out of its range."""
        return self._for_each(side, "if (!put({bits}, (int64_t)from->{field}, {low}, {high})) return false;", "from")

    def checking(self, side: str) -> str:
        """Statements that return false if a field of `from` is out of its range."""
        pattern = "if (!in_range((int64_t)from->{field}, {low}, {high})) return false;"
        ports = [port for port in self._sides[side] if port.type.kind != BOOLEAN]
        return _lines(self._statements(ports, pattern) or ["(void)from;"]).rstrip()

    def packing_letter(self) -> str:
        """Statements that put the controller's last step into `bits`."""
        lines, start = [], 0
        for member, ports in zip(("sensors", "outputs", "memory"), self._sides.values()):
            lines += self._statements(ports, f"put({{bits}}, (int64_t)c->letter.{member}.{{field}}, {{low}});", start)
            start += sum(port.width for port in ports)
        return _lines(lines).rstrip()

    def unpacking(self, side: str) -> str:
        return self._for_each(side, "to->{field} = ({type})get({bits}, {low});", "to")

    def _for_each(self, side: str, pattern: str, struct: str) -> str:
        return _lines(self._statements(self._sides[side], pattern) or [f"(void){struct}, (void)bits;"]).rstrip()

    def _statements(self, ports: Sequence[Port], pattern: str, start: int = 0) -> list[str]:
        lines = []
        for port in (port for port in ports if port.elements):
            kind, field = port.type, self.fields[port.name]
            loop, offset = "", str(start)
            if port.length is not None:
                loop, field = f"for (int i = 0; i < {port.length}; i++)\n        ", f"{field}[i]"
                offset += f" + {kind.width} * i"
            parts = {"field": field, "type": self.types[port.name], "low": kind.low, "high": kind.high}
            lines.append(loop + pattern.format(bits=f"bits + {offset}, {kind.width}", **parts))
            start += port.width
        return lines


def _lines(lines: Iterable[str], ending: str = "") -> str:
    return "".join(f"    {line}{ending}\n" for line in lines)
