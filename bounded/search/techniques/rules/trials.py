"""Finds plays that a law loses. The environment's side of each play from the verifier is stored, since it often defeats
other laws too, and a replay costs far less than a ruling."""

from __future__ import annotations

import functools
import operator
import random
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd.points import bits_in, mask_of
from bounded.runtime.effort import spend, within
from bounded.search.techniques.windows.positions import Positions
from bounded.specs.variables import Variable

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame
    from bounded.product.controller import Controller
    from bounded.verify.symbolic.checked_game import CheckedRegions
    from bounded.verify.symbolic.regions import Flaw

_MOST_STORED, _LOSSES_A_ROUND = 60, 3
_LONGEST_REPLAY = 4_000  # steps
_HOLDS = (1, 2, 3, 5, 10, 20, 40)  # steps
_FEW_VALUES = 8
_MOST_HOPED = 400  # situations
_MOST_REMEMBERED = 300_000  # steps

Player = Callable[[int, int], tuple[int, int]]


class Step(NamedTuple):
    state: int
    observation: int
    outputs: int
    next_state: int
    point: int | None = None  # all of the step but the outputs, if the environment's answer is fixed
    needed: int = 0  # the traits that the loss rests on


class Loss(NamedTuple):
    """No right machine takes all these steps."""

    stem: Sequence[Step]
    core: Sequence[Step]  # an unsafe move, a losing cycle, or steps among which the assumptions have no chance
    is_path: bool = True  # so that each step of the core follows the one before
    is_cycle: bool = False


class _Script(NamedTuple):
    """The environment's side of a play."""

    start: int
    inputs: tuple[int, ...]  # the late ones of a step, and the early ones of the next
    loop: int  # the step that follows the last
    overrides: tuple[int, ...]  # the outputs that are applied in the first steps, whatever the machine says


