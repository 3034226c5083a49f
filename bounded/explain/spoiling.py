"""The assumptions that a machine can keep from holding.

A machine spoils an assumption if, after some play without a fault, no continuation that follows the machine satisfies
it, and some other continuation does. Both are questions about paths in the product with the assumption's automaton.
"""

from collections.abc import Mapping

import numpy as np

from bounded.automata.automaton import Automaton
from bounded.automata.faults import fault_automaton
from bounded.base.kernels import Array
from bounded.games.solving import automaton_for, reachable_positions
from bounded.logic.formula import Formula
from bounded.machines.machine import Machine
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

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self._objective = spec.objective.under(LTL)  # the robust reading of a TLSF file does not know all it assumes
        self._products: dict[Formula, tuple[Product, Array]] = {}

    def spoiled_by(self, machine: Machine) -> tuple[Formula, ...]:
        assumptions = dict.fromkeys(self._objective.assumptions)
        within_reach = (part for part in assumptions if not self.spec.is_environments_own(part))
        return tuple(part for part in within_reach if self._spoils(machine, part))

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
