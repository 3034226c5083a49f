"""Circuits straight from the strategy of a symbolic game over signals. No state is listed.

The latches are the bits of the product's memory, and a code for the strategy's own few states. The circuit computes
them as the product does, and takes one of the strategy's moves, until the play is won for good. Of those bits it keeps
only what its outputs need on the steps that it reaches.
"""

from collections.abc import Iterator, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.dont_cares import functions_within
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.circuits.freedom import Functions, emitting, simplified
from bounded.circuits.state_codes import MOST_ONE_HOT, Codes, binary, one_hot
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Row, Strategy, players_strategy
from bounded.machines.circuit import CircuitMachine, circuit_of
from bounded.product.ladder import Rung
from bounded.product.product import SymbolicProduct
from bounded.runtime import effort
from bounded.specs.objective import opponent_of
from bounded.verify.symbolic.latch_order import Order
from bounded.verify.symbolic.latches import deciding_steps
from bounded.verify.symbolic.reachability import Transitions

_CACHE = 1 << 18
_REACHING = 6_000_000  # effort, beyond which all positions count as reached


def circuits_of_strategy(game: SymbolicGame, rank: int) -> Iterator[CircuitMachine]:
    """Each enforces the rank, which the start must have. They are not verified yet."""
    winning = deciding_steps(game.product, game.product.conditions[game.ranks.index(rank)])
    return circuits_for_rungs(game, [rung for rung in game.ladder.rungs() if rung[:2] == (rank, None)], winning)


def circuits_for_rungs(
    game: SymbolicGame, rungs: Sequence[Rung], winning: Bdd | None = None
) -> Iterator[CircuitMachine]:
    """Each plays the strategy for these rungs: for ever, or until one of the `winning` steps."""
    product, strategy = game.product, players_strategy(game, rungs)
    winning = product.manager.false if winning is None else winning
    yield from _circuits(product, strategy, binary(len(strategy)), winning)
    if 2 < len(strategy) <= MOST_ONE_HOT:
        yield from _circuits(product, strategy, one_hot(len(strategy)), winning)


def _circuits(product: SymbolicProduct, strategy: Strategy, codes: Codes, winning: Bdd) -> Iterator[CircuitMachine]:
    """`winning` holds the steps after which nothing matters. The work is done in a manager of its own, where it can be
    reordered without regard to the game's many diagrams."""
    names = product.manager.names
    manager = Manager(names, product.manager.memory, _CACHE, sorted(range(len(names)), key=product.manager.level))
    memory = list(dict.fromkeys((*product.flags, *reversed(product.memory))))  # as they are best done without
    rows = (part for moves, jumps in strategy for part in (moves, *jumps.values()))
    copies = iter(manager.composed([winning, *map(product.next.__getitem__, memory), *rows], manager.variable))
    winning, next_ = next(copies), {bit: next(copies) for bit in memory}
    strategy = [Row(next(copies), {target: next(copies) for target in jumps}) for _, jumps in strategy]
    read, written = product.plant.variables_of(opponent_of(product.player)), product.own_bits
    own = manager.variables(written)
    order = Order(manager, product.layout.groups, next_, [()] * max(codes).bit_length())
    is_in = [manager.cube({bit: bool(code >> k & 1) for k, bit in enumerate(order.latches)}) for code in codes]
    for k, bit in enumerate(order.latches):
        next_[bit] = manager.any_of(
            here & guard
            for state, here in enumerate(is_in)
            for target, guard in (strategy[state].jumps or {state: manager.true}).items()
            if codes[target] >> k & 1
        )
    start = manager.cube(dict.fromkeys(next_, False))

    def holding_all_reached(steps: Bdd, allowance: float) -> Bdd:
        found = effort.within(allowance, lambda: Transitions(order, next_, steps).reached(start))
        return manager.true if found is None else found

    moves = manager.any_of(here & row.moves for here, row in zip(is_in, strategy)) | winning
    moves |= ~moves.exists(own)
    moves |= ~holding_all_reached(moves & ~winning, _REACHING / 3)
    for bit in next_:
        if (common := moves.forall(manager.variable(bit))).exists(own).valid():
            moves = common
        order.note([moves, *next_.values()])
    bound = sorted(set(written).intersection(bdd.support(moves)), key=written.index)
    outputs = dict.fromkeys(written, manager.false)
    outputs.update(zip(bound, functions_within(manager, moves, bound, [manager.false] * len(bound))))
    going_on = emitting(manager, outputs) & ~winning
    reached = holding_all_reached(going_on, _REACHING)
    deciding = bdd.exists_both(own, reached, ~winning)
    for unwanted in (read, written):
        functions = simplified(manager, Functions(outputs, next_), deciding, reached & going_on, unwanted)
        order.sift([*functions.outputs.values(), *functions.next.values()])
        yield circuit_of(product.plant, product.player, functions.netlist(read))
