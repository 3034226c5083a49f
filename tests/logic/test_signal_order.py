"""The order in which signals become variables."""

from support import synthesize

import bounded
from bounded.logic.parser import parse_formula
from bounded.logic.signal_order import signal_order
from bounded.runtime import effort


def test_the_bits_of_a_bus_stand_beside_their_partners_and_below_what_steers_them():
    grants, locks = ([f"{name}{i}" for i in range(10)] for name in "gl")
    exclusion = [f"G !(g{i} & g{j})" for i in range(10) for j in range(i)]
    for texts, top in ((exclusion, []), (["G (" + " | ".join(grants) + ")"], ["go"])):
        pairs = [f"G ({'go & ' * len(top)}g{i} -> X l{i})" for i in range(10)]
        names = [*grants, *locks, *top]
        order = [names[position] for position in signal_order([parse_formula(" & ".join(texts + pairs))], names)]
        assert order[: len(top)] == top
        assert all(abs(order.index(grant) - order.index(lock)) == 1 for grant, lock in zip(grants, locks))


def test_long_histories_that_are_compared_take_few_nodes():
    spec = bounded.loads(f"logic: ltl\ninputs: a, b\noutputs: g\nguarantee: G (a & X b -> {'X ' * 40}(g & !a))\n")
    assert effort.within(2_000_000, lambda: synthesize(spec, engine="symbolic", realizability=True).exists) is False
