"""The answered cases of the goal `dependable`."""

import pytest
from support import cases, question
from support.answered import assert_least

import bounded


@pytest.mark.parametrize("case", cases("dependable"), ids=range(len(cases("dependable"))))
def test_dependable_games(case):
    spec = bounded.loads(case["game"])
    for column, least in case["least"].items():
        is_own = column.startswith("dependable")
        outlook = case if is_own else case["resilient"]
        more = ({"certificate": True}, {"encoding": "plain"}, {"solver": "z3"}) if is_own else ()
        for options in ({}, *more):
            result = assert_least(spec, least, **question(column), **options)
            assert (result.value, result.margin) == (outlook["value"], outlook["margin"])
