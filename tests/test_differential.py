"""Independent ways to the same answer, on seeded random inputs."""

import itertools
import json

import generators
import numpy as np
import pytest
from support import COLUMNS, cases, question

import bounded
from bounded.api.synthesis import run
from bounded.games import parity
from bounded.games.explicit.obliging import ARRIVE, lost_nodes, obliging_game
from bounded.games.explicit.solution import Solution
from bounded.games.graph import Graph
from bounded.machines.machine import GameMachine
from bounded.runtime import effort
from bounded.runtime.portfolio import Limits
from bounded.search.job import Job, Method
from bounded.search.solved_search import Solved
from bounded.search.tuning import Tuning
from bounded.specs.question import ask
from bounded.verify.explicit.closed_loop import Trial

EXACT = frozenset({"exact"})
FORCED = {
    "lazy": Tuning(EXACT, eager_clauses=0),
    "eager": Tuning(EXACT, eager_clauses=float("inf")),
    "windows": Tuning(EXACT, first_window=1),
    "no symmetry": Tuning(EXACT, break_symmetry=False),
    "sampled inputs": Tuning(EXACT, all_inputs_up_to=0),
    "all": Tuning(),
}
ALLOWANCE = 3_000_000  # a few random inputs need large machines; they are left out, not waited for


def answer(spec, asked, **method):
    job = Job(spec, asked, Method(allow_broken=True, explain=False, **method))
    return effort.within(ALLOWANCE, lambda: run(job, Limits(jobs=1), 0))


def assert_all_agree(spec, asked):
    plain, explicit = answer(spec, asked, encoding="plain"), answer(spec, asked, engine="explicit")
    if not plain or not explicit:
        return False
    assert plain.status in ("minimal", "none")
    assert (explicit.status == "none") == (plain.status == "none")
    assert plain.status == "none" or plain.states <= explicit.states
    for name, tuning in FORCED.items():
        if tuned := answer(spec, asked, tuning=tuning, certify=True):
            assert (tuned.status, tuned.states) == (plain.status, plain.states), name
            verdict = bounded.check(spec, json.loads(json.dumps(tuned.certificate)))
            assert verdict.holds, (name, verdict.reason)
    # These give bounds from one side only.
    for techniques in ({"probing"}, {"classes"}) if isinstance(spec, bounded.Game) else ({"co-buchi", "opponent"},):
        if plain.states and (
            alone := answer(spec, asked, tuning=Tuning(frozenset(techniques)), max_states=plain.states + 1)
        ):
            assert alone.lower_bound <= plain.states <= (alone.states or plain.states), techniques
    return True


def random_question(rng, spec):
    player = rng.choice(["system", "system", "environment"])
    at_least = rng.choice(spec.objective.rank_names()) if rng.random() < 0.2 else None
    return ask(spec, **question(rng.choice(COLUMNS)), player=player, at_least=at_least)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["games", "signals"])
def test_every_technique_gives_the_textbook_size(kind, seed):
    rng, compared = generators.seeded(seed), 0
    for _ in range(25 if kind == "games" else 10):
        text = generators.game(rng, rng.randint(4, 14)) if kind == "games" else generators.signals(rng)
        spec = bounded.loads(text)
        asked = random_question(rng, spec)
        print(text, asked)
        compared += assert_all_agree(spec, asked)
    assert compared >= 5


@pytest.mark.parametrize("part", range(4))
def test_every_technique_on_the_answered_cases(part):
    for case in [*cases("games"), *cases("signals")][part::4]:
        spec = bounded.loads(case.get("game") or case["spec"])
        column = max(case["least"], key=lambda column: case["least"][column] or 0)
        assert (
            assert_all_agree(spec, ask(spec, **question(column), player=case.get("player")))
            or case["name"] == "robust-bus"
        )


def all_machines(game, player, size):
    own = game.owned_by(player)
    options = [game.successors(vertex)[: None if own[vertex] else 1] for vertex in range(game.size)] * size
    for update in itertools.product(range(size), repeat=size * game.size):
        for move in itertools.product(*options):
            yield GameMachine(
                game, player, *(np.array(table, dtype=np.int32).reshape(size, -1) for table in (update, move))
            )


@pytest.mark.parametrize("seed", range(3))
def test_least_sizes_against_all_machines(seed):
    rng, with_memory = generators.seeded(seed), 0
    while with_memory < 4:
        game = bounded.loads(generators.game(rng, rng.choice([3, 3, 4])))
        asked = ask(game, **question(rng.choice(COLUMNS)))
        facts = Solved(Solution(game, "system")).facts(with_summaries=True)
        machines = (machine for size in range(1, 6 - game.size) for machine in all_machines(game, "system", size))
        least = next(
            (m.states for m in machines if not Trial.on(facts.board, m, asked.overridable).failure(facts, asked)), None
        )
        found = answer(game, asked).states
        assert least == (found if found and found < 6 - game.size else None)
        with_memory += found != 1


def test_parity_solver_against_all_strategies():
    rng = generators.seeded(0)
    for _ in range(300):
        size = rng.randint(1, 6)
        rows = [sorted(set(rng.choices(range(size), k=2))) for _ in range(size)]
        mine, colours = np.array([rng.random() < 0.5 for _ in rows]), np.array([rng.randrange(6) for _ in rows])

        def wins(node, moves, colours=colours):
            path = [node]
            while moves[path[-1]] not in path:
                path.append(moves[path[-1]])
            return colours[path[path.index(moves[path[-1]]) :]].max() % 2 == 0

        graph = Graph.of_edges(
            size, *np.array([(source, target) for source, row in enumerate(rows) for target in row]).T
        )
        won, move = parity.solve(graph, mine, colours)
        for node in range(size):
            options = [
                [move[other]] if mine[other] == won[other] == won[node] else row for other, row in enumerate(rows)
            ]
            assert all(wins(node, moves) == won[node] for moves in itertools.product(*options))


@pytest.mark.parametrize("seed", range(2))
def test_obliging_solver_against_the_reduction_to_parity(seed):
    rng, starved = generators.seeded(seed), 0
    while starved < 5:
        summaries = Solution(bounded.loads(generators.game(rng, rng.randint(6, 40))), "system").summaries
        for conflicts_lose in (False, True):
            lost, reduced = lost_nodes(summaries, conflicts_lose), obliging_game(summaries, conflicts_lose)
            assert (lost[reduced.nodes] != reduced.winning.won[reduced.position(ARRIVE, 0, reduced.nodes)]).all()
            starved += bool(lost.any() and not conflicts_lose)


def test_automata_that_follow_the_arena_give_the_same_answers(monkeypatch):
    rng = generators.seeded(0)
    for _ in range(25):
        game = bounded.loads(generators.game(rng, 8))
        expected = bounded.analyze(game)
        for followed in (0, 100):
            with monkeypatch.context() as patch:
                patch.setattr("bounded.games.explicit.translation._STATES_BUILT_IN_FULL", 0)
                patch.setattr("bounded.games.explicit.translation._VERTICES_FOLLOWED", followed)
                patch.setattr("bounded.games.explicit.values._KEPT_WHOLE", 0)
                assert bounded.analyze(game) == expected
                assert bounded.check(game, answer(game, ask(game, "strong"), certify=True).certificate).holds
