"""The sizes at which the code changes its method, or shows less. No answer depends on them.

Tests turn them down, so that small inputs take the ways of large ones. The search has its own in `search/tuning.py`.
"""

from attrs import define


@define
class Settings:
    bytes_read_at_once: int = 1 << 17
    small_diagram: int = 100  # nodes; two such can be combined without a second thought
    replaced_at_once: int = 14  # variables of a substitution, for which one call will do
    listed_one_by_one: int = 64  # observations of one round, or letters of one observation
    states_built_in_full: int = 2_000  # a complete automaton reduces best, so small ones ignore the arena
    vertices_followed: int = 20_000  # beyond this, only the succession of letters guides an automaton's construction
    nodes_kept: int = 1_000_000  # of one threshold's game; a larger one is built again when it is needed
    effort_before_relation: int = 100_000  # until which the steps of a product are only found by substitution
    bits_for_leaps: int = 8  # of a counter, from which a fixpoint may leap over its ticks
    rounds_before_leap: int = 24
    setbacks_before_margins: float = 1  # of the game for `transient`, beside one for each of its turns
    few_strategy_states: int = 4  # for which no simpler condition is sought
    few_patterns: int = 60  # of a condition; with more, it is checked mark by mark
    effort_for_a_check: float = 1_000_000  # at most, where only a verdict is asked
    listable_latches: int = 16
    vertices_in_a_page: int = 1_000
    positions_in_a_page: int = 10_000
    decisions_in_a_page: int = 300_000


SETTINGS = Settings()
