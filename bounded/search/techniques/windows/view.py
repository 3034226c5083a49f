"""A window on a symbolic game: the positions near the start, one by one, as a problem for the encoders.

The solved game says which moves are safe, so only those are listed. Each kind of losing cycle gets a copy of the part
of the window in which it can occur. The environment is held to some of its choices and to a few faults, which only
helps the machine, so a refutation stands. A solution is completed outside the window, and counts if it is verified.

Where a machine could fail to be gracious, each set of letters that the assumptions need gets a copy too, from which
helping steps must lead to such a letter, or out of what is listed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from bounded.base.components import components
from bounded.base.numbering import Numbering
from bounded.bdd.points import bits_in, mask_of
from bounded.machines.machine import Machine
from bounded.runtime.effort import spend
from bounded.search.sat.one_size import Candidate
from bounded.search.techniques.windows.positions import MOST_OUTPUTS, Choice, LosingPattern, Positions
from encoders.problem import ALWAYS, DEAD, DONE, KEEP, OVERRIDE, GuardedStep, Problem

if TYPE_CHECKING:
    from bounded.games.symbolic.completion import Table

_FIRST_STEPS, _MOST_STEPS = 1_000, 300_000
_GROWTH = 4
_MOST_PLAYS = 25  # that are forbidden one by one before the window grows


class TooLarge(Exception):
    """The window cannot grow any further."""


class WindowView:
    def __init__(self, positions: Positions, sight: int, backwards: bool = False) -> None:
        """The machine reads the bits of the mask `sight`. Unless those are all, a refutation shows nothing."""
        self.positions, self._faults, self._most_steps = positions, 0, _FIRST_STEPS
        self.sight, self._direction = sight, -1 if backwards else 1
        self._problem: Problem | None = None

    @property
    def steps(self) -> int:
        return len(self._problem.steps) if self._problem else 0

    def problem(self) -> Problem:
        if self._problem is None:
            self._problem = self._problem_of(listed := self._explore())
            self._reads = [(node, self._keys(choice.observation & self.sight)) for node, choice in listed]
            self._plays = 0
        return self._problem

    def _explore(self) -> list[tuple[int, Choice]]:
        """Breadth first, and all that takes fewer faults before any that takes more."""
        self._nodes, listed, steps = Numbering(self.positions.starts), [], 0
        waiting, done = list[tuple[int, Choice]](), 0

        def take(node: int, choice: Choice) -> None:
            nonlocal steps
            listed.append((node, choice))
            for move in choice.moves:
                steps += len([self._nodes(target) for target in move.targets])

        for _ in range(self._faults + 1):
            allowed, waiting = waiting, []
            for pair in allowed:
                take(*pair)
            while done < len(self._nodes) and steps <= self._most_steps:
                for choice in self.positions.choices(self._nodes[done]):
                    if choice.is_fault:
                        waiting.append((done, choice))
                    else:
                        take(done, choice)
                done += 1
            self._is_cut = done < len(self._nodes)
            if self._is_cut or not waiting:
                break
        self._has_more_faults = bool(waiting)
        return listed

    def _problem_of(self, listed: list[tuple[int, Choice]]) -> Problem:
        sight, keys, outputs = self.sight, Numbering[int](), list[Numbering[int]]()
        self._keys, self._outputs = keys, outputs  # the observations by key, and for each key the outputs by guard
        edges: list[tuple[GuardedStep, int]] = []
        for node, (observation, moves, _) in listed:
            if (key := keys(observation & sight)) == len(outputs):
                outputs.append(Numbering())
            for chosen, traits, targets, _ in moves:
                spend(3 * len(targets))
                guard = outputs[key](chosen)
                edges += [(GuardedStep(node, self._nodes(target), key, guard, key, 0), traits) for target in targets]
        steps = [step for step, _ in edges]
        for node, (observation, moves, _) in listed:
            key, safe = keys(observation & sight), {move.outputs for move in moves}
            unsafe = (guard for guard, chosen in enumerate(outputs[key].items) if chosen not in safe)
            steps += [GuardedStep(node, DEAD, key, guard, key, 0) for guard in unsafe]
        copies, seen = Numbering[Any](range(len(self._nodes))), set()
        for pattern in self.positions.patterns:
            for cycle in _cycles(edges, pattern):
                if cycle not in seen:
                    seen.add(cycle)
                    steps += _copy(*cycle, lambda node, stage: copies((len(seen), node, stage)))
        weak_steps: dict[int, list[GuardedStep]] = {}
        for need in self.positions.needs:
            for node, own in self._hopes(listed, *need).items():
                first = copies((need, node))
                steps.append(GuardedStep(node, first, 0, ALWAYS, KEEP, OVERRIDE))
                weak_steps[first] = [
                    step._replace(source=first, target=DONE if step.target == DONE else copies((need, step.target)))
                    for step in own
                ]
        self._at = {number: self._nodes[each if type(each) is int else each[1]] for number, each in enumerate(copies)}
        self._needs = [(node, self.positions.needs.index(copies[node][0])) for node in weak_steps]
        choices = {key: list(range(len(each)))[:: self._direction] for key, each in enumerate(outputs)}
        return Problem(steps, list(range(len(self.positions.starts))), choices, weak_steps=weak_steps)

    def _hopes(self, listed: list[tuple[int, Choice]], owing: int, offering: int) -> dict[int, list[GuardedStep]]:
        """The weak steps of the nodes with the trait `owing`. One whose steps are not all known is an offer."""
        positions, taken = self.positions, {(node, choice.observation) for node, choice in listed}
        choices = {node: positions.choices(self._nodes[node]) for node, _ in listed}
        hopeful = {
            node: [(choice.observation, move) for choice in own for move in choice.moves if move.hoped]
            for node, own in choices.items()
        }
        owed = {
            node: moves
            for node, moves in hopeful.items()
            if moves and moves[0][1].traits & owing and self._nodes[node] not in positions.partial
            if all((node, observation) in taken for observation, _ in moves)
        }
        steps: dict[int, list[GuardedStep]] = {node: [] for node in owed}
        for node, moves in owed.items():
            for observation, move in moves:
                spend(3 * len(move.hoped))
                key = self._keys(observation & self.sight)
                ends = (DONE if move.traits & offering or to not in owed else to for to in map(self._nodes, move.hoped))
                guard = self._outputs[key](move.outputs)
                steps[node] += (GuardedStep(node, end, key, guard, key, 0) for end in dict.fromkeys(ends))
        return steps

    def loosen(self) -> bool:
        return False

    def complete(self, candidate: Candidate) -> Machine | None:
        checked = self.positions.checked
        if self._faults or not self._is_cut:  # all plays without a fault are inside
            sight, overridable = self.sight, checked.question.overridable
            draft = self.positions.completion.draft(self._table(candidate), list(bits_in(sight)), overridable)
            if (flaw := checked.flaw(draft.controller)) is None:
                return draft.machine()
            if self._plays < _MOST_PLAYS and not overridable and (flaw.steps or flaw.pattern):
                prefix, (stem, cycle) = checked.regions.example(draft.controller, flaw)
                if self._forbid([*prefix, *(stem if flaw.pattern else stem[:1])], cycle if flaw.pattern else []):
                    return None
        if self._is_cut and self._most_steps < _MOST_STEPS:
            self._most_steps *= _GROWTH
        elif self._has_more_faults and not self._is_cut:
            self._faults = 2 * self._faults or 1
        else:
            raise TooLarge
        self._problem = None
        return None

    def _forbid(self, stem: list[frozenset[int]], cycle: list[frozenset[int]]) -> bool:
        """Adds a play that no machine may have, if the tables cover it. Without a cycle, its last move is forbidden.
        That is far cheaper than a window with all the faults on the play."""
        problem, play, steps = self.problem(), [mask_of(point) for point in (*stem, *cycle)], []
        first = 1 + max(*problem.roots, *(max(step.source, step.target) for step in problem.steps), DEAD)
        for node, letter in enumerate(play, first):
            key = self._keys.numbers.get(letter & self.sight)
            guard = None if key is None else self._outputs[key].numbers.get(letter & self.positions.own)
            if key is None or guard is None or not self._lists_safe_moves(key, letter):
                return False
            self._at[node] = letter & self.positions.position_bits
            target = node + 1 if node + 1 < first + len(play) else first + len(stem) if cycle else DEAD
            steps.append(GuardedStep(node, target, key, guard, key, int(target != node + 1)))
        self._reads += [(step.source, step.move_key) for step in steps]
        self._problem = evolve(problem, steps=[*problem.steps, *steps], roots=[*problem.roots, first], continues=True)
        self._plays += 1
        return True

    def _lists_safe_moves(self, key: int, letter: int) -> bool:
        """The tables pick among the outputs that are safe somewhere in the window. Outside it, a machine may need
        another, and must not be refuted for lack of that."""
        positions = self.positions
        safe = positions.safe_outputs(letter & (positions.position_bits | positions.observed))
        return len(safe) <= MOST_OUTPUTS and all(outputs in self._outputs[key].numbers for outputs in safe)

    def _table(self, candidate: Candidate) -> Table:
        table: Table = []
        for state, nodes in enumerate(map(set, candidate.seen)):
            row = {}
            for key in dict.fromkeys(key for node, key in self._reads if node in nodes):
                chosen = next(
                    o for guard, o in enumerate(self._outputs[key].items) if candidate.moves[key, guard][state]
                )
                row[self._keys[key]] = chosen, candidate.update[key][state]
            spend(len(self._reads))
            table.append(row)
        return table

    def describe(self) -> dict[str, Any]:
        positions = Numbering[int]()
        window = {
            "nodes": [positions(self._at.get(node, 0)) for node in range(max(self._at) + 1)],
            "positions": as_texts(positions.items),
            "roots": self.problem().roots,
            "observations": as_texts(self._keys.items),
            "outputs": [as_texts(each.items) for each in self._outputs],
            "needs": self._needs,
        }
        return {"window": window}


def as_texts(points: Sequence[int]) -> list[str]:
    return [f"{point:x}" for point in points]


_Cycles = tuple[
    tuple[tuple[GuardedStep, tuple[bool, ...]], ...], int
]  # steps with the sets that they are in; how many sets


def _cycles(edges: list[tuple[GuardedStep, int]], pattern: LosingPattern) -> Iterator[_Cycles]:
    """The components in which the pattern can be followed."""
    spend(len(edges) / 4)
    lasting = [edge for edge in edges if edge[1] & pattern.lasting]
    successors: dict[int, list[int]] = {}
    for step, _ in lasting:
        successors.setdefault(step.source, []).append(step.target)
    component = components(successors, lambda node: successors.get(node, ()))
    inside: dict[int, list[tuple[GuardedStep, int]]] = {}
    for edge in lasting:
        if component[edge[0].source] == component[edge[0].target]:
            inside.setdefault(component[edge[0].source], []).append(edge)
    spend(2 * len(lasting))
    for members in inside.values():
        needed = [trait for trait in pattern.recurring if not all(traits & trait for _, traits in members)]
        if all(any(traits & trait for _, traits in members) for trait in needed):
            yield (
                tuple((step, tuple(bool(traits & trait) for trait in needed)) for step, traits in members),
                len(needed),
            )


def _copy(
    members: Sequence[tuple[GuardedStep, tuple[bool, ...]]], sets: int, node_of: Callable[[int, int], int]
) -> Iterator[GuardedStep]:
    """A copy that waits for each of the sets in turn, and loses if it gets through them again and again."""
    for source in dict.fromkeys(step.source for step, _ in members):
        yield GuardedStep(source, node_of(source, 0), 0, ALWAYS, KEEP, OVERRIDE)
    for step, inside in members:
        spend(3 * sets + 3)
        for stage in range(sets or 1):
            later = next((index for index in range(stage, sets) if not inside[index]), sets)
            target = node_of(step.target, later if later < sets else 0)
            yield step._replace(source=node_of(step.source, stage), target=target, colour=int(later == sets))
