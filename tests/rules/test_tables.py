"""The printed rules of a plant's machine: what they say, the words that they use, and their numbers."""

import functools
import itertools
import json
import pickle
import re

import pytest
from support import EXAMPLES, ROOT, cli, synthesize
from support.generators import seeded

import bounded
from bounded.api.objects import public
from bounded.api.subjects import machine_from
from bounded.bdd.operations import holds
from bounded.machines.diagram import DiagramMachine
from bounded.off_model.total import total
from bounded.rules.book import Rule
from bounded.rules.finding import rulebook_of
from bounded.rules.learning import Learner
from bounded.rules.words import Setting, Words

STORED = ROOT / "tests/stored"
SHUTTLE = """const: N := 5
inputs: job[N], mode: {idle, busy, off}
outputs: drive: -1..1, lamp[2]
state: at: 0..N - 1 := 0
define: home := at = 0 & mode != busy
system: at + drive in 0..N - 1
next: at := at + drive
guarantee: G (lamp[0] <-> home | held(job[at], 3))
"""


def plant(text, **options):
    return bounded.loads(text, format="plant", **options)


def table(text):
    machine = synthesize(plant(text), goal="classical", engine="symbolic").machine
    return [(row.does, row.when) for row in machine.rules]


def erratic(spec, rng, states, reads_applied):
    """A machine that tests what the model has words for, so that all kinds of test come up."""
    blank = DiagramMachine(spec, "system", (spec.allowed,), ((),)).finished()
    words, manager = rulebook_of(blank).words, spec.manager
    quantities = [each for each in words.quantities.values() if each.variables.isdisjoint(words.written)]

    def condition():
        def bound(quantity):
            value, subject = words.meaning.value(quantity.expression), quantity.expression
            return words.meaning.arithmetic.within(
                value, *sorted(rng.choices(range(subject.low, subject.high + 1), k=2))
            )

        return manager.all_of(map(bound, rng.sample(quantities, 2)))

    outputs = [manager.variable(bit) for bit in spec.variables_of("system")]
    emit = tuple(manager.all_of(bit.equiv(condition()) for bit in outputs) for _ in range(states))
    update = tuple(((condition() & rng.choice(outputs), rng.randrange(states)),) for _ in range(states))
    return total(DiagramMachine(spec, "system", emit, update, reads_applied).finished())


def applies(states, state):
    for part in filter(None, states.split(", ")):
        low, _, high = part.removeprefix("not ").partition("..")
        if (int(low) <= state <= int(high or low)) == part.startswith("not "):
            return False
    return True


@pytest.mark.parametrize("seed", range(4))
def test_the_printed_rules_read_back_as_the_machine(seed):
    """Their texts go through the reader of plants, which shares nothing with what wrote them."""
    spec, rng = plant(SHUTTLE), seeded(f"tables/{seed}")
    machine = erratic(spec, rng, 1 + seed % 3, reads_applied=seed == 1)
    book, variables = rulebook_of(machine), spec.model.variables
    said = {text for row in book.rows for text in (row.when, *[row.does] * bool(row.variable))}
    texts = sorted(said - {"always", "otherwise"})
    # A term such as prev(held(c, 1)) would be a new variable to the reader, so the count stands in for it.
    counted = SHUTTLE.replace("held(job[at], 3)", "false") + "memory: z: 0..2 := 0\n"

    def spelled(text):
        text = re.sub(r"prev\(held\(job\[at\], 2\)\)", "(z >= 2)", text).replace("prev(job[at])", "(z >= 1)")
        return text.replace("held(job[at], 3)", "(job[at] & z = 2)")

    reader = plant(counted + "".join(f"prefer: {spelled(text)}\n" for text in texts))
    meaning = {text: preference.condition for text, preference in zip(texts, reader.preferences, strict=True)}
    for _ in range(300):
        state, values = (
            rng.randrange(machine.states),
            {v.name: v.type.value(rng.randrange(v.type.size)) for v in variables},
        )
        given = variables.encode(values)
        observation = given.difference(spec.variables_of("system"))
        outputs, later = machine.answer(state, observation, given - observation if machine.reads_applied else None)
        values["z"] = values.pop("held(job[at], 3)")
        chosen = reader.model.variables.encode(values | variables.decode(outputs, ["output"]))
        followed = reader.model.variables.encode(values) if machine.reads_applied else chosen
        fired, target = [], state
        for variable, rows in itertools.groupby(book.rows, key=lambda row: row.variable):
            letter = chosen if variable else followed
            holding = (
                r for r in rows if applies(r.state, state) and holds(meaning.get(r.when, reader.manager.true), letter)
            )
            if row := next(holding, None):
                fired.append(row.number)
            if variable:
                assert holds(meaning[row.does], chosen)
            elif row and row.does != "stay":
                target = int(row.does.removeprefix("go to state "))
        assert (target, fired) == (
            later,
            book.fired(state, observation | outputs, given if machine.reads_applied else None),
        )


