"""Seeded random games and specifications over signals, each with an oracle and the ways to hand it a machine."""

import itertools

from bounded.machines.diagram import DiagramMachine
from support.tolerance_oracle import Line, Machine, Oracle, Vertex


def subsets(names):
    return [frozenset(some) for count in range(len(names) + 1) for some in itertools.combinations(names, count)]


def head_text(lines):
    return "logic: tolerant\n" + "".join(f"{line.role}: {line.formula}\n" for line in lines)


def random_lines(rng, takes_turns=False):
    """`r` is what goes wrong, and `p` and `q` are wanted."""
    assumed = [("G", rng.choice(["!r", "!r", "!r", "!r | X !r", "!r | q"]))]
    assumed += rng.sample([("G F", "q"), ("G F", "!r"), ("G", "!q | X !r"), ("F G", "!r")], rng.random() < 0.3)
    promised = [("G", "p"), ("G F", "p"), ("F G", "p"), ("G F", "q"), ("G", "p | q"), ("G", "p | X p")]
    promised = [("G F", "p"), ("G F", "q")] if takes_turns else rng.sample(promised, rng.randint(1, 2))
    return [*(Line("assume", *line) for line in assumed), *(Line("guarantee", *line) for line in promised)]


class RandomGame:
    """Faults wear the plant down, level by level, to a vertex where nothing is left to do."""

    def __init__(self, rng, lines_of=random_lines, oracle=Oracle):
        levels, self.vertices = rng.randint(1, 3), {"end": Vertex(False, frozenset(), ("end",))}
        takes_turns = rng.random() < 0.4  # between p and q, which needs memory

        def label(kind):
            p, q = {"a": (0.95, 0.05), "b": (0.05, 0.95)}.get(kind, (0.1, 0.1)) if takes_turns else (0.8, 0.5)
            return frozenset(name for name, share in (("p", p), ("q", q)) if rng.random() < share)

        def at(level, *kinds):
            return f"{rng.choice(kinds)}{level}" if level < levels else "end"

        for level in range(levels):
            choices = {at(level, "a"), at(level + (rng.random() < 0.3), "b"), at(level, "a", "b", "s")}
            self.vertices[f"s{level}"] = Vertex(True, label("s"), tuple(sorted(choices)))
            for name in "ab":
                ways = {at(level, "s"), at(level + (rng.random() < 0.3), "f", "f", "s")}
                letter = label(name) if takes_turns or rng.random() < 0.5 else None
                self.vertices[f"{name}{level}"] = Vertex(False, letter, tuple(sorted(ways)))
            ways = {at(level + 1, "s"), at(level + rng.randint(0, 1), "s", "s", "f")}
            self.vertices[f"f{level}"] = Vertex(rng.random() < 0.2, label("f") | {"r"}, tuple(sorted(ways)))
        lines = lines_of(rng, takes_turns) + [Line("hard", "G", "!r | X p | X q")] * (rng.random() < 0.15)
        self.oracle = oracle(lines, self.vertices, "s0")
        self.text = head_text(lines) + "initial: s0\n"
        for name, (of_system, letter, successors) in self.vertices.items():
            shown = "silent" if letter is None else "{" + ", ".join(sorted(letter)) + "}"
            self.text += f"{name}: {'system' if of_system else 'environment'} {shown} -> {', '.join(successors)}\n"

    def as_prefix(self, path):
        return path

    def cells(self, size, _):
        """The entries of a machine's tables, each with what it may hold."""
        own = {name: vertex.successors for name, vertex in self.vertices.items() if vertex.of_system}
        moves = {("move", state, name): own[name] for state in range(size) for name in own}
        return moves | {("update", state, name): range(size) for state in range(size) for name in self.vertices}

    def of_tables(self, tables, _):
        return Machine(lambda *at: tables["move", *at], lambda *at: tables["update", *at])

    def as_subject(self, _, machine, size, __):
        own = [name for name, vertex in self.vertices.items() if vertex.of_system]
        update = [{name: machine.update(state, name) for name in self.vertices} for state in range(size)]
        move = [{name: machine.move(state, name) for name in own} for state in range(size)]
        return {"format": 1, "player": "system", "states": size, "update": update, "move": move}

    def of_result(self, result):
        move, update = result.strategy["move"], result.strategy["update"]
        return Machine(
            lambda state, name: move[state].get(name, self.vertices[name].successors[0]),
            lambda state, name: update[state].get(name, state),
        )


