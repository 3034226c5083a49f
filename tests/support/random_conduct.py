"""Seeded random plants and signals for the goal `dependable`: the outputs bear on the assumptions, invariants compete,
and plants have preferences."""

import bounded
from bounded.games.solving import solve_symbolically


def contested_spec(rng, kind=None):
    """Nearly all can be met at least by spoiling. Some are cut below `intermittent`."""
    is_plant = (kind or rng.choice(["plants", "signals"])) == "plants"
    while True:
        text = contested_plant(rng) if is_plant else contested_signals(rng)
        spec = bounded.loads(text, format="plant" if is_plant else None)
        if rng.random() < 0.15 or solve_symbolically(spec, ranks=[spec.objective.rank_of("nominal")]).initial_values[0]:
            break
    cut = rng.choice(["nominal", "transient"]) if rng.random() < 0.15 else "intermittent"
    print(f"{text}up to {cut}\n")
    return spec.changed(objective=spec.objective.cut_at(cut))


def condition(rng, names, most=2):
    literals = [rng.choice(["{}", "!({})"]).format(name) for name in rng.sample(names, rng.randint(1, most))]
    return "(" + rng.choice([" & ", " | "]).join(literals) + ")"


def contested_plant(rng):
    """A counter and a bit that inputs and outputs both move."""
    top = rng.randint(2, 5)
    state, inputs, outputs = ["n = 0", f"n = {top}", "n > 1", "s"], ["a", "b"], ["x", "y"]
    letter = state + inputs * 2 + outputs * 2

    def some(names=letter, most=2):
        return condition(rng, names, most)

    def lines(head, least, most, *kinds):
        return [f"{head}: {rng.choice(kinds)()}" for _ in range(rng.randint(least, most))]

    is_stormy = rng.random() < 0.5  # a fault drives the counter over a limit
    pushing = rng.choice(["a", "a'"] if is_stormy else ["a", "a'", "b", "x", some()])
    rise, fall = rng.choice([1, 2, 2 + is_stormy]), rng.choice(["x", "y", some()])
    text = [
        "inputs: a, b",
        "outputs: x, y",
        f"state: n: 0..{top} := {rng.randint(0, 1)}, s := false",
        f"next: n := max(0, min({top}, n + {rise} * {pushing} - {fall}))",
        f"next: s := {some()}",
        *lines("environment", 0, 1, lambda: f"{some(outputs + state)} -> {some(['a', 'b'], 1)}'"),
        *lines("system", 0, rng.random() < 0.3, lambda: f"{some(state)} -> !x"),
        *lines("hard", 0, rng.random() < 0.5, lambda: f"G ({some(state + inputs)} -> {some(outputs)})",
               lambda: f"G n < {top}"),
        *["assume: G !a", "guarantee: G n < 2"] * is_stormy,
        *lines("assume", 0, 2 - is_stormy, lambda: "G !a", lambda: "G !a", lambda: f"G ({some()} | !a)",
               lambda: "G (a -> !a')"),
        *lines("assume", 0, 2, lambda: "G F b", lambda: f"G F {some()}", lambda: f"G ({some()} -> F b)"),
        *lines("assume", 0, rng.random() < 0.15, lambda: f"F {some()}", lambda: f"F G {some()}", lambda: "!b"),
        *lines("guarantee", 0, 2, lambda: f"G n < {top}", lambda: "G n < 2", lambda: f"G ({some()} | {some(outputs)})",
               lambda: f"G ({some()} -> {some(outputs, 1)}')"),
        *lines("guarantee", 1, 2, lambda: f"G F {some()}", lambda: f"G F {some(state + outputs)}",
               lambda: f"G ({some()} -> F {some(state + outputs)})"),
        *["guarantee: G F (x & !y), G F (y & !x)"] * (rng.random() < 0.25),
        *lines("prefer", 0, rng.choice([0, 2, 3]), some, lambda: some(outputs, 1), lambda: some(state, 1)),
    ]  # fmt: skip
    return "\n".join(text) + "\n"


def contested_signals(rng):
    def some(names="ppqr"):
        return condition(rng, list(names))

    assumed = ["G !p", f"G F {some()}", f"G F (p & {some('qr')})", f"G ({some('qr')} -> X !p)", f"G ({some()} | !p)",
               f"G ({some()} -> F {some()})", f"F G {some()}", f"F {some()}", f"G (q -> X ({some()} | p))"]  # fmt: skip
    promised = [f"G F {some()}", f"G F {some('qr')}", f"G ({some()} | {some('qr')})", f"G ({some()} -> X {some('qr')})",
                f"G ({some()} -> F {some('qr')})", "G (q <-> X p)", "G (r <-> p)", f"F G {some()}"]  # fmt: skip
    lines = [f"assume: {text}" for text in rng.sample(assumed, rng.randint(1, 3))]
    lines += [f"guarantee: {text}" for text in rng.sample(promised, rng.randint(1, 3))]
    lines += [f"hard: G ({some()} -> X {some('qr')})"] * (rng.random() < 0.3)
    lines += ["logic: tolerant", "inputs: p", "outputs: q, r", f"semantics: {rng.choice(['mealy', 'mealy', 'moore'])}"]
    return "\n".join(lines) + "\n"
