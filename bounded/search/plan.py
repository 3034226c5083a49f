"""The planner: the one list of techniques, and running those that apply side by side on the current thread."""

import functools
import math
from collections.abc import Callable
from typing import cast

from attrs import frozen

from bounded.logic.thresholds import top_and_plain
from bounded.runtime import effort
from bounded.runtime.limits import MEMORY, SIZE
from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import LOWER, UPPER, Scheduler
from bounded.search import simpler
from bounded.search.annotation import annotate_arena, annotate_plant, annotate_plant_at_larger_sizes, solve_threshold
from bounded.search.cheaper import StartBeside, ask_plain_reading, ask_top_rank, ask_value
from bounded.search.co_buchi import annotate_threshold
from bounded.search.job import Job, Knowledge, translator_named
from bounded.search.lower.cliques import cliques_on_arena, cliques_on_plant
from bounded.search.lower.opponent import search_for_opponent
from bounded.search.lower.probing import probe
from bounded.search.one_threshold import demanded_rank, needs_game
from bounded.search.solving import solve_game
from bounded.search.state import Games, Search
from bounded.search.symbolic import measure, solve_symbolically
from bounded.search.tuning import TECHNIQUES as OPTIONAL
from bounded.search.upper import circuits
from bounded.search.upper.class_schedule import search_by_classes
from bounded.search.upper.dropping import drop_states, has_machine_to_shrink
from bounded.search.upper.explicit import offer_strategy
from bounded.search.upper.given import try_constants, try_hints, try_start
from bounded.search.upper.nominal import prefer_on_arena, prefer_on_plant
from bounded.search.upper.parts import solve_by_parts
from bounded.search.upper.routes import search_for_routes
from bounded.search.views.textbook import textbook_on_arena, textbook_on_plant
from bounded.search.windows import search_on_windows
from bounded.specs.arena import Arena
from bounded.specs.objective import LTL, RLTL, SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec

Condition = Callable[[Search], bool]

_VERY_WIDE = 200  # temporal subformulas
_EASY, _EASY_ARENA = 300_000, 2_000_000  # effort
_WHILE_PROBING = 0.05  # which mostly shows that one state is too few
_WHILE_SMALL, _BY_CONJUNCTS = 0.2, 4
_UNLESS_LEADING, _ON_WIDE_FORMULAS = 0.1, 3
_BESIDE_WINDOWS = 0.05  # of its share is left to a technique that lists a plant's states
# Factors on the shares once a clique has most of the states; only the goal game can make use of it.
_WITH_A_CLIQUE: dict[Callable[[Search], None], float] = {annotate_plant: 3, annotate_threshold: 0.2}


def _always(_: Search) -> bool:
    return True


def _solved(search: Search) -> bool:
    return search.is_solved


def _has_goal(search: Search) -> bool:
    return search.is_solved or search.verify_on_goal is not None


def _may_need_many_states(search: Search) -> bool:
    """On an arena, probing is the better way to rule out one state, and the library often needs no more than two."""
    lower, spent = search.known.lower, search.scheduler.spent
    drags_on = lower > 1 and spent > _EASY_ARENA if search.spec.vertices else spent > _EASY
    return _has_goal(search) and (lower >= search.tuning.cliques_from or drags_on)


def _size_is_open(search: Search) -> bool:
    return search.is_open(search.known.lower)


def _may_be_memoryless(search: Search) -> bool:
    return search.is_open(1)


def _has_first_machine(search: Search) -> bool:
    return search.is_solved and (search.known.machine is not None or "explicit" not in search.tuning.techniques)


def _may_drop_a_state(search: Search) -> bool:
    return _has_goal(search) and has_machine_to_shrink(search)


def _tuned_without_game(search: Search) -> bool:
    return _tuned(search) and not needs_game(search)


def _has_machine_to_beat(search: Search) -> bool:
    return bool(search.known.exists) and search.known.upper(search.method) < math.inf and not search.method.verdict_only


def _has_game(search: Search) -> bool:
    return search.is_solved or search.regions is not None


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


def _has_no_machine(search: Search) -> bool:
    return search.known.machine is None


def _may_be_simplified(search: Search) -> bool:
    plant = cast(Plant, search.spec)
    is_formula = not plant.has_physics and not plant.objective.automaton
    is_formula &= not search.is_auxiliary or plant.objective.logic == LTL or plant.objective.width > _VERY_WIDE
    return is_formula and _tuned(search) and not needs_game(search) and search.question.player == SYSTEM


def _is_hard(search: Search) -> bool:
    return search.scheduler.spent >= search.tuning.effort_until_hard


def _is_hard_to_translate(search: Search) -> bool:
    return search.spec.objective.width > _VERY_WIDE or (_is_hard(search) and not search.has_product)


def _harder_than_one_threshold(search: Search) -> bool:
    return _tuned(search) and search.question.fixed_rank is None and not _on_windows(search)


