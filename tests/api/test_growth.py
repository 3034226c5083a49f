"""Sizes, memory and effort grow with the input, not with its square; and the compact forms mean the same."""

import functools
import itertools
import runpy
import tracemalloc

import numpy as np
import pytest
from support import cli, game_text, generators, saved, synthesize
from support.programs import GAME_DRIVER, built

import bounded
from bounded.api.exporting import export
from bounded.bdd import operations as bdd
from bounded.codegen.tables import tables_for_game
from bounded.games.solving import solve_explicitly
from bounded.machines.diagram import DiagramMachine
from bounded.machines.table import UNSET, TableMachine
from bounded.search.restricted import RestrictedArena
from bounded.search.techniques.classes.attempt import ClassSearch, ever_finer, step_arrays_of
from bounded.search.techniques.classes.library import Library
from bounded.search.techniques.probing import Prober
from bounded.specs.arena import SILENT
from bounded.specs.question import ask
from encoders.tables import WIDE, one_choice
from solver_backends import open_solver
from solver_backends.recording import RecordingSolver


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def assert_linear(cost, size):
    """Four times the size would cost sixteen times as much if the growth were quadratic."""
    assert cost(4 * size) < 7 * cost(size)


def game_of(lines, formula="G F a"):
    return bounded.loads("\n".join([f"formula: {formula}", "initial: start", *lines]))


def listed(prefix, numbers):
    return ", ".join(f"{prefix}{number}" for number in numbers)


def silent_game(shape, size):
    """Silent vertices from s0 on; the one after the last is seen."""
    onwards = {
        "chain": lambda i: f"s{i + 1}",
        "branches": lambda i: f"s{i + 1}, s{min(i + 2, size)}, exit{i}" if i + 1 < size else f"s{size}",
        "funnel": lambda i: f"s{i + 1}, exit{i}",
    }[shape]
    entries = range(size if shape == "funnel" else 1)
    return game_of(
        [
            f"start: environment {{a}} -> {listed('entry', entries)}",
            *(f"entry{i}: environment {{}} -> s0" for i in entries),
            *(f"s{i}: environment silent -> {onwards(i)}" for i in range(size)),
            *(f"exit{i}: environment {{}} -> start" for i in range(size)),
            f"s{size}: environment {{}} -> start",
        ]
    )


def blank_machine(game, states):
    return TableMachine(game, "system", *np.full((2, states, game.size), UNSET, dtype=np.int32))


@pytest.mark.parametrize("shape", ["chain", "branches", "funnel"])
def test_silent_regions_are_exported_in_linear_space(shape, tmp_path):
    machine = functools.cache(lambda size: blank_machine(silent_game(shape, size), 1))
    assert_linear(lambda size: sum(map(len, tables_for_game(machine(size)).tables.values())), 100)
    assert_linear(lambda size: peak_bytes(lambda: tables_for_game(machine(size))), 100)
    assert tables_for_game(machine(400)).constants["MOST_WAITING"] <= 4
    export(machine(400), tmp_path / "ctl.py", remarks=[])
    controller = runpy.run_path(tmp_path / "ctl.py")["Controller"]()
    assert [controller.step(name).status for name in ("start", "entry0", "start", "s400")] == [0, 0, -1, 0]


def test_tables_hold_only_the_rows_of_a_machine():
    def entries(size):
        machine = blank_machine(silent_game("chain", size), size)
        machine.update[range(size), range(size)] = np.roll(range(size), 1)
        return sum(map(len, tables_for_game(machine).tables.values()))

    assert_linear(entries, 40)


@pytest.mark.parametrize("name", ["patrol-2", "drone-2", "tour-6"])
def test_tables_of_real_games_are_bounded_by_edges_and_rows(name):
    machine = synthesize(bounded.loads(game_text(name)), engine="explicit").machine
    rows = sum(len({*update, *move}) for update, move in zip(*map(machine.to_json().get, ("update", "move"))))
    assert sum(map(len, tables_for_game(machine).tables.values())) <= 7 * len(machine.spec.targets) + 3 * rows


