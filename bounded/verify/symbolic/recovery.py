"""The play of a controller that misses `transient` with the fewest faults."""

from bounded.bdd.operations import Bdd
from bounded.verify.symbolic.plays import Lasso, PlaySet, Point, Situations, union


def play_without_recovery(plays: PlaySet, start: Situations, transient: Bdd, scope: Bdd) -> Lasso | None:
    """Its cycle has no fault. Layer k holds the situations from which k faults are enough."""
    product, everywhere = plays.product, plays.everywhere(scope)
    calm, faulty = plays.taking(~product.fault), plays.taking(product.fault)
    layers = [calm.reaching(calm.satisfying(~transient, everywhere), everywhere)]
    before_fault: list[Situations] = []
    while not any(state in layers[-1] and product.meet(own, layers[-1][state]) for state, own in start.items()):
        before_fault.append(faulty.before(layers[-1], everywhere))
        layers.append(calm.reaching(union(layers[-1], before_fault[-1]), everywhere))
        if layers[-1] == layers[-2]:
            return None
    at, stem = start, list[Point]()
    for sources, targets in reversed(list(zip(before_fault, layers))):
        approach = calm.path(at, sources, everywhere)
        assert approach
        fault, at = faulty.step(approach[1], targets)
        stem += [*approach[0], fault]
    rest = calm.example(at, ~transient, scope)
    assert rest
    return Lasso(stem + rest.stem, rest.cycle)
