"""How far a machine may depart from the preferences that are set aside: no further than the solver's strategy does.

That strategy plays for its goals in turn. To hold a machine to the same turns would cost it a counter, and a state for
all that the counter depends on. So it may depart for any goal, provided that each is pending only after a trigger that
reads neither its outputs nor its memory. Otherwise the turns stay: `G F !request` would be an excuse at every step.
"""

from bounded.bdd import operations as bdd
from bounded.games.symbolic.moves import Moves
from bounded.games.symbolic.strategies import Row, Strategy, completed
from bounded.logic.formula import Formula, atoms
from bounded.logic.invariants import is_safety
from bounded.product.product import SymbolicProduct
from bounded.specs.plant import Plant


def guide_of(guided: Moves, strategy: Strategy) -> Strategy:
    """It has every move that meets the wishes which the strategy's own moves meet."""
    product, manager = guided.product, guided.product.manager
    rows = [
        Row(manager.all_of(wish | bdd.exists_both(product.own, moves, ~wish) for wish in guided.wishes), jumps)
        for moves, jumps in completed(product, strategy)
    ]
    return [Row(manager.any_of(row.moves for row in rows), {})] if _goals_are_triggered(product) else rows


def _goals_are_triggered(product: SymbolicProduct) -> bool:
    """The assumptions are goals too if the outputs can bear on them."""
    plant = product.plant
    assert isinstance(plant, Plant)
    own = {*product.own_bits, *(bit for variable in plant.model.variables.kept for bit in variable.numbers)}

    def is_triggered(goal: Formula) -> bool:
        if goal.op != "G" or goal.args[0].op != "->" or (trigger := goal.args[0].args[0]).temporal:
            return False
        read = {bit for name in atoms(trigger) for bit in bdd.support(plant.meaning(name).function)}
        return bool(read) and read.isdisjoint(own)

    goals = (*plant.objective.guarantees, *(plant.objective.assumptions if product.assumed else ()))
    return all(is_safety(goal) or is_triggered(goal) for goal in goals)
