import pytest
from support import EXAMPLES, generators

import bounded
from bounded.bdd.manager import Manager
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.product.stepping import ByRelation, Stepping


def random_set(rng, manager, bits):
    cubes = ({bit: rng.random() < 0.5 for bit in rng.sample(bits, min(4, len(bits)))} for _ in range(5))
    return manager.any_of(map(manager.cube, cubes))


@pytest.mark.parametrize("name", ["warehouse", "lift", "tanks"])
@pytest.mark.parametrize("largest", [0, 60, 5_000])
def test_a_relation_gives_the_steps_that_substitution_gives(name, largest):
    rng = generators.seeded(f"stepping/{name}")
    product = SymbolicGame(bounded.load(EXAMPLES / f"{name}.plant"), "system", Skeletons()).product
    manager, bits = product.manager, list(range(len(product.manager.names)))
    plain = Stepping(manager.substitution(product.next))
    related = ByRelation(manager, product.next, product.plant.motion.next_state, largest)
    for _ in range(4):
        positions, steps = random_set(rng, manager, bits), random_set(rng, manager, bits)
        assert related(positions) == plain(positions)
        for chosen in (product.next_inputs, product.own & product.other & product.next_inputs):
            assert related.some(chosen, steps, positions) == plain.some(chosen, steps, positions)
            assert related.every(chosen, steps, positions) == plain.every(chosen, steps, positions)


def test_a_primed_copy_follows_its_variable_through_every_order():
    manager = Manager("abc")
    function = manager.variable(0) & ~manager.variable(2)
    copies = manager.primed([0, 1])
    for order in ([2, 1, 0], [copies[0], 1, 2, 0, copies[1]]):
        manager.reorder(order)
        assert all(manager.level(copy) == manager.level(number) + 1 for number, copy in copies.items())
    assert function == manager.cube({0: True, 2: False})
