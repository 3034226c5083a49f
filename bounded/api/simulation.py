"""Plays against a machine: from a list of moves, or as a best, kind or random opponent."""

import functools
import random
from collections.abc import Iterable, Iterator, Sequence

from attrs import frozen

from bounded.api.analysis import read_letter
from bounded.api.synthesis import by_initial_vertex
from bounded.base.errors import InputError, did_you_mean
from bounded.base.numbering import Numbering
from bounded.explain.grades import enforced_ranks
from bounded.explain.plays import Option, Plays, Position
from bounded.games.explicit.solution import Solution
from bounded.machines.machine import Machine
from bounded.runtime.effort import spend
from bounded.specs.arena import Game
from bounded.specs.objective import opponent_of

_HORIZON = 200_000  # positions that a kind opponent searches for a bad move


@frozen
class Step:
    """`state` is the machine's on arriving, and `value` the best one that is still possible then."""

    step: int
    vertex: str  # over signals, the letter
    by: str | None
    action: str | None
    state: int
    value: str
    bad_move: bool
    overridden: bool


class Simulation:
    def __init__(self, machine: Machine, seed: int = 0) -> None:
        self.spec, self.player = machine.spec, machine.player
        self.plays = Plays(Solution(machine.spec, machine.player), machine)
        self.enforces = by_initial_vertex(self.spec, self.player, enforced_ranks(machine))
        self.position: Position = (int(self.plays.game.roots[0]), 0)
        self._count = 0
        self._random = random.Random(seed)
        self._plan: dict[Position, Option | None] = {}
        self._winning = functools.cache(self.plays.solution.values.winning)

    def start(self) -> Step:
        return Step(
            0, self.plays.name_at(self.position), None, None, 0, self.plays.value_at(self.position), False, False
        )

    @property
    def options(self) -> list[Option]:
        return self.plays.options(self.position)

    def automatic(self) -> Option | None:
        """The machine's move, or the only one; None where the opponent must choose."""
        options = self.options
        if options[0].own:
            chosen = next((option for option in options if not option.overrides), None)
            if chosen is None:
                raise InputError(
                    f"the strategy has no move at '{self.plays.name_at(self.position)}' in state {self.position[1]}"
                )
            return chosen
        return options[0] if len(options) == 1 and isinstance(self.spec, Game) else None

    def question(self) -> str:
        """What to ask someone who plays by hand."""
        if not isinstance(self.spec, Game):
            read = ", ".join(self.spec.signals_of(opponent_of(self.player)))
            return f"which of {read} are set? (add '! outputs' to override)"
        names = ", ".join(option.name for option in self.options)
        return (
            f"the machine moves; override with {names}"
            if self.options[0].own
            else f"{opponent_of(self.player)}: {names}"
        )

    def take(self, option: Option) -> Step:
        spend(20)
        self.position, self._count = option.target, self._count + 1
        by = None if not isinstance(self.spec, Game) else self.player if option.own else opponent_of(self.player)
        value = self.plays.value_at(option.target)
        return Step(
            self._count,
            option.name,
            by,
            option.action,
            option.target[1],
            value,
            self.plays.is_bad(option),
            option.overrides,
        )

    def named(self, text: str) -> Option:
        """A successor or an action. Over signals, `{inputs}`, or `{inputs} ! {outputs}` to override the machine."""
        spec = self.spec
        if isinstance(spec, Game):
            if found := self._matching(self.position, text):
                return found
            names = [option.name for option in self.options]
            at = self.plays.name_at(self.position)
            raise InputError(
                f"'{text}' is no move at '{at}', which leads to {', '.join(names[:20])}{did_you_mean(text, names)}"
            )
        given, overrides, forced = text.partition("!")
        letter, written = read_letter(spec, given, "<move>"), frozenset(spec.variables_of(self.player))
        applied = (letter | read_letter(spec, forced, "<move>")) & written
        return self.plays.round(self.position, letter - written, applied if overrides or applied else None)

    def _matching(self, position: Position, text: str) -> Option | None:
        options = self.plays.options(position)
        by_name = (option for wanted in (text, text.removeprefix("!")) for option in options if option.name == wanted)
        return next(by_name, None) or next(
            (option for option in options if option.action == text.removeprefix("!")), None
        )

    def script(self, moves: Sequence[str]) -> Iterator[Option]:
        """In a game, the list is the whole path if it is one. Otherwise it holds only the opponent's choices,
        and overriding moves with a `!` in front. Call it before the first step: it may pick the initial vertex."""
        if isinstance(self.spec, Game):
            roots = dict(zip(self.spec.initial_names, self.plays.game.roots.tolist()))
            starts = [
                (self.position, moves),
                *([((roots[moves[0]], 0), moves[1:])] if moves and moves[0] in roots else []),
            ]
            for start, rest in starts[:: -1 if len(roots) > 1 else 1]:
                if (path := self._path(start, rest)) is not None:
                    self.position = start
                    return iter(path)
        return self.choices(moves)

    def _path(self, position: Position, moves: Sequence[str]) -> list[Option] | None:
        path = []
        for text in moves:
            if not (option := self._matching(position, text)):
                return None
            path.append(option)
            position = option.target
        return path

    def choices(self, moves: Iterable[str]) -> Iterator[Option]:
        for text in moves:
            passed = set()
            while self.position not in passed and (option := self.automatic()):
                if self._matching(self.position, text) and option.own == text.startswith("!"):
                    break
                passed.add(self.position)
                yield option
            if self.position in passed:
                raise InputError(f"the move '{text}' never comes up: the opponent has no more choices")
            yield self.named(text)

    def opposing(self, kind: str) -> Option:
        """The next step, with the opponent playing in this way."""
        if option := self.automatic():
            return option
        options = self.options
        if kind == "kind":
            return self._towards_bad_move() or options[0]
        if kind == "best":
            return next(filter(self._holds_down, options), options[0])
        if isinstance(self.spec, Game):
            return self._random.choice(options)
        read = self.spec.variables_of(opponent_of(self.player))
        return self.plays.round(self.position, frozenset(index for index in read if self._random.random() < 0.5))

    def _holds_down(self, option: Option) -> bool:
        assert option.opposing_edge
        source, target = option.opposing_edge
        rank = int(self.plays.value[source]) + 1
        return rank <= self.spec.objective.top and bool(self._winning(rank).move[source] == target)

    def _towards_bad_move(self) -> Option | None:
        if self.position not in self._plan:
            came: dict[Position, tuple[Position, Option]] = {}
            reached = Numbering([self.position])
            for position in reached:
                options = [option for option in self.plays.options(position) if not option.overrides]
                if bad := next(filter(self.plays.is_bad, options), None):
                    self._plan[position] = bad
                    back = position
                    while back != self.position:
                        back, step = came[back]
                        self._plan[back] = step
                    break
                for option in options if len(reached) < _HORIZON else ():
                    reached(option.target)
                    came.setdefault(option.target, (position, option))
            else:
                self._plan.update(dict.fromkeys(reached))
        return self._plan[self.position]
