"""The symbolic path as a solved game."""

import functools
from collections.abc import Sequence
from functools import cached_property

from bounded.games.solved import SolvedGame, Standing
from bounded.games.symbolic.accounts import conduct_of, spoiling_of
from bounded.games.symbolic.counter_machines import counter_machine
from bounded.games.symbolic.following import Follower
from bounded.games.symbolic.guides import guide_of
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import (
    Strategy,
    completed,
    controller_of,
    opponents_strategy,
    players_strategy,
    strategy_of,
)
from bounded.games.symbolic.strong import StrongGames
from bounded.games.symbolic.strong_strategies import defeating_strategy, strong_at_start_strategy, strong_strategy
from bounded.games.symbolic.summaries import Summaries
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import BOUND, PLAYER, Controller
from bounded.product.ladder import Rung
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.conduct import Conduct, Spoiling
from bounded.specs.objective import INTERMITTENT, NOMINAL, TRANSIENT
from bounded.specs.question import CONFLICT, STRONG, Question
from bounded.verify.judge import CheckedGame
from bounded.verify.model_checker import ModelChecker
from bounded.verify.symbolic.checked_game import CheckedRegions, ConfirmedLadder, OpposingRegions
from bounded.verify.symbolic.conduct import ConductChecker
from bounded.verify.symbolic.regions import LadderChecker
from bounded.verify.symbolic.skeletons import check_skeleton
from bounded.verify.symbolic.strong import Defeat, StartChecker, StrongChecker
from bounded.verify.symbolic.summaries import SafeGame, SummaryClaims
from bounded.verify.witness import confirming


