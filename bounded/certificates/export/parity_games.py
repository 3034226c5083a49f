"""Parity games in PGSolver's format, with a start, names and stated winners."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from bounded.base.numbering import Numbering
from bounded.certificates.export.step import Step
from bounded.codegen.comments import inert
from bounded.runtime.effort import spend

WON, LOST, _START = "won", "lost", "start"  # by player 0
_MOST_COLOURS = 32  # that Spot reads


class Vertex(NamedTuple):
    """Who cannot move has lost."""

    is_players: bool
    colour: int
    successors: Sequence[Hashable]
    name: str
    is_won: bool | None = None  # by player 0, where the claim says so


class Game(NamedTuple):
    """At its start, one side picks among the `entries`. `vertex` describes any other key but WON and LOST."""

    entries: Sequence[Hashable]
    vertex: Callable[[Any], Vertex]
    is_won: bool
    player_picks: bool = False


def game_step(confirms: str, games: dict[str, Game]) -> Step:
    commands = [f"python3 solve.py {name}.pg {int(not game.is_won)}" for name, game in games.items()]
    return Step(confirms, commands, {f"{name}.pg": as_pgsolver(game) for name, game in games.items()})


def as_pgsolver(game: Game) -> str:
    """The start is vertex 0, as solvers take it that do not read a `start` line, and it reaches every other."""
    fixed: dict[Hashable, Vertex] = {
        _START: Vertex(game.player_picks, 0, game.entries, _START, game.is_won),
        WON: Vertex(True, 0, [WON], WON, True),
        LOST: Vertex(True, 1, [LOST], LOST, False),
    }
    numbers, colours, rests = Numbering[Hashable]([_START]), [], []
    for key in numbers:
        vertex = fixed.get(key) or game.vertex(key)
        spend(5 + len(vertex.successors))
        successors = dict.fromkeys(map(numbers, vertex.successors or [LOST if vertex.is_players else WON]))
        winner = "" if vertex.is_won is None else f"[{int(not vertex.is_won)}] "
        colours.append(vertex.colour)
        rests.append(f'{int(not vertex.is_players)} {",".join(map(str, successors))} "{winner}{vertex.name}";\n')
    written = _few(colours)
    lines = (f"{number} {written[colour]} {rest}" for number, (colour, rest) in enumerate(zip(colours, rests)))
    return f"parity {len(rests) - 1};\n" + "".join(lines)


def _few(colours: Iterable[int]) -> dict[int, int]:
    """If they are too many, neighbours of equal parity become one."""
    used, written, last = sorted(set(colours)), {}, 0
    for colour in used:
        last = written[colour] = colour if used[-1] < _MOST_COLOURS else last + (colour - last) % 2
    return written


def as_name(text: str) -> str:
    """The format has no escapes, and some readers end a line at the first semicolon."""
    return inert(text).replace('"', "'").replace(";", ",").replace("\\", "/")
