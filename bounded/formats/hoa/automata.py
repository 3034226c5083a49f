"""Reads the Hanoi Omega-Automata format, and makes a parity automaton of any deterministic one."""

import itertools
import re
from collections.abc import Callable
from typing import NamedTuple

from bounded.automata.automaton import Automaton, Edge
from bounded.automata.zielonka_tree import Branch, ZielonkaTree
from bounded.base.limits import MAX_COLOURS, MAX_MACHINE_STATES, MAX_SIGNALS
from bounded.base.numbering import Numbering
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.formats.hoa.label_order import LabelOrder
from bounded.logic.scanner import Scanner, Token
from bounded.runtime.effort import spend

_TOKENS = r"--[A-Z]+--|[A-Za-z_][\w.-]*:?|@[\w-]+|[0-9]+"
_MEMORY_OF_ACCEPTANCE = 1 << 28
_FEW_PROPOSITIONS = 16  # no order of so few does harm
_REPEATABLE = ("Start:", "Alias:", "properties:")
OWNERS, MOORE, _CONTROLLABLE = "spot-state-player:", "synt-moore:", "controllable-AP:"
_GAME_HEADERS = {name.lower(): name for name in (OWNERS, MOORE, _CONTROLLABLE)}


class HoaEdge(NamedTuple):
    label: Bdd
    colours: frozenset[int]
    target: int
    token: Token


