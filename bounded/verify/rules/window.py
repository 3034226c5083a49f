"""The steps of a refutation on a *window*: some positions of a symbolic game, whose regions are known to be exact.

Each node stands for a position, and several may stand for one. A machine that is seen at a node can be at its position
in that state, on a play of its own. A key stands for an observation, and its guards for the outputs that are listed
for it. Wherever a node has a step, those include all that are safe. So a correct machine picks one of them wherever
that matters, and in its other states any one can stand in.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from bounded.base.components import components
from bounded.base.kernels import ints
from bounded.bdd.points import Evaluator, mask_of
from bounded.product.controller import Controller
from bounded.product.ladder import Rung
from bounded.specs.arena import Arena
from bounded.specs.question import Question
from bounded.verify.explicit.graphs import Edges
from bounded.verify.rules.clauses import Clauses, Rules
from bounded.verify.rules.demands import ALWAYS, DEAD, DONE, OVERRIDE, DemandedStep, Demands, Reply
from bounded.verify.rules.pumping import has_periodic_choice
from bounded.verify.symbolic.regions import LadderChecker
from bounded.verify.witness import NO_LIMIT, Rejected, integer, integers, require

_MOST_CHOICES = 4_096  # of either player at one position
_AT_ONCE = (0, ALWAYS, -1, OVERRIDE)  # the keys, guard and colour of a step that takes no time


def rungs_to_defend(regions: LadderChecker, question: Question) -> list[Rung]:
    """Those up to the highest that is demanded; none if the claim about the machine has covered them."""
    demanded = regions.demanded(question)
    lost = regions.rungs[: regions.rungs.index(demanded[-1]) + 1] if demanded else []
    return lost if len(lost) > len(regions.unreached(question)) else []


def check_exact(regions: LadderChecker, question: Question, player: Controller, opponent: Controller | None) -> None:
    """Establishes that the demanded rungs can be kept wherever they are said to, and nowhere else. One machine shows
    that only on its own plays. Elsewhere, a region that is too large or too small would ask too much of another."""
    regions.check_total(player)
    flaws = regions.flaws(player, regions.demanded(question), question.goal.adapts)
    require(next(flaws, None) is None, "the player's strategy does not get all that is claimed")
    if lost := rungs_to_defend(regions, question):
        if opponent is None:
            raise Rejected("the opponent's strategy is missing")
        regions.check_opponent(opponent, lost)


class WindowRules(Rules):
    names = ("tables", "reach", "annotation", "returns", "cycle", "distance", "trap", "symmetry", "pumping")
    demands: "WindowDemands"

    def pumping(self, _: int, witness: Any) -> Clauses:
        safe = self.demands.safe_while_held(witness["stages"], witness["held"])
        require(not has_periodic_choice(safe, len(self.states)), "the states are enough to measure the time")
        yield []

    def reach(self, family: int, witness: Any) -> Clauses:
        """A step that takes no time keeps the state. So its update key stands for the identity."""
        yield from super().reach(family, witness)
        for step in self.steps:
            for state in self.states if step.colour == OVERRIDE else ():
                yield [-self.var("seen", step.source, state), self.var("seen", step.target, state)]


def _points(texts: Any, variables: int, what: str) -> list[int]:
    """Each is a hexadecimal number whose bit n is variable n. Establishes that only these variables are set."""
    require(type(texts) is list, f"{what} has the wrong shape")
    points = [int(text, 16) for text in texts]
    require(all(point >= 0 and not point & ~variables for point in points), f"{what} is out of range")
    return points


class WindowDemands(Demands):
    def __init__(self, regions: LadderChecker, question: Question, window: Any) -> None:
        """Establishes that the roots are at the start."""
        self.question, self._regions, self._evaluator = question, regions, Evaluator()
        self.is_weak_everywhere, self.weak_roots, self.weak_colours = True, [], None
        product, rungs = regions.product, regions.demanded(question)
        self._own, self._position = mask_of(product.own_bits), mask_of(product.next)
        self._observed = mask_of(range(len(product.plant.order))) & ~self._own
        self._late, self._next_inputs = mask_of(product.other_bits), mask_of(product.next_bits)
        self._early = [(1 << bit, 1 << later) for bit, later in zip(sorted(product.layout.early), product.next_bits)]

        positions = _points(window["positions"], self._position, "a position")
        self._at = [positions[index] for index in integers(window["nodes"], 0, len(positions), "a position").tolist()]
        self._observations = _points(window["observations"], self._observed, "an observation")
        self._outputs = [_points(row, self._own, "an output") for row in window["outputs"]]
        require(len(self._outputs) == len(self._observations), "an observation has no outputs")
        require(all(0 < len(row) == len(set(row)) for row in self._outputs), "the outputs are no choice")
        self.roots = integers(window["roots"], 0, len(self._at), "a root").tolist()
        self._need = dict(integers(window["needs"], 0, NO_LIMIT, "a need", columns=2).tolist())
        self.awaiting = np.isin(np.arange(len(self._at)), list(self._need))

        # With a letter that is not safe, a machine leaves the physics, drops a rung, or makes a move that is not left.
        unsafe = product.manager.any_of(regions.dropping(rung, question.goal.adapts) for rung in rungs)
        unsafe |= product.manager.any_of(letters for letters, _ in regions.forbidden())
        unsafe = unsafe.forall(product.next_inputs) & product.environment.exists(product.next_inputs)
        root = self._evaluator.root
        self._safe, self._allowed = root(product.allowed & ~unsafe), root(product.allowed)
        self._offered, self._environment = root(product.offered), root(product.environment)
        self._next = [(root(function), 1 << bit) for bit, function in product.next.items()]
        self._losing = [
            (root(among & lasting), list(map(root, recurring)))
            for _, among, (lasting, recurring) in regions.losing_patterns(rungs)
        ]
        start = root(product.start)
        require(all(self._holds(start, self._at[node]) for node in self.roots), "a root is not at the start")

    def _holds(self, root: int, point: int) -> bool:
        return bool(self._evaluator.values([(root, 1)], point))

    def _all(self, root: int, point: int, free: int) -> list[int]:
        models = self._evaluator.models(root, point, free, _MOST_CHOICES)
        require(len(models) <= _MOST_CHOICES, "a position has too many steps")
        return models

    def choices(self, key: int) -> Sequence[int]:
        return range(len(self._outputs[integer(key, 0, len(self._outputs), "a key")]))

    def _half_step(self, step: DemandedStep) -> tuple[int, int]:
        """The position with the observation, and the outputs. Establishes that the opponent can bring that about."""
        position = self._at[integer(step.source, 0, len(self._at), "a node")]
        require(step.update_key == step.move_key and step.guard in self.choices(step.move_key), "a key is malformed")
        observation = self._observations[step.move_key]
        is_possible = position & self._observed == observation & self._position
        require(is_possible and self._holds(self._offered, position | observation), "the opponent has no such move")
        return position | observation, self._outputs[step.move_key][step.guard]

    def check_steps(self, _: Any, steps: Sequence[DemandedStep], weak_steps: dict[int, list[DemandedStep]]) -> None:
        plays: list[tuple[DemandedStep, int]] = []
        safe: dict[tuple[int, int], set[int]] = {}
        for step in steps:
            require(0 <= step.source < len(self._at) and step.target < len(self._at), "a node is out of range")
            if step[2:] == _AT_ONCE:
                require(step.target != DEAD and self._at[step.target] == self._at[step.source], "a step takes time")
                continue
            posed, outputs = self._half_step(step)
            if (posed, step.move_key) not in safe:
                safe[posed, step.move_key] = found = set(self._all(self._safe, posed, self._own))
                require(found and found.issubset(self._outputs[step.move_key]), "a safe move is left out")
            if step.target == DEAD:
                require(outputs not in safe[posed, step.move_key], "a safe move is forbidden")
                continue
            whole = self._step_to(posed | outputs, self._at[step.target])
            if whole is None or step.colour not in (0, 1):
                raise Rejected("a step is not one of the game")
            plays.append((step, whole))
        self._check_cycles(plays)
        if weak_steps:
            self._check_weak_steps(weak_steps)

    def _check_cycles(self, plays: list[tuple[DemandedStep, int]]) -> None:
        """Establishes that each closed walk with the colour 1 loses: all of its component keeps to one losing pattern,
        and no such walk avoids a set that must recur."""
        successors: dict[int, list[int]] = {}
        for step, _ in plays:
            successors.setdefault(step.source, []).append(step.target)
        component = components(successors, lambda node: successors.get(node, ()))
        inside: dict[int, list[tuple[DemandedStep, int]]] = {}
        for step, whole in sorted(plays):
            if component[step.source] == component[step.target]:
                inside.setdefault(component[step.source], []).append((step, whole))
        for members in inside.values():
            if any(step.colour for step, _ in members):
                require(
                    any(self._follows(members, *pattern) for pattern in self._losing), "a cycle is not a losing one"
                )

    def _follows(self, members: list[tuple[DemandedStep, int]], lasting: int, recurring: list[int]) -> bool:
        if not all(self._holds(lasting, whole) for _, whole in members):
            return False
        sources, targets, colours = ints([(step.source, step.target, step.colour) for step, _ in members]).T
        nodes = np.unique(sources)
        edges = Edges(len(nodes), np.searchsorted(nodes, sources), np.searchsorted(nodes, targets))
        avoiding = (np.array([not self._holds(steps, whole) for _, whole in members]) for steps in recurring)
        return not any(edges[kept].decisive(colours[kept], 1) for kept in avoiding)

    def _check_weak_steps(self, weak_steps: dict[int, list[DemandedStep]]) -> None:
        """A gracious machine has a way of helping steps to a letter of each need. Establishes that the listed steps
        follow every such way, until it gets there or counts as arriving."""
        root, (helping, needs) = self._evaluator.root, self._regions.hopes()
        helps, roots = root(helping), [(root(owing), root(offering)) for owing, offering in needs]
        for node, listed in weak_steps.items():
            owing, offering = roots[integer(self._need[node], 0, len(roots), "a need")]
            require(self._holds(owing, self._at[node]), "an offer is demanded where none is awaited")
            ways: set[tuple[int, int | None]] = set()
            for step in listed:
                is_same_need = step.target == DONE or self._need[step.target] == self._need[node]
                require(step.source == node and is_same_need, "a weak step is malformed")
                posed, outputs = self._half_step(step)
                ways.add((posed | outputs, None if step.target == DONE else self._at[step.target]))
            for letter, whole in self._steps_from(self._at[node]):
                if self._holds(helps, whole) and (letter, None) not in ways:
                    goes_on = (letter, self._evaluator.values(self._next, whole)) in ways
                    require(goes_on and not self._holds(offering, whole), "a way to an offer is left out")

    def _steps_from(self, position: int) -> Iterable[tuple[int, int]]:
        """Each safe letter, and the same with each choice of the next inputs."""
        for inputs in self._all(self._offered, position, self._late):
            for outputs in self._all(self._safe, position | inputs, self._own):
                letter = position | inputs | outputs
                yield from (
                    (letter, letter | later) for later in self._all(self._environment, letter, self._next_inputs)
                )

    def safe_while_held(self, stages: Any, held: Any) -> list[set[int]]:
        """Establishes that the opponent can keep every correct machine to the nodes of each stage in turn, and that
        all look alike from the stage `held` on. Gives the outputs that are safe somewhere in each of those."""
        nodes = [integers(listed, 0, len(self._at), "a node").tolist() for _, listed in stages]
        inputs = _points([text for text, _ in stages], self._late, "an input")
        integer(held, 0, len(nodes), "a stage")
        require(set(nodes[0]) & set(self.roots), "the stages do not begin at the start")
        positions, safe = [{self._at[node] for node in stage} for stage in nodes], []
        for stage, chosen, later in zip(positions, inputs, [*positions[1:], None]):
            safe.append(set[int]())
            for posed in (position | chosen for position in stage):
                outputs = self._all(self._safe, posed, self._own)
                require(outputs and self._holds(self._offered, posed), "the opponent has no such move")
                safe[-1].update(outputs)
                stays = later is None or all(self._can_lead(posed | each, later) for each in outputs)
                require(stays, "a reply escapes the opponent's strategy")
        seen = {
            (at | chosen) & self._observed for stage, chosen in zip(positions[held:], inputs[held:]) for at in stage
        }
        require(len(seen) == 1, "the observation changes")
        return safe[held:]

    def _can_lead(self, letter: int, targets: Iterable[int]) -> bool:
        return any(self._step_to(letter, target) is not None for target in targets)

    def _step_to(self, letter: int, target: int) -> int | None:
        """The letter with the next inputs, if the physics let it lead there."""
        whole = letter | sum(later for bit, later in self._early if target & bit)
        is_lawful = self._holds(self._allowed, whole) and self._holds(self._environment, whole)
        return whole if is_lawful and self._evaluator.values(self._next, whole) == target else None

    def replies(self, nodes: Sequence[int], challenge: Any) -> Iterator[Reply]:
        raise Rejected("a window has no challenges")

    def arena(self) -> Arena:
        raise Rejected("only a game has vertices")

    def require_guards(self) -> None:
        raise Rejected("a window has no guards")
