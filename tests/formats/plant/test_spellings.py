"""What those who know other languages write in a plant."""

import pytest
from support import ROOT, assert_refused, cli, synthesize

import bounded
from bounded.specs.digest import digest

BASE = "const: FULL := 8\ninputs: level: 0..FULL, a\noutputs: alarm, lamp[2]\nguarantee: G F alarm\n"


def plant(lines, **options):
    return bounded.loads(BASE + lines, format="plant", **options)


def test_floor_division_is_no_comment():
    outcome = cli("synth", ROOT / "tests/faults/floor_division.plant")
    assert_refused(outcome, "2:21: '//' starts a comment", "'/'", "'#'")


@pytest.mark.parametrize(
    "line",
    [
        "const: HALF := FULL//2",
        "const: HALF := (FULL + 1) // 2  # rounded up",
        "const: HALF := FULL // 2 // half of it",
        "const: HALF := FULL // 2, REST := FULL - HALF",
        "const: HALF := FULL // 2,\n REST := 1",
        "const: ONE := FULL // FULL",
        "const: ONE := FULL // max(FULL, 1)",
        "const: LESS := FULL // -(2)",
        "state: half: 0..FULL // 2, other: 0..3",
        "state: half: 0..FULL // 2 := 0",
        "define: low := level < (FULL // 2) + 1",
        "define: part := if a then level // 2 else level",
        "guarantee: G (alarm <-> level' // 2 > 1)",
        "guarantee: G lamp[level // 5]",
        "system: level // 2 > i -> lamp[i] for i in 0..1",
        "guarantee: alarm U level > FULL // 2 U a",
        "prefer: level > FULL // 2",
    ],
)
def test_a_divisor_after_two_slashes_is_refused(line):
    with pytest.raises(bounded.InputError, match=r"5:\d+: '//' starts a comment"):
        plant(line)


def test_a_divisor_after_two_slashes_is_refused_in_an_option():
    with pytest.raises(bounded.InputError, match="<--hard>:2:16: '//' starts a comment"):
        plant("", hard=["G true", "G level < FULL // 2"])


@pytest.mark.parametrize(
    "comment",
    ["half", "2 tanks", "level, in litres", "level in litres", "level: as measured", "10%", "0..8", "", "/ 2",
     "(see above)", "- a remark", 'a "quote', "G a", "1) first", "FULL means full"],
)  # fmt: skip
def test_words_after_two_slashes_are_a_comment(comment):
    assert digest(plant(f"hard: G level <= FULL // {comment}")) == digest(plant("hard: G level <= FULL"))


@pytest.mark.parametrize("lines", ["inputs: b // a", "hard: G a, // level", "hard: G a\n// 2", "state: e: {u, v} // 2"])
def test_two_slashes_are_a_comment_where_nothing_can_be_divided(lines):
    assert digest(plant(lines)) == digest(plant(lines.partition("//")[0]))


def test_an_option_may_have_several_lines_but_no_heads():
    assert digest(plant("", hard="G (a -> # why\n alarm)")) == digest(plant("hard: G (a -> alarm)"))
    with pytest.raises(bounded.InputError, match="<--hard>:1:5: expected an operator"):
        plant("", hard="G a\nassume: false")
    with pytest.raises(bounded.InputError, match="expected a formula"):
        plant("", hard=" # nothing\n")


def test_release_may_be_written_as_in_spot():
    assert digest(plant("guarantee: a V alarm")) == digest(plant("guarantee: a R alarm"))
    assert plant("const: A := 1\n V := 2\nguarantee: G level > V").parameters["V"] == 2


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("state: s\nhidden: x", "6:1: unknown keyword 'hidden'"),
        ("state: s\nhidden: x, y", "6:1: unknown keyword 'hidden'"),
        ("state: s\nhidden: x: 0..3", "6:1: unknown keyword 'hidden'"),
        ("hidden: x", "5:1: unknown keyword 'hidden'"),
        ("state: s,\n  count: int", "6:10: expected a type"),
        ("state: s\ncount: 0..", "expected an expression"),
        ("hard: G (alarm -> Y a)", "5:19: 'Y' (yesterday) is a past operator"),
        ("hard: G H !a", "5:9: 'H' (historically) is a past operator"),
        ("hard: G O(a)", "5:9: 'O' (once) is a past operator"),
        ("hard: G (a S alarm)", "5:12: 'S' (since) is a past operator"),
        ("hard: G Ya", "'Y' (yesterday) is a past operator"),
    ],
)
def test_what_the_language_lacks_is_named(lines, message):
    with pytest.raises(bounded.InputError) as caught:
        plant(lines)
    assert message in str(caught.value)


def test_next_values_outside_their_enumerations_keep_their_names():
    text = (ROOT / "tests/faults/enum_guard.plant").read_text()
    assert synthesize(bounded.loads(text)).status == "minimal"
    for equal in ("(if o then s' else r') = (if o then r' else s')", "s' in {r'}", "!(s' != r')"):
        assert digest(bounded.loads(text.replace("s' = r'", equal))) == digest(bounded.loads(text))
    with pytest.raises(bounded.InputError, match=r"the next value of '[sr]' is c, which is outside"):
        bounded.loads(text.replace("u' = d", "u' = c"))
    with pytest.raises(bounded.InputError, match=r"the next value of '[sr]' is c, which is outside"):
        bounded.loads(text.replace("r := u'", "r := s'"))
