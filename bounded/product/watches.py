"""What the parts of some formulas need watched, and how their verdicts combine. No diagram of the plant is made.

A *watch* is the deterministic automaton of one part. Its rejecting sink is not kept as a state: entering it is an
*event*, and a *flag* remembers whether any of some events has happened. Its other edges carry *marks*, by colour. The
part holds if there is no event and the largest colour that recurs is even. So each formula becomes a Boolean
combination of "this flag is set in the end" and "this mark recurs".
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton
from bounded.base.components import components
from bounded.base.numbering import Numbering
from bounded.bdd.manager import Manager
from bounded.logic.formula import FALSE, GREATEST_FIXPOINTS, TRUE, Formula, atom, make
from bounded.logic.nnf import Normaliser, build
from bounded.logic.parts import Skeleton, Splitter, is_bounded, skeleton_of

# The automaton of a skeleton with this many propositions, of which `pN` is variable N.
AutomatonSource = Callable[[Formula, int], Automaton]

FLAG, MARK = "flag", "mark"

_SKELETON_MEMORY = 64 << 20


class Watch(NamedTuple):
    skeleton: Skeleton | None  # None for the automaton that a game comes with, which reads the letter itself
    automaton: Automaton
    codes: dict[int, int]  # by state, but for the rejecting sinks
    colours: dict[tuple[int, int], int]  # by state and position of the edge, if that lies on a cycle

    @property
    def is_single_step(self) -> bool:
        """Then the count of the first steps, which all watches share, is all the state that it needs."""
        return self.skeleton is not None and is_bounded(self.skeleton.shape)

    @property
    def bits(self) -> int:
        return 0 if self.is_single_step else max(len(self.codes) - 1, 0).bit_length()


def watch_of(automaton: Automaton, skeleton: Skeleton | None) -> Watch:
    rows = automaton.rows
    sinks = {state for state, row in enumerate(rows) if all(e.target == state and e.colour % 2 for e in row)}
    codes = {state: code for code, state in enumerate(state for state in range(len(rows)) if state not in sinks)}
    component = components(range(len(rows)), lambda state: (edge.target for edge in rows[state]))
    colours = {
        (state, position): edge.colour
        for state in codes
        for position, edge in enumerate(rows[state])
        if component[edge.target] == component[state]
    }
    return Watch(skeleton, automaton, codes, colours)


class Watches:
    """A *verdict* is a formula over the atoms `flag N` and `mark N`, which index `flags` and `marks`."""

    def __init__(self, source: AutomatonSource) -> None:
        self.watches: list[Watch] = []
        self.flags: Numbering[frozenset[int]] = Numbering()  # the watches whose events set it
        self.marks: Numbering[frozenset[tuple[int, int]]] = Numbering()  # watch and colour
        self.normalise, self._split = Normaliser(), Splitter().split
        self._source = functools.cache(source)
        self._of_part = functools.cache(self._watch_part)
        self._combined = functools.cache(self._combine)

    def verdict(self, formula: Formula) -> Formula:
        return self._combined(self._split(self.normalise(formula)), "&")

    def verdict_of_automaton(self, automaton: Automaton) -> Formula:
        return self._add(watch_of(automaton, None))

    def _combine(self, formula: Formula, within: str) -> Formula:
        if formula in (TRUE, FALSE):
            return formula
        if formula.op in "&|" and not is_bounded(formula):
            return self._merged(build(formula.op, *(self._combined(arg, formula.op) for arg in formula.args)))
        # A part and its negation share one watch. A bounded one takes the form that can share a flag with the others.
        core = formula
        while core.op == "X":
            core = core.args[0]
        if within == "&" if is_bounded(formula) else _is_watched_as_it_is(core):
            return self._of_part(formula)
        return self.normalise(self._of_part(self.normalise(formula, False)), False)

    def _watch_part(self, part: Formula) -> Formula:
        skeleton = skeleton_of(part, self.normalise)
        return self._add(watch_of(self._source(skeleton.shape, len(skeleton.meanings)), skeleton))

    def _add(self, watch: Watch) -> Formula:
        if 0 not in watch.codes:
            return FALSE
        number = len(self.watches)
        self.watches.append(watch)
        if watch.is_single_step:
            return make("!", atom(f"{FLAG} {self.flags(frozenset([number]))}"))
        least, *others = sorted(set(watch.colours.values())) or [0]
        verdict = FALSE if least % 2 else TRUE
        for colour in others:
            recurs = atom(f"{MARK} {self.marks(frozenset([(number, colour)]))}")
            verdict = build("&", make("!", recurs), verdict) if colour % 2 else build("|", recurs, verdict)
        if len(watch.codes) < len(watch.automaton):
            verdict = build("&", make("!", atom(f"{FLAG} {self.flags(frozenset([number]))}")), verdict)
        return verdict

    def _merged(self, verdict: Formula) -> Formula:
        """One flag for "any of these events", and one mark for "any of these recurs"."""
        op = verdict.op
        if op not in "&|":
            return verdict
        flags: list[frozenset[int]] = []
        marks: list[frozenset[tuple[int, int]]] = []
        rest = []
        for arg in verdict.args:
            if arg.op != ("!" if op == "&" else "atom"):
                rest.append(arg)
                continue
            kind, number = meaning_of(arg.args[0] if op == "&" else arg)
            if kind == FLAG:
                flags.append(self.flags[number])
            else:
                marks.append(self.marks[number])
        joined = [atom(f"{FLAG} {self.flags(frozenset().union(*flags))}")] if flags else []
        joined += [atom(f"{MARK} {self.marks(frozenset().union(*marks))}")] if marks else []
        return build(op, *(make("!", name) if op == "&" else name for name in joined), *rest)


def meaning_of(name: Formula) -> tuple[str, int]:
    kind, number = name.name.split()
    return kind, int(number)


def _is_watched_as_it_is(part: Formula) -> bool:
    return not part.has_least or (part.has_greatest and part.op in GREATEST_FIXPOINTS)


def skeleton_alphabet(propositions: int) -> Alphabet:
    names = [f"p{number}" for number in range(propositions)]
    return Alphabet.of_signals(names, Manager(names, _SKELETON_MEMORY, cache=1 << 14))
