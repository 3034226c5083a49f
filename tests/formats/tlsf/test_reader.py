"""TLSF, extended HOA and PGSolver, against the public indexes and on small cases of our own."""

import json

import pytest
from support import ROOT, index, public, synthesize
from support.oracles import spot_python

import bounded
from bounded.logic.formula import fingerprint
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.runtime import effort


def tlsf(main, definitions="", semantics="Mealy", target="Mealy", **options):
    head = f'INFO {{ TITLE: "t" DESCRIPTION: "a \\" quote" SEMANTICS: {semantics} TARGET: {target} TAGS: a, b }}'
    return bounded.loads(
        f"{head} GLOBAL {{ PARAMETERS {{ n = 2; }} DEFINITIONS {{ {definitions} }} }} MAIN {{ {main} }}", **options
    )


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a && b U c", "(a & b) U c"),
        ("a -> b W c R a R b", "(((a -> b) W c) R a) R b"),
        ("&&[0 <= i < n] r[i] -> a", "r_0 & r_1 -> a"),
        ("||[0 < i < 1] a", "false"),
        ("X[8/2*2] a && X[8/4/2] b", "X X a & X X X X b"),
        ("F[1:2] a OR G[0:1] NOT b", "X a | X X a | (!b & X !b)"),
        ("X[|{1, 3 .. 7} (\\) {3} (+) {9}|] a", "X X X X a"),
        ("X[MAX CUP[0 <= i < 3] {i} + SUM[i IN {1}] i] a", None),
        ("X[SUM[i IN {1, 2} (*) {2, 3}] i] a", "X X a"),
        ("X[MAX (CUP[0 <= i < 3] {i})] a", "X X a"),
        ("goal(a U b) && goal(c)", "b & c"),
        ("X[!] a &&!b && Xc && GF(a)", "X a & !b & X c & G F a"),
        ("r[SIZEOF r - 1]", "r_1"),
        ("r[2]", None),
        ("a == b", None),
        ("a & b", None),
        ("a S b", None),
        ("X[1 / 0] a", None),
    ],
)
def test_expressions(written, meant):
    arguments = (
        f"INPUTS {{ a; b; r[n] }} OUTPUTS {{ c;; }} GUARANTEE {{ {written} }}",
        "goal(f) = f ~ _ U y : y otherwise : f;",
    )
    if meant is None:
        with pytest.raises(bounded.InputError):
            tlsf(*arguments)
    else:
        assert tlsf(*arguments).objective.formula is parse_formula(meant)


def test_strict_semantics_decides():
    main = "INPUTS { r; } OUTPUTS { g; } REQUIRE { r; } ASSUME { G F g; } ASSERT { g; } GUARANTEE { false; }"
    assert [synthesize(tlsf(main, semantics=kind)).status for kind in ("Mealy", "Mealy,Strict", "Strict,Mealy")] == [
        "minimal",
        "none",
        "none",
    ]


def test_enums_exclude_unnamed_valuations():
    enum = "enum mode = IDLE: 00 BUSY: 01,11;"
    assert synthesize(tlsf("INPUTS { mode m; } ASSERT { m == IDLE || m == BUSY; }", enum)).status == "minimal"
    assert synthesize(tlsf("OUTPUTS { mode m; } GUARANTEE { F (m != IDLE && m != BUSY); }", enum)).status == "none"


def test_a_target_that_differs_shifts_the_timing():
    main = "INPUTS { r; } OUTPUTS { g; } GUARANTEE { G (r <-> g); }"
    moore_target, moore_semantics = tlsf(main, target="Moore"), tlsf(main, semantics="Moore")
    assert (moore_target.semantics, show(moore_target.objective.formula), synthesize(moore_target).states) == (
        "moore",
        "G (r <-> X g)",
        2,
    )
    assert (show(moore_semantics.objective.formula), synthesize(moore_semantics).status) == ("G (X r <-> g)", "none")
    assert show(tlsf(main.replace("> g", "> X g"), semantics="Moore").objective.formula) == "G (r <-> g)"


def test_parameters():
    path = ROOT / "tests/stored/arbiter.tlsf"
    assert [synthesize(bounded.load(path, params={"n": n})).states for n in (2, 3)] == [2, 3]
    assert bounded.analyze(bounded.load(path, logic="rltl")).summary == {"start": ["1111"]}
    with pytest.raises(bounded.InputError, match="no parameter 'N'; did you mean 'n'"):
        bounded.load(path, params={"N": 3})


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


def test_a_missing_edge_loses_the_hoa_game():
    text = 'HOA: v1 Start: 0 AP: 1 "a" controllable-AP: {} Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--'
    assert [synthesize(bounded.loads(text.format(own))).status for own in ("0", "")] == ["minimal", "none"]
    with pytest.raises(bounded.InputError, match="no game"):
        bounded.loads(text.replace("controllable-AP: {}", ""))
