"""Operations whose result may be exponentially large, in small steps that each report their effort.

One call of the BDD library cannot be paused, so it would keep every other technique waiting. A step here mostly
combines a large diagram with a small one, and reports its effort beforehand.
"""

import functools
from collections.abc import Callable, Iterable, Mapping

from bounded.base.settings import SETTINGS
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

_HARMLESS = 10_000_000  # pairs of nodes
_RISK = 1 / 300  # of the other pairs
_MOST_AT_RISK = 5_000_000
_CACHED, _PER_UNCACHED_NODE = 50_000, 20  # larger diagrams outgrow the cache, so that work is repeated

Watcher = Callable[[int, list[Bdd]], None]  # is told the size of the result so far, and all diagrams that are in use


def junction(manager: Manager, is_conjunction: bool, functions: Iterable[Bdd], watch: Watcher | None = None) -> Bdd:
    """In pairs while the parts are small, and then one by one."""
    combine, parts = Bdd.__and__ if is_conjunction else Bdd.__or__, list(functions)
    while len(parts) > 1 and max(map(Bdd.node_count, parts)) <= SETTINGS.small_diagram:
        spend(2 * len(parts))
        parts = [*map(combine, parts[::2], parts[1::2]), *parts[len(parts) & ~1 :]]
    total, *rest = parts or [manager.constant(is_conjunction)]
    size = total.node_count()
    for index, part in enumerate(rest, 1):
        _announce(size, part.node_count())
        total = combine(total, part)
        size = total.node_count()
        if watch:
            watch(size, [total, *rest[index:]])
    return total


def substitution(manager: Manager, replacements: Mapping[int, Bdd]) -> Callable[[Bdd], Bdd]:
    if len(replacements) <= SETTINGS.replaced_at_once:
        return manager.substitution(replacements)
    known = {constant: (constant, 1) for constant in (manager.true, manager.false)}
    size_of = functools.cache(Bdd.node_count)

    def substituted(function: Bdd) -> tuple[Bdd, int]:
        if function not in known:
            top = bdd.branches(function)
            assert top
            test = replacements[top[0]] if top[0] in replacements else manager.variable(top[0])
            (low, low_size), (high, high_size) = substituted(top[1]), substituted(top[2])
            _announce(size_of(test), low_size + high_size)
            result = test.ite(high, low)
            known[function] = result, result.node_count()
        return known[function]

    return lambda function: substituted(function)[0]


def announce_if_large(first: Bdd, others: Iterable[Bdd]) -> None:
    """Before it meets each of them in one call, so that work with an allowance ends here and not long after."""
    if (size := first.node_count()) > _CACHED:
        for other in map(Bdd.node_count, others):
            if other > _CACHED:
                _announce(size, other)


def _announce(first: int, second: int) -> None:
    """Before two diagrams of these sizes are combined, so that the others go first if that may take long."""
    risk = min(max(first * second - _HARMLESS, 0) * _RISK, _MOST_AT_RISK)
    spend(3 + (first + second) / 4 + risk + max(first + second - _CACHED, 0) * _PER_UNCACHED_NODE)
