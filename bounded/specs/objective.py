"""An objective: a chain of nested thresholds, and the names of the ranks between them."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import evolve, field, frozen

from bounded.automata.automaton import Automaton
from bounded.base.errors import InputError, Place, choose
from bounded.logic.bounds import is_too_long, unfolded
from bounded.logic.formula import (
    TRUE,
    Formula,
    atoms,
    conjuncts,
    junction,
    make,
    replace_atoms,
    width_of,
)
from bounded.logic.invariants import Invariant, invariants_among, is_safety
from bounded.logic.printer import show
from bounded.logic.thresholds import VALUES, thresholds, top_and_plain

SYSTEM, ENVIRONMENT = PLAYERS = ("system", "environment")
RLTL, LTL, TOLERANT = LOGICS = ("rltl", "ltl", "tolerant")
BROKEN = "broken"
FAILS, NOMINAL, TRANSIENT, INTERMITTENT = _TOLERANT_VALUES = ("fails", "nominal", "transient", "intermittent")
_VALUES = {RLTL: VALUES, LTL: (VALUES[0], VALUES[-1]), TOLERANT: _TOLERANT_VALUES}


def opponent_of(player: str) -> str:
    return ENVIRONMENT if player == SYSTEM else SYSTEM


def require_safety(formula: Formula, what: str, place: Place | None) -> None:
    """Under `tolerant`, what binds the system even after faults must be a matter of staying in the winning region."""
    if not is_safety(formula):
        raise InputError(
            f"under the logic 'tolerant', {what} must be a safety formula, without F, U or M once negations are "
            f"moved inwards; '{show(formula, 100)}' is none. "
            "Make it a guarantee, or use the logic 'rltl'",
            place,
        )


class Sides(NamedTuple):
    """All that a file assumes and all that it guarantees, where its formula is not just one implication."""

    assumptions: tuple[Formula, ...]
    guarantees: tuple[Formula, ...]

    def unfolded(self) -> "Sides":
        """As if their steps had been written out in the text. Stored certificates depend on this."""

        def side_of(parts: tuple[Formula, ...]) -> tuple[Formula, ...]:
            by_step = (each for part in parts for each in conjuncts(unfolded(part)) if each is not TRUE)
            return tuple(dict.fromkeys(by_step)) if any(part.longest for part in parts) else parts

        return Sides(*map(side_of, self))


@frozen(eq=False, slots=False)
class Objective:
    """A formula, or for games that come without one, the system's parity automaton."""

    formula: Formula = TRUE
    hard: Formula | None = None
    logic: str = RLTL
    automaton: Automaton | None = None
    sides: Sides | None = None  # the robust reading goes by the formula alone
    up_to: str | None = None  # the best value that counts, if that is not the best of the logic
    expansions: Mapping[str, Formula] = field(factory=dict)  # of the atoms that look ahead, as primes do
    places: Mapping[str, Place] = field(factory=dict)  # where each operator such as F[0:9] first stands

    @staticmethod
    def of_parts(
        assumptions: Sequence[Formula], guarantees: Sequence[Formula], hard: Sequence[Formula], logic: str
    ) -> "Objective":
        formula = junction("&", guarantees)
        if assumptions:
            formula = make("->", junction("&", assumptions), formula)
        return Objective(formula, junction("&", hard) if hard else None, logic)

    def with_duties(self, guarantees: Sequence[Formula], hard: Sequence[Formula]) -> "Objective":
        """Under the same assumptions."""
        return evolve(self.of_parts(self.assumptions, guarantees, hard, self.logic), expansions=self.expansions)

    def under(self, logic: str) -> "Objective":
        return evolve(self, logic=logic, up_to=None)

    def cut_at(self, value: str) -> "Objective":
        """Without the thresholds above the value."""
        names = self.under(self.logic).rank_names()
        name = choose("value", value, names)
        if name == names[0]:
            raise InputError(f"every machine gets '{name}', so nothing would be asked; cut at '{names[1]}' or above")
        return evolve(self, up_to=None if name == names[-1] else name)

    def rank_names(self, player: str = SYSTEM) -> tuple[str, ...]:
        """From the player's worst rank to his best."""
        names: tuple[str, ...] = (BROKEN, *_VALUES[self.logic]) if self.hard else _VALUES[self.logic]
        if self.up_to:
            names = names[: names.index(self.up_to) + 1]
        return names if player == SYSTEM else names[::-1]

    def rank_of(self, name: str, player: str = SYSTEM) -> int:
        names = self.rank_names(player)
        return names.index(choose("value", name, names))

    def keeps_its_word(self, rank: int) -> bool:
        """Whether the system's rank leaves no guarantee to trade while the assumptions hold."""
        return self.rank_names()[rank] in (VALUES[-1], NOMINAL, TRANSIENT, INTERMITTENT)

    def has_margins(self, player: str) -> bool:
        return player == SYSTEM and TRANSIENT in self.rank_names()

    @property
    def top(self) -> int:
        """The best rank, which is the number of thresholds."""
        return len(self.rank_names()) - 1

    def threshold(self, rank: int, player: str) -> Formula:
        """The plain LTL formula of the words that give the player at least this rank, from 1 to `top`."""
        chain = self._chain()
        if self.hard:
            chain = (self.hard, *(junction("&", (self.hard, part)) for part in chain))
        return self.plain(chain[rank - 1] if player == SYSTEM else make("!", chain[self.top - rank]))

    def _chain(self) -> tuple[Formula, ...]:
        if self.logic == RLTL:
            return thresholds(self.formula)
        chain = [self.formula]
        if self.logic == TOLERANT:
            # Without assumptions the guarantees hold outright, and most then have every degree.
            graded = [part for part in self.guarantees if self.assumptions or not top_and_plain(part)[1]]
            assumed, promised = (thresholds(junction("&", side)) for side in (self.assumptions, graded))
            for level in (2, 1):  # T_3, then T_2
                chain.append(junction("&", (chain[-1], make("->", assumed[level], promised[level]))))
        return tuple(chain)

    @property
    def unexpanded(self) -> "Objective":
        """For a reader that knows the atoms that look ahead."""
        return evolve(self, expansions={})

    def plain(self, part: Formula) -> Formula:
        """A part of the objective as plain LTL that can be translated."""
        return replace_atoms(part, dict(self.expansions)) if self.expansions else part

    @property
    def plain_reading(self) -> Formula:
        """The whole specification as plain LTL."""
        return self.plain(junction("&", (self.hard, self.formula)) if self.hard else self.formula)

    def in_full(self, part: Formula) -> Formula:
        """The plain LTL formula that says that a part of the objective holds in full."""
        return self.plain(thresholds(part)[-1] if self.logic == RLTL else part)

    @property
    def propositions(self) -> list[str]:
        return atoms(self.formula, *([self.hard] if self.hard else []))

    @cached_property
    def width(self) -> int:
        return width_of(self.formula, self.hard or TRUE)

    @property
    def needs_counters(self) -> bool:
        """Whether it counts too many steps to be written out, so that only the symbolic path can take it."""
        return is_too_long(self.formula) or is_too_long(self.hard or TRUE)

    @property
    def assumptions(self) -> tuple[Formula, ...]:
        if self.sides and self.logic != RLTL:
            return self.sides.assumptions
        return conjuncts(self.formula.args[0]) if self.formula.op == "->" else ()

    @property
    def guarantees(self) -> tuple[Formula, ...]:
        if self.sides and self.logic != RLTL:
            return self.sides.guarantees
        promised = self.formula.args[1] if self.formula.op == "->" else self.formula
        return () if self.automaton else tuple(dict.fromkeys(conjuncts(promised)))

    @property
    def hard_lines(self) -> tuple[Formula, ...]:
        return conjuncts(self.hard) if self.hard else ()

    @property
    def invariants(self) -> list[Invariant]:
        """The assumptions whose failures are faults."""
        return invariants_among(self.assumptions, self.plain)

    @property
    def invariant_guarantees(self) -> list[Invariant]:
        """Those whose violations are counted, in the order in which they are written."""
        return invariants_among(self.guarantees, self.plain)

    @property
    def assumptions_hold(self) -> Formula:
        """The plain LTL formula of the plays that satisfy all assumptions."""
        return self.plain(junction("&", self.assumptions))

    @property
    def assumptions_recover(self) -> Formula:
        """That of the plays on which they come to hold: the premise of `transient`."""
        return self.plain(thresholds(junction("&", self.assumptions))[2])
