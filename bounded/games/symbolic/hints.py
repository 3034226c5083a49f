"""Takes the hints out of a strategy for an obliging game. They are part of its memory, not of its moves.

The next state may depend on whether the opponent followed. Where the next inputs decide that, a machine learns it only
with the next observation. It then goes to a state that says, for each value of those inputs, which state is meant.
"""

from collections.abc import Sequence

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.product import SymbolicProduct

_Row = tuple[Bdd, dict[int, Bdd]]
_Meant = tuple[tuple[int, Bdd], ...]  # states, each with the next inputs for which it is meant


def fewest_hints(product: SymbolicProduct, hints: Bdd) -> Bdd:
    """The least next inputs for each letter, since few different hints take a machine few states."""
    for bit in map(product.manager.variable, product.next_bits):
        hints &= ~bit | ~bdd.exists_both(product.next_inputs, hints, ~bit)
    return hints


def without_hints(product: SymbolicProduct, strategy: Sequence[_Row]) -> list[_Row]:
    manager, strayed = product.manager, bdd.at(product.stray)
    states = Numbering[_Meant](((state, manager.true),) for state in range(len(strategy)))
    rows: list[_Row] = []
    for steps, jumps in strategy:
        told = manager.substitution({number: strayed(steps) for number in bdd.support(product.stray)})
        jumps = {target: told(guard) for target, guard in jumps.items()}
        rows.append((steps.exists(product.next_inputs), _by_letters(product, jumps, states)))
    as_observed = manager.substitution(product.early_of_next)
    for meant in states.items[len(strategy) :]:
        moves, jumps = manager.false, dict[int, Bdd]()
        for state, inputs in meant:
            observed, (own, own_jumps) = as_observed(inputs), rows[state]
            moves |= observed & own
            for target, guard in (own_jumps or {state: manager.true}).items():
                bdd.add_to(jumps, target, observed & guard)
        rows.append((moves, jumps))
    return rows


def _by_letters(product: SymbolicProduct, jumps: dict[int, Bdd], states: Numbering[_Meant]) -> dict[int, Bdd]:
    manager, found = product.manager, dict[int, Bdd]()

    def take(meant: _Meant, letters: Bdd) -> Bdd:
        agreeing = manager.any_of(jumps[state] & inputs for state, inputs in meant)
        letters &= bdd.forall_either(product.next_inputs, agreeing, ~product.environment)
        if letters.satisfiable():
            bdd.add_to(found, states(meant), letters)
        manager.charge()
        return letters

    rest = manager.constant(bool(jumps))
    for meant in [meant for meant in states.items if all(state in jumps for state, _ in meant)]:
        rest ^= take(meant, rest)
    bits = {*product.next, *product.own_bits, *product.other_bits}
    while rest.satisfiable():
        there = bdd.at(manager.least_point(rest, bits))
        meant = tuple((state, inputs) for state in sorted(jumps) if (inputs := there(jumps[state])).satisfiable())
        rest ^= take(meant, rest)
    return found
