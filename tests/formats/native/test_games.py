"""Files as people write them, mistakes, and limits."""

import pytest
from support import ROOT, assert_refused, cli, saved

import bounded
from bounded.specs.digest import digest

CLEAN = """formula: G safe & G F a
initial: hall
hall: system {safe} -> door, a
door: environment {} -> hall, a
a: environment {a, safe} -> hall
"""
BODY = CLEAN.partition("\n")[2]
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


def test_odd_names_survive_saving(tmp_path):
    names = ["formula", "größe", "a.b[0,1]", "x_-1", 'say "#hi"', "system", "back\\slash", "new\nline", "->", "G"]
    game = bounded.Game.from_function(
        'G "a b" & F Fault',
        names[0],
        lambda name: ("sys", ["a b", "Fault"], {name: names[names.index(name) - 1], "stay": name}),
    )
    game.save(tmp_path / "odd.game")
    again = bounded.load(tmp_path / "odd.game")
    assert (digest(again), again.actions, sorted(again.names)) == (digest(game), game.actions, sorted(names))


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


@pytest.mark.parametrize(
    "formula",
    [
        " & ".join(f"G (a -> !p{i})" for i in range(5000)),
        "(" * 500 + "G a" + ")" * 500,
        "X (" * 500 + "a" + ")" * 500,
        "(a & (safe | " * 250 + "F a" + "))" * 250,
        "G (F (" * 250 + "a" + "))" * 250,
        "(safe -> " * 500 + "G a" + ")" * 500,
    ],
    ids=["conjuncts", "brackets", "next", "junctions", "temporal", "implications"],
)
def test_large_formulas_within_the_limits(formula):
    assert bounded.synthesize(bounded.loads(f"formula: {formula}\n{BODY}"), jobs=1).status == "minimal"


def test_hundreds_of_signals():
    spec = bounded.loads(
        "".join(f"guarantee: G (r{i} -> g{i})\n" for i in range(600))
        + "inputs: "
        + " ".join(f"r{i}" for i in range(600))
    )
    assert bounded.synthesize(spec, jobs=1).states == 1


TLSF = (
    'INFO {{ TITLE: "" DESCRIPTION: "" SEMANTICS: Mealy TARGET: Mealy }} '
    "GLOBAL {{ DEFINITIONS {{ {} }} }} MAIN {{ OUTPUTS {{ {} }} GUARANTEE {{ {} }} }}"
)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("deep.game", "formula: " + "(" * 100_000 + "a\n" + BODY, "nested more than 1,000"),
        ("deep.rltl", "inputs: a\nformula: " + "a xor " * 5000 + "a", "nested more than 1,000"),
        ("loop.tlsf", TLSF.format("f(x) = f(x + 1);", "g", "f(0)"), "without end"),
        (
            "tree.tlsf",
            TLSF.format("f(x, d) = d > 90 : g otherwise : f(2 * x, d + 1) && f(2 * x + 1, d + 1);", "g", "f(1, 0)"),
            "expands",
        ),
        ("square.tlsf", TLSF.format("f(x) = f(x * x);", "g", "f(2)"), "too large"),
        ("range.tlsf", TLSF.format("", "g", "&&[0 <= i < 99999999999] g"), "expands"),
        ("set.tlsf", TLSF.format("", "g", "&&[i IN {0, 1 .. 99999999999}] g"), "expands"),
        ("next.tlsf", TLSF.format("", "g", "X[99999999999] g"), "between 0 and 1,000"),
        ("bus.tlsf", TLSF.format("", "g[99999999999]", "true"), "10,000 signals"),
        ("states.ehoa", "HOA: v1 States: 99999999999", "at most"),
        ("colours.ehoa", "HOA: v1 Acceptance: 99999999999 t", "at most"),
    ],
    ids=lambda value: value[:12],
)
def test_beyond_the_limits(name, content, message, tmp_path):
    assert_refused(cli("analyze", saved(tmp_path, name, content)), message)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("aag 99999999999 1 0 1 99999999990\n2\n2\n", "claims more"),
        ("aig 99999999999 99999999999 0 0 0\n", "claims more"),
        ('{"format": 1, "states": 99999999999}', "'states' must be"),
        ('{"format": 2, "states": 1}', "format 2"),
        ('{"format": 2, "claim": {}}', "format 2"),
        ("[" * 100_000, "too large"),
    ],
    ids=range(6),
)
def test_machines_that_claim_too_much(content, message, tmp_path):
    assert_refused(cli("check", ROOT / "tests/stored/blocked.rltl", saved(tmp_path, "machine", content)), message)


@pytest.mark.parametrize(
    ("spec", "stored", "goal"),
    [
        ("hall.game", "hall.json", "strong-at-start"),
        ("hall.game", "hall.certificate.json", "strong-at-start"),
        ("starvation.game", "starvation.certificate.json", "strong"),
        ("grant.ehoa", "grant.certificate.json", "classical"),
        ("relay.game", "relay.certificate.json", "resilient"),
        ("blade.rltl", "blade.certificate.json", "resilient"),
        *(("blocked.rltl", f"blocked.{kind}", "strong") for kind in ("json", "hoa", "aag", "aig", "certificate.json")),
        *(
            (f"rules/{path.stem}.game", f"rules/{path.name}", None)
            for path in sorted((ROOT / "tests/stored/rules").glob("*.json"))
        ),
    ],
)
def test_files_of_format_1_stay_readable(spec, stored, goal):
    """Never write these files again: they stand for what users have stored."""
    folder = ROOT / "tests/stored"
    assert bounded.check(
        bounded.load(folder / spec), folder / stored, goal=goal, prefixes=None if "grant" in spec else "all"
    ).holds


def test_the_python_interface():
    def expand(state):
        return ("system", ["p"], {"left": 1, "right": 2}) if state == 0 else ("environment", ["p"] * (state - 1), [0])

    game = bounded.Game.from_function("G p", 0, expand)
    result = bounded.synthesize(game, goal="strong", timeout=60)
    assert (result.status, result.states, result.strategy["move"]) == ("minimal", 1, [{"0": "2"}])
    assert bounded.analyze(game).summary == {"0": ["1111"]}
    assert bounded.check(game, result.machine, goal="strong").holds
    assert all(getattr(bounded, name) for name in bounded.__all__)
    for wrong in (
        lambda _: ("system", [], []),
        lambda _: ("robot", [], [0]),
        lambda _: None,
        lambda _: ("system", None, [0]),
    ):
        with pytest.raises(bounded.InputError):
            bounded.Game.from_function("G p", 0, wrong)
    with pytest.raises(bounded.InputError, match="did you mean 'strong'"):
        bounded.synthesize(game, goal="strnog")


def test_a_strategy_as_another_tool_saves_it(tmp_path):
    text = (
        (ROOT / "tests/stored/hall.json")
        .read_text()
        .replace('"states": 2', '"states": 2.0')
        .replace('"system"', '" System "')
    )
    assert bounded.check(
        bounded.load(ROOT / "tests/stored/hall.game"), saved(tmp_path, "x.json", text.encode("utf-16"))
    ).holds


def test_thousands_of_robust_invariants():
    spec = bounded.loads("inputs: r\n" + "".join(f"guarantee: G (r -> g{i})\n" for i in range(2000)))
    assert bounded.synthesize(spec, jobs=1).states == 1
