"""Small random plants with hard lines, and the rules for readings outside the model, worked out on plain sets.

An observation is (x, y, gust), outputs are (a, b), and a past says of each line whether it is owed something.
"""

import itertools
from typing import NamedTuple

NAMES = ("x", "y", "gust", "a", "b")
SIZES = (5, 3, 2, 3, 2)
OBSERVATIONS = list(itertools.product(*map(range, SIZES[:3])))
OUTPUTS = list(itertools.product(*map(range, SIZES[3:])))
SHAPES = {"now": "G ({0} -> {1})", "X": "G ({0} -> X {1})", "prime": "G ({0} -> {1}')", "W": "G ({0} -> {1} W {2})"}


class Among(NamedTuple):
    variable: int
    values: list

    def __call__(self, letter):
        return letter[self.variable] in self.values

    def __str__(self):
        return f"({NAMES[self.variable]} in {{{', '.join(map(str, self.values))}}})"


def among(rng, variables, is_likely=False):
    variable = rng.choice(variables)
    return Among(variable, rng.sample(range(SIZES[variable]), SIZES[variable] - 1 if is_likely else 1))


class Plant:
    def __init__(self, rng, shapes):
        """Each row of a table has few values, so that much of the range is never reached."""
        self.x = [[[rng.choice([x, 0, 1, rng.randrange(5)]) for _ in range(2)] for _ in range(3)] for x in range(5)]
        self.x = [[cell for pair in row for cell in pair] for row in self.x]
        self.y = [[rng.choice([y, x % 3, rng.randrange(3)]) for x in range(5) for _ in range(2)] for y in range(3)]
        self.ban = among(rng, [0, 1]), among(rng, [3])
        self.lines = [
            (shape, among(rng, range(5)), among(rng, [0, 3, 3, 4], True), among(rng, [0, 1, 2]))
            for shape in rng.choices(shapes, k=rng.randint(1, 3))
        ]
        self.goals = [among(rng, [0, 1, 3, 4]) for _ in range(rng.randint(1, 3))]

    def __str__(self):
        return "\n".join(
            [
                f"const: xs := {self.x}, ys := {self.y}",
                "inputs: gust: 0..1\noutputs: a: 0..2, b: 0..1\nstate: x: 0..4 := 0, y: 0..2 := 0",
                "next: x := xs[x][2 * a + gust * (y = 1)], y := ys[y][2 * x + b]",
                "system: !({} & {})".format(*self.ban),
                *("hard: " + SHAPES[shape].format(*parts) for shape, *parts in self.lines),
                *(f"guarantee: G F {goal}" for goal in self.goals),
            ]
        )

    def allowed(self, seen):
        return [out for out in OUTPUTS if not all(part(seen + out) for part in self.ban)]

    def following(self, letter):
        x, y, gust, a, b = letter
        return [(self.x[x][2 * a + gust * (y == 1)], self.y[y][2 * x + b], later) for later in range(2)]

    def read(self, past, letter):
        """Which lines the letter breaks, and the next past."""
        broken, later = [], []
        for is_owed, (shape, cause, duty, release) in zip(past, self.lines):
            if shape == "W":
                is_owed = (is_owed or cause(letter)) and not release(letter)
            broken.append((cause(letter) if shape == "now" else is_owed) and not duty(letter))
            later.append(is_owed and duty(letter) if shape == "W" else shape != "now" and cause(letter))
        return broken, tuple(later)


def closure(start, successors):
    seen, todo = set(start), list(start)
    while todo:
        fresh = set(successors(todo.pop())) - seen
        seen |= fresh
        todo += fresh
    return seen


class Oracle:
    """`outputs[state, seen]` and `target[state, letter]` are the controller."""

    def __init__(self, plant, states, outputs, target, overridable):
        self.plant, self.states, self.outputs, self.target = plant, range(states), outputs, target
        self.overridable, pasts = overridable, list(itertools.product([False, True], repeat=len(plant.lines)))
        self.winning = set(itertools.product(pasts, OBSERVATIONS))
        while lost := {(past, seen) for past, seen in self.winning if not self.safe(past, seen)}:
            self.winning -= lost
        self.positions = closure([(0, pasts[0], (0, 0, gust)) for gust in range(2)], self._on_the_model)
        self.reached = {(state, seen) for state, _, seen in self.positions}
        self.outside = [pair for pair in itertools.product(self.states, OBSERVATIONS) if pair not in self.reached]
        self.model_pasts = {(state, past) for state, past, _ in self.positions}
        self.all_pasts = closure(self.model_pasts, self._after_any_reading)

    def _letters(self, state, seen):
        return [seen + out for out in (self.plant.allowed(seen) if self.overridable else [self.outputs[state, seen]])]

    def _on_the_model(self, position):
        state, past, seen = position
        for letter in self._letters(state, seen):
            broken, later = self.plant.read(past, letter)
            if not any(broken):
                yield from ((self.target[state, letter], later, after) for after in self.plant.following(letter))

    def _after_any_reading(self, pair):
        state, past = pair
        letters = (letter for seen in OBSERVATIONS for letter in self._letters(state, seen))
        return ((self.target[state, letter], self.plant.read(past, letter)[1]) for letter in letters)

    def safe(self, past, seen):
        """The outputs that keep all lines from here on."""
        steps = ((out, *self.plant.read(past, seen + out)) for out in self.plant.allowed(seen))
        return {
            out
            for out, broken, later in steps
            if not any(broken) and all((later, after) in self.winning for after in self.plant.following(seen + out))
        }

    def rule_1(self, state, seen, pasts, with_single_lines):
        """The outputs that it leaves."""
        left = allowed = set(self.plant.allowed(seen))
        mine = [self._still_owed(past) for other, past in pasts if other == state]
        demands = [[self.safe(past, seen) for past in mine]]
        for line in range(len(self.plant.lines) if with_single_lines else 0):
            demands.append([{out for out in allowed if not self.plant.read(p, seen + out)[0][line]} for p in mine])
        for demand in demands:
            left = left.intersection(*filter(None, demand)) or left
        return left

    def keeping(self, state, seen, pasts):
        """The outputs that keep all lines from here on after each of the pasts."""
        mine = (self.safe(self._still_owed(past), seen) for other, past in pasts if other == state)
        return set(OUTPUTS).intersection(*mine)

    def _still_owed(self, past):
        """A promise about the next state is kept by the step that makes it, whatever is read afterwards."""
        lines = self.plant.lines
        return tuple(owed and (shape == "W" or duty.variable > 0) for owed, (shape, _, duty, _) in zip(past, lines))

    def leading_back(self, moves):
        """From where some of the `moves(state, seen)`, pairs of outputs and a next state, enforce that."""
        back = set(self.reached)
        while more := {
            (state, seen)
            for state, seen in set(self.outside) - back
            for out, later in moves(state, seen)
            if all((later, after) in back for after in self.plant.following(seen + out))
        }:
            back |= more
        return back
