"""Operations in small steps give what one call gives."""

import pytest
from support import generators

from bounded.bdd import gradual
from bounded.bdd.manager import Manager


def random_function(rng, manager, cubes):
    return manager.any_of(
        manager.cube({bit: rng.random() < 0.5 for bit in rng.sample(range(16), 4)}) for _ in range(cubes)
    )


@pytest.mark.parametrize("seed", range(5))
def test_junctions_and_substitutions(seed):
    rng, manager, sizes = generators.seeded(f"gradual/{seed}"), Manager(range(16)), []
    parts = [random_function(rng, manager, 8) for _ in range(7)]
    assert gradual.junction(manager, False, parts, lambda size, _: sizes.append(size)) == manager.any_of(parts)
    assert sizes[-1] == manager.any_of(parts).node_count()
    assert gradual.junction(manager, True, parts) == manager.all_of(parts)
    replacements = {bit: random_function(rng, manager, 1) ^ manager.variable(bit) for bit in range(15)}
    assert gradual.substitution(manager, replacements)(parts[0]) == manager.substitution(replacements)(parts[0])
