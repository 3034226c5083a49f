"""Single points of diagrams, as integers whose bit n is variable n. Walking a table of plain numbers is many times
faster than walking the library's nodes."""

from collections.abc import Iterable, Iterator

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, DecisionTable
from bounded.runtime.effort import spend


def mask_of(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)


def bits_in(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class Evaluator:
    def __init__(self) -> None:
        self._table = DecisionTable()
        self._nodes: list[tuple[int, int, int]] = [(0, 0, 0), (0, 1, 1)]

    def root(self, function: Bdd) -> int:
        root, known = self._table.number(function), len(self._nodes) - 2
        self._nodes += [(1 << number, low, high) for number, low, high in self._table.decisions[known:]]
        spend(8 * (len(self._nodes) - known))
        return root

    def values(self, roots: Iterable[tuple[int, int]], point: int) -> int:
        """The sum of the weights of the diagrams that hold, given as pairs of a root and a weight."""
        nodes, total = self._nodes, 0
        for node, weight in roots:
            while node > 1:
                bit, low, high = nodes[node]
                node = high if point & bit else low
            if node:
                total |= weight
        return total

    def models(self, root: int, point: int, free: int, most: int) -> list[int]:
        """Ways to set the `free` bits, so that the diagram holds. It stops at one more than `most`."""
        nodes, dead, found = self._nodes, {0}, list[int]()

        def visit(node: int, chosen: int, open_bits: int) -> None:
            while node > 1 and not nodes[node][0] & free:
                bit, low, high = nodes[node]
                node = high if point & bit else low
            if node == 1:
                subset = 0
                while len(found) <= most:
                    found.append(chosen | subset)
                    if not (subset := (subset - open_bits) & open_bits):
                        break
            elif node not in dead and len(found) <= most:
                (bit, low, high), before = nodes[node], len(found)
                visit(low, chosen, open_bits & ~bit)
                visit(high, chosen | bit, open_bits & ~bit)
                if len(found) == before:
                    dead.add(node)

        visit(root, 0, free)
        spend(5 + 2 * len(found) + len(dead))
        return found


def diagram_of(manager: Manager, points: Iterable[int], numbers: Iterable[int]) -> Bdd:
    """The set of these points, over these variables."""
    order = sorted(numbers, key=manager.level, reverse=True)
    rest, below = mask_of(order), dict.fromkeys(points, manager.true)
    for number in order:
        spend(3 * len(below))
        bit, variable = 1 << number, manager.variable(number)
        rest &= ~bit
        below = {
            above: variable.ite(below.get(above | bit, manager.false), below.get(above, manager.false))
            for above in {point & rest for point in below}
        }
    return below.get(0, manager.false)