def random_machine(rng, size):
    """On a game that is mostly silent."""
    lines = ["start: environment {a} -> v0, v1"]
    for vertex in range(size):
        silent = vertex < size - 1 and rng.random() < 0.7
        pool = range(vertex + 1 if silent else 0, size)
        successors = sorted({rng.choice(pool) for _ in range(rng.randint(1, 3))})
        owner = rng.choice(["system", "environment", "environment"])
        lines.append(f"v{vertex}: {owner} {'silent' if silent else '{}'} -> {listed('v', successors)}")
    game = game_of(lines)
    machine = blank_machine(game, rng.randint(1, 3))
    for state, vertex in itertools.product(range(machine.states), range(game.size)):
        if rng.random() < 0.3:
            machine.update[state, vertex] = rng.randrange(machine.states)
        if game.of_system[vertex]:
            machine.move[state, vertex] = rng.choice(game.successors(vertex))
    return machine


def effects_of_routes(machine, vertex, observed, states):
    """What each route by way of unseen vertices makes of the states."""
    game = machine.spec
    for successor in game.successors(vertex):
        if successor == observed:
            yield states
        elif game.letter[successor] == SILENT and (
            not game.of_system[successor] or len(game.successors(successor)) < 2
        ):
            later = tuple(machine.next_state(state, successor) for state in states)
            yield from effects_of_routes(machine, successor, observed, later)


@pytest.mark.parametrize("seed", range(30))
def test_a_walk_agrees_with_a_list_of_all_routes(seed, tmp_path):
    machine = random_machine(generators.seeded(seed), 14)
    game = machine.spec
    export(machine, tmp_path / "ctl.py", remarks=[])
    module = runpy.run_path(tmp_path / "ctl.py")
    controller = module["Controller"]()
    for vertex, observed, state in itertools.product(range(game.size), range(game.size), range(machine.states)):
        effects = set(effects_of_routes(machine, vertex, observed, tuple(range(machine.states))))
        if observed in game.successors(vertex):
            expected = module["OK"], state
        elif len(effects) == 1:
            expected = module["OK"], effects.pop()[state]
        else:
            expected = module["AMBIGUOUS" if effects else "NOT_ALLOWED"], state
        controller._vertex, controller.state = vertex, state
        assert (controller._follow_route(observed), controller.state) == expected


@pytest.mark.parametrize("seed", range(3))
def test_c_walks_as_python_does_and_within_its_array(seed, tmp_path):
    rng = generators.seeded(seed)
    machine = random_machine(rng, 30)
    module, run_c = built(machine, tmp_path, GAME_DRIVER)
    controller, names = module["Controller"](), machine.spec.names
    orders, expected = [], []
    for first, second in itertools.product(range(len(names)), repeat=2):
        orders += [f"r {first}", f"s {first}", f"s {second}"]
        expected.append([controller.resync(names[first])])
        expected += [[controller.step(names[vertex]).status, controller.state] for vertex in (first, second)]
    assert [list(map(int, line.split()[::3])) for line in run_c(orders)] == expected


