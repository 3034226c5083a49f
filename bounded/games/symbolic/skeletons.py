"""The automata of skeletons, from the translator."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, whole
from bounded.automata.reduction import reduce
from bounded.automata.translator import Translation
from bounded.logic.formula import Formula

if TYPE_CHECKING:
    from bounded.games.translation import Translator


class Skeletons:
    """Keeps what it has made, for the verifier to check."""

    def __init__(self, translator: Translator = Translation) -> None:
        self._translator = translator
        self._alphabets: dict[int, Alphabet] = {}
        self.made: dict[Formula, tuple[Automaton, Alphabet]] = {}

    def __call__(self, shape: Formula, propositions: int) -> Automaton:
        if shape not in self.made:
            if propositions not in self._alphabets:
                from bounded.product.watches import skeleton_alphabet

                self._alphabets[propositions] = skeleton_alphabet(propositions)
            alphabet = self._alphabets[propositions]
            self.made[shape] = reduce(whole(self._translator(shape, alphabet))), alphabet
        return self.made[shape][0]
