"""The rule `pumping`: a machine that must measure time needs a state for each step.

The opponent leads every machine through some *stages*, each a set of positions with one choice of the inputs. From one
stage on, the observation stays the same. A machine with n states then repeats a state within n steps, so its outputs
have a stem and a period of at most n together. They must also be safe at some position of each stage.
"""

from collections.abc import Sequence


def has_periodic_choice(safe: Sequence[set[int]], size: int) -> bool:
    """Whether outputs with a stem and a period of this size together can be safe at each step. A longer stem only
    asks less, so the longest is tried for each period."""
    return any(
        all(set.intersection(*safe[first::period]) for first in range(size - period, min(size, len(safe))))
        for period in range(1, size + 1)
    )
