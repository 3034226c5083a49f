"""The steps into a set of positions, found in the cheaper of two ways.

Substituting the next-state functions works from the lowest variable up. Where they do arithmetic, each bit then drags
its carries through all that is above it, and most nodes are made in vain. A relation between the bits and their primed
copies takes one pass from the top instead, which can also quantify and keep to given steps. But it has to rename first,
and loses where the functions are simple. So the two are compared now and then, by the nodes that they make.
"""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property

from bounded.base.settings import SETTINGS
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd

_LARGEST_RELATION = 5_000  # nodes
_COPYING = 3  # nodes of a function that is one variable
_LATER = 4  # times the effort, between two comparisons
_RECENT = 1_024


class Stepping:
    def __init__(self, advanced: Callable[[Bdd], Bdd]) -> None:
        self._advanced = functools.lru_cache(1)(advanced)  # several sets of steps may be asked about in a row

    def __call__(self, positions: Bdd) -> Bdd:
        """The steps into the positions."""
        return self._advanced(positions)

    @cached_property
    def kept(self) -> Callable[[Bdd], Bdd]:
        """The same, remembered for good: for a long row of sets that is gone through several times."""
        return functools.cache(self)

    def some(self, chosen: Bdd, steps: Bdd, positions: Bdd) -> Bdd:
        """Where some values of the `chosen` variables give one of the steps, and it leads to the positions."""
        return bdd.exists_both(chosen, steps, self(positions))

    def every(self, chosen: Bdd, exempt: Bdd, positions: Bdd) -> Bdd:
        """Where all their values give a step that is exempt or leads to the positions."""
        return bdd.forall_either(chosen, self(positions), exempt)


class ByRelation(Stepping):
    """The bits that would make the relation too large are still substituted."""

    def __init__(self, manager: Manager, next_: Mapping[int, Bdd], bits: Collection[int], largest: int) -> None:
        copies, related, relation = manager.primed(bits), dict[int, Bdd](), manager.true
        for bit in sorted(bits, key=manager.level, reverse=True):
            copy = manager.variable(copies[bit])
            if (wider := relation & copy.equiv(next_[bit])).node_count() <= largest:
                relation, related[bit] = wider, copy
            manager.charge()
        self._relation, self._copies = relation, manager.all_of(related.values())
        self._renamed = manager.substitution({**next_, **related})
        self._taken = functools.lru_cache(_RECENT)(relation.__and__)
        self._spared = functools.lru_cache(_RECENT)(relation.imp)

    def __call__(self, positions: Bdd) -> Bdd:
        return bdd.exists_both(self._copies, self._relation, self._renamed(positions))

    def some(self, chosen: Bdd, steps: Bdd, positions: Bdd) -> Bdd:
        return bdd.exists_both(chosen & self._copies, self._taken(steps), self._renamed(positions))

    def every(self, chosen: Bdd, exempt: Bdd, positions: Bdd) -> Bdd:
        return bdd.forall_either(chosen & self._copies, self._spared(exempt), self._renamed(positions))


class ByCounters(Stepping):
    """A relation for each counter, in turn. Where their bits are interleaved, any one pass would have to keep the
    carries of all."""

    def __init__(self, manager: Manager, next_: Mapping[int, Bdd], counters: Sequence[Sequence[int]]) -> None:
        self._manager, self._next, self._counters = manager, dict(next_), counters
        super().__init__(self._in_turn)

    @cached_property
    def _parts(self) -> tuple[Callable[[Bdd], Bdd], list[tuple[Bdd, Bdd]]]:
        """The substitution that renames the counters' bits; and for each counter, those copies and its relation."""
        manager, next_ = self._manager, self._next
        primed = manager.primed([bit for bits in self._counters for bit in bits])
        copies = {bit: manager.variable(copy) for bit, copy in primed.items()}
        return manager.substitution({**next_, **copies}), [
            (manager.all_of(map(copies.__getitem__, bits)), manager.all_of(copies[b].equiv(next_[b]) for b in bits))
            for bits in self._counters
        ]

    def _in_turn(self, positions: Bdd) -> Bdd:
        renamed, relations = self._parts
        steps = renamed(positions)
        for copies, relation in relations:
            steps = bdd.exists_both(copies, relation, steps)
        return steps


class CheaperStepping(Stepping):
    def __init__(self, manager: Manager, next_: Mapping[int, Bdd], physical: Collection[int]) -> None:
        """Only the `physical` bits may go into the relation. A monitor's functions read too many variables."""
        self._manager, self._next = manager, dict(next_)
        self._bits = [bit for bit in physical if next_[bit].node_count() > _COPYING]
        self._way = self._by_substitution = Stepping(manager.substitution(next_))
        self._due = manager.effort + SETTINGS.effort_before_relation

    @cached_property
    def _by_relation(self) -> Stepping:
        return ByRelation(self._manager, self._next, self._bits, _LARGEST_RELATION)

    def _way_for(self, positions: Bdd) -> Stepping:
        manager = self._manager
        if self._bits and manager.effort >= self._due and positions.node_count() > len(self._bits):
            self._due = _LATER * manager.effort
            ways = self._by_substitution, self._by_relation
            self._way = min(ways, key=lambda way: manager.nodes_made_by(lambda: way(positions)))
        return self._way

    def __call__(self, positions: Bdd) -> Bdd:
        return self._way_for(positions)(positions)

    def some(self, chosen: Bdd, steps: Bdd, positions: Bdd) -> Bdd:
        return self._way_for(positions).some(chosen, steps, positions)

    def every(self, chosen: Bdd, exempt: Bdd, positions: Bdd) -> Bdd:
        return self._way_for(positions).every(chosen, exempt, positions)
