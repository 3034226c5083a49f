"""The machine itself: one next state for each update key, and one choice for each move key."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from encoders.problem import ALWAYS, DEAD, DONE, KEEP, GuardedStep, Problem
from solver_backends.protocol import Solver
from solver_backends.recording import RecordingSolver

WIDE = 32  # with more choices than this, a clause for each pair of them costs too much
_SHARE_OF_PAIRS = 64


def exactly_one(solver: Solver, literals: Sequence[int]) -> None:
    solver.add(literals)
    for first, second in itertools.combinations(literals, 2):
        solver.add([-first, -second])


def one_choice(solver: Solver, literals: Sequence[int], several_help: bool = True) -> None:
    """Exactly one holds. Many choices exclude each other by a ladder of variables that say "one so far".

    A certificate has no rule for a ladder. There the pairs are left out, unless making several choices could help the
    machine. A few stay, since the checker gives up on a family that holds under a hundredth of its rule's clauses."""
    recorded = isinstance(solver, RecordingSolver)
    if len(literals) <= WIDE or (recorded and several_help):
        exactly_one(solver, literals)
        return
    solver.add(literals)
    if recorded:
        kept = math.comb(len(literals), 2) // _SHARE_OF_PAIRS
        for first, second in itertools.islice(itertools.combinations(literals, 2), kept):
            solver.add([-first, -second])
        return
    earlier = literals[0]
    for literal in literals[1:]:
        so_far = solver.variable(())
        for clause in ([-earlier, -literal], [-earlier, so_far], [-literal, so_far]):
            solver.add(clause)
        earlier = so_far


class Tables:
    """Variables are lists by state. `work` is told of the clauses as they are written. For the nodes in `possible`,
    other clauses rule out all further states, so nothing needs to be said about those."""

    problem: Problem  # the latest

    def __init__(
        self,
        solver: Solver,
        size: int,
        work: Callable[[float], None],
        possible: Mapping[int, Sequence[int]] | None = None,
    ) -> None:
        self.solver, self._work, self.states, self._possible = solver, work, range(size), possible or {}
        self.steps: list[GuardedStep] = []  # of all problems so far; the rules know them by their numbers
        self.numbers: dict[GuardedStep, int] = {}
        self.update: dict[int, list[list[int]]] = {}
        self.moves: dict[tuple[int, int], list[int]] = {}  # by move key and guard
        self.outputs: dict[tuple[int, int], list[int]] = {}  # by move key and bit
        self.nodes: dict[int, list[int]] = {}  # the variables `seen`
        self.initial: list[int] = []  # unless that is state 0

    def free_initial_state(self) -> None:
        self.initial = [self.solver.variable(()) for _ in self.states]
        one_choice(self.solver, self.initial)

    def extend(self, problem: Problem) -> list[GuardedStep]:
        """Makes room for a problem that continues the last one, and gives its new steps."""
        solver, self.problem = self.solver, problem
        fresh = [step for step in dict.fromkeys(problem.steps) if step not in self.numbers]
        self.numbers.update(zip(fresh, itertools.count(len(self.steps))))
        self.steps += fresh
        steps = [*fresh, *itertools.chain(*problem.weak_steps.values())]
        used = dict.fromkeys(s.update_key for s in steps if s.update_key != KEEP and s.target not in (DEAD, DONE))
        keys = [key for key in used if key not in self.update]
        choosing = {
            key: choices
            for key, choices in problem.choices.items()
            if not choices or (key, choices[0]) not in self.moves
        }
        solver.because("tables", update_keys=keys, vertices=list(choosing))
        for key in keys:
            self.update[key] = [[solver.variable(("update", m, key, to)) for to in self.states] for m in self.states]
            for row, later in zip(self.update[key], problem.given.get(key) or itertools.repeat(-1)):
                one_choice(solver, row, bool(problem.weak_steps))
                if later >= 0:
                    solver.add([row[later]])
            self.pause()
        # Only the weak condition gains from a second move: where several are all safe, so is any one of them.
        on_weak_steps = {step.move_key for row in problem.weak_steps.values() for step in row}
        for key, choices in choosing.items():
            for choice in choices:
                self.moves[key, choice] = self.per_state("move", key, choice)
            for state in self.states:
                one_choice(solver, [self.moves[key, choice][state] for choice in choices], key in on_weak_steps)
            self.pause()
        guards: list[tuple[int, int]] = []
        if problem.decisions:
            solver.because("guards", guards=guards)
            for step in steps:
                if step.guard != ALWAYS:
                    self._define(step.move_key, step.guard, guards)
            for state, key, guard in problem.given_moves:
                solver.add([self._define(key, guard, guards)[state]])
        return fresh

    def pause(self, rows: float | None = None) -> None:
        """After so many rows of clauses, with one for each state; by default there is a row for each state too."""
        self._work(len(self.states) * (len(self.states) if rows is None else rows))

    def seen(self, node: int) -> list[int]:
        """By state: some prefix in scope ends in this node with the machine in that state."""
        if node not in self.nodes:
            self.nodes[node] = [self.solver.variable(("seen", node, state)) for state in self.states]
        return self.nodes[node]

    def states_at(self, node: int) -> Sequence[int]:
        return self._possible.get(node, self.states)

    def per_state(self, kind: str, *rest: int) -> list[int]:
        return [self.solver.variable((kind, state, *rest)) for state in self.states]

    def _define(self, key: int, guard: int, defined: list[tuple[int, int]]) -> list[int]:
        if (key, guard) not in self.moves:
            bit, low, high = self.problem.decisions[guard - 2]
            if (key, bit) not in self.outputs:
                self.outputs[key, bit] = self.per_state("output", key, bit)
            own = self.moves[key, guard] = self.per_state("move", key, guard)
            defined.append((key, guard))
            for branch, sign in ((low, 1), (high, -1)):
                below = self._define(key, branch, defined) if branch >= 2 else None
                for state, output in enumerate(self.outputs[key, bit]):
                    if below:
                        self.solver.add([sign * output, -own[state], below[state]])
                        self.solver.add([sign * output, own[state], -below[state]])
                    else:
                        self.solver.add([sign * output, own[state] if branch else -own[state]])
            self.pause(3)
        return self.moves[key, guard]

    def unless_taken(self, step: GuardedStep, state: int) -> list[int]:
        """Literals of which one holds unless the machine's choice satisfies the step's guard."""
        return [] if step.guard == ALWAYS else [-self.moves[step.move_key, step.guard][state]]

    def next_states(self, step: GuardedStep, state: int) -> list[tuple[int, list[int]]]:
        """Each possible next state, with literals of which one holds unless it is that one."""
        if step.update_key == KEEP:
            return [(state, [])]
        return [(later, [-literal]) for later, literal in enumerate(self.update[step.update_key][state])]

    def possible_next_states(self, step: GuardedStep, state: int) -> list[tuple[int, list[int]]]:
        """The same, as far as the step's target can be seen in them."""
        laters = self.states_at(step.target)
        if step.update_key == KEEP:
            return [(state, [])] if state in laters else []
        row, given = self.update[step.update_key][state], self.problem.given.get(step.update_key)
        if given and given[state] >= 0:
            laters = [later for later in laters if later == given[state]]
        return [(later, [-row[later]]) for later in laters]
