"""Both players' strategies, from the way in which a game was solved.

In a subgame, the owner plays its smaller games in turn, and goes on to the next when a mark ends one. That is all the
memory there is. His opponent needs none of his own: the position says which of his gains it belongs to, and he plays
for that. Any state is a right start for a strategy, so the strategies of different regions share their states.
"""

import functools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.emerson_lei import Preferred, Smaller, Subgame
from bounded.games.symbolic.fewer_marks import with_fewest_marks
from bounded.games.symbolic.hints import without_hints
from bounded.games.symbolic.moves import Moves, best_moves
from bounded.games.symbolic.obliging import ObligingMoves
from bounded.games.symbolic.stages import Stage
from bounded.product.controller import Controller
from bounded.product.ladder import Rung
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame


class Row(NamedTuple):
    """One state. Every move will do. The jumps give each letter one next state; without any, every state will do."""

    moves: Bdd
    jumps: dict[int, Bdd]


Strategy = list[Row]


class _Side:
    """A strategy has a move wherever it can make sure of its aim in this step, whether or not the position promised
    that. So of several strategies the first with a move can be taken, and no diagram need say whose turn it is."""

    def __init__(self, moves: Moves, is_player: bool) -> None:
        self._is_player, self._product, self._manager = is_player, moves.product, moves.product.manager
        product = self._product
        self._moves = moves
        self._towards = moves.towards if is_player else moves.escapes
        self._sure = moves.choices if is_player else moves.opposing_choices
        self._chosen = (product.own if is_player else product.other) & product.next_inputs
        if not (is_player or product.moves_first):
            self._chosen &= product.own
        self.of_stage = functools.cache(self._stage)

    def _stage(self, stage: Stage) -> Strategy:
        manager, pieces, rest = self._manager, [], self._manager.true
        for trap, later in stage.later:
            pieces.append(within(self.of_stage(later), rest & trap))
            rest &= ~trap
        if not self._is_player and stage.game.won == stage.game.high:
            return self.first_of(pieces)
        exits = ((letters, target) for letters, target in stage.exits if letters.satisfiable())
        wins = manager.any_of(letters & bdd.given(self._towards(target), stage.constants) for letters, target in exits)
        wins = wins & stage.permitted if self._is_player else wins | ~stage.permitted & self._product.environment
        staying, moves = stage.game.staying, self._moves
        game = with_fewest_marks(moves, stage.game, stage.good) if self._is_player else stage.game
        is_plain = stage.permitted.valid() and not (moves.tiers or isinstance(moves, ObligingMoves))
        if self._is_player and is_plain and not self._product.moves_first:
            # Where every move wins, as after a broken assumption, the simplest will do.
            matters = bdd.exists_both(self._chosen, ~wins, self._product.allowed)
            wins, staying = (bdd.simplified(letters, matters) for letters in (wins, staying))
        own = self.of_subgame(game, wins, staying)
        if self._is_player and (game.turns or not game.is_players or game.won == game.low):
            own = self.first_of([own, self._aiming(game.won, wins, staying)])
        if self._is_player and isinstance(moves, ObligingMoves):  # for inputs that make a lost position a won one
            own = self.first_of([own, self._row(moves.any_choices(wins | staying & self._towards(game.won)))])
        return self.first_of([*pieces, within(own, rest)])

    def _aiming(self, target: Bdd, wins: Bdd, staying: Bdd) -> Strategy:
        return self._row(self._sure(wins | staying & self._towards(target)))

    def _row(self, moves: Bdd) -> Strategy:
        return [Row(best_moves(self._chosen, moves, self._moves.wishes), {})]

    def _gaining(self, gain: Bdd | Preferred | Smaller, wins: Bdd, staying: Bdd) -> Strategy:
        if isinstance(gain, Preferred):
            return self._gaining(gain.gain, wins & gain.moves, staying & gain.moves)
        if isinstance(gain, Smaller):
            ending = staying & gain.marks
            return self.of_subgame(gain.game, wins | ending & self._towards(gain.bound), staying ^ ending)
        return self._aiming(gain, wins, staying)

    def of_subgame(self, game: Subgame, wins: Bdd, staying: Bdd) -> Strategy:
        smaller = functools.partial(self._gaining, wins=wins, staying=staying)
        if game.is_players != self._is_player:
            return self.first_of(map(smaller, game.gains))
        if game.won == (game.low if game.is_players else game.high):
            return self.first_of([])
        if len(game.turns) <= 1:
            return smaller(game.turns[0]) if game.turns else self._aiming(game.won, wins, staying)
        turns = [smaller(turn) for turn in game.turns]
        total, rows = sum(map(len, turns)), list[Row]()
        for turn, strategy in zip(game.turns, turns):
            first = len(rows)
            for own, jumps in strategy:
                later = {first + target: guard & ~turn.marks for target, guard in jumps.items()}
                bdd.add_to(later, len(rows), ~turn.marks & ~self._manager.any_of(jumps.values()))
                later[(first + len(strategy)) % total] = turn.marks
                rows.append(Row(own, later))
        return rows

    def first_of(self, strategies: Iterable[Strategy]) -> Strategy:
        false = self._manager.false
        rows, decided = [Row(false, {})], [false]
        for strategy in strategies:
            more = [state % len(rows) for state in range(len(rows), len(strategy))]
            rows, decided = rows + [rows[state] for state in more], decided + [decided[state] for state in more]
            for state, (moves, jumps) in enumerate(rows):
                own, own_jumps = strategy[state % len(strategy)]
                fresh = own & ~decided[state]
                if fresh.satisfiable():
                    if jumps and own_jumps and jumps != own_jumps:
                        targets = sorted({*jumps, *own_jumps})
                        jumps = {
                            to: decided[state].ite(jumps.get(to, false), own_jumps.get(to, false)) for to in targets
                        }
                    rows[state] = Row(moves | fresh, jumps or own_jumps)
                    decided[state] |= fresh.exists(self._chosen)
                self._moves.reordering.note([rows[state].moves, decided[state], own])
        return rows