class RandomSignals:
    """Hard lines play the part of physics. A step is two vertices: the first mover's signals, and the letter."""

    PHYSICS = (
        ("q | X !q", "!r | X !q", "!r | q | X !p", "p | X !p"),  # a first fault costs q, and a second one p
        ("q | X !q", "!r | X !q | X !p", "!r | q | X !p", "p | X !p"),  # q may be kept, at the cost of p
        ("!r | X !p", "p | q | X !p", "q | X !q"),  # as long as q is kept, p can come back
        ("!r | X !p", "p | X !p | X !q", "q | X !q"),
        ("!p | !q", "!r | X !p"),
    )

    def __init__(self, rng, lines_of=random_lines, oracle=Oracle, mealy_share=0.7):
        self.is_mealy = rng.random() < mealy_share
        physics = [Line("hard", "G", body) for body in rng.choice(self.PHYSICS) if rng.random() < 0.9]
        lines = lines_of(rng) + physics
        self.inputs, self.outputs = subsets("r"), subsets("pq")
        first, second = (self.inputs, self.outputs) if self.is_mealy else (self.outputs, self.inputs)
        halves = tuple(("half", signals) for signals in first)
        vertices = {("start", None): Vertex(not self.is_mealy, None, halves)}
        for signals in first:
            vertices["half", signals] = Vertex(self.is_mealy, None, tuple(("letter", signals | s) for s in second))
            for letter in (signals | more for more in second):
                vertices["letter", letter] = Vertex(False, letter, (("start", None),))
        self.oracle = oracle(lines, vertices, ("start", None))
        self.text = head_text(lines) + f"inputs: r\noutputs: p, q\nsemantics: {'mealy' if self.is_mealy else 'moore'}\n"

    def as_prefix(self, path):
        return [", ".join(letter) for kind, letter in path if kind == "letter"]

    def _read(self, prefixes):
        return subsets("r" if prefixes == "own" else "pqr")

    def cells(self, size, prefixes):
        seen = self.inputs if self.is_mealy else [None]
        moves = {("move", state, inputs): self.outputs for state in range(size) for inputs in seen}
        return moves | {("update", state, read): range(size) for state in range(size) for read in self._read(prefixes)}

    def _machine(self, outputs, update):
        def move(state, vertex):
            return (
                ("letter", vertex[1] | outputs(state, vertex[1])) if self.is_mealy else ("half", outputs(state, None))
            )

        return Machine(move, lambda state, vertex: update(state, vertex[1]) if vertex[0] == "letter" else state)

    def of_tables(self, tables, prefixes):
        read = self._read(prefixes)[-1]
        return self._machine(lambda *at: tables["move", *at], lambda state, at: tables["update", state, at & read])

    def as_subject(self, spec, machine, size, prefixes):
        def cube(letter, names):
            return spec.manager.cube({spec.manager.number(name): name in letter for name in names})

        def emitted(state, inputs):
            return machine.move(state, ("half", inputs))[1] | inputs

        emit = [spec.manager.any_of(cube(emitted(state, i), "pqr") for i in self.inputs) for state in range(size)]
        update = [
            tuple((cube(letter, "pqr"), machine.update(state, ("letter", letter))) for letter in subsets("pqr"))
            for state in range(size)
        ]
        return DiagramMachine(spec, "system", tuple(emit), tuple(update), prefixes == "all")

    def of_result(self, result):
        machine = result.machine
        number = {name: machine.manager.number(name) for name in "pqr"}

        def step(state, letter):
            inputs, applied = (frozenset(number[name] for name in letter & set(names)) for names in ("r", "pq"))
            return DiagramMachine.step(machine, state, inputs, applied if machine.reads_applied else None)

        def outputs(state, inputs):
            return frozenset(name for name in "pq" if number[name] in step(state, inputs or frozenset())[0])

        return self._machine(outputs, lambda state, letter: step(state, letter)[1])
