"""What a worker of `compare` does: the rows of one specification, whose game is solved once."""

import importlib
import os
import queue
import time
from typing import TYPE_CHECKING, Any

from bounded.api.long_operators import admitted
from bounded.api.rows import Entry, question_of
from bounded.base.limits import deep_recursion
from bounded.formats.loading import load_bytes
from bounded.runtime.workers import Send
from bounded.search.job import Job, Knowledge
from bounded.search.sharing import Answer, lower_bound_from, machines_from
from bounded.specs.question import GOALS, goals_for

if TYPE_CHECKING:
    from bounded.search.state import Games, Search


class Measures(dict[str, Any]):
    """A worker's message: some fields of the present row."""


@deep_recursion()
def answer_all(entry: Entry, send: Send, _: "queue.SimpleQueue[Any]") -> None:
    """In the worker: the specification, then for each column that applies the news of its search and None."""
    importlib.import_module("bounded.search.plan")  # so that no row is charged for loading it
    given = entry.content
    spec = admitted(
        load_bytes(given, entry.name, entry.reading) if isinstance(given, bytes) else given.within(entry.memory)
    )
    send(spec)
    games: Games = {}
    answers, logic = list(entry.answers), spec.objective.logic
    hints = machines_from(answers, spec)
    for column in entry.columns:
        if column[0] and GOALS[column[0]] not in goals_for(spec, entry.player):
            continue
        question = question_of(spec, column, entry.player)
        # A borrowed bound would come without its proof.
        known = Knowledge(lower=1 if entry.method.certify else lower_bound_from(answers, logic, question))
        send(known)
        _answer(Job(spec, question, entry.method, tuple(hints)), known, games, send)
        send(None)
        answers.append(Answer(logic, question, known.lower))
        hints += filter(None, [known.machine])


def _answer(job: Job, known: Knowledge, games: "Games", send: Send) -> None:
    """The sizes are sent as soon as they are known, since a limit may end the row at any time."""
    from bounded.games.solving import solve_explicitly
    from bounded.search.running import run_job

    spec, question, sent = job.spec, job.question, Measures()
    key = (question.player, question.fixed_rank is not None, question.goal.is_gracious)
    searches: list[Search] = []

    def report(news: Knowledge) -> None:
        sizes = Measures()
        for product in filter(None, (search.product for search in searches)):
            sizes |= {"game_bits": len(product.next), "automata_states": product.automata_states}
        if game := games.get(key):
            sizes |= {"game_nodes": game.size, "automata_states": sum(map(len, game.automata.values()))}
        if sizes != sent:
            sent.update(sizes)
            send(sizes)
        send(news)

    started = _cpu_seconds()
    run_job(job, known, report, games=games, on_start=searches.append)
    send(Measures(cpu_seconds=round(_cpu_seconds() - started, 3)))
    report(Knowledge())
    if known.exists and known.explicit_states is None and (key in games or spec.is_surely_listable):
        if key not in games:
            ranks = range(1, spec.objective.top + 1) if question.fixed_rank is not None else None
            games[key] = solve_explicitly(spec, question.player, ranks=ranks, goal=question.goal)
        report(Knowledge(explicit_states=games[key].machine(question).merged().states))


def _cpu_seconds() -> float:
    """With the solvers that have run in processes of their own."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
