"""An objective: a chain of nested thresholds, and the names of the ranks between them."""

from collections.abc import Sequence

from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.errors import choose
from bounded.logic.formula import TRUE, Formula, atoms, conjuncts, junction, make
from bounded.logic.thresholds import VALUES, thresholds

SYSTEM, ENVIRONMENT = PLAYERS = ("system", "environment")
LOGICS = ("rltl", "ltl")
BROKEN = "broken"


def opponent_of(player: str) -> str:
    return ENVIRONMENT if player == SYSTEM else SYSTEM


@frozen(eq=False)
class Objective:
    """A formula, or for games that come without one, the system's parity automaton."""

    formula: Formula = TRUE
    hard: Formula | None = None
    logic: str = "rltl"
    automaton: Automaton | None = None

    @staticmethod
    def of_parts(
        assumptions: Sequence[Formula], guarantees: Sequence[Formula], hard: Sequence[Formula], logic: str
    ) -> "Objective":
        formula = junction("&", guarantees)
        if assumptions:
            formula = make("->", junction("&", assumptions), formula)
        return Objective(formula, junction("&", hard) if hard else None, logic)

    def rank_names(self, player: str = SYSTEM) -> tuple[str, ...]:
        """From the player's worst rank to his best."""
        names: tuple[str, ...] = VALUES if self.logic == "rltl" else (VALUES[0], VALUES[-1])
        names = (BROKEN, *names) if self.hard else names
        return names if player == SYSTEM else names[::-1]

    def rank_of(self, name: str, player: str) -> int:
        names = self.rank_names(player)
        return names.index(choose("value", name, names))

    @property
    def top(self) -> int:
        """The best rank, which is the number of thresholds."""
        return len(self.rank_names()) - 1

    def threshold(self, rank: int, player: str) -> Formula:
        """The plain LTL formula of the words that give the player at least this rank, from 1 to `top`."""
        chain = self._graded(self.formula)
        if self.hard:
            chain = (self.hard, *(junction("&", (self.hard, part)) for part in chain))
        return chain[rank - 1] if player == SYSTEM else make("!", chain[-rank])

    def _graded(self, formula: Formula) -> tuple[Formula, ...]:
        return thresholds(formula) if self.logic == "rltl" else (formula,)

    def in_full(self, part: Formula) -> Formula:
        """The plain LTL formula that says that a part of the objective has the value 1111."""
        return self._graded(part)[-1]

    @property
    def propositions(self) -> list[str]:
        return atoms(self.formula, *([self.hard] if self.hard else []))

    @property
    def assumptions(self) -> tuple[Formula, ...]:
        return conjuncts(self.formula.args[0]) if self.formula.op == "->" else ()

    @property
    def guarantees(self) -> tuple[Formula, ...]:
        promised = self.formula.args[1] if self.formula.op == "->" else self.formula
        return () if self.automaton else tuple(dict.fromkeys(conjuncts(promised)))
