"""Controllers as dependency-free C99 and Python: fixed templates, filled with tables."""

import re
import textwrap
from collections.abc import Container, Iterable, Sequence
from importlib import resources
from string import Template

from bounded.circuits.ports import Port
from bounded.codegen.comments import block_comment, c_string, identifiers, line_comment
from bounded.codegen.structs import Structs
from bounded.codegen.tables import Controller, entry_bytes
from bounded.specs.variables import INTEGER

_SINGULAR = {"vertices": "VERTEX", "actions": "ACTION", "inputs": "IN", "outputs": "OUT", "values": "VALUE"}


def template(name: str, package: str = "bounded.codegen") -> str:
    return resources.files(package).joinpath("templates", name).read_text(encoding="utf-8")


def _filled(name: str, features: Container[str], **fields: str) -> str:
    """A line that ends in `@word` is kept only for a controller with that feature.
    `$logic` stands for the part that signals and plants share."""
    text, kept = template(name), []
    if "$logic" in text:
        text = text.replace("$logic", template("logic" + name[name.index(".") :]).rstrip("\n"))
    for line in text.splitlines():
        tag = re.search(r"(?:^| )@(\w+)$", line)
        if not tag:
            kept.append(line)
        elif tag[1] in features:
            kept.append(line[: tag.start()])
    return Template("\n".join(kept) + "\n").substitute(fields)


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
    source, header_text = (_filled(f"{controller.kind}.{part}.txt", features, **fields) for part in "ch")
    return source, header_text


def _struct_fields(controller: Controller, prefix: str, generated: str) -> dict[str, str]:
    fixed = "".join(map(template, ("plant.h.txt", "plant.c.txt", "logic.c.txt")))
    program = Template(fixed + " ${P}_NO_NAMES ").safe_substitute(p=prefix, P=prefix.upper()) + generated
    taken = re.findall(rf"\b{prefix}_\w+", program, re.IGNORECASE)
    structs = Structs(controller.sensors, controller.actuators, prefix, taken)
    return {
        "structs": structs.declarations(),
        "strings": structs.strings(),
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
    return _filled(f"{controller.kind}.py.txt", controller.features, **fields)
