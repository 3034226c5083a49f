"""A BDD manager. Each problem has its own, so that its order, its capacity and its garbage concern no other.

Variables are known by name, and numbered in the order in which they are declared. A number is not a level:
the manager may be reordered at any time. Diagrams of two managers must never meet; `copies` moves them across.
"""

import copyreg
import functools
import weakref
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.library import BDDManager
from bounded.bdd.native import USUAL_CACHE, capacity_for, open_native
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

PRIMED = "primed"

_TOLERATED_NODES = 2_000_000
_EFFORT_PER_STEP, _NODES_PER_EFFORT = 30, 2
# A diagram knows only OxiDD's manager, but must be pickled with the names of its variables.
_owners: "weakref.WeakValueDictionary[BDDManager, Manager]" = weakref.WeakValueDictionary()


class Manager:
    def __init__(
        self,
        names: Iterable[Hashable] = (),
        memory: int | None = None,
        cache: int = USUAL_CACHE,
        order: Sequence[int] = (),
    ) -> None:
        """The capacity follows the limit on `memory`, in bytes; beyond it, operations raise MemoryError.
        Nothing is allocated before the first diagram is made."""
        self.names: Numbering[Hashable] = Numbering(names)
        self.memory, self._cache, self._order = memory, cache, order
        self._variables: list[Bdd] = []
        self._lowest_levels: dict[int, int] = {}
        self._nodes = 0
        self._primed: dict[int, int] = {}
        self.effort = 0  # all that was charged

    def __reduce__(self) -> tuple[Any, ...]:
        return Manager, (self.names.items, self.memory, self._cache, self._order)

    def twin(self, memory: int | None) -> "Manager":
        """An empty manager with the same variables in the same order."""
        return Manager(self.names, memory, self._cache, self._order)

    @property
    def capacity(self) -> int:
        """In nodes. Where reserved memory counts, it may get fewer."""
        return capacity_for(self.memory)

    @cached_property
    def _native(self) -> BDDManager:
        native, self._granted = open_native(self, self.capacity, self._cache)
        self._tolerate(0)
        _owners[native] = self
        copyreg.pickle(Bdd, _pickle)
        if self._order:
            self._variables += map(native.var, native.add_vars(len(self.names)))
            native.set_var_order(self._order)
        return native

    @cached_property
    def true(self) -> Bdd:
        return self._native.true()

    @cached_property
    def false(self) -> Bdd:
        return self._native.false()

    def constant(self, value: bool) -> Bdd:
        return self.true if value else self.false

    def number(self, name: Hashable) -> int:
        """A new name is declared, at the lowest level."""
        return self.names(name)

    def variable(self, number: int) -> Bdd:
        if number >= len(self._variables):
            native = self._native
            self._variables += map(native.var, native.add_vars(len(self.names) - len(self._variables)))
        return self._variables[number]

    def named(self, name: Hashable) -> Bdd:
        return self.variable(self.number(name))

    def level(self, number: int) -> int:
        self.variable(number)
        return self._native.var_to_level(number)

    def lowest_level(self, count: int) -> int:
        """Of the first variables."""
        if count not in self._lowest_levels:
            self._lowest_levels[count] = max(map(self.level, range(count)), default=-1)
        return self._lowest_levels[count]

    def reorder(self, numbers: Iterable[int]) -> None:
        """Bring these variables into this order, from the top. Every diagram keeps its meaning."""
        copies = set(self._primed.values())
        pairs = ((number, self._primed.get(number)) for number in numbers if number not in copies)
        numbers = [number for pair in pairs for number in pair if number is not None]
        if numbers:
            self.variable(max(numbers))
            self.live_nodes()  # garbage would be reordered too, and might blow up
            self._native.set_var_order(numbers)
            self._lowest_levels.clear()
            is_whole = len(numbers) == len(self._variables)
            self._order = numbers if is_whole else list(map(self._native.level_to_var, range(len(self._variables))))

    def primed(self, numbers: Collection[int]) -> dict[int, int]:
        """A copy of each variable, which stays right below it in every order."""
        if missing := [number for number in numbers if number not in self._primed]:
            self._primed |= {number: self.number((PRIMED, number)) for number in missing}
            self.reorder(sorted(range(len(self.names)), key=self.level))
        return {number: self._primed[number] for number in numbers}

    def raise_to_top(self, numbers: Sequence[int]) -> None:
        """The other variables keep their order among themselves."""
        if numbers:
            others = set(range(len(self.names))).difference(numbers)
            self.reorder([*numbers, *sorted(others, key=self.level)])

    def charge(self, least: int = _EFFORT_PER_STEP) -> int:
        """Reports the effort of the operations since the last call, by the nodes that they made, and gives it."""
        nodes = self._native.num_inner_nodes()
        cost = least + max(nodes - self._nodes, 0) // _NODES_PER_EFFORT
        self._nodes, self.effort = nodes, self.effort + cost
        if nodes > self._tolerated_nodes:  # garbage makes the tables slow long before it fills them
            self._tolerate(self.live_nodes())
        spend(cost)
        return cost

    def _tolerate(self, live: int) -> None:
        """OxiDD collects garbage only when it is nearly full, and an operation may fail meanwhile."""
        self._tolerated_nodes = min(max(_TOLERATED_NODES, 4 * live), (live + self._granted) // 2)

    def live_nodes(self) -> int:
        """After collecting the garbage."""
        self._native.gc()
        self._nodes = self._native.num_inner_nodes()
        return self._nodes

    def nodes_made_by(self, operation: Callable[[], object]) -> int:
        """With no help from earlier operations."""
        before = self.live_nodes()
        operation()
        return self._native.num_inner_nodes() - before

    def all_of(self, functions: Iterable[Bdd]) -> Bdd:
        return _fold(Bdd.__and__, self.true, functions)

    def any_of(self, functions: Iterable[Bdd]) -> Bdd:
        return _fold(Bdd.__or__, self.false, functions)

    def cube(self, assignment: Mapping[int, bool]) -> Bdd:
        literals = (self.variable(number) if value else ~self.variable(number) for number, value in assignment.items())
        return self.all_of(literals)

    def variables(self, numbers: Iterable[int]) -> Bdd:
        """A set of variables, as the quantifiers take it."""
        return self.all_of(map(self.variable, numbers))

    def least_point(self, function: Bdd, numbers: Iterable[int]) -> Bdd:
        """The least model as a cube over the given variables."""
        model = bdd.least_model(function)
        return self.cube({number: number in model for number in numbers})

    def substitution(self, replacements: Mapping[int, Bdd]) -> Callable[[Bdd], Bdd]:
        if not replacements:
            return lambda function: function
        self.variable(max(replacements))
        prepared = Bdd.make_substitution(replacements.items())
        return lambda function: function.substitute(prepared)

    def rebuild(self, decisions: Iterable[Sequence[int]]) -> list[Bdd]:
        """The diagrams of a decision table, by number. The table may test its variables in any order."""
        functions = [self.false, self.true]
        for number, low, high in decisions:
            functions.append(self.variable(number).ite(functions[high], functions[low]))
        return functions

    def composed(self, functions: Iterable[Bdd], meaning: Callable[[int], Bdd]) -> list[Bdd]:
        """Diagrams of any manager, with one of this manager in place of each variable."""
        table = bdd.DecisionTable()
        numbers = [table.number(function) for function in functions]
        rebuilt, meaning = [self.false, self.true], functools.cache(meaning)
        for number, low, high in table.decisions:
            spend(8)
            rebuilt.append(meaning(number).ite(rebuilt[high], rebuilt[low]))
        return [rebuilt[number] for number in numbers]

    def copies(self, functions: Iterable[Bdd]) -> list[Bdd]:
        """Diagrams of another manager, whose variables have the same numbers there as here."""
        table = bdd.DecisionTable()
        numbers = [table.number(function) for function in functions]
        rebuilt = self.rebuild(table.decisions)
        return [rebuilt[number] for number in numbers]

    def copies_within(self, functions: Iterable[Bdd], most_nodes: int) -> list[Bdd] | None:
        """None if one of them has more nodes in this manager's order. No cofactor is larger than its function, so
        that shows before much more has been built."""
        table = bdd.DecisionTable()
        numbers = [table.number(function) for function in functions]
        rebuilt, counted = [self.false, self.true], 0
        for number, low, high in table.decisions:
            rebuilt.append(self.variable(number).ite(rebuilt[high], rebuilt[low]))
            if (nodes := self._native.num_inner_nodes()) > counted + most_nodes // 4:
                counted = nodes
                if rebuilt[-1].node_count() > most_nodes:
                    return None
        copies = [rebuilt[number] for number in numbers]
        return copies if all(copy.node_count() <= most_nodes for copy in copies) else None


def _fold(combine: Callable[[Bdd, Bdd], Bdd], unit: Bdd, functions: Iterable[Bdd]) -> Bdd:
    """Combine in pairs: folding from one end takes quadratic time on long chains."""
    level = list(functions) or [unit]
    while len(level) > 1:
        spend(len(level))
        level = [*map(combine, level[::2], level[1::2]), *level[len(level) & ~1 :]]
    return level[0]


def _pickle(function: Bdd) -> tuple[Any, ...]:
    """The diagrams in one pickle share one new manager."""
    table = bdd.DecisionTable()
    number = table.number(function)
    return _unpickle, (_owners[function.manager], table.decisions, number)


def _unpickle(manager: Manager, decisions: list[bdd.Decision], number: int) -> Bdd:
    return manager.rebuild(decisions)[number]
