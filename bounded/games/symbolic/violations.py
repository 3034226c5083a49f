"""The fewest violations of an invariant guarantee that the system can enforce until the next fault.

`bounds[k]` is where k are enough. It is the region of a game that a fault wins, and that a violation ends, won if it
leads to `bounds[k - 1]`. Each game starts from the region of the one before. They end when one adds nothing.

Behind a long deadline there are hundreds, each of which takes hundreds of rounds. So after the first few, many are
solved in the same rounds: the number of violations that may still be spent becomes part of the position.
"""

import itertools
from collections.abc import Iterator, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Moves, best_moves
from bounded.games.symbolic.stages import Stage, Stages, Task

_BUDGET = "budget"
_FIRST_BITS, _MOST_BITS = (0, 0, 0, 0, 0, 0), 8


def region_within(stages: Stages, duty: Task, violation: Bdd, fewer: Bdd) -> Bdd:
    """Where `duty` can be met until the next fault, or a violation leads to `fewer`."""
    fault, true = stages.moves.product.fault, stages.moves.product.manager.true
    return stages.region(duty._replace(low=duty.low | fewer, exits=((fault, true), (violation & ~fault, fewer))))


def bounds_of(stages: Stages, duty: Task, violation: Bdd) -> list[Bdd]:
    """At `duty.low`, none is needed."""
    product, bounds = stages.moves.product, list[Bdd]()
    for bits in itertools.chain(_FIRST_BITS, itertools.repeat(_MOST_BITS)):
        for region in _next_bounds(stages, duty, violation, bounds[-1] if bounds else product.manager.false, bits):
            if bounds and not product.meet(region ^ bounds[-1], stages.scope):
                return bounds
            bounds.append(region)
        if not product.meet(duty.high & ~bounds[-1], stages.scope):
            break
    return bounds


def _next_bounds(stages: Stages, duty: Task, violation: Bdd, fewer: Bdd, bits: int) -> Iterator[Bdd]:
    """The 2^bits after `fewer`, from one game whose positions also have a budget of violations."""
    moves, manager = duty.moves or stages.moves, stages.moves.product.manager
    is_new = (_BUDGET, 0) not in manager.names.numbers
    budget = [manager.number((_BUDGET, bit)) for bit in reversed(range(bits))][::-1]
    if budget and is_new:
        _place(moves, budget, violation)
    later, borrowing = {}, violation
    for number in budget:
        later[number], borrowing = manager.variable(number) ^ borrowing, borrowing & ~manager.variable(number)
    region = region_within(stages, duty._replace(moves=moves.with_bits(later)) if bits else duty, borrowing, fewer)
    for value in range(1 << bits):
        yield bdd.given(region, manager.cube({number: bool(value >> bit & 1) for bit, number in enumerate(budget)}))


def _place(moves: Moves, budget: Sequence[int], violation: Bdd) -> None:
    """Bit by bit beside the counter whose overrun it pays for, since the regions compare the two."""
    product, read = moves.product, set(bdd.support(violation))
    counters = (*(wiring.bits[::-1] for wiring in product.wirings), *product.plant.motion.counters)
    if counter := next((bits for bits in counters if len(bits) >= len(budget) and read.intersection(bits)), None):
        moves.reordering.place(dict(zip(budget, counter)))


def _costs(moves: Moves, violation: Bdd, bounds: Sequence[Bdd]) -> Iterator[Bdd]:
    """The letters that cost at most 0, 1, ... violations, with those that follow."""
    product, fewer = moves.product, moves.product.manager.false
    for region in (*bounds, bounds[-1]):
        letters = bdd.forall_either(product.next_inputs, ~product.environment, product.advanced.kept(region))
        yield violation.ite(fewer, letters)
        fewer = letters


def frugal_moves(moves: Moves, kept: Bdd, violation: Bdd, bounds: Sequence[Bdd]) -> Bdd:
    """Those of `kept` that keep the bound. Of the moves that are faults, the cheapest stay."""
    product, fault = moves.product, moves.product.fault
    costs = list(_costs(moves, violation, bounds))
    kept = best_moves(product.own, kept, (moves.choices(fault | letters) for letters in costs))
    if product.moves_first:  # the opponent completes the letter
        return kept
    return kept & ~fault | best_moves(product.own, kept & fault, costs)


def opponents_stage(stages: Stages, duty: Task, violation: Bdd, bounds: Sequence[Bdd]) -> Stage:
    """One game for all bounds: the opponent must let none fall but by a violation, and goes for the next violation."""
    product, manager = stages.moves.product, stages.moves.product.manager
    conceded, fewer = product.fault | bounds[0] | ~duty.high, manager.false
    for region in (*bounds, bounds[-1]):
        steps = product.advanced.kept(region)
        conceded |= ~region & violation.ite(fewer, steps)
        fewer = steps
        manager.charge()
    moves = (duty.moves or stages.moves).conceding(conceded)
    return stages.solve(duty._replace(low=bounds[0], exits=((product.fault | violation, manager.false),), moves=moves))
