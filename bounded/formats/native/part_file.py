"""The files of ltlsynt's `--part-file`: names after `.inputs` and `.outputs`."""

import re

from bounded.base.errors import InputError, Place
from bounded.logic.names import QUOTED_NAME, quote

_WORD = re.compile(rf"#.*|({QUOTED_NAME}|[^\s,#]+)")
_SIDES = {".inputs": "ins", ".outputs": "outs"}


def read_part_file(text: str, source: str) -> dict[str, list[str]]:
    """For each side that the file has, `ins` or `outs`, its entries as that option writes them."""
    sides: dict[str, list[str]] = {}
    current = None
    for match in _WORD.finditer(text):
        if not (word := match[1]):
            continue
        if (head := word.lower().removesuffix(":")) in _SIDES:
            current = sides.setdefault(_SIDES[head], [])
        elif current is None or word.startswith("."):
            hint = "; a controller sees all inputs here" * head.startswith(".unobservable")
            cause = f"expected '.inputs' or '.outputs', found '{word[:40]}'{hint}"
            raise InputError(cause, Place(source).after(text[: match.start()]))
        else:
            current.append(word if word[0] in '/"“' else quote(word))
    return sides
