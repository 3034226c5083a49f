"""A plant in a loop with a machine, or with its opponent's strategy, as a circuit whose outputs are set by the plays
that refute the claim. Whatever no strategy decides is a free input, and a run counts only while those keep to the
physics. A strategy that breaks them sets an output too.

Only the physics and the formula bear on what the circuit means. The strategies, and the regions that say where each
takes over, may be any gates at all.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bounded.automata.automaton import Automaton
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.certificates.export.sketch import Sketch
from bounded.certificates.export.tableau import cases_of, evaluator, witnessing
from bounded.logic.formula import Formula, atom, atoms, junction, make
from bounded.logic.nnf import Normaliser
from bounded.machines.diagram import DiagramMachine, functions_of
from bounded.machines.netlist import FALSE, TRUE, Netlist
from bounded.product.controller import Controller
from bounded.product.product import SymbolicProduct
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import ENVIRONMENT, NOMINAL, SYSTEM


class Defence(NamedTuple):
    """The opponent's strategy, which wins outside the region."""

    product: SymbolicProduct
    strategy: Controller
    region: Bdd


class Demand(NamedTuple):
    """A rank. With a margin: `nominal`, and `transient` unless there are more faults than that."""

    rank: int
    margin: int | None = None


class ClosedLoop:
    """With only a machine, its plays must meet the demand; with only a defence, its plays must miss it. With both, a
    free input ends a prefix, and the region says which of the two has to prove its case from there."""

    def __init__(
        self,
        plant: BooleanPlant,
        player: str,
        machine: DiagramMachine | None = None,
        defence: Defence | None = None,
        overridable: bool = False,
    ) -> None:
        self._plant, self._player, self._machine, self._defence = plant, player, machine, defence
        self._sketch = sketch = Sketch()
        self._width, self._started = len(plant.order), sketch.delayed(TRUE)
        self._before = [sketch.latch() for _ in plant.order]
        self._now: dict[int, int] = {}  # the bits of the letter, and of the defence's memory
        self._own = plant.variables_of(player)
        self._states, self._go = sketch.register(machine.states if machine else 1)
        self._is_attacking = sketch.latch()  # since an earlier step
        self._machines_turn, self._opponents_turn = (TRUE if machine else FALSE), (FALSE if machine else TRUE)
        self._obeyed = self._machines_turn
        if defence:
            self._with_defence(defence, overridable)
        else:
            self._without_defence()
        for bit, latch in enumerate(self._before):
            sketch.feed(latch, self._now[bit])
        if machine:
            rows = zip(self._states, machine.finished().update)
            self._go((sketch.both(here, self._of_letter(guard)), to) for here, row in rows for guard, to in row)

    def _of_letter(self, function: Bdd) -> int:
        return self._sketch.value(function, self._now.__getitem__)

    def _of_transition(self, function: Bdd) -> int:
        """Of the last letter, and the present inputs as its primed ones."""
        return self._sketch.value(
            function, lambda n: self._before[n] if n < self._width else self._now[n - self._width]
        )

    def _free(self, bit: int) -> int:
        return self._sketch.free(self._plant.order[bit])

    def _move_plant(self, first: Callable[[int], int]) -> None:
        for bit, function in self._plant.motion.next_state.items():
            self._now[bit] = self._sketch.choose(self._started, first(bit), self._of_transition(function))

    def _move_player(self) -> None:
        sketch, machine = self._sketch, self._machine
        rows = [machine.finished().output_functions(state) for state in range(machine.states)] if machine else []
        for place, bit in enumerate(self._own):
            chosen = sketch.any_of(
                sketch.both(here, self._of_letter(row[place])) for here, row in zip(self._states, rows)
            )
            self._now[bit] = chosen if self._obeyed == TRUE else sketch.choose(self._obeyed, self._free(bit), chosen)

    def _without_defence(self) -> None:
        plant = self._plant
        computed = plant.motion.next_state if self._player == SYSTEM else {}
        self._now |= {bit: self._free(bit) for bit in range(self._width) if bit not in {*self._own, *computed}}
        if computed:
            self._move_plant(self._free)
        self._move_player()

    def _with_defence(self, defence: Defence, overridable: bool) -> None:
        """The strategy ends a step by picking the next early inputs, so here it does that at the start of the next. Its
        last state is the one in which it takes over, within a step, and picks inputs that keep out of the region."""
        sketch, product, manager = self._sketch, defence.product, defence.product.manager
        is_prefixed, lawful = self._machine is not None, product.offered & product.allowed & product.environment
        entering = ~product.advanced(defence.region) & lawful
        rows = [[(guard & lawful, to) for guard, to in row] for row in defence.strategy.plays] + [[(entering, 0)]]
        steps = [manager.any_of(guard for guard, _ in row) for row in rows]
        was_in, go = sketch.register(len(rows))
        before = dict(enumerate(self._before)) | {number: sketch.latch() for number in product.memory}
        position = frozenset() if is_prefixed else bdd.least_model(product.start & ~defence.region)

        def picked(states: Sequence[int], relations: Sequence[Bdd], bits: list[int], of: dict[int, int]) -> list[int]:
            choices = [functions_of(manager, relation, bits) for relation in relations]
            columns = ([sketch.value(function, of.__getitem__) for function in column] for column in zip(*choices))
            return [sketch.any_of(map(sketch.both, states, column)) for column in columns]

        def first(bit: int) -> int:
            return self._free(bit) if is_prefixed else int(bit in position)

        early = sorted(product.layout.early)
        for bit, number, chosen in zip(early, product.next_bits, picked(was_in, steps, product.next_bits, before)):
            self._now[bit] = before[number] = sketch.choose(self._is_attacking, first(bit), chosen)
        self._move_plant(first)
        for number in product.memory:
            self._now[number] = sketch.both(self._started, sketch.value(product.next[number], before.__getitem__))
            sketch.feed(before[number], self._now[number])
        is_in, unmoved = [FALSE] * len(rows), self._is_attacking
        is_in[0] = FALSE if is_prefixed else self._started ^ 1
        for here, row in zip(was_in, rows):
            for guard, to in row:
                taken = sketch.all_of([unmoved, here, sketch.value(guard, before.__getitem__)])
                is_in[to], unmoved = sketch.either(is_in[to], taken), sketch.both(unmoved, taken ^ 1)

        letters = [each.exists(product.next_inputs) for each in steps]
        if not product.moves_first:
            letters = [product.offered & product.allowed.imp(each).forall(product.own) for each in letters]

        def move_opponent(has_turn: int) -> None:
            for bit, chosen in zip(product.other_bits, picked(is_in, letters, product.other_bits, self._now)):
                self._now[bit] = sketch.choose(has_turn, self._free(bit), chosen)

        if not product.moves_first:
            move_opponent(self._is_attacking if is_prefixed else TRUE)
        if is_prefixed:
            is_in[-1] = self._end_prefix(product, entering, overridable)
        self._move_player()
        if product.moves_first:
            move_opponent(self._opponents_turn)
        sketch.feed(self._is_attacking, self._opponents_turn)
        go(zip(is_in, range(len(rows))))

    def _end_prefix(self, product: SymbolicProduct, entering: Bdd, overridable: bool) -> int:
        """Where the player is about to move. Gives the wire that says that the opponent takes over now."""
        sketch, is_defending = self._sketch, self._sketch.latch()
        keeping = product.allowed & ~entering.exists(product.next_inputs)
        if product.moves_first:
            keeping = keeping.forall(product.other)
        can_keep = self._of_letter(keeping.exists(product.own))
        ends = sketch.all_of([sketch.free("the prefix ends"), is_defending ^ 1, self._is_attacking ^ 1])
        takes_over = sketch.both(ends, can_keep ^ 1)
        self._machines_turn = sketch.either(is_defending, sketch.both(ends, can_keep))
        self._opponents_turn = sketch.either(self._is_attacking, takes_over)
        self._obeyed = self._machines_turn if overridable else self._opponents_turn ^ 1
        sketch.feed(is_defending, self._machines_turn)
        return takes_over

    def game(self, propositions: Sequence[str]) -> tuple[Netlist, list[str]]:
        """Without strategies. The outputs say whether each side keeps to the physics now, and which atoms hold."""
        holding = (self._of_letter(self._plant.alphabet.atoms[name]) for name in propositions)
        return self._sketch.netlist([*self._keeps_to_physics().values(), *holding])

    def _keeps_to_physics(self) -> dict[str, int]:
        """By side, in the order in which they move."""
        sketch, plant, motion = self._sketch, self._plant, self._plant.motion
        follows = [sketch.same(self._now[bit], self._of_transition(each)) for bit, each in motion.next_state.items()]
        follows = [] if self._player == SYSTEM else follows  # then the state is made that way
        follows += [self._of_transition(motion.environment), *(self._of_letter(each) for _, each in motion.inputs)]
        return {
            ENVIRONMENT: sketch.choose(
                self._started, self._of_letter(plant.first_observations), sketch.all_of(follows)
            ),
            SYSTEM: self._of_letter(plant.allowed),
        }

    def _lawfulness(self) -> tuple[int, int]:
        """Whether a strategy breaks the physics now, and whether all else has kept to them so far."""
        sketch, lawful = self._sketch, self._keeps_to_physics()
        attacks = self._is_attacking if self._machine else TRUE
        by_strategy = {side: self._obeyed if side == self._player else attacks for side in lawful}
        has_lapsed, wrong = sketch.latch(), FALSE
        counts = has_lapsed ^ 1
        for side, is_lawful in lawful.items():
            wrong = sketch.either(wrong, sketch.all_of([counts, by_strategy[side], is_lawful ^ 1]))
            counts = sketch.both(counts, is_lawful)
        sketch.feed(has_lapsed, counts ^ 1)
        return wrong, counts

    def problem(self, demand: Demand) -> tuple[Netlist, list[str]]:
        sketch, objective = self._sketch, self._plant.objective.unexpanded
        wires = {"\0machine": self._machines_turn, "\0opponent": self._opponents_turn}  # no atom has such a name

        def threshold(rank: int) -> Formula:
            if not rank:
                return make("true")
            if given := objective.automaton:
                return self._accepted(given if self._player == SYSTEM else given.complement(), wires)
            return objective.threshold(rank, self._player)

        met = threshold(demand.rank)
        if demand.margin is not None:
            wires["\0too many"] = self._more_faults_than(demand.margin)
            recovers = threshold(objective.rank_of(NOMINAL) + 1)
            met = make("&", met, make("|", recovers, make("F", atom("\0too many"))))
        sides = (("\0machine", make("!", met)), ("\0opponent", met))
        cases = [part if wires[name] == TRUE else make("&", make("F", atom(name)), part)
                 for name, part in sides if wires[name] != FALSE]  # fmt: skip
        refutation = junction("|", cases)
        # An atom with primes is known only later, so the whole formula is read that much late.
        delay = max((self._plant.meaning(name).primes for name in atoms(refutation) if name not in wires), default=0)
        start = sketch.both(self._ready(delay), self._ready(delay + 1) ^ 1)
        wires |= {name: self._atom(name, delay) for name in atoms(refutation) if name not in wires}
        wrong, counts = self._lawfulness()
        lasts = sketch.both(counts, self._ready(delay + 1))
        return sketch.problem(
            wrong, [[*witnessing(sketch, case, start, wires), lasts] for case in cases_of(refutation)]
        )

    def _ready(self, steps: int) -> int:
        """Whether so many steps are over."""
        return functools.reduce(lambda wire, _: self._sketch.delayed(wire), range(steps), TRUE)

    def _atom(self, name: str, age: int) -> int:
        def bit_at(number: int) -> int:
            primes, bit = divmod(number, self._width)
            if age == primes:
                return self._now[bit]
            return functools.reduce(
                lambda wire, _: self._sketch.delayed(wire), range(age - primes - 1), self._before[bit]
            )

        return self._sketch.value(self._plant.meaning(name).function, bit_at)

    def _more_faults_than(self, most: int) -> int:
        sketch, value, normal = self._sketch, evaluator(self._sketch, self._atom), Normaliser()

        @functools.cache
        def depth(part: Formula) -> int:
            primes = self._plant.meaning(part.name).primes if part.op == "atom" else 0
            return max(map(depth, part.args), default=primes) + (part.op == "X")

        bodies = [each.body for each in self._plant.objective.unexpanded.invariants]
        fault = sketch.any_of(sketch.both(self._ready(depth(f)), value(normal(f, False), depth(f))) for f in bodies)
        counted = TRUE  # at least so many, before this step
        for _ in range(most + 1):
            counted = sketch.delayed(sketch.ever(sketch.both(counted, fault)))
        return counted

    def _accepted(self, automaton: Automaton, wires: dict[str, int]) -> Formula:
        """For a game that comes with its automaton: the parity condition, on a wire for each colour."""
        sketch = self._sketch
        states, go = sketch.register(len(automaton))
        edges = [(sketch.both(here, self._of_letter(guard)), colour, target)
                 for here, row in zip(states, automaton.rows) for guard, colour, target in row]  # fmt: skip
        go((taken, target) for taken, _, target in edges)
        accepted = make("false")
        for colour in sorted({colour for _, colour, _ in edges}):
            wires[name := f"\0colour {colour}"] = sketch.any_of(taken for taken, each, _ in edges if each == colour)
            recurs = make("G", make("F", atom(name)))
            accepted = make("&", make("!", recurs), accepted) if colour % 2 else make("|", recurs, accepted)
        return accepted
