"""The search for short lists of rules."""

import pytest
from support import EXAMPLES
from support.judging import failure

import bounded
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.off_model.total import TABLE, total
from bounded.rules.finding import rulebook_of
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge, Method, translator_named
from bounded.search.running import run_job
from bounded.search.state import search_for
from bounded.search.techniques.rules.schedule import RuleSearch
from bounded.search.techniques.rules.vocabulary import COARSE, Vocabulary
from bounded.search.techniques.symbolic.solving import solve_with_physics
from bounded.search.tuning import Tuning
from bounded.specs.question import ask

KILN = """
inputs: draught
outputs: burner, vent
state: heat: 0..30 := 12
next: heat := max(0, min(30, heat + (burner & !draught') - vent))
hard: G heat < 30, G !(burner & vent)
assume: G F !draught
guarantee: G F heat >= 23, G F heat <= 7
"""
ECHO = "inputs: a\noutputs: b\nstate: s := false\nnext: s := !s\nguarantee: G (a <-> b')\n"
MAZE = """
outputs: step: {stay, north, south, east, west}
state: x: 0..6 := 0, y: 0..6 := 0
define: to_x := x + (step = east) - (step = west), to_y := y + (step = north) - (step = south)
system: to_x in 0..6 & to_y in 0..6 & (to_x % 2 = 0 | to_y = (5 * to_x + 1) % 7)
next: x := to_x, y := to_y
guarantee: G F (x = 6 & y = 3)
"""


def first_found(spec, states, solving=0, **question):
    """The first law of at most so many states, as if `solving` had been the effort of the game."""
    job = Job(spec, ask(spec, **question), Method(max_states=states))
    search = search_for(job, Knowledge(), lambda _: None, Scheduler(), translator_named("builtin"))
    search.symbolic = solve_symbolically(spec, goal=job.question.goal, all_margins=True)
    search.regions = search.symbolic.checked_regions(job.question)
    search.spent[solve_with_physics] = solving
    return next(RuleSearch(search).laws(), None)


def assert_right(spec, found, **question):
    """By the other path."""
    asked = ask(spec, **question)
    assert failure(solve_explicitly(spec, "system", goal=asked.goal), found.draft.machine(), asked) is None


@pytest.mark.parametrize("prefixes", ["own", "all"])
@pytest.mark.parametrize("goal", ["classical", "adaptive", "resilient", "dependable", "strong", "strong-at-start"])
def test_each_goal_gets_a_law(goal, prefixes):
    spec = bounded.loads(KILN)
    found = first_found(spec, 2, goal=goal, prefixes=prefixes)
    assert found.draft.states == 2
    assert_right(spec, found, goal=goal, prefixes=prefixes)


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_variants_of_stored_plays_defeat_no_right_law(prefixes):
    spec = bounded.loads(KILN)
    assert_right(spec, first_found(spec, 2, solving=4_000_000, prefixes=prefixes), prefixes=prefixes)


def test_the_law_has_the_fewest_conditions():
    """It must turn round at both ends."""
    found = first_found(bounded.loads(KILN), 2)
    assert found.law.conditions == 2
    assert sum("heat <" in line for line in found.words.lines(found.law)) == 2


def test_no_law_is_found_where_no_machine_is_that_small():
    assert first_found(bounded.loads(ECHO), 1) is None


def test_a_move_may_be_safe_only_after_some_past():
    spec = bounded.loads(ECHO)
    assert_right(spec, first_found(spec, 2))


def test_a_memory_is_an_ordinary_condition():
    spec = bounded.loads(f"{KILN}memory: cooling := false\nnext: cooling := heat >= 23 | cooling & heat > 7\n")
    found = first_found(spec, 1)
    assert any("cooling" in line for line in found.words.lines(found.law))
    assert_right(spec, found)


def test_a_rule_may_head_for_a_goal():
    spec = bounded.loads(MAZE)
    found = first_found(spec, 1)
    assert list(found.words.lines(found.law)) == ["step := <towards x = 6 & y = 3>"]
    assert_right(spec, found)


def test_the_coarse_bounds_are_those_that_the_model_singles_out():
    conditions = Vocabulary(bounded.loads(KILN).model).conditions()
    coarse = {condition.text for grade, condition in conditions if grade <= COARSE}
    assert coarse == {"heat < 1", "heat < 8", "heat < 23", "heat < 30"}


def test_the_search_ends_with_a_machine_from_rules():
    spec, known = bounded.load(EXAMPLES / "tanks.plant", params={"FULL": 30}), Knowledge()
    tuning = Tuning(only=frozenset({"symbolic", "rules"}), effort_until_rules=0)
    run_job(Job(spec, ask(spec), Method(tuning=tuning)), known, lambda _: None)
    assert known.machine.states == 1


def test_a_lift_sweeps_with_two_states_and_a_short_table():
    spec = bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 8})
    found = first_found(spec, 2)
    assert found.draft.states == 2 and found.law.rules <= 8 and found.law.conditions <= 4
    book = rulebook_of(total(found.draft.machine(), TABLE))
    texts = [row.when for row in book.rows]
    assert "waiting[floor]" in " ".join(texts) and "any(waiting)" in " ".join(texts)
    assert book.count <= 13 and max(map(len, texts)) < 100


def test_a_definition_is_a_coarse_condition():
    spec = bounded.loads(MAZE + "define: far := x + 2 * y > 9")
    assert "far" in [text for grade, (text, _) in Vocabulary(spec.model).conditions() if grade <= COARSE]


def test_a_slugs_file_gets_a_law():
    moves = "[SYS_TRANS]\nx' <= x + 1\nx <= x' + 1\n[SYS_LIVENESS]\nx = 2\nx = 17\n"
    spec = bounded.loads(f"[INPUT]\na\n[OUTPUT]\nx: 0...20\n[SYS_INIT]\nx = 0\n{moves}", format="structuredslugs")
    assert_right(spec, first_found(spec, 2))
