"""Splits plain LTL into conjuncts that share none of the player's signals, so that each can be solved alone."""

from collections.abc import Collection

from bounded.base.components import components
from bounded.logic.formula import Formula, atoms
from bounded.logic.nnf import Normaliser, build
from bounded.runtime import effort

_ALLOWANCE = 1_000_000  # nested implications can have exponentially many pieces
_MOST_PARTS = 64  # each part is verified against the whole machine, so thousands would cost more than they save


def independent_parts(formula: Formula, written: Collection[str]) -> list[Formula]:
    """Formulas whose conjunction is the given one."""
    pieces = effort.within(_ALLOWANCE, lambda: _pieces(Normaliser()(formula), written)) or [formula]
    links: dict[Formula | str, list[Formula | str]] = {piece: [] for piece in pieces}
    for piece in pieces:
        for name in [name for name in atoms(piece) if name in written] or [""]:
            links[piece].append(name)
            links.setdefault(name, []).append(piece)
    component = components(links, links.__getitem__)
    groups: dict[int, list[Formula]] = {}
    for piece in pieces:
        groups.setdefault(component[piece] % _MOST_PARTS, []).append(piece)
    return [build("&", *group) for group in groups.values()] if len(groups) > 1 else [formula]


def _pieces(formula: Formula, written: Collection[str]) -> list[Formula]:
    if formula.op == "&":
        return [piece for arg in formula.args for piece in _pieces(arg, written)]
    if formula.op in ("G", "X"):
        return [build(formula.op, piece) for piece in _pieces(formula.args[0], written)]
    if formula.op == "|":  # an assumption on the opponent's signals alone is handed to every piece
        duties = [arg for arg in formula.args if any(name in written for name in atoms(arg))]
        if len(duties) == 1:
            excuses = [arg for arg in formula.args if arg is not duties[0]]
            return [build("|", *excuses, piece) for piece in _pieces(duties[0], written)]
    return [formula]
