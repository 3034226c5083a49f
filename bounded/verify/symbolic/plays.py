"""The plays of a controller on a product, as sets: which of them exist, and one of them as an example.

A *situation* is a state of the controller with a position. A condition is cut into *patterns*: steps that a play
avoids from some point on, and sets of steps that it takes again and again. A cycle of a pattern exists exactly if
something is left after removing, again and again, the situations from which one of those sets is out of reach (Emerson
and Lei). Traps count as marks, since a cycle lies inside each or outside it.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from bounded.base.components import components
from bounded.base.settings import SETTINGS
from bounded.bdd import gradual
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.controller import Rows
from bounded.product.leaps import Leaps, Sets
from bounded.product.product import SymbolicProduct
from bounded.runtime import effort
from bounded.verify.symbolic.leaps import Induction, after_leaps

Situations = dict[int, Bdd]  # state -> positions, never none
Point = frozenset[int]  # the true variables of a position, or of a step

_EASY = 150_000  # effort

_EAGER_ROUNDS = 16


class Pattern(NamedTuple):
    lasting: Bdd
    recurring: Sequence[Bdd]


class Lasso(NamedTuple):
    stem: list[Point]
    cycle: list[Point]


def patterns_of(product: SymbolicProduct, condition: Bdd) -> Iterator[Pattern]:
    marks, traps = product.acceptance.marks, product.acceptance.traps
    for cube in bdd.cover(condition):
        lasting = [~marks[number] for number, recurs in cube.items() if number in marks and not recurs]
        lasting += [traps[n] if inside else ~traps[n] for n, inside in cube.items() if n in traps]
        recurring = [marks[number] for number, recurs in cube.items() if number in marks and recurs]
        yield Pattern(product.manager.all_of(lasting), recurring)


def has_many_patterns(condition: Bdd) -> bool:
    return sum(1 for _ in itertools.islice(bdd.cover(condition), SETTINGS.few_patterns + 1)) > SETTINGS.few_patterns


def union(*sets: Situations) -> Situations:
    joined: Situations = {}
    for situations in sets:
        for state, positions in situations.items():
            bdd.add_to(joined, state, positions)
    return joined


def within(situations: Situations, positions: Bdd) -> Situations:
    return {state: both for state, own in situations.items() if (both := own & positions).satisfiable()}


def without(situations: Situations, others: Sets) -> Situations:
    left = ((state, own & ~others[state] if state in others else own) for state, own in situations.items())
    return {state: own for state, own in left if own.satisfiable()}


class PlaySet:
    def __init__(self, product: SymbolicProduct, rows: Rows, steps: Bdd | None = None) -> None:
        """Only the steps that the physics allow count, and with `steps` only those among them."""
        self.product = product
        if steps is None:
            steps = product.offered & product.allowed & product.environment
        self.rows = [[(both, to) for guard, to in row if (both := guard & steps).satisfiable()] for row in rows]
        self._sources: list[list[tuple[Bdd, int]]] = [[] for _ in rows]
        for state, row in enumerate(self.rows):
            for guard, target in row:
                self._sources[target].append((guard, state))
        self._chosen = product.own & product.other & product.next_inputs
        product.manager.charge()

    def taking(self, steps: Bdd) -> "PlaySet":
        return PlaySet(self.product, self.rows, steps)

    def everywhere(self, positions: Bdd) -> Situations:
        return dict.fromkeys(range(len(self.rows)), positions) if positions.satisfiable() else {}

    def able_to(self, steps: Bdd) -> Situations:
        """Where one of these steps can be taken."""
        gradual.announce_if_large(steps, (guard for row in self.rows for guard, _ in row))
        found = ((s, bdd.exists_both(self._chosen, g, steps)) for s, row in enumerate(self.rows) for g, _ in row)
        return union(*({state: positions} for state, positions in found if positions.satisfiable()))

    def before(self, targets: Sets, among: Situations) -> Situations:
        found: Situations = {}
        for target, positions in targets.items():
            for guard, state in (source for source in self._sources[target] if source[1] in among):
                if (own := self.product.advanced.some(self._chosen, guard, positions) & among[state]).satisfiable():
                    bdd.add_to(found, state, own)
                self.product.manager.charge()
        return found

    def rings(self, targets: Situations, among: Situations, may_leap: bool = False) -> Iterator[Situations]:
        """What reaches the targets within 0, 1, 2, ... steps, without leaving `among`. Leaps leave some out."""

        def arriving(ticks: Bdd, known: Sets, guess: Sets) -> Situations:
            return union(self.before(known, among), self.taking(ticks).before(guess, among))

        reached = grown = targets
        leaps = Leaps(self.product.clocks, among)
        while grown:
            yield reached
            wider = union(reached, self.before(grown, among))
            wider = self._leaping(leaps, wider, arriving) if may_leap else wider
            grown = {state: own for state, own in wider.items() if state not in reached or reached[state] != own}
            reached = wider

    def _leaping(self, leaps: Leaps, known: Situations, induction: Induction) -> Situations:
        return after_leaps(leaps, self.product.manager, self.product.next, known, induction)

    def reaching(self, targets: Situations, among: Situations) -> Situations:
        if Leaps(self.product.clocks, among).can_occur:
            return functools.reduce(lambda _, ring: ring, self.rings(targets, among, may_leap=True), targets)
        return self._settled(targets, among, lambda state, own, before: own | before & among[state])

    def _settled(self, first: Situations, among: Situations, update: Callable[[int, Bdd, Bdd], Bdd]) -> Situations:
        """The fixpoint of an `update` of a state's positions by those that have a step into the present situations.

        Each state is settled before the others hear of it. In rounds over all states, each would follow the half-done
        sets of the next, which are many and irregular."""
        manager, sets = self.product.manager, dict(first)
        some = functools.partial(self.product.advanced.some, self._chosen)
        entering = functools.lru_cache(sum(map(len, self.rows)))(some)
        waiting = dict.fromkeys(sorted(among, reverse=True))
        while waiting:
            del waiting[state := next(iter(waiting))]
            row, own = self.rows[state], sets.get(state, manager.false)
            leaving = manager.any_of(entering(guard, sets[to]) for guard, to in row if to != state and to in sets)
            staying = manager.any_of(guard for guard, to in row if to == state)
            known = own
            while (later := update(state, own, leaving | some(staying, own))) != own:
                sets[state] = own = later
                manager.charge()
            if own != known:
                waiting |= dict.fromkeys(each for _, each in self._sources[state] if each != state and each in among)
            manager.charge()
        return {state: own for state, own in sets.items() if own.satisfiable()}

    @functools.cached_property
    def _calm(self) -> "PlaySet":
        """No cycle sets a flag."""
        return self.taking(self.product.calm)

    def _lasting(self, pattern: Pattern) -> "PlaySet":
        """Without the steps that the controller's states alone show to lie on no cycle."""
        rows = self._calm.taking(pattern.lasting).rows
        component = components(range(len(rows)), lambda state: (target for _, target in rows[state]))
        rows = [[edge for edge in row if component[edge[1]] == component[state]] for state, row in enumerate(rows)]
        return PlaySet(self.product, rows, self.product.manager.true)

    def cycling(self, pattern: Pattern, among: Situations) -> Situations:
        """Holds every cycle of the pattern that stays among these situations, and only situations that reach one."""
        plays = self._lasting(pattern)
        needs = [plays.taking(steps) for steps in pattern.recurring]
        unchanged = 0
        for need in itertools.cycle([None, *needs]):
            if not among or unchanged > len(needs):
                break
            kept = plays._endless(among) if need is None else plays.reaching(need.before(among, among), among)
            unchanged = unchanged + 1 if kept == among else 0
            among = kept
        return among

    def each_cycling(self, patterns: Iterable[Pattern], among: Situations) -> Iterator[tuple[Pattern, Situations]]:
        """Those that have cycles, the easy ones first. A cycle mostly shows long before a pattern is ruled out."""
        hard = []
        for pattern in patterns:
            if (cycles := effort.within(_EASY, functools.partial(self.cycling, pattern, among))) is None:
                hard.append(pattern)
            elif cycles:
                yield pattern, cycles
        yield from ((pattern, cycles) for pattern in hard if (cycles := self.cycling(pattern, among)))

    def _endless(self, among: Situations) -> Situations:
        def ending(ticks: Bdd, known: Sets, guess: Sets) -> Situations:
            by_tick = self.taking(ticks).before(without(among, guess), among)
            return without(among, union(by_tick, self.taking(~ticks).before(without(among, known), among)))

        left, leaps = among, Leaps(self.product.clocks, among)
        if not leaps.can_occur:
            return self._settled(among, among, lambda _, own, before: own & before)
        while (kept := self.before(left, left)) != left:
            left = without(among, self._leaping(leaps, without(among, kept), ending))
        return left

    def satisfying(self, condition: Bdd, among: Situations) -> Situations:
        """Holds every such cycle on which the condition holds, and only situations that reach one."""
        if has_many_patterns(condition):
            return self._by_marks(self._calm, condition, among)
        return union(*(self.cycling(pattern, among) for pattern in patterns_of(self.product, condition)))

    def _by_marks(self, plays: "PlaySet", condition: Bdd, among: Situations) -> Situations:
        """The same without listing patterns, of which a conjunction of choices has exponentially many.

        The situations that cannot reach a mark lead to no others, so they are searched apart, without that mark. Once
        all can reach every mark, each reaches a component that has them all. If that will not do, a cycle must avoid
        some mark that can harm. Each is tried in turn; later tries look for cycles that have the earlier ones."""
        acceptance, found = self.product.acceptance, Situations()
        steps_of = acceptance.marks | acceptance.traps
        fixed = bdd.fixed_values(condition)
        if avoided := [mark for mark, value in fixed.items() if value is False]:
            plays = plays.taking(self.product.manager.all_of(~steps_of[mark] for mark in avoided))
        among, unchanged = plays._endless(among), 0
        possible = self.product.manager.any_of(guard & among[s] for s in among for guard, _ in plays.rows[s])
        absent = [mark for mark in fixed if not self.product.meet(possible, steps_of[mark])]
        if absent:
            condition = bdd.given(condition, acceptance.manager.cube(dict.fromkeys(absent, False)))
            return self._by_marks(plays, condition, among) if among and condition.satisfiable() else found
        marks = sorted(fixed, key=lambda mark: (not fixed[mark], mark not in acceptance.traps))
        for mark in itertools.cycle(marks):
            if not among or unchanged == len(marks):
                break
            reaching = plays.reaching(plays.taking(steps_of[mark]).before(among, among), among)
            unchanged += 1
            if reaching != among:
                rest = bdd.given(condition, ~acceptance.manager.variable(mark))
                if not reaching:
                    return union(found, self._by_marks(plays, rest, among))
                if rest.satisfiable():
                    found = union(found, self._by_marks(plays, rest, without(among, reaching)))
                among, unchanged = plays._endless(reaching), 0
        if not among or bdd.holds(condition, marks):
            return union(found, among)
        for mark in marks:
            variable = acceptance.manager.variable(mark)
            avoiding = bdd.given(condition, ~variable)
            if not avoiding.imp(bdd.given(condition, variable)).valid():
                condition &= variable
                found = union(found, self._by_marks(plays.taking(~steps_of[mark]), avoiding, among))
        return found

    def exists(self, start: Situations, condition: Bdd, scope: Bdd) -> tuple[Pattern, Situations] | None:
        """If some play from the start satisfies the condition: its pattern, and where that is `cycling`."""
        among = self.everywhere(scope)
        for pattern in patterns_of(self.product, condition):
            cycling, ring = self.cycling(pattern, among), Situations()
            for ring in self.rings(cycling, among, may_leap=True):
                if self._meets(start, ring):
                    return pattern, cycling
            among = without(among, ring)
        return None

    def _meets(self, first: Situations, second: Situations) -> bool:
        return any(state in second and self.product.meet(own, second[state]) for state, own in first.items())

    def example(self, start: Situations, condition: Bdd, scope: Bdd) -> Lasso | None:
        """A play from the start that satisfies the condition."""
        if not (found := self.exists(start, condition, scope)):
            return None
        approach = self.path(start, found[1], self.everywhere(scope))
        assert approach
        stem, cycle = self.lasso(approach[1], *found)
        return Lasso(approach[0] + stem, cycle)

    def path(self, start: Situations, targets: Situations, among: Situations) -> tuple[list[Point], Situations] | None:
        """The steps of a shortest one, and the one situation at its end."""
        rings: list[Situations] = []
        if self.product.clocks.counters and not self._meets(start, self.reaching(targets, among)):
            return None
        for ring in self.rings(targets, among):
            rings.append(ring)
            hits = ((state, own & ring[state]) for state, own in start.items() if state in ring)
            if hit := next((hit for hit in hits if hit[1].satisfiable()), None):
                at, steps = self._situation(hit[0], bdd.least_model(hit[1])), []
                for nearer in reversed(rings[:-1]):
                    step, at = self.step(at, nearer)
                    steps.append(step)
                return steps, at
        return None

    def step(self, at: Situations, targets: Situations) -> tuple[Point, Situations]:
        """From one situation, which must have a step into the targets."""
        ((state, position),) = at.items()
        for guard, target in self.rows[state]:
            if target in targets and (steps := position & guard & self.product.advanced(targets[target])).satisfiable():
                step = bdd.least_model(steps)
                self.product.manager.charge()
                return step, self._situation(target, self.product.following(step))
        raise AssertionError("no step leads there")

    def _situation(self, state: int, position: Point) -> Situations:
        return {state: self.product.manager.cube({bit: bit in position for bit in self.product.next})}

    def lasso(self, at: Situations, pattern: Pattern, cycling: Situations) -> Lasso:
        """From one situation among those `cycling`. A round takes each needed step; if it cannot return to its start,
        it has gone down into another component, which cannot happen for ever. The way down may be long, so the search
        for a way back gets rarer, and a round that starts as an earlier one did closes the cycle too."""
        plays, steps, seen = self._lasting(pattern), list[Point](), dict[tuple[int, Bdd], int]()
        kinds = [plays.taking(letters) for letters in pattern.recurring] or [plays]
        needs = [(need, need.before(cycling, cycling)) for need in kinds]
        while (situation := next(iter(at.items()))) not in seen:
            start, seen[situation] = at, len(steps)
            for need, able in needs:
                approach = ([], at) if self._meets(at, able) else plays.path(at, able, cycling)
                assert approach
                step, at = need.step(approach[1], cycling)
                steps += [*approach[0], step]
            is_due = len(seen) <= _EAGER_ROUNDS or len(seen).bit_count() == 1
            if is_due and (back := plays.path(at, start, cycling)):
                steps += back[0]
                break
        return Lasso(steps[: seen[situation]], steps[seen[situation] :])
