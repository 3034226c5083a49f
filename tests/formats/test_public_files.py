"""The public files in TLSF, extended HOA and PGSolver's format, against their indexes."""

import json

import pytest
from support import index, public, synthesize
from support.oracles import spot_python

import bounded
from bounded.logic.fingerprint import fingerprint
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.runtime import effort


def test_every_public_tlsf_file_gives_the_reference_formula():
    differing = []
    for entry in map(json.loads, public("tlsf/ltl.jsonl").read_text().splitlines()):
        spec = bounded.load(public(f"tlsf/{entry['name']}.tlsf"))
        assert (sorted(spec.inputs), sorted(spec.outputs), spec.semantics) == (
            sorted(entry["ins"]),
            sorted(entry["outs"]),
            "mealy",
        )
        ours, theirs = (
            Normaliser()(formula) for formula in (spec.objective.formula, parse_formula(entry["formula"], spec.order))
        )
        if fingerprint(ours) != fingerprint(theirs):
            differing.append((entry["name"], show(spec.objective.formula), entry["formula"]))
    script = """
def same(a, b):
    if a == b:
        return True
    if a.kind() == b.kind() and a.size() and b.size():  # compare part by part where the shapes allow it
        rest = [[x for x in side if x not in list(other)] for side, other in ((a, b), (b, a))]
        if a.kind() in (spot.op_And, spot.op_Or):
            join = spot.formula.And if a.kind() == spot.op_And else spot.formula.Or
            if len(rest[0]) < a.size() and same(join(rest[0]), join(rest[1])):
                return True
        elif all(map(same, a, b)):
            return True
    return spot.are_equivalent(a, b)

for name, *texts in given:
    if not same(*(spot.negative_normal_form(spot.formula(text)) for text in texts)):
        print(name)
"""
    assert not spot_python(script, json.dumps(differing))


@pytest.mark.parametrize("part", range(4))
@pytest.mark.parametrize("kind", ["tlsf", "ehoa"])
def test_public_verdicts(kind, part):
    entries = [
        entry
        for entry in index(kind)[part::4]
        if entry["verdict"] != "unknown" and float(entry.get("ltlsynt_seconds", "0").strip("-") or 0) < 5
    ]
    undecided = []
    for entry in entries:
        path = public(f"{kind}/{entry['name']}.{kind}")
        if entry["verdict"] == "refuse":
            with pytest.raises(bounded.InputError, match=r"Finite|alternating|not deterministic|controllable-AP"):
                bounded.load(path)
        elif result := effort.within(8e6, lambda path=path: synthesize(bounded.load(path), realizability=True)):
            assert result.exists == (entry["verdict"] == "realizable"), path
        else:
            undecided.append(entry["name"])
    assert len(undecided) <= (2 if kind == "tlsf" else 0)


def test_public_parity_games():
    for entry in index("pgsolver"):
        path = public(f"pgsolver/{entry['name']}.pg")
        values = bounded.analyze(bounded.load(path, initial_all=True), values_only=True).value
        assert list(values.values()).count("1111") == int(entry["won_by_player0"])
        result = synthesize(spec := bounded.load(path), certificate=True)
        assert result.status == ("minimal" if entry["winner_of_lowest_vertex"] == "0" else "none")
        assert bounded.check(spec, result.certificate).holds
