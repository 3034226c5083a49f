"""Solves the game. That settles values, summaries and whether a machine exists, for every question.

It is right because nothing of it is believed: the verifier derives the values and summaries again from the winning
regions, and checks the opponent's strategy behind every "none".
"""

from bounded.certificates.checked_game import CheckedGame
from bounded.certificates.evidence import evidence_of
from bounded.explain.dilemma import dilemma_of
from bounded.games.solving import solve_explicitly
from bounded.runtime.portfolio import SEARCHING
from bounded.search.job import Knowledge
from bounded.search.state import Search
from bounded.specs.objective import BROKEN, SYSTEM
from bounded.verify.explicit.defeat import check_defeat


def solve_game(search: Search) -> None:
    spec, question = search.spec, search.question
    if search.known.phase != SEARCHING:
        search.tell(Knowledge(phase="solving the game"))
    game = search.game = checked_game(search)
    facts = game.facts(question.goal.needs_summaries)
    news = Knowledge(values=game.solved.initial_values, margins=game.solved.initial_margins)
    if question.goal.needs_summaries:
        news.summaries = game.solved.initial_summaries
    if search.method.certify:
        news.evidence = evidence_of(spec, facts.witness)
    _find_obstruction(search, news)
    news.exists = news.obstruction is None
    if not news.exists:
        search.tell(news)
        return
    news.phase = SEARCHING
    search.tell(news)
    if search.method.engine == "sat":
        search.goal = game.solved.goal_game(question)
    search.is_solved = True
    while search.waiting:
        search.consider(search.waiting.pop())


def checked_game(search: Search) -> CheckedGame:
    """A fixed rank may be one that is won everywhere and so would be left out."""
    spec, player, all_ranks = search.spec, search.question.player, search.question.fixed_rank is not None
    if (player, all_ranks) not in search.games:
        ranks = range(1, spec.objective.top + 1) if all_ranks else None
        search.games[player, all_ranks] = CheckedGame(solve_explicitly(spec, player, search.translator, ranks))
    return search.games[player, all_ranks]


def _find_obstruction(search: Search, news: Knowledge) -> None:
    game, question, method = search.game, search.question, search.method
    least = min(game.solved.initial_values)
    if least == 0 and search.spec.objective.hard and question.player == SYSTEM and not method.allow_broken:
        news.obstruction, news.counter_machine = BROKEN, game.counter_machine(1)
    elif least < question.required:
        news.obstruction, news.counter_machine = "value", game.counter_machine(question.required)
    elif question.goal.best_summary_always and (obstruction := game.solved.obstruction(question.prefixes)):
        defeat = game.solved.defeat(question.prefixes, obstruction)
        check_defeat(game.facts(True), defeat, question.prefixes == "own")
        news.obstruction = obstruction
        if method.explain:
            news.dilemma = dilemma_of(game.solved, question.prefixes, defeat)
        if news.evidence:
            news.evidence["trap"] = defeat
