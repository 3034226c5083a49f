"""A compiled plant: its dynamics, its formulas, and what the atoms of those mean."""

import functools
import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from attrs import evolve, field, fields, frozen

from bounded.base.errors import Place
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, DecisionTable, support
from bounded.bdd.signatures import signatures
from bounded.logic.fingerprint import fingerprint
from bounded.logic.formula import FALSE, TRUE, Formula, atom, make, replace_atoms
from bounded.runtime.effort import spend
from bounded.specs.dynamics import Dynamics
from bounded.specs.expressions import Glossary
from bounded.specs.motion import Meaning
from bounded.specs.variables import KeptTimer, Variables


class Statement(NamedTuple):
    formula: Formula
    place: Place


class Written(NamedTuple):
    text: str
    formats: tuple[str, ...]  # under which it has the same meaning; the first is its own


class Preference(NamedTuple):
    text: str  # with constants and the variables of loops filled in
    condition: Bdd  # over one letter; it says nothing of those out of range


@frozen(eq=False, slots=False)
class Model:
    """A plant has either a `formula`, or `assumptions` and `guarantees`. A slugs file has all three."""

    dynamics: Dynamics
    meanings: Mapping[str, Meaning]
    formula: Statement | None
    assumptions: tuple[Statement, ...]
    guarantees: tuple[Statement, ...]
    hard: tuple[Statement, ...]
    logic: str
    source: str
    written: Written | None = None  # a file that means all this, if one can
    preferences: tuple[Preference, ...] = ()  # the earlier ones matter more
    places: Mapping[str, Place] = field(factory=dict)  # as in `Objective`
    parameters: Mapping[str, int] = field(factory=dict)  # the constants that are integers or Booleans
    glossary: Glossary = field(factory=Glossary)
    timers: tuple[KeptTimer, ...] = ()
    warnings: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        table = DecisionTable()
        plain = {column.name: getattr(self, column.name) for column in fields(Model)}
        plain["meanings"] = {name: (table.number(item.function), item.primes) for name, item in self.meanings.items()}
        plain["preferences"] = [(text, table.number(condition)) for text, condition in self.preferences]
        return _unpickle, (plain, table.decisions)

    def in_manager(self, manager: Manager) -> "Model":
        functions = manager.copies(meaning.function for meaning in self.meanings.values())
        meanings = {name: Meaning(new, old.primes) for (name, old), new in zip(self.meanings.items(), functions)}
        conditions = manager.copies(preference.condition for preference in self.preferences)
        preferences = tuple(Preference(old.text, new) for old, new in zip(self.preferences, conditions))
        return evolve(self, dynamics=self.dynamics.in_manager(manager), meanings=meanings, preferences=preferences)

    @property
    def variables(self) -> Variables:
        return self.dynamics.variables

    @cached_property
    def propositions(self) -> Mapping[str, Bdd]:
        """The atoms without primes, and the bits that the expansions speak of."""
        manager, propositions = self.dynamics.manager, {}
        for name, (function, primes) in self.meanings.items():
            if not primes:
                propositions[name] = function
                continue
            for bit in (number % self.variables.width for number in support(function)):
                propositions[str(manager.names.items[bit])] = manager.variable(bit)
        return propositions

    @cached_property
    def kind_of(self) -> Callable[[Bdd], Bdd | None]:
        """The letters with the same propositions as the given ones, or None if those differ among themselves."""

        @functools.cache
        def kind_of(letters: Bdd) -> Bdd | None:
            spend(len(self.propositions))
            kind = self.dynamics.manager.true
            for function in self.propositions.values():
                inside = letters & function
                if inside != letters and inside.satisfiable():
                    return None
                kind &= function if inside == letters else ~function
            return kind

        return kind_of

    @cached_property
    def expansions(self) -> Mapping[str, Formula]:
        """For each atom with primes, a formula of bits and `X` that says the same and looks as far ahead."""
        return {name: _expansion(meaning, self.variables) for name, meaning in self.meanings.items() if meaning.primes}

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the dynamics and the formulas, in which an atom counts by its meaning. It leaves out `logic`."""
        in_range = [self.dynamics.in_range]
        for _ in range(self.variables.primes):
            in_range.append(in_range[0] & self.variables.prime(in_range[-1]))
        functions = [function & in_range[primes] for function, primes in self.meanings.values()]
        renamed = {
            name: atom(f"{meaning.primes} {signature}")
            for (name, meaning), signature in zip(self.meanings.items(), signatures(self.dynamics.manager, functions))
        }
        groups: list[Sequence[Statement]] = [self.assumptions, self.guarantees, self.hard]
        groups.append([self.formula] if self.formula else [])
        digests = [sorted(fingerprint(replace_atoms(item.formula, renamed)) for item in group) for group in groups]
        parts: list[Any] = [self.dynamics.fingerprint, digests]
        if self.preferences:  # certificates from before there were any hold a digest without them
            parts.append(signatures(self.dynamics.manager, [item.condition & in_range[0] for item in self.preferences]))
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _unpickle(plain: dict[str, Any], decisions: list[tuple[int, int, int]]) -> Model:
    functions = plain["dynamics"].manager.rebuild(decisions)
    plain["meanings"] = {name: Meaning(functions[root], primes) for name, (root, primes) in plain["meanings"].items()}
    plain["preferences"] = tuple(Preference(text, functions[root]) for text, root in plain["preferences"])
    return Model(**plain)


def delayed(formula: Formula, steps: int) -> Formula:
    for _ in range(steps):
        formula = make("X", formula)
    return formula


def _expansion(meaning: Meaning, variables: Variables) -> Formula:
    """One small formula for each node. Flattening their junctions would undo the sharing."""
    table = DecisionTable()
    root = table.number(meaning.function)
    formulas, deepest = [FALSE, TRUE], 0
    for number, low, high in table.decisions:
        spend(30)
        primes, bit = divmod(number, variables.width)
        deepest = max(deepest, primes)
        name = atom(str(variables.manager.names.items[bit]))
        clear, set_ = delayed(make("!", name), primes), delayed(name, primes)
        formulas.append(_decision(clear, formulas[low], set_, formulas[high]))
    if deepest < meaning.primes:
        return make("&", formulas[root], delayed(TRUE, meaning.primes))
    return formulas[root]


def _decision(clear: Formula, low: Formula, set_: Formula, high: Formula) -> Formula:
    for literal, branch, other_literal, other in ((clear, low, set_, high), (set_, high, clear, low)):
        if branch is FALSE:
            return other_literal if other is TRUE else make("&", other_literal, other)
        if branch is TRUE:
            return literal if other is FALSE else make("|", literal, other)
    return make("|", make("&", clear, low), make("&", set_, high))