def _top_is_another_question(search: Search) -> bool:
    objective = search.spec.objective
    is_plain = objective.logic == RLTL and not objective.up_to and all(top_and_plain(objective.formula))
    return _harder_than_one_threshold(search) and not (is_plain and _has_plain_reading(search))


def _may_be_constant(search: Search) -> bool:
    return _tuned(search) and not search.is_auxiliary and not cast(Plant, search.spec).has_physics


def _has_plain_reading(search: Search) -> bool:
    asks_more = search.spec.objective.logic != LTL and search.question.player == SYSTEM
    return _tuned(search) and asks_more and not search.is_auxiliary and not _on_windows(search)


def _game_is_of_use(search: Search) -> bool:
    """With a machine at the top value and for its own prefixes, one threshold is all that is left to ask."""
    known = search.known
    at_top = known.values == [search.spec.objective.top] and known.machine is not None and known.is_preferred
    return not at_top or search.method.certify or search.question.overridable or not _tuned(search)


def _symbolic(search: Search) -> bool:
    """On a plant with physics, a machine of the environment names each observation, so it is explicit by nature."""
    is_wanted = search.method.engine == "symbolic" or _tuned(search)
    is_wanted &= not search.is_auxiliary or search.spec.objective.logic == LTL  # else the main search solves it anyway
    return is_wanted and (search.question.player == SYSTEM or not cast(Plant, search.spec).has_physics)


def _on_windows(search: Search) -> bool:
    has_physics = not search.spec.vertices and cast(Plant, search.spec).has_physics
    return has_physics and _symbolic(search) and _tuned(search) and {"symbolic", "windows"} <= search.tuning.techniques


def _has_symbolic_machine(search: Search) -> bool:
    return search.regions is not None and (search.known.machine is not None or search.method.max_states is not None)


def _may_be_large(search: Search) -> bool:
    return not search.is_listable and search.method.engine == "sat"


def _symbolic_is_of_use(search: Search) -> bool:
    return not (
        search.is_solved and search.known.machine and not search.regions and not cast(Plant, search.spec).has_physics
    )


def _has_start(search: Search) -> bool:
    return search.start is not None


def _may_be_replaced(search: Search) -> bool:
    known = search.known
    return not known.is_preferred and known.lower >= known.upper(search.method)


def _beside(ask: Callable[[Search, StartBeside], None]) -> Callable[[Search], None]:
    return lambda search: ask(search, _start_beside)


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
    lists: bool = True  # the states of a plant, so that it waits until they are known to be few enough
    certified: bool = False  # its lower bounds have rules. When certifying, the others give machines only


