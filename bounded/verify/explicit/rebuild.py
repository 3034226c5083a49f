"""Rebuilds the extended game on the nodes that a witness lists, and checks that they are the right ones."""

from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.spec import Spec
from bounded.verify.explicit import arena, plant
from bounded.verify.explicit.product import Product
from bounded.verify.witness import Witness, require


def build_product(spec: Spec, witness: Witness) -> Product:
    if isinstance(spec, BooleanPlant):
        product: Product = plant.rebuild(spec, witness)
    else:
        assert isinstance(spec, Arena)
        product = arena.rebuild(spec, witness)
    # Demands on all prefixes apply at every node, so none may be made up. This also refuses a node listed twice:
    # all edges lead to the same one of the two.
    require(product.edges.reached(product.edges.marking(product.roots)).all(), "no prefix leads to one of the nodes")
    return product