class Trials(Positions):
    def __init__(self, game: SymbolicGame, checked: CheckedRegions, outputs: Sequence[Variable]) -> None:
        super().__init__(game, checked)
        self._values = [
            (mask_of(each.numbers), [mask_of(each.encode(each.type.value(code))) for code in range(each.type.size)])
            for each in outputs
            if each.type.size <= _FEW_VALUES
        ]
        self.idle = functools.lru_cache(_MOST_REMEMBERED)(self._idle_bits)
        self._late, self._position = mask_of(checked.product.other_bits), mask_of(checked.product.next)
        self._scripts = [_Script(self.starts[0], (inputs,), 0, ()) for inputs in self._steady_inputs()]
        self._chance, self._offered = random.Random(0), self._evaluator.root(checked.product.offered)
        self._step = functools.lru_cache(_MOST_REMEMBERED)(self._step_from)

    def _steady_inputs(self) -> list[int]:
        """Plays on which they never change have the fewest kinds of observation."""
        return list(dict.fromkeys([self._inputs[0], self._inputs[-1] | self._next_inputs]))

    def player_of(self, controller: Controller) -> Player:
        """It must have one move for each observation."""
        evaluator = self._evaluator
        rows = [[(evaluator.root(guard), target) for guard, target in row] for row in controller.plays]

        @functools.cache
        def answer(state: int, observation: int) -> tuple[int, int]:
            moves = ((evaluator.models(root, observation, self.own, 0), target) for root, target in rows[state])
            return next(((outputs[0], target) for outputs, target in moves if outputs), (0, state))

        return answer

    def replayed(self, player: Player) -> list[Loss]:
        """The scripts that win go to the front."""
        losses: dict[_Script, Loss] = {}
        for tried, script in enumerate(self._scripts):
            if len(losses) == _LOSSES_A_ROUND or (losses and tried > 2 * _LOSSES_A_ROUND):
                break
            if loss := self._replay(player, script):
                losses[script] = loss
        self._scripts.sort(key=lambda script: script not in losses)
        return list(losses.values())

    def varied(self, player: Player, allowance: float) -> list[Loss]:
        """Tries stored scripts with another timing: a step is held for a while, perhaps with one input changed."""
        chance, changes = self._chance, [0, *(1 << bit for bit in bits_in(self._late | self._next_inputs))]

        def search() -> list[Loss]:
            while True:
                script = chance.choice(self._scripts)
                at, length = chance.randrange(len(script.inputs)), chance.choice(_HOLDS)
                held = script.inputs[at] ^ chance.choice(changes)
                if not self._evaluator.values([(self._offered, 1)], held):
                    held = script.inputs[at]
                inputs = (*script.inputs[:at], *[held] * length, *script.inputs[at:], *script.inputs[script.loop :])
                script = script._replace(inputs=inputs, loop=len(script.inputs) + length)
                if loss := self._replay(player, script):
                    self._scripts = [script, *self._scripts[:_MOST_STORED]]
                    return [loss]

        return within(allowance, search) or []

    def ruled(self, player: Player, controller: Controller, allowance: float) -> list[Loss] | None:
        """None if the verifier finds no flaw. The list is empty if it has no play to show for one, or if the law is
        too tangled to be judged within the allowance."""
        if not (ruling := within(allowance, lambda: [self.checked.flaw(controller)])):
            return []
        return None if ruling[0] is None else self.shown(player, controller, ruling[0])

    def shown(self, player: Player, controller: Controller, flaw: Flaw) -> list[Loss]:
        """A play with the flaw, whose script is stored."""
        checked = self.checked
        if not flaw.situations:
            return []
        if not (flaw.steps or flaw.pattern):
            points, at = checked.regions.approach(controller, flaw)
            ((state, position),) = at.items()
            stem = self._steps_of(player, list(map(mask_of, points)))
            first = self._evaluator.models(self._evaluator.root(position), 0, self._position, 1)[0]
            return [Loss(stem, list(self._hoping(player, state, first)), is_path=False)]
        prefix, (onwards, cycle) = checked.regions.example(controller, flaw)
        letters = list(map(mask_of, (*prefix, *((*onwards, *cycle) if flaw.pattern else onwards[:1]))))
        loop = len(letters) - (len(cycle) if flaw.pattern else 1)
        overrides = tuple(letter & self.own for letter in letters[: len(prefix) * checked.question.overridable])
        inputs = tuple(letter & (self._late | self._next_inputs) for letter in letters)
        self._scripts = [_Script(letters[0] & self._position, inputs, loop, overrides), *self._scripts[:_MOST_STORED]]
        steps = self._steps_of(player, letters)
        if not flaw.pattern:
            return [Loss(steps[:loop], steps[loop:])]
        return [loss] if (loss := self._lasso(steps[:loop], steps[loop:])) else []

    def _steps_of(self, player: Player, letters: Sequence[int]) -> list[Step]:
        steps, state = [], 0
        for letter in letters:
            steps.append(
                Step(state, letter & self.observed, *player(state, letter & self.observed), letter & ~self.own)
            )
            state = steps[-1].next_state
        return steps

    def _step_from(self, point: int) -> tuple[int, int | None]:
        """The traits of a letter and the next position, or None if the move is unsafe. If the plant does not allow the
        next inputs, similar ones are taken."""
        evaluator, wanted = self._evaluator, point & self._next_inputs
        spend(10 + len(self._next) + len(self._traits))
        if not evaluator.values([(self._safe, 1)], point):
            return 0, None
        if not evaluator.values([(self._environment, 1)], point):
            point ^= wanted
            possible = evaluator.models(self._environment, point, self._next_inputs, 16)
            point |= min(possible, key=lambda inputs: (inputs ^ wanted).bit_count(), default=0)
        return evaluator.values(self._traits, point), evaluator.values(self._next, point)

    def _idle_bits(self, point: int, needed: int) -> int:
        """Those of the outputs that make no difference to a step: each other value does as badly, or is unsafe."""
        traits, following = self._step(point)

        def is_as_bad(other: int) -> bool:
            own, later = self._step(other)
            return later is None or (later == following and not traits & needed & ~own)

        return sum(mask for mask, codes in self._values if all(is_as_bad(point & ~mask | code) for code in codes))

    def _replay(self, player: Player, script: _Script) -> Loss | None:
        (position, inputs, loop, overrides), state, time = script, 0, 0
        steps, seen = list[Step](), dict[tuple[int, int, int], int]()
        while (position, state, time) not in seen:
            seen[position, state, time] = len(steps)
            point = position | inputs[time]
            step = Step(state, point & self.observed, *player(state, point & self.observed), point)
            following = self._step(point | step.outputs)[1]
            spend(3)
            if following is None:
                return Loss(self._without_loops(steps), [step])
            if len(steps) < len(overrides) and (forced := self._forced(point | overrides[len(steps)])) is not None:
                following = forced
            if len(steps) == _LONGEST_REPLAY:
                return None
            steps.append(step)
            position, state, time = following, step.next_state, time + 1 if time + 1 < len(inputs) else loop
        first = seen[position, state, time]
        return self._lasso(steps[:first], steps[first:]) if first >= len(overrides) else None

    def _lasso(self, stem: Sequence[Step], cycle: Sequence[Step]) -> Loss | None:
        """If the cycle loses. The fewer steps a loss has, the more laws it rules out, so a part of it is preferred."""
        if not (whole := self._losing(cycle)):
            return None
        path, places = list[Step](), dict[tuple[int, int], int]()
        for step in (*cycle, cycle[0]):
            if (place := places.get(self._situation(step))) is not None:
                if part := self._losing(path[place:]):
                    return Loss(self._without_loops([*stem, *path[: place + 1]])[:-1], part, is_cycle=True)
                for erased in path[place:]:
                    del places[self._situation(erased)]
                del path[place:]
            places[self._situation(step)] = len(path)
            path.append(step)
        return Loss(self._without_loops([*stem, cycle[0]])[:-1], whole, is_cycle=True)

    def _losing(self, cycle: Sequence[Step]) -> list[Step] | None:
        """Each step with the traits that it is needed for."""
        traits = [self._step((step.point or 0) | step.outputs)[0] for step in cycle]
        always, sometimes = functools.reduce(operator.and_, traits), functools.reduce(operator.or_, traits)
        spend(len(cycle) + len(self.patterns) / 4)
        for lasting, recurring in self.patterns:
            if always & lasting and all(sometimes & trait for trait in recurring):
                needed = functools.reduce(operator.or_, recurring, lasting)
                return [step._replace(needed=needed) for step in cycle]
        return None

    def _situation(self, step: Step) -> tuple[int, int]:
        return (step.point or 0) & self._position, step.state

    def _without_loops(self, steps: Sequence[Step]) -> list[Step]:
        last = {self._situation(step): place for place, step in enumerate(steps)}
        kept, place = [], 0
        while place < len(steps):
            place = last[self._situation(steps[place])]
            kept.append(steps[place])
            place += 1
        spend(2 * len(steps))
        return kept

    @functools.cached_property
    def _lawful(self) -> int:
        product = self.checked.product
        return self._evaluator.root(product.allowed & product.environment)

    def _forced(self, point: int) -> int | None:
        """The position after a move that need not be safe, if the plant allows the step."""
        spend(10 + len(self._next))
        return self._evaluator.values(self._next, point) if self._evaluator.values([(self._lawful, 1)], point) else None

    def _hoping(self, player: Player, state: int, position: int) -> Iterator[Step]:
        """The steps that help the assumptions, from a situation on. Leaving some out can only lose laws."""
        situations = Numbering([(state, position)])
        for state, position in situations:
            for late in self._inputs:
                step = Step(state, (position | late) & self.observed, *player(state, (position | late) & self.observed))
                yield step
                letter = position | late | step.outputs
                for later in self._some(self._weak[0][0], letter, self._next_inputs)[0]:
                    following = self._step(letter | later)[1]
                    if following is not None and len(situations) < _MOST_HOPED:
                        situations((step.next_state, following))
