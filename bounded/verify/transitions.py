"""The steps of a plant's machine, as both paths read them. Each is first shown not to block a play."""

from collections.abc import Sequence

from bounded.automata.automaton import Automaton, Edge
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.objective import opponent_of
from bounded.verify.witness import Rejected, require


def transitions_of(machine: DiagramMachine) -> Sequence[list[tuple[Bdd, Bdd, int]]]:
    """Per state: the letters of the machine's own plays, those with any outputs, and the next state."""
    spec, player, manager = machine.spec, machine.player, machine.manager
    written, read = (manager.variables(spec.variables_of(side)) for side in (player, opponent_of(player)))
    allowed, rows = spec.allowed, []
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        # The machine never blocks a play, which would make every demand on that play hold for nothing.
        require(allowed.imp(emit.exists(written)).valid(), f"state {state} of the machine has no output for some input")
        # Moving first, it does not use the other side's signals of the same step.
        sees_nothing = not spec.moves_first(player) or emit.exists(read) == emit
        require(sees_nothing, f"in state {state} the output depends on inputs that the machine has not seen yet")
        row = []
        for guard, target in update:
            own = guard & emit
            row.append((own, guard if machine.reads_applied else own.exists(written), target))
        # Nor does its update block one, even after an overridden output.
        total = (allowed & emit).imp(manager.any_of(own for own, _, _ in row)).valid() and allowed.imp(
            manager.any_of(any_ for _, any_, _ in row)
        ).valid()
        require(total, f"state {state} of the machine has no next state for some input")
        rows.append(row)
    return rows


def require_definite(machine: DiagramMachine) -> None:
    manager = machine.manager
    outputs = [manager.variable(index) for index in machine.spec.variables_of(machine.player)]
    written = manager.all_of(outputs)
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        for name, output in zip(machine.writes, outputs):
            either_way = bdd.exists_both(written, emit, output) & bdd.exists_both(written, emit, ~output)
            require(not either_way.satisfiable(), f"state {state} of the machine leaves the output '{name}' open")
        leading_to: dict[int, Bdd] = {}
        for guard, target in update:
            bdd.add_to(leading_to, target, guard if machine.reads_applied else guard & emit)
        covered = manager.false
        for guard in leading_to.values():
            require(
                not (covered & guard).satisfiable(),
                f"state {state} of the machine has two next states for some input",
            )
            covered |= guard


def is_definite(machine: DiagramMachine) -> bool:
    try:
        require_definite(machine)
    except Rejected:
        return False
    return True


def require_lawful(machine: DiagramMachine, state: int, possible: Bdd) -> None:
    """A move against the physics would end the play, and so make every demand on it hold for nothing."""
    spec = machine.spec
    if (unlawful := machine.emit[state] & spec.forbidden(possible, machine.player)).satisfiable():
        raise Rejected(f"in state {state} the machine makes a move that the plant forbids{spec.example_of(unlawful)}")


def plays_of(machine: DiagramMachine) -> tuple[Automaton, list[int]]:
    """An automaton whose runs are the machine's plays on its plant, and the machine's state in each of its own."""
    spec, transitions = machine.spec, transitions_of(machine)
    situations = Numbering([(0, spec.first_observations)])
    rows = []
    for state, possible in situations:
        require_lawful(machine, state, possible)
        row = []
        for part, following in (step for cell in spec.cells(possible) for step in spec.steps(cell)):
            spend(len(transitions[state]) / 2)
            for own, _, later in transitions[state]:
                if (letters := own & part).satisfiable():
                    row.append(Edge(letters, 0, situations((later, following))))
        rows.append(tuple(row))
    return Automaton(tuple(rows)), [state for state, _ in situations]
