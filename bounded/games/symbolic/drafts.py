"""A machine whose diagrams still live in a product's manager, where it can be changed and checked cheaply."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

from attrs import evolve, frozen

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import Controller
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend

_LIKELY = 4


@frozen(eq=False, slots=False)
class Draft:
    """It has one move and one next state for each observation. The guards cover overridden moves too."""

    product: SymbolicProduct
    player: str
    emit: Sequence[Bdd]
    update: Sequence[Sequence[tuple[Bdd, int]]]
    reads_applied: bool
    situations: Sequence[dict[int, Bdd]] | None = None  # by state: where its strategy may be meanwhile, if it has one

    @property
    def states(self) -> int:
        return len(self.emit)

    @cached_property
    def controller(self) -> Controller:
        plays = [[(guard & emit, target) for guard, target in row] for emit, row in zip(self.emit, self.update)]
        return Controller(plays, self.update if self.reads_applied else None)

    def machine(self) -> DiagramMachine:
        plant, manager = self.product.plant, self.product.manager
        written = manager.variables(plant.variables_of(self.player))
        guards = [
            guard if self.reads_applied else bdd.exists_both(written, guard, emit)
            for emit, row in zip(self.emit, self.update)
            for guard, _ in row
        ]
        copies = iter(plant.manager.copies([*self.emit, *guards]))
        emit = tuple(next(copies) for _ in self.emit)
        update = (((next(copies), target) for _, target in row) for row in self.update)
        rows = tuple(tuple(edge for edge in row if edge[0].satisfiable()) for row in update)
        return DiagramMachine(plant, self.player, emit, rows, self.reads_applied)

    def redirected(self, replacements: dict[int, int], are_alike: bool = False, start: int = 0) -> "Draft":
        """Some states stand in for others."""
        states, update = Numbering([replacements.get(start, start)]), []
        for state in states:
            targets: dict[int, Bdd] = {}
            for guard, target in self.update[state]:
                bdd.add_to(targets, states(replacements.get(target, target)), guard)
            update.append([(guard, target) for target, guard in targets.items()])
        situations = None
        if self.situations and are_alike:
            situations = [dict[int, Bdd]() for _ in states]
            for state, beside in enumerate(self.situations):
                for goal, positions in beside.items() if replacements[state] in states.numbers else ():
                    bdd.add_to(situations[states(replacements[state])], goal, positions)
        return evolve(self, emit=[self.emit[state] for state in states], update=update, situations=situations)

    def minimised(self) -> "Draft":
        """With one state for all that behave alike."""
        rows = self.update if self.reads_applied else self.controller.plays
        block: Sequence[Hashable] = self.emit
        while True:
            first: dict[Hashable, int] = {}
            finer = []
            for state, row in enumerate(rows):
                spend(3 * len(row))
                targets: dict[Hashable, Bdd] = {}
                for guard, target in row:
                    bdd.add_to(targets, block[target], guard)
                finer.append(first.setdefault((block[state], frozenset(targets.items())), state))
            if len(first) in (len(set(block)), self.states):
                return self if len(first) == self.states else self.redirected(dict(enumerate(finer)), True)
            block = finer

    def stand_ins(self, state: int, distant: bool) -> Iterator[int]:
        """The likely ones first: those that act alike, then those that follow."""
        following = [target for _, target in self.update[state]]
        alike = [other for other in range(self.states) if self.emit[other] == self.emit[state]]
        alike.sort(key=lambda other: -len(set(self.update[other]).intersection(self.update[state])))
        others = dict.fromkeys(
            [*alike, *following, *range(self.states)] if distant else [*alike[:_LIKELY], *following[:_LIKELY]]
        )
        return (other for other in others if other != state)
