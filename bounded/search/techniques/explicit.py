"""The explicit path: solves the game, and offers its strategy as a first machine.

That settles values, summaries and whether a machine exists, for every question. Nothing of it is believed: the verifier
derives the values and summaries again from the winning regions, and checks the opponent's strategy behind every "none".
The strategy meets the goal by construction, and merging states changes it only where it was unspecified. So there is
always an upper bound, and the search over sizes ends.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from bounded.explain.dilemma import dilemma_of
from bounded.games.listed import ListedGame
from bounded.games.solving import solve_explicitly
from bounded.machines.machine import Machine
from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import UPPER
from bounded.search.job import Knowledge
from bounded.search.state import ArenaSearch, PlantSearch, Search
from bounded.search.technique import Technique, is_solved, is_tuned
from bounded.specs.objective import BROKEN, SYSTEM
from bounded.specs.question import SPOILING

if TYPE_CHECKING:
    from bounded.verify.explicit.checked_game import CheckedNodes


def _is_of_use(search: Search) -> bool:
    """With a machine at the top value and for its own prefixes, one threshold is all that is left to ask."""
    known = search.known
    at_top = known.values == [search.spec.objective.top] and known.machine is not None and known.is_preferred
    is_met = at_top and search.question.is_met_by_top_rank(search.spec)
    return not is_met or search.method.certify or not is_tuned(search)


def _solve(search: Search) -> None:
    spec, question = search.spec, search.question
    if search.known.phase != SEARCHING:
        search.tell(Knowledge(phase="solving the game"))
    solved = listed_game(search)
    game = solved.checked(question)
    facts = game.facts
    news = Knowledge(values=solved.initial_values, margins=solved.initial_margins)
    if question.goal.needs_summaries:
        news.summaries = solved.initial_summaries
    if search.method.certify:
        from bounded.certificates.evidence import evidence_of

        news.evidence = evidence_of(spec, facts.witness)
    _find_obstruction(search, solved, game, news)
    news.exists, news.is_confirmed = news.obstruction is None, True
    if not news.exists:
        search.tell(news)
        return
    news.phase, news.conduct = SEARCHING, None if search.method.bare_verdict else solved.conduct()
    search.tell(news)
    if search.method.engine == "sat":
        search.aim_at(solved)
    search.solved, search.game = solved, game
    while search.waiting:
        search.consider(search.waiting.pop())


solve_arena = Technique("explicit", ArenaSearch, certified=True, essential=True)(_solve)
solve_plant = Technique(
    "explicit",
    PlantSearch,
    share=2,
    applies=lambda search: search.needs_game,
    wanted=_is_of_use,
    certified=True,
    essential=True,
)(_solve)


@Technique("explicit", Search, UPPER, share=4, ready=is_solved)
def offer_strategy(search: Search) -> None:
    search.offer_explicit(search.solved.machine(search.question))


def listed_game(search: Search) -> ListedGame:
    """A fixed rank may be one that is won everywhere and so would be left out."""
    spec, player, all_ranks = search.spec, search.question.player, search.question.fixed_rank is not None
    goal = search.question.goal
    if (key := (player, all_ranks, goal.is_gracious)) not in search.games:
        ranks = range(1, spec.objective.top + 1) if all_ranks else None
        search.games[key] = solve_explicitly(spec, player, search.translator, ranks, goal)
    return search.games[key]


def _find_obstruction(search: Search, solved: ListedGame, game: CheckedNodes, news: Knowledge) -> None:
    def counter_machine(rank: int) -> Machine:
        return game.verified_counter_machine(solved.counter_machine(rank).quickly_merged(), rank)

    question, method = search.question, search.method
    least = min(solved.initial_values)
    if least == 0 and search.spec.objective.hard and question.player == SYSTEM and not method.allow_broken:
        news.obstruction, news.counter_machine = BROKEN, counter_machine(1)
    elif least < question.required and question.goal.is_gracious:
        game.least_value()
        news.spoiling = solved.spoiling() if question.required >= question.floor else None
        news.obstruction = SPOILING if news.spoiling else "value"
        if not news.spoiling and game.facts.plain_value[solved.starts].min() < question.required:
            news.counter_machine = counter_machine(question.required)
    elif least < question.required:
        news.obstruction, news.counter_machine = "value", counter_machine(question.required)
    elif question.goal.best_summary_always and (obstruction := solved.obstruction(question.prefixes)):
        defeat = solved.defeat(question.prefixes, obstruction)
        game.confirm_defeat(defeat)
        news.obstruction = obstruction
        if method.explain:
            news.dilemma = dilemma_of(solved, question.prefixes, defeat)
        if news.evidence:
            news.evidence["trap"] = defeat
