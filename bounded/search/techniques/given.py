"""Machines from elsewhere: the user's, and those for related questions. Each is verified."""

from attrs import evolve

from bounded.search.job import Knowledge
from bounded.search.state import Search
from bounded.search.technique import Technique, is_solved_on_either_path
from bounded.verify.witness import Rejected

_SHARE = 8


@Technique("given", Search, share=_SHARE, lists=False, essential=True)
def try_hints(search: Search) -> None:
    hints, search.waiting = search.waiting, []
    for hint in sorted(hints, key=lambda machine: machine.states):
        search.consider(hint)


@Technique("given", Search, share=_SHARE, applies=lambda search: search.start is not None, lists=False, essential=True)
def try_start(search: Search) -> None:
    assert search.start
    try:
        refusal = search.consider(search.start)
    except Rejected as flaw:
        refusal = str(flaw)
    if refusal:
        search.tell(Knowledge(start_refused=refusal))


try_start_on_game = evolve(try_start, ready=is_solved_on_either_path)  # which may be needed to judge it
