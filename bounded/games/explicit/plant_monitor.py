"""The monitor of a plant's extended game. Its memory is the state of each automaton, in binary.

A letter decides which observations can follow it. So the automata's states and the letter name the next round, and
the rounds themselves need not be remembered.
"""

import functools
from collections.abc import Callable, Mapping

from bounded.automata.automaton import Automaton, Edge
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.games.explicit.plant_product import PlantProduct
from bounded.games.listed import ListedPlant
from bounded.games.monitor import MemoryBit, Monitor
from bounded.runtime.effort import spend
from bounded.specs.margins import FAULTS, NO_MARGIN, UNBOUNDED


def plant_monitor(solved: ListedPlant, game: PlantProduct) -> Monitor:
    manager = solved.spec.manager
    bits = _declare_bits(manager, game.automata)

    @functools.cache
    def is_in(rank: int, state: int) -> Bdd:
        return manager.cube({variable: bool(state >> place & 1) for place, variable in enumerate(bits[rank])})

    def on_edges(rank: int, counts: Callable[[Edge], int]) -> Bdd:
        return manager.any_of(
            is_in(rank, state) & manager.any_of(edge.guard for edge in row if counts(edge))
            for state, row in enumerate(game.automata[rank].rows)
        )

    memory = tuple(
        MemoryBit(_name(rank, place), variable, False, on_edges(rank, functools.partial(_sets, place)))
        for rank, variables in bits.items()
        for place, variable in enumerate(variables)
    )

    def outlook(position: int) -> tuple[int, int]:
        return solved.value(position), solved.margin(position) if solved.faults else NO_MARGIN

    letters: dict[tuple[tuple[int, ...], tuple[int, int]], Bdd] = {}
    for node, pieces in game.pieces.items():
        states = tuple(int(game.states[rank][node]) for rank in bits)
        for piece in pieces:
            spend(2 * len(piece.letters))
            for letter, guard in piece.letters.items():
                bdd.add_to(letters, (states, outlook(solved.successors(letter)[0])), guard)
    regions: dict[tuple[int, int], Bdd] = {}
    for (states, after), guard in letters.items():
        bdd.add_to(regions, after, manager.all_of(map(is_in, bits, states)) & guard)

    def at_least(part: int, least: int) -> Bdd:
        return manager.any_of(region for after, region in regions.items() if after[part] >= least)

    largest = max((margin for _, margin in regions if margin != UNBOUNDED), default=NO_MARGIN)
    return Monitor(
        memory,
        manager.any_of(regions.values()) if solved.spec.has_physics else manager.true,
        tuple(at_least(0, rank) for rank in range(1, solved.spec.objective.top + 1)),
        tuple(at_least(1, margin) for margin in range(largest + 1)),
        at_least(1, UNBOUNDED),
        on_edges(FAULTS, lambda edge: edge.colour) if solved.faults else None,
        *outlook(solved.starts[0]),
    )


def _sets(place: int, edge: Edge) -> int:
    return edge.target >> place & 1


def _name(rank: int, place: int) -> str:
    kind = "faults" if rank == FAULTS else f"threshold{rank}" if rank > 0 else f"watched{-rank}"
    return f"{kind}_{place}"


def _declare_bits(manager: Manager, automata: Mapping[int, Automaton]) -> dict[int, list[int]]:
    """They go to the top of the order, where a diagram is no larger than its parts for the single states."""
    bits = {
        rank: [manager.number(("monitor", _name(rank, place))) for place in range((len(automaton) - 1).bit_length())]
        for rank, automaton in automata.items()
    }
    manager.raise_to_top([variable for variables in bits.values() for variable in variables])
    return bits
