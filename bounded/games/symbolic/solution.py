"""Solves the thresholds of a plant one by one, each inside the region of the one before, and then the margins.

For the goal `dependable`, the games from `nominal` up are gracious, and the moves are narrowed before `intermittent`.
"""

from collections.abc import Iterable, Iterator, Sequence

from bounded.base.settings import SETTINGS
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.emerson_lei import ErodingError
from bounded.games.symbolic.margins import Margins
from bounded.games.symbolic.moves import Moves
from bounded.games.symbolic.narrowing import Narrower
from bounded.games.symbolic.prospects import Grace
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.stages import Stage, Stages, Task
from bounded.product.ladder import Ladder, Rung
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import BELOW_NOMINAL, UNBOUNDED
from bounded.specs.objective import INTERMITTENT, NOMINAL, TRANSIENT
from bounded.specs.question import Goal


class SymbolicGame:
    def __init__(
        self,
        plant: BooleanPlant,
        player: str,
        skeletons: Skeletons,
        ranks: Sequence[int] | None = None,
        ranking: Sequence[int] | None = None,
        goal: Goal | None = None,
    ) -> None:
        """With `ranks`, only those thresholds count, and there are no margins. Only a gracious `goal` has a game of its
        own, which has all ranks."""
        objective = plant.objective
        self.names = objective.rank_names(player)
        self.is_gracious = bool(goal and goal.is_gracious) and NOMINAL in self.names
        ranks = None if self.is_gracious else ranks
        self.has_margins = ranks is None and objective.has_margins(player)
        self.ranks = list(ranks or range(1, objective.top + 1))
        properties = thresholds_of(plant, player, self.ranks)
        counted = objective.unexpanded.invariant_guarantees if self.is_gracious else None
        with_strays = bool(goal and goal.best_summary_always)
        self.product = product = SymbolicProduct(
            plant, player, properties, skeletons, self.has_margins, ranking, counted, with_strays=with_strays
        )
        self.skeletons, self.moves = skeletons, Moves(product)
        self._stages = Stages(self.moves)
        self.ladder = Ladder(self._stages.scope)
        self.stages: dict[int, Stage] = {}  # by rank
        self._margins: Margins | None = None
        self.grace: Grace | None = None
        self.narrower: Narrower | None = None
        self.is_whole = False  # every rank is solved, at every position
        self._top: Task | None = None  # in a gracious game: that of `intermittent`
        self._wider: dict[int, Stage] = {}  # by rank: its game before the demands that begin with it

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
            task, name = Task(condition, false, high), self.names[rank]
            starts_margins = self.has_margins and name == TRANSIENT
            stops = [is_lost] if rank <= required and not starts_margins else []
            if self.is_gracious and name in (NOMINAL, INTERMITTENT):
                self._wider[rank] = wider = self._stages.solve(self._demanded(task), *stops)
                task = self._narrower_task(task, name, wider.won, is_over=bool(stops) and is_lost(wider.won))
            needs_margins = starts_margins and (all_margins or self.is_gracious)
            task = self._demanded(task)
            stage = self._solve_transient(task) if needs_margins else self._stages.solve(task, *stops)
            self.stages[rank], ladder.regions[rank] = stage, stage.won
            high, ladder.scope = stage.won, self._stages.scope
            if needs_margins or (starts_margins and is_lost(high)):
                self._solve_margins(condition)
            if rank <= required and is_lost(high):
                return
        if self.is_gracious:
            (self.narrower or self._narrow()).guide(None if is_lost(high) else self._top)
            ladder.scope = self._stages.scope
        self.is_whole = len(self.ranks) == product.plant.objective.top

    def solve_task(self, task: Task) -> Stage:
        """A further game, whose condition has the traps of some threshold, so that the scope stays as it is."""
        return self._stages.solve(task)

    def _narrower_task(self, task: Task, name: str, region: Bdd, is_over: bool) -> Task:
        """Graciousness begins with `nominal`, and the narrowed moves count for `intermittent`. Each is solved inside
        the `region` that is won without that, where the opponent has a simpler strategy."""
        if name == NOMINAL:
            self.grace = None if is_over else Grace(self._stages, task.high, region)
            return task._replace(high=region) if self.grace and not self.grace.changes_nothing else task
        if (narrower := self._narrow()).has_narrowed:
            task = task._replace(high=region, permitted=narrower.kept)
        self._top = self._demanded(task)
        return task

    @property
    def ruthless(self) -> Stage | None:
        """In a gracious game, that of `nominal` on the plain chain."""
        return self._wider.get(self.names.index(NOMINAL)) if self.is_gracious else None

    def _demanded(self, task: Task) -> Task:
        return self.grace.demand(task) if self.grace else task

    def _narrow(self) -> Narrower:
        assert self.grace
        conditions = dict(zip(self.ranks, self.product.conditions))
        self.narrower = Narrower(self._stages, self.grace, self.ladder, conditions, self.names.index(NOMINAL))
        self.narrower.bound_violations()
        self.narrower.bind_preferences()
        self.ladder.narrowing, self.ladder.scope = self.narrower.narrowing, self._stages.scope
        return self.narrower

    def _solve_transient(self, task: Task) -> Stage:
        """Where each fault uses something up, the region shrinks slowly, as it does from margin to margin. Those have
        to be solved anyway, and leave nothing more to do."""
        try:
            return self._stages.solve(task, patience=SETTINGS.setbacks_before_margins)
        except ErodingError:
            self._margins = Margins(self._stages, task)
            return self._stages.solve(task._replace(high=self._margins.limit))

    def _solve_margins(self, transient: Bdd) -> None:
        ladder, nominal = self.ladder, self.product.plant.objective.rank_of(NOMINAL)
        task = Task(transient, ladder.regions[nominal + 1], ladder.regions[nominal])
        self._margins = self._margins or Margins(self._stages, self._demanded(task))
        self._margins.end_at(task.low)
        ladder.nominal, ladder.margins, ladder.scope = nominal, self._margins.regions, self._stages.scope

    def opponents_stages(self, lost: Iterable[Rung]) -> list[Stage]:
        """The games that he plays to keep the player from the rungs, the least demanding first."""
        stages = []
        for rung in lost:
            own, wider = self.stages[rung.rank], self._wider.get(rung.rank)
            if self._margins and rung.margin is not None:
                stages.append(self._margins.opponents_stage(rung.margin))
            elif self._margins and self.names[rung.rank] == TRANSIENT and stages:
                continue  # it has the region of the rung below
            elif wider:
                stages += [wider, own] if self.product.meet(wider.won ^ own.won, self.ladder.scope) else [wider]
            else:
                stages.append(own)
        return list(dict.fromkeys(stages))

    def answered(self, stages: Sequence[Stage]) -> Bdd:
        """The moves that he must answer in these games. Where he wins only against the narrowed ones, he has no answer
        to the others. That spares the verifier a long search for the play that shows it."""
        for rank, wider in self._wider.items():
            own = self.stages.get(rank)
            if self.narrower and self.names[rank] == INTERMITTENT and own in stages and own is not wider:
                return wider.won.imp(self.narrower.kept)
        return self.product.manager.true

    def players_stages(self, rungs: Sequence[Rung]) -> list[Stage]:
        """The games that he plays to keep the rungs, the most demanding first. With narrowed moves, one game stands
        for all rungs from `nominal` to `transient`."""
        above = [*(rung.region for rung in rungs[1:]), None]
        needed = [rung for rung, higher in zip(rungs, above) if rung.region != higher or rung.after_fault != higher]
        return list(dict.fromkeys(map(self._players_stage, reversed(needed))))

    def _players_stage(self, rung: Rung) -> Stage:
        narrower, name = self.narrower, self.names[rung.rank]
        if narrower and narrower.has_narrowed and name in (NOMINAL, TRANSIENT):
            duty = narrower.duty(narrower.kept)
            return self._stages.solve(duty._replace(moves=narrower.guided or duty.moves))
        if narrower and narrower.guided and self._top and name == INTERMITTENT:
            return self._stages.solve(self._top._replace(permitted=narrower.kept, moves=narrower.guided))
        if self._margins and rung.margin is not None:
            return self._margins.players_stage(rung.margin)
        return self.stages[rung.rank]

    def permitted(self, rank: int) -> Bdd:
        """The moves by which the rank counts as within reach."""
        if self.narrower and self.names[rank] == INTERMITTENT:
            return self.narrower.kept
        return self.grace.helping if self.grace and rank >= self.names.index(NOMINAL) else self.product.manager.true

    @property
    def has_hints(self) -> bool:
        """Whether a strategy can fail to be gracious although all its moves help."""
        return self.grace is not None and self.grace.moves is not self.moves

    @property
    def can_only_spoil(self) -> bool:
        """Whether the start has `nominal` on the plain chain, but not for a gracious system."""
        if self.ruthless is None or self.product.meet(self.product.start, ~self.ruthless.won):
            return False
        return self.standing[0] < self.names.index(NOMINAL)

    @property
    def standing(self) -> tuple[int, int | None]:
        """The value and the margin at the start, as far as the game is solved."""
        rank, margin = self.ladder.standing(self.product.start)
        if not self.has_margins or margin is not None:
            return rank, margin
        return rank, UNBOUNDED if rank > self.product.plant.objective.rank_of(NOMINAL) else BELOW_NOMINAL
