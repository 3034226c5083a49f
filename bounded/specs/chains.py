"""Chains of rising ranks, stored as bit masks, and the two orders on them."""

import numpy as np

RANKS = 6  # the five values and `broken`


def ranks_in(chain: int) -> tuple[int, ...]:
    return tuple(rank for rank in range(RANKS) if chain >> rank & 1)


def rest_of(chain: int) -> int:
    return chain & (chain - 1)


def first_of(chain: int) -> int:
    return (chain & -chain).bit_length() - 1


def starting_with(rank: int, top: int) -> list[int]:
    """The chains from this rank, from the player's best to his worst: a proper beginning is smaller."""
    return sorted((c for c in range(1, 2 << top) if first_of(c) == rank), key=ranks_in, reverse=True)


# The opponent's order, in which the end of a chain counts as largest. HARM gives each chain's place in it.
BY_HARM = np.array(sorted(range(1 << RANKS), key=lambda chain: (*ranks_in(chain), RANKS)), dtype=np.uint8)
HARM = np.argsort(BY_HARM).astype(np.uint8)
