"""The product of a plant and the watches of some formulas.

A *position* is the plant's state, its early inputs, and the *memory*: history, watches and flags, all false at the
start. In a *step* the two players set the other inputs and the outputs, in their order, which completes the letter;
then the environment picks the next early inputs. Each bit of a position has a next-state function, so the steps into
a set of positions are one substitution away. Marks and faults depend on the position and the letter alone.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence

from bounded.automata.automaton import Automaton
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import Reordering
from bounded.logic.formula import Formula, subformulas
from bounded.logic.invariants import Invariant
from bounded.logic.nnf import Normaliser
from bounded.logic.timers import SHORTEST
from bounded.product.acceptance import Acceptance
from bounded.product.counters import Counter, Timers, Wiring, counting
from bounded.product.failures import Failure, failures_of
from bounded.product.history import Reader
from bounded.product.layout import NEXT, OVERDUE, PAST, READY, STATE, STRAY, Layout
from bounded.product.leaps import Clocks
from bounded.product.stepping import ByCounters, CheaperStepping, Stepping
from bounded.product.watches import EVENT, FLAG, AutomatonSource, Watch, Watches, meaning_of
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM, opponent_of


class SymbolicProduct:
    def __init__(
        self,
        plant: BooleanPlant,
        player: str,
        properties: Sequence[Formula | Automaton],
        source: AutomatonSource,
        with_faults: bool = False,
        ranking: Sequence[int] | None = None,
        counted: Sequence[Invariant] | None = None,
        with_counters: bool = True,
        with_strays: bool = False,
    ) -> None:
        """A plant with physics is seen from the system's side only. For the goal `dependable`, the invariant guarantees
        are `counted`; the product then has the faults and the preferences too, and the assumptions if they matter.
        Obliging games need it to be `with_strays`, as it then is."""
        objective = plant.objective.unexpanded
        can_spoil = counted is not None and not plant.is_environments_own(objective.assumptions_hold)
        assumed = [objective.assumptions_hold, objective.assumptions_recover] if can_spoil else []
        normalise = Normaliser(SHORTEST - 1) if with_counters else Normaliser()
        timers = Timers(plant, normalise) if with_counters else None
        self.plant, self.player, self._watches = plant, player, Watches(source, normalise, timers)
        watches = self._watches
        invariants = objective.invariants if with_faults or counted is not None else []
        failures = failures_of(watches, timers, invariants, counted or (), bool(objective.assumptions))
        remembered = [each.remembered for each in failures if each.remembered]
        self._overdue = sorted({number for each in failures for number in each.overdue})
        self.verdicts = verdicts = [
            watches.verdict(given) if isinstance(given, Formula) else watches.verdict_of_automaton(given)
            for given in (*properties, *assumed)
        ]
        names = (meaning_of(part) for part in subformulas(*verdicts) if part.op == "atom")
        flags = sorted(number for kind, number in names if kind == FLAG)
        watched = {flag: watches.flags[flag] for flag in flags}
        self.layout = Layout(
            plant, watches.watches, watched, remembered, ranking, with_strays or can_spoil, self._overdue
        )
        self.manager = manager = self.layout.manager
        self._first_variables = functools.cache(lambda count: manager.variables(range(count)))
        self.next: dict[int, Bdd] = {}  # for each bit of a position
        self._take_physics()
        self.stray = manager.named(STRAY) if with_strays or can_spoil else manager.true  # with the next inputs
        self.next_inputs: Bdd = manager.variables(self.next_bits) & self.stray
        self._reordering = Reordering(manager, self.layout.groups)
        self._read = Reader(plant, manager, self._bit_at, self._reordering).held
        self.cuts, self.wirings = timers.cuts if timers else {}, list[Wiring]()
        self._edges = [
            self._count(number, watch) if isinstance(watch, Counter) else self._encode(number, watch)
            for number, watch in enumerate(watches.watches)
        ]
        self._remember(flags)
        self.memory = [number for number in self.next if number >= len(plant.order)]
        self.start &= manager.cube(dict.fromkeys(self.memory, False))
        self.advanced = self.stepping(self.next)  # the steps into a set of positions
        self.acceptance = Acceptance(manager, lambda flag: manager.named((FLAG, flag)), functools.cache(self._mark))
        conditions = [self.acceptance.condition(verdict) for verdict in verdicts]
        self.conditions = conditions[: len(properties)]
        self.assumed = (conditions[-2], conditions[-1]) if assumed else None  # they hold; they come to hold
        delays = dict(zip(remembered, self.layout.fault_delays))
        failing = [self._failing(each, delays) for each in failures]
        self.fault, self.violations = manager.any_of(failing[: len(invariants)]), failing[len(invariants) :]
        self.preferences = [] if counted is None else manager.copies(each.condition for each in plant.preferences)

    def _failing(self, failure: Failure, delays: Mapping[Formula, int]) -> Bdd:
        steps = [self._edges[number][None] for number in failure.counters]
        steps += (self.next[self._overdue_bit(number)] for number in failure.overdue)
        if body := failure.remembered:
            steps.append(self.ready(delays[body]) & ~self._read(self._watches.normalise(body), delays[body]))
        return self.manager.any_of(steps)

    def _overdue_bit(self, number: int) -> int:
        kept = self.layout.overdue
        return kept[number] if number in kept else self.manager.number((OVERDUE, number))

    def _take_physics(self) -> None:
        plant, manager, early = self.plant, self.manager, self.layout.early
        motion, width = plant.motion, len(plant.order)
        late = [(bits, in_range) for bits, in_range in motion.inputs if early.isdisjoint(bits)]
        late_bits = [bit for bits, _ in late for bit in bits]
        unchosen = plant.manager.variables(late_bits)
        given = [
            plant.first_observations.exists(unchosen),
            motion.in_range.exists(unchosen),
            plant.manager.all_of(in_range for _, in_range in late),
            plant.allowed,
            motion.environment.exists(plant.manager.variables(bit + width for bit in late_bits)),
            *motion.next_state.values(),
        ]
        self.start, self.in_range, self.offered, self.allowed, self.environment, *later = manager.composed(
            given, lambda number: manager.variable(number) if number < width else manager.named((NEXT, number - width))
        )
        self.next.update(zip(motion.next_state, later))
        self.next.update((bit, manager.named((NEXT, bit))) for bit in sorted(early))
        self.own_bits = plant.variables_of(self.player)
        self.other_bits = [bit for bit in plant.variables_of(opponent_of(self.player)) if bit not in self.next]
        self.next_bits = [manager.number((NEXT, bit)) for bit in sorted(early)]
        self.own, self.other = map(manager.variables, (self.own_bits, self.other_bits))
        self.moves_first = plant.moves_first(self.player)

    def stepping(self, next_: Mapping[int, Bdd]) -> Stepping:
        if self.compares_counters:
            added = [bit for bit in next_ if bit not in self.next]
            return ByCounters(self.manager, next_, [*self.clocks.counters, added])
        return CheaperStepping(self.manager, next_, self.plant.motion.next_state)

    def _bit_at(self, bit: int, age: int) -> Bdd:
        if age < 0:
            return self.next[bit]
        if (kept := self.layout.registers.past.get((bit, age))) is not None:
            return self.manager.variable(kept)
        return self.manager.named((PAST, bit, age)) if age else self.manager.variable(bit)

    def ready(self, steps: int) -> Bdd:
        """The positions after at least this many steps."""
        if (kept := self.layout.registers.ready.get(steps)) is not None:
            return self.manager.variable(kept)
        return self.manager.named((READY, steps)) if steps else self.manager.true

    def _count(self, number: int, counter: Counter) -> dict[int | None, Bdd]:
        """As `_encode`. Before it is ready, it stays at 0."""
        manager, delay = self.manager, self.layout.delays[number]
        kept = self.layout.counters.get(number)  # by the plant, which then gives their next values
        bits = kept or [manager.number((STATE, number, bit)) for bit in range(counter.bits)]
        trigger, condition, close = (self._read(meaning, delay) for meaning in counter.skeleton.meanings)
        trigger &= (ready := counter.triggering(delay, self.ready))
        found = counting(manager, counter.timer, list(map(manager.variable, bits)), trigger, condition, close)
        self.next.update(() if kept else zip(bits, found.next))
        self.in_range &= found.in_range
        overdue = self._overdue_bit(number) if number in self._overdue else None
        if overdue is not None and number not in self.layout.overdue:
            self.next[overdue] = found.event | manager.variable(overdue) & condition
        self.wirings.append(
            Wiring(counter.timer, bits, trigger, condition, close, found.event, ready, counter.is_once, overdue)
        )
        return {None: found.event, EVENT: found.event}

    def _encode(self, number: int, watch: Watch) -> dict[int | None, Bdd]:
        """Sets the next-state functions. Gives the steps of each colour, and under None those of the event."""
        manager, rows, delay = self.manager, watch.automaton.rows, self.layout.delays[number]
        skeleton = watch.skeleton
        wait = delay + (skeleton.wait if skeleton else 0)
        if skeleton and watch.is_single_step:
            return {None: self.ready(wait) & ~self.ready(wait + 1) & ~self._read(skeleton.meanings[0], delay)}
        guards = [edge.guard for state in watch.codes for edge in rows[state]]
        if skeleton:
            guards = manager.composed(guards, lambda index: self._read(skeleton.meanings[index], delay))
        else:
            guards = manager.copies(guards)
        bits = [manager.number((STATE, number, bit)) for bit in range(watch.bits)]
        ready, guard_of = self.ready(wait), iter(guards)
        steps: dict[int | None, list[Bdd]] = {}
        setting: list[list[Bdd]] = [[] for _ in bits]
        spare = manager.true  # the last state also takes the codes that no state has
        for state, code in watch.codes.items():
            here = manager.cube({variable: bool(code >> bit & 1) for bit, variable in enumerate(bits)})
            here, spare = spare if code == len(watch.codes) - 1 else here, spare & ~here
            for position, edge in enumerate(rows[state]):
                taken = here & next(guard_of)
                if edge.target not in watch.codes:
                    steps.setdefault(None, []).append(ready & taken)
                    continue
                if (colour := watch.colours.get((state, position))) is not None:
                    steps.setdefault(colour, []).append(ready & taken)
                for bit, sets in enumerate(setting):
                    sets += [taken] * (watch.codes[edge.target] >> bit & 1)
        for variable, sets in zip(bits, setting):
            self.next[variable] = ready.ite(manager.any_of(sets), manager.variable(variable))
        return {kind: manager.any_of(parts) for kind, parts in steps.items()}

    def _remember(self, flags: Sequence[int]) -> None:
        manager = self.manager
        for number, name in enumerate(manager.names.items):
            match name:
                case (kind, int(bit), int(age)) if kind == PAST:
                    self.next[number] = self._bit_at(bit, age - 1)
                case (kind, int(steps)) if kind == READY:
                    self.next[number] = self.ready(steps - 1)
        for steps in range(self.layout.ready):
            self.in_range &= self.ready(steps + 1).imp(self.ready(steps))
        self.flags = [manager.number((FLAG, flag)) for flag in flags]
        for flag, number in zip(flags, self.flags):
            events = (self._edges[watch].get(None, manager.false) for watch in sorted(self._watches.flags[flag]))
            self.next[number] = manager.variable(number) | self._reordering.any_of(events)

    def _mark(self, mark: int) -> Bdd:
        return self.manager.any_of(self._edges[watch][colour] for watch, colour in sorted(self._watches.marks[mark]))

    @property
    def counters(self) -> dict[Counter, bool]:
        """Each with whether it has a bit for being overdue."""
        watches = enumerate(self._watches.watches)
        return {watch: number in self._overdue for number, watch in watches if isinstance(watch, Counter)}

    @functools.cached_property
    def clocks(self) -> Clocks:
        own = (wiring.bits[::-1] for wiring in self.wirings)
        return Clocks(self.manager, self.next, [*own, *self.plant.motion.counters])

    @property
    def automata_states(self) -> int:
        """Of all watches but the counters."""
        return sum(len(watch.automaton) for watch in self._watches.watches if isinstance(watch, Watch))

    @property
    def compares_counters(self) -> bool:
        """Whether a monitor's long counter runs beside another, and such counters are most of a position."""
        counters = self.clocks.counters
        return bool(self.wirings) and len(counters) > 1 and 2 * sum(map(len, counters)) >= len(self.next)

    @property
    def ranking(self) -> list[int]:
        """The letter's bits in their present order."""
        return sorted(range(len(self.plant.order)), key=self.manager.level)

    @property
    def early_of_next(self) -> dict[int, Bdd]:
        """For each bit of the next inputs, the same bit of the present ones."""
        return dict(zip(self.next_bits, map(self.manager.variable, sorted(self.layout.early))))

    @functools.cached_property
    def calm(self) -> Bdd:
        """The steps that set no flag."""
        return self.manager.all_of(self.next[flag].imp(self.manager.variable(flag)) for flag in self.flags)

    def meet(self, first: Bdd, second: Bdd) -> bool:
        """Whether two sets have a member in common, without building their intersection."""
        return bdd.exists_both(self._first_variables(len(self.manager.names)), first, second).valid()

    def shown(self, steps: Iterable[frozenset[int]]) -> tuple[str, ...]:
        """The letters of some steps, in the user's words."""
        return tuple(self.plant.show_letter(bit for bit in step if bit < len(self.plant.order)) for step in steps)

    def following(self, point: frozenset[int]) -> frozenset[int]:
        """The position after one step. Both are given by their true variables."""
        return frozenset(bit for bit, function in self.next.items() if bdd.holds(function, point))


def thresholds_of(plant: BooleanPlant, player: str, ranks: Sequence[int]) -> list[Formula | Automaton]:
    """Atoms that look ahead stay as they are, since the product reads them."""
    if given := plant.objective.automaton:
        return [given if player == SYSTEM else given.complement() for _ in ranks]
    objective = plant.objective.unexpanded
    return [objective.threshold(rank, player) for rank in ranks]
