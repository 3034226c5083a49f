"""Each row of the manual's table from requirements to lines, against the requirement as plain Python."""

import itertools
import re

import pytest
from support import ROOT
from support.generators import seeded

import bounded
from bounded.bdd.operations import holds
from bounded.logic.invariants import invariants_among

_TABLE = (ROOT / "docs/plants.md").read_text().split("### From requirements to lines")[1].split("\n#")[0]
ROWS = {words: re.findall("`(.*?)`", lines) for words, lines in re.findall(r"(?m)^\| (.*?) \| (`.*`) \|$", _TABLE)}
STEPS = 200


def spells(values):
    """The first step of each stretch of true values, and the step after it."""
    groups = (list(steps) for value, steps in itertools.groupby(range(STEPS), values.__getitem__) if value)
    return [(steps[0], steps[-1] + 1) for steps in groups]


def steps_with(values):
    return [step for step in range(STEPS) if values[step]]


def latched(setting, clearing):
    values = [False]
    for sets, clears in zip(setting, clearing):
        values.append(sets or (values[-1] and not clears))
    return values[1:]


def steady(values, wanted):
    return [values[max(step - 2, 0) : step + 1] == [wanted] * 3 for step in range(STEPS)]


def fourth_starts(pump, service):
    starts = [first for first, _ in spells(pump)]
    last_service = {step: max((at for at in steps_with(service) if at < step), default=-1) for step in starts}
    return [step for step in starts if sum(last_service[step] < other <= step for other in starts) > 3]


# For a requirement on what may happen: the steps at which it is seen to be broken.
BREACHES = {
    "at least 20 s of green": lambda green: [end for first, end in spells(green) if end - first < 20],
    "at most 90 s of green at a time": lambda green: [first + 90 for first, end in spells(green) if end - first > 90],
    "the pump rests for 30 s between two runs": lambda pump: [
        start for (_, stop), (start, _) in itertools.pairwise(spells(pump)) if start - stop < 30
    ],
    "each call is served within a minute": lambda call, served: [
        step + 60 for step in steps_with(call) if not any(served[step : step + 61])
    ],
    "each request is answered within 5 s": lambda request, ack: [
        step + 5 for step in steps_with(request) if not any(ack[step : step + 6])
    ],
    "no pumping before the self-test has passed": lambda pump, passed: [
        step for step in steps_with(pump) if not any(passed[: step + 1])
    ],
    "at most 3 starts after each service": fourth_starts,
    "trips are more than 10 s apart": lambda trip: [
        later for step, later in itertools.pairwise(steps_with(trip)) if later - step <= 10
    ],
}
# For one that fixes an output: that output.
OUTPUTS = {
    "after a trip the alarm sounds until it is acknowledged": ("alarm", lambda trip, ack: latched(trip, ack)),
    "the lamp is on for 30 s from each press": (
        "lamp",
        lambda button: [any(0 <= step - press < 30 for press in steps_with(button)) for step in range(STEPS)],
    ),
    "one pulse for each press": ("pulse", lambda button: [step in dict(spells(button)) for step in range(STEPS)]),
    "the relay follows a contact once that is steady for 3 s": (
        "relay",
        lambda contact: latched(steady(contact, True), steady(contact, False)),
    ),
}
SLEW = "the speed changes by at most 2 a second"


class Row:
    def __init__(self, words, declared):
        text = "\n".join([f"inputs: {declared}", *ROWS[words], "guarantee: G true"])
        self._model = bounded.loads(text, format="plant").model
        lines = (*self._model.hard, *self._model.assumptions, *self._model.guarantees)
        self._invariant = invariants_among([lines[0].formula], lambda body: body)[0]
        assert re.match(r"\w+: G ", ROWS[words][-1])

    def first_breach(self, **signals):
        letter, run, meanings = None, [], self._model.meanings
        for step, values in enumerate(zip(*signals.values())):
            letter = self._model.variables.encode(dict(zip(signals, values))) | self._model.dynamics.kept_after(letter)
            run.append({name for name in meanings if holds(meanings[name].function, letter)}.__contains__)
            if self._invariant.fails_at(step, run):
                return step
        return None


def parameters(function):
    return function.__code__.co_varnames[: function.__code__.co_argcount]


def signal(rng):
    """Its spells are as long as the numbers in the table, or nearly."""
    lengths = [[rng.choice([1, 3, 10, 20, 30, 60, 90]) + rng.randint(-1, 1) for _ in range(2)] for _ in range(2)]
    if rng.random() < 0.3:
        lengths[True] = [1]
    values, value = [], rng.random() < 0.5
    while len(values) < STEPS:
        values += [value] * max(rng.choice(lengths[value]), 1)
        value = not value
    return values[:STEPS]


def test_every_row_is_checked():
    assert set(ROWS) == {*BREACHES, *OUTPUTS, SLEW}


@pytest.mark.parametrize("words", BREACHES)
def test_a_line_breaks_when_its_requirement_does(words):
    names, rng, outcomes = parameters(BREACHES[words]), seeded(words), set()
    row = Row(words, ", ".join(names))
    for _ in range(80):
        signals = {name: signal(rng) for name in names}
        expected = min((step for step in BREACHES[words](**signals) if step < STEPS), default=None)
        assert row.first_breach(**signals) == expected
        outcomes.add(expected is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize("words", OUTPUTS)
def test_a_line_allows_only_the_output_that_its_requirement_asks_for(words):
    (output, required), rng = OUTPUTS[words], seeded(words)
    row = Row(words, ", ".join([output, *parameters(required)]))
    for _ in range(15):
        signals = {name: signal(rng) for name in parameters(required)}
        right, wrong = required(**signals), rng.randrange(STEPS)
        assert row.first_breach(**signals, **{output: right}) is None
        assert row.first_breach(**signals, **{output: [*right[:wrong], not right[wrong]]}) == wrong


def test_a_limit_on_a_rate():
    row = Row(SLEW, "speed: 0..9")
    runs = [2, 4, 4, 3, 1], [3], [1, 3, 6], [2, 4, 1]
    assert [row.first_breach(speed=speeds) for speeds in runs] == [None, 0, 2, 2]
