"""The public classes: specifications and machines that can save and show themselves."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import fields

from bounded.api.stepping import NOT_ALLOWED, OK, Step, Stepper
from bounded.base.errors import InputError, require_type
from bounded.base.files import AnyPath, write_atomically
from bounded.base.limits import deep_recursion
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.specs import plant
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.spec import Spec

if TYPE_CHECKING:
    from bounded.explain.grades import Grade
    from bounded.rules.book import Row, Rulebook

Inner = TypeVar("Inner")


def _save(path: AnyPath, text: str, kinds: Sequence[str]) -> None:
    from bounded.formats.loading import require_loadable

    require_type("the path", path, str | PathLike, "a text or a path")
    require_loadable(path, text, kinds)
    write_atomically(path, text)


class _Saved(Spec):
    @deep_recursion()
    def save(self, path: AnyPath) -> None:
        """Write the specification as a `.game` or `.rltl` file."""
        from bounded.formats.native.writer import spec_text

        _save(path, spec_text(self), ["native"])


class Game(Arena, _Saved):
    @staticmethod
    @deep_recursion()
    def from_function(
        formula: str,
        initial: Hashable | list[Any],
        expand: Callable[[Any], tuple[Any, Iterable[str] | None, Iterable[Any] | Mapping[str, Any]]],
        *,
        hard: str | None = None,
        logic: str = "rltl",
        name: Callable[[Any], str] | None = None,
    ) -> "Game":
        """The game on the states that are reachable from `initial` (one state, or a list of states).

        `expand(state)` returns `(owner, label, successors)`. The owner is "system" or "environment"; the
        label lists propositions, or is None for a silent vertex; the successors are states, or a mapping
        from action names to states. `name(state)` names a vertex; by default a tuple is joined with `_`.
        """
        from bounded.formats.native.game_function import explore_game

        return cast(Game, public(explore_game(formula, initial, expand, hard, logic, name)))

    @deep_recursion()
    def _repr_svg_(self) -> str | None:
        from bounded.api.drawing import notebook_picture

        return notebook_picture(self, None)


class Plant(plant.Plant):
    """A specification with typed variables and physics, from a `.plant` file or a file for slugs."""

    def save(self, path: AnyPath) -> None:
        """Write the text that it was read from, with the parameters, the logic and the hard constraints filled in."""
        if self.model.written is None:
            raise InputError(
                f"the formats of slugs cannot hold the logic or the hard constraints given to {self.source}"
            )
        _save(path, *self.model.written)


class Signals(BooleanPlant, _Saved):
    """A specification over input and output signals."""


class Exported(Machine):
    grade: "Grade | None" = None  # as its search found it, which its files repeat

    @deep_recursion()
    def save(self, path: AnyPath) -> None:
        """Write the machine in the format that the extension names."""
        from bounded.api.exporting import export

        export(self, path, grade=self.grade)

    @deep_recursion()
    def _repr_svg_(self) -> str | None:
        from bounded.api.drawing import notebook_picture

        return notebook_picture(self.spec, self)


class SignalMachine(DiagramMachine, Exported):
    pass


class SignalCircuit(CircuitMachine, Exported):
    """A machine over signals whose states are too many to list."""

    def _repr_svg_(self) -> None:
        return None


class PlantMachine(DiagramMachine, Exported):
    OK, NOT_ALLOWED = OK, NOT_ALLOWED

    @cached_property
    @deep_recursion()
    def _rulebook(self) -> "Rulebook":
        from bounded.off_model.total import total
        from bounded.rules.finding import rulebook_of

        return rulebook_of(total(self.finished()))

    @property
    def rules(self) -> "list[Row] | None":
        """As they are printed, each with its `number`, `state`, `does`, `when` and `variable`. None if there is no
        whole list of at most 200."""
        return self._rulebook.rows if self._rulebook.is_whole else None

    def controller(self) -> Stepper:
        """A new run from the initial state, with a `step` of its own."""
        return Stepper(self)

    @cached_property
    def _run(self) -> Stepper:
        return self.controller()

    def step(self, observation: Mapping[str, Any], applied: Mapping[str, Any] | None = None) -> Step:
        """The outputs for the values of the state and the inputs. `applied` has those that really took effect in the
        step before. A missing variable or a value out of range gives NOT_ALLOWED, and changes nothing."""
        return self._run.step(observation, applied)

    def reset(self) -> None:
        """Go back to before the first step."""
        vars(self).pop("_run", None)


_PUBLIC: dict[type, type] = {
    Arena: Game,
    BooleanPlant: Signals,
    plant.Plant: Plant,
    CircuitMachine: SignalCircuit,
    DiagramMachine: SignalMachine,
}


def _public_class(inner: object) -> type | None:
    """None if it is of one already."""
    if isinstance(inner, Machine) and not isinstance(inner, Exported):
        if isinstance(inner.spec, Arena):
            from bounded.api.game_machine import GameMachine

            return GameMachine
        if isinstance(inner, DiagramMachine) and isinstance(inner.spec, plant.Plant):
            return PlantMachine
    return _PUBLIC.get(type(inner))


def public(inner: Inner, grade: "Grade | None" = None) -> Inner:
    """A specification or a machine as users get it."""
    kind: Any = type(inner)
    if not (outer := _public_class(inner)):
        return inner
    made = outer(**{column.name: getattr(inner, column.name) for column in fields(kind) if column.init})
    if isinstance(inner, DiagramMachine):
        made = made.carrying(inner.coverage, inner.wiring, inner.stored_rules)
    if grade:
        object.__setattr__(made, "grade", grade)
    return cast(Inner, made)
