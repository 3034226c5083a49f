"""The answered cases of the goal `dependable`."""

import pytest
from support import cases, question
from support.answered import assert_least

import bounded


@pytest.mark.parametrize("case", cases("dependable"), ids=range(len(cases("dependable"))))
def test_dependable_games(case):
    spec = bounded.loads(case["game"])
    analysis = bounded.analyze(spec, prefix=case["prefix"], goal="dependable")
    assert (analysis.value, analysis.margin) == (case["value"], case["margin"])
    assert analysis.after_prefix.items() >= case["after_prefix"].items()
    for column, least in case["least"].items():
        is_own = column.startswith("dependable")
        outlook = case if is_own else case["resilient"]
        more = [{"certificate": True}] * is_own + [{"encoding": "plain"}, {"solver": "z3"}] * (is_own and least != 1)
        for options in ({}, *more):
            result = assert_least(spec, least, **question(column), **options)
            assert (result.value, result.margin) == (outlook["value"], outlook["margin"])
