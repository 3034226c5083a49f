"""Seeded random specifications in which the opponent has bad moves, so that the strong goals matter."""

import bounded
from support import generators
from support.random_specs import random_plant, random_signals

GOALS = ["G good"] * 6 + ["G F good", "G good & F fine", "G (good | fine)", "G fine -> G good", "G good | G fine"]
# By place: whether it is good, and where it leads for each push and turn. `G good` gets each value from one of these.
ENDS = {"never": (False, ["never"] * 4), "once": (True, ["never"] * 4), "often": (True, ["pause"] * 4),
        "pause": (False, ["often"] * 4), "settled": (True, ["settled"] * 4)}  # fmt: skip
CONFLICT = {0: (True, [1, 1, 2, 2]), 1: (False, ["never", "never", "settled", "settled"]),
            2: (False, ["never", 3, "never", 3]), 3: (False, ["never", "never", "often", "often"])}  # fmt: skip
STARVATION = {0: (False, ["often", 1, "often", 1]), 1: (False, [0, 0, "settled", "settled"])}


def _maze(rng):
    """Either at random, or one in which no strongly adaptive strategy exists, with some changes and a way to it."""
    inner = dict(rng.choice([{}, {}, CONFLICT, CONFLICT, STARVATION]))
    places = range(-rng.randint(0, 2), len(inner) or rng.randint(2, 5))
    for place in places:
        if place not in inner or rng.random() < 0.15:
            ways = [*places, *places[places.index(place) + 1 :], *ENDS, *[0] * 4 * (place < 0)]
            a, b, c, d = (rng.choice(ways) for _ in range(4))
            inner[place] = rng.random() < 0.2, rng.choice([[a, b, a, b], [a, a, b, b], [a, b, c, c], [a, b, c, d]])
    maze = dict(sorted(inner.items())) | ENDS
    return [(is_good, [list(maze).index(way) for way in ways]) for is_good, ways in maze.values()]


def _duties(rng):
    if rng.random() < 0.2:
        assumed, promised = rng.choice(["G fine", "G F fine", "G !push"]), rng.choice(["G good", "G F good"])
        return ["logic: tolerant", f"assume: {assumed}", f"guarantee: {promised}"]
    return ["logic: rltl", f"guarantee: {rng.choice(GOALS)}"]


def maze_plant(rng):
    """The push is seen before the turn, or comes with the next place."""
    maze, push = _maze(rng), rng.choice(["push", "push'"])

    def among(places):
        return " | ".join(f"at = {place}" for place in places) or "false"

    def some(share):
        return among(place for place in range(len(maze)) if rng.random() < share)

    steps = (
        f"if at = {place} then (if {push} then (if turn then {d} else {c}) else (if turn then {b} else {a})) else "
        for place, (_, (a, b, c, d)) in enumerate(maze)
    )
    lines = ["inputs: push", "outputs: turn", f"state: at: 0..{len(maze) - 1} := 0", f"next: at := {''.join(steps)}0"]
    lines += [f"define: good := {among(p for p, (is_good, _) in enumerate(maze) if is_good)}, fine := {some(0.7)}"]
    lines += ["initial: !push"] * (rng.random() < 0.4) + [f"hard: G ({some(0.9)})"] * (rng.random() < 0.2)
    return "\n".join(lines + _duties(rng)) + "\n"


def maze_signals(rng):
    """The system must say where the play is."""
    maze = _maze(rng)

    def at(place):
        return "(" + " & ".join("!" * (not place >> bit & 1) + f"at{bit}" for bit in range(4)) + ")"

    choices = ["!push & !turn", "!push & turn", "push & !turn", "push & turn"]
    steps = (f"({at(p)} & {c} -> X {at(to)})" for p, (_, ways) in enumerate(maze) for c, to in zip(choices, ways))
    good = " | ".join(at(place) for place, (is_good, _) in enumerate(maze) if is_good)
    lines = [
        "inputs: push",
        "outputs: turn, at0, at1, at2, at3",
        f"semantics: {rng.choice(['mealy', 'moore', 'moore'])}",
    ]
    return "\n".join([*lines, f"hard: {at(0)} & G ({' & '.join(steps)})", f"formula: G ({good})"]) + "\n"


def slippery_spec(rng, kind):
    """With its player."""
    if kind == "signals":
        text = rng.choice([random_signals, generators.signals])(rng).replace("logic: ltl", "logic: rltl")
        spec, player = bounded.loads(text), rng.choice(["system", "system", "environment"])
    elif kind == "signal mazes":
        spec, player = bounded.loads(text := maze_signals(rng)), "system"
    elif kind == "plants":
        text = random_plant(rng)
        spec, player = bounded.loads(text, format="plant", logic=rng.choice(["tolerant", "rltl"])), "system"
    else:
        spec, player = bounded.loads(text := maze_plant(rng), format="plant"), "system"
    print(f"{spec.objective.logic}, for the {player}:\n{text}")
    return spec, player
