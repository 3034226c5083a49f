"""Writes formulas so that both our parser and Spot's read them back."""

import re
from collections.abc import Callable

from bounded.logic.formula import Formula, subformulas
from bounded.logic.lexer import RELEASE_ALIAS, is_reserved
from bounded.logic.names import quote

_PLAIN = re.compile("[A-Za-z_][A-Za-z0-9_]*")


def _as_name(name: str) -> str:
    return name if _PLAIN.fullmatch(name) and not is_reserved(name) and name != RELEASE_ALIAS else quote(name)


def show(formula: Formula, limit: int | None = None, spell_atom: Callable[[str], str] = _as_name) -> str:
    """The formula's text, cut off after `limit` characters. Nested binary operators get brackets."""
    pieces: list[str] = []
    length = 0
    todo: list[tuple[Formula, bool] | str] = [(formula, False)]
    while todo:
        item = todo.pop()
        if not isinstance(item, str):
            todo.extend(reversed(_layout(*item, spell_atom)))
            continue
        pieces.append(item)
        length += len(item)
        if limit is not None and length > limit:
            return "".join(pieces)[:limit] + " ..."
    return "".join(pieces)


def _layout(part: Formula, is_operand: bool, spell_atom: Callable[[str], str]) -> list[tuple[Formula, bool] | str]:
    if part.steps:
        (operand,) = part.args
        if part.op.endswith(":]") and operand.op == part.op[0]:
            return [f"{part.op} ", (operand.args[0], True)]
        return [f"{part.steps} ", (operand, True)]
    if not part.args:
        return [spell_atom(part.name) if part.op == "atom" else part.op]
    if len(part.args) == 1:
        return ["!" if part.op == "!" else f"{part.op} ", (part.args[0], True)]
    first, *others = part.args
    pieces: list[tuple[Formula, bool] | str] = [(first, True)]
    for operand in others:
        pieces += [f" {part.op} ", (operand, True)]
    return ["(", *pieces, ")"] if is_operand else pieces


def written_size(formula: Formula) -> int:
    """The number of operators and names in the text, where shared parts are written out each time."""
    sizes: dict[Formula, int] = {}
    for part in subformulas(formula):
        sizes[part] = 1 + sum(sizes[arg] for arg in part.args)
    return sizes[formula]
