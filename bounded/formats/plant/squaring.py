"""Finds the observations that a model can reach in a number of rounds that grows with the bits of its counters.

The relation "leads there within k steps" is composed with itself, which doubles k. For counters that only tick it stays
small; where it does not, this gives up.
"""

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, exists_both
from bounded.specs.dynamics import Dynamics
from bounded.specs.variables import INPUT, OUTPUT, STATE

_LARGEST = 10_000  # nodes of a relation
_CACHE = 1 << 16
_NOW, _LATER, _BETWEEN = range(3)


def reachable_by_squaring(dynamics: Dynamics) -> Bdd | None:
    variables, width = dynamics.variables, dynamics.variables.width
    ranking = sorted(range(width), key=dynamics.manager.level)
    names = [(bit, copy) for bit in ranking for copy in (_NOW, _BETWEEN, _LATER)]
    manager, observed = Manager(names, dynamics.manager.memory, _CACHE), variables.numbers(STATE, INPUT)
    reached, allowed, environment, *functions = manager.composed(
        [dynamics.first, dynamics.allowed, dynamics.environment, *dynamics.next_state.values()],
        lambda number: manager.named((number % width, number // width)),
    )
    leads = allowed & environment
    for bit, function in zip(dynamics.next_state, functions):
        if max(leads.node_count(), function.node_count()) > _LARGEST:
            return None
        leads &= manager.named((bit, _LATER)).equiv(function)
    leads = leads.exists(manager.variables(manager.number((bit, _NOW)) for bit in variables.numbers(OUTPUT)))
    leads |= manager.all_of(manager.named((bit, _NOW)).equiv(manager.named((bit, _LATER))) for bit in observed)

    now, between = (manager.variables(manager.number((bit, copy)) for bit in observed) for copy in (_NOW, _BETWEEN))
    first_half, second_half, arrived = (
        manager.substitution({manager.number((bit, old)): manager.named((bit, new)) for bit in observed})
        for old, new in ((_LATER, _BETWEEN), (_NOW, _BETWEEN), (_LATER, _NOW))
    )
    while max(leads.node_count(), reached.node_count()) <= _LARGEST:
        if (more := arrived(exists_both(now, reached, leads))) == reached:
            return dynamics.manager.composed([reached], lambda number: dynamics.manager.variable(names[number][0]))[0]
        reached, leads = more, exists_both(between, first_half(leads), second_half(leads))
        manager.charge()
    return None
