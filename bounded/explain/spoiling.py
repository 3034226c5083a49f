"""The assumptions that a machine can keep from holding.

A machine spoils an assumption if, after some play without a fault, no continuation that follows the machine satisfies
it, and some other continuation does. Both are questions about paths in the product with the assumption's automaton.
"""

import itertools
from collections.abc import Mapping
from functools import cached_property
from typing import cast

import numpy as np

from bounded.automata.automaton import Automaton
from bounded.automata.faults import fault_automaton
from bounded.base.kernels import Array
from bounded.explain.symbolic_checks import Ranking, SymbolicSpoiling
from bounded.games.solving import automaton_for, by_either_path, reachable_positions
from bounded.logic.formula import Formula
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import FAULTS
from bounded.specs.objective import LTL, SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.explicit.closed_loop import ClosedLoop
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import Product
from bounded.verify.explicit.rebuild import build_product
from bounded.verify.witness import Witness


class Spoiling:
    """Keeps the products, which serve all machines of a specification."""

    def __init__(self, spec: Spec, ranking: Ranking = None) -> None:
        self.spec, self._ranking = spec, ranking
        self._objective = spec.objective.under(LTL)  # the robust reading of a TLSF file does not know all it assumes
        self._products: dict[Formula, tuple[Product, Array]] = {}
        self._within_reach = [
            part for part in dict.fromkeys(self._objective.assumptions) if not spec.is_environments_own(part)
        ]

    def spoiled_by(self, machine: Machine) -> tuple[Formula, ...]:
        if not self._within_reach:
            return ()

        def explicit() -> list[bool]:
            return [self._spoils(machine, part) for part in self._within_reach]

        def symbolic() -> list[bool]:
            return self._symbolic.spoiled_by(cast(DiagramMachine, machine))

        spoiled = by_either_path(self.spec, explicit, symbolic) if self._ranking is None else symbolic()
        return tuple(itertools.compress(self._within_reach, spoiled))

    @cached_property
    def _symbolic(self) -> SymbolicSpoiling:
        return SymbolicSpoiling(
            cast(BooleanPlant, self.spec.changed(objective=self._objective)), self._within_reach, self._ranking
        )

    def _spoils(self, machine: Machine, assumption: Formula) -> bool:
        product, satisfiable = self._product(assumption)
        loop = ClosedLoop.on(product, machine)
        node, plays = loop.runs.node, loop.plays
        calm = product.colours[FAULTS][node] == 0
        without_fault = plays[calm[plays.targets]].reached(loop.roots & calm)
        return bool((without_fault & satisfiable[node] & ~_can_accept(plays, product.colours[1][node])).any())

    def _product(self, assumption: Formula) -> tuple[Product, Array]:
        if assumption not in self._products:
            spec, objective = self.spec, self._objective
            automata = {
                1: automaton_for(spec, objective.plain(assumption)),
                FAULTS: fault_automaton(objective.invariants, spec.alphabet),
            }
            product = product_with(spec, automata)
            self._products[assumption] = product, _can_accept(product.edges, product.colours[1])
        return self._products[assumption]


def _can_accept(edges: Edges, colours: Array) -> Array:
    """The nodes from which some path is accepted."""
    return edges.backwards().reached(edges.on_cycles_topped_by_odd(colours[edges.sources] + np.int16(1)))


def product_with(spec: Spec, automata: Mapping[int, Automaton]) -> Product:
    """On which the system's machines can be run. No game is solved."""
    return build_product(spec, Witness(SYSTEM, automata, reachable_positions(spec, SYSTEM, automata), {}, {}))
