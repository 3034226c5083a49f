"""Bounds on the value of a term, from the types of its variables alone."""

from bounded.formats.plant.terms import Term, subterms
from bounded.specs.variables import INTEGER

Range = tuple[int, int]

_BEYOND_ANY_TYPE = 1 << 256  # bounds stop here, since nested products would square them without end


def range_of(term: Term) -> Range:
    """It holds wherever the term has a value. A Boolean is 0 or 1."""
    known: dict[Term, Range] = {}
    for part in subterms([term]):
        low, high = _range(part, [known[arg] for arg in part.args]) if part.kind == INTEGER else (0, 1)
        known[part] = max(low, -_BEYOND_ANY_TYPE), min(high, _BEYOND_ANY_TYPE)
    return known[term]


def _range(term: Term, args: list[Range]) -> Range:
    lows, highs = [low for low, _ in args], [high for _, high in args]
    match term.op:
        case "constant":
            return term.detail, term.detail
        case "variable":
            return term.detail[0].type.low, term.detail[0].type.high
        case "if" | "select" | "void":
            return min(lows[1:], default=0), max(highs[1:], default=0)
        case "+":
            return sum(lows), sum(highs)
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case "sign":
            return -highs[0], -lows[0]
        case "abs":
            return max(lows[0], -highs[0], 0), max(-lows[0], highs[0])
        case "%":
            return min(lows[1] + 1, 0), max(highs[1] - 1, 0)
        case "*":
            extremes = [left * right for left in args[0] for right in args[1]]
        case _:
            divisors = [each for each in (*args[1], -1, 1) if each and lows[1] <= each <= highs[1]]
            extremes = [left // right for left in args[0] for right in divisors]
    return min(extremes, default=0), max(extremes, default=0)
