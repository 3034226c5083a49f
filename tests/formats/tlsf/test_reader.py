"""TLSF: expressions, definitions, guards, and its semantics and targets."""

import itertools

import pytest
from support import ROOT, synthesize
from support.reading import fault, means, tlsf

import bounded
from bounded.logic.printer import show
from bounded.specs.digest import digest


def with_main(main, definitions="", semantics="Mealy", target="Mealy", **options):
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
            with_main(*arguments)
    else:
        assert means(with_main(*arguments), meant)


def test_enums_exclude_unnamed_valuations():
    enum = "enum mode = IDLE: 00 BUSY: 01,11;"
    assert synthesize(with_main("INPUTS { mode m; } ASSERT { m == IDLE || m == BUSY; }", enum)).status == "minimal"
    assert synthesize(with_main("OUTPUTS { mode m; } GUARANTEE { F (m != IDLE && m != BUSY); }", enum)).status == "none"


def test_parameters():
    path = ROOT / "tests/stored/arbiter.tlsf"
    assert [synthesize(bounded.load(path, params={"n": n})).states for n in (2, 3)] == [2, 3]
    assert bounded.analyze(bounded.load(path, logic="rltl")).summary == {"start": ["1111"]}
    with pytest.raises(bounded.InputError, match="no parameter 'N'; did you mean 'n'"):
        bounded.load(path, params={"N": 3})


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("retime_range", "(X a & X X a) <-> X X X o"),
        ("overlapping_guards", "p"),
        ("lazy_guard", "p"),
        ("unguarded_case", "o"),
        ("call_on_next_line", "o"),
        ("strong_bounded_next", "X X o"),
    ],
)
def test_tlsf_files(name, formula):
    spec = fault(f"{name}.tlsf")
    assert means(spec, formula)
    assert len(spec.warnings) == (name == "overlapping_guards")


@pytest.mark.parametrize(
    ("guarantee", "definitions", "formula"),
    [
        ("f(0)", "f(n) = n > 0 && 4 / n > 1 : p otherwise : o;", "o"),
        ("f(0)", "f(n) = n == 0 || 4 / n > 1 : p otherwise : o;", "p"),
        ("f(0)", "big(n) = n > 0 && 4 / n > 1; f(n) = big(n) : p otherwise : o;", "o"),
        ("false -> o", "", "false -> o"),
        ("f(1)", "f(n) = n > 0 : g\n(n)\n(n == 0) : o; g(n) = X[n] p;", "X p"),
        ("f(0)", "f(n) = n > 0 : p\n(n == 0) : o;", "o"),
        ("f({1})", "f(s) = |s| > 1 : p |s| == 1 : o;", "o"),
        ("X[2!] o && F[!0:1] p && G[1:1!] a", "", "X X o & (p | X p) & X a"),
    ],
)
def test_tlsf_definitions(guarantee, definitions, formula):
    spec = tlsf(guarantee, definitions)
    assert (means(spec, formula), spec.warnings) == (True, ())


@pytest.mark.parametrize("body", ["a b", "a g = b", "a & b", "a | b", "true : a & b"])
def test_a_missing_operator_is_no_case(body):
    with pytest.raises(bounded.InputError, match="expected an operator"):
        tlsf("f", f"f = {body};")


def test_overlapping_guards():
    assert "gives 'p'; syfco takes the least value, and would give 'o'" in fault("overlapping_guards.tlsf").warnings[0]
    (warning,) = tlsf("X[f(1)] o && X[f(2)] o && g(1)", "f(n) = n > 0 : 3 1; g(n) = n > 0 : a n > 0 : !a;").warnings
    assert "would give '1' (likewise 'g')" in warning
    assert tlsf("f(1)", "f(n) = n > 0 : o n >= 0 : o;").warnings == ()
    endless = tlsf("f(1)", "f(n) = n == 1 : o true : f(n + 1);")
    assert (means(endless, "o"), len(endless.warnings)) == (True, 1)


def test_strict_semantics_decides():
    main = "INPUTS { r; } OUTPUTS { g; } REQUIRE { r; } ASSUME { G F g; } ASSERT { g; } GUARANTEE { false; }"
    assert [
        synthesize(with_main(main, semantics=kind)).status for kind in ("Mealy", "Mealy,Strict", "Strict,Mealy")
    ] == [
        "minimal",
        "none",
        "none",
    ]


def test_a_target_that_differs_shifts_the_timing():
    main = "INPUTS { r; } OUTPUTS { g; } GUARANTEE { G (r <-> g); }"
    moore_target, moore_semantics = with_main(main, target="Moore"), with_main(main, semantics="Moore")
    assert (moore_target.semantics, show(moore_target.objective.formula), synthesize(moore_target).states) == (
        "moore",
        "G (r <-> X g)",
        2,
    )
    assert (show(moore_semantics.objective.formula), synthesize(moore_semantics).status) == ("G (X r <-> g)", "none")
    assert show(with_main(main.replace("> g", "> X g"), semantics="Moore").objective.formula) == "G (r <-> g)"


def test_the_semantics_option_names_the_target():
    spec = fault("semantics_flag_moore.tlsf", semantics="moore")
    assert (means(spec, "G (a <-> X o)"), spec.semantics, synthesize(spec).states) == (True, "moore", 2)
    for given, written, wanted in itertools.product(("mealy", "moore"), repeat=3):
        text = f"INFO {{ SEMANTICS: {given} TARGET: {written} }} MAIN {{ INPUTS {{ a; b }} OUTPUTS {{ o; p }} "
        overridden = bounded.loads(text + "GUARANTEE { G (a <-> o) } }", semantics=wanted)
        assert digest(overridden) == digest(tlsf("G (a <-> o)", semantics=given, target=wanted))


@pytest.mark.parametrize(
    ("written", "shifted"),
    [
        ("F[1:2] a <-> o", "(X a | X X a) <-> X o"),
        ("G[0:1] X a <-> o", "(a & X a) <-> o"),
        ("X[2] a <-> o", "X a <-> o"),
    ],
)
def test_a_range_counts_as_no_next(written, shifted):
    assert means(tlsf(written, target="Moore"), shifted)


def test_reading_as_ltlsynt():
    more = "REQUIRE { a; } ASSERT { Out; }"
    spec = tlsf("F b", semantics="Moore,Strict", outputs="Out;", more=more, as_ltlsynt=True)
    assert (means(spec, "G a -> G Out & F b"), spec.semantics, spec.outputs) == (True, "mealy", ("Out",))
    spec = tlsf("G (a <-> o)", target="Moore", as_ltlsynt=True)
    assert (means(spec, "G (a <-> o)"), spec.semantics) == (True, "moore")
    with pytest.raises(bounded.InputError, match="INFO"):
        fault("deadline.rltl", as_ltlsynt=True)


def test_one_always_over_all_invariants():
    (warning,) = fault("invariants.tlsf", logic="rltl").warnings
    assert "6:3: warning: one G stands over all invariants" in warning
    assert fault("invariants.tlsf").warnings == fault("guarantees.tlsf", logic="rltl").warnings == ()
