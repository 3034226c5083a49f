"""Games in extended HOA, whose steps are whole or split into a move of each player."""

from collections.abc import Collection

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.formats.hoa.automata import MOORE, OWNERS, Hoa, HoaEdge
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import Objective


def read_hoa_game(text: str, source: str, semantics: str | None, memory: int | None = None) -> BooleanPlant:
    hoa = Hoa(text, source)
    if hoa.controllable is None:
        hoa.fail("this is no game: the header has no 'controllable-AP:'", hoa.tokens[0])
    manager = Manager(hoa.propositions, memory)
    hoa.body(manager, [manager.variable(index) for index in range(len(hoa.propositions))], may_reorder=True)
    controllable = set(hoa.controllable)
    join_half_moves(hoa, controllable)
    inputs, outputs = (
        tuple(n for i, n in enumerate(hoa.propositions) if (i in controllable) == side) for side in (False, True)
    )
    objective = Objective(logic="ltl", automaton=hoa.parity_automaton())
    semantics = semantics or ("moore" if hoa.moore else "mealy")
    return BooleanPlant(
        objective, inputs, outputs, semantics, source, fixed_order=tuple(hoa.propositions), manager=manager
    )


def join_half_moves(hoa: Hoa, controlled: Collection[int]) -> None:
    """Obey `spot-state-player:`, given the controller's variables: make one edge of each two moves.

    The players take turns, and each sets only its own signals. So two moves spell one letter, the conjunction
    of their labels, and a colour recurs in the joined run exactly if it does in the split one.
    """
    if hoa.owners is None:
        return
    _check_turns(hoa, hoa.owners, controlled)
    first = hoa.owners[hoa.start]
    if hoa.moore not in (None, first == 1):
        hoa.fail(f"'{MOORE}' and '{OWNERS}' disagree on who moves first", hoa.headers[MOORE])
    hoa.moore = first == 1
    joined: dict[int, list[HoaEdge]] = {}
    for state, row in hoa.rows.items():
        if hoa.owners[state] == first:
            joined[state] = [
                HoaEdge(move.label & reply.label, move.colours | reply.colours, reply.target, reply.token)
                for move in row
                for reply in hoa.rows.get(move.target, ())
            ]
            spend(len(joined[state]))
    hoa.rows = joined


def _check_turns(hoa: Hoa, owners: list[int], controlled: Collection[int]) -> None:
    assert hoa.acceptance is not None
    header = hoa.headers[OWNERS]
    used = [hoa.start, *hoa.rows, *(edge.target for row in hoa.rows.values() for edge in row)]
    if max(used) >= len(owners):
        hoa.fail(f"'{OWNERS}' must list one player for each state", header)
    if any(mark % 2 for mark in bdd.support(hoa.acceptance)):
        hoa.fail(f"'{OWNERS}' is not supported together with a negated colour in 'Acceptance:'", header)
    others = {index for meaning in hoa.meanings for index in bdd.support(meaning)}.difference(controlled)
    foreign = hoa.manager.variables(controlled), hoa.manager.variables(others)  # to player 0, and to player 1
    for state, row in hoa.rows.items():
        for edge in row:
            if owners[edge.target] == owners[state]:
                hoa.fail(f"under '{OWNERS}' the players must take turns, but here one moves twice", edge.token)
            if edge.label.exists(foreign[owners[state]]) != edge.label:
                hoa.fail(f"under '{OWNERS}' a move may only set the signals of its own player", edge.token)
