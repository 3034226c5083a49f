"""What the parts of some formulas need watched, and how their verdicts combine. No diagram of the plant is made.

A *watch* is the deterministic automaton of one part. Its rejecting sink is not kept as a state: entering it is an
*event*, and a *flag* remembers whether any of some events has happened. Its other edges carry *marks*, by colour. The
part holds if there is no event and the largest colour that recurs is even. So each formula becomes a Boolean
combination of "this flag is set in the end" and "this mark recurs".

Alone, or under `G` or `G F`, a bounded formula of many steps is watched by counters, as far as it consists of timers.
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
from bounded.logic.parts import Skeleton, Splitter, is_bounded, later, skeleton_of
from bounded.logic.timers import Timer
from bounded.product.counters import Counter, Timers

# The automaton of a skeleton with this many propositions, of which `pN` is variable N.
AutomatonSource = Callable[[Formula, int], Automaton]

FLAG, MARK = "flag", "mark"
EVENT = 0  # the colour of a counter's events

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

    def __init__(self, source: AutomatonSource, normalise: Normaliser, timers: Timers | None) -> None:
        self.watches: list[Watch | Counter] = []
        self.flags: Numbering[frozenset[int]] = Numbering()  # the watches whose events set it
        self.marks: Numbering[frozenset[tuple[int, int]]] = Numbering()  # watch and colour
        self.normalise, self._split, self._timers = normalise, Splitter(timers is not None).split, timers
        self.counter = functools.cache(self._counter)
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
            args = _without_echoes(formula) if self._timers else formula.args
            return self._merged(build(formula.op, *(self._combined(arg, formula.op) for arg in args)))
        # A part and its negation share one watch. A bounded one takes the form that can share a flag with the others.
        core = formula
        while core.op == "X":
            core = core.args[0]
        if is_bounded(formula) and (counted := self._by_single_counts(formula)):
            return counted
        if within == "&" if is_bounded(formula) else _is_watched_as_it_is(core):
            return self._of_part(formula)
        return self.normalise(self._of_part(self.normalise(formula, False)), False)

    def _counter(self, counter: Counter) -> int:
        self.watches.append(counter)
        return len(self.watches) - 1

    def _watch_part(self, part: Formula) -> Formula:
        return self._by_counters(part) or self._by_automaton(part)

    def _by_counters(self, part: Formula) -> Formula | None:
        """`G f` says that `!f` never occurs, and `G F f` that f occurs again and again."""
        wait = 0
        while part.op == "X":
            part, wait = part.args[0], wait + 1
        if not self._timers or part.op != "G":
            return None
        recurs = part.args[0].op == "F"
        if not is_bounded(body := part.args[0].args[0] if recurs else part.args[0]):
            return None
        alternatives = self._timers.alternatives(body if recurs else self.normalise(body, False))
        numbers = [self.counter(Counter(each, wait)) for each in alternatives if isinstance(each, Timer)]
        if not numbers:
            return None
        rest = build("|", *(each for each in alternatives if isinstance(each, Formula)))
        if recurs:
            counted = atom(f"{MARK} {self.marks(frozenset((number, EVENT) for number in numbers))}")
            others = build("G", build("F", rest))
        else:
            counted = make("!", atom(f"{FLAG} {self.flags(frozenset(numbers))}"))
            others = later(build("G", self.normalise(rest, False)), wait)
        watched = others if others in (TRUE, FALSE) else self._by_automaton(others)
        return self._merged(build("|" if recurs else "&", counted, watched))

    def _by_single_counts(self, part: Formula) -> Formula | None:
        """A bounded part speaks of the first steps alone, so each of its timers has one trigger at most."""
        if not self._timers or not part.longest:
            return None
        alternatives = self._timers.alternatives(self.normalise(part, False))
        timers = [each._replace(is_sliding=False) for each in alternatives if isinstance(each, Timer)]
        if not (numbers := frozenset(self.counter(Counter(timer, is_once=True)) for timer in timers)):
            return None
        rest = self.normalise(build("|", *(each for each in alternatives if isinstance(each, Formula))), False)
        watched = rest if rest in (TRUE, FALSE) else self._by_automaton(rest)
        return self._merged(build("&", make("!", atom(f"{FLAG} {self.flags(numbers)}")), watched))

    def _by_automaton(self, part: Formula) -> Formula:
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


def _without_echoes(junction: Formula) -> list[Formula]:
    """`X G f` adds nothing to `G f`, nor `X F f` to `F f`. Short ranges under them split into such."""
    lasting, operands = "G" if junction.op == "&" else "F", set(junction.args)

    def is_echo(part: Formula) -> bool:
        if part.op != "X" or part.args[0] not in operands:
            return False
        while part.op == "X":
            part = part.args[0]
        return part.op == lasting

    return [part for part in junction.args if not is_echo(part)]


def meaning_of(name: Formula) -> tuple[str, int]:
    kind, number = name.name.split()
    return kind, int(number)


def _is_watched_as_it_is(part: Formula) -> bool:
    return not part.has_least or (part.has_greatest and part.op in GREATEST_FIXPOINTS)


def skeleton_alphabet(propositions: int) -> Alphabet:
    names = [f"p{number}" for number in range(propositions)]
    return Alphabet.of_signals(names, Manager(names, _SKELETON_MEMORY, cache=1 << 14))
