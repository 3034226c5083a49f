"""Plays against a machine: from a list of moves, or as a best, kind or random opponent."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from attrs import evolve, frozen

from bounded.api.fields import by_initial_vertex
from bounded.api.options import goal_of
from bounded.base.errors import InputError
from bounded.base.numbering import Numbering
from bounded.games.listed import ListedGame
from bounded.games.model_checking import model_checker
from bounded.games.solved import SolvedGame
from bounded.games.solving import Positions, solve, solve_if_easy
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.machines.machine import Machine
from bounded.play.modelled_plays import ModelledPlays
from bounded.play.onlookers import Blame
from bounded.play.plant_plays import PlantPlays
from bounded.play.plays import Option, Situation
from bounded.play.symbolic_opponents import SymbolicOpponent
from bounded.reports.kinds import presenter_of
from bounded.rules.finding import rulebook_of
from bounded.runtime.effort import spend
from bounded.specs.margins import NO_MARGIN, UNBOUNDED, Margin
from bounded.specs.objective import BROKEN

_HORIZON = 200_000  # situations that a kind opponent searches for a bad move


@frozen
class SimulatedStep:
    """`state` is the machine's on arriving, and `value` the best one that is still possible then."""

    step: int
    vertex: str  # over signals, the letter
    by: str | None
    action: str | None
    state: int
    value: str | None  # None if the game is too large, or the play has left the model
    bad_move: bool
    overridden: bool
    margin: Margin = None
    fault: bool = False
    breaks: Sequence[str] = ()  # the assumptions that make a plant's step a fault
    values: dict[str, object] | None = None  # of a plant's variables
    outside_model: bool = False
    violates: Sequence[str] = ()  # guarantees and hard constraints
    lost: Sequence[str] = ()  # at the value `broken`, hard constraints that cannot all be enforced
    rules: Sequence[int] = ()  # of a plant's machine, the numbers of those that fired


