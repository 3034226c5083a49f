"""Truth tables for rewiring: the bits of an integer if the rows that matter are few, and else diagrams."""

from collections.abc import Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.circuits.rewiring import Tables
from bounded.runtime.effort import spend


def tables_within(manager: Manager, leaves: Sequence[int], cares: Sequence[Bdd], most_rows: int = 1 << 16) -> Tables:
    """`cares` has a set for each root, over the leaves alone. Only their members get rows."""
    every, total = manager.any_of(dict.fromkeys(cares)), len(manager.names)
    manager.variable(total - 1)
    if int(every.sat_count(total)) >> total - len(leaves) > most_rows:
        sets = [manager.variable(leaf) & every for leaf in leaves]
        return Tables(manager.false, every, sets, cares, lambda rows: rows.sat_count(total), _price_of_diagram)
    size, columns = _columns(every, sorted(leaves, key=manager.level))
    table, rows = bdd.DecisionTable(), [0, (1 << size) - 1]
    numbers = [table.number(care) if care != every else 1 for care in cares]
    for variable, low, high in table.decisions:
        rows.append(rows[high] & columns[variable] | rows[low] & ~columns[variable])
    price = 0.06 + size / 30_000
    patterns = [columns[leaf] for leaf in leaves]
    return Tables(0, rows[1], patterns, [rows[number] for number in numbers], int.bit_count, lambda _: price)


def _columns(function: Bdd, order: Sequence[int]) -> tuple[int, dict[int, int]]:
    """The number of its models, and for each variable the models that set it."""
    known: dict[tuple[Bdd, int], tuple[int, list[int]]] = {}

    def below(node: Bdd, at: int) -> tuple[int, list[int]]:
        if not node.satisfiable() or at == len(order):
            return int(node.satisfiable()), [0] * (len(order) - at)
        if (node, at) not in known:
            spend(5 + (len(order) - at) / 4)
            top = bdd.branches(node)
            sides = top[1:] if top and top[0] == order[at] else (node, node)
            (clear, low), (set_, high) = (below(side, at + 1) for side in sides)
            known[node, at] = clear + set_, [(1 << set_) - 1 << clear, *(a | b << clear for a, b in zip(low, high))]
        return known[node, at]

    size, columns = below(function, 0)
    return size, dict(zip(order, columns))


def _price_of_diagram(rows: Bdd) -> float:
    return 0.4 + rows.node_count() / 40
