"""What can be had in a game: values, best summaries, and whether a strongly adaptive strategy exists."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from attrs import asdict, field, frozen

from bounded.api.options import TRANSLATORS, require_spec
from bounded.api.synthesis import by_initial_vertex, chains_by_initial_vertex
from bounded.base import bdd
from bounded.base.errors import InputError, Place, choose, did_you_mean, require_type
from bounded.explain.ceiling import BadMove, Ceiling, bad_moves_of, ceiling_of
from bounded.explain.dilemma import Dilemma, dilemma_of
from bounded.formats.lines import name_list
from bounded.games.explicit.defeat import trap_of
from bounded.games.explicit.solution import Solution
from bounded.logic.name_index import NameIndex
from bounded.search.plan import translator_named
from bounded.specs.arena import Game
from bounded.specs.chains import ranks_in
from bounded.specs.objective import PLAYERS
from bounded.specs.plant import Signals
from bounded.specs.spec import Spec

_LARGEST_EXPLAINED = 2_000_000  # nodes; the opponent's strategy needs a game several times as large


@frozen
class Analysis:
    """The fields of `analyze --json`. With `values_only`, all but `value` are None."""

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

    def to_json(self) -> dict[str, Any]:
        always = ("obstruction",) if self.summary else ()
        return {
            key: value
            for key, value in asdict(self).items()
            if key != "player" and (value is not None or key in always)
        }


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
    steps = None if prefix is None else read_steps(spec, prefix, "<--prefix>")
    solution = Solution(spec, player, translator_named(choose("translator", translator, TRANSLATORS)))
    names = spec.objective.rank_names(player)
    found: dict[str, Any] = {"value": by_initial_vertex(spec, player, solution.initial_values.tolist())}
    if steps is not None:
        node = node_after(solution, steps)
        found["after_prefix"] = {"value": names[solution.values.value[node]]}
        if not values_only:
            found["after_prefix"]["summary"] = [names[rank] for rank in ranks_in(int(solution.summaries.summary[node]))]
    if values_only:
        return Analysis(player, **found)
    found["summary"] = chains_by_initial_vertex(spec, player, solution.summaries.summary[solution.game.roots].tolist())
    found["strong_exists"] = {prefixes: solution.obstruction(prefixes) is None for prefixes in ("all", "own")}
    found["obstruction"] = obstruction = solution.obstruction("all")
    if explain:
        found["ceiling"] = ceiling_of(solution)
        found["bad_moves"], found["bad_move_count"] = bad_moves_of(solution, most_bad_moves)
        if obstruction and solution.game.graph.size <= _LARGEST_EXPLAINED:
            found["dilemma"] = dilemma_of(solution, "all", trap_of(solution, "all", obstruction))
    return Analysis(player, **found)


def read_letter(spec: Signals, text: str, source: str) -> frozenset[int]:
    """The variables of the signals that are listed."""
    names = name_list(text, Place(source), "a signal")
    index, letter = NameIndex(spec.position), set()
    for name, place in names.items():
        if (variable := index.find(name)) is None:
            raise InputError(f"there is no signal '{name}'{did_you_mean(name, spec.order)}", place)
        letter.add(variable)
    return frozenset(letter)


def split_steps(spec: Spec, text: str, source: str) -> list[str]:
    """Vertices between commas, or letters in braces, where a `!` may stand in front."""
    from bounded.formats.lines import NAME, unquote

    if isinstance(spec, Game):
        if text in spec.numbers:
            return [text]
        pieces = [piece.strip() for piece in text.split(",")]
        if all(piece in spec.numbers for piece in pieces):
            return pieces
        return [mark + unquote(name) for mark, name in re.findall(rf"(!?)({NAME}|[^\s,;]+)", text)]
    steps = re.findall(r"\{[^{}]*\}(?: *! *\{[^{}]*\})?", text)
    if re.sub(r"\{[^{}]*\}", "", text).strip(" ,;!"):
        raise InputError("steps over signals are written like {r}; {}; {r, g}", Place(source))
    return steps


def read_steps(spec: Spec, prefix: str | Sequence[str], source: str) -> list[Any]:
    steps = split_steps(spec, prefix, source) if isinstance(prefix, str) else list(map(str, prefix))
    if not isinstance(spec, Game):
        return [read_letter(spec, step, source) for step in steps]
    vertices = list(map(spec.vertex, steps))
    if not vertices or vertices[0] not in spec.initial:
        raise InputError(f"a prefix must start at an initial vertex, such as '{spec.initial_names[0]}'", Place(source))
    for vertex, successor in itertools.pairwise(vertices):
        if successor not in spec.successors(vertex):
            raise InputError(
                f"there is no edge from '{spec.names[vertex]}' to '{spec.names[successor]}'", Place(source)
            )
    return vertices


def node_after(solution: Solution, steps: list[Any]) -> int:
    game, spec = solution.game, solution.spec
    if isinstance(spec, Game):
        node = int(game.roots[spec.initial.tolist().index(steps[0])])
        for vertex, successor in itertools.pairwise(steps):
            node = game.graph.successors(node)[spec.successors(vertex).index(successor)]
        return node
    node = 0
    for letter in steps:
        (node,) = game.graph.successors(
            next(x for x, guard in game.rounds[node].letters.items() if bdd.holds(guard, letter))
        )
    return node
