"""Reads the symbolic part of a certificate, and establishes its claim.

The product is built from the specification itself. Only the automata of its parts come from the file, and they are
checked. So are the regions and the strategies, which may be any diagrams at all.
"""

from functools import cached_property
from typing import Any

from bounded.automata.automaton import Automaton
from bounded.bdd.operations import Bdd
from bounded.logic.formula import Formula
from bounded.logic.printer import show
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import Controller, restarting
from bounded.product.ladder import Ladder, Narrowing
from bounded.product.layout import LAYOUTS, WITHOUT_COUNTERS
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.product.watches import skeleton_alphabet
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.chains import ranks_in
from bounded.specs.margins import BELOW_NOMINAL, UNBOUNDED
from bounded.specs.objective import NOMINAL, SYSTEM
from bounded.specs.question import Question
from bounded.verify.rules.window import WindowDemands, check_exact
from bounded.verify.symbolic.arrangement import rearranged
from bounded.verify.symbolic.conduct import ConductChecker
from bounded.verify.symbolic.regions import LadderChecker, controller_of_machine
from bounded.verify.symbolic.skeletons import check_skeleton
from bounded.verify.symbolic.strong import Defeat, StartChecker, StrongChecker, checker_for
from bounded.verify.symbolic.summaries import SafeGame, SummaryClaims
from bounded.verify.transitions import require_definite
from bounded.verify.witness import NO_LIMIT, Rejected, integer, integers, read_automaton, read_diagrams, require


