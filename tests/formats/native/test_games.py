"""Games and signals as people write them, their mistakes and their warnings."""

import pytest
from support import ROOT, assert_refused, cli, saved
from support.reading import BODY, CLEAN

import bounded
from bounded.specs.digest import digest

VARIANTS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "latin-1 comment": ("# Tür\n" + CLEAN).encode("latin-1"),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "blank lines, no last newline": CLEAN.replace("\n", "\n \n\n").strip(),
    "upper case": CLEAN.replace("formula", "FORMULA").replace("system", "System").replace("initial", "Initial"),
    "short owners": CLEAN.replace("system", "sys").replace("environment", "ENV"),
    "no braces": CLEAN.replace("{} ", ""),
    "trailing commas": CLEAN.replace("\n", ",\n").replace("safe}", "safe,}"),
    "trailing semicolons": CLEAN.replace("\n", ";\n"),
    "spaces in lists": CLEAN.replace(",", ""),
    "no spaces": CLEAN.replace(" -> ", "->").replace(": ", ":").replace(" {", "{"),
    "head last": BODY + "formula: G safe & G F a",
    "quotes": CLEAN.replace("hall", '"hall"').replace("safe", '"safe"'),
    "comments": CLEAN.replace("\n", "  # a -> b: {c}\n"),
    "guarantees": "guarantee: GFa\nguarantee: []safe\n" + BODY,
    "continued": "formula: G safe   # first\n\n   & G F (\n a\n)\n" + BODY,
    "continued after": "formula:\n G safe &&\n GF a\n" + BODY.replace("door, a", "door, a, door"),
    "actions": CLEAN.replace("-> door", "-> knock: door"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_forgiven(name, tmp_path):
    assert digest(bounded.load(saved(tmp_path, "variant.game", VARIANTS[name]))) == digest(bounded.loads(CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("G F a", "G F (a", "1:23: this '(' is never closed"),
        ("-> hall, a", "-> hal, a", "4:25: unknown vertex 'hal'; did you mean 'hall'?"),
        (" -> hall, a", "", "4:21: the vertex 'door' has no successors"),
        ("a: env", "door: env", "5:1: the vertex 'door' is already defined in line 4"),
        ("{} -> hall", "silent -> door", "4:1: the vertex 'door' is on a cycle of silent vertices"),
        ("initial: hall", "initial: hell", "2:10: unknown vertex 'hell'; did you mean 'hall'?"),
        ("initial", "intial", "2:1: unknown keyword 'intial'; did you mean 'initial'?"),
        ("initial: hall", "logic: rtl", "2:8: unknown logic 'rtl'"),
        ("system", "sytem", "3:7: expected the owner 'system' or 'environment', found 'sytem'; did you mean 'system'?"),
        ("system {safe}", "1", "3:7: the owner '1' is ambiguous"),
        ("system", "0", "3:7: the owner '0' is ambiguous"),
        ("{} ", "silnet ", "did you mean 'silent'?"),
        ("formula", "My first game\nformula", "1:1: this is neither a head line nor a vertex; if it is a title"),
        ("safe} -> hall\n", "sa", "cut short"),
        ("a: environment {a, safe} -> hall\n", "", "cut short"),
        ("initial: hall", "formula: true", "2:10: 'formula:' is given twice"),
        ("initial: hall", "inputs: a", "2:9: 'inputs:' belongs to a specification over signals"),
        (CLEAN, "", "1:1: the file is empty"),
        (
            CLEAN,
            "formula: G (reqest -> g)\ninputs: request\noutputs: g",
            "1:13: 'reqest' is neither an input nor an output; did you mean",
        ),
        (CLEAN, "formula: g\ninputs: g\noutputs: g", "3:10: the signal 'g' is both"),
    ],
)
def test_mistakes(old, new, message, tmp_path):
    assert_refused(cli("synth", saved(tmp_path, "bad.game", CLEAN.replace(old, new, 1))), "bad.game:", message)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            CLEAN.replace("G safe", "G save"),
            "1:12: warning: no vertex carries 'save', so it is always false; did you mean 'safe'?",
        ),
        (CLEAN.replace("G safe", "!F !safe"), "all or nothing"),
        (CLEAN.replace("formula:", "assume: safe\nguarantee:"), "has no G"),
        (CLEAN.replace("formula:", "hard: F a\nassume: G F a\nguarantee:"), "does not depend on the assumptions"),
        (CLEAN + "attic: system {} -> attic", "6:1: warning: no play leads to the vertex 'attic'"),
        (CLEAN.replace("hall, a", "hall"), "the environment never has a choice"),
        ("formula: G p\ns: system {p} -> e\ne: environment {} -> s", "no vertex of the environment carries 'p'"),
        ("formula: G (r & !r) -> G g\ninputs: r", "no play meets the assumption"),
        ("formula: G F (r & g) -> G F false\ninputs: r", "the system may gain by breaking it"),
    ],
)
def test_warnings(text, warning, tmp_path):
    outcome = cli("synth", saved(tmp_path, "odd.game", text), "--json", "--allow-broken")
    assert (outcome.json["status"], warning in outcome.err) == ("minimal", True)


def test_clean_files_give_no_warning():
    for name in ("detour.game", "lift.game", "arbiter.rltl", "traffic_light.rltl"):
        assert cli("analyze", ROOT / "examples" / name).err == ""


def test_each_warning_is_given_once():
    lines = "".join(f"assume: a{i}\nhard: F a{i}\nguarantee: !F Fault{i}\n" for i in range(8))
    for ending, count in (("inputs: a0", 4), ("v: sys {} -> v", 6)):
        warnings = bounded.loads(lines + ending).warnings
        assert len(warnings) == count
        assert warnings[0].endswith("(and 7 more like it, in lines 5, 8, 11, 14, 17 and 2 more)")
        assert "(likewise '" in warnings[3]
