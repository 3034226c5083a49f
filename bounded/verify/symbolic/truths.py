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
from bounded.base.numbering import Numbering
from bounded.bdd import gradual
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.bounds import require_short, unfolded
from bounded.logic.formula import (
    FALSE,
    GREATEST_FIXPOINTS,
    LEAST_FIXPOINTS,
    Formula,
    atoms,
    make,
    replace_atoms,
    subformulas,
)
from bounded.logic.nnf import Normaliser

CONNECTIVES: dict[str, Callable[..., Bdd]] = {"!": Bdd.__invert__, "->": Bdd.imp, "<->": Bdd.equiv, "xor": Bdd.__xor__}


class Truths:
    """A set of *valuations* is a diagram over the variables of the parts. A set of *steps* is one over a letter and
    the valuation after it."""

    def __init__(self, formula: Formula, alphabet: Alphabet) -> None:
        self.manager = alphabet.manager
        self.lasting = self.manager.true  # a fair run in the end takes only these steps
        self._recurring: dict[tuple[Formula, bool], Bdd] = {}  # by the part and the guess that the steps bear out
        require_short(formula)
        formula = unfolded(formula)
        if absent := {name: FALSE for name in atoms(formula) if name not in alphabet.atoms}:
            formula = Normaliser()(replace_atoms(formula, absent))  # a game may use few of its propositions
        self._formula = formula = _without_idle_operators(formula)
        self._alphabet = alphabet
        order = _variable_order(formula, alphabet)
        numbers = {meaning: self.manager.number(("tableau", position)) for position, meaning in enumerate(order)}
        self._variable = {meaning: self.manager.variable(number) for meaning, number in numbers.items()}
        letter = {index: self._variable[index] for index in range(alphabet.width)}
        self._letter = self.manager.all_of(letter.values())
        self._renamed = functools.cache(self.manager.substitution(letter))
        self._steps: dict[Formula, Bdd] = {}
        self._steps_from: dict[tuple[Bdd, Bdd], Bdd] = {}
        laws = {number: self._now(part) for part, number in numbers.items() if isinstance(part, Formula)}
        self._by_the_laws = gradual.substitution(self.manager, laws)
        self.holds = self._variable[formula]  # the valuations in which the formula is true

    def recurring(self, verdict: bool) -> list[Bdd]:
        """Sets of steps, each of which a fair run takes again and again. Only those are given that bear out a guess
        on which this verdict on the formula can rest. To leave out too many would add runs, and so hide none."""
        guesses = Numbering([(self._formula, verdict)])
        for part, truth in guesses:
            for index, arg in enumerate(part.args):
                negated = part.op == "!" or (part.op == "->" and index == 0)
                guesses((arg, truth != negated))
                if part.op in ("<->", "xor"):
                    guesses((arg, not truth))
        return [steps for guess, steps in self._recurring.items() if guess in guesses.numbers]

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
        self.manager.charge(10)
        return bdd.exists_both(self._letter, steps, allowed)

    def _now(self, part: Formula) -> Bdd:
        """The steps at whose letter the part holds."""
        if part not in self._steps:
            self._steps[part] = self._expand(part)
        return self._steps[part]

    def _expand(self, part: Formula) -> Bdd:
        op = part.op
        if op == "atom":
            return self._renamed(self._alphabet.atoms.get(part.name, self.manager.false))
        if op == "X":
            return self._variable[part.args[0]]
        if _is_limit(part):
            return self._limit(part)
        args = [self._now(arg) for arg in part.args]
        if op in ("&", "true", "|", "false"):
            return gradual.junction(self.manager, op in ("&", "true"), args)
        if op in CONNECTIVES:
            return CONNECTIVES[op](*args)
        return self._fixpoint(part, args[0], args[-1])

    def _fixpoint(self, part: Formula, left: Bdd, right: Bdd) -> Bdd:
        """Each of the six operators is `settled | (open & X itself)`."""
        settled, still_open = {
            "F": (left, self.manager.true),
            "G": (self.manager.false, left),
            "U": (right, left),
            "W": (right, left),
            "R": (left & right, right),
            "M": (left & right, right),
        }[part.op]
        later = self._variable[part]
        # Fair: again and again the part is decided at once, or has the truth that waiting for ever gives it.
        least = part.op in LEAST_FIXPOINTS
        self._recurring[part, least] = settled | ~still_open | (~later if least else later)
        return settled | (still_open & later)

    def _limit(self, part: Formula) -> Bdd:
        """`G F f` holds if f recurs, and fails if f stops. `F G f` is the negation of `G F !f`."""
        inner = self._now(part.args[0].args[0])
        itself = self._variable[part]
        often, event = (itself, inner) if part.op == "G" else (~itself, ~inner)
        self._recurring[part, part.op == "G"] = often.imp(event)
        self.lasting &= event.imp(often)
        return itself


def _is_limit(part: Formula) -> bool:
    return part.op in ("F", "G") and {part.op, part.args[0].op} == {"F", "G"}


def _without_idle_operators(formula: Formula) -> Formula:
    """`F F f` is `F f`, `G G f` is `G f`, and no `X`, `F` or `G` changes a limit. Each would cost a variable."""
    new: dict[Formula, Formula] = {}
    for part in subformulas(formula):
        args = [new[arg] for arg in part.args]
        repeats = part.op in ("F", "G") and args[0].op == part.op
        idle = repeats or (part.op in ("X", "F", "G") and _is_limit(args[0]))
        new[part] = args[0] if idle else make(part.op, *args, name=part.name)
    return new[formula]


def _variable_order(formula: Formula, alphabet: Alphabet) -> list[int | Formula]:
    """The alphabet's variables in their own order, with the parts that need one in between. Any order would be
    right. Diagrams stay small if a variable is near those that it is combined with: a fixpoint's goes after what it
    speaks of, and that of `X f` after the signals that come before it in the formula."""
    parts, guessed = subformulas(formula), {formula}
    for part in parts:
        used = part.args[0].args if _is_limit(part) else part.args  # `G F f` needs no variable for `F f`
        guessed.update(arg for arg in used if arg.op in LEAST_FIXPOINTS + GREATEST_FIXPOINTS)
    levels = [alphabet.manager.level(index) for index in range(alphabet.width)]
    place: dict[int | Formula, int] = dict(enumerate(levels))
    last: dict[Formula, int] = {}  # the last place that a part speaks of
    so_far = -1
    for part in parts:
        own = bdd.support(alphabet.atoms.get(part.name, alphabet.manager.false)) if part.op == "atom" else []
        last[part] = max([-1, *(levels[index] for index in own), *(last[arg] for arg in part.args)])
        so_far = max(so_far, last[part])
        if part.op == "X":
            last[part] = place.setdefault(part.args[0], so_far)
        if part in guessed:
            place[part] = last[part]
    return sorted(place, key=place.__getitem__)
