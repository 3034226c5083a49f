"""Turns a policy on a plant's extended game into a machine, whose states are its rounds."""

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.numbering import Numbering
from bounded.games.explicit.plant_product import PlantProduct
from bounded.games.explicit.policies import Policy
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.plant import Plant


def plant_machine(game: PlantProduct, spec: Plant, policy: Policy, player: str, overridable: bool) -> DiagramMachine:
    move, follow, stray = (table.tolist() for table in policy)
    first = spec.moves_first(player)

    def after(memory: int, node: int, successor: int) -> int:
        return int((follow if move[memory][node] == successor else stray)[memory][node])

    states = Numbering([(0, 0)])
    emits, updates = [], []
    for start, node in states:
        round_ = game.rounds[node]
        emit: list[Bdd] = []
        update: dict[int, Bdd] = {}
        for reply, part in round_.classes.items():
            if first and reply != move[start][node] and not overridable:
                continue
            memory = after(start, node, reply)
            if not first:
                emit.append(part & round_.letters[move[memory][reply]])
            elif reply == move[start][node]:
                emit.append(part)
            for letter in game.graph.successors(reply) if first or overridable else [move[memory][reply]]:
                spend(5)
                later = after(memory, reply, letter)
                target = states((follow[later][letter], game.graph.successors(letter)[0]))
                bdd.add_to(update, target, part & round_.letters[letter])
        emits.append(spec.manager.any_of(emit))
        updates.append(tuple((guard, target) for target, guard in update.items()))
    return DiagramMachine(spec, player, tuple(emits), tuple(updates), overridable)
