"""Random requirements with bounded operators, in the shapes that people write and in some that no counter serves."""

SHAPES = (
    "{a} -> F[{first}:{last}] {b}",
    "{a} -> F[{first}:{last}] ({b} | !{a})",
    "{a} -> G[{first}:{last}] {b}",
    "!{b} & X {b} -> G[1:{last}] {b}",
    "!{b} & X {b} -> F[1:{last}] !{b}",
    "!{b} & X {b} -> G[1:{last}] {b} & X[{after}] {c}",
    "{a} -> G[{first}:{last}] {b} & X[{after}] !{b}",
    "G[0:{last}] {a} -> X[{after}] {b}",
    "G[{first}:{last}] {a} -> {b}",
    "F[{first}:{last}] {a}",
    "G[{first}:{last}] {a}",
    "{a} -> F[{first}:{last}] ({b} & X {c})",
    "{a} -> F[0:{last}] {b} | F[1:{after}] {c}",
    "{a} -> F[0:{last}] {b} & G[0:{last}] {c}",
    "{a} <-> F[{first}:{last}] {b}",
    "F[0:{last}] {a} -> X[{last}] {b}",
    "{a} -> X[{last}] {b}",
)


def timed_body(rng, causes, effects):
    """A formula to stand under G. Its trigger is mostly among the causes, and the rest among the effects."""

    def condition(names):
        names = names if rng.random() < 0.85 else [*causes, *effects]
        literals = [
            rng.choice(["", "", "!"]) + name for name in rng.sample(names, min(len(names), rng.choice([1, 1, 2])))
        ]
        return "(" + rng.choice([" & ", " | "]).join(literals) + ")"

    first = rng.choice([0, 0, 1, 2])
    last = first + rng.choice([4, 4, 5])
    conditions = {"a": condition(causes), "b": condition(effects), "c": condition(effects)}
    return "(" + rng.choice(SHAPES).format(first=first, last=last, after=last + 1, **conditions) + ")"


def timed_text(rng, kind, logic):
    """Of a specification over signals (`rltl`) or a `plant`."""
    causes, effects, lines = ["r", "s"], ["g", "h"], ["inputs: r, s", "outputs: g, h", f"logic: {logic}"]
    if kind == "plant":
        lines += ["state: n: 0..2 := 0", "next: n := if g then min(n + 1, 2) else max(n - 1, 0)"]
        effects += ["(n = 2)", "(n' > n)"]
    role = rng.choice(["guarantee", "guarantee", "assume", "hard"])
    sides = (effects, causes) if role == "assume" else (causes, effects)
    lines.append(f"{role}: {rng.choice(['G'] * 6 + ['X G'])} {timed_body(rng, *sides)}")
    if role == "guarantee" and rng.random() < 0.5:
        lines.append("assume: " + rng.choice(["G !s", "G F s", "G (r -> X !r)"]))
    lines.append("guarantee: " + rng.choice(["G F !g", "G (s -> !g)", "G (r -> F h)", "G F (g & h)", "G (r -> X g)"]))
    return "\n".join(lines) + "\n"
