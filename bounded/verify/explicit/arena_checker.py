"""Model checks the machines of an arena, on its product with deterministic automata."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array
from bounded.logic.formula import Formula
from bounded.machines.table import TableMachine
from bounded.specs.arena import Arena
from bounded.specs.margins import FAULTS
from bounded.specs.objective import LTL, NOMINAL
from bounded.verify.explicit.closed_loop import ClosedLoop, Counterexample
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import Product
from bounded.verify.explicit.rebuild import build_product
from bounded.verify.model_checker import ModelChecker, Property
from bounded.verify.supplier import Supplier
from bounded.verify.symbolic.faults import check_fault_automaton
from bounded.verify.symbolic.translation import judges_rightly
from bounded.verify.witness import confirming, require


class _OnProduct(Property):
    def __init__(self, product: Product) -> None:
        self._product = product

    def holds_from(self, machine: TableMachine) -> list[bool]:
        return list(map(bool, ClosedLoop.on(self._product, machine).enforced()))

    def violation(self, machine: TableMachine, reason: str = "") -> Counterexample | None:
        loop = ClosedLoop.on(self._product, machine)
        return loop.losing_play(loop.roots, self._product.colours[1][loop.runs.node], reason)


class ArenaChecker(ModelChecker):
    spec: Arena

    def __init__(self, spec: Arena, player: str, supplier: Supplier) -> None:
        super().__init__(spec, player, supplier)
        self._beside_faults = functools.cache(self._assumption_beside_faults)

    def _product(self, properties: Mapping[int, Formula | Automaton]) -> Product:
        witness = self._supplier.product(self.spec, self.player, properties)
        with confirming("an automaton"):
            for key, meaning in properties.items():
                automaton = witness.automata[key]
                is_right = automaton is meaning or (
                    isinstance(meaning, Formula) and judges_rightly(automaton, meaning, self.spec.alphabet)
                )
                require(is_right, "it gives some word the wrong verdict")
            return build_product(self.spec, witness)

    @functools.cached_property
    def _faults(self) -> Automaton:
        arena = self.spec.changed(objective=self.spec.objective.under(LTL))
        automaton = self._supplier.faults(arena)
        with confirming("the automaton of faults"):
            check_fault_automaton(arena, automaton)
        return automaton

    def _property_of(self, meaning: Formula | Automaton) -> Property:
        return _OnProduct(self._product({1: meaning}))

    def _finite_margins(self, machine: TableMachine) -> list[int]:
        objective = self.spec.objective
        nominal = objective.rank_of(NOMINAL)
        thresholds = {rank: objective.threshold(rank, self.player) for rank in (nominal, nominal + 1)}
        return ClosedLoop.on(self._product({**thresholds, FAULTS: self._faults}), machine).margins()

    def spoiled(self, machine: TableMachine, assumptions: Sequence[Formula], after_faults: bool = False) -> list[bool]:
        spoiled = []
        for product, satisfiable in map(self._beside_faults, assumptions):
            loop = ClosedLoop.on(product, machine)
            node, plays = loop.runs.node, loop.plays
            calm = (product.colours[FAULTS][node] == 0) | after_faults
            reached = plays[calm[plays.targets]].reached(loop.roots & calm)
            blocked = satisfiable[node] & ~_can_accept(plays, product.colours[1][node])
            spoiled.append(bool((reached & blocked).any()))
        return spoiled

    def is_satisfiable(self, formula: Formula) -> bool:
        product, satisfiable = self._beside_faults(formula)
        return bool(satisfiable[product.roots].any())

    def _assumption_beside_faults(self, assumption: Formula) -> tuple[Product, Array]:
        product = self._product({1: assumption, FAULTS: self._faults})
        return product, _can_accept(product.edges, product.colours[1])


def _can_accept(edges: Edges, colours: Array) -> Array:
    """The nodes from which some path is accepted."""
    return edges.backwards().reached(edges.on_cycles_topped_by_odd(colours[edges.sources] + np.int16(1)))
