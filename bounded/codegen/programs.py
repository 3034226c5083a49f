"""Controllers as dependency-free C99 and Python: fixed templates, filled with tables."""

import re
import textwrap
from collections.abc import Container, Iterable, Sequence
from importlib import resources
from string import Template

from bounded.circuits.ports import Port
from bounded.codegen.comments import block_comment, c_string, identifiers, line_comment
from bounded.codegen.rules.c import c_fields
from bounded.codegen.rules.printing import word_of
from bounded.codegen.rules.python import python_fields
from bounded.codegen.structs import Structs
from bounded.codegen.tables import Controller, entry_bytes
from bounded.specs.variables import INTEGER, PAST_TERM

_SINGULAR = {"vertices": "VERTEX", "actions": "ACTION", "inputs": "IN", "outputs": "OUT", "values": "VALUE"}


def template(name: str, package: str = "bounded.codegen") -> str:
    return resources.files(package).joinpath("templates", name).read_text(encoding="utf-8")


def _filled(name: str, features: Container[str], **fields: str) -> str:
    """A line that ends in `@word` is kept only for a controller with that feature.
    `$logic` stands for the part that signals and plants share."""
    text, kept = template(name), []
    text = text.replace("$rules", template("rules.py.txt") if "rules" in features else "")
    if "$logic" in text:
        text = text.replace("$logic", template("logic" + name[name.index(".") :]).rstrip("\n"))
    for line in text.splitlines():
        tag = re.search(r"(?:^| )@(\w+)$", line)
        if not tag:
            kept.append(line)
        elif tag[1] in features:
            kept.append(line[: tag.start()])
    filled = Template("\n".join(kept) + "\n").substitute(fields)
    return re.sub(r"\n{4,}", "\n\n\n", filled)


def _wrapped(numbers: Iterable[int]) -> str:
    return textwrap.indent(textwrap.fill(", ".join(map(str, numbers)) + ",", 100), "    ")


def c_prefix(name: str) -> str:
    (word,) = identifiers([name])
    return word if word[:1].isalpha() else f"controller_{word}"


def write_c(controller: Controller, remarks: Sequence[str], prefix: str, header: str) -> tuple[str, str]:
    """The source and the header."""
    upper = prefix.upper()
    declarations = [
        f"#define {upper}_{name} {value if value >= 0 else f'({value})'}"
        for name, value in controller.constants.items()
    ]
    declarations.append(f"#define {upper}_TABLE_BYTES {controller.table_bytes}")
    tables = [
        f"static const uint{8 * entry_bytes(table)}_t {name}_of[] TABLE = {{\n{_wrapped(table or [0])}\n}};"
        for name, table in controller.tables.items()
    ]
    for kind, names in controller.names.items():
        if names:
            members = "".join(f"    {upper}_{_SINGULAR[kind]}_{word},\n" for word in identifiers(names))
            array = f"const char *const {prefix}_{kind}_names[{len(names)}]"
            declarations += ["", f"enum {{\n{members}}};", f"extern {array};"]
            strings = "".join(f"    {c_string(name)},\n" for name in names)
            tables.append(f"#ifndef {upper}_NO_NAMES\n{array} = {{\n{strings}}};\n#endif")
    fields = {"p": prefix, "P": upper, "remarks": "\n".join(block_comment(remarks)), "header": header}
    fields["flash"] = template("flash.c.txt").rstrip()
    fields |= {"tables": "\n\n".join(tables), "declarations": "\n".join(declarations)}
    features = set(controller.features)
    if controller.kind == "plant":
        fields |= _struct_fields(controller, prefix, fields["declarations"] + "".join(tables))
        features.add("before")
        features |= {"variables" for port in (*controller.sensors, *controller.actuators) if port.elements}
        features |= {"actuators" for port in controller.actuators if port.elements}
        features |= {"packed"} if {"monitor"} <= features and features & {"variables", "kept"} else set()
    source = _filled(f"{'rules' if controller.program else controller.kind}.c.txt", features, **fields)
    return source, _filled(f"{controller.kind}.h.txt", features, **fields)


def _struct_fields(controller: Controller, prefix: str, generated: str) -> dict[str, str]:
    rules = controller.program
    fixed = "".join(map(template, ("plant.h.txt", "rules.c.txt", "flash.c.txt", "plant.c.txt", "logic.c.txt")))
    program = Template(fixed + " ${P}_NO_NAMES ").safe_substitute(p=prefix, P=prefix.upper()) + generated
    taken = re.findall(rf"\b{prefix}_\w+", program, re.IGNORECASE)
    sides, renamed = {"sensors": controller.sensors, "actuators": controller.actuators}, {}
    if rules and rules.logic.memory:
        sides["memory"] = rules.kept
        unnamed = (port for port in rules.kept if port.origin == PAST_TERM or port.name == "monitor")
        renamed = {port.name: word_of(rules.elements(port)[0]) + "_" * (port.name == "monitor") for port in unnamed}
    structs = Structs(sides, prefix, taken, renamed)
    fields = {"structs": structs.declarations(len(rules.monitor) if rules else 0), "strings": structs.strings()}
    if rules:
        code = re.sub(r"(?s)/\*.*?\*/|[$@]\w+|(?:->|\.)\w+", "", template("rules.c.txt") + template("flash.c.txt"))
        return fields | {
            **c_fields(rules, structs, prefix, [*taken, *re.findall(r"\w+", code + generated)]),
            "mem_parameter": f" const {prefix}_memory *mem," * ("memory" in sides),
            "mem_argument": " mem," * ("memory" in sides),
            "check_sensors": structs.checking("sensors"),
            "check_actuators": structs.checking("actuators"),
            "put_letter": structs.packing_letter(),
        }
    return fields | {
        "put_sensors": structs.packing("sensors"),
        "put_actuators": structs.packing("actuators"),
        "get_actuators": structs.unpacking("actuators"),
    }


def _python_variables(name: str, ports: Sequence[Port]) -> str:
    lines = [f"{name} = {{"]
    for port in ports:
        kind = port.type
        values = range(kind.low, kind.high + 1) if kind.kind == INTEGER else kind.labels or (False, True)
        lines.append(f"    {port.name!a}: ({values!a}, {port.length}),")
    return "\n".join([*lines, "}\n"])


def write_python(controller: Controller, remarks: Sequence[str]) -> str:
    parts = [
        f"{kind.upper()} = (\n" + "".join(f"    {name!a},\n" for name in names) + ")"
        for kind, names in controller.names.items()
    ]
    parts += (f"_{name} = {value}" for name, value in controller.constants.items())
    parts += (
        f"_{name.upper()}_OF = (\n{_wrapped(table)}\n)" if table else f"_{name.upper()}_OF = ()"
        for name, table in controller.tables.items()
    )
    # Python would obey a "coding:" remark in the first two lines.
    opening = "\n".join(["# -*- coding: ascii -*-", *line_comment("#", remarks)])
    if controller.kind == "plant":
        parts.append(f"_KEPT_BITS = {controller.kept_bits:#x}")
    variables = _python_variables("SENSORS", controller.sensors) + _python_variables("ACTUATORS", controller.actuators)
    fields = {"remarks": opening, "tables": "\n".join(parts), "variables": variables}
    if program := controller.program:
        fields |= python_fields(program)
        fields["variables"] += _python_variables("_KEPT", program.kept) * bool(program.kept)
    return _filled(f"{controller.kind}.py.txt", controller.features, **fields)
