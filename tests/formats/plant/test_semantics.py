"""Compiled plants against a plain interpreter."""

import itertools
import pickle
import re

import pytest
from support import plant_interpreter as plain
from support.generators import seeded

import bounded
from bounded.bdd.bitvectors import Arithmetic, Vector
from bounded.bdd.manager import Manager
from bounded.bdd.operations import holds
from bounded.formats.plant.model_errors import ModelError
from bounded.formats.plant.reader import read_plant
from bounded.logic.formula import atoms, replace_atoms
from bounded.logic.words import Word, rank_on
from bounded.specs.conditions import show_condition
from bounded.specs.objective import Objective
from bounded.specs.variables import INPUT, OUTPUT, STATE


def sound_plants(name, count):
    """Random plants without errors."""
    for seed in itertools.count():
        rng = seeded(f"{name}/{seed}")
        exploration = plain.Exploration(plain.random_plant(rng))
        if not exploration.errors:
            yield rng, exploration, read_plant(plain.plant_text(exploration.plant), "random.plant")
            count -= 1
            if not count:
                return


def as_set(model, valuations):
    return model.dynamics.manager.any_of(model.variables.cube(dict(valuation)) for valuation in valuations)


def x_depth(formula):
    return (formula.op == "X") + max(map(x_depth, formula.args), default=0)


def assert_is_a_run(error, exploration):
    """The printed run is one of the plant's."""
    values, before = {}, None
    for line in [line for line in error.run if line.startswith("step")][: error.steps]:
        for name, value in re.findall(r"([\w\[\]]+) = ([\w-]+)", line):
            values[name] = {"true": True, "false": False}.get(value, value if value.isalpha() else None)
            values[name] = int(value) if values[name] is None else values[name]
        observation = plain.frozen({name: values[name] for name in exploration.plant.scalars("state", "inputs")})
        if before is not None:
            assert observation in exploration.following[before]
        elif error.steps > 1:
            assert observation in exploration.first
        before = plain.frozen(values)


@pytest.mark.parametrize("batch", range(4))
def test_dynamics_and_errors_agree_with_the_interpreter(batch):
    for seed in range(100):
        plant = plain.random_plant(seeded(f"plant/{batch}/{seed}"))
        exploration, text = plain.Exploration(plant), plain.plant_text(plant)
        if exploration.errors:
            with pytest.raises(ModelError) as caught:
                read_plant(text, "random.plant")
            shortest = min(exploration.errors)[0]
            assert caught.value.steps == shortest, text
            assert any(cause in caught.value.cause for steps, cause in exploration.errors if steps == shortest), text
            assert_is_a_run(caught.value, exploration)
            continue
        model = read_plant(text, "random.plant")
        dynamics = model.dynamics
        assert dynamics.first == as_set(model, exploration.first), text
        assert dynamics.reachable() == as_set(model, exploration.letters), text
        assert dynamics.count(dynamics.reachable()) == len(exploration.letters)
        letters = dynamics.reachable() & dynamics.allowed
        assert letters == as_set(model, exploration.following), text
        classes = {}
        for letter, following in exploration.following.items():
            classes.setdefault(frozenset(following), []).append(letter)
        expected = {(as_set(model, members), as_set(model, following)) for following, members in classes.items()}
        found = dynamics.successors(letters)
        assert (set(found), len(found)) == (expected, len(expected)), text
        assert all(dynamics.image(members) == following for members, following in found)


def test_formulas_have_the_values_of_the_unfolded_game():
    for rng, exploration, model in sound_plants("formulas", 100):
        game = bounded.loads(plain.unfolded(exploration))
        assert game.size == 1 + len(exploration.letters) + len(exploration.following)
        assumed, promised = ([item.formula for item in items] for items in (model.assumptions, model.guarantees))
        formula = replace_atoms(Objective.of_parts(assumed, promised, [], "rltl").formula, model.expansions)
        assert set(atoms(formula)) <= set(model.propositions)

        def true_atoms(letter, model=model):
            bits = model.variables.encode(dict(letter))
            return frozenset(name for name, function in model.propositions.items() if holds(function, bits))

        for _ in range(10):
            lasso = exploration.lasso(rng)
            ours = Word(*(tuple(map(true_atoms, part)) for part in lasso))
            theirs = Word(*(tuple(frozenset(plain.label(letter)) for letter in part) for part in lasso))
            assert rank_on(formula, ours) == rank_on(game.objective.formula, theirs), plain.plant_text(
                exploration.plant
            )