@pytest.mark.parametrize(
    ("lines", "first"),
    [
        ("inputs: x: 0..9, y: 0..9\ndefine: near := abs(x - y) < 3\nhard: G (on <-> near)", "near"),
        ("inputs: x: 0..9, y: 0..9\ndefine: low(v) := v * 2 + x < 9\nhard: G (on <-> low(y))", "low(y)"),
        ("const: HOT := 70, OTHER := 70\ninputs: t: 0..99\nhard: G (on <-> t >= HOT)", "t >= HOT"),
        ("const: N := 9\ninputs: x: 0..N - 1\nhard: G (on <-> x = 8)", "x = N - 1"),
        ("inputs: q[4]: 0..7, at: 0..3\nhard: G (on <-> any(at = i & q[i] >= 5 for i in 0..3))", "q[at] >= 5"),
        ("inputs: a[5], b[5]\nhard: G (on <-> any(a) & !all(b))", "any(a) & !all(b)"),
        ("inputs: x: 0..40, y: 0..40\nhard: G (on <-> !(x - y < 3))", "x >= y + 3"),
        ("inputs: m: {a, b, c}, go\nhard: G (on <-> go & m != b)", "m != b & go"),
        ("inputs: go\nhard: G (on <-> within(go, 600))", "within(go, 600)"),
    ],
)
def test_the_rules_use_the_words_of_the_model(lines, first):
    assert table(f"outputs: on\n{lines}") == [("on = true", first), ("on = false", "otherwise")]


def test_a_definition_that_no_line_uses_may_be_wrong():
    text = "inputs: x: 0..3\noutputs: on\ndefine: b := G on, c := held(on, 4), d := 1 / x\nhard: G on"
    assert (table(text), plant(text).memory_bits) == ([("on = true", "always")], 0)


def test_deep_terms_stay_out_of_the_rules():
    deep = functools.reduce(lambda term, k: f"max({term}, x - {k})", range(40), "x")
    spec = plant(f"inputs: x: 0..3, b[280]\noutputs: on\ndefine: d := {deep}, n := sum(b)\nhard: G (on <-> d > 1)")
    assert pickle.loads(pickle.dumps(spec)).model.glossary == spec.model.glossary
    assert not [term for term in spec.model.glossary.terms if term.op == "named"]


def test_states_that_count_share_their_rules():
    spec = plant("inputs: press\noutputs: lamp\nguarantee: G F (lamp | !press)")
    press, lamp = (spec.model.variables.cube({name: True}) for name in ("press", "lamp"))
    update = tuple(((press, 1), (~press, state and (state + 1) % 300)) for state in range(300))
    machine = public(DiagramMachine(spec, "system", (~lamp, *[lamp] * 299), update))
    assert len(machine.rules) <= 6 and "go on by 1" in [row.does for row in machine.rules]


