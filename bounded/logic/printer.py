"""Writes formulas so that both our parser and Spot's read them back."""

import re
from collections.abc import Callable

from bounded.logic.formula import Formula, subformulas
from bounded.logic.lexer import is_reserved
from bounded.logic.names import quote

_PLAIN = re.compile("[A-Za-z_][A-Za-z0-9_]*")


def _as_name(name: str) -> str:
    return name if _PLAIN.fullmatch(name) and not is_reserved(name) and name != "V" else quote(name)


def show(formula: Formula, limit: int | None = None, spell_atom: Callable[[str], str] = _as_name) -> str:
    """The formula's text, cut off after `limit` characters. Nested binary operators get brackets."""
    pieces: list[str] = []
    length = 0
    todo: list[Formula | str] = [formula]
    while todo:
        item = todo.pop()
        if isinstance(item, Formula):
            todo.extend([spell_atom(item.name)] if item.op == "atom" else reversed(_layout(item)))
            continue
        pieces.append(item)
        length += len(item)
        if limit is not None and length > limit:
            return "".join(pieces)[:limit] + " ..."
    return "".join(pieces)


def _layout(formula: Formula) -> list[Formula | str]:
    if not formula.args:
        return [formula.op]
    if len(formula.args) == 1:
        return ["!" if formula.op == "!" else f"{formula.op} ", *_bracketed(formula.args[0])]
    pieces = _bracketed(formula.args[0])
    for arg in formula.args[1:]:
        pieces += [f" {formula.op} ", *_bracketed(arg)]
    return pieces


def _bracketed(formula: Formula) -> list[Formula | str]:
    return ["(", formula, ")"] if len(formula.args) > 1 else [formula]


def written_size(formula: Formula) -> int:
    """The number of operators and names in the text, where shared parts are written out each time."""
    sizes: dict[Formula, int] = {}
    for part in subformulas(formula):
        sizes[part] = 1 + sum(sizes[arg] for arg in part.args)
    return sizes[formula]
