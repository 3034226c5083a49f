"""Turns any Boolean condition on recurring marks into a parity condition, by its Zielonka tree.

A node is a set of marks; its children are the largest subsets with the opposite verdict. The memory is
a branch of the tree. Only the branches that runs reach are ever built.
"""

from collections.abc import Callable

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

Branch = tuple[int, ...]  # the child taken at each depth; children not listed are the first


class ZielonkaTree:
    """Variable i of the condition says that mark i occurs only finitely often.
    A node is the bit mask of the marks that it excludes."""

    def __init__(self, condition: Bdd, letters: Manager) -> None:
        self._condition, self.manager = condition, letters
        self.marks = bdd.support(condition)
        accepts_all = bdd.holds(condition, ())
        self._root_colour = 2 * (len(self.marks) // 2 + 1) + (not accepts_all)
        self._children: dict[int, list[int]] = {}

    def _exclusions(self, node: int, accepting: bool) -> list[int]:
        """The least sets of further marks whose exclusion turns the verdict."""
        known: dict[Bdd, list[int]] = {}

        def least(function: Bdd) -> list[int]:
            if function not in known:
                top = bdd.branches(function)
                if top is None:
                    return [0] if function.valid() else []
                mark, low, high = top
                if node >> mark & 1:
                    known[function] = least(high)
                else:
                    without, with_it = least(low), least(high)
                    spend(1 + len(with_it) * (1 + len(without)) / 10)
                    new = [s | 1 << mark for s in with_it if all(other & ~s for other in without)]
                    known[function] = new + without
            return known[function]

        if node not in self._children:
            self._children[node] = least(~self._condition if accepting else self._condition)
        return self._children[node]

    def step(self, branch: Branch, marked: Callable[[int], Bdd]) -> list[tuple[Bdd, int, Branch]]:
        """The colour and the next branch, by letter. `marked(i)` holds the letters that emit mark i."""

        def hit(marks: int) -> Bdd:
            letters = self.manager.false
            while marks:
                letters |= marked((marks & -marks).bit_length() - 1)
                marks &= marks - 1
            return letters

        outcomes: list[tuple[Bdd, int, Branch]] = []
        rest, node, depth = self.manager.true, 0, 0
        while rest.satisfiable():
            colour = self._root_colour - depth
            children = self._exclusions(node, colour % 2 == 0)
            if not children:
                return [*outcomes, (rest, colour, branch)]
            above = (*branch, *[0] * depth)[:depth]
            current = branch[depth] if depth < len(branch) else 0
            leaving = rest & hit(children[current])
            rest ^= leaving
            # Skip every sibling that the same letter also leaves; after a full turn, start afresh.
            for turn in range(1, len(children)):
                if not leaving.satisfiable():
                    break
                spend(2)
                sibling = (current + turn) % len(children)
                staying = leaving & ~hit(children[sibling])
                if staying.satisfiable():
                    outcomes.append((staying, colour, _trimmed((*above, sibling))))
                leaving ^= staying
            if leaving.satisfiable():
                outcomes.append((leaving, colour, _trimmed(above)))
            node |= children[current]
            depth += 1
        return outcomes


def _trimmed(branch: Branch) -> Branch:
    length = len(branch)
    while length and not branch[length - 1]:
        length -= 1
    return branch[:length]
