"""A symbolic tableau: it guesses which temporal parts of a formula hold, and checks the guess along the word.

Each temporal part has a variable. What holds at a position is a function of the letter there and of the variables
at the next position, by the expansion laws, such as `F f = f | X F f`. A run is a sequence of valuations that obeys
those laws. They leave one freedom: a least fixpoint could be put off, and a greatest one denied, for ever. Fairness
forbids that. So, by induction on the formula, each word has exactly one fair run, and that run tells the truth.

`G F f` and `F G f` have the same truth at all positions, so each needs just one variable, which never changes.
"""

import functools
from collections.abc import Callable

from bounded.automata.alphabet import Alphabet
from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.effort import spend
from bounded.base.numbering import Numbering
from bounded.logic.formula import Formula

_CONNECTIVES: dict[str, Callable[..., Bdd]] = {"!": Bdd.__invert__, "->": Bdd.imp, "<->": Bdd.equiv, "xor": Bdd.__xor__}


class Truths:
    """A set of *valuations* is a diagram over the variables of the parts. A set of *steps* is one over a letter and
    the valuation after it. All variables are numbered anew, so that each part lies beside the signals in it."""

    def __init__(self, formula: Formula, alphabet: Alphabet) -> None:
        self.recurring: list[Bdd] = []  # a fair run takes a step of each of these sets again and again
        self.lasting = bdd.TRUE  # and in the end only these steps
        self._alphabet = alphabet
        self._variables: Numbering[int | Formula] = Numbering()  # a variable of the alphabet, or a part
        self._steps: dict[Formula, Bdd] = {}
        self.holds = self._next(formula)  # the valuations in which the formula is true
        laws = {}
        for number, part in enumerate(self._variables):
            if isinstance(part, Formula):
                laws[number] = self._now(part)
        letter = {index: self._variables(index) for index in range(alphabet.width)}
        self._letter = bdd.variables(letter.values())
        self._renamed = functools.cache(bdd.substitution({i: bdd.variable(new) for i, new in letter.items()}))
        self._by_the_laws = bdd.substitution(laws)
        self._steps_from: dict[tuple[Bdd, Bdd], Bdd] = {}

    def steps_reading(self, letters: Bdd) -> Bdd:
        """The steps whose letter is one of these, which are given in the alphabet's own variables."""
        return self._renamed(letters)

    def steps_from(self, valuations: Bdd, allowed: Bdd) -> Bdd:
        """The allowed steps that the laws let follow one of these valuations."""
        if (valuations, allowed) not in self._steps_from:
            self._steps_from[valuations, allowed] = self._by_the_laws(valuations) & allowed
        return self._steps_from[valuations, allowed]

    def after(self, steps: Bdd, allowed: Bdd) -> Bdd:
        """The valuations that the allowed ones among these steps lead to."""
        spend(10)
        return bdd.exists_both(self._letter, steps, allowed)

    def _next(self, part: Formula) -> Bdd:
        """The steps after which the part holds."""
        self._now(part)
        return bdd.variable(self._variables(part))

    def _now(self, part: Formula) -> Bdd:
        """The steps at whose letter the part holds."""
        if part not in self._steps:
            self._steps[part] = self._expand(part)
        return self._steps[part]

    def _expand(self, part: Formula) -> Bdd:
        op = part.op
        if op == "atom":
            letters = self._alphabet.atoms.get(part.name, bdd.FALSE)
            return bdd.substitution({i: bdd.variable(self._variables(i)) for i in bdd.support(letters)})(letters)
        if op == "X":
            return self._next(part.args[0])
        if op in ("F", "G") and {op, part.args[0].op} == {"F", "G"}:
            return self._limit(part)
        args = [self._now(arg) for arg in part.args]
        if op in ("&", "true"):
            return bdd.all_of(args)
        if op in ("|", "false"):
            return bdd.any_of(args)
        if op in _CONNECTIVES:
            return _CONNECTIVES[op](*args)
        return self._fixpoint(part, args[0], args[-1])

    def _fixpoint(self, part: Formula, left: Bdd, right: Bdd) -> Bdd:
        """Each of the six operators is `settled | (open & X itself)`."""
        settled, still_open = {
            "F": (left, bdd.TRUE),
            "G": (bdd.FALSE, left),
            "U": (right, left),
            "W": (right, left),
            "R": (left & right, right),
            "M": (left & right, right),
        }[part.op]
        later = bdd.variable(self._variables(part))
        # Fair: again and again the part is decided at once, or has the truth that waiting for ever gives it.
        by_default = later if part.op in ("G", "W", "R") else ~later
        self.recurring.append(settled | ~still_open | by_default)
        return settled | (still_open & later)

    def _limit(self, part: Formula) -> Bdd:
        """`G F f` holds if f recurs, and fails if f stops. `F G f` is the negation of `G F !f`."""
        inner = self._now(part.args[0].args[0])
        itself = bdd.variable(self._variables(part))
        often, event = (itself, inner) if part.op == "G" else (~itself, ~inner)
        self.recurring.append(often.imp(event))
        self.lasting &= event.imp(often)
        return itself
