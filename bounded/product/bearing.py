"""Whether the outputs can bear on the assumptions, as far as it shows in which bits depend on which.

If they cannot, the same inputs give the assumptions the same fate under every strategy. So every strategy is gracious.
"""

from bounded.bdd import operations as bdd
from bounded.bdd.points import bits_in
from bounded.logic.formula import subformulas
from bounded.product.history import LookAhead
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM


def outputs_bear_on_assumptions(plant: BooleanPlant) -> bool:
    """Whatever the environment's constraint reads may bear on every input."""
    look_ahead, width = LookAhead(plant), len(plant.order)
    atoms = [part for part in subformulas(*plant.objective.assumptions) if part.op == "atom"]
    read = {bit for atom in atoms for mask in look_ahead.needs(atom) for bit in bits_in(mask)}
    if read:
        read |= {number % width for number in bdd.support(plant.motion.environment)}
    todo = list(read)
    for bit in todo:
        fresh = {number % width for number in look_ahead.reads.get(bit, ())} - read
        read |= fresh
        todo += fresh
    return not read.isdisjoint(plant.variables_of(SYSTEM))
