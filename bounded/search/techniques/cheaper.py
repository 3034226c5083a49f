"""Cheap questions first: searches for one threshold of a plant, whose machines and bounds serve a harder question.

Any machine of theirs is a candidate, and is verified for the real goal. Their lower bounds carry over because every
goal asks at least that the value be enforced from the start. So they hold once the value is known to reach the
threshold, and that is known as soon as the cheaper search has any machine. In a certificate, their refutation
brings the small game that it speaks of.
"""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

from attrs import evolve

from bounded.logic.thresholds import top_and_plain
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.scheduler import UPPER
from bounded.search.job import Job, Knowledge
from bounded.search.state import PlantSearch, Search, SignalSearch, search_for
from bounded.search.technique import Technique, is_solved_on_either_path, is_tuned
from bounded.search.techniques.windows.strands import list_positions
from bounded.specs.objective import LTL, RLTL, SYSTEM
from bounded.specs.question import CLASSICAL, Question
from bounded.specs.spec import Spec
from bounded.verify.rules.weaker import implies_plain_reading

_SHARES = (12, 32)  # for checking a machine: without a symbolically solved game, and on one, where it is quick
_FOR_A_BOUND = 8  # the share for confirming the game that its proof speaks of
_FOR_FLAWS = (32, 8)  # the shares for learning from them: before there is a machine, and after
_FOR_A_PRELUDE = (64, 2)
_ROBUST_WEIGHT = 0.5  # on the shares in a search for a robust threshold


def _applies(search: Search) -> bool:
    return is_tuned(search) and not search.is_auxiliary and not list_positions.takes_part(search)


def _has_plain_reading(search: Search) -> bool:
    return _applies(search) and search.spec.objective.logic != LTL and search.question.player == SYSTEM


def _is_harder_than_one_threshold(search: Search) -> bool:
    return _applies(search) and search.question.fixed_rank is None


def _top_is_another_question(search: Search) -> bool:
    objective = search.spec.objective
    reads_plainly = objective.logic == RLTL and not objective.up_to and all(top_and_plain(objective.formula))
    is_asked = reads_plainly and _has_plain_reading(search)
    return _is_harder_than_one_threshold(search) and not is_asked and not _has_own_values(search)


def _has_own_values(search: Search) -> bool:
    return search.question.goal.is_gracious and not search.spec.asks_no_conduct


@Technique("cheaper", PlantSearch, applies=_has_plain_reading)
def ask_plain_reading(search: PlantSearch) -> None:
    """The least machine for plain LTL often gets the top rank too. Under `tolerant` that is a weaker demand, and under
    `rltl` it is one for most formulas once the value is known to be the top."""
    objective, known = search.spec.objective, search.known
    plain = search.spec.changed(objective=objective.under(LTL))

    def is_weaker() -> bool:
        asked = search.question
        value = known.values[0] if known.values and asked.fixed_rank is None else 0
        return implies_plain_reading(objective, max(value, asked.required))

    def note(plain_known: Knowledge) -> None:
        if plain_known.exists is not None:
            search.grader.plain_is_realizable = plain_known.exists

    _ask(search, plain, plain.objective.top, is_weaker, note)


@Technique("cheaper", PlantSearch, applies=_top_is_another_question)
def ask_top_rank(search: PlantSearch) -> None:
    """Until the game shows that the value is lower."""
    top = search.spec.objective.top

    def note(known: Knowledge) -> None:
        if known.exists and search.known.values is None:
            search.tell_top_value()

    _ask(search, search.spec, top, lambda: True, note, lambda: search.known.values in (None, [top]))


@Technique("cheaper", PlantSearch, applies=_is_harder_than_one_threshold, ready=is_solved_on_either_path)
def ask_value(search: PlantSearch) -> Knowledge | None:
    """Once the game is solved, the classical goal at a value below the top. A gracious goal may have a lower value
    than the plain chain, so the top waits for that too."""
    assert search.known.values
    (value,) = search.known.values
    if 0 < value < search.spec.objective.top + _has_own_values(search) and search.question.goal.adapts:
        return _ask(search, search.spec, value, lambda: True)
    return None


def _may_be_mended(search: Search) -> bool:
    return _applies(search) and search.question.goal.adapts and not search.question.overridable


def _value_is_not_enough(search: SignalSearch) -> bool:
    cheaper, known = ask_value.outcome(search), search.known
    found = cheaper and cheaper.machine
    return search.regions is not None and bool(found) and found.states < known.upper(search.method)


