"""The planner: the one list of techniques, and running those that apply side by side on the current thread."""

import functools
from collections.abc import Callable

from attrs import frozen

from bounded.runtime import effort
from bounded.runtime.limits import MEMORY
from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import LOWER, UPPER, Scheduler
from bounded.search.annotation import annotate_arena, annotate_plant, annotate_plant_at_larger_sizes
from bounded.search.co_buchi import annotate_threshold
from bounded.search.job import Job, Knowledge, translator_named
from bounded.search.lower.opponent import search_for_opponent
from bounded.search.lower.probing import probe
from bounded.search.one_threshold import demanded_rank, needs_game
from bounded.search.solving import solve_game
from bounded.search.state import Games, Search
from bounded.search.upper.class_schedule import search_by_classes
from bounded.search.upper.explicit import offer_strategy
from bounded.search.upper.parts import solve_by_parts
from bounded.search.views.textbook import textbook_on_arena, textbook_on_plant
from bounded.specs.arena import Arena
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec

Condition = Callable[[Search], bool]


def _always(_: Search) -> bool:
    return True


def _solved(search: Search) -> bool:
    return search.is_solved


def _tuned(search: Search) -> bool:
    return search.method.engine == "sat" and search.method.encoding == "tuned"


def _plain(search: Search) -> bool:
    return search.method.engine == "sat" and search.method.encoding == "plain"


def _exact(search: Search) -> bool:
    """The textbook encoding has no rules, so its bounds need this one's proofs."""
    return _tuned(search) or (_plain(search) and search.method.certify)


def _classical(search: Search) -> bool:
    fits = _tuned(search) or (_plain(search) and not needs_game(search))
    return fits and not search.question.goal.adapts


def _one_threshold(search: Search) -> bool:
    return bool(search.question.fixed_rank)


def _without_game(search: Search) -> bool:
    return search.method.engine == "sat" and not needs_game(search)


def _rank_is_known(search: Search) -> bool:
    return bool(demanded_rank(search))


def _undecided(search: Search) -> bool:
    return search.known.exists is None


@frozen
class Technique:
    name: str  # as `Tuning.techniques` knows it
    run: Callable[[Search], None]
    side: str | None  # of a portfolio; None is both
    share: float = 1  # of the effort, beside the others
    kind: type = Spec
    applies: Condition = _always
    ready: Condition = _solved
    wanted: Condition = _always
    certified: bool = False  # its lower bounds have rules. When certifying, the others give machines only


TECHNIQUES = (
    Technique("solve", solve_game, None, kind=Arena, ready=_always, certified=True),
    Technique("solve", solve_game, None, kind=Plant, applies=needs_game, ready=_always, certified=True),
    Technique("explicit", offer_strategy, UPPER, share=4),
    Technique("explicit", solve_by_parts, UPPER, share=3, kind=Plant, applies=_one_threshold, ready=_always),
    Technique("probing", probe, LOWER, kind=Arena, applies=_tuned, certified=True),
    Technique("exact", annotate_arena, LOWER, kind=Arena, applies=_exact, certified=True),
    Technique("exact", annotate_plant, LOWER, kind=Plant, applies=_exact, certified=True),
    Technique("exact", annotate_plant_at_larger_sizes, UPPER, share=0.5, kind=Plant, applies=_tuned),
    Technique("classes", search_by_classes, UPPER, share=4, kind=Arena, applies=_tuned),
    Technique("co-buchi", annotate_threshold, LOWER, kind=Plant, applies=_classical, ready=_rank_is_known),
    Technique(
        "opponent", search_for_opponent, LOWER, kind=Plant, applies=_without_game, ready=_always, wanted=_undecided
    ),
    Technique("textbook", textbook_on_arena, LOWER, kind=Arena, applies=_plain),
    Technique("textbook", textbook_on_plant, LOWER, kind=Plant, applies=_plain),
)


def run_job(
    job: Job,
    known: Knowledge,
    report: Callable[[Knowledge], None],
    only_side: Callable[[], str | None] = lambda: None,
    games: Games | None = None,
) -> None:
    """Work until `known` is settled or nothing is left to try. Others may add to `known` meanwhile."""
    method, scheduler = job.method, Scheduler(only_side)
    search = Search(job, known, report, scheduler, translator_named(method.translator), {} if games is None else games)
    chosen = [
        technique
        for technique in TECHNIQUES
        if technique.name in method.tuning.techniques | {"solve", "textbook"}
        and isinstance(job.spec, technique.kind)
        and technique.applies(search)
    ]
    if all(technique.run is not solve_game for technique in chosen):
        search.tell(Knowledge(phase=SEARCHING))
    for technique in chosen:
        scheduler.start(
            functools.partial(technique.run, search),
            UPPER if method.certify and not technique.certified else technique.side,
            technique.share,
            wanted=functools.partial(technique.wanted, search),
            ready=functools.partial(technique.ready, search),
        )
    effort.start_afresh()
    scheduler.run(lambda: known.settled(method))
    if scheduler.ran_out_of_memory and not known.settled(method):
        search.tell(Knowledge(stopped=MEMORY))
