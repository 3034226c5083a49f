"""Reads strategies from JSON."""

import json
from collections import Counter
from typing import Any, NoReturn

import numpy as np

from bounded.base.errors import InputError, Place, choose, did_you_mean
from bounded.base.limits import MAX_LATCHES, MAX_MACHINE_STATES
from bounded.bdd import operations as bdd
from bounded.logic.name_index import NameIndex
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import FORMAT, Machine
from bounded.machines.netlist import Netlist
from bounded.machines.table import UNSET, TableMachine
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import PLAYERS
from bounded.specs.spec import Spec

_MOST_CELLS = 500_000_000


def parse_json(text: str, source: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"an object in this JSON has the key '{key[:100]}' twice", Place(source))
        return members

    try:
        return json.loads(text, parse_float=_whole_if_possible, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        hint = " (is the file cut short?)" if error.pos >= len(text.rstrip()) or "Unterminated" in error.msg else ""
        raise InputError(f"this is not JSON: {error.msg}{hint}", Place(source, error.lineno, error.colno)) from None
    except (ValueError, RecursionError):
        raise InputError("a number or a nesting in this JSON is too large", Place(source)) from None


def _whole_if_possible(text: str) -> float:
    """Some tools write 2 as 2.0."""
    number = float(text)
    return int(number) if number.is_integer() else number


def strategy_from_json(spec: Spec, data: Any, source: str = "<strategy>") -> Machine:
    return _Reader(data, source).machine(spec)


class _Reader:
    def __init__(self, data: Any, source: str) -> None:
        self.source = source
        if isinstance(data, dict) and isinstance(data.get("strategy"), dict) and "status" in data:
            data = data["strategy"]  # the whole output of `synth --json`
        if not isinstance(data, dict) or "states" not in data or "format" not in data:
            self.fail("this is no strategy: expected an object with 'format', 'player', 'states' and its tables")
        if data["format"] != FORMAT:
            self.fail(f"the strategy has format {data['format']!r}, but this release reads format {FORMAT}")
        self.data = data
        self.player = choose("player", data.get("player", PLAYERS[0]), PLAYERS, Place(source))
        if "circuit" not in data:
            self.states = self.number(data["states"], 1, MAX_MACHINE_STATES + 1, "'states'")

    def fail(self, cause: str) -> NoReturn:
        raise InputError(cause, Place(self.source))

    def number(self, value: Any, low: int, high: int, what: str) -> int:
        if type(value) is not int or not low <= value < high:
            self.fail(f"{what} must be a number from {low} to {high - 1:,}, not {str(value)[:40]}")
        return value

    def rows(self, key: str, kind: type, count: int | None) -> list[Any]:
        rows = self.data.get(key)
        if (
            not isinstance(rows, list)
            or count not in (None, len(rows))
            or not all(isinstance(row, kind) for row in rows)
        ):
            self.fail(
                f"'{key}' must be a list of {'objects' if kind is dict else 'lists'}"
                + ", one for each state" * bool(count)
            )
        return rows

    def known(self, name: Any, names: NameIndex, what: str) -> int:
        number = names.find(str(name))
        if number is None:
            self.fail(f"the specification has no {what} '{str(name)[:100]}'{did_you_mean(str(name), names.exact)}")
        return number

    def machine(self, spec: Spec) -> Machine:
        if isinstance(spec, BooleanPlant):
            return self._for_circuit(spec) if "circuit" in self.data else self._for_signals(spec)
        assert isinstance(spec, Arena)
        return self._for_game(spec)

    def _for_game(self, game: Arena) -> TableMachine:
        if "decisions" in self.data or "circuit" in self.data:
            self.fail("this strategy is for signals or a plant, not for a game")
        updates, moves = self.rows("update", dict, self.states), self.rows("move", dict, self.states)
        if self.states * game.size > _MOST_CELLS:
            self.fail("the strategy has too many states for a game of this size")
        update, move = np.full((2, self.states, game.size), UNSET, dtype=np.int32)
        own, vertices = game.owned_by(self.player), NameIndex(game.numbers)
        for state in range(self.states):
            for name, later in updates[state].items():
                update[state, self.known(name, vertices, "vertex")] = self.number(later, 0, self.states, "a next state")
            for name, successor in moves[state].items():
                vertex, target = (self.known(end, vertices, "vertex") for end in (name, successor))
                if target not in game.successors(vertex):
                    self.fail(f"state {state} moves from '{name}' to '{successor}', but the game has no such edge")
                if not own[vertex] and len(game.successors(vertex)) > 1:
                    self.fail(f"state {state} moves at '{name}', which does not belong to the {self.player}")
                move[state, vertex] = target
        return TableMachine(game, self.player, update, move)

    def _require_types(self, declared: dict[str, str]) -> None:
        """With another type, the same bits would stand for other values."""
        stored = self.data.get("variables", {})
        if not isinstance(stored, dict):
            self.fail("'variables' must be an object that gives each variable's type")
        for name, written in stored.items():
            if name not in declared:
                self.fail(f"the strategy is for a plant with the variable '{name[:100]}', which this one lacks")
            if written != declared[name]:
                self.fail(
                    f"the strategy is for a plant in which '{name}' is {str(written)[:100]}, but here it is "
                    f"{declared[name]}; are the parameters the same?"
                )

    def _for_circuit(self, spec: BooleanPlant) -> CircuitMachine:
        """Its `states` are not taken on trust."""
        parts = self.data["circuit"]
        kinds = {"inputs": list, "outputs": dict, "latches": list, "gates": list}
        if not isinstance(parts, dict) or not all(isinstance(parts.get(key), kind) for key, kind in kinds.items()):
            self.fail("'circuit' must be an object with the lists 'inputs', 'latches' and 'gates', and 'outputs'")
        if len(parts["latches"]) > MAX_LATCHES:
            self.fail(f"the circuit has more than {MAX_LATCHES:,} latches")
        first, gates = 1 + len(parts["inputs"]) + len(parts["latches"]), []
        for variable, gate in enumerate(parts["gates"], first):
            if not isinstance(gate, list) or len(gate) != 2:
                self.fail("a gate must be [literal, literal]")
            low, high = sorted(self.number(literal, 0, 2 * variable, "an operand") for literal in gate)
            gates.append((high, low))
        later, outputs = (
            tuple(self.number(literal, 0, 2 * (first + len(gates)), "a literal") for literal in literals)
            for literals in (parts["latches"], parts["outputs"].values())
        )
        signals = NameIndex(spec.position)
        own = NameIndex({name: spec.position[name] for name in spec.signals_of(self.player)})
        read = tuple(self.known(name, signals, "signal") for name in parts["inputs"])
        written = tuple(self.known(name, own, "such output") for name in parts["outputs"])
        if len(set(written)) < len(written):
            self.fail("two of the circuit's outputs have the same name")
        netlist = Netlist(len(read), later, outputs, tuple(gates))
        return CircuitMachine(spec, self.player, netlist, read, written, source=self.source)

    def _for_signals(self, spec: BooleanPlant) -> DiagramMachine:
        if "decisions" not in self.data:
            self.fail("this strategy is for a game, not for signals or a plant")
        self._require_types(spec.variable_types)
        decisions, signals = [], NameIndex(spec.position)
        for count, row in enumerate(self.rows("decisions", list, None), 2):
            if len(row) != 3:
                self.fail("a decision must be [signal, low, high]")
            decisions.append(
                (self.known(row[0], signals, "signal"), *(self.number(b, 0, count, "a branch") for b in row[1:]))
            )
        diagrams = spec.manager.rebuild(decisions)
        written = NameIndex({name: spec.position[name] for name in spec.signals_of(self.player)})

        def diagram(number: Any) -> bdd.Bdd:
            return diagrams[self.number(number, 0, len(diagrams), "a diagram")]

        emit = tuple(
            spec.manager.all_of(
                spec.manager.variable(self.known(name, written, "such output")).equiv(diagram(n))
                for name, n in row.items()
            )
            for row in self.rows("outputs", dict, self.states)
        )
        rows = self.rows("update", list, self.states)
        if not all(isinstance(pair, list) and len(pair) == 2 for row in rows for pair in row):
            self.fail("an update must be [diagram, next state]")
        update = tuple(
            tuple((diagram(n), self.number(to, 0, self.states, "a next state")) for n, to in row) for row in rows
        )
        machine = DiagramMachine(spec, self.player, emit, update, self.data.get("reads_applied") is True)
        return machine.carrying(rules=self.data.get("rules"))
