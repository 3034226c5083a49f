"""The extended game: the places of a specification, paired with the states of one automaton per threshold."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Generic, Self, TypeVar

from attrs import field, frozen

from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array
from bounded.games.graph import Graph
from bounded.games.parity import Winning
from bounded.games.translation import Translator
from bounded.logic.formula import Formula
from bounded.specs.spec import Spec
from bounded.specs.watched import Tag

Kind = TypeVar("Kind", bound=Spec)


@frozen(eq=False)
class ThresholdGame:
    """The parity game of one threshold alone, solved."""

    automaton: Automaton
    place: Array
    states: Array
    roots: Array
    winning: Winning
    game: "ExtendedGame | None"  # None if it is too large to keep


@frozen(eq=False)
class ExtendedGame(ABC, Generic[Kind]):
    """Arrays are indexed by node. Colours are the player's: even is good for him."""

    spec: Kind
    player: str
    automata: Mapping[int, Automaton]  # by rank
    graph: Graph
    place: Array
    mine: Array
    states: Mapping[int, Array]
    colours: Mapping[int, Array]
    roots: Array  # one per initial vertex
    tags: Mapping[int, Tag] = field(factory=dict, kw_only=True)  # of a plant's letters, if preferences count

    @classmethod
    @abstractmethod
    def build(cls, spec: Kind, player: str, automata: Mapping[int, Automaton]) -> Self:
        """The nodes that a prefix reaches."""

    @staticmethod
    @abstractmethod
    def translate(spec: Kind, formula: Formula, translator: Translator) -> Automaton: ...

    @property
    @abstractmethod
    def is_worth_keeping(self) -> bool:
        """Whether to hold it in memory, rather than to build it again when it is needed."""

    @abstractmethod
    def won(self, rank: int, alone: ThresholdGame) -> Array:
        """Where the player wins one of the thresholds, given its game alone."""

    @abstractmethod
    def winning(self, rank: int, alone: ThresholdGame) -> Winning:
        """The same with both players' strategies."""

    @abstractmethod
    def positions(self) -> Array | list[list[int]]:
        """The nodes as a witness lists them."""
