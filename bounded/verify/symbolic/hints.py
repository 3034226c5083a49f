"""What an opponent must answer who may count on *hints*.

Where the player must leave some good continuation open, he can always name its first step, and the opponent may follow
it. So the opponent either has a move of his own, by which he *strays*, or needs an answer only to each hint. The
variable `stray` says of each of his steps which kind it is. A play that ends with following is the player's good one.
"""

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.product import SymbolicProduct


def following(product: SymbolicProduct, steps: Bdd, hints: Bdd, permitted: Bdd) -> Bdd:
    """The positions at which the steps follow each hint with a permitted move, or stray from it after that move."""
    unfollowed = bdd.exists_both(product.next_inputs, hints, ~bdd.given(steps, ~product.stray))
    rest = product.next_inputs & product.other if product.moves_first else product.next_inputs
    strays = bdd.given(steps, product.stray).exists(rest)
    return ~bdd.exists_both(product.own & product.other, permitted & ~strays, unfollowed)
