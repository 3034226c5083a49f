"""Which class searches run, and with how much effort."""

import functools

import numpy as np

from bounded.base.kernels import Array
from bounded.runtime import effort
from bounded.runtime.scheduler import UPPER
from bounded.search.state import ArenaSearch
from bounded.search.technique import Technique, has_goal, is_tuned
from bounded.search.techniques.classes.attempt import ClassSearch, ever_finer, step_arrays_of
from bounded.search.techniques.classes.library import Library

_PATIENCE = 40  # rounds per state, after which the next size starts beside this one
_BORROWED_SIZES = range(4, 65)  # below, SAT finds an update at once; above, the tables are too large
_SHRINKING = 200_000  # effort per state, for each state that might be dropped


@Technique("classes", ArenaSearch, UPPER, share=4, applies=is_tuned, ready=has_goal)
def search_by_classes(search: ArenaSearch) -> "ClassSchedule":
    schedule = ClassSchedule(search)
    schedule.begin()
    return schedule


class ClassSchedule:
    """A failed attempt starts the next size with the same classes, and the same size with finer ones."""

    def __init__(self, search: ArenaSearch) -> None:
        self.search, self.solved, self.goal = search, search.solved, search.goal
        self.library = Library(self.solved, search.question)
        self.arrays = step_arrays_of(self.goal)
        self._finer = ever_finer(self.library)
        self.levels = [next(self._finer)]
        self._started: set[tuple[int, int]] = set()
        self._ended: set[tuple[int, int]] = set()
        self._refining = False
        self.cost_of_machine: dict[int, float] = {}  # by size: the effort of the attempt that found one
        # On a game that fits into one window, the exact search is the better bet once an attempt drags on.
        self._is_tiny = len(self.goal.order) <= search.tuning.first_window
        self._overdue: set[tuple[int, int]] = set()

    def begin(self) -> None:
        self._start(1, 0)
        for rank, automaton in self.solved.automata.items():
            if len(automaton) in _BORROWED_SIZES:
                self._borrow(self.solved.automaton_steps(rank)[:, self.goal.arena.letter])

    def _borrow(self, memory: Array) -> None:
        """A long counter is hard for SAT to invent, but a threshold's automaton may be just that."""
        size = len(memory)
        self.search.scheduler.start(
            lambda: self._run(size, 0, memory),
            UPPER,
            lambda: 8 * (self.search.known.lower / size) ** 2,
            wanted=lambda: self.search.is_open(size),
        )

    def _start(self, size: int, level: int) -> None:
        size = max(size, self.search.known.lower)
        if (size, level) in self._started or not self.search.is_open(size):
            return
        self._started.add((size, level))

        def weight() -> float:
            waiting = (size - 1, level) in self._started - self._ended
            overdue = self._is_tiny and (size, level) in self._overdue
            return (0.6 if waiting or overdue else 8) / (1 + level) ** 3

        def afterwards() -> None:
            self._ended.add((size, level))
            self._start(size + 1, level)

        def attempt() -> None:
            if not self._run(size, level, None):
                self.search.scheduler.start(lambda: self._refine(size, level + 1), UPPER)

        self.search.scheduler.start(attempt, UPPER, weight, lambda: self.search.is_open(size), afterwards=afterwards)

    def _run(self, size: int, level: int, memory: Array | None) -> bool:
        solver = self.search.solver()
        attempt = ClassSearch(self.goal, self.arrays, self.levels[level], size, solver, memory)
        cost = 0.0

        def lose_patience(spent: float) -> None:
            nonlocal cost
            cost += spent
            if attempt.rounds > _PATIENCE * size and memory is None:
                self._overdue.add((size, level))
                if level == 0:
                    self._start(size + 1, level)

        try:
            with effort.watched(lose_patience):
                machine = attempt.find()
        finally:
            solver.close()
        if machine:
            self.cost_of_machine[size] = cost
            self.search.offer(machine)
            if size - 1 in _BORROWED_SIZES:
                update = machine.update
                self.search.scheduler.start(
                    lambda: self._shrink(update, level), UPPER, 8, lambda: self.search.is_open(size - 1)
                )
        return machine is not None

    def _shrink(self, update: Array, level: int) -> None:
        """Drop one state, the least used first, and keep all updates that do not lead to it."""
        size = len(update)
        for dropped in np.argsort(np.bincount(update.ravel(), minlength=size), kind="stable").tolist():
            kept = [state for state in range(size) if state != dropped]
            if dropped == 0:  # its most frequent successor becomes the initial state
                kept.insert(0, kept.pop(int(np.bincount(update[0], minlength=size)[1:].argmax())))
            renamed = np.full(size, -1)
            renamed[kept] = range(size - 1)
            if effort.within(_SHRINKING * size, functools.partial(self._run, size - 1, level, renamed[update[kept]])):
                return

    def _refine(self, size: int, level: int) -> None:
        while self._refining:
            effort.spend(effort.SLICE)
        if level == len(self.levels) and self.search.is_open(size):
            self._refining = True
            self.levels += filter(None, [next(self._finer, None)])
            self._refining = False
        if level < len(self.levels) and self.search.is_open(size):
            self._start(size, level)
