"""Makes machines of a strategy, which reads the product's memory, whereas a machine must keep its own.

A state of the machine is a state of the strategy with the values of the memory bits that are *kept*. With all bits
kept, the machine is the strategy. The others are *forgotten*: the machine makes a move that suits both values of such a
bit if there is one, and otherwise the one for the more likely value. That may go wrong, so the verifier decides.
"""

from bounded.runtime.effort import spend
from typing import NamedTuple
from oxidd.util import BooleanOperator
from collections.abc import Collection

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.numbering import Numbering
from bounded.games.symbolic.strategies import Row, Strategy
from bounded.machines.diagram import DiagramMachine, functions_of
from bounded.product.product import SymbolicProduct


class Machines:
    def __init__(self, product: SymbolicProduct, player: str, scope: Bdd, reads_applied: bool = False) -> None:
        self._product, self._player, self._scope, self._reads_applied = product, player, scope, reads_applied
        self._written = product.plant.variables_of(player)
        self._own = product.manager.variables(self._written)
        self._letter = product.manager.variables(range(len(product.plant.order)))
        memory = set(product.memory)
        self.needs = {bit: memory.intersection(bdd.support(product.next[bit])) for bit in product.memory}
        flags = [(product.manager.variable(flag), product.next[flag]) for flag in product.flags]
        self._calm = [~later | now for now, later in flags]

    def forgetting(self, strategy: Strategy, bits: Collection[int]) -> Strategy:
        return [self._forgetting(row, bits) for row in strategy]

    def _forgetting(self, row: Row, bits: Collection[int]) -> Row:
        product, manager = self._product, self._product.manager
        moves, jumps = row
        # A position with a move is one that matters, and it is likely if the move need not set a flag.
        moves &= self._scope
        likely = bdd.exists_both(self._own, moves, manager.all_of(self._calm))
        jumps = {target: guard & moves.exists(self._own) for target, guard in jumps.items()}
        for bit in sorted(bits, key=lambda bit: (bit in product.flags, manager.level(bit))):
            variable = manager.variable(bit)

            def sides(function: Bdd, variable: Bdd = variable) -> tuple[Bdd, Bdd]:
                return bdd.given(function, ~variable), bdd.given(function, variable)

            (clear, set_), (likely_clear, likely_set) = sides(moves), sides(likely)
            prefer_set = ~clear.exists(self._own)
            if bit not in product.flags:
                prefer_set |= likely_set & ~likely_clear
            both = clear & set_
            moves = both.exists(self._own).ite(both, prefer_set.ite(set_, clear))
            likely = likely_clear | likely_set
            options = {target: sides(guard) for target, guard in jumps.items()}
            first = {target: prefer_set.ite(high, low) for target, (low, high) in options.items()}
            unspecified = ~manager.any_of(first.values())
            jumps = {target: first[target] | (low | high) & unspecified for target, (low, high) in options.items()}
            manager.charge()
        return Row(moves, jumps)

    def machine(self, strategy: Strategy, kept: Collection[int], most_states: float) -> DiagramMachine | None:
        """The strategy must speak of the kept bits alone. None if it takes too many states.

        One state stands for all values of those bits with which the machine would do and remember the same."""
        product, manager, plant = self._product, self._product.manager, self._product.plant
        rows = [self._definite(row, state) for state, row in enumerate(strategy)]
        classes: list[list[tuple[Bdd, Bdd, int]]] = [[] for _ in rows]  # the values, the steps into them, the state
        states: list[tuple[int, Bdd]] = []

        def class_of(goal: int, values: frozenset[int]) -> tuple[Bdd, Bdd, int]:
            spend(2 * len(classes[goal]))
            if found := next((each for each in classes[goal] if bdd.holds(each[0], values)), None):
                return found
            here = manager.cube({bit: bit in values for bit in kept})
            alike = self._alike(rows[goal], kept, here)
            classes[goal].append((alike, product.advanced(alike), len(states)))
            states.append((goal, here))
            return classes[goal][-1]

        class_of(0, frozenset())
        emits, updates = [], []
        for goal, here in states:
            emit, read, jumps = rows[goal]
            emits.append(bdd.given(emit, here))
            updates.append(list[tuple[Bdd, int]]())
            for target, guard in jumps.items():
                letters = read & guard & here
                while letters.satisfiable():
                    letter = bdd.least_model(letters)
                    _, entering, state = class_of(target, frozenset(b for b in kept if bdd.holds(product.next[b], letter)))
                    updates[-1].append((bdd.given(letters & entering, here), state))
                    letters &= ~entering
                    manager.charge()
                    if len(states) > most_states:
                        return None
        copies = iter(plant.manager.copies([*emits, *(guard for row in updates for guard, _ in row)]))
        emit_rows = tuple(next(copies) for _ in emits)
        update = tuple(tuple((next(copies), target) for _, target in row) for row in updates)
        return DiagramMachine(plant, self._player, emit_rows, update, self._reads_applied)

    def _alike(self, row: "_Definite", kept: Collection[int], here: Bdd) -> Bdd:
        product, manager = self._product, self._product.manager
        parts = [row.emit, *(row.read & guard for guard in row.jumps.values())]
        parts += [row.read & product.next[bit] for bit in kept]
        alike = manager.true
        for part in parts if kept else ():
            alike &= part.apply_forall(BooleanOperator.EQUIV, bdd.given(part, here), self._letter)
            manager.charge()
        return alike

    def _definite(self, row: Row, state: int) -> "_Definite":
        manager = self._product.manager
        matters = row.moves.exists(self._own)
        functions = functions_of(manager, row.moves | ~matters, self._written)
        chosen = manager.all_of(map(Bdd.equiv, map(manager.variable, self._written), functions))
        jumps = dict(row.jumps)
        bdd.add_to(jumps, state, ~manager.any_of(row.jumps.values()))
        manager.charge()
        return _Definite(chosen | ~matters, self._product.allowed if self._reads_applied else chosen & matters, jumps)


class _Definite(NamedTuple):
    emit: Bdd  # one move for each observation that has any; all moves for the others
    read: Bdd  # the letters after which the next state matters
    jumps: dict[int, Bdd]
