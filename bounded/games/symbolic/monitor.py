"""The monitor of a symbolically solved game. Its memory is the product's.

A letter and the memory decide the next position but for its early inputs. The environment picks those, so the value
and the margin after a letter are the least over them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from bounded.bdd.operations import Bdd
from bounded.games.monitor import MemoryBit, Monitor
from bounded.specs.margins import NO_MARGIN
from bounded.specs.plant import Plant

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.product.product import SymbolicProduct


def symbolic_monitor(game: SymbolicGame, player: str) -> Monitor:
    """All ranks and margins must be solved. The game's opponent gets whatever its player does not."""
    product, ladder, into = game.product, game.ladder, game.moves.into
    false, is_own = product.manager.false, player == product.player
    known = ladder.scope & product.offered & product.allowed & product.environment.exists(product.next_inputs)
    values = list(map(into, ladder.regions.values()))
    rank, margin = game.standing
    margins, unbounded = [], false
    if not is_own:
        values, rank, margin = [~region for region in reversed(values)], len(values) - rank, None
    elif ladder.nominal is not None:
        margins, unbounded = list(map(into, ladder.margins)), values[ladder.nominal]
        while margins and not product.meet(known, margins[-1] ^ unbounded):
            margins.pop()

    variables = _declare_memory(product)
    manager = product.plant.manager

    def copies(*functions: Bdd) -> tuple[Bdd, ...]:
        return tuple(manager.composed(functions, lambda number: manager.variable(variables[number])))

    later = copies(*(product.next[bit] for bit in product.memory))
    return Monitor(
        tuple(MemoryBit(_name(product, bit), variables[bit], False, each) for bit, each in zip(product.memory, later)),
        copies(known)[0] if isinstance(product.plant, Plant) else manager.true,
        copies(*values),
        copies(*margins),
        copies(unbounded)[0],
        None if margin is None else copies(product.fault)[0],
        rank,
        NO_MARGIN if margin is None else margin,
    )


def _name(product: SymbolicProduct, bit: int) -> str:
    name = product.manager.names[bit]
    assert isinstance(name, tuple)
    return "_".join(map(str, ("monitor", *name)))


def _declare_memory(product: SymbolicProduct) -> dict[int, int]:
    """The plant's variable for each of the letter and the memory. Its manager takes over the product's order, since
    in another the regions may be far larger."""
    plant, manager, width = product.plant, product.plant.manager, len(product.plant.order)
    variables = {bit: bit for bit in range(width)}
    variables |= {bit: manager.number(("monitor", _name(product, bit))) for bit in product.memory}
    order: list[int] = []
    for bit in sorted(variables, key=product.manager.level):
        order += range(bit, (plant.primes + 1) * width, width) if bit < width else [variables[bit]]
    manager.raise_to_top(order)
    return variables
