"""Plays on a plant with a model, whose steps are typed as values of its variables."""

from functools import cached_property

from bounded.bdd.operations import holds
from bounded.formats.steps.valuations import ValuationReader
from bounded.play.plant_plays import PlantPlays
from bounded.play.plays import Option, Past, Situation
from bounded.specs.completion import completed
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import INPUT, OUTPUT, STATE


class ModelledPlays(PlantPlays):
    spec: Plant

    @cached_property
    def _reader(self) -> ValuationReader:
        return ValuationReader(self.spec.model.variables)

    def named(self, situation: Situation, text: str, past: Past = ()) -> Option:
        """A value for one of the machine's own variables overrides it. Its other choices stay, as far as they can."""
        variables, before = self.spec.model.variables, past[-1] if past else None
        given, lawful = self._reader.read(text, "<move>"), self._lawful(situation[0])
        if self.player == SYSTEM:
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
