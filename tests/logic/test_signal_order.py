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


def test_buses_that_are_tied_bit_by_bit_are_interleaved():
    clients = range(8)
    names = [f"{bus}_{i}" for bus in ("ask", "read", "want", "write") for i in clients]
    texts = [
        f"G (ask_{i} -> F read_{i}) & G (read_{i} -> X (!read_{i} W ask_{i})) & (!read_{i} W ask_{i})" for i in clients
    ]
    texts += [text.replace("ask", "want").replace("read", "write") for text in texts]
    texts += [f"G (read_{i} & want_{i} -> X write_{i})" for i in clients]
    order = [names[position] for position in signal_order([parse_formula(" & ".join(texts))], names)]
    assert [name[-1] for name in order] == sorted(name[-1] for name in names)


def test_long_histories_that_are_compared_take_few_nodes():
    spec = bounded.loads(f"logic: ltl\ninputs: a, b\noutputs: g\nguarantee: G (a & X b -> {'X ' * 40}(g & !a))\n")
    assert effort.within(2_000_000, lambda: synthesize(spec, engine="symbolic", realizability=True).exists) is False
