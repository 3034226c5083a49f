"""Turns a policy on a plant's extended game into a machine, whose states are its rounds.

The second mover need not remember which observations were possible: with the same automaton states, an observation
leads to the same reply node in every round. So such rounds share a state, unless the policy's memory changes there.
"""

import numpy as np

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.explicit.plant_product import PlantProduct
from bounded.games.explicit.policies import Policy
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant


def plant_machine(
    game: PlantProduct, spec: BooleanPlant, policy: Policy, player: str, overridable: bool
) -> DiagramMachine:
    move, follow, stray = (table.tolist() for table in policy)
    first, manager = spec.moves_first(player), spec.manager
    automaton_states = np.stack(list(game.states.values()), axis=1)
    states: Numbering[tuple[int, int | bytes]] = Numbering()

    def after(memory: int, node: int, successor: int) -> int:
        return int((follow if move[memory][node] == successor else stray)[memory][node])

    def state_of(memory: int, node: int) -> int:
        is_shared = not first and follow[memory][node] == stray[memory][node] == memory
        return states((memory, automaton_states[node].tobytes() if is_shared else node))

    visits = Numbering([(0, 0)])
    emits: dict[int, Bdd] = {}
    updates: dict[int, dict[int, Bdd]] = {}
    observed: dict[int, Bdd] = {}
    done: set[tuple[int, int, Bdd]] = set()
    for start, node in visits:
        state = state_of(start, node)
        update = updates.setdefault(state, {})
        bdd.add_to(observed, state, game.possible[node])
        for classes, letters in game.pieces[node]:
            for reply, part in classes.items():
                if (state, reply, part) in done or (first and reply != move[start][node] and not overridable):
                    continue
                done.add((state, reply, part))
                memory = after(start, node, reply)
                if not first:
                    bdd.add_to(emits, state, part & letters[move[memory][reply]])
                elif reply == move[start][node]:
                    bdd.add_to(emits, state, part)
                for letter in game.graph.successors(reply) if first or overridable else [move[memory][reply]]:
                    spend(5)
                    visit = (follow[after(memory, reply, letter)][letter], game.graph.successors(letter)[0])
                    visits(visit)
                    bdd.add_to(update, state_of(*visit), part & letters[letter])
    numbers = range(len(states))
    emit = tuple(emits[state] | (manager.false if first else ~observed[state]) for state in numbers)
    rows = tuple(tuple((guard, target) for target, guard in updates[state].items()) for state in numbers)
    return DiagramMachine(spec, player, emit, rows, overridable)
