"""Holds results against the answered cases."""

import json

import bounded
from support import synthesize


def assert_least(spec, least, **options):
    result = synthesize(spec, **options)
    assert (result.status, result.states) == ("minimal" if least else "none", least), options
    if options.get("certificate"):
        verdict = bounded.check(spec, json.loads(json.dumps(result.certificate)))
        assert verdict.holds, verdict.reason
    return result
