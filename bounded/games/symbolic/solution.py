"""Solves the thresholds of a plant one by one, each inside the region of the one before, and then the margins."""

from collections.abc import Iterator, Sequence

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Moves
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.stages import Stage, Stages, Task
from bounded.product.ladder import Ladder
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import BELOW_NOMINAL, UNBOUNDED
from bounded.specs.objective import NOMINAL, TRANSIENT


class SymbolicGame:
    def __init__(
        self,
        plant: BooleanPlant,
        player: str,
        skeletons: Skeletons,
        ranks: Sequence[int] | None = None,
        ranking: Sequence[int] | None = None,
    ) -> None:
        """With `ranks`, only those thresholds count, and there are no margins."""
        objective = plant.objective
        self.has_margins = ranks is None and objective.has_margins(player)
        self.ranks = list(ranks or range(1, objective.top + 1))
        properties = thresholds_of(plant, player, self.ranks)
        self.product = product = SymbolicProduct(plant, player, properties, skeletons, self.has_margins, ranking)
        self.skeletons, self.moves = skeletons, Moves(product)
        self._stages = Stages(self.moves)
        self.ladder = Ladder(self._stages.scope)
        self.stages: dict[tuple[int, int | None], Stage] = {}  # by the rank and margin of a rung

    def solve(self, required: int = 0, all_margins: bool = True) -> Iterator[int]:
        """Yields each rank before it is solved. Ends as soon as the start is known to be below a rank up to `required`;
        then that rank's region may be too large, and only the opponent has a strategy for it.
        Without `all_margins`, they are left out if that of the start is unbounded."""
        product, ladder, false = self.product, self.ladder, self.product.manager.false

        def is_lost(region: Bdd) -> bool:
            return product.meet(product.start, ~region)

        high = product.in_range
        for rank, condition in zip(self.ranks, product.conditions):
            yield rank
            task = Task(condition, false, high, false, false)
            starts_margins = self.has_margins and rank == product.plant.objective.rank_of(TRANSIENT)
            may_stop = rank <= required and not starts_margins
            stage = self._stages.solve(task, is_lost) if may_stop else self._stages.solve(task)
            self.stages[rank, None], ladder.regions[rank] = stage, stage.won
            high, ladder.scope = stage.won, self._stages.scope
            if starts_margins and (all_margins or is_lost(high)):
                self._solve_margins(condition)
            if rank <= required and is_lost(high):
                return

    def _solve_margins(self, transient: Bdd) -> None:
        """Margin k is won by `transient` without a fault, or by a fault that leads to margin k - 1."""
        ladder, nominal = self.ladder, self.product.plant.objective.rank_of(NOMINAL)
        unbounded, below, margins = ladder.regions[nominal + 1], ladder.regions[nominal], list[Bdd]()
        while ((below ^ unbounded) & self._stages.scope).satisfiable():
            stage = self._stages.solve(Task(transient, unbounded, below, self.product.fault, below))
            self.stages[nominal, len(margins)] = stage
            margins.append(stage.won)
            assert stage.won != below, "the margins end at the region of `transient`"
            below = stage.won
        ladder.nominal, ladder.margins, ladder.scope = nominal, margins, self._stages.scope

    @property
    def standing(self) -> tuple[int, int | None]:
        """The value and the margin at the start, as far as the game is solved."""
        rank, margin = self.ladder.standing(self.product.start)
        if not self.has_margins or margin is not None:
            return rank, margin
        return rank, UNBOUNDED if rank > self.product.plant.objective.rank_of(NOMINAL) else BELOW_NOMINAL
