"""A symbolically solved game on which the verifier judges circuits, without listing their states."""

import copy
from typing import Any, cast

from attrs import evolve

from bounded.certificates.checked_regions import CheckedRegions
from bounded.machines.circuit import CircuitMachine
from bounded.product.controller import Controller
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.symbolic.latches import LatchedProduct
from bounded.verify.symbolic.regions import LadderChecker


class _ReachedRegions(LadderChecker):
    """Regions do not speak of the latches, so they hold beside any circuit. The scope is what a prefix reaches."""

    def __init__(self, regions: LadderChecker, loop: LatchedProduct) -> None:
        vars(self).update(vars(regions))
        self.product, self._dropping = loop, {}
        self.ladder = evolve(regions.ladder, scope=loop.in_range & regions.ladder.scope)


class CheckedCircuits(CheckedRegions):
    def _beside(self, circuit: CircuitMachine) -> "CheckedCircuits":
        self.confirm()
        closed = copy.copy(self)
        closed._product = loop = LatchedProduct(self._product, circuit, self.question.overridable)
        closed.regions = _ReachedRegions(self.regions, loop)
        return closed

    def _controller(self, machine: Any) -> Controller:
        return cast(LatchedProduct, self._product).controller

    def accepts(self, machine: Any) -> bool:
        return CheckedRegions.accepts(self._beside(machine), machine)

    def failure(self, machine: Any) -> Counterexample | None:
        return CheckedRegions.failure(self._beside(machine), machine)
