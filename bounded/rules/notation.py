"""Expressions as the plant language writes them."""

from bounded.specs.expressions import COMPARISONS, Expression
from bounded.specs.variables import BOOLEAN, ENUMERATION, ROLES, spell

_IF, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(8)
_STRENGTH = {"|": _OR, "&": _AND, "+": _SUM, "-": _SUM} | dict.fromkeys("*/%", _PRODUCT)
_STRENGTH |= dict.fromkeys(COMPARISONS, _COMPARISON)


def text_of(expression: Expression, least: int = _IF) -> str:
    """In brackets if it binds less tightly than `least`."""
    text, strength = _written(expression)
    return text if strength >= least else f"({text})"


def _written(expression: Expression) -> tuple[str, int]:
    op, args, detail, value = expression.op, expression.args, expression.detail, expression.low
    match op:
        case "constant" if expression.kind == ENUMERATION:
            return spell(detail.type.labels[value]), _ATOM
        case "constant":
            plain = str(bool(value)).lower() if expression.kind == BOOLEAN else str(value)
            return spell(detail) if detail else plain, _ATOM
        case "variable":
            return detail.name if detail.role in ROLES else detail.declared, _ATOM
        case "element":
            return f"{detail[0].stem}[{text_of(args[0])}]", _ATOM
        case "named":
            return detail, _ATOM
        case "count":
            return _written(args[0])
        case "!":
            return f"!{text_of(args[0], _ATOM)}", _NOT
        case "if":
            return "if {} then {} else {}".format(*map(text_of, args)), _IF
        case "in":
            return "{} in {}..{}".format(*(text_of(arg, _SUM) for arg in args)), _COMPARISON
        case "min" | "max" | "abs":
            return f"{op}({', '.join(map(text_of, args))})", _ATOM
        case ">=" | "<" if args[0].op == "variable" and (counter := args[0].detail.counter):
            return "!" * (op == "<") + counter.at_least(args[1].low), _NOT
    strength = _STRENGTH[op]
    first = text_of(args[0], strength + (op in COMPARISONS))
    return f" {op} ".join([first, *(text_of(arg, strength + 1) for arg in args[1:])]), strength
