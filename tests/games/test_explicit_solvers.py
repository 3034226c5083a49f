"""The explicit path's solvers and automata against slower ways, on seeded random inputs."""

import itertools

import numpy as np
import pytest
from support import generators
from support.brute_force import answer

import bounded
from bounded.base.settings import SETTINGS
from bounded.games import parity
from bounded.games.explicit.strong import game_of_regions, lost_nodes
from bounded.games.graph import Graph
from bounded.games.solving import solve_explicitly
from bounded.specs.question import ask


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
        summaries = solve_explicitly(bounded.loads(generators.game(rng, rng.randint(6, 40))), "system").summaries
        for conflicts_lose in (False, True):
            lost, reduced = lost_nodes(summaries, conflicts_lose), game_of_regions(summaries, conflicts_lose)
            assert (lost[reduced.nodes] != reduced.won).all()
            starved += bool(lost.any() and not conflicts_lose)


def test_automata_that_follow_the_arena_give_the_same_answers(monkeypatch):
    rng = generators.seeded(0)
    for _ in range(25):
        game = bounded.loads(generators.game(rng, 8))
        expected = bounded.analyze(game)
        for followed in (0, 100):
            with monkeypatch.context() as patch:
                patch.setattr(SETTINGS, "states_built_in_full", 0)
                patch.setattr(SETTINGS, "vertices_followed", followed)
                patch.setattr(SETTINGS, "nodes_kept", 0)
                assert bounded.analyze(game) == expected
                assert bounded.check(game, answer(game, ask(game, "strong"), certify=True).certificate).holds
