"""The goals, each described once, and the question that one run answers."""

from attrs import frozen

from bounded.base.errors import InputError, choose
from bounded.specs.objective import LTL, NOMINAL, PLAYERS, RLTL, SYSTEM, TOLERANT
from bounded.specs.spec import Spec


@frozen
class Goal:
    """`adapts`: every prefix in scope must get its value, not only the initial vertices.
    `best_summary_at_start`, `best_summary_always`: where the machine's summary must be the best one.
    `is_gracious`: it never wins by keeping an assumption from holding, fights for each invariant guarantee during a
    fault, and follows the preferences. Such a goal has values and margins of its own."""

    name: str
    title: str
    adapts: bool
    best_summary_at_start: bool = False
    best_summary_always: bool = False
    keeps_margin: bool = False
    is_gracious: bool = False

    @property
    def needs_summaries(self) -> bool:
        return self.best_summary_at_start or self.best_summary_always

    @property
    def asks_for_plays(self) -> bool:
        """Whether some play must exist. A machine that leaves choices open could then not be judged by all of them."""
        return self.needs_summaries or self.is_gracious

    def implies(self, other: "Goal") -> bool:
        """A gracious machine may have to give up what another wins by spoiling, so the two kinds do not compare."""
        return (
            self.is_gracious == other.is_gracious
            and self.adapts >= other.adapts
            and self.needs_summaries >= other.needs_summaries
            and self.best_summary_always >= other.best_summary_always
            and self.keeps_margin >= other.keeps_margin
        )


CLASSICAL = Goal("classical", "classical", adapts=False)
ADAPTIVE = Goal("adaptive", "adaptive", adapts=True)
STRONG_AT_START = Goal("strong-at-start", "strong-at-start", adapts=True, best_summary_at_start=True)
STRONG = Goal("strong", "strongly adaptive", adapts=True, best_summary_always=True)
RESILIENT = Goal("resilient", "resilient", adapts=True, keeps_margin=True)
DEPENDABLE = Goal("dependable", "dependable", adapts=True, keeps_margin=True, is_gracious=True)
# Weaker ones come first.
GOALS = {goal.name: goal for goal in (CLASSICAL, ADAPTIVE, RESILIENT, DEPENDABLE, STRONG_AT_START, STRONG)}
USUAL_GOALS = {LTL: CLASSICAL, RLTL: ADAPTIVE, TOLERANT: DEPENDABLE}  # of the system
PREFIXES = ("all", "own")
EXISTS = "exists"  # the status of a claim that some strategy is strongly adaptive, without a machine
CONFLICT, STARVATION = "conflict", "starvation"  # the obstructions to a strongly adaptive strategy
SPOILING = "spoiling"  # the obstruction where `nominal` can be had only by keeping an assumption from holding


@frozen
class Question:
    goal: Goal
    prefixes: str
    player: str
    at_least: int | None = None  # a rank in the player's order
    floor: int = 0  # below this value there is no controller to speak of, unless `at_least` says otherwise

    @property
    def overridable(self) -> bool:
        """Whether the demands also hold after the machine's moves were overridden."""
        return self.goal.adapts and self.prefixes == "all"

    @property
    def required(self) -> int:
        """The value that every initial vertex must have."""
        return self.floor if self.at_least is None else self.at_least

    def is_met_by_top_rank(self, spec: Spec) -> bool:
        """Whether it is enough to enforce the top rank from the start. No prefix that follows such a machine can
        have more."""
        return not self.overridable and (not self.goal.is_gracious or spec.asks_no_conduct)

    @property
    def fixed_rank(self) -> int | None:
        """The rank to enforce, if that is all that is asked."""
        return None if self.goal.adapts else self.at_least

    def for_rank(self, rank: int) -> "Question":
        """The player's question of enforcing just this."""
        return Question(CLASSICAL, "own", self.player, rank)


def goals_for(spec: Spec, player: str) -> list[Goal]:
    is_tolerant = spec.objective.logic == TOLERANT and player == SYSTEM
    return [goal for goal in GOALS.values() if is_tolerant or not goal.keeps_margin]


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
    if goal is None and rank is None and objective.logic == LTL:
        rank = objective.top
    prefixes = choose("prefix mode", prefixes or spec.default_prefixes, PREFIXES)
    available = goals_for(spec, player)
    is_tolerant = RESILIENT in available
    usual = USUAL_GOALS[objective.logic] if USUAL_GOALS[objective.logic] in available else ADAPTIVE
    chosen = GOALS[choose("goal", goal or usual.name, GOALS)]
    if chosen.keeps_margin and not is_tolerant:
        cause = "is for the system" if objective.logic == TOLERANT else "needs the logic 'tolerant'"
        raise InputError(f"the goal '{chosen.name}' {cause}")
    floor = objective.rank_of(NOMINAL) if is_tolerant and NOMINAL in objective.rank_names() else 0
    return Question(chosen, prefixes, player, rank, floor)
