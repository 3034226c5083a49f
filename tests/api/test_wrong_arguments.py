"""The library names an argument of the wrong type."""

import pytest
from support import EXAMPLES, game

import bounded

DETOUR = EXAMPLES / "detour.game"


@pytest.mark.parametrize(
    "call",
    [
        lambda spec: bounded.synthesize("detour.game"),
        lambda spec: bounded.synthesize(spec, progress=3),
        lambda spec: bounded.synthesize(spec, certificate=3),
        lambda spec: bounded.synthesize(spec, scheduler=8786),
        lambda spec: bounded.synthesize(spec, goal=3),
        lambda spec: bounded.synthesize(spec, at_least=111),
        lambda spec: bounded.synthesize(spec, timeout="3"),
        lambda spec: bounded.synthesize(spec).machine.save(None),
        lambda spec: bounded.analyze(None),
        lambda spec: bounded.analyze(spec, prefix=3),
        lambda spec: bounded.check(spec, None),
        lambda spec: bounded.check(spec, bounded.synthesize(spec)),
        lambda spec: bounded.check({}, {}),
        lambda spec: bounded.load(None),
        lambda spec: bounded.load(DETOUR, format=3),
        lambda spec: bounded.load(DETOUR, params=[1]),
        lambda spec: bounded.load(DETOUR, initial=0),
        lambda spec: bounded.loads(b"formula: G p"),
        lambda spec: spec.save(3),
    ],
)
def test_wrong_arguments_are_named(call):
    with pytest.raises((TypeError, bounded.InputError), match=r"must be|unknown"):
        call(game("detour"))