class SymbolicSolution(SolvedGame):
    """The game may be that of the player's opponent. The player then gets whatever the opponent does not.

    No move can raise the top value. So there the summary is known, and whatever enforces it is strongly adaptive.
    Elsewhere, summaries need the player's own game in full, which is solved if this is another."""

    spec: BooleanPlant

    def __init__(self, game: SymbolicGame, player: str) -> None:
        self.game, self.spec, self.player = game, game.product.plant, player
        self._is_own, self._top = player == game.product.player, self.spec.objective.top
        self.initial_values = [game.standing[0] if self._is_own else self._top - game.standing[0]]
        self._opponent = functools.cache(functools.partial(opponents_strategy, game))
        self.witness, self.defeat = functools.cache(self._witness), functools.cache(self._defeat)

    @property
    def initial_margins(self) -> list[int] | None:
        margin = self.game.standing[1] if self._is_own else None
        return None if margin is None else [margin]

    @property
    def initial_summaries(self) -> list[int] | None:
        return None if (summary := self.summary_after([])) is None else [summary]

    @property
    def has_summaries(self) -> bool:
        return self._is_own or not self.spec.has_physics

    def _solved_for_the_strong_goals(self) -> SymbolicGame:
        game = SymbolicGame(self.spec, self.player, self.game.skeletons, None, self.game.product.ranking, STRONG)
        list(game.solve(all_margins=False))
        return game

    @cached_property
    def summaries(self) -> Summaries:
        is_fit = self._is_own and self.game.is_whole and not self.game.is_gracious
        return Summaries(self.game if is_fit else self._solved_for_the_strong_goals())

    @cached_property
    def strong_games(self) -> StrongGames:
        can_stray = not self.summaries.product.stray.valid()
        return StrongGames(self.summaries if can_stray else Summaries(self._solved_for_the_strong_goals()))

    @cached_property
    def follower(self) -> Follower:
        return Follower(self.game, self.player)

    def standing_after(self, steps: Sequence[frozenset[int]]) -> Standing:
        return Standing(*self.follower.standing(self.follower.after_prefix(steps)))

    def summary_after(self, steps: Sequence[frozenset[int]]) -> int | None:
        if self._starts_at_the_top and not steps:
            return 1 << self._top
        if not self.has_summaries:
            return 1 << self._top if steps and self.standing_after(steps).value == self._top else None
        follower = Follower(self.summaries.game, self.player)
        return self.summaries.summary_before(follower.positions(follower.after_prefix(steps)))

    @property
    def _starts_at_the_top(self) -> bool:
        return self.initial_values == [self._top]

    def obstruction(self, prefixes: str) -> str | None:
        return None if prefixes == "own" and self._starts_at_the_top else self.strong_games.obstruction(prefixes)

    def has_strong_strategy(self, prefixes: str) -> bool | None:
        can_tell = self.has_summaries or (prefixes == "own" and self._starts_at_the_top)
        return super().has_strong_strategy(prefixes) if can_tell else None

    def advise(self, checker: ModelChecker) -> None:
        checker.adopt_order(self.game.product.ranking)

    def conduct(self) -> Conduct | None:
        return conduct_of(self.game, self.game.narrower) if self.game.narrower else None

    def spoiling(self) -> Spoiling | None:
        if not self.game.can_only_spoil:
            return None
        checker = self._ladder.regions
        assert isinstance(checker, ConductChecker)
        return spoiling_of(self.game, checker)

    def opponents_strategy(self, lost: Sequence[Rung]) -> Strategy:
        return self._opponent(tuple(lost))

    def players_controller(self, rungs: Sequence[Rung]) -> Controller:
        return controller_of(completed(self.game.product, players_strategy(self.game, rungs)))

    def strategy_for(self, checked: CheckedRegions) -> Strategy:
        """For a question of the game's own player that has a machine."""
        adaptive, regions = players_strategy(self.game, checked.demanded), checked.regions
        if isinstance(regions, StrongChecker):
            return strong_strategy(self.strong_games, checked.question.prefixes, adaptive)
        return strong_at_start_strategy(self.summaries, adaptive) if isinstance(regions, StartChecker) else adaptive

    def confirm_obstruction(self, checked: CheckedRegions) -> None:
        prefixes = checked.question.prefixes
        checked.confirm_obstruction(self.obstruction(prefixes) == CONFLICT, self.defeat(prefixes))

    def _defeat(self, prefixes: str) -> Defeat | None:
        """Where there is an obstruction. None for a conflict that no strategy can avoid."""
        games = self.strong_games
        if games.obstruction(prefixes) == CONFLICT and (prefixes == "all" or games.starts_with_conflict):
            return None
        lost, strategy = defeating_strategy(games, prefixes)
        return Defeat(lost, controller_of(strategy))

    def _keeping_values(self, lowest: int) -> Controller:
        rungs = self.game.ladder.rungs()
        return self.players_controller([rung for rung in rungs if rung.margin is None and rung.rank >= lowest])

    def _safe_game(self, chain: int) -> SafeGame:
        moves, stage = self.game.moves, self.summaries.safe(chain).stage
        assert stage
        player = completed(self.game.product, strategy_of(moves, [stage]))
        return SafeGame(stage.won, controller_of(player), controller_of(strategy_of(moves, [stage], is_player=False)))

    def _witness(self, kind: str, index: int) -> Controller:
        """The strategy that vouches for a claim of the goal `dependable`."""
        game, narrower = self.game, self.game.narrower
        assert narrower
        if kind == PLAYER:
            rungs = [rung for rung in game.ladder.rungs() if game.names[rung.rank] in (NOMINAL, TRANSIENT)]
            return self.players_controller(rungs)
        stage = narrower.bound_stages[index]() if kind == BOUND else narrower.preference_stages[index]
        return controller_of(strategy_of(game.moves, [stage], is_player=False))

    def confirm_player(self, checked: CheckedRegions) -> None:
        strategy = completed(self.game.product, self.strategy_for(checked))
        checked.confirm_player(controller_of(strategy, checked.question.overridable))

    def counter_machine(self, checked: CheckedRegions, most_states: int) -> DiagramMachine | None:
        """It keeps the player from the first rank that he cannot have. It is not verified yet."""
        lost, grace = checked.unreached[-1], self.game.grace
        if grace and not (grace.changes_nothing and self.game.names[lost.rank] != INTERMITTENT):
            return None  # the opponent wins against dependable machines only
        opponent = self.opponents_strategy(checked.unreached)
        return counter_machine(self.game, opponent, lost, most_states) if lost.margin is None else None

    @cached_property
    def _ladder(self) -> ConfirmedLadder:
        game = self.game
        with confirming("the solved game"):
            for shape, (automaton, alphabet) in game.skeletons.made.items():
                check_skeleton(shape, automaton, alphabet)
            claims = game.product, dict(zip(game.ranks, game.product.conditions)), game.ladder
            if game.is_gracious:
                guarantees = self.spec.objective.invariant_guarantees
                regions: LadderChecker = ConductChecker(*claims, guarantees, self.witness)
            else:
                regions = LadderChecker(*claims)
        summaries = SummaryClaims(functools.cache(self._keeping_values), functools.cache(self._safe_game))
        return ConfirmedLadder(regions, lambda lost: controller_of(self.opponents_strategy(lost)), summaries)

    def checked_regions(self, question: Question) -> CheckedRegions:
        """For our own machines, and a question of the game's own player."""
        checked = CheckedRegions(self._ladder, question)
        if guided := self.game.narrower and self.game.narrower.guided:
            guide = guide_of(guided, players_strategy(self.game, checked.demanded))
            return CheckedRegions(self._ladder, question, controller_of(guide, question.overridable))
        return checked

    def checked(self, question: Question) -> CheckedGame:
        if self._is_own:
            return CheckedRegions(self._ladder, question)
        return OpposingRegions(self._ladder, question, self.players_controller)
