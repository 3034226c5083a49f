"""Checks what a witness claims for the goal `dependable`, and derives the moves that are left.

Why the claims are right. They are taken in the goal's order, each on the moves that the ones before it have left.

None is too good. No edge of the opponent loses anything that is claimed, and no move that is left does. One strategy of
the player is given from every node, makes only such moves, is gracious by the definition, and has no losing cycle.

None is too modest. For each, a *defeat* of the opponent lets no play gain on the claim. It ends where the claim has
got worse, or is the same only by one more fault or violation, from where it holds by induction. At a position that is
no mark, the opponent follows any helping edge that the player names. A gracious player could name a play that attains
the prospect, anew after each mark. He would then meet the threshold, and either pass marks for ever or have the
assumptions accepted. A defeat has no such cycle.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from bounded.base.kernels import Array, spans
from bounded.base.unfolding import Unfolding
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, NO_MARGIN, UNBOUNDED
from bounded.specs.objective import NOMINAL
from bounded.specs.watched import ANY_VIOLATION, HOLDING, NO_BOUND, RECOVERING, violation_keys, watched_assumptions
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.margins import recovery_colours
from bounded.verify.explicit.product import Product
from bounded.verify.explicit.prospects import HOLD, NEVER, preferred, prospects
from bounded.verify.witness import DependableWitness, require

_Part = TypeVar("_Part")


class Narrowing(NamedTuple):
    kept: Array  # a mask of edges
    reason: Callable[[int, int], str]  # why a move between two nodes is not


class Doubt(NamedTuple):
    """An obliging game that the player is shown to lose from the whole region. A positive gain would win it."""

    subject: str
    region: Array
    gain: Array
    colours: Array
    allowed: Array


class Obligations:
    """`plain` is the exact value on the plain chain. `left` is a mask of edges, with all those of the opponent."""

    def __init__(self, product: Product, plain: Array, claims: DependableWitness) -> None:
        self.product, self.edges, self._plain = product, product.edges, plain
        edges, colours, objective = product.edges, product.colours, product.spec.objective
        needed = {FAULTS, ANY_VIOLATION, *watched_assumptions(product.spec), *range(objective.top + 1)}
        require(needed <= colours.keys() and (HOLDING in colours) == (RECOVERING in colours), "an automaton is missing")
        arrays = [claims.value, claims.margin, *claims.bounds, *claims.regions]
        require(all(array.shape == plain.shape for array in arrays), "a claim has the wrong size")
        self.value, self.margin, self.nominal = claims.value, claims.margin, objective.rank_of(NOMINAL)
        self.owed = self.value >= self.nominal  # elsewhere only `hard:` is
        self.narrowings: list[Narrowing] = []
        self.doubts: list[Doubt] = []
        self._own, self._is_fault = product.mine[edges.sources], colours[FAULTS] == 1
        self._defeats = iter(claims.defeats)

        safe = plain >= self.nominal - 1
        self.prospect = prospects(edges[safe[edges.sources] & safe[edges.targets]], colours)
        before, after = self.prospect[edges.sources], self.prospect[edges.targets]
        self.helps = (before == NEVER) | (after + (after != HOLD) * self._is_fault[edges.targets] <= before)
        self.weak_colours = np.zeros(edges.size, dtype=np.int16)
        if HOLDING in colours:
            self.weak_colours += np.where(self.prospect == HOLD, colours[HOLDING], colours[RECOVERING])
            self.weak_colours[self.prospect == NEVER] = 0
        self.left = self.helps | ~self._own

        self._check_value_and_margin()
        self._check_bounds(iter(claims.bounds))
        self._check_preferences(iter(claims.regions))
        self._check_intermittent()
        self._check_strategy(claims.strategy)

    def _narrow(self, kept: Array, reason: Callable[[int, int], str]) -> None:
        require(kept[~self._own].all(), "the opponent can take away what is claimed")
        self.left = self.left & kept
        self.narrowings.append(Narrowing(kept, reason))

    def _check_value_and_margin(self) -> None:
        value, margin, nominal, plain, colours = (
            self.value,
            self.margin,
            self.nominal,
            self._plain,
            self.product.colours,
        )
        sources, targets, objective = self.edges.sources, self.edges.targets, self.product.spec.objective
        fitting = np.where(self.owed, value <= plain, value == np.minimum(plain, nominal - 1))
        require(fitting.all(), "a value contradicts the plain chain")
        most = self.edges.size if nominal < objective.top else NO_MARGIN
        fixed = margin == np.where(self.owed, UNBOUNDED, BELOW_NOMINAL)
        plausible = np.where(value == nominal, (margin >= NO_MARGIN) & (margin <= most), fixed)
        require(plausible.all(), "a margin contradicts the value")
        self._check_lost(self.owed, plain >= nominal, colours[nominal], self.left, "the value 'nominal'")
        self._colours = np.where(self.owed, colours[nominal], colours[nominal - 1] * (value > 0))  # up to `transient`
        to_fault = self._is_fault[targets]
        if nominal < objective.top:
            gain = np.sign(2 * (margin[targets].astype(np.int64) - margin[sources]) + to_fault)
            self._check_defeat(value == nominal, gain, colours[nominal + 1], self.left, "a margin")
            self._colours = np.where(value > nominal, colours[nominal + 1], self._colours)
        self.left = self.left | ~self.owed[sources]
        names = objective.rank_names()
        self._narrow(
            value[targets] >= np.minimum(value[sources], nominal),
            lambda source, _: f"this move gives up the value {names[min(value[source], nominal)]}",
        )
        self._narrow(
            (margin[sources] < 0) | (margin[targets] + to_fault >= margin[sources]),
            lambda *_: "this move gives up some of the margin",
        )
        self.colours = self._with_margins(self._colours)

    def _with_margins(self, colours: Array) -> Array:
        has_margins = self.nominal < self.product.spec.objective.top
        return recovery_colours(self.product, self.value, self.margin, colours) if has_margins else colours

    def _check_bounds(self, bounds: Iterator[Array]) -> None:
        """All guarantees may be counted as one if none need ever be violated: each would then leave the same moves."""
        spec, keys = self.product.spec, violation_keys(self.product.spec)
        names = [f"'{spec.show_formula(each.written)}'" for each in spec.objective.invariant_guarantees]
        if all(key in self.product.colours for key in keys):
            for key, name in zip(keys, names):
                self._check_bound(_following(bounds), key, name)
            return
        bound = _following(bounds)
        self._check_bound(bound, ANY_VIOLATION, "an invariant guarantee")
        moves = self.edges[self.left & self._own & self.owed[self.edges.sources]]
        is_needless = not bound.any() and not self.product.colours[ANY_VIOLATION][moves.targets].any()
        require(is_needless, "the guarantees must be counted one by one")

    def _check_bound(self, bound: Array, key: int, name: str) -> None:
        sources, targets = self.edges.sources, self.edges.targets
        plausible = (bound == 0) | (self.owed & ((bound == NO_BOUND) | ((bound > 0) & (bound <= self.edges.size))))
        require(plausible.all(), "a bound on violations is out of range")
        violates, to_fault = self.product.colours[key] == 1, self._is_fault[targets]
        cost = np.minimum(bound.astype(np.int64) + violates, NO_BOUND)
        gain = np.where(to_fault, 1, np.sign(2 * (bound[sources] - cost[targets]) - violates[targets]))
        self._check_defeat(bound > 0, gain, self.colours, self.left, "a bound on violations")
        among_faults = self.edges.cheapest(cost[targets], self.left & to_fault)
        kept = np.where(to_fault, among_faults | ~self._own, cost[targets] <= bound[sources])

        def reason(source: int, target: int) -> str:
            least = bound[source]
            if self._is_fault[target]:
                least = cost[targets[among_faults & (sources == source)]].min()
            return (
                f"without a further fault, this move lets {name} be violated at {_steps(cost[target])}, "
                f"and the best one at {_steps(least)}"
            )

        self._narrow(kept | ~self.owed[sources], reason)

    def _check_preferences(self, regions: Iterator[Array]) -> None:
        """From the first that does not fit, none is demanded."""
        sources, targets, roots = self.edges.sources, self.edges.targets, self.product.roots
        for index, preference in enumerate(self.product.spec.preferences):
            region, moves = _following(regions) & self.owed, preferred(self.product, self.left, index)
            self._check_lost(region, self.owed, self.colours, moves, "a preference")
            if (self.owed & ~region)[roots].any():
                return
            reason = f"another move does more for the preference '{preference.text}'"
            self._narrow((moves & region[targets]) | ~region[sources], _constantly(reason))

    def _check_intermittent(self) -> None:
        rank, value = self.nominal + 2, self.value
        if rank <= self.product.spec.objective.top:
            won, colours = value == rank, self.product.colours[rank]
            self._check_lost(won, (value > self.nominal) & (self._plain >= rank), colours, self.left, "the top value")
            reason = _constantly("this move gives up the value intermittent")
            self._narrow(won[self.edges.targets] | ~won[self.edges.sources], reason)
            self.colours = self._with_margins(np.where(won, colours, self._colours))

    def _check_lost(self, won: Array, among: Array, colours: Array, allowed: Array, claim: str) -> None:
        """Of some nodes, outside which the player is known to lose, he wins no more than is claimed."""
        gain = np.where(won, 1, np.where(among, 0, -1))[self.edges.targets]
        self._check_defeat(among & ~won, gain, colours, allowed, claim)

    def _unfolded(self, strategy: Unfolding, region: Array, what: str) -> tuple[Edges, Array, Array, Array]:
        """Establishes that it has positions for just these nodes, and follows edges of the game. Gives its plays, and
        for each edge from each position's node: the position, the edge, and whether a play takes it."""
        nodes, offsets, size = strategy.nodes, self.product.offsets, self.edges.size
        fits = strategy.sources.shape == strategy.targets.shape and strategy.marks.shape == nodes.shape
        last = max(strategy.sources.max(initial=-1), strategy.targets.max(initial=-1))
        require(fits and last < len(nodes), f"{what} is malformed")
        require(np.array_equal(self.edges.marking(nodes), region), f"{what} does not cover its nodes")
        plays = Edges(len(nodes), strategy.sources, strategy.targets)[np.argsort(strategy.sources, kind="stable")]
        degrees = np.diff(offsets)[nodes]
        at, edge = np.repeat(np.arange(len(nodes)), degrees), spans(offsets[nodes], degrees)
        possible = at * size + self.edges.targets[edge]
        taken = np.sort(plays.sources.astype(np.int64) * size + nodes[plays.targets], kind="stable")
        is_taken = np.append(taken, -1)[np.searchsorted(taken, possible)] == possible
        # No edge of the game is listed twice, so counting shows that each step is one.
        require(np.count_nonzero(is_taken) == np.count_nonzero(np.diff(taken, prepend=-1)), f"{what} leaves the game")
        return plays, at, edge, is_taken

    def _check_defeat(self, region: Array, gain: Array, colours: Array, allowed: Array, claim: str) -> None:
        """An edge with a gain ends the play: if positive, the player has done better than claimed."""
        self.doubts.append(Doubt(claim, region, gain.astype(np.int8), colours, allowed))
        defeat, what = _following(self._defeats), f"the opponent's strategy for {claim}"
        plays, at, edge, is_taken = self._unfolded(defeat, region, what)
        picks = self.product.mine[defeat.nodes] | ~defeat.marks
        options = picks[at] & np.where(self._own[edge], allowed[edge], self.helps[edge])
        answered = (gain[edge] < 0) | (is_taken & (gain[edge] == 0))
        require(answered[options].all() and (picks | plays.marking(at[answered])).all(), f"{what} has no answer")
        weak = np.where(defeat.marks, 2 * int(self.weak_colours.max()) + 2, self.weak_colours[defeat.nodes])
        both = (weak[plays.sources], colours[defeat.nodes][plays.sources])
        require(not plays.has_cycle_accepted_by(*both), f"the player can win against {what}")

    def _check_strategy(self, strategy: Unfolding) -> None:
        what, nodes = "the player's strategy", strategy.nodes
        plays, _, edge, is_taken = self._unfolded(strategy, self.owed, what)
        require(is_taken[~self._own[edge]].all() and plays.marking(plays.sources).all(), f"{what} stops a play")
        require(self.left[edge[is_taken]].all(), f"{what} makes a move that is not left")
        for colours in (self.colours, self.product.colours[self.nominal]):
            require(not plays.decisive(colours[nodes][plays.sources], 1), f"{what} allows a losing cycle")
        require(
            (prospects(plays, self.product.colours, nodes) == self.prospect[nodes]).all(), f"{what} is not gracious"
        )


def _following(parts: Iterator[_Part]) -> _Part:
    part = next(parts, None)
    require(part is not None, "a part of the evidence for the goal 'dependable' is missing")
    assert part is not None
    return part


def _constantly(reason: str) -> Callable[[int, int], str]:
    return lambda *_: reason


def _steps(count: int) -> str:
    return "any number of steps" if count == NO_BOUND else {0: "no step", 1: "1 step"}.get(count, f"{count} steps")
