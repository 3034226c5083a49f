"""Builds the goal game from the values and summaries of the extended game."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from attrs import evolve

from bounded.base.kernels import Array, ints, offsets_of
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.explicit.dependable import Dependable
from bounded.games.explicit.margins import Margins, colours_with_margins
from bounded.games.explicit.obliging import WeakCondition
from bounded.games.explicit.plant_product import PlantProduct
from bounded.games.explicit.strong import awaiting_offers
from bounded.games.explicit.values import Values
from bounded.games.goal_game import GoalGame
from bounded.games.graph import Graph
from bounded.games.letter_graph import LetterGraph, Transition
from bounded.runtime.effort import spend
from bounded.specs.chains import RANKS, ranks_in, rest_of
from bounded.specs.margins import FAULTS, NO_MARGIN
from bounded.specs.objective import NOMINAL
from bounded.specs.question import Question
from encoders.fault_margin import loses_margin
from encoders.problem import DEAD, DONE, NO_CYCLE

if TYPE_CHECKING:
    from bounded.games.explicit.summaries import Summaries


class _Copy(NamedTuple):
    targets: Array
    colours: Array
    awaiting: Array
    weak_edges: Array


def goal_game_of(values: Values, summarise: Callable[[], Summaries], question: Question, prune: bool) -> GoalGame:
    goal = question.goal
    game, value = values.game, values.value
    graph, size = game.graph, game.graph.size
    before, after = graph.at_sources(value), value[graph.targets]
    roots, weak_roots = game.roots.tolist(), []
    nothing_awaited = np.zeros(size, dtype=bool), np.zeros(len(after), dtype=bool)
    copies = []
    if not goal.adapts:
        wanted = value[roots].tolist() if question.at_least is None else [question.at_least] * len(roots)
        ranks = sorted(set(wanted))
        roots = [ranks.index(rank) * size + root for rank, root in zip(wanted, roots)]
        for index, rank in enumerate(ranks):
            colours = game.colours[rank] if rank else np.zeros(size, dtype=np.int16)
            copies.append(_Copy(np.where(after < rank, DEAD, graph.targets + index * size), colours, *nothing_awaited))
    elif goal.best_summary_always:
        summaries = summarise()
        awaiting, keeps, _ = awaiting_offers(summaries)
        dead = (graph.at_sources(game.mine) & ~keeps) | graph.at_sources(summaries.conflicts)
        copies.append(_Copy(np.where(dead, DEAD, graph.targets), values.colours, awaiting, keeps & ~dead))
    else:
        copies.append(_Copy(np.where((after < before) & prune, DEAD, graph.targets), values.colours, *nothing_awaited))
    if goal.best_summary_at_start:
        initial = summarise().summary[game.roots]
        for chain in filter(rest_of, np.unique(initial).tolist()):
            shift = len(copies) * size
            next_rank = ints([next((r for r in ranks_in(chain) if r > rank), -1) for rank in range(RANKS)])[before]
            on_chain = (after == before) | (after == next_rank)
            targets = np.where(after > np.maximum(before, next_rank), graph.targets, DEAD)
            awaiting = value < ranks_in(chain)[-1]
            copies.append(_Copy(np.where(on_chain, graph.targets + shift, targets), values.colours, awaiting, on_chain))
            weak_roots += (game.roots[initial == chain] + shift).tolist()
    targets, colours, awaiting, weak_edges = map(np.concatenate, zip(*copies))
    whole = Graph(offsets_of(np.tile(graph.degrees, len(copies))), ints(targets))
    demanded = None if goal.best_summary_always else weak_roots
    weak = WeakCondition(awaiting, weak_edges, np.full(len(awaiting), NO_CYCLE, dtype=np.int8))
    return GoalGame(game.player, graph, question.overridable, whole, colours, *weak, roots + weak_roots, demanded)


def with_margins(adaptive: GoalGame, values: Values, margins: Margins) -> GoalGame:
    """The goal game of `resilient`."""
    game, margin = values.game, margins.margin
    nominal = game.spec.objective.rank_of(NOMINAL)
    if not (at_stake := values.value == nominal).any():
        return adaptive
    is_fault, targets = game.colours[FAULTS] == 1, game.graph.targets
    losing = loses_margin(
        game.graph.at_sources(np.where(at_stake, margin, NO_MARGIN)), margin[targets], is_fault[targets]
    )
    graph = Graph(adaptive.graph.offsets, ints(np.where(losing, DEAD, adaptive.graph.targets)))
    return evolve(adaptive, graph=graph, colours=colours_with_margins(values, margins, adaptive.colours))


def dependable_goal(solved: Dependable, allowed: Array, overridable: bool) -> GoalGame:
    """For a machine that makes only these moves."""
    game, weak = solved.game, solved.weak_condition(allowed)
    graph = Graph(game.graph.offsets, ints(np.where(allowed, game.graph.targets, DEAD)))
    roots = game.roots.tolist()
    return GoalGame(game.player, game.graph, overridable, graph, solved.colours, *weak, roots, None, weak_cycles=True)


def by_rounds(goal: GoalGame, game: PlantProduct) -> LetterGraph:
    size = game.graph.size
    offsets, targets, weak_edges = goal.graph.offsets.data, goal.graph.targets.data, goal.weak_edges.data

    def advance(node: int, index: int, weak_target: int | None) -> tuple[int, int | None]:
        if node == DEAD:
            return DEAD, weak_target
        target = targets[offsets[node] + index]
        if weak_target not in (None, DONE):
            weak_target = None if not weak_edges[offsets[node] + index] else target if goal.awaiting[target] else DONE
        return target, weak_target

    @functools.cache
    def transitions(node: int) -> list[Transition]:
        round_ = game.rounds[node % size]
        merged: dict[tuple[int, int, int | None, int | None, int], Bdd] = {}
        for index, (reply, part) in enumerate(round_.classes.items()):
            middle = advance(node, index, node if goal.awaiting[node] else None)
            for option, letter in enumerate(game.graph.successors(reply)):
                spend(6)
                last, weak_target = advance(middle[0], option, middle[1])
                target, weak_target = advance(last, 0, weak_target)
                colour = 0 if target == DEAD else int(goal.colours[last])
                overridden = game.graph.successors(letter)[0] if goal.overridable and node < size else None
                weak_colour = NO_CYCLE if weak_target in (None, DONE) else int(goal.weak_colours[last])
                key = (target, colour, weak_target, overridden, weak_colour)
                bdd.add_to(merged, key, part & round_.letters[letter])
        return [Transition(letters, *key) for key, letters in merged.items()]

    return LetterGraph(
        goal.roots,
        transitions,
        goal.overridable,
        lambda node: bool(goal.awaiting[node]),
        goal.weak_roots,
        weak_cycles=goal.weak_cycles,
    )
