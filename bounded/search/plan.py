"""The planner: the one list of techniques, and running those that apply side by side on the current thread."""

import functools
from collections.abc import Callable

from attrs import frozen

from bounded.runtime import effort
from bounded.runtime.limits import MEMORY, SIZE
from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import LOWER, UPPER, Scheduler
from bounded.search import conditions as when
from bounded.search import shares
from bounded.search.conditions import Condition
from bounded.search.job import Job, Knowledge, translator_named
from bounded.search.one_threshold import needs_game
from bounded.search.state import Games, Search
from bounded.search.techniques import circuit as circuits
from bounded.search.techniques import simpler
from bounded.search.techniques.cheaper import StartBeside, ask_plain_reading, ask_top_rank, ask_value
from bounded.search.techniques.classes.schedule import search_by_classes
from bounded.search.techniques.cliques.bounds import cliques_on_arena, cliques_on_plant
from bounded.search.techniques.co_buchi.annotation import annotate_threshold
from bounded.search.techniques.dropping import drop_states
from bounded.search.techniques.exact import (
    annotate_arena,
    annotate_plant,
    annotate_plant_at_larger_sizes,
    solve_threshold,
)
from bounded.search.techniques.explicit import solve_game
from bounded.search.techniques.given import try_constants, try_hints, try_start
from bounded.search.techniques.nominal import prefer_on_arena, prefer_on_plant
from bounded.search.techniques.opponent import search_for_opponent
from bounded.search.techniques.parts import solve_by_parts
from bounded.search.techniques.probing import probe
from bounded.search.techniques.routes import search_for_routes
from bounded.search.techniques.symbolic.solving import measure, solve_symbolically
from bounded.search.techniques.textbook import textbook_on_arena, textbook_on_plant
from bounded.search.techniques.windows.strands import search_on_windows
from bounded.search.tuning import TECHNIQUES as OPTIONAL
from bounded.search.upper.explicit import offer_strategy
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.spec import Spec


def _beside(ask: Callable[[Search, StartBeside], None]) -> Callable[[Search], None]:
    return lambda search: ask(search, _start_beside)


@frozen
class Technique:
    name: str  # as `Tuning.techniques` knows it
    run: Callable[[Search], None]
    side: str | None  # of a portfolio; None is both
    share: float = 1  # of the effort, beside the others
    kind: type = Spec
    applies: Condition = when.always
    ready: Condition = when.is_solved
    wanted: Condition = when.always
    lists: bool = True  # the states of a plant, so that it waits until they are known to be few enough
    certified: bool = False  # its lower bounds have rules. When certifying, the others give machines only


