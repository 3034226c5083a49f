"""What a goal demands of every machine, as a graph, and the check that stored steps are part of it.

Node x of copy c has the number c * size + x. The classical goal has one copy per demanded rank. The others have
one copy, and strong-at-start one more for each initial summary with a bad move, in the order of their bit masks.

Every machine that meets the goal has these three properties at the nodes that it can reach from the roots:
it takes no edge to DEAD; no cycle of its plays has an odd largest colour; and where an offer is demanded, one of its
plays follows weak edges to a node that awaits none, or under `dependable` for ever, with an even largest weak colour.
Demands may be weaker than the goal, but never stronger.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bounded.base.kernels import Array
from bounded.specs.arena import Arena
from bounded.specs.chains import RANKS, ranks_in, rest_of
from bounded.specs.margins import FAULTS
from bounded.specs.objective import NOMINAL
from bounded.specs.question import Question
from bounded.verify.explicit.dependable import Obligations
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.margins import recovery_colours
from bounded.verify.explicit.prospects import NEVER
from bounded.verify.witness import require

DEAD, DONE, ALWAYS, OVERRIDE = -1, -2, -1, -1

Reply = tuple[tuple[int, ...], tuple[int, ...]]  # for each of some nodes, the target and the colour


class DemandedStep(NamedTuple):
    source: int
    target: int  # DEAD: the machine must not take this step. DONE: an offer is reached
    move_key: int
    guard: int
    update_key: int
    colour: int  # OVERRIDE: a prefix goes on this way, whatever the machine says


class _Copy(NamedTuple):
    targets: Array  # per edge of the product: a node of any copy, or DEAD
    colours: Array  # per node
    awaiting: Array  # per node: a way to an offer has not yet arrived
    weak_edges: Array  # per edge: such a way may take it


def _without_weak_condition(targets: Array, colours: Array) -> _Copy:
    return _Copy(targets, colours, np.zeros(len(colours), dtype=bool), np.zeros(len(targets), dtype=bool))


def _classical(facts: Facts, rank: int, shift: int) -> _Copy:
    """Every play meets the rank's threshold, so none comes to a node from which the opponent can prevent that."""
    require(rank in facts.product.colours, "a threshold is missing")
    targets = np.where(facts.after < rank, DEAD, facts.product.edges.targets + shift)
    return _without_weak_condition(targets, facts.product.colours[rank])


def _adaptive(facts: Facts) -> _Copy:
    """The value never falls. So it is the same all along a cycle, which must meet the threshold of that value."""
    return _without_weak_condition(
        np.where(facts.after < facts.before, DEAD, facts.product.edges.targets), facts.colours
    )


def _resilient(facts: Facts) -> _Copy:
    """Besides, where the value is `nominal`, only a fault may cost margin, and only one. A cycle without a fault
    then keeps its margin, and must meet `transient` if it has one. A cycle with a fault is let off."""
    product, adaptive, margin = facts.product, _adaptive(facts), facts.margin
    nominal = product.spec.objective.rank_of(NOMINAL)
    if not (at_stake := facts.value == nominal).any():
        return adaptive
    fault, sources, targets = product.colours[FAULTS] == 1, product.edges.sources, product.edges.targets
    promised = at_stake & (margin >= 0)
    dead = promised[sources] & (margin[targets] + fault[targets] < margin[sources])
    colours = recovery_colours(product, facts.value, margin, adaptive.colours)
    return adaptive._replace(targets=np.where(dead, DEAD, adaptive.targets), colours=colours)


def _dependable(demands: Obligations) -> _Copy:
    """Only moves that are left, and the cycles of `resilient`. A play that attains the prospect takes helping edges,
    and the automaton of the assumptions accepts it; no node is as good as that."""
    targets = np.where(demands.left, demands.edges.targets, DEAD)
    return _Copy(targets, demands.colours, demands.owed & (demands.prospect != NEVER), demands.helps & demands.left)


def _strong(facts: Facts) -> _Copy:
    """Besides, the player's moves keep the summary, no conflict is met, and paths to offers stay in their region."""
    sources, targets = facts.product.edges.sources, facts.product.edges.targets
    keeps = facts.summary[sources] == facts.summary[targets]
    dead = (facts.product.mine[sources] & ~keeps) | facts.conflicts[sources]
    return _Copy(np.where(dead, DEAD, targets), facts.colours, facts.awaiting, keeps & ~dead)


