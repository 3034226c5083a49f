"""The answered cases of the logic `tolerant`."""

import pytest
from support import cases, question
from support.answered import assert_least

import bounded


@pytest.mark.parametrize("case", cases("tolerant"), ids=range(len(cases("tolerant"))))
def test_tolerant_games(case):
    spec = bounded.loads(case["game"])
    analysis = bounded.analyze(spec, goal="resilient", prefix=case["prefix"], explain=True)
    assert (analysis.value, analysis.margin) == (case["value"], case["margin"])
    assert analysis.after_prefix.items() >= case["after_prefix"].items()
    for column, least in case["least"].items():
        more = ({"encoding": "plain"}, {"solver": "z3"}) if column.startswith("resilient") and (least or 0) < 3 else ()
        for options in ({}, {"certificate": True}, *more):
            result = assert_least(spec, least, **question(column), **options)
            assert (result.value, result.margin) == (case["value"], case["margin"])
