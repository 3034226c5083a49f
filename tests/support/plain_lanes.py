"""What a requirement's lane must show, by the definitions and on the whole run at once."""

import functools

from bounded.logic.bounds import unfolded
from bounded.logic.words import Word, holds_on


def _together(*groups):
    return functools.reduce(lambda ends, more: {max(a, b) for a in ends for b in more}, groups)


def violations(formula, run):
    """By the step from which the requirement is asked, the last step of each witness of its failure."""

    @functools.cache
    def ends(part, truth, at):
        if at >= len(run):
            return set()
        op, args = part.op, part.args

        def each(conjoined, *groups):
            return _together(*groups) if conjoined else set().union(*groups)

        if op in ("atom", "true", "false"):
            return {at} if (part.name in run[at] or op == "true") == truth else set()
        if op == "!":
            return ends(args[0], not truth, at)
        if op in ("&", "|"):
            return each((op == "&") == truth, *(ends(arg, truth, at) for arg in args))
        if op == "->":
            return each(not truth, ends(args[0], not truth, at), ends(args[1], truth, at))
        if op in ("<->", "xor"):
            same = (op == "<->") == truth
            return each(False, *(_together(ends(args[0], a, at), ends(args[1], a == same, at)) for a in (True, False)))
        if op == "X":
            return ends(args[0], truth, at + 1)
        now, later = ends(args[-1], truth, at), ends(part, truth, at + 1)
        is_until = (op in "FUW") == truth
        if op in "FG":
            return each(not is_until, now, later)
        return each(not is_until, now, each(is_until, ends(args[0], truth, at), later))

    body, starts = (formula.args[0], range(len(run))) if formula.op == "G" else (formula, [0])
    return body, {start: ends(body, False, start) for start in starts}


def statuses(formula, run):
    """For each step. A letter is the set of its true atoms."""
    body, witnesses = violations(unfolded(formula), run)
    found, is_owed = [], False
    for step in range(len(run)):
        has_failed = {start: any(end <= step for end in ends) for start, ends in witnesses.items() if start <= step}
        steady = (Word(tuple(run[start:step]), (run[step],)) for start in has_failed if not has_failed[start])
        if any(step in ends for ends in witnesses.values()):
            status = "violated"
        elif formula.op != "G" and has_failed[0]:
            status = "failed"
        elif not all(holds_on(body, word) for word in steady):
            status = "pending"
        else:
            status = "restored" if is_owed else "met"
        is_owed = status == "violated" or (is_owed and status == "pending")
        found.append(status)
    return found