def hub_game(degree, duties="ab", length=3):
    """Each duty is done on one of many spokes."""
    labels = {(2 * index + 1) * degree // (2 * len(duties)): duty for index, duty in enumerate(duties)}
    lines = [f"start: system {{}} -> {listed('v0_', range(degree))}"]
    for spoke, place in itertools.product(range(degree), range(length)):
        successor = f"v{place + 1}_{spoke}" if place + 1 < length else "start"
        lines.append(f"v{place}_{spoke}: environment {{{labels.get(spoke, '')}}} -> {successor}")
    return game_of(lines, " & ".join(f"G F {duty}" for duty in duties))


def solved(game):
    solution, question = solve_explicitly(game, "system"), ask(game)
    return solution, question, solution.goal_game(question)


def test_a_recorded_choice_keeps_just_enough_pairs_for_the_checker():
    recorder = RecordingSolver(open_solver())
    recorder.because("tables")
    one_choice(recorder, [recorder.variable(()) for _ in range(600)], several_help=False)
    assert 50 < 600 * 599 / 2 / len(recorder.families[0]["clauses"]) < 100


def test_the_class_search_is_linear_in_the_degree():
    def prepare(degree):
        solution, question, task = solved(hub_game(degree))
        library, arrays, solver = Library(solution, question), step_arrays_of(task), open_solver()
        assert len(library.moves)
        return lambda: ClassSearch(task, arrays, next(ever_finer(library)), 2, solver)

    assert_linear(lambda degree: peak_bytes(prepare(degree)), 100)
    assert_linear(lambda degree: prepare(degree)().solver.work, 100)
    assert prepare(3 * WIDE)().find().states == 2


@pytest.mark.parametrize("duties", ["ab", "abc"])
def test_probing_solves_few_games_at_a_wide_vertex(duties):
    prober = Prober(RestrictedArena(solved(hub_game(300, duties, 1))[2]))
    assert [bound.refuted for bound in prober.bounds(lambda: 1)] == [len(duties) - 1]
    assert len(prober._lost) < 100


def test_one_of_many_choices():
    solver = open_solver()
    literals = [solver.variable(()) for _ in range(WIDE + 8)]
    one_choice(solver, literals)
    assert solver.work <= 2 * 3 * len(literals)
    assert not solver.solve([-literal for literal in literals])
    assert all(solver.solve([literal]) for literal in literals)
    assert not any(solver.solve(pair) for pair in itertools.combinations(literals, 2))


@pytest.mark.parametrize(
    ("degree", "duties", "goal"), [(500, "ab", "classical"), (40, "abc", "adaptive"), (40, "ab", "strong")]
)
def test_a_wide_vertex_gets_a_certificate(degree, duties, goal, tmp_path):
    game, certificate = tmp_path / "hub.game", tmp_path / "proof.json"
    hub_game(degree, duties, 1).save(game)
    made = cli("synth", game, "--goal", goal, "--jobs", 1, "--certificate", certificate, "--json").json
    assert (made["status"], made["states"]) == ("minimal", len(duties))
    assert cli("check", game, certificate).code == 0


def unused(side, count):
    more = {"inputs": "", "outputs": "", side: ", " + listed("u", range(count))}
    return f"formula: G (r <-> X g)\ninputs: r{more['inputs']}\noutputs: g{more['outputs']}\n"


@pytest.mark.parametrize("side", ["inputs", "outputs"])
@pytest.mark.parametrize("extension", ["json", "hoa", "aag", "c"])
def test_unused_signals_cost_linear_memory(side, extension, tmp_path, monkeypatch):
    """Diagrams live outside Python's memory, so the sizes of those that are quantified are added up too."""
    sizes, exists_both = [], bdd.exists_both

    def counting(quantified, first, second):
        sizes.append(first.node_count() + second.node_count())
        return exists_both(quantified, first, second)

    @functools.cache
    def costs(count):
        spec, machine = saved(tmp_path, "wide.rltl", unused(side, count)), tmp_path / f"m.{extension}"

        def work():
            assert cli("synth", spec, "--jobs", 1, "-o", machine).code == 0
            assert extension == "c" or cli("check", spec, machine).code == 0

        sizes.clear()
        return peak_bytes(work), sum(sizes)

    monkeypatch.setattr(bdd, "exists_both", counting)
    costs(10)  # imports
    assert_linear(lambda count: costs(count)[0], 200)
    # Which techniques get a turn varies with the size. One pass for each signal would add up to 800 * 800 / 2.
    assert costs(800)[1] < 800 * 150


def random_function(manager, rng, count):
    cubes = ({index: rng.random() < 0.5 for index in rng.sample(range(count), rng.randint(0, 3))} for _ in range(9))
    some = manager.any_of(map(manager.cube, itertools.islice(cubes, rng.randint(0, 5))))
    return some & manager.cube(next(cubes))


def test_fixed_values_covers_and_output_functions():
    spec = bounded.loads("formula: G (a | b | c | d | e | f)\ninputs: a, d\noutputs: f, b, c, e")
    written, manager = spec.variables_of("system"), spec.manager
    for seed in range(300):
        manager.reorder(generators.seeded(seed).sample(range(6), 6))
        relation = random_function(manager, generators.seeded(seed), 6)
        assert manager.any_of(map(manager.cube, bdd.cover(relation))) == relation
        possible = {
            index: [value for value in (False, True) if relation & manager.cube({index: value}) != manager.false]
            for index in bdd.support(relation)
        }
        assert bdd.fixed_values(relation) == {i: both[0] if len(both) == 1 else None for i, both in possible.items()}
        functions = DiagramMachine(spec, "system", (relation,), ((),)).output_functions(0)
        assert manager.substitution(dict(zip(written, functions)))(relation) == relation.exists(
            manager.variables(written)
        )
