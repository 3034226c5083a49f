"""Where a run violates a requirement: against the definitions, and as `monitor` and `simulate` tell it."""

import pytest
from support import EXAMPLES, cli, generators, plain_lanes, saved
from support.random_timers import timed_body

import bounded
from bounded.logic.words import Word, holds_on
from bounded.play.lanes import Lane, requirements_of
from bounded.play.violations import Violations

HEATER = """inputs: cold
outputs: heat, fan
state: warmth: 0..5 := 0
next: warmth := if heat then min(warmth + 1, 5) else max(warmth - 1, 0)
hard: G warmth < 3, G (heat -> X fan)
guarantee: G (cold -> heat | warmth > 0)
"""


def random_case(seed):
    rng = generators.seeded(f"lanes/{seed}")
    body = generators.formula(rng, 3) if seed % 3 else timed_body(rng, "p", "qr")
    spec = bounded.loads(f"logic: ltl\ninputs: p\noutputs: q, r\nguarantee: {'G ' * bool(seed % 4)}({body})")
    bias = rng.choice([0.2, 0.5, 0.8])
    return rng, spec, [frozenset(name for name in "pqr" if rng.random() < bias) for _ in range(14)]


def statuses_by(lane, run):
    results = {"violated": lane.violated, "failed": not lane.is_lasting and lane.failed, "pending": lane.pending}
    probed = [0] * len(lane.probes)
    for steps, letter in enumerate(run, 1):
        probed = [old << 1 | probe.holds_at(letter) for old, probe in zip(probed, lane.probes)]
        values = lane.run(probed, steps)
        yield next((status for status, register in results.items() if values[register]), "met")


def test_each_status_is_that_of_the_definitions():
    seen = set()
    for seed in range(250):
        rng, spec, run = random_case(seed)
        for _, text, formula in requirements_of(spec):
            expected = plain_lanes.statuses(formula, run)
            found = list(statuses_by(Lane(formula, lambda _: 0), run))
            assert found == [status.replace("restored", "met") for status in expected], text
            seen.update(expected)
            if "violated" in found:
                loop = tuple(rng.choices(run, k=2))
                assert not holds_on(formula, Word(tuple(run[: found.index("violated") + 1]), loop)), text
    assert seen == {"met", "pending", "violated", "failed", "restored"}


def test_a_log_is_followed_in_any_pieces_though_old_steps_are_forgotten():
    for seed in range(250):
        rng, spec, run = random_case(seed)
        expected = {each.text: plain_lanes.statuses(each.formula, run) for each in requirements_of(spec)}
        violations, found = Violations(spec), []
        while piece := run[len(found) :][: rng.choice([1, 1, 3, 9])]:
            violated = violations.follow_labels(piece).violates
            found += [violated.get(row, ()) for row in range(len(piece))]
        assert found == [tuple(text for text in expected if expected[text][n] == "violated") for n in range(len(run))]


def violated_steps(text, rows):
    return [step.step for step in bounded.monitor(bounded.loads(text, format="plant"), rows).steps if step.violates]


def test_primes_and_past_terms():
    rng = generators.seeded("lanes/primes")
    x, y = ([rng.randrange(3) for _ in range(60)] for _ in "xy")
    rows, head = [{"x": a, "y": b} for a, b in zip(x, y)], "inputs: x: 0..2\noutputs: y: 0..2\nguarantee: G "
    expected = {
        "(x > 0 -> y' >= x)": [n for n in range(1, 60) if y[n] < x[n - 1]],
        "y'' > x": sorted({n + 2 * (x[n] < 2) for n in range(60) if x[n] == 2 or (n < 58 and y[n + 2] <= x[n])}),
        "(held(x > 0, 3) -> y != prev(y, 0))": [n for n in range(2, 60) if all(x[n - 2 : n + 1]) and y[n] == y[n - 1]],
        "(x = 2 -> G[1:2] y > 0)": [n for n in range(1, 60) if not y[n] and 2 in x[max(n - 2, 0) : n]],
    }
    assert {text: violated_steps(head + text, rows) for text in expected} == expected


@pytest.mark.parametrize("bound", [1, 31, 60, 61, 62, 63, 64])
def test_deadlines_around_the_length_of_a_word(bound):
    rng = generators.seeded(f"lanes/word/{bound}")
    run = [tuple(name for name in "pq" if rng.random() < (0.7 if name == "p" else 0.02)) for _ in range(400)]
    violations, found = Violations(bounded.loads(f"inputs: p\noutputs: q\nguarantee: G (p -> F[0:{bound}] q)")), []
    for start in range(0, len(run), 25):
        found += [start + row for row in violations.follow_labels(run[start : start + 25]).violates]
    windows = ((n, run[n - bound : n + 1]) for n in range(bound, len(run)))
    assert found == [n for n, window in windows if "p" in window[0] and not any("q" in step for step in window)] != []


def heater_rows(*steps):
    return [dict(zip(("cold", "warmth", "heat", "fan"), map(int, step))) for step in steps]


def test_broken_names_its_constraint_even_before_that_is_violated():
    result = bounded.monitor(bounded.loads(HEATER), heater_rows("0010", "0111", "0211", "0301", "0210", "0300"))
    too_warm, no_fan = "G (warmth < 3)", "G (heat -> X fan)"
    assert [(step.value == "broken", step.violates, step.lost) for step in result.steps[1:]] == [
        (False, (), ()),
        (True, (), (too_warm,)),
        (True, (too_warm,), (too_warm,)),
        (True, (), (too_warm,)),
        (True, (too_warm, no_fan), (too_warm, no_fan)),
    ]
    assert (result.violations.count, result.violations.first, result.lost) == (2, 3, [too_warm, no_fan])