class Simulation:
    def __init__(self, machine: Machine, seed: int = 0, needs_game: bool = False, goal: str | None = None) -> None:
        """A game that is too hard for both paths stays unsolved, unless the opponent needs that."""
        self.spec, self.player = machine.spec, machine.player
        self.presenter = presenter_of(self.spec)
        self.enforces = by_initial_vertex(
            self.spec, self.player, model_checker(self.spec, self.player).enforced_ranks(machine)
        )
        standard = goal_of(self.spec, self.player, goal)
        if needs_game:
            game: SolvedGame | None = solve(self.spec, self.player, goal=standard, positions=Positions.WELCOME)
        else:
            game = solve_if_easy(self.spec, self.player, standard)
        self.solved = game.listed if game else None
        plays = self.presenter.plays(self.solved, machine)
        assert plays
        self.plays = plays
        self.rulebook = rulebook_of(plays.machine) if isinstance(plays, ModelledPlays) else None
        self._opponent = None
        if isinstance(game, SymbolicSolution):
            self._plant_plays.follow_with(game.follower)
            self._opponent = SymbolicOpponent(game.follower, self._plant_plays.machine)
        self.situation = self.plays.start
        self._past: list[frozenset[int]] = []
        self._random = random.Random(seed)
        self._plan: dict[Situation, Option | None] = {}

    @property
    def _plant_plays(self) -> PlantPlays:
        assert isinstance(self.plays, PlantPlays)
        return self.plays

    @cached_property
    def _onlooker(self) -> tuple[Blame, Callable[[Option, bool], Blame]]:
        """Made late, since a script may pick the initial vertex."""
        return self.plays.onlooker(self.situation)

    def start(self) -> SimulatedStep:
        plays, here = self.plays, self.situation
        is_fault = bool(self.solved and plays.has_margins and self.solved.is_fault(here[0]))
        step = SimulatedStep(
            0, plays.name_at(here), None, None, 0, plays.value_at(here), False, False, plays.margin_at(here), is_fault
        )
        violates, lost = self._onlooker[0]
        return evolve(step, violates=violates, lost=lost)

    def take(self, option: Option) -> SimulatedStep:
        spend(20)
        if option.strays and isinstance(self.plays, ModelledPlays):
            self.plays, self.solved, self._opponent = self.plays.astray, None, None
        plays, past, value = self.plays, self._past, self.plays.value_at(option.target)
        step = SimulatedStep(
            len(past) + 1,
            option.name,
            option.by,
            option.action,
            option.target[1],
            value,
            plays.is_bad(option),
            option.overrides,
            plays.margin_at(option.target),
            plays.is_fault(option, past),
            plays.broken_by(option, past),
            plays.values_in(option),
            option.strays,
            *self._onlooker[1](option, value == BROKEN),
        )
        step = evolve(step, rules=self._fired(option))
        if self._opponent:
            self._opponent.follow(self._plant_plays.moments[self.situation[0]], option.letter)
        self.situation = option.target
        past.append(option.letter)
        return step

    def _fired(self, option: Option) -> list[int]:
        if not self.rulebook:
            return []
        machine, state = self._plant_plays.machine, self.situation[1]
        read = option.letter.difference(machine.spec.variables_of(machine.player))
        chosen = read | machine.answer(state, read)[0]
        return self.rulebook.fired(state, chosen, option.letter if machine.reads_applied else chosen)

    def named(self, text: str) -> Option:
        return self.plays.named(self.situation, text, self._past)

    def script(self, moves: Sequence[str]) -> Iterator[Option]:
        """In a game, the list is the whole path if it is one. Otherwise it holds only the opponent's choices,
        and overriding moves with a `!` in front. Call it before the first step: it may pick the initial vertex."""
        if whole := self.plays.whole_path(moves):
            self.situation, path = whole
            return iter(path)
        return self.choices(moves)

    def choices(self, moves: Iterable[str]) -> Iterator[Option]:
        for text in moves:
            passed = set()
            while self.situation not in passed and (option := self.plays.forced_option(self.situation)):
                if self.plays.matching(self.situation, text) and option.own == text.startswith("!"):
                    break
                passed.add(self.situation)
                yield option
            if self.situation in passed:
                raise InputError(f"the move '{text}' never comes up: the opponent has no more choices")
            try:
                named = self.named(text)
            except InputError as error:
                raise InputError(f"at step {len(self._past) + 1}: {error.cause}") from None
            yield named

    def opposing(self, kind: str, fault: bool | None = None) -> Option:
        """The next step, with the opponent playing in this way. A random one can be told to make a fault or none."""
        plays, here = self.plays, self.situation
        if option := plays.forced_option(here):
            return option
        if kind == "random":
            return plays.random_option(here, self._random, self._past, fault)
        if self._opponent:
            choose = self._opponent.kind if kind == "kind" else self._opponent.best
            inputs = choose(self._plant_plays.moments[here[0]], here[1])
            option = None if inputs is None else self._plant_plays.answered(here, inputs)
        elif self.solved and kind == "kind":
            option = self._towards_bad_move()
        elif self.solved:
            option = next((each for each in plays.options(here) if _holds_down(self.solved, each)), None)
        return option or plays.plain_option(here, self._past)

    def with_faults(self, steps: int, count: int | None, rate: float | None) -> Iterator[SimulatedStep]:
        """Against a random opponent who keeps the invariants but for `count` faults, or those that come at a `rate`.

        A counted fault is due in the first half, so that the recovery shows, and waits until it is possible.
        """
        if not self.plays.knows_faults:
            raise InputError(
                "nothing counts as a fault here: that takes an assumption 'G ...' without F or U, "
                "and for a game the logic 'tolerant'"
            )
        count = min(count or 0, steps)
        due, owed = set(self._random.sample(range(max(count, steps // 2)), count)), 0
        for step in range(steps):
            owed += step in due
            taken = self.take(self.opposing("random", owed > 0 or self._random.random() < (rate or 0)))
            owed -= taken.fault
            yield taken

    def _towards_bad_move(self) -> Option | None:
        if self.situation not in self._plan:
            came: dict[Situation, tuple[Situation, Option]] = {}
            reached = Numbering([self.situation])
            for situation in reached:
                options = [option for option in self.plays.options(situation) if not option.overrides]
                if bad := next(filter(self.plays.is_bad, options), None):
                    self._plan[situation] = bad
                    back = situation
                    while back != self.situation:
                        back, step = came[back]
                        self._plan[back] = step
                    break
                for option in options if len(reached) < _HORIZON else ():
                    reached(option.target)
                    came.setdefault(option.target, (situation, option))
            else:
                self._plan.update(dict.fromkeys(reached))
        return self._plan[self.situation]


def _holds_down(solved: ListedGame, option: Option) -> bool:
    assert option.opposing_edge
    source, target = option.opposing_edge
    if solved.faults and NO_MARGIN <= solved.margin(source) < UNBOUNDED:
        return solved.margin_move(source) == target
    rank = solved.value(source) + 1
    return rank <= solved.spec.objective.top and solved.opposing_move(source, rank) == target
