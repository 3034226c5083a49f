"""The model checker of a specification, with the translator as the source of its automata."""

from collections.abc import Mapping
from typing import overload

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Explorable
from bounded.automata.faults import fault_automaton
from bounded.automata.translator import Translation
from bounded.games.symbolic.skeletons import Skeletons
from bounded.logic.formula import Formula
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.spec import Spec
from bounded.verify.model_checker import ModelChecker
from bounded.verify.plant_checker import PlantChecker
from bounded.verify.witness import Witness


class _Translations:
    def __init__(self, skeletons: Skeletons | None = None) -> None:
        self._skeletons = skeletons or Skeletons()

    def automaton(self, formula: Formula, alphabet: Alphabet) -> Explorable:
        return Translation(formula, alphabet)

    def skeleton(self, shape: Formula, propositions: int) -> tuple[Automaton, Alphabet]:
        self._skeletons(shape, propositions)
        return self._skeletons.made[shape]

    def faults(self, arena: Arena) -> Automaton:
        return fault_automaton(arena.objective.invariants, arena.alphabet)

    def product(self, arena: Arena, player: str, properties: Mapping[int, Formula | Automaton]) -> Witness:
        from bounded.games.explicit.arena_product import ArenaProduct
        from bounded.games.translation import arena_automaton

        automata = {
            key: arena_automaton(arena, meaning) if isinstance(meaning, Formula) else meaning
            for key, meaning in properties.items()
        }
        return Witness(player, automata, ArenaProduct.build(arena, player, automata).positions(), {}, {})


@overload
def model_checker(spec: BooleanPlant, player: str, skeletons: Skeletons | None = None) -> PlantChecker: ...
@overload
def model_checker(spec: Spec, player: str, skeletons: Skeletons | None = None) -> ModelChecker: ...
def model_checker(spec: Spec, player: str, skeletons: Skeletons | None = None) -> ModelChecker:
    """`skeletons` may hold automata that were made for a game already."""
    if isinstance(spec, BooleanPlant):
        return PlantChecker(spec, player, _Translations(skeletons))
    from bounded.verify.explicit.arena_checker import ArenaChecker

    assert isinstance(spec, Arena)
    return ArenaChecker(spec, player, _Translations())
