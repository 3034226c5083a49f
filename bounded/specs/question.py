"""The goals, each described once, and the question that one run answers."""

from attrs import frozen

from bounded.base.errors import choose
from bounded.specs.objective import PLAYERS
from bounded.specs.spec import Spec


@frozen
class Goal:
    """`adapts`: every prefix in scope must get its value, not only the initial vertices.
    `best_summary_at_start`, `best_summary_always`: where the machine's summary must be the best one."""

    name: str
    title: str
    adapts: bool
    best_summary_at_start: bool = False
    best_summary_always: bool = False

    @property
    def needs_summaries(self) -> bool:
        return self.best_summary_at_start or self.best_summary_always


CLASSICAL = Goal("classical", "classical", adapts=False)
ADAPTIVE = Goal("adaptive", "adaptive", adapts=True)
STRONG_AT_START = Goal("strong-at-start", "strong-at-start", adapts=True, best_summary_at_start=True)
STRONG = Goal("strong", "strongly adaptive", adapts=True, best_summary_always=True)
GOALS = {goal.name: goal for goal in (CLASSICAL, ADAPTIVE, STRONG_AT_START, STRONG)}  # each implies those before
PREFIXES = ("all", "own")


@frozen
class Question:
    goal: Goal
    prefixes: str
    player: str
    at_least: int | None = None  # a rank in the player's order

    @property
    def overridable(self) -> bool:
        """Whether the demands also hold after the machine's moves were overridden."""
        return self.goal.adapts and self.prefixes == "all"

    @property
    def fixed_rank(self) -> int | None:
        """The rank to enforce, if that is all that is asked."""
        return None if self.goal.adapts else self.at_least


def ask(
    spec: Spec,
    goal: str | None = None,
    prefixes: str | None = None,
    player: str | None = None,
    at_least: str | None = None,
) -> Question:
    """The question that these options mean for this specification."""
    objective = spec.objective
    player = choose("player", player or "system", PLAYERS)
    rank = None if at_least is None else objective.rank_of(at_least, player)
    if goal is None and objective.logic == "ltl":
        goal, rank = CLASSICAL.name, objective.top if rank is None else rank
    prefixes = choose("prefix mode", prefixes or spec.default_prefixes, PREFIXES)
    return Question(GOALS[choose("goal", goal or ADAPTIVE.name, GOALS)], prefixes, player, rank)
