"""What a technique declares about itself, so that the planner can run it beside the others."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from attrs import evolve, field, frozen

from bounded.search.state import Search

S = TypeVar("S", bound=Search)

EASY = 300_000  # effort, within which most small questions are settled


def always(_: Search) -> bool:
    return True


def is_tuned(search: Search) -> bool:
    return search.method.engine == "sat" and search.method.encoding == "tuned"


def is_plain(search: Search) -> bool:
    return search.method.engine == "sat" and search.method.encoding == "plain"


def is_solved(search: Search) -> bool:
    return search.game is not None


def is_solved_on_either_path(search: Search) -> bool:
    return search.game is not None or search.regions is not None


def has_goal(search: Search) -> bool:
    return search.has_goal


def is_at_first_size(search: Search) -> bool:
    return search.known.lower == 1 and search.scheduler.spent < EASY


def has_large_clique(search: Search) -> bool:
    """One that accounts for most of the states."""
    return search.clique is not None and len(search.clique.situations) > search.known.lower * 2 / 3


@frozen(eq=False)
class Technique(Generic[S]):
    """Decorates the function that does the work. That runs as one strand, and is paused wherever it reports effort."""

    name: str  # of its file or folder
    kind: type[S]  # of the searches that it serves
    side: str | None = None  # of a portfolio; None is both
    share: float | Callable[[S], float] = 1  # of the effort, beside the others
    applies: Callable[[S], bool] = always  # asked once, at the start
    ready: Callable[[S], bool] = always  # it waits while this is false
    wanted: Callable[[S], bool] = always  # it is dropped once this is false
    lists: bool = True  # the states of a plant, so that it waits until they are known to be few enough
    certified: bool = False  # its lower bounds have rules. When certifying, the others give machines only
    essential: bool = False  # so that no tuning switches it off
    run: Callable[[S], Any] = field(default=always, repr=False)

    def __call__(self, run: Callable[[S], Any]) -> "Technique[S]":
        return evolve(self, run=run)

    def takes_part(self, search: Search) -> bool:
        is_on = self.essential or search.method.tuning.allows(self.name, self.run.__name__)
        suits_engine = search.method.engine != "symbolic" or not self.lists
        return is_on and suits_engine and isinstance(search, self.kind) and self.applies(search)

    def spent(self, search: Search) -> float:
        return search.spent.get(self, 0)

    def has_ended(self, search: Search) -> bool:
        return self in search.outcomes

    def outcome(self, search: Search) -> Any:
        """What its function returned, or None until it has."""
        return search.outcomes.get(self)
