"""Sifting, and the policy for it."""

import pytest
from support import generators

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.reordering import Reordering, try_order
from bounded.bdd.sifting import sifted


def buses(width):
    """That two buses are equal, bit by bit, in the worst order."""
    manager = Manager(range(2 * width))
    parts = [manager.variable(bit).equiv(manager.variable(bit + width)) for bit in range(width)]
    return manager, parts, Reordering(manager, [(bit,) for bit in range(2 * width)])


def test_sifting_interleaves_two_buses():
    manager = Manager(range(16))
    equal = manager.all_of(manager.variable(bit).equiv(manager.variable(bit + 8)) for bit in range(8))
    order, before, after = sifted(manager, [(bit,) for bit in range(16)], [equal])
    manager.reorder(bit for (bit,) in order)
    assert after < before / 10
    assert equal.node_count() == 3 * 8 + 2


def test_sifting_counts_the_nodes_of_the_order_that_it_gives():
    for case in range(20):
        rng, manager = generators.seeded(f"sifting/{case}"), Manager(range(12), 16 << 20, 1 << 10)
        cubes = [manager.cube({bit: rng.random() < 0.5 for bit in rng.sample(range(11), 3)}) for _ in range(12)]
        functions = [manager.any_of(cubes[:6]), manager.any_of(cubes[6:]) ^ cubes[0]]
        groups = [(0, 1, 2), (3,), (4, 5), (6,), (7,), (8, 9), (10,), (11,)]
        order, before, after = sifted(manager, groups, functions)
        manager.reorder(bit for group in order for bit in group)
        table = bdd.DecisionTable()
        for function in functions:
            table.number(function)
        assert sorted(order) == groups
        assert len(table.decisions) == after <= before


def test_a_conjunction_is_sifted_before_it_blows_up():
    _, parts, reordering = buses(20)
    reordering.large = 300
    assert reordering.all_of(parts).node_count() < 1_000


@pytest.mark.parametrize("settled", [False, True])
def test_steps_are_sifted_once_their_work_has_earned_it(settled):
    manager, parts, reordering = buses(8)
    equal = manager.all_of(parts)
    large = equal.node_count()
    if settled:
        reordering.settle()
    reordering.note([equal], visiting=1_000)
    reordering.note([equal], visiting=1_000_000, patience=1_000)
    assert equal.node_count() == large
    reordering.note([equal], visiting=10_000_000)
    assert equal.node_count() == (large if settled else 3 * 8 + 2)


def test_a_guessed_order_is_taken_only_if_it_is_better():
    manager, parts, _ = buses(8)
    equal = manager.all_of(parts)
    assert not try_order(manager, range(8, 16), [equal])
    assert manager.level(0) == 0
    assert try_order(manager, [bit + side for bit in range(8) for side in (0, 8)], [equal])
    assert equal.node_count() == 3 * 8 + 2


def test_a_later_variable_is_placed_below_the_whole_group_of_its_neighbour():
    manager = Manager(range(5))
    reordering = Reordering(manager, [(0, 1), (2,), (3, 4)])
    reordering.place({manager.number("first"): 0, manager.number("second"): 2})
    assert sorted(range(7), key=manager.level) == [0, 1, 5, 2, 6, 3, 4]
