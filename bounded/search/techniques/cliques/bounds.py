"""Lower bounds from cliques of situations that no state can share.

Every machine meets a node of each situation. If all nodes of one are apart from all nodes of another, it does so in
different states. So k situations that are pairwise apart need k states, and the exact search may number those first.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from bounded.bdd.points import bits_in, mask_of
from bounded.certificates.refutation import refutation_by
from bounded.runtime import effort
from bounded.search.state import ArenaSearch, PlantSearch, Search
from bounded.search.technique import EASY, Technique, has_goal, is_tuned
from bounded.search.techniques.cliques.pairs import PairGame, joint_replies
from bounded.search.techniques.cliques.situations import Situation, Situations
from bounded.search.turns import Turns, turns_of_arena, turns_of_plant
from encoders.clique import Clique

_SHARE_ON_PLANTS, _WHILE_SMALL = 6, 1.2
_EASY_ARENA = 2_000_000  # effort
_FIRST_WINDOW, _GROWTH = 200, 3
_MOST_JOINT_REPLIES = 1_500_000
_MOST_CANDIDATES = 1_500
_CLIQUE_EFFORT = 150_000


def _needs_many_states(search: Search) -> bool:
    return search.known.lower >= search.tuning.cliques_from


def _is_due_on_arena(search: Search) -> bool:
    """Probing is the better way to rule out one state, and the library often needs no more than two."""
    drags_on = search.known.lower > 1 and search.scheduler.spent > _EASY_ARENA
    return has_goal(search) and (_needs_many_states(search) or drags_on)


def _is_due_on_plant(search: Search) -> bool:
    return has_goal(search) and (_needs_many_states(search) or search.scheduler.spent > EASY)


def _size_is_open(search: Search) -> bool:
    return search.is_open(search.known.lower)


@Technique("cliques", ArenaSearch, applies=is_tuned, ready=_is_due_on_arena, wanted=_size_is_open, certified=True)
def cliques_on_arena(search: ArenaSearch) -> None:
    _bound(search, functools.partial(turns_of_arena, search.goal))


@Technique(
    "cliques",
    PlantSearch,
    share=lambda search: _SHARE_ON_PLANTS if _needs_many_states(search) else _WHILE_SMALL,
    applies=is_tuned,
    ready=_is_due_on_plant,
    wanted=_size_is_open,
    certified=True,
)
def cliques_on_plant(search: PlantSearch) -> None:
    _bound(search, functools.partial(turns_of_plant, search.spec, search.goal))


def _bound(search: Search, turns_of: Callable[[int], Turns]) -> None:
    for clique in _ever_wider(turns_of):
        count = len(clique.situations)
        if clique.apart and (search.clique is None or count >= len(search.clique.situations)):
            search.clique = clique
        if count > search.known.lower:
            search.refute(count - 1, functools.partial(_refutation, clique))


def _ever_wider(turns_of: Callable[[int], Turns]) -> Iterator[Clique]:
    """A clique for each window, until the game on pairs is too large."""
    window, solved = _FIRST_WINDOW, 0
    while True:
        turns, is_last = turns_of(window), False
        while joint_replies(turns) > _MOST_JOINT_REPLIES:
            window, is_last = len(turns.nodes) * 2 // 3, True
            if window <= solved:
                return
            turns = turns_of(window)
        if len(turns.key):
            yield clique_in(turns)
        if is_last or turns.is_whole:
            return
        window, solved = window * _GROWTH, window


def clique_in(turns: Turns) -> Clique:
    pairs, game = PairGame(turns), Situations(turns)
    pairs.solve()
    left, right = pairs.left[pairs.is_apart], pairs.right[pairs.is_apart]
    degree = np.bincount(left, minlength=len(turns.nodes))
    candidates = np.argsort(-degree, kind="stable")[: min(np.count_nonzero(degree), _MOST_CANDIDATES)]
    foes = [set(row.tolist()) for row in np.split(right, np.cumsum(degree)[:-1])]
    effort.spend(len(left) / 10 + 2 * len(foes))
    situations = game.following([*turns.roots, *game.unavoidable(candidates)]) if len(left) else []
    situations = sorted((each for each in situations if all(foes[node] for node in each)), key=len)[:_MOST_CANDIDATES]
    members = [situations[index] for index in largest_clique(_neighbours(situations, foes))]
    # In a certificate the last one may go unpinned, so those come first that cannot be in the initial state.
    members.sort(key=lambda situation: not any(situation <= foes[root] for root in turns.roots))
    names = turns.nodes.tolist()

    def strategy(listed: Sequence[tuple[int, int]]) -> list[list[Any]]:
        place = {node: index for index, node in enumerate(names)}
        return pairs.strategy((place[one], place[other]) for one, other in listed)

    @functools.cache
    def witness() -> dict[str, Any]:
        between = (itertools.product(*two) for two in itertools.combinations(members, 2))
        return {"situations": list(map(game.witness, members)), "pairs": pairs.strategy(itertools.chain(*between))}

    apart = {names[node]: {names[other] for other in row} for node, row in enumerate(foes) if row}
    return Clique([[names[node] for node in sorted(each)] for each in members], apart, witness, strategy)


def _neighbours(situations: list[Situation], foes: list[set[int]]) -> list[int]:
    """By situation, the mask of those that are apart from it."""
    nodes = sorted(frozenset().union(*situations))
    place = {node: index for index, node in enumerate(nodes)}
    holds, may_share = np.zeros((len(situations), len(nodes)), np.float32), np.ones((len(nodes),) * 2, np.float32)
    for row, situation in zip(holds, situations):
        row[[place[node] for node in situation]] = 1
    for row, node in zip(may_share, nodes):
        row[[place[other] for other in foes[node] if other in place]] = 0
    effort.spend(len(situations) ** 2 * (len(nodes) + 100) / 10_000 + len(nodes) ** 2 / 20)
    rows = np.packbits(holds @ may_share @ holds.T == 0, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def largest_clique(neighbours: list[int]) -> list[int]:
    """The best within a bounded effort, by branch and bound: a clique has one vertex at most of each colour."""
    best: list[int] = []

    def coloured(vertices: int) -> list[tuple[int, int]]:
        effort.spend(2 + vertices.bit_count())
        order, colour = [], 0
        while free := vertices:
            colour += 1
            while free:
                vertex = next(bits_in(free))
                order.append((vertex, colour))
                vertices ^= 1 << vertex
                free &= vertices & ~neighbours[vertex]
        return order

    def branch() -> None:
        everything = mask_of(range(len(neighbours)))
        stack = [(list[int](), everything, coloured(everything))]
        while stack:
            chosen, left, order = stack.pop()
            if len(chosen) > len(best):
                best[:] = chosen
            if order and len(chosen) + order[-1][1] > len(best):
                vertex, _ = order.pop()
                stack.append((chosen, left ^ 1 << vertex, order))
                stack.append(([*chosen, vertex], left & neighbours[vertex], coloured(left & neighbours[vertex])))

    effort.within(_CLIQUE_EFFORT + len(neighbours) ** 2 / 2, branch)
    return _preferring_earlier(best, neighbours)


def _preferring_earlier(clique: list[int], neighbours: list[int]) -> list[int]:
    """The situations come in order of size, and a smaller one pins its state more tightly."""
    for index in range(len(clique)):
        others = (neighbours[vertex] for vertex in clique if vertex != clique[index])
        clique[index] = next(bits_in(functools.reduce(int.__and__, others, (1 << len(neighbours)) - 1)))
    return sorted(clique)


def _refutation(clique: Clique) -> dict[str, Any]:
    return refutation_by("clique", len(clique.situations) - 1, update_keys=[], **clique.witness())
