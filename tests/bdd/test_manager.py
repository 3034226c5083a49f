"""Managers and their capacities."""

import pytest

import bounded
from bounded.bdd.manager import Manager


def test_problems_do_not_share_a_manager_and_its_capacity_follows_the_limit():
    first, second = (bounded.loads("formula: G (r <-> g)\ninputs: r") for _ in range(2))
    assert first.manager is not second.manager
    assert list(first.manager.names) == ["r", "g"]
    assert 15 < first.within(16 << 30).manager.capacity / first.within(1 << 30).manager.capacity < 17
    small = Manager(range(40), memory=1 << 20)
    with pytest.raises(MemoryError):
        small.all_of(small.variable(bit).equiv(small.variable(20 + bit)) for bit in range(20))


def test_a_small_manager_is_rid_of_its_garbage_in_time():
    manager = Manager(range(24), memory=2 << 20)
    for shift in range(1, 400):
        manager.all_of(
            manager.variable(bit).equiv(manager.variable(12 + (bit * shift + shift // 12) % 12)) for bit in range(9)
        )
        manager.charge()
    assert manager.live_nodes() < 100
