"""The ways into the two paths, and the one place that picks between them.

An arena is explicit. On a plant or over signals the two race: the explicit path has a head start, since it settles a
small game at once, and it is waited for where the caller can use the positions that only it lists.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, overload

from bounded.automata.translator import Translation
from bounded.base.errors import InputError
from bounded.games.symbolic.skeletons import Skeletons
from bounded.runtime import effort
from bounded.runtime.races import race
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.question import Goal, Question
from bounded.specs.spec import Spec

if TYPE_CHECKING:
    from bounded.games.listed import ListedArena, ListedGame, ListedPlant
    from bounded.games.monitor import Monitor
    from bounded.games.solved import SolvedGame
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.games.symbolic.solved import SymbolicSolution
    from bounded.games.translation import Translator

AUTO, EXPLICIT, SYMBOLIC = ENGINES = ("auto", "explicit", "symbolic")

_HEAD_START, _PATIENCE, _MEASURING = 300_000, 5_000_000, 2_000_000  # effort
_FOR_A_DISPLAY = 30_000_000
_SHARE_OF_THE_TIME = 0.6  # for listing; the rest is for what the caller does with the positions


class Positions(Enum):
    """What the caller would do with a listed game."""

    UNUSED = "nothing"
    WELCOME = "tell more, if that comes cheaply"
    WANTED = "answer what was asked"


class Outlook(NamedTuple):
    """What is settled of the start, while the game is being solved."""

    values: list[int]
    margins: list[int] | None = None
    is_final: bool = False  # else the values may still rise


def solve(
    spec: Spec,
    player: str = SYSTEM,
    *,
    goal: Goal | None = None,
    positions: Positions = Positions.UNUSED,
    start_only: bool = False,
    for_judge: bool = False,
    ranks: Sequence[int] | None = None,
    engine: str = AUTO,
    translator: Translator = Translation,
    deadline: float | None = None,
    progress: Callable[[Outlook], None] = lambda _: None,
    questions: Callable[[SolvedGame], object] = lambda _: None,
) -> SolvedGame:
    """With `start_only`, nothing may be asked about prefixes. With `ranks`, only those thresholds are solved, and
    values are rounded down to them. `for_judge` says that machines of the player are to be judged on the game. The
    `goal` matters if it has values of its own, or needs summaries. The `questions` are put to each path as a part of
    the race, for what a game works out only when it is asked."""

    def settled(game: SolvedGame) -> SolvedGame:
        progress(Outlook(game.initial_values, game.initial_margins, is_final=True))
        questions(game)
        return game

    def explicit() -> SolvedGame:
        return settled(solve_explicitly(spec, player, translator, ranks, goal))

    if not isinstance(spec, BooleanPlant) or engine == EXPLICIT:
        require_engine_for(spec, engine)
        return explicit()

    from bounded.games.symbolic.solved import SymbolicSolution

    def symbolic() -> SolvedGame:
        side = player if for_judge and not spec.has_physics else SYSTEM

        def tell(game: SymbolicGame, rank: int) -> None:
            value, margin = game.standing
            if side == player and ranks is None and value < rank - 1:
                progress(Outlook([value], None if margin is None else [margin], is_final=True))
            elif side == player and value:
                progress(Outlook([value]))

        is_whole = not start_only or (side == player and goal is not None and goal.needs_summaries)
        least = 0 if is_whole else spec.objective.top
        solution = solve_symbolically(
            spec, side, Skeletons(translator), ranks, least, not start_only, on_rank=tell, goal=goal
        )
        return settled(solution if side == player else SymbolicSolution(solution.game, player))

    if engine == SYMBOLIC or not _is_worth_listing(spec, positions):
        return symbolic()
    return race(explicit, symbolic, head_start=_HEAD_START, worth_waiting=_patience(positions, deadline))


def require_engine_for(spec: Spec, engine: str) -> None:
    if engine == SYMBOLIC and isinstance(spec, Arena):
        raise InputError("the symbolic engine is for plants and signals; a game that lists its vertices is explicit")


def may_be_listed(spec: Spec, quickly: bool = False) -> bool:
    """Whether the specification is known to reach few enough observations for the explicit path."""
    return spec.is_surely_listable or bool(effort.within(_MEASURING, lambda: spec.is_listable(quickly)))


def _is_worth_listing(spec: Spec, positions: Positions) -> bool:
    if positions is Positions.UNUSED:
        return spec.is_surely_listable
    return may_be_listed(spec, quickly=positions is Positions.WELCOME)


def _patience(positions: Positions, deadline: float | None) -> Callable[[float], bool]:
    if positions is Positions.WANTED and deadline is not None:
        until = time.monotonic() + _SHARE_OF_THE_TIME * (deadline - time.monotonic())
        return lambda _: time.monotonic() < until
    return lambda spent: positions is not Positions.UNUSED and spent < _PATIENCE


def solve_for_judge(spec: Spec, question: Question) -> SolvedGame:
    """By a path on which every listed machine can be judged for this question."""
    engine = AUTO if question.player == SYSTEM else EXPLICIT
    return solve(spec, question.player, goal=question.goal, for_judge=True, engine=engine)


def solve_if_easy(spec: Spec, player: str, goal: Goal | None = None) -> SolvedGame | None:
    """For a display that can do without. An arena is always solved."""
    allowance = math.inf if isinstance(spec, Arena) else _FOR_A_DISPLAY
    return effort.if_affordable(allowance, lambda: solve(spec, player, goal=goal, positions=Positions.WELCOME))


def monitor_of(plant: BooleanPlant, player: str = SYSTEM, goal: Goal | None = None) -> Monitor:
    """Always by the symbolic path, whose memory is far smaller. It may reorder the plant's manager."""
    from bounded.games.symbolic.monitor import symbolic_monitor

    return symbolic_monitor(solve_symbolically(plant, SYSTEM, goal=goal).game, player)


