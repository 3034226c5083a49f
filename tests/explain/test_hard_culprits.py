"""The `hard:` lines that take part in a conflict."""

import pytest
from support import ROOT, cli, saved

CLASH = (ROOT / "tests/faults/hard_lines_clash.plant").read_text()
BOTH = ["G (trip -> !run)", "G ((!on & run) -> X run)"]


@pytest.mark.parametrize("engine", ["explicit", "symbolic"])
@pytest.mark.parametrize(
    ("text", "culprits", "hard"),
    [
        (CLASH, ["G F run"], BOTH),
        (CLASH + "outputs: lamp\nhard: G (run -> lamp)\nguarantee: G F lamp", ["G F run"], BOTH),
        ("outputs: a, b, c\nhard: G !c, G !(a & b)\nguarantee: G a, F b", ["G a", "F b"], ["G !(a & b)"]),
        ("outputs: a, b\nhard: G !a, G !b\nguarantee: F a, F b", ["F a", "F b"], ["G !a", "G !b"]),
        ("inputs: a\noutputs: b\nhard: G !b\nguarantee: G F a", ["G F a"], []),
    ],
    ids=range(5),
)
def test_only_the_lines_that_take_part_are_named(text, culprits, hard, engine, tmp_path):
    arguments = ("analyze", saved(tmp_path, "clash.plant", text), "--engine", engine)
    ceiling = cli(*arguments, "--explain", "--json").json["ceiling"]
    assert (ceiling["culprits"], ceiling["hard"]) == (culprits, hard)
    assert ("lines take part:\n" + "".join(f"  {line}\n" for line in hard) in cli(*arguments).out) == bool(hard)
