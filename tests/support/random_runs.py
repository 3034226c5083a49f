"""Random specifications for both paths, and random runs of them."""

import bounded
from bounded.bdd import operations as bdd
from support.random_specs import random_plant, random_signals


def random_run(rng, spec, steps):
    possible = spec.first_observations
    for _ in range(steps):
        letters = possible & spec.allowed
        for bit in map(spec.manager.variable, range(len(spec.order))):
            wish = letters & (bit if rng.random() < 0.5 else ~bit)
            letters = wish if wish.satisfiable() else letters
        yield (letter := bdd.least_model(letters))
        possible = spec.following(letter)


def random_spec(rng, kind):
    if kind == "signals":
        return bounded.loads(random_signals(rng))
    return bounded.loads(random_plant(rng), format="plant", logic=rng.choice(["tolerant", "tolerant", "rltl", "ltl"]))


def random_prefix(rng, spec):
    possible, letters = spec.first_observations, []
    for _ in range(rng.randint(1, 5)):
        choices, letter = possible & spec.allowed, set()
        for bit in range(len(spec.order)):
            sides = [(True, choices & spec.manager.variable(bit)), (False, choices & ~spec.manager.variable(bit))]
            value, choices = rng.choice([side for side in sides if side[1].satisfiable()])
            letter |= {bit} if value else set()
        letters.append(frozenset(letter))
        possible = spec.following(letters[-1])
    return letters
