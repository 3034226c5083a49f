"""The form in which a solver hands over a strategy for an obliging game."""

from attrs import frozen

from bounded.base.kernels import Array


@frozen(eq=False)
class Unfolding:
    """A strategy with memory, as the graph of its plays. Each position stands for a node of the extended game."""

    nodes: Array
    sources: Array
    targets: Array
    marks: Array  # in the opponent's: the positions at which he does not hold the player to the weak condition