def within(strategy: Strategy, positions: Bdd) -> Strategy:
    return [Row(moves & positions, jumps) for moves, jumps in strategy]


def players_strategy(game: "SymbolicGame", rungs: Sequence[Rung]) -> Strategy:
    """It plays for the highest of these rungs that can be kept. Where it has no move, any will do."""
    return strategy_of(game.moves, game.players_stages(rungs))


def strategy_of(plain: Moves, stages: Iterable[Stage], is_player: bool = True) -> Strategy:
    """It plays the first of the games in which it has a move."""
    side = functools.cache(lambda moves: _Side(moves, is_player))

    def of_stage(stage: Stage) -> Strategy:
        strategy: Strategy = side(stage.moves).of_stage(stage)
        if is_player and isinstance(stage.moves, ObligingMoves):
            return [Row(*row) for row in without_hints(plain.product, reduced(strategy))]
        return strategy

    return first_with_a_move(plain, map(of_stage, stages), is_player)


def first_with_a_move(plain: Moves, strategies: Iterable[Strategy], is_player: bool = True) -> Strategy:
    return reduced(_Side(plain, is_player).first_of(strategies))


def subgame_strategy(moves: Moves, game: Subgame, good: Bdd) -> Strategy:
    return _Side(moves, True).of_subgame(game, good, game.staying)


def opponents_strategy(game: "SymbolicGame", lost: Iterable[Rung]) -> Strategy:
    """It keeps the play from the lowest of these rungs that it can."""
    stages = game.opponents_stages(lost)
    strategy = strategy_of(game.moves, stages, is_player=False)
    return within(strategy, game.answered(stages))


def reduced(strategy: Strategy) -> Strategy:
    """Without the states that no move leads to."""
    states, rows = Numbering([0]), list[Row]()
    for moves, jumps in (strategy[state] for state in states):
        spend(10 * len(jumps))
        taken = [target for target, guard in jumps.items() if (guard & moves).satisfiable()]
        renumbered: dict[int, Bdd] = {}
        for target, guard in jumps.items():
            bdd.add_to(renumbered, states(target) if target in taken else len(rows), guard)
        rows.append(Row(moves, renumbered))
    return rows


def controller_of(strategy: Strategy, overridable: bool = False) -> Controller:
    true = strategy[0].moves.manager.true()
    updates = [
        [(guard, target) for target, guard in sorted(row.jumps.items()) if guard.satisfiable()] or [(true, state)]
        for state, row in enumerate(strategy)
    ]
    plays = (((guard & row.moves, target) for guard, target in edges) for row, edges in zip(strategy, updates))
    return Controller(
        [[edge for edge in row if edge[0].satisfiable()] for row in plays], updates if overridable else None
    )


def completed(product: SymbolicProduct, strategy: Strategy) -> Strategy:
    """The player's, with every move where it has none."""
    return [Row(moves | ~moves.exists(product.own) & product.allowed, jumps) for moves, jumps in strategy]
