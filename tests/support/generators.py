"""Seeded random formulas, words and specifications. BOUNDED_SEED shifts every seed."""

import os
import random

import hypothesis
from hypothesis import strategies

from bounded.logic.words import Word

SHAPES = ["G p", "F (q & G p)", "G F p & G F q", "G p & F q & F r", "(X !q -> G p) & (X q -> G r)", "(G p) U q",
          "G (p -> X q)", "G F p -> G q", "G p & G (q -> F r)"]  # fmt: skip
HARD = ["G (r -> X !r)", "F q", "G F (p | q)", "!q U p"]


def seeded(seed):
    return random.Random(f"{os.environ.get('BOUNDED_SEED', '')}/{seed}")


def formula(rng, depth, names="pqr"):
    if depth == 0 or rng.random() < 0.1:
        return rng.choice([*names * 4, *(f"!{name}" for name in names), "true", "false"])
    op = rng.choice(["!", "X", "F", "G", "G", "&", "&", "|", "->", "U", "R", "W", "M", "<->", "xor"])
    parts = [f"({formula(rng, depth - 1, names)})" for _ in range(1 if op in "!XFG" else 2)]
    return f"{op} {parts[0]}" if len(parts) == 1 else f" {op} ".join(parts)


def word(rng):
    def letters(least):
        return tuple(frozenset(name for name in "pqr" if rng.random() < 0.6) for _ in range(rng.randint(least, 4)))

    return Word(letters(0), letters(1))


def game(rng, size):
    """Edges mostly lead onwards, which gives layers of values."""
    lines = [f"formula: {rng.choice(SHAPES) if rng.random() < 0.7 else formula(rng, 3)}"]
    lines += [f"hard: {rng.choice(HARD)}"] * (rng.random() < 0.15) + ["initial: v0"] * (rng.random() < 0.8)
    for vertex in range(size):
        pool = range(vertex if rng.random() < 0.5 else 0, size)
        successors = sorted({rng.choice(pool) for _ in range(rng.choice([1, 2, 2, 3]))})
        silent = successors[0] > vertex and rng.random() < 0.15
        label = "silent" if silent else "{" + ", ".join(name for name in "pqr" if rng.random() < 0.45) + "}"
        lines.append(
            f"v{vertex}: {rng.choice(['system', 'environment'])} {label} -> " + ", ".join(f"v{s}" for s in successors)
        )
    return "\n".join(lines) + "\n"


def signals(rng):
    inputs, outputs = rng.choice([("p", "q, r"), ("p, q", "r"), ("p, u", "q, r"), ("q", "p, r")])
    text = rng.choice(SHAPES) if rng.random() < 0.2 else formula(rng, 3)
    hard = f"hard: {rng.choice(HARD)}\n" * (rng.random() < 0.1)
    return f"formula: {text}\n{hard}inputs: {inputs}\noutputs: {outputs}\nsemantics: {rng.choice(['mealy', 'moore'])}\n"


def damaged(rng, data):
    """The bytes with a few random cuts, copies and insertions."""
    pieces = [b"(", b")", b"{", b"}", b"[", b"]", b",", b";", b":", b'"', b"->", b"\n", b" ", b"0", b"1", b"-1",
              b"G", b"!", b"99999999999", b"\xff", b"\\", b"/*", b"&", b"|", b"null", b"\xc2\xb2", b"#"]  # fmt: skip
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        middle = rng.choice([b"", rng.choice(pieces), rng.choice(pieces), data[other : other + rng.randint(1, 12)]])
        data = data[:at] if rng.random() < 0.05 else data[:at] + middle + data[at + rng.choice([0, 0, 1, 1, 5]) :]
    return data


def for_random_cases(check, seed, count):
    """Calls `check(rng)` for seeded cases. Hypothesis makes the choices of `rng`, so it can shrink a failure."""

    @hypothesis.seed(seeded(seed).getrandbits(64))
    @hypothesis.settings(
        max_examples=count,
        deadline=None,
        database=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategies.data())
    def run(data):
        check(_Drawn(data))

    run()


class _Drawn(random.Random):
    """Each choice is drawn from a small range, where Hypothesis spreads its draws evenly and shrinks towards 0."""

    def __init__(self, data):
        super().__init__(0)
        self._data = data

    def _randbelow(self, bound):
        return self._data.draw(strategies.integers(0, bound - 1))

    def random(self):
        return self._randbelow(100) / 100