TECHNIQUES = (
    Technique("given", try_start, None, share=8, applies=when.has_start, ready=when.always, lists=False),
    Technique("given", try_start, None, share=8, applies=when.has_start, ready=when.has_game, lists=False),
    Technique("given", try_hints, None, share=8, ready=when.always, lists=False),
    Technique(
        "symbolic",
        solve_symbolically,
        None,
        share=16,
        kind=BooleanPlant,
        applies=when.may_be_symbolic,
        ready=when.always,
        wanted=when.symbolic_is_of_use,
        lists=False,
        certified=True,
    ),
    Technique(
        "windows",
        search_on_windows,
        None,
        share=5,
        kind=BooleanPlant,
        applies=when.on_windows,
        ready=when.has_symbolic_machine,
        lists=False,
    ),
    Technique(
        "cheaper", try_constants, None, share=4, kind=BooleanPlant, applies=when.may_be_constant, ready=when.always
    ),
    *(
        Technique(
            "simpler",
            run,
            side,
            share=share,
            kind=BooleanPlant,
            applies=when.may_be_simplified,
            ready=ready,
            wanted=wanted,
        )
        for run, side, share, ready, wanted in (
            (simpler.fix_signals, LOWER, 4, when.is_hard, when.has_no_machine),
            (simpler.drop_assumptions, LOWER, 2, when.is_hard, when.has_no_machine),
            (simpler.drop_guarantees, LOWER, 2, when.is_hard, when.is_undecided),
            (simpler.hurry_eventualities, LOWER, 12, when.is_hard_to_translate, when.has_no_machine),
            (simpler.cut_nesting, LOWER, 8, when.is_hard_to_translate, when.has_no_machine),
        )
    ),
    Technique(
        "measure",
        measure,
        None,
        share=0.5,
        kind=BooleanPlant,
        applies=when.may_be_large,
        ready=when.always,
        lists=False,
    ),
    Technique(
        "cheaper",
        _beside(ask_plain_reading),
        None,
        kind=BooleanPlant,
        applies=when.has_plain_reading,
        ready=when.always,
    ),
    Technique(
        "cheaper",
        _beside(ask_top_rank),
        None,
        kind=BooleanPlant,
        applies=when.top_is_another_question,
        ready=when.always,
    ),
    Technique(
        "cheaper",
        _beside(ask_value),
        None,
        kind=BooleanPlant,
        applies=when.harder_than_one_threshold,
        ready=when.has_game,
    ),
    Technique("solve", solve_game, None, kind=Arena, ready=when.always, certified=True),
    Technique(
        "solve",
        solve_game,
        None,
        kind=BooleanPlant,
        applies=needs_game,
        ready=when.always,
        wanted=when.game_is_of_use,
        share=2,
        certified=True,
    ),
    Technique("explicit", offer_strategy, UPPER, share=4),
    Technique(
        "explicit", solve_by_parts, UPPER, share=3, kind=BooleanPlant, applies=when.one_threshold, ready=when.always
    ),
    Technique("probing", probe, LOWER, kind=Arena, applies=when.is_tuned, certified=True),
    Technique(
        "exact",
        solve_threshold,
        None,
        share=3,
        kind=BooleanPlant,
        applies=when.tuned_without_game,
        ready=when.has_machine_to_beat,
    ),
    Technique(
        "cliques",
        cliques_on_arena,
        None,
        kind=Arena,
        applies=when.is_tuned,
        ready=when.may_need_many_states,
        wanted=when.size_is_open,
        certified=True,
    ),
    Technique(
        "cliques",
        cliques_on_plant,
        None,
        share=6,
        kind=BooleanPlant,
        applies=when.is_tuned,
        ready=when.may_need_many_states,
        wanted=when.size_is_open,
        certified=True,
    ),
    Technique("exact", annotate_arena, LOWER, kind=Arena, applies=when.needs_exact, certified=True),
    Technique(
        "exact",
        annotate_plant,
        LOWER,
        share=2,
        kind=BooleanPlant,
        applies=when.needs_exact,
        ready=when.has_goal,
        certified=True,
    ),
    Technique(
        "exact",
        annotate_plant_at_larger_sizes,
        UPPER,
        share=1,
        kind=BooleanPlant,
        applies=when.is_tuned,
        ready=when.has_goal,
    ),
    Technique("dropping", drop_states, UPPER, kind=BooleanPlant, applies=when.is_tuned, ready=when.may_drop_a_state),
    Technique(
        "routes",
        search_for_routes,
        UPPER,
        share=6,
        kind=Arena,
        applies=when.is_tuned,
        ready=when.has_first_machine,
        wanted=when.may_be_memoryless,
    ),
    Technique("classes", search_by_classes, UPPER, share=4, kind=Arena, applies=when.is_tuned),
    Technique(
        "co-buchi",
        annotate_threshold,
        LOWER,
        share=2,
        kind=BooleanPlant,
        applies=when.is_classical,
        ready=when.rank_is_known,
    ),
    Technique(
        "opponent",
        search_for_opponent,
        LOWER,
        kind=BooleanPlant,
        applies=when.without_game,
        ready=when.always,
        wanted=when.is_undecided,
    ),
    Technique(
        "circuit",
        circuits.offer_circuit,
        UPPER,
        share=circuits.SHARE,
        kind=BooleanPlant,
        applies=circuits.wants_circuit,
        ready=lambda search: search.regions is not None,
        wanted=circuits.circuit_is_of_use,
        lists=False,
    ),
    Technique("circuit", circuits.end_search, None, kind=BooleanPlant, ready=circuits.has_searched_enough, lists=False),
    Technique("textbook", textbook_on_arena, LOWER, kind=Arena, applies=when.is_plain),
    Technique("textbook", textbook_on_plant, LOWER, kind=BooleanPlant, applies=when.is_plain),
    Technique("nominal", prefer_on_arena, None, share=8, kind=Arena, ready=when.may_be_replaced),
    Technique("nominal", prefer_on_plant, None, share=8, kind=BooleanPlant, ready=when.may_be_replaced),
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
    if not job.spec.vertices and not needs_game(search):
        search.tell(Knowledge(phase=SEARCHING))
    _start_techniques(search, lambda: True)
    effort.start_afresh()
    scheduler.run(lambda: known.settled(method))
    if scheduler.ran_out_of_memory and not known.settled(method):
        search.tell(Knowledge(stopped=MEMORY))
    elif not search.is_listable and not known.settled(method) and (method.engine == "sat" or not known.machine):
        search.tell(Knowledge(stopped=SIZE))


def _start_techniques(search: Search, wanted: Callable[[], bool]) -> None:
    method = search.method
    races = "symbolic" in method.tuning.techniques and not search.spec.vertices and when.may_be_symbolic(search)
    search.is_listable |= not races
    for technique in TECHNIQUES:
        is_on = technique.name in method.tuning.techniques or technique.name not in OPTIONAL
        is_on &= method.engine != "symbolic" or not technique.lists
        if is_on and isinstance(search.spec, technique.kind) and technique.applies(search):
            search.scheduler.start(
                functools.partial(technique.run, search),
                UPPER if method.certify and technique.side and not technique.certified else technique.side,
                functools.partial(_share, technique, search),
                wanted=lambda technique=technique: wanted() and technique.wanted(search),  # type: ignore[misc]
                ready=functools.partial(_is_ready, technique, search),
            )


def _share(technique: Technique, search: Search) -> float:
    return technique.share * shares.factor(technique.run, technique.lists, search)


def _is_ready(technique: Technique, search: Search) -> bool:
    return (search.is_listable or not technique.lists) and technique.ready(search)


def _start_beside(
    search: Search, job: Job, known: Knowledge, report: Callable[[Knowledge], None], wanted: Callable[[], bool]
) -> None:
    cheaper = Search(job, known, report, search.scheduler, search.translator, {}, is_auxiliary=True)
    cheaper.is_listable = True
    _start_techniques(cheaper, lambda: wanted() and not known.settled(job.method))
