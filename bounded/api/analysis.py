"""What can be had in a game: values, best summaries, and whether a strongly adaptive strategy exists."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from attrs import asdict, field, frozen

from bounded.api.fields import by_initial_vertex, chains_by_initial_vertex, margins_by_initial_vertex
from bounded.api.limited import Limited
from bounded.api.options import TRANSLATORS, goal_of, require_spec
from bounded.base.errors import choose, require_type
from bounded.base.limits import deep_recursion
from bounded.formats.steps.notation import notation_of
from bounded.games.solved import SolvedGame
from bounded.games.solving import ENGINES, Outlook, Positions, solve
from bounded.runtime.limits import SIZE, Stopped
from bounded.search.job import translator_named
from bounded.specs.chains import ranks_in
from bounded.specs.conduct import Spoiling
from bounded.specs.margins import Margin, shown_margin
from bounded.specs.objective import PLAYERS, SYSTEM, TOLERANT
from bounded.specs.plant import Plant
from bounded.specs.question import PREFIXES, STRONG, ask
from bounded.specs.spec import Spec
from bounded.specs.watched import has_own_game

if TYPE_CHECKING:
    from bounded.explain.ceiling import BadMove, Ceiling
    from bounded.explain.dilemma import Dilemma
    from bounded.explain.overload import Overload


@frozen
class Analysis:
    """The fields of `analyze --json`. With `values_only`, only values and margins are given.
    `stopped` is "size" for the environment of a plant that is too large to list; then its summaries are None.
    At a limit it is "timeout" or "memory"."""

    player: str
    value: dict[str, str] | None = None  # None only at a limit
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
    resilient: dict[str, Any] | None = None  # that goal's `value` and `margin`, where those of `dependable` are others
    spoiling: Spoiling | None = field(default=None, repr=False)
    below_nominal: bool | None = None  # True if a strongly adaptive strategy exists, but is no controller to speak of
    value_at_least: str | None = None  # what was settled, if a limit came before the value

    def to_json(self) -> dict[str, Any]:
        always = ("value", "summary", "strong_exists", "obstruction", "margin") if self.summary or self.stopped else ()
        return {
            key: value
            for key, value in asdict(self).items()
            if key != "player" and (value is not None or key in always)
        }


Settled = Callable[[dict[str, Any]], None]


@deep_recursion()
def analyze(
    spec: Spec,
    *,
    prefix: str | Sequence[str] | None = None,
    goal: str | None = None,
    player: str = "system",
    values_only: bool = False,
    translator: str = "builtin",
    explain: bool = False,
    most_bad_moves: int | None = None,
    engine: str = "auto",
    progress: Settled | None = None,
    deadline: float | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Analysis:
    """`prefix` lists vertices, or over signals letters such as "{r, g}". `explain` adds what holds the value down,
    the bad moves, and the dilemma if no strongly adaptive strategy exists.
    Under the logic `tolerant`, `goal` is "dependable" or "resilient"; summaries always speak of the latter.
    `progress` is told what is settled so far: `value_at_least`, and later more and more of the fields. With a
    `deadline`, on the clock of `time.monotonic`, the explicit path may use the time until then.
    At a limit, the result has what is settled, and `stopped` says which limit it was."""
    limited = Limited(timeout, max_memory)
    require_spec(spec)
    require_type("prefix", prefix, Iterable | None, "a text or a list of steps")
    require_type("most_bad_moves", most_bad_moves, int | None, "a whole number")
    require_type("progress", progress, Callable | None, "a function")
    player, engine = choose("player", player, PLAYERS), choose("engine", engine, ENGINES)
    if limited.limits.binding:
        given = partial(
            analyze, limited.own_copy(spec), prefix=prefix, goal=goal, player=player, values_only=values_only,
            translator=translator, explain=explain, most_bad_moves=most_bad_moves, engine=engine,
        )  # fmt: skip
        return _within(limited, given, player, progress)
    steps = None if prefix is None else notation_of(spec).prefix(prefix, "<--prefix>")

    settled: dict[str, Any] = {}

    def note(news: dict[str, Any]) -> None:
        """Two paths may report, each at its own pace."""
        if exists := news.get("strong_exists"):
            known = settled.get("strong_exists", exists)
            news["strong_exists"] = {mode: known[mode] if exists[mode] is None else exists[mode] for mode in PREFIXES}
        settled.update(news)
        if progress:
            progress(dict(settled))

    def tell(outlook: Outlook) -> None:
        if outlook.is_final:
            note(_outlook(spec, player, outlook.values, outlook.margins))
        elif progress and not settled:
            progress({"value_at_least": spec.objective.rank_names(player)[min(outlook.values)]})

    standard, translate = goal_of(spec, player, goal), translator_named(choose("translator", translator, TRANSLATORS))
    solve_for = partial(
        solve, spec, player, start_only=steps is None, engine=engine, translator=translate, deadline=deadline
    )
    positions = Positions.WELCOME if explain else Positions.UNUSED
    if player != SYSTEM and isinstance(spec, Plant):
        positions = Positions.WANTED
    solve_plain = partial(solve_for, goal=STRONG, positions=positions, questions=partial(_strong_goals, note=note))
    if values_only or has_own_game(spec, standard):
        game = solve_for(goal=standard, progress=tell)
        plain = game if values_only else solve_plain()
    else:
        game = plain = solve_plain(progress=tell)
    found = _outlook(spec, player, game.initial_values, game.initial_margins)
    if (on_the_chain := _outlook(spec, player, plain.initial_values, plain.initial_margins)) != found:
        found |= {"resilient": on_the_chain, "spoiling": game.spoiling() if explain else None}
    elif explain and not values_only:
        from bounded.explain.ceiling import ceiling_of
        from bounded.explain.overload import overload_of

        found |= {"overload": overload_of(plain), "ceiling": ceiling_of(plain)}
    if steps is not None:
        found["after_prefix"] = _after_prefix(game, None if values_only else plain, steps)
    if not values_only:
        found |= _strong_goals(plain) | (_slips(plain, most_bad_moves) if explain and plain.has_summaries else {})
    # `synthesize` demands `nominal` unless it is told otherwise, and so answers `none` where this finds a strategy.
    if any(found.get("strong_exists", {}).values()) and min(plain.initial_values) < ask(spec, player=player).floor:
        found["below_nominal"] = True
    return Analysis(player, **found)


def _within(limited: Limited, work: Callable[..., Analysis], player: str, progress: Settled | None) -> Analysis:
    news: list[dict[str, Any]] = [{}]
    listeners = [news.append, *filter(None, [progress])]

    def note(settled: dict[str, Any]) -> None:
        for listener in listeners:
            listener(settled)

    try:
        return limited.run(lambda: work(progress=note, deadline=limited.limits.deadline))
    except Stopped as stop:
        listeners.clear()
        return Analysis(player, **news[-1], stopped=stop.reason)


def _outlook(spec: Spec, player: str, values: Sequence[int], margins: Sequence[int] | None) -> dict[str, Any]:
    return {"value": by_initial_vertex(spec, player, values), "margin": margins_by_initial_vertex(spec, margins)}


def _after_prefix(game: SolvedGame, plain: SolvedGame | None, steps: Sequence[Any]) -> dict[str, Any]:
    objective = game.spec.objective
    names, (rank, margin) = objective.rank_names(game.player), game.standing_after(steps)
    found: dict[str, Any] = {"value": names[rank]}
    if objective.logic == TOLERANT:
        found["margin"] = None if margin is None else shown_margin(margin)
    if plain:
        summary = plain.summary_after(steps)
        found["summary"] = None if summary is None else [names[rank] for rank in ranks_in(summary)]
    return found


def _strong_goals(game: SolvedGame, note: Settled = lambda _: None) -> dict[str, Any]:
    """The cheaper answers come first, and each is noted at once. At the top value, the first two take no work."""
    spec = game.spec
    found: dict[str, Any] = {} if game.has_summaries else {"stopped": SIZE}
    is_top = min(game.initial_values) == spec.objective.top
    if summaries := [1 << spec.objective.top] * len(game.initial_values) if is_top else game.initial_summaries:
        exists: dict[str, bool | None] = dict.fromkeys(PREFIXES)
        found |= {"summary": chains_by_initial_vertex(spec, game.player, summaries), "strong_exists": exists}
        note(dict(found))
        exists["own"] = is_top or game.has_strong_strategy("own")
        exists["all"] = None if exists["own"] else exists["own"]
        note(dict(found))
        exists["all"] = game.has_strong_strategy("all")
    if game.has_summaries:
        found["obstruction"] = game.obstruction("all")
        note(dict(found))
    return found


def _slips(game: SolvedGame, most_bad_moves: int | None) -> dict[str, Any]:
    from bounded.explain.slips import bad_moves_if_easy, dilemma_if_easy

    moves, count = bad_moves_if_easy(game, most_bad_moves)
    return {"bad_moves": moves, "bad_move_count": count, "dilemma": dilemma_if_easy(game, "all")}
