"""Which circuits a claim about a plant or signals gets, and what they leave open where its game cannot be listed."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from bounded.certificates.export import circuits
from bounded.certificates.export.automata import Vocabulary, steps_on_realizability, threshold_name
from bounded.certificates.export.closed_loop import Demand
from bounded.certificates.export.readme import Readme
from bounded.certificates.export.sketch import TooLarge
from bounded.certificates.export.step import Step
from bounded.games.solving import solve_symbolically
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import shown_margin
from bounded.specs.objective import BROKEN, NOMINAL, SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import CONFLICT, EXISTS, SPOILING, STARVATION
from bounded.specs.watched import has_own_game
from bounded.verify.certificate import read_claim

_FOR_CIRCUITS = 100_000_000  # effort
_TABLEAU = "that each circuit is made of the physics, some strategies, and a tableau of what it is said to confirm"


class PlantExport:
    def __init__(
        self, plant: BooleanPlant, stated: dict[str, Any], machine: Machine | None, listed_value: int | None
    ) -> None:
        """`stated` is the certificate's claim. `listed_value` is that of the start, if the game is listed."""
        self._plant, self._stated, self._claim = plant, stated, read_claim(plant, stated)
        self._machine = machine if isinstance(machine, DiagramMachine) else None
        self._question = question = self._claim.question
        self._is_listed, self._is_plain = listed_value is not None, not has_own_game(plant, question.goal)
        self._missed = {BROKEN: 1, "value": question.required, SPOILING: question.required}.get(stated["obstruction"])
        if machine and question.fixed_rank is not None:
            self._rank, self._is_best = question.fixed_rank, False
        elif stated.get("value"):
            self._rank, self._is_best = plant.objective.rank_of(stated["value"]["start"], question.player), True
        else:
            self._rank = self._solution.initial_values[0] if listed_value is None else listed_value
            self._is_best = question.fixed_rank is None or self._missed is not None
        self._can_rise = self._rank < plant.objective.top

    @cached_property
    def _solution(self) -> SymbolicSolution:
        """On the plain chain. It only supplies strategies and regions, which the circuits do not trust."""
        ranks = [self._missed] if self._missed and not self._stated.get("value") else None
        return solve_symbolically(self._plant, self._question.player, ranks=ranks)

    @property
    def _has_prefixes(self) -> bool:
        """Whether the goal demands more of the machine than its plays from the start can show."""
        return self._question.goal.adapts and (self._can_rise or self._question.overridable)

    def add_to(self, readme: Readme, words: Vocabulary) -> None:
        plant, question, machine, player = self._plant, self._question, self._machine, self._question.player

        def add(what: str, steps: Callable[[], Iterable[Step]]) -> None:
            try:
                found = effort.if_affordable(_FOR_CIRCUITS, lambda: list(steps()))
            except TooLarge:
                found = None
            readme.steps += found or ()
            readme.trusted += [_TABLEAU] * (bool(found) and _TABLEAU not in readme.trusted)
            readme.uncovered += [f"{what}, whose circuit was too large"] * (found is None and not self._is_listed)

        if machine:
            margin = self._stated["margin"]["start"] if self._stated.get("margin") else None
            demand = Demand(self._rank, margin if question.goal.keeps_margin and isinstance(margin, int) else None)
            add("what the machine gets", lambda: [circuits.step_on_plays(machine, demand)])
        if self._is_best and self._can_rise and (player == SYSTEM or not isinstance(plant, Plant)):
            add("that no more can be had", lambda: self._on_opponent(readme))
        if machine and self._has_prefixes and self._is_plain and not self._is_listed:
            add("that it adapts", lambda: circuits.steps_on_adapting(self._solution, machine, question.overridable))
        if words.names and not isinstance(plant, Plant):
            verdicts = {self._rank: True} if self._rank else {}
            if self._is_best and self._can_rise and self._is_plain:
                verdicts[self._missed or self._rank + 1] = False
            readme.steps += steps_on_realizability(plant, words, player, verdicts)
        if not self._is_listed:
            readme.uncovered += self._uncovered()
            readme.steps.append(self._formulas(words))
            readme.steps += [circuits.step_on_physics(plant, words.names)] if isinstance(plant, Plant) else []

    def _on_opponent(self, readme: Readme) -> Iterable[Step]:
        """A system that is not gracious may get more than is claimed. Then the opponent has no such strategy."""
        solution = self._solution
        margin = solution.initial_margins and {"start": shown_margin(solution.initial_margins[0])}
        if self._is_plain or (solution.initial_values, margin) == ([self._rank], self._stated.get("margin")):
            return circuits.steps_on_opponent(solution, "THE CLAIM. " * (bool(self._missed) and not self._is_listed))
        readme.uncovered += ["that a gracious system gets no more, although another one does"] * (not self._is_listed)
        return ()

    def _uncovered(self) -> list[str]:
        question, obstruction = self._question, self._claim.obstruction
        is_nominal = self._plant.objective.rank_names(question.player)[self._rank] == NOMINAL
        if obstruction in (CONFLICT, STARVATION):
            return [f"the claim itself: the best summaries, and the {obstruction}"]
        if self._claim.status == EXISTS:
            return ["the claim itself: the best summaries, and that a strategy keeps them"]
        if not self._machine:
            is_attained = not self._stated.get("value") or not self._rank
            return ["that the stated value can be had"] * (not is_attained) + ["the spoiling"] * (
                obstruction == SPOILING
            )
        if not self._is_plain:
            conduct = "that the machine is gracious, violates least, and follows the preferences"
            return [conduct, *["its values and margins after prefixes"] * self._has_prefixes]
        if self._has_prefixes and question.goal.needs_summaries:
            return ["that the machine's summaries are the best ones"]
        if question.goal.keeps_margin:
            return ["the machine's margins after prefixes"] * (is_nominal or question.overridable)
        return ["the game's value and margin"] * bool(self._stated.get("value") and (is_nominal or not self._is_best))

    def _formulas(self, words: Vocabulary) -> Step:
        objective, player, files = self._plant.objective, self._question.player, {}
        for rank in () if objective.automaton else range(1, objective.top + 1):
            if text := words.text(objective.threshold(rank, player)):
                files[f"{threshold_name(self._plant, player, rank)}.ltl"] = text
        says = "The game is too large to list, so there are no parity games, and no automata of whole thresholds."
        return Step(
            says + " threshold-V.ltl is the formula of the plays that get V or better." * bool(files), [], files
        )
