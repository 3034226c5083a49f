"""A verdict without a machine is checked, or is said not to be."""

import math

import pytest
from support import cli, saved, synthesize

import bounded
from bounded.base.errors import InternalError
from bounded.base.settings import SETTINGS
from bounded.games.symbolic.stages import Stages

CLIENTS = range(12)


def arbiter(is_won):
    lines = [f"inputs: {', '.join(f'r{i}' for i in CLIENTS)}", f"outputs: {', '.join(f'g{i}' for i in CLIENTS)}"]
    lines += [f"guarantee: G (r{i} -> F g{i}) & G (g{i} & !r{i} -> F !g{i})" for i in CLIENTS]
    lines += [f"guarantee: G !(g{i} & g{j})" for i in CLIENTS for j in range(i)]
    lines += [f"assume: G F (r{i} & X !r{i})" for i in CLIENTS if not is_won]
    lines += ["guarantee: F G (r0 -> !g1 & X !g1 & X X !g1) & G F (g1 & r0)"] * (not is_won)
    return "\n".join(["logic: ltl", *lines, ""])


@pytest.mark.parametrize("is_won", [True, False])
def test_an_unchecked_verdict_is_flagged_off_standard_output(is_won, tmp_path, monkeypatch):
    command = ["synth", saved(tmp_path, "arbiter.rltl", arbiter(is_won)), "--realizability", "--engine", "symbolic"]
    command += ["--jobs", 1]
    expected = (0, "REALIZABLE\n") if is_won else (1, "UNREALIZABLE\n")
    monkeypatch.setattr(SETTINGS, "effort_for_a_check", math.inf)
    assert cli(*command) == (*expected, "")
    monkeypatch.setattr(SETTINGS, "effort_for_a_check", -math.inf)
    code, out, err = cli(*command)
    assert (code, out) == expected
    assert "this verdict was not checked" in err
    assert cli(*command, "--verify") == (*expected, "")
    assert cli(*command, "--quiet") == (expected[0], "", "")


def test_the_result_says_whether_it_was_checked(monkeypatch):
    monkeypatch.setattr(SETTINGS, "effort_for_a_check", -math.inf)
    for verify in (False, True):
        result = synthesize(bounded.loads(arbiter(False)), realizability=True, engine="symbolic", verify=verify)
        assert (result.status, result.to_json()["checked"]) == ("none", verify)


@pytest.mark.parametrize("is_won", [True, False])
def test_the_check_catches_a_wrong_solver(is_won, monkeypatch):
    solve = Stages.solve

    def solve_another_game(stages, task, *more):
        lost = task.condition & ~task.condition
        return solve(stages, task._replace(condition=lost if is_won else ~lost), *more)

    monkeypatch.setattr(Stages, "solve", solve_another_game)
    formula = "G (r -> F g)" if is_won else "G F (r & g)"
    with pytest.raises(InternalError, match="the verifier rejects"):
        cli("synth", "-f", formula, "--ins", "r", "--outs", "g", "--realizability", "--engine", "symbolic")


def test_the_verdict_comes_before_its_check():
    verdicts = []
    result = synthesize(bounded.loads(arbiter(False)), engine="symbolic", progress=lambda p: verdicts.append(p.exists))
    assert result.checked
    assert verdicts[-3:] == [False] * 3  # the claim, its confirmation, and the end
