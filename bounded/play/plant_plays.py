"""Plays on a plant: a step is a whole round. They need no solved game, which a large plant may not have."""

import random
from collections.abc import Callable, Sequence
from functools import cached_property

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.explain.faults import Faults
from bounded.formats.steps.notation import Letters
from bounded.games.listed import ListedPlant, Position
from bounded.games.symbolic.following import Follower, Moment
from bounded.machines.diagram import DiagramMachine
from bounded.play.onlookers import Blame, PlantOnlooker
from bounded.play.plays import Option, Past, Plays, Situation
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import Margin, shown_margin
from bounded.specs.objective import opponent_of


class PlantPlays(Plays):
    """Without a solved game, a position is the number of a moment. A follower then gives values and margins."""

    spec: BooleanPlant
    solved: ListedPlant | None
    machine: DiagramMachine
    follower: Follower | None = None

    def follow_with(self, follower: Follower) -> None:
        self.follower, self.has_margins = follower, follower.has_margins

    @cached_property
    def moments(self) -> Numbering[Moment]:
        return Numbering([Moment(self.spec.first_observations)])

    @property
    def knows_values(self) -> bool:
        return bool(self.solved or self.follower)

    def value_at(self, situation: Situation) -> str | None:
        if not self.follower:
            return super().value_at(situation)
        return self.rank_names[self.follower.standing(self.moments[situation[0]])[0]]

    def margin_at(self, situation: Situation) -> Margin:
        if not self.follower:
            return super().margin_at(situation)
        margin = self.follower.standing(self.moments[situation[0]])[1]
        return None if margin is None else shown_margin(margin)

    def is_bad(self, option: Option) -> bool:
        if not self.follower:
            return super().is_bad(option)
        assert option.opposing_edge
        return self.follower.is_bad(self.moments[option.opposing_edge[0]], option.letter)

    @cached_property
    def _faults(self) -> Faults:
        return Faults(self.spec)

    @cached_property
    def _read(self) -> list[int]:
        return self.spec.variables_of(opponent_of(self.player))

    @cached_property
    def _written(self) -> Bdd:
        return self.spec.manager.variables(self.spec.variables_of(self.player))

    def _lawful(self, position: Position) -> Bdd:
        """The letters that the physics allow."""
        if self.solved:
            return self.spec.manager.any_of(self.solved.rounds[position].letters.values())
        return self.moments[position].possible & self.spec.allowed

    def _following(self, letter: frozenset[int]) -> Bdd:
        return self.spec.following(letter)

    def _open(self, situation: Situation) -> Bdd:
        """The letters that follow the machine."""
        return self._lawful(situation[0]) & self.machine.emit[situation[1]]

    def _options(self, situation: Situation) -> list[Option]:
        """One input for each way in which the step can go."""
        assert self.solved
        (position, state), open_ = situation, self._open(situation)
        round_ = self.solved.rounds[position]
        guards = [*round_.letters.values(), *round_.classes.values(), *(g for g, _ in self.machine.update[state])]
        answered = {number: bdd.exists_both(self._written, guard, open_) for number, guard in enumerate(guards)}
        examples = (bdd.least_model(part) for part, _ in bdd.partition(answered, open_.exists(self._written)))
        return [self._round(situation, inputs) for inputs in sorted(examples, key=sorted)]

    def _round(self, situation: Situation, inputs: frozenset[int], applied: frozenset[int] | None = None) -> Option:
        position, state = situation
        outputs, later = self.machine.answer(state, inputs, applied)
        letter, edge = inputs | (outputs if applied is None else applied), None
        if self.solved:
            reply, last = (
                next(target for target, guard in guards.items() if bdd.holds(guard, letter))
                for guards in self.solved.rounds[position]
            )
            target = self.solved.successors(last)[0]
            edge = (reply, last) if self.spec.moves_first(self.player) else (position, reply)
        elif self.follower:
            target = last = self.moments(self.follower.after(self.moments[position], letter))
            edge = (position, target)
        else:
            target = last = self.moments(Moment(self._following(letter)))
        return Option(
            name=self.spec.show_letter(letter),
            action=None,
            target=(target, later),
            by=None,
            own=False,
            overrides=letter != inputs | outputs,
            opposing_edge=edge,
            entered=last,
            letter=letter,
        )

    def answered(self, situation: Situation, inputs: frozenset[int]) -> Option:
        """The step with these bits of the opponent."""
        return self._round(situation, inputs)

    def onlooker(self, start: Situation) -> tuple[Blame, Callable[[Option, bool], Blame]]:
        onlooker = PlantOnlooker(self.spec)
        return ((), ()), lambda option, is_broken: onlooker.after(option.letter, is_broken)

    def forced_option(self, situation: Situation) -> None:
        return None

    @property
    def knows_faults(self) -> bool:
        return bool(self._faults.invariants)

    def is_fault(self, option: Option, past: Past = ()) -> bool:
        return bool(self.broken_by(option, past))

    def broken_by(self, option: Option, past: Past) -> list[str]:
        return [self.spec.show_formula(part) for part in self._faults.broken_by(option.letter, past)]

    def values_in(self, option: Option) -> dict[str, object]:
        return self.spec.values_in(option.letter)

    def random_option(self, situation: Situation, chance: random.Random, past: Past, fault: bool | None) -> Option:
        letters, wishes = self._open(situation), []
        if fault is not None:
            faulty = self._faults.after(past)
            wishes = [~self._faults.false_starts(past), faulty if fault else ~faulty]
        for bit in map(self.spec.manager.variable, self._read):
            wishes.append(bit if chance.random() < 0.5 else ~bit)
        for wish in wishes:
            if (narrower := letters & wish).satisfiable():
                letters = narrower
        return self._round(situation, bdd.least_model(letters).intersection(self._read))

    def plain_option(self, situation: Situation, past: Past) -> Option:
        return self.options(situation)[0] if self.solved else self.named(situation, "{}", past)

    def named(self, situation: Situation, text: str, past: Past = ()) -> Option:
        """`{inputs}`, or `{inputs} ! {outputs}` to override the machine."""
        given, overrides, forced = text.partition("!")
        notation, written = Letters(self.spec), frozenset(self.spec.variables_of(self.player))
        letter = notation.letter(given, "<move>")
        applied = (letter | notation.letter(forced, "<move>")) & written
        return self._round(situation, letter - written, applied if overrides or applied else None)

    def prompt(self, situation: Situation) -> str:
        return f"which of {', '.join(self.machine.reads)} are set? (add '! outputs' to override)"

    def whole_path(self, moves: Sequence[str]) -> None:
        return None
