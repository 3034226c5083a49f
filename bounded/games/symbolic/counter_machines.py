"""The opponent's strategy as a machine. On a plant with state, such a machine names each observation itself, so it
needs a state for each one that it leads to."""

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.machines import Machines
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Strategy, controller_of
from bounded.machines.diagram import DiagramMachine
from bounded.product.ladder import Rung
from bounded.specs.objective import opponent_of


def counter_machine(game: SymbolicGame, strategy: Strategy, lost: Rung, most_states: int) -> DiagramMachine | None:
    """None if it takes more states."""
    product = game.product
    if product.plant.has_physics:
        return _by_observations(game, strategy, lost, most_states)
    machines = Machines(product, opponent_of(product.player), game.ladder.scope)
    try:
        return machines.draft(strategy, product.memory, most_states).minimised().machine()
    except OverflowError:
        return None


def _by_observations(game: SymbolicGame, strategy: Strategy, lost: Rung, most_states: int) -> DiagramMachine | None:
    product, manager = game.product, game.product.manager
    plant, rows = product.plant, controller_of(strategy).plays
    observed, memory = plant.variables_of(opponent_of(product.player)), manager.variables(product.memory)
    states = Numbering([(0, bdd.least_model(product.start & ~lost.region))])
    emits, updates = [], []
    for state, position in states:
        here = manager.cube({bit: bit in position for bit in product.next})
        first = bdd.least_model(here & strategy[state].moves)
        here &= manager.cube({bit: bit in first for bit in observed})
        emits.append(here.exists(memory))
        row: dict[int, Bdd] = {}
        unanswered = here & product.allowed
        for guard, target in rows[state]:
            while (steps := unanswered & guard).satisfiable():
                later = product.following(bdd.least_model(steps))
                steps &= product.advanced(manager.cube({bit: bit in later for bit in product.next}))
                letters = steps.exists(product.next_inputs)
                bdd.add_to(row, states((target, later)), letters.exists(memory))
                unanswered &= ~letters
                manager.charge()
                if len(states) > most_states:
                    return None
        updates.append(row)
    copies = iter(plant.manager.copies([*emits, *(guard for row in updates for guard in row.values())]))
    emit = tuple(next(copies) for _ in emits)
    update = tuple(tuple((next(copies), target) for target in row) for row in updates)
    return DiagramMachine(plant, opponent_of(product.player), emit, update)
