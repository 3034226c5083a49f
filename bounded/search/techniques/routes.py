"""Machines with one state for arenas: fix moves along the plays, as long as the game solver still wins the rest.

With one state, a play that must visit several targets needs routes between them that do not cross. Fixing one vertex
at a time lets the opponent's moves fan the first route out until no room is left for the next. So vertices that
differ only by moves of the opponent first count as one *place*, and all move to the same next place. Only where that
leaves a choice is a vertex fixed alone. The search is not complete, so failing proves nothing.
"""

import random

import numpy as np

from bounded.base.kernels import Array, filled, ints
from bounded.games.graph import NONE, Graph
from bounded.machines.table import UNSET, TableMachine
from bounded.runtime.effort import spend
from bounded.runtime.scheduler import UPPER
from bounded.search.restricted import RestrictedArena
from bounded.search.state import ArenaSearch, Search
from bounded.search.technique import Technique, has_goal, is_tuned
from bounded.search.techniques.explicit import offer_strategy
from bounded.search.techniques.probing import probe_arena

_SHARE, _WHILE_PROBING = 6, 0.3  # probing mostly shows that one state is too few
_ATTEMPTS = 8
_MOST_RETREATS = 30  # in one attempt


def places_of(game: RestrictedArena) -> Array:
    """By vertex: its component in the graph of the edges that the player does not choose, taken both ways."""
    graph = game.choices
    joined = graph.at_sources(~game.arena.owned_by(game.goal.player))
    one, other = graph.sources[joined], graph.targets[joined]
    return Graph.of_edges(graph.size, np.append(one, other), np.append(other, one)).components()


class Router:
    def __init__(self, game: RestrictedArena, place: Array, chance: random.Random) -> None:
        self._game, self._chance, graph = game, chance, game.choices
        self._place, self._from, self._to = place, graph.at_sources(place), place[graph.targets]

    def _open(self, allowed: Array) -> Array:
        """By vertex, whether its moves still lead to several places."""
        starts = self._game.arena.offsets[:-1]
        least = np.minimum.reduceat(np.where(allowed, self._to, len(self._place)), starts)
        return self._game.chooses & (least < np.maximum.reduceat(np.where(allowed, self._to, NONE), starts))

    def _with(self, allowed: Array, places: Array, laters: Array) -> Array:
        """A vertex that cannot follow its place stays as it is."""
        graph, wanted = self._game.choices, filled(len(self._place), NONE)
        wanted[places] = laters
        follows = allowed & (wanted[self._from] == self._to)
        spend(len(allowed) / 50)
        can_follow = np.logical_or.reduceat(follows, graph.offsets[:-1]) & self._game.chooses
        return np.where(graph.at_sources(can_follow), follows, allowed)

    def _proposals(self, allowed: Array, move: Array) -> tuple[Array, Array]:
        """The open places in the order in which the strategy's plays meet them, each with the place that it goes to."""
        goal = self._game.goal
        graph = goal.graph
        spend(len(graph.targets) / 30)
        kept = (graph.targets >= 0) & (graph.at_sources(~goal.mine) | (graph.targets == graph.at_sources(move)))
        nodes = np.append(graph.keeping(kept).search(ints(goal.roots))[0], goal.order)
        nodes = nodes[self._open(allowed)[goal.place[nodes]] & (move[nodes] != NONE)]
        nodes = nodes[np.sort(np.unique(self._place[goal.place[nodes]], return_index=True)[1])]
        return self._place[goal.place[nodes]], self._place[goal.place[move[nodes]]]

    def fixed(self, allowed: Array) -> Array | None:
        """Fewer moves, with which the player still wins and has no choice between places. Several places are fixed at
        once while that succeeds. Where no move of a place will do, some earlier steps are taken back."""
        game, count, retreats = self._game, 1, 0
        move = game.winning_moves(allowed)
        assert move is not None
        trail = [(allowed, move)]
        while len((proposals := self._proposals(*trail[-1]))[0]):
            (allowed, _), (places, laters) = trail[-1], proposals
            options = [laters[:count]]
            if count == 1:
                is_open = game.choices.at_sources(self._open(allowed))
                others = np.setdiff1d(self._to[allowed & is_open & (self._from == places[0])], laters[:1]).tolist()
                options += [ints([later]) for later in self._chance.sample(others, len(others))]
                if retreats and self._chance.random() < 0.3:
                    self._chance.shuffle(options)
            narrower = (self._with(allowed, places[:count], option) for option in options)
            won = next(((fewer, move) for fewer in narrower if (move := game.winning_moves(fewer)) is not None), None)
            if won:
                trail.append(won)
                count *= 2
            elif count > 1:
                count = max(min(count, len(places)) // 4, 1)
            elif (retreats := retreats + 1) > _MOST_RETREATS or len(trail) == 1:
                return None
            else:
                del trail[max(len(trail) - self._chance.randint(1, retreats), 1) :]
        return trail[-1][0]


def _share(search: Search) -> float:
    return _WHILE_PROBING if probe_arena.takes_part(search) and not probe_arena.has_ended(search) else _SHARE


def _has_first_machine(search: Search) -> bool:
    return has_goal(search) and (search.known.machine is not None or not offer_strategy.takes_part(search))


@Technique(
    "routes", ArenaSearch, UPPER, _share, is_tuned, ready=_has_first_machine, wanted=lambda search: search.is_open(1)
)
def search_for_routes(search: ArenaSearch) -> None:
    goal, chance = search.goal, random.Random(0)
    game, arena = RestrictedArena(goal), goal.arena
    start = game.never_forbidden() if goal.overridable else game.all_moves
    levels = places_of(game), np.arange(arena.size)
    for _ in range(_ATTEMPTS) if game.winning_moves(start) is not None else ():
        if not search.is_open(1):
            return
        allowed: Array | None = start
        for place in levels:
            allowed = allowed if allowed is None else Router(game, place, chance).fixed(allowed)
        if allowed is not None:
            edges = np.minimum.reduceat(
                np.where(allowed, np.arange(len(allowed)), arena.offsets[-1] - 1), arena.offsets[:-1]
            )
            move = np.where(allowed[edges], arena.targets[edges], arena.targets[arena.offsets[:-1]])
            search.consider(TableMachine(arena, goal.player, filled(arena.size, UNSET)[None], ints(move)[None]))
