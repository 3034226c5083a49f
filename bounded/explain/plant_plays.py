"""Plays on a plant: a step is a whole round."""

import random
from collections.abc import Sequence

from bounded.base import bdd
from bounded.explain.plays import Option, Plays, Situation
from bounded.formats.steps import Letters
from bounded.games.solved import SolvedPlant
from bounded.machines.diagram import DiagramMachine
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Plant


class PlantPlays(Plays):
    spec: Plant
    solved: SolvedPlant
    machine: DiagramMachine

    def _options(self, situation: Situation) -> list[Option]:
        """One input for each way in which the step can go."""
        (position, state), manager = situation, self.spec.manager
        round_, emit = self.solved.rounds[position], self.machine.emit[state]
        written = manager.variables(self.spec.variables_of(self.player))
        guards = [*round_.letters.values(), *round_.classes.values(), *(g for g, _ in self.machine.update[state])]
        answered = {number: bdd.exists_both(written, guard, emit) for number, guard in enumerate(guards)}
        examples = (bdd.least_model(part) for part, _ in bdd.partition(answered, manager.true))
        return [self._round(situation, inputs) for inputs in sorted(examples, key=sorted)]

    def _round(self, situation: Situation, inputs: frozenset[int], applied: frozenset[int] | None = None) -> Option:
        position, state = situation
        outputs, later = self.machine.step(state, inputs, applied)
        letter = inputs | (outputs if applied is None else applied)
        reply, last = (
            next(target for target, guard in guards.items() if bdd.holds(guard, letter))
            for guards in self.solved.rounds[position]
        )
        return Option(
            name=self.spec.show_letter(letter),
            action=None,
            target=(self.solved.successors(last)[0], later),
            by=None,
            own=False,
            overrides=letter != inputs | outputs,
            opposing_edge=(reply, last) if self.spec.moves_first(self.player) else (position, reply),
            entered=last,
        )

    def only_option(self, situation: Situation) -> None:
        return None

    def random_option(self, situation: Situation, chance: random.Random) -> Option:
        read = self.spec.variables_of(opponent_of(self.player))
        return self._round(situation, frozenset(index for index in read if chance.random() < 0.5))

    def named(self, situation: Situation, text: str) -> Option:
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

    def shapes_at(self, situation: Situation) -> list[str]:
        return [f"m{situation[1]}"]