TECHNIQUES = (
    Technique("given", try_start, None, share=8, applies=_has_start, ready=_always, lists=False),
    Technique("given", try_start, None, share=8, applies=_has_start, ready=_has_game, lists=False),
    Technique("given", try_hints, None, share=8, ready=_always, lists=False),
    Technique(
        "symbolic",
        solve_symbolically,
        None,
        share=16,
        kind=Plant,
        applies=_symbolic,
        ready=_always,
        wanted=_symbolic_is_of_use,
        lists=False,
        certified=True,
    ),
    Technique(
        "windows",
        search_on_windows,
        None,
        share=5,
        kind=Plant,
        applies=_on_windows,
        ready=_has_symbolic_machine,
        lists=False,
    ),
    Technique("cheaper", try_constants, None, share=4, kind=Plant, applies=_may_be_constant, ready=_always),
    *(
        Technique("simpler", run, side, share=share, kind=Plant, applies=_may_be_simplified, ready=ready, wanted=wanted)
        for run, side, share, ready, wanted in (
            (simpler.fix_signals, LOWER, 4, _is_hard, _has_no_machine),
            (simpler.drop_assumptions, LOWER, 2, _is_hard, _has_no_machine),
            (simpler.drop_guarantees, LOWER, 2, _is_hard, _undecided),
            (simpler.hurry_eventualities, LOWER, 12, _is_hard_to_translate, _has_no_machine),
            (simpler.cut_nesting, LOWER, 8, _is_hard_to_translate, _has_no_machine),
        )
    ),
    Technique("measure", measure, None, share=0.5, kind=Plant, applies=_may_be_large, ready=_always, lists=False),
    Technique("cheaper", _beside(ask_plain_reading), None, kind=Plant, applies=_has_plain_reading, ready=_always),
    Technique("cheaper", _beside(ask_top_rank), None, kind=Plant, applies=_top_is_another_question, ready=_always),
    Technique("cheaper", _beside(ask_value), None, kind=Plant, applies=_harder_than_one_threshold, ready=_has_game),
    Technique("solve", solve_game, None, kind=Arena, ready=_always, certified=True),
    Technique(
        "solve",
        solve_game,
        None,
        kind=Plant,
        applies=needs_game,
        ready=_always,
        wanted=_game_is_of_use,
        share=2,
        certified=True,
    ),
    Technique("explicit", offer_strategy, UPPER, share=4),
    Technique("explicit", solve_by_parts, UPPER, share=3, kind=Plant, applies=_one_threshold, ready=_always),
    Technique("probing", probe, LOWER, kind=Arena, applies=_tuned, certified=True),
    Technique(
        "exact", solve_threshold, None, share=3, kind=Plant, applies=_tuned_without_game, ready=_has_machine_to_beat
    ),
    Technique(
        "cliques",
        cliques_on_arena,
        None,
        kind=Arena,
        applies=_tuned,
        ready=_may_need_many_states,
        wanted=_size_is_open,
        certified=True,
    ),
    Technique(
        "cliques",
        cliques_on_plant,
        None,
        share=6,
        kind=Plant,
        applies=_tuned,
        ready=_may_need_many_states,
        wanted=_size_is_open,
        certified=True,
    ),
    Technique("exact", annotate_arena, LOWER, kind=Arena, applies=_exact, certified=True),
    Technique("exact", annotate_plant, LOWER, share=2, kind=Plant, applies=_exact, ready=_has_goal, certified=True),
    Technique("exact", annotate_plant_at_larger_sizes, UPPER, share=1, kind=Plant, applies=_tuned, ready=_has_goal),
    Technique("dropping", drop_states, UPPER, kind=Plant, applies=_tuned, ready=_may_drop_a_state),
    Technique(
        "routes",
        search_for_routes,
        UPPER,
        share=6,
        kind=Arena,
        applies=_tuned,
        ready=_has_first_machine,
        wanted=_may_be_memoryless,
    ),
    Technique("classes", search_by_classes, UPPER, share=4, kind=Arena, applies=_tuned),
    Technique("co-buchi", annotate_threshold, LOWER, share=2, kind=Plant, applies=_classical, ready=_rank_is_known),
    Technique(
        "opponent", search_for_opponent, LOWER, kind=Plant, applies=_without_game, ready=_always, wanted=_undecided
    ),
    Technique(
        "circuit",
        circuits.offer_circuit,
        UPPER,
        share=circuits.SHARE,
        kind=Plant,
        applies=circuits.wants_circuit,
        ready=lambda search: search.regions is not None,
        wanted=circuits.circuit_is_of_use,
        lists=False,
    ),
    Technique("circuit", circuits.end_search, None, kind=Plant, ready=circuits.has_searched_enough, lists=False),
    Technique("textbook", textbook_on_arena, LOWER, kind=Arena, applies=_plain),
    Technique("textbook", textbook_on_plant, LOWER, kind=Plant, applies=_plain),
    Technique("nominal", prefer_on_arena, None, share=8, kind=Arena, ready=_may_be_replaced),
    Technique("nominal", prefer_on_plant, None, share=8, kind=Plant, ready=_may_be_replaced),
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
    races = "symbolic" in method.tuning.techniques and not search.spec.vertices and _symbolic(search)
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
    """The symbolic path is the likeliest to give a first machine, and the least likely to give the last."""
    if technique.run is solve_symbolically:
        leads = search.known.machine is None and (search.has_product or search.is_wide or not search.is_listable)
        leads &= search.scheduler.only_side() != LOWER or _on_windows(search) or needs_game(search)  # in one worker
        factor = _UNLESS_LEADING if not leads else _ON_WIDE_FORMULAS if search.is_wide and _is_promising(search) else 1
        return technique.share * factor / (1 + search.is_auxiliary)
    if technique.lists and search.windows_suffice:
        return technique.share * _BESIDE_WINDOWS
    if technique.run in _WITH_A_CLIQUE and search.clique and len(search.clique.situations) > search.known.lower * 2 / 3:
        return technique.share * _WITH_A_CLIQUE[technique.run]
    if technique.run in (probe, annotate_arena) and search.known.lower == 1 and search.scheduler.spent < _EASY:
        return 16 * technique.share  # one state is often refuted at once
    if technique.run is search_for_routes and not search.has_probed:
        return technique.share * _WHILE_PROBING
    if technique.run is cliques_on_plant and search.known.lower < search.tuning.cliques_from:
        return technique.share * _WHILE_SMALL
    is_second_best = search.is_auxiliary and search.spec.objective.logic != LTL
    if technique.run is annotate_threshold and is_second_best:  # a robust threshold has no other small automata
        return technique.share * _BY_CONJUNCTS
    return technique.share / (2 if is_second_best else 1)


def _is_promising(search: Search) -> bool:
    """While a verdict on one threshold is open, the opponent's search may well find it first."""
    return search.has_product and (needs_game(search) or search.regions is not None)


def _is_ready(technique: Technique, search: Search) -> bool:
    return (search.is_listable or not technique.lists) and technique.ready(search)


def _start_beside(
    search: Search, job: Job, known: Knowledge, report: Callable[[Knowledge], None], wanted: Callable[[], bool]
) -> None:
    cheaper = Search(job, known, report, search.scheduler, search.translator, {}, is_auxiliary=True)
    cheaper.is_listable = True
    _start_techniques(cheaper, lambda: wanted() and not known.settled(job.method))
