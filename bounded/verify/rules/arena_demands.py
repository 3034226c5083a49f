"""The steps of a refutation for an arena."""

from collections.abc import Iterator, Sequence
from typing import Any

from bounded.specs.arena import Arena
from bounded.verify.explicit.arena import ArenaProduct
from bounded.verify.rules.demands import ALWAYS, DONE, OVERRIDE, DemandedStep, Demands, Reply
from bounded.verify.witness import NO_LIMIT, Rejected, integer, require


class ArenaDemands(Demands):
    product: ArenaProduct

    def arena(self) -> Arena:
        return self.product.spec

    def require_guards(self) -> None:
        raise Rejected("a game has no guards")

    def replies(self, nodes: Sequence[int], challenge: Any) -> Iterator[Reply]:
        """The challenge is the vertex that the opponent moves to. It means nothing at a vertex of the player."""
        place, vertex = self.product.place, integer(challenge, 0, NO_LIMIT, "a vertex")
        require(len({int(place[node % self.size]) for node in nodes}) == 1, "two nodes have different vertices")
        rows = [{int(place[to]): end for to, (end, _) in self.edges_from(node).items()} for node in nodes]
        is_players = self.product.mine[nodes[0] % self.size]
        require(is_players or vertex in rows[0], "the opponent has no such move")
        for successor in rows[0] if is_players else [vertex]:
            yield tuple(row[successor] for row in rows), tuple(int(self.colours[node]) for node in nodes)

    def check_steps(
        self, refutation: Any, steps: Sequence[DemandedStep], weak_steps: dict[int, list[DemandedStep]]
    ) -> None:
        """Both keys are the vertex, and the guard is the vertex moved to."""
        place, allowed = self.product.place, set()
        for node in {step.source for step in steps} | set(weak_steps):
            edges = self.edges_from(node)
            vertex, colour = int(place[node % self.size]), int(self.colours[node])
            chooses = self.product.mine[node % self.size] and len(edges) > 1
            for successor, (target, is_weak) in edges.items():
                step = DemandedStep(node, target, vertex, int(place[successor]) if chooses else ALWAYS, vertex, colour)
                allowed.add(step)
                if self.question.overridable and node < self.size:  # the later copies hold only the machine's plays
                    allowed.add(DemandedStep(node, successor, vertex, ALWAYS, vertex, OVERRIDE))
                if (
                    is_weak and node in weak_steps
                ):  # a way may count as arriving early, but must not go on once it has arrived
                    if self.weak_colours is not None:
                        step = step._replace(colour=int(self.weak_colours[node]))
                    listed = (
                        {step, step._replace(target=DONE)} if self.awaiting[target] else {step._replace(target=DONE)}
                    )
                    require(listed & set(weak_steps[node]), "a way to an offer is left out")
        require(allowed.issuperset(steps), "a step is not one of the game")
