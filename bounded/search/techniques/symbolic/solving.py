"""Solves a plant's game symbolically. That settles values, margins and whether a machine exists, at any size.

The verifier confirms the opponent's strategy before any machine is accepted, and before a certificate is written. A
bare verdict waits for it only within a bounded effort, since checking can cost ten times as much as solving.
"""

from typing import cast

from bounded.base.errors import InternalError
from bounded.certificates.checked_regions import CheckedRegions
from bounded.explain.properties import threshold_of
from bounded.games.symbolic.counter_machines import counter_machine
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.portfolio import SEARCHING
from bounded.search.job import Knowledge
from bounded.search.one_threshold import needs_game
from bounded.search.state import Search
from bounded.search.techniques.symbolic.forgetting import offer_machines
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import BROKEN, SYSTEM, TOLERANT, opponent_of

_HEAD_START = 400_000  # of the other techniques on a small plant, which they often settle at once
_FOR_A_VERDICT, _EASY_GAME = 200_000, 60_000  # effort
_MOST_COUNTER_STATES = 500
_PATIENCE = 5_000_000
_MEASURING = 2_000_000


def solve_symbolically(search: Search) -> None:
    is_waiting = search.is_listable and search.method.engine == "sat" and not search.is_wide
    while is_waiting and search.scheduler.spent < _HEAD_START:
        effort.spend(effort.SLICE)
    game = _solved(search)
    checked = CheckedRegions(game, search.question)
    news = _outlook(search, game)
    if news.obstruction:
        _report_lost(search, checked, news)
        return
    if search.question.goal.needs_summaries and (news.summaries is None or search.question.overridable):
        search.tell(Knowledge(values=news.values, margins=news.margins))
        return
    news.exists, news.phase = True, SEARCHING
    search.tell(news)
    search.regions = checked
    if search.method.certify:
        search.tell(Knowledge(symbolic_evidence=checked.evidence(_needs_players_strategy(search))))
    if (
        search.method.verdict_only
        and not search.method.certify
        and (search.method.bare_verdict or not search.is_listable)
    ):
        if allowance := _allowance(search):
            check = checked.confirm_player if search.method.bare_verdict else lambda: offer_machines(search, checked)
            effort.within(allowance, check)
        search.tell(Knowledge(is_decided=True))
        return
    while search.waiting:
        search.consider(search.waiting.pop())
    offer_machines(search, checked)


def measure(search: Search) -> None:
    """Lets the explicit techniques start if the plant reaches few enough observations. They leave the symbolic path
    some time first, since one step of theirs can be long on such a plant."""
    while not search.known.machine and search.known.exists is not False and search.scheduler.spent < _PATIENCE:
        effort.spend(effort.SLICE)
    search.is_listable = bool(effort.within(_MEASURING, search.spec.is_listable))


def _solved(search: Search) -> SymbolicGame:
    plant, question = cast(BooleanPlant, search.spec), search.question
    ranks = None if needs_game(search) else [question.required]
    game = SymbolicGame(plant, question.player, Skeletons(search.translator), ranks)
    search.has_product = True
    names = plant.objective.rank_names(question.player)
    required = max(question.required, _binds_hard(search)) if question.goal.adapts else plant.objective.top
    for rank in game.solve(required, question.goal.keeps_margin):
        if not search.is_auxiliary and search.known.phase != SEARCHING:
            search.tell(Knowledge(phase=f"solving the game for {names[rank]}", at_least=game.standing[0] or None))
    search.grader.follow_symbolic_path(game.product.ranking)
    return game


def _binds_hard(search: Search) -> bool:
    return bool(search.spec.objective.hard) and search.question.player == SYSTEM and not search.method.allow_broken


def _outlook(search: Search, game: SymbolicGame) -> Knowledge:
    (rank, margin), top, news = game.standing, search.spec.objective.top, Knowledge()
    if len(game.ranks) == top or rank == top or (rank == 0 and game.ranks[0] == 1):
        news.values, news.margins = [rank], None if margin is None else [margin]
    if rank == top and search.question.goal.needs_summaries:
        news.summaries = [1 << top]
    if rank == 0 and _binds_hard(search):
        news.obstruction = BROKEN
    elif rank < search.question.required:
        news.obstruction = "value"
    return news


def _needs_players_strategy(search: Search) -> bool:
    """Only under `tolerant` does a certificate state the value and the margin, which a resilient machine shows."""
    return search.spec.objective.logic == TOLERANT and not search.question.goal.keeps_margin


def _report_lost(search: Search, checked: CheckedRegions, news: Knowledge) -> None:
    news.exists = False
    if search.method.certify:
        news.symbolic_evidence = checked.evidence(search.spec.objective.logic == TOLERANT)
    if not search.is_auxiliary and (allowance := _allowance(search)):
        effort.within(allowance, checked.confirm)
        if not search.method.bare_verdict:
            news.counter_machine = effort.within(allowance, lambda: _counter_machine(search, checked))
    search.tell(news)


def _allowance(search: Search) -> float:
    """For what a verdict can do without. After a hard game, even the first step of that can take seconds."""
    if not search.method.verdict_only:
        return search.allowance() / 4
    return _FOR_A_VERDICT if search.scheduler.spent < _EASY_GAME + search.is_listable * 4 * _HEAD_START else 0


def _counter_machine(search: Search, checked: CheckedRegions) -> Machine | None:
    lost = checked.unreached[-1]
    if lost.margin is not None or not (
        found := counter_machine(checked.game, checked.opponent, lost, _MOST_COUNTER_STATES)
    ):
        return None
    machine, top = found.quickly_merged(), search.spec.objective.top
    if not all(threshold_of(search.spec, opponent_of(search.question.player), top + 1 - lost.rank).holds_from(machine)):
        raise InternalError("the verifier rejects a counter-strategy")
    return machine
