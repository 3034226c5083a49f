"""States that stand in for others, beside the searches that have larger shares."""

from support import synthesize

import bounded
from bounded.runtime import effort
from bounded.search.techniques.symbolic import reducing

LOCK = """const: TOP := 12
inputs: boat_low, boat_high, leak
outputs: fill, drain, gate_low, gate_high
state: level: 0..TOP := 0
next: level := max(0, min(TOP, level + fill - drain - (leak' & !gate_high)))
hard: G (gate_low -> level = 0 & !fill), G (gate_high -> level = TOP & !drain), G !(fill & drain)
hard: G (fell(gate_low) -> prev(held(gate_low, 6))), G (fell(gate_high) -> prev(held(gate_high, 6)))
assume: G !leak, G (boat_low & !gate_low -> boat_low'), G (boat_high & !gate_high -> boat_high')
guarantee: G (boat_low -> F gate_low), G (boat_high -> F gate_high)
prefer: fill -> boat_high, drain -> boat_low
"""


def test_a_strategy_of_seventy_states_soon_becomes_the_least_machine():
    result = effort.within(25_000_000, lambda: synthesize(bounded.loads(LOCK, format="plant")))
    assert (result.status, result.states) == ("minimal", 2)
    assert result.rules <= 16


def test_several_states_go_at_once_and_machines_are_offered_on_the_way(monkeypatch):
    guesses, offered = [], []
    without, offer = reducing._Reducer._without, reducing._Reducer.offer
    monkeypatch.setattr(reducing._Reducer, "_without", lambda *given: guesses.append(given[1]) or without(*given))
    monkeypatch.setattr(reducing._Reducer, "offer", lambda self: offered.append(self.best.states) or offer(self))
    assert synthesize(bounded.loads(LOCK, format="plant", params={"TOP": 3}), engine="symbolic").states == 2
    assert max(map(len, guesses)) >= 4
    assert any(2 < states < 35 for states in offered)
