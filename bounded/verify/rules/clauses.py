"""The rules that clauses may follow. Rules are only ever added, never changed.

They are sound together because one assignment satisfies them all. Take a machine that meets the goal, fill the gaps
in its tables, and number its states as `symmetry` or else `clique` asks; the other rules hold under every numbering.
Then let
- `update`, `move` and `output` be its tables, where `move` over signals says that a guard holds of the outputs;
- `seen` hold of the pairs of a node and a state that it reaches on the graph of `Demands`;
- `hope` hold where the listed weak steps give it a way to an offer, and `via` of the first step of a shortest one.
  Under `dependable` a way may also go on for ever, with an even largest recurring colour, and `via` picks one step at
  each pair so that all ways along them are such. A parity game of one player needs no more;
- `counter` and `follows` be as the family's rule describes, and `less` the comparisons of counters.
These carry their family's number, so two families never disagree on one.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bounded.base.kernels import Array, spans
from bounded.base.limits import MAX_COLOURS
from bounded.base.numbering import Numbering
from bounded.verify.explicit.graphs import Edges
from bounded.verify.rules.counting import check_counting
from bounded.verify.rules.demands import ALWAYS, DEAD, DONE, OVERRIDE, DemandedStep, Demands
from bounded.verify.rules.situations import pairs_apart, situation
from bounded.verify.witness import NO_LIMIT, integer, integers, require

Clauses = Iterator[list[int]]
NAMES = ("tables", "guards", "reach", "annotation", "distance", "cycle", "trap", "symmetry", "needs", "memoryless",
         "returns", "apart", "clique", "grace", "progress", "blocking", "counting")  # fmt: skip
_WIDEST = 32  # bits of a counter


class Rules:
    """Each public method takes a family's witness, checks it, and yields the clauses that it justifies."""

    names: tuple[str, ...] = NAMES

    def __init__(
        self,
        demands: Demands,
        size: int,
        steps: list[DemandedStep],
        weak_steps: dict[int, list[DemandedStep]],
        decisions: Any,
        variable: Callable[..., int],
    ) -> None:
        self.demands, self.states, self.steps, self.weak_steps = demands, range(size), steps, weak_steps
        self.decisions, self.var = decisions, variable

    def _unless(self, step: DemandedStep, state: int, later: int | None = None) -> list[int]:
        """Literals that are all false just if the machine takes the step from this state (to that one)."""
        literals = [] if step.guard == ALWAYS else [-self.var("move", state, step.move_key, step.guard)]
        return literals if later is None else [*literals, -self.var("update", state, step.update_key, later)]

    def _offer_demanded(self, node: int, state: int) -> list[int]:
        """Literals that are all false only where a way to an offer is demanded."""
        if self.demands.is_weak_everywhere:
            return [-self.var("seen", node, state)]
        require(node in self.demands.weak_roots and state == 0, "no offer is demanded there")
        return []

    def _less(
        self, family: int, width: int, low: tuple[int, int], high: tuple[int, int], strict: bool, unless: list[int]
    ) -> Clauses:
        """`holds[bit]` says that the comparison holds of the bits up to that one; the last is the most significant."""
        holds = [self.var("less", family, *low, *high, int(strict), bit) for bit in range(width)]
        yield [*unless, holds[-1]]
        for bit in range(width):
            small, large = (self.var("counter", family, *side, bit) for side in (low, high))
            yield [-holds[bit], -small, large]
            for differs in (-small, large):  # unless this bit decides, the lower ones must
                if bit:
                    yield [-holds[bit], differs, holds[bit - 1]]
                elif strict:
                    yield [-holds[bit], differs]

    def tables(self, _: int, witness: Any) -> Clauses:
        """A machine has exactly one next state for any key, and one move at any vertex, used or not."""
        for state in self.states:
            rows = [[self.var("update", state, key, later) for later in self.states] for key in witness["update_keys"]]
            for vertex in integers(witness["vertices"], 0, NO_LIMIT, "a vertex").tolist():
                rows.append([self.var("move", state, vertex, choice) for choice in self.demands.choices(vertex)])
            for row in rows:
                yield row
                yield from ([-a, -b] for a, b in itertools.combinations(row, 2))

    def guards(self, _: int, witness: Any) -> Clauses:
        """Defines `move` by its diagram. In a game that variable has another meaning."""
        self.demands.require_guards()
        for (key, guard), state in itertools.product(witness["guards"], self.states):
            integer(guard, 2, len(self.decisions) + 2, "a guard")
            index, low, high = self.decisions[guard - 2]
            own, bit = self.var("move", state, key, guard), self.var("output", state, key, index)
            for branch, unless in ((low, bit), (high, -bit)):
                if branch < 2:
                    yield [unless, own if branch else -own]
                else:
                    below = self.var("move", state, key, branch)
                    yield from ([unless, -own, below], [unless, own, -below])

    def reach(self, _: int, __: Any) -> Clauses:
        """What is seen is the end of a prefix in scope, so the machine takes no forbidden step from there."""
        yield from ([self.var("seen", root, 0)] for root in self.demands.roots)
        for step, state in itertools.product(self.steps, self.states):
            unseen = -self.var("seen", step.source, state)
            if step.target == DEAD:
                yield [unseen, *self._unless(step, state)]
            else:
                yield from (
                    [unseen, *self._unless(step, state, to), self.var("seen", step.target, to)] for to in self.states
                )

    def _plays(self, numbers: Any) -> list[DemandedStep]:
        """Some steps, at least one, that the machine itself may take."""
        steps = [self.steps[number] for number in integers(numbers, 0, len(self.steps), "a step's number").tolist()]
        require(steps, "a rule has no steps")
        require(all(step.colour != OVERRIDE and step.target != DEAD for step in steps), "a step is on no play")
        return steps

    def annotation(self, family: int, witness: Any) -> Clauses:
        """A pair's counter is the largest number of top-coloured steps on a path of seen pairs to it. No such path
        leaves a pair by a top step twice, or it would hold a losing cycle. So `most` is enough."""
        steps, width = self._plays(witness["steps"]), integer(witness["width"], 1, _WIDEST + 1, "a width")
        top = max(step.colour for step in steps)
        most = len({step.source for step in steps if step.colour == top}) * len(self.states)
        require(top % 2 == 1 and most.bit_length() <= width, "an annotation asks too much")
        for step, state, later in itertools.product(steps, self.states, self.states):
            unless = [-self.var("seen", step.source, state), *self._unless(step, state, later)]
            yield from self._less(family, width, (step.source, state), (step.target, later), step.colour == top, unless)

    def returns(self, family: int, witness: Any) -> Clauses:
        """`follows` holds of a seen pair and each pair that the listed steps reach after a top-coloured one from it.
        The top colour is odd, so a pair that followed itself would lie on a losing cycle."""
        steps = self._plays(witness["steps"])
        top = max(step.colour for step in steps)
        require(top % 2 == 1, "returns are forbidden that lose nothing")
        for anchor in itertools.product({step.source for step in steps if step.colour == top}, self.states):
            yield [-self.var("follows", family, *anchor, *anchor)]
            for step, state, later in itertools.product(steps, self.states, self.states):
                then = [*self._unless(step, state, later), self.var("follows", family, *anchor, step.target, later)]
                yield [-self.var("follows", family, *anchor, step.source, state), *then]
                if (step.source, state) == anchor and step.colour == top:
                    yield [-self.var("seen", *anchor), *then]

    def _require_cycles(self, count: bool) -> None:
        require((self.demands.weak_colours is not None) == count, "a rule is for the weak condition of another goal")

    def _distance_width(self, witness: Any) -> int:
        width = integer(witness["width"], 0, _WIDEST + 1, "a width")
        require((len(self.weak_steps) * len(self.states)).bit_length() <= width, "a distance is too narrow")
        return width

    def _picked_steps(self) -> Clauses:
        for (node, steps), state in itertools.product(self.weak_steps.items(), self.states):
            pending = self.var("hope", node, state)
            if self.demands.is_weak_everywhere or (node in self.demands.weak_roots and state == 0):
                yield [*self._offer_demanded(node, state), pending]
            via = [self.var("via", node, state, index) for index in range(len(steps))]
            yield [-pending, *via]
            for step, chosen in zip(steps, via):
                yield from ([-chosen, -literal] for literal in self._unless(step, state))
                for later in self.states if step.target != DONE else ():
                    yield [-chosen, self._unless(step, state, later)[-1], self.var("hope", step.target, later)]

    def _descent(self, family: int, width: int, colour: int | None) -> Clauses:
        """Along the picked steps up to a colour, and strictly along those of it; without one, strictly along all."""
        for (node, steps), state, later in itertools.product(self.weak_steps.items(), self.states, self.states):
            for index, step in enumerate(steps):
                if step.target != DONE and (colour is None or step.colour <= colour):
                    unless = [-self.var("via", node, state, index), self._unless(step, state, later)[-1]]
                    strict = colour in (None, step.colour)
                    yield from self._less(family, width, (step.target, later), (node, state), strict, unless)

    def distance(self, family: int, witness: Any) -> Clauses:
        """A pair's counter is the length of its shortest way to an offer, which passes no pair twice."""
        self._require_cycles(False)
        width = self._distance_width(witness)
        yield from self._picked_steps()
        yield from self._descent(family, width, None)

    def grace(self, _: int, __: Any) -> Clauses:
        """From each seen pair a play attains the prospect, and so takes a weak step to a pair with such a play."""
        self._require_cycles(True)
        return self._picked_steps()

    def progress(self, family: int, witness: Any) -> Clauses:
        """A pair's counter is the number of picked steps of this odd colour that follow it, before one of a larger
        colour. No pair has two of them, or the colour would be the largest on a cycle."""
        self._require_cycles(True)
        colour = integer(witness["colour"], 1, NO_LIMIT, "a colour")
        require(colour % 2 == 1, "progress is asked where a cycle would do")
        return self._descent(family, self._distance_width(witness), colour)

    def cycle(self, _: int, witness: Any) -> Clauses:
        """The steps and the states both close up, so a machine that took them once would take them for ever."""
        steps = self._plays(witness["steps"])
        states = integers(witness["states"], 0, len(self.states), "a state").tolist()
        closed = all(step.target == after.source for step, after in zip(steps, steps[1:] + steps[:1]))
        require(closed and max(step.colour for step in steps) % 2 == 1, "a cycle is not a losing one")
        taken = zip(steps, states, states[1:] + states[:1], strict=True)
        yield [-self.var("seen", steps[0].source, states[0]), *(lit for link in taken for lit in self._unless(*link))]

    def trap(self, _: int, witness: Any) -> Clauses:
        """Each position lists, for each of its weak steps, the next state, or -1 where the machine declines.
        A machine that did all that would never reach an offer from the first position, where one is demanded."""
        self._require_cycles(False)
        yield self._trap(witness["positions"])

    def blocking(self, _: int, witness: Any) -> Clauses:
        """As `trap`, and no cycle of the steps taken has an even largest colour. So no play attains the prospect."""
        self._require_cycles(True)
        clause, pairs = self._trap(witness["positions"]), Numbering[tuple[int, int]]()
        taken = sorted(
            (pairs((node, state)), pairs((step.target, later)), step.colour)
            for node, state, laters in witness["positions"]
            for step, later in zip(self.weak_steps[node], laters)
            if later >= 0
        )
        sources, targets, colours = integers(taken, 0, 4 * MAX_COLOURS + len(pairs), "a weak step", columns=3).T
        require(not Edges(len(pairs), sources, targets).decisive(colours, 0), "a trap has a cycle that would do")
        yield clause

    def _trap(self, positions: Any) -> list[int]:
        require(positions, "a trap has no position")
        for node, state, _ in positions:
            require(node in self.weak_steps, "a trap holds a node without its hopes")
            integer(state, 0, len(self.states), "a state")
        inside = {(node, state) for node, state, _ in positions}
        clause = self._offer_demanded(*positions[0][:2])
        for node, state, laters in positions:
            for step, later in zip(self.weak_steps[node], laters, strict=True):
                if integer(later, -1, len(self.states), "a state") >= 0:
                    require((step.target, later) in inside, "a trap has a way out")
                    clause.append(self._unless(step, state, later)[-1])
                else:
                    require(step.guard != ALWAYS, "a trap has a way out")
                    clause.append(-self._unless(step, state)[0])
        return clause

    def symmetry(self, _: int, witness: Any) -> Clauses:
        """States are numbered in the order in which a breadth-first search over these keys meets them, starting anew
        where it runs dry. A state two or more ahead of the current one is then met after the one before it."""
        return self._in_order_of_first_use(witness["update_keys"], 0)

    def _in_order_of_first_use(self, keys: Any, last_fixed: int) -> Clauses:
        """The search starts with all the states whose numbers are fixed in its queue."""
        cells = list(itertools.product(self.states, keys))
        for index, (state, key) in enumerate(cells):
            for later in self.states[max(state, last_fixed) + 2 :]:
                yield [
                    -self.var("update", state, key, later),
                    *(self.var("update", *cell, later - 1) for cell in cells[:index]),
                ]

    def apart(self, _: int, witness: Any) -> Clauses:
        """The opponent's strategy beats a machine that is in one state at both nodes of a pair."""
        for pair, state in itertools.product(pairs_apart(self.demands, witness["pairs"]), self.states):
            yield [-self.var("seen", node, state) for node in pair]

    def clique(self, _: int, witness: Any) -> Clauses:
        """Every machine meets each situation, and no two in one state. So take one such state for each. Unless it is
        the initial one, the i-th gets the number i, as far as there are numbers; a number that is so left over goes to
        any other state. The remaining states are numbered as in `symmetry`."""
        situations = [situation(self.demands, each) for each in witness["situations"]]
        apart = set(pairs_apart(self.demands, witness["pairs"]))
        for first, second in itertools.combinations(situations, 2):
            between = itertools.product(first, second)
            require(all(pair in apart or pair[::-1] in apart for pair in between), "two situations may share a state")
        if len(situations) > len(self.states):
            yield []
        pins = list(zip(self.states[1:], situations))
        for state, nodes in pins:
            yield [self.var("seen", node, either) for node in nodes for either in (0, state)]
        yield from self._in_order_of_first_use(witness["update_keys"], len(pins))

    def needs(self, _: int, witness: Any) -> Clauses:
        """For each set of successors of one vertex, the opponent wins unless some state moves into that set.
        A state has one move there, so disjoint sets need a state each."""
        product, vertex = self.demands.product, integer(witness["vertex"], 0, NO_LIMIT, "a vertex")
        there = product.place[product.edges.sources] == vertex
        sets = [set(integers(need["successors"], 0, NO_LIMIT, "a vertex").tolist()) for need in witness["needs"]]
        for need, successors in zip(witness["needs"], sets):
            self._check_defeat(need, there & np.isin(product.place[product.edges.targets], list(successors)))
            yield [self.var("move", state, vertex, to) for state in self.states for to in successors]
        if len(sets) > len(self.states) and sum(map(len, sets)) == len(set().union(*sets)):
            yield []

    def counting(self, _: int, witness: Any) -> Clauses:
        check_counting(self.demands, len(self.states), witness)
        yield []

    def memoryless(self, _: int, witness: Any) -> Clauses:
        """With one state, a move that is forbidden after some prefix is never made. Then the opponent wins."""
        demands, edges, place = self.demands, self.demands.product.edges, self.demands.product.place
        require(len(self.states) == 1 and demands.question.overridable, "the machine may tell these prefixes apart")
        move = place[edges.sources].astype(np.int64) * 2**31 + place[edges.targets]
        self._check_defeat(witness, np.isin(move, move[demands.targets[: len(move)] == DEAD]))
        yield []

    def _check_defeat(self, strategy: Any, barred: Array) -> None:
        """The opponent's `moves` on `nodes` win from the first of them, if the player takes no barred edge."""
        demands, product = self.demands, self.demands.product
        demands.arena()
        nodes = integers(strategy["nodes"], 0, len(demands.colours), "a node")
        moves = integers(strategy["moves"], -1, demands.size, "a move")
        # There is a start, and each node has one entry.
        well_formed = len(nodes) > 0 and len(moves) == len(nodes) == len(np.unique(nodes))
        require(well_formed, "the opponent's strategy is malformed")
        require(demands.is_given(int(nodes[0])), "the opponent's strategy starts where the machine need not win")
        copy, plain = np.divmod(nodes, demands.size)
        degrees, own = np.diff(product.offsets)[plain], product.mine[plain]
        at, edges = np.repeat(np.arange(len(nodes)), degrees), spans(product.offsets[plain], degrees)
        used = np.where(own[at], ~barred[edges], moves[at] == product.edges.targets[edges])
        # The opponent is never stuck. The player may be: then he has only barred edges, and takes one.
        require((own | (np.bincount(at[used], minlength=len(nodes)) > 0)).all(), "the opponent has no legal move")
        target = demands.targets[edges + copy[at] * len(barred)]
        number = np.full(len(demands.colours), -1)
        number[nodes] = np.arange(len(nodes))
        plays = Edges(len(nodes), at, number[target])[used & (target != DEAD)]
        # Each play takes a forbidden step, or stays among the listed nodes and misses its threshold.
        wins = (plays.targets >= 0).all() and not plays.decisive(demands.colours[nodes][plays.sources], 0)
        require(wins, "the player can do without the moves that he is said to need")
