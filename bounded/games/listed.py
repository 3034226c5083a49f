"""What a game with listed positions can answer: values, moves, strategies, and the game that a goal makes of it.

A *position* stands for all prefixes that leave the same future. Callers get positions from here and hand them back.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from bounded.automata.automaton import Automaton
from bounded.bdd.operations import Bdd
from bounded.games.solved import SolvedGame, Standing
from bounded.machines.machine import Machine
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.question import Question
from bounded.verify.witness import Witness

if TYPE_CHECKING:
    from bounded.base.kernels import Array
    from bounded.games.goal_game import ArenaGoal, GoalGame, PlantGoal
    from bounded.verify.explicit.checked_game import CheckedNodes

Position = int


class Defeat(TypedDict):
    """The opponent's strategy against every attempt to be strongly adaptive. Certificates hold it as it is."""

    nodes: list[Position]  # by the strategy's own state; state 0 is the start
    answers: list[tuple[int, Position, int]]  # state, the successor that the player names there, next state


class ListedGame(SolvedGame):
    @property
    def listed(self) -> ListedGame:
        return self

    def standing_after(self, steps: Sequence[Any]) -> Standing:
        position = self.after(steps)
        return Standing(self.value(position), self.margin(position) if self.faults else None)

    def summary_after(self, steps: Sequence[Any]) -> int:
        return self.summary(self.after(steps))

    # Values

    @property
    @abstractmethod
    def initial_summaries(self) -> list[int]: ...

    @abstractmethod
    def value(self, position: Position) -> int: ...

    @abstractmethod
    def summary(self, position: Position) -> int: ...

    # Margins. Nothing of this part may be asked if the objective has none for this player.

    @property
    @abstractmethod
    def faults(self) -> Automaton | None: ...

    @abstractmethod
    def margin(self, position: Position) -> int: ...

    @abstractmethod
    def is_fault(self, position: Position) -> bool:
        """Whether the step that enters it is one."""

    @abstractmethod
    def margin_move(self, position: Position) -> Position:
        """Where the value is `nominal`: the player's move that keeps the margin, or the opponent's that beats it."""

    # Positions

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def starts(self) -> list[Position]:
        """By initial vertex."""

    @abstractmethod
    def successors(self, position: Position) -> list[Position]: ...

    @abstractmethod
    def is_players(self, position: Position) -> bool: ...

    @abstractmethod
    def after(self, steps: Sequence[Any]) -> Position:
        """Where a prefix of vertices or of letters ends."""

    @abstractmethod
    def path_to(self, position: Position) -> list[Position]:
        """A shortest one from a start."""

    @abstractmethod
    def starts_a_step(self, position: Position) -> bool: ...

    @abstractmethod
    def vertex_name(self, position: Position) -> str | None: ...

    @abstractmethod
    def tell(self, path: Sequence[Position], start: int = 0) -> tuple[str, ...]:
        """The steps of a path in the user's words, from the position at index `start` on."""

    @abstractmethod
    def letters(self, path: Sequence[Position]) -> list[frozenset[int] | None]:
        """The true variables of the letter that `tell` shows for each position of a path; None where it has none."""

    # Moves

    @abstractmethod
    def keeping_move(self, position: Position) -> Position:
        """The player's move that enforces the value."""

    @abstractmethod
    def opposing_move(self, position: Position, rank: int) -> Position:
        """The opponent's move that keeps the play below a rank that the player cannot enforce."""

    @abstractmethod
    def bad_moves(self, most: int | None) -> tuple[list[list[Position]], int]:
        """The first bad moves, each at the end of a path that `tell` can put in words, and how many there are."""

    @abstractmethod
    def offers(self, position: Position) -> bool: ...

    @abstractmethod
    def towards_offer(self, position: Position) -> Position:
        """The next position on a shortest path to an offer that keeps the summary."""

    @abstractmethod
    def most_harmful_move(self, position: Position) -> Position: ...

    @abstractmethod
    def move_along(self, chain: int, position: Position) -> Position | None:
        """The next position of a play with this very chain, if one can be had."""

    @abstractmethod
    def is_safe(self, chain: int, position: Position) -> bool:
        """Whether the player can rule out all worse chains."""

    @abstractmethod
    def safe_move(self, chain: int, position: Position) -> Position: ...

    # Strategies

    @abstractmethod
    def machine(self, question: Question) -> Machine:
        """A machine for a question that has one, before any merging of states."""

    @abstractmethod
    def counter_machine(self, rank: int) -> Machine:
        """The opponent's machine that keeps the player below the rank, from the initial vertices where he can."""

    @abstractmethod
    def defeat(self, prefixes: str, obstruction: str) -> Defeat: ...

    @abstractmethod
    def goal_game(self, question: Question, textbook: bool = False, binding: bool = False) -> GoalGame:
        """What the search takes its windows from. For the `textbook` encoding, it leaves the values to that.
        Of a compromise, only the `binding` one gives lower bounds."""

    @property
    @abstractmethod
    def is_compromise(self) -> bool:
        """Whether a preference is set aside. The goal game and the machine follow it even so, in part."""

    # Evidence

    @property
    @abstractmethod
    def automata(self) -> Mapping[int, Automaton]:
        """By rank, for the thresholds that were solved."""

    @abstractmethod
    def witness(self, with_summaries: bool) -> Witness: ...

    @abstractmethod
    def positions(self) -> Array | list[list[int]]:
        """What each position stands for, as a witness lists it."""

    @abstractmethod
    def all_margins(self) -> tuple[Array, Array]:
        """The margin and `margin_move` by position."""

    @abstractmethod
    def checked(self, question: Question) -> CheckedNodes: ...


