"""Makes an automaton smaller: fewest colours, one state for each trivial language, then bisimulation."""

from bounded.automata.automaton import Automaton, Edge, whole
from bounded.base.components import components
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

_Arc = tuple[int, int, int, int]  # source, position in its row, colour, target


def reduce(automaton: Automaton, complete: bool = True, drop_accepting: bool = False) -> Automaton:
    """Only a `complete` deterministic automaton may gain sinks; any other keeps its set of runs,
    unless `drop_accepting` removes those that can no longer reject."""
    automaton = _recolour(automaton)
    if complete or drop_accepting:
        automaton = _settle(automaton, complete)
    automaton = bisimulate(automaton)
    return _skip_transients(automaton) if complete else automaton


def _components(automaton: Automaton) -> dict[int, int]:
    return components([0], lambda state: [edge.target for edge in automaton.rows[state]])


def _recolour(automaton: Automaton) -> Automaton:
    """The least colours that keep every cycle's verdict (Carton and Maceiras)."""
    colours = [[0] * len(row) for row in automaton.rows]

    def assign(arcs: list[_Arc]) -> int:
        spend(len(arcs))
        successors: dict[int, list[int]] = {}
        for source, _, _, target in arcs:
            successors.setdefault(source, []).append(target)
        component = components(successors, lambda state: successors.get(state, ()))
        inner: dict[int, list[_Arc]] = {}
        for arc in arcs:
            if component[arc[0]] == component[arc[3]]:
                inner.setdefault(component[arc[0]], []).append(arc)
        highest = 0
        for group in inner.values():
            top = max(arc[2] for arc in group)
            other = max((arc[2] for arc in group if (arc[2] ^ top) & 1), default=-1)
            for source, position, _, _ in group:
                colours[source][position] = -1
            below = assign([arc for arc in group if arc[2] <= other]) if other >= 0 else 0
            colour = below + ((below ^ top) & 1)
            for source, position, _, _ in group:
                if colours[source][position] < 0:
                    colours[source][position] = colour
            highest = max(highest, colour)
        return highest

    rows = automaton.rows
    assign([(s, i, edge.colour, edge.target) for s, row in enumerate(rows) for i, edge in enumerate(row)])
    return Automaton(
        tuple(tuple(Edge(e.guard, c, e.target) for e, c in zip(row, new)) for row, new in zip(rows, colours))
    )


def _settle(automaton: Automaton, complete: bool) -> Automaton:
    """Replace the states from which all runs have one verdict."""
    component = _components(automaton)
    verdicts: dict[int, set[int]] = {}
    for state in sorted(component, key=component.__getitem__):
        own = verdicts.setdefault(component[state], set())
        for _, colour, target in automaton.rows[state]:
            if component[target] != component[state]:
                own |= verdicts[component[target]]
            else:  # after recolouring, a colour above 1 hides a cycle of the other parity
                own.update((colour,) if colour < 2 else (0, 1))
    rows = []
    for state, row in enumerate(automaton.rows):
        possible = verdicts[component[state]]
        if not complete:
            rows.append(tuple(edge for edge in row if 1 in verdicts[component[edge.target]]))
        elif len(possible) == 1:
            rows.append((Edge(row[0].guard | ~row[0].guard, min(possible), state),))
        else:
            rows.append(row)
    return whole(Automaton(tuple(rows)))


def _merged(row: tuple[Edge, ...], block: list[int]) -> dict[tuple[int, int], Bdd]:
    spend(2 + len(row) / 2)
    merged: dict[tuple[int, int], Bdd] = {}
    for guard, colour, target in row:
        bdd.add_to(merged, (colour, block[target]), guard)
    return merged


def _quotient(automaton: Automaton, block: list[int], representatives: list[int]) -> Automaton:
    rows = (_merged(automaton.rows[state], block).items() for state in representatives)
    return whole(Automaton(tuple(tuple(Edge(guard, *key) for key, guard in row) for row in rows)), block[0])


def bisimulate(automaton: Automaton) -> Automaton:
    block, count = [0] * len(automaton), 1
    while count < len(automaton):
        signatures: Numbering[object] = Numbering()
        block = [signatures((own, frozenset(_merged(row, block).items()))) for own, row in zip(block, automaton.rows)]
        if len(signatures) == count:
            break
        count = len(signatures)
    member = dict(zip(block, range(len(block))))
    return _quotient(automaton, block, [member[number] for number in range(count)])


def _skip_transients(automaton: Automaton) -> Automaton:
    """A state on no cycle can give way to any state with the same successors, whatever the colours."""
    component = _components(automaton)
    block = list(range(len(automaton)))
    by_successors: dict[object, int] = {}
    for state in sorted(component, key=component.__getitem__):
        row = automaton.rows[state]
        key = frozenset(_merged(tuple(Edge(guard, 0, target) for guard, _, target in row), block).items())
        twin = by_successors.setdefault(key, state)
        if all(component[edge.target] != component[state] for edge in row):
            block[state] = twin
    return _quotient(automaton, block, list(range(len(automaton))))
