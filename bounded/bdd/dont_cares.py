"""Small diagrams for functions that are only partly specified.

A function must hold on one set and fail on another. A variable can be ignored wherever the two sets stay disjoint
after it has been quantified in both. That is tried for the whole function first, and then at each single node.
"""

from collections.abc import Callable, Iterable, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

_GROWTH, _SLACK = 4, 1_000  # merging branches can undo sharing; it is given up beyond so many pairs per node


class _TooLargeError(Exception):
    pass


def separating(manager: Manager, on: Bdd, off: Bdd, known: Iterable[Bdd] = ()) -> Bdd:
    """A small function that holds on `on` and fails on `off`. It is no larger than any `known` one that does."""
    candidates = [function for function in known if on.imp(function).valid() and not (function & off).satisfiable()]
    for variable in sorted({*bdd.support(on), *bdd.support(off)}, key=manager.level, reverse=True):
        spend(10 + (on.node_count() + off.node_count()) / 10)
        wider = on.exists(manager.variable(variable)), off.exists(manager.variable(variable))
        if not (wider[0] & wider[1]).satisfiable():
            on, off = wider
    candidates += [on, ~off]
    if on != ~off:
        try:
            candidates.append(_merging_branches(manager, on, off))
        except _TooLargeError:
            spend(_SLACK)
    return min(candidates, key=Bdd.node_count)


def _merging_branches(manager: Manager, on: Bdd, off: Bdd) -> Bdd:
    most = _GROWTH * (on.node_count() + off.node_count()) + _SLACK
    done: dict[tuple[Bdd, Bdd], Bdd] = {}

    def between(on: Bdd, off: Bdd) -> Bdd:
        if not on.satisfiable() or not off.satisfiable():
            return manager.constant(on.satisfiable())
        if (on, off) not in done:
            if len(done) > most:
                raise _TooLargeError
            spend(10)
            tops = bdd.branches(on), bdd.branches(off)
            variable = min((top[0] for top in tops if top), key=manager.level)
            (on_low, on_high), (off_low, off_high) = (
                top[1:] if top and top[0] == variable else (whole, whole) for top, whole in zip(tops, (on, off))
            )
            if (on_low & off_high).satisfiable() or (on_high & off_low).satisfiable():
                done[on, off] = manager.variable(variable).ite(between(on_high, off_high), between(on_low, off_low))
            else:
                done[on, off] = between(on_low | on_high, off_low | off_high)
        return done[on, off]

    return between(on, off)


def functions_within(
    manager: Manager,
    relation: Bdd,
    written: Sequence[int],
    known: Sequence[Bdd],
    between: Callable[[Bdd, Bdd, Bdd], Bdd] | None = None,
) -> list[Bdd]:
    """A small function for each written variable, so that together they satisfy the relation wherever any values do.
    Each in turn is free where the later ones can complete both of its values. `between` stands in for `separating`."""
    between = between or (lambda on, off, hint: separating(manager, on, off, [hint]))
    functions = []
    for position, variable in enumerate(written):
        bit, open_bits = manager.variable(variable), manager.variables(written[position:])
        may_set, may_clear = (bdd.exists_both(open_bits, relation, literal) for literal in (bit, ~bit))
        functions.append(between(may_set & ~may_clear, may_clear & ~may_set, known[position]))
        relation = bdd.exists_both(bit, relation, bit.equiv(functions[-1]))
    return functions
