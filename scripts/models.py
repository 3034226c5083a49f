"""Plant models of other shapes than the families of make_games.py, and random games."""

import random
from typing import Any

import bounded

Expansion = tuple[str, list[str], Any]


def lift(floors: int) -> bounded.Game:
    """A lift shuttles between the ground and the top, and serves a call at the middle floor.
    A worn brake may let it slip down a floor as it arrives, until the brake is mended for good."""
    middle = floors // 2

    def expand(state: tuple[Any, ...]) -> Expansion:
        turn, floor, called, worn, slipped = state
        facts = {"ground": floor == 0, "top": floor == floors - 1, "called": called, "slipped": slipped}
        label = [name for name, holds in facts.items() if holds]
        if turn == "motor":
            moves = {"stay": floor, "up": min(floor + 1, floors - 1), "down": max(floor - 1, 0)}
            return (
                "system",
                label,
                {move: ("shaft", to, called and to != middle, worn, slipped) for move, to in moves.items()},
            )
        calls = [True] if called else [False, True]
        after = [("motor", floor, call, still, False) for call in calls for still in {worn, False}]
        if worn and not slipped and floor % 3 == 2:
            after += [("motor", floor, call, True, True) for call in calls]
        return "environment", label, sorted(after)

    formula = "G !slipped & G F ground & G F top & G (called -> F !called)"
    return bounded.Game.from_function(formula, ("motor", 0, False, True, False), expand)


def robot(side: int) -> bounded.Game:
    """A robot ferries between two corners of a grid, across a corridor where a trolley moves at will until it parks."""
    lane = side // 2

    def expand(state: tuple[Any, ...]) -> Expansion:
        turn, x, y, trolley = state
        facts = {"dock": (x, y) == (0, 0), "shelf": (x, y) == (side - 1, side - 1), "close": y == lane and x == trolley}
        label = [name for name, holds in facts.items() if holds]
        if turn == "robot":
            cells = [(x, y), (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
            return "system", label, [("trolley", a, b, trolley) for a, b in cells if 0 <= a < side and 0 <= b < side]
        places = [] if trolley == "parked" else [at for at in (trolley, trolley - 1, trolley + 1) if 0 <= at < side]
        return "environment", label, [("robot", x, y, at) for at in (*places, "parked")]

    return bounded.Game.from_function("G !close & G F dock & G F shelf", ("robot", 0, 0, 0), expand)


def scattered(size: int) -> bounded.Game:
    """A random game with short edges, seeded by its size."""
    rng = random.Random(size)

    def expand(vertex: int) -> Expansion:
        label = [name for name, chance in (("safe", 0.9), ("a", 0.3), ("b", 0.3)) if rng.random() < chance]
        successors = [(vertex + 1) % size, *((vertex + rng.randint(-6, 6)) % size for _ in range(rng.randint(1, 2)))]
        return "system" if rng.random() < 0.75 else "environment", label, successors

    return bounded.Game.from_function("G safe & G F a & G F b", 0, expand)


MODELS = {"lift": lift, "robot": robot, "random": scattered}
