"""Plays on a plant with a model, whose steps are typed as values of its variables.

A typed observation may be one that the model rules out. The plant then goes on from there, without the solved game.
"""

from functools import cached_property

from bounded.bdd.operations import Bdd, holds
from bounded.formats.steps.valuations import ValuationReader
from bounded.games.listed import Position
from bounded.games.symbolic.following import Moment
from bounded.play.plant_plays import PlantPlays
from bounded.play.plays import Option, Past, Situation
from bounded.specs.completion import completed
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.runs import Valuation
from bounded.specs.variables import INPUT, OUTPUT, STATE


class ModelledPlays(PlantPlays):
    spec: Plant
    has_strayed = False

    @cached_property
    def astray(self) -> "ModelledPlays":
        """Where the play goes on once it has left the model."""
        if self.has_strayed:
            return self
        plays = ModelledPlays(None, self.machine)
        plays.has_strayed = True
        return plays

    def _lawful(self, position: Position) -> Bdd:
        """Off the model there may be no allowed output. Any in range will do then."""
        if not self.has_strayed:
            return super()._lawful(position)
        return self.spec.model.dynamics.lawful & self.moments[position].possible

    def _following(self, letter: frozenset[int]) -> Bdd:
        """Nor need there be a next observation. Then any will do that has what the controller keeps."""
        if (following := super()._following(letter)).satisfiable():
            return following
        dynamics = self.spec.model.dynamics
        kept = dynamics.kept_after(letter)
        return self.spec.manager.cube({bit: bit in kept for bit in dynamics.kept})

    def _round(self, situation: Situation, inputs: frozenset[int], applied: frozenset[int] | None = None) -> Option:
        option, coverage = super()._round(situation, inputs, applied), self.machine.coverage
        if not (self.has_strayed and coverage):
            return option
        return option._replace(strays=not holds(coverage.reached[situation[1]], inputs))

    def _read_anyway(self, situation: Situation, typed: Valuation, text: str, past: Past) -> Option:
        """What is not typed is as the model has it, given as much of the rest as it allows."""
        variables, roles, expected = self.spec.model.variables, (INPUT, STATE), self._lawful(situation[0])
        for name in sorted(typed, key=lambda name: variables[name].role):
            if (fitting := expected & variables.cube({name: typed[name]})).satisfiable():
                expected = fitting
        others = variables.decode(completed(variables, expected, {}, past[-1] if past else None, roles), roles)
        moment = self.astray.moments(Moment(variables.cube({**others, **typed})))
        return self.astray.named((moment, situation[1]), text, past)._replace(strays=True)

    @cached_property
    def _reader(self) -> ValuationReader:
        return ValuationReader(self.spec.model.variables)

    def named(self, situation: Situation, text: str, past: Past = ()) -> Option:
        """A value for one of the machine's own variables overrides it. Its other choices stay, as far as they can."""
        variables, before = self.spec.model.variables, past[-1] if past else None
        given, lawful = self._reader.read(text, "<move>"), self._lawful(situation[0])
        if self.player == SYSTEM:
            typed = {name: value for name, value in given.items() if variables[name].role != OUTPUT}
            if not (lawful & variables.cube(typed)).satisfiable():
                return self._read_anyway(situation, typed, text, past)
            observation = completed(variables, lawful, given, before, (INPUT, STATE))
            chosen, _ = self.machine.answer(situation[1], observation)
            lawful &= variables.cube(variables.decode(observation, (INPUT, STATE)))
            own: tuple[str, ...] = (OUTPUT,)
        else:
            chosen, own = self.machine.answer(situation[1], frozenset())[0], (INPUT, STATE)
        wanted = lawful & variables.cube({name: value for name, value in given.items() if variables[name].role in own})
        for name, value in variables.decode(chosen, own).items():
            if (kept := wanted & variables.cube({name: value})).satisfiable():
                wanted = kept
        letter = completed(variables, wanted if wanted.satisfiable() else lawful, given, before)
        applied = letter.difference(self._read)
        return self._round(situation, letter - applied, None if holds(self._open(situation), letter) else applied)

    def prompt(self, situation: Situation) -> str:
        asked, own = (INPUT, OUTPUT) if self.player == SYSTEM else (OUTPUT, INPUT)
        names = ", ".join(item.name for item in self.spec.model.variables.declarations if item.role == asked)
        return f"values of {names or 'no variable'}, as 'name = value'? (name an {own} to override)"
