"""Shows that a machine only does what a strategy may do. That takes one pass over the machine, where model checking
takes many; so a machine with thousands of states is right because a strategy with a few is.
"""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.controller import Controller, Rows
from bounded.product.product import SymbolicProduct
from bounded.verify.symbolic.plays import PlaySet, Situations


class Lineage(NamedTuple):
    """A hint, of which nothing is trusted."""

    strategy: Controller
    situations: Sequence[dict[int, Bdd]]  # by the machine's state: the strategy's states and positions beside it


def conforms(product: SymbolicProduct, machine: Controller, lineage: Lineage) -> bool:
    """Establishes by induction that each play and each prefix of the machine is one of the strategy."""
    strategy, situations = lineage
    if len(situations) != len(machine.plays) or (machine.prefixes is None) != (strategy.prefixes is None):
        return False
    advanced, lawful = cache(product.advanced), product.offered & product.allowed & product.environment
    unlawful = product.offered & product.allowed.exists(product.own) & ~product.allowed

    def follows(own: Rows, theirs: Rows, steps: Bdd) -> bool:
        for row, beside in zip(own, situations):
            for state, positions in beside.items():
                for guard, target in row:
                    later = situations[target]
                    unmatched = positions & guard & steps
                    for allowed, to in theirs[state]:
                        if to in later:
                            unmatched &= ~(unmatched & allowed & advanced(later[to]))
                    product.manager.charge(10)
                    if unmatched.satisfiable():
                        return False
        return True

    return (
        product.start.imp(situations[0].get(0, product.manager.false)).valid()
        and not any(product.meet(guard, unlawful) for row in machine.plays for guard, _ in row)
        and follows(machine.plays, strategy.plays, lawful)
        and follows(machine.prefixes or (), strategy.prefixes or (), lawful)
    )


def keeps_to(product: SymbolicProduct, machine: Controller, strategy: Controller, scope: Bdd) -> bool:
    """The same without a hint, by running both side by side. The strategy must have one next state for each step."""
    pairs, rows, straying = Numbering([(0, 0)]), [], Situations()
    lawful, chosen = product.offered & product.allowed & scope, product.own & product.other
    for number, (own, theirs) in enumerate(pairs):
        edges = itertools.product(
            (machine.prefixes or machine.plays)[own], (strategy.prefixes or strategy.plays)[theirs]
        )
        rows.append([(both, pairs((a, b))) for (x, a), (y, b) in edges if product.meet(both := x & y, lawful)])
        made, allowed = (
            product.manager.any_of(g for g, _ in row) for row in (machine.plays[own], strategy.plays[theirs])
        )
        if (positions := bdd.exists_both(chosen, made & lawful, ~allowed)).satisfiable():
            straying[number] = positions
    prefixes = PlaySet(product, rows)
    endangered = prefixes.reaching(straying, prefixes.everywhere(scope))
    return 0 not in endangered or not product.meet(endangered[0], product.start)
