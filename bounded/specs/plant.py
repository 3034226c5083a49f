"""A plant with a model: typed variables, state, and physics that neither player can break."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from attrs import evolve, field, fields, frozen

from bounded.automata.alphabet import Alphabet
from bounded.base.errors import InputError, Place
from bounded.base.numbering import Numbering
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, support
from bounded.logic.formula import Formula, atoms
from bounded.logic.printer import show
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.motion import LONG_COUNTER, Meaning, Motion
from bounded.specs.objective import SYSTEM, TOLERANT, Objective, Sides, require_safety
from bounded.specs.runs import nested, show_step
from bounded.specs.variables import INPUT, OUTPUT, ROLES, STATE, KeptTimer

if TYPE_CHECKING:
    from bounded.specs.model import Model, Preference

_SURELY_LISTABLE, _LISTABLE = 2_000, 100_000  # observations in range, and reachable ones


@frozen(eq=False, slots=False)
class Plant(BooleanPlant):
    """Its `inputs` are the bits of an observation, state included, and its `outputs` the bits of the outputs."""

    has_physics: ClassVar[bool] = True
    model: Model = field(kw_only=True, repr=False)

    @staticmethod
    def of(model: Model) -> Plant:
        variables = model.variables
        bits = tuple(map(str, variables.manager.names.items[: variables.width]))
        inputs = tuple(bit for role in (STATE, INPUT) for variable in variables.of(role) for bit in variable.bits)
        outputs = tuple(bit for variable in variables.of(OUTPUT) for bit in variable.bits)
        sides = (_objective_of(model), inputs, outputs, "mealy", model.source, model.warnings)
        return Plant(*sides, bits, variables.manager, parameters=model.parameters, model=model)

    def __getstate__(self) -> dict[str, Any]:
        return {column.name: getattr(self, column.name) for column in fields(Plant)}

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet(self.manager, len(self.order), self.model.propositions)

    @property
    def first_observations(self) -> Bdd:
        return self.model.dynamics.first

    @property
    def allowed(self) -> Bdd:
        return self.model.dynamics.allowed

    @property
    def letters_in_range(self) -> Bdd:
        return self.model.dynamics.in_range

    @property
    def timers(self) -> tuple[KeptTimer, ...]:
        return self.model.timers

    @property
    def timer_bits(self) -> Sequence[Sequence[int]]:
        return [self.model.variables.elements[timer.name][0].numbers for timer in self.timers]

    @property
    def motion(self) -> Motion:
        dynamics, variables = self.model.dynamics, self.model.variables
        inputs = [(variable.numbers, variable.in_range(self.manager)) for variable in variables.of(INPUT)]
        counters = [each.numbers for each in variables.of(STATE) if each.type.width >= LONG_COUNTER]
        observations = variables.in_range(STATE, INPUT)
        return Motion(dynamics.next_state, dynamics.environment, inputs, observations, dynamics.kept, counters)

    @property
    def primes(self) -> int:
        return self.model.variables.primes

    @property
    def preferences(self) -> tuple[Preference, ...]:
        return self.model.preferences

    @property
    def memory_bits(self) -> int:
        return self.model.variables.memory_bits

    def meaning(self, name: str) -> Meaning:
        return self.model.meanings.get(name) or super().meaning(name)

    @property
    def is_surely_listable(self) -> bool:
        return super().is_surely_listable and self.model.dynamics.count(self.motion.in_range) <= _SURELY_LISTABLE

    def sees_state(self, player: str) -> bool:
        return not self.moves_first(player)

    def is_listable(self, quickly: bool = False) -> bool:
        dynamics, most = self.model.dynamics, _SURELY_LISTABLE if quickly else _LISTABLE
        counts = itertools.accumulate(map(dynamics.count, dynamics.layers()))
        return super().is_surely_listable and all(count <= most for count in counts)

    def cells(self, possible: Bdd) -> Sequence[Bdd]:
        """Without an opponent, choosing the observation is no move of its own."""
        return (self.inputs and self.listed(possible)) or [possible]

    def listed(self, observations: Bdd) -> Sequence[Bdd] | None:
        return self.model.dynamics.listed(observations)

    def steps(self, possible: Bdd) -> Sequence[tuple[Bdd, Bdd]]:
        return self.model.dynamics.steps(possible)

    def following(self, letter: frozenset[int]) -> Bdd:
        return self.model.dynamics.image(self.manager.cube({bit: bit in letter for bit in range(len(self.order))}))

    def kind_of(self, letters: Bdd) -> Bdd | None:
        return self.model.kind_of(letters)

    def name_of(self, possible: Bdd) -> tuple[int, ...]:
        return self.model.dynamics.name_of(possible)

    def is_environments_own(self, formula: Formula) -> bool:
        """Whether no output is in its cone of influence. What `environment:` reads may bear on every input."""
        dynamics, width = self.model.dynamics, len(self.order)
        meanings = [self.meaning(name).function for name in atoms(formula)]
        read = Numbering[int]()
        for function in itertools.chain(
            [*meanings, dynamics.environment] if meanings else [],
            (dynamics.next_state[bit] for bit in read if bit in dynamics.next_state),
        ):
            for number in support(function):
                read(number % width)
        return set(self.variables_of(SYSTEM)).isdisjoint(read)

    def show_formula(self, formula: Formula, limit: int = 300) -> str:
        return show(formula, limit, _as_operand)

    def show_letter(self, letter: Iterable[int]) -> str:
        return show_step(self.model.variables.external(*ROLES), frozenset(letter))

    def show_first_half(self, letter: Iterable[int]) -> str:
        return show_step(self.model.variables.external(STATE, INPUT), frozenset(letter))

    def values_in(self, letter: Iterable[int]) -> dict[str, Any]:
        return nested(self.model.variables, frozenset(letter), ROLES)

    @property
    def variable_types(self) -> dict[str, str]:
        return {variable.name: str(variable.type) for variable in self.model.variables}

    def example_of(self, letters: Bdd) -> str:
        in_range = letters & self.model.dynamics.in_range
        return super().example_of(in_range) if in_range.satisfiable() else ": a value is out of its range"

    def renumbered(self, names: Sequence[str]) -> Self:
        if tuple(names) != self.order:
            raise ValueError("the bits of a plant are numbered by their names")
        return self

    def digest_parts(self) -> Iterator[Any]:
        yield ["plant", self.model.fingerprint]

    def in_manager(self, manager: Manager) -> Self:
        return self.changed(manager=manager, model=self.model.in_manager(manager))

    def started_at(self, vertices: Sequence[str] | None) -> Self:
        raise InputError("a plant has no initial vertices; its file says where it starts", Place(self.source))

    def under_semantics(self, semantics: str) -> Self:
        if semantics != self.semantics:
            raise InputError("a plant's controller sees each observation before it acts", Place(self.source))
        return self


def _as_operand(condition: str) -> str:
    """An atom is named by its text, which needs brackets if it has a binary operator outside of any."""
    depth = 0
    for piece in re.findall(r'"(?:[^"\\]|\\.)*"|.', condition):
        depth += (piece in "([{") - (piece in ")]}")
        if not depth and piece in " &|^<>=":
            return f"({condition})"
    return condition


def _objective_of(model: Model) -> Objective:
    if model.logic == TOLERANT:
        for formula, place in model.hard:
            require_safety(formula, "a hard constraint", place)
    assumed, guaranteed, hard = (
        tuple(statement.formula for statement in group) for group in (model.assumptions, model.guarantees, model.hard)
    )
    objective = Objective.of_parts(assumed, guaranteed, hard, model.logic)
    objective = evolve(objective, expansions=model.expansions, places=model.places)
    if model.formula is None:
        return objective
    sides = Sides(assumed, guaranteed) if assumed or guaranteed else None
    return evolve(objective, formula=model.formula.formula, sides=sides)
