"""The goal `dependable` on the explicit path: what it tells, its shortcuts, and preferences that do not fit."""

import json

import pytest
from support import ROOT, cli, saved, synthesize
from support.brute_force import answer, only
from support.judging import failure

import bounded
from bounded.games.solving import solve_explicitly
from bounded.specs.conduct import SetAside, Spoiling, ViolationBound
from bounded.specs.question import DEPENDABLE, ask
from bounded.specs.watched import HOLDING

STORED = ROOT / "tests/stored"
BILGE = (STORED / "bilge.plant").read_text()
MOTOR = "inputs: request\noutputs: motor\nguarantee: G (request -> F motor)\nprefer: !motor\n"


def solved(text):
    return solve_explicitly(bounded.loads(text), "system", goal=DEPENDABLE)


def outputs(machine, name, observations):
    return [machine.step(observation).outputs[name] for observation in observations]


def test_bounds_and_what_is_set_aside():
    """A leak at level 2 leaves level 3, and then the pump takes a step to level 2, and another to level 1."""
    conduct = solved(BILGE).conduct()
    assert conduct.bounds == (ViolationBound("G (level < 2)", 0, 2),)
    assert conduct.set_aside == (SetAside("!test", "G F test"),)


def test_the_assumption_that_would_be_blocked_is_named():
    text = (STORED / "shut.game").read_text()
    assert solved(text).spoiling() == Spoiling("G F fed", ("shut",), ("shut",))
    assert solved(text.replace("assume:", "assume: G F !jam\nassume:")).spoiling().assumption == "G F fed"
    assert solved(text.replace("G !jam", "G F !jam")).spoiling() is None


def test_an_assumption_can_need_a_departure():
    text = "inputs: fed\noutputs: open\nenvironment: !open -> !fed'\nassume: G F fed\nguarantee: G F fed\nprefer: !open"
    assert solved(text).conduct().set_aside == (SetAside("!open", "G F fed"),)


@pytest.mark.parametrize("options", [{}, {"engine": "explicit"}, {"encoding": "plain"}], ids=str)
def test_a_preference_that_is_set_aside_is_still_followed(options):
    """A later one that would fit alone does not get its way."""
    machine = synthesize(bounded.loads(MOTOR + "prefer: motor\n"), **options).machine
    requests = [{"request": request} for request in (False, False, True, False, False, False)]
    motor = outputs(machine, "motor", requests)
    assert (any(motor[:2]), sum(motor[2:])) == (False, 1)


def test_minimal_is_claimed_only_without_a_preference_that_does_not_fit():
    """One state could keep the motor on. To wait for the second request takes more."""
    spec = bounded.loads(MOTOR.replace("request -> F", "request & X request -> X F"))
    result = answer(spec, ask(spec, "dependable"), certify=True, tuning=only("exact"))
    assert (result.status, result.lower_bound) == ("found", 1)
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds


def test_the_gap_between_the_bounds_is_explained(tmp_path):
    path = saved(tmp_path, "motor.plant", MOTOR.replace("request -> F", "request & X request -> X F"))
    for limit, code in (((), 0), (("--max-states", 1), 3)):
        outcome = cli("synth", path, "--jobs", 1, *limit)
        assert outcome.code == code
        assert "only the preferences that fit count for a lower bound" in outcome.out


@pytest.mark.parametrize(("hard", "is_joint"), [("G (r -> !e)", True), ("G (r -> !(c & d))", False)])
def test_many_guarantees_are_counted_as_one_only_where_none_need_fail(hard, is_joint):
    head = f"logic: tolerant\ninputs: r\noutputs: a, b, c, d, e\nhard: {hard}\nassume: G !r\n"
    game = solved(head + "guarantee: G a & G b & G c & G d")
    assert game.dependable.is_joint == is_joint
    asked = ask(game.spec, "dependable")
    assert failure(game, game.machine(asked), asked) is None
    assert [bound.after_fault for bound in game.conduct().bounds] == [0] * 4
    careless = synthesize(bounded.loads(head.replace(hard, f"{hard} & G (r -> !c)") + "guarantee: G (a & b & c & d)"))
    assert not bounded.check(game.spec, careless.strategy, goal="dependable").holds


def test_assumptions_beyond_the_outputs_reach_cost_nothing():
    assert HOLDING not in solved(BILGE).game.automata
    assert HOLDING in solved(BILGE.replace("G !leak", "G !leak, G F level = 0")).game.automata


@pytest.mark.parametrize("up_to", ["fails", "nominal", "transient"])
def test_a_cut_chain(up_to):
    spec = bounded.loads(BILGE, up_to=up_to)
    result = answer(spec, ask(spec, "dependable"), certify=True, tuning=only("exact"))
    assert (result.status, result.value) == ("minimal", {"start": up_to})
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
