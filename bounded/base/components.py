"""Strongly connected components of small graphs held in Python objects."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from bounded.runtime.effort import spend

Node = TypeVar("Node", bound=Hashable)


def components(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> dict[Node, int]:
    """The component of each reachable node. Edges never lead to a larger number (Tarjan)."""
    component: dict[Node, int] = {}
    low: dict[Node, int] = {}
    pending: list[Node] = []
    count = 0
    for root in roots:
        if root in low:
            continue
        low[root] = len(low)
        pending.append(root)
        path = [(root, low[root], iter(successors(root)))]
        while path:
            node, index, rest = path[-1]
            for target in rest:
                if target not in low:
                    spend(4)
                    low[target] = len(low)
                    pending.append(target)
                    path.append((target, low[target], iter(successors(target))))
                    break
                if target not in component and low[target] < low[node]:
                    low[node] = low[target]
            else:
                path.pop()
                if low[node] == index:
                    while node not in component:
                        component[pending.pop()] = count
                    count += 1
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return component
