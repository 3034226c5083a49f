"""Completes a machine that is given on some observations only.

In a state that has no entry for an observation, the machine acts as a state that has one. If none has, it makes safe
moves that lead back to the table, which takes no memory. After a fault, that is often all that recovery needs.
"""

from collections.abc import Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.bdd.points import diagram_of
from bounded.games.symbolic.drafts import Draft
from bounded.games.symbolic.emerson_lei import Solver
from bounded.games.symbolic.machines import Machines
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Row, subgame_strategy
from bounded.machines.diagram import functions_of
from bounded.product.ladder import Rung

Table = list[dict[int, tuple[int, int]]]  # by state and observation: the outputs and the next state, all as points


class Completion:
    def __init__(self, game: SymbolicGame, safe: Bdd, rungs: Sequence[Rung]) -> None:
        self._game, self._product, self._safe = game, game.product, safe
        product, acceptance = game.product, game.product.acceptance
        # The way back may wait for the assumptions: the marks whose absence alone wins, outside all traps.
        start = [rung for rung in rungs if product.start.imp(rung.region).valid()]
        condition = product.conditions[game.ranks.index(start[-1].rank)] if start else acceptance.manager.true
        self._positions = game.ladder.scope & start[0].region if start else game.ladder.scope  # that its plays reach
        condition = bdd.given(condition, acceptance.manager.cube(dict.fromkeys(acceptance.traps, False)))
        absent = (~acceptance.manager.variable(mark) for mark in bdd.support(condition))
        self._excuses = acceptance.manager.any_of(mark for mark in absent if mark.imp(condition).valid())

    def draft(self, table: Table, observed: Sequence[int], reads_applied: bool) -> Draft:
        product, manager = self._product, self._product.manager
        rows = [self._diagrams(row, observed) for row in table]
        way_back = self.way_to(manager.any_of(known for known, _, _ in rows))
        emits, updates = [], []
        for state in range(len(rows)):
            rest, emit, update = manager.true, manager.false, dict[int, Bdd]()
            for known, moves, targets in (rows[state], *rows):
                emit |= rest & moves
                for target, observations in targets.items():
                    bdd.add_to(update, target, rest & observations)
                rest &= ~known
            bdd.add_to(update, state, rest)
            emits.append(emit | rest & way_back)
            updates.append([(guard, target) for target, guard in update.items() if guard.satisfiable()])
        return Draft(product, product.player, emits, updates, reads_applied).redirected({})

    def _diagrams(self, row: dict[int, tuple[int, int]], observed: Sequence[int]) -> tuple[Bdd, Bdd, dict[int, Bdd]]:
        """The observations with an entry, their letters, and the observations by next state."""
        manager, letter = self._product.manager, [*observed, *self._product.own_bits]
        moves = diagram_of(manager, (observation | outputs for observation, (outputs, _) in row.items()), letter)
        targets = {
            target: diagram_of(manager, (seen for seen, (_, later) in row.items() if later == target), observed)
            for target in sorted({later for _, later in row.values()})
        }
        return moves.exists(self._product.own), moves, targets

    def way_to(self, known: Bdd) -> Bdd:
        """One move for each observation, which leads there if safe moves can."""
        product, game, manager = self._product, self._game, self._product.manager
        good, staying = self._safe & (product.fault | known), self._safe & ~product.fault & ~known
        solved = Solver(game.moves).solve(self._excuses, manager.false, self._positions, good, staying)
        (row,) = subgame_strategy(game.moves, solved, good)
        moves = row.moves.exists(product.own).ite(row.moves, self._safe) & self._positions
        (row,) = Machines(product, product.player, game.ladder.scope).forgetting([Row(moves, {})], product.memory)
        functions = functions_of(
            manager, row.moves | product.allowed & ~row.moves.exists(product.own), product.own_bits
        )
        return manager.all_of(map(Bdd.equiv, map(manager.variable, product.own_bits), functions))