class Hoa(Scanner):
    """The header is read at once. `body` reads the rest, given what each atomic proposition stands for."""

    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source, _TOKENS)
        # The acceptance has a manager of its own, in the order that the stored numbering of states depends on.
        self._marks = self.manager = Manager(memory=_MEMORY_OF_ACCEPTANCE, cache=1 << 12)
        self.propositions: list[str] = []
        self.controllable: list[int] | None = None
        self.start = -1
        self.moore: bool | None = None  # whether the controller moves first, if the file says
        self.headers: dict[str, Token] = {}
        self.owners: list[int] | None = None  # by state; player 1 is the controller
        self.acceptance: Bdd | None = None  # variable 2c: colour c is finite; 2c + 1: its absence is
        self.rows: dict[int, list[HoaEdge]] = {}
        self._states, self._colours = MAX_MACHINE_STATES, 0
        self.meanings: list[Bdd] = []
        self._aliases: dict[str, Bdd] = {}
        self._order: LabelOrder | None = None
        self._later: list[tuple[str, int]] = []  # headers that need the others, and where they start
        self.expect("HOA:")
        if not re.fullmatch(r"v1(\.[0-9]+)*", self.peek()):
            self.unexpected("the version 'v1'")
        self.take()
        while not self.skip("--BODY--"):
            self._header()
        self._body = self.at
        for name, self.at in self._later:  # noqa: B020
            self._dependent_header(name)
        if self.owners is not None and "States:" in self.headers and len(self.owners) != self._states:
            self.fail(f"'{OWNERS}' must list one player for each state", self.headers[OWNERS])
        if self.start < 0 or self.acceptance is None:
            self.fail("the header needs 'Start:' and 'Acceptance:'", self.tokens[self._body - 1])

    def _header(self) -> None:
        if not self.peek().endswith(":"):
            self.unexpected("a header or '--BODY--'")
        token, name = self.token, self.take()
        if name in self.headers and name not in _REPEATABLE:
            self.fail(f"the header '{name}' is given twice", token)
        self.headers[name] = token
        if (meant := _GAME_HEADERS.get(name.lower().replace("_", "-"), name)) != name:
            self.fail(f"the header '{name}' is not supported; did you mean '{meant}'?", token)
        if name == "States:":
            self._states = self.number("the number of states", MAX_MACHINE_STATES)
        elif name == "AP:":
            self.propositions = [
                self.string() for _ in range(self.number("the number of propositions", 2 * MAX_SIGNALS))
            ]
            if len(set(self.propositions)) < len(self.propositions):
                self.fail("a proposition is listed twice", token)
        elif name == "Acceptance:":
            self._colours = self.number("the number of colours", MAX_COLOURS)
            for colour, absent in itertools.product(range(self._colours), (False, True)):
                self._marks.number((colour, absent))
            self.acceptance = self._boolean(self._acceptance_atom, 0)
        elif name[0].isupper() and name not in ("Start:", "Alias:"):
            self.fail(f"the header '{name}' is not supported", token)
        else:
            self._later.append((name, self.at))
            while not self._at_header_end():
                self.take()

    def _at_header_end(self) -> bool:
        return not self.peek() or self.peek().endswith(":") or self.peek().startswith("--")

    def _end_header(self, name: str) -> None:
        if not self._at_header_end():
            self.unexpected(f"the end of the header '{name}'")

    def _numbers(self, what: str, limit: int) -> list[int]:
        numbers = []
        while not self._at_header_end():
            numbers.append(self.number(what, limit))
        return numbers

    def _dependent_header(self, name: str) -> None:
        if name == "Start:":
            self._start()
        elif name == _CONTROLLABLE:
            self.controllable = self._numbers("an index of controllable-AP", len(self.propositions) - 1)
        elif name == OWNERS:
            self.owners = self._numbers("a player of spot-state-player", 1)
        elif name == MOORE:
            if self.peek().strip('"') not in ("true", "false", "t", "f", "1", "0"):
                self.unexpected(f"'true' or 'false' after '{name}'")
            self.moore = self.take().strip('"') in ("true", "t", "1")
        else:
            return
        self._end_header(name)

    def _start(self) -> None:
        if self.start >= 0:
            self.fail("there are several initial states, so the automaton is not deterministic")
        self.start = self._state()

    def _state(self) -> int:
        state = self.number("a state", self._states - 1)
        if self.peek() == "&":
            self.fail("the automaton is alternating, which is not supported")
        return state

    def _boolean(self, atom: Callable[[], Bdd], depth: int) -> Bdd:
        if depth > MAX_COLOURS:
            self.fail(f"this is nested more than {MAX_COLOURS:,} levels deep")
        terms: list[list[Bdd]] = [[]]
        while not terms[-1] or self.peek() in ("&", "|"):
            if terms[-1] and self.take() == "|":
                terms.append([])
            negated = False
            while self.skip("!"):
                negated = not negated
            if self.skip("("):
                factor = self._boolean(atom, depth + 1)
                self.expect(")")
            else:
                factor = self.manager.true if self.skip("t") else self.manager.false if self.skip("f") else atom()
            terms[-1].append(~factor if negated else factor)
        if self._order is None:
            return self.manager.any_of(map(self.manager.all_of, terms))
        return self._order.any_of([self._order.all_of(factors) for factors in terms])

    def _acceptance_atom(self) -> Bdd:
        if self.peek() not in ("Fin", "Inf"):
            self.unexpected("'Fin' or 'Inf'")
        finite = self.take() == "Fin"
        self.expect("(")
        absent = self.skip("!")
        mark = self._marks.named((self.number("a colour", self._colours - 1), absent))
        self.expect(")")
        return mark if finite else ~mark

    def _label_atom(self) -> Bdd:
        mention: str | int
        if self.peek() in self._aliases:
            meaning = self._aliases[mention := self.take()]
        else:
            meaning = self.meanings[mention := self.number("the index of a proposition", len(self.meanings) - 1)]
        if self._order:
            self._order.mention(mention)
        return meaning

    def _whole_label(self, alias: str | None = None) -> Bdd:
        if self._order:
            self._order.begin(alias)
        return self._boolean(self._label_atom, 0)

    def _label(self) -> Bdd | None:
        if not self.skip("["):
            return None
        label = self._whole_label()
        self.expect("]")
        return label

    def _colour_set(self) -> frozenset[int]:
        colours = []
        if self.skip("{"):
            while not self.skip("}"):
                colours.append(self.number("a colour", self._colours - 1))
        return frozenset(colours)

    def body(self, manager: Manager, meanings: list[Bdd], may_reorder: bool = False) -> None:
        """If it `may_reorder` the manager, proposition n must be variable n."""
        self.manager, self.meanings = manager, meanings
        self._order = LabelOrder(manager) if may_reorder and len(meanings) > _FEW_PROPOSITIONS else None
        for name, self.at in self._later:  # noqa: B020
            if name == "Alias:":
                if self.peek() in self._aliases:
                    self.fail(f"the alias '{self.peek()}' is defined twice")
                alias = self.take()
                self._aliases[alias] = self._whole_label(alias)
                self._end_header(name)
        self.at = self._body
        while self.skip("State:"):
            self._row()
        self.expect("--END--")
        if self.peek():
            several = self.peek() == "HOA:" and self.owners is not None
            hint = "; ltlsynt writes a single game with --decompose=no" if several else ""
            self.unexpected("the end of the file after one automaton", hint)

    def _row(self) -> None:
        state_label, token, state = self._label(), self.token, self._state()
        if state in self.rows:
            self.fail(f"the state {state} is defined twice", token)
        if self.peek().startswith('"'):
            self.take()
        state_colours = self._colour_set()
        row = self.rows[state] = []
        labelled = self.peek() == "["
        if labelled and state_label is not None:
            self.fail("a state with a label cannot have edges with labels")
        implicit = not labelled and state_label is None
        while self.peek() == "[" or self.peek().isdigit():
            spend(20)
            if (self.peek() == "[") != labelled:
                self.fail("either all edges of a state have a label, or none")
            at, label = self.token, self._label() if labelled else state_label
            if label is None:  # the k-th edge is for the letter whose bits spell k
                if len(row) >> len(self.meanings):
                    self.fail("there are more edges without a label than letters")
                label = self.manager.all_of(m if len(row) >> bit & 1 else ~m for bit, m in enumerate(self.meanings))
            target = self._state()
            row.append(HoaEdge(label, state_colours | self._colour_set(), target, at))
        if implicit and row and not len(row) >> len(self.meanings):
            letters = f"2^{len(self.meanings)}"
            self.fail(f"edges without labels must be one for each of the {letters} letters, not {len(row)}", token)

    def parity_automaton(self) -> Automaton:
        """A letter without an edge leads to a rejecting sink. Stored certificates depend on this numbering."""
        assert self.acceptance is not None
        tree = ZielonkaTree(self.acceptance, self.manager)
        for row in self.rows.values():
            covered = self.manager.false
            for edge in row:
                if (covered & edge.label).satisfiable():
                    self.fail(
                        "two edges of one state share a letter, so the automaton is not deterministic", edge.token
                    )
                covered |= edge.label
        states: Numbering[tuple[int, Branch]] = Numbering([(self.start, ())])
        rows = []
        for state, branch in states:
            row = self.rows.get(state, [])

            def marked(mark: int, row: list[HoaEdge] = row) -> Bdd:
                return self.manager.any_of(edge.label for edge in row if (mark // 2 in edge.colours) != mark % 2)

            steps = [(e.label & g, colour, (e.target, to)) for g, colour, to in tree.step(branch, marked) for e in row]
            steps.append((~self.manager.any_of(edge.label for edge in row), 1, (-1, ())))
            spend(len(steps))
            rows.append(
                tuple(Edge(guard, colour, states(target)) for guard, colour, target in steps if guard.satisfiable())
            )
        return Automaton(tuple(rows))
