"""Among the machines of the least size, prefers the one whose rules have the fewest conditions.

Whichever technique found the machine, it has made choices that nothing asked for, and each takes a rule to tell. So its
rules and tests are left out one by one, as long as the judge agrees, and a law of the same size is sought beside it.
The effort is bounded: nothing depends on it.
"""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from attrs import evolve

from bounded.explain.grades import Grade
from bounded.machines.diagram import DiagramMachine
from bounded.rules.book import Rule, Rulebook, Rules
from bounded.rules.finding import machine_of, rulebook_of
from bounded.runtime import effort
from bounded.runtime.scheduler import UPPER
from bounded.search.job import Knowledge
from bounded.search.state import PhysicsSearch
from bounded.search.technique import Technique
from bounded.search.techniques.rules.schedule import RuleSearch
from bounded.search.techniques.rules.trials import Trials
from bounded.search.techniques.symbolic.reducing import is_gaining, spent_on_reducing
from bounded.search.techniques.symbolic.solving import solve_with_physics
from bounded.specs.plant import Plant
from bounded.specs.variables import Variable
from bounded.verify.symbolic.regions import controller_of_machine

_WORTH_PRUNING, _WORTH_A_LAW = 9, 14  # conditions
_IN_ALL, _FOR_FAILURES, _FOR_A_LAW = 16_000_000, 2_500_000, 6_000_000  # effort, at most
_FOR_REWORDING = 1.5  # times the effort of the last wording, which pruning leaves so that its result is not lost
_PER_CONDITION = 120_000  # effort that each is worth
_WORTH_A_PLAY = 50_000  # effort of a ruling, from which it pays to store the play behind it
_HARD_GAME = 12_000_000  # effort of solving, from which no ruling would fit into those
_DRAGS_ON = 15_000_000  # effort of the search, from which a machine is shortened before it is known to be least
_TANGLED = 200_000  # nodes of a machine, from which wording it would only hold up the search
_TOO_MANY = 100_000  # conditions that a machine without rules counts as


class _Worded(NamedTuple):
    machine: DiagramMachine
    book: Rulebook

    @property
    def conditions(self) -> float:
        """A rule counts as half of one."""
        if not self.book.is_whole:
            return _TOO_MANY
        return (
            sum(len(rule.tests) for rules in self.book.lists.values() for rule in rules or ())
            + (self.book.count or 0) / 2
        )


def _is_due(search: PhysicsSearch) -> bool:
    known = search.known
    is_least = known.is_preferred and search.lower >= known.upper(search.method)
    return known.may_shorten and (is_least or (search.scheduler.spent > _DRAGS_ON and not is_gaining(search)))


@Technique("rules", PhysicsSearch, UPPER, share=8, applies=lambda search: search.shortens, ready=_is_due, lists=False)
def prefer_few_conditions(search: PhysicsSearch) -> None:
    while True:
        _Shortening(search).run()
        effort.spend(effort.SLICE)  # it waits here for a smaller machine