class SymbolicEvidence:
    def __init__(self, plant: BooleanPlant, question: Question, data: Any) -> None:
        """Establishes that the regions are not too small, as far as the question depends on them."""
        require(type(data["layout"]) is int and data["layout"] in LAYOUTS, "its layout is not known to this release")
        require(question.player == SYSTEM or not plant.has_physics, "a plant's game is solved for the system only")
        is_gracious = question.goal.is_gracious and NOMINAL in plant.objective.rank_names()
        counted = plant.objective.unexpanded.invariant_guarantees if is_gracious else None  # in their written order
        plant = plant.changed(objective=rearranged(plant.objective, data["formulas"]))
        self._plant, self._question, self._data = plant, question, data
        objective, player = plant.objective, question.player
        ranks = integers(data["ranks"], 1, objective.top + 1, "a rank").tolist()
        require(ranks and ranks == sorted(set(ranks)), "the ranks do not rise")
        self._is_complete = len(ranks) == objective.top
        require(data["faults"] is False or objective.has_margins(player), "this question has no margins")
        product = SymbolicProduct(
            plant,
            player,
            thresholds_of(plant, player, ranks),
            self._automaton,
            bool(data["faults"]),
            counted=counted,
            with_counters=data["layout"] != WITHOUT_COUNTERS,
            with_strays=data.get("strays") is True,
        )
        self._variables = variables = range(len(product.manager.names))  # the checks may declare more
        require(sorted(data["levels"]) == list(variables), "the order is not one of the variables")
        product.manager.reorder(data["levels"])
        self._product, self._diagrams = product, read_diagrams(product.manager, data["decisions"], variables)
        require(len(data["regions"]) <= len(ranks), "a region has no rank")
        ladder = Ladder(self._positions(data["scope"]), dict(zip(ranks, map(self._positions, data["regions"]))))
        if data["margins"] is not None:
            require(data["faults"], "margins need the faults")
            ladder.nominal, ladder.margins = objective.rank_of(NOMINAL), list(map(self._positions, data["margins"]))
        conditions = dict(zip(ranks, product.conditions))
        self._plain = self._regions = LadderChecker(product, conditions, ladder)
        if counted is not None:
            require(self._is_complete, "a threshold is missing")
            if (conduct := data["conduct"]) is not None:
                bounds = [list(map(self._positions, regions)) for regions in conduct["bounds"]]
                ladder.narrowing = Narrowing(bounds, list(map(self._positions, conduct["enough"])))
            self._regions = ConductChecker(product, conditions, ladder, counted, self._witness)
        if lost := self._regions.unreached(question):
            self._regions.check_opponent(self._controller(data["opponent"]), lost)
        self._rank, self._margin = ladder.standing(product.start)
        self._is_exact = self._is_complete and (self._rank < len(ladder.regions) or self._rank == objective.top)
        self._is_attained = self._rank == 0
        self._keeps_margin = False

    def _automaton(self, shape: Formula, propositions: int) -> Automaton:
        entry = next((part for part in self._data["parts"] if part["shape"] == show(shape)), None)
        require(entry is not None, "a part of the specification has no automaton")
        assert entry
        alphabet = skeleton_alphabet(propositions)
        guards = read_diagrams(alphabet.manager, entry["decisions"], range(propositions))
        automaton = read_automaton(entry["automaton"], guards)
        check_skeleton(shape, automaton, alphabet)
        return automaton

    def _positions(self, number: Any) -> Bdd:
        product = self._product
        diagram = self._diagrams[integer(number, 0, len(self._diagrams), "a diagram")]
        require(
            diagram.exists(product.own & product.other & product.next_inputs) == diagram, "a region speaks of a move"
        )
        return diagram

    def _controller(self, rows: Any, diagrams: list[Bdd] | None = None) -> Controller:
        plays, diagrams = [], diagrams or self._diagrams
        for row in rows:
            edges = integers(row, 0, NO_LIMIT, "an edge of a strategy", columns=2)
            require((edges < (len(diagrams), len(rows))).all(), "an edge of a strategy is out of range")
            plays.append([(diagrams[guard], target) for guard, target in edges.tolist()])
        return Controller(plays)

    def _witness(self, kind: str, index: int) -> Controller:
        return self._controller(self._data["conduct"]["strategies"][kind][index])

    @cached_property
    def _judge(self) -> LadderChecker:
        """With the best summaries, if the goal needs them."""
        claims = SummaryClaims(lambda _: self._controller(self._data["summaries"]["player"]), self._safe_game)
        return checker_for(self._regions, self._question, claims)

    def _safe_game(self, chain: int) -> SafeGame:
        entries = [each for each in self._data["summaries"]["chains"] if each["ranks"] == list(ranks_in(chain))]
        require(len(entries) == 1, "the game of a chain is missing, or given twice")
        (entry,) = entries
        return SafeGame(
            self._positions(entry["won"]), *(self._controller(entry[side]) for side in ("player", "opponent"))
        )

    def check_dilemma(self, by_conflict: bool) -> None:
        """Establishes that no strategy is strongly adaptive, and for which of the two reasons."""
        if not isinstance(judge := self._judge, StrongChecker):
            raise Rejected("nothing stands in the way of the best summaries that this question asks for")
        defeat = None
        if (trap := self._data["summaries"]["trap"]) is not None:
            require(not self._product.stray.valid(), "the opponent's strategy cannot stray")
            defeat = Defeat(self._positions(trap["lost"]), self._controller(trap["opponent"]))
        judge.check_obstruction(by_conflict, defeat)

    def summary(self) -> int:
        """Establishes the best summary at the start. At the top value, that is the value alone."""
        if isinstance(self._judge, StartChecker):
            return self._judge.summary
        require(self.outlook()[0] == self._plant.objective.top, "it says nothing of summaries")
        return 1 << self._rank

    @property
    def _lacks_grace(self) -> bool:
        """Whether the goal asks for a gracious system, and none gets `nominal` from the start."""
        return self._regions is not self._plain and self._rank < self._plant.objective.rank_of(NOMINAL)

    def check_obstruction(self, is_spoiling: bool) -> None:
        """Establishes whether a system that is not gracious would get the `nominal` that a gracious one misses."""
        product, plain = self._product, self._plain
        require(self._lacks_grace or not is_spoiling, "a gracious system gets `nominal`")
        if is_spoiling:
            region, spoiler = self._positions(self._data["spoiler"]["region"]), self._data["spoiler"]["strategy"]
            ladder = Ladder(plain.ladder.scope, {self._plant.objective.rank_of(NOMINAL): region})
            require(not product.meet(product.start, ~region), "no system gets `nominal`")
            self._check_player(LadderChecker(product, plain.conditions, ladder), spoiler)
        elif self._lacks_grace:
            plain.check_opponent(self._controller(self._data["opponent"]), plain.rungs[: self._rank + 1])

    def _check_player(self, regions: LadderChecker, rows: Any) -> None:
        regions.check_total(player := self._controller(rows))
        require(not regions.first_flaw(player, regions.held(), False), "the player's strategy fails")

    def check_out_of_reach(self, rank: int) -> None:
        """The start is not on the rung above its own, from which the opponent has been shown to keep the player."""
        lost = [each for each in self._regions.ladder.regions if each > self._rank]
        require(self._rank < rank and lost and lost[0] <= rank, "the value can be enforced")

    def check_machine(self, machine: DiagramMachine) -> None:
        """Establishes that the machine meets the goal."""
        if self._question.goal.is_gracious or self._judge is not self._regions:
            require_definite(machine)
        self._check_meeting(controller_of_machine(self._product, machine, self._question.overridable))

    def check_strategy(self, data: Any) -> None:
        """Establishes that some strategy meets the goal. This one may leave choices open: all of them are safe, and
        those on shortest ways to the offers keep each within reach. For that, no choice may depend on what comes after
        it. After an overridden move it starts afresh."""
        product = self._product
        diagrams = read_diagrams(product.manager, data["decisions"], range(len(product.manager.names)))
        strategy = self._controller(data["strategy"], diagrams)
        self._regions.check_total(strategy)
        for row in strategy.plays:
            moves, later = product.manager.any_of(guard for guard, _ in row), product.next_inputs
            later &= product.other if product.moves_first else later
            require(moves.exists(later) == moves, "the strategy's move depends on what comes after it")
        self._check_meeting(restarting(strategy) if self._question.overridable else strategy)

    def _check_meeting(self, controller: Controller) -> None:
        question, regions, objective = self._question, self._regions, self._plant.objective
        demanded = regions.demanded(question)
        require(self._rank >= question.required, "the start lacks the required value")
        if question.fixed_rank is not None:
            require(demanded or question.fixed_rank == 0, "a threshold is missing")
        elif question.goal.adapts:
            require(len(regions.ladder.regions) == objective.top, "a threshold is missing")
        else:
            require(self._is_exact, "a threshold is missing")
        require(regions is self._plain or regions.ladder.narrowing, "the bounds on violations are missing")
        if question.goal.keeps_margin:
            regions.require_all_margins()
        require(not self._judge.first_flaw(controller, demanded, question.goal.adapts), "the machine fails")
        self._is_attained |= question.fixed_rank is None or question.fixed_rank == self._rank
        self._keeps_margin = question.goal.keeps_margin

    def window(self, data: Any) -> WindowDemands:
        """After `check_machine`, which establishes that the goal demands the rungs that the regions name."""
        manager, strategies = self._product.manager, data["strategies"]
        diagrams = read_diagrams(manager, strategies["decisions"], self._variables)
        opponent = None if strategies["opponent"] is None else self._controller(strategies["opponent"], diagrams)
        check_exact(self._regions, self._question, self._controller(strategies["player"], diagrams), opponent)
        return WindowDemands(self._judge, self._question, data)

    @property
    def attained(self) -> int:
        """A rank that the player has been shown to enforce from the start."""
        return self._rank if self._is_attained else 0

    def outlook(self) -> tuple[int, int | None]:
        """Establishes the value and the margin at the start."""
        regions, objective = self._regions, self._plant.objective
        require(self._is_exact, "a threshold is missing")
        has_margins = objective.has_margins(self._question.player)
        is_nominal = has_margins and self._rank == objective.rank_of(NOMINAL)
        if is_nominal:
            regions.require_all_margins()
        if not self._is_attained or (is_nominal and not self._keeps_margin):
            self._check_player(self._plain if self._lacks_grace else regions, self._data["player"])
        if not has_margins or is_nominal:
            return self._rank, self._margin
        return self._rank, UNBOUNDED if self._rank > objective.rank_of(NOMINAL) else BELOW_NOMINAL
