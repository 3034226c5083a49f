"""One threshold over signals: the explicit path races bounded searches for both players, and any may answer."""

import functools
import itertools
from collections.abc import Iterator, Sequence

from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.base.errors import InternalError
from bounded.games.explicit.arena_machine import machine_of
from bounded.games.explicit.plant_product import extend_signals
from bounded.games.explicit.policies import classical_policy, opposing_policy
from bounded.games.explicit.translation import automaton_for, threshold_automaton
from bounded.games.explicit.values import combine, solve_alone
from bounded.games.letter_graph import ways_of_automaton
from bounded.logic.formula import atoms
from bounded.machines.machine import Machine, SignalMachine
from bounded.machines.merging import quickly_merged, side_by_side
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.exact import Refuted, decide
from bounded.search.job import Knowledge
from bounded.search.sizes import Search, Verifier
from bounded.search.tuning import TEXTBOOK
from bounded.search.upper.parts import independent_parts
from bounded.search.views.plant import SignalView
from bounded.search.views.textbook import universal_automaton
from bounded.specs.objective import SYSTEM, opponent_of
from bounded.specs.plant import Signals
from bounded.verify.explicit.closed_loop import rejected_play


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
            search.scheduler.start(
                lambda: self._minimise(universal_automaton(self.spec, self.rank, self.player), LOWER), LOWER
            )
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

    def _parts(self) -> Iterator[tuple[Signals, Automaton]]:
        """Each part's automaton, with a specification in which the player has only that part's signals."""
        spec = self.spec
        if spec.objective.automaton:
            yield spec, threshold_automaton(spec, self.rank, self.player)
            return
        written = spec.signals_of(self.player)
        parts = independent_parts(spec.objective.threshold(self.rank, self.player), set(written))
        for part in parts:
            mentioned = set(atoms(part) if len(parts) > 1 else written)
            own = tuple(name for name in written if name in mentioned)
            narrow = evolve(spec, outputs=own) if self.player == SYSTEM else evolve(spec, inputs=own)
            yield evolve(narrow, fixed_order=spec.order), automaton_for(spec, part, self.search.translator)

    def _explicit(self) -> None:
        automata, machines = [], []
        for narrow, automaton in self._parts():
            values = combine({1: solve_alone(extend_signals(narrow, self.player, {1: automaton}))})
            game = values.game
            if not values.value[0]:
                counter = machine_of(game, opposing_policy(values, 1), opponent_of(self.player), False, game.roots)
                self._lost(self._widened(quickly_merged(counter)), automaton.complement())
                return
            automata.append(automaton)
            machines.append(machine_of(game, classical_policy(values, 1), self.player, False, game.roots))
        parts = [self._widened(quickly_merged(machine) if len(machines) > 1 else machine) for machine in machines]
        self.search.offer_explicit(functools.reduce(side_by_side, parts), self._verifier(automata))
        if (
            len(parts) == 1
            and self.search.method.engine == "sat"
            and self.search.uses("exact")
            and self.tuning is not TEXTBOOK
        ):
            self._minimise(automata[0], UPPER)

    def _widened(self, machine: Machine) -> SignalMachine:
        assert isinstance(machine, SignalMachine)
        return evolve(machine, spec=self.spec)