class _Shortening:
    def __init__(self, search: PhysicsSearch) -> None:
        self._search, self._best = search, search.known.bounds()
        self._trials: Trials | None = None
        self._spent = self._wording = 0.0  # effort: in all, and of the last wording

    @functools.cached_property
    def _plant(self) -> Plant:
        """Wording reorders the variables, so it is done on a copy."""
        spec = self._search.spec
        return spec.in_manager(spec.manager.twin(spec.manager.memory))

    def run(self) -> None:
        search, machine = self._search, self._best.machine
        if (
            isinstance(machine, DiagramMachine)
            and _may_be_short(machine)
            and solve_with_physics.spent(search) - spent_on_reducing(search) <= _HARD_GAME
        ):
            effort.as_long_as(self._goes_on, lambda: effort.if_affordable(_IN_ALL, lambda: self._shorten(machine)))
        search.tell(evolve(self._best, may_shorten=False))

    def _goes_on(self, spent: float) -> bool:
        """Until a smaller machine is found."""
        self._spent += spent
        return self._search.known.upper(self._search.method) >= self._best.upper(self._search.method)

    def _tell(self, news: Knowledge, worded: _Worded) -> None:
        """At once, since a limit may end the rest."""
        self._best = evolve(news, machine=worded.machine.on_copy(self._search.spec), conditions=worded.conditions)
        self._search.tell(self._best)

    def _shorten(self, machine: DiagramMachine) -> None:
        """The first wording is not lost if nothing comes of the rest, since the machine carries its rules on."""
        first = self._worded(evolve(machine))
        self._tell(self._best, first)
        best = self._better(first, self._pruned(first))
        if best.conditions >= _WORTH_A_LAW:
            allowance = min(_FOR_A_LAW, _PER_CONDITION * best.conditions)
            law = effort.if_affordable(allowance, lambda: self._law(machine.states))
            if law and not _agree_on_the_model(first.machine, law.on(self._plant).finished()):
                worded = self._worded(law)
                self._better(self._better(best, worded), self._pruned(worded))

    def _worded(self, machine: DiagramMachine) -> _Worded:
        from bounded.off_model.total import TABLE, total

        before, controller = self._spent, total(machine.on(self._plant), TABLE)
        worded, self._wording = _Worded(controller, rulebook_of(controller)), self._spent - before
        return worded

    def _better(self, best: _Worded, other: _Worded) -> _Worded:
        if other.conditions >= best.conditions or not (news := self._accepted(other.machine)):
            return best
        news.is_preferred |= self._best.is_preferred
        self._tell(news, other)
        return other

    def _accepted(self, machine: DiagramMachine) -> Knowledge | None:
        """If it meets the goal, and is no worse than the best so far in anything that is said of a machine."""
        search, machine = self._search, machine.on(self._search.spec)
        judge = search.judge(search.regions)
        if not judge.ruling(machine).holds or (judge.game and not judge.game.follows_preferences(machine)):
            return None
        news = search.graded(machine)
        return news if news.grade and self._best.grade and _is_as_good(news.grade, self._best.grade) else None

    def _is_defeated(self, machine: DiagramMachine, keeps_play: bool) -> bool:
        """Once most changes fail, they mostly do so on a play that an earlier one failed on."""
        search = self._search
        if not (checked := search.regions):
            return False
        controller = controller_of_machine(checked.product, machine.on(search.spec), search.question.overridable)
        if self._trials and self._trials.replayed(self._trials.player_of(controller)):
            return True
        before, flaw = self._spent, checked.flaw(controller)
        if flaw and keeps_play and self._spent - before > _WORTH_A_PLAY:
            self._trials = self._trials or Trials(search.symbolic.game, checked, ())
            self._trials.shown(self._trials.player_of(controller), controller, flaw)
        return flaw is not None

    def _law(self, states: int) -> DiagramMachine | None:
        search = self._search
        known: DiagramMachine | None = search.notes.get(RuleSearch)
        if known and known.states == states:
            return known
        while not search.regions and solve_with_physics.takes_part(search) and not solve_with_physics.has_ended(search):
            effort.spend(effort.SLICE)
        found = next(RuleSearch(search, lambda size: size == states).laws(), None) if search.regions else None
        return found and found.draft.machine()

    def _pruned(self, worded: _Worded) -> _Worded:
        """Only the changes that fail use up its allowance, since the others are as few as the conditions."""
        book, pruned, failures = worded.book, list[DiagramMachine](), list[float]()
        if not _WORTH_PRUNING <= worded.conditions < _TOO_MANY:
            return worded
        lists = {target: rules for target, rules in book.lists.items() if rules}

        def will_do(tried: Mapping[Variable, Rules]) -> bool:
            before, machine = self._spent, machine_of(Rulebook(book.words, tried), worded.machine)
            if machine and not self._is_defeated(machine, len(failures) >= len(pruned)) and self._accepted(machine):
                pruned.append(machine)
                return True
            failures.append(self._spent - before)
            return False

        def prune() -> None:
            before = -1
            while before < len(pruned):
                before = len(pruned)
                for changes in (_without_rule, _without_test):
                    for target in reversed(lists):
                        for place in reversed(range(len(lists[target]))):
                            options = (lists | {target: new} for new in changes(lists[target], place))
                            lists.update(next((option for option in options if will_do(option)), {}))

        allowance = min(_FOR_FAILURES, _PER_CONDITION * worded.conditions)
        left = _IN_ALL - self._spent - _FOR_REWORDING * self._wording
        effort.as_long_as(lambda _: sum(failures) <= allowance, lambda: effort.if_affordable(left, prune))
        return self._worded(pruned[-1]) if pruned else worded


def _may_be_short(machine: DiagramMachine) -> bool:
    return sum(emit.node_count() for emit in machine.emit) < _TANGLED


def _agree_on_the_model(controller: DiagramMachine, other: DiagramMachine) -> bool:
    """Then they would get the same rules."""
    assert controller.coverage
    reached = controller.coverage.reached

    def moves(machine: DiagramMachine) -> Iterator[object]:
        for seen, emit, row in zip(reached, machine.emit, machine.update):
            taken = seen if machine.reads_applied else seen & emit
            yield seen & emit, {target: own for guard, target in row if (own := guard & taken).satisfiable()}

    return controller.states == other.states and list(moves(controller)) == list(moves(other))


def _without_rule(rules: Rules, place: int) -> Iterator[Rules]:
    """The one before the last may also take the place of that."""
    if place < len(rules) - 1:
        yield (*rules[:place], *rules[place + 1 :])
    if place == len(rules) - 2:
        yield (*rules[:place], Rule((), rules[place].setting))


def _without_test(rules: Rules, place: int) -> Iterator[Rules]:
    tests, setting = rules[place]
    for dropped in tests if len(tests) > 1 else ():
        yield (*rules[:place], Rule(tuple(test for test in tests if test != dropped), setting), *rules[place + 1 :])


def _is_as_good(grade: Grade, other: Grade) -> bool:
    def flaws(each: Grade) -> set[object]:
        spoiled = [*(("",) if each.spoils is None else each.spoils), *(("later", x) for x in each.spoils_after_fault)]
        return {*spoiled, *((breach.guarantee, breach.assumptions_hold) for breach in each.breaches)}

    is_as_busy = grade.idleness in (other.idleness, Grade(()).idleness)
    return flaws(grade) <= flaws(other) and (grade.nominal or not other.nominal) and is_as_busy
