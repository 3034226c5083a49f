"""Solved plants: the answered cases, and random ones against their unfolding into a game by a plain interpreter."""

import itertools
import json

import pytest
from support import EXAMPLES, cases, question, synthesize
from support import plant_interpreter as plain
from support.generators import seeded
from support.random_plants import lively_plant, worn_plant

import bounded
from bounded.base.settings import SETTINGS

GOALS = {
    "tolerant": ["resilient/own", "resilient/all", "adaptive/own", "classical"],
    "rltl": ["adaptive/own", "adaptive/all", "strong/own", "strong/all", "strong-at-start/own", "classical"],
    "ltl": ["adaptive/all", "classical"],
}


@pytest.mark.parametrize("case", cases("plants"), ids=lambda case: f"{case['file']}{case['params'] or ''}")
def test_answered_plants(case):
    spec = bounded.load(EXAMPLES / case["file"], params=case["params"])
    assert spec.model.dynamics.count(spec.model.dynamics.reachable()) == case["observations"]
    for column, least in case["least"].items():
        result = synthesize(spec, **question(column))
        assert (result.status, result.states, result.value) == ("minimal", least, {"start": case["value"]})
        assert "margin" not in case or result.margin == {"start": case["margin"]}
        assert not result.spoils
    assert "summary" not in case or bounded.analyze(spec).summary == {"start": case["summary"]}


def random_prefix(rng, exploration):
    """As steps of the plant, and as vertices of the unfolded game."""
    observations, letters = list(exploration.letters), list(exploration.following)
    steps, vertices, possible = [], ["start"], exploration.first
    for _ in range(rng.randint(1, 4)):
        observation = rng.choice(sorted(possible, key=observations.index))
        letter = rng.choice(exploration.letters[observation])
        steps.append("{" + ", ".join(plain.label(letter)) + "}")
        vertices += [f"o{observations.index(observation)}", f"m{letters.index(letter)}"]
        possible = exploration.following[letter]
    return steps, vertices


@pytest.mark.parametrize("batch", range(4))
def test_random_plants_agree_with_their_unfolding(batch, monkeypatch):
    if batch % 2:  # as in a plant whose observations are too many to list
        monkeypatch.setattr(SETTINGS, "listed_one_by_one", 1)
    outcomes = set()
    for seed, logic in zip(range(8), itertools.cycle(["tolerant", "rltl", "tolerant", "rltl", "tolerant", "ltl"])):
        rng = seeded(f"unfolding/{batch}/{seed}")
        exploration = worn_plant(rng) if seed % 4 == 0 else lively_plant(rng)
        text = plain.plant_text(exploration.plant)
        plant = bounded.loads(text, format="plant", logic=logic)
        game = bounded.loads(plain.unfolded(exploration), logic=logic)
        steps, vertices = random_prefix(rng, exploration)
        for player in ("environment", "system"):
            ours, theirs = (
                bounded.analyze(spec, player=player, prefix=prefix).to_json()
                for spec, prefix in ((plant, steps), (game, vertices))
            )
            assert ours == theirs, (text, logic, player, steps)
        outcomes.add(str((ours["value"], ours["margin"])))
        for column in rng.sample(GOALS[logic], 2):
            asked = question(column)
            result, expected = synthesize(plant, certificate=True, **asked), synthesize(game, **asked)
            assert (result.status, result.states) == (expected.status, expected.states), (text, logic, column)
            assert bounded.check(plant, json.loads(json.dumps(result.certificate))).holds, (text, logic, column)
    assert len(outcomes) > 1
