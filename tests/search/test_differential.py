"""Independent ways to the same answer, on seeded random inputs."""

import collections
import json

import hypothesis
import pytest
from support import COLUMNS, cases, generators, question
from support.brute_force import all_machines, all_signal_machines, answer
from support.judging import failure

import bounded
from bounded.games.solving import solve_explicitly
from bounded.search.tuning import Tuning
from bounded.specs.question import ask, goals_for
from bounded.verify.explicit.closed_loop import ClosedLoop

EXACT = frozenset({"exact"})
FORCED = {
    "lazy": Tuning(EXACT, eager_clauses=0, patience=float("inf")),
    "eager": Tuning(EXACT, eager_clauses=float("inf")),
    "counters": Tuning(EXACT, eager_clauses=float("inf"), marks_per_counter=0),
    "windows": Tuning(EXACT, first_window=1),
    "no symmetry, late annotations": Tuning(EXACT, break_symmetry=False, eager_clauses=0, patience=3),
    "sampled inputs": Tuning(EXACT, all_inputs_up_to=0),
    "all": Tuning(cliques_from=1),
}


def assert_all_agree(spec, asked, tally):
    """The tally counts, for each way to the answer, the comparisons that were made and those dropped for time."""

    def counted(name, **method):
        result = answer(spec, asked, **method)
        tally[name, "made" if result else "dropped"] += 1
        return result

    plain, explicit = counted("plain", encoding="plain"), counted("explicit", engine="explicit")
    if not plain or not explicit:
        return
    assert plain.status in ("minimal", "none")
    assert (explicit.status == "none") == (plain.status == "none")
    assert plain.status == "none" or plain.states <= explicit.states
    tally["memory", "made"] += (plain.states or 0) > 1
    for name, tuning in FORCED.items():
        if tuned := counted(name, tuning=tuning, certify=True):
            assert (tuned.status, tuned.states) == (plain.status, plain.states), name
            verdict = bounded.check(spec, json.loads(json.dumps(tuned.certificate)))
            assert verdict.holds, (name, verdict.reason)
    # These give bounds from one side only.
    for names in (["probing"], ["classes"]) if isinstance(spec, bounded.Game) else (["co_buchi"],):
        if plain.states and (alone := counted(names[0], tuning=Tuning(frozenset(names)), max_states=plain.states + 1)):
            assert alone.lower_bound <= plain.states <= (alone.states or plain.states), names


def assert_mostly_made(tally):
    print(sorted(tally.items()))
    for name in {"plain", "explicit", *FORCED, *(name for name, _ in tally)} - {"memory"}:
        assert tally[name, "made"] > tally[name, "dropped"], f"'{name}' is mostly dropped for time"


def random_question(rng, spec):
    player = rng.choice(["system", "system", "environment"])
    at_least = rng.choice(spec.objective.rank_names()) if rng.random() < 0.2 else None
    return ask(spec, **question(rng.choice(COLUMNS)), player=player, at_least=at_least)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["games", "signals"])
def test_every_technique_gives_the_textbook_size(kind, seed):
    tally = collections.Counter()

    def check(rng):
        text = generators.game(rng, rng.randint(4, 14)) if kind == "games" else generators.signals(rng)
        spec = bounded.loads(text)
        asked = random_question(rng, spec)
        hypothesis.note(f"{text}{asked}")
        assert_all_agree(spec, asked, tally)

    generators.for_random_cases(check, seed, 50 if kind == "games" else 25)
    assert_mostly_made(tally)


def test_a_failing_case_is_shrunk():
    drawn = []

    def check(rng):
        drawn.append(generators.formula(rng, 2))
        assert " U " not in drawn[-1]

    with pytest.raises(AssertionError):
        generators.for_random_cases(check, 0, 200)
    assert drawn[-1] in ("(p) U (p)", "! ((p) U (p))")


@pytest.mark.parametrize("part", range(4))
def test_every_technique_on_the_answered_cases(part):
    tally = collections.Counter()
    for case in [*cases("games"), *cases("signals")][part::4]:
        spec = bounded.loads(case.get("game") or case["spec"])
        column = max(case["least"], key=lambda column: case["least"][column] or 0)
        dropped = tally["plain", "dropped"] + tally["explicit", "dropped"]
        assert_all_agree(spec, ask(spec, **question(column), player=case.get("player")), tally)
        assert tally["plain", "dropped"] + tally["explicit", "dropped"] == dropped or case["name"] == "robust-bus"
    assert_mostly_made(tally)


@pytest.mark.parametrize("seed", range(3))
def test_least_sizes_against_all_machines(seed):
    rng, with_memory = generators.seeded(seed), 0
    while with_memory < 4:
        game = bounded.loads(generators.game(rng, rng.choice([3, 3, 4])))
        asked = ask(game, **question(rng.choice(COLUMNS)))
        facts = solve_explicitly(game, "system").checked(ask(game, "strong")).facts
        machines = (machine for size in range(1, 6 - game.size) for machine in all_machines(game, "system", size))
        least = next(
            (
                m.states
                for m in machines
                if not ClosedLoop.on(facts.product, m, asked.overridable).failure(facts, asked)
            ),
            None,
        )
        found = answer(game, asked).states
        assert least == (found if found and found < 6 - game.size else None)
        with_memory += found != 1


@pytest.mark.parametrize("seed", range(3))
def test_least_sizes_against_all_machines_over_signals(seed):
    rng, sizes = generators.seeded(seed), collections.Counter()
    while sizes[2] < 4 or not sizes[None]:
        formula = f"({generators.formula(rng, 3, 'pq')}) & ({rng.choice(['true', 'G F q & G F !q', 'G (p -> X q)'])})"
        spec = bounded.loads(f"formula: {formula}\ninputs: p\noutputs: q", semantics=rng.choice(["mealy", "moore"]))
        asked = ask(spec, rng.choice(goals_for(spec, "system")).name, "own")
        if result := answer(spec, asked):
            game = solve_explicitly(spec, "system")
            machines = (machine for size in (1, 2) for machine in all_signal_machines(spec, size))
            least = next((machine.states for machine in machines if not failure(game, machine, asked)), None)
            assert least == (result.states if result.states in (1, 2) else None), (formula, asked)
            sizes[least] += 1