def test_a_state_that_stays_takes_no_rule():
    spec = plant("inputs: on, off\noutputs: lamp\nguarantee: G (lamp' <-> on | lamp & !off), !lamp")
    result = synthesize(spec, goal="classical")
    assert {row.when for row in result.machine.rules if not row.variable} == {"on", "off"}
    assert result.rules == len(result.machine.rules) == 4


@pytest.fixture(scope="module")
def lift():
    return synthesize(bounded.load(EXAMPLES / "lift.plant"))


def test_a_lift_gets_few_rules_whichever_technique_is_first(lift):
    assert (lift.status, lift.states, lift.rules) == ("minimal", 2, len(lift.machine.rules))
    assert lift.rules <= 10 and lift.to_json()["rules"] == lift.rules


def test_a_long_table_is_pruned_for_as_long_as_rules_go():
    result = synthesize(bounded.load(EXAMPLES / "warehouse.plant", params={"N": 12}))
    assert (result.status, result.states) == ("minimal", 1)
    assert result.rules <= 42


def test_a_list_is_mended_although_its_exceptions_shrink_no_diagram(monkeypatch):
    monkeypatch.setattr(Learner, "_is_hopeless", lambda *_: True)
    monkeypatch.setattr("bounded.rules.learning._REVIEWED", 1)
    spec = plant("inputs: a, b, c\noutputs: on\nhard: G (on <-> a & b | c)")
    words, (relation,) = Words(spec, "system", 1), spec.model.propositions.values()
    learner = functools.partial(Learner, words, *words.written, relation, [words.state, *words.read])
    assert learner().shortest(10) is None
    assert len(learner().shortest(10, known=(Rule((), Setting(None, 0)),))) == 3


def test_a_stored_machine_keeps_its_rules(lift):
    spec = bounded.load(EXAMPLES / "lift.plant")
    for copy in (machine_from(spec, json.loads(json.dumps(lift.strategy))), pickle.loads(pickle.dumps(lift.machine))):
        assert public(copy).rules == lift.machine.rules


@pytest.mark.parametrize("damage", [7, [], [[], [], []], [[{"when": [], "value": [None, 1]}]] * 3, [[{"when": 1}]] * 3])
def test_stored_rules_that_are_not_the_machines_are_found_anew(damage, lift):
    rules = public(machine_from(lift.machine.spec, lift.strategy | {"rules": damage})).rules
    assert {"motor = up", "motor = down", "motor = halt"} <= {row.does for row in rules}


def test_the_rules_of_a_stored_file_are_read():
    spec, data = bounded.load(STORED / "filler.plant"), json.loads((STORED / "filler.json").read_text())
    assert [(row.does, row.when) for row in public(machine_from(spec, data)).rules] == [
        ("open = false", "level = FULL"),
        ("open = false", "!wanted"),
        ("open = true", "otherwise"),
    ]


def test_simulate_shows_the_rules_that_fire():
    arguments = "simulate", STORED / "filler.plant", STORED / "filler.json", "--moves", "{}; {wanted} * 3"
    assert [step["rules"] for step in cli(*arguments, "--json").json["steps"]] == [[], [2], [3], [3], [1]]
    text = cli(*arguments).out
    assert re.findall(r"(?m)^ +\d +0  (\d)  ", text) == list("2331")
    assert re.search(r"The rules that fired:\n.*\n  1 +open = false +level = FULL\n", text)


def test_a_machine_with_too_many_rules_says_so():
    parity = " xor ".join(f"b[{k}] xor c[{k}]" for k in range(7))
    spec = plant(f"inputs: b[8], c[8]\noutputs: on, odd\nhard: G (on & (odd <-> b[7] & c[7] | ({parity})))")
    book = rulebook_of(DiagramMachine(spec, "system", (*spec.model.propositions.values(),), ((),)).finished(), 200_000)
    assert (book.count, [(row.number, row.does) for row in book.rows]) == (None, [(1, "on = true"), (None, "odd")])
