"""Reads `.slugsin` and `.structuredslugs` files.

The plant's state is the previous step's inputs and outputs, and a flag that says whether there was such a step.
An entry over two steps is read at the second: a primed name is the current value, and a plain one the previous.
So no atom has primes, and a machine needs no state for what slugs' strategies see anyway.

Only the ranges are physics. A value outside its range does not exist, so `x' = x + 1` is false at the top.
All else is in the formulas, where it can be broken: an environment without a move breaks an assumption.
"""

import re
from collections.abc import Sequence

from bounded.base.errors import InputError, Place
from bounded.formats.plant.compilation import Compiler
from bounded.formats.plant.formulas import Atoms
from bounded.formats.plant.glossary import glossary_of
from bounded.formats.plant.ordering import bit_order
from bounded.formats.plant.physics import Physics, Placed, build_dynamics
from bounded.formats.plant.terms import Term, Terms
from bounded.formats.slugs.entries import EntryReader
from bounded.formats.slugs.sections import NAME, Line, declarations, split_sections
from bounded.logic.formula import TRUE, Formula, junction, make
from bounded.specs.model import Meaning, Model, Statement, Written
from bounded.specs.variables import OUTPUT, RECORD, STATE, Declaration, Type, Variables, unused_name

_LONGEST_NAME = 200  # of an atom; a longer entry is named by its line


def read_slugs(
    text: str, source: str, structured: bool, logic: str | None = None, further: Sequence[Declaration] = ()
) -> Model:
    """The model's `formula` is the file's plain meaning; `assumptions` and `guarantees` list its entries.
    The `further` variables get bits, and no more."""
    sections = split_sections(text, source, structured)
    declared = declarations(sections["INPUT"], sections["OUTPUT"], structured)
    reader = _Reader(declared, structured, further)
    env_init = reader.initial(sections["ENV_INIT"], of_environment=True)
    sys_init = reader.initial(sections["SYS_INIT"], of_environment=False)
    env_trans, env_invariants = reader.transitions(sections["ENV_TRANS"], of_environment=True)
    sys_trans, sys_invariants = reader.transitions(sections["SYS_TRANS"], of_environment=False)
    env_live, sys_live = (reader.liveness(sections[name]) for name in ("ENV_LIVENESS", "SYS_LIVENESS"))

    if env_trans:
        env_step = junction("&", env_trans)
        safety = make("W", junction("&", sys_trans), make("!", env_step))
        fair = [make("X", make("G", env_step)), *_formulas(env_live)]
    else:
        safety, fair = make("G", junction("&", sys_trans)), _formulas(env_live)
    duties = _formulas(sys_init)
    if sys_trans:
        duties.append(make("X", safety))
    if sys_live:
        duties += [make("->", junction("&", fair), junction("&", _formulas(sys_live)))] if fair else _formulas(sys_live)
    plain = junction("&", duties)
    if env_init:
        plain = make("->", junction("&", _formulas(env_init)), plain)

    variables, terms = reader.variables, reader.terms
    assigned = {last: terms.variable(now) for now, last in reader.previous.items()}
    assigned[reader.started] = terms.constant(True)
    order = bit_order(variables, reader.entries, {}, reader.previous)
    variables.arrange([*reader.started.numbers, *(bit for bit in order if bit not in reader.started.numbers)])
    starts = {variable: variable.type.value(0) for variable in assigned}
    assignments = {variable: Placed(term, Place(source)) for variable, term in assigned.items()}
    dynamics, _ = build_dynamics(variables, Physics(starts, assignments, (), (), ()))
    compiler = Compiler(variables)
    meanings = {name: Meaning(compiler.condition(term)[0]) for name, term in reader.atoms.terms.items()}
    assumed, guaranteed = (*env_init, *env_invariants, *env_live), (*sys_init, *sys_invariants, *sys_live)
    formula, logic = Statement(plain, Place(source)), logic or "ltl"
    formats = [] if structured else ["slugsin"]
    if structured or all(re.fullmatch(NAME, item.name) for item in declared):
        formats.append("structuredslugs")
    written = Written(text, tuple(formats)) if logic == "ltl" else None
    glossary = glossary_of(variables, reader.entries, assigned)
    return Model(dynamics, meanings, formula, assumed, guaranteed, (), logic, source, written, glossary=glossary)


