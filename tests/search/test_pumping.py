"""The lower bound for machines that must measure time."""

import itertools

from support import ROOT, generators, synthesize
from support.random_timers import timed_text

import bounded
from bounded.games.solving import solve_symbolically
from bounded.search.techniques.symbolic.forgetting import first_draft
from bounded.search.techniques.windows.pumping import pumping_bounds, shortest_lasso
from bounded.search.techniques.windows.view import Positions
from bounded.search.tuning import Tuning
from bounded.specs.question import ask

STAIRWELL = ROOT / "scripts/benchmarks/plants/stairwell.plant"


def fits(safe, values, stem):
    unrolled = itertools.chain(values[:stem], itertools.cycle(values[stem:]))
    return all(value in allowed for allowed, value in zip(safe, unrolled))


def test_the_shortest_lasso_is_that_of_trying_all():
    for case in range(150):
        rng = generators.seeded(f"lasso/{case}")
        safe = [set(rng.sample(range(3), rng.choice([1, 2, 2]))) for _ in range(rng.randint(0, 7))]
        lassos = (each for size in itertools.count(1) for each in itertools.product(range(3), repeat=size))
        assert shortest_lasso(safe) == len(next(v for v in lassos if any(fits(safe, v, s) for s in range(len(v)))))


def test_no_verified_machine_is_below_the_bound():
    bounds = []
    for case in range(25):
        rng = generators.seeded(f"pumping/{case}")
        steps, pause = rng.randint(2, 6), rng.randint(0, 2)
        lines = [
            "inputs: r, s\noutputs: g",
            rng.choice(["", "state: n: 0..2 := 0\nnext: n := if g then min(n + 1, 2) else 0"]),
            rng.choice(["", "environment: r -> !r'", "environment: s -> s'", "assume: G !s"]),
            f"guarantee: G (r -> G[{rng.randint(0, 1)}:{steps}] g)",
            f"guarantee: G (G[0:{steps + pause}] !r -> X[{steps + pause + 1}] (r | !g))",
        ]
        spec = bounded.loads(timed_text(rng, "plant", "ltl") if case % 3 == 0 else "\n".join(lines), format="plant")
        asked = ask(spec)
        solution = solve_symbolically(spec, goal=asked.goal)
        if solution.initial_values[0] >= asked.required:
            checked = solution.checked_regions(asked)
            bounds.append(max(each.bound for each in pumping_bounds(Positions(solution.game, checked), 30)))
            assert bounds[-1] <= first_draft(solution.game, checked, Tuning()).states
    assert len(set(bounds)) > 3


def test_a_lamp_that_stays_on_takes_a_state_for_each_step():
    result = synthesize(bounded.load(STAIRWELL))
    assert (result.status, result.states) == ("minimal", 31)
    spec = bounded.load(STAIRWELL, params={"D": 3})
    assert synthesize(spec, encoding="plain", goal="adaptive").states == synthesize(spec).states == 4


def test_a_machine_that_counts_is_exported_without_a_table_of_its_states(tmp_path):
    result = synthesize(bounded.load(STAIRWELL, params={"D": 150}), engine="symbolic")
    result.machine.save(path := tmp_path / "lamp.py")
    exec(path.read_text(), module := {})
    assert sum(len(table) for name, table in module.items() if name.endswith("_OF")) < result.states
    controller = module["Controller"]()
    lamps = [controller.step({"press": step == 3}).outputs["lamp"] for step in range(300)]
    assert all(lamps[3:154]) and not any(lamps[155:])
