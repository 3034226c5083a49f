"""Makes machines of a strategy, which reads the product's memory, whereas a machine must keep its own.

A state of the machine is a state of the strategy with the values of the memory bits that are *kept*. With all bits
kept, the machine is the strategy. The others are *forgotten*: the machine makes a move that suits both values of such a
bit if there is one, and otherwise the one for the more likely value. That may go wrong, so the verifier decides.
"""

import functools
import math
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.drafts import Draft
from bounded.games.symbolic.strategies import Row, Strategy
from bounded.machines.diagram import functions_of
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend

_KEPT_DIAGRAMS = 5_000


class Machines:
    def __init__(self, product: SymbolicProduct, player: str, scope: Bdd, reads_applied: bool = False) -> None:
        self._product, self._player, self._scope, self._reads_applied = product, player, scope, reads_applied
        self._written = product.plant.variables_of(player)
        self._own = product.manager.variables(self._written)
        self._letter = product.manager.variables(range(len(product.plant.order)))
        self._completed = functools.cache(lambda moves: moves | product.allowed & ~moves.exists(self._own))
        self._for_both = functools.lru_cache(_KEPT_DIAGRAMS)(lambda f, bit: f.forall(product.manager.variable(bit)))
        memory = set(product.memory)
        self.needs = {bit: memory.intersection(bdd.support(product.next[bit])) for bit in product.memory}

    def needed_with(self, bits: Iterable[int]) -> frozenset[int]:
        """To keep a bit, the machine must keep those that its next value depends on."""
        kept = Numbering(bits)
        for bit in kept:
            for other in self.needs[bit]:
                kept(other)
        return frozenset(kept.items)

    def forgetting(self, strategy: Strategy, bits: Collection[int], gone: Collection[int] = ()) -> Strategy:
        """Those that are `gone` were forgotten before."""
        return [self._forgetting(row, bits, gone) for row in strategy]

    def assuming(self, strategy: Strategy, bits: Collection[int]) -> Strategy:
        """It acts as if these bits were set."""
        ones = self._product.manager.variables(bits)

        def given(letters: Bdd) -> Bdd:
            self._product.manager.charge()
            return bdd.exists_both(ones, letters, ones)

        return [Row(given(moves), {to: given(guard) for to, guard in jumps.items()}) for moves, jumps in strategy]

    def is_harmless(self, strategy: Strategy, bit: int, gone: Collection[int]) -> bool:
        """Whether the strategy without this bit can still do what it did with it. The scope may tie the bit to others,
        but those that are `gone` can no longer stand in for it."""
        product, variable = self._product, self._product.manager.variable(bit)
        scope = self._scope.exists(product.manager.variables(gone))
        for moves, jumps in strategy:
            matters = moves.exists(self._own) & scope
            common = bdd.forall_either(variable, moves, ~matters)
            product.manager.charge()
            if product.meet(matters, ~common.exists(self._own)):
                return False
            for guard in jumps.values():
                both_ways = bdd.exists_both(variable, guard, matters) & bdd.exists_both(variable, ~guard, matters)
                if product.meet(both_ways, common):
                    return False
        return True

    def _forgetting(self, row: Row, bits: Collection[int], gone: Collection[int]) -> Row:
        product, manager = self._product, self._product.manager
        moves, jumps = row
        all_bits = manager.variables(bits)
        if all(part.exists(all_bits) == part for part in (moves, *jumps.values())):
            return row
        # A position with a move is one that matters, and it is likely if the move need not set a flag.
        # Neither test may bring back a bit that is forgotten already.
        unread = manager.variables(gone)
        moves &= self._scope.exists(unread)
        likely = None if set(bits) <= set(product.flags) else bdd.exists_both(self._own & unread, moves, product.calm)
        for bit in sorted(bits, key=lambda bit: (bit in product.flags, manager.level(bit))):
            variable = manager.variable(bit)
            clear, set_ = _sides(moves, variable)
            prefer_set = ~clear.exists(self._own)
            if likely is not None and bit not in product.flags:
                likely_clear, likely_set = _sides(likely, variable)
                prefer_set, likely = prefer_set | likely_set & ~likely_clear, likely_clear | likely_set
            both = clear & set_
            moves = both.exists(self._own).ite(both, prefer_set.ite(set_, clear))
            jumps = {target: prefer_set.ite(*reversed(_sides(guard, variable))) for target, guard in jumps.items()}
            manager.charge()
        return Row(moves, jumps)

    def draft(self, strategy: Strategy, kept: Collection[int], most_states: float = math.inf) -> Draft:
        """The strategy must speak of the kept bits alone. Raises OverflowError if it takes too many states.

        One state stands for all values of those bits with which its moves and its next states would do."""
        product, manager = self._product, self._product.manager
        classes: list[list[tuple[Bdd, Bdd, int]]] = [[] for _ in strategy]  # the values, the steps into them, the state
        states: list[_State] = []
        situations: list[dict[int, Bdd]] = []

        def class_of(goal: int, values: frozenset[int]) -> tuple[Bdd, Bdd, int]:
            spend(5 * len(classes[goal]))
            if found := next((each for each in classes[goal] if bdd.holds(each[0], values)), None):
                return found
            states.append(self._state(strategy[goal], goal, manager.cube({bit: bit in values for bit in kept}), kept))
            alike = self._served(strategy[goal], states[-1]) if kept else manager.true
            situations.append({goal: alike})
            classes[goal].append((alike, product.advanced(alike), len(states) - 1))
            return classes[goal][-1]

        class_of(0, frozenset())
        update = []
        for number, state in enumerate(states):
            row: dict[int, Bdd] = {}
            for target, guard in state.jumps.items():
                letters = guard & state.read
                while letters.satisfiable():
                    letter = bdd.least_model(letters)
                    values = frozenset(bit for bit, later in state.next.items() if bdd.holds(later, letter))
                    _, entering, later_state = class_of(target, values)
                    entering = state.here(entering)
                    bdd.add_to(row, later_state, guard & entering & ~manager.any_of(row.values()))
                    letters &= ~entering
                    manager.charge()
                    if len(states) > most_states:
                        raise OverflowError("the machine has too many states")
            bdd.add_to(row, number, ~manager.any_of(row.values()))
            update.append([(guard, target) for target, guard in row.items() if product.meet(guard, state.read)])
        return Draft(product, self._player, [state.emit for state in states], update, self._reads_applied, situations)

    def _state(self, row: Row, goal: int, values: Bdd, kept: Collection[int]) -> "_State":
        product, manager = self._product, self._product.manager
        here = bdd.at(values)
        functions = functions_of(manager, self._common_moves(row, here, kept), self._written)
        emit = manager.all_of(map(Bdd.equiv, map(manager.variable, self._written), functions))
        jumps = {target: here(guard) for target, guard in row.jumps.items()} or {goal: manager.true}
        later = {bit: here(product.next[bit]) for bit in kept}
        manager.charge()
        return _State(here, emit, manager.true if self._reads_applied else emit, jumps, later)

    def _common_moves(self, row: Row, here: Callable[[Bdd], Bdd], kept: Collection[int]) -> Bdd:
        """Those for these values that also suit as many others as is easy to see."""
        manager, allowed = self._product.manager, self._product.allowed
        common = self._completed(row.moves)
        moves = here(common)
        for bit in kept:
            wider = self._for_both(common, bit)
            fewer = moves & here(wider)
            possible = fewer.exists(self._own)
            if allowed.imp(possible).valid():
                common = wider
            moves = possible.ite(fewer, moves)
            manager.charge()
        return moves

    def _served(self, row: Row, state: "_State") -> Bdd:
        """The values of the kept bits with which the state does what the strategy allows."""
        product, manager = self._product, self._product.manager
        wrong = [(state.emit & product.allowed, ~self._completed(row.moves))]
        wrong += [(state.read & ~state.jumps[target], guard) for target, guard in row.jumps.items()]
        wrong += [(state.read, product.next[bit] ^ later) for bit, later in state.next.items()]
        served = ~manager.any_of(bdd.exists_both(self._letter, *both) for both in wrong)
        manager.charge()
        return served


def _sides(function: Bdd, variable: Bdd) -> tuple[Bdd, Bdd]:
    return bdd.exists_both(variable, function, ~variable), bdd.exists_both(variable, function, variable)


class _State(NamedTuple):
    here: Callable[[Bdd], Bdd]  # puts in the values of the kept bits with which it was made
    emit: Bdd
    read: Bdd  # the letters that it may see
    jumps: dict[int, Bdd]
    next: dict[int, Bdd]  # for each kept bit
