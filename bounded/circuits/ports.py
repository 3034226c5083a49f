"""What a controller reads and writes, in the specification's own variables."""

from typing import NamedTuple

from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import INPUT, OUTPUT, PLAIN, STATE, Type


class Port(NamedTuple):
    """A signal, or a declared variable. Each element has the bits of its code, the least significant first."""

    name: str
    type: Type
    length: int | None = None  # of an array
    is_state: bool = False
    origin: str = PLAIN

    @property
    def elements(self) -> int:
        return 1 if self.length is None else self.length

    @property
    def width(self) -> int:
        return self.elements * self.type.width


class Side(NamedTuple):
    ports: tuple[Port, ...]
    variables: tuple[int, ...]  # of all their bits, in turn

    def scalars(self) -> list[tuple[str, Type, tuple[int, ...]]]:
        """The name, the type and the bits of each port, with arrays element by element."""
        bits, scalars = iter(self.variables), []
        for port in self.ports:
            for index in range(port.elements):
                name = port.name if port.length is None else f"{port.name}[{index}]"
                scalars.append((name, port.type, tuple(next(bits) for _ in range(port.type.width))))
        return scalars


def side_of(spec: BooleanPlant, player: str, with_kept: bool = False) -> Side:
    """What the player sets. The state of a plant counts as the environment's, but for what the system keeps itself."""
    if not isinstance(spec, Plant):
        return Side(tuple(Port(name, Type()) for name in spec.signals_of(player)), tuple(spec.variables_of(player)))
    variables = spec.model.variables
    roles = [OUTPUT] if player == SYSTEM else [STATE, INPUT]
    declared = [item for role in roles for item in variables.declarations if item.role == role]
    declared = [item for item in declared if with_kept or not item.is_kept]
    return Side(
        tuple(Port(item.name, item.type, item.length, item.role == STATE, item.origin) for item in declared),
        tuple(bit for item in declared for element in variables.elements[item.name] for bit in element.numbers),
    )
