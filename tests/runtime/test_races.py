"""Which answer a race takes."""

import pytest

from bounded.runtime import effort
from bounded.runtime.races import race


def way(answer, slices):
    def work():
        for _ in range(slices):
            effort.spend(effort.SLICE)
        return answer

    return work


def out_of_memory():
    raise MemoryError


def raced(*ways):
    return race(*ways, head_start=5 * effort.SLICE, worth_waiting=lambda spent: spent < 20 * effort.SLICE)


def test_the_favourite_has_a_head_start_and_is_waited_for():
    assert raced(way("first", 3), lambda: pytest.fail("started too early")) == "first"
    assert raced(way("first", 15), way("second", 1)) == "first"
    assert raced(way("first", 25), way("second", 1)) == "second"
    assert raced(way("first", 500), way("second", 100), way("third", 2)) == "third"


def test_a_way_that_runs_out_of_memory_leaves_the_race():
    assert raced(way("first", 25), out_of_memory) == "first"
    assert raced(out_of_memory, way("second", 1)) == "second"
    with pytest.raises(MemoryError):
        raced(out_of_memory, out_of_memory)