def test_constraints_that_only_conflict_are_named_together():
    spec = bounded.loads("inputs: r\noutputs: a, b\nhard: G (a -> X b) & G (a -> X !b)\nguarantee: G F b")
    (step,) = bounded.monitor(spec, [{"r": 0, "a": 1, "b": 0}]).steps
    assert (step.value, step.violates, step.lost) == ("broken", (), ("G (a -> X b)", "G (a -> X !b)"))


def test_the_monitor_says_it_in_words(tmp_path):
    log = saved(tmp_path, "log.csv", "cold,warmth,heat,fan\n0,0,1,0\n0,1,1,1\n0,2,1,1\n0,3,0,1\n0,2,0,0\n")
    lines = cli("monitor", saved(tmp_path, "heater.plant", HEATER), log).out.splitlines()
    assert [line.partition("<- ")[2] for line in lines[2:6]] == [
        "",
        "broken: G (warmth < 3)",
        "violates G (warmth < 3)",
        "",
    ]
    assert lines[-1] == "The hard constraint G (warmth < 3) cannot be enforced."


def test_simulate_says_the_same(tmp_path):
    plant, machine = saved(tmp_path, "heater.plant", HEATER), tmp_path / "heater.json"
    cli("synth", plant, "--jobs", 1, "-o", machine)
    moves = "{heat, fan} * 3; {heat = false, fan = false}"
    steps = cli("simulate", plant, machine, "--moves", moves, "--json").json["steps"][1:]
    logged = bounded.monitor(bounded.load(plant), [step["values"] for step in steps]).to_json()["steps"]
    assert [(step["violates"], step["lost"]) for step in steps] == [(step["violates"], step["lost"]) for step in logged]
    assert "<- broken: G (warmth < 3)" in cli("simulate", plant, machine, "--moves", moves).out.splitlines()[4]


def test_the_step_at_which_recovery_is_lost(tmp_path):
    spares, path = EXAMPLES / "spares.game", "first broken1 second broken2 third broken3 idle"
    out = cli("monitor", spares, saved(tmp_path, "log.csv", "\n".join(["vertex", *path.split()]))).out
    cli("synth", spares, "--jobs", 1, "-o", tmp_path / "spares.json")
    simulated = cli("simulate", spares, tmp_path / "spares.json", "--moves", ",".join(path.split()[1:])).out
    for lines in (out.splitlines()[1:8], simulated.splitlines()[1:8]):
        assert ["recovery is lost" in line for line in lines] == [step == 5 for step in range(7)]
        assert [step for step, line in enumerate(lines) if "violates G cutting" in line] == [1, 3, 5, 6]
    assert "Recovery is lost for good" in out


def test_bounds_of_100_000_steps():
    bound, length = 100_000, 250_000
    lines = f"assume: G (p -> F[1:{bound}] q)\nguarantee: G (p -> F[0:{bound}] q)\nhard: G (q -> G[2:{bound}] !p)"
    violations = Violations(bounded.loads(f"inputs: p\noutputs: q\n{lines}"))
    events = {5: ("p",), 120_000: ("q",), 220_000: ("p",), 220_001: ("p",)}
    labels, found = [events.get(step, ()) for step in range(length)], {}
    for start in range(0, length, 5_000):
        for kind, rows in violations.follow_labels(labels[start : start + 5_000])._asdict().items():
            found |= {(kind, start + row): texts for row, texts in rows.items()}
    assert found == {
        ("violates", bound + 5): (f"G (p -> F[0:{bound}] q)",),
        ("breaks", bound + 5): (f"G (p -> F[1:{bound}] q)",),
        ("violates", 220_000): (f"G (q -> G[2:{bound}] !p)",),
    }


def test_a_fault_is_counted_at_the_step_that_completes_it():
    for seed in range(100):
        rng, _, run = random_case(seed)
        spec = bounded.loads(f"inputs: p\noutputs: q, r\nassume: G ({timed_body(rng, 'p', 'qr')})\nguarantee: G F q")
        (invariant,), violations, run = spec.objective.invariants, Violations(spec), run * 2
        body, late = invariant.written.args[0], invariant.depth
        expected = [n + late for n in range(len(run) - late) if not holds_on(body, Word((), tuple(run[n:])))]
        found = [n + row for n in range(0, len(run), 4) for row in violations.follow_labels(run[n : n + 4]).breaks]
        assert found == expected


@pytest.mark.parametrize(
    "body", ["G (p -> G q)", "X G q", "G (p -> X (q W r))", "G (p -> G q | X G r)", "G (p & X q -> (X q) R (p | r))"]
)
def test_steps_that_stay_open_for_long_are_merged(body):
    spec = bounded.loads(f"inputs: p, q, r\noutputs: o\nguarantee: {body}")
    ((_, _, formula),) = requirements_of(spec)
    for seed in range(12):
        rng, violations = generators.seeded(f"lanes/open/{seed}"), Violations(spec, longest=8)
        chances = {name: rng.choice([0.05, 0.5, 0.95]) for name in "pqr"}
        run = [frozenset(name for name in "pqr" if rng.random() < chances[name]) for _ in range(80)]
        expected = [status == "violated" for status in statuses_by(Lane(formula, lambda _: 0), run)]
        assert [bool(violations.follow_labels([letter]).violates) for letter in run] == expected
