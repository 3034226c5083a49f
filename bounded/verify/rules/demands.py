"""What a goal demands of every machine, as a graph, and the check that stored steps are part of it.

Node x of copy c has the number c * size + x. The classical goal has one copy per demanded rank. The others have
one copy, and strong-at-start one more for each initial summary with a bad move, in the order of their bit masks.

Every machine that meets the goal has these three properties at the nodes that it can reach from the roots:
it takes no edge to DEAD; no cycle of its plays has an odd largest colour; and where an offer is demanded, one of its
plays follows hope's edges to a node that no longer hopes. Demands may be weaker than the goal, but never stronger.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array
from bounded.specs.chains import RANKS, ranks_in, rest_of
from bounded.specs.plant import Signals
from bounded.specs.question import Question
from bounded.verify.explicit.facts import Facts
from bounded.verify.witness import require

DEAD, DONE, ALWAYS, OVERRIDE = -1, -2, -1, -1


class Step(NamedTuple):
    source: int
    target: int  # DEAD: the machine must not take this step. DONE: the hope is fulfilled
    move_key: int
    guard: int
    update_key: int
    colour: int  # OVERRIDE: a prefix goes on this way, whatever the machine says


class _Copy(NamedTuple):
    targets: Array  # per edge of the board: a node of any copy, or DEAD
    colours: Array  # per node
    hoping: Array  # per node: a way to an offer has not yet arrived
    hope_edges: Array  # per edge: such a way may take it


def _without_hope(targets: Array, colours: Array) -> _Copy:
    return _Copy(targets, colours, np.zeros(len(colours), dtype=bool), np.zeros(len(targets), dtype=bool))


def _classical(facts: Facts, rank: int, shift: int) -> _Copy:
    """Every play meets the rank's threshold, so none comes to a node from which the opponent can prevent that."""
    require(rank in facts.board.colours, "a threshold is missing")
    targets = np.where(facts.after < rank, DEAD, facts.board.edges.targets + shift)
    return _without_hope(targets, facts.board.colours[rank])


def _adaptive(facts: Facts) -> _Copy:
    """The value never falls. So it is the same all along a cycle, which must meet the threshold of that value."""
    return _without_hope(np.where(facts.after < facts.before, DEAD, facts.board.edges.targets), facts.colours)


def _strong(facts: Facts) -> _Copy:
    """Besides, the player's moves keep the summary, no conflict is met, and hope stays within its region."""
    sources, targets = facts.board.edges.sources, facts.board.edges.targets
    keeps = facts.summary[sources] == facts.summary[targets]
    dead = (facts.board.mine[sources] & ~keeps) | facts.conflicts[sources]
    return _Copy(np.where(dead, DEAD, targets), facts.colours, facts.hoping, keeps & ~dead)


def _following(facts: Facts, chain: int, shift: int) -> _Copy:
    """The plays from the start whose values have so far followed the chain. One of them must come to its end, and
    none may rise by less than the chain does. A play that rises by more goes on in the first copy."""
    ranks, before, after = ranks_in(chain), facts.before, facts.after
    next_rank = np.array([min((later for later in ranks if later > rank), default=-1) for rank in range(RANKS)])
    stays = (after == before) | (after == next_rank[before])
    dead = ~stays & ((after < before) | (after < next_rank[before]))
    targets = np.where(dead, DEAD, facts.board.edges.targets + shift * stays)
    return _Copy(targets, facts.colours, facts.value < ranks[-1], stays)


