"""What can be had in a game: values, best summaries, and whether a strongly adaptive strategy exists."""

from collections.abc import Iterable, Sequence
from typing import Any

from attrs import asdict, field, frozen

from bounded.api.options import TRANSLATORS, require_spec
from bounded.api.synthesis import by_initial_vertex, chains_by_initial_vertex, margins_by_initial_vertex
from bounded.base.errors import choose, require_type
from bounded.base.limits import deep_recursion
from bounded.explain.ceiling import BadMove, Ceiling, bad_moves_of, ceiling_of
from bounded.explain.dilemma import Dilemma, dilemma_of
from bounded.explain.overload import Overload, overload_of
from bounded.formats.steps import notation_of
from bounded.games.solving import solve
from bounded.search.job import translator_named
from bounded.specs.chains import ranks_in
from bounded.specs.margins import Margin, shown_margin
from bounded.specs.objective import PLAYERS, TOLERANT
from bounded.specs.spec import Spec

_LARGEST_EXPLAINED = 2_000_000  # nodes; the opponent's strategy needs a game several times as large


@frozen
class Analysis:
    """The fields of `analyze --json`. With `values_only`, only values and margins are given."""

    player: str
    value: dict[str, str]
    summary: dict[str, list[str]] | None = None
    strong_exists: dict[str, bool] | None = None
    obstruction: str | None = None
    after_prefix: dict[str, Any] | None = None
    ceiling: Ceiling | None = field(default=None, repr=False)
    bad_moves: Sequence[BadMove] | None = field(default=None, repr=False)
    bad_move_count: int | None = field(default=None, repr=False)
    dilemma: Dilemma | None = field(default=None, repr=False)
    margin: dict[str, Margin] | None = None
    overload: Overload | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        always = ("obstruction", "margin") if self.summary else ()
        return {
            key: value
            for key, value in asdict(self).items()
            if key != "player" and (value is not None or key in always)
        }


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
) -> Analysis:
    """`prefix` lists vertices, or over signals letters such as "{r, g}". `explain` adds what holds the value down,
    the bad moves, and the dilemma if no strongly adaptive strategy exists."""
    require_spec(spec)
    require_type("prefix", prefix, Iterable | None, "a text or a list of steps")
    require_type("most_bad_moves", most_bad_moves, int | None, "a whole number")
    player = choose("player", player, PLAYERS)
    steps = None if prefix is None else notation_of(spec).prefix(prefix, "<--prefix>")
    solved = solve(spec, player, translator_named(choose("translator", translator, TRANSLATORS)))
    names = spec.objective.rank_names(player)
    found: dict[str, Any] = {"value": by_initial_vertex(spec, player, solved.initial_values)}
    found["margin"] = margins_by_initial_vertex(spec, solved.initial_margins)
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
