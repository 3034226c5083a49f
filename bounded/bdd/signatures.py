"""A digest of a Boolean function that does not depend on the order of the BDD variables.

A function has exactly one multilinear polynomial that agrees with it on 0 and 1, and any of its diagrams
evaluates that polynomial node by node. The signature is its value, modulo a large prime, at a point that is
hashed from the variables' names. Two polynomials in n variables agree at a random point with a chance of at most
n in that prime (Blum, Chandra and Wegman).
"""

import hashlib
from collections.abc import Iterable

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, DecisionTable
from bounded.runtime.effort import spend

_PRIME = 2**521 - 1


def signatures(manager: Manager, functions: Iterable[Bdd]) -> list[str]:
    table = DecisionTable()
    roots = [table.number(function) for function in functions]
    point = {
        number: int.from_bytes(hashlib.sha512(ascii(manager.names.items[number]).encode()).digest())
        for number in {decision[0] for decision in table.decisions}
    }
    values = [0, 1]
    for number, low, high in table.decisions:
        spend(2)
        values.append((values[low] + point[number] * (values[high] - values[low])) % _PRIME)
    return [f"{values[root]:x}" for root in roots]
