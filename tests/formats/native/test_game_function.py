"""Games that a Python function describes."""

import pytest

import bounded


def test_the_python_interface():
    def expand(state):
        return ("system", ["p"], {"left": 1, "right": 2}) if state == 0 else ("environment", ["p"] * (state - 1), [0])

    game = bounded.Game.from_function("G p", 0, expand)
    result = bounded.synthesize(game, goal="strong", timeout=60)
    assert (result.status, result.states, result.strategy["move"]) == ("minimal", 1, [{"0": "2"}])
    assert bounded.analyze(game).summary == {"0": ["1111"]}
    assert bounded.check(game, result.machine, goal="strong").holds
    assert all(getattr(bounded, name) for name in bounded.__all__)
    for wrong in (
        lambda _: ("system", [], []),
        lambda _: ("robot", [], [0]),
        lambda _: None,
        lambda _: ("system", None, [0]),
    ):
        with pytest.raises(bounded.InputError):
            bounded.Game.from_function("G p", 0, wrong)
    with pytest.raises(bounded.InputError, match="did you mean 'strong'"):
        bounded.synthesize(game, goal="strnog")


def test_a_function_gets_the_warnings_of_a_file(tmp_path):
    def expand(state):
        return ("system", ["safe"], [1]) if state == 0 else ("environment", [], [0])

    game = bounded.Game.from_function("F safe -> G safe & !F save", 0, expand, hard="F safe")
    game.save(tmp_path / "same.game")
    messages = [[w.partition("warning: ")[2] for w in g.warnings] for g in (game, bounded.load(tmp_path / "same.game"))]
    assert (messages[0], len(messages[0])) == (messages[1], 7)


@pytest.mark.parametrize("wrong", [{"formula": 5}, {"formula": None}, {"hard": ["p"]}, {"expand": {}}, {"name": "n"}])
def test_wrong_types_for_a_function(wrong):
    arguments = {"formula": "G p", "initial": 0, "expand": lambda _: ("system", ["p"], [0])}
    with pytest.raises(TypeError, match=f"'{next(iter(wrong))}' must be"):
        bounded.Game.from_function(**arguments | wrong)
