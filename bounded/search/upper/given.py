"""Machines from elsewhere: the user's, and those found for related questions. Each is verified like any other."""

from bounded.search.job import Knowledge
from bounded.search.state import Search
from bounded.verify.witness import Rejected


def try_hints(search: Search) -> None:
    hints, search.waiting = search.waiting, []
    for hint in sorted(hints, key=lambda machine: machine.states):
        search.consider(hint)


def try_start(search: Search) -> None:
    """Run once at the start, and once more on the solved game."""
    assert search.start
    try:
        refusal = search.consider(search.start)
    except Rejected as flaw:
        refusal = str(flaw)
    if refusal:
        search.tell(Knowledge(start_refused=refusal))
