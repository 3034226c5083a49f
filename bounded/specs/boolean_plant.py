"""A plant: a specification by Boolean variables, which the players set in rounds. Signals are a plant without state.

A round starts with the set of observations that are *possible*. The first mover picks one, the second completes it to
an allowed letter, and that letter decides what is possible next. Over signals, everything always is.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

from attrs import field, frozen

from bounded.automata.alphabet import Alphabet
from bounded.base.errors import InputError, Place
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, least_model
from bounded.logic.formula import TRUE, Formula, atoms
from bounded.logic.names import show_letter
from bounded.logic.signal_order import signal_order
from bounded.specs.motion import Meaning, Motion
from bounded.specs.objective import SYSTEM, Objective
from bounded.specs.spec import Spec

SEMANTICS = ("mealy", "moore")


@frozen(eq=False, slots=False)
class BooleanPlant(Spec):
    default_prefixes: ClassVar[str] = "own"
    has_physics: ClassVar[bool] = False  # whether some letters may be impossible
    objective: Objective
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    semantics: str = "mealy"
    source: str = "<text>"
    warnings: tuple[str, ...] = ()
    fixed_order: tuple[str, ...] = field(repr=False)  # the name of each of the manager's first variables
    manager: Manager = field(repr=False)
    parameters: Mapping[str, int] = field(factory=dict, kw_only=True)  # a plant's constants, or those set for TLSF

    @fixed_order.default
    def _as_in_the_formula(self) -> tuple[str, ...]:
        """Signals that stand together in the formula stay together."""
        return tuple(dict.fromkeys([*self.objective.propositions, *self.inputs, *self.outputs]))

    @manager.default
    def _new_manager(self) -> Manager:
        return self._manager_for(self.order)

    def _manager_for(self, names: Sequence[str], memory: int | None = None) -> Manager:
        formulas = [self.objective.formula, self.objective.hard or TRUE]
        return Manager(names, memory, order=signal_order(formulas, names))

    @property
    def order(self) -> tuple[str, ...]:
        return self.fixed_order

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.order)}

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet.of_signals(self.order, self.manager)

    @property
    def initial_names(self) -> list[str]:
        return ["start"]

    @property
    def vertices(self) -> None:
        return None

    @property
    def numbered_names(self) -> Sequence[str]:
        return self.order

    def signals_of(self, player: str) -> tuple[str, ...]:
        return self.outputs if player == SYSTEM else self.inputs

    def variables_of(self, player: str) -> list[int]:
        return [self.position[name] for name in self.signals_of(player)]

    def moves_first(self, player: str) -> bool:
        """Whether the player must choose a step's signals without seeing those of the other."""
        return (player == SYSTEM) == (self.semantics == "moore")

    def sees_state(self, player: str) -> bool:
        """Whether he moves on an observation that the physics restrict, so that few are possible at a time."""
        return False

    @property
    def first_observations(self) -> Bdd:
        return self.manager.true

    @property
    def allowed(self) -> Bdd:
        """The letters that the second mover may complete."""
        return self.manager.true

    @property
    def letters_in_range(self) -> Bdd:
        return self.manager.true

    @property
    def timer_bits(self) -> Sequence[Sequence[int]]:
        """Of each of its `timers`, the lowest first."""
        return ()

    @property
    def motion(self) -> Motion:
        true = self.manager.true
        return Motion({}, true, [], true, {})

    @property
    def primes(self) -> int:
        """How many primed copies of the letter the manager has."""
        return 0

    def meaning(self, name: str) -> Meaning:
        """Of an atom, which may look ahead."""
        return Meaning(self.alphabet.atoms.get(name, self.manager.false))

    def forbidden(self, possible: Bdd, player: str) -> Bdd:
        """The letters in which the player's own move is against the physics."""
        return ~possible if self.moves_first(player) else possible & ~self.allowed

    def cells(self, possible: Bdd) -> Sequence[Bdd]:
        """A partition whose parts recur in many rounds, so that what is found for one is worth keeping."""
        return [possible]

    def listed(self, observations: Bdd) -> Sequence[Bdd] | None:
        """One by one, if the physics make them few."""
        return None

    def steps(self, possible: Bdd) -> Sequence[tuple[Bdd, Bdd]]:
        """The allowed letters with these observations, in classes, each with the observations that can follow."""
        return [(possible, self.manager.true)]

    def following(self, letter: frozenset[int]) -> Bdd:
        """The observations that are possible after an allowed letter."""
        return self.manager.true

    def kind_of(self, letters: Bdd) -> Bdd | None:
        """If it is known that no proposition tells these letters apart: all the letters that are like them."""
        return None

    def name_of(self, possible: Bdd) -> tuple[int, ...]:
        """What a witness adds to a node for this set. It depends on the meaning alone."""
        return ()

    def is_environments_own(self, formula: Formula) -> bool:
        return set(self.inputs).issuperset(atoms(formula))

    def show_letter(self, letter: Iterable[int]) -> str:
        """A letter is the set of its true variables."""
        return show_letter(self.order[index] for index in letter)

    def show_first_half(self, letter: Iterable[int]) -> str:
        """The first mover's part of a step."""
        return self.show_letter(letter)

    def values_in(self, letter: Iterable[int]) -> dict[str, Any]:
        """A letter as plain data, by the names that the user declared."""
        true = frozenset(letter)
        return {name: self.position[name] in true for name in (*self.inputs, *self.outputs)}

    @property
    def variable_types(self) -> dict[str, str]:
        """What the bits stand for, unless each is a signal."""
        return {}

    def example_of(self, letters: Bdd) -> str:
        """To end a sentence about some letters."""
        return f", as in {self.show_letter(least_model(letters))}"

    def renumbered(self, names: Sequence[str]) -> Self:
        if tuple(names) == self.order:
            return self
        if self.objective.automaton:
            raise ValueError("the automaton knows the signals by their positions")
        return self.changed(fixed_order=tuple(names), manager=self._manager_for(names, self.manager.memory))

    def digest_parts(self) -> Iterator[Any]:
        if self.objective.automaton:
            yield self.order
        yield [sorted(self.inputs), sorted(self.outputs), self.semantics]

    def started_at(self, vertices: Sequence[str] | None) -> Self:
        raise InputError("a specification over signals has no initial vertices", Place(self.source))

    def under_semantics(self, semantics: str) -> Self:
        return self.changed(semantics=semantics)
