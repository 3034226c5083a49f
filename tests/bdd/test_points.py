"""Single points of diagrams."""

import itertools

from support import generators

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.points import Evaluator, diagram_of


def test_points_against_truth_tables():
    manager, rng = Manager(range(5), order=[3, 0, 4, 1, 2]), generators.seeded("points")
    for _ in range(50):
        points = set(rng.sample(range(32), rng.randint(0, 32)))
        function, evaluator = diagram_of(manager, points, range(5)), Evaluator()
        assert {p for p in range(32) if bdd.holds(function, {bit for bit in range(5) if p >> bit & 1})} == points
        root, free = evaluator.root(function), rng.randrange(32)
        for fixed in itertools.islice((point for point in range(32) if not point & free), 4):
            assert sorted(evaluator.models(root, fixed, free, 32)) == sorted(
                p & free for p in points if p & ~free == fixed
            )
