"""Controllers as dependency-free C99 and Python: fixed templates, filled with tables."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from importlib import resources
from string import Template

from bounded.formats.comments import block_comment, identifiers, line_comment
from bounded.formats.controller_tables import Controller, entry_bytes

_SINGULAR = {"vertices": "VERTEX", "actions": "ACTION", "inputs": "IN", "outputs": "OUT", "values": "VALUE"}


def template(name: str) -> str:
    return resources.files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _filled(name: str, controller: Controller, **fields: str) -> str:
    """A line that ends in `@word` is kept only for a controller with that feature."""
    kept = []
    for line in template(name).splitlines():
        tag = re.search(r"(?:^| )@(\w+)$", line)
        if not tag:
            kept.append(line)
        elif tag[1] in controller.features:
            kept.append(line[: tag.start()])
    return Template("\n".join(kept) + "\n").substitute(fields)


def _wrapped(numbers: Iterable[int]) -> str:
    return textwrap.indent(textwrap.fill(", ".join(map(str, numbers)) + ",", 100), "    ")


def _c_string(text: str) -> str:
    plain, encoded = re.compile(rb"[ -~]"), text.encode(errors="backslashreplace")  # UTF-8 has no lone surrogates
    return (
        '"'
        + "".join(chr(b) if plain.match(bytes([b])) and chr(b) not in '"\\?' else f"\\{b:03o}" for b in encoded)
        + '"'
    )


def c_prefix(name: str) -> str:
    (word,) = identifiers([name])
    return word if word[:1].isalpha() else f"controller_{word}"


def write_c(controller: Controller, remarks: Sequence[str], prefix: str, header: str) -> tuple[str, str]:
    """The source and the header."""
    upper = prefix.upper()
    declarations = [f"#define {upper}_{name} {value}" for name, value in controller.constants.items()]
    declarations.append(f"#define {upper}_TABLE_BYTES {controller.table_bytes}")
    tables = [
        f"static const uint{8 * entry_bytes(table)}_t {name}_of[] = {{\n{_wrapped(table or [0])}\n}};"
        for name, table in controller.tables.items()
    ]
    for kind, names in controller.names.items():
        if names:
            members = "".join(f"    {upper}_{_SINGULAR[kind]}_{word},\n" for word in identifiers(names))
            array = f"const char *const {prefix}_{kind}_names[{len(names)}]"
            declarations += ["", f"enum {{\n{members}}};", f"extern {array};"]
            strings = "".join(f"    {_c_string(name)},\n" for name in names)
            tables.append(f"#ifndef {upper}_NO_NAMES\n{array} = {{\n{strings}}};\n#endif")
    fields = {"p": prefix, "P": upper, "remarks": "\n".join(block_comment(remarks)), "header": header}
    source = _filled(f"{controller.kind}.c.txt", controller, tables="\n\n".join(tables), **fields)
    return source, _filled(f"{controller.kind}.h.txt", controller, declarations="\n".join(declarations), **fields)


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
    return _filled(f"{controller.kind}.py.txt", controller, remarks=opening, tables="\n".join(parts))