def _following(facts: Facts, chain: int, shift: int) -> _Copy:
    """The plays from the start whose values have so far followed the chain. One of them must come to its end, and
    none may rise by less than the chain does. A play that rises by more goes on in the first copy."""
    ranks, before, after = ranks_in(chain), facts.before, facts.after
    next_rank = np.array([min((later for later in ranks if later > rank), default=-1) for rank in range(RANKS)])
    stays = (after == before) | (after == next_rank[before])
    dead = ~stays & ((after < before) | (after < next_rank[before]))
    targets = np.where(dead, DEAD, facts.product.edges.targets + shift * stays)
    return _Copy(targets, facts.colours, facts.value < ranks[-1], stays)


class Demands(ABC):
    def __init__(self, facts: Facts, question: Question) -> None:
        product, goal, size = facts.product, question.goal, facts.product.edges.size
        self.product, self.question, self.size = product, question, size
        if question.fixed_rank is None:
            facts.require_exact()
        self.roots: list[int] = product.roots.tolist()
        self.weak_roots: list[int] = []
        facts.require_for(goal)
        self.weak_colours = facts.obligations.weak_colours if facts.obligations else None  # by node, if cycles count
        self.is_weak_everywhere = goal.best_summary_always or bool(facts.obligations)  # else only at the `weak_roots`
        if facts.obligations:
            copies = [_dependable(facts.obligations)]
        elif goal.keeps_margin and product.spec.objective.has_margins(question.player):
            copies = [_resilient(facts)]
        elif goal.adapts:
            copies = [_strong(facts) if goal.best_summary_always else _adaptive(facts)]
        else:
            wanted = (
                facts.value[product.roots].tolist()
                if question.at_least is None
                else [question.at_least] * len(self.roots)
            )
            ranks = sorted(set(wanted))
            self.roots = [ranks.index(rank) * size + root for rank, root in zip(wanted, self.roots)]
            copies = [_classical(facts, rank, copy * size) for copy, rank in enumerate(ranks)]
        if goal.best_summary_at_start:
            for chain in filter(rest_of, np.unique(facts.summary[product.roots]).tolist()):
                shift = len(copies) * size
                copies.append(_following(facts, chain, shift))
                self.weak_roots += [shift + root for root in product.roots.tolist() if facts.summary[root] == chain]
        self.roots += self.weak_roots
        self.targets, self.colours, self.awaiting, self.weak_edges = map(np.concatenate, zip(*copies))

    def is_given(self, node: int) -> bool:
        """Whether every machine is seen there: it is a root, or any prefix to it is in scope."""
        return node in self.roots or (self.question.overridable and node < self.size)

    def choices(self, key: int) -> Sequence[int]:
        """The guards of which a state picks exactly one: in a game, the successors of a vertex."""
        game = self.arena()
        require(key < game.size, "a table has no such vertex")
        return game.successors(key)

    def edges_from(self, node: int) -> dict[int, tuple[int, bool]]:
        """For each successor on the product: the node that it stands for here, and whether that edge is weak."""
        require(0 <= node < len(self.colours), "a step starts at no node")
        copy, plain = divmod(node, self.size)
        low, high = self.product.offsets[plain : plain + 2]
        here = slice(low + copy * len(self.product.edges.sources), high + copy * len(self.product.edges.sources))
        ends = zip(self.targets[here].tolist(), self.weak_edges[here].tolist())
        return dict(zip(self.product.edges.targets[low:high].tolist(), ends))

    @abstractmethod
    def check_steps(
        self, refutation: Any, steps: Sequence[DemandedStep], weak_steps: dict[int, list[DemandedStep]]
    ) -> None:
        """Establishes that each step is an edge of the demands, and that a node's weak steps are listed in full.
        Further ones only make an offer easier to reach."""

    @abstractmethod
    def replies(self, nodes: Sequence[int], challenge: Any) -> Iterator[Reply]:
        """Establishes that the opponent can make this move at each node, and that a machine cannot tell them apart
        by it. Gives every reply that the machine has."""

    @abstractmethod
    def arena(self) -> Arena:
        """For the rules in which a move is a successor."""

    @abstractmethod
    def require_guards(self) -> None:
        """For the rules in which a move is a set of outputs."""
