"""The four plain LTL thresholds of a robust formula."""

from bounded.logic.formula import Formula, junction, make, subformulas

VALUES = ("0000", "0001", "0011", "0111", "1111")

Thresholds = tuple[Formula, ...]  # weakest first


def thresholds(formula: Formula) -> Thresholds:
    """Entry b - 1 holds exactly on the words where the formula has at least rank b."""
    known: dict[Formula, Thresholds] = {}
    for part in subformulas(formula):
        known[part] = _combine(part, [known[arg] for arg in part.args])
    return known[formula]


def _combine(part: Formula, args: list[Thresholds]) -> Thresholds:
    match part.op:
        case "atom" | "true" | "false":
            return (part,) * 4
        case "!":
            return _negation(*args)
        case "->":
            return _implication(*args)
        case "<->":
            return _equivalence(*args)
        case "xor":
            return _negation(_equivalence(*args))
        case "G":
            return _always(*args)
        case "R":
            return _release(*args)
        case "W":
            return _release(args[1], _pointwise("|", *args))
        case "M":
            return _pointwise("U", args[1], _pointwise("&", *args))
    return _pointwise(part.op, *args)


def _pointwise(op: str, *args: Thresholds) -> Thresholds:
    return tuple(junction(op, parts) if op in "&|" else make(op, *parts) for parts in zip(*args))


def _negation(inner: Thresholds) -> Thresholds:
    return (make("!", inner[3]),) * 4


def _implication(premise: Thresholds, conclusion: Thresholds) -> Thresholds:
    steps = _pointwise("->", premise, conclusion)
    return tuple(junction("&", dict.fromkeys(steps[:rank])) for rank in (1, 2, 3, 4))


def _equivalence(left: Thresholds, right: Thresholds) -> Thresholds:
    return _pointwise("&", _implication(left, right), _implication(right, left))


def _always(inner: Thresholds) -> Thresholds:
    once, often, finally_, always = inner
    return make("F", once), make("G", make("F", often)), make("F", make("G", finally_)), make("G", always)


def _release(trigger: Thresholds, duty: Thresholds) -> Thresholds:
    weaker = _pointwise("|", _always(duty), _pointwise("F", trigger))
    return (*weaker[:3], make("R", trigger[3], duty[3]))


def top_and_plain(formula: Formula) -> tuple[bool, bool]:
    """Whether the top threshold implies the formula read as plain LTL, and conversely, as far as its shape shows.

    They differ only where a premise has degrees: there the threshold also asks for the weaker implications."""
    known: dict[Formula, tuple[bool, bool]] = {}
    for part in subformulas(formula):
        args = [known[arg] for arg in part.args]
        if part.op in ("!", "->"):
            args[0] = args[0][::-1]
        elif part.op in ("<->", "xor"):
            args += [arg[::-1] for arg in args]
        implies, follows = all(arg[0] for arg in args), all(arg[1] for arg in args)
        premises = {"->": part.args[:1], "<->": part.args, "xor": part.args}.get(part.op, ())
        if any(premise.has_greatest for premise in premises):
            implies, follows = (False, follows) if part.op == "xor" else (implies, False)
        known[part] = implies, follows
    return known[formula]
