"""Cheap questions first: searches for one threshold of a plant, whose machines and bounds serve a harder question.

Any machine of theirs is a candidate, and is verified for the real goal. Their lower bounds carry over because every
goal asks at least that the value be enforced from the start. So they hold once the value is known to reach the
threshold, and that is known as soon as the cheaper search has any machine.
"""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from bounded.logic.thresholds import top_and_plain
from bounded.search.job import Job, Knowledge
from bounded.search.state import Search
from bounded.specs.objective import LTL, TOLERANT
from bounded.specs.question import CLASSICAL, Question
from bounded.specs.spec import Spec

_SHARES = (4, 32)  # for checking a machine: without a symbolically solved game, and on one, where it is quick

# Starts the techniques of a job beside those of a search, with their news going to a function, while they are wanted.
StartBeside = Callable[[Search, Job, Knowledge, Callable[[Knowledge], None], Callable[[], bool]], Any]


def ask_plain_reading(search: Search, start_beside: StartBeside) -> None:
    """The least machine for plain LTL often gets the top rank too. Under `tolerant` that is a weaker demand, and under
    `rltl` it is one for most formulas once the value is known to be the top."""
    objective, known = search.spec.objective, search.known
    plain = search.spec.changed(objective=objective.under(LTL))

    def is_weaker() -> bool:
        if objective.logic == TOLERANT:
            return search.question.required >= search.question.floor > 0
        return (
            top_implies_plain
            and known.values == [objective.top]
            and search.question.fixed_rank in (None, objective.top)
        )

    def note(plain_known: Knowledge) -> None:
        if plain_known.exists is not None:
            search.grader.plain_is_realizable = plain_known.exists

    top_implies_plain = not objective.up_to and top_and_plain(objective.formula)[0]
    _ask(search, start_beside, plain, plain.objective.top, is_weaker, note)


def ask_top_rank(search: Search, start_beside: StartBeside) -> None:
    """Until the game shows that the value is lower."""
    top = search.spec.objective.top

    def note(known: Knowledge) -> None:
        if known.exists and search.known.values is None:
            search.tell_top_value()

    _ask(search, start_beside, search.spec, top, lambda: True, note, lambda: search.known.values in (None, [top]))


def ask_value(search: Search, start_beside: StartBeside) -> None:
    """Once the game is solved, the classical goal at a value below the top."""
    assert search.known.values
    (value,) = search.known.values
    if 0 < value < search.spec.objective.top and search.question.goal.adapts:
        _ask(search, start_beside, search.spec, value, lambda: True)


def _ask(
    search: Search,
    start_beside: StartBeside,
    spec: Spec,
    rank: int,
    bounds_carry_over: Callable[[], bool],
    note: Callable[[Knowledge], None] = lambda _: None,
    wanted: Callable[[], bool] = lambda: True,
) -> None:
    quiet = {"certify": False, "explain": False, "verdict_only": False, "bare_verdict": False}
    method = evolve(search.method, **quiet, allow_broken=True)  # type: ignore[arg-type]
    known = Knowledge()

    def take(news: Knowledge) -> None:
        note(known)
        if machine := news.machine:  # on a strand of its own, since the finder's may be dropped now
            search.scheduler.start(lambda: search.consider(machine), weight=lambda: _SHARES[bool(search.regions)])
        search.scheduler.start(carry_over, ready=bounds_carry_over)

    def carry_over() -> None:
        if known.exists and known.lower > search.known.lower:
            search.refute(known.lower - 1, None)

    start_beside(
        search, Job(spec, Question(CLASSICAL, "own", search.question.player, rank), method), known, take, wanted
    )