def _formulas(statements: Sequence[Statement]) -> list[Formula]:
    return [statement.formula for statement in statements]


class _Reader:
    def __init__(self, declared: list[Declaration], structured: bool, further: Sequence[Declaration]) -> None:
        used = {item.name for item in declared}
        last = [
            Declaration(unused_name(f"last_{item.name}", used), STATE, item.type, origin=RECORD) for item in declared
        ]
        flag = Declaration(unused_name("started", used), STATE, Type(), origin=RECORD)
        self.variables = Variables([*declared, *last, flag, *further])
        scalars = {name: elements[0] for name, elements in self.variables.elements.items()}
        self.started = scalars[flag.name]
        self.previous = {scalars[now.name]: scalars[before.name] for now, before in zip(declared, last)}
        self.terms = Terms()
        self.atoms = Atoms(self.variables, self.terms)
        self.entries: list[Term] = []
        self._structured = structured
        self._now = {now.declared: now for now in self.previous}
        self._before = {now.declared: before for now, before in self.previous.items()}

    def _entry(self, line: Line, over_two_steps: bool) -> EntryReader:
        return EntryReader(line, self._structured, self.terms, self._before if over_two_steps else self._now, self._now)

    def _atom(self, line: Line, entry: EntryReader, first_step: bool | None = None) -> Formula:
        """With `first_step`, the entry was read over two steps, and has that value where there is only one."""
        term = entry.term
        if term.is_constant and term.detail:
            return TRUE
        self.entries.append(term)
        name = " ".join(line.text.split()) if len(line.text) <= _LONGEST_NAME else f"line {line.place.line}"
        if first_step is None:
            return self.atoms.atom(name, term)
        started = self.terms.variable(self.started)
        term = self.terms.implies(started, term) if first_step else self.terms.junction("&", (started, term))
        return self.atoms.atom(name if entry.has_primes else f"previously({name})", term)

    def initial(self, lines: list[Line], of_environment: bool) -> list[Statement]:
        statements = []
        for line in lines:
            entry = self._entry(line, over_two_steps=False)
            for variable, is_primed, token in entry.mentions:
                if is_primed:
                    raise InputError("an initial condition takes no primes", entry.place_of(token))
                if of_environment and variable.role == OUTPUT:
                    cause = f"[ENV_INIT] cannot use the output '{variable.declared}', which is not chosen yet"
                    raise InputError(f"{cause}; does this line belong under [SYS_INIT]?", entry.place_of(token))
            if (formula := self._atom(line, entry)) is not TRUE:
                statements.append(Statement(formula, line.place))
        return statements

    def transitions(self, lines: list[Line], of_environment: bool) -> tuple[list[Formula], list[Statement]]:
        """The entries as steps, for the plain formula, and each under a `G` of its own.

        An entry without primes belongs to the step that leaves its letter, so the plain formula reads it late, with
        the others. On its own it is read at once, since a fault counts at the letter that completes it.
        """
        steps, invariants = [], []
        for line in lines:
            entry = self._entry(line, over_two_steps=True)
            for variable, is_primed, token in entry.mentions:
                if of_environment and is_primed and variable.role == OUTPUT:
                    cause = f"[ENV_TRANS] cannot use the next value of the output '{variable.declared}'"
                    raise InputError(f"{cause}, which is not chosen yet", entry.place_of(token))
            if (step := self._atom(line, entry, first_step=True)) is not TRUE:
                steps.append(step)
                at_once = step if entry.has_primes else self._atom(line, self._entry(line, over_two_steps=False))
                invariants.append(Statement(make("G", at_once), line.place))
        return steps, invariants

    def liveness(self, lines: list[Line]) -> list[Statement]:
        goals = [(self._goal(line), line.place) for line in lines]
        return [Statement(make("G", make("F", goal)), place) for goal, place in goals if goal is not TRUE]

    def _goal(self, line: Line) -> Formula:
        entry = self._entry(line, over_two_steps=False)
        if entry.has_primes:
            return self._atom(line, self._entry(line, over_two_steps=True), first_step=False)
        return self._atom(line, entry)
