"""The settings of the search, in one table. Tests turn them to force each technique on, alone."""

from attrs import frozen


@frozen
class Tuning:
    only: frozenset[str] | None = None  # techniques, by the names of their files or functions; None is all
    without: frozenset[str] = frozenset()
    eager_clauses: float = 40_000  # annotations up to this size are written out; larger ones are added lazily
    patience: float = 0.2  # effort on single cycles, per clause of their annotation, before that is written
    marks_per_counter: float = 4  # marks replace counters where they take at most this many times the clauses
    first_window: int = 400  # nodes around the initial ones on which a size is first refuted
    cliques_from: int = 3  # the lower bound from which cliques are looked for; smaller sizes are quickly decided
    break_symmetry: bool = True
    effort_until_hard: float = 500_000  # after which simpler formulas are tried, and a plant is probed
    effort_until_rules: float = 3_000_000  # before which no list of rules is looked for
    all_inputs_up_to: int = 3  # signals; with more, input letters are sampled
    few_states: int = 60  # of a machine from the symbolic strategy, for which no further guess is worth its effort
    states_without_timers: int = 50  # if more are needed, a controller keeps the counters of its operators instead
    effort_until_timers: float = 10_000_000  # after which it also does if the least size is still open

    def allows(self, *names: str) -> bool:
        """Whether the technique that goes by these names is on."""
        return self.without.isdisjoint(names) and (self.only is None or not self.only.isdisjoint(names))


TEXTBOOK = Tuning(eager_clauses=float("inf"), marks_per_counter=0, first_window=2**31, break_symmetry=False)