def monitor_if_easy(game: SolvedGame | None, goal: Goal | None = None) -> Monitor | None:
    """For a display that can do without."""
    from bounded.games.symbolic.solved import SymbolicSolution

    if isinstance(game, SymbolicSolution):
        from bounded.games.symbolic.monitor import symbolic_monitor

        return symbolic_monitor(game.game, game.player)
    if game and isinstance(plant := game.spec, BooleanPlant):
        return effort.if_affordable(_FOR_A_DISPLAY, lambda: monitor_of(plant, game.player, goal))
    return None


def is_won(spec: Spec, rank: int) -> bool:
    """Whether the system enforces the rank from every initial vertex."""
    return all(solve(spec, ranks=[rank], start_only=True).initial_values)


def solve_like(game: SolvedGame, spec: Spec, rank: int) -> SolvedGame:
    """One threshold of a variant of the game's specification, at its start. What served the game will serve that."""
    from bounded.games.symbolic.solved import SymbolicSolution

    if isinstance(game, SymbolicSolution) and isinstance(spec, BooleanPlant):
        skeletons, ranking = game.game.skeletons, game.game.product.ranking
        return solve_symbolically(spec, SYSTEM, skeletons, [rank], required=rank, ranking=ranking)
    return solve(spec, ranks=[rank], start_only=True)


Ranks = Sequence[int] | None


@overload
def solve_explicitly(
    spec: Arena, player: str, translator: Translator = ..., ranks: Ranks = ..., goal: Goal | None = ...
) -> ListedArena: ...
@overload
def solve_explicitly(
    spec: BooleanPlant, player: str, translator: Translator = ..., ranks: Ranks = ..., goal: Goal | None = ...
) -> ListedPlant: ...
@overload
def solve_explicitly(
    spec: Spec, player: str, translator: Translator = ..., ranks: Ranks = ..., goal: Goal | None = ...
) -> ListedGame: ...
def solve_explicitly(
    spec: Spec, player: str, translator: Translator = Translation, ranks: Ranks = None, goal: Goal | None = None
) -> ListedGame:
    """For work that needs the positions, whatever they cost."""
    from bounded.games.explicit.arena_solution import ArenaSolution
    from bounded.games.explicit.plant_solution import PlantSolution

    return (ArenaSolution if isinstance(spec, Arena) else PlantSolution)(spec, player, translator, ranks, goal)


def solve_symbolically(
    plant: BooleanPlant,
    player: str = SYSTEM,
    skeletons: Skeletons | None = None,
    ranks: Ranks = None,
    required: int = 0,
    all_margins: bool = True,
    ranking: Sequence[int] | None = None,
    on_rank: Callable[[SymbolicGame, int], None] = lambda *_: None,
    goal: Goal | None = None,
) -> SymbolicSolution:
    """For work that needs the diagrams. It ends once the start is known to miss a rank up to `required`. `ranking` is a
    good order of the letter's bits, and `on_rank` is told of each rank before it is solved."""
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.games.symbolic.solved import SymbolicSolution

    game = SymbolicGame(plant, player, skeletons or Skeletons(), ranks, ranking, goal)
    for rank in game.solve(required, all_margins):
        on_rank(game, rank)
    return SymbolicSolution(game, player)
