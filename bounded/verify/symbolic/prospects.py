"""The prospects of the assumptions, from their definition: the best that any play does for them while `hard:` can be
kept. They hold on it; or they come to hold, with the fewest faults; or neither. Nothing here comes from the solver.
"""

from collections.abc import Iterator

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.product import SymbolicProduct
from bounded.verify.symbolic.plays import PlaySet, Situations, union, without


class Prospects:
    def __init__(self, product: SymbolicProduct, hard: Bdd) -> None:
        """`hard` holds the positions of the scope at which `hard:` can be enforced."""
        self._product, self._hard, manager = product, hard, product.manager
        letters = bdd.forall_either(product.next_inputs, ~product.environment, product.advanced(hard))
        self.helping = letters.forall(product.other) if product.moves_first else letters & product.allowed  # moves
        self.steps = self.helping & product.offered & product.environment  # in which both players help
        self.classes: list[tuple[Bdd, Bdd]] = []  # where the assumptions can hold, or only come to hold; that condition
        self.attained = product.acceptance.manager.true  # by a play that ends with helping steps
        if product.assumed is None:
            return
        safe, answers = self.steps, product.next_inputs & (product.other if product.moves_first else manager.true)
        regions = []
        for region, keeping in self._levels(PlaySet(product, [[(safe, 0)]]), *product.assumed):
            regions.append(region)
            good = bdd.exists_both(answers, safe, keeping)
            self.helping &= good.exists(product.own).imp(good)
            self.steps &= region.imp(keeping)
        holding, recovering = regions[0], regions[-1] & ~regions[0]
        self.classes = list(zip((holding, recovering), product.assumed))
        for positions, condition in self.classes:
            self.attained &= product.acceptance.recurs(positions).imp(condition)

    def _levels(self, plays: PlaySet, hold: Bdd, recover: Bdd) -> Iterator[tuple[Bdd, Bdd]]:
        """The positions with the prospect `hold` or else at most 0, 1, ... faults, and the steps that keep it."""
        product, false = self._product, self._product.manager.false
        everywhere, calm, faulty = (
            plays.everywhere(self._hard),
            plays.taking(~product.fault),
            plays.taking(product.fault),
        )
        # The scope may have histories that promise a fault although no flag is set. No prefix ends there.
        holding = plays.reaching(calm.satisfying(hold, everywhere), everywhere).get(0, false)
        yield holding, (held := product.advanced(holding))
        fewer, enough = Situations(), calm.reaching(calm.satisfying(recover, everywhere), everywhere)
        while True:
            region, after_fault = holding | enough.get(0, false), fewer.get(0, false)
            yield region, held | product.fault.ite(product.advanced(after_fault), product.advanced(region))
            if enough == fewer:
                return
            fewer, enough = enough, calm.reaching(union(enough, faulty.before(enough, everywhere)), everywhere)

    def blocked(self, plays: PlaySet, owed: Bdd) -> Iterator[tuple[Situations, bool]]:
        """Where none of the plays attains the prospect, and whether that is `hold`."""
        for index, (positions, condition) in enumerate(self.classes):
            if among := plays.everywhere(positions & owed):
                helping = plays.taking(self.steps)
                cycles = helping.taking(~self._product.fault).satisfying(condition, among)
                if situations := without(among, helping.reaching(cycles, among)):
                    yield situations, index == 0
