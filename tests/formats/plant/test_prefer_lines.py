"""The lines `prefer:` of a plant."""

import pickle

import pytest

import bounded
from bounded.specs.digest import digest

BASE = "const: N := 2\ninputs: request, i: 0..2\noutputs: pump, lamp[N], level: 0..5\nguarantee: G F pump\n"


def plant(lines="", **options):
    return bounded.loads(BASE + lines, format="plant", **options)


def conditions(spec):
    """What the preferences of `ENTRIES` mean, in the specification's own manager."""
    manager, named = spec.manager, {variable.name: variable for variable in spec.model.variables}

    def has(name, value=True):
        return named[name].equals(manager, value)

    low = has("level", 0) | has("level", 1)
    return [~has("request") | has("pump"), ~has("lamp[0]"), ~has("lamp[1]"), low]


ENTRIES = "prefer: request -> pump, !lamp[k] for k in 0..N - 1\nPreferences: level < N\n"


def test_preferences_keep_their_order_text_and_meaning():
    spec = plant(ENTRIES)
    assert [item.text for item in spec.preferences] == ["request -> pump", "!lamp[0]", "!lamp[1]", "level < 2"]
    assert [item.condition for item in spec.preferences] == conditions(spec)


def test_preferences_survive_copies_and_files(tmp_path):
    spec = plant(ENTRIES)
    spec.save(tmp_path / "saved.plant")
    moved = spec.in_manager(spec.manager.twin(None))
    for copy in (pickle.loads(pickle.dumps(spec)), moved, bounded.load(tmp_path / "saved.plant")):
        assert [item.text for item in copy.preferences] == [item.text for item in spec.preferences]
        assert [item.condition for item in copy.preferences] == conditions(copy)
        assert digest(copy) == digest(spec)


def test_the_digest_follows_the_meaning_and_the_order_of_preferences():
    different = ["", "prefer: pump", "prefer: !pump", "prefer: pump, request", "prefer: request, pump"]
    assert len({digest(plant(lines)) for lines in different}) == len(different)
    assert digest(plant("prefer: level > 4")) == digest(plant("prefer: level = 5"))


def test_preferences_are_no_part_of_the_objective():
    assert plant(ENTRIES).model.meanings.keys() == plant().model.meanings.keys()
    assert bounded.loads("inputs: a\noutputs: b\nformula: G b").preferences == ()


def test_a_text_with_preferences_is_a_plant():
    assert len(bounded.loads("inputs: a\noutputs: b\nguarantee: G F b\nprefer: !b").preferences) == 1


@pytest.mark.parametrize("type_", ["", ": bool", ": 0..3", ": {left, right}", ": (1 - 2)..3"])
def test_a_variable_may_still_be_called_prefer(type_):
    spec = bounded.loads(f"inputs: a\n  prefer{type_}\noutputs: b\nguarantee: G b", format="plant")
    assert "prefer" in spec.variable_types and not spec.preferences


@pytest.mark.parametrize("entry", ["b", "n in 0..1", "n in {1}", "n = k for k in 1..1", "all(n > k for k in 0..1)"])
def test_a_preference_may_follow_a_declaration(entry):
    spec = bounded.loads(f"outputs: b, n: 0..3\nprefer: {entry}\ninputs: m: 0..3\nguarantee: G b", format="plant")
    assert len(spec.preferences) == 1


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("prefer: pump'", "5:9: 'prefer:' takes no primes, but this uses pump'"),
        ("prefer: pump & F request", "5:16: 'prefer:' takes a condition on one step, without temporal operators"),
        ("define: soon := F pump\nprefer: soon", "'prefer:' takes a condition on one step"),
        ("prefer: level", "5:9: expected a condition, but 'level' is an integer"),
        ("prefer: pumps", "5:9: unknown name 'pumps'; did you mean 'pump'?"),
        ("prefer: lamp[i]", "5:9: the index 2 is outside 'lamp'"),
    ],
)
def test_a_wrong_preference_is_refused(lines, message):
    with pytest.raises(bounded.InputError) as caught:
        plant(lines)
    assert message in str(caught.value)
