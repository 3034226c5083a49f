"""What every Mealy machine can do. State 0 is initial."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

from bounded.runtime.effort import within
from bounded.specs.spec import Spec

FORMAT = 1  # of the JSON form

_QUICK_EFFORT = 1_000_000


class Machine(ABC):
    spec: Spec
    player: str
    is_listed: ClassVar[bool] = True  # its states are, one by one

    @property
    @abstractmethod
    def states(self) -> int: ...

    @abstractmethod
    def on(self, spec: Any) -> Self:
        """The same machine for a specification that numbers its vertices or variables alike, such as a copy."""

    @abstractmethod
    def finished(self) -> Self:
        """With every open choice made."""

    @abstractmethod
    def merged(self) -> Self:
        """With compatible states merged. It behaves as this machine does wherever that is specified."""

    @abstractmethod
    def tidied(self) -> Self:
        """As it is shown, without the entries that say nothing."""

    @abstractmethod
    def reading_back(self) -> Self:
        """The same behaviour, in the form of a machine whose moves may be overridden."""

    @abstractmethod
    def tables_as_json(self) -> dict[str, Any]: ...

    def to_json(self) -> dict[str, Any]:
        """The strategy in its JSON form."""
        timers = {"timers": [timer._asdict() for timer in self.spec.timers]} if self.spec.timers else {}
        return {"format": FORMAT, "player": self.player, "states": self.states, **timers, **self.tables_as_json()}

    def quickly_merged(self) -> Self:
        """With its states merged, unless that takes long."""
        return within(_QUICK_EFFORT, self.merged) or self.finished()