@Technique(
    "cheaper",
    SignalSearch,
    share=lambda search: _FOR_FLAWS[search.known.machine is not None],
    applies=_may_be_mended,
    ready=_value_is_not_enough,
)
def ask_more_than_value(search: SignalSearch) -> None:
    """Where a machine that enforces the value misses the goal, the search goes on with what its flaws teach."""
    from bounded.search.sat.sizes import try_each_size
    from bounded.search.techniques.co_buchi.conjuncts import Conjuncts, ConjunctView, conjuncts_of
    from bounded.search.techniques.co_buchi.flaws import Flaws, MissingPlay

    assert search.regions
    assert search.known.values
    spec, player, (value,) = search.spec, search.question.player, search.known.values
    search.regions.confirm()
    conjuncts = Conjuncts(spec, conjuncts_of(spec.objective.threshold(value, player)), lambda _: True)
    flaws = Flaws(search.regions)
    view = ConjunctView(spec, lambda each: conjuncts.violated(each) or flaws.violated(each), player, search.tuning)
    with contextlib.suppress(MissingPlay):
        try_each_size(search, view, search.solver, of_goal=False)


def _consider_once(search: SignalSearch, mended: Machine) -> None:
    """A prelude may lack a play that the goal asks for, which a second one would not mend."""
    search.consider(mended)
    search.refused = [machine for machine in search.refused if machine is not mended]


def _refused(search: SignalSearch) -> list[Machine]:
    """Those that could give a much smaller machine than is known."""
    return [machine for machine in search.refused if 2 * machine.states < search.known.upper(search.method)]


@Technique(
    "cheaper",
    SignalSearch,
    UPPER,
    share=lambda search: _FOR_A_PRELUDE[search.known.machine is not None],
    applies=_may_be_mended,
    ready=lambda search: search.regions is not None and bool(_refused(search)),
    wanted=lambda search: search.known.values != [search.spec.objective.top],  # there, one threshold says nearly all
)
def add_prelude(search: SignalSearch) -> None:
    from bounded.search.techniques.symbolic.prelude import with_prelude

    assert search.regions
    while machines := _refused(search):
        machine = machines[-1]
        assert isinstance(machine, DiagramMachine)
        if mended := with_prelude(machine.on(search.spec).finished(), search.symbolic.game.moves, search.regions):
            _consider_once(search, mended.quickly_merged())
        search.refused.remove(machine)
        effort.spend(effort.SLICE)  # so that it waits until there is another


def _ask(
    search: Search,
    spec: Spec,
    rank: int,
    bounds_carry_over: Callable[[], bool],
    note: Callable[[Knowledge], None] = lambda _: None,
    wanted: Callable[[], bool] = lambda: True,
) -> Knowledge:
    from bounded.search.plan import start_techniques  # which lists this one too

    method = evolve(search.method, explain=False, verdict_only=False, bare_verdict=False, allow_broken=True)
    known = Knowledge(evidence={})  # that of the verdict is the main search's business

    def take(news: Knowledge) -> None:
        note(known)
        if machine := news.machine:  # on a strand of its own, since the finder's may be dropped now
            search.scheduler.start(lambda: search.consider(machine), weight=lambda: _SHARES[bool(search.regions)])

    def has_better_bound() -> bool:
        """A certificate shows the value by a listed game, or by its machine."""
        can_be_told = not method.certify or search.known.evidence is not None or search.known.machine is not None
        return bool(known.exists) and known.lower > search.known.lower and can_be_told and bounds_carry_over()

    from bounded.certificates.evidence import evidence_of

    @functools.cache
    def game() -> dict[str, Any]:
        evidence = evidence_of(spec, cheaper.solved.checked(job.question).facts.witness)
        del evidence["format"], evidence["digest"]
        return {"plain": spec is not search.spec, "rank": rank, **evidence}

    def carry_over() -> None:
        size, refutation = known.lower - 1, known.refutation or {}
        search.prove(size, lambda: {**refutation, "threshold": game()})
        search.scheduler.start(carry_over, weight=_FOR_A_BOUND, ready=has_better_bound)

    job = Job(spec, Question(CLASSICAL, "own", search.question.player, rank), method)
    cheaper = search_for(job, known, take, search.scheduler, search.translator, is_auxiliary=True)
    if spec is search.spec:
        cheaper.checker = search.checker  # so that each automaton is built and confirmed once
    search.scheduler.start(carry_over, weight=_FOR_A_BOUND, ready=has_better_bound)
    start_techniques(
        cheaper, 1 if spec.objective.logic == LTL else _ROBUST_WEIGHT, lambda: wanted() and not known.settled(method)
    )
    return known
