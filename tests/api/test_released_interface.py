"""What programs and scripts were given by a release stays. `stored/api.json` was read off that release."""

import importlib
import inspect
import json
import pickle

import click
import pytest
from support import EXAMPLES, ROOT

import bounded

RELEASED = json.loads((ROOT / "tests/stored/api.json").read_text())


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags_and_their_choices(command):
    params = importlib.import_module(f"bounded.cli.{command}").command.params
    options = {flag: param for param in params if isinstance(param, click.Option) for flag in param.opts}
    for flag, choices in RELEASED["flags"][command].items():
        assert flag in options
        assert choices is None or set(choices) <= set(options[flag].type.choices)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_arguments_and_their_defaults(name):
    function = bounded
    for part in name.split("."):
        function = getattr(function, part)
    parameters = inspect.signature(function).parameters
    for position, (argument, keyword_only, default) in enumerate(RELEASED["signatures"][name]):
        assert keyword_only or list(parameters)[position] == argument
        assert default is None or repr(parameters[argument].default) == default
    released = {argument for argument, _, _ in RELEASED["signatures"][name]}
    assert all(parameters[new].default is not inspect.Parameter.empty for new in parameters.keys() - released)


def test_classes_attributes_and_json_keys():
    game, signals = bounded.load(EXAMPLES / "detour.game"), bounded.load(EXAMPLES / "arbiter.rltl")
    result = bounded.synthesize(game)
    objects = {"Game": game, "Signals": signals, "Result": result, "Analysis": bounded.analyze(game)}
    objects["Verdict"] = bounded.check(game, result.machine)
    assert all(isinstance(value, getattr(bounded, name)) for name, value in objects.items())
    objects |= {"game machine": result.machine, "signal machine": bounded.synthesize(signals).machine}
    assert set(RELEASED["all"]) <= set(bounded.__all__)
    for name, attributes in RELEASED["attributes"].items():
        assert [attribute for attribute in attributes if not hasattr(objects[name], attribute)] == []
    for name, keys in RELEASED["json"].items():
        assert set(keys) <= objects[name].to_json().keys()


@pytest.mark.parametrize("name", ["hall.game", "blocked.rltl", "grant.ehoa", "small.pg"])
def test_specifications_and_results_can_be_pickled(name):
    spec = bounded.load(ROOT / "tests/stored" / name)
    result = bounded.synthesize(spec, goal="adaptive", allow_broken=True)
    other_spec, other_result = (pickle.loads(pickle.dumps(thing)) for thing in (spec, result))
    assert other_result.strategy == result.strategy
    assert bounded.check(other_spec, other_result.machine, goal="adaptive").holds
