"""The search on windows of a symbolic game."""

import pytest
from support import EXAMPLES
from support.judging import failure

import bounded
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.techniques.windows.positions import Positions
from bounded.search.techniques.windows.view import TooLarge, WindowView
from bounded.search.tuning import Tuning
from bounded.specs.question import ask
from solver_backends import open_solver


def positions_of(spec):
    solved = solve_symbolically(spec)
    return Positions(solved.game, solved.checked(ask(spec, "resilient")))


def test_a_rejected_play_is_forbidden_without_a_larger_window():
    spec = bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 2})
    positions, problems = positions_of(spec), []
    view = WindowView(positions, positions.observed)
    genuine = view.problem
    view.problem = lambda: problems.append(genuine()) or problems[-1]
    machine = decide(view, 2, open_solver, Tuning(eager_clauses=10**6))
    assert failure(solve_explicitly(spec, "system"), machine, ask(spec, "resilient")) is None
    assert any(problem.continues for problem in problems)


def test_a_window_may_have_no_step():
    """An observation with too many safe outputs is left out, and here that is the first."""
    physics = "inputs: a\noutputs: o: 0..511\nstate: s := false\nnext: s := a\n"
    positions = positions_of(bounded.loads(f"{physics}guarantee: G F o = 1\nguarantee: G F o = 2\n"))
    view = WindowView(positions, positions.observed)
    assert not view.problem().steps
    with pytest.raises(TooLarge):
        decide(view, 1, open_solver, Tuning())


def test_a_move_that_is_safe_only_after_a_fault_is_not_ruled_out():
    text = """inputs: a
outputs: alarm
state: on := true
next: on := on
assume: G (a -> X !a)
hard: !alarm & X !alarm & G (X X alarm <-> a & X a)
guarantee: G F on
"""
    spec = bounded.loads(text, format="plant")
    positions = positions_of(spec)
    machine = decide(WindowView(positions, positions.observed), 3, open_solver, Tuning())
    assert not isinstance(machine, Refuted)
    assert failure(solve_explicitly(spec, "system"), machine, ask(spec, "resilient")) is None