def test_expansions_look_as_far_ahead_as_the_text():
    for _, exploration, model in sound_plants("depths", 60):
        written = {plain.primes(exploration.plant, tree) for tree in exploration.plant.propositions()}
        assert set(map(x_depth, model.expansions.values())) == written - {0}


def test_the_name_of_an_atom_reads_back_as_the_same_proposition():
    for _, exploration, model in sound_plants("names", 60):
        for name in model.meanings:
            again = read_plant(plain.plant_text(exploration.plant) + f"hard: G ({name})\n", "random.plant")
            assert list(again.meanings) == list(model.meanings)


def test_fingerprints_ignore_the_order_of_lines_and_survive_pickling():
    for rng, exploration, model in sound_plants("fingerprints", 40):
        first, *rest = plain.plant_lines(exploration.plant)
        rng.shuffle(rest)
        shuffled = read_plant("  # a remark\n".join([first, *rest]), "other.plant")
        order = list(range(len(shuffled.dynamics.manager.names)))
        rng.shuffle(order)
        shuffled.dynamics.manager.reorder(order)
        copy = pickle.loads(pickle.dumps(shuffled))
        assert model.fingerprint == shuffled.fingerprint == copy.fingerprint
        assert [copy.dynamics.manager.level(number) for number in order] == list(range(len(order)))
        assert copy.dynamics.reachable() == as_set(copy, exploration.letters)


def test_printed_conditions_read_back_as_the_same_letters():
    for rng, exploration, model in sound_plants("conditions", 60):
        variables, plant = model.variables, exploration.plant
        variables.manager.reorder(rng.sample(range(variables.width), variables.width))
        letters = plant.valuations("state", "inputs", "outputs")
        names = rng.sample(sorted(letters[0]), min(3, len(letters[0])))
        verdicts = {}
        chosen = [
            item for item in letters if verdicts.setdefault(str([item[name] for name in names]), rng.random() < 0.5)
        ]
        cared = [letter for letter in letters if rng.random() < 0.8]
        shown = show_condition(variables, as_set(model, chosen), as_set(model, cared), limit=10_000)
        declarations = [line for line in plain.plant_lines(plant) if line.startswith(("state", "inputs", "outputs"))]
        again = read_plant("\n".join([*declarations, f"hard: {shown}"]), "again.plant")
        function = next(iter(again.propositions.values()), again.dynamics.manager.constant(shown == "true"))
        assert [holds(function, again.variables.encode(item)) for item in cared] == [item in chosen for item in cared]


def test_a_letter_is_numbered_first_and_each_primed_bit_stands_below_its_own():
    for _, _, model in sound_plants("layout", 20):
        variables, manager = model.variables, model.dynamics.manager
        assert variables.numbers(STATE, INPUT, OUTPUT) == list(range(variables.width))
        for variable in variables:
            for name, number in zip(variable.bits, variable.numbers):
                assert (manager.number(name), manager.number(("next", name))) == (number, variables.primed(number))
                assert manager.level(variables.primed(number)) == manager.level(number) + 1


def test_arithmetic_is_that_of_python():
    manager = Manager(range(8))
    arithmetic, rng = Arithmetic(manager), seeded("arithmetic")
    for _ in range(150):
        vectors = []
        for start in (0, 4):
            low, span = rng.randint(-20, 12), rng.randint(0, 12)
            vectors.append(
                Vector(low, low + span, tuple(map(manager.variable, range(start, start + span.bit_length()))))
            )
        first, second = vectors
        results = [operation(first, second) for operation in (arithmetic.add, arithmetic.subtract, arithmetic.multiply)]
        results += [arithmetic.minimum(first, second), arithmetic.maximum(first, second), arithmetic.absolute(first)]
        results += arithmetic.divide(first, second)
        less, equal = arithmetic.less(first, second), arithmetic.equal(first, second)
        for a, b in itertools.product(range(first.low, first.high + 1), range(second.low, second.high + 1)):
            code = (a - first.low) | (b - second.low) << 4
            point = {bit for bit in range(8) if code >> bit & 1}
            assert (holds(less, point), holds(equal, point)) == (a < b, a == b)
            for result, value in zip(
                results, [a + b, a - b, a * b, min(a, b), max(a, b), abs(a), *(divmod(a, b) if b else ())]
            ):
                assert result.low <= result.value_at(point) == value <= result.high
