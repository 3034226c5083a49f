"""What a goal demands of every machine, as a graph, and the check that stored steps are part of it.

Node x of copy c has the number c * size + x. The classical goal has one copy per demanded rank. The others have
one copy, and strong-at-start one more for each initial summary with a bad move, in the order of their bit masks.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.specs.chains import RANKS, ranks_in, rest_of
from bounded.specs.question import Question
from bounded.specs.signals import Signals
from bounded.verify.facts import Facts
from bounded.verify.witness import require

DEAD, DONE, ALWAYS, OVERRIDE = -1, -2, -1, -1


class Step(NamedTuple):
    source: int
    target: int  # DEAD: the machine must not take this step. DONE: the hope is fulfilled
    move_key: int
    guard: int
    update_key: int
    colour: int  # OVERRIDE: a prefix goes on this way, whatever the machine says


class Demands:
    def __init__(self, facts: Facts, question: Question) -> None:
        board, goal = facts.board, question.goal
        self.board, self.question, self.size = board, question, board.edges.size
        sources, targets, size = board.edges.sources, board.edges.targets, self.size
        before, after = facts.before, facts.after
        if question.fixed_rank is None:
            facts.require_exact()
        no_nodes, no_edges = np.zeros(size, dtype=bool), np.zeros(len(sources), dtype=bool)
        self.roots, self.hopeful_roots = board.roots.tolist(), []
        copies: list[tuple[Any, ...]] = []  # targets, colours, nodes that hope, edges that hope follows
        if not goal.adapts:
            wanted = facts.value[board.roots] if question.at_least is None else [question.at_least] * len(self.roots)
            ranks = sorted(set(map(int, wanted)))
            self.roots = [ranks.index(rank) * size + root for rank, root in zip(wanted, self.roots)]
            for copy, rank in enumerate(ranks):
                copies.append(
                    (np.where(after < rank, DEAD, targets + copy * size), board.colours[rank], no_nodes, no_edges)
                )
        elif goal.hopes_always:
            keeps = facts.summary[sources] == facts.summary[targets]
            dead = (board.mine[sources] & ~keeps) | facts.conflicts[sources]
            copies.append((np.where(dead, DEAD, targets), facts.colours, facts.hoping, keeps & ~dead))
        else:
            copies.append((np.where(after < before, DEAD, targets), facts.colours, no_nodes, no_edges))
        for chain in np.unique(facts.summary[board.roots]).tolist() if goal.hopes_at_start else ():
            if rest_of(chain):
                last, shift = ranks_in(chain)[-1], len(copies) * size
                expected = np.array(
                    [min((r for r in ranks_in(chain) if r > rank), default=-1) for rank in range(RANKS)]
                )
                stays = (after == before) | (after == expected[before])
                dead = ~stays & ((after < before) | (after < expected[before]))
                copies.append((np.where(dead, DEAD, targets + shift * stays), facts.colours, facts.value < last, stays))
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
        """Both keys are the vertex, and the guard is the vertex that the player moves to."""
        place, allowed = self.board.place, set()
        for node in {step.source for step in steps} | set(hopes):
            vertex, own, colour = (
                int(place[node % self.size]),
                self.board.mine[node % self.size],
                int(self.colours[node]),
            )
            ways = self.ways(node)
            for successor, (target, hope) in ways.items():
                step = Step(
                    node, target, vertex, int(place[successor]) if own and len(ways) > 1 else ALWAYS, vertex, colour
                )
                allowed.add(step)
                if self.question.overridable and node < self.size:
                    allowed.add(Step(node, successor, vertex, ALWAYS, vertex, OVERRIDE))
                if hope and node in hopes:
                    listed = {step, step._replace(target=DONE)} if self.hoping[target] else {step._replace(target=DONE)}
                    require(listed & set(hopes[node]), "a way to an offer is left out")
        require(allowed.issuperset(steps), "a step is not one of the game")

    def _rounds(self, node: int) -> Iterator[tuple[Bdd, int, int, int | None, int]]:
        """The letters, target, colour, hope's target and plain target of each way through a round."""
        first_ways = self.ways(node)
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
            yield letters, at, colour * (at != DEAD), hope, after

    def check_signal_steps(
        self,
        steps: Sequence[Step],
        hopes: dict[int, list[Step]],
        inputs: list[Bdd],
        cases: Any,
        guard: Callable[[int], Bdd],
    ) -> None:
        """Update key k stands for `cases[k]`: one of the sample `inputs` and a set of applied outputs, of which the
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
            fits = taken & ~applied == bdd.FALSE and step.move_key == (0 if first else sample)
            require(fits and taken & inputs[sample] & ~bdd.any_of(real) == bdd.FALSE, "a step is not one of the game")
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