class Demands:
    def __init__(self, facts: Facts, question: Question) -> None:
        board, goal, size = facts.board, question.goal, facts.board.edges.size
        self.board, self.question, self.size = board, question, size
        if question.fixed_rank is None:
            facts.require_exact()
        self.roots: list[int] = board.roots.tolist()
        self.hopeful_roots: list[int] = []
        if goal.adapts:
            copies = [_strong(facts) if goal.hopes_always else _adaptive(facts)]
        else:
            wanted = (
                facts.value[board.roots].tolist()
                if question.at_least is None
                else [question.at_least] * len(self.roots)
            )
            ranks = sorted(set(wanted))
            self.roots = [ranks.index(rank) * size + root for rank, root in zip(wanted, self.roots)]
            copies = [_classical(facts, rank, copy * size) for copy, rank in enumerate(ranks)]
        if goal.hopes_at_start:
            for chain in filter(rest_of, np.unique(facts.summary[board.roots]).tolist()):
                shift = len(copies) * size
                copies.append(_following(facts, chain, shift))
                self.hopeful_roots += [shift + root for root in board.roots.tolist() if facts.summary[root] == chain]
        self.roots += self.hopeful_roots
        self.targets, self.colours, self.hoping, self.hope_edges = map(np.concatenate, zip(*copies))

    def ways(self, node: int) -> dict[int, tuple[int, bool]]:
        """For each successor on the board: the node that it stands for here, and whether hope goes that way."""
        require(0 <= node < len(self.colours), "a step starts at no node")
        copy, plain = divmod(node, self.size)
        low, high = self.board.offsets[plain : plain + 2]
        here = slice(low + copy * len(self.board.edges.sources), high + copy * len(self.board.edges.sources))
        ends = zip(self.targets[here].tolist(), self.hope_edges[here].tolist())
        return dict(zip(self.board.edges.targets[low:high].tolist(), ends))

    def check_arena_steps(self, steps: Sequence[Step], hopes: dict[int, list[Step]]) -> None:
        """Establishes that each step is an edge of the demands, and that each way of a listed hope is listed.
        Further ways only make hoping easier. Both keys are the vertex, and the guard is the vertex moved to."""
        place, allowed = self.board.place, set()
        for node in {step.source for step in steps} | set(hopes):
            ways = self.ways(node)
            vertex, colour = int(place[node % self.size]), int(self.colours[node])
            chooses = self.board.mine[node % self.size] and len(ways) > 1
            for successor, (target, hope) in ways.items():
                step = Step(node, target, vertex, int(place[successor]) if chooses else ALWAYS, vertex, colour)
                allowed.add(step)
                if self.question.overridable and node < self.size:  # the later copies hold only the machine's plays
                    allowed.add(Step(node, successor, vertex, ALWAYS, vertex, OVERRIDE))
                if hope and node in hopes:  # a way may count as arriving early, but must not go on once it has arrived
                    listed = {step, step._replace(target=DONE)} if self.hoping[target] else {step._replace(target=DONE)}
                    require(listed & set(hopes[node]), "a way to an offer is left out")
        require(allowed.issuperset(steps), "a step is not one of the game")

    def _rounds(self, node: int) -> Iterator[tuple[Bdd, int, int, int | None, int]]:
        """The letters, target, colour, hope's target and plain target of each way through a round."""
        first_ways = self.ways(node)
        require(node % self.size in self.board.rounds, "a step starts in the middle of a round")
        for reply, letter, after, letters in self.board.rounds[node % self.size]:
            at, colour = node, 0
            hope: int | None = node
            for successor in (reply, letter, after):
                colour = max(colour, int(self.colours[at]))
                at, hopeful = (first_ways if at == node else self.ways(at))[successor]
                if hope not in (None, DONE):
                    hope = None if not hopeful else at if self.hoping[at] else DONE
                if at == DEAD:
                    break
            yield letters, at, 0 if at == DEAD else colour, hope, after

    def check_signal_steps(
        self,
        steps: Sequence[Step],
        hopes: dict[int, list[Step]],
        inputs: list[Bdd],
        cases: Any,
        guard: Callable[[int], Bdd],
    ) -> None:
        """Establishes the same over signals, where a step is a whole round.

        Update key k stands for `cases[k]`: one of the sample `inputs` and a set of applied outputs, of which the
        machine's own output, or else any one, is meant. The move key is the input, or 0 for the first mover."""
        spec, player = self.board.spec, self.board.player
        assert isinstance(spec, Signals)
        first = spec.moves_first(player)
        rounds = {node: list(self._rounds(node)) for node in {step.source for step in steps} | set(hopes)}
        for step in steps:
            sample, applied = cases[step.update_key]
            if step.colour == OVERRIDE:
                require(
                    self.question.overridable and step.source < self.size and step.guard == ALWAYS,
                    "no move is overridden",
                )
                taken, real = applied, [way[0] for way in rounds[step.source] if way[4] == step.target]
            else:
                taken, real = (
                    guard(step.guard),
                    [way[0] for way in rounds[step.source] if way[1:3] == (step.target, step.colour)],
                )
            # Where the guard holds, the update key means the letter that is played, and that letter takes the step.
            fits = taken & ~applied == bdd.FALSE and step.move_key == (0 if first else sample)
            require(fits and taken & inputs[sample] & ~bdd.any_of(real) == bdd.FALSE, "a step is not one of the game")
        # Each letter on which hope goes on is covered by a step to the same node, or by one that counts as arriving.
        for node, listed in hopes.items():
            covered: dict[int, Bdd] = {DONE: bdd.FALSE}
            for step in listed:
                if step.update_key < 0:  # stands for the inputs outside the sample
                    require(
                        step.target == DONE and step.move_key == 0 and (first or step.guard == ALWAYS),
                        "a hope is malformed",
                    )
                    bdd.add_to(covered, DONE, guard(step.guard))
                    continue
                sample, applied = cases[step.update_key]
                require(step.move_key == (0 if first else sample), "a hope is malformed")
                bdd.add_to(covered, step.target, guard(step.guard) & applied & inputs[sample])
            for letters, _, _, hope, _ in rounds[node]:
                if hope is not None:
                    rest = letters & ~covered[DONE] & ~covered.get(hope, bdd.FALSE)
                    require(rest == bdd.FALSE, "a way to an offer is left out")