class ListedArena(ListedGame):
    """A position has its vertex's successors, in the same order."""

    spec: Arena

    @abstractmethod
    def goal_game(self, question: Question, textbook: bool = False, binding: bool = False) -> ArenaGoal: ...

    @abstractmethod
    def vertex(self, position: Position) -> int: ...

    @abstractmethod
    def values_at(self, vertex: int) -> list[int]:
        """Those that occur after some prefix, in rising order."""

    @abstractmethod
    def bad_edges_from(self, vertices: Array) -> set[tuple[int, int]]: ...

    @abstractmethod
    def offering_vertices(self) -> Array: ...

    @abstractmethod
    def prospects(self, by_summaries: bool) -> Array:
        """Equal numbers for the vertices at which the same values, or summaries, occur."""

    @abstractmethod
    def memoryless_strategies(self, question: Question) -> Array:
        """By strategy and vertex: a successor, or -1 where that strategy has nothing to win."""

    @property
    @abstractmethod
    def has_own_values(self) -> bool:
        """Whether it was solved for a goal whose values are not just those of the thresholds."""

    @property
    @abstractmethod
    def columns(self) -> list[int]:
        """The automata whose states follow the vertex in `positions`: ranks, FAULTS, and any that the goal adds."""

    @abstractmethod
    def automaton_steps(self, rank: int) -> Array:
        """The next state of the automaton of one of the columns, by state and letter. The last column is silence."""

    @abstractmethod
    def winning_pairs(self, rank: int) -> Array:
        """Whether the player wins the threshold, by its automaton's state and vertex."""


class Round(NamedTuple):
    """One step of a plant. The first mover picks a class, and with it a reply; the second picks a letter."""

    classes: dict[Position, Bdd]  # reply -> the first mover's signals
    letters: dict[Position, Bdd]  # position after the letter, whose one successor is the next round -> all signals


class ListedPlant(ListedGame):
    spec: BooleanPlant

    @abstractmethod
    def goal_game(self, question: Question, textbook: bool = False, binding: bool = False) -> PlantGoal: ...

    @property
    @abstractmethod
    def rounds(self) -> Mapping[Position, Round]:
        """Nearest first."""
