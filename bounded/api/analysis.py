"""What can be had in a game: values, best summaries, and whether a strongly adaptive strategy exists."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

from attrs import asdict, field, frozen

from bounded.api.options import TRANSLATORS, require_spec
from bounded.api.synthesis import by_initial_vertex, chains_by_initial_vertex, margins_by_initial_vertex
from bounded.base.errors import InputError, choose, require_type
from bounded.base.limits import deep_recursion
from bounded.explain.ceiling import BadMove, Ceiling, bad_moves_of, ceiling_of
from bounded.explain.dilemma import Dilemma, dilemma_of
from bounded.explain.overload import Overload, overload_of
from bounded.explain.symbolic_limits import symbolic_ceiling, symbolic_overload
from bounded.formats.steps.notation import notation_of
from bounded.games.listed import ListedGame
from bounded.games.solving import PATIENCE, explicitly_if_small, solve_explicitly
from bounded.games.symbolic.following import Follower
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.translation import Translator
from bounded.runtime.limits import SIZE
from bounded.search.job import translator_named
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.chains import ranks_in
from bounded.specs.margins import Margin, shown_margin
from bounded.specs.objective import PLAYERS, SYSTEM, TOLERANT
from bounded.specs.spec import Spec

ENGINES = ("auto", "explicit", "symbolic")

_LARGEST_EXPLAINED = 2_000_000  # nodes; the opponent's strategy needs a game several times as large


@frozen
class Analysis:
    """The fields of `analyze --json`. With `values_only`, only values and margins are given.
    `stopped` is "size" if the game was solved symbolically; then what only the explicit path can tell is None."""

    player: str
    value: dict[str, str]
    summary: dict[str, list[str]] | None = None
    strong_exists: dict[str, bool | None] | None = None
    obstruction: str | None = None
    after_prefix: dict[str, Any] | None = None
    ceiling: Ceiling | None = field(default=None, repr=False)
    bad_moves: Sequence[BadMove] | None = field(default=None, repr=False)
    bad_move_count: int | None = field(default=None, repr=False)
    dilemma: Dilemma | None = field(default=None, repr=False)
    margin: dict[str, Margin] | None = None
    overload: Overload | None = field(default=None, repr=False)
    stopped: str | None = None

    def to_json(self) -> dict[str, Any]:
        always = ("summary", "strong_exists", "obstruction", "margin") if self.summary or self.stopped else ()
        return {
            key: value
            for key, value in asdict(self).items()
            if key != "player" and (value is not None or key in always)
        }


Settled = Callable[[dict[str, Any]], None]


class _Request(NamedTuple):
    spec: Spec
    player: str
    steps: list[Any] | None
    values_only: bool
    explain: bool
    most_bad_moves: int | None


@deep_recursion()
def analyze(
    spec: Spec,
    *,
    prefix: str | Sequence[str] | None = None,
    player: str = "system",
    values_only: bool = False,
    translator: str = "builtin",
    explain: bool = False,
    most_bad_moves: int | None = None,
    engine: str = "auto",
    progress: Settled | None = None,
) -> Analysis:
    """`prefix` lists vertices, or over signals letters such as "{r, g}". `explain` adds what holds the value down,
    the bad moves, and the dilemma if no strongly adaptive strategy exists.
    `progress` is told what is settled so far: `value_at_least`, and later `value` and `margin`."""
    require_spec(spec)
    require_type("prefix", prefix, Iterable | None, "a text or a list of steps")
    require_type("most_bad_moves", most_bad_moves, int | None, "a whole number")
    require_type("progress", progress, Callable | None, "a function")
    player, engine = choose("player", player, PLAYERS), choose("engine", engine, ENGINES)
    if engine == "symbolic" and spec.vertices:
        raise InputError("the symbolic engine is for plants and signals; a game that lists its vertices is explicit")
    steps = None if prefix is None else notation_of(spec).prefix(prefix, "<--prefix>")
    translate = translator_named(choose("translator", translator, TRANSLATORS))
    request, tell = _Request(spec, player, steps, values_only, explain, most_bad_moves), progress or (lambda _: None)

    def explicit() -> Callable[[], Analysis]:
        solved = solve_explicitly(spec, player, translate)
        tell(_outlook(request, solved.initial_values, solved.initial_margins))
        return lambda: _explicitly(request, solved)

    def symbolic() -> Callable[[], Analysis]:
        game = _solved_symbolically(request, translate, tell)
        tell(_symbolic_outlook(request, game))
        return lambda: _symbolically(request, game)

    if engine != "auto":
        return (explicit if engine == "explicit" else symbolic)()()
    return explicitly_if_small(spec, explicit, symbolic, 0 if values_only else PATIENCE)()


def _outlook(request: _Request, values: Sequence[int], margins: Sequence[int] | None) -> dict[str, Any]:
    spec, player = request.spec, request.player
    return {"value": by_initial_vertex(spec, player, values), "margin": margins_by_initial_vertex(spec, margins)}


def _solved_symbolically(request: _Request, translator: Translator, tell: Settled) -> SymbolicGame:
    """The environment gets what the system does not. Only a prefix can lead above the value of the start."""
    objective, everywhere = request.spec.objective, request.steps is not None
    game = SymbolicGame(cast(BooleanPlant, request.spec), SYSTEM, Skeletons(translator))
    for _ in game.solve(0 if everywhere else objective.top, all_margins=everywhere):
        if request.player == SYSTEM and (rank := game.standing[0]):
            tell({"value_at_least": objective.rank_names()[rank]})
    return game


def _symbolic_outlook(request: _Request, game: SymbolicGame) -> dict[str, Any]:
    rank, margin = game.standing
    if request.player != SYSTEM:
        return _outlook(request, [request.spec.objective.top - rank], None)
    return _outlook(request, [rank], None if margin is None else [margin])


def _symbolically(request: _Request, game: SymbolicGame) -> Analysis:
    """No move can raise the top value. So there the summary is known, and whatever enforces it is strongly adaptive."""
    spec, player, steps, values_only, explain, _ = request
    names, found = spec.objective.rank_names(player), _symbolic_outlook(request, game)
    if steps is not None:
        follower = Follower(game, player)
        rank, margin = follower.standing(follower.after_prefix(steps))
        found["after_prefix"] = {"value": names[rank]}
        if spec.objective.logic == TOLERANT:
            found["after_prefix"]["margin"] = None if margin is None else shown_margin(margin)
        if not values_only:
            found["after_prefix"]["summary"] = [names[rank]] if names[rank] == names[-1] else None
    if values_only:
        return Analysis(player, **found)
    if list(found["value"].values()) == [names[-1]]:
        found["summary"] = {vertex: [value] for vertex, value in found["value"].items()}
        found["strong_exists"] = {"all": None, "own": True}
    if explain:
        found["overload"] = symbolic_overload(game) if player == SYSTEM else None
        found["ceiling"] = symbolic_ceiling(game, player)
    return Analysis(player, **found, stopped=SIZE)


def _explicitly(request: _Request, solved: ListedGame) -> Analysis:
    spec, player, steps, values_only, explain, most_bad_moves = request
    names, found = spec.objective.rank_names(player), _outlook(request, solved.initial_values, solved.initial_margins)
    if steps is not None:
        position = solved.after(steps)
        found["after_prefix"] = {"value": names[solved.value(position)]}
        if spec.objective.logic == TOLERANT:
            found["after_prefix"]["margin"] = shown_margin(solved.margin(position)) if found["margin"] else None
        if not values_only:
            found["after_prefix"]["summary"] = [names[rank] for rank in ranks_in(solved.summary(position))]
    if values_only:
        return Analysis(player, **found)
    found["summary"] = chains_by_initial_vertex(spec, player, solved.initial_summaries)
    found["strong_exists"] = {prefixes: solved.obstruction(prefixes) is None for prefixes in ("all", "own")}
    found["obstruction"] = obstruction = solved.obstruction("all")
    if explain:
        found["ceiling"] = ceiling_of(solved)
        found["overload"] = overload_of(solved)
        found["bad_moves"], found["bad_move_count"] = bad_moves_of(solved, most_bad_moves)
        if obstruction and solved.size <= _LARGEST_EXPLAINED:
            found["dilemma"] = dilemma_of(solved, "all", solved.defeat("all", obstruction))
    return Analysis(player, **found)
