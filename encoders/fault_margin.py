"""The annotation that makes a machine keep the fault margin: which steps it forbids, and which cycles it rejects.

An adaptive machine is resilient exactly if no move of its own loses margin beyond what a fault explains, and every
cycle without a fault, among nodes that have a margin, meets the threshold `transient`. The first is a set of
forbidden steps. The second is a parity condition once a fault gets a colour that wins over all others, so
`co_buchi.py` writes it.

Where the value is `nominal`, that condition can stand in for the adaptive one. A cycle with a fault breaks an
assumption, and what binds the system even then is a safety property, which holds since the value never falls. A
cycle without one keeps its margin all along: with a margin it meets `transient`, which includes `nominal`, and
without it is asked `nominal`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def loses_margin(before: Array, after: Array, enters_fault: Array) -> Array:
    """By step, from the margins at its ends. A negative number is no margin."""
    return (before >= 0) & (after + enters_fault < before)


def recovery_colours(has_margin: Array, is_fault: Array, of_transient: Array, otherwise: Array) -> Array:
    """By node. Those without a margin are judged by the colours given `otherwise`."""
    above_all = (max(int(of_transient.max()), int(otherwise.max())) + 2) // 2 * 2
    return np.where(is_fault, above_all, np.where(has_margin, of_transient, otherwise)).astype(np.int16)
