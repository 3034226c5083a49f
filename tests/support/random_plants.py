"""Seeded random plants whose games are not trivial."""

from support import plant_interpreter as plain


def lively_plant(rng):
    """Small and without errors, with a choice for each player. Most have an invariant to break and goals to reach."""
    while True:
        plant = plain.random_plant(rng, most_letters=36)
        if len(plant.valuations("inputs")) < 2 or len(plant.valuations("outputs")) < 2:
            continue
        if rng.random() < 0.7:
            inputs = plant.scalars("inputs")
            name = rng.choice([name for name in inputs if len(inputs[name]) > 1])
            others = plant.scalars("state") or plant.scalars("outputs")
            plant.formulas = {
                "assume": [("G", ("holds", ("!", equation(rng, inputs, name))))],
                "guarantee": eventualities(rng, plant.scalars("outputs") if rng.random() < 0.3 else others),
            }
            if rng.random() < 0.4:
                expressions = plain.Expressions(rng, plant, list(plant.variables), (), (), 0)
                plant.formulas["guarantee"].append(expressions.formula(0))
        exploration = plain.Exploration(plant)
        if not exploration.errors and len(exploration.letters) > 2:
            return exploration


def worn_plant(rng):
    """Each fault wears the plant by one, so that margins are finite. Its physics are otherwise random."""
    while True:
        exploration = lively_plant(rng)
        plant, limit = exploration.plant, rng.randint(1, 3)
        if plant.formulas.get("assume", [[None]])[0][0] != "G" or plant.formulas["assume"][0][1][0] != "holds":
            continue
        kept, wear = plant.formulas["assume"][0][1][1], ("name", "wear")
        if plain.primes(plant, kept):
            continue
        plant.variables["wear"], plant.starts["wear"] = ("state", list(range(limit + 1)), None), 0
        plant.next["wear"] = ("min", ("+", wear, ("!", kept)), ("value", limit))
        plant.formulas["guarantee"] = [
            *plant.formulas["guarantee"][:1],
            ("G", ("holds", ("<", wear, ("value", limit)))),
        ]
        if not (exploration := plain.Exploration(plant)).errors:
            return exploration


def eventualities(rng, scalars):
    """Goals to reach again and again. Some exclude each other or have primes, and some conditions are always true."""
    names = sorted(scalars)
    goals = [equation(rng, scalars, rng.choice(names)) for _ in range(rng.randint(1, 2))]
    goals += [("!", goals[0])] * (rng.random() < 0.4)
    if rng.random() < 0.4:
        goals = [("prime", goal) if rng.random() < 0.8 else goal for goal in goals]
    formulas = [("G", ("F", ("holds", goal))) for goal in goals]
    if rng.random() < 0.4:
        trivial = ("F", ("holds", always_true(rng, scalars, rng.choice(names))))
        formulas.append(("G", trivial) if rng.random() < 0.3 else trivial)
    return formulas


def always_true(rng, scalars, name):
    """By logic, or because a value is outside the variable's type."""
    condition = equation(rng, scalars, name)
    if type(scalars[name][0]) is int and rng.random() < 0.5:
        condition = ("!=", condition[1], ("value", scalars[name][-1] + 1))
    else:
        condition = rng.choice([("|", condition, ("value", True)), ("<->", condition, condition)])
    return ("prime", condition) if rng.random() < 0.3 else condition


def equation(rng, scalars, name):
    array, _, index = name.rstrip("]").partition("[")
    variable = ("element", array, ("value", int(index))) if index else ("name", name)
    return ("=", variable, ("value", rng.choice(scalars[name])))
