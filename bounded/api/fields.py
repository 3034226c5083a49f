"""The fields that several results have, in the user's own names."""

from collections.abc import Sequence
from typing import Any

from bounded.specs.margins import Margin, shown_margin
from bounded.specs.question import Question
from bounded.specs.spec import Spec


def by_initial_vertex(spec: Spec, player: str, ranks: Sequence[int]) -> dict[str, str]:
    names = spec.objective.rank_names(player)
    return {vertex: names[rank] for vertex, rank in zip(spec.initial_names, ranks)}


def chains_by_initial_vertex(spec: Spec, player: str, chains: Sequence[int]) -> dict[str, list[str]]:
    from bounded.specs.chains import ranks_in

    names = spec.objective.rank_names(player)
    return {vertex: [names[rank] for rank in ranks_in(chain)] for vertex, chain in zip(spec.initial_names, chains)}


def margins_by_initial_vertex(spec: Spec, margins: Sequence[int] | None) -> dict[str, Margin] | None:
    return None if margins is None else dict(zip(spec.initial_names, map(shown_margin, margins)))


def describe(spec: Spec, question: Question) -> dict[str, Any]:
    at_least = None if question.at_least is None else spec.objective.rank_names(question.player)[question.at_least]
    return {"goal": question.goal.name, "prefixes": question.prefixes, "player": question.player, "at_least": at_least}
