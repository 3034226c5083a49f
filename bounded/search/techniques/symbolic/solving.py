"""Solves a plant's game symbolically. That settles values, margins and whether a machine exists, at any size.

The verifier confirms the opponent's strategy before any machine is accepted, and before a certificate is written. For
a verdict without a machine, see `search/verdicts.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from bounded.games.solving import may_be_listed, solve_symbolically
from bounded.games.symbolic.skeletons import Skeletons
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import LOWER
from bounded.search.job import Knowledge
from bounded.search.one_threshold import has_wide_tree, verified_counter_machine
from bounded.search.state import PhysicsSearch, PlantSearch, Search, SignalSearch
from bounded.search.technique import Technique, is_tuned
from bounded.search.techniques.symbolic.reducing import is_gaining
from bounded.search.verdicts import check_claim
from bounded.specs.objective import BROKEN, LTL, SYSTEM, TOLERANT
from bounded.specs.question import CONFLICT, SPOILING, STARVATION

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.games.symbolic.solved import SymbolicSolution
    from bounded.verify.symbolic.checked_game import CheckedRegions

T = TypeVar("T")

_SHARE, _UNLESS_LEADING, _ON_WIDE_FORMULAS = 16, 1.6, 48
_WHILE_GAINING = 32
_WIDE = 12  # temporal subformulas, from which the automata are likely to be large
_HEAD_START = 400_000  # of the other techniques on a small plant, which they often settle at once
_EXPLICIT_CHANCE, _OVERDUE, _ONCE_OVERDUE = 1_500_000, 3_000_000, 4
_FOR_A_VERDICT, _EASY_GAME = 200_000, 120_000  # effort
_MOST_COUNTER_STATES = 500
_FOR_EXISTENCE = 4  # the share for its proof, beside the search for a machine
_PATIENCE = 5_000_000


def _applies(search: PlantSearch) -> bool:
    is_wanted = search.method.engine == "symbolic" or is_tuned(search)
    return is_wanted and (not search.is_auxiliary or search.spec.objective.logic == LTL)  # else the main one solves it


def _is_of_use(search: SignalSearch) -> bool:
    return not (search.game and search.known.machine and not search.regions)


def _is_wide(search: PlantSearch) -> bool:
    return search.spec.objective.width > _WIDE


def _share(search: PlantSearch, is_spare: bool = False) -> float:
    """It is the likeliest to give a first machine, and the least likely to give the last. It translates no better than
    the others, and while a verdict on one threshold is open, the explicit path may well find that early."""
    may_lead = search.product is not None or _is_wide(search) or not is_listable(search)
    is_late = search.scheduler.spent > _EXPLICIT_CHANCE and not has_wide_tree(search)
    is_promising = search.product is not None and (search.needs_game or search.regions is not None or is_late)
    if search.known.machine or is_spare or not may_lead:
        return _UNLESS_LEADING / (1 + search.is_auxiliary)
    return (_ON_WIDE_FORMULAS if _is_wide(search) and is_promising else _SHARE) / (1 + search.is_auxiliary)


def _share_with_physics(search: PhysicsSearch) -> float:
    """Windows and rules have large shares, and may take far longer to reach a small machine."""
    return _WHILE_GAINING if is_gaining(search) else _share(search)


def _share_over_signals(search: SignalSearch) -> float:
    """Two workers need not both solve one threshold. And while a robust game drags on, or its strategy for the top
    value does, a cheaper question is the likelier to give a machine."""
    share = _share(search, is_spare=search.scheduler.only_side() == LOWER and not search.needs_game)
    objective = search.spec.objective
    if objective.logic == LTL or search.method.verdict_only or solve_over_signals.spent(search) <= _OVERDUE:
        return share
    if not search.regions:
        return min(share, _ONCE_OVERDUE)
    return min(share, _SHARE) if search.known.values == [objective.top] else share


def _solve(search: PlantSearch) -> None:
    is_waiting = is_listable(search) and search.method.engine == "sat" and not _is_wide(search)
    while is_waiting and search.scheduler.spent < _HEAD_START:
        effort.spend(effort.SLICE)
    search.symbolic = solution = _solved(search)
    checked = solution.checked_regions(search.question)
    news = _outlook(search, solution.game)
    if search.question.goal.needs_summaries and not news.obstruction:
        _summarise(search, news)
    if news.obstruction:
        _report_lost(search, checked, news)
        return
    method, news.claim = search.method, True
    is_all = method.verdict_only and not method.certify
    is_all &= method.bare_verdict or bool(method.max_states) or not is_listable(search)
    if is_all or method.must_check:
        check_claim(search, news, lambda: _confirm_won(search, checked))
    news.exists, news.phase = True, SEARCHING
    news.conduct = None if method.bare_verdict else solution.conduct()
    search.tell(news)
    if not method.verdict_only:
        checked.plain.forbidden()  # else each technique that waits for the regions would work this out for itself
    if isinstance(search, SignalSearch) and search.needs_game and not is_all:  # machines are judged on these
        solution.game.moves.reordering.prepare([rung.region for rung in checked.demanded])
    search.regions = checked
    if method.certify and not search.is_auxiliary:
        from bounded.certificates.evidence import symbolic_evidence_of

        evidence = symbolic_evidence_of(solution, checked, _needs_players_strategy(search))
        search.tell(Knowledge(symbolic_evidence=evidence))
        if search.question.goal.best_summary_always:
            prove = partial(_prove_existence, search, checked, evidence)
            if method.bare_verdict:
                prove()
                return
            search.scheduler.start(prove, weight=_FOR_EXISTENCE, wanted=lambda: not search.known.machine)
    from bounded.search.techniques.symbolic.forgetting import offer_machines

    if is_all:
        if not method.bare_verdict:
            _as_an_extra(search, lambda: offer_machines(search, checked))
        search.tell(Knowledge(is_decided=True))
        return
    while search.waiting:
        search.consider(search.waiting.pop())
    offer_machines(search, checked)


solve_over_signals = Technique(
    "symbolic",
    SignalSearch,
    share=_share_over_signals,
    applies=_applies,
    wanted=_is_of_use,
    lists=False,
    certified=True,
)(_solve)
# With physics, a machine of the environment names each observation, so it is explicit by nature.
solve_with_physics = Technique(
    "symbolic",
    PhysicsSearch,
    share=_share_with_physics,
    applies=lambda search: _applies(search) and search.question.player == SYSTEM,
    lists=False,
    certified=True,
)(_solve)


def is_listable(search: Search) -> bool:
    """Whether the techniques that list states may run: they stand a chance, or nothing else does."""
    is_left_to_them = search.is_auxiliary or not solve_with_physics.takes_part(search)
    return search.is_surely_listable or is_left_to_them or bool(measure.outcome(search))


@Technique(
    "symbolic",
    PhysicsSearch,
    share=0.5,
    applies=lambda search: not is_listable(search) and search.method.engine == "sat",
    lists=False,
    essential=True,
)
def measure(search: PhysicsSearch) -> bool:
    """Whether the plant reaches few enough observations to list them. The techniques that do so leave the symbolic path
    some time first, since one step of theirs can be long on such a plant."""
    while not search.known.machine and search.known.exists is not False and search.scheduler.spent < _PATIENCE:
        effort.spend(effort.SLICE)
    return may_be_listed(search.spec)


def _solved(search: PlantSearch) -> SymbolicSolution:
    plant, question = search.spec, search.question

    def tell(game: SymbolicGame, rank: int) -> None:
        search.product = game.product
        if not search.is_auxiliary and search.known.phase != SEARCHING:
            name = plant.objective.rank_names(question.player)[rank]
            search.tell(Knowledge(phase=f"solving the game for {name}", at_least=game.standing[0] or None))

    solution = solve_symbolically(
        plant,
        question.player,
        Skeletons(search.translator),
        ranks=None if search.needs_game else [question.required],
        required=max(question.required, _binds_hard(search)) if question.goal.adapts else plant.objective.top,
        all_margins=question.goal.keeps_margin,
        on_rank=tell,
        goal=question.goal,
    )
    solution.advise(search.checker)
    return solution


def _binds_hard(search: PlantSearch) -> bool:
    return bool(search.spec.objective.hard) and search.question.player == SYSTEM and not search.method.allow_broken


def _outlook(search: PlantSearch, game: SymbolicGame) -> Knowledge:
    (rank, margin), top, news = game.standing, search.spec.objective.top, Knowledge()
    if len(game.ranks) == top or rank == top or (rank == 0 and game.ranks[0] == 1):
        news.values, news.margins = [rank], None if margin is None else [margin]
    if rank == top and search.question.goal.needs_summaries:
        news.summaries = [1 << top]
    if rank == 0 and _binds_hard(search):
        news.obstruction = BROKEN
    elif rank < search.question.required:
        news.obstruction = SPOILING if game.can_only_spoil else "value"
    return news


def _summarise(search: PlantSearch, news: Knowledge) -> None:
    """Each result is told at once, since a limit may end the work on the next."""
    solution, question = search.symbolic, search.question
    search.tell(Knowledge(values=news.values, margins=news.margins, summaries=news.summaries))
    news.summaries = solution.initial_summaries
    search.tell(Knowledge(summaries=news.summaries))
    if question.goal.best_summary_always:
        news.obstruction = solution.obstruction(question.prefixes)


def _needs_players_strategy(search: PlantSearch) -> bool:
    """Only under `tolerant` does a certificate state the value and the margin, which a resilient machine shows."""
    return search.spec.objective.logic == TOLERANT and not search.question.goal.keeps_margin


def _prove_existence(search: PlantSearch, checked: CheckedRegions, evidence: dict[str, Any]) -> None:
    """For a search that ends before it has a machine."""
    from bounded.certificates.evidence import winning_strategy_of

    evidence = evidence | {"winning": winning_strategy_of(search.symbolic, checked)}
    search.tell(Knowledge(symbolic_evidence=evidence, is_confirmed=True, is_decided=search.method.bare_verdict or None))


def _confirm_won(search: PlantSearch, checked: CheckedRegions) -> None:
    search.symbolic.confirm_player(checked)
    checked.confirm()


def _report_lost(search: PlantSearch, checked: CheckedRegions, news: Knowledge) -> None:
    news.claim = False
    if news.obstruction == SPOILING and not search.method.bare_verdict:
        news.spoiling = search.symbolic.spoiling()
    solution, is_dilemma = search.symbolic, news.obstruction in (CONFLICT, STARVATION)
    if search.method.certify and not search.is_auxiliary:
        from bounded.certificates.evidence import symbolic_evidence_of

        with_player = search.spec.objective.logic == TOLERANT
        news.symbolic_evidence = symbolic_evidence_of(solution, checked, with_player, news.obstruction)
    check_claim(search, news, partial(solution.confirm_obstruction, checked) if is_dilemma else checked.confirm)
    if search.known.is_confirmed and not (search.method.bare_verdict or search.is_auxiliary):
        from bounded.explain.slips import dilemma_if_easy

        with search.scheduler.alone():
            if not is_dilemma:
                news.counter_machine = _as_an_extra(search, lambda: _counter_machine(search, checked))
            elif search.method.explain:
                news.dilemma = dilemma_if_easy(solution, search.question.prefixes)
    news.exists = False
    search.tell(news)


def _as_an_extra(search: PlantSearch, work: Callable[[], T]) -> T | None:
    """For what a verdict can do without. After a hard game, even the first step of that can take seconds."""
    if not search.method.verdict_only:
        return effort.within(search.allowance() / 4, work)
    is_easy = search.scheduler.spent < _EASY_GAME + is_listable(search) * 4 * _HEAD_START
    return effort.within(_FOR_A_VERDICT, work) if is_easy else None


def _counter_machine(search: PlantSearch, checked: CheckedRegions) -> Machine | None:
    found = search.symbolic.counter_machine(checked, _MOST_COUNTER_STATES)
    return found and verified_counter_machine(search, found.quickly_merged(), checked.unreached[-1].rank)
