"""One threshold over signals: the explicit path races bounded searches for both players, and any may answer."""

import functools
import itertools
from collections.abc import Callable, Sequence

from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.base import bdd, effort
from bounded.base.errors import InternalError
from bounded.games.extraction import machine_of
from bounded.games.policies import classical_policy, opposing_policy
from bounded.games.signal_product import extend_signals
from bounded.games.translation import automaton_for, threshold_automaton
from bounded.games.values import combine, solve_alone
from bounded.logic.formula import atoms
from bounded.machines.machine import Machine, SignalMachine
from bounded.machines.merging import merge_states, side_by_side
from bounded.search.exact import Refuted, decide
from bounded.search.job import Knowledge
from bounded.search.parts import independent_parts
from bounded.search.scheduler import LOWER, UPPER
from bounded.search.signal_view import SignalView
from bounded.search.sizes import Search, Verifier
from bounded.search.textbook import universal_automaton
from bounded.search.tuning import TEXTBOOK
from bounded.search.ways import ways_of_automaton
from bounded.specs.objective import opponent_of
from bounded.specs.signals import Signals
from bounded.verify.machines import rejected_play

_QUICK_MERGE = 1_000_000


class Race:
    def __init__(self, search: Search, spec: Signals, rank: int) -> None:
        self.search, self.spec, self.rank, self.player = search, spec, rank, search.question.player
        self.tuning = TEXTBOOK if search.method.encoding == "plain" else search.method.tuning

    def begin(self) -> None:
        search = self.search
        search.tell(Knowledge(phase="searching"))
        if search.uses("explicit"):
            search.scheduler.start(self._explicit, UPPER, 3)
        if search.method.engine == "sat" and search.uses("co-buchi"):
            search.scheduler.start(lambda: self._minimise(universal_automaton(self.spec, self.rank, self.player), LOWER), LOWER)
        if search.method.engine == "sat" and search.uses("opponent"):
            search.scheduler.start(self._opponent, LOWER, wanted=lambda: search.known.exists is None)

    def _verifier(self, automata: Sequence[Automaton]) -> Verifier:
        def verify(machine: Machine) -> Machine:
            assert isinstance(machine, SignalMachine)
            if any(rejected_play(automaton, machine, "") for automaton in automata):
                raise InternalError("the verifier rejects a machine")
            if machine.player == self.player and self.rank == self.spec.objective.top:
                self.search.tell(Knowledge(values=[self.rank]))
            return machine

        return verify

    def _view(self, automaton: Automaton, player: str) -> SignalView:
        return SignalView(self.spec, player, ways_of_automaton(automaton), self.tuning)

    def _minimise(self, automaton: Automaton, side: str) -> None:
        search, verify = self.search, self._verifier([automaton])

        def refuted(size: int, _: Refuted) -> None:
            search.tell(Knowledge(lower=size + 1))

        search.climb(self._view(automaton, self.player), self.tuning, verify, refuted, search.solver, side)
        if self.tuning is not TEXTBOOK and side == LOWER:
            search.leap(self._view(automaton, self.player), self.tuning, verify)

    def _opponent(self) -> None:
        opponent = opponent_of(self.player)
        automaton = universal_automaton(self.spec, self.spec.objective.top + 1 - self.rank, opponent)
        view = self._view(automaton, opponent)
        for size in itertools.count(1):
            outcome = decide(view, size, self.search.solver, self.tuning)
            if not isinstance(outcome, Refuted):
                self._lost(outcome, automaton)
                return

    def _lost(self, counter: Machine, automaton: Automaton) -> None:
        counter = self._verifier([automaton])(counter)
        values = [0] if self.rank == 1 else None
        self.search.tell(Knowledge(values=values, exists=False, obstruction="value", counter_machine=counter))

    def _parts(self) -> list[tuple[Callable[[], Automaton], list[int]]]:
        """How to get each part's automaton, and the player's variables that it says nothing about."""
        spec, translator = self.spec, self.search.translator
        if spec.objective.automaton:
            return [(lambda: threshold_automaton(spec, self.rank, self.player), [])]
        written = set(spec.signals_of(self.player))
        parts = independent_parts(spec.objective.threshold(self.rank, self.player), written)
        return [
            (functools.partial(automaton_for, spec, part, translator), [spec.position[n] for n in written - set(atoms(part))])
            for part in parts
        ]

    def _explicit(self) -> None:
        automata, machines = [], []
        parts = self._parts()
        for build, unmentioned in parts:
            automata.append(build())
            values = combine({1: solve_alone(extend_signals(self.spec, self.player, {1: automata[-1]}))})
            game = values.game
            if not values.value[0]:
                counter = machine_of(game, opposing_policy(values, 1), opponent_of(self.player), False, game.roots)
                self._lost(_quickly_merged(counter), automata[-1].complement())
                return
            machine = machine_of(game, classical_policy(values, 1), self.player, False, game.roots)
            if len(parts) > 1:
                machine = _quickly_merged(machine)
                assert isinstance(machine, SignalMachine)
                machine = evolve(machine, emit=tuple(emit.exists(bdd.variables(unmentioned)) for emit in machine.emit))
            machines.append(machine)
        self.search.offer_explicit(functools.reduce(side_by_side, machines), self._verifier(automata))  # type: ignore[arg-type]
        if len(parts) == 1 and self.search.method.engine == "sat" and self.search.uses("exact") and self.tuning is not TEXTBOOK:
            self._minimise(automata[0], UPPER)


def _quickly_merged(machine: Machine) -> Machine:
    return effort.within(_QUICK_MERGE, lambda: merge_states(machine)) or machine.finished()
