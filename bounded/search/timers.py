"""Words the counters of a plant's monitors as `memory:` variables, for a controller that keeps them itself.

A machine that measures 600 steps has 600 states. With the counter beside it, it often has one. The texts need not be
right: a product takes a variable for its counter only if their next values agree, and each machine is verified.
"""

import functools
from collections.abc import Iterator

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.solution import SymbolicGame
from bounded.product.counters import Counter
from bounded.product.history import LookAhead, Reader
from bounded.specs.conditions import condition_between
from bounded.specs.plant import Plant
from bounded.specs.variables import (
    BOOLEAN,
    PAST_TERM,
    ROLES,
    STATE,
    Declaration,
    KeptTimer,
    Type,
    Variable,
    Variables,
    spell_value,
)

_LONGEST_TEXT = 2_000  # characters
_LONGEST_DELAY = 4  # steps
_BEGUN = Variable(Declaration("true", STATE, Type(), None, PAST_TERM), None, (), ())


def timers_of(game: SymbolicGame, plant: Plant) -> list[KeptTimer]:
    """One for each counter that can be worded, and one of a single bit for each that can be overdue."""
    assert plant.model.written
    look_ahead, names = LookAhead(plant), _unused_names(plant.model.written.text)
    named = functools.cache(lambda last, later: next(names))
    timers: dict[KeptTimer, None] = {}
    for counter, can_be_overdue in game.product.counters.items():
        delay, last = counter.delay(look_ahead), counter.timer.steps - 1
        if delay + counter.wait > _LONGEST_DELAY:
            continue
        if texts := _Wording(plant, delay + counter.wait + 1).texts(counter, delay):
            later, lasts = texts
            timers[KeptTimer(name := named(last, later), last, later.replace("\0", name))] = None
            if can_be_overdue:
                late = f"{name}_overdue"
                timers[KeptTimer(late, 1, f"if {lasts} & ({name} = {last} | {late} = 1) then 1 else 0")] = None
    return list(timers)


def _unused_names(text: str) -> Iterator[str]:
    for number in range(1, 1 << 20):
        name = f"timer{number}"
        while name in text:
            name += "_"
        yield name


class _Wording:
    """Has the plant's variables, and `prev` of each for so many steps."""

    def __init__(self, plant: Plant, ages: int) -> None:
        self._plant, own = plant, plant.model.variables
        declared = {item.name: item for item in own.declarations}
        for variable in (_BEGUN, *(each for each in own if not each.counter)):
            for age in range(1, ages + 1):
                name = _earlier(variable, age)
                declared.setdefault(name, Declaration(name, STATE, variable.type, None, PAST_TERM))
        self._variables = Variables(declared.values())
        bits = ((each, place) for each in own for place in range(len(each.numbers)))
        ranking = sorted(bits, key=lambda bit: plant.manager.level(bit[0].numbers[bit[1]]))
        order = [self._at(_BEGUN, age).numbers[0] for age in range(1, ages + 1)]
        for variable, place in ranking:
            order += (self._at(variable, age).numbers[place] for age in range(1 if variable.counter else ages + 1))
        self._variables.arrange(list(dict.fromkeys(order)), 0)

    def _at(self, variable: Variable, age: int) -> Variable:
        """Raises KeyError for the count behind a past term, for which the language has no name."""
        return self._variables[_earlier(variable, age)]

    def _bit_at(self, bit: int, age: int) -> Bdd:
        variable = self._plant.model.variables.owner(bit)
        return self._variables.manager.variable(self._at(variable, age).numbers[variable.numbers.index(bit)])

    def _ready(self, steps: int) -> Bdd:
        manager = self._variables.manager
        return manager.variable(self._at(_BEGUN, steps).numbers[0]) if steps else manager.true

    def texts(self, counter: Counter, delay: int) -> tuple[str, str] | None:
        """Its next value, with `\\0` for the variable, and its condition; unless they have no short texts."""
        timer, manager, last = counter.timer, self._variables.manager, counter.timer.steps - 1
        read = functools.partial(Reader(self._plant, manager, self._bit_at).held, age=delay)
        try:
            trigger = read(timer.trigger) & counter.triggering(delay, self._ready)
            condition = read(timer.condition) if timer.is_stretch else manager.true
        except KeyError:
            return None
        starts, lasts = self._text(trigger, condition), self._text(condition, manager.true)
        if not (starts and lasts):
            return None
        if not timer.is_stretch:
            return f"if {starts} then 1 else if \0 > 0 & \0 < {last} then \0 + 1 else 0", lasts
        lasts = f"({lasts})" if "|" in lasts else lasts
        running = lasts + f" & (\0 > 0 | {starts})" * (starts != "true")
        if timer.is_sliding:
            return f"if {running} then min(\0 + 1, {last}) else 0", lasts
        return f"if {running} & \0 < {last} then \0 + 1 else 0", lasts

    def _text(self, letters: Bdd, care: Bdd) -> str | None:
        care &= self._variables.in_range(*ROLES)
        found = condition_between(self._variables, letters & care, care & ~letters, letters, _LONGEST_TEXT)
        return found and found.text


def _earlier(variable: Variable, age: int) -> str:
    text, first = variable.name, "" if variable.type.kind == BOOLEAN else f", {spell_value(variable.type.value(0))}"
    return "prev(" * age + text + f"{first})" * age
